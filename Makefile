PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: run test test-system lint benchmark docs atlas

run: .venv/run.stamp  ## the bundled example
	@$(BIN)/lotka run

test: .venv/test.stamp
	$(BIN)/pytest -n 2

test-system: .venv/test.stamp  ## needs root, SLURM and Chromium; see .ci/run
	$(BIN)/pytest -n 3 -m system

lint: .venv/lint.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

benchmark: .venv/run.stamp
	$(BIN)/python -m benchmarks

docs: .venv/run.stamp  ## rewrites the generated parts of the docs
	$(BIN)/python docs/generate.py

atlas: .venv/run.stamp  ## remakes the atlas, and the models behind it, from the databases
	$(BIN)/python -m scripts.remake

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Lotka needs Python 3.11 or later. Try: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/run.stamp: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	@$(BIN)/python -m compileall -q src && touch $@

.venv/%.stamp: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[$*]'
	@$(BIN)/python -m compileall -q src && touch $@ .venv/run.stamp
