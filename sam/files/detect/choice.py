"""Choose among the tables of one list or one sheet, by the values under which they stand."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from sam.accounts.recognition.vocabulary import meaning
from sam.addresses import Range
from sam.errors import ReadError
from sam.files.detect.long.headings import is_time, kind_of_name, name_key, time_among, year_in
from sam.files.detect.long.records import labels_from
from sam.files.formats.cell_list import Dimension, combined
from sam.labels import loose_key, suggest
from sam.numerics.arrays import Flags, Ints
from sam.type_aliases import Where
from sam.wording import listing, quoted

_MOST_TABLES, _MOST_VALUES = 30, 60


class IfOffered(str):
    """A value to choose in a file that has its name, and to pass over in one that has not."""


@dataclass
class Choice:
    """What the user asked for, and which of it the files have answered so far."""

    wanted: dict[str, str]
    answered: set[str] = field(default_factory=set)
    offered: dict[str, None] = field(default_factory=dict)
    # Whether the file at hand is to give an import matrix.
    imports: bool = False

    @classmethod
    def asked(cls, where: Where | None) -> "Choice":
        if where is not None and not hasattr(where, "items"):
            raise ReadError(f"where must be a dict, such as {{'Year': 2014}}, not {where!r}.")
        return cls({str(k): x if isinstance(x, str) else str(x) for k, x in (where or {}).items()})

    def names(self, dimensions: Sequence[Dimension]) -> bool:
        return any(_named(name, dimensions) for name in self.wanted)

    def words(self, dimensions: Sequence[Dimension]) -> tuple[str, ...]:
        """Words that every wanted line holds, country first. A reading may want other years or flows."""
        named = ((_named(name, dimensions), value) for name, value in self.wanted.items())
        kinds = {
            value: kind_of_name(x.name) for x, value in named if x and not is_time(x) and value.isascii()
        }
        words = [value for value, kind in kinds.items() if kind != "flow" and value[:1].isalpha()]
        return tuple(sorted(words, key=lambda value: kinds[value] != "place"))

    def note_offer(self, dimensions: Sequence[Dimension]) -> None:
        shown = (x for x in dimensions if not x.attribute and len(x.used) <= _MOST_VALUES)
        self.offered |= {f"{x.name} ({listing((x.codes[k] for k in x.used), 6)})": None for x in shown}

    def of(self, dimensions: Sequence[Dimension], where: str) -> "Chosen":
        """Raises if a dimension that is named lacks the value."""
        self.note_offer(dimensions)
        places: dict[Dimension, Flags] = {}
        flows = [x for x in dimensions if kind_of_name(x.name) == "flow"]
        for name, value in self.wanted.items():
            if (own := _named(name, dimensions)) is None or (self.imports and own in flows):
                continue
            found = _matching(own, value, dimensions)
            # A supply table has no domestic part to choose, beside a use table that has.
            if not found.any() and own in flows and len(own.used) == 1 and name in self.answered:
                continue
            if not found.any():
                raise ReadError(
                    f"{where} has no {own.name} {value!r}{suggest(value, own.codes)}. It has: "
                    f"{listing(map(own.describe, own.used), _MOST_VALUES)}.",
                    holds="choice",
                )
            places[own] = places.get(own, found) & found
            self.answered.add(name)
        for own in flows if self.imports else ():
            found = np.array([names_imports(own.codes[k], text) for k, text in enumerate(own.labels)])
            places |= {own: found} if found.any() else {}
        return Chosen(where, places, [name for name in self.wanted if name not in self.answered])

    def require_answered(self, files: str) -> None:
        for name, value in self.wanted.items():
            if name not in self.answered and not isinstance(value, IfOffered):
                offer = (
                    f"It has: {listing(self.offered, 12, joiner='; ')}."
                    if self.offered
                    else "No tables are listed or stacked there under a key, so leave out --where (in "
                    "Python, where=). To choose a sheet, give --sheet."
                )
                raise ReadError(f"Nothing named {name!r} chooses a table in {files}. {offer}", holds="choice")


def names_imports(*texts: str) -> bool:
    return meaning(texts, ("imports",)) is not None


def _named(name: str, dimensions: Sequence[Dimension]) -> Dimension | None:
    key, kind = name_key(name), kind_of_name(name)
    found = (
        [x for x in dimensions if x.name == name]
        or [x for x in dimensions if key and key in (name_key(x.name), name_key(x.title))]
        or [x for x in dimensions if kind and kind_of_name(x.name) == kind]
        or [x for x in dimensions if kind == "time" and x is time_among(dimensions)]
    )
    return found[0] if found else None


def _matching(own: Dimension, value: str, dimensions: Sequence[Dimension]) -> Flags:
    """The codes that a value means: as a code, as a year, or as a label in this or another column."""

    def like(texts: Sequence[str]) -> Flags:
        found = np.zeros(len(texts), dtype=bool)
        for key in (lambda text: "".join(text.casefold().split()), loose_key):
            found = (
                found
                if found.any()
                else np.array([key(x) == key(value) and bool(x or not value) for x in texts])
            )
        return found

    years = [str(year_in(code) or "") for code in own.codes]
    both = [f"{code}:{label}" for code, label in zip(own.codes, own.labels, strict=True)]
    beside = (x for x in dimensions if x is not own and len(x.at) == len(own.at))
    twins = (labels_from(own, x) for x in beside if len(x.used) == len(own.used) > 1)
    for texts in (own.codes, own.labels, years, both):
        if (found := like(texts)).any():
            return found
    return next((like(x) for x in twins if x and like(x).any()), found)


@dataclass(frozen=True)
class Chosen:
    """`places` marks the codes that were asked for, in each dimension that was named."""

    where: str
    places: dict[Dimension, Flags]
    unanswered: list[str]

    @property
    def _asked(self) -> list[str]:
        return [
            f"{x.name} {listing(map(x.describe, np.flatnonzero(at).tolist()))}"
            for x, at in self.places.items()
        ]

    def settle(self, keys: Sequence[Dimension], figures: Flags) -> tuple[Ints, list[str], str | None]:
        """The lines of one table; notes on the choice; and the error to give if it is one of several."""
        named = {x.name for x in self.places}
        # Spellings of one value were chosen together.
        keys = [x for x in keys if x.name not in named or len({loose_key(x.codes[k]) for k in x.used}) > 1]
        tables = combined(keys, len(figures))
        counts = np.bincount(tables[figures])
        on_offer, sizes = np.flatnonzero(counts), counts[counts > 0]
        lines = np.flatnonzero(tables == on_offer[sizes.argmax()])
        notes = [f"Chosen: {listing(self._asked)}."] if self.places else []
        if len(on_offer) > 1:
            # The tables are numbered as they first appear.
            first = np.searchsorted(np.maximum.accumulate(tables), on_offer)
            return lines, notes, self._offer([x.take(first) for x in keys], int(sizes.argmax()))
        if keys:
            only = (f"{x.name} {x.describe(x.at[lines[0]])}" for x in keys)
            notes.append(f"Only {listing(only)} has figures, so that was read.")
        return lines, notes, None

    def _offer(self, keys: list[Dimension], fullest: int) -> str:
        """Each key has one line for each table."""
        keys, tables = [x for x in keys if len(x.used) > 1], len(keys[0].at)

        def flags(k: int) -> str:
            return " ".join(f"--where {quoted(x.name)}={quoted(x.codes[x.at[k]])}" for x in keys)

        def labels(k: int) -> str:
            texts = [text for x in keys if (text := x.labels[x.at[k]]) not in ("", x.codes[x.at[k]])]
            return f"    ({listing(texts)})" if texts else ""

        example = {x.name: x.codes[x.at[fullest]] for x in keys}
        under = f" for {listing(self._asked)}" if self.places else ""
        unknown = "".join(f" Nothing in it is named {name!r}." for name in self.unanswered)
        head = f"{self.where} holds {tables:,} tables{under}.{unknown} Pick one (in Python, where={example})"
        if tables <= _MOST_TABLES:
            return f"{head}:" + "".join(f"\n  {flags(k)}{labels(k)}" for k in range(tables))
        values = "".join(f"\n  {x.name}: {listing(map(x.describe, x.used), _MOST_VALUES)}" for x in keys)
        return f"{head}, as in:\n  {flags(fullest)}\nThe values on offer are:{values}"

    def outside(self, cells: Range) -> ReadError:
        return ReadError(
            f"{self.where}: the range {cells} is not in the table of {listing(self._asked)}. Leave out "
            "--cells or --where.",
            holds="choice",
        )

    def without_figures(self, dimensions: Sequence[Dimension], figures: Flags) -> ReadError:
        """The error for a choice under which there is nothing. It offers other values of the last name."""
        own = [next(x for x in dimensions if x.name == named.name) for named in self.places]
        for x, at in zip(own[:-1], self.places.values(), strict=False):
            figures = figures & at[x.at]
        last = own[-1].take(figures)
        offer = f" There are figures for {last.name} {listing(map(last.describe, last.used), _MOST_VALUES)}."
        return ReadError(
            f"{self.where} has no figures for {listing(self._asked)}.{offer * bool(figures.any())}",
            holds="choice",
        )


def year_of(dimensions: Sequence[Dimension]) -> int | None:
    """The year that holds for all the lines."""
    time = time_among(dimensions)
    return year_in(time.codes[time.at[0]]) if time and len(time.used) == 1 else None
