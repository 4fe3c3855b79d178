"""The kinds of knowledge sheet: their names and headings, and how to find those on a sheet."""

import re
from dataclasses import dataclass

from sam.errors import ReadError
from sam.files.lists.entry_sheet import EntrySheet
from sam.labels import loose_key, suggest
from sam.wording import listing


@dataclass(frozen=True)
class Form:
    """A sheet needs all of its `required` headings, and may have the other `headings` in any order."""

    name: str
    headings: tuple[str, ...]
    required: tuple[str, ...]


FIXED = Form("Fixed cells", ("Row", "Column", "Value"), ("Row", "Column"))
TOTALS = Form("Account totals", ("Account", "Total", "Standard error"), ("Account", "Total"))
ERRORS = Form("Standard errors", ("Account", "Row", "Column", "Standard error"), ("Standard error",))
BOUNDS = Form("Bounds", ("Row", "Column", "At least", "At most"), ("Row", "Column"))
CONSTRAINTS = Form(
    "Constraints",
    (
        "Name",
        "Row",
        "Column",
        "Weight",
        "Equals",
        "At least",
        "At most",
        "Of row",
        "Of column",
        "Standard error",
    ),
    ("Name", "Row", "Column"),
)
GROUPS = Form("Account groups", ("Account", "Group"), ("Account", "Group"))
FORMS = (FIXED, TOTALS, ERRORS, BOUNDS, CONSTRAINTS, GROUPS)

_REMARKS = ("Note", "Remark", "Source", "Comment", "Description", "Receipts", "Outlays")
_SYNONYMS = {
    "Standard error": ("Error", "Std", "SE", "Std error", "Reliability"),
    "At least": ("Lower", "Lower bound", "Min", "Minimum"),
    "At most": ("Upper", "Upper bound", "Max", "Maximum"),
    "Name": ("Constraint",),
    "Value": ("Fixed value",),
}


def _key(text: str) -> str:
    return re.sub(r"[_.:-]", "", loose_key(text)).removesuffix("s")


_HEADINGS = {_key(heading): heading for heading in (*_REMARKS, *(h for form in FORMS for h in form.headings))}
_HEADINGS |= {_key(other): heading for heading, others in _SYNONYMS.items() for other in others}


def form_named(sheet: str | None) -> Form | None:
    return next((form for form in FORMS if _key(form.name) == _key(sheet or "")), None)


def nearly_named(sheet: str) -> bool:
    """Whether a sheet's name could be a slip for a form's, or a short way to write it."""
    words = {_key(word) for form in FORMS for word in form.name.split()} | {"knowledge"}
    alike = any(_key(word) in words for word in sheet.split()) or suggest(
        sheet, [form.name for form in FORMS]
    )
    return bool(alike)


def form_hinted(sheet: str) -> Form | None:
    """The form that a sheet shaped like the SAM may be meant as, going by its name."""
    words = set(map(_key, re.split(r"[\s_-]+", sheet)))
    return FIXED if "fixed" in words else ERRORS if words & {"error", "std"} else None


def find_header(page: EntrySheet) -> int | None:
    """The first row with two headings of ours. On a sheet with a form's name, one may head remarks."""
    expected = form_named(page.grid.sheet) is not None
    for row in range(min(len(page.grid.rows), 30)):
        found = {_HEADINGS.get(_key(page.grid.label(row, column))) for column in page.filled(row)[:50]}
        own = found - {None, *_REMARKS}
        # A copy of the SAM may head its labels "Account" and "Description", but has many more columns.
        if len(own) >= 2 or (expected and own and None not in found and len(found) >= 2):
            return row
    return None


def form_headed(page: EntrySheet, header: int) -> Form:
    """The form that these headings fit best."""
    found = {_HEADINGS.get(_key(page.grid.label(header, column))) for column in page.filled(header)}
    return min(FORMS, key=lambda form: (len(found - set(form.headings)), len(set(form.required) - found)))


def columns_of(page: EntrySheet, header: int, form: Form) -> tuple[dict[str, int], set[int]]:
    """The column under each of the form's headings, and the columns of remarks."""
    columns: dict[str, int] = {}
    remarks = set()
    for column in page.filled(header):
        text = page.text((header, column))
        heading = _HEADINGS.get(_key(text))
        heading = "Equals" if heading == "Value" and form is CONSTRAINTS else heading
        if heading in _REMARKS or text.startswith("#"):
            remarks.add(column)
        elif heading is None or heading not in form.headings:
            raise page.fault(
                (header, column),
                f"{text!r} is not a heading for {form.name.lower()}{suggest(text, form.headings)}. Use "
                f"{listing(form.headings, 12)}, or Note for a column of your own.",
            )
        elif columns.setdefault(heading, column) != column:
            raise page.fault((header, column), f"there is a column {heading!r} already. Keep one of the two.")
    if missing := [heading for heading in form.required if heading not in columns]:
        raise ReadError(
            f"{page.grid.where}, row {page.grid.rows[header] + 1}: a list of {form.name.lower()} needs a "
            f"column headed {' and '.join(map(repr, missing))}. Add it."
        )
    return columns, remarks
