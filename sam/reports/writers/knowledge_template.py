"""The knowledge sheets, ready to fill in for one SAM."""

from pathlib import Path

import pandas as pd

from sam.accounts.sam_table import SAM
from sam.balancing.knowledge import GRADES
from sam.balancing.methods import USUAL_ERROR
from sam.errors import SamError
from sam.files.formats.writing import check_output, replacing
from sam.files.lists import knowledge_forms
from sam.labels import show
from sam.reports.formatting import decimals_for
from sam.reports.writers.book import Book, number_format
from sam.wording import percent, quoted

_NAMING = ("Account", "Row", "Column", "Of row", "Of column")


def require_new(path: Path, inputs: list[Path]) -> None:
    check_output(path, suffixes=(".xlsx",), sources=inputs)
    if path.exists():
        raise SamError(f"{path} exists, and may hold your work. Move it, or choose another name.")


def save_template(table: SAM, path: Path) -> None:
    accounts = [show(label) for label in table.accounts]
    descriptions = {} if table.descriptions is None else {"Description": table.descriptions.to_numpy()}
    sums = {"Receipts": table.receipts.to_numpy(), "Outlays": table.outlays.to_numpy()}
    groups = {} if table.groups is None else {"Group": table.groups.to_numpy()}
    filled = {
        knowledge_forms.TOTALS: {"Account": accounts, **sums, **descriptions},
        knowledge_forms.GROUPS: {"Account": accounts, **groups, **descriptions},
    }
    choices = f"'{knowledge_forms.GROUPS.name}'!$A$2:$A${len(accounts) + 1}"
    book, money = Book(), number_format(decimals_for(table.flows.to_numpy()))
    book.add_facts("Guide", _guide(table, path.name))
    for form in knowledge_forms.FORMS:
        lines = pd.DataFrame(filled.get(form, {}))
        remarks = [heading for heading in lines if heading not in form.headings]
        book.add_form(
            form.name,
            lines.reindex(columns=[*form.headings, *remarks, "Note"]),
            money,
            choices={} if form in filled else dict.fromkeys(_NAMING, choices),
            label_width=max(map(len, accounts)),
        )
    with replacing(path) as temporary:
        book.save(temporary)


def _guide(table: SAM, name: str) -> list[tuple[str, str | None]]:
    source = table.source
    a, b, c = (show(table.accounts[k % len(table.accounts)]) for k in range(3))
    grades = ", ".join(f"{word} ({percent(share)})" for word, share in GRADES.items())
    return [
        ("For", str(source or "")),
        (
            "How to use",
            "Fill in any of the sheets, and leave the others. Then run: sam balance "
            f"{quoted(source.file) if source else 'FILE'} --knowledge {quoted(name)} "
            "-o balanced.xlsx. If you move the sheets into the SAM's own workbook, keeping their names, "
            "you can leave out --knowledge.",
        ),
        (
            "Rows and columns",
            f"The row receives and the column pays. Name an account ({a}), a group, a list ({a}, {c}), a "
            f"range ({a}:{c}) or a pattern ({a[:1]}*). A star alone is every account.",
        ),
        (
            knowledge_forms.FIXED.name,
            "A cell and its exact value. Leave Value empty to keep a cell, or a whole block, as it is in "
            "the table.",
        ),
        (
            knowledge_forms.TOTALS.name,
            "The totals that you know. With a standard error, a total may give way. Receipts and Outlays "
            "show the table as it stands, and are not read.",
        ),
        (
            knowledge_forms.ERRORS.name,
            "For the cells of an account, or for a cell or block. Enter an amount, a percentage (5%), or a "
            f"word: {grades}, unknown. Where lines overlap, the smaller block holds. Once you give any, the "
            f"other cells get {percent(USUAL_ERROR)}.",
        ),
        (knowledge_forms.BOUNDS.name, "Limits on a cell, or on each cell of a block that is not empty."),
        (
            knowledge_forms.CONSTRAINTS.name,
            "The sum of a block equals a value, or is at least or at most one. Further lines with the same "
            "name add more blocks; a Weight of -1 subtracts one. With a standard error, a constraint may "
            "give way, so give one to each of two sources that disagree.",
        ),
        (
            "Shares",
            f"To say that what {c} pays {a} is 12% of what it pays {b}, enter Row {a}, Column {c}, Equals "
            f"12%, Of row {b}, Of column {c}. The standard error of a share is in percentage points.",
        ),
        (
            knowledge_forms.GROUPS.name,
            "Names for sets of accounts, to use on the other sheets. An account may be listed again for "
            "another group.",
        ),
        (
            "Unknown cells",
            "Type ? in the SAM itself. The cell is worked out from the accounts and constraints.",
        ),
    ]
