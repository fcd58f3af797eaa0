"""Shared by the tests of reading."""

import yaml

from lotka.demography.life_tables.columns import summarise_life_tables
from lotka.ingest.files.source import Source
from tests.helpers import from_files


def lambdas(found):
    return summarise_life_tables(found.life_tables).set_index("population")["lambda"].to_dict()


def read(write, text, name="table.csv", **settings):
    """Rows may be set apart by " | "."""
    return from_files(Source.of(write(text.replace(" | ", "\n"), name), **settings))


def offered(advice):
    """For each column that the config lines name, the targets that they offer, each with its comment."""
    lines = str(advice).split("    columns:\n")[1].splitlines()
    options = {}
    for line in lines:
        ((key, name),) = yaml.safe_load(line).items()
        options.setdefault(key, {})[name] = line.partition("  # ")[2]
    return options
