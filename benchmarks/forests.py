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
