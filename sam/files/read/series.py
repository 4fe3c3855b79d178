"""Find the years of a series of tables: one sheet a year, or one file a year."""

import glob
import re
from collections.abc import Iterable
from pathlib import Path

from sam.errors import ReadError
from sam.files.formats import sheet_names
from sam.files.read.expert_sheet import is_like_assumptions
from sam.wording import listing

YEAR = "{year}"
FOUR_DIGITS = r"(?<!\d)(1[89]\d\d|2[01]\d\d)(?!\d)"
_REMEDY = (
    f"Name each sheet after its year, or put {YEAR} where the year stands in the file's or the sheet's name."
)


def in_year(text: str | None, year: int) -> str | None:
    return None if text is None else text.replace(YEAR, str(year))


def find_years(file: Path, sheet: str | None) -> dict[int, tuple[Path, str | None]]:
    """Each year's file and sheet, in order. `{year}` in either name stands for the year."""
    if YEAR in file.name:
        names = (path.name for path in file.parent.glob(glob.escape(file.name).replace(YEAR, "*")))
        found = {
            year: (file.with_name(name), in_year(sheet, year)) for year, name in _matching(file.name, names)
        }
        if not found:
            raise ReadError(
                f"No file is named like {file}, with a year of four digits. Check its name and folder."
            )
        return dict(sorted(found.items()))
    sheets = sheet_names(file)
    if sheet is None:
        tables = (name for name in sheets if not is_like_assumptions(name))
        dated = [(int(first[1]), name) for name in tables if (first := re.search(FOUR_DIGITS, name))]
    elif YEAR in sheet:
        dated = _matching(sheet, sheets)
    else:
        dated = [(int(year), sheet) for year in re.findall(FOUR_DIGITS, sheet)[:1]]
    if not dated:
        own = f" Its sheets are {listing(map(repr, sheets), 12)}." if sheets else ""
        raise ReadError(f"No years were found in {file.name}.{own} {_REMEDY}")
    years = [year for year, _ in dated]
    if twice := [name for year, name in dated if years.count(year) > 1]:
        example = re.sub(FOUR_DIGITS, YEAR, twice[0])
        raise ReadError(
            f"{file.name} has several sheets for one year: {listing(map(repr, twice), 4)}. Say which hold "
            f"the tables, as in --sheet '{example}'."
        )
    return {year: (file, name) for year, name in sorted(dated)}


def _matching(pattern: str, names: Iterable[str]) -> list[tuple[int, str]]:
    wanted = re.compile(FOUR_DIGITS.join(map(re.escape, pattern.split(YEAR))), re.IGNORECASE)
    return [(int(found[1]), name) for name in names if (found := wanted.fullmatch(name))]
