"""Lay out a page: the conclusion, any warnings, the pictures, the tables, and how it was all made."""

import base64
import io
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

import numpy as np

from sam.files.formats.writing import replacing
from sam.labels import show
from sam.reports.charts.chart import WIDTH, Chart, Drawing, Setting
from sam.reports.decimals import decimals_for
from sam.reports.writers.book import heading
from sam.reports.writers.console import Excerpt, fixed
from sam.reports.writers.workbook import Facts

_MOST_LISTED = 1000


@dataclass(frozen=True)
class HtmlPage:
    """The conclusion is the `summary`, then the `findings`, then those of the charts, then the `advice`."""

    title: str
    subject: str
    summary: str
    setting: Setting
    charts: Sequence[Chart]
    facts: Facts
    findings: Sequence[str | None] = ()
    advice: str = ""
    lists: Sequence[tuple[str, Sequence[str]]] = ()
    tables: Sequence[Excerpt] = ()


def _svg(drawing: Drawing) -> str:
    """Text stays text, so the browser finds a font for any script. The user's own style is put aside."""
    from matplotlib import style
    from matplotlib.figure import Figure

    stream = io.BytesIO()
    with (
        style.context(["default", {"svg.fonttype": "none", "svg.hashsalt": "sam"}]),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure((WIDTH, drawing.height), layout="constrained")
        drawing.draw(figure.add_subplot())
        figure.savefig(
            stream, format="svg", dpi=200, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
        )
    return base64.b64encode(stream.getvalue()).decode()


def _figures(chart: Chart, setting: Setting) -> Excerpt | None:
    if chart.figures is None:
        return None
    frame = chart.figures.head(_MOST_LISTED)
    values, texts = frame.to_numpy(dtype=float), [setting.description(label) for label in frame.index]
    places, described = decimals_for(values), any(texts)
    rows = [
        [show(label), *[text] * described, *("" if np.isnan(x) else fixed(x, places) for x in line)]
        for label, text, line in zip(frame.index, texts, values, strict=True)
    ]
    names = [heading(x) if str(x).endswith("_index") else show(x) for x in frame.columns]
    cut = f"The first {len(frame):,} of {len(chart.figures):,} rows." * (len(frame) < len(chart.figures))
    return Excerpt("", [*[""] * (1 + described), *names], rows, 1 + described, cut)


def _by_topic(facts: Facts) -> list[tuple[str, list[str]]]:
    """What is said of a file goes with its name. The result and the warnings are at the top of the page."""
    topics: list[tuple[str, list[str]]] = []
    for topic, text in facts:
        if not text or topic in ("Result", "Warning", "Unit", "Test"):
            continue
        if topic in ("Title", "Set aside", "Reading"):
            topics[-1][1].append(text if topic == "Reading" else f"{topic}: {text.rstrip('.')}.")
        else:
            topics.append((topic, [text]))
    return topics


def save_page(page: HtmlPage, path: Path, said: Sequence[str]) -> None:
    """`said` are the warnings."""
    import jinja2

    text = files(__package__).joinpath("page.html.j2").read_text(encoding="utf-8")
    template = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    ).from_string(text)
    findings = [*page.findings, *(chart.finding for chart in page.charts), page.advice]
    html = template.render(
        page=page,
        findings=[x for x in dict.fromkeys(findings) if x],
        warnings=said,
        pictures=[
            {"chart": chart, "svg": _svg(chart.drawing), "figures": _figures(chart, page.setting)}
            for chart in page.charts
            if chart.drawing
        ],
        facts=_by_topic(page.facts),
    )
    with replacing(path) as temporary:
        temporary.write_text(html, encoding="utf-8", errors="replace", newline="\n")
