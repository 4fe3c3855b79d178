"""The list of what is assumed of the years to come, for a projection or an update of coefficients."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from sam.accounts.alignment import joined
from sam.accounts.economy import Economy, aliases
from sam.accounts.selection import Picker
from sam.errors import ReadError, SamError, SamWarning
from sam.files.formats import as_path, has_sheet, sheet_names
from sam.files.lists.entry_sheet import Cell, entry_sheets
from sam.files.lists.headed_list import Form, ListLine, find_header, read_lines
from sam.labels import among, loose_key, show, suggest
from sam.type_aliases import DecimalMark, FilePath
from sam.wording import listing

SHEET = "Assumptions"
_HEADINGS = ("Year", "What", "Row", "Column", "Value")
_FORM = Form(SHEET, _HEADINGS, _HEADINGS, strict=False, repeats=dict.fromkeys(_HEADINGS[:-1], -1))
# Each statement's argument in Python, and the labels that it takes. Shares may be written as percentages.
KINDS = {
    "coefficient": ("known", ("Row", "Column")),
    "at least": ("lower", ("Row", "Column")),
    "at most": ("upper", ("Row", "Column")),
    "value added share": ("value_added", ("Column",)),
    "output": ("output", ("Column",)),
    "row total": ("row_totals", ("Row",)),
    "column total": ("column_totals", ("Column",)),
    "value added": ("value_added", ("Column",)),
    "final demand": ("final_demand", ("Column",)),
    "price": ("prices", ("Row",)),
}
_SHARES = ("coefficient", "at least", "at most", "value added share")
Statements = dict[str, dict[int, dict[Any, float]]]


def read_assumptions(
    path: FilePath,
    table: Economy | pd.DataFrame | Mapping[int, Economy | pd.DataFrame],
    *,
    sheet: str | None = None,
    update_to: int | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
) -> dict[str, Any]:
    """Read what is assumed of later years, as keyword arguments for `project_coefficients`.

    The list has the headings Year, What, Row, Column and Value. Under What stands one of these:

    | What | labels | argument | for |
    | --- | --- | --- | --- |
    | coefficient | row and column | `known` | both |
    | output | column | `output` | both |
    | row total | row | `row_totals` | both |
    | column total | column | `column_totals` | both |
    | at least, at most | row and column | `lower`, `upper` | a projection |
    | value added share | column | `value_added` | a projection |
    | value added | column | `value_added` | an update |
    | final demand | column | `final_demand` | an update |
    | price | row | `prices` | an update |

    Parameters
    ----------
    path : str or path
        A workbook or a CSV file.
    table : InputOutput, SupplyUse, DataFrame or dict
        The table whose labels the list uses. Of a history by year, the last table is taken.
    sheet : str, optional
        By default the sheet named Assumptions, or else the one sheet that has those headings.
    update_to : int, optional
        Return this year's figures alone, as keyword arguments for `update_coefficients`.
    decimal : {".", ","}, optional
        The decimal mark of numbers stored as text.
    encoding : str, optional
        A text file's encoding, such as `"cp1251"`.

    Returns
    -------
    dict
        `{argument: {year: {label: value}}}`; or with `update_to`, `{argument: {label: value}}`.

    Examples
    --------
    >>> history = sam.read_series("island-years.xlsx")
    >>> assumed = sam.read_assumptions("island-years.xlsx", history)
    >>> assumed["known"]
    {2032: {('crops', 'goods'): 0.08}}
    >>> projected = sam.project_coefficients(history, 2032, **assumed)
    >>> round(float(projected.coefficients.loc["crops", "goods"]), 3)
    0.08
    """
    file, last = as_path(path), table[max(table)] if isinstance(table, Mapping) and table else table
    if not isinstance(last, Economy | pd.DataFrame):
        raise SamError(
            "Argument table takes an InputOutput, a SupplyUse or a DataFrame of coefficients, or a dict of "
            "them by year."
        )
    sheet = SHEET if sheet is None and has_sheet(file, SHEET) else sheet
    stated = read_statements(file, sheet, last, decimal, encoding)
    return projection_arguments(stated) if update_to is None else update_arguments(stated, update_to)


def projection_arguments(stated: Statements) -> dict[str, Any]:
    """For `project_coefficients`."""
    use = "an update of one table, chosen with --history (in Python, with update_to=)"
    return _arguments(stated, ("value added", "final demand", "price"), use)


def update_arguments(stated: Statements, year: int) -> dict[str, Any]:
    """For `update_coefficients`."""
    arguments = _arguments(
        stated, ("at least", "at most", "value added share"), "a projection from two tables or more"
    )
    own = {name: by_year[year] for name, by_year in arguments.items() if year in by_year}
    if "output" not in own or len(own) < 2:
        raise SamError(
            f"An update to {year} needs that year's outputs and totals. List them on a sheet, and name it "
            "with --assumptions (in Python, with sheet=). To project a trend instead, give the tables of "
            "more years."
        )
    if others := sorted({when for by_year in stated.values() for when in by_year} - {year}):
        message = f"An update uses only the lines for {year}. Those for {listing(others)} changed nothing."
        warnings.warn(message, SamWarning, stacklevel=3)
    return own


def _arguments(stated: Statements, barred: tuple[str, ...], use: str) -> Statements:
    if wrong := [kind for kind in barred if kind in stated]:
        raise SamError(
            f"The assumptions state {listing(wrong)}, which is only for {use}. Take those lines out."
        )
    return {KINDS[kind][0]: by_year for kind, by_year in stated.items()}


def has_assumptions(path: Path) -> bool:
    """Whether the file has the sheet. If not, a sheet with a name like it is warned of."""
    if has_sheet(path, SHEET):
        return True
    for name in filter(is_like_assumptions, sheet_names(path)):
        message = f"Sheet {name!r} was not read. If it lists assumptions, name it with --assumptions."
        warnings.warn(message, SamWarning, stacklevel=2)
    return False


def is_like_assumptions(sheet: str) -> bool:
    return "assum" in loose_key(sheet) or bool(suggest(sheet, [SHEET]))


def _pickers(table: Economy | pd.DataFrame) -> dict[str, Picker]:
    """For rows and columns, and for the kinds of statement that have other labels."""
    if isinstance(table, Economy):
        (rows, columns), names, demand = (
            table.use.axes,
            aliases(table),
            ("category", table.final_demand.columns),
        )
    else:
        (rows, columns), names, demand = table.axes, None, ("row", table.index)
    labels = {
        "Row": ("row", rows),
        "Column": ("column", columns),
        "price": ("row or column", joined(rows, columns[~among(columns, rows)])),
        "final demand": demand,
    }
    return {key: Picker(own, aliases=names, noun=noun) for key, (noun, own) in labels.items()}


def read_statements(
    path: Path,
    sheet: str | None,
    table: Economy | pd.DataFrame,
    decimal: DecimalMark | None,
    encoding: str | None,
) -> Statements:
    """Each kind's figures, by year and label."""
    pages, names = entry_sheets(path, sheet, decimal, encoding), _pickers(table)
    headed = [page for page in pages if find_header(page, _FORM, within=30) is not None]
    if len(headed) != 1:
        where = pages[0].grid.where if len(pages) == 1 else path.name
        raise ReadError(f"{where} must have one list of assumptions, with the headings {listing(_HEADINGS)}.")
    page = headed[0]
    page.warn_of_encoding()
    found: Statements = {}
    seen: dict[tuple[str, int, Any], Cell] = {}
    for line in read_lines(page, _FORM, _is_entry):
        kind, year, at = _kind(line), _year(line), line.cells["Value"]
        line.require("Value")
        remedy = "Enter a ratio, such as 1.05." if kind == "price" else "Enter an amount."
        value = page.figure(at)[0] if kind in _SHARES else page.amount(at, remedy)
        for key in _keys(line, kind, names):
            if (first := seen.setdefault((kind, year, key), at)) != at:
                raise page.fault(
                    at, f"{page.grid.address(*first)} states the same for {show(key)}. Keep one of them."
                )
            found.setdefault(kind, {}).setdefault(year, {})[key] = value
    return found


def _is_entry(line: ListLine) -> bool:
    """A line with nothing but a text in one cell is a note."""
    filled = [at for heading, at in line.cells.items() if line.has(heading)]
    return len(filled) > 1 or any(map(line.page.is_number, filled))


def _kind(line: ListLine) -> str:
    text = line.text("What")
    kind = next(
        (kind for kind in KINDS if loose_key(kind) == loose_key(text.replace("-", " ").rstrip("."))), None
    )
    if kind is None:
        raise line.fault(
            "What", f"{text!r} is nothing that can be stated{suggest(text, KINDS)}. Use {listing(KINDS, 12)}."
        )
    return kind


def _year(line: ListLine) -> int:
    text = line.text("Year").removesuffix(".0").removesuffix(",0")
    if not (len(text) == 4 and text.isdecimal()):
        raise line.fault("Year", f"{text!r} is not a year. Give each line its year, in four digits.")
    return int(text)


def _keys(line: ListLine, kind: str, names: dict[str, Picker]) -> list[Any]:
    """A label that one side needs may stand under either heading. A pattern stands for each match."""
    sides, filled = KINDS[kind][1], list(filter(line.has, ("Row", "Column")))
    if len(filled) != len(sides):
        wanted = "a row and a column" if len(sides) == 2 else f"one label, under {sides[0]}"
        raise line.fault("What", f"{kind} takes {wanted}. Mend this line.")
    picked: list[pd.Index] = []
    for side, under in zip(sides, filled, strict=True):
        picker = names.get(kind, names[side])
        picked.append(picker.labels[picker.pick(line.name(under), "")])
    if kind not in ("at least", "at most", "value added share", "price") and any(len(x) > 1 for x in picked):
        raise line.fault("Value", f"one {kind} is given for several labels. Give each its own line.")
    # A bound on a block stays one statement, so that a narrower one can override it.
    return list(picked[0]) if len(sides) == 1 else [tuple(x[0] if len(x) == 1 else tuple(x) for x in picked)]
