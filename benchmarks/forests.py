"""Made forests of any size, seeded like the sample forests. No stand in them exists."""

import numpy as np
import pandas as pd

from sample_forests.make_samples import mature_eucalyptus, polygons, young_twin
from solver import Forest, Settings
from solver.inputs.shapes import Shapes

# Each site's Chapman-Richards curve of total production: its ceiling [m³/ha] and its rate a year.
_EUCALYPTUS_SITES = {"E1": (300, 0.14), "E2": (400, 0.15), "E3": (500, 0.16)}
_PINE_SITES = {"P1": (600, 0.055), "P2": (750, 0.06), "P3": (900, 0.065)}
_EUCALYPTUS_CYCLES = {"": 1.0, "c1": 0.95, "c2": 0.8}
_PINE_THINNINGS = {15: 0.3, 22: 0.25}  # the share of the standing volume removed at each age
# m³ a hectare and year.
_ROUGH_YIELD = 16
# Each mill's prices at its gate, and its contract as a share of that yield.
_MILLS = {
    "A": ({"pulp": 56.0, "fuel": 34.0}, 0.25),
    "B": ({"pulp": 53.0, "fuel": 36.0}, 0.2),
    "C": ({"sawlog": 85.0, "pulp": 48.0}, 0.1),
    "D": ({"sawlog": 80.0}, 0.05),
    "E": ({"sawlog": 62.0, "pulp": 46.0, "fuel": 40.0}, 0.1),
}
_PINE_SHARES = {"sawlog": [[15, 0], [40, 70]], "pulp": [[15, 80], [40, 20]], "fuel": [[15, 20], [40, 10]]}
_EUCALYPTUS_SHARES = {
    "sawlog": [[10, 0], [30, 20]],
    "pulp": [[10, 85], [30, 70]],
    "fuel": [[10, 15], [30, 10]],
}


def made_forest(stands: int, seed: int = 2022, young: bool = False, mapped: bool = False) -> Forest:
    table = mature_eucalyptus(stands, seed)
    table = young_twin(table).astype({"age": float}) if young else table
    shapes = Shapes(polygons(np.asarray(table["area"], dtype=float), seed), None) if mapped else None
    return Forest(table, shapes=shapes)


def mostly_young(stands: int) -> Forest:
    """A few old stands and then nothing old enough for years, so that no plan can come near the floor."""
    forest = made_forest(stands, young=True)
    forest.stands.loc[::10, "age"] = 20.0
    return forest


def made_estate(stands: int, seed: int = 2022, mapped: bool = False) -> tuple[Forest, Settings]:
    """Coppiced eucalyptus and thinned pine, 12 crops in all, over 40 yearly periods. Every figure is made up.

    Each species was planted in two waves, so that felling each stand at its best age gives an uneven supply.
    """
    random = np.random.default_rng(seed)
    yields = _estate_yields()
    is_pine, first_wave = random.random(stands) < 0.4, random.random(stands) < 0.6
    site = random.choice(["1", "2", "3"], stands, p=[0.3, 0.45, 0.25])
    cycle = random.choice(list(_EUCALYPTUS_CYCLES), stands, p=[0.5, 0.3, 0.2])
    curve = np.where(is_pine, np.char.add("P", site), np.char.add(np.char.add("E", site), cycle))
    pine_age = np.where(first_wave, random.normal(26, 5, stands), random.normal(9, 4, stands))
    eucalyptus_age = np.where(first_wave, random.normal(11, 3, stands), random.normal(4, 2, stands))
    age = np.maximum(np.round(np.where(is_pine, pine_age, eucalyptus_age)), 1)
    listed = yields.set_index(["curve", "age"])["volume"].loc[list(zip(curve, age, strict=True))].to_numpy()
    table = pd.DataFrame(
        {
            "stand": [f"M{number:0{len(str(stands))}}" for number in range(1, stands + 1)],
            "area": np.round(random.lognormal(1.6, 0.55, stands), 1),
            "age": age,
            "curve": curve,
            "volume": np.round(listed * random.lognormal(0, 0.12, stands), 1),
            "district": random.choice(["North", "River", "Ridge"], stands),
            "source": "made data",
        }
    )
    crops: dict[str, dict[str, object]] = {
        name: {"price": 42.0, "thinning_price": 22.0, "planting_cost": 1800.0, "min_age": 18.0}
        for name in _PINE_SITES
    }
    for name in _EUCALYPTUS_SITES:
        replant = {"curve": name, "cost": 1500.0}
        crops[name] = {"next": [replant, {"curve": f"{name}c1", "cost": 300.0}]}
        crops[f"{name}c1"] = {"next": [replant, {"curve": f"{name}c2", "cost": 300.0}]}
        crops[f"{name}c2"] = {"next": [replant]}
    settings = Settings(
        model="estate",
        growth="yield-table",
        price=30.0,
        planting_cost=1500.0,
        min_age=7.0,
        horizon=40,
        period=1,
        crops=crops,
    )
    shapes = Shapes(polygons(table["area"].to_numpy(), seed), None) if mapped else None
    return Forest(table, yields, shapes=shapes), settings


def made_company(stands: int, seed: int = 2022) -> tuple[Forest, Settings]:
    """A `made_estate` over 20 periods of two years, with three products and five mills, and made costs.

    Stands and mills lie at random in a square of 150 km. Each stand has its own costs and distances, and each
    mill a contract for a least volume, which come to 70% of a rough long-run yield.
    """
    forest, settings = made_estate(stands, seed)
    random = np.random.default_rng(seed + 1)
    places = random.uniform(0, 150, (len(_MILLS) + stands, 2))
    km = 1.3 * np.linalg.norm(places[len(_MILLS) :, None] - places[: len(_MILLS)], axis=2)
    costs = {
        "logging_cost": random.uniform(9, 20, stands).round(2),
        "planting_cost": random.uniform(1200, 2100, stands).round(),
    }
    table = forest.stands.assign(
        **costs, **{f"km_{name}": own.round(1) for name, own in zip(_MILLS, km.T, strict=True)}
    )
    crops = {name: crop.model_dump() for name, crop in settings.crops.items()}
    for name, crop in crops.items():
        crop["shares"] = _PINE_SHARES if name in _PINE_SITES else _EUCALYPTUS_SHARES
    a_year = _ROUGH_YIELD * table["area"].sum()
    settings = settings.changed(
        period=2,
        crops=crops,
        products=dict.fromkeys(_PINE_SHARES, 20.0),
        columns={name: [name] for name in costs},
        mills={
            name: {"prices": prices, "haulage": 0.11, "distance": f"km_{name}"}
            for name, (prices, _) in _MILLS.items()
        },
        limits=[{"mill": name, "at_least": round(share * a_year)} for name, (_, share) in _MILLS.items()],
        split_stands=True,
    )
    return Forest(table, forest.yields), settings


def _estate_yields() -> pd.DataFrame:
    curves = []
    ages = np.arange(1.0, 41)
    for name, (ceiling, rate) in _EUCALYPTUS_SITES.items():
        for cycle, share in _EUCALYPTUS_CYCLES.items():
            volume = share * ceiling * (1 - np.exp(-rate * ages)) ** 3
            curves.append(
                pd.DataFrame({"curve": name + cycle, "age": ages, "volume": volume, "thinning": 0.0})
            )
    ages = np.arange(1.0, 81)
    for name, (ceiling, rate) in _PINE_SITES.items():
        volume, thinning = ceiling * (1 - np.exp(-rate * ages)) ** 3, np.zeros(len(ages))
        for age, share in _PINE_THINNINGS.items():
            thinning[ages == age] = share * volume[ages == age]
            volume[ages >= age] -= thinning[ages == age]
        curves.append(pd.DataFrame({"curve": name, "age": ages, "volume": volume, "thinning": thinning}))
    return pd.concat(curves, ignore_index=True).round(2)
