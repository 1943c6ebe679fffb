"""Valuations and changes in value of a forest that can be worked out in the head.

A crop holds 40 m³/ha at the age of 1 and 100 from 2 on, when it may be cut. A m³ fetches €10, planting costs
€200 and a year €5, and interest is 25%. So bare land is worth (1000 × 0.64 − 200) / 0.36 = 11000/9 a hectare,
less 20 for the annual cost. S1 is 1 ha of ripe timber, and S2 is 2 ha that are a year old.
"""

import datetime

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from solver import InputError, Settings, solve, valuation_of, value_change, write_workbook
from solver.inputs import Event
from solver.inputs.events import brought_forward
from solver.workflows import adjusted, events_of, frontier_bytes, load_frontier, moved_on, work_until
from tests.support import tabled

START = datetime.date(2027, 1, 1)
NEXT = datetime.date(2028, 1, 1)
LAND = 11000 / 9
BASE = Settings(
    price=10, planting_cost=200, annual_cost=5, interest_percent=25, min_age=2, inventory_date=START
)
ESTATE = BASE.changed(model="estate", horizon=4, period=1, timing="start", ending_stock=0)
both_models = pytest.mark.parametrize("settings", [BASE, ESTATE], ids=["rotation", "estate"])
FIGURES = ["value", "land_value", "crop_value", "felling_value"]


def forest(**columns):
    return tabled([1, 2], [2, 1], {"crop": {1: 40, 2: 100, 60: 100}}, **columns)


def valued(settings, **columns):
    frontier = solve(forest(**columns), settings, plans=2)
    valuation = valuation_of(frontier, frontier.plan(1))
    assert valuation.table()["value"].sum() == approx(frontier.plan(1).value)
    return valuation.table().set_index("stand")


@both_models
def test_the_crop_is_what_a_stand_is_worth_beyond_its_bare_land(settings):
    table = valued(settings)
    young = 0.8 * (1000 + LAND)
    assert table.loc["S1"].tolist() == approx([1000 + LAND - 20, LAND - 20, 1000, 1000])
    assert table.loc["S2"].tolist() == approx([2 * (young - 20), 2 * (LAND - 20), 2 * (young - LAND), 800])


@both_models
def test_loss_retention_and_costs_are_on_both_sides(settings):
    settings = settings.changed(
        price=16, logging_cost=2, haulage_cost=1.5, loss_percent=20, retention_percent=50
    )
    # 80 m³ are delivered at a net 12.5, from half a hectare.
    assert valued(settings).loc["S1"].tolist() == approx(
        np.array([1000 + LAND - 20, LAND - 20, 1000, 1000]) / 2
    )


def test_a_stands_own_costs_and_best_mill_are_in_its_land_and_overheads_in_a_row_of_their_own():
    mills = {"Near": {"price": 13}, "Far": {"price": 20, "haulage": 0.5, "distance": "km"}}
    columns = {name: name for name in ("annual_cost", "planting_cost", "logging_cost")}
    settings = ESTATE.changed(mills=mills, columns=columns, overheads=50, felling_cost=100)
    table = valued(settings, km=[10, 30], annual_cost=[30, 5], planting_cost=[128, 200], logging_cost=[3, 2])
    # S1 nets 20 − 5 − 3 at the far mill, and S2 nets 13 − 2 at the near one.
    land = (1100 * 0.64 - 128) / 0.36 - 120
    assert table.loc["S1"].tolist() == approx([1100 + land, land, 1100, 1100])
    assert table.loc["S2", ["land_value", "felling_value"]].tolist() == approx([2 * (LAND - 20), 2 * 340])
    assert table.loc["overheads"].tolist() == approx([-200, np.nan, np.nan, np.nan], nan_ok=True)


def test_bare_land_has_no_crop_and_leased_land_is_worth_only_its_years():
    table = valued(ESTATE.changed(rules={"S1": {"leaves": 2.5}, "S2": {"bare": True}}, replant="optional"))
    assert table.loc["S2"].tolist() == approx([2 * (LAND - 20), 2 * (LAND - 20), 0, 0])
    land = 1000 * 0.64 - 200 - 20 * (1 - 0.8**2.5)
    assert table.loc["S1"].tolist() == approx([1000 + land, land, 1000, 1000])


def test_the_crop_bears_what_a_limit_costs_and_a_reserve_is_not_valued():
    waiting = [{"at_most": 0, "years": 1}]
    table = valued(ESTATE.changed(limits=waiting), reserved=[False, True])
    assert table.loc["S1", FIGURES[1:]].tolist() == approx([LAND - 20, 0.8 * (1000 + LAND) - LAND, 1000])
    assert table.loc["S2"].isna().all()


def test_land_allows_for_fire():
    table = valued(ESTATE.changed(fire_percent=10))
    # A crop that is a year old burns with a chance of 0.1, and is planted again at once.
    land = (0.9 * 640 - 200) / (1 - 0.9 * 0.64 - 0.1 * 0.8)
    assert table.loc["S1"].tolist() == approx([1000 + land - 20, land - 20, 1000, 1000])


class Flat:
    def standing(self, stands):
        return lambda age: 100 * np.minimum(age / 2, 1) ** 2

    regrowth = standing


@both_models
def test_without_its_growth_model_a_saved_plan_still_has_its_values_and_says_what_is_missing(settings):
    frontier = load_frontier(frontier_bytes(solve(forest(), settings, plans=2, growth=Flat())))
    plan = frontier.plan(1)
    lacking = valuation_of(frontier, plan)
    assert lacking.total("value") == approx(plan.value)
    assert lacking.by_stand[FIGURES[1:]].isna().all(axis=None)
    assert "cannot be valued apart" in str(lacking.notes[0])
    assert valuation_of(frontier, plan, growth=Flat()).total("felling_value") == approx(1000 + 500)


def moved(settings, *events, is_done=True, then=None, **changes):
    """The frontiers of this year and of the next, which are valued by their first plans."""
    earlier = solve(forest(), settings, plans=2)
    plan = earlier.plan(1)
    done = list(events_of(plan, work_until(plan, NEXT)[0], NEXT)) * is_done
    later = moved_on(settings, NEXT, [*done, *(Event(date=NEXT, **one) for one in events)])[0].changed(
        **changes
    )
    return earlier, solve(then or brought_forward(forest(), later), later, plans=2)


def steps(*arguments, **options):
    earlier, later = moved(*arguments, **options)
    change = value_change(earlier, later, earlier.plan(1), later.plan(1))
    assert change.before + sum(change.steps.values()) == approx(change.after, rel=1e-8)
    return {step: amount for step, amount in change.steps.items() if abs(amount) > 0.005}


def with_usual(**others):
    """S1 is cut and planted at once, and all the rest of the value earns a year's interest."""
    value = 2.6 * (1000 + LAND) - 60
    return approx({"interest": 0.25 * (value - 800), "harvest": -1000, "spent": 215} | others, abs=0.005)


@both_models
def test_moving_on_as_planned_leaves_only_interest_and_cash(settings):
    assert steps(settings) == with_usual()


@both_models
def test_measurements_prices_and_interest_each_have_their_step(settings):
    # At €11 the land is worth (704 − 200) / 0.36 = 1400, and at 100% interest (275 − 200) / 0.75 = 100.
    dearer = 0.8 * 2500 + 2 * (1320 + 1400) - 60
    before = 0.8 * (1000 + LAND) + 2 * (1200 + LAND) - 60
    at_last = 0.5 * 1200 + 2 * (1320 + 100) - 15
    found = steps(
        settings, {"stand": "S2", "what": "measured", "volume": 120}, price=11, interest_percent=100
    )
    assert found == with_usual(measurements=400, prices=dearer - before, rate=at_last - dearer)


def test_a_fire_costs_the_crop_less_its_salvage_and_an_unplanned_clearcut_takes_it_out():
    burnt = {"stand": "S2", "what": "burnt", "bare": True, "salvage_percent": 30}
    assert steps(ESTATE, burnt) == with_usual(losses=-1400)
    assert steps(ESTATE, {"stand": "S2", "what": "clearcut", "bare": True}) == with_usual(unplanned=-2000)


def test_a_fire_is_told_apart_where_a_rule_called_land_bare_and_it_was_planted():
    found = steps(
        ESTATE.changed(rules={"S2": {"bare": True}}), {"stand": "S2", "what": "burnt", "bare": True}
    )
    assert found.keys() == {"interest", "harvest", "spent", "losses"}
    assert found["losses"] == approx(-2 * (0.8 * (1000 + LAND) - LAND))


def test_work_that_was_not_done_takes_no_cash_out_and_costs_its_delay():
    found = steps(ESTATE, is_done=False)
    interest = 0.25 * (2.6 * (1000 + LAND) - 60 - 800)
    assert found == approx({"interest": interest, "spent": 15, "work": 0.2 * (1000 + LAND) - 800})


def test_a_new_limit_is_planning_anew():
    found = steps(ESTATE, limits=[{"at_most": 0, "years": 1}])
    assert found == with_usual(replanning=-0.2 * 2 * (1000 + LAND))


def test_a_new_inventory_holds_the_planned_work_and_any_difference_is_a_measurement():
    remeasured = tabled([1, 2], [1, 2], {"crop": {1: 40, 2: 100, 60: 100}}, volume=[np.nan, 90])
    assert steps(ESTATE, then=remeasured, events=[], file_date=NEXT) == with_usual(measurements=-200)


@pytest.mark.parametrize(
    ("changes", "step", "amount"),
    [
        # Only S2 could burn in the first year. It would then be worth the land, and not 0.8 of ripe timber's.
        ({"fire_percent": 10}, "spared", 2 * 1.25 * 0.1 * (0.8 * 1000 - 0.2 * 376 / 0.344)),
        ({"rules": {"S2": {"leaves": 0.5}}, "leaving_value": 300}, "land", -600),
        # S1 goes from 100 m³ to 40, and S2 from 80 to 200.
        ({"carbon_per_m3": 1, "carbon_price": 0.1}, "carbon", -6),
        ({"overheads": 70}, "spent", 285),
    ],
)
def test_what_the_plan_allowed_for_leaves_nothing_unexplained(changes, step, amount):
    found = steps(ESTATE.changed(**changes))
    assert found[step] == approx(amount)
    assert found.keys() <= {"interest", "harvest", "spent", step}


def test_a_rise_in_prices_that_was_assumed_starts_again_from_the_later_date():
    rising = ESTATE.changed(price_change_percent=10)
    # The later plan's prices are a year behind, until they reach the same level a year later. So S2's timber
    # fetches 200 less at once and 242 less in two years, and S1's 110 less in one year and 133.1 in three.
    assert (found := steps(rising))["trend"] == approx(-200 - 0.64 * 242 - 0.8 * 110 - 0.512 * 133.1)
    assert found.keys() == {"interest", "harvest", "spent", "trend"}


def test_the_workbook_has_both_and_they_add_up(tmp_path):
    earlier, later = moved(ESTATE.changed(overheads=50))
    change = value_change(earlier, later, earlier.plan(1), later.plan(1))
    assert change.parts["crop_value"] == approx((2.6 * (1000 + LAND) - 3 * LAND, 2800 - 0.2 * LAND))
    write_workbook(tmp_path / "plan.xlsx", later, later.plan(1), change=change)
    sheets = pd.read_excel(tmp_path / "plan.xlsx", None, engine="openpyxl")
    assert sheets["Valuation"]["Value in this plan (EUR)"].sum() == approx(later.plan(1).value)
    *amounts, last = sheets["Change in value"]["Amount (EUR)"].dropna()
    assert [sum(amounts), last] == approx([later.plan(1).value] * 2)
    with pytest.raises(InputError, match="that of another plan"):
        write_workbook(tmp_path / "plan.xlsx", later, adjusted(later, 1, {"S2": 2}), change=change)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"inventory_date": None}, "needs an inventory date"),
        ({}, "no later"),
        ({"currency": "BRL", "inventory_date": NEXT}, "in EUR"),
    ],
)
def test_plans_that_cannot_be_compared_are_refused(changes, reason):
    with pytest.raises(InputError, match=reason):
        value_change(solve(forest(), BASE, plans=2), solve(forest(), BASE.changed(**changes), plans=2))
