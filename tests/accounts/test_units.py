"""A table in mixed units has a Leontief inverse, and no sums down its columns."""

import re

import numpy as np
import pandas as pd
import pytest

import sam

pytestmark = pytest.mark.filterwarnings("error::sam.errors.SamWarning")
SECTORS, UNITS = ["power", "goods"], {"power": "GWh", "goods": "$m"}
INVERSE = np.linalg.inv([[0.9, -3], [-0.04, 0.9]])
BARE = ",Unit,power,goods,Final demand\npower,GWh,100,600,300\ngoods,$m,40,20,140\n"
WHOLE = (
    ",Unit,power,goods,Households,Output\npower,GWh,100,600,300,1000\ngoods,$m,40,20,140,200\n"
    "Value added,$m,60,120,,\n"
)
LAST = ",power,goods,Households,Output,Units\npower,100,600,300,1000,GWh\ngoods,40,20,140,200,$m\n"
# Sums across the units: all output, final demand, the columns, and the columns of the inverse.
SUMS = re.compile(r"1,?200|\b440\b|\b740\b|\b620\b|1\.362|5\.652|[Bb]alancing|sam balance|--balance")


@pytest.fixture
def table():
    flows = pd.DataFrame([[100, 600], [40, 20]], SECTORS, SECTORS)
    return sam.InputOutput(flows, [300, 140], [60, 120], unit=UNITS)


def test_what_needs_no_sum_is_given(table):
    model = sam.multipliers(table)
    np.testing.assert_allclose(model.matrix, INVERSE)
    np.testing.assert_allclose(sam.Leontief(table).inverse(), INVERSE)
    np.testing.assert_allclose(model.effects["value_added"], [0.06, 0.6] @ INVERSE)
    impact = model.impact({"power": 300, "goods": 140})
    np.testing.assert_allclose(impact.output, [1000, 200])
    assert impact.totals["value_added"] == pytest.approx(180)
    assert np.isnan(impact.totals["output"]) and model.effects["output"].isna().all()
    assert sam.check(table).balanced and not SUMS.search(f"{table!r}{model!r}{sam.check(table)!r}")


@pytest.mark.parametrize(
    "call",
    [
        sam.balance,
        sam.to_sam,
        lambda x: sam.aggregate(x, dict.fromkeys(SECTORS, "all")),
        lambda x: sam.multipliers(x, induced=True),
        lambda x: sam.multipliers(x).linkages(),
        lambda x: sam.multipliers(x).extraction(),
        lambda x: sam.Leontief(x).output_multipliers(),
        lambda x: sam.decompose_change(x, x),
        lambda x: sam.GrowthModel(x, None, 0.02),
    ],
)
def test_what_needs_one_is_refused(table, call):
    with pytest.raises(sam.SamError, match=r"units \(GWh, \$m\)"):
        call(table)


def test_one_unit_for_every_sector_is_the_tables_own():
    table = sam.InputOutput([[1, 2], [3, 4]], [5, 6], unit=["$m", "$M"])
    assert (table.unit, table.units) == ("$m", {})


@pytest.mark.parametrize("text", [BARE, WHOLE, LAST])
def test_a_column_of_units(run, text_file, text):
    path = text_file(text)
    np.testing.assert_allclose(run("multipliers", path, "--json").json["inverse"]["values"], INVERSE)
    saving = ["-o", "out.xlsx", "--report", "out.html"] * (text is WHOLE)
    for call in (["check"], ["multipliers", "--shock", "goods=10", *saving]):
        result = run(call[0], path, *call[1:])
        assert "mixed units: GWh, $m" in result.output and not SUMS.search(result.output)
    assert run("balance", path).exit_code == 2


def test_a_row_that_does_not_add_up_is_named_without_advice_to_balance(run, text_file):
    result = run("check", text_file(WHOLE.replace("600", "630")))
    assert result.exit_code == 1 and "row power" in result.output.lower() and not SUMS.search(result.output)


def test_make_and_use_tables_in_mixed_units_get_a_warning(text_file):
    make = text_file(",power,goods\nplants,1000,0\nmills,0,200\n", "make.csv")
    use = text_file(BARE.replace("Unit,power,goods", "Unit,plants,mills"))
    with pytest.warns(sam.SamWarning) as said:
        sam.read_supply_use(make, use)
    assert any("different units (GWh, $m)" in str(x.message) for x in said)
