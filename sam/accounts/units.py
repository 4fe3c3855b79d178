"""Tables in mixed units, such as energy in GWh and goods in money. Each row adds up, and no column does."""

from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd

from sam.accounts.operands import by_account
from sam.errors import SamError
from sam.labels import loose_key
from sam.wording import listing

Units = Mapping[Any, str]
MIXED = "its rows are in different units"


def unit_and_units(given: Any, sectors: pd.Index) -> tuple[str | None, dict[Hashable, str]]:
    """The table's one unit; or else, if they differ, each sector's."""
    if not isinstance(given, Mapping | pd.Series | list | tuple):
        return given, {}
    spellings: dict[str, str] = {}
    units = {
        sector: spellings.setdefault(loose_key(str(unit)), str(unit))
        for sector, unit in by_account(given, sectors, "units", "sectors").items()
    }
    return (None, units) if len(spellings) > 1 else (next(iter(spellings.values())), {})


def list_units(units: Units) -> str:
    return listing(dict.fromkeys(units.values()), 5)


def require_one_unit(units: Units, work: str) -> None:
    """For `work` that adds down the columns."""
    if units:
        raise SamError(
            f"{work} would add across the table's units ({list_units(units)}). Use the table in money: "
            "multiply each row by its price."
        )
