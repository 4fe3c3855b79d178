"""A table to be scaled, and the totals that it is to meet."""

import warnings
from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from sam.accounts.selection import Picker
from sam.accounts.source import Source
from sam.errors import ReadError, SamWarning
from sam.files.layout.sums import NOT_A_SUM
from sam.files.layout.words import says_only_total
from sam.files.lists import read_totals
from sam.files.reading import read_table_among
from sam.labels import loose_key, suggest
from sam.wording import count

_NOUNS = ("row", "column")


@dataclass(frozen=True)
class Named:
    """What the user called a set of totals, and the file and sheet to look in if the table lacks it."""

    text: str
    path: Path
    sheet: str | None


def read_with_totals(
    file: Path, options: dict[str, str | None], named: tuple[Named | None, Named | None]
) -> tuple[pd.DataFrame, list[dict[Hashable, float]], list[str]]:
    """The table, less any lines that hold its totals; its row and column totals; and where they came from.

    If none are named, they are those printed beside the table.
    """
    given = [name for name in named if name]
    whole = _read(file, options, [name.sheet for name in given if name.sheet and name.path == file])
    inside = [_own_line(whole.axes[1 - axis], name, default=not given) for axis, name in enumerate(named)]
    # A line of totals is never data, even if the totals are to come from elsewhere.
    names = {loose_key(name.text) for name in given}
    rows, columns = (
        [k for k, label in enumerate(labels) if not says_only_total(label) and loose_key(label) not in names]
        for labels in whole.axes
    )
    table, totals, used = whole.iloc[rows, columns], [], []
    source = whole.attrs["source"]
    for axis, (noun, name, line) in enumerate(zip(_NOUNS, named, inside, strict=True)):
        labels, printed = table.axes[axis], whole.attrs[f"{noun}_totals"]
        if line is not None:
            found = _line(whole, labels, axis, line)
            where = f"{_NOUNS[1 - axis].capitalize()} {whole.axes[1 - axis][line]!r} of the table"
        elif not given or (name is not None and printed and _is_printed(name, source)):
            found, where = {k: printed[k] for k in labels if k in printed}, "Printed beside the table"
        elif name is not None and name.path == file and source.sheet is None:
            raise ReadError(
                f"{file.name} has no {_NOUNS[1 - axis]} "
                f"{name.text!r}{suggest(name.text, whole.axes[1 - axis])}, and there is no file of that "
                f"name. Check --{noun}-totals."
            )
        elif name is not None:
            found = read_totals(name.path, name.sheet, labels, noun, options["decimal"], options["encoding"])
            where = name.path.name + (f", sheet {name.sheet!r}" if name.sheet else "")
        else:
            found, where = {}, ""
        free = len(labels) - len(found)
        totals.append(found)
        used.append(
            f"{where}: {count(len(found), f'{noun} total')}"
            + (f", which leaves {free:,} free" if free else "")
            if found
            else f"No {noun} totals: they are free"
        )
    if not any(totals):
        raise ReadError(
            f"No totals were found for {source}. Put them in a last column and a last row named Total, or "
            "say where they are with --row-totals and --column-totals."
        )
    return table, totals, used


def _read(file: Path, options: dict[str, str | None], other_uses: list[str]) -> pd.DataFrame:
    with warnings.catch_warnings():
        # New totals are not meant to be the sums of the old cells.
        warnings.filterwarnings("ignore", f".* {NOT_A_SUM}", SamWarning)
        return read_table_among(file, options, other_uses)


def _own_line(labels: pd.Index, name: Named | None, *, default: bool) -> int | None:
    if name is not None:
        return Picker(labels).find(name.text)
    return len(labels) - 1 if default and says_only_total(labels[-1]) else None


def _is_printed(name: Named, source: Source) -> bool:
    """Whether the name is that of a line which the reader has already taken for the table's totals."""
    return any(
        loose_key(text).endswith(f"({loose_key(name.text)})")
        for text in source.set_aside
        if text.startswith("totals")
    )


def _line(whole: pd.DataFrame, labels: pd.Index, axis: int, line: int) -> dict[Hashable, float]:
    """The totals in one of the table's own lines. An empty or unknown cell there leaves its total free."""
    source, own = whole.attrs["source"], whole.axes[1 - axis][line]
    values = (whole[own] if axis == 0 else whole.loc[own])[labels].dropna()
    return {k: x for k, x in values.items() if not source.is_blank(*((k, own) if axis == 0 else (own, k)))}
