"""Seeded futures of fire and price.

Each draw is a hash of the seed, the future, the stand's id and the year. So every plan meets the same
futures, whatever its model, its periods or its other stands, and however the work is divided.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtri

from solver.common.arrays import Floats
from solver.inputs.risks import Risks

Keys = NDArray[np.uint64]
# Years in which half of a swing in price fades.
PRICE_HALF_LIFE = 5
_PRICE, _BAD_YEAR, _FIRE, _CHOICE = range(4)


def _mixed(keys: Keys) -> Keys:
    """SplitMix64's finaliser (Steele, Lea and Flood 2014)."""
    keys = (keys ^ (keys >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    keys = (keys ^ (keys >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return keys ^ (keys >> np.uint64(31))


def _uniform(keys: Keys, purpose: int, year: int) -> Floats:
    """Between 0 and 1, and never either."""
    offset = np.uint64((4 * year + purpose + 1) * 0x9E3779B97F4A7C15 % 2**64)
    return ((_mixed(keys + offset) >> np.uint64(12)).astype(np.int64) + 0.5) * 2.0**-52


@dataclass(frozen=True, eq=False)
class Futures:
    """Some of the futures, by their `numbers`, for the stands with these `ids`.

    Arrays have a row a future and a column a stand. Years count from 0, at the inventory.
    """

    risks: Risks
    numbers: range
    ids: Sequence[str]

    @cached_property
    def _own(self) -> Keys:
        return _mixed(np.array(self.numbers, np.uint64) + np.uint64(self.risks.seed << 32))

    @cached_property
    def _of_stands(self) -> Keys:
        return _mixed(
            self._own[:, None]
            ^ pd.util.hash_array(np.array(self.ids, dtype=object).astype(str).astype(object))
        )

    def prices(self, years: int) -> Floats:
        """What prices are multiplied by, a column a year. Each year's mean is 1, and the first is known."""
        lasting, swing = 0.5 ** (1 / PRICE_HALF_LIFE), self.risks.price_swing_percent / 100
        logarithm, variance = np.zeros((len(self.numbers), years)), np.zeros(years)
        for year in range(1, years):
            logarithm[:, year] = lasting * logarithm[:, year - 1] + swing * ndtri(
                _uniform(self._own, _PRICE, year)
            )
            variance[year] = lasting**2 * variance[year - 1] + swing**2
        return np.exp(logarithm - variance / 2)

    def fire_times(self, year: int, chance: Floats) -> Floats:
        """When each stand burns in `year`, or infinity. `chance` is the mean of good years and bad."""
        often = self.risks.bad_year_percent / 100
        if often:
            in_bad_year = np.minimum(chance * self.risks.bad_year_share / 100 / often, 1)
            is_bad = _uniform(self._own, _BAD_YEAR, year)[:, None] < often
            chance = np.where(is_bad, in_bad_year, (chance - often * in_bad_year) / (1 - often))
        draw = _uniform(self._of_stands, _FIRE, year)
        return year + np.divide(draw, chance, out=np.full(draw.shape, np.inf), where=draw < chance)

    def choices(self, number: int, where: tuple[NDArray[np.intp], ...]) -> Floats:
        """Draws for what a plan itself leaves to chance, at some entries of the arrays."""
        return _uniform(self._of_stands[where], _CHOICE, number)
