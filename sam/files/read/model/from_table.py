"""Make a growth model from a table as its publisher gives it."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from sam.accounts.economy import Economy, rebuilt
from sam.accounts.sam_table import SAM
from sam.accounts.source import stated_years
from sam.balancing.balance import balance as balanced
from sam.balancing.from_sam import from_sam
from sam.errors import SamError
from sam.files.lists.role_sheet import written
from sam.files.read.model.model_tables import read_capital
from sam.files.read.model.model_workbook import flagged
from sam.files.read.series import FOUR_DIGITS
from sam.growth.cambridge.base_year import calibrate
from sam.growth.cambridge.growth_model import GrowthModel, assembled
from sam.type_aliases import DecimalMark
from sam.wording import listing


def model_of(
    table: SAM | Economy,
    flags: Mapping[str, tuple[float, str]],
    *,
    roles: Any,
    balance: bool,
    capital: tuple[Path, str | None] | None,
    decimal: DecimalMark | None,
) -> GrowthModel:
    """`flags` has the assumptions, each with its flag. `roles` are for a SAM; other tables have theirs."""
    notes = []
    if balance:
        result = balanced(table)
        fields: dict[str, Any] = vars(result.table) | {"source": getattr(table, "source", None)}
        table = SAM(**fields) if isinstance(table, SAM) else result.table
        notes.append(result.summary)
    tables = from_sam(table, roles=written(roles)) if isinstance(table, SAM) else table
    stocks = None
    if capital:
        stocks, origin = read_capital(*capital, decimal, tables)
        tables = rebuilt(tables, sources=(*tables.sources, origin))
    base = calibrate(tables, stocks)
    if "base_year" not in flags and (year := _base_year(tables, needed="year" in flags)):
        flags = {"base_year": (year, tables.sources[0].where), **flags}
        notes.append(f"The base year is {year}, as the file says. To give another, add --base-year.")
    return assembled(replace(base, notes=(*notes, *base.notes)), flagged(flags), None, {})


def _base_year(tables: Economy, *, needed: bool) -> int | None:
    source = tables.sources[0]
    if len(stated_years(source)) == 1 or not needed:
        return stated_years(source)[0] if len(stated_years(source)) == 1 else None
    named = [int(x) for x in re.findall(FOUR_DIGITS, source.file)]
    likely = [x for x in named if x in stated_years(source)] or stated_years(source) or named
    fault = (
        f"gives the years {listing(stated_years(source))}"
        if stated_years(source)
        else "does not say what year it is for"
    )
    example = f", as in --base-year {likely[0]}" if likely else ""
    raise SamError(
        f"{source.where} {fault}. Add --base-year with the year that the table describes{example}."
    )
