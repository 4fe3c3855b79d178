"""Multipliers of input-output tables, converters, and structural decomposition."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import sam
from tests.conftest import ROOT
from tests.economies import ROLES, T_DEMAND, T_FLOWS, assert_same, blocks, economy, shuffled

seeds = st.integers(0, 10_000)
few = settings(max_examples=15)
JOBS = {"i0": 5, "i1": 9, "i2": 2, "i3": 7}


def spending(tables):
    return tables.final_demand.sum() + tables.direct_inputs.sum()


@few
@given(seeds)
def test_base_demand_gives_base_output_and_prices(seed):
    tables = economy(seed)
    model = sam.multipliers(tables, employment=JOBS)
    own = sam.Converter.from_flows(tables.final_demand.iloc[:, :2], tables.direct_inputs.iloc[:, :2])
    base = model.impact(spending(tables))
    assert_same(base.output, tables.industry_output)
    assert_same(base.commodity_output, tables.commodity_output)
    assert_same(base.value_added, tables.value_added)
    assert_same(base.employment, pd.Series(JOBS))
    assert base.totals["imports"] == pytest.approx(tables.imports.sum())
    assert_same(
        model.impact({"homes": 1}, converter=own).primary_inputs, model.impact({"homes": 1}).primary_inputs
    )
    for rise in (0, 1):
        prices = model.cost_push(dict.fromkeys(model.primary_inputs.index, rise))
        np.testing.assert_allclose([*prices.prices, *prices.unit_costs, *prices.deflators], 1 + rise)


@few
@given(seeds, st.booleans())
def test_the_value_of_any_shock_is_that_of_its_primary_inputs(seed, symmetric):
    tables = sam.symmetric_table(economy(seed)) if symmetric else economy(seed)
    model, random = sam.multipliers(tables), np.random.default_rng(seed)
    shock = pd.Series(random.normal(0, 50, 3), ["c1", "c4", "homes"])
    rises = pd.Series(random.random(4), model.primary_inputs.index)
    result, prices = model.impact(shock.to_dict()), model.cost_push(rises)
    assert result.primary_inputs.sum() == pytest.approx(shock.sum())
    paid = pd.concat([prices.prices, prices.deflators])[shock.index] @ shock
    assert result.primary_inputs @ (1 + rises) == pytest.approx(paid)


@few
@given(seeds)
def test_label_order_changes_no_shock(seed):
    pair = [sam.SupplyUse(**data, roles=ROLES) for data in (blocks(seed), shuffled(blocks(seed), seed))]
    one, other = (sam.multipliers(x, induced=True, employment=JOBS, constrained="c3") for x in pair)
    assert_same(*(sam.total_requirements(x) for x in pair))
    for name in ("matrix", "effects", "multipliers", "primary_inputs"):
        assert_same(getattr(one, name), getattr(other, name))
    assert_same(*(x.impact({"c0": 10, "capital": 4}).output for x in (one, other)))
    assert_same(*(x.cost_push({"i1": 0.1}, fixed={"c2": 0.3}).deflators for x in (one, other)))


def test_effects_by_hand():
    rows = pd.DataFrame([[10, 30], [20, 40], [10, 50]], ["m", "wages", "profits"], T_FLOWS.columns)
    table = sam.InputOutput(T_FLOWS, T_DEMAND, rows, roles={"imports": "m", "labour": "wages"})
    model = sam.multipliers(table, employment=[5, 4])
    # A unit of demand for a takes outputs of 3/2 and 2/3.
    expected = {
        "output": 13 / 6,
        "value_added": 0.75,
        "income": 13 / 30,
        "imports": 0.25,
        "employment": 0.075 + 0.04 / 3,
    }
    assert model.effects.loc["a"].to_dict() == pytest.approx(expected)
    assert model.multipliers.loc["a", "value_added"] == pytest.approx(2.5)
    assert model.extraction("value_added").loc["a", "total"] == pytest.approx(50)


@pytest.mark.parametrize("income", [None, 4000])
def test_type_two_is_the_sum_of_rounds_of_spending(income):
    tables = economy(1)
    first, second = sam.multipliers(tables), sam.multipliers(tables, induced=True, household_income=income)
    spent = spending(tables)["homes"]
    share = spent / (income or max(spent, tables.primary_inputs.loc["wages"].sum()))
    shock, totals = {"c2": 1.0}, 0
    for _ in range(60):
        step = first.impact(shock).totals
        shock, totals = {"homes": share * step["income"]}, totals + step
    assert_same(second.impact({"c2": 1}).totals, totals)
    assert_same(second.effects.loc["c2"], totals)
    with (
        pytest.raises(sam.NotProductiveError, match="larger household income"),
        pytest.warns(sam.SamWarning, match="more than the income"),
    ):
        sam.multipliers(tables, induced=True, household_income=10)


def test_constrained_supply():
    table = sam.symmetric_table(economy(2), domestic=True)
    model, plain = sam.multipliers(table, constrained=["c1"]), sam.Leontief(table)
    result = model.impact({"c0": 10, "c1": 3, "homes": 20})
    assert_same(result.output, plain.output(result.demand, fixed={"c1": 3}))
    assert result.displaced["c1"] == pytest.approx((plain.demand(result.output) - result.demand)["c1"])
    assert result.primary_inputs.sum() == pytest.approx(30 + result.displaced.sum())


def test_many_shocks_at_once():
    model = sam.multipliers(economy(0))
    cases = pd.DataFrame({"boom": [1.0, 5, 2], "bust": [0, -3, 0]}, ["exports", "capital", "homes"])
    assert_same(model.impact(cases).output["bust"], model.impact({"capital": -3}).output)
    output = model.impact(xr.DataArray(cases.T, dims=("case", "category"))).output
    assert output.dims == ("case", "industry")
    assert_same(output.to_pandas().T, model.impact(cases).output)
    with pytest.raises(sam.LabelError, match=r"Missing.*'homes'"):
        model.impact(cases.iloc[:2])


def test_imports_that_nobody_declared_are_doubted():
    data = blocks(0)
    data["final_demand"]["m"] = -data.pop("imports")
    with pytest.warns(sam.SamWarning, match="column m adds up to -.*--role imports=m"):
        model = sam.multipliers(sam.SupplyUse(**data))
    assert_same(model.matrix, sam.multipliers(economy(0), domestic=False).matrix)
    assert_same(model.matrix, sam.total_requirements(economy(0)))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"exogenous": "homes"}, "for a SAM"),
        ({"household_income": 5}, "induced"),
        ({"employment": {"i0": 1}}, "Missing.*'i1'"),
        ({"employment": np.ones((4, 2))}, "have 2 columns"),
        ({"employment": [1, 2, -3, 4]}, "negative in i2"),
        ({"constrained": "i0"}, "no commodity 'i0'"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(sam.SamError, match=words):
        sam.multipliers(economy(0), **options)


def test_type_two_needs_its_roles():
    with pytest.raises(sam.SamError, match="--role households="):
        sam.multipliers(economy(0, roles={"labour": "wages"}), induced=True)


FLOWS = pd.DataFrame({"food": [60.0, 20], "travel": [0, 30]}, ["crops", "services"])
TAX = pd.DataFrame({"travel": [20.0], "food": [20]}, ["tax"])


def test_a_converter_by_hand():
    converter = sam.Converter.from_flows(FLOWS, TAX)
    assert converter.quantities({"food": 10, "travel": 5}).to_dict() == pytest.approx(
        {"crops": 6, "services": 5}
    )
    assert converter.direct_inputs(pd.Series({"travel": 5, "food": 10}))["tax"] == pytest.approx(4)
    assert converter.prices({"services": 2}).tolist() == pytest.approx([1.2, 1.6])
    assert converter.prices({}, {"tax": 1.5}).tolist() == pytest.approx([1.1, 1.2])


def test_chained_converters():
    second = sam.Converter.from_flows(FLOWS, TAX)
    direct = pd.DataFrame({"rich": [0.1, 0.1], "poor": [0, 0]}, ["labour", "tax"])
    first = sam.Converter(pd.DataFrame({"rich": [0.6, 0.2], "poor": [0.1, 0.9]}, ["travel", "food"]), direct)
    both, spent, prices = first.then(second), {"rich": 7, "poor": 3}, {"crops": 1.3, "services": 0.8}
    assert_same(both.quantities(spent), second.quantities(first.quantities(spent)))
    assert both.quantities(spent).sum() + both.direct_inputs(spent).sum() == pytest.approx(10)
    assert_same(both.prices(prices, {"tax": 2}), first.prices(second.prices(prices, {"tax": 2}), {"tax": 2}))


def test_a_converter_loses_no_money():
    with pytest.raises(sam.SamError, match=r"food 80, travel 30.*from_flows"):
        sam.Converter(FLOWS)
    assert sam.Converter([[0.333], [0.333], [0.333]]).shares.sum().item() == pytest.approx(1)
    with pytest.warns(sam.SamWarning, match="zero for stocks"):
        converter = sam.Converter.from_flows(FLOWS.assign(stocks=[5, -5]))
    with pytest.raises(sam.SamError, match="no shares for stocks"):
        converter.quantities({"stocks": 1})


def test_a_converters_direct_labour_is_value_added():
    model = sam.multipliers(economy(0))
    flows = pd.DataFrame({"schools": [40.0]}, ["c1"])
    plain = model.impact({"schools": 40}, converter=sam.Converter.from_flows(flows)).totals
    staffed = sam.Converter.from_flows(flows, pd.DataFrame({"schools": [60]}, ["labour"]))
    more = model.impact({"schools": 100}, converter=staffed).totals - plain
    assert more.to_dict() == pytest.approx({"output": 0, "value_added": 60, "income": 60, "imports": 0})
    with pytest.warns(sam.SamWarning, match="none of the totals: staff"):
        model.impact(
            [1], converter=sam.Converter.from_flows(flows, pd.DataFrame({"schools": [60]}, ["staff"]))
        )


def test_miller_and_blairs_two_part_decomposition():
    years = [
        sam.InputOutput(T_FLOWS, T_DEMAND),
        sam.InputOutput(T_FLOWS + np.array([[10, -10], [-5, 25]]), [45, 170]),
    ]
    (L0, L1), (f0, f1) = (
        [sam.Leontief(x).inverse() for x in years],
        [x.final_demand.sum(axis=1) for x in years],
    )
    parts = sam.decompose_change(*years).parts
    assert_same(parts["technology"], (L1 - L0) @ (f0 + f1) / 2)
    assert_same(parts["demand_mix"] + parts["demand_level"], (L0 + L1) @ (f1 - f0) / 2)


@few
@given(seeds, st.sampled_from(["output", "value_added"]))
def test_the_causes_add_up_to_the_change(seed, of):
    before, after = economy(seed), sam.SupplyUse(**shuffled(blocks(seed + 1), seed), roles=ROLES)
    parts, name = sam.decompose_change(before, after, of=of).parts, of.replace("output", "industry_output")
    assert_same(parts.sum(axis=1), getattr(after, name) - getattr(before, name))
    assert_same(sam.decompose_change(after, before, of=of).parts, -parts)


def test_growth_alone_is_all_level():
    doubled = sam.SupplyUse(**{name: 2 * block for name, block in blocks(0).items()}, roles=ROLES)
    parts = sam.decompose_change(economy(0), doubled).parts
    assert_same(parts.pop("demand_level"), economy(0).industry_output)
    np.testing.assert_allclose(parts, 0, atol=1e-9)


@pytest.fixture
def island():
    return sam.read_supply_use(*[ROOT / "tables" / "island.xlsx"] * 2)


@pytest.mark.parametrize("domestic", [True, False])
def test_imports_that_nobody_makes_stay_imports(island, domestic):
    model = sam.multipliers(island, domestic=domestic)
    assert_same(sam.multipliers(sam.symmetric_table(island), domestic=domestic).effects, model.effects)
    fuel = sam.Converter.from_flows(pd.DataFrame({"fuel": [1.0]}, ["oil"]))
    assert model.impact({"fuel": 7}, converter=fuel).totals["imports"] == pytest.approx(7)
    assert_same(model.cost_push({"oil": 1}).prices - 1, model.primary_inputs.loc["oil (imported)"])
    with pytest.raises(sam.LabelError, match="Nobody makes oil"):
        model.cost_push(fixed={"oil": 0.5})


def test_a_shock_to_a_role_is_shared_among_its_columns():
    tables = economy(0, roles=ROLES | {"households": ["homes", "capital"]})
    model, spent = sam.multipliers(tables), spending(tables)[["homes", "capital"]]
    assert_same(model.impact({"households": spent.sum()}).output, model.impact(spent.to_dict()).output)


def test_shocks_that_could_mislead():
    table = sam.InputOutput(T_FLOWS, pd.DataFrame({"homes": [-30, 189], "stocks": [50, -49]}, T_FLOWS.index))
    with pytest.warns(sam.SamWarning, match="stocks nearly cancel"):
        sam.multipliers(table).impact({"stocks": 1})
    assert np.isnan(sam.multipliers(table).cost_push({"a": 0.1}).deflators["stocks"])
    data = blocks(0)
    tables = sam.SupplyUse(
        data["make"], data["use"], (data["final_demand"].sum(axis=1) - data["imports"]).rename("c1")
    )
    with pytest.raises(sam.LabelError, match="both a commodity and a category"):
        sam.multipliers(tables).impact({"c1": 1})
