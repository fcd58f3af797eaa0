import os
import shutil
import subprocess
import sys

from tests.helpers import ROOT

ENTRY = 'Trait("brain_kg", "mass", "Brain mass", "brain mass", mammal_range=(1e-5, 10)),'
USE = """
import warnings, pandas, lotka
from lotka.cli import app
from lotka.report.species_data import species_data
from lotka.tables.files import Results, write_table
warnings.simplefilter("ignore", lotka.DataWarning)
found = lotka.analyse(traits=pandas.DataFrame({"species": ["Aa a", "Bb b"], "Brain mass (g)": [50, 5e4], "alpha": 2}))
assert found["traits"]["brain_kg"].tolist() == [0.05, 50]
assert found["screened_values"][["trait", "reason"]].values.tolist() == [["brain_kg", "outside_range"]]
results = Results({name: pathlib.Path(f"{name}.parquet") for name in found})
for name, path in results.paths.items():
    write_table(name, found[name], path)
assert "Brain mass (kg)" in species_data(results)["texts"]
app(["estimate", "--alpha", "2", "--trait", "brain_kg=50"])
"""


def test_a_new_trait_is_one_entry(tmp_path):
    shutil.copytree(ROOT / "src", tmp_path / "src")
    for folder in ("resources", "workflow", "config"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    columns = tmp_path / "src/lotka/core/columns.py"
    columns.write_text(columns.read_text().replace("\nTRAITS = (", f"\nTRAITS = ({ENTRY}"))
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "src")}
    command = [sys.executable, "-c", "import pathlib" + USE]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False)
    assert "--trait brain_kg: brain_kg of 50 is implausible" in done.stdout, done.stderr
