"""The one place where labels are matched."""

import difflib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sam.errors import LabelError
from sam.wording import listing

_DECIMAL_CODE = re.compile(r"0*([0-9]+?)(?:\.(?:0*|([0-9]*[1-9])0*))?")


def show(label: Hashable) -> str:
    """A label as text. The levels of a MultiIndex label are joined with dots, as in GAMS."""
    return ".".join(map(str, label)) if isinstance(label, tuple) else str(label)


@lru_cache(maxsize=2**16)
def loose_key(label: str) -> str:
    """What is left of a label once the habits of typists and spreadsheets are taken out of it.

    Letter case and spaces go, and so do the zeros that a spreadsheet drops from a code stored as a number.
    """
    key = "".join(unicodedata.normalize("NFKC", label).casefold().split())
    code = _DECIMAL_CODE.fullmatch(key) if len(key) < 40 else None
    return ".".join(filter(None, code.groups())) if code else key


def pair_spellings(rows: Sequence[str], columns: Sequence[str]) -> dict[int, int]:
    """Positions of the column labels that name the same thing as each row label, in a file.

    Identical labels pair first, so `01` and `1` stay apart where both are in use. An empty label pairs
    with nothing, and nor does one that has two possible partners.
    """
    pairs: dict[int, int] = {}
    keys: tuple[Callable[[str], str], ...] = (str, loose_key)
    for key in keys:
        taken = set(pairs.values())
        places: dict[str, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        for i, label in enumerate(rows):
            if label and i not in pairs:
                places[key(label)][0].append(i)
        for j, label in enumerate(columns):
            if label and j not in taken:
                places[key(label)][1].append(j)
        pairs.update({i[0]: j[0] for i, j in places.values() if len(i) == len(j) == 1})
    return pairs


def is_code_of(code: str, label: str) -> bool:
    """Whether a label opens or closes with a code, as `3. Households` and `Households (3)` do with `3`."""
    short, words = re.findall(r"[^\W_]+", code), re.findall(r"[^\W_]+", label)
    ends = (words[: len(short)], words[-len(short) :])
    return bool(short) and any(list(map(loose_key, end)) == list(map(loose_key, short)) for end in ends)


def suggest(label: Hashable, choices: Iterable[Hashable]) -> str:
    """` (did you mean 'x'?)` if one of the choices is close to the label, else nothing."""
    by_key = {loose_key(show(choice)): choice for choice in choices}
    typed = loose_key(show(label))
    begun = [key for key in by_key if len(typed) > 2 and key.startswith(typed)]
    close = difflib.get_close_matches(typed, by_key, n=1) or sorted(begun, key=lambda key: not key.isalpha())
    return f" (did you mean {by_key[close[0]]!r}?)" if close else ""


def require_unique(labels: pd.Index, what: str) -> None:
    if not labels.is_unique:
        repeated = map(repr, labels[labels.duplicated()].unique())
        raise LabelError(f"The {what} repeat {listing(repeated)}. Give each its own label, or add them up.")


def among(labels: Iterable[Hashable], others: Iterable[Hashable]) -> NDArray[np.bool_]:
    """Which labels are among the others. Unlike pandas' `isin`, it takes labels of any number of levels."""
    known = set(others)
    return np.array([label in known for label in labels], dtype=bool)


def places_of(labels: Iterable[Hashable], others: Iterable[Hashable]) -> NDArray[np.intp]:
    """Where each label stands among others that are known to include it."""
    place = {label: i for i, label in enumerate(others)}
    return np.array([place[label] for label in labels], dtype=np.intp)


def some_positions(
    given: Iterable[Hashable], others: pd.Index, *, what: str, against: str
) -> NDArray[np.intp]:
    """Where each given label stands among the others, of which the given ones may be only a part."""
    place, labels = {label: i for i, label in enumerate(others)}, list(given)
    if extra := [label for label in labels if label not in place]:
        hints = (f"{label!r}{suggest(label, others)}" for label in extra[:5])
        raise LabelError(
            f"The {what} name {listing(hints, total=len(extra))}, not among the {against}. "
            "Use the same labels in both."
        )
    return np.array([place[label] for label in labels], dtype=np.intp)


def positions(
    given: pd.Index, wanted: pd.Index, *, what: str, against: str, remedy: str = ""
) -> NDArray[np.intp]:
    """Where each wanted label stands among the given ones. The two must be the same set."""
    require_unique(given, what)
    if given is wanted or given.identical(wanted):
        return np.arange(len(given))
    place = {label: i for i, label in enumerate(given)}
    known = set(wanted)
    missing = [label for label in wanted if label not in place]
    extra = [label for label in given if label not in known]
    if missing or extra:
        faults = []
        if extra:
            hints = (f"{label!r}{suggest(label, missing or wanted)}" for label in extra[:5])
            faults.append(f"Not among the {against}: {listing(hints, total=len(extra))}.")
        if missing:
            faults.append(f"Missing from the {what}: {listing(map(repr, missing), 5)}.")
        raise LabelError(
            f"The {what} do not match the {against}. {' '.join(faults)} Use the same labels in both{remedy}."
        )
    return np.array([place[label] for label in wanted], dtype=np.intp)
