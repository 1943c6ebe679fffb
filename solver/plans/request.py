"""What frontier to find, and by which method."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Literal

from solver.common.errors import InputError
from solver.common.messages import nearest
from solver.plans.objectives import OBJECTIVES, VALUE

METHODS = ("prices", "weighting", "nsga2")
MOST_PLANS = 1000
MOST_PERIODS = 250

Periods = int | Literal["years"] | None


@dataclass(frozen=True)
class Request:
    """The arguments of `solve`, checked."""

    objectives: Sequence[str] = ("value", "regulation")
    plans: int | None = None
    periods: Periods = None
    method: str = "prices"
    seed: int = 0

    def __post_init__(self) -> None:
        given = self.objectives.split(",") if isinstance(self.objectives, str) else self.objectives
        asked = {name.strip().lower().replace("_", "-") for name in given}
        known = [objective.name for objective in OBJECTIVES]
        object.__setattr__(self, "objectives", tuple(name for name in known if name in asked))
        faults = [
            f"'{name}' is not an objective. {nearest(name, known)}" for name in sorted(asked - set(known))
        ]
        if not faults and (VALUE not in self.axes or len(self.axes) < 2):
            faults.append("The objectives must be value with regulation, with even-flow, or with both.")
        if self.plans is not None and not _whole(self.plans, max(len(self.axes), 2), MOST_PLANS):
            faults.append(
                f"The number of plans must be from {max(len(self.axes), 2)} to {MOST_PLANS:,}, not"
                f" {self.plans}."
            )
        if self.periods not in (None, "years") and not _whole(self.periods, 1, MOST_PERIODS):
            faults.append(
                f"The number of periods must be from 1 to {MOST_PERIODS}, or 'years', not {self.periods}."
            )
        if self.method not in METHODS:
            faults.append(f"'{self.method}' is not a method. {nearest(self.method, METHODS)}")
        if self.method == "weighting" and self.periods:
            faults.append("The weighting method follows gradients, which periods lack. Use prices or nsga2.")
        if not _whole(self.seed, 0, 2**32 - 1):
            faults.append(f"The seed must be a whole number from 0 to {2**32 - 1}, not {self.seed}.")
        if faults:
            raise InputError(*faults)

    @property
    def axes(self) -> tuple[int, ...]:
        """Where the chosen objectives stand among the three scores."""
        return tuple(axis for axis, objective in enumerate(OBJECTIVES) if objective.name in self.objectives)

    @property
    def count(self) -> int:
        return self.plans or (60 if len(self.axes) == 2 else 200)


def _whole(number: object, least: int, most: int) -> bool:
    return isinstance(number, Integral) and least <= int(number) <= most
