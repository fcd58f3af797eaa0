"""The public surface of whichever Lotka is imported. Run on a release, it prints that release's `surface.json`."""

import inspect
import json
import re
from pathlib import Path

import typer
import yaml

import lotka
from lotka.cli import app
from lotka.tables.schemas import SCHEMAS

WORKFLOW = Path(lotka.__file__).parents[2] / "workflow"


def _keys(rule, prefix=""):
    for key, inner in rule.get("properties", {}).items():
        yield prefix + key
        yield from (f"{prefix}{key}={value}" for value in inner.get("enum", []))
        yield from _keys(inner, f"{prefix}{key}.")


def _arguments(function):
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        position = "keyword" if argument.kind == argument.KEYWORD_ONLY else place
        yield f"{argument.name} {position} {'required' if argument.default is argument.empty else argument.default}"


def surface():
    """Sets of promises, to which a later release may only add."""
    schema = yaml.safe_load((WORKFLOW / "schemas/config.schema.yaml").read_text(encoding="utf-8"))
    rules = "".join(path.read_text(encoding="utf-8") for path in sorted(WORKFLOW.glob("rules/*.smk")))
    promises = {
        "config keys": [*_keys(schema), *_keys(schema["$defs"]["file"], "FILE.")],
        "rules": re.findall(r"^(?:rule|checkpoint) (\w+):", rules, re.MULTILINE),
        "names": lotka.__all__,
    }
    for name, command in typer.main.get_command(app).commands.items():
        promises[f"command {name}"] = [flag for option in command.params for flag in option.opts]
    for name in lotka.__all__:
        if inspect.isfunction(function := getattr(lotka, name)):
            promises[f"function {name}"] = list(_arguments(function))
    for name, table in SCHEMAS.items():
        promises[f"table {name}"] = [f"{field.name} {field.type}" for field in table.fields]
    return promises


if __name__ == "__main__":
    print("{\n" + ",\n".join(f'"{key}": {json.dumps(value)}' for key, value in surface().items()) + "\n}")
