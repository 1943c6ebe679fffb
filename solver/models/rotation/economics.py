"""Land value and rotations: Eqs. 1 to 6 of González-González et al. (2022), per hectare."""

import math
from dataclasses import dataclass

import numpy as np

from solver.common.arrays import Floats, best_point
from solver.growth import Curve

# LEV divides by (1+r)^t − 1, so a minimum age of zero cannot start the search.
SHORTEST_ROTATION = 0.5


@dataclass(frozen=True, eq=False)
class Economics:
    """Each stand's stumpage price per m³, the costs per hectare, and the real interest rate as a fraction."""

    price: Floats
    planting_cost: float
    annual_cost: float
    interest: float

    def discount(self, years: Floats) -> Floats:
        """What one unit of money, due in `years`, is worth today."""
        return np.exp(-math.log1p(self.interest) * years)

    def land_value(self, volume: Floats, rotation: Floats) -> Floats:
        """LEV (Eq. 1) of bare land that yields `volume` m³/ha every `rotation` years for ever."""
        discount = self.discount(rotation)
        one_rotation = self.price * volume * discount - self.planting_cost
        return one_rotation / (1 - discount) - self.annual_cost / self.interest

    def land_and_timber_value(self, volume: Floats, land_value: Floats, harvest_time: Floats) -> Floats:
        """LTV (Eqs. 5 and 6) of felling `volume` m³/ha at `harvest_time`, less the annual cost until then."""
        upkeep = self.annual_cost / self.interest
        return (self.price * volume + land_value + upkeep) * self.discount(harvest_time) - upkeep


def _trial_ages(shortest: float, longest: float, turning_ages: Floats, count: int) -> Floats:
    inside = turning_ages[(turning_ages > shortest) & (turning_ages < longest)]
    return np.union1d(np.geomspace(shortest, longest, count), inside)


def faustmann_rotations(
    economics: Economics, regrowth: Curve, shortest: float, longest: float, turning_ages: Floats
) -> tuple[Floats, Floats]:
    """Each stand's own best rotation (Eq. 3), and its land value per hectare at that rotation."""
    ones = np.ones_like(economics.price)
    return best_point(
        lambda age: economics.land_value(regrowth(age), age),
        (age * ones for age in _trial_ages(shortest, longest, turning_ages, 120)),
        shortest * ones,
        longest * ones,
    )


def forest_rotation(
    economics: Economics, regrowth: Curve, area: Floats, shortest: float, longest: float, turning_ages: Floats
) -> float:
    """R (Eq. 4): the one rotation that gives the whole forest its greatest land value."""

    def total(ages: Floats) -> Floats:
        each = (area * economics.land_value(regrowth(np.full_like(area, age)), age) for age in ages)
        # Sorted, so that the sum does not depend on the order of the inventory's rows.
        return np.array([np.sort(values).sum() for values in each])

    ages = _trial_ages(shortest, longest, turning_ages, 160)
    scanned = np.pad(total(ages), 1, constant_values=-np.inf)
    peaks = np.flatnonzero((scanned[1:-1] >= scanned[:-2]) & (scanned[1:-1] >= scanned[2:]))
    peaks = peaks[np.argsort(-scanned[peaks + 1], kind="stable")[:3]]
    low, high = ages[np.maximum(peaks - 1, 0)], ages[np.minimum(peaks + 1, len(ages) - 1)]
    rotations, values = best_point(total, [ages[peaks], high], low, high)
    return float(rotations[np.argmax(values)])
