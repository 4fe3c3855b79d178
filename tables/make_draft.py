"""Make the unbalanced draft of Stone's table: `python tables/make_draft.py [OUT.xlsx]`."""

import sys
from pathlib import Path

import numpy as np
from openpyxl import Workbook
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

import sam

SEED = 1962
NOISE = 0.03


def make_draft(path: Path) -> None:
    table = sam.read_sam(Path(__file__).with_name("britain-1962.csv"))
    # Unlike Generator, RandomState gives the same numbers under every version of numpy.
    errors = np.random.RandomState(SEED).normal(0, NOISE, table.flows.shape)
    draft = (table.flows * np.exp(errors)).round()

    book = Workbook()
    book.properties.creator = "sam"
    sheet = book.active
    sheet.title = "Draft"
    sheet.append(["Practice draft of a SAM for Britain, 1962 (£ million)"])
    sheet.append([f"Not historical data: Stone's (1963) table I with random errors of about {NOISE:.0%}."])
    sheet.append([])
    sheet.append(["Type", "Class", "Account", *table.accounts, "Published total"])
    for account, cells in draft.iterrows():
        labels = [table.groups[account], table.descriptions[account], account]
        sheet.append([*labels, *(cell or None for cell in cells), table.printed_receipts[account]])
    sheet.append([None, None, "Published total", *table.printed_outlays])

    for cell in (sheet["A1"], *sheet[4], *sheet["C"]):
        cell.font = Font(name="Calibri", size=11, bold=True)
    for line in sheet.iter_rows(min_row=4, min_col=4):
        for cell in line:
            cell.number_format, cell.alignment = "#,##0", Alignment(horizontal="right")
    for column, width in enumerate([20, 38, *[15] * (len(draft) + 2)], start=1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.freeze_panes = "D5"
    book.save(path)


if __name__ == "__main__":
    make_draft(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).with_name("britain-1962-draft.xlsx"))
