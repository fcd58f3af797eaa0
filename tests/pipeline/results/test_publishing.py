import errno
import os
import shutil
from itertools import count
from pathlib import Path

import pytest

from lotka.core.errors import LotkaError
from lotka.pipeline.jobs.sharding import shard_count
from lotka.pipeline.results import checksums
from lotka.pipeline.results.folder import MANIFEST, ResultFolder
from lotka.pipeline.results.manifest import write_manifest
from lotka.pipeline.results.publishing import finish_swap, is_intact, publish

OLD = {"tables/a": "old a", "tables/gone": "old", "report.html": "old report"}
NEW = {"tables/a": "new a", "figures/added": "new", "report.html": "new report"}


def staged(folder, contents):
    folder.mkdir(exist_ok=True)
    files = {name: folder / name.replace("/", "_") for name in contents}
    for name, path in files.items():
        path.write_text(contents[name])
    write_manifest({"lotka_format_version": 1}, files, folder / MANIFEST)
    return files | {MANIFEST: folder / MANIFEST}


def visible(folder):
    return {name: (folder.path / name).read_text() for name in {*OLD, *NEW} if (folder.path / name).exists()}


@pytest.fixture
def folder(tmp_path):
    folder = ResultFolder(tmp_path / "out")
    folder.private.mkdir(parents=True)
    publish(folder, staged(tmp_path / "old", OLD))
    return folder


class KilledError(BaseException):
    pass


@pytest.mark.parametrize(
    "fault", [KilledError(), OSError(errno.ENOSPC, "No space left on device")], ids=["killed", "disk full"]
)
def test_a_fault_at_any_step_leaves_one_whole_run_and_the_next_finishes(tmp_path, monkeypatch, fault):
    old, new, seen = staged(tmp_path / "old", OLD), staged(tmp_path / "new", NEW), []
    for fatal_step in count():
        folder = ResultFolder(tmp_path / str(fatal_step))
        publish(folder, old)
        steps = count()

        def failing(real, steps=steps, fatal_step=fatal_step):
            def call(*arguments, **options):
                if next(steps) >= fatal_step:
                    raise fault
                return real(*arguments, **options)

            return call

        with monkeypatch.context() as patch:
            for name in ("replace", "symlink", "link", "unlink", "fsync", "rmdir"):
                patch.setattr(os, name, failing(getattr(os, name)))
            try:
                publish(folder, new)
                break
            except type(fault):
                pass
        seen.append(visible(folder))
        assert seen[-1] in (OLD, NEW) and is_intact(folder)
        finish_swap(folder)
        assert visible(folder) == seen[-1] and not any(path.is_symlink() for path in folder.path.rglob("*"))
        assert publish(folder, new) == [] and visible(folder) == NEW
    assert seen.count(OLD) > 10 and seen.count(NEW) > 10


def killed_with_links(folder, files, monkeypatch):
    """Publishes up to the moment at which every result is a link to its old content."""
    symlink = os.symlink

    def link_until_the_turn(target, *arguments, **options):
        if target == "new":
            raise KilledError
        symlink(target, *arguments, **options)

    with monkeypatch.context() as patch, pytest.raises(KilledError):
        patch.setattr(os, "symlink", link_until_the_turn)
        publish(folder, files)
    assert (folder.path / "report.html").is_symlink()


def test_the_private_folder_may_be_deleted_even_after_a_kill_during_the_swap(folder, tmp_path, monkeypatch):
    killed_with_links(folder, staged(tmp_path / "new", NEW), monkeypatch)
    shutil.rmtree(folder.private)
    assert visible(folder) == OLD and is_intact(folder)


def test_a_swap_that_release_2_left_in_the_private_folder_is_finished(folder):
    swap = folder.private / "swap"
    (swap / "old").mkdir(parents=True)
    (swap / "current").symlink_to("old")
    (folder.path / "report.html").rename(swap / "old/report.html")
    (folder.path / "report.html").symlink_to(".lotka/swap/current/report.html")
    finish_swap(folder)
    assert visible(folder) == OLD and not swap.exists()


def test_files_that_lotka_did_not_write_are_never_lost(folder, tmp_path):
    mine = {
        "tables/notes.txt": "notes",
        "tables/gone": "edited",
        "report.html": "annotated",
        "figures/added": "my figure",
    }
    (folder.path / "figures").mkdir()
    for name, text in mine.items():
        (folder.path / name).write_text(text)
    set_aside = publish(folder, staged(tmp_path / "new", NEW))
    assert sorted(path.read_text() for path in set_aside) == ["annotated", "my figure"]
    assert (
        visible(folder) == NEW | {"tables/gone": "edited"} and (folder.path / "tables/notes.txt").read_text() == "notes"
    )


def test_a_file_system_without_links_still_gets_its_results(folder, tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EPERM, "Operation not permitted")

    monkeypatch.setattr(os, "symlink", refuse)
    monkeypatch.setattr(os, "link", refuse)
    publish(folder, staged(tmp_path / "new", NEW))
    assert visible(folder) == NEW and is_intact(folder)


def test_results_of_a_newer_format_are_left_alone(folder, tmp_path):
    (folder.path / MANIFEST).write_text('{"lotka_format_version": 99}')
    with pytest.raises(LotkaError, match="Upgrade Lotka"):
        publish(folder, staged(tmp_path / "new", NEW))
    assert visible(folder) == OLD


def test_small_data_get_one_shard():
    assert [shard_count("auto", items, 100) for items in (0, 100, 101, 390, 10**9)] == [1, 1, 2, 4, 64]


def test_any_change_to_the_library_changes_its_checksum(tmp_path, monkeypatch):
    copy = Path(shutil.copytree(checksums.PACKAGE, tmp_path / "lotka"))
    monkeypatch.setattr(checksums, "PACKAGE", copy)
    found = [checksums.code_checksum.__wrapped__()]
    for name in ("demography/euler.py", "report/templates/report.css"):
        (copy / name).write_text((copy / name).read_text() + "\n")
        found.append(checksums.code_checksum.__wrapped__())
    assert len(set(found)) == 3


def test_a_file_system_without_locks_does_not_stop_a_run(folder, monkeypatch):
    with folder.claim(), pytest.raises(LotkaError, match="Another run"):
        folder.claim()

    def refuse(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    with folder.claim(), folder.claim():
        assert is_intact(folder)
