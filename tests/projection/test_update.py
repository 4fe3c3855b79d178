"""Updating one table to newer totals."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sam
from tests.economies import ROLES, T_OUTPUT, T, assert_same, blocks, economy, shuffled

seeds = st.integers(0, 10_000)
few = settings(max_examples=15)


@pytest.mark.parametrize("name", ["mb_ras_3x3", "mb_ras_known_cell"])
def test_miller_and_blair(worked, name):
    case = worked[name]
    given, cell = case["inputs"], case["inputs"].get("known")
    known = cell and {(cell["row"], cell["col"]): cell["coefficient"]}
    A = sam.update_coefficients(given["A0"], given["x1"], given["u"], given["v"], known=known).coefficients
    np.testing.assert_allclose(A, case["published"]["A1"], atol=5e-5)
    np.testing.assert_allclose(A, case["recomputed"]["A1"], atol=1e-8)


def test_miller_and_blairs_flows(worked):
    case = worked["mb_ras_flows_vs_coefficients"]
    given = case["inputs"]
    result = sam.update_coefficients(
        sam.InputOutput(given["Z0"], output=given["x0"]), given["x1"], given["u"], given["v"]
    )
    np.testing.assert_allclose(result.coefficients, case["published"]["A1"], atol=5e-5)
    np.testing.assert_allclose(result.flows, case["published"]["Z1"], atol=0.51)


def test_miller_and_blairs_zeros(worked):
    case = worked["mb_ras_infeasible"]
    given, output = case["inputs"], [20, 20]
    with pytest.raises(sam.InfeasibleError, match="shortfall is 3"):
        sam.update_coefficients(np.array(given["Z0_infeasible"]) / 20, output, given["u"], given["v"])
    result = sam.update_coefficients(np.array(given["Z0_repaired"]) / 20, output, given["u"], given["v"])
    np.testing.assert_allclose(result.flows, case["recomputed"]["Z1"], atol=1e-8)


def test_temurshoevs_negative_cells(worked):
    case = worked["temurshoev_gras_2013"]
    given = case["inputs"]
    result = sam.update_coefficients(np.array(given["X0"]) / 50, [50] * 4, given["u"], given["v"])
    np.testing.assert_allclose(result.flows, case["published"]["X"], atol=6e-4)
    assert result.method == "GRAS"


@few
@given(seeds)
def test_the_factors_that_made_a_table_come_back(seed):
    random, A = np.random.default_rng(seed), economy(seed).coefficients
    r, p, s, q, g = (
        pd.Series(random.uniform(0.85, 1.15, len(x)), x) for x in [A.index] * 2 + [A.columns] * 3
    )
    true = A.mul(r * p, axis=0) * s / q
    flows = true * g
    given = shuffled(
        {
            "base": A,
            "output": g,
            "row_totals": flows.sum(axis=1),
            "column_totals": flows.sum(),
            "prices": pd.concat([p, q]),
        },
        seed,
    )
    result = sam.update_coefficients(**given)
    assert [list(x) for x in result.coefficients.axes] == [list(x) for x in given["base"].axes]
    assert_same(result.coefficients, true)
    level = np.exp(np.average(np.log(r), weights=flows.sum(axis=1)))
    assert_same(result.substitution, r / level)
    assert_same(result.fabrication, s * level)


def test_prices_move_rows_whose_totals_are_free():
    result = sam.update_coefficients(T, T_OUTPUT, column_totals={"b": 100}, prices={"a": 2})
    assert result.coefficients.to_numpy() == pytest.approx(np.array([[0.2, 3 / 7], [0.2, 0.5 / 7]]))


def test_value_added_and_final_demand_give_the_totals():
    output, sales, purchases = (
        pd.Series({"b": 210, "a": 120}),
        pd.Series({"a": 95, "b": 65}),
        pd.Series({"a": 70, "b": 90}),
    )
    direct = sam.update_coefficients(T, output, sales, purchases)
    implied = sam.update_coefficients(T, output, value_added=output - purchases, final_demand=output - sales)
    assert_same(implied.coefficients, direct.coefficients)


def sut_ras(V, U, F, m, x, v, y):
    """Temurshoev and Timmer's iteration for positive tables, written out."""
    uses, totals, r = np.hstack([U, F]), np.append(x - v, y), np.ones(len(U))
    for _ in range(3000):
        s, rv, rm = totals / (r @ uses), x / (V @ (1 / r)), (y.sum() - v.sum()) / (m @ (1 / r))
        r = np.sqrt((rv @ V + rm * m) / (uses @ s))
    return rv[:, None] * V / r, r[:, None] * uses * s, rm * m / r


@few
@given(seeds)
def test_sut_ras_agrees_with_its_own_iteration(seed):
    data, new = blocks(seed), economy(seed + 1)
    del data["direct_inputs"]
    x, v, y = 1.3 * new.industry_output, 1.3 * new.primary_inputs.sum(), 1.3 * new.final_demand.sum()
    result = sam.update_coefficients(
        sam.SupplyUse(**data), x[::-1], value_added=v[::-1], final_demand=y[::-1]
    )
    arrays = (
        np.asarray(block)
        for block in (*(data[k] for k in ("make", "use", "final_demand", "imports")), x, v, y)
    )
    table = result.table
    for ours, theirs in zip(
        (table.make, np.hstack([table.use, table.final_demand]), table.imports), sut_ras(*arrays), strict=True
    ):
        np.testing.assert_allclose(ours, theirs, rtol=1e-7)
    assert_same(
        result.coefficients,
        (data["use"] / data["make"].sum(axis=1)).mul(result.substitution, axis=0) * result.fabrication,
    )


def test_sut_ras_with_known_cells_and_taxes():
    base, new = economy(0), economy(1)
    spending = new.final_demand.sum() + new.direct_inputs.sum()
    given = {
        "value_added": new.value_added,
        "final_demand": spending,
        "known": {("c1", "i2"): 0.05},
        "prices": {"c0": 1.5},
    }
    table = sam.update_coefficients(base, new.industry_output, **given).table
    assert sam.check(table).balanced
    assert table.coefficients.loc["c1", "i2"] == pytest.approx(0.05)
    assert_same(table.value_added, new.value_added)
    assert_same(table.final_demand.sum() + table.direct_inputs.sum(), spending)
    assert table.roles == base.roles == sam.SupplyUse(**blocks(0), roles=ROLES).roles


def test_a_closed_economys_totals_must_agree():
    table = sam.InputOutput(T * T_OUTPUT, [20, 140], [40, 120])
    with pytest.raises(sam.InfeasibleError, match="comes to 170 and final demand to 175"):
        sam.update_coefficients(table, [110, 210], value_added=[45, 125], final_demand=175)


def test_negative_value_added_is_reported():
    with pytest.warns(sam.SamWarning, match=r"value added is negative in a \(1\.1\)"):
        sam.update_coefficients(T, T_OUTPUT, column_totals=[110, 80])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"base": T * T_OUTPUT}, "not coefficients"),
        ({"output": {"a": 100}}, "Missing.*'b'"),
        ({"output": [-1, 200]}, "negative for a"),
        ({"column_totals": [60, 81]}, "140 and the column totals to 141"),
        ({"known": {("a", "b"): 60}}, "divided by its column's output"),
        ({"prices": {"a": 105}}, "1.05, not 105"),
        ({"prices": {"a": 0}}, "not above zero"),
        ({"value_added": [40, 120]}, "each sets the other"),
    ],
)
def test_bad_arguments(changes, words):
    with pytest.raises(sam.SamError, match=words):
        sam.update_coefficients(
            **{"base": T, "output": T_OUTPUT, "row_totals": [80, 60], "column_totals": [60, 80]} | changes
        )


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("price", [1, 2])
def test_growth_alone_changes_no_coefficient(symmetric, price):
    table = sam.symmetric_table(economy(0), domestic=True) if symmetric else economy(0)
    output = 2 * (table.output if symmetric else table.industry_output)
    added, prices = (
        (2 * table.value_added).head(1).to_dict(),
        dict.fromkeys([*table.use.index, *output.index], price),
    )
    exports, sales = 2 * table.final_demand["exports"].sum(), (2 * table.use.sum(axis=1)).head(1).to_dict()
    for more in ({}, {"row_totals": sales}, {"final_demand": {"exports": exports}}):
        result = sam.update_coefficients(table, output, value_added=added, prices=prices, **more)
        assert_same(result.coefficients, table.coefficients)


def test_repricing_alone():
    A = sam.update_coefficients(T, T_OUTPUT, prices={"a": 2}, known={("b", "b"): 0.15}).coefficients
    assert A.to_numpy() == pytest.approx(np.array([[0.2, 0.6], [0.2, 0.15]]))


@pytest.mark.parametrize("slip", [{"value_added": {"b": 0.6}}, {"column_totals": [0.06, 0.08]}])
def test_a_share_or_another_unit_is_doubted(slip):
    with pytest.warns(sam.SamWarning, match="a long way in .*b .0.4 to"):
        sam.update_coefficients(T, T_OUTPUT, **slip)
