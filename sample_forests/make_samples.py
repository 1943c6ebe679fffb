"""Write the sample forests. They are made data: no stand in them exists.

Run `python -m sample_forests.make_samples` from the checkout. The seeds make every run write the same files.
"""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from scipy.optimize import brentq
from shapely.affinity import translate

from sample_forests import company, simulated, woodstock
from solver.common.arrays import Floats
from solver.growth.eucalyptus import EucalyptusGlobulus

_LABEL = "# Made data, written by make_samples.py. This is not a real forest.\n"
_EUCALYPTUS_SETTINGS = """growth = "eucalyptus-globulus"
currency = "EUR"
price = 30.0
planting_cost = 1400.0
annual_cost = 10.0
interest_percent = 4.0
min_age = 5.0
inventory_date = 2027-01-01
"""
_CONIFER_SETTINGS = """growth = "yield-table"
currency = "EUR"
price = 40.0
planting_cost = 1800.0
annual_cost = 15.0
interest_percent = 2.5
min_age = 25.0
carbon_species = "spruce"
inventory_date = 2027-01-01
"""
_MIXED_SETTINGS = """model = "estate"
growth = "yield-table"
currency = "EUR"
planting_cost = 1600.0
annual_cost = 20.0
interest_percent = 3.5
inventory_date = 2027-01-01
horizon = 40
period = 2

[products]
sawlog = 52.0
pulp = 32.0

[[limits]]                      # the mill's contract
on = "pulp"
at_least = 10000.0
years = [2027, 2036]

[[limits]]                      # what the crews can cut
on = "volume"
at_most = 20000.0
"""
_GLOBULUS_CROP = """
[crops.{curve}]
min_age = 9.0
max_age = 25.0
coppice = {{ yield_percent = [100, 85], cost = 400.0 }}
"""
_PINE_CROP = """
[crops.{curve}]
carbon_species = "maritime-pine"
min_age = 26.0
max_age = 55.0
planting_cost = 1400.0
products = {{ pulp = 18.0 }}
tending = [{{ age = 4, cost = 300.0 }}]
"""
# Made Chapman-Richards curves of total production: the ceiling [m³/ha] and the rate a year.
_GLOBULUS = {"globulus-good": (470, 0.165), "globulus-medium": (350, 0.16), "globulus-poor": (245, 0.16)}
_PINE = {"pine-good": (720, 0.062), "pine-medium": (540, 0.058)}
# The share of the standing volume that is removed, by age.
_PINE_THINNINGS = {15: 0.25, 25: 0.25}


def mature_eucalyptus(count: int = 51, seed: int = 2022) -> pd.DataFrame:
    """Stands of about 2 ha on good sites, many of them past their best age."""
    random = np.random.default_rng(seed)
    area = random.lognormal(0, 0.6, count)
    age = np.round(random.triangular(2, 14, 24, count))
    site_index = np.clip(random.normal(21.2, 2.5, count), 15, 27.5)
    state = EucalyptusGlobulus().new_stand(site_index, age)
    return pd.DataFrame(
        {
            "stand": [f"E{number:0{len(str(count))}}" for number in range(1, count + 1)],
            "area": np.round(area / area.mean() * 100 / 51, 2),
            "age": age,
            "dominant_height": np.round(state.height, 1),
            "trees": np.round(state.trees * random.uniform(0.85, 1.05, count)),
            "basal_area": np.round(state.basal_area * random.uniform(0.88, 1.12, count), 1),
        }
    )


def young_twin(mature: pd.DataFrame) -> pd.DataFrame:
    """The same areas and sites, with every stand one year old."""
    site_index = EucalyptusGlobulus().site_index(mature).round(4)
    return mature[["stand", "area"]].assign(age=1, site_index=site_index)


def conifer_estate(count: int = 80, seed: int = 7) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Stands from two planting waves, and a yield table of three made Chapman-Richards curves."""
    random = np.random.default_rng(seed)
    age = np.where(random.random(count) < 0.6, random.normal(44, 7, count), random.normal(14, 5, count))
    stands = pd.DataFrame(
        {
            "stand": [f"C{number:02}" for number in range(1, count + 1)],
            "area": np.round(random.lognormal(1.6, 0.55, count), 1),
            "age": np.maximum(np.round(age), 1),
            "curve": random.choice(["good", "medium", "poor"], count, p=[0.3, 0.5, 0.2]),
            "reserved": np.where(random.random(count) < 0.07, "yes", "no"),
            "district": random.choice(["North", "River", "Ridge"], count),
        }
    )
    ages = np.arange(10, 125, 5)
    shapes = {"good": (820, 0.042), "medium": (660, 0.037), "poor": (480, 0.033)}
    yields = pd.concat(
        pd.DataFrame(
            {"curve": name, "age": ages, "volume": np.round(top * (1 - np.exp(-rate * ages)) ** 3.2)}
        )
        for name, (top, rate) in shapes.items()
    )
    return stands, yields


def mixed_yields() -> pd.DataFrame:
    """Eucalyptus that is nearly all pulp, and thinned pine whose share of sawlogs rises with age."""
    rows = []
    for curve, (top, rate) in (_GLOBULUS | _PINE).items():
        is_pine, removed = curve in _PINE, 0
        for age in range(5, 65, 5) if is_pine else range(2, 32, 2):
            produced = round(top * (1 - np.exp(-rate * age)) ** 3)
            thinning = round((produced - removed) * _PINE_THINNINGS.get(age, 0)) if is_pine else 0
            removed += thinning
            volume = produced - removed
            # Logs reach sawing size as production mounts, and so sooner on a better site.
            share = (
                np.interp(produced, [60, 200, 350, 500, 650], [0, 0.35, 0.62, 0.76, 0.82])
                if is_pine
                else np.interp(produced, [250, 450], [0, 0.08])
            )
            sawlog = round(share * volume)
            rows.append((curve, age, volume, thinning or np.nan, sawlog, volume - sawlog))
    return pd.DataFrame(rows, columns=["curve", "age", "volume", "thinning", "sawlog", "pulp"])


def mixed_estate(count: int = 150, seed: int = 11) -> tuple[pd.DataFrame, pd.DataFrame]:
    """900 ha with eucalyptus towards the coast and pine inland, each from two waves of planting."""
    random, yields = np.random.default_rng(seed), mixed_yields()
    area = random.lognormal(0, 0.5, count)
    area = np.round(area / area.sum() * 900, 1)
    # The districts are thirds of the map, from west to east.
    third = shapely.get_x(shapely.centroid(polygons(area))).argsort().argsort() * 3 // count
    is_pine = random.random(count) < np.array([0.12, 0.35, 0.75])[third]
    curve = np.where(
        is_pine,
        random.choice(list(_PINE), count, p=[0.45, 0.55]),
        random.choice(list(_GLOBULUS), count, p=[0.3, 0.45, 0.25]),
    )
    is_old = random.random(count) < 0.5
    mean_age = np.where(is_pine, np.where(is_old, 33, 12), np.where(is_old, 14, 3))
    age = np.maximum(np.round(random.normal(mean_age, np.where(is_pine, 5, 2))), 1)
    reserved = is_old & (random.random(count) < 0.08)
    tabled = np.array(
        [_standing(yields[yields["curve"] == one], at) for one, at in zip(curve, age, strict=True)]
    )
    measured = is_old & (random.random(count) < 0.7)
    stands = pd.DataFrame(
        {
            "stand": [f"M{number:03}" for number in range(1, count + 1)],
            "area": area,
            "age": age,
            "curve": curve,
            "volume": np.where(measured, np.round(tabled * random.lognormal(0, 0.12, count)), np.nan),
            "reserved": np.where(reserved, "yes", "no"),
            "district": np.array(["Coast", "Valley", "Uplands"])[third],
        }
    )
    return stands, yields


def _standing(points: pd.DataFrame, age: float) -> float:
    """m³/ha on one curve: all that it has produced, less the thinnings so far."""
    thinning = points["thinning"].fillna(0)
    produced = np.interp(age, points["age"], points["volume"] + thinning.cumsum())
    return float(produced - thinning[points["age"] <= age].sum())


def polygons(area: Floats, seed: int = 1) -> np.ndarray:
    """Shapes in metres with exactly these hectares, made by cutting one tract in two, again and again."""
    random = np.random.default_rng(seed)
    turn = np.linspace(0, 2 * np.pi, 11, endpoint=False) + random.uniform(-0.2, 0.2, 11)
    outline = np.c_[1.35 * np.cos(turn), np.sin(turn)]
    tract = shapely.Polygon(outline * np.sqrt(1e4 * area.sum() / shapely.Polygon(outline).area))
    shapes, pending = np.empty(len(area), dtype=object), [(tract, random.permutation(len(area)))]
    while pending:
        shape, stands = pending.pop()
        if len(stands) == 1:
            shapes[stands[0]] = shape
            continue
        first = np.clip(np.searchsorted(np.cumsum(area[stands]), area[stands].sum() / 2), 1, len(stands) - 1)
        west, south, east, north = shape.bounds
        angle = (0 if east - west > north - south else np.pi / 2) + random.uniform(-0.35, 0.35)
        halves = _cut(shape, angle, area[stands[:first]].sum() / area[stands].sum())
        pending += zip(halves, (stands[:first], stands[first:]), strict=True)
    return shapes


def _cut(shape: shapely.Polygon, angle: float, share: float) -> list[shapely.Polygon]:
    along, across = np.array([np.cos(angle), np.sin(angle)]), np.array([-np.sin(angle), np.cos(angle)])
    reach = shapely.get_coordinates(shape) @ along

    def side(place: float, sign: int) -> shapely.Polygon:
        corners = [(place, -1e6), (place, 1e6), (place + sign * 1e6, 1e6), (place + sign * 1e6, -1e6)]
        return shape.intersection(shapely.Polygon([a * along + b * across for a, b in corners]))

    place = brentq(
        lambda place: side(place, -1).area - share * shape.area, reach.min(), reach.max(), xtol=1e-6
    )
    return [side(place, -1), side(place, 1)]


def farm_polygons(stands: pd.DataFrame) -> np.ndarray:
    """As `polygons`, with a tract for each of the company's farms."""
    shapes = np.empty(len(stands), dtype=object)
    for seed, (farm, (middle, _, _)) in enumerate(company.FARMS.items(), 1):
        own = (stands["farm"] == farm).to_numpy()
        shapes[own] = [translate(one, *middle) for one in polygons(stands["area"].to_numpy()[own], seed)]
    return shapes


def map_text(stands: pd.DataFrame, in_metres: np.ndarray | None = None) -> str:
    """GeoJSON at longitude 0 and latitude 0, in the open sea, so that nobody takes it for a real place."""
    metres_a_degree = np.array([111_319.49, 110_574.28])
    if in_metres is None:
        in_metres = polygons(stands["area"].to_numpy())
    shapes = shapely.transform(in_metres, lambda points: (points / metres_a_degree).round(9))
    features = (
        json.dumps(
            {
                "type": "Feature",
                "properties": {"stand": name, "source": "made data"},
                "geometry": shape.__geo_interface__,
            }
        )
        for name, shape in zip(stands["stand"], shapely.orient_polygons(shapes), strict=True)
    )
    return '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"


def write_samples(folder: Path) -> None:
    mature = mature_eucalyptus()
    conifers, yields = conifer_estate()
    mixed, thinned = mixed_estate()
    farms = company.company_stands()
    holding = simulated.simulated_stands()
    crops = [_GLOBULUS_CROP.format(curve=curve) for curve in _GLOBULUS]
    crops += [_PINE_CROP.format(curve=curve) for curve in _PINE]
    samples = {
        "eucalyptus-mature": ({"stands": mature}, _EUCALYPTUS_SETTINGS),
        "eucalyptus-young": ({"stands": young_twin(mature)}, _EUCALYPTUS_SETTINGS),
        "conifer-estate": ({"stands": conifers, "yields": yields}, _CONIFER_SETTINGS),
        "mixed-estate": ({"stands": mixed, "yields": thinned}, _MIXED_SETTINGS + "".join(crops)),
        "plantation-company": ({"stands": farms, "yields": company.company_yields()}, company.SETTINGS),
        "simulated-holding": (
            {"stands": holding, "prescriptions": simulated.simulated_futures(holding)},
            simulated.SETTINGS,
        ),
    }
    shapes = {"plantation-company": farm_polygons(farms)}
    for name, (tables, settings) in samples.items():
        (folder / name).mkdir(exist_ok=True)
        (folder / name / "settings.toml").write_text(_LABEL + settings, "utf-8", newline="\n")
        (folder / name / "map.geojson").write_text(map_text(tables["stands"], shapes.get(name)), newline="\n")
        for stem, table in tables.items():
            labelled = table.assign(source="made data")
            labelled.to_csv(
                folder / name / f"{stem}.csv", index=False, float_format="%g", lineterminator="\n"
            )
    model = folder / "woodstock-model"
    model.mkdir(exist_ok=True)
    (model / "settings.toml").write_text(f"{_LABEL}period = 5\n", "utf-8", newline="\n")
    for name, content in woodstock.made_model().items():
        (model / name).write_bytes(content)


if __name__ == "__main__":
    write_samples(Path(__file__).parent)
