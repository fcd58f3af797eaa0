"""COMADRE (Salguero-Gómez et al. 2016), as its publishers save it or as the R package Rcompadre does."""

import hashlib
import math
import re
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from lotka.core.arrays import Floats, Ragged
from lotka.core.errors import check_choice
from lotka.core.issues import Issues
from lotka.core.prose import counted, listed
from lotka.ingest.files.downloads import cache_folder
from lotka.ingest.files.source import MAX_ROWS, Source
from lotka.ingest.matrices.entries import MAX_STAGES, PARTS, TYPES, MatrixFile, distinct_names, filled_places
from lotka.ingest.matrices.r_data import RObject, read_r_data
from lotka.ingest.parsing.names import clean_name, clean_rank, clean_text
from lotka.tables.files import read_frame, write_frame

_NEEDED = ("SpeciesAccepted", "MatrixTreatment", "MatrixCaptivity")
_CENSUSES = {"prebreeding": "pre", "postbreeding": "post"}
# The parts of a matrix were rounded apart from their sum, by up to this much.
_ROUNDING = 1e-3
# A step is often given to two places. Below this, that leaves the yearly rate over a tenth out.
_SHORTEST_ROUNDED_STEP = 0.05


def read_comadre(data: bytes, source: Source) -> MatrixFile:
    studies = source.constants.get("studies", "wild")
    check_choice("choice of studies", studies, ["wild", "all"])
    entries, issues = _cached_entries(data, source), Issues()
    if studies == "wild":
        wanted = ~entries["flags"].str.contains("captive_or_manipulated") & (entries["species"] != "Homo sapiens")
        kept, everything = (rows["row"].nunique() for rows in (entries[wanted], entries))
        cure = "Set `studies: all` for this file to keep them all."
        if not kept:
            raise source.error(f"none of its matrices is of a wild, unmanipulated, non-human population. {cure}")
        message = (
            f"Of {counted(everything, 'matrix', 'matrices')}, the {kept:,} of wild, unmanipulated, non-human "
            f"populations are used. {cure}"
        )
        issues.add("note", "studies_left_out", message, file=source.label)
        entries = entries[wanted].reset_index(drop=True)
    return MatrixFile("COMADRE's R file", entries.assign(file=source.label), issues, is_database=True)


@cache
def _reader_checksum() -> bytes:
    """A change to how the file is read must not meet what an earlier version cached."""
    here = Path(__file__).parent
    modules = [*sorted(here.glob("*.py")), here.parent / "parsing/names.py"]
    return hashlib.sha256(b"".join(path.read_bytes() for path in modules)).digest()


def _cached_entries(data: bytes, source: Source) -> pd.DataFrame:
    """A cache that is damaged, or cannot be written, costs only time."""
    checksum = hashlib.sha256(data).hexdigest()[:32]
    path = cache_folder() / "matrices" / f"{checksum}-{_reader_checksum().hex()[:12]}.parquet"
    with suppress(OSError, KeyError, pa.ArrowException):
        return read_frame(path)[["row", *TYPES]]
    entries = _entries(*_database(read_r_data(data, source), source), source)
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".writing-") as scratch:
            write_frame(entries, Path(scratch, path.name))
            Path(scratch, path.name).replace(path)
    return entries


def _database(objects: Mapping[str, RObject], source: Source) -> tuple[pd.DataFrame, list[dict[str, RObject]]]:
    """The metadata, and for each of its rows the matrices and the table of their stages."""
    found = {}
    for name, candidate in objects.items():
        parts = candidate.parts()
        table = parts.get("metadata") or parts.get("data")
        columns = table.parts() if table else {}
        if columns.keys() >= set(_NEEDED) and "mat" in parts | columns:
            found[name] = parts, columns
    if len(found) != 1:
        held = listed([f"'{clean_text(name)[:40]}'" for name in objects if name], 5) or "nothing with a name"
        raise source.error(
            f"it is an R file that holds {held}, and {'several databases' if found else 'no database'} in COMADRE's "
            "form. Give COMADRE's own file, or write your matrix from R with write.csv."
        )
    ((parts, columns),) = found.values()
    models = [model.parts() for model in (parts | columns)["mat"].items()]
    texts = {name: column.texts() for name, column in columns.items() if name != "mat" and column.length == len(models)}
    stages = parts["matrixClass"].items() if "matrixClass" in parts else []
    if not texts.keys() >= set(_NEEDED) or len(stages) not in (0, len(models)) or not models:
        raise source.error("its metadata and matrices differ in number, or are none. Download the database again.")
    for model, table in zip(models, stages, strict=False):
        model["matrixClass"] = table
    return pd.DataFrame(texts), models


def _entries(metadata: pd.DataFrame, models: list[dict[str, RObject]], source: Source) -> pd.DataFrame:
    about, numbers, stage_names, size = [], [], [], 0
    for row, (study, model) in enumerate(zip(metadata.to_dict("records"), models, strict=True), 1):
        parts, flags = _parts(model, study)
        rows, columns = filled_places(parts[-1])
        if (size := size + len(rows)) > MAX_ROWS:
            raise source.error(f"its matrices have more than the limit of {MAX_ROWS:,} entries. Save a part of it.")
        names = np.array(_stage_names(model, parts.shape[1]), dtype=object)
        numbers.append(parts[:, rows, columns].T)
        stage_names.append(np.column_stack([names[columns], names[rows]]))
        about.append(_describe(study, row, flags))
    of_matrix = Ragged(np.array([len(cells) for cells in numbers])).spread(np.arange(len(about)))
    entries = pd.DataFrame(about).take(of_matrix).reset_index(drop=True)
    entries[PARTS], entries[["from_stage", "to_stage"]] = np.concatenate(numbers), np.concatenate(stage_names)
    return entries.astype(TYPES)[["row", *TYPES]]


def _square(part: RObject | None) -> Floats | None:
    if part is None or not isinstance(part.values, np.ndarray):
        return None
    size = math.isqrt(len(part.values))
    entries = np.where(np.isfinite(part.values), part.values, np.nan)
    return entries.reshape(size, size).T if size and list(part.attribute("dim")) == [size, size] else None


def _parts(model: Mapping[str, RObject], study: Mapping[str, str]) -> tuple[Floats, list[str]]:
    """Survival, fecundity and their sum as a stack of three, with the flags that they call for."""
    total, survival, sexual, clonal = (_square(model.get(f"mat{part}")) for part in "AUFC")
    unusable = np.full((3, 1, 1), np.nan)
    if total is None or any(part is not None and part.shape != total.shape for part in (survival, sexual, clonal)):
        return unusable, ["not_square"]
    if len(total) > MAX_STAGES:
        return unusable, ["too_many_stages"]
    blank = np.full(total.shape, np.nan)
    if not (total >= 0).all():
        return np.array([blank, blank, total]), ["entries_missing"]
    clonal = 0 * total if clonal is None else np.nan_to_num(clonal)
    if survival is not None and sexual is not None:
        births = np.nan_to_num(sexual) + clonal
        if (np.abs(total - survival - births) <= _ROUNDING).all() and min(survival.min(), births.min()) >= 0:
            # The published sum decides, so that the parts give exactly its eigenvalue.
            survival = np.where(births > 0, np.minimum(survival, total), total)
            return np.array([survival, total - survival, total]), ["clonal"] * bool(clonal.any())
    if study.get("MatrixFec") == "No":
        return np.array([total, 0 * total, total]), []
    return np.array([blank, blank, total]), []


def _stage_names(model: Mapping[str, RObject], size: int) -> list[str]:
    column = model["matrixClass"].parts().get("MatrixClassAuthor") if "matrixClass" in model else None
    names = [_tidy(name) for name in column.texts()] if column and column.length == size else [""] * size
    return distinct_names(names)


_tidy = cache(clean_text)


def _describe(study: Mapping[str, str], row: int, flags: list[str]) -> dict[str, Any]:
    def cell(name: str) -> str:
        return _tidy(study.get(name, ""))

    species, subspecies = _species(cell("SpeciesAccepted"))
    number = cell("MatrixID") or str(row)
    years = "-".join(dict.fromkeys(filter(None, (cell("MatrixStartYear"), cell("MatrixEndYear")))))
    paper = f"{cell('Authors').partition(';')[0]} {cell('YearPublication')}".strip() or "Unnamed study"
    place = cell("MatrixPopulation").partition(";")[0][:40].strip()
    step, step_flags = _step(cell("ProjectionInterval"))
    raised = {
        "one_season": cell("MatrixSeasonal") == "Yes" and step < 1,
        "males_only": cell("StudiedSex") == "M",
        "captive_or_manipulated": (cell("MatrixCaptivity"), cell("MatrixTreatment")) != ("W", "Unmanipulated"),
    }
    return {
        "row": row,
        "species": species or "Unnamed species",
        "population": f"{paper}: {', '.join(filter(None, (subspecies, place, years, f'matrix {number}')))}",
        "step_y": step,
        "census": _CENSUSES.get(cell("CensusType").lower().replace("-", ""), ""),
        **{rank: clean_rank(cell(rank.capitalize())) for rank in ("class", "order", "family")},
        "matrix_id": number,
        "flags": ";".join(sorted([*flags, *step_flags, *(flag for flag, holds in raised.items() if holds)])),
    }


@cache
def _species(name: str) -> tuple[str, str]:
    # A few names repeat their genus. All are Latin, so a third word is a subspecies.
    name = re.sub(r"^([A-Z][a-z]+) \1 ", r"\1 ", name.replace("_", " "))
    trinomial = re.fullmatch(r"([A-Z][a-z]+ [a-z]+) ([a-z]+)", name)
    return (trinomial[1], trinomial[2]) if trinomial else clean_name(name)


def _step(text: str) -> tuple[float, list[str]]:
    try:
        step = float(text)
    except ValueError:
        step = math.nan
    if not 0 < step < math.inf:
        return math.nan, ["step_unknown"]
    if step >= 1 or step != round(step, 2) or step in (0.25, 0.5, 0.75):
        return step, []
    return step, ["step_unknown" if step < _SHORTEST_ROUNDED_STEP else "step_rounded"]
