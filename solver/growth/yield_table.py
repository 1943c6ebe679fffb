"""Growth from a table of volume by age for each curve."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

from solver.common.arrays import Floats, numeric_column
from solver.common.errors import Fault, InputError
from solver.common.messages import Message, listed
from solver.growth.protocol import Curve, Growth, measured_ages, stand_notices

# Until its curve reaches this share of its peak, a stand is too young for its measured volume to show its
# site.
YOUNG_SHARE = 0.2


@dataclass(frozen=True, eq=False)
class YieldTable:
    """`points` has the columns curve, age and volume.

    Each curve is interpolated by PCHIP, passes through (0, 0) unless it has an age 0, and stays level after
    its last age.
    """

    points: pd.DataFrame

    def standing(self, stands: pd.DataFrame) -> Curve:
        curve, scale = self._curve(stands["curve"]), np.nan_to_num(self.scale(stands), nan=1.0)
        return lambda age: scale * curve(age)

    def regrowth(self, stands: pd.DataFrame) -> Curve:
        return self._curve(regrowth_keys(stands))

    def growth(self, stands: pd.DataFrame) -> Growth:
        """The curves of `stands`, and the ages at which they turn and end."""
        last_age = self.points.groupby("curve")["age"].max()
        next_keys = regrowth_keys(stands)
        own_regrowth = next_keys[next_keys != stands["curve"]]
        known = listed(last_age.index)
        faults = [
            Fault(
                Message("growth.table.unknown-curve", curve=key, curves=known)
                if key
                else Message("growth.table.empty-curve", curves=known),
                "",
                row,
                column,
            )
            for column, keys in (("curve", stands["curve"]), ("regrowth_curve", own_regrowth))
            for row, key in zip(keys.index, keys.where(~keys.isin(last_age.index)), strict=True)
            if isinstance(key, str)
        ]
        if faults:
            raise InputError(*faults)
        used = self._knots(pd.concat([stands["curve"], next_keys]))
        return Growth(
            self.standing(stands),
            self.regrowth(stands),
            (Message("growth.table.provenance"),),
            sources=("yield-table",),
            longest_rotation=float(last_age[next_keys].max()),
            turning_ages=np.unique(np.concatenate([_turning_ages(*knots) for knots in used.values()])),
            standing_known_to=last_age[stands["curve"]].to_numpy(dtype=float),
            regrowth_known_to=last_age[next_keys].to_numpy(dtype=float),
            kind="table",
            notices=self._notices(stands),
        )

    def scale(self, stands: pd.DataFrame) -> Floats:
        """Measured volume over the table's, or NaN for a stand that is young or has no volume above zero."""
        measured, table = (
            numeric_column(stands, "volume"),
            self._curve(stands["curve"])(measured_ages(stands)),
        )
        peak = self.points.groupby("curve")["volume"].max()[stands["curve"]].to_numpy(dtype=float)
        telling = (measured > 0) & (table > 0) & (table >= YOUNG_SHARE * peak)
        return np.divide(measured, table, out=np.full(len(stands), np.nan), where=telling)

    def _notices(self, stands: pd.DataFrame) -> tuple[Message, ...]:
        scale, given = self.scale(stands), numeric_column(stands, "volume") >= 0
        names = stands["stand"]
        return stand_notices(
            Message("growth.table.scaled", stands=listed(names[scale > 0])),
            Message("growth.table.far-from-table", stands=listed(names[(scale > 2) | (scale < 0.5)])),
            Message(
                "growth.table.volume-unused",
                share=YOUNG_SHARE,
                stands=listed(names[given & np.isnan(scale)]),
            ),
        )

    def _knots(self, keys: pd.Series) -> dict[str, tuple[Floats, Floats]]:
        knots = {}
        for key, rows in self.points[self.points["curve"].isin(keys)].sort_values("age").groupby("curve"):
            age, volume = rows["age"].to_numpy(dtype=float), rows["volume"].to_numpy(dtype=float)
            knots[str(key)] = _from_origin(age, volume)
        return knots

    def _curve(self, keys: pd.Series) -> Curve:
        # The curves lie end to end on one axis, so that one look-up serves all stands.
        knots = self._knots(keys)
        which = pd.Index(knots).get_indexer(pd.Index(keys))
        last_ages = np.array([age[-1] for age, _ in knots.values()])
        offsets = np.cumsum(last_ages + 1) - (last_ages + 1)
        starts = np.concatenate([age[:-1] for age, _ in knots.values()])
        shifted = starts + np.repeat(offsets, [len(age) - 1 for age, _ in knots.values()])
        cubic = np.concatenate([PchipInterpolator(*points).c for points in knots.values()], axis=1)
        last_age, offset = last_ages[which], offsets[which]

        def curve(age: Floats) -> Floats:
            age = np.clip(age, 0, last_age)
            piece = np.searchsorted(shifted, age + offset, side="right") - 1
            step = age - starts[piece]
            volume = ((cubic[0, piece] * step + cubic[1, piece]) * step + cubic[2, piece]) * step
            return np.maximum(volume + cubic[3, piece], 0)

        return curve


def _from_origin(age: Floats, values: Floats) -> tuple[Floats, Floats]:
    return (age, values) if age[0] == 0 else (np.r_[0.0, age], np.r_[0.0, values])


def interpolated(age: Floats, values: Floats) -> Curve:
    """PCHIP through (0, 0), and level after the last age."""
    curve = PchipInterpolator(*_from_origin(age, values))
    return lambda ages: np.maximum(curve(np.clip(ages, 0, age[-1])), 0)


def regrowth_keys(stands: pd.DataFrame) -> pd.Series:
    """The curve of the crop that each stand is replanted with."""
    if "regrowth_curve" not in stands:
        return stands["curve"]
    return stands["regrowth_curve"].where(stands["regrowth_curve"] != "", stands["curve"])


def _turning_ages(age: Floats, volume: Floats) -> Floats:
    """Where a curve starts or stops rising or falling. PCHIP is monotone between those ages."""
    direction = np.sign(np.diff(volume, append=volume[-1]))
    return age[1:][direction[1:] != direction[:-1]]
