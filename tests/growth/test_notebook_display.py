"""Models and results show in a notebook, with the user's text escaped, and they can be pickled."""

import pickle
from functools import cache

import pandas as pd
import pytest

import sam
from tests.conftest import ROOT

LABEL = "<b>x</b>"
A, K = (pd.DataFrame(x, [LABEL], [LABEL]) for x in (0.5, 1.5))


@cache
def model():
    return sam.read_model(ROOT / "tables" / "growth.xlsx")


def fitted():
    system = sam.DemandSystem({LABEL: 0.4, "b": 0.6}, {LABEL: 2, "b": 1})
    prices = pd.DataFrame({LABEL: [1, 1.2, 1.1, 1.5, 1.4], "b": [1, 0.9, 1.3, 1.1, 1.6]})
    spending = pd.DataFrame([system.spending(10 + 3 * k, x) for k, x in prices.iterrows()], prices.index)
    return sam.fit_demand(spending, prices)


LABELLED = {
    "Steady growth takes": lambda: sam.steady_state(A, K, {LABEL: 91}, 0.03),
    "Capital stock": lambda: sam.capital_stock(pd.DataFrame({2000: [1], 2001: [1]}, [LABEL]), lives=1),
    "Linear expenditure": lambda: sam.DemandSystem({LABEL: 1}, 0),
    "Sum of squares": fitted,
    "Employment of": lambda: sam.Labour.from_productivity({LABEL: 1}, [1], [2], years=1, growth=0.1),
    "fixed import shares": lambda: sam.Trade({LABEL: 1}, 0.03, shares=0.1),
    "For GDP to grow": lambda: sam.grow(model(), scenarios={LABEL: model().multiply(consumption=1.02)}),
    "Policy with": lambda: sam.optimal_policy(([[[1]]], {LABEL: [0]}), {LABEL: 1}, {"x": 0}, years=[1]),
}
OTHERS = {
    "Growth model of": model,
    "Dynamic model of": lambda: sam.multisector_model(model()),
    "The target stock": lambda: sam.transition_path(A, K, [1], stock=[300], target=[330], years=2),
}


@pytest.mark.parametrize("words", [*LABELLED, *OTHERS])
def test_it_shows_its_headline_and_table_after_a_pickle(words):
    html = pickle.loads(pickle.dumps((LABELLED | OTHERS)[words]()))._repr_html_()
    assert words in html and "<table" in html and LABEL not in html
    assert ("&lt;b&gt;x&lt;/b&gt;" in html) == (words in LABELLED)


def test_a_warning_is_shown_and_escaped():
    with pytest.warns(sam.SamWarning):
        html = sam.steady_state(A, K, {LABEL: -91}, 0.03)._repr_html_()
    assert "Negative output" in html and LABEL not in html
