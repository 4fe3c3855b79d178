import io
from functools import cache

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import sam
from tests.conftest import ROOT

TABLES = ROOT / "tables"


@cache
def draft():
    return sam.read_sam(TABLES / "britain-1962-draft.xlsx")


@cache
def model():
    return sam.read_model(TABLES / "growth.xlsx")


@cache
def history():
    file = TABLES / "island-years.xlsx"
    return {year: sam.read_input_output(file, sheet=str(year)) for year in range(2000, 2025, 4)}


def drawn(*arguments, **options):
    ax = Figure().add_subplot()
    assert sam.plot(*arguments, ax=ax, **options) is ax
    ax.figure.savefig(io.BytesIO(), format="svg")
    return ax


def rows(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


def bars(ax):
    return pd.Series([bar.get_width() for bar in ax.containers[0]], rows(ax))


def test_gaps_are_drawn_largest_first():
    found, gaps = bars(drawn(draft(), most=5)), draft().gaps
    assert found.to_dict() == gaps[gaps.abs().nlargest(5).index].to_dict() and found.index[0] == "commodities"


def test_the_heat_map_holds_relative_changes_with_rows_down():
    result = sam.balance(draft())
    ax, before = drawn(result), draft().flows
    assert_allclose(
        ax.images[0].get_array().filled(np.nan), (result.table.flows - before) / before.abs(), atol=1e-9
    )
    assert rows(ax) == list(before.index)


def test_error_bars_are_those_of_their_cells():
    result = sam.balance(draft(), method="least-squares", std="3%")
    ax = drawn(result, "cells")
    for name, ((lower, _), (upper, _)) in zip(rows(ax), ax.collections[0].get_segments(), strict=True):
        cell = tuple(name.split(" | "))
        change, half = result.table.flows.at[cell] - draft().flows.at[cell], 1.96 * result.std.at[cell]
        assert (lower, upper) == pytest.approx((change - half, change + half))


def test_multipliers_linkages_and_shocks():
    table = history()[2024]
    result, L = sam.multipliers(table), np.linalg.inv(np.eye(4) - table.coefficients.to_numpy())
    assert_allclose(bars(drawn(result))[table.sectors], L.sum(axis=0))
    assert list(rows(drawn(result, most=3)))[2] == "… 1 more …"
    points = np.vstack([line.get_xydata() for line in drawn(result, "linkages").lines[:-2]])
    assert_allclose(np.sort(points[:, 0]), np.sort(L.sum(axis=0) / L.sum(axis=0).mean()))
    assert_allclose(bars(drawn(result.impact({"crops": 10})))[table.sectors], 10 * L[:, 0])
    prices = result.cost_push({"wages": 0.1})
    assert_allclose(bars(drawn(prices))[table.sectors], prices.prices - 1)


@pytest.mark.parametrize(("year", "nearest"), [(2032, 2024), (1996, 2000), (2011, 2012)])
def test_a_projection_is_set_against_the_nearest_table(year, nearest):
    result, old = sam.project_coefficients(history(), year, damping=0.5), history()[nearest].coefficients
    assert_allclose(drawn(result).images[0].get_array().filled(np.nan), result.coefficients / old - 1)
    ax, limits = drawn(result, "cells"), result.bands(0.8)
    cell = tuple(rows(ax)[0].split(" | "))
    assert_allclose(ax.collections[0].get_segments()[0][:, 0], [x.at[cell] for x in limits])
    assert ax.lines[0].get_xdata()[0] == old.at[cell]


def test_an_update_of_bare_arrays():
    result = sam.update_coefficients(np.array([[0.1, 0.2], [0.3, 0.0]]), [10, 10], [3.3, 3.3], [4.4, 2.2])
    assert_allclose(
        drawn(result).images[0].get_array().filled(np.nan), [[0.1, 0.1], [0.1, np.nan]], rtol=1e-6
    )


def test_back_test_errors():
    result = sam.backtest(history(), horizons=[8, 4])
    assert bars(drawn(result)).to_dict() == result.means.loc[4, "weighted_error"].to_dict()


def test_growth_rates_lead_from_the_base_year_to_the_target():
    result = sam.grow(model(), scenarios=model().scenarios)
    output = result.comparison["industry_output"].to_pandas()
    assert_allclose(
        output.loc["base year"] * (1 + bars(drawn(result))[output.columns]) ** 8, output.loc["central"]
    )
    ax, invested = drawn(result, "investment"), result.comparison["industry_investment"].to_pandas()
    assert_allclose(bars(ax), invested.loc["central", rows(ax)])
    for line, name in zip(ax.lines, ax.get_legend().get_texts()[1:], strict=False):
        assert_allclose(line.get_xdata(), invested.loc[name.get_text(), rows(ax)])


def test_paths():
    path = sam.transition_path([[0.5]], [[1.5]], [1], stock=300, target=340, years=2)
    assert_allclose(drawn(path).lines[0].get_ydata(), path.dataset["total_consumption"])
    assert_allclose(drawn(path, "stock").lines[0].get_ydata()[[0, -1]], [300 / 340, 1])
    ready = sam.multisector_model(model())
    runs = ready.simulate(range(1962, 1965), scenarios={"dear": ready.scenarios["dear imports"]})
    assert_allclose([x.get_ydata() for x in drawn(runs, "gdp").lines], runs["gdp"].transpose("case", "year"))
    with pytest.raises(sam.SamError, match="Choose one case"):
        drawn(runs, "industry_output")
    with pytest.warns(sam.SamWarning, match="largest 7 of 10"):
        ax = drawn(runs.isel(case=0), "output")
    assert ax.get_legend().get_texts()[0].get_text() == runs["output"][0].mean("year").idxmax().item()


def test_balanced_make_and_use_tables():
    pair = sam.read_supply_use(TABLES / "island.xlsx", TABLES / "island.xlsx")
    with pytest.warns(sam.SamWarning, match="out of balance"):
        rough = sam.SupplyUse(
            1.01 * pair.make, pair.use, pair.final_demand, pair.primary_inputs, other_supply=pair.other_supply
        )
    result = sam.balance(rough)
    assert rows(drawn(result, "cells"))[0] == "{row} | {column}".format(**result.changes.iloc[0])
    assert drawn(result).images and len(bars(drawn(result, "gaps")))


def test_with_nothing_to_show_it_says_so_on_a_new_figure():
    from matplotlib import pyplot

    ax = sam.plot(sam.balance(draft()).table)
    assert [text.get_text() for text in ax.texts] == ["No account has a gap."]
    pyplot.close(ax.figure)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"kind": "gap"}, "gaps, totals"), ({"most": 0}, "number of lines"), ({"ax": Figure()}, "Axes")],
)
def test_mistaken_calls(arguments, message):
    with pytest.raises(sam.SamError, match=message):
        sam.plot(draft(), **arguments)
    with pytest.raises(sam.SamError, match="A DataFrame has no picture"):
        sam.plot(draft().flows)
