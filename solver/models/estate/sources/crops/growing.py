"""A crop's state, whatever the grid of times: its rules, its curve, and its thinnings so far."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solver.common.arrays import Floats
from solver.inputs.carbon import CropCarbon
from solver.inputs.crop_rules import CropRules, Crops
from solver.inputs.estate_settings import Thinning
from solver.models.estate.core.grid import TOLERANCE
from solver.models.estate.sources.crops.yields import Yield, yield_of


class Gap(NamedTuple):
    """The m³/ha that a thinning `removed` at an `age`, each a column, and the share left after a year.

    One that `is_done` counts from today, even if it was done before that age.
    """

    removed: Floats
    age: Floats
    lasting: float
    is_done: bool


@dataclass(frozen=True, eq=False)
class Growing:
    """One crop in several stands, which are the rows of all ages [years] and volumes [m³/ha].

    curves: gives the yield of a curve in these stands.
    pending: the optional thinnings that it may still have, in order of age.
    gaps: by how much those that it has had keep it below its curve.
    """

    crop: CropRules
    crops: Crops
    curves: Callable[[str], Yield]
    pending: tuple[Thinning, ...]
    gaps: tuple[Gap, ...] = ()

    @property
    def curve(self) -> Yield:
        return self.curves(self.crop.curve)

    def on_curve(self, age: Floats, seen: Floats) -> Floats:
        """What would stand with no gap, once the listed thinnings up to the age `seen` have been taken."""
        return self.crop.yield_factor * self.curve.standing(age, seen)

    def less_gaps(self, on_curve: Floats, age: Floats) -> Floats:
        for gap in self.gaps:
            since = age - gap.age
            on_curve = on_curve - gap.removed * gap.lasting ** np.maximum(since, 0) * (
                gap.is_done | (since >= -TOLERANCE)
            )
        return np.maximum(on_curve, 0)

    def volume(self, age: Floats, seen: Floats) -> Floats:
        return self.less_gaps(self.on_curve(age, seen), age)

    def carbon_on_curve(
        self, factors: Mapping[str, CropCarbon], age: Floats, seen: Floats, on_curve: Floats
    ) -> Floats:
        """The t/ha of CO₂ in `on_curve`, which is that of the same ages. It is 0 with no factor."""
        factor = factors.get(self.crop.curve)
        if factor is None or factor.rows is None:
            return on_curve * (factor.per_m3 if factor else 0.0)
        return self.crop.yield_factor * yield_of(factor.rows).standing(age, seen)

    def thinned(self, thinning: Thinning, age: Floats, removed: Floats, is_done: bool = False) -> "Growing":
        """After a thinning. The pending ones that come before it are given up."""
        later = self.pending[self.pending.index(thinning) + 1 :] if thinning in self.pending else self.pending
        if not thinning.curve:
            gap = Gap(removed, age, 1 - thinning.recovery_percent / 100, is_done)
            return replace(self, pending=later, gaps=(*self.gaps, gap))
        crop = self.crops.thinned(self.crop, thinning.curve)
        return replace(self, crop=crop, pending=in_order((*later, *crop.thinnings)), gaps=())


def in_order(thinnings: tuple[Thinning, ...]) -> tuple[Thinning, ...]:
    return tuple(sorted(thinnings, key=lambda one: one.ages))


def in_proportion(carbon: Floats, volume: Floats, on_curve: Floats) -> Floats:
    """The carbon in `volume`, from that in what would stand `on_curve`."""
    return carbon * np.divide(volume, on_curve, out=np.ones(volume.shape), where=on_curve > 0)
