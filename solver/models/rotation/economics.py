"""Land value and rotations: Eqs. 1 to 6 of González-González et al. (2022), per hectare."""

import math
from dataclasses import dataclass

import numpy as np

from solver.common.arrays import Floats, best_point
from solver.common.threads import in_threads
from solver.growth.protocol import Growth

# LEV divides by (1+r)^t − 1, so the search starts at this many years even if the minimum age is zero.
SHORTEST_ROTATION = 0.5
# Ages scanned for peaks of land value, for each stand and for the whole forest.
_STAND_TRIAL_AGES, _FOREST_TRIAL_AGES = 120, 160
# Yield tables give several peaks, which a scan can rank wrongly. This many of the forest's are refined.
_PEAKS_REFINED = 3


@dataclass(frozen=True, eq=False)
class Economics:
    """The prices and costs of a forest. Its methods take arrays that broadcast to (…, stands).

    price: (stands,) stumpage p [money/m³].
    planting_cost: C [money/ha].
    annual_cost: c [money/ha a year].
    interest: the real rate r a year, as a fraction.
    """

    price: Floats
    planting_cost: float
    annual_cost: float
    interest: float

    def discount(self, years: Floats) -> Floats:
        """(1 + r)^−years: the present value of one unit of money that is due in `years`."""
        return np.exp(-math.log1p(self.interest) * years)

    def land_value(self, volume: Floats, rotation: Floats) -> Floats:
        """LEV [money/ha] of land that yields `volume` [m³/ha] every `rotation` years for ever (Eq. 1)."""
        discount = self.discount(rotation)
        one_rotation = self.price * volume * discount - self.planting_cost
        return one_rotation / (1 - discount) - self.annual_cost / self.interest

    def land_and_timber_value(self, volume: Floats, land_value: Floats, harvest_time: Floats) -> Floats:
        """LTV [money/ha] of one clearcut and the land that it frees, less annual costs (Eqs. 5 and 6).

        volume: felled [m³/ha]. land_value: LEV [money/ha]. harvest_time: years from the inventory.
        """
        upkeep = self.annual_cost / self.interest
        return (self.price * volume + land_value + upkeep) * self.discount(harvest_time) - upkeep


def _trial_ages(growth: Growth, shortest: float, count: int, stands: int) -> Floats:
    """From `shortest` up, with the ages at which a yield table turns."""
    longest, turning = max(growth.longest_rotation, shortest), growth.turning_ages
    inside = turning[(turning > shortest) & (turning < longest)]
    return np.union1d(np.geomspace(shortest, longest, growth.scan_points(count, stands)), inside)


def faustmann_rotations(economics: Economics, growth: Growth, shortest: float) -> tuple[Floats, Floats]:
    """Each stand's own best rotation (Eq. 3) of at least `shortest` years, and its LEV then [money/ha]."""
    ones = np.ones_like(economics.price)
    ages = _trial_ages(growth, shortest, _STAND_TRIAL_AGES, len(ones))
    return best_point(
        lambda age: economics.land_value(growth.regrowth(age), age),
        (age * ones for age in ages),
        ages[0] * ones,
        ages[-1] * ones,
    )


def forest_rotation(economics: Economics, growth: Growth, area: Floats, shortest: float) -> float:
    """R [years]: the one rotation, from `shortest` up, with the forest's greatest land value (Eq. 4)."""

    def at_age(age: Floats) -> float:
        # Sorted, so that the sum does not depend on the order of the inventory's rows.
        return np.sort(area * economics.land_value(growth.regrowth(np.full_like(area, age)), age)).sum()

    def total(ages: Floats) -> Floats:
        return np.array(list(in_threads(at_age, ages, len(area) * (len(ages) > 1))))

    ages = _trial_ages(growth, shortest, _FOREST_TRIAL_AGES, len(area))
    scanned = np.pad(total(ages), 1, constant_values=-np.inf)
    peaks = np.flatnonzero((scanned[1:-1] >= scanned[:-2]) & (scanned[1:-1] >= scanned[2:]))
    peaks = peaks[np.argsort(-scanned[peaks + 1], kind="stable")[:_PEAKS_REFINED]]
    low, high = ages[np.maximum(peaks - 1, 0)], ages[np.minimum(peaks + 1, len(ages) - 1)]
    rotations, values = best_point(total, [ages[peaks], high], low, high)
    return float(rotations[np.argmax(values)])
