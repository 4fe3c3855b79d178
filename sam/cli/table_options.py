"""The flags that say where input-output tables are, and the reading that they ask for."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import sam
from sam.cli.inputs import Input
from sam.cli.options import option, switch
from sam.cli.wrong_kind import explained
from sam.errors import GapWarning

if TYPE_CHECKING:
    from sam.accounts.economy import Economy

_Imports = Annotated[str | None, option("SOURCE", "An import matrix.")]
_ROLES = (
    "Override what is recognised; repeat for each role. Rows: labour, surplus, depreciation, taxes, "
    "value-added, product-taxes, imports, other, employment. Columns: households, non-profits, "
    "government, investment, consumer-capital, government-capital, stocks, exports, imports, margins, "
    "product-taxes. In a SAM also activities, commodities, sectors, enterprises, direct-taxes, world."
)


@dataclass(frozen=True, kw_only=True)
class _Blocks(Input):
    make: Annotated[
        str | None, option("SOURCE", "The make or supply table. The file is then the use table.")
    ] = None
    make_cells: Annotated[str | None, option("RANGE", "The range of the make table's numbers.")] = None
    final_demand: Annotated[
        str | None, option("RANGE", "The range, sheet or file of final demand, if it is not found.")
    ] = None
    primary_inputs: Annotated[str | None, option("RANGE", "The same for the primary inputs.")] = None
    roles: Annotated[list[str] | None, option("ROLE=LABELS", _ROLES, "--role")] = None

    @property
    def _imports(self) -> str | None:
        return getattr(self, "imports", None)

    @property
    def placed(self) -> bool:
        """Whether a flag says where the blocks of an input-output table are."""
        return any((self.make, self.make_cells, self.final_demand, self.primary_inputs, self._imports))

    def files(self, *others: str | None) -> list[Path]:
        return super().files(self.make, self._imports, self.final_demand, self.primary_inputs, *others)

    def read_any(self, auto: bool | str, *, expect_sam: bool) -> "Economy | sam.SAM":
        from sam.files.read.any_table import read_any

        if self.placed:
            return self.read_tables(auto)
        with explained(self.file, self.options):
            return read_any(
                self.file, self.options, {"auto": auto} | parse_roles(self.roles), expect_sam=expect_sam
            )

    def read_tables(self, auto: bool | str = False) -> "Economy":
        """`auto` says which roles to recognise, as explained at `sam.accounts.roles.AUTO`."""
        imports, imports_sheet = self.locate(self._imports) if self._imports else (None, None)
        options: dict[str, Any] = self.options | {
            "final_demand": self.final_demand,
            "primary_inputs": self.primary_inputs,
            "imports": imports,
            "imports_sheet": imports_sheet,
            "roles": {"auto": auto} | parse_roles(self.roles),
        }
        if self.make is None:
            if self.make_cells:
                raise sam.SamError("--make-cells needs --make, to say which sheet the range is on.")
            with explained(self.file, options):
                return sam.read_input_output(self.file, **options)
        make, make_sheet = self.locate(self.make)
        with explained(self.file, options, (make, make_sheet)):
            return sam.read_supply_use(
                make, self.file, make_sheet=make_sheet, make_cells=self.make_cells, **options
            )


@dataclass(frozen=True, kw_only=True)
class DraftInput(_Blocks):
    """For the commands whose subject is the gaps."""

    imports: _Imports = None

    def read_draft(self) -> "Economy | sam.SAM":
        from sam.files.read.drafts import read_draft

        with warnings.catch_warnings(action="ignore", category=GapWarning):
            if self.placed or self.roles:
                return self._read_placed()
            with explained(self.file, self.options):
                return read_draft(self.file, self.options, {"auto": True})

    def _read_placed(self) -> "Economy":
        try:
            return self.read_tables(True)
        except sam.ReadError as error:
            if error.holds != "sam" or self.placed:
                raise
            raise sam.SamError(f"{error} To take it as a SAM here, leave out --role.") from None


@dataclass(frozen=True, kw_only=True)
class TablesInput(_Blocks):
    balance: Annotated[bool, switch("--balance", "Balance the tables first, by cross-entropy.")] = False

    def balanced(self, table: Any) -> tuple[Any, list[str]]:
        """The table to work on, and what was done to it."""
        if not self.balance:
            return table, []
        result = sam.balance(table)
        return result.table, [result.summary]


@dataclass(frozen=True, kw_only=True)
class TablesWithImports(TablesInput):
    imports: _Imports = None


def taken_apart(table: "Economy | sam.SAM") -> Any:
    """Make and use tables, if the file sets them in one square."""
    if isinstance(table, sam.SAM):
        return table
    from sam.accounts.one_square import sorted_square

    return sorted_square(table)[0] or table


def parse_roles(texts: list[str] | None) -> dict[str, Any]:
    from sam.files.lists.role_sheet import spelt

    roles: dict[str, Any] = {}
    for text in texts or ():
        if text.strip().lower() == "auto":
            roles["auto"] = True
            continue
        role, _, labels = text.partition("=")
        if not labels.strip():
            raise sam.SamError(f"--role {text}: give a role and its labels, as in --role labour=V001.")
        roles.setdefault(spelt(role), []).append(labels.strip())
    return roles
