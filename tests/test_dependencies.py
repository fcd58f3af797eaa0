"""The other places that name versions agree with pyproject.toml."""

import tomllib

import yaml
from packaging.requirements import Requirement
from packaging.version import Version

from scripts.lowest_versions import PYPROJECT, lowest_versions
from tests.helpers import ROOT


def test_the_conda_environment_has_the_same_lower_bounds():
    listed = yaml.safe_load((ROOT / "workflow/envs/lotka.yaml").read_text())["dependencies"]
    bounds = dict(entry.replace("matplotlib-base", "matplotlib").split(" >=") for entry in listed)
    del bounds["python"]
    assert bounds == {name: lowest_versions()[name] for name in bounds}


def test_only_the_tested_minor_version_of_snakemake_is_allowed():
    pins = dict(line.split("==") for line in (ROOT / "constraints.txt").read_text().splitlines() if "==" in line)
    requirements = map(Requirement, tomllib.loads(PYPROJECT.read_text())["project"]["dependencies"])
    (allowed,) = (requirement.specifier for requirement in requirements if requirement.name == "snakemake")
    tested = Version(pins["snakemake"])
    assert tested in allowed
    assert not [minor for minor in (tested.minor - 1, tested.minor + 1) if f"{tested.major}.{minor}" in allowed]
