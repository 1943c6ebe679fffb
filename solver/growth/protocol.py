"""What the planner asks of a growth model."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, Protocol

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, numeric_column
from solver.common.messages import Message, listed

_MANY_STANDS = 20_000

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
    # One entry each for every model in use.
    provenance: tuple[Message, ...]
    sources: tuple[str, ...] = ("user-supplied",)
    default_price: Floats | float = 30.0
    longest_rotation: float = 200.0
    # Where a table peaks or dips. Every scan visits these ages, however close together they are.
    turning_ages: Floats = field(default_factory=lambda: np.empty(0))
    # For each stand, the oldest age that the data behind its two curves reach.
    standing_known_to: Floats | float = np.inf
    regrowth_known_to: Floats | float = np.inf
    regrowth_known_from: Floats | float = 0.0
    kind: Literal["model", "table", "fit", "described"] = "model"
    notices: tuple[Message, ...] = ()

    @property
    def growth_sources(self) -> tuple[str, ...]:
        """`sources`, under the name that a plan has for them."""
        return self.sources

    @property
    def source(self) -> str:
        return ", ".join(self.sources)

    def scan_points(self, wanted: int, stands: int) -> int:
        """The ages that a scan for a peak tries. A large forest gets fewer if its curves are smooth."""
        is_smooth = self.kind != "table" and "user-supplied" not in self.sources
        return wanted // 4 if is_smooth and stands > _MANY_STANDS else wanted

    def rotation_beyond(self, rotation: float, stands: pd.Series) -> Message:
        """The notice for `stands` whose replanted crop is outside the known ages at `rotation` years."""
        first, last = self._known_ages()
        return Message(
            f"growth.rotation-beyond.{self.kind}",
            rotation=rotation,
            stands=listed(stands),
            first=first,
            last=last,
        )

    def felled_beyond(self, stands: pd.Series) -> Message:
        """The notice for `stands` that some plan fells past the known ages."""
        first, last = self._known_ages()
        return Message(f"growth.felled-beyond.{self.kind}", stands=listed(stands), first=first, last=last)

    def _known_ages(self) -> tuple[float, float]:
        return float(np.min(self.regrowth_known_from)), float(np.max(self.regrowth_known_to))


def measured_ages(stands: pd.DataFrame) -> Floats:
    """The age [years] at which each stand's height, trees, basal area and volume were measured."""
    measured = numeric_column(stands, "measured_age")
    return np.where(np.isnan(measured), numeric_column(stands, "age"), measured)


def stand_notices(*notices: Message) -> tuple[Message, ...]:
    """Those of `notices` whose parameter `stands` names any."""
    return tuple(notice for notice in notices if notice.parameters["stands"])
