"""What changed between two sets of results, and why: as the rows of changes.parquet, and in words."""

from collections.abc import Collection
from contextlib import suppress

import numpy as np
import pandas as pd

from lotka.core.columns import KEY, SITE
from lotka.core.errors import LotkaError
from lotka.core.prose import counted, listed, place_name
from lotka.demography.methods import HEADLINE
from lotka.pipeline.results import causes
from lotka.pipeline.results.causes import LOTKA_CHANGED, Manifest
from lotka.pipeline.results.differences import as_text, at_site, differing_cells
from lotka.pipeline.results.folder import ResultFolder
from lotka.tables.files import Results

CHANGE_COLUMNS = ["change", *KEY, "item", "old", "new", "because"]
# The words of the column `change`, in the order in which they are listed, each with its singular and plural.
KINDS = {
    "verdict_flipped": ("verdict flipped", "verdicts flipped"),
    "lotka_changed": (LOTKA_CHANGED, LOTKA_CHANGED),
    "species_added": ("species added", "species added"),
    "species_removed": ("species removed", "species removed"),
    "input_changed": ("input value changed", "input values changed"),
    "reading_changed": ("value is read differently", "values are read differently"),
    "setting_changed": ("setting changed", "settings changed"),
    "rate_moved": ("growth rate moved", "growth rates moved"),
    "imputed_rate_moved": ("imputed rate moved by over 1%", "imputed rates moved by over 1%"),
}
FIRST_RUN = "first_run"
# The maximum rates are `rate_moved` like any other, but lead the list under a heading of their own.
_MAXIMUM_ITEM = f"r by {HEADLINE} ("
_SECTIONS = {HEADLINE: ("maximum growth rate moved", "maximum growth rates moved"), **KINDS}
_MOST_CAUSES_NAMED = 4


def since_published(folder: ResultFolder, new: Results, made_from: Manifest) -> pd.DataFrame:
    """The changes from the results now in the folder to `new`, whose provenance is `made_from`.

    If the folder has no results that can be read, there is one row, `first_run`.
    """
    if manifest := folder.manifest():
        with suppress(LotkaError):
            return compare(Results.in_folder(folder.path, manifest["files"]), new, manifest, made_from)
    return pd.DataFrame([dict.fromkeys(CHANGE_COLUMNS, "") | {"change": FIRST_RUN}], dtype="str")


def is_first_run(changes: pd.DataFrame) -> bool:
    """Whether there were no earlier results to compare with."""
    return bool((changes["change"] == FIRST_RUN).any())


def compare(old: Results, new: Results, old_manifest: Manifest, new_manifest: Manifest) -> pd.DataFrame:
    """A row of CHANGE_COLUMNS for each change: first the maximum rates, and then the rest in the order of KINDS.

    Values, rates and verdicts are compared only for species that both sides have. For a rate or a verdict, `because`
    gives what may have moved it.
    """
    before, after = _species(old), _species(new)
    shared, upgraded = list(before & after), causes.is_upgrade(old_manifest, new_manifest)
    only_lotka = upgraded and causes.same_files(old_manifest, new_manifest)
    values = causes.changed_values(old, new, old_manifest, new_manifest, shared)
    settings = causes.changed_settings(old_manifest, new_manifest)

    effects = as_text(pd.concat([_flipped_verdicts(old, new, shared), _moved_rates(old, new, shared)]))
    effects["because"] = _reasons(effects["species"], values, settings, upgraded)
    because = listed([LOTKA_CHANGED, *settings["item"]], _MOST_CAUSES_NAMED) if only_lotka else ""
    arrivals = [
        pd.DataFrame({"change": change, "species": sorted(names), "because": because})
        for change, names in (("species_added", after - before), ("species_removed", before - after))
    ]
    changes = pd.concat([effects, *arrivals, values, settings, causes.changed_code(old_manifest, new_manifest)])
    return _in_order(changes[CHANGE_COLUMNS].fillna("").astype("str"))


def _species(results: Results) -> set[str]:
    return {
        name
        for table in ("traits", "life_table_summary", "harvest_summary", "field_rates", "matrix_summary")
        for name in results[table]["species"].tolist()
    }


def _moved_rates(old: Results, new: Results, species: list[str]) -> pd.DataFrame:
    """The growth rates that moved, came or went, by each method and basis."""
    rates = differing_cells(_solved_rates(old), _solved_rates(new), [*KEY, "basis", "method"], ["r"], species)
    imputed = rates["basis"] == "imputed"
    # Every imputed rate shifts a little whenever any species changes.
    slight = imputed & np.isclose(rates["old"], rates["new"], rtol=0.01, atol=0.001)
    return rates.assign(
        change=np.where(imputed, "imputed_rate_moved", "rate_moved"),
        item="r by " + rates["method"] + " (" + rates["basis"] + ")",
    )[~slight]


def _solved_rates(results: Results) -> pd.DataFrame:
    """The rates that have a number. The maximum gets one basis, so that it is matched whatever it rests on."""
    rates = results.solved
    calibrated = (rates["method"] == HEADLINE) & (rates["basis"] != "imputed")
    return rates.assign(basis=rates["basis"].mask(calibrated, "calibrated"))


def _flipped_verdicts(old: Results, new: Results, species: list[str]) -> pd.DataFrame:
    """The sites whose best-supported verdict changed, then those whose concern did, then each method's verdicts."""
    best, concerns = (
        differing_cells(old["harvest_summary"], new["harvest_summary"], SITE, [column], species)
        for column in ("verdict", "concern")
    )
    concerns = concerns[(concerns["old"] != "") & (concerns["new"] != "")].dropna(subset=["old", "new"])
    methods = differing_cells(old["harvest"], new["harvest"], [*SITE, "basis", "method"], ["verdict"], species)
    methods = methods[methods["method"] != HEADLINE].dropna(subset=["old", "new"])
    methods = methods.assign(item="verdict by " + methods["method"] + " (" + methods["basis"] + ")")
    flips = pd.concat([best.assign(item="best-supported verdict"), concerns, methods], ignore_index=True)
    return flips.assign(change="verdict_flipped", item=flips["item"] + at_site(flips["site"]))


def _reasons(species: pd.Series, values: pd.DataFrame, settings: pd.DataFrame, upgraded: bool) -> list[str]:
    """For each of `species`, its own edited inputs, or else the changed settings; and Lotka too, if that changed."""
    edits = values[values["change"] == "input_changed"]
    told = edits["item"] + " " + edits["old"] + " → " + edits["new"]
    lotka = [LOTKA_CHANGED] if upgraded else []
    own = {name: listed([*lotka, *rows], _MOST_CAUSES_NAMED) for name, rows in told.groupby(edits["species"])}
    otherwise = listed([*lotka, *settings["item"]], _MOST_CAUSES_NAMED) or "data of other species"
    return [own.get(name, otherwise) for name in species.tolist()]


def _sections(changes: pd.DataFrame) -> pd.Series:
    """For each row, the key in _SECTIONS of the heading that it is listed under."""
    return changes["change"].mask(
        (changes["change"] == "rate_moved") & changes["item"].str.startswith(_MAXIMUM_ITEM), HEADLINE
    )


def _in_order(changes: pd.DataFrame) -> pd.DataFrame:
    """Sorted by section. Among the imputed rates too, the maximum comes first."""
    section = _sections(changes).map({name: rank for rank, name in enumerate(_SECTIONS)})
    return changes.iloc[np.lexsort((~changes["item"].str.startswith(_MAXIMUM_ITEM), section))].reset_index(drop=True)


def summarise(changes: pd.DataFrame) -> str:
    """The rows of `compare` counted in a phrase, such as "1 maximum growth rate moved and 2 verdicts flipped"."""
    counts = _sections(changes).value_counts()
    parts = [
        LOTKA_CHANGED if section == "lotka_changed" else counted(counts[section], *_words(section, counts.index))
        for section in _SECTIONS
        if section in counts
    ]
    return listed(parts) or "no species, input value, growth rate or verdict changed"


def describe(changes: pd.DataFrame, most_of_a_kind: int | None = None) -> list[str]:
    """The rows of `compare` as lines of text under headings, with at most so many under each."""
    lines, sections = [], _sections(changes)
    for section, rows in changes.groupby(sections, sort=False):
        lines.append(f"{_words(section, sections.unique())[1].capitalize()}:")
        for row in rows.iloc[:most_of_a_kind].itertuples():
            who = place_name(row.species, row.population)
            what = f"{row.item} {row.old} → {row.new}" if row.item else ""
            lines.append("  " + ": ".join(filter(None, (who, what))) + (f"  [{row.because}]" if row.because else ""))
        if most_of_a_kind and len(rows) > most_of_a_kind:
            lines.append(f"  and {len(rows) - most_of_a_kind:,} more")
    return lines


def _words(section: str, listed_sections: Collection[str]) -> tuple[str, str]:
    """The singular and plural for a section. After the maximum rates, the rest are "other" growth rates."""
    one, many = _SECTIONS[section]
    return (f"other {one}", f"other {many}") if section == "rate_moved" and HEADLINE in listed_sections else (one, many)
