"""Prints pip constraints that hold each of Lotka's dependencies at the lowest version that pyproject.toml allows."""

import re
import tomllib
from pathlib import Path

PYPROJECT = Path(__file__).resolve().parents[1] / "pyproject.toml"


def lowest_versions() -> dict[str, str]:
    """The lower bound of each dependency, by its name. One that has no bound raises ValueError."""
    bounds = {}
    for requirement in tomllib.loads(PYPROJECT.read_text(encoding="utf-8"))["project"]["dependencies"]:
        found = re.match(r"([\w.-]+)(?:\[.*\])?>=([\d.]+)", requirement)
        if not found:
            raise ValueError(f"{PYPROJECT.name}: write '{requirement}' as NAME>=VERSION.")
        bounds[found[1]] = found[2]
    return bounds


if __name__ == "__main__":
    for name, version in lowest_versions().items():
        print(f"{name}=={version}")
