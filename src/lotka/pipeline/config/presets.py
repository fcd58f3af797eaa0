"""The presets' files: fetched, or found in a folder."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from lotka.core.errors import LotkaError
from lotka.ingest.files import downloads

# These have no stable address, so they are used only where they lie with the others.
BIRD_TABLE = "cobi13486-sup-0004-tables4.csv"
BIRD_CROSSWALK, BIRD_TREE = "birdlife_birdtree_crosswalk.csv", "bird_tree_hackett_mcc.nex"
_WITH_BIRDS = ("Amniote", "anage")


def with_databases(config: dict[str, Any]) -> dict[str, Any]:
    """The config with the preset's files before the user's own."""
    folder, fetch = Path(config.get("databases") or downloads.cache_folder()), not config.get("databases")
    implied: dict[str, Any] = {"atlas": "fallback"}
    if config["preset"] == "mammals":
        traits = downloads.obtain(downloads.MAMMAL_DATABASES, folder, fetch)
        # A run can do without it, and then warns that species count twice.
        with suppress(LotkaError):
            downloads.obtain((downloads.CROSSWALK,), folder, fetch)
        synonyms = list(folder.glob(downloads.CROSSWALK.file))
    else:
        general = tuple(file for file in downloads.MAMMAL_DATABASES if file.file.startswith(_WITH_BIRDS))
        table = list(folder.glob(BIRD_TABLE))
        traits, synonyms = [*table, *downloads.obtain(general, folder, fetch)], list(folder.glob(BIRD_CROSSWALK))
        # The atlas was made with the table, so without it the atlas knows more than the run.
        implied = implied if table else {}
        if (folder / BIRD_TREE).is_file():
            implied["tree"] = {"path": str((folder / BIRD_TREE).absolute())}
    files = {
        kind: [*({"path": str(path.absolute())} for path in found), *config.get(kind, [])]
        for kind, found in (("traits", traits), ("synonyms", synonyms))
    }
    return implied | config | files
