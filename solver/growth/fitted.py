"""Growth from a sigmoid curve fitted to the forest's own volumes: Schumacher's V = A·exp(−b/t)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, Floats, numeric_column
from solver.common.errors import Fault, InputError
from solver.common.messages import Message, listed
from solver.growth.protocol import Curve, Growth, stand_notices

_FEWEST_MEASUREMENTS, _FEWEST_AGES, _LEAST_AGE_RATIO = 5, 3, 1.3
# Below this share of the volume at the oldest measured age, a ratio to the curve says little about the site.
_YOUNG_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class FittedCurve:
    """`shape` is b, which all stands share, and `level` the typical stand's A.

    `error` is the mean relative error: of predicting a plot's next volume if `remeasured`, and otherwise of
    the stands around the typical curve.
    """

    shape: float
    level: float
    error: float
    remeasured: bool
    measurements: pd.DataFrame

    def typical(self, age: Floats) -> Floats:
        return self.level * np.exp(-self.shape / np.maximum(age, 1e-9))

    def standing(self, stands: pd.DataFrame) -> Curve:
        """Through each stand's latest volume: by a ratio, or for a very young stand by a difference."""
        scale = self._scale(stands)
        rest = np.nan_to_num(_volumes(stands) - scale * self.typical(numeric_column(stands, "age")))
        return lambda age: np.maximum(scale * self.typical(age) + rest, 0)

    def regrowth(self, stands: pd.DataFrame) -> Curve:
        scale = self._scale(stands)
        return lambda age: scale * self.typical(age)

    def growth(self, stands: pd.DataFrame) -> Growth:
        ages, scale = self.measurements["age"], self._scale(stands)
        provenance = Message(
            "growth.fit.provenance-remeasured" if self.remeasured else "growth.fit.provenance-measured-once",
            count=len(ages),
            first=ages.min(),
            last=ages.max(),
            level=self.level,
            shape=self.shape,
            error=self.error,
        )
        names, far = stands["stand"], np.abs(np.log(scale)) > np.log(3)
        return Growth(
            self.standing(stands),
            self.regrowth(stands),
            (provenance,),
            sources=("fitted",),
            longest_rotation=max(4 * ages.max(), 2 * self.shape),
            standing_known_to=ages.max(),
            regrowth_known_to=ages.max(),
            regrowth_known_from=ages.min(),
            kind="fit",
            notices=stand_notices(
                Message("growth.fit.on-typical-curve", stands=listed(names[~self._telling(stands)])),
                Message("growth.fit.far-from-typical", stands=listed(names[far])),
            ),
        )

    def _telling(self, stands: pd.DataFrame) -> Flags:
        grown = self.typical(numeric_column(stands, "age")) / self.typical(
            np.array(self.measurements["age"].max())
        )
        return (grown >= _YOUNG_SHARE) & (_volumes(stands) > 0)

    def _scale(self, stands: pd.DataFrame) -> Floats:
        typical = self.typical(numeric_column(stands, "age"))
        return np.divide(_volumes(stands), typical, out=np.ones(len(stands)), where=self._telling(stands))


def _volumes(stands: pd.DataFrame) -> Floats:
    volume = numeric_column(stands, "volume")
    return np.where(volume > 0, volume, np.nan)


def fit_curve(measurements: pd.DataFrame) -> FittedCurve:
    """Fit b by least squares on ln V, weighted by volume so that small, noisy volumes do not decide it.

    `measurements` has stand, plot, age and volume. Growth within remeasured plots is used if there is enough
    of it, because differences between stands mix age with site.
    """
    rows = measurements[(measurements["age"] > 0) & (measurements["volume"] > 0)]
    rows = rows.sort_values(["stand", "plot", "age", "volume"])
    age, volume = numeric_column(rows, "age"), numeric_column(rows, "volume")
    if len(rows) < _FEWEST_MEASUREMENTS:
        raise _refusal(Message("growth.fit.too-few-volumes", fewest=_FEWEST_MEASUREMENTS, count=len(rows)))
    if len(np.unique(age)) < _FEWEST_AGES or age.max() < _LEAST_AGE_RATIO * age.min():
        raise _refusal(
            Message(
                "growth.fit.too-few-ages",
                fewest=_FEWEST_AGES,
                ratio=_LEAST_AGE_RATIO,
                count=len(np.unique(age)),
                first=age.min(),
                last=age.max(),
            )
        )
    series = rows.groupby(["stand", "plot"]).ngroup().to_numpy(dtype=np.intp)
    again = (series[1:] == series[:-1]) & (age[1:] > age[:-1])
    remeasured = bool(again.sum() >= _FEWEST_MEASUREMENTS)
    shape, uncertainty = _slope(-1 / age, np.log(volume), volume, series if remeasured else 0 * series)
    if not shape > 2 * uncertainty:
        raise _refusal(Message("growth.fit.no-rise"))
    log_levels = np.log(volume) + shape / age
    log_level = np.average(log_levels, weights=np.exp(-shape / age + shape / age.max()))
    if log_level > np.log(1e5):
        raise _refusal(Message("growth.fit.no-slowing"))
    misses = -np.diff(log_levels)[again] if remeasured else log_level - log_levels
    return FittedCurve(
        shape, float(np.exp(log_level)), float(np.abs(np.expm1(misses)).mean()), remeasured, rows
    )


def _slope(x: Floats, y: Floats, weight: Floats, group: np.ndarray) -> tuple[float, float]:
    """The weighted slope with an intercept for each group, and its standard error."""
    total = np.bincount(group, weight)
    x, y = (values - (np.bincount(group, weight * values) / total)[group] for values in (x, y))
    spread = weight @ (x * x)
    slope = weight @ (x * y) / spread
    variance = weight @ (y - slope * x) ** 2 / max(len(x) - len(total) - 1, 1)
    return float(slope), float(np.sqrt(variance / spread))


def _refusal(reason: Message) -> InputError:
    return InputError(Fault(reason, setting="growth"))
