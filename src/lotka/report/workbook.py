"""results.xlsx, and CSV copies of the tables."""

import math
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from lotka.tables.files import Results, csv_text
from lotka.tables.schemas import SCHEMAS

SHEETS = {
    "harvest_summary": "Harvest summary",
    "maximum_growth": "Maximum growth",
    "harvest_risk": "Harvest risk",
    "risk_limits": "Risk limits",
    "realised_growth": "Realised growth",
    "count_trends": "Count trends",
    "harvest_by_age": "Harvest by age",
    "harvest": "Harvest by method",
    "growth_rates": "Growth rates",
    "traits": "Traits",
    "life_table_summary": "Life table summary",
    "life_tables": "Life tables",
    "matrix_summary": "Matrix summary",
    "matrix_stages": "Matrix stages",
    "survivorship_fits": "Survivorship fits",
    "allometry": "Allometry",
    "method_accuracy": "Method accuracy",
    "extinction_thresholds": "Extinction thresholds",
    "field_accuracy": "Field accuracy",
    "screened_values": "Screened values",
    "data_issues": "Data issues",
    "published_checks": "Published checks",
}
_MOST_ROWS = 1_048_575


def write_workbook(results: Results, path: Path) -> None:
    with xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": str(path.parent)}) as book:
        book.set_properties({"title": "Lotka results", "created": datetime(2000, 1, 1)})
        heading = book.add_format(
            {"bold": True, "text_wrap": True, "valign": "top", "bottom": 1, "bg_color": "#EEF2F5"}
        )
        formats = {"species": book.add_format({"italic": True}), "float64": book.add_format({"num_format": "0.000"})}
        contents = book.add_worksheet("Contents")
        contents.set_column(0, 1, 24)
        contents.set_column(2, 2, 100)
        contents.write_row(0, 0, ["Sheet", "Rows", "What it holds"], heading)
        for row, (name, title) in enumerate(SHEETS.items(), 1):
            size = len(results[name])
            rows = (
                f"the first {_MOST_ROWS:,} of {size:,}"
                if size > _MOST_ROWS
                else f"{size:,}"
                if size
                else "none, so no sheet"
            )
            contents.write_row(row, 0, [title, rows, SCHEMAS[name].description])
            if size:
                _write_sheet(book.add_worksheet(title), name, results[name].head(_MOST_ROWS), heading, formats)


def _write_sheet(sheet: Any, name: str, frame: pd.DataFrame, heading: Any, formats: dict[str, Any]) -> None:
    fields = [field for field in SCHEMAS[name].fields if frame[field.name].notna().any()]
    sheet.set_row(0, 48)
    for column, field in enumerate(fields):
        width = min(max(frame[field.name].str.len().max(), 10) + 2, 70) if field.type == "str" else 14
        sheet.set_column(column, column, width, formats.get(field.name) or formats.get(field.type))
        sheet.write_string(0, column, field.heading, heading)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(frame), len(fields) - 1)

    def write_float(row: int, column: int, value: float) -> None:
        if math.isfinite(value):
            sheet.write_number(row, column, value)
        else:
            sheet.write_string(row, column, str(value))

    def write_text(row: int, column: int, text: str) -> None:
        # Never a formula or a link. XlsxWriter would pass text of this one shape on as raw XML.
        sheet.write_string(row, column, f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text)

    by_type = {"str": write_text, "float64": write_float, "Int64": sheet.write_number, "boolean": sheet.write_boolean}
    writers = [by_type[field.type] for field in fields]
    columns = [frame[field.name].astype(object).where(frame[field.name].notna(), "").tolist() for field in fields]
    for row, values in enumerate(zip(*columns, strict=True), 1):
        for column, value in enumerate(values):
            if value != "":
                writers[column](row, column, value)


def write_csv_copies(results: Results, folder: Path) -> None:
    for name in SCHEMAS:
        # The byte-order mark tells Excel that the file is UTF-8.
        (folder / f"{name}.csv").write_text(csv_text(results[name]), encoding="utf-8-sig")
