"""Write the sample forests. They are made data: no stand in them exists.

Run `python -m sample_forests.make_samples` from the checkout. The seeds make every run write the same files.
"""

from pathlib import Path

import numpy as np
import pandas as pd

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
inventory_date = 2027-01-01
"""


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
    site_index = np.round(EucalyptusGlobulus().site_index(mature), 4)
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
        pd.DataFrame({"curve": name, "age": ages, "volume": np.round(top * (1 - np.exp(-rate * ages)) ** 3.2)})
        for name, (top, rate) in shapes.items()
    )
    return stands, yields


def write_samples(folder: Path) -> None:
    mature = mature_eucalyptus()
    conifers, yields = conifer_estate()
    samples = {
        "eucalyptus-mature": ({"stands": mature}, _EUCALYPTUS_SETTINGS),
        "eucalyptus-young": ({"stands": young_twin(mature)}, _EUCALYPTUS_SETTINGS),
        "conifer-estate": ({"stands": conifers, "yields": yields}, _CONIFER_SETTINGS),
    }
    for name, (tables, settings) in samples.items():
        (folder / name).mkdir(exist_ok=True)
        (folder / name / "settings.toml").write_text(_LABEL + settings, newline="\n")
        for stem, table in tables.items():
            labelled = table.assign(source="made data")
            labelled.to_csv(folder / name / f"{stem}.csv", index=False, float_format="%g", lineterminator="\n")


if __name__ == "__main__":
    write_samples(Path(__file__).parent)
