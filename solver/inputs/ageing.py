"""An inventory's stands at a later date: grown older, or felled and planted again."""

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, Floats, numeric_column
from solver.growth.protocol import measured_ages
from solver.growth.yield_table import regrowth_keys
from solver.inputs.event_settings import MEASURED

OF_THE_OLD_CROP = ("trees", "basal_area", "earliest", "latest", "thinned_age")


def older(stands: pd.DataFrame, years: Floats | float) -> pd.DataFrame:
    """Measurements keep the age at which they were taken, so that the growth source brings them forward."""
    return _with_measured_age(stands).assign(age=np.round(numeric_column(stands, "age") + years, 9))


def replanted(stands: pd.DataFrame, which: Flags, age: Floats) -> pd.DataFrame:
    """Some stands with their next crop, of `age` years. The old crop's height still tells the site."""
    stands = _with_measured_age(stands)
    stands["age"] = np.where(which, np.round(age, 9), stands["age"])
    if "curve" in stands:
        stands["curve"] = stands["curve"].mask(which, regrowth_keys(stands))
    for name in stands.columns.intersection([*OF_THE_OLD_CROP, "volume"]):
        stands[name] = stands[name].mask(which)
    return stands


def _with_measured_age(stands: pd.DataFrame) -> pd.DataFrame:
    stands, ages = stands.copy(), measured_ages(stands)
    if "measured_age" in stands:
        stands["measured_age"] = ages
    elif len(stands.columns.intersection(list(MEASURED))):
        stands.insert(list(stands.columns).index("age") + 1, "measured_age", ages)
    return stands
