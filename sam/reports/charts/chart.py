"""A picture, and the labels and figures that go into it."""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import takewhile
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sam.labels import loose_key, show
from sam.numerics.arrays import Floats
from sam.wording import listing, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WIDTH = 7.6
_USUAL = 30
_LONGEST, _LONGEST_CODE = 40, 7
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Drawing:
    """`height` is in inches."""

    draw: Callable[["Axes"], None]
    height: float


@dataclass(frozen=True)
class Chart:
    """`finding` is what it shows, and `caption` how to read it. With nothing to show, it has no `drawing`.

    `figures` are all those behind it, whether or not there was room to draw them. `undrawn` tells of any
    whole series that is left out.
    """

    title: str
    finding: str
    drawing: Drawing | None = None
    caption: str = ""
    figures: pd.DataFrame | None = None
    undrawn: str = ""


def literal(text: str) -> str:
    """Text that matplotlib draws as it is: never as mathematics, nor as a legend entry to hide."""
    return " " * text.startswith("_") + _UNPRINTABLE.sub(" ", text).replace("$", r"\$")


def shortened(texts: Iterable[str], longest: int = _LONGEST) -> list[str]:
    """Cut at the end. Texts that would then look alike lose some of the words that they share instead."""
    texts = list(texts)
    alike: dict[str, list[str]] = {}
    for text in dict.fromkeys(texts):
        alike.setdefault(text[: longest - 1], []).append(text)

    def cut(text: str, size: int) -> str:
        return text if len(text) <= size else f"{text[: size - 1].rstrip()}…"

    short: dict[str, str] = {}
    for group in alike.values():
        same = takewhile(lambda letters: len(set(letters)) == 1, zip(*group, strict=False))
        shared = re.sub(r"\w+$", "", "".join(letters[0] for letters in same))
        if len(group) == 1 or longest < 8 or len(shared) <= longest // 3:
            short |= {text: cut(text, longest) for text in group}
        else:
            head = cut(shared, longest // 3)
            tails = shortened((text[len(shared) :] for text in group), longest - len(head))
            short |= {text: head + tail for text, tail in zip(group, tails, strict=True)}
    return [short[text] for text in texts]


def amounts(values: Floats, sign: str = "") -> list[str]:
    """For a column: the decimals that give a typical value three digits, or none if all are whole."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    places = 0 if (sizes == sizes.round()).all() else len(amount(float(np.median(sizes))).partition(".")[2])
    usual = (10.0**-places <= abs(x) < 10.0 ** (6 - places) for x in values)
    return [
        format(x, f"{sign}z,.{places}f") if ok else amount(x, sign)
        for x, ok in zip(values, usual, strict=True)
    ]


def amount(value: float, sign: str = "") -> str:
    """About three significant digits, and all those before the decimal point."""
    if not np.isfinite(value):
        return ""
    decimals = int(np.clip(2 - np.floor(np.log10(abs(value))), 0, 12)) if value else 0
    return f"{value:{sign}z,.{decimals}f}" if decimals < 7 and abs(value) < 1e15 else f"{value:{sign}.2e}"


def typical_margin(shares: pd.Series) -> str:
    """Their median, to two digits."""
    return f"±{percent(float(f'{shares.median():.2g}'))}"


@dataclass(frozen=True)
class Setting:
    """What labels stand for, the unit of money, and how many lines a picture may have."""

    descriptions: Mapping[Any, Any] = field(default_factory=dict)
    unit: str | None = None
    most: int | None = None

    def description(self, label: Hashable) -> str:
        text = self.descriptions.get(label)
        return text if isinstance(text, str) and loose_key(text) != loose_key(show(label)) else ""

    def name(self, label: Hashable) -> str:
        """For a sentence."""
        text = self.description(label)
        return f"{text} ({show(label)})" if text else show(label)

    def at(self, values: pd.Series, value: float) -> str:
        """The labels that have this value, so that a tie has no false winner."""
        tied = values.index[np.isclose(values, value, rtol=1e-9, atol=0)]
        return listing(map(self.name, tied), 2, joiner="; " if len(tied) > 2 else " and ")

    def names(self, labels: Iterable[Hashable]) -> list[str]:
        """For an axis. Descriptions are added to codes, but labels that are words need none."""
        pairs = [(show(label), self.description(label)) for label in labels]
        coded = np.median([len(label) for label, _ in pairs]) <= _LONGEST_CODE
        return shortened(f"{label}: {text}" if text and coded else label for label, text in pairs)

    def in_unit(self, text: str) -> str:
        return f"{text} ({shortened([self.unit], 50)[0]})" if self.unit else text

    def room(self, usual: int = _USUAL) -> int:
        return self.most or usual

    def largest(self, frame: pd.DataFrame) -> tuple[pd.DataFrame, str]:
        """The rows with most in their first column, whatever its sign; and a word on any left out."""
        kept = frame.iloc[
            np.argsort(-frame.iloc[:, 0].abs().fillna(-1).to_numpy(), kind="stable")[: self.room()]
        ]
        return kept, f" The largest {len(kept)} of {len(frame):,} are shown." * (len(kept) < len(frame))

    def ends(self, frame: pd.DataFrame) -> tuple[pd.DataFrame, str]:
        """Likewise the highest and the lowest, in falling order."""
        ranked, low = frame.iloc[np.argsort(-frame.iloc[:, 0].to_numpy(), kind="stable")], self.room() // 3
        if len(ranked) <= self.room():
            return ranked, ""
        high = self.room() - low
        between = pd.DataFrame(np.nan, [f"… {len(ranked) - self.room():,} more …"], frame.columns)
        kept = pd.concat([ranked.iloc[:high], between, ranked.iloc[len(ranked) - low :]])
        return kept, f" The highest {high} and the lowest {low} of {len(frame):,} are shown."
