"""Pictures of a check, and of a balanced table."""

import numpy as np
import pandas as pd

from sam.balancing.balanced import Balanced, fails_test, flows_of
from sam.balancing.check import Check, check, line_gaps
from sam.reports.charts import changes
from sam.reports.charts.bars_and_lines import bars, intervals
from sam.reports.charts.chart import Chart, Setting, amount, amounts, typical_margin
from sam.reports.formatting import moved
from sam.wording import percent

_Z = 1.96
_MOST_CELLS = 20


def gaps(result: Check, setting: Setting, when: str = "") -> Chart:
    if result.identities is not None:
        return _gaps_of_lines(result, setting, when)
    title, accounts = f"Gaps by account{when}", result.accounts
    out = accounts.loc[accounts["status"].isin(["gap", "rounding"]), ["gap", "receipts", "outlays", "status"]]
    if out.empty:
        return Chart(
            title,
            "No account has a gap." if result.balanced else "No account whose cells are all known has a gap.",
        )
    if len(real := out[out["status"] == "gap"]) and len(out) > setting.room():
        out = real
    shown, cut = setting.largest(out)
    gap, receipts, outlays, _ = shown.iloc[0]
    faint = (shown["status"] == "rounding").to_numpy()
    share = percent(abs(gap) / max(abs(receipts), abs(outlays)))
    finding = (
        f"The largest gap{when} is that of {setting.name(shown.index[0])}, which receives {amount(abs(gap))} "
        f"{'more' if gap > 0 else 'less'} than it pays: {share} of its total."
    )
    measure = setting.in_unit("Receipts less outlays")
    drawing = bars(shown[["gap"]], setting.names(shown.index), measure, sign="+", faint=faint)
    caption = "A bar to the right means that the account receives more than it pays."
    caption += " Grey gaps are no more than rounding explains." * bool(faint.any())
    caption += " Gaps that rounding explains are left out." * bool(
        out is real and (accounts["status"] == "rounding").any()
    )
    return Chart(title, finding, drawing, caption + cut, accounts[["receipts", "outlays", "gap"]])


def _gaps_of_lines(result: Check, setting: Setting, when: str) -> Chart:
    title, lines = f"Gaps by row and column{when}", line_gaps(result)
    out = lines[lines["status"] == ("rounding" if result.within_rounding else "gap")]
    if out.empty:
        return Chart(title, "No row or column is known to have a gap.")
    shown, cut = setting.largest(out[["gap"]])
    faint = np.full(len(shown), result.within_rounding)
    drawing = bars(
        shown, setting.names(shown.index), setting.in_unit("Cells less total"), sign="+", faint=faint
    )
    caption = "A bar to the right means that the line's cells add up to more than its output or supply. " + (
        "Rounding explains them all."
        if result.within_rounding
        else "Gaps that rounding explains are left out."
    )
    finding = f"The largest gap{when} is {amount(abs(shown['gap'].iloc[0]))}, in {shown.index[0]}."
    return Chart(title, finding, drawing, caption + cut, lines[["total", "cells", "gap"]])


def totals(result: Check, setting: Setting) -> Chart:
    sums, title = result.accounts[["receipts", "outlays"]], "The size of each account"
    if sums["receipts"].isna().all():
        return Chart(title, "No account's receipts are known.")
    shown, cut = setting.largest(sums)
    finding = (
        f"The largest account is {setting.name(shown.index[0])}, with receipts of {amount(shown.iloc[0, 0])}."  # type: ignore[arg-type]
    )
    drawing = bars(shown, setting.names(shown.index), setting.in_unit("Total"))
    return Chart(title, finding, drawing, f"In balance, each circle lies at the end of its bar.{cut}")


def gaps_before(result: Balanced, setting: Setting) -> Chart:
    return gaps(check(result.prior), setting, " before balancing")


def heat(result: Balanced, setting: Setting) -> Chart:
    return changes.changes(*flows_of(result), setting, "cell")


def cells(result: Balanced, setting: Setting) -> Chart:
    """Unknown cells are drawn from zero. Without standard errors there are no bars."""
    listed, title = result.changes, "The cells that moved most"
    listed = listed[moved(listed["before"].to_numpy(), listed["after"].to_numpy())]
    if listed.empty:
        return Chart(title, "No cell changed.")
    known = listed.dropna(subset="before")
    shown = (listed if known.empty else known).head(setting.room(_MOST_CELLS))
    change, std = shown["after"] - shown["before"].fillna(0), np.full(len(shown), np.nan)
    caption = "Each is named by its row and its column."
    finding = ""
    if result.std is None:
        caption += " Balance by least squares to get error bars."
    else:
        std = np.array([result.std.at[x] for x in zip(shown["row"], shown["column"], strict=True)])
        caption += " If the stated errors are right, 95% of true cells lie within their bars."
        sizes = shown["after"].abs().replace(0, np.nan)
        if fails_test(result):
            finding = (
                "The chi-square test fails, so some figure is wrong or the stated errors are too small. The "
                "error bars are then too narrow. Look at the most suspect figures."
            )
        elif len(ranges := (_Z * std / sizes).dropna()):
            finding = (
                "If the stated errors are right, the cells that moved most are now typically good to "
                f"{typical_margin(ranges)}, with 95% confidence."
            )
    frame = pd.DataFrame(
        {"start": 0.0, "end": change, "lower": change - _Z * std, "upper": change + _Z * std}
    )
    values = amounts(shown["after"].to_numpy())
    texts = [x + f" ± {amount(_Z * e)}" * (not np.isnan(e)) for x, e in zip(values, std, strict=True)]
    drawing = intervals(
        frame,
        changes.cell_names(shown["row"], shown["column"], setting),
        setting.in_unit("Value" if known.empty else "Change from the figure given"),
        texts,
        ("zero" if known.empty else "as given", "balanced", "95% range"),
    )
    return Chart(title, finding, drawing, f"{caption} The balanced figures are on the right.")
