"""The errors, formulas, percentages and merged cells of an OpenDocument spreadsheet."""

import re
from itertools import product
from xml.etree import ElementTree
from zipfile import ZipFile

from lotka.ingest.files.grids import ERROR_CELL
from lotka.ingest.files.source import Source
from lotka.ingest.files.workbooks.marks import Marks

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"


def read_marks(archive: ZipFile, source: Source) -> dict[str, Marks]:
    """The marks of each sheet of an OpenDocument workbook, by the name of the sheet."""
    marks: dict[str, Marks] = {}
    sheet, row = Marks(), 0
    with archive.open("content.xml") as stream:
        for _, element in ElementTree.iterparse(stream):
            if element.tag == f"{_TABLE}table-row":
                rows = range(row, row + _count(element, "rows-repeated"))
                _mark_row(element, rows, sheet, source)
                row = rows.stop
                element.clear()
            elif element.tag == f"{_TABLE}table":
                marks[element.get(f"{_TABLE}name", "")], sheet, row = sheet, Marks(), 0
    return marks


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _mark_row(element: ElementTree.Element, rows: range, marks: Marks, source: Source) -> None:
    columns = range(0)
    for cell in element:
        columns = range(columns.stop, columns.stop + _count(cell, "columns-repeated"))
        kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
        shown = "".join("".join(line.itertext()) for line in cell.iterfind("{*}p")).strip()
        if not (kind or formula or shown):
            continue
        source.check_shape(rows.stop, columns.stop)
        places, has_value = product(rows, columns), cell.get(f"{_OFFICE}value") is not None
        if ERROR_CELL.fullmatch(shown):
            marks.errors |= dict.fromkeys(places, shown)
        elif formula and kind in (None, "float", "percentage") and not has_value and cell.find("{*}p") is None:
            marks.uncalculated |= dict.fromkeys(places, formula.removeprefix("of:"))
        elif kind == "percentage" or (has_value and shown.endswith("%")):
            marks.percent |= dict.fromkeys(places, _scale(cell, shown) if kind != "percentage" else 1.0)
        if (height := _count(cell, "rows-spanned")) > 1:
            marks.merged += [((rows.start, left), (rows.start + height - 1, left)) for left in columns]


def _scale(cell: ElementTree.Element, shown: str) -> float:
    """A plain number that is shown with a percent sign has been multiplied by 100, or only had the sign added."""
    value, digits = float(cell.get(f"{_OFFICE}value", 0)), re.search(r"\d+([.,]\d+)?", shown)
    number = float(digits[0].replace(",", ".")) if digits else 0.0
    return 1.0 if abs(number - 100 * value) < abs(number - value) else 0.01
