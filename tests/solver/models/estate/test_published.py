"""Figures from outside the project, asked of the solver and of the independent programme alike."""

import itertools

import numpy as np
import pandas as pd
import pytest

from solver import Forest, Settings, solve
from tests.independent_estate.estate import Estate
from tests.independent_estate.programme import Programme

PLAIN = {
    "model": "estate",
    "growth": "yield-table",
    "timing": "start",
    "ending_stock": 0.0,
    "annual_cost": 0.0,
}
EVEN = {"on": "volume", "max_fall_percent": 0.0, "max_rise_percent": 0.0}


def leuschner(limits):
    """Leuschner (1990), as in Robinson and Hamann's Forest Analytics with R, chapter 9.

    Acres and thousands of ft³ stand for hectares and m³. No acre is cut twice, since the new crop cannot
    reach its minimum age within the horizon.
    """
    acres = [5000.0] * 4 + [30_000.0, 20_000.0, 12_000.0, 2000.0]
    volume = [3.2, 6.1, 8.3, 10.1, 11.6, 12.9, 14.1, 15.1, 16.0, 16.9, 17.7, 18.4, 19.1]
    stands = pd.DataFrame({"stand": list("ABCDEFGH"), "area": acres, "age": np.arange(30.0, 101, 10)})
    table = pd.DataFrame({"age": np.arange(30.0, 151, 10), "volume": volume})
    forest = Forest(
        stands.assign(curve="old", regrowth_curve="new"),
        pd.concat([table.assign(curve="old"), table.assign(curve="new")], ignore_index=True),
    )
    stated = {"horizon": 60, "period": 10, "price": 100.0, "planting_cost": 0.0, "split_stands": True}
    return forest, Settings(**PLAIN, **stated, crops={"new": {"min_age": 60}}, limits=limits)


@pytest.mark.parametrize("limits", [[], [EVEN]], ids=["lowest period", "strictly even"])
def test_leuschners_greatest_even_supply(limits):
    forest, settings = leuschner(limits)
    programme = Programme(Estate(forest.stands, forest.yields, settings))
    assert 10 * programme.greatest_supply() == pytest.approx(203_790, abs=1)

    frontier = solve(forest, settings, objectives=("value", "supply"), plans=3)
    plan = frontier.plan(len(frontier))
    assert 10 * plan.flows()["volume"].to_numpy() == pytest.approx(203_790, abs=1)
    assert set(plan.operations()["curve"]) == {"old"}


def test_coppice_is_worth_what_the_closed_form_gives():
    def volume(age):
        return 400 * (1 - np.exp(-0.15 * age)) ** 3

    def land_value(rotations):
        ends = np.cumsum(rotations)
        revenue = 30 * np.array([1, 1, 0.85, 0.7])[: len(ends)] * volume(np.array(rotations)) @ 1.04**-ends
        return (revenue - 1500 - 300 * (1.04 ** -ends[:-1]).sum()) / (1 - 1.04 ** -ends[-1])

    cycles = (one for count in range(1, 5) for one in itertools.product(range(9, 15), repeat=count))
    best = max(cycles, key=land_value)
    assert (best, round(land_value(best))) == ((12, 12, 11), 8894)

    ages = np.arange(1.0, 41)
    forest = Forest(
        pd.DataFrame({"stand": ["A"], "area": 1.0, "age": 0.0, "curve": "gum"}),
        pd.DataFrame({"curve": "gum", "age": ages, "volume": volume(ages)}),
    )
    crops = {"gum": {"coppice": {"yield_percent": [100, 85, 70], "cost": 300.0}}}
    settings = Settings(**PLAIN, horizon=40, period=1, price=30.0, planting_cost=1500.0, crops=crops)
    # The stand has just been planted, so it is worth the bare land and that cost.
    expected = pytest.approx(land_value(best) + 1500, rel=1e-7)
    assert Programme(Estate(forest.stands, forest.yields, settings)).best_value() == expected

    plan = solve(forest, settings, objectives=("value", "supply"), plans=2).plan(1)
    assert plan.value == expected
    assert plan.operations()[["age", "next"]].to_numpy().tolist() == [
        [12, "gum coppice 1"],
        [12, "gum coppice 2"],
        [11, "gum"],
    ]
