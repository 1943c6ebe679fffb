"""Small estate plans whose every operation can be worked out by hand."""

from dataclasses import replace
from functools import cache

import numpy as np
import shapely

from solver import Settings, solve
from solver.inputs.shapes import Shapes
from tests.support import tabled

LINE = {1: 10, 50: 500, 100: 1000}
# Ages leave no choice. Operations are at 0, 5, 10 and 15 years, and every crop grows 10 m³/ha a year.
FORCED = {
    "model": "estate",
    "horizon": 20,
    "period": 5,
    "timing": "start",
    "ending_stock": 0,
    "price": 10,
    "planting_cost": 100,
    "annual_cost": 0,
    "inventory_date": "2030-01-01",
    "products": {"=log": 30, "value": 10},
    "crops": {
        "gum": {"min_age": 10, "max_age": 10, "coppice": {"yield_percent": [100], "cost": 20}},
        "pine": {
            "min_age": 60,
            "thinnings": [{"ages": 20, "percent": 25, "required": True}],
            "tending": [{"age": 10, "cost": 50}],
            "shares": {"=log": [[1, 50], [100, 50]], "value": [[1, 50], [100, 50]]},
        },
    },
}


def mapped(forest):
    boxes = [shapely.box(k, 0, k + 1, 1) for k in range(len(forest.stands))]
    return replace(forest, shapes=Shapes(np.array(boxes), None))


def four_stands():
    """S1 is coppiced and then replanted, S2 tended and thinned, S3 left to grow, and S4 reserved."""
    columns = {"curve": ["gum", "pine", "pine", "pine"], "reserved": [False, False, False, True]}
    return mapped(
        tabled([2, 4, 1, 3], [10, 5, 30, 70], {"gum": LINE, "pine": LINE}, **columns, owner=list("abcd"))
    )


@cache
def forced(**changes):
    return solve(four_stands(), Settings(**FORCED | changes), plans=2)


@cache
def divided():
    """One stand of 10 ha, of which 4 must be clearcut at once and the rest five years later."""
    limits = [{"on": "felled-area", "at_least": 0.8, "at_most": 0.8, "years": [1, 5]}]
    settings = FORCED | {
        "horizon": 10,
        "products": {},
        "crops": {},
        "inventory_date": None,
        "interest_percent": 10,
    }
    settings = Settings(**settings, min_age=20, max_age=25, split_stands=True, limits=limits)
    return solve(mapped(tabled([10], [20])), settings, plans=2)
