"""Figures and lists as they appear in messages."""

import math
import re
import shlex
from collections.abc import Iterable, Sequence

# A terminal obeys these: they move the cursor, recolour, or reverse the text that follows.
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202d\u202e]")


def printable(text: str, *, keep: str = "\n") -> str:
    """With each control character spelt out, as in `\\x1b`."""
    return _CONTROLS.sub(lambda found: found[0] if found[0] in keep else ascii(found[0])[1:-1], text)


def quoted(name: object) -> str:
    """A name or a path as it would be typed in a shell. Double quotes, where they serve, suit Windows too."""
    text = str(name)
    if re.fullmatch(r"[\w./=%-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`!]|\\(\\|$)', text) else f'"{text}"'


def figure(value: float) -> str:
    """A number with thousands marks, to about eight digits, with no trailing zeros."""
    if math.isnan(value):
        return "unknown"
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e15:
        return f"{value:.{3 if abs(value) < 1 else 8}g}"
    decimals = min(6, max(2, 7 - math.floor(math.log10(abs(value)))))
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")


def in_full(value: float) -> str:
    """A number to twelve digits, which is enough for it to be typed back in and meet a solver's tolerance."""
    return f"{value + 0.0:,.12g}" if 1e-4 <= abs(value) < 1e12 else f"{value + 0.0:.12g}"


def percent(share: float) -> str:
    """A share as a percentage with three significant digits."""
    return f"{100 * share:.3g}%" if abs(share) < 9.99 else f"{100 * share:,.0f}%"


def without_shared_prefix(texts: Sequence[str]) -> list[str]:
    """What all descriptions start with, such as "Activities - ", says nothing."""
    found = re.match(r".*?[-:] ", texts[0]) if len(texts) > 1 else None
    prefix = found[0] if found and all(text.startswith(found[0]) for text in texts) else ""
    return [text.removeprefix(prefix) for text in texts]


def count(number: int, noun: str) -> str:
    """`1 cell`, `1,200 cells`."""
    return plural(number, noun, f"{noun}s")


def plural(number: int, one: str, many: str) -> str:
    return f"{number:,} {one if number == 1 else many}"


def listing(items: Iterable[object], most: int = 8, *, total: int | None = None, joiner: str = ", ") -> str:
    """The first few items, and how many more there are. Give `total` if `items` is already cut short."""
    texts = [str(item) for item in items]
    shown = texts[:most]
    more = (len(texts) if total is None else total) - len(shown)
    return joiner.join(shown) + (f" and {more:,} more" if more > 0 else "")
