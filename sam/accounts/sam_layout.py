"""Lay input-output tables out as the accounts of a SAM, and read them back."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.alignment import refilled, unused
from sam.accounts.economy import E, Economy, has_role, rebuilt
from sam.accounts.input_output import InputOutput
from sam.accounts.sam_table import SAM
from sam.accounts.source import addresses_of
from sam.accounts.supply_use import SupplyUse
from sam.accounts.units import require_one_unit
from sam.labels import show
from sam.numerics.arrays import Flags, Floats, Ints, ratio

_SUPPLY, _DEMAND, _INPUTS = "other supply", "final demand", "primary inputs"
WORLD = "rest of the world"


class SamLayout:
    """Commodities pay industries, which pay for commodities and primary inputs.

    The tables say nothing of how income reaches final demand, so one last account, "institutions", receives
    every primary input and pays for every category. Its cells are the `closing` ones.
    """

    def __init__(self, table: Economy) -> None:
        require_one_unit(table.units, "Balancing it, or laying it out as a SAM,")
        self.table = table
        self.labels: list[str] = []
        self.groups: list[str] = []
        self._texts: list[str] = []
        rows, columns = table.use.axes
        if isinstance(table, SupplyUse):
            self.sellers, self.buyers = (
                self._add(rows, "commodities", "com."),
                self._add(columns, "industries", "ind."),
            )
        else:
            self.sellers = self.buyers = self._add(rows, "sectors")
        self.inputs = self._add(table.primary_inputs.index, _INPUTS)
        self.supply = self._add(table.other_supply.columns, _SUPPLY)
        self.demand = self._add(table.final_demand.columns, _DEMAND)
        self.pool = int(self._add(pd.Index(["institutions"]), "institutions")[0])
        self.closing: Flags = np.zeros((len(self.labels),) * 2, dtype=bool)
        # Margins are paid by some commodities to others, so their account closes by itself.
        self.closing[self.pool, self.supply[~has_role(table, table.other_supply.columns, "margins")]] = True
        self.closing[self.pool, self.inputs] = self.closing[self.demand, self.pool] = True

    def _add(self, labels: pd.Index, group: str, prefix: str = "") -> Ints:
        table, start, taken = self.table, len(self.labels), set(self.labels)
        texts = (
            table.descriptions if group in ("commodities", "sectors", _INPUTS) else table.column_descriptions
        )
        for label in labels:
            name = prefix + show(label)
            self.labels.append(unused(f"{name} ({group})", taken) if name in taken else name)
            taken.add(self.labels[-1])
            self.groups.append(group)
            self._texts.append(texts.get(label, ""))
        return np.arange(start, len(self.labels))

    def _places(self) -> dict[str, tuple[Ints, Ints]]:
        places = {
            "use": (self.sellers, self.buyers),
            "final_demand": (self.sellers, self.demand),
            "primary_inputs": (self.inputs, self.buyers),
            "direct_inputs": (self.inputs, self.demand),
        }
        return places | ({"make": (self.buyers, self.sellers)} if isinstance(self.table, SupplyUse) else {})

    def cells(self, table: Economy) -> Floats:
        """The cells of a table with these labels, and zeros for the closing ones."""
        flows = np.zeros(self.closing.shape)
        for name, places in self._places().items():
            flows[np.ix_(*places)] = getattr(table, name).to_numpy()
        flows[np.ix_(self.supply, self.sellers)] = table.other_supply.to_numpy().T
        return flows

    def as_sam(self, flows: Floats) -> SAM:
        return SAM(
            pd.DataFrame(flows, self.labels, self.labels),
            descriptions=self._texts if any(self._texts) else None,
            groups=self.groups,
            unit=self.table.unit,
        )

    def open_sam(self) -> SAM:
        """The tables as they stand, with the closing cells unknown."""
        return self.as_sam(np.where(self.closing, np.nan, self.cells(self.table)))

    def addresses(self, rows: Sequence[object], columns: Sequence[object]) -> list[str | None]:
        """Where the cells between pairs of these accounts are on the sheet of the use table or the flows."""
        (down, across), sources = self._lines, self.table.sources
        if not sources:
            return [None] * len(rows)
        found = addresses_of(sources[0], map(down.get, rows), map(across.get, columns))
        return [
            at if i in down and j in across else None for at, i, j in zip(found, rows, columns, strict=True)
        ]

    @cached_property
    def _lines(self) -> list[dict[object, object]]:
        table = self.table
        sides = (
            ((*self.sellers, *self.inputs), (*table.use.index, *table.primary_inputs.index)),
            ((*self.buyers, *self.demand), (*table.use.columns, *table.final_demand.columns)),
        )
        return [{self.labels[k]: x for k, x in zip(*side, strict=True)} for side in sides]

    def read_back(self, like: E, flows: Floats) -> E:
        """The tables that these cells make. An import matrix moves with the uses, then the imports."""
        blocks = {
            name: refilled(getattr(like, name), flows[np.ix_(*places)])
            for name, places in self._places().items()
        }
        supply = flows[np.ix_(self.supply, self.sellers)].T
        table = rebuilt(like, **blocks, other_supply=refilled(like.other_supply, supply))
        if isinstance(like, InputOutput):
            output = blocks["use"].to_numpy().sum(axis=0) + blocks["primary_inputs"].to_numpy().sum(axis=0)
            table = rebuilt(table, output=pd.Series(output, like.sectors, name="output"))
        if like.import_matrix is not None:
            users = np.ix_(self.sellers, np.append(self.buyers, self.demand))
            before, after = self.cells(like)[users], flows[users]
            growth = np.divide(after, before, out=np.ones(before.shape), where=np.nan_to_num(before) != 0)
            columns = [*like.use.columns, *like.final_demand.columns]
            places = [columns.index(label) for label in like.import_matrix.columns]
            matrix = like.import_matrix * growth[:, places]
            covered = ratio(like.import_matrix.to_numpy().sum(axis=1), like.imports.to_numpy())
            wanted, now = covered * table.imports.to_numpy(), matrix.to_numpy().sum(axis=1)
            table = rebuilt(
                table, import_matrix=matrix.mul(np.where(wanted * now > 0, ratio(wanted, now), 1), axis=0)
            )
        return table


def tables_in(table: SAM, roles: Mapping[str, Any]) -> SupplyUse | None:
    """The tables that a SAM holds, if its groups are those of a `SamLayout`."""
    groups = np.array([] if table.groups is None else table.groups, dtype=object)
    sold, made = ("sectors",) * 2 if "sectors" in set(groups) else ("commodities", "industries")
    known = {sold, made, _INPUTS, _SUPPLY, _DEMAND, "institutions"}
    if not known - {_SUPPLY} <= set(groups) <= {*known, WORLD}:
        return None
    prefixes = {"commodities": "com.", "industries": "ind."}
    pairs = zip(map(show, table.accounts), groups, strict=True)
    labels = pd.Index(
        [x.removeprefix(prefixes.get(group, "")).removesuffix(f" ({group})") for x, group in pairs]
    )

    def block(rows: str, columns: str) -> pd.DataFrame:
        down, across = groups == rows, groups == columns
        return pd.DataFrame(table.flows.to_numpy()[np.ix_(down, across)], labels[down], labels[across])

    def texts(*own: str) -> dict[str, Any]:
        said = [""] * len(labels) if table.descriptions is None else table.descriptions
        return {x: text for x, text, group in zip(labels, said, groups, strict=True) if text and group in own}

    use, inputs = block(sold, made), block(_INPUTS, made)
    return SupplyUse(
        refilled(use, np.diag(use.sum() + inputs.sum())) if sold == made else block(made, sold),
        use,
        block(sold, _DEMAND),
        primary_inputs=inputs,
        direct_inputs=block(_INPUTS, _DEMAND),
        other_supply=block(_SUPPLY, sold).T if _SUPPLY in set(groups) else None,
        roles=roles,
        descriptions=texts(sold, _INPUTS),
        column_descriptions=texts(made, _DEMAND, _SUPPLY),
        unit=table.unit,
    )
