import os
from dataclasses import replace

import pytest

from lotka.pipeline.running import startup
from lotka.pipeline.snakemake_internals import Invocation


@pytest.fixture
def begin(tmp_path, monkeypatch):
    """Starts a main process's run, without leaving its lock or environment to later tests."""
    at_exit = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", os.environ.copy())
    monkeypatch.setattr(startup.atexit, "register", lambda *call: at_exit.append(call))
    (tmp_path / "harvest.csv").write_text("species,harvest_rate\nTapirus terrestris,0.1\n")

    def begin(prefix=None):
        given = {"harvest": "harvest.csv"}
        main = Invocation(prefix is not None, prefix or "", [], given, is_main_process=True, runs_jobs=True)
        return startup.start(main, given), lambda: startup.start(replace(main, is_main_process=False), given)

    yield begin
    for function, *arguments in reversed(at_exit):
        function(*arguments)


def test_a_job_keeps_the_facts_of_its_run_when_an_input_is_deleted(begin, tmp_path):
    run, start_job = begin()
    (tmp_path / "harvest.csv").unlink()
    assert start_job() == run


def test_a_job_finds_its_run_without_the_environment_of_the_main_process(begin, tmp_path):
    run, start_job = begin()
    os.environ.clear()
    (tmp_path / "harvest.csv").write_text("edited")
    assert start_job() == run


def test_the_jobs_of_two_modules_each_find_their_own_run(begin):
    (first, start_first), (second, start_second) = begin("first"), begin("second")
    assert first != second and (start_first(), start_second()) == (first, second)
