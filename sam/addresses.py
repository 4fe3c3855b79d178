"""Spreadsheet addresses. Rows and columns count from zero here and from A1 in text."""

import re
from typing import NamedTuple

from sam.errors import ReadError

_RANGE = re.compile(r"([A-Z]{1,3})([1-9][0-9]{0,7})(?::([A-Z]{1,3})([1-9][0-9]{0,7}))?")


def column_letters(column: int) -> str:
    letters = ""
    column += 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


def column_number(letters: str) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def address(row: int, column: int) -> str:
    return f"{column_letters(int(column))}{row + 1}"


class Range(NamedTuple):
    """A rectangle of cells, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{address(self.top, self.left)}:{address(self.bottom, self.right)}"

    def overlaps(self, other: "Range") -> bool:
        return (
            self.top <= other.bottom
            and other.top <= self.bottom
            and self.left <= other.right
            and other.left <= self.right
        )


def parse_range(text: str) -> Range:
    """The range that `C6:AI38` names, in any letter case, with or without `$`."""
    found = _RANGE.fullmatch(re.sub(r"[\s$]", "", str(text)).upper())
    if not found:
        raise ReadError(
            f"{text!r} is not a range of cells. Give the first and last cell of the numbers, such as C6:AI38."
        )
    left, top, right, bottom = found.groups()
    rows = sorted((int(top) - 1, int(bottom or top) - 1))
    columns = sorted((column_number(left), column_number(right or left)))
    return Range(rows[0], columns[0], rows[1], columns[1])


def sheet_of(file: str, sheet: str | None) -> str:
    """A file and, unless it is a text file, its sheet, as messages name them."""
    return f"{file}, sheet {sheet!r}" if sheet else file
