"""A change in every price reaches each m³, wherever its price was given."""

import numpy as np
import pytest
from pytest import approx

from solver import Settings, solve
from solver.inputs import parse_settings
from solver.workflows import sensitivity
from tests.solver.models.estate import by_hand
from tests.solver.models.rotation.support import BY_HAND, hand_plan
from tests.support import tabled

HALVES = {"old": {"shares": {"pulp": [[1, 50]]}}}


@pytest.mark.parametrize(("price", "forests"), [(30, 30), (None, 30), (50, 50)])
def test_one_rotation_sells_at_the_changed_prices(price, forests):
    plan = hand_plan(BY_HAND.changed(price=price, price_level_percent=-25), price=[40, np.nan, 20])
    first = plan.schedule().set_index("stand").loc[["S1", "S2", "S3"], "revenue"]
    assert first.tolist() == approx([120 * 30, 240 * 0.75 * forests, 300 * 15])


@pytest.mark.parametrize(
    ("given", "value"),
    [
        ({}, 700 * 10),
        ({"price": None}, 700 * 30),
        ({"columns": {"price": [20, np.nan, 5]}}, 100 * 20 + 200 * 10 + 400 * 5),
        ({"crops": {"old": {"price": 12}}}, 700 * 12),
        ({"crops": HALVES, "products": {"pulp": 4}}, 350 * 4 + 350 * 10),
        ({"crops": {"old": HALVES["old"] | {"products": {"pulp": 6}}}}, 350 * 6 + 350 * 10),
    ],
)
def test_a_supply_sells_at_the_changed_prices(given, value):
    assert by_hand.solved(price_level_percent=50, plans=2, **given).plan(1).value == approx(1.5 * value)


def test_the_sensitivity_of_a_supply_starts_from_the_changed_prices():
    frontier = by_hand.solved(price_level_percent=-50, plans=2, columns={"price": [20, np.nan, 5]})
    cheaper, dearer, *_ = sensitivity(frontier, frontier.plan(1), lambda _: None)
    assert (cheaper["kept"], dearer["kept"]) == approx((0.8 * 3000, 1.2 * 3000))


def test_the_sensitivity_of_one_rotation_starts_from_the_changed_prices():
    # With no costs, value is proportional to price.
    settings = BY_HAND.changed(planting_cost=0, price_level_percent=-50)
    frontier = solve(tabled([1, 2, 3], [8, 12, 3], price=[40, np.nan, 20]), settings, plans=2)
    plan = frontier.plan(1)
    cheaper, dearer, *_ = sensitivity(frontier, plan, lambda _: None)
    assert (cheaper["kept"], dearer["kept"]) == approx((0.8 * plan.value, 1.2 * plan.value))


def test_the_change_is_in_the_settings_file_only_if_there_is_one():
    assert "price_change" not in Settings().toml()
    written = Settings(price_level_percent=-12.5).toml()
    assert parse_settings(written.encode(), "s.toml").price_factor == 0.875
