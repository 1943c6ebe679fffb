"""Pinus pinaster in coastal and inland Galicia (Diéguez-Aranda et al. 2009).

t is age [years], H dominant height [m], N trees [1/ha], G basal area [m²/ha], V volume over bark [m³/ha] and
S site index [m at 20 years]. Arrays broadcast to (…, stands). docs/reference/growth.md says what the
coefficients rest on.
"""

from typing import ClassVar

import numpy as np

from solver.common.arrays import Floats
from solver.common.messages import Message
from solver.growth.radiata import galician_basal_area, galician_site
from solver.growth.whole_stand import State, WholeStandModel


class _PinusPinaster(WholeStandModel):
    provenance = Message("growth.provenance.pinus-pinaster")
    reference_age = 20
    ages = (8, 40)
    default_price = 20
    most_basal_area = 70
    # The report's indicator I.
    coast: ClassVar[int]

    def height(self, height: Floats, age: Floats | float, new_age: Floats | float) -> Floats:
        """H₂ = (α + X) / (1 − β·X·t₂^−1.486) [m], where the measurement sets X."""
        alpha, beta = 72.69 - 27.86 * self.coast, 2.993 + 5.084 * self.coast
        site = (height - alpha) / (1 + beta * height * age**-1.486)
        return (alpha + site) / (1 - beta * site * new_age**-1.486)

    def project(self, state: State, site_index: Floats, age: Floats) -> State:
        """G by `galician_basal_area`. N is constant, since the model has no mortality."""
        basal_area = galician_basal_area(
            galician_site(state.basal_area, state.age, *self._form), age, *self._form
        )
        return State(age, self.height(state.height, state.age, age), state.trees + 0 * age, basal_area)

    def new_stand(self, site_index: Floats, age: Floats) -> State:
        """G by `galician_basal_area`, with its X a power of S. N is the planting density."""
        basal_area = galician_basal_area(
            (4.363 - 0.1489 * self.coast) * site_index**0.07383, age, *self._form
        )
        height = self.height(site_index, self.reference_age, age)
        return State(age, height, self.planting_density + 0 * height, basal_area)

    def volume(self, state: State, site_index: Floats) -> Floats:
        """V [m³/ha]: a product of powers of the quadratic mean diameter [cm], H and N."""
        _, height, trees, basal_area = state
        diameter = 200 * np.sqrt(basal_area / (np.pi * trees))
        return (
            0.000548
            * diameter ** (1.430 - 0.07553 * self.coast)
            * height**1.220
            * trees ** (0.7681 + 0.02974 * self.coast)
        )

    @property
    def _form(self) -> tuple[float, float, float]:
        """p, q and c of `galician_basal_area`."""
        return 167.5, 999.1 - 50.34 * self.coast, 0.8936


class PinusPinasterCoast(_PinusPinaster):
    name = "pinus-pinaster-coast"
    coast = 1


class PinusPinasterInland(_PinusPinaster):
    name = "pinus-pinaster-inland"
    coast = 0
