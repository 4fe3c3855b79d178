"""Symmetric tables and total requirements from make and use tables."""

import warnings
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
import pandas as pd
import scipy

from sam.accounts.alignment import joined, per_unit, refilled, stacked
from sam.accounts.economy import copied, has_role, recast, require_known, rounding_of
from sam.accounts.identities import closed
from sam.accounts.input_output import InputOutput
from sam.accounts.one_square import unfolded
from sam.accounts.roles import declare
from sam.accounts.supply_use import SupplyUse
from sam.analysis.dust import without_dust
from sam.analysis.leontief import Leontief
from sam.analysis.valuation import has_imports, restated
from sam.balancing.ras import ras
from sam.errors import ConvergenceError, InfeasibleError, SamError, SamWarning
from sam.labels import among, places_of, require_unique, show, suggest
from sam.numerics.almon import purify
from sam.numerics.arrays import Floats
from sam.wording import count, figure, listing, percent

MODELS = {
    "A": "product by product, with product technology",
    "B": "product by product, with industry technology",
    "C": "industry by industry, with fixed industry sales structures",
    "D": "industry by industry, with fixed product sales structures",
    "almon": "product by product, with product technology and no negatives",
}
Model: TypeAlias = Literal["A", "B", "C", "D", "almon"]
Axes: TypeAlias = Literal["industry-by-commodity", "commodity-by-commodity", "industry-by-industry"]
_REQUIREMENTS = get_args(Axes)


def total_requirements(tables: SupplyUse, by: Axes = "industry-by-commodity") -> pd.DataFrame:
    """Output per unit of final demand, with industry technology and fixed market shares.

    With `B` the inputs per unit of each industry's output, and `D` the market shares:

        industry-by-commodity     D (I - B D)^-1
        commodity-by-commodity    (I - B D)^-1
        industry-by-industry      (I - D B)^-1

    Parameters
    ----------
    tables : SupplyUse
        The use table is taken as it is, imports included. `multipliers` gives the effects on the home
        economy.
    by : {"industry-by-commodity", "commodity-by-commodity", "industry-by-industry"}
        What the rows and the columns are.

    Returns
    -------
    DataFrame
        Each row's output per unit of final demand for each column.

    Examples
    --------
    >>> tables = sam.read_supply_use("island.xlsx", "island.xlsx")
    >>> sam.total_requirements(tables)["crops"].round(2).to_dict()
    {'farming': 1.13, 'factories': 0.28, 'builders': 0.04, 'offices': 0.29}
    """
    tables = _pair_in(tables)
    if by not in _REQUIREMENTS:
        raise SamError(
            f"{by!r} is no choice for by{suggest(by, _REQUIREMENTS)}. Use {listing(_REQUIREMENTS)}."
        )
    require_known(tables, only=(tables.make, tables.use))
    if not has_role(tables, tables.other_supply.columns, "imports").all():
        raise SamError(
            "The use table includes margins, taxes or supply with no role, so its prices are not the make "
            "table's. Call sam.multipliers(tables, domestic=False), which takes it to basic prices."
        )
    B, D = tables.coefficients, tables.market_shares
    inverse: pd.DataFrame = Leontief(D @ B if by == _REQUIREMENTS[2] else B @ D, copy=False).inverse()
    return D @ inverse if by == _REQUIREMENTS[0] else inverse


def symmetric_table(tables: SupplyUse, model: Model = "B", *, domestic: bool = False) -> InputOutput:
    """A symmetric input-output table at basic prices, from make and use tables.

    With `B` the inputs per unit of each industry's output, `D` the market shares and `C` the product mix, the
    models have these coefficients:

        A    B C^-1    product by product      product technology
        B    B D       product by product      industry technology
        C    C^-1 B    industry by industry    fixed industry sales structures
        D    D B       industry by industry    fixed product sales structures

    Parameters
    ----------
    tables : SupplyUse
        The make and use tables.
    model : {"A", "B", "C", "D", "almon"}
        As the UN Handbook letters them. "almon" is A without negative flows. All but B and D need as many
        made commodities as industries.
    domestic : bool
        Take imports out of the flows, into a row of their own.

    Returns
    -------
    InputOutput
        A table that balances exactly: any gaps get a row and a column.

    Examples
    --------
    >>> tables = sam.read_supply_use("island.xlsx", "island.xlsx")
    >>> sam.symmetric_table(tables, "D", domestic=True).output.to_dict()
    {'farming': 200.0, 'factories': 800.0, 'builders': 300.0, 'offices': 1200.0}
    """
    tables = _pair_in(tables)
    name = next((name for name in MODELS if name.lower() == str(model).lower()), None)
    if name is None:
        raise SamError(
            f"There is no model {model!r}{suggest(model, MODELS)}. Choose from: {listing(MODELS)}."
        )
    if domestic and not has_imports(tables):
        raise SamError(
            "A domestic table needs to know the imports. Give an import matrix, or say "
            f"{declare('imports')}. If the use table holds only home-made commodities already, don't ask "
            "for a domestic table."
        )
    plain = restated(without_dust(tables, domestic=domestic), domestic=domestic)
    per_unit(stacked(plain.use, plain.primary_inputs), plain.industry_output.to_numpy(), "industry")
    fields = _by_industry(plain, name) if name in ("C", "D") else _by_product(plain, name)
    notes = (f"Model {name.capitalize()}: {MODELS[name]}.", *plain.notes, *fields.pop("notes", ()))
    table = closed(recast(plain, InputOutput, **fields, notes=notes))
    require_unique(joined(table.sectors, table.primary_inputs.index), "sectors and primary inputs")
    require_unique(joined(table.sectors, table.final_demand.columns), "sectors and final-demand columns")
    if name in ("A", "C"):
        _report_negatives(table, plain, name)
    return copied(table)


def _pair_in(tables: Any) -> SupplyUse:
    tables = unfolded(tables) if isinstance(tables, InputOutput) else tables
    if not isinstance(tables, SupplyUse):
        raise SamError(
            f"This takes make and use tables, not a {type(tables).__name__}. Pass sam.SupplyUse(make, use), "
            "or what sam.read_supply_use returns."
        )
    return tables


def _inverse(shares: pd.DataFrame, model: str) -> Floats:
    """The inverse of `D` or `C`. An industry that makes nothing has no part in it."""
    values = shares.to_numpy()
    rows, columns = np.flatnonzero(values.any(axis=1)), np.flatnonzero(values.any(axis=0))
    square = values[np.ix_(rows, columns)]
    sizes = square.shape if model == "C" else square.shape[::-1]
    other = "D" if model == "C" else "B"
    if sizes[0] != sizes[1]:
        raise SamError(
            f"Model {model.capitalize()} needs as many commodities as industries, and these tables make "
            f"{sizes[0]:,} in {sizes[1]:,}. Merge some with sam.aggregate, or use model {other}."
        )
    left, singular, _ = np.linalg.svd(square)
    if singular[-1] < 1e-10 * singular[0]:
        alike = shares.index[rows][np.abs(left[:, -1]) > 1e-6]
        raise InfeasibleError(
            f"Model {model.capitalize()} needs a make table that can be inverted, but it does not tell apart "
            f"{listing(map(show, alike))}. Merge them with sam.aggregate, or use model {other}."
        )
    inverse = np.zeros(values.shape[::-1])
    inverse[np.ix_(columns, rows)] = np.linalg.inv(square)
    return inverse


def _product(left: Floats, right: Floats) -> Floats:
    """A matrix product in which terms that cancel leave zero, not binary noise of either sign."""
    product = left @ right
    return np.where(np.abs(product) > 1e-13 * (np.abs(left) @ np.abs(right)), product, 0.0)


def _imports(plain: SupplyUse) -> tuple[pd.DataFrame, pd.DataFrame] | None:
    """The import matrix for industries and for final demand, if it covers all the industries."""
    matrix = plain.import_matrix
    if matrix is None or not among(plain.industries, matrix.columns).all():
        return None
    final = matrix.loc[:, ~among(matrix.columns, plain.industries)]
    return matrix.iloc[:, places_of(plain.industries, matrix.columns)], final


def _by_product(plain: SupplyUse, model: str) -> dict[str, Any]:
    """`T[j, k]` is the share of industry j's inputs that goes to product k."""
    T = plain.product_mix.to_numpy().T if model == "B" else _inverse(plain.market_shares, model).T
    products = plain.commodities
    notes: list[str] = []

    def moved(block: pd.DataFrame) -> pd.DataFrame:
        return pd.DataFrame(_product(block.to_numpy(), T), block.index, products)

    inputs = stacked(plain.use, plain.primary_inputs)
    cells, imports = moved(inputs), _imports(plain)
    jobs = None if plain.employment is None else moved(plain.employment.to_frame().T).iloc[0]
    if model == "almon":
        cells, notes = _almon(plain, inputs, cells)
        imports = None
        if plain.employment is not None:
            jobs = _purified(plain, plain.employment.to_frame().T).iloc[0]
    return {
        "use": cells.iloc[: len(products)].set_axis(products),
        "primary_inputs": cells.iloc[len(products) :].set_axis(plain.primary_inputs.index),
        "import_matrix": None if imports is None else stacked(moved(imports[0]), imports[1], axis=1),
        "employment": jobs,
        "output": plain.commodity_output,
        "column_descriptions": plain.column_descriptions | plain.descriptions,
        "rounding": (rounding_of(plain)[0], rounding_of(plain)[1] @ np.abs(T)),
        "notes": notes
        + ["The import matrix was not carried over."] * (plain.import_matrix is not None and not imports),
    }


def _by_industry(plain: SupplyUse, model: str) -> dict[str, Any]:
    """`T[j, k]` is the share of the sales of commodity k that goes to industry j."""
    T = plain.market_shares.to_numpy() if model == "D" else _inverse(plain.product_mix, model)

    def moved(block: pd.DataFrame) -> pd.DataFrame:
        return pd.DataFrame(_product(T, block.to_numpy()), plain.industries, block.columns)

    return {
        **{name: moved(getattr(plain, name)) for name in ("use", "final_demand", "other_supply")},
        "import_matrix": None if plain.import_matrix is None else moved(plain.import_matrix),
        "output": plain.industry_output,
        "descriptions": plain.descriptions | plain.column_descriptions,
        "rounding": (np.abs(T) @ rounding_of(plain)[0], rounding_of(plain)[1]),
    }


def _purified(plain: SupplyUse, block: pd.DataFrame) -> pd.DataFrame:
    """Almon's iteration on each row. Its negative cells, which are not quantities used, go by model B."""
    D, values = plain.market_shares.to_numpy(), block.to_numpy()
    # Each product's own industry is found from the make table, so that labels and order don't matter.
    own = scipy.optimize.linear_sum_assignment(D.T, maximize=True)[1]
    positive, unconverged = purify(np.maximum(values, 0)[:, own], D[own])
    if unconverged.any():
        shares = D[own].diagonal()
        weak = (
            f"{show(plain.commodities[k])} ({percent(shares[k])})"
            for k in np.flatnonzero(shares <= 0.5).tolist()
        )
        raise ConvergenceError(
            f"Almon's method did not settle for {listing(map(show, block.index[unconverged]), 5)}. It needs "
            "over half of each product to come from its own industry, unlike "
            f"{listing(weak) or 'some here'}. Merge those with sam.aggregate, or use model B."
        )
    negative = np.minimum(values, 0) @ plain.product_mix.to_numpy().T
    return pd.DataFrame(positive + negative, block.index, plain.commodities)


def _almon(plain: SupplyUse, inputs: pd.DataFrame, model_a: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Almon's rows keep their sums but his columns don't, so RAS takes those back to model A's."""
    prior = _purified(plain, inputs).to_numpy()
    try:
        cells = ras(prior, inputs.to_numpy().sum(axis=1), model_a.to_numpy().sum(axis=0)).table
    except (InfeasibleError, ConvergenceError):
        raise InfeasibleError(
            "Almon's method leaves some products with too few inputs to add up to their output. Merge the "
            "smallest with sam.aggregate, or use model B."
        ) from None
    moved = np.abs(cells - prior).sum() / np.abs(prior).sum()
    note = f"RAS then moved {percent(moved)} of the inputs, so that each column adds up to its output."
    return refilled(model_a, cells), [note] * bool(moved > 1e-9)


def _report_negatives(table: InputOutput, plain: SupplyUse, model: str) -> None:
    """Flows, and any primary input or employment that was negative in no industry."""
    jobs = [] if table.employment is None else [table.employment.to_frame("employment").T]
    block = stacked(
        table.flows, table.primary_inputs.iloc[np.flatnonzero((plain.primary_inputs >= 0).all(axis=1))], *jobs
    )
    Z = block.to_numpy()
    if (negative := Z < 0).any():
        worst = np.argwhere(negative)[np.argsort(Z[negative], kind="stable")[:4]]
        cells = (
            f"row {show(block.index[i])}, column {show(block.columns[j])} {figure(Z[i, j])}" for i, j in worst
        )
        warnings.warn(
            f"Model {model} gives {count(int(negative.sum()), 'negative flow')}: "
            f"{listing(cells, total=int(negative.sum()), joiner='; ')}. To avoid them, use model "
            f"{'almon or B' if model == 'A' else 'D'}.",
            SamWarning,
            stacklevel=3,
        )
