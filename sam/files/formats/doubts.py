"""What a spreadsheet, or the library that wrote one, may have done to a cell without a word."""

import re
from collections.abc import Sequence

import numpy as np

from sam.addresses import Range, address
from sam.files.formats.grid import Grid
from sam.wording import listing

# LibreOffice keeps the stored results of a file that claims to come from Excel, until it is told otherwise.
RECALCULATE = "recalculate it (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice)"
_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
# A date as we spell one from a workbook, and as Excel does in the text files that it saves.
_DATE = re.compile(
    rf"(?:19|20)\d\d-[01]\d-[0-3]\d(?:[ T][0-9:]+)?|\d\d?-{_MONTH}(?:-\d\d)?|{_MONTH}-\d\d"
    r"|\d\d?/\d\d?/(?:19|20)\d\d"
)


def unsure_formulas(grid: Grid, cells: Range) -> list[str]:
    """A warning, if this part of the grid has formulas whose 0 may never have been calculated."""
    if not grid.unsure:
        return []
    part = grid.on_sheet(cells)
    places = [
        address(*at)
        for at in sorted(grid.unsure)
        for row, column in [at[::-1] if grid.turned else at]
        if part.top <= row <= part.bottom and part.left <= column <= part.right
    ]
    message = (
        f"A formula may never have been calculated in {listing(places, 6)}. The program that wrote the file "
        "stores 0 or empty text where it has no result, and that is what was read. Open the file in a "
        f"spreadsheet program, {RECALCULATE} and save it."
    )
    return [message] if places else []


def is_date(label: str) -> bool:
    return _DATE.fullmatch(label) is not None


def dates_for_labels(grid: Grid, labels: Sequence[str]) -> list[str]:
    """A warning, if any of these labels are dates. A spreadsheet makes one of a code such as 10-12."""
    if not (dates := set(filter(is_date, labels))):
        return []
    ids = [k for k, text in enumerate(grid.texts) if text.strip() in dates]
    places = (
        f"{grid.address(*at)} holds {grid.label(*at)}" for at in np.argwhere(np.isin(grid.text_ids, ids))
    )
    return [
        f"A label is a date: {listing(places, 4)}. Excel makes a date of a code such as 10-12. If it has, "
        "format the cell as text and type the code again."
    ]
