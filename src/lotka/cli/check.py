"""`lotka check`."""

import sys
from typing import Annotated

from typer import Argument, Option


def check(
    file: Annotated[str, Argument(metavar="FILE", help="A table or a tree.")],
    csv: Annotated[bool, Option("--csv", help="Print it in canonical columns and units.")] = False,
    kind: Annotated[
        str | None,
        Option("--as", metavar="KIND", help="traits, life_tables, matrices, harvest, field_rates, counts or synonyms."),
    ] = None,
    column: Annotated[
        list[str] | None, Option(metavar="HEADER=NAME", help="Map a column, as `columns` does in a config.")
    ] = None,
    species: Annotated[str | None, Option(metavar="NAME", help="The species of rows that name none.")] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet of a workbook.")] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="The code page, such as cp1250.")] = None,
    delimiter: Annotated[str | None, Option(metavar="SIGN", help="What separates the cells.")] = None,
    decimal: Annotated[str | None, Option(metavar="SIGN", help="The decimal mark.")] = None,
) -> None:
    """Show how a file will be read, its problems, and the methods that it allows."""
    from lotka.cli.inspection import inspect_file
    from lotka.core.columns import KINDS
    from lotka.core.errors import LotkaError, check_choice
    from lotka.ingest.files.source import Source
    from lotka.tables.files import csv_text

    if any("=" not in pair for pair in column or []):
        raise LotkaError('Give --column as HEADER=NAME, such as --column "GL=gestation_days".')
    kind = kind and kind.replace("-", "_")
    for what, value, choices in (
        ("kind", kind, KINDS),
        ("decimal mark", decimal, ".,"),
        ("delimiter", delimiter, [*",;| \t", "tab"]),
    ):
        if value is not None:
            check_choice(what, value, list(choices))
    columns = dict(pair.rsplit("=", 1) for pair in column or [])
    settings = {"sheet": sheet, "encoding": encoding, "delimiter": delimiter, "decimal": decimal, "species": species}
    found = inspect_file(Source.of(file, "", columns=columns, **settings), kind)
    if csv:
        sys.stdout.buffer.write(csv_text(found.table).encode())
        sys.stderr.writelines(f"{line}\n" for line in found.problems(notes=False))
    else:
        print("\n".join([*found.description, "", *(found.problems(notes=True) or ["No problems found."])]))
        if found.advice:
            print("\n".join(["", *found.advice]))
