"""The base year's tables, sorted into Stone's classes and put per unit."""

import warnings
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.alignment import joined, unused
from sam.accounts.construction import recognised
from sam.accounts.economy import Economy, aliases, copied, has_role, outputs_of, recognition_of, undeclared
from sam.accounts.identities import completed, is_slight, list_failures
from sam.accounts.input_output import InputOutput
from sam.accounts.one_square import unfolded
from sam.accounts.operands import as_frame
from sam.accounts.roles import declare
from sam.accounts.sam_table import SAM
from sam.accounts.supply_use import SupplyUse
from sam.accounts.units import require_one_unit
from sam.analysis.dust import without_dust
from sam.analysis.valuation import require_supply_roles, strip_prices
from sam.balancing.from_sam import from_sam
from sam.errors import InfeasibleError, SamError, SamWarning
from sam.growth.cambridge.baskets import DEPRECIATION, IMPORTS, OTHER, PAY, PROFIT, TAXES, Basket
from sam.growth.cambridge.capital_estimate import estimate_capital
from sam.growth.cambridge.converters import Columns, asset_columns, category_columns
from sam.growth.growth_arguments import amounts, matrix, vector
from sam.labels import require_unique, show
from sam.numerics.arrays import Flags, Floats, ratio
from sam.wording import listing

_SOCIAL = ("consumer-capital", "government-capital")
_OTHER_USES = ("government", "investment", "stocks", "exports", *_SOCIAL)


@dataclass(frozen=True, eq=False)
class Base:
    """`final` holds a basket for each kind of final use, and `volumes` how much of each the base year took.

    They are "consumption", "government", "social" capital, of which some is `public`, and industrial
    "assets"; and "exports" and "stocks", by commodity. Stocks have a last member for their direct inputs and
    the rounding. `stock` is asset by industry, and `working` commodity by industry. `employment` is None if
    it is not known. If the stocks are estimated, `wear` has the rates of depreciation that they rest on,
    and `tables` are those `given` with their investment recut into assets.
    """

    tables: Economy
    given: Economy
    D: Floats
    output: Floats
    imports: Floats
    industry: Basket
    final: dict[str, Basket]
    volumes: dict[str, Floats]
    public: Flags
    stock: Floats
    working: Floats
    employment: Floats | None
    skills: pd.DataFrame | None
    notes: tuple[str, ...]
    wear: Floats | None

    @property
    def commodities(self) -> pd.Index:
        return self.tables.use.index

    @property
    def industries(self) -> pd.Index:
        return self.tables.use.columns

    @property
    def g(self) -> Floats:
        return outputs_of(self.tables)[1]

    @property
    def made(self) -> Flags:
        return np.asarray(self.D.any(axis=0))

    @property
    def axes(self) -> dict[str, pd.Index]:
        """The labels that assumptions and results run over."""
        return {
            "commodity": self.commodities,
            "industry": self.industries,
            "category": self.final["consumption"].labels,
            "purpose": self.final["government"].labels,
            "project": self.final["social"].labels,
            "asset": self.final["assets"].labels,
            "skill": pd.Index([]) if self.skills is None else self.skills.index,
        }

    @property
    def descriptions(self) -> dict[str, str]:
        return aliases(self.tables)

    def at_basic_prices(self, bought: Floats) -> Floats:
        """Purchases that are valued as in the use table, without their taxes, and with their
        margins apart.
        """
        return strip_prices(self.tables, bought, np.zeros(bought.shape[1], dtype=bool))[0]


def calibrate(
    tables: Any,
    capital: Any,
    *,
    consumption_flows: Any = None,
    working_stocks: Any = None,
    employment: Any = None,
    skills: Any = None,
) -> Base:
    tables = from_sam(tables) if isinstance(tables, SAM) else tables
    own = getattr(tables, "notes", ())
    if isinstance(tables, Economy):
        # Figures that are given for every sector of a square say that it is meant as one.
        by_sector = (np.shape(x)[-1:] for x in (capital, working_stocks, employment, skills))
        tables = tables if tables.use.shape[1:] in by_sector else unfolded(tables)
        tables = without_dust(tables, domestic=False)
    table, notes, wear = _checked(tables, recognise=capital is None), list[str](), None
    given = table
    notes += table.notes if recognition_of(table) else table.notes[len(own) :]
    if capital is None:
        table, capital, wear, how = estimate_capital(table)
        notes.append(how)
    (commodities, industries), (q, g) = table.use.axes, outputs_of(table)
    kinds = _kinds(table)
    demand = Columns(
        table.final_demand.columns, table.final_demand.to_numpy(), table.direct_inputs.to_numpy()
    )

    def of_role(*roles: str) -> Columns:
        return demand.part(has_role(table, demand.labels, *roles))

    def basket(unit: Columns, *, exported: bool = False) -> Basket:
        goods, taxes = strip_prices(table, unit.goods, np.full(len(unit.labels), exported))
        direct = kinds @ unit.direct
        direct[TAXES] += taxes
        return Basket.of(unit.labels, goods, direct)

    spent = category_columns(table, demand.part(_consumption(table)), consumption_flows)
    assets, invested, stock = asset_columns(table, of_role("investment"), capital, notes)
    social, abroad, stored = of_role(*_SOCIAL), of_role("exports"), of_role("stocks")
    units = {"consumption": spent, "government": of_role("government"), "social": social}
    final = {name: basket(columns.per_unit()) for name, columns in units.items()}
    volumes = {name: columns.totals for name, columns in units.items()}
    final["assets"], volumes["assets"] = basket(assets), invested
    volumes["exports"], each = abroad.goods.sum(axis=1), np.eye(len(commodities))
    on_exports = np.outer(ratio(abroad.direct.sum(axis=1), abroad.goods.sum()), np.ones(len(each)))
    final["exports"] = basket(Columns(commodities, each, on_exports), exported=True)

    # The coefficients refuse an industry that buys but has no output.
    industry = basket(
        Columns(industries, table.coefficients.to_numpy(), ratio(table.primary_inputs.to_numpy(), g))
    )
    industry.direct[OTHER] += (g != 0) - industry.size
    industry = Basket.of(industries, industry.goods, industry.direct)

    labels = joined(commodities, [unused("other", commodities)])
    direct = np.column_stack([0 * on_exports, stored.direct.sum(axis=1)])
    final["stocks"] = basket(Columns(labels, np.pad(each, ((0, 0), (0, 1))), direct))
    volumes["stocks"], m = np.append(stored.goods.sum(axis=1), 1.0), table.imports.to_numpy()
    gaps = q + m - industry.goods @ g - sum(final[name].goods @ volumes[name] for name in final)
    final["stocks"].goods[:, -1] = np.where(np.abs(gaps) > 1e-12 * (np.abs(q) + np.abs(m)), gaps, 0.0)
    if final["stocks"].goods[:, -1].any():
        notes.append(
            "The tables' rounding is counted in stock-building, and in the industries' residual error."
        )

    held = np.zeros(table.use.shape)
    if working_stocks is not None:
        held = matrix(working_stocks, commodities, industries, "working stocks", some_rows=True)
    if (idle := np.asarray((g == 0) & (stock.any(axis=0) | held.any(axis=0)))).any():
        raise SamError(
            f"{listing(map(show, industries[idle]))} holds capital, but has no output. Take its stock out, "
            "or merge it with another industry."
        )
    return Base(
        table,
        given,
        table.market_shares.to_numpy() if isinstance(table, SupplyUse) else np.diag(1.0 * (q != 0)),
        q,
        m,
        industry,
        final,
        volumes,
        has_role(table, social.labels, "government-capital"),
        stock,
        held,
        _employment(table, employment),
        _skills(skills, industries),
        tuple(notes),
        wear,
    )


def _warn(message: str) -> None:
    warnings.warn(message, SamWarning, stacklevel=5)


def _checked(tables: Any, *, recognise: bool) -> SupplyUse | InputOutput:
    if not isinstance(tables, SupplyUse | InputOutput):
        raise SamError(
            "The growth model starts from a sam.SupplyUse, a sam.InputOutput or a sam.SAM. Read one with "
            "sam.read_supply_use, sam.read_input_output or sam.read_sam."
        )
    require_one_unit(tables.units, "The growth model")
    table: SupplyUse | InputOutput = recognised(tables) if recognise else tables
    require_supply_roles(table, domestic=True)
    if (failed := list_failures(table)) and table.sources and is_slight(table):
        _warn(
            "The base year's gaps are slight, so they are counted in stock-building and in the industries' "
            "residual error. To spread them over the table instead, add --balance (in Python, sam.balance)."
        )
    elif failed:
        raise InfeasibleError(
            f"The base year's tables are out of balance by more than rounding explains: {failed}. Mend them, "
            "or balance them: --balance, or sam.balance in Python."
        )
    return completed(copied(table))


def _kinds(table: Economy) -> Floats:
    """Sums the primary inputs into the six kinds of direct input."""
    rows = table.primary_inputs.index
    kinds = np.zeros((6, len(rows)))
    for kind, roles in {
        PAY: ("labour",),
        PROFIT: ("surplus",),
        DEPRECIATION: ("depreciation",),
        IMPORTS: ("imports",),
        TAXES: ("taxes", "product-taxes"),
        OTHER: ("other",),
    }.items():
        kinds[kind] = has_role(table, rows, *roles)
    rest, paid = ~np.asarray(kinds.any(axis=0)), kinds[PAY].any()
    kinds[PROFIT if paid else PAY] += rest
    if not kinds[PAY].any():
        raise SamError(
            f"No primary input is labour, whose wage prices rest on. Say which is: {declare('labour')}."
        )
    # Where roles were recognised, all value added in one row is as the publisher has it.
    if undeclared(table) or not (paid or recognition_of(table)):
        _warn(
            f"{listing(map(show, rows[rest]))}: counted as {'profits' if paid else 'pay'}, which affects "
            f"prices and the SAM. To be exact, give each primary input its role, as in {declare('labour')}."
        )
    return kinds


def _consumption(table: Economy) -> Flags:
    labels = table.final_demand.columns
    spent = ~has_role(table, labels, *_OTHER_USES)
    unsaid: list[Hashable] = list(labels[spent & ~has_role(table, labels, "households", "non-profits")])
    if "investment" not in table.roles:
        _warn(
            "No column of final demand has the role investment, so any investment in the tables is counted "
            "as consumption, and what growth needs comes on top. If there is one, say "
            f"{declare('investment')}."
        )
    elif unsaid:
        _warn(
            f"{listing(map(show, unsaid))}: counted as consumption, having no role. The roles of final "
            f"demand are households, {listing(_OTHER_USES)}."
        )
    if not spent.any():
        raise SamError(f"No column of final demand is consumption. Say which is: {declare('households')}.")
    return spent


def _employment(table: Economy, given: Any) -> Floats | None:
    if given is None and table.employment is None:
        return None
    data, industries = table.employment if given is None else given, table.use.columns
    amounts(data, industries, "employment figures", "industries")
    employed = vector(data, industries, "employment figures", "industries")
    if (employed < 0).any() or not employed.any():
        raise SamError(
            f"Employment is not above zero in {listing(map(show, industries[employed <= 0]))}. Mend it."
        )
    return employed


def _skills(skills: Any, industries: pd.Index) -> pd.DataFrame | None:
    if skills is None:
        return None
    rows = as_frame(skills, "skills").index
    require_unique(rows, "skills")
    return pd.DataFrame(matrix(skills, rows, industries, "skills"), rows, industries)
