"""Dust in an empty sector, make and use in one square, and a negative import."""

import numpy as np
import pandas as pd
import pytest

import sam

ROLES = {"labour": "wages", "households": "homes", "investment": "capital"}


def with_speck(output, own_use, pair=False):
    names = ["a", "b", "empty"]
    flows = pd.DataFrame([[200, 500, 0], [300, 250, 0], [0, 0, own_use]], names, names)
    demand = pd.DataFrame({"homes": [250, 1150, output - own_use], "capital": [50, 300, 0]}, names)
    added = pd.DataFrame([[300, 800, output - own_use], [200, 450, 0]], ["wages", "profits"], names)
    outputs, roles = [1000, 2000, output], ROLES | {"surplus": "profits"}
    if pair:
        return sam.SupplyUse(pd.DataFrame(np.diag(outputs), names, names), flows, demand, added, roles=roles)
    return sam.InputOutput(flows, demand, added, output=outputs, roles=roles)


@pytest.mark.parametrize("pair", [False, True])
@pytest.mark.parametrize("speck", [(3e-7, 3e-7), (1e-6, 4e-6), (0, 1e-7), (-1e-9, 0)])
def test_dust_is_no_sector(speck, pair):
    clean, dusty = with_speck(0, 0, pair), with_speck(*speck, pair)
    model = sam.multipliers(dusty)
    assert np.allclose(model.effects, sam.multipliers(clean).effects) and "dust" in model.notes[0]
    plans = [sam.grow(sam.GrowthModel(x, None, 0.02, base_year=2020, year=2025)) for x in (clean, dusty)]
    assert np.allclose(*(x.dataset["output"] for x in plans))


def test_dust_that_does_no_harm_keeps_its_figures():
    assert sam.multipliers(with_speck(2e-7, 1e-7)).effects["output"]["empty"] == pytest.approx(2)


def test_a_small_sector_that_is_unproductive_is_refused():
    with pytest.raises(sam.NotProductiveError, match="empty"):
        sam.multipliers(with_speck(1, 1))


def square(**more):
    names = ["c1", "c2", "f1", "f2"]
    flows = pd.DataFrame([[0, 0, 15, 42], [0, 0, 4, 26], [88, 6, 0, 0], [2, 144, 0, 0]], names, names)
    return sam.InputOutput(flows, **{"final_demand": [33, 120, 0, 0], "value_added": [0, 0, 75, 78]} | more)


def test_make_and_use_in_one_square_count_output_once():
    flows = square().flows
    pair = sam.SupplyUse(flows.iloc[2:, :2], flows.iloc[:2, 2:], [33, 120], [75, 78])
    expected = sam.multipliers(pair, employment=[5, 9]).effects
    for jobs in ([5, 9], [0, 0, 5, 9]):
        assert np.allclose(sam.multipliers(square(), employment=jobs).effects, expected)
    for bare in (square(value_added=None), square(final_demand=None)):
        assert np.allclose(sam.multipliers(bare).effects["output"], expected["output"])
    assert np.allclose(sam.symmetric_table(square()).flows, sam.symmetric_table(pair).flows)
    assert [x.kind for x in sam.check(square()).findings] == ["one-square"]


def test_a_square_that_cannot_be_taken_apart_is_warned_of():
    added = pd.DataFrame([[0, 0, 75, 78], [7, 9, 0, 0]], ["x", "y"], square().sectors)
    with pytest.warns(sam.SamWarning, match="count output twice"):
        sam.multipliers(square(final_demand=[40, 129, 0, 0], value_added=added))


def test_a_chain_of_sectors_is_no_such_square():
    model = sam.multipliers(sam.InputOutput([[0, 60], [10, 0]], [0, 90], [50, 40]))
    assert len(model.effects) == 2 and not model.notes


def test_check_names_a_negative_import():
    names = ["a", "b"]
    imports = pd.DataFrame([[4, -3], [6, 0]], names, names)
    table = sam.InputOutput(
        pd.DataFrame([[10, 60], [20, 40]], names, names), [31, 146], [70, 100], imports=imports
    )
    (found,) = sam.check(table).findings
    assert (found.kind, found.cells) == ("negative-import", (("a", "b"),)) and "-3" in found.message
