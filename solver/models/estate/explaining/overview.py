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
    stands = setup.stands.crops
    if stands is None:
        return
    area = stands.column("area")
    for name in pd.Series(area).groupby(stands.yields.crop).sum().nlargest(most).index:
        some = np.flatnonzero(stands.yields.crop == name)
        some = some[:: len(some) // _STANDS_A_CROP + 1]
        curve = stands.yields.of(name, some, today=False)
        rotation = float(setup.built.rotations.get(name, np.nan))
        oldest = np.nanmin([curve.oldest, 2 * rotation, stands.crops[name].oldest])
        thinned = curve.thinning_ages[curve.thinning_ages <= oldest]
        age = np.unique(np.r_[np.linspace(0, oldest, 61), thinned, thinned - 1e-3, np.fmin(rotation, oldest)])
        volume = curve.standing(age + np.zeros((len(some), 1)), age)
        yield CropCurve(str(crop_label(name)), age, np.average(volume, axis=0, weights=area[some]), rotation)


def coming_growth(setup: Setup) -> Floats:
    """The m³/ha that each planned stand adds in the coming year, before any thinning."""
    return setup.stands.gathered([source.coming_growth() for source in setup.stands.sources])
