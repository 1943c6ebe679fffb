"""What holds in any forest. Where the typical stand breaks it, a column has most likely been misread.

The bounds are this project's judgement, and are set wide: see docs/reference/reading.md.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, numeric_column
from solver.common.messages import Message
from solver.growth.protocol import measured_ages
from solver.growth.yield_table import YieldTable

# Volume over basal area times dominant height, and dominant height [m] over mean diameter [cm].
_FORM_FACTOR, _SLENDERNESS = (0.15, 0.8), (0.3, 2.5)
_DIAMETER_CM = (1, 130)
_MEAN_GROWTH, _MOST_HEIGHT_GROWTH = (0.15, 80), 9
# In a stand that is taller than a thicket: m²/ha, and m³/ha for each metre of height.
_TALL, _LEAST_BASAL_AREA, _VOLUME_A_METRE = 10, 3, (1.2, 50)
_SHARE_OF_TABLE, _MOST_TABLE_AGES = (0.3, 2.5), 2


def broken_proportions(stands: pd.DataFrame, yields: pd.DataFrame | None = None) -> dict[str, Message]:
    """What is out of all proportion in the median stand, by a name for each relation."""
    found = {}
    with np.errstate(all="ignore"):
        for name, values, (low, high) in (*_in_nature(stands), *_against_table(stands, yields)):
            known = values[np.isfinite(values) & (values > 0)]
            typical = float(np.median(known)) if len(known) else np.nan
            if typical < low or typical > high:
                found[name] = Message(f"checks.out-of-proportion.{name}", value=typical, low=low, high=high)
    return found


def _in_nature(stands: pd.DataFrame) -> Iterator[tuple[str, Floats, tuple[float, float]]]:
    height, trees, basal_area, volume = (
        numeric_column(stands, name) for name in ("dominant_height", "trees", "basal_area", "volume")
    )
    age, tall = measured_ages(stands), np.where(height >= _TALL, height, np.nan)
    diameter = 200 * np.sqrt(basal_area / trees / np.pi)
    yield "fast-growth", volume / np.maximum(age, 1) * (age > 0), (0, _MEAN_GROWTH[1])
    yield "slow-growth", volume / age * (age >= 15), (_MEAN_GROWTH[0], np.inf)
    yield "height-growth", height / np.maximum(age, 1) * (age > 0), (0, _MOST_HEIGHT_GROWTH)
    yield "form-factor", volume / (basal_area * tall), _FORM_FACTOR
    yield "stocking", basal_area * (tall > 0), (_LEAST_BASAL_AREA, np.inf)
    yield "volume-for-height", volume / tall, _VOLUME_A_METRE
    yield "slenderness", tall / diameter, _SLENDERNESS
    yield "diameter", diameter, _DIAMETER_CM


def _against_table(
    stands: pd.DataFrame, yields: pd.DataFrame | None
) -> Iterator[tuple[str, Floats, tuple[float, float]]]:
    if yields is None or "curve" not in stands:
        return
    stands = stands[stands["curve"].isin(yields["curve"])]
    if len(stands):
        last = yields.groupby("curve")["age"].max()[stands["curve"]].to_numpy(dtype=float)
        yield "older-than-table", numeric_column(stands, "age") / last, (0, _MOST_TABLE_AGES)
        table = YieldTable(yields).regrowth(stands[["curve"]])(measured_ages(stands))
        measured, peak = numeric_column(stands, "volume"), yields["volume"].max()
        # Between two small volumes, any ratio is possible.
        telling = np.maximum(measured, table) > 0.1 * peak
        yield "table-volume", measured / np.maximum(table, 0.01 * peak) * telling, _SHARE_OF_TABLE
