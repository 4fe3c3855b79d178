"""Pictures of updated and projected coefficients, and of back-tests."""

import warnings

import numpy as np
import pandas as pd

from sam.errors import SamWarning
from sam.projection.backtest import DEFAULT, MARGINS, NO_CHANGE, USUAL_BAND, Backtest
from sam.projection.project_coefficients import Projection, last_step, limits_of
from sam.projection.update_coefficients import Updated, before_and_after
from sam.reports.charts import changes
from sam.reports.charts.bars_and_lines import bars, intervals, left_out, lines
from sam.reports.charts.chart import Chart, Setting, amounts, shortened, typical_margin
from sam.wording import count, percent

_MOST_CELLS = 20


def heat(result: Projection, setting: Setting) -> Chart:
    step = last_step(result)
    if not step.ahead and np.array_equal(step.start, step.A):
        return Chart("Where the coefficients changed", f"These are the coefficients given for {step.year}.")
    before, after = (pd.DataFrame(x, *step.history.frame.labels) for x in (step.start, step.A))
    return changes.changes(before, after, setting, "coefficient", f" from {step.nearest} to {step.year}")


def updated(result: Updated, setting: Setting) -> Chart:
    return changes.changes(*before_and_after(result), setting, "coefficient")


def cells(result: Projection, setting: Setting) -> Chart:
    step = last_step(result)
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", SamWarning)
        (rows, columns), ends = step.history.frame.labels, limits_of(step, USUAL_BAND)
    for doubt in doubts:
        warnings.warn(doubt.message, stacklevel=3)
    places = np.argsort(-np.abs(step.A), axis=None, kind="stable")[: setting.room(_MOST_CELLS)]
    i, j = np.unravel_index(places[: np.count_nonzero(step.A) or 1], step.A.shape)
    frame = pd.DataFrame(np.column_stack([x[i, j] for x in (step.start, step.A, *ends)]))
    widths = ((frame[3] - frame[2]) / 2 / frame[1].abs().replace(0, np.nan)).dropna()
    finding = (
        f"Going by past errors, the {len(frame)} largest coefficients of {step.year} are typically good to "
        f"{typical_margin(widths)}, four times in five."
        if len(widths) and not doubts
        else "The history is too short to say how far to trust these coefficients."
    )
    keys = (str(step.nearest), str(step.year), f"{percent(USUAL_BAND)} band")
    names = changes.cell_names(rows[i], columns[j], setting)
    drawing = intervals(frame, names, "Input per unit of output", amounts(step.A[i, j]), keys)
    caption = "Each is named by its row and its column. The bands know nothing of a break to come."
    return Chart("The largest coefficients", finding if step.ahead else "", drawing, caption)


def _ahead(years: float) -> str:
    return f"{years:g} {'year' if years == 1 else 'years'} ahead"


def errors(result: Backtest, setting: Setting) -> Chart:
    means = result.means["weighted_error"]
    frame = means.unstack("horizon").reindex(means.index.unique("method"))
    horizon, first = float(frame.columns[0]), frame.iloc[:, 0]
    frame = frame.rename(columns=_ahead)
    finding = f"Looking {_ahead(horizon)}, no change is out by {percent(first[NO_CHANGE])}"
    if not np.isnan(first.get(DEFAULT, np.nan)):
        finding += f" and the default by {percent(first[DEFAULT])}"
    if not np.isnan(first.get(MARGINS, np.nan)):
        finding += f". With the true totals, RAS would be out by {percent(first[MARGINS])}"
    drawing = bars(
        frame,
        shortened(frame.index, 45),
        "Mean weighted error",
        text="{:.1%}".format,
        percent=True,
        origin=first[NO_CHANGE],
    )
    caption = (
        "Each table was projected from earlier ones alone. A bar that ends short of the line beats no change."
    )
    return Chart(
        "Back-test errors by method", f"{finding}.", drawing, caption, undrawn=left_out(frame.shape[1])
    )


def origins(result: Backtest, setting: Setting) -> Chart:
    horizon, title = result.errors["horizon"].min(), "Back-test errors by starting year"
    cases = result.errors[result.errors["horizon"] == horizon]
    frame = cases.pivot(index="origin", columns="method", values="weighted_error")
    frame = frame[[x for x in (NO_CHANGE, DEFAULT, "damping 1", MARGINS) if x in frame]]
    if len(frame) < 2:
        return Chart(title, f"There is only {count(len(frame), 'starting year')}.")
    drawing = lines(frame, "Weighted error", percent=True, from_zero=True)
    return Chart(
        title, "", drawing, f"The error of each projection, {_ahead(horizon)}, by the year it starts from."
    )
