"""The bars of a plan of supply, against their axis."""

import pytest

from app.figures.estate import flows
from app.figures.rotation import rotations
from solver import Settings, solve
from tests.solver.models.estate.by_hand import solved
from tests.support import tabled


@pytest.mark.parametrize(
    ("settings", "labels"),
    [
        ({"horizon": 3}, {0: "1", 1: "2", 2: "3"}),
        ({"horizon": 12, "inventory_date": "2027-01-01"}, {3: "2030", 8: "2035"}),
        ({"horizon": 2, "inventory_date": "2027-07-01"}, {0: "2027–28", 1: "2028–29"}),
        ({"horizon": 10, "period": 5}, {0: "1–5", 1: "6–10"}),
    ],
)
def test_each_tick_stands_under_the_bar_of_its_years(settings, labels):
    plan = solved(split_stands=True, plans=2, **settings).plan(1)
    for drawn in (flows.harvest(plan), flows.cash_and_stock(plan)):
        across, middles = drawn["layout"]["xaxis"], drawn["data"][0]["x"].tolist()
        assert dict(zip(map(middles.index, across["tickvals"]), across["ticktext"], strict=True)) == labels


def test_the_harvest_is_drawn_against_growth_in_both_models():
    # Every crop adds 10 m³/ha a year at any age, so 6 ha grow 60 m³ a year whatever is felled.
    forest = tabled([1, 2, 3], [12, 8, 4], {"even": {age: 10 * age for age in range(1, 61)}})
    settings = Settings(rotation=10, planting_cost=0)
    supply = solve(forest, settings.changed(model="estate", horizon=20, period=2), plans=2).plan(1)
    assert supply.flows()["growth"].tolist() == pytest.approx([60] * 10)
    assert flows.harvest(supply)["data"][-1]["y"].tolist() == [60] * 10
    total = rotations.first_rotation(solve(forest, settings, plans=2).plan(1))["data"][-1]
    assert total["y"].tolist() == pytest.approx(60 * (total["x"] - total["x"][0]), abs=1)
