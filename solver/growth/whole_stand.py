"""What the built-in models share: they project dominant height, trees and basal area, then give volume."""

from abc import abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict

from solver.common.arrays import Flags, Floats, numeric_column
from solver.common.errors import Fault, InputError
from solver.common.messages import Message, listed
from solver.growth.protocol import Curve, Growth, measured_ages, stand_notices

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
    provenance: ClassVar[Message]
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
        age, height = measured_ages(stands), numeric_column(stands, "dominant_height")
        given = self._given_site_index(stands)
        usable = self._measured(stands) | (np.isnan(given) & (age > 0) & (height > 0))
        with np.errstate(all="ignore"):
            return np.where(usable, self.height(height, age, self.reference_age), given)

    def _given_site_index(self, stands: pd.DataFrame) -> Floats:
        """The site index column, moved along the model's height curve if it is for another base age."""
        given, base = numeric_column(stands, "site_index"), numeric_column(stands, "site_index_age")
        with np.errstate(all="ignore"):
            return np.where(self._other_base(stands), self.height(given, base, self.reference_age), given)

    def _other_base(self, stands: pd.DataFrame) -> Flags:
        base = numeric_column(stands, "site_index_age")
        return (base > 0) & (base != self.reference_age) & (numeric_column(stands, "site_index") > 0)

    def unsuited(self, stands: pd.DataFrame) -> Flags:
        """The stands that are older, or on a better or worse site, than any that the model was made from."""
        site, (low, high) = self.site_index(stands), self.site_indices or (0, np.inf)
        return (measured_ages(stands) > self.ages[1]) | (site < low) | (site > high)

    def regrowth(self, stands: pd.DataFrame) -> Curve:
        site = self.site_index(stands)
        return lambda age: self.volume(self.new_stand(site, np.maximum(age, _YOUNGEST)), site)

    def standing(self, stands: pd.DataFrame) -> Curve:
        site, measured = self.site_index(stands), self._measured(stands)
        state = State(
            measured_ages(stands)[measured],
            *(numeric_column(stands, column)[measured] for column in _MEASUREMENTS),
        )
        measured_site, other_site = site[measured], site[~measured]

        def curve(age: Floats) -> Floats:
            age = np.maximum(age, _YOUNGEST)
            if not len(other_site):
                return self.volume(self.project(state, site, age), site)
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
            raise InputError(
                *(
                    Fault(
                        Message("growth.model.cannot-grow", model=self.name, stand=name),
                        row=row,
                        column="site_index",
                    )
                    for row, name in zip(unknown.index, unknown, strict=True)
                )
            )
        return Growth(
            self.standing(stands),
            self.regrowth(stands),
            (Message("growth.model-provenance", model=self.name, provenance=self.provenance),),
            sources=(self.name,),
            default_price=self.default_price,
            longest_rotation=100.0,
            standing_known_to=self.ages[1],
            regrowth_known_to=self.ages[1],
            regrowth_known_from=self.ages[0],
            notices=self._notices(stands),
        )

    def _measured(self, stands: pd.DataFrame) -> Flags:
        given = np.logical_and.reduce([numeric_column(stands, column) > 0 for column in _MEASUREMENTS])
        return given & (measured_ages(stands) >= self.youngest_measurement)

    def _notices(self, stands: pd.DataFrame) -> tuple[Message, ...]:
        measured, site, age = self._measured(stands), self.site_index(stands), measured_ages(stands)
        any_measurement = np.logical_or.reduce(
            [numeric_column(stands, column) > 0 for column in _MEASUREMENTS]
        )
        names, (first, last), (low, high) = stands["stand"], self.ages, self.site_indices or (0, np.inf)
        outside_ages = measured & ((age < first) | (age > last))
        two_sites = np.abs(site - self._given_site_index(stands)) > 0.1 * site
        dense = np.zeros(len(stands), dtype=bool)
        if self.most_basal_area < np.inf:
            oldest = self.new_stand(site, np.full(len(site), float(last))).basal_area
            dense = np.fmax(oldest, numeric_column(stands, "basal_area")) > self.most_basal_area
        return stand_notices(
            Message(
                "growth.model.grown-as-new",
                model=self.name,
                stands=listed(names[any_measurement & ~measured]),
            ),
            Message(
                "growth.model.outside-ages",
                model=self.name,
                first=first,
                last=last,
                stands=listed(names[outside_ages]),
            ),
            Message(
                "growth.model.other-base-age",
                model=self.name,
                age=self.reference_age,
                stands=listed(names[self._other_base(stands)]),
            ),
            Message("growth.model.two-site-indices", stands=listed(names[two_sites])),
            Message(
                "growth.model.too-dense",
                model=self.name,
                most=self.most_basal_area,
                age=last,
                stands=listed(names[dense]),
            ),
            Message(
                "growth.model.outside-sites",
                model=self.name,
                low=low,
                high=high,
                stands=listed(names[(site < low) | (site > high)]),
            ),
        )
