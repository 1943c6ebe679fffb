"""Pinus radiata in Galicia (Castedo-Dorado, Diéguez-Aranda and Álvarez-González 2007).

t is age [years], H dominant height [m], N trees [1/ha], G basal area [m²/ha], V volume over bark [m³/ha] and
S site index [m at 20 years]. Arrays broadcast to (…, stands). docs/reference/growth.md says what the
coefficients rest on.
"""

import numpy as np

from solver.common.arrays import Floats
from solver.common.messages import Message
from solver.growth.whole_stand import State, WholeStandModel

# The initial basal area equation is applied at age 10, or later on sites where it gives less than this.
_START_AGE, _LEAST_START_BASAL_AREA = 10.0, 2.0


def galician_basal_area(site: Floats, age: Floats, p: float, q: float, c: float) -> Floats:
    """G = exp(X − (q/X − p)·t^−c) [m²/ha]: the form of both Galician pines. `site` is X, and not S."""
    return np.exp(site - (q / site - p) * age**-c)


def galician_site(basal_area: Floats, age: Floats, p: float, q: float, c: float) -> Floats:
    """The X that makes `galician_basal_area` pass through `basal_area` [m²/ha] at `age` [years]."""
    u = np.log(basal_area) - p * age**-c
    return (u + np.sqrt(u * u + 4 * q * age**-c)) / 2


class PinusRadiata(WholeStandModel):
    name = "pinus-radiata"
    provenance = Message("growth.provenance.pinus-radiata")
    reference_age = 20
    ages = (8, 45)
    default_price = 20

    def height(self, height: Floats, age: Floats | float, new_age: Floats | float) -> Floats:
        """H₂ = H₁·((1 − e^(−b·t₂)) / (1 − e^(−b·t₁)))^k [m], where the measurement sets k."""
        log_share = np.log(-np.expm1(-0.06738 * age))
        u = np.log(height) + 1.755 * log_share
        site = (u + np.sqrt(u * u - 4 * 12.44 * log_share)) / 2
        return height * (np.expm1(-0.06738 * new_age) / np.expm1(-0.06738 * age)) ** (12.44 / site - 1.755)

    def project(self, state: State, site_index: Floats, age: Floats) -> State:
        """N₂ = (N₁^−0.3161 + 1.053^(t₂−100) − 1.053^(t₁−100))^(−1/0.3161), and G by the Galician form."""
        # Past a few centuries no tree is left in any case, and the power would overflow.
        thinned = 1.053 ** (np.minimum(age, 1000) - 100) - 1.053 ** (np.minimum(state.age, 1000) - 100)
        trees = np.maximum(state.trees**-0.3161 + thinned, 1e-9) ** (-1 / 0.3161)
        form = (276.1, 1391, 0.9233)
        basal_area = galician_basal_area(galician_site(state.basal_area, state.age, *form), age, *form)
        return State(age, self.height(state.height, state.age, age), trees, basal_area)

    def new_stand(self, site_index: Floats, age: Floats) -> State:
        """G is linear in t, S and the planting density at one starting age, and is projected from there."""
        at_zero = -52.23 + 1.306 * site_index + 0.01008 * self.planting_density
        start = np.maximum(_START_AGE, (_LEAST_START_BASAL_AREA - at_zero) / 2.676)
        height = self.height(site_index, self.reference_age, start)
        trees = np.full_like(site_index, self.planting_density)
        return self.project(State(start, height, trees, at_zero + 2.676 * start), site_index, age)

    def volume(self, state: State, site_index: Floats) -> Floats:
        """V [m³/ha]: a power of G·H, whose exponent and factor change with age."""
        age, height, _, basal_area = state
        return (basal_area * height) ** (0.9987 - 0.002232 * age) * np.exp(-0.9635 + 0.01703 * age)
