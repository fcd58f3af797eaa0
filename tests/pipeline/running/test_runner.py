import os
import sys

import pytest

from lotka.core.errors import LotkaError
from lotka.pipeline import snakemake_internals
from lotka.pipeline.config.loading import resolve
from lotka.pipeline.running.following import run_logged
from lotka.pipeline.running.run import Run
from lotka.pipeline.running.runner import run_workflow, warm_workers


@pytest.fixture
def config(tmp_path, monkeypatch):
    monkeypatch.delenv("SNAKEMAKE_PROFILE", raising=False)
    return resolve([], {"out": str(tmp_path / "out")})


def test_no_spare_worker_starts_where_jobs_may_go_to_a_cluster(config, monkeypatch):
    run = Run.of(config)
    assert [warm_workers(run, cores, None, ["--keep-going"]) for cores in (1, 8)] == [1, 2]
    for profile, extra in (("slurm", []), (None, ["--executor=slurm"]), (None, ["-e", "slurm"]), (None, ["-n"])):
        assert warm_workers(run, 8, profile, extra) == 0
    monkeypatch.setenv("SNAKEMAKE_PROFILE", "cluster")
    assert warm_workers(run, 8, None, []) == 0


def test_progress_is_read_from_the_log_file(tmp_path):
    output, shown = "localrule gather:\nother words\n3 of 12 steps (25%) done\n", []
    command = [sys.executable, "-c", f"import sys; print({output!r}, end=''); sys.exit(3)"]
    assert run_logged(command, os.environ, tmp_path / "log", lambda *state: shown.append(state)) == 3
    assert shown == [(0, 0, "gather"), (3, 12, "gather")] and (tmp_path / "log").read_text() == output


def test_a_system_without_which_is_told_so_only_if_it_has_the_slurm_plugin(config, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(os, "defpath", str(tmp_path))
    with pytest.raises(LotkaError, match="SLURM plugin needs the command `which`"):
        run_workflow(config, 1, None, [], print)
    monkeypatch.setattr(snakemake_internals, "SLURM_PLUGIN", "a_plugin_that_is_not_installed")
    assert snakemake_internals.search_path_for_plugins() == str(tmp_path)
