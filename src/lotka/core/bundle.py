"""Where the workflow, configs, profiles and example data are: inside a wheel, or at the root of a checkout."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]


def bundled(relative: str) -> Path:
    inside_wheel = PACKAGE / "bundle"
    return (inside_wheel if inside_wheel.is_dir() else PACKAGE.parents[1]) / relative
