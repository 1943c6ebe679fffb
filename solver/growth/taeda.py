"""Pinus taeda in the south-eastern US (Harrison and Borders 1996). The equations are imperial inside.

t is age [years], H dominant height [m], N trees [1/ha], G basal area [m²/ha], V volume over bark [m³/ha] and
S site index [m at 25 years]. Arrays broadcast to (…, stands). docs/reference/growth.md says what the
coefficients rest on. Inside, the units are ft, trees/acre, ft²/acre and ft³/acre.
"""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from solver.common.arrays import Floats
from solver.common.columns import ACRE, FOOT
from solver.common.messages import Message
from solver.growth.whole_stand import State, WholeStandModel

_SQUARE_FEET_AN_ACRE = FOOT**2 / ACRE
# Planting density counts as the trees at this age. Before it the 1/t terms run wild, so a younger crop's
# basal area and volume rise as a cube up to their values here.
_START_AGE = 5.0


class _PinusTaeda(WholeStandModel):
    provenance = Message("growth.provenance.pinus-taeda")
    reference_age = 25
    ages = (10, 35)
    default_price = 20
    youngest_measurement = _START_AGE
    basal_area_terms: ClassVar[tuple[float, ...]]

    def height(self, height: Floats, age: Floats | float, new_age: Floats | float) -> Floats:
        """H₂ = H₁·((1 − e^(−0.014452·t₂)) / (1 − e^(−0.014452·t₁)))^0.8216 [m]."""
        return height * (np.expm1(-0.014452 * new_age) / np.expm1(-0.014452 * age)) ** 0.8216

    def project(self, state: State, site_index: Floats, age: Floats) -> State:
        """The measured G grows in the same ratio as `_basal_area` does between the two states."""
        height = self.height(state.height, state.age, age)
        trees = self._survivors(state.trees, state.age, site_index, age)
        growth = self._basal_area(age, height, trees) / self._basal_area(state.age, state.height, state.trees)
        return State(age, height, trees, state.basal_area * growth)

    def new_stand(self, site_index: Floats, age: Floats) -> State:
        """H from S, N from the planting density at the starting age, and G from both."""
        height = self.height(site_index, self.reference_age, age)
        trees = self._survivors(self.planting_density, _START_AGE, site_index, age)
        return State(age, height, trees, self._basal_area(age, height, trees))

    def volume(self, state: State, site_index: Floats) -> Floats:
        """V [m³/ha], by the region's `_log_volume`."""
        age = np.maximum(state.age, _START_AGE)
        height = self.height(state.height, state.age, age)
        basal_area = state.basal_area * (age / state.age) ** 3
        logs = np.log(height / FOOT), np.log(state.trees * ACRE), np.log(basal_area / _SQUARE_FEET_AN_ACRE)
        return np.exp(self._log_volume(age, *logs)) * FOOT**3 / ACRE * (state.age / age) ** 3

    @abstractmethod
    def _log_volume(self, age: Floats, height: Floats, trees: Floats, basal_area: Floats) -> Floats:
        """ln V in ft³/acre, from the logarithms of the imperial state."""

    def _survivors(
        self, trees: Floats | float, age: Floats | float, site_index: Floats, new_age: Floats
    ) -> Floats:
        # The equation thins down to 100 trees an acre. A stand with fewer keeps them.
        above = np.maximum(trees * ACRE - 100, 1e-9)
        time = np.maximum(new_age, age) ** 1.97472 - age**1.97472
        left = (above**-0.745339 + 0.0003425**2 * site_index / FOOT * time) ** (-1 / 0.745339)
        return trees - (above - left) / ACRE

    def _basal_area(self, age: Floats, height: Floats, trees: Floats) -> Floats:
        """G [m²/ha], from ln G = b₀ + b₁/t + (b₂ + b₄/t)·ln N + (b₃ + b₅/t)·ln H in imperial units."""
        b, t = self.basal_area_terms, np.maximum(age, _START_AGE)
        log_height = np.log(self.height(height, age, t) / FOOT)
        log = b[0] + b[1] / t + (b[2] + b[4] / t) * np.log(trees * ACRE) + (b[3] + b[5] / t) * log_height
        return np.exp(log) * _SQUARE_FEET_AN_ACRE * (age / t) ** 3


class PinusTaedaPiedmont(_PinusTaeda):
    name = "pinus-taeda-piedmont"
    basal_area_terms = (-0.855557, -36.050347, 0.299071, 0.980246, 3.309212, 3.787258)

    def _log_volume(self, age: Floats, height: Floats, trees: Floats, basal_area: Floats) -> Floats:
        fading = -7.466863 * trees + 8.934524 * height + 3.553411 * basal_area
        return 0.268552 * height + 1.368844 * basal_area + fading / age


class PinusTaedaCoastalPlain(_PinusTaeda):
    name = "pinus-taeda-coastal-plain"
    basal_area_terms = (0, -42.689283, 0.367244, 0.659985, 2.012724, 7.703502)

    def _log_volume(self, age: Floats, height: Floats, trees: Floats, basal_area: Floats) -> Floats:
        fading = -5.139064 * trees + 6.744164 * basal_area
        return -1.520877 + 0.200680 * trees + 1.207586 * height + 0.703405 * basal_area + fading / age
