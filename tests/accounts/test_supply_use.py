"""The containers, and what turns them into other tables."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sam
from tests.economies import ROLES, T_DEMAND, T_FLOWS, T_OUTPUT, assert_same, blocks, economy, shuffled

seeds = st.integers(0, 10_000)
MAKE, USE = [[90, 10], [0, 100]], [[20, 30], [1, 40]]
negatives_allowed = pytest.mark.filterwarnings("ignore:Model [AC] gives")


def test_models_a_and_b():
    tables = sam.SupplyUse(MAKE, USE)
    np.testing.assert_allclose(
        sam.symmetric_table(tables).coefficients, [[0.2, 0.2909], [0.01, 0.3645]], atol=5e-5
    )
    with pytest.warns(sam.SamWarning, match="1 negative flow: row 1, column 0 -3"):
        table = sam.symmetric_table(tables, "A")
    np.testing.assert_allclose(table.coefficients, [[0.1889, 0.3], [-0.0333, 0.4]], atol=5e-5)


def test_almons_method_by_hand():
    # Industry 0 has only 1 of the 4 that its secondary product would need, so it gives up that 1.
    table = sam.symmetric_table(sam.SupplyUse(MAKE, USE), "almon")
    np.testing.assert_allclose(table.flows.iloc[1], [0, 41], atol=1e-9)
    assert sam.check(table).balanced


def test_an_industry_out_of_balance_is_reported():
    with pytest.warns(sam.SamWarning, match="industry 1 has output 100 against inputs 115"):
        tables = sam.SupplyUse(MAKE, USE, value_added=[79, 45])
    result = sam.check(tables)
    assert not result.within_rounding
    assert [finding.accounts for finding in result.findings] == [("industry 1",)]
    with pytest.raises(sam.InfeasibleError, match="Balance them first"):
        sam.to_sam(tables)


def test_rounding_is_not_reported():
    tables = sam.SupplyUse(**{name: block.round() for name, block in blocks(3).items()}, roles=ROLES)
    result = sam.check(tables)
    assert result.within_rounding
    assert not result.balanced
    assert sam.check(sam.to_sam(tables)).balanced
    table = sam.symmetric_table(tables)
    assert sam.check(table).balanced
    assert 0 < table.final_demand["demand discrepancy"].abs().max() < 5


@negatives_allowed
@pytest.mark.parametrize("model", ["A", "B", "C", "D", "almon"])
def test_a_commodity_that_nobody_makes_stays(model):
    tables = sam.SupplyUse([[90, 10, 0], [0, 100, 0]], [*USE, [5, 5]], value_added=[74, 25])
    assert np.isfinite(tables.market_shares).all(axis=None)
    assert list(tables.unmade) == [2]
    table = sam.symmetric_table(tables, model)
    assert table.primary_inputs.loc["2 (not made)"].sum() == pytest.approx(10)
    assert table.value_added.sum() == pytest.approx(99)
    assert sam.total_requirements(tables).shape == (2, 3)


def test_imports_are_not_value_added():
    rows = pd.DataFrame([[10, 30], [30, 90]], ["imports", "wages"], T_FLOWS.columns)
    assert sam.InputOutput(T_FLOWS, T_DEMAND, rows, roles={"imports": "imports"}).value_added.sum() == 120
    with pytest.warns(sam.SamWarning, match="'imports' is counted as value added"):
        sam.InputOutput(T_FLOWS, T_DEMAND, rows)
    with pytest.raises(sam.SamError, match="no role: imports"):
        _ = sam.InputOutput(T_FLOWS, T_DEMAND, primary_inputs=rows, roles={"labour": "wages"}).value_added


def test_output_comes_from_whichever_side_is_given():
    for sides in ({"final_demand": T_DEMAND}, {"value_added": [40, 120]}, {"output": T_OUTPUT[::-1]}):
        assert_same(sam.InputOutput(T_FLOWS, **sides).output, T_OUTPUT)
    with pytest.raises(sam.SamError, match="Give output"):
        sam.InputOutput(T_FLOWS)


def test_no_output_means_no_inputs():
    idle = sam.InputOutput([[1, 0], [0, 0]], output=[10, 0])
    assert idle.coefficients.to_numpy().tolist() == [[0.1, 0], [0, 0]]
    assert "No output" in sam.multipliers(idle).notes[0]
    with pytest.raises(sam.SamError, match=r"sector 1 .*no output"):
        _ = sam.InputOutput([[1, 2], [0, 0]], output=[10, 0]).coefficients


def test_imports_in_every_form():
    data = blocks(5)
    imports, demand = data.pop("imports"), data["final_demand"]
    home = pd.concat([data["use"], demand.drop(columns="exports")], axis=1)
    matrix = home.mul(imports / home.sum(axis=1), axis=0)
    forms = [
        {"imports": -imports},
        {"final_demand": demand.assign(m=-imports), "roles": ROLES | {"imports": "m"}},
        {"final_demand": demand.assign(m=imports), "roles": ROLES | {"imports": "m"}},
        {"other_supply": imports.to_frame("m"), "roles": ROLES | {"imports": "m"}},
        {"imports": matrix.iloc[::-1, ::-1]},
        {"imports": matrix.assign(m=-imports), "final_demand": demand.assign(m=-imports)},
        {
            "imports": matrix.iloc[:, :4],
            "final_demand": demand.assign(m=-imports),
            "roles": ROLES | {"imports": "m"},
        },
    ]
    expected = sam.symmetric_table(economy(5), domestic=True).to_frame()
    for form in forms:
        tables = sam.SupplyUse(**data | {"roles": ROLES} | form)
        assert_same(tables.imports, imports)
        assert_same(sam.symmetric_table(tables, domestic=True).to_frame(), expected)


def test_a_supply_table_serves_as_make():
    data = blocks(1)
    assert_same(economy(1, make=data["make"].T).make, data["make"])
    V, U = (pd.DataFrame(x, list("ab"), list("ab")) for x in ([[90, 30], [0, 100]], USE))
    with pytest.warns(sam.SamWarning, match=r"pass supply\.T"):
        sam.SupplyUse(V.T, U, value_added=V.sum(axis=1) - U.sum())


def test_purchasers_prices_go_back_to_basic():
    """Where every user pays the same rates, the table at basic prices comes back exactly."""
    data = blocks(2)
    basic = pd.concat([data["use"], data["final_demand"]], axis=1)
    margins = basic.mul([0.05, 0.02, 0, 0.03, 0, 0], axis=0)
    bought = basic + margins
    bought.loc["c5"] -= margins.sum()
    taxes = bought.mul([0, 0, 0.1, 0, 0.2, 0], axis=0).assign(exports=0)
    bought += taxes
    earned = margins.sum(axis=1)
    earned["c5"] = -earned.sum()
    added = data["value_added"].copy()
    added.loc["profits"] -= taxes.sum()[:4]
    changes = {"use": bought.iloc[:, :4], "final_demand": bought.iloc[:, 4:], "value_added": added}
    supply = pd.DataFrame({"trade": earned, "duty": taxes.sum(axis=1)})
    with pytest.raises(sam.SamError, match="no role: 'trade', 'duty'"):
        sam.symmetric_table(economy(2, **changes, other_supply=supply))
    tables = economy(
        2,
        **changes,
        other_supply=supply,
        roles=ROLES | {"margins": "trade", "product-taxes": ["vat", "duty"]},
    )
    table = sam.symmetric_table(tables, "D")
    assert_same(table.flows, sam.symmetric_table(economy(2), "D").flows)
    assert_same(table.primary_inputs.loc["taxes on products"], taxes.sum()[:4])
    assert sam.check(sam.to_sam(tables)).balanced
    with pytest.raises(sam.SamError, match="basic prices"):
        sam.total_requirements(tables)


@negatives_allowed
@settings(max_examples=30)
@given(seeds, st.sampled_from(["A", "B", "C", "D", "almon"]), st.booleans())
def test_symmetric_tables_keep_the_accounts_in_any_order(seed, model, domestic):
    data = blocks(seed, 5, 5, secondary=0.4)
    tables, twin = (sam.SupplyUse(**x, roles=ROLES) for x in (data, shuffled(data, seed)))
    table = sam.symmetric_table(tables, model, domestic=domestic)
    assert not any("discrepancy" in label for axis in table.to_frame().axes for label in axis)
    assert sam.check(table).balanced
    assert_same(table.output, tables.industry_output if model in "CD" else tables.commodity_output)
    assert table.value_added.sum() == pytest.approx(tables.value_added.sum())
    assert model in "AC" or (table.flows >= 0).all(axis=None)
    assert_same(sam.symmetric_table(twin, model, domestic=domestic).to_frame(), table.to_frame(), 1e-7)


def test_almon_is_model_a_where_that_has_no_negatives():
    tables = sam.SupplyUse(**blocks(0, 5, 5, secondary=0.02), roles=ROLES)
    assert_same(sam.symmetric_table(tables, "almon").to_frame(), sam.symmetric_table(tables, "A").to_frame())


def test_models_that_need_a_square_table():
    with pytest.raises(sam.SamError, match=r"make 6 in 4.*use model B"):
        sam.symmetric_table(economy(0), "A")
    with pytest.raises(sam.InfeasibleError, match="does not tell apart 0, 1"):
        sam.symmetric_table(sam.SupplyUse([[50, 50], [50, 50]], USE), "C")
    with pytest.raises(sam.SamError, match="needs to know the imports"):
        sam.symmetric_table(sam.SupplyUse(MAKE, USE), domestic=True)


def test_merging_reaches_every_block():
    cells = np.arange(1.0, 10).reshape(3, 3)
    table = sam.InputOutput(cells, [24, 15, 6], [18, 15, 12])
    merged = sam.aggregate(table, {0: "x", 1: "x", 2: "y"})
    assert merged.to_frame().to_numpy().tolist() == [[12, 9, 39], [15, 9, 6], [33, 12, 0]]
    assert merged.output.tolist() == [60, 30]


@settings(max_examples=15)
@given(seeds)
def test_merged_tables_keep_their_totals(seed):
    data = blocks(seed)
    tables = economy(seed, imports=data["use"].mul(data["imports"] / data["use"].sum(axis=1), axis=0))
    groups = {label: "xy"[int(label[1]) % 2] for label in [*tables.commodities, *tables.industries]}
    merged = sam.aggregate(tables, groups)
    assert sam.check(merged).balanced
    for name in ("make", "use", "import_matrix"):
        assert_same(
            getattr(merged, name), getattr(tables, name).groupby(groups).sum().T.groupby(groups).sum().T
        )
    with pytest.raises(sam.LabelError, match=r"Missing.*'i0'"):
        sam.aggregate(tables, dict.fromkeys(tables.commodities, "x"))


def noisy(seed):
    random = np.random.default_rng(seed)
    data = {name: block * random.lognormal(0, 0.05, block.shape) for name, block in blocks(seed).items()}
    with pytest.warns(sam.SamWarning, match="out of balance"):
        return sam.SupplyUse(**data, roles=ROLES)


@settings(max_examples=10)
@given(seeds)
def test_joint_least_squares_agrees_with_a_projection(seed):
    tables = noisy(seed)
    names = ("make", "use", "final_demand", "primary_inputs", "other_supply")

    def cells(table):
        return np.concatenate([getattr(table, name).to_numpy().ravel() for name in names])

    def gaps(x):
        parts = np.split(x, np.cumsum([getattr(tables, name).size for name in names])[:-1])
        V, U, F, W, S = (
            part.reshape(getattr(tables, name).shape) for part, name in zip(parts, names, strict=True)
        )
        return np.append(V.sum(0) + S.sum(1) - U.sum(1) - F.sum(1), V.sum(1) - U.sum(0) - W.sum(0))

    x = cells(tables)
    G, variance = np.array([gaps(unit) for unit in np.eye(len(x))]).T, (0.1 * x) ** 2
    result = sam.balance(tables, method="least-squares", std="10%")
    multipliers = np.linalg.solve(G * variance @ G.T, G @ x)
    np.testing.assert_allclose(cells(result.table), x - variance * (G.T @ multipliers), atol=1e-7)
    assert result.chi_square == pytest.approx(multipliers @ G @ x)
    assert result.degrees_of_freedom == 10
    assert_same(result.table.direct_inputs, tables.direct_inputs)


@pytest.mark.parametrize("method", ["entropy", "coefficients", "least-squares"])
def test_joint_balancing_takes_knowledge(method):
    tables = noisy(4)
    gdp = sam.Constraint("Value added", (["wages", "profits"], "industries"), 1600)
    knowledge = {
        "totals": {"ind.i1": 800, "exports": 350},
        "fixed": [("industries", "com.c2")],
        "constraints": [gdp],
    }
    result = sam.balance(tables, method=method, **knowledge)
    after = result.table
    assert sam.check(after).balanced
    figures = [after.industry_output["i1"], after.final_demand["exports"].sum(), after.value_added.sum()]
    assert figures == pytest.approx([800, 350, 1600])
    assert after.make["c2"].equals(tables.make["c2"])
    assert "institutions" not in {*result.changes["row"], *result.changes["column"]}
    assert "unknown" not in result.summary


def test_an_unknown_cell_is_refused_until_it_is_worked_out():
    use = blocks(0)["use"]
    tables = economy(0, use=use.mask(use == use.loc["c1", "i2"]))
    with pytest.raises(sam.InfeasibleError, match="row c1, column i2"):
        sam.multipliers(tables)
    assert_same(sam.balance(tables).table.use, use)


@settings(max_examples=15)
@given(seeds)
def test_the_sam_balances_and_has_the_same_multipliers(seed):
    tables = economy(seed)
    accounts = sam.to_sam(tables)
    assert sam.check(accounts).balanced
    trade = (
        accounts.flows.loc["institutions", "rest of the world"]
        - accounts.flows.loc["rest of the world", "institutions"]
    )
    assert trade == pytest.approx(tables.imports.sum() - tables.final_demand["exports"].sum())
    table = sam.symmetric_table(tables, domestic=True)
    outside = ["primary inputs", "final demand", "institutions", "rest of the world"]
    assert_same(sam.multipliers(sam.to_sam(table), exogenous=outside).matrix, sam.Leontief(table).inverse())


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"roles": {"wages": "labour"}}, sam.SamError, "'wages' is not a role"),
        ({"roles": {"labour": "wage"}}, sam.LabelError, "did you mean 'wages'"),
        ({"roles": {"labour": "homes"}}, sam.LabelError, "no primary input 'homes'"),
        ({"roles": {"labour": "wages", "surplus": "*"}}, sam.LabelError, "both labour and surplus"),
        ({"imports": "exports"}, sam.SamError, "roles="),
        ({"make": blocks(0)["make"].drop(columns="c5")}, sam.LabelError, "Missing.*'c5'.*column of zeros"),
        ({"make": np.ones((6, 4))}, sam.LabelError, "transpose"),
        ({"value_added": [1, 2]}, sam.LabelError, "4 industries"),
        ({"final_demand": blocks(0)["use"]}, sam.LabelError, "repeat 'i0'"),
    ],
)
def test_bad_arguments(changes, error, words):
    with pytest.raises(error, match=words):
        economy(0, **changes)


def test_the_callers_frames_are_not_shared():
    data = blocks(0)
    tables = sam.SupplyUse(**data, roles=ROLES)
    for block in data.values():
        block.iloc[:] = 0
    assert sam.check(tables).balanced
    assert tables.use.to_numpy().all()


def test_outputs_that_cancel_or_are_negative():
    flows = [[10, 40, 0], [10, 10, 0], [0.1, 0.2, 0]]
    assert sam.InputOutput(flows, [45, 50, 0], imports=[0, 0, 0.3]).output[2] == 0
    with pytest.raises(sam.InfeasibleError, match="output of sector 1 is -30"):
        _ = sam.InputOutput(flows, [45, 50, 0], imports=[0, 100, 0.3]).coefficients


def test_imports_have_one_sign_between_them():
    demand = pd.DataFrame({"homes": [30, 160], "imports": [-15, -20], "freight": [5, 0]}, T_FLOWS.index)
    for sign in (1, -1):
        table = sam.InputOutput(T_FLOWS, demand * [1, sign, sign], roles={"imports": ["imports", "freight"]})
        assert_same(table.output, T_OUTPUT)
    assert_same(sam.InputOutput(T_FLOWS, T_DEMAND, imports=-T_FLOWS / 10).import_matrix, T_FLOWS / 10)


def test_imports_are_not_taken_out_twice():
    rows = pd.DataFrame([[6, 8], [34, 112]], ["m", "wages"], T_FLOWS.columns)
    with pytest.raises(sam.SamError, match="row 'm', so the flows are domestic already"):
        sam.InputOutput(T_FLOWS, T_DEMAND, rows, imports=T_FLOWS / 10)


def test_balancing_keeps_the_import_matrix_with_the_imports():
    data = blocks(0)
    matrix = data["use"].mul(data["imports"] / data["use"].sum(axis=1), axis=0)
    with pytest.warns(sam.SamWarning, match="out of balance"):
        tables = economy(0, use=data["use"] * 1.2, imports=matrix)
    after = sam.balance(tables).table
    assert_same(after.import_matrix.sum(axis=1), after.imports)


def test_balancing_says_when_it_drops_a_stated_output():
    with pytest.warns(sam.SamWarning, match="out of balance"):
        table = sam.InputOutput(T_FLOWS, T_DEMAND, [40, 120], output=[120, 200])
    with pytest.warns(sam.SamWarning, match="output given for a fits neither"):
        assert_same(sam.balance(table).table.output, T_OUTPUT)


def test_negative_wages_are_reported():
    with pytest.warns(sam.SamWarning, match="row value added 1, column 0 -10"):
        sam.symmetric_table(
            sam.SupplyUse([[60, 40], [0, 100]], [[20, 5], [40, 10]], None, [[20, 75], [20, 10]]), "A"
        )


def test_labels_of_several_levels():
    def tiered(block):
        for axis, labels in enumerate(block.axes):
            if labels[0] in ("c0", "i0"):
                block = block.set_axis(pd.MultiIndex.from_product([["home"], labels]), axis=axis)
        return block

    data = {name: tiered(block) for name, block in blocks(0).items()}
    uses = pd.concat(
        [data["use"].set_axis(data["use"].columns.to_flat_index(), axis=1), data["final_demand"]], axis=1
    )
    tables = sam.SupplyUse(
        **data | {"imports": uses.mul(data["imports"] / uses.sum(axis=1), axis=0)}, roles=ROLES
    )
    plain = economy(0, roles={name: x for name, x in ROLES.items() if name != "exports"})
    np.testing.assert_allclose(
        sam.multipliers(sam.symmetric_table(tables)).effects, sam.multipliers(plain).effects
    )
    assert sam.check(
        sam.aggregate(tables, dict.fromkeys([*tables.commodities, *tables.industries], "all"))
    ).balanced
