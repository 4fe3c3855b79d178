"""The file that a command reads, and the other files and sheets that its flags name."""

from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import typer

import sam
from sam.cli.options import option
from sam.cli.wrong_kind import doubt_sam, explained

_FILES = (
    ".xlsx",
    ".xlsm",
    ".xlsb",
    ".xls",
    ".ods",
    ".csv",
    ".tsv",
    ".txt",
    ".parquet",
    ".nc",
    ".json",
    ".gz",
    ".zip",
)


class Decimal(StrEnum):
    POINT = "point"
    COMMA = "comma"


def file_argument(metavar: str, text: str) -> Any:
    return typer.Argument(metavar=metavar, readable=False, help=text)


@dataclass(frozen=True, kw_only=True)
class Input:
    file: Annotated[
        Path,
        file_argument(
            "FILE", "A workbook (xlsx, xlsm, xlsb, xls, ods); CSV, TSV, JSON-stat, Parquet or netCDF."
        ),
    ]
    sheet: Annotated[str | None, option("NAME", "The sheet, if several hold a table.")] = None
    cells: Annotated[str | None, option("RANGE", "The range of the numbers, such as C6:AI38.")] = None
    decimal: Annotated[
        Decimal | None,
        typer.Option(case_sensitive=False, help="The decimal mark, if the file leaves it in doubt."),
    ] = None
    encoding: Annotated[str | None, option("NAME", "A text file's encoding, such as cp1251.")] = None
    where: Annotated[
        list[str] | None,
        option(
            "NAME=VALUE", "Which table of a list or a stack, such as Year=2014. May be repeated.", "--where"
        ),
    ] = None
    zero: Annotated[
        list[str] | None,
        option("MARK", "A mark that stands for zero, such as a dot. May be repeated.", "--zero"),
    ] = None

    @property
    def mark(self) -> Literal[".", ","] | None:
        return None if self.decimal is None else "." if self.decimal is Decimal.POINT else ","

    @property
    def options(self) -> dict[str, Any]:
        """The keywords of `read_sam` and `read_table`."""
        return {
            "sheet": self.sheet,
            "cells": self.cells,
            "decimal": self.mark,
            "encoding": self.encoding,
            "where": self._choices(),
            "zero": self.zero,
        }

    def _choices(self) -> dict[str, str]:
        from sam.files.detect.choice import IfOffered

        choices: dict[str, str] = {}
        for text in self.where or ():
            name, mark, value = (part.strip() for part in text.partition("="))
            if not (name and mark):
                raise sam.SamError(f"--where {text}: give a name and a value, as in --where Year=2014.")
            if choices.setdefault(name, IfOffered(value) if isinstance(text, IfOffered) else value) != value:
                raise sam.SamError(f"--where gives {name} twice. One table is read at a time, so keep one.")
        return choices

    def beside(self, text: str) -> Self:
        """Another table, read as this one is. It need not have all that --where names."""
        from sam.files.detect.choice import IfOffered

        path, sheet = self.locate(text)
        return replace(self, file=path, sheet=sheet, cells=None, where=list(map(IfOffered, self.where or ())))

    def locate(self, text: str) -> tuple[Path, str | None]:
        """The file and sheet meant by `FILE`, `FILE!SHEET`, or the name of a `SHEET` in the main file."""
        if Path(text).is_file():
            return Path(text), None
        file, mark, sheet = text.partition("!")
        if mark and (Path(file).is_file() or file.lower().endswith(_FILES)):
            return Path(file), sheet
        return (Path(text), None) if text.lower().endswith(_FILES) or "/" in text else (self.file, text)

    def files(self, *others: str | None) -> list[Path]:
        """All that are read, and so must not be written."""
        return [self.file, *(self.locate(text)[0] for text in others if text)]

    def read_sam(self) -> "sam.SAM":
        """With labels that are text, as flags and sheets name them. Writing puts their levels back."""
        from sam.files.read.large_tables import sam_as_text
        from sam.files.read.opening import kept_open

        with kept_open():
            with explained(self.file, self.options):
                table = sam.read_sam(self.file, **self.options)
            doubt_sam(table, self.file, self.options)
        return sam_as_text(table)

    def groups_sheet(self) -> str | None:
        """The name of the file's own sheet of groups, if it has one that lists any."""
        from sam.files.formats import has_sheet
        from sam.files.lists.knowledge_forms import GROUPS

        listed = has_sheet(self.file, GROUPS.name) and sam.read_knowledge(self.file, sheet=GROUPS.name).groups
        return GROUPS.name if listed else None

    def read_groups(self, concordance: str | None, table: "sam.SAM") -> tuple[Any, str]:
        """The concordance that the flag names, else the sheet of groups, else None; and what to call it."""
        if concordance := concordance or self.groups_sheet():
            path, sheet = self.locate(concordance)
            return sam.read_concordance(
                path, table, sheet=sheet, encoding=self.encoding
            ), f"the groups in {concordance!r}"
        if table.groups is None:
            raise sam.SamError(
                f"{self.file.name} has no account groups. List each account and its group on a sheet or in "
                "a CSV file, and name that with --concordance."
            )
        return None, "the groups beside the table"


def standard_error(text: str | None) -> float | str | None:
    """An amount as a number; a percentage or a word as it is."""
    try:
        return None if text is None else float(text)
    except ValueError:
        return text
