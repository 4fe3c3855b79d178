"""The multipliers of a SAM."""

from itertools import pairwise, permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sam
from tests.economies import assert_same, shuffled

seeds = st.integers(0, 10_000)
few = settings(max_examples=20)
LABELS = ["firms", "homes", "state", "world"]
# Firms pay 80% to homes, who spend 75%: the multiplier is 1 / (1 - 0.6).
KEYNES = pd.DataFrame([[0, 60, 20, 20], [80, 0, 0, 0], [5, 15, 0, 0], [15, 5, 0, 0]], LABELS, LABELS)
OUTSIDE = ["state", "world"]


def random_sam(seed, n=8):
    random = np.random.default_rng(seed)
    flows = random.lognormal(3, 1, (n, n)) * (random.random((n, n)) < 0.6)
    flows[-1, :-1] += 5
    flows[:-1, -1] += 5
    labels = [f"a{k}" for k in range(n)]
    totals = (flows.sum(axis=0) + flows.sum(axis=1)) / 2
    return sam.SAM(sam.ras(pd.DataFrame(flows + np.eye(len(flows)), labels, labels), totals, totals).table)


def test_the_keynesian_multiplier():
    model = sam.multipliers(KEYNES, exogenous=OUTSIDE)
    np.testing.assert_allclose(model.matrix, [[2.5, 1.875], [2, 2.5]])
    assert model.leakages["firms"].tolist() == pytest.approx([0.5, 0.5])
    assert model.impact({"state": 2}).totals.tolist() == pytest.approx([5, 4])
    assert model.cost_push({"world": 0.1}).prices["firms"] == pytest.approx(1.05)
    assert model.cost_push({"world": 0.1}, fixed={"homes": 0}).prices["firms"] == pytest.approx(1.015)


def test_marginal_propensities():
    table = pd.DataFrame({"homes": [0.5, 0.375, 0.125]}, ["firms", "state", "world"])
    for marginal in ({("firms", "homes"): 0.5}, table):
        model = sam.multipliers(KEYNES, exogenous=OUTSIDE, marginal=marginal)
        assert model.matrix.loc["firms", "firms"] == pytest.approx(1 / 0.6)
        assert model.coefficients["homes"].tolist() == pytest.approx([0.5, 0, 0.375, 0.125])
    for marginal, words in (
        ({("firms", "homes"): 1.2}, "homes to 1.45"),
        ({("firms", "state"): 0.5}, "exogenous"),
    ):
        with pytest.raises(sam.SamError, match=words):
            sam.multipliers(KEYNES, exogenous=OUTSIDE, marginal=marginal)


@few
@given(seeds)
def test_identities(seed):
    table, outside = random_sam(seed), ["a6", "a7"]
    model = sam.multipliers(table, exogenous=outside)
    injected = table.flows.loc[model.endogenous, outside].sum(axis=1)
    assert_same(model.impact(injected).totals, table.receipts[model.endogenous], 1e-8)
    np.testing.assert_allclose(model.leakages.sum(), 1)
    np.testing.assert_allclose(model.cost_push(dict.fromkeys(outside, 0.3)).prices, 1.3)
    twin = sam.multipliers(shuffled({"flows": table.flows}, seed)["flows"], exogenous=outside[::-1])
    assert_same(twin.impact({"a1": 5, "a7": 2}).totals, model.impact({"a1": 5, "a7": 2}).totals)


@few
@given(seeds)
def test_constrained_accounts_agree_with_the_mixed_system(seed):
    model = sam.multipliers(random_sam(seed), exogenous="a6:a7", constrained="a2")
    A, shock = model.coefficients.to_numpy()[:6], np.arange(1.0, 7)
    # The unknowns are the other totals, and the constrained account's exogenous demand.
    system, known = np.eye(6) - A, shock.copy()
    known[2] = 0
    known -= system[:, 2] * shock[2]
    system[:, 2] = -np.eye(6)[2]
    solution, result = np.linalg.solve(system, known), model.impact(shock)
    assert result.displaced["a2"] == pytest.approx(solution[2])
    solution[2] = shock[2]
    np.testing.assert_allclose(result.totals, solution)


@few
@given(seeds, st.sampled_from([None, 1, 2, 5]))
def test_decompositions_add_up(seed, steps):
    model = sam.multipliers(random_sam(seed), exogenous=["a7"])
    parts = model.decompose(
        {"x": ["a0", "a3"], "y": ["a1", "a2", "a7"], "z": ["a4", "a5", "a6"]}, steps=steps
    )
    assert_same(parts.m3 @ parts.m2 @ parts.m1, model.matrix)
    assert_same(np.eye(7) + parts.transfer + parts.open_loop + parts.closed_loop, model.matrix)
    assert parts.transfer.loc["a0", "a1"] == 0


@few
@given(seeds)
def test_paths_agree_with_listing_them_all(seed):
    model = sam.multipliers(random_sam(seed), exogenous="a6:a7")
    A, influence = model.coefficients.to_numpy()[:6], {}
    for between in (p for size in range(5) for p in permutations([1, 2, 3, 4], size)):
        path, rest = (0, *between, 5), [k for k in (1, 2, 3, 4) if k not in between]
        if direct := np.prod([A[j, i] for i, j in pairwise(path)]):
            circuits = np.linalg.det((np.eye(6) - A)[np.ix_(rest, rest)]) / np.linalg.det(np.eye(6) - A)
            influence[tuple(f"a{k}" for k in path)] = direct * circuits
    paths = model.paths("a0", "a5", most=100)
    assert dict(zip(paths["path"], paths["total"], strict=True)) == pytest.approx(influence)
    assert paths["total"].sum() == pytest.approx(model.matrix.loc["a5", "a0"])
    assert (
        list(model.paths("a0", "a5", most=3)["path"])
        == sorted(influence, key=influence.get, reverse=True)[:3]
    )


def test_only_rounding_gaps_are_allowed():
    flows = KEYNES.copy()
    flows.loc["firms", "homes"] += 1
    assert "rounding" in sam.multipliers(flows, exogenous=OUTSIDE).notes[0]
    flows.loc["firms", "homes"] += 10
    with pytest.raises(sam.InfeasibleError, match=r"firms by 11.*sam balance"):
        sam.multipliers(flows, exogenous=OUTSIDE)


def test_accounts_from_which_nothing_leaks():
    flows = np.array([[0, 5, 0, 0], [5, 0, 0, 0], [0, 0, 0, 3], [0, 0, 3, 0]])
    with pytest.raises(
        sam.NotProductiveError, match=r"radius is 1,.*(firms|homes) \(1\), (firms|homes) \(1\)\. "
    ):
        sam.multipliers(pd.DataFrame(flows, LABELS, LABELS), exogenous="world")


def test_accounts_that_are_empty_or_cancel():
    flows = KEYNES.reindex(index=[*LABELS, "margins"], columns=[*LABELS, "margins"], fill_value=0)
    assert "goes no further: margins" in sam.multipliers(flows, exogenous=OUTSIDE).notes[0]
    flows.loc["margins", ["firms", "homes"]] = flows.loc[["firms", "homes"], "margins"] = [4, -4]
    with pytest.raises(sam.SamError, match=r"margins add up to zero.*Make it exogenous"):
        sam.multipliers(flows, exogenous=OUTSIDE)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "must be exogenous"),
        ({"exogenous": "*"}, "but not all"),
        ({"exogenous": ["stat"]}, "did you mean 'state'"),
        ({"exogenous": OUTSIDE, "constrained": "world"}, "is exogenous"),
        ({"exogenous": OUTSIDE, "induced": True}, "for input-output tables"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(sam.SamError, match=words):
        sam.multipliers(KEYNES, **options)


def test_where_roles_fail_the_exogenous_accounts_are_suggested_by_name(run, text_file):
    path = text_file(",farm,gov,mill,hh\nfarm,0,6,21,31\ngov,9,0,11,6\nmill,26,11,0,42\nhh,23,9,47,0\n")
    assert "as in --exogenous gov." in " ".join(run("multipliers", path).stderr.split())
    assert run("multipliers", path, "--exogenous", "gov").exit_code == 0
