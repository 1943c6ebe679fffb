"""Tables of the worked example of docs/reference/rotation.md: fellings at 4, 0 and 7, then 10 years on."""

import datetime

import numpy as np
import pytest
from pytest import approx

from benchmarks.forests import made_forest
from solver import solve
from solver.inputs.curves import forest_growth
from tests.solver.models.rotation.support import BY_HAND, hand_plan
from tests.support import solved


def test_operations_cover_both_rotations():
    table = hand_plan().operations()
    assert table[["stand", "period", "time", "age", "volume", "revenue", "cost"]].values.tolist() == [
        ["S2", 1, 0, 12, approx(240), approx(7200), 2000],
        ["S1", 5, 4, 12, approx(120), approx(3600), 1000],
        ["S3", 8, 7, 10, approx(300), approx(9000), 3000],
        ["S2", 11, 10, 10, approx(200), approx(6000), 2000],
        ["S1", 15, 14, 10, approx(100), approx(3000), 1000],
        ["S3", 18, 17, 10, approx(300), approx(9000), 3000],
    ]
    assert set(zip(table["part"], table["action"], table["curve"], table["next"], strict=True)) == {
        (1, "clearcut", "line", "line")
    }


def test_flows_are_by_year_with_the_stock_at_its_end():
    flows = hand_plan(BY_HAND.changed(annual_cost=20)).flows().set_index("period")
    # After a year the stands are 9, 1 and 4 years old. After 20 they are 6, 10 and 3.
    assert flows.loc[1, ["volume", "felled_area", "cash", "stock"]].tolist() == approx([240, 2, 5080, 230])
    assert (len(flows), flows.loc[20, "stock"], flows.loc[20, "cash"]) == approx((20, 350, -120))


@pytest.mark.parametrize("name", ["eucalyptus-young", "conifer-estate"])
def test_discounted_cash_and_the_ending_value_add_up_to_the_value(name):
    plan = solved(name).compromise
    done = plan.operations()
    cash = (done["revenue"] - done["cost"]) @ (1 + plan.settings.interest_percent / 100) ** -done["time"]
    assert cash - plan.overheads + plan.ending_values.sum() == approx(plan.value, rel=1e-12)


def test_totals_by_year_and_calendar_dates():
    # The 2nd of July is day 183 of 365.
    plan = hand_plan(BY_HAND.changed(annual_cost=20, inventory_date=datetime.date(2026, 7, 2)))
    assert plan.schedule()["harvest_date"].dt.strftime("%F").tolist() == [
        "2026-07-02",
        "2030-07-02",
        "2033-07-02",
    ]
    years = plan.by_year().set_index("year")
    # 240 m³ at 30, less planting 2 ha at 1,000, and keeping 6 ha at 20 for the rest of the year.
    assert years.loc[2026, ["first_rotation_volume", "area", "cash_flow"]].tolist() == approx(
        [240, 2, 5200 - 120 * 183 / 365]
    )
    assert years.loc[2043, ["second_rotation_volume", "cash_flow"]].tolist() == approx([300, 5880])
    assert years.loc[[2027, 2046], "cash_flow"].tolist() == approx([-120, -120 * 182 / 365])


def test_the_last_part_of_a_year_pays_its_part_of_the_annual_cost():
    plan = hand_plan(BY_HAND.changed(annual_cost=20, rotation=10.125))
    assert (plan.by_year()["costs"].iloc[-1], plan.flows()["cash"].iloc[-1]) == approx((30, -30))


def test_a_large_forests_stock_is_near_the_exact_sum():
    frontier = solve(made_forest(6000), plans=20)
    plan, stands = frontier.compromise, frontier.forest.stands
    growth, time = forest_growth(frontier.forest, stands, frontier.settings), plan.harvest_time
    for year in (3, 11, 20):
        replanted = growth.regrowth((year - time) % frontier.rotation)
        exact = (
            np.where(time >= year, growth.standing(stands["age"].to_numpy() + year), replanted)
            @ stands["area"]
        )
        assert plan.stock[year] == approx(exact, rel=2e-4)
