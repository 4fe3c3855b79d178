"""The answer in brief: the investment that growth takes, who pays for it, and who must grow most."""

import textwrap
from collections.abc import Iterator
from typing import Any

import numpy as np

from sam.accounts.gdp import lacks_final_imports
from sam.growth.cambridge.model_state import ModelState, is_estimated
from sam.labels import show
from sam.wording import figure, listing, percent, without_shared_prefix

_NAMED, _LONGEST = 3, 45


def headline(model: ModelState, found: Any, base: Any) -> Iterator[str]:
    """`found` and `base` are the datasets of the target year and the base year."""
    first, last, rate = float(base["year"]), float(found["year"]), float(found["gdp_growth"])
    then = "the base year" if np.isnan(first) else f"{first:g}"

    def both(name: str, sign: int = 1, remark: str = "") -> str:
        now, before = sign * float(found[name]), sign * float(base[name])
        other = {"foreign_finance_share": f"a {'surplus' if sign > 0 else 'deficit'} of {-before:.1%}"}
        earlier = other[name] if name in other and before < 0 else f"{before:z.1%}"
        return f"{now:z.1%} of GDP ({earlier} in {then}{remark})"

    gdp = float(found["gdp"])
    size = figure(round(gdp, 0 if gdp > 1e4 else 1))
    aim = (
        f"For demand to grow steadily by {float(found['demand_growth']):.1%} a year from a GDP of {size}"
        if np.isnan(rate)
        else f"For GDP to grow by {rate:z.1%} a year to {size} in {last:g}, at base-year prices"
    )
    remark = f", taken as a year of {percent(model.calibration.growth)} growth" * is_estimated(model)
    yield f"{aim}, fixed investment must be {both('fixed_investment_share', 1, remark)}."
    traded = {"exports", "imports"} <= model.base.tables.roles.keys()
    if traded and not lacks_final_imports(model.base.tables):
        counted = "income_from_abroad" in model.assumed or "income_paid_abroad" in model.assumed
        saving, balance = ("national", "current-account") if counted else ("domestic", "trade")
        abroad = (
            f"and foreign money, the {balance} deficit, of {both('foreign_finance_share')}"
            if float(found["foreign_finance_share"]) >= 0
            else f"and no foreign money: the {balance} surplus is {both('foreign_finance_share', -1)}"
        )
        yield f"With stock-building, that takes {saving} saving of {both('home_finance_share')}, {abroad}."
    else:
        total = float(found["home_finance_share"] + found["foreign_finance_share"])
        lack = "imports for final use" if traded else "either exports or imports"
        yield (
            f"With stock-building, that takes saving of {total:z.1%} of GDP, at home or abroad. How much is "
            f"foreign money can't be told, since the table lacks {lack}."
        )
    if not np.isnan(rate):
        yield from _fastest(model, found, base, last - first)


def _fastest(model: ModelState, found: Any, base: Any, years: float) -> Iterator[str]:
    rates, before = found["output_growth"].to_numpy(), base["industry_output"].to_numpy()
    spent = abs(float(found["total_consumption"] / base["total_consumption"])) ** (1 / years) - 1
    order = [k for k in np.argsort(-rates, kind="stable").tolist() if before[k] > 0]

    tables, labels = model.base.tables, model.base.industries
    texts = without_shared_prefix(
        [tables.column_descriptions.get(x) or tables.descriptions.get(x) or "" for x in labels]
    )

    def name(k: int) -> str:
        text = textwrap.shorten(texts[k], _LONGEST, placeholder="...")
        return f"{text} ({show(labels[k])})" if text else show(labels[k])

    if len(order) > 1 and rates[order[0]] - rates[order[-1]] > 5e-4:
        fastest = listing((f"{name(k)} {rates[k]:z.1%}" for k in order[:_NAMED]), joiner="; ")
        yield f"Consumption grows by {spent:z.1%} a year. Output must grow fastest in: {fastest}."
    elif order:
        yield f"Consumption grows by {spent:z.1%} a year, and all outputs by {rates[order[0]]:z.1%}."
