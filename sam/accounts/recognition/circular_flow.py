"""Sort a SAM's accounts into the classes of the circular flow, by who pays whom.

Each class has payments that are usual for it, and shares that it must reach. An account's misfit in a class
is the part of its row and column that is unusual there, plus what it lacks of those shares. A classification
is grown from the accounts' words, and from each large account taken as a factor. The one of least misfit
wins.
"""

from collections.abc import Iterator, Mapping
from itertools import combinations

import numpy as np

from sam.numerics.arrays import Flags, Floats, Ints, ratio

# A sector is an activity and its commodity in one account. A composite buys commodities and sells the bundle.
# "saving" collects saving; "investing" accounts spend what it passes on. Enterprises and accounts of
# transfers both "redistribute". A "pool" takes all income and pays for all final demand, as in Stone's
# tables.
CLASSES = (
    *("activity", "sector", "commodity", "margin", "composite", "factor", "tax"),
    *("household", "redistribute", "government", "saving", "investing", "world", "pool"),
)
_INSTITUTIONS = "household redistribute government saving world"
_GOODS = "commodity sector composite"
# For each payer, how unusual each receiver is, from 0. Those not listed count 1.
_UNUSUAL = {
    "activity": {
        "commodity composite factor tax": 0,
        "government pool": 0.05,
        "world margin": 0.15,
        "saving investing": 0.2,
        "activity sector redistribute household": 0.5,
    },
    "sector": {
        "sector factor tax world margin": 0,
        "government composite pool": 0.05,
        "saving investing commodity": 0.2,
        "activity redistribute household": 0.5,
    },
    "commodity": {
        "activity world tax margin": 0,
        "government": 0.05,
        "commodity": 0.2,
        "sector investing": 0.5,
    },
    "margin": {"commodity sector": 0, "margin": 0.1, "world activity": 0.3},
    "composite": {"commodity tax margin": 0, "sector world government composite": 0.1},
    "factor": {"household redistribute pool": 0, "government world tax": 0.05, "saving": 0.15, "factor": 0.4},
    "tax": {
        "government pool": 0,
        "world tax": 0.1,
        "redistribute commodity sector activity": 0.3,
        "household factor": 0.5,
    },
    "household": {
        f"{_GOODS} tax {_INSTITUTIONS}": 0,
        "activity": 0.15,
        "household factor investing pool": 0.5,
    },
    "redistribute": {f"tax {_INSTITUTIONS}": 0, "investing": 0.3, "factor": 0.5},
    "government": {f"{_GOODS} {_INSTITUTIONS}": 0, "tax activity investing": 0.15, "factor pool": 0.4},
    "saving": {
        f"{_GOODS} investing": 0,
        "world saving tax": 0.05,
        "activity government margin": 0.3,
        "household redistribute": 0.6,
    },
    "investing": {f"{_GOODS} tax": 0, "world investing government": 0.1, "activity margin": 0.3},
    "world": {f"{_GOODS} {_INSTITUTIONS}": 0, "tax activity": 0.1, "factor margin investing pool": 0.4},
    "pool": {"household government saving world": 0, "investing": 0.1},
}
_PAYS, _RECEIVES = range(2)
# The least share of its outlays or receipts that each class has with some others, and the misfit of having
# none.
_NEEDS = {
    "activity": (
        (_PAYS, "factor pool", 0.05, 0.6),
        (_PAYS, "commodity composite", 0.05, 0.15),
        (_RECEIVES, "commodity world", 0.4, 0.4),
    ),
    "sector": ((_PAYS, "factor pool", 0.05, 0.8), (_PAYS, "sector", 0.05, 0.2)),
    "commodity": ((_PAYS, "activity world", 0.3, 0.7), (_PAYS, "activity", 0.05, 0.15)),
    "margin": (
        (_RECEIVES, "commodity sector margin", 0.8, 0.6),
        (_PAYS, "commodity sector margin", 0.9, 0.6),
    ),
    "composite": ((_PAYS, _GOODS, 0.5, 0.6),),
    "factor": ((_RECEIVES, "activity sector", 0.6, 1.0), (_PAYS, "household redistribute pool", 0.3, 0.4)),
    "tax": ((_PAYS, "government pool", 0.8, 0.4),),
    "household": (
        (_RECEIVES, "factor redistribute pool", 0.3, 0.5),
        (_RECEIVES, "factor pool", 0.1, 0.2),
        (_PAYS, _GOODS, 0.2, 0.6),
    ),
    "redistribute": (
        (_RECEIVES, "factor tax household government world", 0.2, 0.6),
        (_PAYS, "household government saving world", 0.15, 0.6),
    ),
    "government": (
        (_RECEIVES, "tax commodity activity sector pool", 0.15, 0.3),
        (_RECEIVES, "tax household redistribute commodity pool", 0.4, 0.3),
        (_PAYS, _GOODS, 0.1, 0.4),
    ),
    "saving": (
        (_RECEIVES, "household redistribute pool", 0.1, 0.2),
        (_RECEIVES, "household government world pool", 0.1, 0.2),
        (_PAYS, f"{_GOODS} investing", 0.4, 0.4),
    ),
    "investing": (
        (_RECEIVES, "saving investing", 0.8, 0.3),
        (_RECEIVES, "saving investing activity sector household government", 0.8, 0.5),
        (_PAYS, _GOODS, 0.5, 0.4),
    ),
    "world": (
        (_RECEIVES, "commodity sector activity", 0.4, 0.6),
        (_PAYS, f"{_GOODS} activity", 0.2, 0.4),
        (_PAYS, "household redistribute government saving pool", 0.01, 0.1),
    ),
    "pool": ((_RECEIVES, "tax", 0.01, 0.6), (_PAYS, "household", 0.3, 0.4), (_PAYS, "government", 0.03, 0.3)),
}
# The misfit of being in a class at all, so that the plainer reading wins a tie.
_RARITY = {
    "factor tax household": 0.03,
    "margin investing": 0.05,
    "redistribute": 0.1,
    "government saving world": 0.2,
    "composite": 0.3,
    "pool": 0.6,
}
# The misfit of a SAM with none of a class.
_ABSENT = {"factor": 2.0, "household": 1.0, "saving world": 0.6, "government": 0.4}
# How many accounts are tried as factors, unless the words name them and leave less than `_PLAIN` unexplained.
_SEEDS, _PLAIN = 16, 0.01
# How many classifications are searched around, how many accounts of each sort are moved, and to how many
# classes.
_SEARCHED, _MOVED, _CHOICES = 2, 6, 5
# Mean-field annealing: each account leans ever more firmly to the class that fits it best.
_FIRMNESS = np.geomspace(15, 60, 16)


def of_classes(names: str) -> Flags:
    return np.isin(CLASSES, names.split())


def _by_class(values: Mapping[str, float], default: float) -> Floats:
    found = np.full(len(CLASSES), default)
    for names, value in values.items():
        found[of_classes(names)] = value
    return found


class CircularFlow:
    """`flows` has no empty account. `leanings` is account by class, and is taken off the misfits."""

    def __init__(self, flows: Floats, leanings: Floats) -> None:
        sizes = np.abs(flows)
        np.fill_diagonal(sizes, 0)
        self._size = sizes.sum(axis=0) + sizes.sum(axis=1)
        # Each account's outlays by receiver, and its receipts by payer.
        self._shares = np.array([ratio(x, x.sum(axis=1, keepdims=True)) for x in (sizes.T, sizes)])
        self._unusual = np.array([_by_class(_UNUSUAL[name], 1.0) for name in CLASSES])
        self._leanings, self._rarity = leanings, _by_class(_RARITY, 0.0)
        needs = [(k, *need) for k, name in enumerate(CLASSES) for need in _NEEDS[name]]
        self._needed = np.zeros((2, len(CLASSES), len(needs)))
        self._lacking = np.zeros((len(needs), len(CLASSES)))
        for at, (k, side, names, least, misfit) in enumerate(needs):
            self._needed[side, :, at], self._lacking[at, k] = of_classes(names) / least, misfit
        self._absent = _by_class(_ABSENT, 0.0)
        # Rounding may leave a small activity or commodity with no outlays, or no receipts, to have a share
        # of.
        sided = np.asarray(self._shares.any(axis=2))[[side for _, side, *_ in needs]].T
        self._testable = sided | ~of_classes("activity commodity")[[k for k, *_ in needs]]

    def _misfits(self, members: Floats) -> Floats:
        """Of each account in each class, given how far the others are `members` of each."""
        profiles = self._shares @ members
        unusual = profiles[_PAYS] @ self._unusual.T + profiles[_RECEIVES] @ self._unusual
        lacks = np.maximum(self._testable - (profiles @ self._needed).sum(axis=0), 0) @ self._lacking
        misfits: Floats = unusual + lacks + self._rarity - self._leanings
        return misfits

    def misfit(self, classes: Ints) -> float:
        members = np.eye(len(CLASSES))[classes]
        present = np.asarray(members.any(axis=0))
        # A pool may stand for the factors too.
        present |= of_classes("factor") & present[of_classes("pool")]
        return float((self._misfits(members) * members).sum() + self._absent @ ~present)

    def unexplained(self, classes: Ints) -> Floats:
        """The misfit that each account's words don't make up for, times its share of all flows."""
        members = np.eye(len(CLASSES))[classes]
        misfits: Floats = ((self._misfits(members) - self._rarity) * members).sum(axis=1)
        return np.maximum(misfits, 0) * ratio(self._size, self._size.sum())

    def _grown(self, members: Floats, held: Flags, firmness: Floats = _FIRMNESS) -> Ints:
        for level in firmness:
            misfits = self._misfits(members)
            leaning = np.exp(-level * (misfits - misfits.min(axis=1, keepdims=True)))
            members = np.where(held[:, None], members, (members + leaning / leaning.sum(axis=1)[:, None]) / 2)
        return np.asarray(members.argmax(axis=1))

    def _from_words(self) -> Iterator[Ints]:
        free, named = np.zeros(len(self._size), dtype=bool), np.asarray(self._leanings.any(axis=1))
        for unlikely in ("sector", "activity commodity"):
            leanings = self._leanings - of_classes(unlikely)
            members = np.exp(10 * (leanings - leanings.max(axis=1, keepdims=True)))
            members /= members.sum(axis=1, keepdims=True)
            yield self._grown(members, free)
            yield self._grown(np.eye(len(CLASSES))[self._grown(members, named)], free, _FIRMNESS[-4:])

    def _starts(self) -> Iterator[Ints]:
        yield from (worded := list(self._from_words()))
        n, best = len(self._size), min(worded, key=self.misfit)
        factors = best == CLASSES.index("factor")
        if (
            factors.any()
            and self._leanings[factors, best[factors]].all()
            and self.unexplained(best).sum() < _PLAIN
        ):
            return
        # A factor takes a large share of what many accounts pay.
        for k in np.argsort(-self._shares[_PAYS].sum(axis=0), kind="stable")[:_SEEDS]:
            for producer in ("activity", "sector"):
                yield self._grown(self._around(k, producer), np.arange(n) == k)

    def _around(self, factor: int, producer: str) -> Floats:
        """What the other accounts would be if this one were a factor."""
        pays, receives = self._shares
        owners, makers = pays[factor] > 0, pays[:, factor] > 0
        hired, selling = receives @ makers > 0.9, pays @ makers > 0.1
        cases = {
            "factor": np.arange(len(pays)) == factor,
            "household redistribute government world": owners,
            producer: makers,
            "commodity" if producer == "activity" else "government saving world": selling,
            "factor tax": hired,
        }
        members = np.select(
            [x[:, None] for x in cases.values()],
            [of_classes(names) for names in cases],
            ~of_classes("activity sector factor"),
        )
        return ratio(members.astype(float), members.sum(axis=1, keepdims=True))

    def _rivals(self, classes: Ints) -> Iterator[Ints]:
        """Classifications in which one account has another class, or two final buyers have changed places."""
        misfits, everyone = self._misfits(np.eye(len(CLASSES))[classes]), np.arange(len(classes))

        def first(among: Flags, scores: Floats, most: int = _MOVED) -> list[int]:
            return [k for k in np.argsort(-scores, kind="stable").tolist() if among[k]][:most]

        own = misfits[everyone, classes]
        buyers = first(of_classes("government saving world investing")[classes], self._size)
        buyers += first(of_classes("household")[classes], own, 2)
        buyers += first(of_classes("redistribute")[classes], self._size, 2)
        # The world receives from most commodities and pays many of them, as an activity may.
        hubs = first(everyone >= 0, self._shares[_PAYS].sum(axis=0))
        moves = [
            {k: new}
            for k in dict.fromkeys([*buyers, *hubs, *first(everyone >= 0, own)])
            for new in np.argsort(misfits[k], kind="stable")[:_CHOICES]
        ]
        for move in moves + [{i: classes[j], j: classes[i]} for i, j in combinations(buyers, 2)]:
            rival = classes.copy()
            rival[list(move)] = list(move.values())
            if (rival != classes).any():
                yield self._grown(np.eye(len(CLASSES))[rival], np.isin(everyone, list(move)), _FIRMNESS[-4:])

    def classify(self) -> tuple[Ints, list[tuple[float, Ints]]]:
        """The best classification; and the others that were tried, each with how much worse it fits."""
        tried: dict[bytes, tuple[float, Ints]] = {}
        searched: set[bytes] = set()
        fresh = list(self._starts())
        while fresh:
            tried |= {x.tobytes(): (self.misfit(x), x) for x in fresh}
            leading = sorted(tried, key=lambda key: tried[key][0])[:_SEARCHED]
            fresh = [x for key in leading if key not in searched for x in self._rivals(tried[key][1])]
            searched.update(leading)
        (least, best), *others = sorted(tried.values(), key=lambda pair: pair[0])
        return best, [(misfit - least, x) for misfit, x in others]
