"""Made prescriptions, from a seed."""

import numpy as np
import pandas as pd

from solver import Forest, Settings
from solver.inputs.prescriptions import Prescriptions

_NO_FIGURES = ("stand", "prescription", "year", "action", "value", "ending_value")


def as_prescriptions(rows, **fields):
    """From a long table in which each stand's rows are together."""
    keys = rows[["stand", "prescription"]].drop_duplicates()
    place = rows.groupby(["stand", "prescription"], sort=False).ngroup().to_numpy()
    years, year = np.unique(rows["year"], return_inverse=True)

    def spread(cells, blank):
        table = np.full((len(keys), len(years)), blank)
        table[place, year] = cells
        return table

    codes, names = pd.factorize(
        rows["action"].replace("", None) if "action" in rows else rows["year"] * np.nan
    )
    once = {name: rows.groupby(place)[name].first().to_numpy() for name in _NO_FIGURES[-2:] if name in rows}
    return Prescriptions(
        stands=keys["stand"].unique().to_numpy(),
        first=np.r_[0, keys.groupby("stand", sort=False).size().cumsum()],
        names=keys["prescription"].to_numpy(),
        treatments=np.full(len(keys), "", object),
        years=years,
        figures={name: spread(rows[name], np.nan) for name in rows if name not in _NO_FIGURES},
        action=spread(codes, -1),
        action_names=tuple(names),
        **once,
        **fields,
    )


def random_rows(rng, ids, most, years):
    """A long table with a row for every year, and up to `most` prescriptions a stand."""
    rows = []
    for stand in ids:
        today = rng.uniform(40, 300)
        growth = rng.uniform(8, 30)
        for number in range(rng.integers(2, most + 1)):
            stock = today
            dead = 5.0
            own = []
            for year in range(1, years + 1):
                action = rng.choice(["", "final felling", "thinning"], p=[0.6, 0.25, 0.15]) if number else ""
                volume = stock * {"": 0, "final felling": 1, "thinning": 0.3}[action]
                stock += growth - volume
                dead = dead * (0.5 if volume else 1) + 0.01 * stock
                revenue = volume * rng.uniform(30, 50)
                cost = bool(volume) * rng.uniform(200, 1500)
                own.append((stand, f"P{number}", year, str(action), volume, revenue, cost, stock, dead))
            ending = 25 * stock
            value = ending * 0.8 + sum(row[5] - row[6] for row in own) * rng.uniform(0.8, 0.9)
            rows += [(*row, ending, value) for row in own]
    columns = ["stand", "prescription", "year", "action", "volume", "revenue", "cost", "stock", "dead_wood"]
    return pd.DataFrame(rows, columns=[*columns, "ending_value", "value"])


def random_prescribed(seed, count=5, most=5, years=4):
    """A forest, its settings, and its prescriptions as a long table. Seeds differ in their columns."""
    rng = np.random.default_rng(seed)
    stands = pd.DataFrame(
        {"stand": [f"R{k}" for k in range(count)], "area": rng.uniform(2, 12, count).round(1)}
    )
    rows = random_rows(rng, stands["stand"], most, years)
    dropped = (["value"], ["value", "revenue", "cost"], ["ending_value"], ["value", "ending_value", "cost"])
    rows = rows.drop(columns=dropped[seed % 4])
    settings = Settings(
        model="estate",
        price=42.0,
        thinning_price=20.0,
        felling_cost=150.0,
        thinning_cost=90.0,
        logging_cost=4.0,
        loss_percent=3.0 * (seed % 2),
        actions={"final felling": "clearcut"},
        outputs={"dead_wood": {"kind": "stock", "unit": "m³"}},
    )
    return Forest(stands.assign(age=np.nan), prescriptions=as_prescriptions(rows)), settings, rows
