"""Made forests that use every kind of crop and limit, and the checks that each of their plans must pass."""

import numpy as np
import pandas as pd
import pytest

from solver import Forest, Settings
from tests.independent_estate.estate import Estate
from tests.independent_estate.replay import replay, summed

PRODUCTS = {"sawlog": 60.0, "pulp": 25.0}
CROPS = {
    "gum": {
        "price": 33.0,
        "min_age": 7.0,
        "max_age": 22.0,
        "coppice": {"yield_percent": [105, 80], "cost": 300.0},
        "tending": [{"age": 2, "cost": 250.0}],
        "shares": {"pulp": [[5, 100], [20, 70]]},
    },
    "pine": {
        "min_age": 18.0,
        "thinning_price": 19.0,
        "planting_cost": 1800.0,
        "next": [{"curve": "pine"}, {"curve": "gum", "cost": 2600.0}],
    },
    "fir": {
        "min_age": 20.0,
        "felling_cost": 400.0,
        "products": {"sawlog": 70.0},
        "shares": {"sawlog": [[15, 0], [35, 70]], "pulp": [[15, 100], [35, 30]]},
        "tending": [{"age": 3, "cost": 200.0}, {"age": 4, "cost": 80.0}, {"age": 24, "cost": 150.0}],
        "thinnings": [
            {"ages": 13, "percent": 30, "required": True, "recovery_percent": 5},
            {"ages": [19, 23], "percent": 25, "recovery_percent": 12},
        ],
    },
    "larch": {"min_age": 15.0, "thinnings": [{"ages": [11, 16], "percent": 30, "curve": "larch thinned"}]},
    "larch thinned": {"min_age": 15.0, "price": 41.0, "next": [{"curve": "larch"}]},
}


def _yields():
    def curve(name, ceiling, rate, ages):
        return pd.DataFrame({"curve": name, "age": ages, "volume": ceiling * (1 - np.exp(-rate * ages)) ** 3})

    ages = np.arange(5.0, 55, 5)
    pine = curve("pine", 750, 0.06, ages).assign(thinning=45.0 * (ages == 15) + 60.0 * (ages == 25))
    pine["volume"] -= pine["thinning"].cumsum()
    pine["sawlog"] = pine["volume"] * np.clip((ages - 10) / 35, 0, 0.8)
    pine["pulp"] = pine["volume"] - pine["sawlog"]
    others = [
        curve("gum", 400, 0.15, np.arange(2.0, 32, 2)),
        curve("fir", 800, 0.055, ages),
        curve("larch", 520, 0.08, ages),
        curve("larch thinned", 520, 0.066, ages),
    ]
    return pd.concat([pine, *others], ignore_index=True).fillna(0.0)


YIELDS = _yields()


def made_settings(**changes):
    stated = {"horizon": 30, "period": 3, "price": 35.0, "thinning_cost": 120.0, "felling_cost": 150.0}
    return Settings(model="estate", growth="yield-table", products=PRODUCTS, crops=CROPS, **stated | changes)


def random_forest(count, seed, own_cells=False):
    """100 ha of stands. With `own_cells`, some have rules, a price or a next crop of their own."""
    random = np.random.default_rng(seed)
    curve = np.resize(["gum", "pine", "fir", "gum", "larch"], count)
    area = random.lognormal(0, 0.4, count)
    age = np.round(random.uniform(0, np.where(curve == "gum", 24, 38)), 1)
    listed = [
        np.interp(one, *YIELDS[YIELDS["curve"] == name][["age", "volume"]].T.to_numpy())
        for name, one in zip(curve, age, strict=True)
    ]
    stands = pd.DataFrame(
        {
            "stand": [f"S{number}" for number in range(count)],
            "area": 100 * area / area.sum(),
            "age": age,
            "curve": curve,
            "volume": np.where(random.random(count) < 0.7, listed * random.uniform(0.7, 1.3, count), np.nan),
            "district": np.resize(["North", "South", "South"], count),
        }
    )
    if own_cells:
        stands.loc[[0, 6], "price"] = 47.0
        stands.loc[[1, 3], "min_age"] = 13.0
        stands.loc[[2, 11], "earliest"] = [8.0, 33.0]
        stands.loc[[4, 16], ["age", "volume", "latest"]] = [17.0, np.nan, 7.0]
        stands["regrowth_curve"] = np.where(stands.index.isin([7, 12]), "larch", "")
        stands["reserved"] = stands.index.isin([9, 17])
    return Forest(stands, YIELDS)


# Figures for a `random_forest`, each tight enough to bind.
LIMITS = {
    "none": [],
    "contract": [{"on": "volume", "at_least": 900.0, "years": [2, 14]}, {"on": "volume", "at_most": 2200.0}],
    "flow": [{"on": "volume", "max_fall_percent": 15.0, "max_rise_percent": 30.0}],
    "product": [
        {"on": "sawlog", "at_least": 120.0, "years": [4, 24]},
        {"on": "pulp", "at_most": 800.0, "years": [11, 30], "where": {"district": "South"}},
    ],
    "area and cash": [{"on": "felled-area", "at_most": 8.0}, {"on": "cash", "at_least": 18_000.0}],
    "stocks": [
        {"on": "stock", "at_least": 3500.0, "where": {"district": "North"}, "years": [7, 30]},
        {"on": "stock", "max_fall_percent": 12.0},
        {"on": "old-area", "older_than": 30, "at_least": 14.0, "years": [10, 30]},
    ],
}


def independent(forest, settings, frontier):
    """The same problem, with the defaults that the solver chose."""
    facts = frontier.facts
    return Estate(
        forest.stands,
        forest.yields,
        settings,
        facts["ending_stock"],
        facts["supply_periods"],
        facts.get("spread"),
    )


def check_plan(estate, scores, operations, flows):
    """Replay a plan, and compare all that is said of it. `scores` is its row of the frontier's table."""
    again = replay(estate, operations)
    close = {"rtol": 1e-7, "atol": 1e-6, "check_dtype": False, "check_index_type": False}
    pd.testing.assert_frame_equal(summed(operations, estate.products), again.operations, **close)
    pd.testing.assert_frame_equal(flows[again.flows.columns].reset_index(drop=True), again.flows, **close)
    assert [scores["value"], scores["ending_stock"], scores["supply"]] == pytest.approx(
        [*again.totals[:2], estate.supply(again.totals)], rel=1e-7, abs=1e-6
    )
    # A divided plan is a linear programme's answer, good to its tolerance.
    assert estate.slack(again.totals).min() >= (-1e-6 if estate.settings.split_stands else -1e-9)
    assert estate.settings.divides_any or not again.divided
    return again


def check_plans(estate, frontier):
    rows = frontier.table().to_dict("records")
    return [
        check_plan(estate, row, plan.operations(), plan.flows())
        for row, plan in zip(rows, frontier, strict=True)
    ]
