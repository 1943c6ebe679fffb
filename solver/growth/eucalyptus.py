"""Eucalyptus globulus in planted stands: GLOBULUS 3.0 (Tomé, Oliveira and Soares 2006).

t is age [years], H dominant height [m], N trees [1/ha], G basal area [m²/ha], V volume over bark [m³/ha] and
S site index [m at 10 years]. Arrays broadcast to (…, stands). docs/reference/growth.md says what the
coefficients rest on.
"""

import numpy as np
from pydantic import Field

from solver.common.arrays import Floats
from solver.common.messages import Message
from solver.growth.whole_stand import State, WholeStandModel


class EucalyptusGlobulus(WholeStandModel):
    name = "eucalyptus-globulus"
    provenance = Message("growth.provenance.eucalyptus-globulus")
    reference_age = 10
    ages = (3, 25)
    site_indices = (12, 28)
    default_price = 30

    rain_days: float = Field(default=111.4, ge=0, le=366)
    altitude: float = Field(default=105, ge=-100, le=1500)

    def height(self, height: Floats, age: Floats | float, new_age: Floats | float) -> Floats:
        """H₂ = A·(H₁/A)^((t₁/t₂)^0.489) [m], where the asymptote A rises with the days of rain."""
        asymptote = 29.0669 + 0.2880 * self.rain_days
        return asymptote * (height / asymptote) ** ((age / new_age) ** 0.4890)

    def project(self, state: State, site_index: Floats, age: Floats) -> State:
        """G₂ = B·(G₁/B)^(t₁^n₁ / t₂^n₂), with the asymptote B and n = `_shape(N)`. N falls from age 3."""
        trees = self._survivors(state.trees, state.age, age)
        power = state.age ** self._shape(state.trees) / age ** self._shape(trees)
        basal_area = self._most_basal_area * (state.basal_area / self._most_basal_area) ** power
        return State(age, self.height(state.height, state.age, age), trees, basal_area)

    def new_stand(self, site_index: Floats, age: Floats) -> State:
        """G = B·exp(−k·t^−n), where k depends on S and the planting density."""
        trees = self._survivors(self.planting_density, 0, age)
        rate = 8.8294 - 0.1876 * site_index + 3.3759 * self._spacing(site_index)
        basal_area = self._most_basal_area * np.exp(-rate * age ** -self._shape(trees))
        return State(age, self.height(site_index, self.reference_age, age), trees, basal_area)

    def volume(self, state: State, site_index: Floats) -> Floats:
        """V [m³/ha]: wood plus bark, each a product of powers of t, H and G."""
        # Three logarithms cost less than six powers.
        age, height, basal_area = np.log(state.age), np.log(state.height), np.log(state.basal_area)
        spacing, altitude = self._spacing(site_index), self._altitude_term
        wood = 0.3504 + 0.0049 * altitude + 0.0908 * spacing
        bark = 0.1502 + 0.0014 * altitude + 0.1336 * spacing
        wood = wood * np.exp(-0.0511 * age + 0.9982 * height + 1.0151 * basal_area)
        return wood + bark * np.exp(-0.0548 * age + 0.7142 * height + 1.0513 * basal_area)

    @property
    def _altitude_term(self) -> float:
        return 1 / (1 - self.altitude / 2000)

    @property
    def _most_basal_area(self) -> float:
        return 80.1683 + 0.2354 * self.rain_days

    def _spacing(self, site_index: Floats) -> Floats:
        return 100 / (site_index * self.planting_density**0.5)

    def _shape(self, trees: Floats) -> Floats:
        return 0.4493 - 0.0441 * self._altitude_term + 0.0655 * trees / 1000

    def _survivors(self, trees: Floats | float, age: Floats | float, new_age: Floats) -> Floats:
        mortality = 0.0104 + 0.0023 * self.planting_density / 1000
        return trees * np.exp(-mortality * (np.maximum(new_age, 3) - np.maximum(age, 3)))
