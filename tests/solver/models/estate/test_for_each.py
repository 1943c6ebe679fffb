"""Limits for each farm and as shares of the land, and what a plan shows of its limits."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from solver import Forest, InputError, Settings, solve
from solver.exports.limits import limit_summary
from solver.workflows import adjusted, frontier_bytes, load_frontier
from tests.independent_estate.programme import Programme
from tests.solver.models.estate.support import check_plans, independent, made_settings, random_forest

# Farm A has two ripe stands of 10 ha at 300 m³/ha, and B has three and a reserve of 10 ha.
STANDS = pd.DataFrame(
    {
        "stand": ["A1", "A2", "B1", "B2", "B3", "B4"],
        "area": 10.0,
        "age": 30.0,
        "curve": "pine",
        "farm": list("AABBBB"),
        "reserved": [False] * 5 + [True],
    }
)
YIELDS = pd.DataFrame({"curve": "pine", "age": [10.0, 30, 60], "volume": [50.0, 300, 300]})
HALF_OLD = {"on": "old-area", "older_than": 25, "at_least_percent": 50, "for_each": "farm"}


def solved(*limits, stands=STANDS, **changes):
    stated = {"horizon": 3, "period": 1, "min_age": 20, "ending_stock": 0, "price": 30} | changes
    settings = Settings(model="estate", growth="yield-table", limits=list(limits), **stated)
    return solve(Forest(stands, YIELDS), settings, plans=2)


@pytest.fixture(params=["in the master", "by holding"])
def either_way(request, monkeypatch):
    if request.param == "by holding":
        monkeypatch.setattr("solver.models.estate.divided.holdings._MOST_IN_MASTER", 0)


def test_each_farm_keeps_its_share_and_its_reserves_count():
    frontier = solved(HALF_OLD)
    plan = frontier.plan(1)
    # The stands have stopped growing, so all that may be felled is: one in A, and two in B.
    assert plan.operations()["stand"].str[0].tolist() == ["A", "B", "B"]
    expected = pd.DataFrame(
        {
            "limit": "1",
            "part": list("AAABBB"),
            "period": [1, 2, 3] * 2,
            "at_least": [10.0] * 3 + [20.0] * 3,
            "at_most": np.nan,
            "achieved": [10.0] * 3 + [20.0] * 3,
        }
    )
    pd.testing.assert_frame_equal(plan.limits(), expected)
    pd.testing.assert_frame_equal(load_frontier(frontier_bytes(frontier)).plan(1).limits(), expected)
    words = "at least 50% of the land aged 25 or more in years 1 to 3 for each farm"
    assert [str(value) for _, value in frontier.assumptions.rows if "farm" in str(value)] == [words]
    assert sum(f"The limit of {words} costs about" in str(one) for one in plan.explanations()) == 1
    assert [list(map(str, row))[1:] for row in limit_summary(plan)] == [
        [
            "in year 1, for farm A",
            "at least 10 ha aged 25 or more (50.0%)",
            "10 ha aged 25 or more (50.0%)",
            "Kept in all 2, and only just in 2",
        ]
    ]


def test_a_rise_is_shown_as_the_amount_that_it_allows_beside_the_limits_other_bounds():
    limit = {"at_least": 1000, "at_most": 4500, "max_fall_percent": 50, "where": {"farm": "B"}}
    frontier = solved(limit, split_stands=True, ending_stock=10)
    # B's 9,000 m³ go as early as they may: 4,500, and then the rest as two parts to one.
    table = load_frontier(frontier_bytes(frontier)).plan(1).limits()
    assert table["limit"].tolist() == ["1", "1", "1", "ending_stock"]
    own = table.iloc[:3]
    assert own["achieved"].tolist() == approx([4500, 3000, 1500])
    assert own["at_least"].tolist() == approx([1000, 2250, 1500])
    assert own["at_most"].tolist() == [4500] * 3
    assert table.iloc[3][["period", "at_least", "achieved"]].tolist() == [
        3,
        10,
        approx(frontier.plan(1).ending_stock),
    ]


def test_a_move_that_breaks_the_limit_names_the_farm():
    frontier = solved(HALF_OLD)
    kept = ({"A1", "A2"} - set(frontier.plan(1).operations()["stand"])).pop()
    plan = adjusted(frontier, 1, {kept: 1.5})
    (breach,) = map(str, plan.violations.values())
    assert "in years 2 to 3, for farm A it has 0% of the land aged 25 or more at worst" in breach
    assert str(limit_summary(plan)[0].verdict) == "Broken in 1 of the 2"


@pytest.mark.usefixtures("either_way")
def test_a_clash_names_the_farm_at_fault_and_a_figure_that_every_farm_can_keep():
    # A has 6,000 m³ for three years, and B has 9,000.
    with pytest.raises(InputError) as raised:
        solved({"at_least": 2500, "for_each": "farm"}, split_stands=True)
    said, offer = raised.value.faults
    assert str(said.reason).endswith("for farm A.")
    assert offer.remedies[0].new["at_least"] == 2000


@pytest.mark.usefixtures("either_way")
def test_a_share_that_clashes_with_the_whole_forest_is_offered_as_a_share():
    # 3,500 m³ a year fell 35 of the 60 ha, which leaves 41.67%. Leaving half gives 3,000 m³ a year.
    with pytest.raises(InputError) as raised:
        solved(HALF_OLD, {"at_least": 3500}, split_stands=True)
    remedies = [one.new for fault in raised.value.faults for one in fault.remedies]
    assert [remedies[0]["at_least_percent"], remedies[1]["at_least"]] == [41.66, 3000]


def test_stands_and_farms_that_are_left_out_are_named():
    stands = STANDS.assign(farm=["A", "", "B", "B", "B", "C"])
    notices = " ".join(solved(HALF_OLD, stands=stands).notices)
    assert "Stand A2 has no farm" in notices
    assert "leave out C, where no stand is planned" in notices


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ({"at_least": 1, "for_each": "frm"}, "'frm', which is not in the inventory. Did you mean"),
        ({"at_least": 1, "for_each": " "}, "for_each needs the name of a column"),
        ({"at_least": 1, "for_each": "farm", "where": {"stand": "B4"}}, "no planned stand that it picks"),
        ({"at_least_percent": 10}, "are shares of the land"),
        ({"on": "felled-area", "at_most_percent": 120}, "at_most_percent"),
        ({"on": "felled-area", "at_least_percent": 20, "at_most_percent": 10}, "from 20 down to 10"),
    ],
)
def test_a_limit_that_cannot_be_repeated_or_shared_is_refused(limit, message):
    with pytest.raises(InputError, match=message):
        solved(limit)


LIMITS = [
    {"on": "old-area", "older_than": 24, "at_least_percent": 15, "years": [25, 30], "for_each": "farm"},
    {"on": "felled-area", "at_most_percent": 13, "over_years": 6, "for_each": "farm"},
    {
        "on": "stock",
        "max_fall_percent": 45,
        "years": [7, 30],
        "for_each": "farm",
        "where": {"district": "South"},
    },
    {"on": "stock", "at_least": 2500, "for_each": "district"},
]


@pytest.mark.usefixtures("either_way")
def test_divided_plans_are_the_optimum_of_the_limits_written_out():
    forest = random_forest(30, 2, own_cells=True)
    forest = replace(
        forest, stands=forest.stands.assign(farm=np.resize(["a", "b", "c", "d", "", "a", "b"], 30))
    )
    settings = made_settings(limits=LIMITS, split_stands=True)
    frontier = solve(forest, settings, plans=3)
    estate = independent(forest, settings, frontier)
    programme = Programme(estate)
    check_plans(estate, frontier)
    assert frontier.scores["supply"].max() == approx(programme.greatest_supply(), rel=1e-5)
    for plan in frontier:
        best = programme.best_value(plan.supply * (1 - 1e-13))
        assert plan.value == approx(best, rel=1e-5)
        assert plan.value_bound >= best * (1 - 1e-7)
    without = Programme(independent(forest, settings.changed(limits=LIMITS[1:]), frontier)).best_value()
    cost = frontier.plan(1).outcome.limit_costs["limit 1 at_least_percent"]
    assert cost == approx(without - frontier.plan(1).value, rel=0.02)
    assert cost > 0


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("rules", [{}, {"max_opening": 9.0, "green_up": 3.0}])
def test_whole_stands_keep_each_farms_limits_with_or_without_rules_on_openings(rules):
    forest = random_forest(30, 2)
    ids = forest.stands["stand"]
    forest = replace(
        forest,
        stands=forest.stands.assign(farm=np.resize(["a", "b", "c"], 30)),
        neighbours=pd.DataFrame({"stand": ids[1:].tolist(), "neighbour": ids[:-1].tolist()}),
    )
    settings = made_settings(limits=LIMITS[:1], **rules)
    frontier = solve(forest, settings, plans=2)
    estate = independent(forest, settings, frontier)
    check_plans(estate, frontier)
    # Farms of ten stands lose a little to being whole.
    assert frontier.plan(1).value > 0.95 * Programme(estate).best_value()
