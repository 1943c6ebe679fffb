"""Plans whose first years are periods of their own, by hand and against the independent model."""

import datetime

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from solver import InputError, Settings, solve
from solver.inputs.events import brought_forward
from solver.workflows import (
    adjusted,
    events_of,
    frontier_bytes,
    load_frontier,
    moved_on,
    stress_test,
    work_until,
)
from tests.independent_estate import openings
from tests.independent_estate.enumeration import every_plan
from tests.solver.models.estate import by_hand, test_openings
from tests.solver.models.estate.support import check_plans, independent, made_settings, random_forest
from tests.solver.models.estate.test_saving import assert_same
from tests.support import tabled

START = datetime.date(2027, 1, 1)
# As in `by_hand`: 100 m³/ha that no longer grows, at €10 a m³ and 25% a year. All is best cut at once.
SETTINGS = by_hand.BASE.changed(horizon=8, period=4, detail_years=4)


def alike(count=4, **columns):
    """Stands of 1 ha."""
    return tabled(
        [1] * count, columns.pop("age", [30] * count), by_hand.CURVES, regrowth_curve="bare", **columns
    )


def best(forest=None, **changes):
    return solve(forest or alike(), SETTINGS.changed(**changes), plans=2).plan(1)


def codes(frontier):
    return [notice.code for notice in frontier.notices.messages]


def test_a_periods_clearcuts_get_a_year_each():
    assert best(detail_years=None).operations()["time"].tolist() == [0, 0, 0, 0]
    plan = best()
    assert plan.operations()["time"].tolist() == [0, 1, 2, 3]
    assert plan.value == approx(1000 + 800 + 640 + 512)
    assert plan.value_bound == approx(plan.value, rel=1e-6)
    flows = plan.flows()
    assert flows[["start", "end", "volume", "stock"]].to_numpy().tolist() == [
        *([year, year + 1, 100, 300 - 100 * year] for year in range(4)),
        [4, 8, 0, 0],
    ]


def test_single_years_are_totalled_as_dated_and_later_periods_are_spread():
    plan = best(alike(2, earliest=[1, 4], latest=[1, 4]), annual_cost=5)
    assert plan.by_year()["volume"].tolist() == approx([0, 100, 0, 0, 25, 25, 25, 25])
    assert plan.by_year()["cash_flow"].tolist() == approx([-10, 990, -10, -10, 240, 240, 240, 240])
    assert plan.flows()["cash"].tolist() == approx([-10, 990, -10, -10, 240])


def test_the_supply_of_two_stands_needs_no_felling_in_every_year():
    frontier = solve(alike(2), SETTINGS, plans=3)
    assert frontier.scores["supply"].max() == approx(100 / 4)
    yearly = solve(alike(2), SETTINGS.changed(supply_over_years=1), plans=3)
    assert yearly.scores["supply"].max() == 0


def test_the_stress_test_judges_the_promise_as_the_plan_does():
    frontier = solve(alike(2), SETTINGS, plans=3)
    test = stress_test(frontier, frontier.plan(len(frontier)), futures=100, price_swing_percent=0)
    assert (test.promise, test.safe_promise, test.chance_missed) == approx((25, 25, 0))
    assert test.spans.tolist() == [[0, 4], [4, 8]]
    assert test.mean_value == approx(test.planned_value)


@pytest.mark.parametrize(
    ("changes", "edges"),
    [
        ({"detail_years": 2}, [0, 1, 2, 4, 8]),
        ({"detail_years": 5}, [0, 1, 2, 3, 4, 5, 8]),
        ({"detail_years": 400}, range(9)),
        ({"detail_years": 3, "period": 2.5, "horizon": 7.5}, [0, 1, 2, 2.5, 3, 5, 7.5]),
        ({"period": 0.5, "horizon": 2}, [0, 0.5, 1, 1.5, 2]),
        ({"period": 2, "horizon": 400, "split_stands": True}, [0, 1, 2, 3, *range(4, 401, 2)]),
    ],
)
def test_any_number_of_years_fits_any_period(changes, edges):
    frontier = solve(alike(1), SETTINGS.changed(**changes), plans=2)
    plan = load_frontier(frontier_bytes(frontier)).plan(1)
    assert plan.horizon.edges.tolist() == list(edges)
    assert plan.by_year()["volume"].sum() == approx(100)


def test_too_many_single_years_are_refused():
    with pytest.raises(InputError, match="At most 50 years can be dated singly, and not 60"):
        best(horizon=100, detail_years=60)


def test_a_forest_that_is_too_large_is_told_that_single_years_add_to_it(monkeypatch):
    monkeypatch.setattr("solver.models.estate.sources.building.MOST_AMOUNTS", 10)
    with pytest.raises(InputError, match="fewer of them, or none"):
        best()


def test_a_limit_holds_in_each_single_year_and_a_refusal_offers_to_judge_it_over_the_period():
    limit = {"on": "volume", "at_least": 25}
    with pytest.raises(InputError) as raised:
        best(alike(3), limits=[limit], horizon=4)
    (remedy,) = (one for fault in raised.value.faults for one in fault.remedies if one.setting == "limits")
    assert remedy.new["over_years"] == 4
    assert best(alike(3), limits=[remedy.new], horizon=4).flows()["volume"].sum() == 300


def test_stands_that_a_yearly_ceiling_keeps_out_are_named():
    frontier = solve(alike(2), SETTINGS.changed(limits=[{"on": "volume", "at_most": 50}]), plans=2)
    assert frontier.plan(1).operations()["time"].tolist() == [4, 4]
    assert "years.too-large-for-a-year" in codes(frontier)


def test_a_contract_for_one_year_does_not_set_the_pace_of_the_others():
    plan = best(limits=[{"on": "volume", "at_least": 400, "years": 2}])
    assert plan.operations()["time"].tolist() == [1, 1, 1, 1]


def test_years_in_which_nothing_is_old_enough_hold_back_no_others():
    assert best(min_age=32).operations()["time"].tolist() == [2, 2, 3, 3]


def test_overdue_stands_have_their_period_and_those_that_fall_due_their_year():
    assert sorted(best(max_age=20).first_clearcuts) == [0, 1, 2, 3]
    # All four are 31 in the second year, when they are 200 m³ ahead. That takes four times the leeway of 60.
    frontier = solve(alike(), SETTINGS.changed(max_age=31), plans=2)
    assert sorted(frontier.plan(1).first_clearcuts) == [0, 0, 0, 1]
    assert "years.spread-wider" in codes(frontier)


def test_fixed_dates_are_kept_however_uneven_and_one_between_two_dates_gets_its_own_period():
    rules = {
        name: {"fixed": time} for name, time in zip(alike().stands["stand"], [2, 2, 2.4, 7], strict=True)
    }
    frontier = solve(alike(), SETTINGS.changed(rules=rules), plans=2)
    assert frontier.plan(1).first_clearcuts.tolist() == [2, 2, 2, 4]
    assert [code for code in codes(frontier) if code.startswith("years.")] == ["years.nearest-date"]


def test_a_stand_can_be_moved_to_any_year_without_a_breach():
    frontier = solve(alike(), SETTINGS, plans=2)
    plan = adjusted(frontier, 1, dict.fromkeys(alike().stands["stand"], 1.7))
    assert (plan.first_clearcuts.tolist(), dict(plan.violations)) == ([1, 1, 1, 1], {})
    assert plan.value == approx(4 * 800)


def test_moving_on_by_a_year_takes_that_years_work_and_plans_single_years_again():
    plan = best(inventory_date=START)
    date = datetime.date(2028, 1, 1)
    due, begun = work_until(plan, date)
    assert (plan.operation_arrays.time[due].tolist(), len(begun)) == ([0], 0)
    settings = moved_on(plan.settings, date, events_of(plan, due, date))[0]
    again = solve(brought_forward(alike(), settings), settings, plans=2).plan(1)
    assert (again.stock[0], again.horizon.edges.tolist()) == (300, [0, 1, 2, 3, 4, 8])


def test_no_plan_of_a_tiny_forest_is_better_than_the_best_or_over_its_bound():
    forest = random_forest(3, 5)
    settings = made_settings(horizon=9, period=3, detail_years=3, ending_stock=0)
    frontier = solve(forest, settings, plans=3)
    estate = independent(forest, settings, frontier)
    plans = every_plan(estate)
    check_plans(estate, frontier)
    for plan in frontier:
        rivals = plans[estate.supply(plans) >= plan.supply * (1 - 1e-9), 0]
        assert plan.value == approx(rivals.max())
        assert plan.value_bound >= rivals.max() * (1 - 1e-9)


def test_a_green_up_lasts_its_years_across_short_and_long_periods():
    forest = test_openings.mapped(12, 3)
    settings = test_openings.made_settings(horizon=15, period=5, detail_years=5, green_up=4)
    frontier = solve(forest, settings, plans=2)
    near = test_openings.adjacent(forest)
    estate = independent(forest, settings, frontier)
    check_plans(estate, frontier)
    for plan in frontier:
        times = [0.5, 1.5, 2.5, 3.5, 4.5, 7.5, 12.5]
        assert not openings.breaches(plan.operations(), forest.stands, near, settings, times)
    found, _ = openings.IntegerProgramme(estate, near).best_value()
    assert 0.98 * found <= frontier.plan(1).value <= frontier.plan(1).value_bound
    assert frontier.plan(1).value_bound >= found * (1 - 1e-9)
    assert_same(load_frontier(frontier_bytes(frontier)).plan(1), frontier.plan(1))


def test_one_even_rotation_has_real_years_already_and_says_that_the_setting_is_unused():
    forest = random_forest(6, 1)
    settings = Settings(growth="yield-table", price=30, detail_years=10)
    frontier = solve(forest, settings, plans=2, periods=2)
    assert any("detail_years" in str(notice) for notice in frontier.notices)
    plan = frontier.plan(1)
    by_date = pd.Series(plan.fellings[1]).groupby(np.floor(plan.fellings[0]) + 1).sum()
    by_year = plan.by_year().set_index("year")[list(plan.volume_parts)].sum(axis=1)
    assert by_year[by_date.index].tolist() == approx(by_date.tolist())
