"""Selection stands, against the closed form for a fixed cycle and a plain search of every series of cuts."""

import datetime
import math
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from solver import Forest, InputError, Settings, solve
from solver.workflows import adjusted, frontier_bytes, load_frontier
from tests.solver.models.estate.random_estates import random_estate, seeds

BEECH = {"cycle": [6, 12], "residual": 250.0, "growth": 8.0, "most": 420.0}


def stock(volume, years):
    return 420 - (420 - volume) * math.exp(-8 / 170 * years)


def beech(**columns):
    return Forest(pd.DataFrame({"stand": ["A"], "area": 2.0, "age": np.nan, "volume": 300.0} | columns))


def settings_of(selection=None, **others):
    crops = {"beech": {"selection": BEECH | (selection or {}), "thinning_cost": 300.0}}
    usual = {"price": 60.0, "annual_cost": 0.0, "interest_percent": 3.0, "horizon": 30, "period": 1}
    return Settings(model="estate", crops=crops, **usual | others)


def test_a_fixed_cycle_has_the_value_of_its_closed_form():
    frontier = solve(beech(last_cut="6"), settings_of({"cycle": 10}, timing="start"), plans=2)
    plan = frontier.plan(1)
    later = stock(250, 10) - 250
    for_ever = (60 * later - 300) / (1.03**10 - 1)
    assert plan.value == approx(2 * (60 * (stock(300, 4) - 250) - 300 + for_ever) / 1.03**4)
    assert plan.operations()[["time", "action"]].to_numpy().tolist() == [
        [time, "selection"] for time in (4, 14, 24)
    ]
    assert plan.flows()["felled_area"].sum() == 0
    assert plan.stock[5] == approx(2 * stock(250, 1))
    assert frontier.long_run_yield == round(2 * later / 10)


def best_of_every_series(volume, since, times, price):
    """A hectare's value with cuts at some of `times`, which go on until nothing more counts."""

    @cache
    def after(time, held, earliest, latest):
        allowed = [
            one for one in times if earliest - 1e-9 <= one <= latest + 1e-9 and stock(held, one - time) > 251
        ]
        worth = (
            (price * (stock(held, one - time) - 250) - 300) / 1.03**one + after(one, 250, one + 6, one + 12)
            for one in allowed
        )
        return max(worth, default=0.0)

    return after(0.0, volume, 6 - since, 12 - since)


@pytest.mark.parametrize("seed", seeds(3))
def test_the_best_cuts_are_those_of_a_plain_search(seed):
    rng = np.random.default_rng(seed)
    own = {
        "volume": rng.uniform(255, 400, 4),
        "last_cut": rng.integers(0, 7, 4),
        "price": [np.nan, 45, 80, np.nan],
    }
    forest = beech(stand=list("ABCD"), **own)
    detail, period = [(None, 1), (None, 2), (4, 3)][seed % 3]
    frontier = solve(forest, settings_of(period=period, detail_years=detail, split_stands=True), plans=2)
    edges = np.r_[frontier.plan(1).horizon.edges, 30 + period * np.arange(1, 700 // period)]
    times = ((edges[1:] + edges[:-1]) / 2).tolist()
    stands = zip(own["volume"], own["last_cut"], np.nan_to_num(own["price"], nan=60), strict=True)
    expected = 2 * sum(best_of_every_series(volume, since, times, price) for volume, since, price in stands)
    assert frontier.plan(1).value == approx(expected, rel=1e-6)
    opened = load_frontier(frontier_bytes(frontier))
    assert adjusted(opened, len(opened), {"no such stand": 0}).value == approx(opened.plan(len(opened)).value)


def test_a_stand_short_of_its_residual_waits():
    done = solve(beech(volume=100.0), settings_of(), plans=2).plan(1).operations()
    assert done["time"][0] > math.log(320 / 170) * 170 / 8
    assert done["volume"][0] == approx(2 * (stock(100, done["time"][0]) - 250))


@pytest.mark.parametrize("cell", ["2021", "2021-07-02", "4,5"])
def test_the_last_cut_is_a_year_a_date_or_years_ago(cell):
    settings = settings_of({"cycle": 10}, inventory_date=datetime.date(2026, 1, 1))
    assert solve(beech(last_cut=cell), settings, plans=2).plan(1).operations()["time"][0] == 5.5


def test_selection_stands_add_to_the_crops_beside_them():
    crops, settings = random_estate(0)
    named = {name: crop.model_copy(update={"fire_percent": None}) for name, crop in settings.crops.items()}
    settings = settings.changed(
        limits=[], fire_percent=0, ending_stock=0, overheads=0, detail_years=None, crops=named
    )
    crops = replace(crops, stands=crops.stands.drop(columns="fire_percent", errors="ignore"))
    stands = pd.concat([beech(curve="beech", reserved=False).stands, crops.stands], ignore_index=True)
    uneven = {"beech": {"selection": BEECH, "price": 60.0, "annual_cost": 25.0}}
    alone = settings.changed(crops=uneven, products={}, rules={}, supply_of=None, half_lives={})
    apart = [(crops, settings), (Forest(stands[:1]), alone)]
    both = solve(replace(crops, stands=stands), settings.changed(crops=named | uneven), plans=2)
    assert both.plan(1).value == approx(sum(solve(*one, plans=2).plan(1).value for one in apart))


@pytest.mark.parametrize(
    ("columns", "changes", "code"),
    [
        ({"volume": np.nan}, {}, "needs-volume"),
        ({"last_cut": "2021"}, {}, "bad-last-cut.undated"),
        ({"last_cut": "2031"}, {"inventory_date": datetime.date(2026, 1, 1)}, "bad-last-cut.dated"),
        ({}, {"price": None}, "needs-price"),
        ({}, {"fire_percent": 1}, "no-fire"),
        ({}, {"selection": {"most": 200}}, "no-room"),
    ],
)
def test_what_selection_cannot_use_is_refused(columns, changes, code):
    with pytest.raises(InputError) as raised:
        solve(beech(**columns), settings_of(**changes))
    assert [fault.reason.code for fault in raised.value.faults] == [f"selection.{code}"]


@pytest.mark.parametrize(("age", "is_named"), [(90.0, True), (np.nan, False)])
def test_a_stand_with_an_age_is_named(age, is_named):
    notices = solve(beech(age=age), settings_of(), plans=2).notices
    assert any("are cut by selection like the rest of their crop: A." in one for one in notices) == is_named
