"""A made holding whose futures come from a made simulator. `make_samples.py` writes them."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

_STANDS = 36
_STEP = 5
_YEARS = range(2027, 2067, _STEP)
# Money a m³, and a hectare for planting.
_CLEARCUT_PRICE = 58
_THINNING_PRICE = 40
_SELECTION_PRICE = 52
_PLANTING_COST = 1500
# Of a Chapman-Richards curve: the rate a year, and the ceiling [m³/ha] by site.
_RATE = 0.028
_CEILINGS = {"rich": 640, "medium": 500, "poor": 370}
# The share of dead wood that is left after a step, and after a clearcut.
_DECAY = 0.84
_CRUSHED = 0.4
# Years. No stand is clearcut younger.
_YOUNGEST = 60

SETTINGS = """model = "estate"
currency = "EUR"
interest_percent = 3.0
annual_cost = 8.0
inventory_date = 2027-01-01
prescriptions_per = "hectare"
ending_stock = 32000.0

[actions]
"final felling" = "clearcut"
"selection cut" = "selection"
thinning = "thinning"

[outputs.dead_wood]
kind = "stock"
unit = "m³"
"""


class _Step(NamedTuple):
    action: str
    volume: float
    revenue: float
    cost: float
    stock: float
    dead_wood: float


def simulated_stands(seed: int = 11) -> pd.DataFrame:
    """Mostly mature spruce, so that timber and dead wood compete for the same stands."""
    random = np.random.default_rng(seed)
    site = random.choice(list(_CEILINGS), _STANDS)
    age = np.round(25 + 85 * random.beta(2, 1.8, _STANDS)).astype(int)
    ceiling = np.array([_CEILINGS[name] for name in site])
    return pd.DataFrame(
        {
            "stand": [f"S{number:02}" for number in range(1, _STANDS + 1)],
            "area": np.round(random.lognormal(1.5, 0.3, _STANDS), 1),
            "age": age,
            "volume": np.round(ceiling * (1 - np.exp(-_RATE * age)) ** 3 * random.uniform(0.8, 1, _STANDS)),
            "soil": site,
        }
    )


def _grown(stock: float, ceiling: float) -> float:
    """The m³/ha a step later."""
    return float(ceiling * (1 - (1 - np.cbrt(stock / ceiling)) * np.exp(-_RATE * _STEP)) ** 3)


def _future(age: float, stock: float, ceiling: float, work: Mapping[int, str]) -> Iterator[_Step]:
    """Each step's figures for a hectare. `work` names the action of some steps, counted from 0."""
    dead = 0.02 * stock
    for step in range(len(_YEARS)):
        action = work.get(step, "")
        share, price = {
            "": (0, 0),
            "thinning": (0.28, _THINNING_PRICE),
            "selection cut": (0.35, _SELECTION_PRICE),
            "final felling": (1, _CLEARCUT_PRICE),
        }[action]
        cut = share * stock
        is_felled = action == "final felling"
        age = _STEP + (0 if is_felled else age)
        stock = _grown(stock - cut, ceiling)
        # Old and dense stands lose most.
        died = stock * (0.004 + 0.05 * (stock / ceiling) ** 3 * min(age / 120, 1))
        stock -= died
        dead = dead * _DECAY * (_CRUSHED if is_felled else 1) + died
        yield _Step(action, cut, cut * price, _PLANTING_COST * is_felled, stock, dead)


def _regimes(age: float) -> Iterator[tuple[str, dict[int, str]]]:
    yield "no management", {}
    ripe = [step for step in range(len(_YEARS)) if age + _STEP * step >= _YOUNGEST]
    for step in ripe:
        is_thinned = age < _YOUNGEST and step >= 3
        name = f"{'thin, then ' * is_thinned}fell {_YEARS[step]}"
        yield name, ({0: "thinning"} if is_thinned else {}) | {step: "final felling"}
    for first in [step for step in range(len(_YEARS)) if age + _STEP * step >= 45][:3]:
        yield (
            f"continuous cover from {_YEARS[first]}",
            dict.fromkeys(range(first, len(_YEARS), 3), "selection cut"),
        )


def simulated_futures(stands: pd.DataFrame) -> pd.DataFrame:
    """A row for each stand, prescription and step. What stands at the end is valued as thinnings are."""
    rows = []
    for stand in stands.to_dict("records"):
        ceiling = _CEILINGS[stand["soil"]]
        for name, work in _regimes(stand["age"]):
            steps = list(_future(stand["age"], stand["volume"], ceiling, work))
            ending = round(_THINNING_PRICE * steps[-1].stock + 4 * ceiling)
            rows += [
                (stand["stand"], name, year, *step, ending) for year, step in zip(_YEARS, steps, strict=True)
            ]
    table = pd.DataFrame(rows, columns=["stand", "prescription", "year", *_Step._fields, "ending_value"])
    return table.round({"volume": 0, "revenue": 0, "stock": 0, "dead_wood": 1})
