"""Fire and the price of carbon: against published optima, closed forms and the whole linear programme."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

from solver import Forest, Settings, solve
from solver.workflows import adjusted, frontier_bytes, load_frontier, load_plan, plan_bytes
from tests.independent_estate.fire import FireProgramme
from tests.solver.models.estate import by_hand
from tests.solver.models.estate.support import CROPS, independent, made_settings, random_forest
from tests.solver.models.estate.test_published import PLAIN
from tests.solver.models.estate.test_saving import assert_same

pytestmark = pytest.mark.long


def volume(age):
    return 400 * (1 - np.exp(-0.15 * age)) ** 3


def closed_form(fires=0.0, salvage=0.0, carbon=0.0):
    """The best rotation and the bare land's value, by Reed (1984) and van Kooten and others (1995).

    `fires` is a rate, and `carbon` the money for the CO₂ of a m³. Interest is 4%, continuous.
    """
    rate = 0.04 + fires

    def value(rotation):
        held = quad(lambda age: volume(age) * np.exp(-rate * age), 0, rotation)[0]
        earned = (
            30 * volume(rotation) * np.exp(-rate * rotation) + (fires * salvage * 30 + 0.04 * carbon) * held
        )
        return (earned - 1500) / (0.04 / rate * (1 - np.exp(-rate * rotation)))

    best = minimize_scalar(lambda rotation: -value(rotation), bounds=(5, 30), method="bounded")
    return best.x, -best.fun


@pytest.mark.parametrize(
    ("case", "rotation", "land_value"),
    [
        ({"fires": 0.02}, 11.80, 5547),
        ({"fires": 0.02, "salvage": 0.3}, 12.10, 5899),
        ({"carbon": 0.9 * 10}, 13.32, 8248),
        ({"carbon": 0.9 * 25}, 14.73, 9629),
    ],
)
def test_reeds_and_van_kootens_rotations_are_approached_as_periods_shorten(case, rotation, land_value):
    assert closed_form(**case) == (pytest.approx(rotation, abs=0.01), pytest.approx(land_value, abs=1))
    ages = np.arange(0.25, 40, 0.25)
    forest = Forest(
        pd.DataFrame({"stand": ["A"], "area": 1.0, "age": 0.0, "curve": "gum"}),
        pd.DataFrame({"curve": "gum", "age": ages, "volume": volume(ages)}),
    )
    settings = Settings(
        **PLAIN | {"horizon": 20, "price": 30, "planting_cost": 1500, "carbon_per_m3": 0.9},
        interest_percent=100 * np.expm1(0.04),
        fire_percent=-100 * np.expm1(-case.get("fires", 0)),
        salvage_percent=100 * case.get("salvage", 0),
        carbon_price=case.get("carbon", 0) / 0.9,
    )
    errors = []
    for period in (1, 0.25):
        plan = solve(forest, settings.changed(period=period), plans=2).plan(1)
        assert plan.operations()["age"][0] == pytest.approx(rotation, abs=period)
        # The stand has just been planted, so it is worth the bare land and that cost.
        errors.append(abs((plan.value - 1500) / land_value - 1))
        # A period's fires, or its interest on carbon, are out of place by up to a period.
        assert errors[-1] < 0.03 * period
    assert errors[1] < 0.35 * errors[0]


CARBON = {"gum": 1.6, "pine": 1.1, "fir": 0.9, "larch": 1.2, "larch thinned": 1.3}
LIMITS = [
    {"on": "pulp", "at_most": 1250.0},
    {"on": "cash", "at_least": 5000.0, "years": [6, 20]},
    {"on": "carbon", "at_least": 4500.0, "where": {"district": "South"}},
    {"on": "old-area", "older_than": 25, "at_least": 9.0},
]


def burning_forest(stands, **changes):
    """A crop and two stands have their own fires."""
    forest = random_forest(stands, seed=4)
    forest.stands.loc[[0, 2], ["fire_percent", "salvage_percent"]] = [[6.0, 0.0], [0.0, 0.0]]
    crops = {name: CROPS[name] | {"carbon_per_m3": CARBON[name]} for name in CROPS}
    crops["pine"] |= {"fire_percent": 3.0, "salvage_percent": 60.0}
    stated = {
        "period": 5,
        "interest_percent": 8,
        "fire_percent": 1.5,
        "salvage_percent": 25,
        "carbon_price": 12,
    }
    return forest, made_settings(**stated | changes).changed(crops=crops)


@pytest.mark.parametrize("split_stands", [True, False], ids=["divided", "whole"])
def test_plans_and_bounds_agree_with_the_whole_programme(split_stands):
    forest, settings = burning_forest(6, split_stands=split_stands, limits=LIMITS * split_stands)
    frontier = solve(forest, settings, objectives=("value", "supply", "carbon"), plans=6)
    programme = FireProgramme(independent(forest, settings, frontier), CARBON, {"S0": (6, 0), "S2": (0, 0)})
    assert len(frontier) > 3
    for plan in frontier:
        best = programme.best_value(plan.supply * (1 - 1e-12), plan.carbon * (1 - 1e-12))
        assert plan.value <= best * (1 + 1e-6)
        assert plan.value_bound >= best * (1 - 1e-6)
        if split_stands:
            assert [plan.value, plan.value_bound] == pytest.approx([best, best], rel=1e-5)


def test_expected_totals_by_hand():
    """A fifth burns each year, and half of that is sold. The stands must wait until the second year."""
    plan = by_hand.solved(columns={"earliest": 1.0}, fire_percent=20, salvage_percent=50).plan(1)
    assert plan.operations()[["time", "volume"]].sum().tolist() == [3, 700]
    expected = {"volume": [70, 560], "felled_area": [0, 5.6], "stock": [560, 0], "burnt_area": [1.4, 0.28]}
    pd.testing.assert_frame_equal(plan.flows()[list(expected)], pd.DataFrame(expected, dtype=float))
    assert plan.value == pytest.approx(70 * 10 + 560 * 8)
    assert plan.stand_values == pytest.approx(plan.value * np.array([1, 2, 4]) / 7)
    assert plan.by_year()["volume"].tolist() == pytest.approx([70, 560])


def test_with_no_fire_and_no_price_nothing_changes():
    forest, settings = random_forest(20, seed=2), made_settings()
    other = settings.changed(fire_percent=0, salvage_percent=40, carbon_price=0, carbon_per_m3=1.2)
    plain, stated = (solve(forest, one, plans=4).table() for one in (settings, other))
    pd.testing.assert_frame_equal(stated.drop(columns="carbon"), plain, check_exact=True)


def test_a_frontier_under_fire_and_a_change_to_it_open_as_they_were():
    frontier = solve(*burning_forest(6), plans=2)
    opened, moves = load_frontier(frontier_bytes(frontier)), {"S1": 27.0}
    assert_same(frontier.plan(2), opened.plan(2))
    plan = adjusted(frontier, 1, moves)
    assert plan.value < frontier.plan(1).value
    assert_same(load_plan(opened, plan_bytes(plan)), adjusted(opened, 1, moves))
