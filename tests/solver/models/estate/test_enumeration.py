"""Whole-stand plans of tiny forests, against every plan that there is."""

import numpy as np
import pandas as pd
import pytest

from solver import Forest, solve
from tests.independent_estate.enumeration import every_plan
from tests.independent_estate.estate import Estate
from tests.independent_estate.programme import Programme
from tests.solver.models.estate.support import YIELDS, check_plans, independent, made_settings

FORESTS = {
    "coppice": {"curve": ["gum", "gum", "gum", "pine"], "age": [3, 9, 14, 22], "area": [4, 3, 5, 2.5]},
    "thinnings": {"curve": ["fir", "fir", "larch", "pine"], "age": [9, 18, 8, 27], "area": [4, 3, 5, 2.5]},
    "mixed": {
        "curve": ["gum", "pine", "fir", "larch", "pine"],
        "age": [8, 12, 30, 21, 35],
        "area": [6, 3, 2, 4, 2],
    },
}
CASES = [
    ("coppice", "supply", {}),
    ("coppice", "ending-stock", {"timing": "start", "limits": [{"on": "felled-area", "at_most": 1.6}]}),
    ("thinnings", "supply", {"timing": "start", "ending_stock": 0.0}),
    ("thinnings", "ending-stock", {"limits": [{"on": "cash", "at_least": 0.0}]}),
    ("mixed", "supply", {"limits": [{"on": "old-area", "older_than": 30, "at_least": 2.0}]}),
    ("mixed", "supply,ending-stock", {"limits": [{"on": "volume", "at_most": 400.0}]}),
]


def tiny(name, **changes):
    stands = pd.DataFrame(FORESTS[name]).astype({"age": float, "area": float})
    stands.insert(0, "stand", list("ABCDE")[: len(stands)])
    return Forest(stands, YIELDS), made_settings(horizon=20, period=5, **changes)


@pytest.mark.parametrize(("name", "others", "changes"), CASES)
def test_no_bound_is_false_and_plans_are_near_the_best(name, others, changes):
    forest, settings = tiny(name, **changes)
    frontier = solve(forest, settings, objectives=("value", *others.split(",")), plans=6)
    estate = independent(forest, settings, frontier)
    check_plans(estate, frontier)
    plans, table = every_plan(estate), frontier.table()
    scores = {"supply": estate.supply(plans), "ending_stock": plans[:, 1]}
    keys = others.replace("-", "_").split(",")
    for row in table.to_dict("records"):
        as_good = np.all([scores[key] >= row[key] * (1 - 1e-9) for key in keys], axis=0)
        best = plans[as_good, 0].max()
        assert row["value_bound"] >= best * (1 - 1e-9)
        assert row["value"] >= 0.99 * best
    assert table["value"][0] >= 0.995 * plans[:, 0].max()
    for key in keys:
        assert table[key].max() >= 0.9 * scores[key].max()


@pytest.mark.parametrize("name", FORESTS)
def test_the_programme_and_the_enumeration_agree_where_nothing_ties_stands_together(name):
    forest, settings = tiny(name)
    estate = Estate(forest.stands, forest.yields, settings)
    programme, plans = Programme(estate), every_plan(estate)
    assert programme.best_value() == pytest.approx(plans[:, 0].max(), rel=1e-9)
    assert programme.greatest_ending_stock() == pytest.approx(plans[:, 1].max(), rel=1e-9)
