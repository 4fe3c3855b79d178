"""The roles of the rows and columns around an input-output table, from their words, signs and identities."""

from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from sam.accounts.economy import Economy, role_of
from sam.accounts.recognition.vocabulary import meaning, words_of
from sam.accounts.roles import VALUE_ADDED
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
)
_ROW = (
    _ON_PRODUCTS
    | _same("imports", "employment", *VALUE_ADDED)
    | dict.fromkeys(("discrepancy", "margins", "stocks", "exports"), "other")
    | dict.fromkeys(("government", "direct-taxes"), "taxes")
    | {"world": "imports", "cif-fob": "imports", "capital": "surplus", "households": "labour"}
)
LINE_MEANINGS = frozenset({*_ROW, *_COLUMN})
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
    _columns_by_words(table, made, result)
    _columns_by_figures(table, columns, result.notes)
    roles = {*table.roles, *(role for found in result.found for role in found.values())}
    _rows_by_figures(table, rows, "imports" in roles, result.notes)
    return result


def _meaning(label: Hashable, texts: Mapping[Hashable, str], among: Mapping[str, str]) -> str:
    return meaning([show(label), texts.get(label, "")], among) or ""


def _inherited(table: Economy, label: Hashable, among: Mapping[str, str], axis: int, sheet: int = 0) -> str:
    """The meaning of a subtotal that the line is part of. All primary inputs together are not value added."""
    wholes = wholes_of(table.sources[sheet], label, axis) if len(table.sources) > sheet else []
    found = (meaning(texts, among) for texts in wholes if "primar" not in " ".join(texts).lower())
    return next(filter(None, found), "")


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
    for k, (label, again) in enumerate(zip(table.primary_inputs.index, _repeats_sectors(table), strict=True)):
        if role_of(table, label) is not None:
            continue
        word = _meaning(label, table.descriptions, _ROW) or _inherited(table, label, _ROW, 0)
        role = "imports" if again else _ROW.get(word, "")
        if word in ("indirect-taxes", "any-taxes") and role == "product-taxes" and not direct[k].any():
            role = "taxes"
        elif word == "households" and not W[k].any():
            # Residents' purchases abroad, which no industry makes.
            role = "imports"
        elif role == "employment" and np.abs(gaps).sum() < 0.1 * np.abs(gaps + W[k]).sum():
            role = "labour"
            notes.append(f"Row {show(label)} is taken for pay, not jobs, since the columns add up with it.")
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


def _columns_by_words(table: Economy, made: tuple[Floats, Floats] | None, result: LineRoles) -> None:
    (rows, columns, _), F = result.found, np.nan_to_num(table.final_demand.to_numpy())
    U, S = (np.nan_to_num(x.to_numpy()) for x in (table.use, table.other_supply))
    jobs = [x for x in table.primary_inputs.index if (rows.get(x) or role_of(table, x)) == "employment"]
    inputs = table.primary_inputs.drop(index=jobs)
    output = made[0] if made else U.sum(axis=0) + inputs.sum().to_numpy() if len(inputs) else np.nan
    gaps, spent = output + S.sum(axis=1) - U.sum(axis=1) - F.sum(axis=1), np.maximum(F.sum(axis=0), 0).sum()
    for label, cells in zip(table.final_demand.columns, F.T, strict=True):
        if role_of(table, label, True) is not None:
            continue
        word = _meaning(label, table.column_descriptions, _COLUMN) or _inherited(table, label, _COLUMN, 1)
        role = said = _COLUMN.get(word, "")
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
