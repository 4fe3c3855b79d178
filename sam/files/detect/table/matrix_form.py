"""Make a table in matrix form out of its outline."""

import numpy as np

from sam.addresses import Range
from sam.files.detect.table.account_pairing import Pair, Pairing, account_gaps, pair_lines
from sam.files.detect.table.found import FoundTable, Rank
from sam.files.detect.table.naming import Levels, Names, name_accounts, name_side, repeated_label
from sam.files.detect.table.sides import Side, TableLine
from sam.files.detect.table.targets import offer_targets, separate_targets
from sam.files.detect.table.total_lines import separate_sums
from sam.files.formats.numbers import CellKind
from sam.labels import is_code_of, loose_key
from sam.wording import count, listing

_OUTSIDE = "figures outside the range"


def assemble(rows: Side, columns: Side, *, square: bool, given: bool) -> FoundTable | None:
    """`square` asks for a SAM; `given` says that the user named the range."""
    recurs = 2 * sum(line.matched for line in rows.core) > max(len(rows.core), len(columns.core))
    if square:
        separate_targets(rows, columns)
    warnings = separate_sums(rows, columns, square=square or recurs, given=given)
    for side in (rows, columns):
        side.total = side.total or side.target
    if given:
        for side in (rows, columns):
            end = side.total.at if side.total else 0
            side.set_aside([x for x in side.lines if x.optional and x.valued and x.at < end], _OUTSIDE)
            side.lines = side.core
    if not rows.core or not columns.core:
        return None
    notes = [
        _label_bare(*sides, square) for sides in ((rows, columns), (columns, rows)) if not sides[0].levels
    ]
    found = _square(rows, columns, given) if square else _rectangular(rows, columns)
    if found:
        found.warnings[:0] = warnings
        found.aside = [*_aside(rows), *_aside(columns)]
        found.notes += notes + offer_targets(rows, columns)
        if max(len(rows.levels), len(columns.levels)) > 1:
            lines = [side.grid.T.line_name(level) for side in (rows, columns) for level in side.levels]
            found.notes.append(f"Labels were read from {listing(lines, 16)}.")
    return found


def _label_bare(side: Side, other: Side, square: bool) -> str:
    """Lines without labels come numbered. In a SAM they are better named after the other side's."""
    own, others = ("columns", "rows") if side.grid.turned else ("rows", "columns")
    if not (square and other.levels and len(side.lines) == len(other.lines)):
        return f"The {own} have no labels, so they were numbered from 1."
    for line, partner in zip(side.lines, other.lines, strict=True):
        line.label, line.key = partner.label, partner.key
        line.matched = partner.matched = True
    return f"The {own} have no labels, so they were given those of the {others}, in order."


def _found(
    rows: Side, columns: Side, down: dict[str, TableLine | None], across: dict[str, TableLine | None]
) -> FoundTable | None:
    at_rows, at_columns = (
        np.array([line.at if line else -1 for line in lines.values()], dtype=np.intp)
        for lines in (down, across)
    )
    if not (at_rows >= 0).any() or not (at_columns >= 0).any():
        return None
    ends = [
        [
            *at[at >= 0].tolist(),
            *other.levels,
            *(line.at for line, reason in side.aside if reason in ("totals", "targets", "checks")),
        ]
        for side, other, at in ((rows, columns, at_rows), (columns, rows, at_columns))
    ]
    region = Range(min(ends[0]), min(ends[1]), max(ends[0]), max(ends[1]))
    found = FoundTable(
        rows.grid, "matrix", region, list(down), list(across), at_rows[:, None], at_columns[None, :]
    )
    found.header = columns.primary
    if columns.total:
        found.row_totals = {name: (line.at, columns.total.at) for name, line in down.items() if line}
    if rows.total:
        found.column_totals = {name: (rows.total.at, line.at) for name, line in across.items() if line}
    if columns.target:
        found.row_targets = {name: (line.at, columns.target.at) for name, line in down.items() if line}
    if rows.target:
        found.column_targets = {name: (rows.target.at, line.at) for name, line in across.items() if line}
    return found


def _aside(side: Side) -> list[str]:
    reasons: dict[str, list[str]] = {}
    for line, reason in sorted(side.aside, key=lambda entry: entry[0].at):
        if reason in ("totals", "targets", "subtotals", "checks", "headings", _OUTSIDE):
            reasons.setdefault(reason, []).append(side.name(line))
    return [f"{reason} in {listing(names, 6)}" for reason, names in reasons.items()]


def _for_lines(levels: Levels, labels: list[str] | None, lines: list[TableLine | None]) -> list[str] | None:
    if labels is None:
        return None
    by_line = dict(zip(levels.lines, labels, strict=True))
    return [by_line[line] if line else "" for line in lines]


def _unlabelled(side: Side, lines: list[TableLine]) -> str | None:
    if not lines:
        return None
    place = side.grid.address(lines[0].at, side.primary or 0)
    return f"{side.name(lines[0])} has numbers but no label. Put its label in {place}, or delete it."


def _rectangular(rows: Side, columns: Side) -> FoundTable | None:
    _settle_edges(rows, columns)
    _settle_edges(columns, rows)
    down, across = Levels(rows), Levels(columns)
    row_names, column_names = name_accounts(down, across)
    if not (row_names.unique and column_names.unique):
        row_names, column_names = name_side(down), name_side(across)
    kept, faults = [], []
    for side, other, levels, names in (
        (rows, columns, down, row_names),
        (columns, rows, across, column_names),
    ):
        faults += [repeated_label(levels, names), _unlabelled(side, [x for x in side.lines if not x.label])]
        headings = _headings(levels, names, other)
        side.set_aside(headings, "headings")
        named = zip(names.labels, levels.lines, strict=True)
        kept.append({name: line for name, line in named if line not in headings})
    found = _found(rows, columns, dict(kept[0]), dict(kept[1]))
    if found:
        found.descriptions = _for_lines(down, down.descriptions(row_names), list(kept[0].values()))
        found.groups = _for_lines(down, down.groups(row_names), list(kept[0].values()))
        found.column_descriptions = _for_lines(
            across, across.descriptions(column_names), list(kept[1].values())
        )
        found.fault = next(filter(None, faults), None)
    return found


def _headings(levels: Levels, names: Names, other: Side) -> list[TableLine]:
    """A label with no numbers is an empty line, unless it has a level of its own or the table no blanks."""
    cells = np.ix_(*([line.at for line in lines if line.valued] for lines in (levels.lines, other.lines)))
    filled = levels.side.grid.kinds[cells] != CellKind.BLANK
    zeros_written = filled.size > 100 and filled.mean() > 0.9
    own = levels.own[names.used[-1]] if names.used else names.labels
    return [
        line
        for line, label in zip(levels.lines, own, strict=True)
        if not line.valued and (not label or (zeros_written and not line.matched))
    ]


def _settle_edges(side: Side, other: Side) -> None:
    """With no partner to go by, a labelled line belongs if it adjoins the table and is not a note."""
    core = side.core
    longest = max(len(line.label) for line in core)
    for line in side.lines:
        if line.optional and line.at < core[0].at:
            line.optional = not (line.label and line.valued)
        elif line.optional:
            remarks = side.grid.kinds[line.at, [x.at for x in other.core]].any()
            note = not line.valued and (
                remarks or line.gap or len(line.label) > 1.5 * longest + 3 or ":" in line.label
            )
            if (
                not line.label
                or note
                or line.gap > 1
                or side.total
                or (line.gap and line.key in {x.key for x in core})
            ):
                break
            line.optional = False
    side.set_aside([line for line in side.lines if line.optional], "")


def _square(rows: Side, columns: Side, given: bool) -> FoundTable | None:
    down, across = Levels(rows), Levels(columns)
    row_names, column_names = name_accounts(down, across)
    fault = repeated_label(down, row_names) or repeated_label(across, column_names)
    if fault:
        found = _found(rows, columns, _numbered(rows), _numbered(columns))
        if found:
            recurring = min(np.mean([line.matched for line in side.core]) for side in (rows, columns))
            found.fault, found.rank = fault, Rank.FITS if recurring >= 0.6 else Rank.UNFIT
        return found
    names = dict(zip(down.lines + across.lines, row_names.labels + column_names.labels, strict=True))
    pairing = pair_lines(rows, columns, names, given)
    accounts = _in_order(pairing.accounts)
    labels = [_account_name(rows, pair, names) for pair in accounts]
    row_lines, column_lines = [row for row, _ in accounts], [column for _, column in accounts]
    found = _found(
        rows, columns, dict(zip(labels, row_lines, strict=True)), dict(zip(labels, column_lines, strict=True))
    )
    if found is None or len(found.rows) < len(labels):
        return None
    renamed = set(pairing.renamed)
    in_file = sorted(
        zip(labels, accounts, strict=True), key=lambda item: item[1][1].at if item[1][1] else np.inf
    )
    found.headings = {
        name: (names[pair[1]] if pair[1] and pair in renamed else "") or name for name, pair in in_file
    }
    found.descriptions = _for_lines(down, down.descriptions(row_names), row_lines) or _for_lines(
        across, across.descriptions(column_names), column_lines
    )
    found.groups = _for_lines(down, down.groups(row_names), row_lines) or _for_lines(
        across, across.groups(column_names), column_lines
    )
    if len(row_names.used) > 1:
        found.notes.append(
            f"No one level of labels is unique, so the levels were joined, as in {labels[0]!r}."
        )
    _explain(found, rows, columns, pairing, names)
    _judge(found, rows, columns, pairing, given)
    return found


def _numbered(side: Side) -> dict[str, TableLine | None]:
    return {str(k): line for k, line in enumerate(side.core)}


def _in_order(accounts: list[Pair]) -> list[Pair]:
    """The order of the rows. An account without one follows the account of the column before its own."""
    place: dict[Pair, tuple[int, int]] = {(row, column): (row.at, 0) for row, column in accounts if row}
    previous = -1
    for at, row, column in sorted((column.at, row, column) for row, column in accounts if column):
        previous = row.at if row else previous
        place.setdefault((row, column), (previous, at))
    return sorted(accounts, key=place.__getitem__)


def _account_name(rows: Side, pair: Pair, names: dict[TableLine, str]) -> str:
    """The row's label, unless it is a code that has lost its zeros and the column's has kept them."""
    row, column = (names[line] if line else "" for line in pair)
    as_number = (
        pair[0] and rows.primary is not None and rows.grid.kinds[pair[0].at, rows.primary] == CellKind.NUMBER
    )
    return (
        column
        if not row or (as_number and len(column) > len(row) and loose_key(row) == loose_key(column))
        else row
    )


def _explain(
    found: FoundTable, rows: Side, columns: Side, pairing: Pairing, names: dict[TableLine, str]
) -> None:
    def both(pairs: list[Pair]) -> list[str]:
        return [f"{names[r]!r} / {names[c]!r}" for r, c in pairs if r and c and names[r] != names[c]]

    if spelt := both(pairing.shared):
        found.notes.append(
            f"Spelt differently as row and as column, and taken for one account: {listing(spelt, 5)}."
        )
    if renamed := both(pairing.renamed):
        labelled = all(names[line] for pair in pairing.renamed for line in pair if line)
        sure = labelled and _mostly_labelled_alike(pairing) and not pairing.unproven
        report = found.notes if sure else found.warnings
        report.append(
            f"Named differently as row and as column, and paired by position: {listing(renamed, 5)}."
        )
    for axis, (side, missing) in enumerate(((rows, "column"), (columns, "row"))):
        if lone := [side.name(line) for pair in pairing.lone if (line := pair[axis])]:
            found.warnings.append(
                f"The file has no {missing} for {listing(lone, 5)}. Each was given an empty one."
            )
        found.warnings += [
            f"{side.name(line)} has numbers and touches the table, but is no account, total or check. "
            "It was left out; if it belongs, label its row and its column alike."
            for line in pairing.strays[axis]
        ]


def _mostly_labelled_alike(pairing: Pairing) -> bool:
    """Whether position alone pairs only a few accounts."""
    labels = [(row.label, column.label) for row, column in pairing.renamed if row and column]
    unlike = sum(not is_code_of(*sorted(pair, key=len)) for pair in labels)
    return unlike <= max(min(3, len(pairing.shared)), len(pairing.accounts) // 4)


def _judge(found: FoundTable, rows: Side, columns: Side, pairing: Pairing, given: bool) -> None:
    """Decide whether this is a SAM at all, and name any fault in it."""
    lone_rows, lone_columns = [r for r, _ in pairing.lone if r], [c for _, c in pairing.lone if c]
    found.fault = _unlabelled(rows, [x for x in lone_rows if not x.label]) or _unlabelled(
        columns, [x for x in lone_columns if not x.label]
    )
    stray_rows, stray_columns = pairing.strays
    if blank := [r for r, c in pairing.renamed if r and c and not r.label and not c.label]:
        found.fault = _unlabelled(rows, blank)
    if len(pairing.lone) > max(1, len(pairing.accounts) // 4) or (pairing.lone and len(pairing.shared) < 2):
        size = len(pairing.shared) + len(pairing.renamed)
        # Lines that only their position paired are no accounts either, in a table that is no SAM.
        odd = pairing.renamed + pairing.lone
        alone = [side.name(line) for k, side in enumerate((rows, columns)) for x in odd if (line := x[k])]
        unpaired = f" These have no partner: {listing(alone, 8)}." if pairing.shared else ""
        found.rank = Rank.UNFIT
        found.fault = (
            f"the table in {found.cells} has {count(size + len(lone_rows), 'row')} and "
            f"{count(size + len(lone_columns), 'column')}, with {count(len(pairing.shared), 'label')} in "
            f"common.{unpaired} A SAM has a row and a column for each account. Give its range with --cells. "
            "A use table goes to sam multipliers with --make, and any other to sam ras or sam.read_table."
        )
    elif pairing.lone and (lone_rows or stray_rows) and (lone_columns or stray_columns):
        lone_rows, lone_columns = lone_rows + stray_rows, lone_columns + stray_columns
        found.fault = found.fault or (
            f"{listing(map(rows.name, lone_rows), 5)} and {listing(map(columns.name, lone_columns), 5)} "
            "have no partner with the same label or in the same position. Label each account's row and "
            "column alike, and give an account that lacks one an empty row or column."
        )
    elif not given and not _mostly_labelled_alike(pairing):
        gaps, gross = (x[len(pairing.shared) :] for x in account_gaps(rows, pairing.accounts))
        if (
            len(pairing.accounts) < 2
            or not gross.any()
            or np.median(np.abs(gaps[gross > 0]) / gross[gross > 0]) > 0.05
        ):
            found.rank = Rank.UNFIT
            found.fault = (
                f"the table in {found.cells} is square, but its rows and columns neither share labels nor "
                f"come near to balancing. If it is a SAM, give --cells {found.cells} to pair them by "
                "position."
            )
        elif len(pairing.accounts) < 4:
            found.rank = Rank.SECONDARY
