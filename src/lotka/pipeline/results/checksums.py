"""The checksum of Lotka itself."""

import hashlib
import platform
from functools import cache
from importlib.metadata import version

from lotka.core.bundle import PACKAGE, bundled
from lotka.core.checksum import sha256
from lotka.core.version import __version__

_LIBRARIES = ("numpy", "scipy", "pandas", "pyarrow", "matplotlib", "python-calamine", "rapidfuzz", "snakemake")


def versions() -> dict[str, str]:
    """The versions of Lotka, Python and each library that can change a result, by name."""
    return {"lotka": __version__, "python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}


@cache
def code_checksum() -> str:
    """One SHA-256 of Lotka's source, workflow and resources, and of the versions that it runs with.

    Snakemake does not watch imports, so every rule has this among its parameters, and reruns after an upgrade.
    """
    digest = hashlib.sha256(repr(versions()).encode())
    for root in (PACKAGE, bundled("workflow"), bundled("resources")):
        for path in sorted(root.rglob("*")):
            name = path.relative_to(root)
            if path.is_file() and not any(part in ("__pycache__", "bundle") or part[0] == "." for part in name.parts):
                digest.update(f"{name.as_posix()} {sha256(path)}".encode())
    return digest.hexdigest()
