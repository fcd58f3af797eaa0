"""Tables put in their declared form, written as parquet or CSV, and read back."""

from collections.abc import Container, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from lotka.core.errors import LotkaError
from lotka.core.frames import no_rows
from lotka.tables.schemas import FORMAT_VERSION, SCHEMAS

_ARROW_TYPES = {"str": pa.string(), "float64": pa.float64(), "Int64": pa.int64(), "boolean": pa.bool_()}


def conform(name: str, frame: pd.DataFrame) -> pd.DataFrame:
    """The declared columns, types and order. Missing text is the empty string."""
    schema = SCHEMAS[name]
    if len(frame) == 0:
        return no_rows({field.name: field.type for field in schema.fields})
    columns = {}
    for field in schema.fields:
        column: Any = frame[field.name].array if field.name in frame else np.full(len(frame), np.nan)
        column = column if column.dtype == field.type else pd.Series(column, copy=False).astype(field.type).array
        columns[field.name] = column.fillna("") if field.type == "str" else column
    ordered = pd.DataFrame(columns)
    return ordered.sort_values(schema.columns[: schema.sorted_by], ignore_index=True) if len(frame) > 1 else ordered


def write_table(name: str, frame: pd.DataFrame, path: Path) -> None:
    if len(frame) == 0:
        write_empty_table(name, path)
        return
    schema = _arrow_schema(name)
    table = pa.Table.from_pandas(conform(name, frame), schema, preserve_index=False)
    _write(table.replace_schema_metadata(schema.metadata), path)


def write_empty_table(name: str, path: Path) -> None:
    _write(_arrow_schema(name).empty_table(), path)


def _arrow_schema(name: str) -> pa.Schema:
    schema = SCHEMAS[name]
    fields = [
        pa.field(field.name, _ARROW_TYPES[field.type], metadata={"description": field.description, "unit": field.unit})
        for field in schema.fields
    ]
    return pa.schema(fields, {"table": name, "description": schema.description, "format_version": str(FORMAT_VERSION)})


def write_frame(frame: pd.DataFrame, path: Path) -> None:
    """For files between jobs. The same rows always give the same bytes, which lets Snakemake skip work."""
    _write(pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata(), path)


def _write(table: pa.Table, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(table.combine_chunks(), path, compression="zstd")


def read_frame(path: str | Path) -> pd.DataFrame:
    return pq.ParquetFile(path).read(use_threads=False).to_pandas()


def csv_text(frame: pd.DataFrame) -> str:
    """CSV in which an apostrophe keeps a spreadsheet from running text as a formula."""
    guarded = {
        column: frame[column].str.replace(r"^([-=+@\t\r])", r"'\1", regex=True)
        for column in frame
        if frame[column].dtype == "str"
    }
    return frame.assign(**guarded).to_csv(index=False, lineterminator="\n", float_format="%.15g")


class Results(Mapping[str, pd.DataFrame]):
    """Result tables, read on first use: `results["harvest"]`."""

    def __init__(self, paths: dict[str, Path]) -> None:
        self.paths = paths
        self._read: dict[str, pd.DataFrame] = {}

    @classmethod
    def in_folder(cls, folder: Path, written: Container[str] | None = None) -> "Results":
        """A table that is newer than the folder, and so not among the files that were `written`, is empty."""
        files = {name: f"tables/{name}.parquet" for name in SCHEMAS}
        results = cls({name: folder / file for name, file in files.items()})
        results._read = {
            name: conform(name, pd.DataFrame())
            for name, file in files.items()
            if written is not None and file not in written
        }
        return results

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._read:
            try:
                self._read[name] = conform(name, read_frame(self.paths[name]))
            except (OSError, pa.ArrowException):
                raise LotkaError(f"{self.paths[name]} is missing or damaged. Run Lotka on that folder again.") from None
        return self._read[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.paths)

    def __len__(self) -> int:
        return len(self.paths)

    @cached_property
    def solved(self) -> pd.DataFrame:
        """The growth rates that have a number."""
        return self["growth_rates"].query("status == 'ok'")
