import os
import resource
import signal
import subprocess
import time

import psutil
import pytest

from benchmarks import synthetic
from lotka.pipeline.results.folder import ResultFolder
from lotka.pipeline.results.publishing import is_intact
from tests.helpers import LOTKA, assert_same_tables, lotka_cli, table

pytestmark = pytest.mark.system
RUN = ("run", "--traits", "traits.csv", "--draws", "50", "--cores", "2")


def stop_at(folder, rule, stop):
    """Starts a run, and stops it as soon as a job of this rule has begun."""
    log = folder / "results/.lotka/snakemake.log"
    log.unlink()
    with subprocess.Popen([*LOTKA, *RUN], cwd=folder, stdin=subprocess.DEVNULL, start_new_session=True) as process:
        while not (log.exists() and f" {rule}:" in log.read_text()):
            assert process.poll() is None, f"the run ended before {rule}"
            time.sleep(0.02)
        time.sleep(0.4)
        family = psutil.Process(process.pid).children(recursive=True)
        stop(process)
    return process.returncode, family


def test_runs_that_are_killed_interrupted_or_cannot_write_lose_nothing(tmp_path):
    out = ResultFolder(tmp_path / "results")
    synthetic.traits(8).to_csv(tmp_path / "traits.csv", index=False)
    lotka_cli(*RUN, cwd=tmp_path)
    synthetic.traits(9).to_csv(tmp_path / "traits.csv", index=False)

    def assert_whole(*species):
        assert is_intact(out)
        assert {table(out.path, name)["species"].nunique() for name in ("traits", "growth_rates")} in [
            {count} for count in species
        ]

    def kill(process):
        os.killpg(process.pid, signal.SIGKILL)

    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    for rule, stop, status in (
        ("ingest", kill, -9),
        ("trait_rates", subprocess.Popen.terminate, 130),
        ("gather", kill, -9),
        ("figures", kill, -9),
    ):
        returned, family = stop_at(tmp_path, rule, stop)
        assert returned == status
        psutil.wait_procs(family, timeout=5)
        assert_whole(8)
    assert "File too large" in lotka_cli(*RUN, cwd=tmp_path, status=1, preexec_fn=small_files).stderr
    assert_whole(8)
    stop_at(tmp_path, "publish", kill)
    assert_whole(8, 9)

    lotka_cli(*RUN, cwd=tmp_path)
    assert_whole(9)
    lotka_cli(*RUN, "--out", "fresh", cwd=tmp_path)
    assert_same_tables(out.path, tmp_path / "fresh")
