import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import sam
from sam.numerics import scaling

PRIOR = pd.DataFrame([[1, 2], [3, 4]], index=["a", "b"], columns=["x", "y"])
SCALED = [[2.7577, 3.2423], [2.2423, 1.7577]]


def from_factors(prior, result):
    both = np.outer(result.row_factors, result.column_factors)
    return np.where(prior > 0, prior * both, prior / both)


def test_totals_are_matched_by_label():
    result = sam.ras(PRIOR, pd.Series({"b": 4, "a": 6}), {"y": 5, "x": 5})
    pd.testing.assert_frame_equal(result.table, pd.DataFrame(SCALED, PRIOR.index, PRIOR.columns), atol=5e-5)
    assert list(result.column_factors.index) == ["x", "y"]
    assert result.row_factors.prod() == pytest.approx(result.column_factors.prod())


def test_the_summary_gives_the_shape_whatever_the_labels():
    assert "2 by 2" in sam.ras(PRIOR.rename(columns={"x": "flows"}), [6, 4], None).summary


def test_its_own_totals_leave_it_unchanged():
    result = sam.ras(PRIOR, PRIOR.sum(axis=1), PRIOR.sum())
    np.testing.assert_array_equal(result.table, PRIOR)
    np.testing.assert_array_equal(result.factors, 1)


@pytest.mark.parametrize(("rule", "total"), [("rows", 101), ("columns", 100), ("both", 100.5)])
def test_totals_that_disagree_are_rescaled_only_on_request(rule, total):
    with pytest.raises(sam.InfeasibleError, match="add up to 100 and the column totals to 101"):
        sam.ras(PRIOR, [40, 60], [50, 51])
    table = sam.ras(PRIOR, [40, 60], [50, 51], rescale=rule).table
    np.testing.assert_allclose(table.sum(axis=1), [0.4 * total, 0.6 * total])


@pytest.mark.parametrize(
    ("prior", "rows", "columns", "cut"),
    [
        ([[1, 0], [0, 1]], [3, 7], [6, 4], "column x must come to 6, .* row a, which must come to 3"),
        ([[5, 0], [4, 3]], [10, 2], [7, 5], "row a must come to 10, .* column x, which must come to 7"),
        ([[5, 0], [4, 3]], [10, np.nan], [7, np.nan], "row a must come to 10, .* column x"),
        ([[0, 0], [4, 3]], [3, 7], [5, 5], "row a must come to 3, with no positive cell"),
        ([[1, 2], [4, 3]], [-3, 13], [5, 5], "row a must come to -3, with no negative cell"),
    ],
)
def test_a_conflict_is_named(prior, rows, columns, cut):
    with pytest.raises(sam.InfeasibleError, match=rf"{cut}.*shortfall is 3\."):
        sam.ras(pd.DataFrame(prior, PRIOR.index, PRIOR.columns), rows, columns)


def test_a_small_conflict_is_picked_out_of_a_large_table():
    prior = np.random.default_rng(0).lognormal(size=(200, 150))
    prior[:2, 3:] = 0
    rows, columns = prior.sum(axis=1), prior.sum(axis=0)
    rows[:2] = (columns[:3].sum() + 7) / 2
    rows[2:] *= (columns.sum() - rows[:2].sum()) / rows[2:].sum()
    with pytest.raises(
        sam.InfeasibleError, match=r"rows 0, 1 must .* columns 0, 1, 2, which .*shortfall is 7\."
    ):
        sam.ras(prior, rows, columns)


def test_a_zero_total_is_the_users_wish():
    result = sam.ras(PRIOR, [1, 0], [0.4, 0.6])
    np.testing.assert_allclose(result.table, [[0.4, 0.6], [0, 0]])
    assert result.row_factors["b"] == 0


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_a_cell_that_must_vanish(unit):
    prior, totals = [[1, 1], [0, 1]], [unit, unit]
    with pytest.raises(sam.InfeasibleError, match=r"\(row 0, column 1\)"):
        sam.ras(prior, totals, totals)
    with pytest.warns(sam.SamWarning, match="Set to zero 1 cell"):
        table = sam.ras(prior, totals, totals, allow_zeroing=True).table
    np.testing.assert_allclose(table, unit * np.eye(2), rtol=0 if unit == 1 else 1e-14, atol=0)


def test_a_cell_that_must_nearly_vanish_is_kept():
    table = sam.ras([[1, 1], [0, 1]], [1 + 1e-9, 1], [1, 1 + 1e-9]).table
    assert table[0, 1] == pytest.approx(1e-9, rel=1e-3)


def test_a_negative_cell():
    np.testing.assert_allclose(sam.ras([[4, -1], [3, 5]], [3, 10], [11, 2]).table, [[5, -2], [6, 4]])


@given(st.integers(0, 10**6), st.sampled_from([0, 0.2]), st.sampled_from([0, 0.3]), st.booleans())
def test_it_recovers_a_table_made_by_scaling(seed, negative, free, compressed):
    rng = np.random.default_rng(seed)
    shape = rng.integers(1, 15, 2)
    prior = (
        rng.lognormal(0, 1.5, shape)
        * (rng.random(shape) < 0.6)
        * np.where(rng.random(shape) < negative, -1, 1)
    )
    loose = [(rng.random(size) < free) & (np.arange(size) > 0) for size in shape]
    both = np.outer(*(np.where(off, 1, rng.lognormal(0, 0.7, len(off))) for off in loose))
    truth = np.where(prior > 0, prior * both, prior / both)
    totals = (np.where(off, np.nan, truth.sum(axis=axis)) for off, axis in zip(loose, (1, 0), strict=True))
    result = sam.ras(sparse.csr_array(prior) if compressed else prior, *totals)
    np.testing.assert_allclose(result.table.toarray() if compressed else result.table, truth, rtol=1e-6)
    np.testing.assert_allclose(from_factors(prior, result), truth, rtol=1e-6)


def test_newtons_method_finishes_what_the_sweeps_leave(monkeypatch):
    monkeypatch.setattr(scaling, "_MOST_SWEEPS", 1)
    prior = np.array([[4, -1], [3, 5]])
    np.testing.assert_allclose(from_factors(prior, sam.ras(prior, [3, 10], [11, 2])), [[5, -2], [6, 4]])


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.csc_matrix, sparse.coo_array, np.array])
def test_the_kind_is_kept_and_the_prior_untouched(kind):
    prior = kind(np.array([[1.0, 2, 0], [3, 4, 5]]))
    table = sam.ras(prior, [6, 9], [5, 6, 4], fixed={(0, 2): 1, (1, 0): None}).table
    assert type(table) is type(prior)
    np.testing.assert_allclose(sparse.csr_array(table).toarray(), [[2, 3, 1], [3, 3, 3]])
    assert prior.sum() == 15


def test_a_sparse_table_too_large_to_be_dense():
    n = 200_000
    prior = sparse.eye_array(n, format="csr") + sparse.eye_array(n, k=1) * (np.arange(n) % 2)
    table = sam.ras(prior, 2 * prior.sum(axis=1), 2 * prior.sum(axis=0)).table
    assert abs(table - 2 * prior).max() < 1e-9


def test_data_arrays_and_sparse_frames():
    array = xr.DataArray(PRIOR, dims=["seller", "buyer"])
    result = sam.ras(array, xr.DataArray([4, 6], coords={"seller": ["b", "a"]}), [5, 5])
    xr.testing.assert_allclose(result.table, array.copy(data=SCALED), atol=5e-5)
    assert result.column_factors.dims == ("buyer",)
    table = sam.ras((PRIOR - 1).astype(pd.SparseDtype(float, 0)), [2, 10], None).table
    assert (table.sparse.density, table.to_numpy().tolist()) == (0.75, [[0, 2], [4, 6]])


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((PRIOR, pd.Series({"a": 6}), [5, 5]), {}, "Missing from the row totals: 'b'"),
        ((PRIOR, {"A": 6}, None), {}, "did you mean 'a'"),
        ((PRIOR, [1, 2, 3], None), {}, "there are 2 rows"),
        ((PRIOR,), {}, "No totals"),
        ((PRIOR.where(PRIOR > 1), [6, 4], [5, 5]), {}, r"1 unknown cell: cell \(row a, column x\)"),
        ((PRIOR, [6, 4], [5, 5]), {"fixed": {("a", "z"): 1}}, "no column 'z'"),
        ((PRIOR, [6, 4], [5, 5]), {"fixed": {("b", "x"): 4.5}}, "leaving out the fixed cells, row b"),
        ((PRIOR, [6, 4], [5, 5]), {"rescale": "row"}, "did you mean 'rows'"),
    ],
)
def test_bad_calls(arguments, options, message):
    with pytest.raises(sam.SamError, match=message):
        sam.ras(*arguments, **options)


def test_worked_examples(worked):

    def agrees(name, key, table, published):
        np.testing.assert_allclose(table, worked[name]["recomputed"][key], atol=1e-6)
        np.testing.assert_allclose(table, worked[name]["published"][key], atol=published)

    for name in ("mb_ras_3x3", "mb_ras_known_cell"):
        case = worked[name]["inputs"]
        output, known = np.array(case["x1"]), case.get("known")
        fixed = known and {(known["row"], known["col"]): known["coefficient"] * output[known["col"]]}
        agrees(
            name, "A1", sam.ras(case["A0"] * output, case["u"], case["v"], fixed=fixed).table / output, 1e-4
        )
    for name, prior, key, published in (
        ("mb_ras_flows_vs_coefficients", "Z0", "Z1", 0.5),
        ("mb_ras_infeasible", "Z0_repaired", "Z1", 1e-3),
        ("temurshoev_gras_2013", "X0", "X", 5e-4),
    ):
        case = worked[name]["inputs"]
        agrees(name, key, sam.ras(case[prior], case["u"], case["v"]).table, published)


@pytest.fixture
def cube():
    values = np.random.default_rng(0).lognormal(size=(2, 3, 4))
    return xr.DataArray(values, coords={"year": [2020, 2021], "region": [*"nsw"], "good": [*"abcd"]})


def test_margins_agree_with_iterative_proportional_fitting(cube):
    truth = cube.copy(data=np.random.default_rng(1).lognormal(size=cube.shape))
    expected = cube.values.copy()
    for axis in [0, 1, 2] * 300:
        expected *= truth.values.sum(axis, keepdims=True) / expected.sum(axis, keepdims=True)
    margins = [
        truth.sum("year").T.isel(good=[3, 1, 0, 2]),
        truth.sum("region"),
        truth.sum("good"),
        truth.sum(),
    ]
    result = sam.ras(cube, margins=margins)
    xr.testing.assert_allclose(result.table, cube.copy(data=expected), rtol=1e-9)
    a, b, c, d = result.factors
    xr.testing.assert_allclose(cube * a * b * c * d, result.table)


def test_margins_with_free_and_zero_totals_and_a_fixed_cell(cube):
    regions = xr.DataArray([10, 0, np.nan], coords={"region": [*"nsw"]})
    table = sam.ras(cube, margins=[regions], fixed={(2020, "n", "a"): 3}).table
    assert (table.sel(region="n").sum(), table[0, 0, 0]) == (pytest.approx(10), 3)
    np.testing.assert_array_equal(table[:, 1:], cube[:, 1:] * [[0], [1]])


def test_margins_that_cannot_be_met(cube):
    by_year, by_region = cube.sum("year"), cube.sum("region")
    with pytest.raises(sam.InfeasibleError, match="Margins 1 and 2 disagree on good=c"):
        sam.ras(cube, margins=[by_year, by_region.where(cube.good != "c", 1)])
    with pytest.raises(sam.InfeasibleError, match="margin 1 at region=s, good=b is"):
        sam.ras(cube.where((cube.region != "s") | (cube.good != "b"), 0), margins=[by_year, by_region])
    with pytest.raises(sam.LabelError, match="Missing from the labels of 'good' in margin 1: 'd'"):
        sam.ras(cube, margins=[by_year[:, :3]])
    with pytest.raises(sam.LabelError, match="one value of 'year'"):
        sam.ras(cube, margins=[cube.sel(year=2020).sum("region")])
    with pytest.raises(sam.SamError, match="margins="):
        sam.ras(cube, by_year, by_region)


@pytest.mark.parametrize("kind", [np.array, sparse.csr_array])
@pytest.mark.parametrize("totals", [([80, 60], None), (None, [60, 80]), ([80, 60], [60, 80])])
def test_a_suppressed_cell_is_what_the_totals_leave(kind, totals):
    with pytest.warns(sam.SamWarning, match=r"\(row 0, column 1\) is 60"):
        result = sam.ras(kind([[20, np.nan], [40, 20]]), *totals)
    np.testing.assert_allclose(sparse.csr_array(result.table).toarray(), [[20, 60], [40, 20]])


def test_suppressed_cells_are_worked_out_in_turn(run, text_file):
    table = text_file(",a,b,c,Total\na,(D),(D),5,85\nb,40,(D),7,67\nTotal,60,80,12,152\n")
    found = run("ras", table, "--json").json["table"]["values"]
    np.testing.assert_allclose(found, [[20, 60, 5], [40, 20, 7]])


@pytest.mark.parametrize(
    ("first", "totals", "why"),
    [
        ([np.nan, np.nan], [80, 60], "don't"),
        ([20, np.nan], [88, 66], "differ"),
        ([20, np.nan], [9, 60], "differ"),
    ],
)
def test_a_suppressed_cell_is_not_guessed(first, totals, why):
    with pytest.raises(sam.InfeasibleError, match=f"The totals {why}"):
        sam.ras([first, [40, 20]], totals)


@pytest.mark.filterwarnings("ignore:Duplicate dimension")
def test_one_name_for_both_axes():
    flows = xr.DataArray([[20.0, 60], [40, 20]], {"s": ["a", "b"]}, ("s", "s"))
    result = sam.ras(flows, {"a": 160})
    np.testing.assert_allclose(result.table, [[40, 120], [40, 20]])
    assert result.row_factors.sel(s="a") == pytest.approx(2)
    model = sam.Leontief(flows.copy(data=flows.to_numpy() / [100, 200]))
    np.testing.assert_allclose(model.output_multipliers(), [13 / 6, 11 / 6])
    with pytest.raises(sam.LabelError, match="Give each its own name"):
        model.output(flows)
