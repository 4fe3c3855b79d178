"""Turn the lines of a knowledge sheet into statements."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from sam.accounts.selection import ALL, Written
from sam.balancing.knowledge import GRADES, Constraint, Entry, Knowledge, StandardError, Total
from sam.errors import ReadError, SamError
from sam.files.detect.table.anchors import MOST_LEVELS
from sam.files.detect.total_words import says_only_total
from sam.files.formats.numbers import CellKind
from sam.files.lists import knowledge_forms
from sam.files.lists.entry_sheet import Cell, EntrySheet
from sam.files.lists.headed_list import Form, ListLine, read_lines
from sam.labels import loose_key


class KnowledgeLine(ListLine):
    def name(self, heading: str, *, one: bool = False) -> Written:
        if not self.has(heading):
            choices = "an account" if one else f"an account or a group, or {ALL} for all"
            raise self.fault(
                heading, f"{heading} is empty. Enter {choices}. To make a line a remark, start it with '# '."
            )
        return super().name(heading)

    def block(self) -> tuple[Written, Written]:
        return self.name("Row"), self.name("Column")

    def amount(self, heading: str) -> float | None:
        return self.page.amount(self.cells[heading]) if self.has(heading) else None

    def spread(self) -> StandardError | None:
        if not self.has("Standard error"):
            return None
        page, at = self.page, self.cells["Standard error"]
        try:
            return StandardError.of(
                StandardError(*page.figure(at)) if page.is_number(at) else page.text(at), page.place(at)
            )
        except SamError as error:
            raise ReadError(str(error)) from None


def read_list(page: EntrySheet, header: int, form: Form) -> Knowledge:
    def is_entry(line: ListLine) -> bool:
        filled = sorted([*(line.cells[x] for x in line.filled), *line.strays])
        if not filled or _is_remark(page.text(filled[0]), len(filled)):
            return False
        return not (form is knowledge_forms.TOTALS and says_only_total(line.text("Account")))

    return _READERS[form]([KnowledgeLine(page, x.cells) for x in read_lines(page, form, is_entry, header)])


def _is_remark(text: str, cells: int) -> bool:
    return text.startswith("# ") or (cells == 1 and bool(re.match(r"(?i)(?:source|note)s?: ", text)))


def _label_lines(page: EntrySheet, header: int) -> tuple[int, int]:
    """The row and the column of labels. Of several levels, they are those that have most labels in common."""
    grid, rows = page.grid, range(header, len(page.grid.rows))
    side = min(column for row in rows for column in page.filled(row))

    def words(cells: Iterable[Cell]) -> set[str]:
        return {grid.key(*at) for at in cells if grid.kinds[at] == CellKind.TEXT and not page.is_number(at)}

    across = {row: words((row, column) for column in page.filled(row)) for row in rows[:MOST_LEVELS]}
    down = {
        column: words((row, column) for row in rows[1:])
        for column in range(side, len(grid.columns))[:MOST_LEVELS]
    }
    shared, *best = max((len(across[i] & down[j] - set(GRADES)), -i, -j) for i in across for j in down)
    return (-best[0], -best[1]) if 2 * shared > len(across[-best[0]]) > 2 else (header, side)


def read_matrix(page: EntrySheet, form: Form) -> Knowledge:
    """A sheet shaped like the SAM, with labels above and to the left. An empty cell states nothing."""
    rows = range(len(page.grid.rows))
    header = next((row for row in rows if len(page.filled(row)) > 1), None)
    if form not in (knowledge_forms.FIXED, knowledge_forms.ERRORS) or header is None:
        raise ReadError(
            f"{page.grid.where} has no row of headings. Add one ({', '.join(form.headings)}), or rename the "
            "sheet if it is not meant for balancing."
        )
    header, side = _label_lines(page, header)
    lines = [
        KnowledgeLine(
            page, {"Row": (row, side), "Column": (header, column), form.headings[-1]: (row, column)}
        )
        for row in rows[header + 1 :]
        for column in page.filled(row)
        if column > side and not any(says_only_total(page.text(at)) for at in ((row, side), (header, column)))
    ]
    page.settle_mark(line.cells[form.headings[-1]] for line in lines)
    return _READERS[form](lines)


def _fixed(lines: Sequence[KnowledgeLine]) -> Knowledge:
    return Knowledge(
        fixed=tuple(Entry(*line.block(), line.amount("Value"), line.place("Value")) for line in lines)
    )


def _totals(lines: Sequence[KnowledgeLine]) -> Knowledge:
    totals = []
    for line in lines:
        if (value := line.amount("Total")) is not None:
            totals.append(Total(line.name("Account", one=True), value, line.spread(), line.place("Total")))
        elif line.has("Standard error"):
            raise line.fault(
                "Total", "there is a standard error but no total. Enter the total, or clear both."
            )
    return Knowledge(totals=tuple(totals))


def _errors(lines: Sequence[KnowledgeLine]) -> Knowledge:
    entries = []
    for line in lines:
        if (spread := line.spread()) is None:
            raise line.fault("Standard error", "the standard error is missing. Enter it, or clear the line.")
        if line.has("Account") and line.has("Row", "Column"):
            raise line.fault("Account", "give either an account, or a row and a column, but not both.")
        blocks: list[tuple[Written | str, Written | str]] = (
            [(line.name("Account"), ALL), (ALL, line.name("Account"))]
            if line.has("Account")
            else [line.block()]
        )
        entries += [Entry(*block, spread, line.place("Standard error")) for block in blocks]
    return Knowledge(errors=tuple(entries))


def _bounds(lines: Sequence[KnowledgeLine]) -> Knowledge:
    for line in lines:
        if not line.has("At least", "At most"):
            raise line.fault("At least", "there is no bound. Enter one or both, or clear the line.")
    lower, upper = (
        tuple(Entry(*line.block(), line.amount(h), line.place(h)) for line in lines if line.has(h))
        for h in ("At least", "At most")
    )
    return Knowledge(lower=lower, upper=upper)


def _constraints(lines: Sequence[KnowledgeLine]) -> Knowledge:
    """Lines with the same name, or with none, add further blocks to one constraint."""
    named: dict[str, list[KnowledgeLine]] = {}
    key, last = "", -2
    for line in lines:
        row = line.page.grid.rows[line.row]
        if not (line.has("Name") or row == last + 1):
            raise line.fault(
                "Name",
                "this line has no name, and does not come straight after another. Enter the name of its "
                "constraint.",
            )
        key = loose_key(line.name("Name").text) if line.has("Name") else key
        named.setdefault(key, []).append(line)
        last = row
    return Knowledge(constraints=tuple(map(_constraint, named.values())))


def _constraint(lines: list[KnowledgeLine]) -> Constraint:
    name = lines[0].name("Name").text
    cells = {
        line.block(): line.page.figure(line.cells["Weight"])[0] if line.has("Weight") else 1.0
        for line in lines
        if line.has("Row", "Column", "Weight") or not line.has("Of row", "Of column")
    }
    base = [
        (line.name("Of row"), line.name("Of column")) for line in lines if line.has("Of row", "Of column")
    ]

    def only(heading: str) -> KnowledgeLine | None:
        stating = [line for line in lines if line.has(heading)]
        if len(stating) > 1:
            raise stating[1].fault(
                heading,
                f"constraint {name!r} has that on an earlier line. State it once, or give this line a name "
                "of its own.",
            )
        return stating[0] if stating else None

    limits, places = {}, []
    for heading, keyword in (("Equals", "equals"), ("At least", "lower"), ("At most", "upper")):
        if line := only(heading):
            at, remedy = line.cells[heading], "Enter an amount, or say of what under Of row and Of column."
            limits[keyword] = line.page.figure(at)[0] if base else line.page.amount(at, remedy)
            places.append(line.place(heading))
    place, soft = places[0] if places else lines[0].place("Equals"), only("Standard error")
    try:
        constraint = Constraint(name, cells, of=base or None, place=place, **limits)
    except SamError as error:
        raise ReadError(str(error)) from None
    return replace(constraint, std=soft.spread() if soft else None)


def _groups(lines: Sequence[KnowledgeLine]) -> Knowledge:
    return Knowledge(
        groups=tuple((line.name("Account"), line.name("Group").text) for line in lines if line.has("Group"))
    )


_READERS: dict[Form, Callable[[Sequence[KnowledgeLine]], Knowledge]] = {
    knowledge_forms.FIXED: _fixed,
    knowledge_forms.TOTALS: _totals,
    knowledge_forms.ERRORS: _errors,
    knowledge_forms.BOUNDS: _bounds,
    knowledge_forms.CONSTRAINTS: _constraints,
    knowledge_forms.GROUPS: _groups,
}
