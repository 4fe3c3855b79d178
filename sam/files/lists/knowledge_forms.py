"""The kinds of knowledge sheet: their names and headings, and how to find those on a sheet."""

import re

from sam.files.lists.entry_sheet import EntrySheet
from sam.files.lists.headed_list import NOTE, Form
from sam.labels import loose_key, suggest

_FIGURES = ("Value", "Total", "Standard error", "At least", "At most", "Weight", "Equals")


class KnowledgeForm(Form):
    """Its headings have synonyms, and neither plurals nor punctuation count."""

    def __init__(self, name: str, headings: tuple[str, ...], required: tuple[str, ...]) -> None:
        super().__init__(name, headings, required, _FIGURES)

    def heading_of(self, text: str) -> str | None:
        heading = _HEADINGS.get(_key(text), text)
        if heading in _REMARKS:
            return NOTE
        return super().heading_of("Equals" if heading == "Value" and self is CONSTRAINTS else heading)


FIXED = KnowledgeForm("Fixed cells", ("Row", "Column", "Value"), ("Row", "Column"))
TOTALS = KnowledgeForm("Account totals", ("Account", "Total", "Standard error"), ("Account", "Total"))
ERRORS = KnowledgeForm("Standard errors", ("Account", "Row", "Column", "Standard error"), ("Standard error",))
BOUNDS = KnowledgeForm("Bounds", ("Row", "Column", "At least", "At most"), ("Row", "Column"))
CONSTRAINTS = KnowledgeForm(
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
GROUPS = KnowledgeForm("Account groups", ("Account", "Group"), ("Account", "Group"))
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
    """Whether a sheet's name could be a form's name, mistyped or shortened."""
    words = {_key(word) for form in FORMS for word in form.name.split()} | {"knowledge"}
    alike = any(_key(word) in words for word in sheet.split()) or suggest(
        sheet, [form.name for form in FORMS]
    )
    return bool(alike)


def form_hinted(sheet: str) -> Form | None:
    """The form that a sheet shaped like the SAM may be meant as, going by its name."""
    words = set(map(_key, re.split(r"[\s_-]+", sheet)))
    return FIXED if "fixed" in words else ERRORS if words & {"error", "std"} else None


def find_any_header(page: EntrySheet) -> int | None:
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
