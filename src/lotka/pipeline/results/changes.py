"""What changed between two sets of results, and the inputs behind it."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from lotka.core.columns import KEY, SITE, TRAIT_NAMES
from lotka.core.errors import LotkaError
from lotka.core.prose import counted, listed, place_name
from lotka.demography.methods import HEADLINE
from lotka.maximum.realised import TREND
from lotka.pipeline.results.folder import ResultFolder
from lotka.tables.files import Results

CHANGE_COLUMNS = ["change", *KEY, "item", "old", "new", "because"]
KINDS = {
    "verdict_flipped": ("verdict flipped", "verdicts flipped"),
    "species_added": ("species added", "species added"),
    "species_removed": ("species removed", "species removed"),
    "input_changed": ("input value changed", "input values changed"),
    "setting_changed": ("setting changed", "settings changed"),
    "rate_moved": ("growth rate moved", "growth rates moved"),
    "imputed_rate_moved": ("imputed rate moved by over 1%", "imputed rates moved by over 1%"),
}
_NO_SETTING = ("out", "shards", "report")
FIRST_RUN = "first_run"


def since_published(folder: ResultFolder, new: Results, made_from: Mapping[str, Any]) -> pd.DataFrame:
    """The changes from the results now in the folder; one `first_run` row if there are none to read."""
    if manifest := folder.manifest():
        with suppress(LotkaError):
            return compare(Results.in_folder(folder.path, manifest["files"]), new, manifest, made_from)
    return pd.DataFrame([dict.fromkeys(CHANGE_COLUMNS, "") | {"change": FIRST_RUN}], dtype="str")


def is_first_run(changes: pd.DataFrame) -> bool:
    return bool((changes["change"] == FIRST_RUN).any())


def compare(
    old: Results, new: Results, old_manifest: Mapping[str, Any], new_manifest: Mapping[str, Any]
) -> pd.DataFrame:
    """One row for each change. `because` gives the changed inputs of the same species."""
    before, after = _species(old), _species(new)
    shared = list(before & after)
    inputs, settings = _inputs(old, new, shared), _settings(old_manifest, new_manifest)

    # The maximum is one estimate, whatever it rests on.
    before_rates, after_rates = (
        side.solved.assign(
            basis=side.solved["basis"].mask(
                (side.solved["method"] == HEADLINE) & (side.solved["basis"] != "imputed"), "calibrated"
            )
        )
        for side in (old, new)
    )
    rates = _paired(before_rates, after_rates, [*KEY, "basis", "method"], ["r"], shared)
    imputed = rates["basis"] == "imputed"
    # Every imputed rate shifts a little whenever any species changes.
    slight = imputed & np.isclose(rates["old"], rates["new"], rtol=0.01, atol=0.001)
    rates = rates.assign(
        change=np.where(imputed, "imputed_rate_moved", "rate_moved"),
        item="r by " + rates["method"] + " (" + rates["basis"] + ")",
    )[~slight]
    verdicts = [
        _paired(old[table], new[table], [*SITE, *by], ["verdict"], shared).assign(change="verdict_flipped")
        for table, by in (("harvest_summary", []), ("harvest", ["basis", "method"]))
    ]
    concerns = _paired(old["harvest_summary"], new["harvest_summary"], SITE, ["concern"], shared)
    concerns = concerns[(concerns["old"] != "") & (concerns["new"] != "")].dropna(subset=["old", "new"])
    concerns = concerns.assign(change="verdict_flipped", item="concern" + _at(concerns["site"]))
    verdicts[1] = verdicts[1][verdicts[1]["method"] != HEADLINE]
    verdicts[0]["item"] = "best-supported verdict" + _at(verdicts[0]["site"])
    verdicts[1]["item"] = (
        "verdict by " + verdicts[1]["method"] + " (" + verdicts[1]["basis"] + ")" + _at(verdicts[1]["site"])
    )
    effects = _as_text(pd.concat([verdicts[0], concerns, verdicts[1].dropna(subset=["old", "new"]), rates]))

    stories = (inputs["item"] + " " + inputs["old"] + " → " + inputs["new"]).groupby(inputs["species"])
    causes = stories.agg(lambda told: listed(told.tolist(), 4))
    otherwise = listed(settings["item"].tolist(), 4) or "data of other species"
    effects["because"] = effects["species"].map(causes).fillna(otherwise)
    arrivals = [
        pd.DataFrame({"change": change, "species": sorted(names)})
        for change, names in (("species_added", after - before), ("species_removed", before - after))
    ]
    changes = pd.concat([effects, *arrivals, inputs, settings])[CHANGE_COLUMNS].fillna("").astype("str")
    order = {kind: rank for rank, kind in enumerate(KINDS)}
    return changes.sort_values("change", key=lambda kinds: kinds.map(order), kind="stable", ignore_index=True)


def _species(results: Results) -> set[str]:
    return {
        name
        for table in ("traits", "life_table_summary", "harvest_summary", "field_rates", "matrix_summary")
        for name in results[table]["species"].tolist()
    }


def _at(site: pd.Series) -> pd.Series:
    return (" at " + site.astype("str")).where(site != "", "")


def _paired(
    old: pd.DataFrame, new: pd.DataFrame, by: list[str], columns: list[str], species: list[str]
) -> pd.DataFrame:
    """The cells that differ, as `item`, `old` and `new`."""
    sides = [
        frame[frame["species"].isin(species)].melt(by, columns, "item", name).dropna(subset=name)
        for frame, name in ((old, "old"), (new, "new"))
    ]
    # pandas cannot join two empty frames on text.
    both_empty = sides[0].empty and sides[1].empty
    pairs = pd.concat(sides) if both_empty else sides[0].merge(sides[1], on=[*by, "item"], how="outer")
    pairs = pairs.astype({"item": "str"})
    if pd.api.types.is_float_dtype(pairs["old"]):
        return pairs[~np.isclose(pairs["old"], pairs["new"], rtol=1e-9, atol=1e-12)]
    return pairs[pairs["old"] != pairs["new"]]


def _as_text(rows: pd.DataFrame) -> pd.DataFrame:
    def show(value: Any) -> str:
        return "none" if pd.isna(value) or value == "" else f"{value:.6g}" if isinstance(value, float) else str(value)

    return rows.assign(
        **{side: pd.array([show(value) for value in rows[side]], dtype="str") for side in ("old", "new")}
    )


def _inputs(old: Results, new: Results, shared: list[str]) -> pd.DataFrame:
    traits = _paired(old["traits"], new["traits"], KEY, [*TRAIT_NAMES, *(f"{name}_sd" for name in TRAIT_NAMES)], shared)
    if len(traits):
        cell = [*KEY, "item"]
        sources = new["trait_sources"].query("used").rename(columns={"trait": "item"}).merge(traits, on=cell)
        places = (sources["file"] + ", row " + sources["row"].astype("str")).groupby([sources[name] for name in cell])
        traits = traits.join(places.agg(lambda found: "now from " + "; ".join(found)).rename("because"), on=cell)
    ranks = _paired(old["traits"], new["traits"], KEY, ["class", "order"], shared).dropna(subset=["old", "new"])
    ages = _paired(old["life_tables"], new["life_tables"], [*KEY, "age_y"], ["lx", "mx"], shared)
    ages["item"] += pd.array([f" at age {age:g}" for age in ages["age_y"]], dtype="str")
    takes = _paired(old["harvest_summary"], new["harvest_summary"], SITE, ["harvest_rate"], shared)
    takes["item"] += _at(takes["site"])
    before, after = (
        side["field_rates"].query("origin != 'shipped'").groupby([*KEY, "origin"], as_index=False)["r_max"].mean()
        for side in (old, new)
    )
    field = _paired(before, after, [*KEY, "origin"], ["r_max"], shared)
    field["item"] = field["item"].mask(field["origin"] == TREND, "trend of the counts")
    return pd.concat(map(_as_text, (traits, ranks, ages, takes, field)), ignore_index=True).assign(
        change="input_changed"
    )


def _settings(*manifests: Mapping[str, Any]) -> pd.DataFrame:
    sides = []
    for manifest in manifests:
        flat = {"Lotka's code": f"{manifest['versions']['lotka']} ({manifest['code_sha256'][:8]})"}
        for tree in (file for file in manifest["inputs"] if file["kind"] == "tree"):
            flat["tree"] = f"{tree['file']} ({tree['sha256'][:8]})"
        for key, value in manifest["config"].items():
            if key not in (*_NO_SETTING, "tree") and not isinstance(value, list):
                inner = value if isinstance(value, dict) else {"": value}
                flat |= {f"{key}.{name}".rstrip("."): str(setting) for name, setting in inner.items()}
        sides.append(flat)
    old, new = sides
    rows = [
        (key, old.get(key, "none"), new.get(key, "none"))
        for key in sorted({*old, *new})
        if old.get(key) != new.get(key)
    ]
    return pd.DataFrame(rows, columns=["item", "old", "new"], dtype="str").assign(change="setting_changed")


def summarise(changes: pd.DataFrame) -> str:
    counts = changes["change"].value_counts()
    parts = [counted(counts[kind], *words) for kind, words in KINDS.items() if kind in counts]
    return listed(parts) or "no species, input value, growth rate or verdict changed"


def describe(changes: pd.DataFrame, most_of_a_kind: int | None = None) -> list[str]:
    lines = []
    for kind, rows in changes.groupby("change", sort=False):
        lines.append(f"{KINDS[kind][1].capitalize()}:")
        for row in rows.iloc[:most_of_a_kind].itertuples():
            who = place_name(row.species, row.population)
            what = f"{row.item} {row.old} → {row.new}" if row.item else ""
            lines.append("  " + ": ".join(filter(None, (who, what))) + (f"  [{row.because}]" if row.because else ""))
        if most_of_a_kind and len(rows) > most_of_a_kind:
            lines.append(f"  and {len(rows) - most_of_a_kind:,} more")
    return lines
