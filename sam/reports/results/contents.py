"""What each command's page says."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from sam.accounts.sam_table import SAM
from sam.accounts.source import Source
from sam.balancing.balanced import Balanced
from sam.balancing.check import Check, check
from sam.growth.cambridge.grow import BASE, Growth
from sam.reports.charts import balancing_charts
from sam.reports.charts.changes import MOST_LINES
from sam.reports.charts.chart import Chart, Setting, amount
from sam.reports.charts.growth_charts import against_central
from sam.reports.charts.plot import kinds_of, setting_of
from sam.reports.report import Study, excerpts
from sam.reports.results import of_balancing
from sam.reports.writers import terminal, workbook
from sam.reports.writers.html_page import HtmlPage
from sam.wording import listing

_MOST_CAUSES = 3
_MOST_CHANGES = 15
_MOST_OVERVIEWED = 1000
_MOST_COLUMNS, _LONGEST_TEXT = 7, 70
_SIMULATED = ("gdp", "total_employment", "consumer_price_index", "trade_balance")


def _subject(source: Source | None) -> str:
    assert source is not None
    return f"{source.file}: {source.title}" if source.title else source.file


def _charts(result: Any, setting: Setting, names: Sequence[str] = ()) -> list[Chart]:
    kinds = kinds_of(result)
    return [kinds[name](result, setting) for name in names or kinds if name in kinds]


def of_check(table: SAM, result: Check) -> HtmlPage:
    setting, lists = setting_of(table), terminal.findings_by_heading(result, everything=True)
    causes = lists.pop(terminal.CAUSES)
    if causes:
        advice = (
            "Mend any typing errors in your file first, since balancing would spread them over the table."
        )
    elif result.balanced:
        advice = ""
    elif result.within_rounding:
        advice = "For receipts that equal outlays exactly, run sam balance."
    else:
        advice = "No single cell stands out as the cause. To balance the table, run sam balance."
    gaps, totals = _charts(result, setting)
    return HtmlPage(
        "Check of a SAM",
        _subject(table.source),
        result.summary,
        setting,
        [gaps, replace(totals, finding="")] if gaps.drawing else [totals],
        workbook.about("", table.source, table.unit, ()),
        causes[:_MOST_CAUSES],
        advice,
        [("More likely causes", causes[_MOST_CAUSES:]), *lists.items()],
    )


def of_balance(result: Balanced, used: Sequence[str]) -> HtmlPage:
    setting, size = setting_of(result), len(result.table.accounts)
    gaps, changes, cells = _charts(result, setting, ("gaps", "changes", "cells"))
    charts = (
        [gaps, changes, cells] if changes.drawing else [balancing_charts.totals(check(result.table), setting)]
    )
    if changes.drawing and MOST_LINES < size <= _MOST_OVERVIEWED:
        whole = balancing_charts.heat(result, replace(setting, most=size))
        charts.insert(2, replace(whole, title="The whole table"))
    return HtmlPage(
        "Balanced SAM",
        _subject(result.prior.source),
        result.summary,
        setting,
        charts,
        workbook.about_balance(result, used, ()),
        [result.verdict],
        tables=list(of_balancing.excerpts(result, _MOST_CHANGES)),
    )


def _cases(study: Study, setting: Setting) -> Iterator[str]:
    """What the shock was, or how the scenarios compare."""
    for part in (part for part in study.parts if part.key == "shocks" and part.frame.shape[1] == 1):
        amounts = (
            f"{amount(x, '+')} for {setting.name(label)}" for label, x in part.frame.iloc[:, 0].items()
        )
        yield f"The shock is {listing(amounts, 4, joiner='; ')}."
    for result in study.results:
        if isinstance(result, Growth):
            yield against_central(result.comparison["gdp"].to_pandas().drop(BASE), "GDP")
        elif hasattr(result, "data_vars"):
            yield against_central(result["gdp"].isel(year=-1).to_pandas(), "The last year's GDP")


def of_study(study: Study, title: str) -> HtmlPage:
    setting, charts = Setting(study.descriptions, study.unit), []
    for result in study.results:
        charts += _charts(result, setting, _SIMULATED if hasattr(result, "data_vars") else ())
    # Type II multipliers have the linkages of type I.
    charts = list({chart.title: chart for chart in charts}.values())
    charts = [replace(chart, finding="") if chart.title == "GDP" else chart for chart in charts]
    # The pictures of these have the figures beneath them.
    parts = [part for part in study.parts if part.key not in ("impact", "prices")]
    return HtmlPage(
        title,
        _subject(study.sources[0]),
        study.summary,
        setting,
        charts,
        workbook.about_all("", study.sources, study.unit, (), ()),
        [*study.findings, *_cases(study, setting)],
        lists=[("What was assumed", study.notes), ("What was recognised", study.reading)],
        tables=list(excerpts(replace(study, parts=parts), _MOST_COLUMNS, _LONGEST_TEXT)),
    )
