"""The settings of costs and mills that `sweep --vary` reaches."""

import pytest

from app.sweep import cases
from solver import InputError
from solver.plans import Request

SETTINGS = """
cost_change_percent = 1.0
[mills."St. Just"]
price = 50.0
[costs_by.slope]
"7.5-15" = { logging_cost = 9.0 }
"""


def varied(write, model, others):
    stands = write("stand,area,age,site_index,slope\nA,1,9,20,8\n")
    settings = write(SETTINGS, "settings.toml")
    return [
        one.settings for one in cases([stands], settings, None, [], [], model, lambda *_: Request(), others)
    ]


def test_mills_classes_and_kinds_are_reached_whatever_their_names(write):
    others = {
        "mills.St. Just.price": [40, 60],
        "costs_by.slope.7.5-15.logging_cost": [12],
        "cost_change_percent.logging": [3],
        "overheads": [500],
    }
    low, high = varied(write, "estate", others)
    assert [one.mills["St. Just"].price for one in (low, high)] == [40, 60]
    assert (high.costs_by["slope"]["7.5-15"].logging_cost, high.overheads) == (12, 500)
    assert [high.cost_change_percent[kind] for kind in ("logging", "annual")] == [3, 1]


@pytest.mark.parametrize(
    ("model", "key", "fault"),
    [
        ("estate", "mills.St Just.price", "Did you mean 'St. Just'"),
        ("rotation", "overheads", "Only the estate model"),
    ],
)
def test_a_key_that_would_change_nothing_is_refused(model, key, fault, write):
    with pytest.raises(InputError, match=fault):
        varied(write, model, {key: [1]})
