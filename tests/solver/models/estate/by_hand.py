"""A forest whose plans can be worked out in the head.

Stands of 1, 2 and 4 ha hold 100 m³/ha that no longer grows, and nothing follows a clearcut. A m³ fetches €10
today, €8 in a year, and €6.40 when the two years of the plan are over. With no limit, all is cut at once.
"""

from dataclasses import replace

import pandas as pd
import pytest

from solver import InputError, Settings, solve
from tests.support import tabled

CURVES = {"old": {1: 100, 60: 100}, "bare": {1: 0, 60: 0}}
BASE = Settings(
    model="estate",
    price=10,
    planting_cost=0,
    annual_cost=0,
    interest_percent=25,
    horizon=2,
    period=1,
    timing="start",
    ending_stock=0,
)


def forest(neighbours=None, age=(30, 30, 30), **columns):
    made = tabled([1, 2, 4], age, CURVES, regrowth_curve="bare", side=["N", "N", "S"], **columns)
    pairs = neighbours and pd.DataFrame(neighbours, columns=["stand", "neighbour"])
    return replace(made, neighbours=pairs)


def solved(*limits, columns=None, objectives=None, plans=4, **settings):
    chosen = BASE.changed(limits=limits, **settings)
    return solve(forest(**columns or {}), chosen, objectives=objectives, plans=plans)


def refusal(*limits, **options):
    """The sentences of the refusal."""
    with pytest.raises(InputError) as raised:
        solved(*limits, **options)
    return [fault.message for fault in raised.value.faults]
