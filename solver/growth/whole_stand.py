"""What the built-in models share: they project dominant height, trees and basal area, then give volume."""

from abc import abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict

from solver.common.arrays import Flags, Floats, numeric_column
from solver.common.errors import Fault, InputError
from solver.growth.protocol import Curve, Growth, stand_notices

# The equations divide by age. A crop this young has no volume to speak of.
_YOUNGEST = 0.05
_MEASUREMENTS = ("dominant_height", "trees", "basal_area")


class State(NamedTuple):
    """Age in years, dominant height in m, trees per ha and basal area in m²/ha."""

    age: Floats
    height: Floats
    trees: Floats
    basal_area: Floats


class WholeStandModel(BaseModel):
    """Fields are the parameters that a user may set. Class variables describe the model."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    name: ClassVar[str]
    label: ClassVar[str]
    provenance: ClassVar[str]
    reference_age: ClassVar[float]
    ages: ClassVar[tuple[float, float]]
    site_indices: ClassVar[tuple[float, float] | None] = None
    default_price: ClassVar[float]
    # A model without mortality is not to be trusted past this basal area.
    most_basal_area: ClassVar[float] = np.inf
    youngest_measurement: ClassVar[float] = _YOUNGEST

    planting_density: float = 1333

    @abstractmethod
    def height(self, height: Floats, age: Floats | float, new_age: Floats | float) -> Floats:
        """Dominant height at `new_age` of a stand that has `height` at `age`."""

    @abstractmethod
    def project(self, state: State, site_index: Floats, age: Floats) -> State:
        """The state at `age` of a measured stand."""

    @abstractmethod
    def new_stand(self, site_index: Floats, age: Floats) -> State:
        """The state at `age` of a stand planted at the planting density."""

    @abstractmethod
    def volume(self, state: State, site_index: Floats) -> Floats:
        """Volume over bark in m³/ha."""

    def site_index(self, stands: pd.DataFrame) -> Floats:
        """Dominant height projected to the reference age; the site index column where it is unmeasured."""
        age, height = numeric_column(stands, "age"), numeric_column(stands, "dominant_height")
        given = numeric_column(stands, "site_index")
        usable = self._measured(stands) | (np.isnan(given) & (age > 0) & (height > 0))
        with np.errstate(all="ignore"):
            return np.where(usable, self.height(height, age, self.reference_age), given)

    def regrowth(self, stands: pd.DataFrame) -> Curve:
        site = self.site_index(stands)
        return lambda age: self.volume(self.new_stand(site, np.maximum(age, _YOUNGEST)), site)

    def standing(self, stands: pd.DataFrame) -> Curve:
        site, measured = self.site_index(stands), self._measured(stands)
        state = State(*(numeric_column(stands, column)[measured] for column in ("age", *_MEASUREMENTS)))
        measured_site, other_site = site[measured], site[~measured]

        def curve(age: Floats) -> Floats:
            age = np.maximum(age, _YOUNGEST)
            volume = np.empty(age.shape)
            projected = self.project(state, measured_site, age[..., measured])
            volume[..., measured] = self.volume(projected, measured_site)
            volume[..., ~measured] = self.volume(self.new_stand(other_site, age[..., ~measured]), other_site)
            return volume

        return curve

    def growth(self, stands: pd.DataFrame) -> Growth:
        """The curves of `stands`, with notices about those that the model does not suit."""
        unknown = stands["stand"][~(self.site_index(stands) > 0)]
        if len(unknown):
            remedy = "Give its dominant height, trees and basal area at an age above zero, or its site index."
            raise InputError(
                *(
                    Fault(f"{self.name} cannot grow stand {name}. {remedy}", row=row, column="site_index")
                    for row, name in zip(unknown.index, unknown, strict=True)
                )
            )
        return Growth(
            self.standing(stands),
            self.regrowth(stands),
            f"{self.name}: {self.provenance}",
            source=self.name,
            default_price=self.default_price,
            longest_rotation=100.0,
            standing_known_to=self.ages[1],
            regrowth_known_to=self.ages[1],
            regrowth_known_from=self.ages[0],
            beyond_known="the growth model is extrapolated",
            notices=tuple(self._notices(stands)),
        )

    def _measured(self, stands: pd.DataFrame) -> Flags:
        given = np.logical_and.reduce([numeric_column(stands, column) > 0 for column in _MEASUREMENTS])
        return given & (numeric_column(stands, "age") >= self.youngest_measurement)

    def _notices(self, stands: pd.DataFrame) -> list[str]:
        measured, site, age = self._measured(stands), self.site_index(stands), numeric_column(stands, "age")
        any_measurement = np.logical_or.reduce(
            [numeric_column(stands, column) > 0 for column in _MEASUREMENTS]
        )
        first, last = self.ages
        doubts = {
            f"Grown as new {self.name}, being very young or lacking height, trees or basal area": (
                any_measurement & ~measured
            ),
            f"Measured outside the ages that {self.name} covers ({first:g} to {last:g} years)": (
                measured & ((age < first) | (age > last))
            ),
            "The measured height sets the site index, and differs by over 10% from the site index column": (
                np.abs(site - numeric_column(stands, "site_index")) > 0.1 * site
            ),
        }
        if self.most_basal_area < np.inf:
            crowded = self.new_stand(site, np.full(len(site), float(last))).basal_area > self.most_basal_area
            doubts[
                f"{self.name} has no mortality, and basal area passes {self.most_basal_area:g} m²/ha by age "
                f"{last:g}, so older volumes are too high"
            ] = crowded | (numeric_column(stands, "basal_area") > self.most_basal_area)
        if self.site_indices:
            low, high = self.site_indices
            doubts[f"Site index outside the range of {self.name} ({low:g} to {high:g} m)"] = (site < low) | (
                site > high
            )
        return stand_notices(stands, doubts)
