"""A report as one page: the conclusion, any warnings, the pictures, the tables, and how it was all made."""

import base64
import io
import warnings
from importlib.resources import files
from pathlib import Path

import numpy as np

from sam.files.formats.writing import replacing
from sam.labels import show
from sam.reports.charts.chart import WIDTH, Chart, Drawing, Setting
from sam.reports.charts.plot import page_charts
from sam.reports.formatting import decimals_for, fixed, heading
from sam.reports.report import Excerpt, Facts, Report
from sam.reports.writers.about import provenance
from sam.reports.writers.excerpts import excerpts

_MOST_LISTED = 1000
_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 15, 7, 70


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
    """What is said of a file goes with its name."""
    topics: list[tuple[str, list[str]]] = []
    for topic, text in facts:
        if not text or topic == "Unit":
            continue
        if topic in ("Title", "Set aside", "Reading"):
            topics[-1][1].append(text if topic == "Reading" else f"{topic}: {text.rstrip('.')}.")
        else:
            topics.append((topic, [text]))
    return topics


def write_page(report: Report, path: Path) -> None:
    import jinja2

    text = files(__package__).joinpath("page.html.j2").read_text(encoding="utf-8")
    template = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    ).from_string(text)
    setting = Setting(report.descriptions, report.unit)
    # Type II multipliers have the linkages of type I.
    charts = {chart.title: chart for x in report.pictured for chart in page_charts(x, setting)}.values()
    findings = [*report.findings, *report.highlights, *(chart.finding for chart in charts), report.advice]
    caveats = report.notes[: report.leading or 0]
    lists = report.lists | {
        "What was assumed": report.notes[len(caveats) :],
        "What was recognised": report.recognition,
    }
    html = template.render(
        report=report,
        caveats=caveats,
        subject=next((f"{x.file}: {x.title}" if x.title else x.file for x in report.sources), ""),
        findings=[x for x in dict.fromkeys(findings) if x],
        pictures=[
            {"chart": x, "svg": _svg(x.drawing), "figures": _figures(x, setting)} for x in charts if x.drawing
        ],
        lists={title: [x for x in lines if x not in findings] for title, lines in lists.items()},
        # The pictures of an impact and of prices have the figures beneath them.
        tables=excerpts(report, _MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT, ("impact", "prices")),
        facts=_by_topic(provenance(report)),
    )
    with replacing(path) as temporary:
        temporary.write_text(html, encoding="utf-8", errors="replace", newline="\n")
