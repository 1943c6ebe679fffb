"""How steady a plan's harvest is, whether its promise can last, and the steady plan of a frontier."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from solver.common.messages import Message
from solver.plans.objectives import rounded_down

# What `steady_percent` is if it is left out. It is a starting point, and no standard.
USUAL_STEADY_PERCENT = 20.0
# Percent. A rule that no plan meets is loosened to a multiple of this.
_LOOSENING_STEP = 5
# Percent. A linear programme may leave a harvest this far past a ceiling that it keeps.
_ROUNDING = 1e-4


class Swing(NamedTuple):
    """The percents by which a harvest falls `below` its level and rises `above` it, at worst.

    The level is the long-run yield in a plan of supply, and each rotation's even flow in the rotation model.
    """

    below: float
    above: float

    @property
    def widest(self) -> float:
        return max(self.below, self.above, 0.0)


class MeanHarvests(NamedTuple):
    """The `lowest` and the `highest` m³ a year, as means over the runs of `years` that are judged."""

    lowest: float
    highest: float
    years: float


class Promise(NamedTuple):
    """The `supply` [m³ a year] that a plan delivers at least, of one `product` or of all timber.

    when: its years, and any runs of years over which it is a mean.
    lasting: the m³ a year of the same that the forest can yield for ever, if that is known.
    must_last: no more than that is promised, whatever the plan delivers.
    """

    supply: float
    product: str | Message | None
    when: Message
    lasting: float | None
    must_last: bool

    @property
    def can_last(self) -> bool:
        """Whether all of the supply can, by the figures as they are shown."""
        return self.lasting is None or rounded_down(self.supply) <= self.lasting

    @property
    def volume(self) -> float:
        """The m³ a year that are promised."""
        return min(self.supply, self.lasting) if self.must_last and self.lasting is not None else self.supply


class SteadyChoice(NamedTuple):
    """Plan `number` has a swing within `met` percent, where `asked` was the rule."""

    number: int
    asked: float
    met: float

    @property
    def is_steady(self) -> bool:
        return self.met <= self.asked


def steady_choice(swings: Sequence[Swing], can_last: Sequence[bool], percent: float) -> SteadyChoice:
    """Of plans that come most valuable first.

    A plan whose promise cannot last is passed over, unless that is so of all. If none of the rest stays
    within `percent`, the rule is loosened until one does: on one side alone, if that is enough.
    """
    widest = {
        number: swing.widest - _ROUNDING
        for number, (swing, lasts) in enumerate(zip(swings, can_last, strict=True), 1)
        if lasts or not any(can_last)
    }
    least = min(widest.values())
    met = percent if least <= percent else _LOOSENING_STEP * math.ceil(least / _LOOSENING_STEP)
    within = [number for number, own in widest.items() if own <= met]
    one_sided = [number for number in within if min(swings[number - 1]) - _ROUNDING <= percent]
    return SteadyChoice((one_sided or within)[0], percent, met)
