"""The errors, formulas and percent formats of an Excel 97-2003 workbook, after [MS-CFB] and [MS-XLS]."""

import struct
from collections.abc import Iterator

from lotka.ingest.files.workbooks.marks import BUILT_IN_FORMATS, Marks, Place, percent_scale

_FORMULA, _END, _SHEET, _NUMBERS, _STYLE = 0x0006, 0x000A, 0x0085, 0x00BD, 0x00E0
_NUMBER, _BOOLEAN_OR_ERROR, _SHORT_NUMBER, _FORMAT, _START = 0x0203, 0x0205, 0x027E, 0x041E, 0x0809
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_ERROR_RESULT, _EMPTY_RESULT = 2, 3
_EXCEL_97 = b"\x00\x06"
_LAST_SECTOR, _SMALL_STREAM, _SMALL_SECTOR, _ENTRY = 0xFFFFFFFA, 4096, 64, 128


def read_marks(data: bytes) -> dict[str, Marks]:
    """The marks of each sheet of an xls workbook, by name. A format older than Excel 97 gives none."""
    stream = _workbook_stream(data)
    if stream[4:6] != _EXCEL_97:
        return {}
    formats, styles, sheets = dict(BUILT_IN_FORMATS), [], {}
    for kind, body in _records(stream, 0):
        if kind == _FORMAT:
            number, length = struct.unpack_from("<HH", body)
            formats[number] = _text(body[4:], length)
        elif kind == _STYLE:
            styles.append(struct.unpack_from("<H", body, 2)[0])
        elif kind == _SHEET:
            sheets[_text(body[7:], body[6])] = struct.unpack_from("<I", body)[0]
    scales = {style: scale for style, number in enumerate(styles) if (scale := percent_scale(formats.get(number, "")))}
    return {name: _sheet_marks(stream, start, scales) for name, start in sheets.items()}


def _text(body: bytes, length: int) -> str:
    is_wide = body[0] & 1
    return body[1 : 1 + length * (1 + is_wide)].decode("utf-16-le" if is_wide else "latin-1", "replace")


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The records of one sheet or of the workbook's head, without those of any chart inside it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == _START) - (kind == _END)
        if depth == 0:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _sheet_marks(stream: bytes, start: int, scales: dict[int, float]) -> Marks:
    marks, has_results = Marks(), False
    empty: dict[Place, str] = {}
    for kind, body in _records(stream, start):
        if kind not in (_FORMULA, _NUMBERS, _NUMBER, _SHORT_NUMBER, _BOOLEAN_OR_ERROR):
            continue
        row, column, style = struct.unpack_from("<HHH", body)
        styles = [style for style, _ in struct.iter_unpack("<HI", body[4:-2])] if kind == _NUMBERS else [style]
        marks.percent |= {(row, at): scales[style] for at, style in enumerate(styles, column) if style in scales}
        # A formula's result is a number, unless it ends in these two bytes.
        result = body[6] if kind == _FORMULA and body[12:14] == b"\xff\xff" else None
        if kind == _BOOLEAN_OR_ERROR and body[7]:
            marks.errors[row, column] = _ERRORS.get(body[6], "#VALUE!")
        elif result == _ERROR_RESULT:
            marks.errors[row, column] = _ERRORS.get(body[8], "#VALUE!")
        elif result == _EMPTY_RESULT:
            empty[row, column] = "=…"
        elif kind == _FORMULA:
            has_results = True
    # A program that cannot calculate leaves every result empty.
    marks.uncalculated = {} if has_results else empty
    return marks


def _workbook_stream(data: bytes) -> bytes:
    """An xls file is a small file system, whose files are chains of sectors."""
    size = 1 << struct.unpack_from("<H", data, 30)[0]
    directory, _, _, small_table, _, more_tables = struct.unpack_from("<6I", data, 48)
    tables = list(_numbers(data[76:512]))
    for _ in range(len(data) // size):
        if more_tables > _LAST_SECTOR:
            break
        *listed, more_tables = _numbers(data[(more_tables + 1) * size :][:size])
        tables += listed
    sectors = data[size:]
    following = _numbers(b"".join(sectors[at * size : (at + 1) * size] for at in tables if at <= _LAST_SECTOR))
    entries = _chain(sectors, size, following, directory)
    for at in range(0, len(entries), _ENTRY):
        if entries[at : at + 18].decode("utf-16-le", "replace").lower() == "workbook\0":
            start, length = struct.unpack_from("<II", entries, at + 116)
            if length >= _SMALL_STREAM:
                return _chain(sectors, size, following, start)[:length]
            small = _chain(sectors, size, following, struct.unpack_from("<I", entries, 116)[0])
            return _chain(small, _SMALL_SECTOR, _numbers(_chain(sectors, size, following, small_table)), start)[:length]
    return b""


def _numbers(data: bytes) -> tuple[int, ...]:
    return struct.unpack_from(f"<{len(data) // 4}I", data)


def _chain(sectors: bytes, size: int, following: tuple[int, ...], at: int) -> bytes:
    parts: list[bytes] = []
    # No chain is longer than the file, whatever a damaged table says.
    while at < len(following) and len(parts) * size <= len(sectors):
        parts.append(sectors[at * size : (at + 1) * size])
        at = following[at]
    return b"".join(parts)
