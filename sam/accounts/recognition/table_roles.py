"""The roles of the rows and columns around an input-output table, from their words, signs and identities."""

import re
from collections import Counter
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from sam.accounts.economy import Economy, has_role, role_of
from sam.accounts.recognition.vocabulary import meaning, words_of
from sam.accounts.roles import VALUE_ADDED, declare
from sam.accounts.source import wholes_of
from sam.labels import show
from sam.numerics.arrays import Flags, Floats, ratio
from sam.wording import figure


def _same(*roles: str) -> dict[str, str]:
    return {role: role for role in roles}


# The role that each meaning has in each place.
_ON_PRODUCTS = dict.fromkeys(
    ("product-taxes", "import-duties", "indirect-taxes", "any-taxes"), "product-taxes"
)
_SUPPLY = (
    _ON_PRODUCTS | _same("margins") | dict.fromkeys(("imports", "world", "discrepancy", "cif-fob"), "imports")
)
_COLUMN = (
    _ON_PRODUCTS
    | _same("imports", "margins", "households", "non-profits", "government", "exports", "stocks")
    | _same("investment", "consumer-capital", "government-capital")
    | dict.fromkeys(("discrepancy", "cif-fob"), "stocks")
    | {"world": "exports", "capital": "investment", "consumption": "households"}
    | {"net-exports": "exports", "business-consumption": "non-profits"}
)
_ROW = (
    _ON_PRODUCTS
    | _same("imports", "employment", *VALUE_ADDED)
    | dict.fromkeys(("discrepancy", "margins", "stocks", "exports"), "other")
    | dict.fromkeys(("government", "direct-taxes"), "taxes")
    | {"world": "imports", "cif-fob": "imports", "capital": "surplus", "households": "labour"}
    | {"net-exports": "other", "business-consumption": "value-added"}
)
LINE_MEANINGS = frozenset({*_ROW, *_COLUMN})
# Sectors have these names too.
_ASSETS = {"dwellings": "consumer-capital", "fixed-assets": "investment"}
_FINAL = _COLUMN | _ASSETS
_BUYERS = ("households", "non-profits", "government")
_PREFIXED = re.compile(r"([^\W_]+)[\W_]+(.+)")
_KINDS_OF_PRODUCT = ("construction", "public-administration")


@dataclass
class LineRoles:
    """The role of each row, column and line of supply that had none, in that order; "" if it is unknown."""

    found: tuple[dict[Hashable, str], ...] = field(default_factory=lambda: ({}, {}, {}))
    notes: list[str] = field(default_factory=list)


def products_named(table: Economy, kind: str) -> Flags:
    """Which rows' labels or descriptions say "construction", or "public-administration"."""
    texts = ([show(x), table.descriptions.get(x, "")] for x in table.use.index)
    return np.array([meaning(own, _KINDS_OF_PRODUCT) == kind for own in texts], dtype=bool)


def row_and_column_differ(table: Economy, label: Hashable) -> bool:
    """Whether a label, such as a line number, stands for one thing as a row and another as a column."""
    texts = [own.get(label, "").lower() for own in (table.descriptions, table.column_descriptions)]
    row, column = (meaning([text], among) for text, among in zip(texts, (_ROW, _COLUMN), strict=True))
    return texts[0] != texts[1] and (not (row and column) or _ROW[row] != _COLUMN[column])


def line_roles(table: Economy, made: tuple[Floats, Floats] | None) -> LineRoles:
    """`made` is output by row and by column, if something other than these blocks gives it."""
    result = LineRoles()
    rows, columns, supply = result.found
    _rows_by_words(table, made, rows, result.notes)
    _supply(table, supply)
    words = _column_meanings(table)
    gaps = _row_gaps(table, made, rows)
    _columns_by_words(table, words, gaps, result)
    _columns_by_figures(table, columns, result.notes)
    for label in (x for x, role in columns.items() if not role and words[x] == "consumption"):
        columns[label] = "households"
        if "households" in words.values():
            result.notes.append(
                f"Column {show(label)} is taken for households too, though it is named only as consumption. "
                f"If it is the government's, say {declare('government', show(label))}."
            )
    has_imports = "imports" in {*table.roles, *(role for found in result.found for role in found.values())}
    has_imports = has_imports or _supply_by_figures(table, gaps, supply, result.notes)
    _rows_by_figures(table, rows, has_imports, result.notes)
    return result


def net_exports(table: Economy) -> list[Hashable]:
    """The columns that hold exports less imports, by their names, or by their signs if nothing is imports."""
    found = []
    for label, cells in table.final_demand.items():
        named = _meaning(label, table.column_descriptions, ["net-exports"])
        negative = -cells.clip(upper=0).sum() / (cells.abs().sum() or 1)
        if "imports" in table.roles:
            # Beside a row of imports, they are exports net of re-exports.
            found += [label] * bool(named and negative > 0.1)
        elif named or (negative > 0.1 and role_of(table, label, True) == "exports"):
            found.append(label)
    supply = table.other_supply.columns
    imports = supply[has_role(table, supply, "imports")]
    return found + [x for x in imports if _meaning(x, table.column_descriptions, ["net-exports"])]


def _meaning(label: Hashable, texts: Mapping[Hashable, str], among: Collection[str]) -> str:
    return meaning([show(label), texts.get(label, "")], among) or ""


def _inherited(table: Economy, label: Hashable, among: Mapping[str, str], axis: int, sheet: int = 0) -> str:
    """The meaning of a subtotal that the line is part of. All primary inputs together are not value added."""
    wholes = wholes_of(table.sources[sheet], label, axis) if len(table.sources) > sheet else []
    found = (meaning(texts, among) for texts in wholes if "primar" not in " ".join(texts).lower())
    return next(filter(None, found), "")


def _split(label: Hashable) -> tuple[str, str]:
    """`AT_P3_S14` as a prefix, which may be a region, and the rest."""
    found = _PREFIXED.fullmatch(show(label))
    return (found[1], found[2]) if found else ("", "")


def _column_meanings(table: Economy) -> dict[Hashable, str]:
    """By each column's own words, unless the subtotal or the heading that it stands under says more."""
    regions = Counter(_split(x)[0] for x in table.use.columns)
    own: dict[Hashable, str] = {}
    wholes: dict[Hashable, str] = {}
    for label in table.final_demand.columns:
        region, rest = _split(label)
        at_home = meaning([rest], _FINAL) if regions[region] > 1 and len(rest) > 2 else None
        own[label] = at_home or _meaning(label, table.column_descriptions, _FINAL)
        wholes[label] = _inherited(table, label, _FINAL, 1)

    def yields(label: Hashable) -> bool:
        word, whole = own[label], wholes[label]
        if word in _BUYERS and _FINAL[whole] not in _BUYERS:
            # Households invest too. But a whole that takes in all of their spending is just final demand.
            elsewhere = any(own[x] in ("households", "consumption") and wholes[x] != whole for x in own)
            return elsewhere and not _meaning(label, table.column_descriptions, ["consumption"])
        if word in _ASSETS:
            return whole != "investment"
        return (
            not word or (word == "consumption" and whole in _BUYERS) or (word, whole) == ("world", "imports")
        )

    return {x: wholes[x] if wholes[x] and yields(x) else own[x] for x in own}


def _repeats_sectors(table: Economy) -> Flags:
    """Below domestic flows, some publishers list the imports of each sector, under a prefix."""

    def keys(label: Hashable) -> set[str]:
        words = words_of(show(label))
        ends = ("".join(words[k:]) for k in range(min(2, len(words))))
        return {*ends, "".join(words_of(table.descriptions.get(label, "")))} - {""}

    sectors = Counter(key for label in table.use.index for key in keys(label))
    again = np.array([any(sectors[key] == 1 for key in keys(x)) for x in table.primary_inputs.index], bool)
    return again if again.sum() >= max(2, 0.8 * len(table.use)) else np.zeros(len(again), dtype=bool)


def _rows_by_words(
    table: Economy, made: tuple[Floats, Floats] | None, rows: dict[Hashable, str], notes: list[str]
) -> None:
    W, direct = (np.nan_to_num(x.to_numpy()) for x in (table.primary_inputs, table.direct_inputs))
    U, F, S = (np.nan_to_num(x.to_numpy()) for x in (table.use, table.final_demand, table.other_supply))
    output = made[1] if made else U.sum(axis=1) + F.sum(axis=1) - S.sum(axis=1)
    gaps = output - U.sum(axis=0) - W.sum(axis=0)
    sectors = {text for x in table.use.index for text in (show(x), _split(x)[1])}
    for k, (label, again) in enumerate(zip(table.primary_inputs.index, _repeats_sectors(table), strict=True)):
        if role_of(table, label) is not None:
            continue
        word = _meaning(label, table.descriptions, _ROW) or _inherited(table, label, _ROW, 0)
        if not word and (code := _split(label)[1]) not in sectors and len(code) > 1:
            word = meaning([code], _ROW) or ""
        role = "imports" if again else _ROW.get(word, "")
        if word in ("indirect-taxes", "any-taxes") and role == "product-taxes" and not direct[k].any():
            role = "taxes"
        elif word == "households" and not W[k].any():
            # Residents' purchases abroad, which no industry makes.
            role = "imports"
        elif role == "employment" and np.abs(gaps).sum() < 0.1 * np.abs(gaps + W[k]).sum():
            role = "labour"
            notes.append(f"Row {show(label)} is taken for pay, not jobs, since the columns add up with it.")
        elif word == "business-consumption":
            notes.append(
                f"Row {show(label)}, firms' own consumption, counts as value added, as its publisher has it. "
                f"National accounts count it as an input, so their GDP is lower by {figure(W[k].sum())}."
            )
        rows[label] = role


def _cancels(cells: Floats) -> bool:
    return bool(abs(cells.sum()) < 0.02 * np.abs(cells).sum())


def _supply(table: Economy, supply: dict[Hashable, str]) -> None:
    lines = table.other_supply.fillna(0.0)
    for label in lines.columns[np.argsort(-lines.sum().abs().to_numpy(), kind="stable")]:
        if role_of(table, label, True) is None:
            word = _meaning(label, table.column_descriptions | table.descriptions, _SUPPLY)
            word = word or _inherited(table, label, _SUPPLY, 1, sheet=1)
            supply[label] = _SUPPLY.get(word) or "margins" * _cancels(lines[label].to_numpy())


def _supply_by_figures(table: Economy, gaps: Floats, supply: dict[Hashable, str], notes: list[str]) -> bool:
    """Where nothing else is imports, a lone line that adds to supply is taken for them."""
    unknown = [x for x, role in supply.items() if not role]
    if len(unknown) != 1:
        return False
    cells = np.nan_to_num(table.other_supply[unknown[0]].to_numpy())
    if (cells < 0).any() or not np.abs(gaps).sum() < 0.1 * np.abs(gaps - cells).sum():
        return False
    supply[unknown[0]] = "imports"
    notes.append(
        f"{show(unknown[0])} is taken for imports, since it adds to supply and no other line is imports. "
        f"If it is taxes, say {declare('product-taxes', show(unknown[0]))}."
    )
    return True


def _row_gaps(table: Economy, made: tuple[Floats, Floats] | None, rows: dict[Hashable, str]) -> Floats:
    """Supply less use, with the lines as they stand. Unknown if nothing else tells output."""
    U, F, S = (np.nan_to_num(x.to_numpy()) for x in (table.use, table.final_demand, table.other_supply))
    jobs = [x for x in table.primary_inputs.index if (rows.get(x) or role_of(table, x)) == "employment"]
    inputs = table.primary_inputs.drop(index=jobs)
    output = made[0] if made else U.sum(axis=0) + inputs.sum().to_numpy() if len(inputs) else np.nan
    return np.asarray(output + S.sum(axis=1) - U.sum(axis=1) - F.sum(axis=1))


def _columns_by_words(table: Economy, words: dict[Hashable, str], gaps: Floats, result: LineRoles) -> None:
    columns, F = result.found[1], np.nan_to_num(table.final_demand.to_numpy())
    spent = np.maximum(F.sum(axis=0), 0).sum()
    consumers = sum(word in ("households", "consumption") for word in words.values())
    for label, cells in zip(table.final_demand.columns, F.T, strict=True):
        if role_of(table, label, True) is not None:
            continue
        word = words[label]
        # One of several columns of consumption may be the government's, which its figures will show.
        role = said = "" if word == "consumption" and consumers > 1 else _FINAL.get(word, "")
        deducted = cells.sum() < -(0.1 if role == "stocks" else 0.02) * spent
        used = cells.sum() > 0 and np.abs(gaps).sum() < 0.1 * np.abs(gaps + 2 * cells).sum()
        if deducted and cells.sum() < -0.8 * np.abs(cells).sum() and role != "product-taxes":
            role = "imports"
        elif role == "margins" and not _cancels(cells):
            # Margins that a row charges to each user: the column and that row cancel.
            role = said = "stocks"
        elif role == "imports" and used:
            role = ""
        if said and role != said and word != "world":
            result.notes.append(
                f"Column {show(label)} is not taken for {said}: it adds up to {figure(cells.sum())}, and "
                + ("so is a deduction, as imports are." if role else "the rows balance with it as a use.")
            )
        elif word == "business-consumption":
            result.notes.append(
                f"Column {show(label)}, firms' own consumption, goes with non-profits: it is private, but "
                "not households'."
            )
        columns[label] = role


def _columns_by_figures(table: Economy, columns: dict[Hashable, str], notes: list[str]) -> None:
    """Investment buys most new buildings, and government most public administration."""
    demand = table.final_demand.fillna(0.0)
    spent = demand.sum().clip(lower=0).sum()
    for label in (x for x, role in columns.items() if not role):
        cells = demand[label].to_numpy()
        if cells.sum() < 0.7 * np.abs(cells).sum() and abs(cells.sum()) < 0.05 * spent:
            spread = (cells < 0).sum() > 2 * (cells > 0).sum() and np.abs(cells).sum() > 0.05 * spent
            columns[label] = "margins" if _cancels(cells) and spread else "stocks"
            notes.append(f"Column {show(label)} is taken for {columns[label]} by its signs alone.")
    for role, kind in zip(("investment", "government"), _KINDS_OF_PRODUCT, strict=True):
        if role in (*table.roles, *columns.values()) or demand.shape[1] < 3:
            continue
        bought: pd.Series = demand[products_named(table, kind)].sum().clip(lower=0)
        label = bought.idxmax()
        # A column that lumps several kinds of demand together buys it too, but among much else.
        if columns.get(label) == "" and bought.max() > max(0.6 * bought.sum(), 0.25 * demand[label].sum()):
            columns[label] = role
            notes.append(
                f"Column {show(label)} is taken for {role}, since it buys most {kind.replace('-', ' ')}."
            )


def _rows_by_figures(table: Economy, rows: dict[Hashable, str], has_imports: bool, notes: list[str]) -> None:
    """Once imports are found, a large row that only industries pay can be nothing but value added."""
    paid, direct = (x.abs().sum(axis=1).to_numpy() for x in (table.primary_inputs, table.direct_inputs))
    for label, own, final, share in zip(
        table.primary_inputs.index, paid, direct, ratio(paid, paid.sum()), strict=True
    ):
        if rows.get(label) == "" and has_imports and final < 0.01 * own and share > 0.15:
            rows[label] = "value-added"
            notes.append(f"Row {show(label)} is taken for value added by its figures alone.")
