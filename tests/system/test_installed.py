"""Lotka as a new user meets it: installed from a wheel or from git, and as a plain Snakemake workflow."""

import os
import re
import site
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest

from tests.helpers import ROOT, assert_same_tables, table

pytestmark = pytest.mark.system
# No index is asked: the dependencies are those of the environment that runs the tests.
OFFLINE = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]


def call(*command, **options):
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout
    return done.stdout


def install(requirement, folder):
    """Returns the folder of the new environment's commands, and of its copy of Lotka."""
    venv.create(folder)
    (packages,) = folder.glob("lib/*/site-packages")
    (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
    call(folder / "bin/python", "-m", "pip", "install", "--ignore-installed", *OFFLINE, requirement)
    assert (packages / "lotka/bundle/Snakefile").is_file()
    return folder / "bin", packages / "lotka"


@pytest.fixture
def checkout(tmp_path):
    """A new repository with the working tree's files."""
    folder = tmp_path / "a checkout"
    call("git", "init", "--quiet", folder)
    git = ["git", f"--git-dir={folder / '.git'}", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    call(*git, f"--work-tree={ROOT}", "add", "--all", cwd=ROOT)
    call(*git, "commit", "--quiet", "--message=test", cwd=folder)
    call(*git, "checkout", "--quiet", "--", ".", cwd=folder)
    return folder


def test_the_tutorial_is_true_from_a_wheel(checkout, tmp_path):
    call(sys.executable, "-m", "pip", "wheel", *OFFLINE, "--wheel-dir", tmp_path, checkout)
    commands, package = install(next(tmp_path.glob("lotka-*.whl")), tmp_path / "an environment")
    (folder := tmp_path / "my study").mkdir()
    options = {"cwd": folder, "env": os.environ | {"PATH": f"{commands}{os.pathsep}{os.environ['PATH']}"}}
    blocks = re.findall(r"```(\w+)(?: title=(\S+))?\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.DOTALL)
    assert [kind for kind, _, _ in blocks].count("text") >= 4
    said = ""
    for kind, title, body in blocks:
        if title:
            (folder / title).write_text(body)
        elif kind == "sh":
            said = call("bash", "-ec", body, **options)
        else:
            for line in body.splitlines():
                assert " ".join(line.split()).removesuffix("...") in " ".join(said.split())

    call(commands / "lotka", "init", "template", **options)
    run = (commands / "lotka", "run", "--config", "template/config.yaml")
    assert "0 errors, 0 warnings" in call(*run, **options)
    assert "Nothing to be done" in call(*run, "--", "--dry-run", **options)
    with (package / "demography/euler.py").open("a") as source:
        source.write("# A change to the library.\n")
    assert "checkpoint ingest" in call(*run, "--", "--dry-run", **options)


def test_a_git_install_and_plain_snakemake_give_the_same_example(checkout, tmp_path):
    commands, _ = install(f"git+{checkout.as_uri()}", tmp_path / "an environment")
    (elsewhere := tmp_path / "any folder").mkdir()
    assert "376 of 384 agree" in call(commands / "lotka", "run", cwd=elsewhere)

    snakemake = (Path(sys.executable).with_name("snakemake"), "--cores", "2")
    assert "376 of 384 agree" in call(*snakemake, cwd=checkout)
    assert_same_tables(checkout / "results", elsewhere / "results")
    assert len(table(checkout / "results", "harvest")) > 0

    call(*snakemake, "--report", tmp_path / "report.zip", cwd=checkout)
    with zipfile.ZipFile(tmp_path / "report.zip") as report:
        page = report.read("report/report.html").decode()
    assert "Observed survivorship and the fitted curves" in page
