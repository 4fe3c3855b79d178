"""Read symmetric tables, and make and use tables, as their publishers lay them out."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.input_output import InputOutput
from sam.accounts.roles import AUTO
from sam.accounts.selection import Picker
from sam.accounts.source import Source
from sam.accounts.supply_use import SupplyUse
from sam.accounts.units import list_units
from sam.addresses import sheet_of
from sam.errors import ReadError, SamWarning
from sam.files.detect.input_output.block_reading import read_blocks
from sam.files.detect.input_output.blocks import Blocks
from sam.files.detect.input_output.import_matrix import find_imports
from sam.files.detect.input_output.unit_column import row_units
from sam.files.formats import has_sheet
from sam.files.lists.role_sheet import fitted, read_roles
from sam.files.read.opening import Opener
from sam.files.read.table_search import Place, search_pair, search_symmetric
from sam.files.read.workbooks import Workbooks
from sam.labels import loose_key
from sam.numerics.arrays import Floats
from sam.type_aliases import DecimalMark, FilePath, Marks, RoleChoice, Where


def read_input_output(
    path: FilePath,
    *,
    sheet: str | None = None,
    cells: str | None = None,
    final_demand: str | None = None,
    primary_inputs: str | None = None,
    imports: FilePath | None = None,
    imports_sheet: str | None = None,
    roles: RoleChoice = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    where: Where | None = None,
    zero: Marks | None = None,
) -> InputOutput:
    """Find and read a symmetric input-output table: its flows, final demand, primary inputs and outputs.

    The flows are the rows and columns that share labels, give or take a prefix. Totals are found by
    arithmetic.

    Parameters
    ----------
    path : str or path
        A workbook (xlsx, xlsm, xlsb, xls, ods), or a CSV or TSV file.
    sheet : str, optional
        The sheet's name. By default, every sheet is searched.
    cells : str, optional
        The range of the flows, such as `"C7:DC111"`, where the search goes wrong.
    final_demand, primary_inputs : str, optional
        The ranges of those blocks' numbers, where the search goes wrong. Each may be several ranges, with
        commas between; or another sheet or file, as in `"Demand"`, `"Demand!C6:H133"` or `"demand.csv"`.
    imports : str or path, optional
        The file of an import matrix.
    imports_sheet : str, optional
        Its sheet.
    roles : "auto" or dict, optional
        What the rows and columns stand for, such as `{"labour": "wages"}`; see `SupplyUse`. With `"auto"`
        they are recognised. A sheet named Roles, with the headings Label and Role, is read too.
    decimal : {".", ","}, optional
        The decimal mark of numbers stored as text.
    encoding : str, optional
        A text file's encoding, such as `"cp1251"`.
    where : dict, optional
        Which table to read from a file that lists or stacks several, such as `{"Year": 2014}`.
    zero : str or list of str, optional
        Marks that stand for zero, such as `"."`. A mark that the totals prove to be nil needs no mention.

    Returns
    -------
    InputOutput
        Its `sources` say what was found.

    Examples
    --------
    >>> table = sam.read_input_output("island-years.xlsx", sheet="2024", roles="auto")
    >>> list(table.sectors)
    ['crops', 'goods', 'buildings', 'services']
    >>> table.roles["labour"]
    ('wages',)
    """
    books = Workbooks(decimal, Opener(encoding, where, zero))
    file = Path(path)
    place = Place(file, sheet, cells, (primary_inputs, final_demand))
    found = books.settle(lambda: search_symmetric(books, place), lambda found: found.sheets)
    blocks, roles = found.blocks, read_roles(books.roles(file), roles)
    blocks.take_further(found.supply + _employment(blocks, found.spare, roles))
    given = _arguments(blocks, books, imports, imports_sheet, sheet)
    books.opener.finish()
    for name in ("descriptions", "column_descriptions"):
        given[name] = given[name] or books.descriptions(file)
    if found.supply:
        names = [
            name for name, at in zip(blocks.outer[0][0], blocks.below, strict=True) if at in found.supply
        ]
        given["other_supply"] = given["primary_inputs"].loc[names].T
        given |= {name: given[name].drop(index=names) for name in ("primary_inputs", "direct_inputs")}
    if found.output is not None:
        _add_imports_if_domestic(given, found.output)
    output = found.output
    if units := row_units(blocks.rows):
        given["unit"] = units
        # No row of outputs can confirm the rows' totals, so those are the outputs.
        if output is None and blocks.totals[1] is not None and not found.supply:
            output = blocks.rows.grid.values[blocks.rows.core, blocks.totals[1]]
    flows = given.pop("use")
    return InputOutput(flows, **given, output=output, roles=fitted(roles, blocks))


def read_supply_use(
    make: FilePath,
    use: FilePath,
    *,
    sheet: str | None = None,
    cells: str | None = None,
    make_sheet: str | None = None,
    make_cells: str | None = None,
    final_demand: str | None = None,
    primary_inputs: str | None = None,
    imports: FilePath | None = None,
    imports_sheet: str | None = None,
    roles: RoleChoice = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    where: Where | None = None,
    zero: Marks | None = None,
) -> SupplyUse:
    """Find and read a make or a supply table and its use table, in two files or in one.

    Commodities and industries are the rows and columns whose labels the two tables share.

    Parameters
    ----------
    make : str or path
        The workbook, CSV or TSV file of the make or supply table.
    use : str or path
        That of the use table, which may be the same file.
    sheet : str, optional
        The use table's sheet. A sheet of that name is also taken from the other files, if they have one.
    cells : str, optional
        The range of the use table's intermediate uses, where the search goes wrong.
    make_sheet, make_cells : str, optional
        The same for the make table.
    final_demand, primary_inputs : str, optional
        The ranges of those blocks' numbers, where the search goes wrong. Each may be several ranges, with
        commas between; or another sheet or file, as in `"Demand"`, `"Demand!C6:H133"` or `"demand.csv"`.
    imports : str or path, optional
        The file of an import matrix.
    imports_sheet : str, optional
        Its sheet.
    roles : "auto" or dict, optional
        What the rows and columns stand for, such as `{"labour": "wages"}`; see `SupplyUse`. With `"auto"`
        they are recognised. A sheet named Roles, with the headings Label and Role, is read too.
    decimal : {".", ","}, optional
        The decimal mark of numbers stored as text.
    encoding : str, optional
        A text file's encoding, such as `"cp1251"`.
    where : dict, optional
        Which table to read from a file that lists or stacks several, such as `{"Year": 2014}`.
    zero : str or list of str, optional
        Marks that stand for zero, such as `"."`. A mark that the totals prove to be nil needs no mention.

    Returns
    -------
    SupplyUse
        Its `sources` say what was found.

    Examples
    --------
    >>> tables = sam.read_supply_use("island.xlsx", "island.xlsx")
    >>> list(tables.industries)
    ['farming', 'factories', 'builders', 'offices']
    >>> float(tables.industry_output["farming"])
    200.0
    """
    files = Path(use), Path(make)
    one_file = files[0].resolve() == files[1].resolve()
    books = Workbooks(decimal, Opener(encoding, where, zero, paired=one_file))
    if make_sheet is None and not one_file:
        make_sheet = _namesake(files[1], sheet)
    places = (
        Place(files[0], sheet, cells, (primary_inputs, final_demand)),
        Place(files[1], make_sheet, make_cells),
    )
    found = books.settle(lambda: search_pair(books, *places), lambda found: found.sheets)
    blocks, roles = found.blocks, read_roles(books.roles(files[0]), roles)
    blocks.take_further(_employment(blocks, found.spare, roles))
    found.make.keep_apart(blocks)
    if not (blocks.beside or found.make.below or found.make.beside):
        blocks.warnings.append(
            f"No final demand, imports or margins were found with {blocks.rows.grid.where}. So its flows "
            "count as home-made and at basic prices, and nothing confirms that. If they are elsewhere, give "
            "the whole supply table with --make, and the sheet of final demand with --final-demand."
        )
    given = _arguments(blocks, books, imports, imports_sheet, sheet)
    books.opener.finish()
    made, source, unit = _read(found.make)
    if units := row_units(blocks.rows):
        message = (
            f"The use table's rows are in different units ({list_units(units)}), but make and use tables are "
            "added up as if in one. Use the tables in money, or a symmetric table, which may mix units."
        )
        warnings.warn(message, SamWarning, stacklevel=2)
    if unit and given["unit"] and loose_key(unit) != loose_key(given["unit"]):
        message = f"The use table is in {given['unit']}, and the make table in {unit}. Put both in one unit."
        warnings.warn(message, SamWarning, stacklevel=2)
    V, industries = made.T if found.as_supply else made, len(blocks.columns.core)
    _add_imports_if_domestic(given, V.to_numpy()[:industries].sum(axis=1))
    given["sources"].insert(1, source)
    given["column_descriptions"] = found.make.descriptions(found.as_supply) | given["column_descriptions"]
    return SupplyUse(
        V.iloc[:industries],
        given.pop("use"),
        **given,
        other_supply=V.iloc[industries:].T,
        roles=fitted(roles, blocks, found.make),
    )


def _namesake(file: Path, sheet: str | None) -> str | None:
    return str(sheet) if sheet is not None and has_sheet(file, str(sheet)) else None


def _employment(blocks: Blocks, spare: list[int], roles: Mapping[str, Any]) -> list[int]:
    """Rows below the outputs are no part of the table, unless they are employment.

    Of several that are named so, such as persons and hours, the first is recognised, or the total of others.
    """
    sums = [at for at, parts in blocks.rows.summands().items() if parts and set(parts) <= set(spare)]
    details = [at for at in blocks.rows.lines("details") if spare and at > min(spare)]
    spare = [*sums, *spare, *details]
    if not spare or "employment" not in roles:
        return [at for at in spare if roles.get(AUTO) and blocks.rows.role(at) == "employment"][:1]
    spare.sort()
    lines = blocks.below + spare
    names, texts = blocks.rows.name(lines, blocks.rows.names)
    picked = Picker(pd.Index(names), aliases=texts, noun="row").pick(roles["employment"], "Role employment")
    return [lines[k] for k in picked if lines[k] in spare]


def _read(blocks: Blocks) -> tuple[pd.DataFrame, Source, str | None]:
    read = read_blocks(blocks)
    for message in (*blocks.rows.grid.warnings, *blocks.warnings):
        warnings.warn(message[0].upper() + message[1:], SamWarning, stacklevel=4)
    return read


def _arguments(
    blocks: Blocks, books: Workbooks, imports: FilePath | None, imports_sheet: str | None, sheet: str | None
) -> dict[str, Any]:
    """What both kinds of table are made from."""
    frame, source, unit = _read(blocks)
    n, m = len(blocks.rows.core), len(blocks.columns.core)
    given: dict[str, Any] = {
        "use": frame.iloc[:n, :m],
        "final_demand": frame.iloc[:n, m:],
        "primary_inputs": frame.iloc[n:, :m],
        "direct_inputs": frame.iloc[n:, m:],
        "descriptions": blocks.descriptions(0),
        "column_descriptions": blocks.descriptions(1),
        "unit": unit,
        "sources": [source],
    }
    if imports is None and imports_sheet is not None:
        raise ReadError("A sheet of imports is named, but not its file. Give the file as imports.")
    if imports is not None:
        given["imports"], origin = _import_matrix(blocks, books, Path(imports), imports_sheet, sheet)
        given["sources"].append(origin)
    return given


def _add_imports_if_domestic(given: dict[str, Any], output: Floats) -> None:
    """Publishers pair an import matrix with the total use table, or with the domestic one."""
    if "imports" not in given or not len(given["primary_inputs"]):
        return
    M, use = given["imports"], given["use"]
    short = output - use.sum().to_numpy() - given["primary_inputs"].sum().to_numpy()
    if np.abs(short - M[use.columns].sum().to_numpy()).sum() < 0.1 * np.abs(short).sum():
        for name in ("use", "final_demand"):
            given[name] = given[name] + M.reindex(columns=given[name].columns, fill_value=0.0)
        source = given["sources"][0]
        note = (
            "The columns add up only with the import matrix, so this is domestic use, and the two were added."
        )
        given["sources"][0] = replace(source, notes=(*source.notes, note))


def _import_matrix(
    use: Blocks, books: Workbooks, file: Path, name: str | None, sheet: str | None
) -> tuple[pd.DataFrame, Source]:
    own = use.rows.grid

    def search() -> tuple[Blocks, list[str]]:
        named = name if name is not None or file.name == own.file else _namesake(file, sheet or own.sheet)
        sheets = books.sheets(file, named, None, imports=True)
        tried = [(one.grid, find_imports(use, one)) for one in sheets]
        found = [result for _, result in tried if not isinstance(result, str)]
        if name is None:
            flows = use.rows.values(use.rows.core)
            found = [x for x in found if not np.array_equal(x[0].rows.values(x[0].rows.core), flows)]
        if len(found) == 1 and (name is not None or len(sheets) == 1 or file.name != own.file):
            return found[0]
        if not tried:
            raise ReadError(
                f"{sheet_of(file.name, named)} holds no table. Give the sheet of the import matrix."
            )
        if len(tried) == 1 and isinstance(tried[0][1], str):
            raise ReadError(f"No import matrix was found in {tried[0][0].where}: {tried[0][1]}")
        raise ReadError(
            f"Say which sheet of {file.name} holds the import matrix, as in '{file.name}!SHEET' (in Python, "
            "with imports_sheet=)."
        )

    blocks, columns = books.settle(search, lambda found: [found[0]])
    frame, source, _ = _read(blocks)
    users = list(dict.fromkeys([*use.columns.names, *columns]))
    return frame.set_axis(columns, axis=1).reindex(use.rows.names, columns=users, fill_value=0.0), source
