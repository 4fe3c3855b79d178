"""Add up the sectors of input-output tables, on every block."""

from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.alignment import joined, stacked
from sam.accounts.concordance import group_labels
from sam.accounts.economy import E, copied, nouns_of, rebuilt, rounding_of
from sam.accounts.input_output import InputOutput
from sam.accounts.supply_use import SupplyUse
from sam.accounts.units import list_units
from sam.errors import SamError
from sam.labels import among, places_of, require_unique
from sam.numerics.arrays import Ints
from sam.numerics.network import membership

Grouping = tuple[Ints, pd.Index]


def merge_sectors(table: E, concordance: Any, industries: Any) -> E:
    rows, columns = _groupings(table, concordance, industries)
    require_unique(joined(rows[1], table.primary_inputs.index), "groups and primary inputs")
    require_unique(joined(columns[1], table.final_demand.columns), "groups and final-demand columns")

    def down(block: pd.DataFrame, by: Grouping = rows) -> pd.DataFrame:
        return pd.DataFrame(membership(by[0], len(by[1])) @ block.to_numpy(), by[1], block.columns)

    def across(block: pd.DataFrame) -> pd.DataFrame:
        return down(block.T, columns).T

    fields: dict[str, Any] = {
        "use": across(down(table.use)),
        "final_demand": down(table.final_demand),
        "other_supply": down(table.other_supply),
        "primary_inputs": across(table.primary_inputs),
        "rounding": tuple(
            np.bincount(by[0], x) for by, x in zip((rows, columns), rounding_of(table), strict=True)
        ),
    }
    if table.units:
        fields["units"] = dict(zip(rows[1][rows[0]], map(table.units.get, table.use.index), strict=True))
        if any(
            fields["units"][group] != table.units[x]
            for group, x in zip(rows[1][rows[0]], table.use.index, strict=True)
        ):
            raise SamError(
                f"A group has sectors in different units ({list_units(table.units)}). Keep those apart."
            )
    if table.employment is not None:
        fields["employment"] = down(table.employment.to_frame(), columns).iloc[:, 0]
    if (matrix := table.import_matrix) is not None:
        final = matrix.loc[:, ~among(matrix.columns, table.use.columns)]
        if final.shape[1] < matrix.shape[1]:
            if not among(table.use.columns, matrix.columns).all():
                raise SamError("The import matrix lacks some industries, so it can't be merged. Add them.")
            final = stacked(
                across(matrix.iloc[:, places_of(table.use.columns, matrix.columns)]), final, axis=1
            )
        fields["import_matrix"] = down(final)
    if isinstance(table, SupplyUse):
        fields["make"] = across(down(table.make.T)).T
    if isinstance(table, InputOutput):
        fields["output"] = down(table.output.to_frame()).iloc[:, 0]
    for name, labels, (codes, groups) in zip(
        ("descriptions", "column_descriptions"), table.use.axes, (rows, columns), strict=True
    ):
        texts, sizes = getattr(table, name), np.bincount(codes)
        alone = {
            groups[k]: texts[x] for x, k in zip(labels, codes, strict=True) if sizes[k] == 1 and x in texts
        }
        fields[name] = {label: text for label, text in texts.items() if label not in labels} | alone
    return copied(rebuilt(table, **fields))


def _groupings(table: E, concordance: Any, industries: Any) -> tuple[Grouping, Grouping]:
    (rows, columns), nouns = table.use.axes, nouns_of(table).plurals
    if concordance is None:
        raise SamError(f"Give a concordance that names the group of each of the {nouns[0]}.")
    if industries is not None:
        if not isinstance(table, SupplyUse):
            raise SamError("A symmetric table has one set of sectors. Leave out industries.")
        return group_labels(rows, concordance, nouns[0]), group_labels(columns, industries, nouns[1])
    both = joined(rows, [label for label in columns if label not in set(rows)])
    codes, names = group_labels(both, concordance, " and ".join(dict.fromkeys(nouns)))
    # Groups are in the same order both ways, whatever the order of the industries.
    found = [np.unique(codes[places_of(labels, both)], return_inverse=True) for labels in (rows, columns)]
    return (found[0][1], names[found[0][0]]), (found[1][1], names[found[1][0]])
