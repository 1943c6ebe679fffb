"""Growth along Schumacher's curve, V = A·exp(−b/t), whose mean growth peaks at age b."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field

from solver.common.arrays import Flags, Floats, numeric_column
from solver.common.messages import Message, listed
from solver.growth.protocol import Curve, Growth, measured_ages, stand_notices

# Below this share of the volume at the oldest known age, a ratio to the curve says little about the site.
_YOUNG_SHARE = 0.05
# No site is this many times as good or as poor as the typical one. The rest is the present crop's history.
FAR = 3.0
# From this error on, it is said beside every result.
_ROUGH = 0.15
# Years. Inventories write this for an age that nobody knows.
UNKNOWN_AGE = 999


class Description(BaseModel):
    """A crop as its owner knows it: `volume` [m³/ha] at a usual felling `age`, and when mean growth peaks."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    volume: float | None = Field(default=None, ge=1, le=5000)
    age: float | None = Field(default=None, ge=1, le=500)
    peak_age: float | None = Field(default=None, ge=1, le=500)

    @property
    def is_complete(self) -> bool:
        return bool(self.volume and self.age)

    @property
    def shape(self) -> float:
        """b [years]. Unless the owner says otherwise, crops are felled when their mean growth peaks."""
        return self.peak_age or self.age or np.nan

    def level(self, shape: float) -> float:
        """The A [m³/ha] that gives the described volume under this b."""
        return float((self.volume or np.nan) * np.exp(min(shape / (self.age or np.nan), 50)))


@dataclass(frozen=True, eq=False)
class SigmoidCurve:
    """One species' curve. `shape` is b, which its stands share, and `level` the typical stand's A.

    basis: where b comes from. "steadied" is a fit with a description, and "borrowed" the other species.
    error: misses over volumes, both summed. They are those of predicting a plot's next volume if
        `remeasured`, and otherwise of the stands around the typical curve. NaN if nothing is measured.
    measurements: stand, plot, age and volume, and whether each is an `outlier` that the fit left out.
    """

    species: str
    basis: Literal["fitted", "steadied", "borrowed", "described"]
    shape: float
    level: float
    error: float
    remeasured: bool
    measurements: pd.DataFrame
    description: Description | None = None

    @property
    def ages(self) -> tuple[float, float]:
        """The first and last age that the measurements or the description speak for."""
        known = list(self.measurements["age"][~self.measurements["outlier"]].agg(["min", "max"]).dropna())
        if self.description:
            known += [0.0, 1.5 * max(self.description.age or 0, self.shape)]
        return min(known), max(known)

    def typical(self, age: Floats) -> Floats:
        return self.level * np.exp(-self.shape / np.maximum(age, 1e-9))

    def standing(self, stands: pd.DataFrame) -> Curve:
        """Through each stand's latest volume: by a ratio, and what that cannot explain by a difference."""
        scale = np.minimum(self._scale(stands), FAR)
        rest = np.nan_to_num(_volumes(stands) - scale * self.typical(measured_ages(stands)))
        return lambda age: np.maximum(scale * self.typical(age) + rest, 0)

    def regrowth(self, stands: pd.DataFrame) -> Curve:
        scale = np.clip(self._scale(stands), 1 / FAR, FAR)
        return lambda age: scale * self.typical(age)

    def growth(self, stands: pd.DataFrame) -> Growth:
        (first, last), names = self.ages, stands["stand"]
        far = np.abs(np.log(self._scale(stands))) > np.log(FAR)
        left_out = names.isin(self.measurements["stand"][self.measurements["outlier"]]).to_numpy()
        is_described = self.basis == "described"
        return Growth(
            self.standing(stands),
            self.regrowth(stands),
            (self.provenance,),
            sources=("described" if is_described else "fitted",),
            longest_rotation=max(4 * last, 2 * self.shape),
            standing_known_to=last,
            regrowth_known_to=last,
            regrowth_known_from=first,
            kind="described" if is_described else "fit",
            notices=self._rough()
            + stand_notices(
                Message("growth.fit.left-out", stands=listed(names[left_out])),
                Message(
                    "growth.fit.on-typical-curve",
                    stands=listed(names[~self._telling(stands) & ~left_out & (not is_described)]),
                ),
                Message("growth.fit.far-from-typical", stands=listed(names[far & ~left_out])),
            ),
        )

    @property
    def provenance(self) -> Message:
        """Where the curve comes from, and its error."""
        ages, described = self.measurements["age"], self.description or Description()
        parts = [
            Message(
                f"growth.curve-from.{self.basis}",
                count=len(ages),
                first=ages.min(),
                last=ages.max(),
                volume=described.volume,
                age=described.age,
            ),
            Message("growth.fit.formula", level=self.level, shape=self.shape),
        ]
        if np.isfinite(self.error):
            code = "remeasured" if self.remeasured else "measured-once"
            parts.append(Message(f"growth.fit-error.{code}", error=self.error))
        text = Message("common.sentences", sentences=listed(parts))
        return (
            Message("growth.model-provenance", model=self.species, provenance=text) if self.species else text
        )

    def _rough(self) -> tuple[Message, ...]:
        said = Message("growth.fit-error.rough", error=self.error)
        return (said,) if self.error > _ROUGH else ()

    def _telling(self, stands: pd.DataFrame) -> Flags:
        grown = self.typical(measured_ages(stands)) / self.typical(np.array(self.ages[1]))
        return (grown >= _YOUNG_SHARE) & (_volumes(stands) > 0) & (measured_ages(stands) < UNKNOWN_AGE)

    def _scale(self, stands: pd.DataFrame) -> Floats:
        typical = self.typical(measured_ages(stands))
        return np.divide(_volumes(stands), typical, out=np.ones(len(stands)), where=self._telling(stands))


def _volumes(stands: pd.DataFrame) -> Floats:
    volume = numeric_column(stands, "volume")
    return np.where(volume > 0, volume, np.nan)
