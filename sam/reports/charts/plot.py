"""Which pictures each kind of result has, and how to draw one."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import TYPE_CHECKING, Any

from sam.accounts.economy import Economy
from sam.accounts.sam_table import SAM
from sam.analysis.account_multipliers import AccountMultipliers
from sam.analysis.impacts import AccountImpact, Impact, Prices
from sam.analysis.sector_multipliers import SectorMultipliers
from sam.balancing.balanced import Balanced, flows_of
from sam.balancing.check import Check, check, checked_table
from sam.errors import SamError, SamWarning
from sam.growth.cambridge.grow import Growth, solution_of
from sam.growth.transition.best_path import Transition
from sam.labels import suggest
from sam.projection.backtest import Backtest
from sam.projection.project_coefficients import Projection
from sam.projection.update_coefficients import Updated
from sam.reports.charts import balancing_charts, growth_charts, multiplier_charts, projection_charts
from sam.reports.charts.bars_and_lines import MOST_SERIES
from sam.reports.charts.changes import MOST_LINES
from sam.reports.charts.chart import WIDTH, Chart, Setting, literal
from sam.reports.charts.sheet_map import sheet_maps
from sam.wording import listing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Kinds = Mapping[str, Callable[[Any, Setting], Chart]]
_MOST_OVERVIEWED = 1000
_SIMULATED = ("gdp", "total_employment", "consumer_price_index", "trade_balance")
_MULTIPLIERS: Kinds = {"multipliers": multiplier_charts.effects, "linkages": multiplier_charts.linkages}
_KINDS: dict[type, Kinds] = {
    Check: {"gaps": balancing_charts.gaps, "totals": balancing_charts.totals},
    Balanced: {
        "changes": balancing_charts.heat,
        "cells": balancing_charts.cells,
        "gaps": balancing_charts.gaps_before,
    },
    AccountMultipliers: _MULTIPLIERS,
    SectorMultipliers: _MULTIPLIERS,
    AccountImpact: {"impact": multiplier_charts.impact},
    Impact: {"impact": multiplier_charts.impact},
    Prices: {"prices": multiplier_charts.prices},
    Projection: {"changes": projection_charts.heat, "cells": projection_charts.cells},
    Updated: {"changes": projection_charts.updated},
    Backtest: {"errors": projection_charts.errors, "origins": projection_charts.origins},
    Growth: {"growth": growth_charts.growth, "investment": growth_charts.investment},
    Transition: {"path": growth_charts.path, "stock": growth_charts.stocks},
}


def kinds_of(result: Any) -> Kinds:
    if hasattr(result, "data_vars"):
        if "year" not in result.dims:
            raise SamError(
                "This Dataset has no dimension 'year'. Give a whole simulation, or the result of grow."
            )
        return {name: partial(growth_charts.series, name) for name, x in result.items() if "year" in x.dims}
    kinds = next((kinds for kind, kinds in _KINDS.items() if isinstance(result, kind)), None)
    if kinds is None:
        raise SamError(
            f"A {type(result).__name__} has no picture. Give a SAM; or the result of check, balance, "
            "multipliers, impact, cost_push, update_coefficients, project_coefficients, backtest, grow, "
            "transition or simulate."
        )
    return kinds


def page_charts(result: Any, setting: Setting) -> list[Chart]:
    """The pictures that a page has of a result."""
    kinds = kinds_of(result)
    if hasattr(result, "data_vars"):
        gdp, *others = (kinds[name](result, setting) for name in _SIMULATED if name in kinds)
        # The summary says what becomes of GDP.
        return [replace(gdp, finding=""), *others]
    charts = [draw(result, setting) for draw in kinds.values()]
    if isinstance(result, Check):
        gaps, totals = charts
        maps = sheet_maps(table := checked_table(result))
        if isinstance(table, Economy):
            return [*maps, replace(gaps, finding="")] if not result.within_rounding else maps
        return [gaps, replace(totals, finding=""), *maps] if gaps.drawing else [totals, *maps]
    if isinstance(result, Balanced):
        changes, cells, gaps = charts
        if not changes.drawing:
            return [balancing_charts.totals(check(result.table), setting)]
        if not MOST_LINES < (size := len(flows_of(result)[0])) <= _MOST_OVERVIEWED:
            return [gaps, changes, cells]
        whole = balancing_charts.heat(result, replace(setting, most=size))
        return [gaps, changes, replace(whole, title="The whole table"), cells]
    return charts


def setting_of(result: Any, most: int | None = None) -> Setting:
    """With the descriptions and the unit of the table that the result came from, if it knows it."""
    result = result.steady if isinstance(result, Transition) else result
    table = (
        solution_of(result).model.base.tables
        if isinstance(result, Growth)
        else getattr(result, "table", result)
    )
    if isinstance(table, Economy):
        return Setting(table.column_descriptions | table.descriptions, table.unit, most)
    if isinstance(table, SAM):
        return Setting({} if table.descriptions is None else table.descriptions.to_dict(), table.unit, most)
    return Setting(most=most)


def plot(
    result: object, kind: str | None = None, *, ax: "Axes | None" = None, most: int | None = None
) -> "Axes":
    """Draw one of the pictures of a result's page on matplotlib axes.

    Parameters
    ----------
    result : SAM or result
        One of those listed under `kind`.
    kind : str, optional
        By default the first for each result:

        - a SAM, or its check: "gaps", "totals"
        - balance: "changes", "cells", "gaps"
        - multipliers: "multipliers", "linkages"; their impact: "impact"; their cost_push: "prices"
        - project_coefficients: "changes", "cells"; update_coefficients: "changes"
        - backtest: "errors", "origins"
        - grow: "growth", "investment"; transition: "path", "stock"
        - simulate: the name of a variable
    ax : matplotlib Axes, optional
        Where to draw. By default, a new pyplot figure of the right height, with a title.
    most : int, optional
        How many bars, cells, or rows and columns to show. By default, as many as can be read.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = sam.plot(sam.read_sam("britain-1962-draft.xlsx"), "gaps", ax=Figure().add_subplot(), most=5)
    >>> len(ax.patches)
    5
    """
    from matplotlib.axes import Axes

    if most is not None and (isinstance(most, bool) or not isinstance(most, Integral) or most < 1):
        raise SamError(f"Argument most is {most!r}. Give the number of lines to show, such as 20.")
    if not isinstance(ax, Axes | None):
        raise SamError("Argument ax takes one matplotlib Axes, such as the second result of plt.subplots().")
    setting, result = setting_of(result, most), check(result) if isinstance(result, SAM | Economy) else result
    kinds = kinds_of(result)
    if kind is not None and (not isinstance(kind, str) or kind not in kinds):
        raise SamError(
            f"This result has no picture {kind!r}{suggest(str(kind), kinds)}. Choose from: "
            f"{listing(kinds, 60)}."
        )
    chart = kinds[next(iter(kinds)) if kind is None else kind](result, setting)
    if chart.undrawn and (most is None or most > MOST_SERIES):
        warnings.warn(chart.undrawn, SamWarning, stacklevel=2)
    if ax is None:
        from matplotlib import pyplot

        height = chart.drawing.height + 0.3 if chart.drawing else 1.2
        figure, ax = pyplot.subplots(figsize=(WIDTH, height), layout="constrained")
        figure.suptitle(literal(chart.title), x=0.01, ha="left", size=11, weight="bold")
    if chart.drawing:
        chart.drawing.draw(ax)
    else:
        ax.set_axis_off()
        ax.text(0.5, 0.5, literal(chart.finding), ha="center", va="center", transform=ax.transAxes)
    return ax
