"""The ways in which a file could hold a table."""

from lotka.ingest.files.decoding import decode
from lotka.ingest.files.delimited import DELIMITERS, text_grid
from lotka.ingest.files.grids import Grid
from lotka.ingest.files.source import Source


def candidate_grids(source: Source) -> list[Grid]:
    """Each way to see the file as a table: one grid for parquet, one for each sheet, or one for each delimiter.

    The format is told from the content, never from the file's name.
    """
    from lotka.ingest.files.workbooks.sheets import parquet_grid, sheet_grids

    data = source.read_bytes()
    if data.startswith(b"PAR1"):
        return [parquet_grid(data, source)]
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return sheet_grids(data, source)
    if data.startswith((b"\x1f\x8b", b"BZh9", b"\xfd7zXZ")):
        raise source.error("it is compressed. Unpack it, and give the table inside.")
    text = decode(data, source)
    delimiters = ["\t" if source.delimiter == "tab" else source.delimiter] if source.delimiter else DELIMITERS
    return [text_grid(text, delimiter, source) for delimiter in delimiters]
