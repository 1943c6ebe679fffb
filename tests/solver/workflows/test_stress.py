"""The stress test: against the optimiser's expectation, closed forms and sums by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from distributed import LocalCluster
from scipy.stats import binom

from solver import Forest, InputError, Settings, solve, stress_test
from solver.inputs import Risks
from solver.plans.random_futures import Futures
from tests.solver.models.estate import by_hand
from tests.solver.models.estate.test_fire import burning_forest, closed_form, volume
from tests.support import solved, tabled

CALM = {"price_swing_percent": 0, "bad_year_percent": 0}


def assert_mean(test, expected, errors=3.5):
    error = test.values.std() / np.sqrt(len(test.values))
    assert test.mean_value == pytest.approx(expected, abs=errors * error)
    assert error < 0.004 * expected, "too few futures to tell"


@pytest.mark.long
@pytest.mark.parametrize("split_stands", [True, False], ids=["divided", "whole"])
def test_the_mean_is_the_optimisers_expectation(split_stands):
    frontier = solve(*burning_forest(15, split_stands=split_stands), plans=3)
    plan = frontier.plan(len(frontier))
    alone = stress_test(frontier, plan, futures=20_000, **CALM)
    assert_mean(alone, plan.value)
    together = stress_test(
        frontier, plan, futures=20_000, price_swing_percent=0, bad_year_percent=5, bad_year_share=90
    )
    assert_mean(together, plan.value)
    assert together.values.std() > 1.15 * alone.values.std()


@pytest.mark.parametrize("name", ["eucalyptus-mature", "conifer-estate", "mixed-estate"])
def test_with_no_fire_and_fixed_prices_every_future_is_the_plan(name):
    frontier = solved(name, plans=3)
    plan, test = frontier.plan(3), stress_test(frontier, frontier.plan(3), futures=20, **CALM)
    assert test.values == pytest.approx(plan.value, rel=1e-9)
    assert test.lowest == pytest.approx(plan.harvest_range[0], rel=1e-9)
    assert (test.chance_missed, [chance for _, chance in test.contracts]) == (
        0,
        [0] * (name == "mixed-estate"),
    )


def test_a_rotation_under_fire_is_worth_reeds_land_value():
    rotation, land_value = closed_form(fires=0.02, salvage=0.3)
    ages = np.arange(0.25, 40, 0.25)
    forest = Forest(
        pd.DataFrame({"stand": np.arange(40).astype(str), "area": 1.0, "age": 0.0, "curve": "gum"}),
        pd.DataFrame({"curve": "gum", "age": ages, "volume": volume(ages)}),
    )
    economics = {
        "price": 30,
        "planting_cost": 1500,
        "annual_cost": 0,
        "interest_percent": 100 * np.expm1(0.04),
    }
    forest.stands[["earliest", "latest"]] = rotation
    frontier = solve(forest, Settings(**economics, rotation=rotation), plans=2)
    test = stress_test(
        frontier, fire_percent=-100 * np.expm1(-0.02), salvage_percent=30, futures=2000, **CALM
    )
    # At most one fire a year is simulated, which leaves out one in a hundred.
    assert test.mean_value == pytest.approx(40 * (land_value + 1500), rel=0.005)


def test_the_promise_kept_nine_times_in_ten_is_the_binomials():
    """Forty stands of 100 m³ wait a year, in which a fifth burn."""
    forest = tabled([1] * 40, [30] * 40, by_hand.CURVES, regrowth_curve="bare", earliest=1.0)
    frontier = solve(forest, by_hand.BASE.changed(fire_percent=20, supply_years=2), plans=2)
    test = stress_test(frontier, frontier.plan(1), futures=8000, promise=3000, **CALM)
    assert test.safe_promise == test.flexible_promise == pytest.approx(100 * binom.ppf(0.1, 40, 0.8))
    assert test.chance_missed == pytest.approx(binom.cdf(29, 40, 0.8), abs=0.015)
    assert test.supply().to_numpy().tolist() == [
        [1, 2, *100 * binom.ppf([0.05, 0.25, 0.5, 0.75, 0.95], 40, 0.8)]
    ]
    worst = 800 * binom.ppf(np.linspace(0, 0.05, 2001)[1:], 40, 0.8).mean()
    assert test.worst_twentieth == pytest.approx(worst, rel=0.01)


def test_bad_years_burn_many_stands_at_once_and_no_more_in_all():
    futures = Futures(Risks(bad_year_percent=10, bad_year_share=70), range(4000), list(map(str, range(300))))
    burnt = np.isfinite(futures.fire_times(3, np.full(300, 0.02))).mean(axis=1)
    bad = burnt > 0.06
    assert [bad.mean(), burnt[bad].mean(), burnt[~bad].mean()] == pytest.approx(
        [0.1, 0.14, 0.006 / 0.9], rel=0.1
    )


def test_prices_swing_about_todays():
    prices = Futures(Risks(price_swing_percent=10), range(20_000), []).prices(40)
    assert prices.mean(axis=0) == pytest.approx(1, abs=0.006)
    assert np.log(prices[:, [0, 1, 39]]).std(axis=0) == pytest.approx(
        [0, 0.1, 0.1 / np.sqrt(1 - 0.5**0.4)], rel=0.02
    )


@pytest.mark.long
def test_a_cluster_gives_the_same_results():
    options = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 2, "threads_per_worker": 1}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options) as cluster:
        for frontier in (solved("eucalyptus-mature", plans=3), solve(*burning_forest(15), plans=2)):
            here, there = (
                stress_test(frontier, fire_percent=1.5, scheduler=one)
                for one in (None, cluster.scheduler_address)
            )
            assert here.saved() == there.saved()


def test_a_stand_meets_the_same_fires_in_any_plan_and_any_order_of_rows():
    one, other = Futures(Risks(), range(50), ["A", "B", "C"]), Futures(Risks(), range(20, 30), ["C", "A"])
    assert np.array_equal(
        one.fire_times(5, np.full(3, 0.3))[20:30, [2, 0]], other.fire_times(5, np.full(2, 0.3))
    )
    reseeded = replace(one, risks=Risks(seed=1))
    assert not np.array_equal(one.fire_times(5, np.full(3, 0.3)), reseeded.fire_times(5, np.full(3, 0.3)))


@pytest.mark.long
def test_a_plan_made_for_fire_beats_one_made_without_it_in_the_same_futures():
    forest, settings = burning_forest(15, carbon_price=0, ending_stock=0, fire_percent=5, split_stands=True)
    forest = replace(forest, stands=forest.stands.drop(columns=["fire_percent", "salvage_percent"]))
    settings = settings.changed(
        crops={name: crop.model_dump() | {"fire_percent": None} for name, crop in settings.crops.items()}
    )
    frontiers = (
        solve(forest, settings.changed(fire_percent=percent, interest_percent=3), plans=2)
        for percent in (5, 0)
    )
    wary, careless = (stress_test(one, one.plan(1), fire_percent=5, futures=4000) for one in frontiers)
    assert careless.planned_value > wary.planned_value
    assert wary.mean_value > 1.01 * careless.mean_value
    assert np.corrcoef(wary.values, careless.values)[0, 1] > 0.7


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"fire_percent": 100}, "setting fire_percent "),
        ({"salvage_percent": 101}, "setting salvage_percent "),
        ({"futures": 3}, "setting futures "),
        ({"price_swing_percent": -1}, "setting price_swing_percent "),
        ({"bad_year_percent": 30, "bad_year_share": 20}, "Bad fire years .* not 20%"),
    ],
)
def test_impossible_risks_are_refused_by_name(options, said):
    with pytest.raises(InputError, match=said):
        stress_test(solved("eucalyptus-mature", plans=3), **options)


def test_spare_fellings_that_may_wait_fill_a_lean_period():
    """600 m³ are cut in the first year and 100 in the second, or the other way round."""
    for earliest, flexible in (([1, 0, 0], 350), ([0, 1, 1], 100)):
        frontier = by_hand.solved(columns={"earliest": np.array(earliest, float)})
        test = stress_test(frontier, frontier.plan(1), futures=20, **CALM)
        assert [test.safe_promise, test.flexible_promise] == pytest.approx([100, flexible])


def test_spare_fellings_wait_five_years_at_most():
    """All 700 m³ are cut in the first year."""
    for horizon, flexible in ((6, 700 / 6), (7, 0)):
        frontier = by_hand.solved(horizon=horizon, columns={"latest": 0.0})
        assert stress_test(frontier, futures=20, **CALM).flexible_promise == pytest.approx(flexible)
