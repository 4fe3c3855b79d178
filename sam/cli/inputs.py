"""Files and sheets that a command reads besides its main table."""

from pathlib import Path
from typing import Any

import sam
from sam.cli.wrong_kind import doubt_sam, explained

_FILES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".csv", ".tsv", ".txt", ".parquet", ".nc")


def locate(text: str, main: Path) -> tuple[Path, str | None]:
    """The file and sheet meant by `FILE`, `FILE!SHEET`, or the name of a `SHEET` in the main file."""
    if Path(text).is_file():
        return Path(text), None
    file, mark, sheet = text.partition("!")
    if mark and (Path(file).is_file() or file.lower().endswith(_FILES)):
        return Path(file), sheet
    return (Path(text), None) if text.lower().endswith(_FILES) or "/" in text else (main, text)


def read_accounts(file: Path, **options: Any) -> "sam.SAM":
    """With labels that are text, as flags and sheets name them. `save_table` puts their levels back."""
    from sam.files.read.large_tables import sam_as_text

    with explained(file, options):
        table = sam.read_sam(file, **options)
    doubt_sam(table, file, options)
    return sam_as_text(table)


def has_groups(main: Path) -> bool:
    from sam.files.formats import has_sheet
    from sam.files.lists.knowledge_forms import GROUPS

    return has_sheet(main, GROUPS.name) and bool(sam.read_knowledge(main, sheet=GROUPS.name).groups)


def read_groups(
    concordance: str | None, main: Path, table: "sam.SAM", encoding: str | None
) -> tuple[Any, str]:
    """The concordance that the flag names, else the sheet of groups, else None; and what to call it."""
    from sam.files.lists.knowledge_forms import GROUPS

    if concordance is None and has_groups(main):
        concordance = GROUPS.name
    if concordance is None:
        if table.groups is None:
            raise sam.SamError(
                f"{main.name} has no account groups. List each account and its group on a sheet or in a CSV "
                "file, and name that with --concordance."
            )
        return None, "the groups beside the table"
    path, sheet = locate(concordance, main)
    return sam.read_concordance(path, table, sheet=sheet, encoding=encoding), f"the groups in {concordance!r}"


def standard_error(text: str | None) -> float | str | None:
    """An amount as a number; a percentage or a word as it is."""
    try:
        return None if text is None else float(text)
    except ValueError:
        return text
