"""The part of each table that a terminal or a page has room for."""

from collections.abc import Iterator

import numpy as np

from sam.labels import show
from sam.reports.formatting import heading
from sam.reports.report import INDEX, PERCENT, WHOLE, Excerpt, Report, Table


def _figure(value: float, decimals: int, form: str | None) -> str:
    spec = {PERCENT: "z.2%", INDEX: "z.4f", WHOLE: ".0f", None: f"z,.{decimals}f"}[form]
    return "" if np.isnan(value) else format(value, spec)


def excerpts(
    report: Report, rows: int, width: int, longest: int, skipped: tuple[str, ...] = ()
) -> Iterator[Excerpt]:
    """With at most `width` columns of figures, and descriptions cut to the `longest`."""
    yield from report.excerpts(rows)
    for table in report.tables:
        if table.shown is not None and table.key not in skipped:
            yield _excerpt(table, report, min(width, table.width), longest)


def _excerpt(table: Table, report: Report, width: int, longest: int) -> Excerpt:
    frame = (table.frame.rename(index=heading) if table.measures else table.frame).iloc[:, :width]
    if len(frame) > table.most and table.shown:
        frame = frame.iloc[np.argsort(-table.frame[table.shown].abs().to_numpy(), kind="stable")]
    frame = frame.head(table.most)
    texts = [str(report.descriptions.get(label) or "") for label in frame.index]
    texts = [x if len(x) <= longest else f"{x[: longest - 3]}..." for x in texts] * any(texts)
    whole = (name == "cases" or column.abs().max() >= 1000 for name, column in frame.items())
    places = [0 if large and table.listed else table.places for large in whole]
    forms = {heading(name): form for name, form in table.forms.items()}
    down = [forms.get(heading(name)) if table.listed else None for name in frame.columns]
    rows = [
        [
            label,
            *texts[k : k + 1],
            *map(_figure, line, places, [x or forms.get(label) if table.measures else x for x in down]),
        ]
        for k, (label, line) in enumerate(zip(map(show, frame.index), frame.to_numpy(), strict=True))
    ]
    headings = [heading(name) if table.listed else show(name) for name in frame.columns]
    cut = f"The {'largest' if table.shown else 'first'} {len(frame)} of {len(table.frame):,} rows. "
    note = f"{cut * (len(frame) < len(table.frame))}The workbook that -o writes has the whole table."
    left = 1 + bool(texts)
    return Excerpt(
        table.caption, [""] * left + headings, rows, left, note * (frame.shape != table.frame.shape)
    )
