"""The green-up rule: no stand is felled within a delay g of a neighbour's felling.

The plan repeats every R years, so two neighbours must keep g ≤ |y_i − y_j| ≤ R − g.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, Floats, Ints, numeric_column
from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.inputs.forest import Forest
from solver.inputs.neighbours import neighbour_notices, neighbour_pairs
from solver.inputs.settings import Settings

# Years: rounding, not a concession.
TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class GreenUp:
    """`pairs` has a row for each two neighbours, as positions among the planned stands.

    A neighbour younger than the delay was felled too lately, even if it is reserved now: `not_before` is the
    time until each stand's youngest neighbour, which `youngest` names, is old enough.
    """

    delay: float
    pairs: Ints
    not_before: Floats
    youngest: np.ndarray
    notices: tuple[Message, ...]

    def clashes(self, time: Floats, rotation: float) -> Flags:
        """Which pairs a plan fells too close together."""
        apart = np.abs(time[..., self.pairs[:, 0]] - time[..., self.pairs[:, 1]])
        return np.minimum(apart, rotation - apart) < self.delay - TOLERANCE

    def check_room(self, stands: pd.DataFrame, latest: Floats) -> None:
        stuck = np.flatnonzero(self.not_before > latest + TOLERANCE)
        if len(stuck):
            raise NoRoom(
                *(
                    Fault(
                        f"A green-up delay of {self.delay:g} years is impossible:"
                        f" stand {stands['stand'].iloc[j]}"
                        f" must be felled by year {latest[j]:.2f}, but its young neighbour {self.youngest[j]}"
                        f" holds it until year {self.not_before[j]:.2f}.",
                        setting="green_up",
                    )
                    for j in stuck
                )
            )


class NoRoom(InputError):
    """No plan that keeps the green-up delay was found."""


def green_up_rule(forest: Forest, settings: Settings) -> GreenUp | None:
    if not settings.green_up:
        return None
    pairs = neighbour_pairs(forest, settings.corner_neighbours)
    planned, count = ~forest.reserved.to_numpy(), len(forest.stands)
    stand, other = np.r_[pairs, pairs[:, ::-1]].T
    wait = np.nan_to_num(settings.green_up - numeric_column(forest.stands, "age"))[other]
    order = np.argsort(wait, kind="stable")
    not_before, youngest = np.zeros(count), np.zeros(count, dtype=int)
    not_before[stand[order]], youngest[stand[order]] = np.maximum(wait[order], 0), other[order]
    position = np.cumsum(planned) - 1
    names = forest.stands["stand"].to_numpy()
    return GreenUp(
        settings.green_up,
        position[pairs[planned[pairs].all(axis=1)]],
        not_before[planned],
        names[youngest[planned]],
        tuple(neighbour_notices(forest, pairs)),
    )
