"""`sam example`."""

from pathlib import Path
from typing import Annotated

import typer

from sam.cli.delivery import running
from sam.cli.streams import answer


def example(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The table to copy.")] = None,
    folder: Annotated[Path, typer.Argument(metavar="[FOLDER]", help="Where to put it.")] = Path(),
) -> None:
    """List the bundled tables, or copy one out."""
    from sam.files.read.bundled import bundled_tables, copy_table

    with running():
        if name is not None:
            answer(str(copy_table(name, folder)))
            return
        for table in bundled_tables():
            answer(f"{table.name} ({table.path.name})\n  {table.about}\n  Origin: {table.origin}\n")
        answer("Copy one with: sam example NAME [FOLDER]")
