"""Stand rules, moves by hand, other prices, and each source of growth."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from solver import Forest, InputError, Settings, solve
from solver.growth.models import MODELS
from solver.workflows import adjusted, sensitivity
from tests.solver.models.estate.by_hand import BASE, forest, solved


@pytest.mark.parametrize(
    ("settings", "times", "value"),
    [
        ({"rules": {"S3": {"earliest": 1}}}, [0, 0, 1], 3000 + 3200),
        ({"rules": {"S3": {"earliest": 2}}}, [0, 0, np.nan], 3000 + 2560),
        ({"rules": {"S2": {"reserved": True}}}, [0, np.nan, 0], 5000),
        ({"subset": {"side": "S"}}, [np.nan, np.nan, 0], 4000),
    ],
)
def test_rules_shape_the_most_valuable_plan(settings, times, value):
    plan = solved(**settings).plan(1)
    assert plan.first_clearcuts.tolist() == approx(times, nan_ok=True)
    assert plan.value == approx(value)


def test_a_latest_time_holds_in_every_plan():
    frontier = solved(rules={"S2": {"latest": 0}, "S3": {"latest": 0}}, split_stands=True)
    assert [plan.first_clearcuts[1:].tolist() for plan in frontier] == [[0, 0]] * 4
    assert frontier.plan(4).supply == approx(100)


def test_a_reserved_stand_counts_as_old_forest():
    plan = solved({"on": "old-area", "older_than": 20, "at_least": 3}, rules={"S2": {"reserved": True}}).plan(
        1
    )
    assert plan.value == approx(4000 + 640)


def test_a_move_is_scored_and_flags_the_limit_that_it_breaks():
    frontier = solved({"at_least": 100})
    assert frontier.plan(1).first_clearcuts.tolist() == [1, 0, 0]
    kept = adjusted(frontier, 1, {"S2": 1.4})
    assert (kept.value, kept.supply) == approx((4000 + 2400, 300))
    assert (kept.number, dict(kept.violations), kept.explanations()) == (None, {}, [])
    broken = adjusted(frontier, 1, {"S1": 0})
    assert [str(breach) for breach in broken.violations.values()] == [
        "It breaks the limit of at least 100 m³ a year in years 1 to 2:"
        " in year 2 it has 0 m³ a year at worst."
    ]
    with pytest.raises(InputError, match="breaks the limit"):
        broken.check_rules()


def test_a_move_makes_a_divided_stand_whole():
    plan = adjusted(solved({"max_fall_percent": 0}, split_stands=True), 1, {"S1": 1, "S2": 1, "S3": 0})
    assert plan.operations()[["stand", "area", "time"]].to_numpy().tolist() == [
        ["S3", 4, 0],
        ["S1", 1, 1],
        ["S2", 2, 1],
    ]
    assert "no fall in the harvest in years 1 to 2, in year 2" in str(*plan.violations.values())


@pytest.mark.parametrize(
    ("stand", "time", "reason"),
    [
        ("S1", 0.5, "allow that in year 2"),
        ("S1", 2.5, "allow that in year 2"),
        ("S2", 1, "reserved"),
        ("S3", 1, "cannot be clearcut within the horizon"),
        ("S9", 1, "not in this forest"),
    ],
)
def test_a_move_must_suit_the_stand(stand, time, reason):
    frontier = solved(rules={"S1": {"earliest": 1}, "S2": {"reserved": True}, "S3": {"earliest": 5}})
    assert frontier.allowed_time("S1", 1.9) == 1
    with pytest.raises(InputError, match=reason):
        frontier.allowed_time(stand, time)


def test_other_prices_and_rates_revalue_the_plan():
    frontier = solved()
    # Six hectares wait a year, where one would give the same promise.
    plan = adjusted(frontier, 1, {"S2": 1, "S3": 1})
    answers = sensitivity(frontier, plan, lambda _: None)
    assert [one["kept"] for one in answers] == approx([4640, 6960, 1000 + 6000 / 1.24, 1000 + 6000 / 1.26])
    assert [one["anew"] for one in answers] == approx([5440, 8160, 6000 + 1000 / 1.24, 6000 + 1000 / 1.26])


STANDS = pd.DataFrame({"stand": list("ABCD"), "area": 2.0, "age": [4.0, 9, 14, 19], "site_index": 20.0})
GROWING = Settings(model="estate", horizon=30, period=5, split_stands=True)


class Line:
    def standing(self, stands):
        return lambda age: 10 * age

    regrowth = standing


def test_a_users_own_model_grows_every_crop_and_is_not_swapped_for_another():
    frontier = solve(Forest(STANDS), GROWING.changed(price=30), growth=Line(), plans=2)
    done = frontier.plan(2).operations()
    assert done["volume"].tolist() == approx((10 * done["age"] * done["area"]).tolist())
    with pytest.raises(InputError, match="one of your own"):
        sensitivity(frontier, frontier.plan(1), lambda _: None)


@pytest.mark.parametrize("source", [*MODELS, "fitted"])
def test_todays_stock_is_that_of_the_rotation_model(source):
    ages = np.arange(4.0, 24)
    stands = pd.DataFrame({"stand": ages.astype(str), "area": 2.0, "age": ages, "site_index": 20.0})
    measured = Forest(stands.assign(volume=400 * (1 - np.exp(-0.12 * ages)) ** 2.5))
    plan = solve(measured, GROWING.changed(growth=source), plans=2).plan(2)
    assert plan.stock[0] == approx(solve(measured, Settings(growth=source), plans=2).plan(1).stock[0])
    assert plan.supply > 0


def test_a_species_gives_way_to_one_that_pays_better():
    following = [{"curve": "eucalyptus-globulus"}, {"curve": "pinus-radiata"}]
    crops = {"eucalyptus-globulus": {"next": following}, "pinus-radiata": {"price": 500}}
    frontier = solve(Forest(STANDS), GROWING.changed(crops=crops), plans=2)
    assert set(frontier.plan(1).operations()["next"]) == {"pinus-radiata"}
    assert any("present site index" in notice for notice in frontier.notices)


@pytest.mark.parametrize("objectives", ["value,supply", "value,supply,ending-stock"])
def test_progress_rises_to_one(objectives):
    shares = []
    solve(forest(), BASE, objectives=objectives, progress=shares.append)
    assert shares == sorted(shares)
    assert 0 < shares[0] < shares[len(shares) // 2] < shares[-1] == 1
