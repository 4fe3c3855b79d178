"""The role of each account of a SAM. Words lean an account to a class; who pays whom decides."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.alignment import joined
from sam.accounts.recognition.circular_flow import CLASSES, CircularFlow, of_classes
from sam.accounts.recognition.vocabulary import meanings, words_of
from sam.accounts.roles import AUTO, Roles, declare, require_mapping
from sam.accounts.sam_table import SAM, picker
from sam.accounts.source import column_headings
from sam.errors import LabelError, SamError, SamWarning
from sam.labels import show, suggest
from sam.numerics.arrays import Flags, Floats, Ints, ratio
from sam.wording import listing, percent

# The classes of the circular flow that each role may have. A class's first role is its plain one.
ACCOUNT_ROLES = {
    "sectors": "sector",
    "activities": "activity sector",
    "commodities": "commodity sector composite",
    "margins": "margin",
    "composites": "composite",
    **dict.fromkeys(("value-added", "labour", "surplus", "depreciation"), "factor"),
    **dict.fromkeys(("taxes", "product-taxes", "import-duties", "direct-taxes"), "tax"),
    **dict.fromkeys(("households", "non-profits"), "household"),
    **dict.fromkeys(("enterprises", "transfers"), "redistribute"),
    "government": "government",
    **dict.fromkeys(("investment", "consumer-capital", "government-capital"), "saving investing"),
    "stocks": "investing",
    "world": "world",
    "institutions": "pool",
    "finance": "redistribute saving investing world",
}
PRODUCERS, GOODS = ("activities", "sectors"), ("commodities", "sectors")
FACTORS = ("labour", "surplus", "depreciation", "value-added")
TAXES = ("taxes", "product-taxes", "import-duties", "direct-taxes")
INVESTING = ("investment", "consumer-capital", "government-capital", "stocks")
_BUYERS = ("households", "government", *INVESTING)
_SYNONYMS = {
    "industries": "activities",
    "factors": "value-added",
    "capital": "surplus",
    "saving": "investment",
    **dict.fromkeys(("imports", "exports", "rest-of-world", "rest-of-the-world"), "world"),
}
_MEANINGS = ACCOUNT_ROLES | {
    "capital": "factor saving",
    "discrepancy": "investing",
    "consumption": "household composite",
    **dict.fromkeys(("indirect-taxes", "any-taxes"), "tax"),
    **dict.fromkeys(("imports", "exports"), "world commodity"),
}
_PLAIN = {name: next(role for role, own in ACCOUNT_ROLES.items() if name in own.split()) for name in CLASSES}
_PLAIN["composite"] = "composites"
# What an account's surest word, its other words, and a declared role take off its misfit.
_SUREST, _OTHER, _DECLARED = 0.45, 0.25, 10.0
# A reading is refused if its misfit, weighted by size, is above the first. A rival within the second is live.
_POOR, _CLOSE = 0.06, 0.12
# If payments overrule the words of more than this share of the accounts, the table may be transposed.
_ODD = 0.15
# Classes that a plan treats alike have the same number.
_ALIKE = np.sum(
    [
        k * of_classes(names)
        for k, names in enumerate(
            ("activity sector", "commodity margin composite", "factor", "saving investing", "world"), start=1
        )
    ],
    axis=0,
)


@dataclass(frozen=True, eq=False)
class AccountRoles:
    """`each` is the role of each account; an empty account may have none, which is ""."""

    accounts: pd.Index
    each: Any
    notes: tuple[str, ...]

    def has(self, *roles: str) -> Flags:
        return np.isin(self.each, roles)

    @property
    def roles(self) -> Roles:
        return {role: tuple(self.accounts[self.has(role)]) for role in ACCOUNT_ROLES if self.has(role).any()}


def account_roles(table: SAM, given: Any = AUTO) -> AccountRoles:
    """`given` is "auto", or `{role: accounts}` for those whose role is not to be recognised."""
    declared, T = _declared(table, given), np.nan_to_num(table.flows.to_numpy())
    np.fill_diagonal(T := T.copy(), 0)
    words, accounts = [meanings(texts, _MEANINGS) for texts in _texts(table)], table.accounts
    try:
        return _recognise(accounts, T, words, declared)
    except SamError:
        if (direct := T * _incomes_without_factors(T, _leanings(words, declared))).any():
            # The circular flow needs a factor, so these incomes pass through one that is then left out again.
            T = np.block([[T - direct, direct.sum(axis=1, keepdims=True)], [direct.sum(axis=0), 0.0]])
            with suppress(SamError):
                found = _recognise(
                    joined(accounts, ["value added"]), T, [*words, []], np.append(declared, "labour")
                )
                return AccountRoles(accounts, found.each[:-1], found.notes)
        raise


def named_as(table: SAM, classes: str) -> Flags:
    """The accounts whose surest word suits one of these classes, whatever their payments."""
    words = [meanings(texts, _MEANINGS)[:1] for texts in _texts(table)]
    return np.asarray(_leanings(words, [""] * len(words))[:, of_classes(classes)].any(axis=1))


def _incomes_without_factors(T: Floats, leanings: Floats) -> Flags:
    """What households get from accounts that may be producers, if that is most of their income."""

    def named(classes: str) -> Flags:
        return np.asarray(leanings[:, of_classes(classes)].any(axis=1))

    homes = named("household")
    cells = np.outer(homes, ~named("household redistribute government world factor pool"))
    # "Capital" may be the account of saving.
    has_factors = (named("factor") & ~named("saving")).any()
    return (
        cells if T[cells].sum() > 0.6 * T[homes].sum() and not has_factors else np.zeros(T.shape, dtype=bool)
    )


def _recognise(accounts: pd.Index, T: Floats, words: list[list[str]], declared: Any) -> AccountRoles:
    used = np.asarray(T.any(axis=0) | T.any(axis=1))
    if used.sum() < 3:
        raise _no_production(accounts)
    cells, leanings = T[np.ix_(used, used)], _leanings(words, declared)[used]
    flow = CircularFlow(cells, leanings)
    best, rivals = flow.classify()
    overruled = leanings.any(axis=1) & (leanings[np.arange(len(best)), best] == 0)
    if overruled.mean() > _ODD or flow.unexplained(best).sum() > _POOR / 2:
        _require_rows_receive(flow.misfit(best), CircularFlow(cells.T, leanings))
    classes = np.full(len(T), "", dtype=object)
    classes[used] = np.array(CLASSES)[best]
    each = np.where(declared != "", declared, _narrowed(T, classes, words))
    each[(declared == "commodities") & (classes == "sector")] = "sectors"
    added = T[np.ix_(np.isin(each, (*FACTORS, "institutions")), np.isin(each, PRODUCERS))].sum()
    if added <= 0:
        raise _no_production(accounts)
    # Where most accounts have names and payments bear them all out, more oddity is put up with.
    borne_out = leanings.any(axis=1).mean() > 0.5 and not overruled.any()
    _require_fit(flow.unexplained(best) / (1.5 if borne_out else 1), accounts[used])
    sizes = np.abs(T).sum(axis=1) / added
    _weigh_rivals(accounts[used], sizes[used], best, [x for margin, x in rivals if margin < _CLOSE])
    # Where no word bears a role out. A product may be called anything.
    bare = np.array(
        [not any(_fits(role, word) for word in own) for role, own in zip(each, words, strict=True)]
    ) & ((declared == "") & ~np.isin(each, ("", *PRODUCERS, *GOODS)))
    if "institutions" in each:
        _require_buyers(accounts[bare & (sizes > 0.01) & np.isin(each, _BUYERS)])
    notes = (
        *_notes(accounts, each, words, bare),
        *_mixed_taxes(T / added, accounts, each, declared),
    )
    return AccountRoles(accounts, each, notes)


def _fits(role: str, word: str) -> bool:
    return not set(ACCOUNT_ROLES.get(role, "").split()).isdisjoint(_MEANINGS[word].split())


def _declared(table: SAM, given: Any) -> Any:
    declared = np.full(len(table.accounts), "", dtype=object)
    stated: Mapping[str, Any] = require_mapping(given)
    for name, accounts in stated.items():
        if name == AUTO:
            continue
        if (role := _SYNONYMS.get(name, name)) not in ACCOUNT_ROLES:
            raise SamError(
                f"{name!r} is not a role of a SAM's accounts{suggest(name, ACCOUNT_ROLES)}. They are "
                f"{listing(ACCOUNT_ROLES, 30)}."
            )
        for k in picker(table).pick(accounts, f"Role {name}").tolist():
            if declared[k] not in ("", role):
                raise LabelError(
                    f"{table.accounts[k]!r} is declared as both {declared[k]} and {role}. Give it one role."
                )
            declared[k] = role
    return declared


def _texts(table: SAM) -> Iterator[list[str]]:
    headings = column_headings(table.source)
    for k, label in enumerate(map(show, table.accounts)):
        more = (x.iloc[k] for x in (table.descriptions, table.groups) if x is not None)
        texts = [label, *more, headings.get(label, label)]
        yield list(dict.fromkeys(text for text in texts if isinstance(text, str)))


def _leanings(words: list[list[str]], declared: Any) -> Floats:
    leanings = np.zeros((len(words), len(CLASSES)))
    for k, own in enumerate(words):
        for rank, word in reversed(list(enumerate(own))):
            leanings[k, of_classes(_MEANINGS[word])] = _OTHER if rank else _SUREST
        if declared[k]:
            leanings[k] = _DECLARED * of_classes(ACCOUNT_ROLES[declared[k]])
    return leanings


def _narrowed(T: Floats, classes: Any, words: list[list[str]]) -> Any:
    """Each account's role within its class: by its words, else by its payments."""

    def share(cells: Floats, names: str) -> Floats:
        """Of each row of cells, the part that is with these classes."""
        return ratio(np.abs(cells)[:, np.isin(classes, names.split())].sum(axis=1), np.abs(cells).sum(axis=1))

    taxed = np.array([any(_MEANINGS[word] == "tax" for word in own) for own in words], dtype=bool)
    public, levied = share(T.T, "government pool tax"), share(T, "commodity sector activity")
    passed_on = (public >= np.where(taxed, 0.5, 0.95)) & (share(T, "factor") == 0)
    classes = np.where((classes == "redistribute") & passed_on, "tax", classes)
    classes = np.where((classes == "factor") & (share(T.T, "government tax") > 0.99), "tax", classes)
    classes = np.where((classes == "tax") & (public < 0.5) & (levied < 0.1), "redistribute", classes)
    # An account of subsidies pays for nothing, and one of imports passes them on to the world.
    sold = np.isin(classes, ("commodity", "margin", "composite"))
    classes = np.where(sold & taxed & (share(T, "government tax world") > 0.95), "tax", classes)
    classes = np.where(
        sold & (share(T.T, "world") > 0.95) & (share(T, "commodity sector") > 0.5), "world", classes
    )
    each = np.array([_PLAIN.get(name, "") for name in classes], dtype=object)

    factors, owned = classes == "factor", share(T.T, "redistribute") > 0.1
    if (factors & ~owned).any():
        each[factors & owned] = "surplus"
    each[factors & (share(T.T, "saving investing") > 0.95)] = "depreciation"
    each[(classes == "redistribute") & (share(T, "factor") < 0.05)] = "transfers"
    lent = (share(T.T, "saving investing world") > 0.95) & (share(T, "factor") == 0)
    lent &= share(T.T, "saving investing") + share(T, "saving investing") > 0
    each[(classes == "redistribute") & lent] = "finance"
    on_goods = (share(T, "commodity") > 0) & (share(T, "household redistribute") == 0)
    each[(classes == "tax") & (share(T, "household redistribute") > 0.5)] = "direct-taxes"
    each[(classes == "tax") & (on_goods | (share(T, "saving investing") > 0))] = "product-taxes"
    # Stock-building is small beside fixed investment, or is partly negative.
    bought = T[np.isin(classes, ("commodity", "sector"))]
    gross = np.abs(bought).sum(axis=0) * np.isin(classes, ("saving", "investing"))
    swings = (bought.sum(axis=0) < 0.8 * gross) | (gross < 0.1 * gross.sum())
    each[(classes == "investing") & swings & (gross < gross.max())] = "stocks"

    # If investment too buys abroad, imports are listed by user, and those of a sector are its inputs.
    abroad, home = T[classes == "world"].sum(axis=0), T[:, classes == "world"].sum(axis=1)
    if ((abroad > 0.02 * gross) & (gross > 0) & ((classes == "investing") | (home > 0))).any():
        each[classes == "sector"] = "activities"

    for k, own in enumerate(words):
        for word in ({"capital": "surplus", "discrepancy": "stocks"}.get(x, x) for x in own):
            if classes[k] == "" and word in ("activities", "commodities"):
                each[k] = word
                break
            narrow = word in ACCOUNT_ROLES and word not in ("value-added", "activities", "commodities")
            narrow &= word != "import-duties" or levied[k] > 0.1
            narrow &= (word == "finance") == (each[k] == "finance")
            if narrow and classes[k] in ACCOUNT_ROLES[word].split():
                each[k] = word
                break
    return each


def _notes(accounts: pd.Index, each: Any, words: list[list[str]], bare: Flags) -> Iterator[str]:
    # A code of two letters means different things to different people.
    odd = [
        k for k in np.flatnonzero(bare).tolist() if words[k] and len("".join(words_of(show(accounts[k])))) > 2
    ]
    if odd:
        found = (f"{show(accounts[k])} ({each[k]}, not {words[k][0]})" for k in odd)
        yield f"Taken by their payments, against their names: {listing(found, 4)}."
    if (chief := bare & np.isin(each, ("government", "investment", "stocks", "world"))).any():
        found = (f"{show(x)} ({role})" for x, role in zip(accounts[chief], each[chief], strict=True))
        yield f"Told by their payments alone: {listing(found)}."
    if (each == "value-added").any() and not (each == "labour").any():
        yield f"The factors' names don't say which are labour. To say so: {declare('labour', 'ACCOUNTS')}."


def _mixed_taxes(shares: Floats, accounts: pd.Index, each: Any, declared: Any) -> Iterator[str]:
    """What households pay into an account that producers pay too may be VAT, which counts in GDP."""
    paid = shares[:, each == "households"].sum(axis=1)
    levied = shares[:, np.isin(each, (*PRODUCERS, *GOODS))].any(axis=1)
    mixed = np.isin(each, ("taxes", "direct-taxes")) & (declared == "") & levied & (paid != 0)
    if paid[mixed].sum() > 0.005:
        yield (
            f"What households pay to {listing(map(show, accounts[mixed]), 4)}, {percent(paid[mixed].sum())} "
            "of value added, is taken as tax on income. If it is tax on their purchases, which counts in "
            f"GDP, say {declare('product-taxes', 'ACCOUNTS')}."
        )


def _require_buyers(unnamed: pd.Index) -> None:
    if len(unnamed):
        raise SamError(
            "One account pays for all final demand, so only their names can tell what "
            f"{listing(map(show, unnamed))} stand for. Give each its role ({listing(_BUYERS)}), as in "
            f"{declare('households', show(unnamed[0]))}."
        )


def _no_production(accounts: pd.Index) -> SamError:
    return SamError(
        f"No production accounts were found among {listing(map(show, accounts))}: none pays wages or "
        f"profits out of its sales. If there are some, say {declare('activities', 'ACCOUNTS')} and name the "
        "factors as labour and surplus."
    )


def _require_rows_receive(misfit: float, turned: CircularFlow) -> None:
    best = turned.classify()[0]
    if turned.misfit(best) < misfit - 1 and turned.unexplained(best).sum() < _POOR:
        raise SamError(
            "The accounts make sense only if the rows pay and the columns receive. In a SAM it is the other "
            "way round: transpose the table."
        )


def _require_fit(unexplained: Floats, accounts: pd.Index) -> None:
    if unexplained.sum() > _POOR:
        worst = accounts[np.argsort(-unexplained, kind="stable")[:4]]
        raise SamError(
            "The accounts' roles can't be told from their names and payments, which don't follow the usual "
            "circuit of production, income and spending. Least clear are "
            f"{listing(map(show, worst))}. Give their "
            f"roles, as in {declare('activities', 'ACCOUNTS')}. The roles are {listing(ACCOUNT_ROLES, 30)}."
        )


def _weigh_rivals(accounts: pd.Index, sizes: Floats, best: Ints, rivals: list[Ints]) -> None:
    """Ask if a reading that fits nearly as well would move GDP, investment or trade; otherwise warn."""

    def choices(rival: Ints, disputed: Flags) -> tuple[str, str]:
        order = [k for k in np.argsort(-sizes, kind="stable").tolist() if disputed[k]]
        names = [(show(accounts[k]), *(_PLAIN[CLASSES[x[k]]] for x in (best, rival))) for k in order]
        found = (
            f"{label} ({percent(sizes[k])} of value added) may be {one} or {other}"
            for k, (label, one, other) in zip(order, names, strict=True)
        )
        return listing(found, 3, joiner="; "), declare(names[0][1], names[0][0])

    plain = np.array([_PLAIN[name] for name in CLASSES])
    for rival in rivals:
        if (disputed := (_ALIKE[best] != _ALIKE[rival]) & (sizes > 0.01)).any():
            found, flag = choices(rival, disputed)
            raise SamError(
                f"Names and payments leave a choice that moves the answer: {found}. Say which, as in {flag}."
            )
    for rival in rivals:
        public = np.isin(plain[[best, rival]], ("government",)).sum(axis=0) == 1
        if (disputed := public & (sizes > 0.01)).any():
            found, flag = choices(rival, disputed)
            message = (
                f"Names and payments leave a doubt: {found}. The first was taken. To settle it, say {flag}."
            )
            warnings.warn(message, SamWarning, stacklevel=4)
            return
