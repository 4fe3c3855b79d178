"""Figures stated for some years, as figures for any year."""

from dataclasses import dataclass, field

import numpy as np

from sam.numerics.arrays import Floats


@dataclass
class TimePath:
    """`stated` has NaN where nothing is said, and is under None if it holds in every year.

    Each figure runs straight between the years stated for it and the neighbouring `tables`. Where no table
    follows, or none comes before, it `holds`, or else is free. With no tables it begins in its first year.
    """

    stated: dict[float | None, Floats]
    tables: dict[float, Floats]
    shape: tuple[int, ...]
    holds: bool
    # Each year and place whose figure has counted so far.
    used: set[tuple[float, tuple[int, ...]]] = field(default_factory=set)

    @property
    def dated(self) -> dict[float, Floats]:
        return {when: figures for when, figures in self.stated.items() if when is not None}

    def at(self, year: float) -> tuple[Floats, Floats]:
        """The figures, and how far each rests on what is stated rather than on a table, from 0 to 1."""
        values = self.stated.get(None, np.full(self.shape, np.nan)).copy()
        firmness, dated = (~np.isnan(values)).astype(float), self.dated
        places = np.argwhere(~np.isnan(list(dated.values())).all(axis=0)).tolist() if dated else []
        for place in map(tuple, places):
            own = {when: figures[place] for when, figures in dated.items() if not np.isnan(figures[place])}
            points = {when: table[place] for when, table in self.tables.items()} | own
            before = max((when for when in points if when <= year), default=None)
            after = min((when for when in points if when >= year), default=None)
            if before is not None and after is not None:
                weights = (
                    {before: 1.0}
                    if before == after
                    else {
                        before: (after - year) / (after - before),
                        after: (year - before) / (after - before),
                    }
                )
            elif self.holds and (before is not None or self.tables):
                weights = {when: 1.0 for when in (before, after) if when is not None}
            else:
                continue
            if counted := own.keys() & weights.keys():
                values[place] = sum(weight * points[when] for when, weight in weights.items())
                firmness[place] = sum(weights[when] for when in counted)
                self.used |= {(when, place) for when in counted}
        return values, firmness

    def idle(self) -> list[float]:
        """The years in which some figure has counted for nothing so far."""
        places = ((when, np.argwhere(~np.isnan(x)).tolist()) for when, x in self.dated.items())
        return [when for when, own in places if any((when, tuple(place)) not in self.used for place in own)]
