"""Roles as users type them, and the sheet on which a workbook lists them."""

from collections.abc import Mapping, Sequence
from typing import Any
from unicodedata import normalize

from sam.accounts.recognition.account_roles import ACCOUNT_ROLES
from sam.accounts.roles import AUTO, ROLES, SUPPLY, require_mapping, require_role
from sam.accounts.selection import Written
from sam.errors import LabelError
from sam.files.detect.input_output.blocks import Blocks
from sam.files.detect.input_output.line_words import OF_SUPPLY
from sam.files.formats.grid import Grid
from sam.files.lists import side_sheets
from sam.files.lists.entry_sheet import EntrySheet
from sam.files.lists.headed_list import Form, read_lines
from sam.labels import loose_key

HEADINGS = ("Label", "Role")
_FORM = Form("Roles", HEADINGS, HEADINGS, strict=False, repeats={"Label": 0})


def is_roles_sheet(grid: Grid) -> bool:
    return loose_key(grid.sheet or "") == loose_key(side_sheets.ROLES)


def spelt(role: str) -> str:
    """A role as it may be typed: `Value added`, `value_added`, `labor`."""
    plain = "-".join(normalize("NFKC", role).lower().rstrip(".").replace("_", " ").split()).replace(
        "labor", "labour"
    )
    return plain if plain in (*ROLES, *ACCOUNT_ROLES) else role


def read_roles(grid: Grid | None, given: Any) -> dict[str, Any]:
    """The roles on the sheet, if there is one. A role that is given replaces the sheet's lines for it."""
    roles: dict[str, Any] = {}
    for line in [] if grid is None else read_lines(EntrySheet(grid, None), _FORM, lambda x: x.has("Role")):
        require_role(name := spelt(line.text("Role")), line.place("Role"))
        roles.setdefault(name, []).append(line.name("Label"))
    return roles | written(given)


def written(given: Any) -> dict[str, Any]:
    return {
        role: names if role == AUTO else _written(names, f"Role {role}")
        for role, names in require_mapping(given).items()
    }


def _written(names: Any, place: str) -> Any:
    """Labels from a file are text, in which case and spaces don't count."""
    if isinstance(names, list | tuple | set):
        return [_written(name, place) for name in names]
    return Written(str(names), place) if isinstance(names, str | int) else names


def fitted(roles: Mapping[str, Any], *sheets: Blocks) -> dict[str, Any]:
    """A role given to a subtotal goes to the lines that it adds up. One given to unused supply lapses."""
    summands: dict[str, list[str]] = {}
    taken = set()
    for blocks in sheets:
        for edge, lines, (names, _) in zip(
            (blocks.rows, blocks.columns), (blocks.below, blocks.beside), blocks.outer, strict=True
        ):
            name_of, runs = dict(zip(lines, names, strict=True)), edge.summands()
            taken |= set(map(loose_key, names))
            for at, run in runs.items():
                for level in edge.levels:
                    summands.setdefault(edge.grid.key(at, level), [name_of[k] for k in run if k in name_of])
    # Lines of the supply table that the use table turned out not to include.
    unused = {
        edge.grid.key(at, level)
        for blocks in sheets[1:]
        for edge in (blocks.rows, blocks.columns)
        for at in edge.beyond * edge.makes
        for level in edge.levels
        if at in edge.lines("parts") and at not in (blocks.beside if edge.grid.turned else blocks.below)
    }
    sectors = {loose_key(name) for name in sheets[0].rows.names + sheets[0].columns.names}

    def expanded(names: Any) -> Any:
        if isinstance(names, list):
            return [x for x in map(expanded, names) if x != []]
        if not isinstance(names, Written) or (key := loose_key(names.text)) in taken:
            return names
        if key in sectors:
            raise LabelError(
                f"{names.place}: {names.text!r} was read as one of the sectors, which take no role. If it "
                "is not one, give the range of the flows without it, with --cells."
            )
        if parts := summands.get(key):
            return [Written(name, names.place) for name in parts]
        if key and (key in unused or key in summands):
            return []
        pieces = [Written(piece.strip(), names.place) for piece in names.text.split(",")]
        return (
            expanded(pieces)
            if len(pieces) > 1 and any(loose_key(x.text) in {*summands, *unused} for x in pieces)
            else names
        )

    def of_supply(names: Any) -> Any:
        if isinstance(names, list):
            return list(map(of_supply, names))
        if not isinstance(names, Written):
            return names
        return Written(",".join(renamed.get(loose_key(x), x) for x in names.text.split(",")), names.place)

    renamed = _of_supply(sheets)
    return {
        role: expanded(of_supply(names) if SUPPLY in ROLES.get(role, ()) else names)
        for role, names in roles.items()
    }


def _of_supply(sheets: Sequence[Blocks]) -> dict[str, str]:
    """The names of lines of supply by their numbers, which other lines may have too."""
    main, names = sheets[0], dict[str, str]()
    for own, _ in (pair for blocks in sheets[1:] for pair in blocks.outer):
        names |= {loose_key(x): name for name in own if (x := name.rpartition(" (")[0]) in sheets[1].reserved}
    rows = {
        main.rows.grid.key(at, k)
        for at in main.below
        for k in main.rows.levels
        if main.rows.role(at) in OF_SUPPLY
    }
    for at, name in zip(main.beside, main.outer[1][0], strict=True):
        keys = {main.columns.grid.key(at, k) for k in main.columns.levels} - rows
        names |= {key: name for key in keys if key.isdigit() and main.columns.role(at) in OF_SUPPLY}
    return names
