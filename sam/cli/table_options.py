"""The options that say where input-output tables are, and the reading that they ask for."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import sam
from sam.cli.inputs import locate
from sam.cli.wrong_kind import explained

if TYPE_CHECKING:
    from sam.accounts.economy import Economy

Make = Annotated[
    str | None, typer.Option(metavar="SOURCE", help="The make or supply table. FILE is then the use table.")
]
MakeCells = Annotated[
    str | None, typer.Option(metavar="RANGE", help="The range of the make table's numbers.")
]
FinalDemand = Annotated[
    str | None, typer.Option(metavar="RANGE", help="The range of final demand, if it is not found.")
]
PrimaryInputs = Annotated[
    str | None, typer.Option(metavar="RANGE", help="The range of the primary inputs, if they are not found.")
]
Imports = Annotated[str | None, typer.Option(metavar="SOURCE", help="An import matrix.")]
Roles = Annotated[
    list[str] | None,
    typer.Option(
        "--role",
        metavar="ROLE=LABELS",
        help="Override what is recognised; repeat for each role. Rows: labour, surplus, depreciation, taxes, "
        "value-added, product-taxes, imports, other, employment. Columns: households, non-profits, "
        "government, investment, consumer-capital, government-capital, stocks, exports, imports, margins, "
        "product-taxes. In a SAM also activities, commodities, sectors, enterprises, direct-taxes, world.",
    ),
]
Balance = Annotated[bool, typer.Option("--balance", help="Balance the tables first, by cross-entropy.")]


@dataclass(frozen=True)
class Tables:
    make: str | None
    make_cells: str | None
    final_demand: str | None
    primary_inputs: str | None
    imports: str | None
    roles: list[str] | None
    balance: bool

    @property
    def placed(self) -> bool:
        """Whether a flag says where the blocks of an input-output table are."""
        return any((self.make, self.make_cells, self.final_demand, self.primary_inputs, self.imports))

    def _roles(self, auto: bool | str) -> dict[str, Any]:
        return {"auto": auto} | parse_roles(self.roles)

    def read_any(
        self, file: Path, options: dict[str, Any], auto: bool | str, *, expect_sam: bool
    ) -> "Economy | sam.SAM":
        from sam.files.read.any_table import read_any

        if self.placed:
            return self.read(file, options, auto)
        with explained(file, options):
            return read_any(file, options, self._roles(auto), expect_sam=expect_sam)

    def read(self, file: Path, options: dict[str, Any], auto: bool | str = False) -> "Economy":
        """`auto` says which roles to recognise, as explained at `sam.accounts.roles.AUTO`."""
        imports, imports_sheet = locate(self.imports, file) if self.imports else (None, None)
        options = options | {
            "final_demand": self.final_demand,
            "primary_inputs": self.primary_inputs,
            "imports": imports,
            "imports_sheet": imports_sheet,
            "roles": self._roles(auto),
        }
        if self.make is None:
            if self.make_cells:
                raise sam.SamError("--make-cells needs --make, to say which sheet the range is on.")
            with explained(file, options):
                return sam.read_input_output(file, **options)
        make, make_sheet = locate(self.make, file)
        with explained(file, options, (make, make_sheet)):
            return sam.read_supply_use(
                make, file, make_sheet=make_sheet, make_cells=self.make_cells, **options
            )

    def prepare(self, table: "Economy") -> tuple[Any, list[str]]:
        """The table to work on, and what was done to it."""
        if not self.balance:
            return table, []
        result = sam.balance(table)
        return result.table, [result.summary]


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
