import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import sam
from tests.economies import SECTORS, T_DEMAND, T_FLOWS, T_OUTPUT, T, assert_same

seeds = st.integers(0, 10_000)


def coefficients(seed, n=5):
    random = np.random.default_rng(seed)
    A = random.random((n, n)) * (random.random((n, n)) < 0.7) + 0.01
    labels = [f"s{k}" for k in range(n)]
    return pd.DataFrame(A / A.sum(axis=0) * random.uniform(0.2, 0.9, n), labels, labels)


def vector(A, seed):
    return pd.Series(np.random.default_rng(seed + 1).uniform(1, 9, len(A)), A.index)


@pytest.mark.parametrize("table", [T, T[["b", "a"]]])
@pytest.mark.parametrize("demand", [[100, 0], {"a": 100}, pd.Series({"b": 0, "a": 100})])
def test_a_shock_goes_by_label(table, demand):
    output = sam.Leontief(table).output(demand)
    assert list(output.index) == SECTORS
    np.testing.assert_allclose(output, [150, 200 / 3])


def test_results_are_of_the_kind_given():
    model, L = sam.Leontief(T), np.linalg.inv(np.eye(2) - T)
    cases = pd.DataFrame({"low": [1.0, 2], "high": [3, 5]}, ["b", "a"])
    assert_same(model.output(cases), pd.DataFrame(L @ cases.loc[SECTORS].to_numpy(), SECTORS, cases.columns))
    cube = xr.DataArray(
        np.arange(12.0).reshape(3, 2, 2), {"year": [1, 2, 3], "sector": ["b", "a"], "case": ["x", "y"]}
    )
    output = model.output(cube)
    assert output.dims == cube.dims
    np.testing.assert_allclose(
        output.sel(year=2, case="y"), L @ cube.sel(year=2, case="y", sector=SECTORS).values
    )
    assert type(sam.Leontief(T.to_numpy()).output([1, 2])) is np.ndarray
    square = xr.DataArray(T[["b", "a"]], dims=("seller", "buyer"))
    inverse = sam.Leontief(square).inverse()
    assert float(inverse.sel(seller="a", buyer="b")) == pytest.approx(L[0, 1])
    assert list(inverse.buyer) == ["b", "a"]


def test_labels_of_several_levels():
    labels = pd.MultiIndex.from_product([["north", "south"], ["farm", "mill"]])
    A = pd.DataFrame(coefficients(0, 4).to_numpy(), labels, labels)
    output = sam.Leontief(A.iloc[:, ::-1]).output({("south", "farm"): 1})
    assert output.index.equals(labels)
    np.testing.assert_allclose(output, np.linalg.inv(np.eye(4) - A)[:, 2])


def test_sparse_agrees_with_dense():
    A = (
        sparse.random_array((300, 300), density=0.02, format="csr", random_state=np.random.default_rng(0))
        / 10
    )
    thin, full, f = sam.Leontief(A), sam.Leontief(A.toarray()), np.arange(300.0)
    for method in ("output", "prices"):
        np.testing.assert_allclose(
            getattr(thin, method)(f, fixed={3: 1}), getattr(full, method)(f, fixed={3: 1})
        )
    np.testing.assert_allclose(thin.inverse(), full.inverse(), atol=1e-12)
    income, spending = np.full(300, 0.3), np.full(300, 1 / 400)
    np.testing.assert_allclose(
        *(model.closed(income, spending).output_multipliers() for model in (thin, full))
    )


@pytest.mark.parametrize("n", [2, 200])
def test_one_factorisation_serves_every_solve(monkeypatch, n):
    from scipy import linalg

    calls = []
    for module, name in ((linalg, "lu_factor"), (np.linalg, "inv")):
        factorise = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, f=factorise, **k: calls.append(1) or f(*a, **k))
    model, ones = sam.Leontief(np.full((n, n), 0.5 / n)), np.ones(n)
    model.output(ones, fixed={0: 1}), model.prices(ones), model.output_multipliers(), model.linkages(ones)
    assert len(calls) == 1


def test_flows_are_not_coefficients():
    with pytest.raises(sam.NotProductiveError, match=r"radius is 68\.98.*Divide each column"):
        sam.Leontief(T_FLOWS)


def test_an_inverse_is_not_coefficients():
    with pytest.raises(sam.NotProductiveError, match="Leontief inverse"):
        sam.Leontief(sam.Leontief(T).inverse())


@pytest.mark.parametrize("n", [6, 500])
def test_the_columns_to_blame_are_named(n):
    A = coefficients(1, n) / 2
    A.loc["s3", "s3"] = 1.2
    with pytest.raises(sam.NotProductiveError, match=r"radius is 1\.2\d*,.*brackets: s3 \(1\.\d+\)\. "):
        sam.Leontief(A)


def test_productivity_goes_by_the_radius_not_the_sums():
    for A in ([[0, 5], [0.1, 0]], [[0.6, -0.7], [0.7, 0.6 - 0.3]]):
        np.testing.assert_allclose(sam.Leontief(A).inverse(), np.linalg.inv(np.eye(2) - A))
    for A in ([[0.3, 0.6], [0.7, 0.4]], [[-1.5, 0], [0, 0.2]]):
        with pytest.raises(sam.NotProductiveError):
            sam.Leontief(A)


def test_ghosh():
    model = sam.Leontief(T)
    G = model.ghosh_inverse(T_OUTPUT)
    np.testing.assert_allclose(G, [[1.5, 1], [1 / 3, 4 / 3]])
    np.testing.assert_allclose(np.array([40, 120]) @ G.to_numpy(), T_OUTPUT)
    np.testing.assert_allclose(model.ghosh_output({"b": 3}, T_OUTPUT), [1, 4])


@given(seeds)
def test_the_value_of_demand_is_that_of_primary_inputs(seed):
    A = coefficients(seed)
    model, f, v = sam.Leontief(A), vector(A, seed), vector(A, seed + 7)
    assert model.prices(v) @ f == pytest.approx(v @ model.output(f))
    np.testing.assert_allclose(model.prices(1 - A.sum()), 1)
    assert_same(model.demand(model.output(f)), f)
    assert_same(model.unit_costs(model.prices(v)), v)
    assert_same(model.multipliers(v), v @ model.inverse() / v)


@given(seeds)
def test_fixed_values_agree_with_a_partitioned_solve(seed):
    A = coefficients(seed)
    model, f, held, free = sam.Leontief(A), vector(A, seed), {"s3": 4.0, "s0": 9.0}, ["s1", "s2", "s4"]
    for method, M in ((model.output, A), (model.prices, A.T)):
        rest = np.linalg.solve(
            np.eye(3) - M.loc[free, free], f[free] + M.loc[free, list(held)] @ pd.Series(held)
        )
        assert_same(method(f, fixed=held), pd.Series(held | dict(zip(free, rest, strict=True))))


@given(seeds)
def test_extraction_and_linkages_agree_with_solving_again(seed):
    A = coefficients(seed)
    model, f, w = sam.Leontief(A), vector(A, seed), vector(A, seed + 3)
    x, unit = model.output(f), np.eye(len(A))
    B = A.mul(x, axis=1).div(x, axis=0)
    losses, v = model.extraction(x, per_unit=w).loc["s2"], x - x @ B
    keep = np.array([1, 1, 0, 1, 1])
    assert losses["total"] == pytest.approx(
        w @ (x - np.linalg.solve(unit - A * np.outer(keep, keep), f * keep))
    )
    assert losses["backward"] == pytest.approx(w @ (x - np.linalg.solve(unit - A * keep, f)))
    assert losses["forward"] == pytest.approx(w @ (x - np.linalg.solve(unit - B.T * keep, v)))
    links = model.linkages(x)
    np.testing.assert_allclose(links["forward"], np.linalg.inv(unit - B).sum(axis=1))
    above = links[["backward", "forward"]] > links[["backward", "forward"]].mean()
    assert ((links["kind"] == "key") == above.all(axis=1)).all()


def test_type_two_borders_the_matrix():
    closed = sam.Leontief(T).closed({"a": 0.3, "b": 0.25}, [0.05, 0.4])
    bordered = [[0.2, 0.3, 0.05], [0.4, 0.1, 0.4], [0.3, 0.25, 0]]
    np.testing.assert_allclose(closed.inverse(), np.linalg.inv(np.eye(3) - bordered))
    assert list(closed.sectors) == ["a", "b", "households"]


@pytest.mark.parametrize(
    ("demand", "error", "words"),
    [
        (pd.Series({"a": 1.0}), sam.LabelError, "Missing.*'b'.*pass a dict"),
        ({"A": 1}, sam.LabelError, "did you mean 'a'"),
        ([1, 2, 3], sam.LabelError, "length 3"),
        ([1, np.nan], sam.SamError, "no value.*for b"),
        ({"a": "ten"}, sam.SamError, "not a finite number"),
        (5, sam.SamError, "must be a Series"),
    ],
)
def test_bad_demand(demand, error, words):
    with pytest.raises(error, match=words):
        sam.Leontief(T).output(demand)


def test_bad_coefficients():
    with pytest.raises(sam.SamError, match=r"row a, column b\) is unknown"):
        sam.Leontief(T.mask(T == 0.3))
    with pytest.raises(sam.LabelError, match="'c'"):
        sam.Leontief(T.set_axis(["a", "c"], axis=1))


def test_later_edits_do_not_reach_the_model():
    A = T.copy()
    model = sam.Leontief(A)
    A.iloc[0, 0] = 0.9
    assert_same(model.output(T_DEMAND), T_OUTPUT)


def test_only_a_bare_matrix_goes_by_position():
    with pytest.raises(sam.LabelError):
        sam.Leontief(pd.DataFrame(T.to_numpy())).output(pd.Series({"1": 100, "0": 0}))
    bare, weights = sam.Leontief(T.to_numpy()), pd.Series({"b": 3.0, "a": 1.0})
    assert_same(
        bare.extraction(T_OUTPUT, per_unit=weights), sam.Leontief(T).extraction(T_OUTPUT, per_unit=weights)
    )
