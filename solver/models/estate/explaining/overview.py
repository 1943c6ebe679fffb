"""The crops' growth as the model takes it, for a forester to check before solving."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from solver.common.arrays import Floats
from solver.inputs.crop_naming import crop_label
from solver.models.estate.setup import Setup

_STANDS_A_CROP = 50


class CropCurve(NamedTuple):
    """The mean m³/ha that stands at each `age` after replanting, and the best `rotation` [years] or NaN."""

    name: str
    age: Floats
    volume: Floats
    rotation: float


def crop_curves(setup: Setup, most: int) -> Iterator[CropCurve]:
    """For the `most` crops that cover the largest area today."""
    land, rotations = setup.land, setup.built.rotations["years"]
    area = land.column("area")
    for name in pd.Series(area).groupby(land.yields.crop).sum().nlargest(most).index:
        stands = np.flatnonzero(land.yields.crop == name)
        stands = stands[:: len(stands) // _STANDS_A_CROP + 1]
        curve, rotation = land.yields.of(name, stands, today=False), float(rotations.get(name, np.nan))
        oldest = np.nanmin([curve.oldest, 2 * rotation, land.crops[name].oldest])
        thinned = curve.thinning_ages[curve.thinning_ages <= oldest]
        age = np.unique(np.r_[np.linspace(0, oldest, 61), thinned, thinned - 1e-3, np.fmin(rotation, oldest)])
        volume = curve.production(age + np.zeros((len(stands), 1))) - curve.thinned_by(age)
        yield CropCurve(
            str(crop_label(name)), age, np.average(volume, axis=0, weights=area[stands]), rotation
        )


def coming_growth(setup: Setup) -> Floats:
    """The m³/ha that each planned stand adds in the coming year, before any thinning."""
    land = setup.land
    ages = land.column("age")[:, None] + np.array([0.0, 1.0])
    growth = np.zeros(len(ages))
    for name, rows in pd.DataFrame({"crop": land.today}).groupby("crop").indices.items():
        stands = np.asarray(rows)
        crop = land.crops[str(name)]
        today, next_year = land.yields.of(crop.curve, stands, today=True).production(ages[stands]).T
        growth[stands] = crop.yield_factor * (next_year - today)
    return land.yields.scale * growth
