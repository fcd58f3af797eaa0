"""The least input that a run can have."""

import pytest

from lotka.demography.methods import METHODS
from tests.helpers import lotka_cli, table

pytestmark = pytest.mark.system
ONE_TRAIT = "species,age_first_reproduction_y\nAlpha primus,2\n"
IMPOSSIBLE = "species,alpha,omega,b\nAlpha primus,5,2,1\n"
TABLES = "species,age_y,lx,mx\nAlpha primus,0,1,0\nAlpha primus,1,0.5,3\n" + "".join(
    f"Beta secundus,{age},{lx},\n" for age, lx in enumerate((1, 0.5, 0.4, 0.2, 0))
)
OF_TABLES = {name for name, method in METHODS.items() if "life_table" in method.bases}


@pytest.mark.parametrize(
    ("flag", "text", "methods", "advice"),
    [
        ("--traits", ONE_TRAIT, {"hone_regression", "maximum"}, "age at first reproduction"),
        ("--traits", IMPOSSIBLE, set(), "no maximum"),
        ("--life-tables", TABLES, OF_TABLES | {"maximum"}, "breeding schedule"),
    ],
    ids=["one trait", "one impossible species", "life tables alone"],
)
def test_it_runs_and_the_report_says_what_is_missing(write, tmp_path, flag, text, methods, advice):
    harvest = write("species,harvest_rate\nAlpha primus,0.1\n", "harvest.csv")
    lotka_cli("run", flag, write(text), "--harvest", harvest, "--out", tmp_path / "out")
    assert set(table(tmp_path / "out", "growth_rates").query("status == 'ok'")["method"]) == methods
    assert (table(tmp_path / "out", "harvest_summary")["status"] == "ok").tolist() == [bool(methods)]
    assert advice in (tmp_path / "out/report.html").read_text()
    assert not [log for log in (tmp_path / "out/.lotka/logs").iterdir() if log.read_text()]


def test_a_declining_life_table_raises_a_concern_and_leaves_the_maximum_sound(write, tmp_path):
    ages = ("0,1,0", "1,0.5,0", "2,0.4,0.5", "3,0.3,0.5", "4,0,0")
    declining = write("species,age_y,lx,mx\n" + "".join(f"Ovis canadensis,{age}\n" for age in ages))
    harvest = write("species,site,harvest_rate\nOvis canadensis,hunted,0.02\nOvis canadensis,spared,0\n", "harvest.csv")
    lotka_cli("run", "--life-tables", declining, "--harvest", harvest, "--out", tmp_path / "out")
    (maximum,) = table(tmp_path / "out", "maximum_growth").itertuples()
    assert maximum.r_realised < 0 and 0.15 < maximum.r_max < 0.4
    sites = table(tmp_path / "out", "harvest_summary")
    assert sites["concern"].tolist() == ["decline", "decline"] and set(sites["verdict"]) == {"not_shown"}
