"""How a result shows at the prompt and in a notebook: its headline, its main table and its warnings."""

from collections.abc import Callable, Iterable
from functools import wraps
from html import escape
from typing import TypeVar

import pandas as pd

from sam.wording import figure, printable

T = TypeVar("T")
_MOST_ROWS, _MOST_COLUMNS, _MOST_NOTES = 30, 12, 5


def _rounded(x: float) -> str:
    return figure(round(x, 6 if abs(x) < 100 else 2) or x)


def plain_text(method: Callable[[T], str]) -> Callable[[T], str]:
    """For a `__repr__` that shows labels, which may hold characters that a terminal would obey."""
    return wraps(method)(lambda self: printable(method(self)))


def as_html(
    headline: str,
    table: pd.DataFrame | pd.Series | None = None,
    *,
    notes: Iterable[str] = (),
    warnings: Iterable[str] = (),
) -> str:
    """For a `_repr_html_`. All text is escaped, and MathJax is told to leave dollar signs alone."""
    parts = [f"<p><strong>{escape(headline)}</strong></p>"]
    parts += [f"<p><strong>Warning:</strong> {escape(text)}</p>" for text in warnings]
    if table is not None:
        frame = pd.DataFrame(table)
        parts.append(
            frame.to_html(
                max_rows=_MOST_ROWS, max_cols=_MOST_COLUMNS, na_rep="", border=0, float_format=_rounded
            )
        )
    if items := [f"<li>{escape(text)}</li>" for text in notes]:
        parts.append(f"<ul>{''.join(items[:_MOST_NOTES])}</ul>")
        if rest := items[_MOST_NOTES:]:
            parts.append(f"<details><summary>{len(rest)} more</summary><ul>{''.join(rest)}</ul></details>")
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
