"""Arguments that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer


class Decimal(StrEnum):
    POINT = "point"
    COMMA = "comma"


def reading(
    sheet: str | None, cells: str | None, decimal: Decimal | None, encoding: str | None
) -> dict[str, Any]:
    """The keywords of `read_sam` and `read_table`."""
    mark = None if decimal is None else "." if decimal is Decimal.POINT else ","
    return {"sheet": sheet, "cells": cells, "decimal": mark, "encoding": encoding}


File = Annotated[
    Path,
    typer.Argument(
        metavar="FILE",
        readable=False,
        help="A workbook (xlsx, xlsm, xlsb, xls, ods); or CSV, TSV, Parquet or netCDF.",
    ),
]
Output = Annotated[
    Path | None,
    typer.Option(
        "-o",
        "--output",
        metavar="OUT",
        readable=False,
        help="Write a workbook (.xlsx), or the main table alone (.csv, .parquet, .nc).",
    ),
]
Page = Annotated[
    Path | None,
    typer.Option(metavar="PAGE.html", readable=False, help="Write a page with the conclusion and pictures."),
]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet, if several hold a table.")]
Cells = Annotated[
    str | None, typer.Option(metavar="RANGE", help="The range of the numbers, such as C6:AI38.")
]
Mark = Annotated[
    Decimal | None,
    typer.Option("--decimal", case_sensitive=False, help="The decimal mark, if the file leaves it in doubt."),
]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="A text file's encoding, such as cp1251.")]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
AllowZeroing = Annotated[
    bool, typer.Option("--allow-zeroing", help="Set to zero, however large, cells that no solution can keep.")
]
Concordance = Annotated[
    str | None,
    typer.Option(
        metavar="SOURCE",
        help="A list of accounts and their groups. By default, the sheet Account groups or the table's own.",
    ),
]
