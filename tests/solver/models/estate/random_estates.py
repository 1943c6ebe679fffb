"""Seeded made estates in which every feature of a crop, a stand and a limit can meet every other.

`HARVEST_FRONTIER_ESTATES` gives each test that many, and `HARVEST_FRONTIER_SEED` other ones.
"""

import datetime
import os
from dataclasses import replace

import numpy as np
import pandas as pd

from solver import Forest, Settings
from tests.solver.models.estate.support import PRODUCTS, YIELDS

START = datetime.date(2027, 1, 1)
CARBON = {"gum": 1.6, "pine": 1.1, "fir": 0.9, "larch": 1.2, "larch thinned": 1.3}


def seeds(usual):
    first = 1000 * int(os.environ.get("HARVEST_FRONTIER_SEED", "0"))
    return range(first, first + int(os.environ.get("HARVEST_FRONTIER_ESTATES", usual)))


def _crop(random, name):
    def sometimes(chance=0.5):
        return bool(random.random() < chance)

    def thinning(youngest, **more):
        ages = [youngest, youngest + int(random.choice([0, 2, 4]))]
        return {"ages": ages, "percent": int(random.choice([20, 35])), "required": sometimes(0.3), **more}

    crop = {"min_age": float(random.integers(7, 22)), "price": float(random.integers(25, 50))}
    crop |= {"max_age": 38.0} if sometimes(0.25) else {}
    crop |= {"thinning_price": 17.0} if sometimes() else {}
    crop |= {"felling_cost": 300.0, "thinning_cost": 90.0} if sometimes() else {}
    crop |= {"tending": [{"age": int(random.choice([2, 9, 14])), "cost": 200.0}]} if sometimes() else {}
    crop |= (
        {"shares": {"sawlog": [[10, 0], [35, 60]], "pulp": [[10, 90], [35, 30]]}} if sometimes(0.4) else {}
    )
    thinnings = [
        thinning(int(random.integers(8, 12)), recovery_percent=int(random.choice([0, 8])))
    ] * sometimes(0.6)
    if name == "larch":
        return crop | {"thinnings": [*thinnings, thinning(21, curve="larch thinned")]}
    crop["thinnings"] = thinnings + [thinning(22)] * sometimes(0.4)
    if name == "gum":
        crop["coppice"] = {"yield_percent": [int(random.choice([70, 110])), 80], "cost": 300.0}
    elif sometimes(0.4):
        crop["next"] = [{"curve": name}, {"curve": "gum", "cost": 2100.0}]
    return crop


def random_estate(seed, with_risk=None):
    """`with_risk`, it may have fire and a price on carbon, and has periods and interest that suit those."""
    random = np.random.default_rng(seed)
    with_risk = seed % 2 if with_risk is None else with_risk
    count = int(random.integers(4, 7 if with_risk else 14))

    def cells(chance, values):
        return np.where(random.random(count) < chance, values, np.nan)

    curve = random.choice(["gum", "pine", "fir", "larch"], count)
    age = np.round(random.uniform(0, np.where(curve == "gum", 20, 33)) * 2) / 2
    listed = [
        np.interp(years, *YIELDS.query("curve == @name")[["age", "volume"]].T.to_numpy())
        for name, years in zip(curve, age, strict=True)
    ]
    stands = pd.DataFrame(
        {
            "stand": [f"S{number}" for number in range(count)],
            "area": random.uniform(2, 12, count).round(1),
            "age": age,
            "curve": curve,
            "volume": cells(0.6, (listed * random.uniform(0.7, 1.3, count)).round(1)),
            "coppice_cycle": np.where(curve == "gum", random.integers(0, 3, count), np.nan),
            "price": cells(0.25, random.integers(20, 60, count)),
            "min_age": cells(0.15, 13.0),
            "earliest": cells(0.15, 6.0),
            "latest": np.where(age > 24, cells(0.3, 13.0), np.nan),
            "reserved": (random.random(count) < 0.25) & (np.arange(count) > 2),
            "district": np.resize(["North", "South"], count),
        }
    )
    crops = {name: _crop(random, name) for name in ("gum", "pine", "fir", "larch")}
    crops["larch thinned"] = {"price": 44.0} if random.random() < 0.5 else {}
    period = 5 if with_risk else int(random.choice([1, 2, 3, 5]))
    settings = Settings(
        model="estate",
        growth="yield-table",
        inventory_date=START,
        period=period,
        horizon=period * int(random.integers(5, 7 if with_risk else 10)) * (2 if period == 1 else 1),
        timing=str(random.choice(["start", "middle"])),
        interest_percent=8 if with_risk else 4,
        annual_cost=float(random.choice([0, 25])),
        price=30.0,
        products=PRODUCTS,
        crops={name: crop | {"carbon_per_m3": CARBON[name]} for name, crop in crops.items()},
        fire_percent=float(with_risk * random.choice([0, 1.5, 1.5])),
        salvage_percent=30,
        carbon_price=float(with_risk * random.choice([0, 12])),
        split_stands=True,
        detail_years=int(random.choice([3, 5, 7])) if seed % 3 == 2 else None,
    )
    forest = Forest(stands, YIELDS)
    return with_fixed_costs(forest, settings, seed) if seed % 4 in (1, 2) else (forest, settings)


def with_fixed_costs(forest, settings, seed):
    """With retention, overheads, and an annual cost by cell, class and crop."""
    random = np.random.default_rng([seed, 24])
    count = len(forest.stands)
    cells = {
        name: np.where(random.random(count) < 0.3, random.integers(0, most, count), np.nan)
        for name, most in (("rent", 120), ("kept", 30))
    }
    settings = settings.changed(
        columns=settings.columns | {"annual_cost": "rent", "retention_percent": "kept"},
        costs_by=settings.costs_by | {"tenure": {"leased": {"annual_cost": 70}}},
        crops=settings.crops | {"fir": settings.crops["fir"].model_copy(update={"annual_cost": 40.0})},
        overheads=float(random.choice([0, 900])),
        retention_percent=float(random.choice([0, 10])),
    )
    tenure = random.choice(["own", "leased"], count)
    return replace(forest, stands=forest.stands.assign(**cells, tenure=tenure)), settings


def limits_kept_by(plan, seed):
    """Up to three, which that plan keeps with a little to spare."""
    random = np.random.default_rng(seed)
    flows = plan.flows()
    area = plan.planned_area.sum()
    every = [
        {"on": "volume", "at_most": flows["volume"].max() * 1.03 + 1},
        {"on": "pulp", "at_least": flows["pulp"].min() * 0.9},
        {"on": "felled-area", "at_most": flows["felled_area"].max() * 1.03 + 0.01},
        {"on": "cash", "at_least": flows["cash"].min() - 50},
        {"on": "stock", "at_least": flows["stock"].min() * 0.97},
        {"on": "carbon", "at_least": flows["carbon"].min() * 0.97},
        {"on": "stock", "max_fall_percent": min(1 - 100 * flows["stock"].pct_change().fillna(0).min(), 100)},
        {"on": "old-area", "older_than": 20, "at_most": 2 * area, "where": {"district": "North"}},
    ]
    return [every[place] for place in random.choice(len(every), 3, replace=False)]


def repeated_limits(settings):
    """Limits for each district that any plan keeps, so that a plan under them shows what it achieves."""
    each = {"for_each": "district"}
    return [
        each | {"on": "old-area", "older_than": 12, "at_least_percent": 0},
        each | {"on": "felled-area", "at_most_percent": 100, "over_years": 2 * settings.period},
        each | {"on": "stock", "at_least": 0},
    ]


def tightened(limits, plan):
    """Those `repeated_limits`, with a little to spare in the district and the period that have least."""
    found = []
    for limit, result in zip(limits, plan.limit_results, strict=False):
        figures = result.achieved if result.land is None else 100 * result.achieved / result.land[:, None]
        (bound,) = (key for key in limit if key.startswith("at_"))
        figure = 0.97 * figures.min() if result.is_floor else min(1.03 * figures.max() + 0.01, 100)
        found.append(limit | {bound: figure})
    return found


def with_business(forest, settings, seed):
    """With costs by stand, class and crop, a loss, real changes and three mills."""
    random = np.random.default_rng(seed + 1)
    count = len(forest.stands)

    def cells(chance, low, high):
        return np.where(random.random(count) < chance, random.uniform(low, high, count).round(1), np.nan)

    def sometimes(values):
        return values if random.random() < 0.6 else {}

    own = {
        "logging_cost": cells(0.4, 5, 16),
        "thinning_logging_cost": cells(0.2, 12, 22),
        "haulage_cost": cells(0.2, 0, 4),
        "planting_cost": cells(0.3, 800, 2500),
    }
    stands = forest.stands.assign(**own, town=cells(1, 5, 90), mill=cells(1, 5, 150))
    crops = {name: crop.model_dump() for name, crop in settings.crops.items()}
    crops["pine"] |= sometimes({"logging_cost": 7.0, "loss_percent": 6.0})
    crops["gum"] |= sometimes({"haulage_cost": 2.5})
    by_class = {"logging_cost": 13.0, "planting_cost": 1900.0}
    changes = {
        **sometimes({"costs_by": settings.costs_by | {"district": {"North": by_class}}}),
        **sometimes({"thinning_logging_cost": 14.0, "haulage_cost": 1.0, "loss_percent": 3.0}),
        **sometimes({"price_change_percent": [0.8, {"sawlog": 1.5, "other": -1.0}][seed % 2]}),
        **sometimes(
            {"cost_change_percent": [{"logging": 1.0, "planting": -2.0, "haulage": 3.0}, 1.2][seed // 2 % 2]}
        ),
        **sometimes({"sell_elsewhere": True}),
    }
    mills = {
        "Town": {"price": 47.0, "prices": {"sawlog": 72.0}, "haulage": 0.15, "distance": "town"},
        "Pulp mill": {"prices": {"pulp": 46.0}, "haulage": 0.08, "distance": "mill"},
        "Sawmill": {"prices": {"sawlog": 64.0}},
    }
    columns = {**settings.columns, **{name: [name] for name in own}}
    settings = settings.changed(crops=crops, logging_cost=9.0, mills=mills, columns=columns, **changes)
    return Forest(stands, forest.yields), settings


def with_outputs(forest, settings, seed):
    """With dead wood, a stock that is high when young and when old, and berries, a flow. Fir has none."""
    random = np.random.default_rng([seed, 25])
    age = forest.yields["age"]
    dead_wood = (0.04 * (age - 15) ** 2 + random.uniform(0, 5, len(age))).mask(random.random(len(age)) < 0.2)
    berries = random.uniform(0, 40, len(age)) * (age < 25)
    yields = forest.yields.assign(dead_wood=dead_wood, berries=berries.mask(forest.yields["curve"] == "fir"))
    outputs = {"dead_wood": {"kind": "stock", "unit": "m³"}, "berries": {"kind": "flow", "unit": "kg"}}
    return replace(forest, yields=yields), settings.changed(outputs=outputs)
