"""Sheets that `sam` itself gives a meaning to, which must not be taken for the user's table."""

from sam.files.grid import Grid
from sam.files.knowledge.forms import form_named
from sam.files.layout.found import Found

ABOUT, MADE_BY = "About", "Made by"
POSTERIOR, MET = "Posterior errors", "Constraints met"
CHANGES, ACCOUNTS, SUSPECTS, FACTORS = "Changes", "Accounts", "Suspects", "Factors"
# Users give these names to sheets of their own, so they count only in a workbook that we wrote.
RESULTS = (ABOUT, POSTERIOR, MET, CHANGES, ACCOUNTS, SUSPECTS, FACTORS)


def is_side_sheet(sheet: str | None) -> bool:
    return form_named(sheet) is not None or sheet in (POSTERIOR, MET)


def marks_a_result(grid: Grid) -> bool:
    """Whether this is the sheet on which a workbook says that we wrote it."""
    return (
        grid.sheet == ABOUT
        and len(grid.columns) > 1
        and any(
            grid.label(row, 0) == MADE_BY and grid.label(row, 1).startswith("sam ")
            for row in range(len(grid.rows))
        )
    )


def restore_texts(found: Found, accounts: Grid) -> None:
    """Give a result's table the descriptions and groups that its workbook lists on the sheet of accounts."""
    lines = {accounts.label(row, 0): row for row in range(1, len(accounts.rows))}
    if not lines.keys() >= set(found.rows):
        return
    texts = {
        accounts.label(0, column): [accounts.label(lines[label], column) for label in found.rows]
        for column in range(min(3, len(accounts.columns)))
    }
    found.descriptions = found.descriptions or texts.get("Description")
    found.groups = found.groups or texts.get("Group")
