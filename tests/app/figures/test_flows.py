"""The bars of a plan of supply, against their axis."""

import pytest

from app.figures.estate import flows
from tests.solver.models.estate.by_hand import solved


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
