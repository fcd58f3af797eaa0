"""Runs during which an input is saved, the disk fills, or the user stops them."""

import hashlib
import shlex
import shutil
import subprocess

import psutil
import pytest

from lotka.pipeline.results.folder import ResultFolder
from lotka.pipeline.results.publishing import is_intact
from tests.helpers import LOTKA, lotka_cli, table
from tests.system.mishaps import at_event, at_job

pytestmark = pytest.mark.system
RUN = ("run", "--config", "config.yaml", "--cores", "2")
HARVEST = "species,harvest_rate\nTapirus terrestris,{}\n"
# Only a run that hangs takes this long.
PATIENCE_SECONDS = 120


@pytest.fixture
def study(tmp_path):
    (tmp_path / "harvest.csv").write_text(HARVEST.format(0.1))
    (tmp_path / "config.yaml").write_text("harvest: harvest.csv\ndraws: 0\n")
    return tmp_path


def saving(study, rate):
    return f"pathlib.Path({str(study / 'harvest.csv')!r}).write_text({HARVEST.format(rate)!r})"


def assert_results_of(out, rate):
    assert is_intact(ResultFolder(out)) and table(out, "harvest_summary")["harvest_rate"].item() == rate
    (read,) = ResultFolder(out).manifest()["inputs"]
    assert read["sha256"] == hashlib.sha256(HARVEST.format(rate).encode()).hexdigest()


def test_an_input_saved_before_it_is_read_is_not_analysed_under_its_old_checksum(study):
    said = lotka_cli(*RUN, cwd=study, env=at_job("ingest", saving(study, 0.5), study / "hook"), status=1).stderr
    assert said.startswith("Error: harvest.csv: it changed after the run began.")
    (study / "harvest.csv").write_text(HARVEST.format(0.1))

    # Saved after it was read, it does no harm, but the user must hear that the results are behind.
    said = lotka_cli(*RUN, cwd=study, env=at_job("harvest", saving(study, 0.5), study / "later")).stdout
    assert "harvest.csv changed after the run began" in said and "Nothing to do" not in said
    assert_results_of(study / "results", 0.1)


@pytest.mark.parametrize(
    ("mounted", "event", "ending"),
    [("results", "open", "new/report.html"), ("scratch", "open", "logs/harvest.log")],
    ids=["the results, during publishing", "a linked private folder"],
)
def test_a_disk_that_fills_is_named_and_the_next_run_finishes(study, mounted, event, ending):
    disk = study / mounted
    for folder in (disk, study / "results"):
        folder.mkdir(exist_ok=True)
    if mounted == "scratch":
        (study / "results/.lotka").symlink_to(disk)
    fill = f"os.system({shlex.join(['dd', 'if=/dev/zero', f'of={disk}/filler', 'bs=4096'])!r} + ' 2>/dev/null')"
    run = f"timeout --signal KILL {PATIENCE_SECONDS} {shlex.join([*LOTKA, *RUN])}"
    script = f"""
        mount -t tmpfs -o size=16m tmpfs {mounted}
        {run} 2>refused.txt || echo $? >status.txt
        rm {mounted}/filler
        {run}
        cp -r results copy
    """
    filling = at_event(event, ending, fill, study / "hook")
    subprocess.run(["unshare", "--mount", "bash", "-ec", script], cwd=study, env=filling, check=True)
    assert (study / "status.txt").read_text() == "1\n"
    assert (study / "refused.txt").read_text().startswith(f"Error: There is no room left in {disk}:")
    assert_results_of(study / "copy", 0.1)


def test_a_job_that_fails_after_lotka_alone_was_killed_frees_the_folder(study):
    kill_and_fail = f"""
        import psutil
        lotka = psutil.Process().parent().parent()
        pathlib.Path({str(study / "family")!r}).write_text(" ".join(str(one.pid) for one in lotka.children(True)))
        lotka.kill()
        lotka.wait()
        raise RuntimeError("a failing job")
    """
    killing = at_job("maximum", kill_and_fail, study / "hook")
    assert subprocess.run([*LOTKA, *RUN], cwd=study, env=killing, check=False).returncode == -9
    family = [int(pid) for pid in (study / "family").read_text().split()]
    _, alive = psutil.wait_procs([one for one in psutil.process_iter() if one.pid in family], PATIENCE_SECONDS)
    for process in alive:
        process.kill()
    assert not alive and "a failing job" in (study / "results/.lotka/snakemake.log").read_text()
    with ResultFolder(study / "results").claim():
        assert not (study / "results/manifest.json").exists()


def test_ctrl_c_during_the_swap_leaves_plain_files(study):
    out = study / "results"
    lotka_cli(*RUN, cwd=study)
    (study / "harvest.csv").write_text(HARVEST.format(0.2))
    # Every result is a link by the time that `current` is turned to `new`.
    pressing = at_event("os.symlink", "new", "os.killpg(0, signal.SIGINT); signal.pause()", study / "hook")
    lotka_cli(*RUN, cwd=study, env=pressing, start_new_session=True, stdin=subprocess.DEVNULL, status=130)
    shutil.rmtree(out / ".lotka")
    assert not [path for path in out.rglob("*") if path.is_symlink() or path.name.startswith(".")]
    assert_results_of(out, 0.1)
