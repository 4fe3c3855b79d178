"""Read a series of tables: one sheet a year, one file a year, or years listed or stacked in one."""

import glob
import re
import warnings
from collections.abc import Callable, Collection, Iterable
from numbers import Integral
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar, overload

import pandas as pd

from sam.accounts.input_output import InputOutput
from sam.accounts.supply_use import SupplyUse
from sam.errors import ReadError, SamError, SamWarning
from sam.files.formats import as_path, sheet_names
from sam.files.read.input_output_tables import read_input_output, read_supply_use
from sam.files.read.opening import Opener, kept_open
from sam.files.read.projection_assumptions import is_like_assumptions
from sam.files.read.tables import read_table
from sam.type_aliases import DecimalMark, FilePath, Marks, RoleChoice, Where
from sam.wording import listing, quoted

T = TypeVar("T")
YEAR, YEAR_KEY = "{year}", "years"
FOUR_DIGITS = r"(?<!\d)(1[89]\d\d|2[01]\d\d)(?!\d)"
_REMEDY = (
    f"Name each sheet after its year, or put {YEAR} where the year stands in the file's or the sheet's name. "
    "On one sheet, give each line's year in a column headed Year."
)


class Place(NamedTuple):
    """Where a year's table is. It is `keyed` if the year has to be chosen there, among others."""

    file: Path
    sheet: str | None
    keyed: bool = False


@overload
def read_series(
    path: FilePath,
    *,
    sheet: str | None = ...,
    years: int | Iterable[int] | None = ...,
    make: None = ...,
    make_sheet: None = ...,
    coefficients: Literal[False] = ...,
    cells: str | None = ...,
    make_cells: str | None = ...,
    final_demand: str | None = ...,
    primary_inputs: str | None = ...,
    roles: RoleChoice = ...,
    decimal: DecimalMark | None = ...,
    encoding: str | None = ...,
    where: Where | None = ...,
    zero: Marks | None = ...,
) -> dict[int, InputOutput]: ...
@overload
def read_series(
    path: FilePath,
    *,
    sheet: str | None = ...,
    years: int | Iterable[int] | None = ...,
    make: FilePath,
    make_sheet: str | None = ...,
    coefficients: Literal[False] = ...,
    cells: str | None = ...,
    make_cells: str | None = ...,
    final_demand: str | None = ...,
    primary_inputs: str | None = ...,
    roles: RoleChoice = ...,
    decimal: DecimalMark | None = ...,
    encoding: str | None = ...,
    where: Where | None = ...,
    zero: Marks | None = ...,
) -> dict[int, SupplyUse]: ...
@overload
def read_series(
    path: FilePath,
    *,
    sheet: str | None = ...,
    years: int | Iterable[int] | None = ...,
    make: None = ...,
    make_sheet: None = ...,
    coefficients: Literal[True],
    cells: str | None = ...,
    make_cells: str | None = ...,
    final_demand: str | None = ...,
    primary_inputs: str | None = ...,
    roles: RoleChoice = ...,
    decimal: DecimalMark | None = ...,
    encoding: str | None = ...,
    where: Where | None = ...,
    zero: Marks | None = ...,
) -> dict[int, pd.DataFrame]: ...
def read_series(
    path: FilePath,
    *,
    sheet: str | None = None,
    years: int | Iterable[int] | None = None,
    make: FilePath | None = None,
    make_sheet: str | None = None,
    coefficients: bool = False,
    cells: str | None = None,
    make_cells: str | None = None,
    final_demand: str | None = None,
    primary_inputs: str | None = None,
    roles: RoleChoice = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    where: Where | None = None,
    zero: Marks | None = None,
) -> dict[int, InputOutput] | dict[int, SupplyUse] | dict[int, pd.DataFrame]:
    """Read the tables of several years, as a history for `project_coefficients` and `backtest`.

    A workbook has a sheet for each year, with the year in its name. For one file a year, write `{year}` where
    the year stands in the file's name. `{year}` may also stand in `sheet`, `make` and `make_sheet`. The
    years may instead be stacked on one sheet under a key column, or be a dimension of a file in long form.

    Parameters
    ----------
    path : str or path
        The symmetric tables; or with `make`, the use tables.
    sheet : str, optional
        The sheets' names, such as `"Use {year}"`. By default, every sheet with a year in its name.
    years : int or iterable of int, optional
        Read only these years. Each must have a table, but a `range` may have gaps.
    make : str or path, optional
        The file of the make or supply tables, which may be `path` again.
    make_sheet : str, optional
        Their sheets' names, such as `"Make {year}"`.
    coefficients : bool, default False
        Whether the sheets hold coefficients alone, and not whole tables.
    cells, make_cells, final_demand, primary_inputs : str, optional
        The ranges of those blocks' numbers in every year, where the search goes wrong. See `read_supply_use`.
    roles : "auto" or dict, optional
        What the rows and columns stand for, as for `read_input_output`.
    decimal : {".", ","}, optional
        The decimal mark of numbers stored as text.
    encoding : str, optional
        The encoding of text files, such as `"cp1251"`.
    where : dict, optional
        Which tables to read from a file that lists or stacks several for each year, such as `{"geo": "NL"}`.
    zero : str or list of str, optional
        Marks that stand for zero, such as `"."`.

    Returns
    -------
    dict
        Each year's `InputOutput`, in order of years. With `make` the tables are `SupplyUse`, and with
        `coefficients` they are DataFrames.

    Examples
    --------
    >>> history = sam.read_series("island-years.xlsx")
    >>> list(history)
    [2000, 2004, 2008, 2012, 2016, 2020, 2024]
    >>> list(sam.read_series("island-years.xlsx", years=range(2015, 2025)))
    [2016, 2020, 2024]
    """
    options: dict[str, Any] = {"cells": cells, "decimal": decimal, "encoding": encoding, "zero": zero}
    blocks: dict[str, Any] = {"final_demand": final_demand, "primary_inputs": primary_inputs, "roles": roles}
    if make is None and (make_sheet or make_cells):
        raise SamError("Arguments make_sheet and make_cells need make, the file of the make tables.")
    if coefficients and (given := [name for name, x in (blocks | {"make": make}).items() if x is not None]):
        raise SamError(f"Argument {given[0]} is for whole tables, not for coefficients=True. Leave one out.")
    wanted = [] if years is None else list(years) if isinstance(years, Iterable) else [years]
    if years is not None and not (wanted and all(isinstance(year, Integral) for year in wanted)):
        raise SamError(f"Argument years is {years!r}. Give whole numbers, such as [2016, 2020].")

    def read(year: int, place: Place) -> Any:
        file, name, keyed = place
        options["where"] = {**({YEAR_KEY: str(year)} if keyed else {}), **(where or {})}
        if coefficients:
            return read_table(file, sheet=name, **options)
        if make is None:
            return read_input_output(file, sheet=name, **options, **blocks)
        own: dict[str, Any] = {
            "sheet": name,
            "make_sheet": in_year(make_sheet, year),
            "make_cells": make_cells,
        }
        return read_supply_use(str(as_path(make)).replace(YEAR, str(year)), file, **own, **options, **blocks)

    with kept_open():
        places = find_years(as_path(path), sheet, encoding, where)
        if wanted:
            places = choose_years(
                places, wanted, () if isinstance(years, range) else wanted, "Argument years"
            )
        return read_by_year(places.items(), read)


def choose_years(
    places: dict[int, Place], wanted: Collection[int], required: Iterable[int], option: str
) -> dict[int, Place]:
    """The `wanted` years that have a table. It is an error if none has, or if a `required` one has not."""
    missing = [str(year) for year in required if year not in places]
    if missing or places.keys().isdisjoint(wanted):
        absent = listing(missing) or f"{min(wanted)}:{max(wanted)}"
        raise SamError(f"{option}: there is no table for {absent}. The years are {listing(places, 30)}.")
    return {year: place for year, place in places.items() if year in wanted}


def read_by_year(places: Iterable[tuple[int, Place]], read: Callable[[int, Place], T]) -> dict[int, T]:
    """Call `read(year, place)` for each. Messages name the year, and one that recurs is given once."""
    tables: dict[int, T] = {}
    warned: dict[str, tuple[str, list[int]]] = {}
    for year, place in places:
        with warnings.catch_warnings(record=True, action="always", category=SamWarning) as caught:
            try:
                tables[year] = read(year, place)
            except SamError as error:
                raise type(error)(f"For {year}: {error}") from None
        for text in (str(warning.message) for warning in caught):
            warned.setdefault(text.partition(":")[0], (text, []))[1].append(year)
    for text, (first, *others) in warned.values():
        more = f" The same goes for {listing(dict.fromkeys(others), 30)}." * bool(others)
        warnings.warn(f"For {first}: {text}{more}", SamWarning, stacklevel=3)
    return tables


def in_year(text: str | None, year: int) -> str | None:
    return None if text is None else text.replace(YEAR, str(year))


def find_years(file: Path, sheet: str | None, encoding: str | None, where: Where | None) -> dict[int, Place]:
    """Each year's file and sheet, in order. `{year}` in either name stands for the year."""
    if YEAR in file.name:
        names = (path.name for path in file.parent.glob(glob.escape(file.name).replace(YEAR, "*")))
        found = {
            year: Place(file.with_name(name), in_year(sheet, year))
            for year, name in _matching(file.name, names)
        }
        if not found:
            raise ReadError(
                f"No file is named like {file}, with a year of four digits. Check its name and folder."
            )
        return dict(sorted(found.items()))
    sheets = sheet_names(file)
    if sheet is None:
        tables = (name for name in sheets if not is_like_assumptions(name))
        dated = [(int(first[1]), name) for name in tables if (first := re.search(FOUR_DIGITS, name))]
    elif YEAR in sheet:
        dated = _matching(sheet, sheets)
    else:
        dated = [(int(year), sheet) for year in re.findall(FOUR_DIGITS, sheet)[:1]]
    # One sheet's name may give the first of many years that are stacked on it.
    if len(dated) <= 1 and YEAR not in (sheet or ""):
        inside = Opener(encoding, where, None).years(file, dated[0][1] if dated else sheet)
        if len(inside) > len(dated):
            return dict.fromkeys(inside, Place(file, dated[0][1] if dated else sheet, keyed=True))
    if not dated:
        own = f" Its sheets are {listing(map(repr, sheets), 12)}." if sheets else ""
        raise ReadError(f"No years were found in {file.name}.{own} {_REMEDY}")
    years = [year for year, _ in dated]
    if twice := [name for year, name in dated if years.count(year) > 1]:
        example = re.sub(FOUR_DIGITS, YEAR, twice[0])
        raise ReadError(
            f"{file.name} has several sheets for one year: {listing(map(repr, twice), 4)}. Say which hold "
            f"the tables, as in --sheet {quoted(example)} (in Python, with sheet=)."
        )
    return {year: Place(file, name) for year, name in sorted(dated)}


def _matching(pattern: str, names: Iterable[str]) -> list[tuple[int, str]]:
    wanted = re.compile(FOUR_DIGITS.join(map(re.escape, pattern.split(YEAR))), re.IGNORECASE)
    return [(int(found[1]), name) for name in names if (found := wanted.fullmatch(name))]
