"""Test each identity of input-output tables, and put the result into words."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from sam.accounts.construction import recognised
from sam.accounts.economy import Economy, nouns_of, outputs_of, summed_axis
from sam.accounts.gdp import gdp_parts, without_role
from sam.accounts.identities import describe, identities, sides, size_of_gaps, statement_of
from sam.accounts.source import PrintedTotal, totals_of
from sam.accounts.supply_use import SupplyUse
from sam.accounts.units import MIXED
from sam.labels import show
from sam.numerics.arrays import Floats
from sam.numerics.printed_precision import NEGLIGIBLE, allowance, cell_steps
from sam.numerics.program import TOLERANCE, above_dust
from sam.wording import count, figure, listing, percent

Status = Literal["holds", "rounding", "untested", "fails"]
# A printed total is taken for the make table's counterpart if the two are this close in all.
_ALIKE = 0.05


@dataclass(frozen=True)
class Identity:
    """`gap` is the largest difference and `where` its place; `share` is all the differences over output.

    `detail` goes on from the verdict, and `brief` from the statement in a list of several.
    """

    name: str
    statement: str
    status: Status
    detail: str
    gap: float = np.nan
    share: float = np.nan
    where: str | None = None
    brief: str = ""

    @property
    def message(self) -> str:
        verdict = {"rounding": "holds within rounding", "untested": "could not be tested"}.get(
            self.status, self.status
        )
        return f"{self.statement[0].upper()}{self.statement[1:]}: {verdict}{self.detail}."


def prove(table: Economy) -> list[Identity]:
    """The identities that this kind of table has. One that holds by construction is untested."""
    every = identities(table)
    lines = [_lines(table, every[every["axis"] == axis], axis) for axis in (0, 1)]
    pair = [_make_and_use(table, lines)] if isinstance(table, SupplyUse) else []
    return [*lines, *pair, _printed(table), _gdp(table, every)]


def in_brief(found: Sequence[Identity]) -> list[str]:
    """What proves a reading, and what leaves it in doubt: a line each, at most."""

    def named(*wanted: Status) -> list[str]:
        return [x.statement + x.brief for x in found if x.status in wanted]

    held, failed = named("holds", "rounding"), named("fails")
    # The other identities need more than a table must have.
    untested = [x.statement + x.brief for x in found[:2] if x.status == "untested"]
    rounded = ", within rounding" * bool(named("rounding"))
    lines = ((f"Holds{rounded}", held), ("Does not hold", failed), ("Not tested", untested))
    return [f"{title}: {'; '.join(own)}." for title, own in lines if own]


def _share(table: Economy, gaps: Floats) -> float:
    if table.units:
        return np.nan
    return float(np.nansum(np.abs(gaps)) / (np.nansum(np.abs(outputs_of(table)[1])) or np.nan))


def _untested(name: str, statement: str, why: str) -> Identity:
    return Identity(name, statement, "untested", f", since {why}", brief=f", since {why}")


def _lines(table: Economy, lines: pd.DataFrame, axis: int) -> Identity:
    name, statement = ("rows", "columns")[axis], statement_of(table, axis)
    if axis and table.units:
        return _untested(name, statement, MIXED)
    if lines.empty:
        return _untested(name, statement, f"the table has no {('final demand', 'primary inputs')[axis]}")
    if summed_axis(table) == axis:
        return _untested(name, statement, "no output is given, and it was worked out from them")
    known = lines.dropna(subset="gap")
    if known.empty:
        return _untested(name, statement, "each has an unknown cell")
    sizes = known["gap"].abs()
    failed = known[sizes > known["rounding"]]
    worst = (failed if len(failed) else known).loc[lambda x: [x["gap"].abs().idxmax()]]
    gap, share = float(worst["gap"].abs().iloc[0]), _share(table, known["gap"].to_numpy())
    where = f"{nouns_of(table).lines[axis]} {show(worst['label'].iloc[0])}"
    skipped = f"{len(lines) - len(known):,} with unknown cells left out" * (len(known) < len(lines))
    rest, aside = f", and {skipped}" * bool(skipped), f" ({skipped})" * bool(skipped)
    if len(failed):
        size = f" in {len(failed):,} of {len(known):,}, {size_of_gaps(table, failed)}"
        detail = f"{size}{rest}. At worst, {next(describe(table, worst))}"
        share = _share(table, failed["gap"].to_numpy())
        return Identity(name, statement, "fails", detail, gap, share, where, f" ({size.strip()})")
    if (sizes <= known["noise"]).all():
        return Identity(name, statement, "holds", f" in all {len(known):,}{rest}", 0.0, 0.0, brief=aside)
    detail = f" in all {len(known):,}{rest}. The largest gap is {figure(gap)}, in {where}"
    return Identity(name, statement, "rounding", detail, gap, share, where, aside)


def _against(
    table: Economy, name: str, statement: str, totals: Sequence[PrintedTotal], parts: str, scope: str
) -> Identity:
    """`parts` is what a total is set against, with a place for the figure."""
    gaps = [np.nan_to_num(np.abs(x.printed - x.parts)) for x in totals]
    real = [gap * (gap > x.rounding) for gap, x in zip(gaps, totals, strict=True)]
    failed = sum(int(np.count_nonzero(x)) for x in real)
    if all(
        (gap <= TOLERANCE * above_dust(np.nan_to_num(np.abs(x.printed)))).all()
        for gap, x in zip(gaps, totals, strict=True)
    ):
        return Identity(name, statement, "holds", scope, 0.0, 0.0)
    counted = real if failed else gaps
    total, sizes = max(zip(totals, counted, strict=True), key=lambda pair: pair[1].max())
    k, share = int(sizes.argmax()), _share(table, np.concatenate(counted))
    where = total.addresses[k] + f" of {total.where}" * (len(table.sources) > 1)
    if not failed:
        detail = f"{scope}. The largest gap is {figure(sizes[k])}, in {where}"
        return Identity(name, statement, "rounding", detail, float(sizes[k]), share, where)
    size = f"in {count(failed, 'cell')}" + f", by {percent(share)} of output" * (not table.units)
    detail = (
        f" {size}. At worst, {where}, in {total.name}, is {figure(total.printed[k])}, but "
        f"{parts.format(figure(total.parts[k]))}"
    )
    return Identity(name, statement, "fails", detail, float(sizes[k]), share, where, f" ({size})")


def printed_totals(table: Economy) -> list[PrintedTotal]:
    """Those of every sheet that can be set against their parts, but for the outputs of the columns' test."""
    output = None if isinstance(table, SupplyUse) or summed_axis(table) is not None else outputs_of(table)[1]
    return [
        x
        for source in table.sources
        for x in totals_of(source)
        if np.isfinite(x.printed + x.parts).any()
        and not (x.is_row and table.units)
        and not (x.is_row and output is not None and np.array_equal(x.printed, output))
    ]


def _printed(table: Economy) -> Identity:
    name, statement = "totals", "printed totals equal their parts"
    if not (totals := printed_totals(table)):
        return _untested(name, statement, "none were read, apart from any outputs")
    scope = f" in {count(len(totals), 'line')} of totals"
    return _against(table, name, statement, totals, "its parts add up to {}", scope)


def stated_outputs(table: SupplyUse) -> list[PrintedTotal]:
    """The use table's own totals for the industries and the commodities, with the make table's as parts."""
    (supply, _), (output, _) = sides(table)
    made, found = outputs_of(table)[0], []
    for is_row, sums in ((True, [output]), (False, [supply, made, made + table.imports.to_numpy()])):
        rivals = [
            replace(x, parts=own)
            for x in (totals_of(table.sources[0]) if table.sources else ())
            for own in sums
            if x.is_row == is_row and len(x.printed) == len(own) and np.isfinite(x.printed + own).any()
        ]
        if rivals:
            best = min(rivals, key=lambda x: _share(table, x.printed - x.parts))
            if _share(table, best.printed - best.parts) < _ALIKE:
                found.append(best)
    return found


def _make_and_use(table: SupplyUse, lines: list[Identity]) -> Identity:
    name, statement = "make-use", "make agrees with use"
    every = identities(table)
    stated = []
    for total in stated_outputs(table):
        own = every.loc[every["axis"] == int(total.is_row), "rounding"].to_numpy()
        stated.append(replace(total, rounding=np.maximum(total.rounding, own)) if len(own) else total)
    if stated:
        scope = f" against the use table's {' and '.join(x.name for x in stated)}"
        return _against(table, name, statement, stated, "the make table gives {}", scope)
    tested = [x for x in lines if x.status != "untested"]
    if not tested:
        return _untested(name, statement, "the use table has no outputs, final demand or primary inputs")
    worst = max(tested, key=lambda x: (x.status == "fails", x.status == "rounding", x.gap))
    detail = f", going by the sums of the {' and '.join(x.name for x in tested)}"
    return replace(worst, name=name, statement=statement, detail=detail, brief="")


def _gdp(table: Economy, every: pd.DataFrame) -> Identity:
    name, statement = "gdp", "GDP agrees by spending and by income"
    if table.units:
        return _untested(name, statement, MIXED)
    if every["axis"].nunique() < 2:
        return _untested(name, statement, "it needs both final demand and primary inputs")
    outer = (table.final_demand, table.primary_inputs, table.direct_inputs, table.other_supply)
    if any(block.isna().any(axis=None) for block in outer):
        return _untested(name, statement, "some of its cells are unknown")
    if without_role(table) and (unsaid := without_role(table := recognised(table))):
        return _untested(name, statement, f"no role is known for {listing(unsaid, 4)}")
    spending, income = gdp_parts(table).sum()
    gap, rounding = abs(spending - income), every["rounding"].to_numpy()
    # GDP's gap is the sum of the lines' gaps, so it is rounding if theirs are.
    allowed = rounding.sum()
    if (every["gap"].abs() > rounding).any():
        steps = cell_steps(np.concatenate([block.to_numpy().ravel() for block in outer]))
        allowed = max(allowance(steps.sum(), (steps**2).sum()), NEGLIGIBLE * abs(income))
    share = _share(table, np.array([gap]))
    if gap <= TOLERANCE * abs(income):
        return Identity(name, statement, "holds", f", at {figure(income)}", 0.0, 0.0)
    both = f"{figure(spending)} by spending and {figure(income)} by income"
    if gap <= allowed:
        return Identity(name, statement, "rounding", f", at {both}", gap, share)
    size = f"by {figure(gap)}, {percent(gap / max(abs(spending), abs(income)))} of GDP"
    return Identity(name, statement, "fails", f" {size}. It is {both}", gap, share, brief=f" ({size})")
