"""What stands around a table: its title, its unit, and everything else."""

import re

import numpy as np

from sam.addresses import Range
from sam.files.detect.table.found import FoundTable
from sam.files.formats.numbers import CellKind
from sam.wording import count

_MAGNITUDE = (
    r"(?:[mb]|tr)illi(?:ons?|onen|ard\w*)|millones|milh[õo]es|miles de|milliers|thousands?"
    r"|crores?|lakhs?|milyon|milyar"
    r"|млн|млрд|тыс|百万|亿元|万元|\b(?:mn|bn|mln|bln|mio|mill?|mrd)\b|'000|\b000s\b"
)
_MONEY = r"[$£€¥₹]|(?-i:\b(?:USD|EUR|GBP|LCU)(?:m|mn|bn)?\b)|\b(?:dollars|euros|pesos|rupees|francs)\b"
_UNIT = re.compile(f"{_MAGNITUDE}|{_MONEY}", re.IGNORECASE)

_YEAR = r"(?<![\d.,])(?:19|20)\d\d(?![.,]?\d)"
# Spans of years, and the years of classifications, editions and dates, are not the table's.
_OTHER_YEAR = re.compile(
    rf"{_YEAR}\s*(?:[-–/]|to)\s*\d{{2,4}}|\d[-./]{_YEAR}|{_YEAR}\W*"
    r"(?:ed|edition|release|version|basis|sna|esa)\b"
    r"|\b(?:i?sic|nace|cpa|cpc|naics|coicop|[es]sa|sna|sec|scn|rev|ref\w*|base|edition|release"
    r"|version|published|updated|blue book|copyright|march|may|june?|july?"
    r"|(?:jan|feb|apr|aug|sep|oct|nov|dec)\w*)"
    rf"\W*{_YEAR}|©\W*{_YEAR}",
    re.IGNORECASE,
)
_PRICE_YEAR = re.compile(
    rf"{_YEAR}\s+(?:prices|{_MONEY})|(?:prices|precios|prix|{_MONEY})\s+(?:of|de)\s+{_YEAR}", re.IGNORECASE
)


def _above(found: FoundTable) -> list[tuple[int, int]]:
    """The cells above the table and in its corner."""
    grid, region, block = found.grid, found.region, found.block
    top = region.top
    # Stop at the numbers of an earlier table.
    while top > max(0, region.top - 8) and (grid.kinds[top - 1] == CellKind.NUMBER).sum() < 2:
        top -= 1
    above = [(row, column) for row in range(top, region.top) for column in range(region.right + 1)]
    if found.form == "matrix":
        # Totals may stand between the labels and the table, and their headings are no titles.
        worded = (grid.kinds[block.top : block.bottom + 1, : block.left] == CellKind.TEXT).any(axis=0)
        corner = range(np.flatnonzero(worded).max(initial=-1) + 1 or block.left)
        above += [(row, column) for row in range(region.top, block.top) for column in corner]
    return above


def _captions(found: FoundTable) -> tuple[list[str], list[str]]:
    """The texts above the table and in its corner, and those just below it."""
    grid, region, block, above = found.grid, found.region, found.block, _above(found)
    below = [
        (row, c)
        for row in range(region.bottom + 1, min(region.bottom + 4, len(grid.rows)))
        for c in range(block.left + 1)
    ]
    first, second = (
        [grid.label(*at) for at in cells if grid.kinds[at] == CellKind.TEXT] for cells in (above, below)
    )
    return first, second


def title_and_unit(found: FoundTable) -> tuple[str | None, str | None]:
    above, below = _captions(found)
    title = next((text for text in above if " " in text), None)
    if found.form == "long" and found.header is not None:
        above.append(
            re.sub(
                r"^(?:values?|amount)\W*",
                "",
                found.grid.label(found.header, found.block.left).replace("_", " "),
                flags=re.I,
            )
        )
    for text in above + [text for text in below if len(text) < 80]:
        clauses = [c.strip() for c in re.split(r"[()\[\],;:]| - |\. ", text) if _UNIT.search(c)]
        if clauses:
            unit = re.sub(r"^(?:.*\s)?in\s+(?=\S)", "", clauses[0], flags=re.IGNORECASE)
            return None if title == unit else title, unit
    return title, None


def years_stated(found: FoundTable) -> tuple[int, ...]:
    """The years that the captions, the sheet's name or a column of one year give for the table.

    The year of its prices counts only if the file's name has it too.
    """
    grid, block = found.grid, found.block
    if grid.year is not None:
        return (grid.year,)
    texts = [grid.label(*at) for at in _above(found)] + [grid.sheet or ""]
    for column in range(len(grid.columns)):
        if not block.left <= column <= block.right and found.block.bottom > block.top:
            own = grid.values[block.top : block.bottom + 1, column]
            texts += [grid.label(block.top, column)] * bool((own == own[0]).all())
    years = set()
    for text in (_OTHER_YEAR.sub(" ", text.replace("_", " ")) for text in texts):
        years |= set(re.findall(_YEAR, _PRICE_YEAR.sub(" ", text)))
        years |= set(re.findall(_YEAR, text)) & set(re.findall(_YEAR, grid.file))
    return tuple(sorted(map(int, years)))


def other_cells(found: FoundTable) -> list[str]:
    """Where the sheet has cells that are no part of the table."""
    grid, (top, left, bottom, right) = found.grid, found.region
    if grid.names:
        return []
    height, width = grid.kinds.shape
    parts = {
        "above": Range(0, 0, top - 1, width - 1),
        "to the left": Range(top, 0, bottom, left - 1),
        "to the right": Range(top, right + 1, bottom, width - 1),
        "below": Range(bottom + 1, 0, height - 1, width - 1),
    }
    if grid.columns[0] > grid.columns[-1]:
        parts["to the left"], parts["to the right"] = parts["to the right"], parts["to the left"]
    places = []
    for where, part in parts.items():
        filled = grid.kinds[part.top : part.bottom + 1, part.left : part.right + 1] != CellKind.BLANK
        if filled.any():
            rows, columns = (
                part.top + np.flatnonzero(filled.any(axis=1)),
                part.left + np.flatnonzero(filled.any(axis=0)),
            )
            cells = grid.on_sheet(Range(rows[0], columns[0], rows[-1], columns[-1]))
            n = int(filled.sum())
            places.append(
                f"{count(n, 'cell')} {where}, in {cells if n > 1 else grid.address(rows[0], columns[0])}"
            )
    return places
