"""Made tables of prescriptions, from a seed. None is any real forest's."""

import itertools

import numpy as np
import pandas as pd

from solver import Forest, Settings
from solver.common.arrays import Floats
from solver.inputs.prescriptions import Prescriptions

# m³ a year, and years, as in a much-studied Brazilian problem.
BAND = (140_000.0, 160_000.0)
_BAND_YEARS = 16
_ROTATIONS = (5, 6, 7)


def _forest(area: Floats, count: int, figures: dict[str, Floats], **own: Floats) -> Forest:
    """`figures` have the shape (stands × `count` prescriptions, years)."""
    ids = np.array([f"S{number}" for number in range(len(area))], object)
    size, years = figures["volume"].shape
    table = Prescriptions(
        stands=ids,
        first=count * np.arange(len(area) + 1),
        names=np.tile(np.array([f"P{number}" for number in range(count)], object), len(area)),
        treatments=np.full(size, "", object),
        years=1 + np.arange(years),
        figures=figures,
        action=np.full((size, years), -1, np.int16),
        value=own.get("value"),
        ending_value=own.get("ending_value"),
    )
    return Forest(pd.DataFrame({"stand": ids, "area": area, "age": np.nan}), prescriptions=table)


def made_plantation(seed: int, stands: int = 120) -> tuple[Forest, Settings]:
    """Eucalyptus with 81 prescriptions a stand: four rotations of 5, 6 or 7 years. Each year has a BAND.

    Like its model it has duplicates, where rotations differ only after the horizon.
    """
    rng = np.random.default_rng(seed)
    age = rng.permutation(np.arange(stands) % 6 + 1)
    area = rng.uniform(5, 50, stands)
    level = rng.uniform(650, 1100, stands)
    rotations = np.array(list(itertools.product(_ROTATIONS, repeat=4)))
    first = np.maximum(rotations[:, 0] - age[:, None], 0)
    year = first[:, :, None] + np.cumsum(rotations * [0, 1, 1, 1], axis=1)
    felled_at = np.broadcast_to(rotations, year.shape).copy()
    felled_at[:, :, 0] = age[:, None] + first
    volume = np.zeros((stands, len(rotations), year.max() + 1))
    np.put_along_axis(volume, year, level[:, None, None] * np.exp(-6 / felled_at), axis=2)
    volume = volume[:, :, :_BAND_YEARS]
    area *= np.mean(BAND) / (area @ volume.mean(axis=(1, 2)))
    cash = volume * 50 - 4000 * (volume > 0) - 300
    value = cash @ 1.08 ** -(1.0 + np.arange(_BAND_YEARS))
    forest = _forest(area, len(rotations), {"volume": volume.reshape(-1, _BAND_YEARS)}, value=value.ravel())
    return forest, Settings(
        model="estate", limits=[{"on": "volume", "at_least": BAND[0], "at_most": BAND[1]}]
    )


def made_simulation(stands: int, count: int = 50, years: int = 20, seed: int = 1) -> tuple[Forest, Settings]:
    """Conifers with every figure in every row, for divided plans. Each row grows them by five years.

    A prescription has its own age of clearcut, and thins at up to two ages of its own.
    """
    rng = np.random.default_rng(seed)
    size = stands * count
    age = np.repeat(rng.uniform(0, 110, stands), count)
    level = np.repeat(rng.uniform(400, 900, stands), count)
    rotation = rng.uniform(55, 130, size)
    thinned_at = rng.uniform([25, 45], [55, 90], (size, 2))
    kept = np.ones(size)
    figures: dict[str, Floats] = {
        name: np.zeros((size, years)) for name in ("volume", "revenue", "cost", "stock")
    }
    for step in range(years):
        is_felled = age >= rotation
        is_thinned = (np.abs(thinned_at - age[:, None]) < 2.5).any(axis=1) & ~is_felled
        volume = level * kept * np.exp(-55 / np.maximum(age, 1)) * (is_felled + 0.3 * is_thinned)
        figures["volume"][:, step] = volume
        figures["revenue"][:, step] = volume * np.minimum(20 + 0.45 * age, 60)
        figures["cost"][:, step] = 1500 * is_felled + 200 * is_thinned
        kept = np.where(is_felled, 1, 1 - 0.7 * (1 - kept * (1 - 0.3 * is_thinned)))
        age = age * ~is_felled + 5
        figures["stock"][:, step] = level * kept * np.exp(-55 / age)
    forest = _forest(rng.uniform(1, 12, stands), count, figures, ending_value=45 * figures["stock"][:, -1])
    return forest, Settings(model="estate", split_stands=True, interest_percent=3.0)
