"""What the planner asks of a growth model."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, Floats
from solver.common.errors import named

Curve = Callable[[Floats], Floats]
"""Volume in m³/ha at the given ages in years. The last axis of both has one entry a stand."""


class GrowthModel(Protocol):
    """Two volume curves for each stand. `stands` has a row a stand, in the inventory's columns."""

    def standing(self, stands: pd.DataFrame) -> Curve:
        """V: the crop that stands there now, from its present age on."""

    def regrowth(self, stands: pd.DataFrame) -> Curve:
        """Vnew: the crop planted after felling, from age zero on."""


@dataclass(frozen=True, eq=False)
class Growth:
    """The curves of one forest's stands, with what is known of where they hold."""

    standing: Curve
    regrowth: Curve
    provenance: str
    source: str = "user-supplied"
    default_price: Floats | float = 30.0
    longest_rotation: float = 200.0
    # Where a table peaks or dips. Every scan visits these ages, however close together they are.
    turning_ages: Floats = field(default_factory=lambda: np.empty(0))
    # For each stand, the oldest age that the data behind its two curves reach, and what happens past it.
    standing_known_to: Floats | float = np.inf
    regrowth_known_to: Floats | float = np.inf
    regrowth_known_from: Floats | float = 0.0
    beyond_known: str = ""
    notices: tuple[str, ...] = ()


def stand_notices(stands: pd.DataFrame, findings: dict[str, Flags]) -> list[str]:
    """A notice for each finding that holds for any stand, naming those stands."""
    return [
        f"{text}: {named('stand', stands['stand'][which])}."
        for text, which in findings.items()
        if which.any()
    ]
