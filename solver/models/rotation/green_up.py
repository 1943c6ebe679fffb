"""The green-up rule: no stand is felled within a delay g of a neighbour's felling.

The plan repeats every R years, so two neighbours must keep g ≤ |y_i − y_j| ≤ R − g.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.common.arrays import Flags, Floats, Ints, numeric_column
from solver.common.errors import Fault, InputError
from solver.common.frozen import Frozen
from solver.common.messages import Message
from solver.inputs.forest import Forest
from solver.inputs.neighbours import neighbour_notices, neighbour_pairs
from solver.inputs.settings import Settings

# Years: rounding, not a concession.
TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class GreenUp(Frozen):
    """`pairs` has a row for each two neighbours, as positions among the planned stands.

    A neighbour younger than the delay was felled too lately, even if it is reserved now: `not_before` is the
    time until each stand's youngest neighbour, which `youngest` names, is old enough.
    """

    delay: float
    pairs: Ints
    not_before: Floats
    youngest: NDArray[np.str_]
    notices: tuple[Message, ...] = ()

    def clashes(self, time: Floats, rotation: float) -> Flags:
        """Which pairs are felled too close together, shape (..., pairs), at `time` [years] (..., stands)."""
        apart = np.abs(time[..., self.pairs[:, 0]] - time[..., self.pairs[:, 1]])
        return np.minimum(apart, rotation - apart) < self.delay - TOLERANCE

    def check_waits(self, stands: pd.DataFrame, latest: Floats) -> None:
        stuck = np.flatnonzero(self.not_before > latest + TOLERANCE)
        if len(stuck):
            raise GreenUpUnmet(
                *(
                    Fault(
                        Message(
                            "rotation.held-by-neighbour",
                            delay=self.delay,
                            stand=stands["stand"].iloc[j],
                            latest=latest[j],
                            neighbour=self.youngest[j],
                            until=self.not_before[j],
                        ),
                        setting="green_up",
                    )
                    for j in stuck
                )
            )


class GreenUpUnmet(InputError):
    """No plan that keeps the green-up delay was found."""


def green_up_rule(forest: Forest, settings: Settings) -> GreenUp | None:
    if not settings.green_up:
        return None
    pairs = neighbour_pairs(forest, settings.corner_neighbours, settings.neighbour_distance)
    planned, count = ~forest.reserved.to_numpy(), len(forest.stands)
    stand, other = np.r_[pairs, pairs[:, ::-1]].T
    wait = np.nan_to_num(settings.green_up - numeric_column(forest.stands, "age"))[other]
    longest = pd.Series(wait).groupby(stand).idxmax().to_numpy(dtype=np.intp)
    not_before, youngest = np.zeros(count), np.zeros(count, dtype=int)
    not_before[stand[longest]], youngest[stand[longest]] = np.maximum(wait[longest], 0), other[longest]
    position = np.cumsum(planned) - 1
    names = forest.stands["stand"].to_numpy()
    return GreenUp(
        settings.green_up,
        position[pairs[planned[pairs].all(axis=1)]],
        not_before[planned],
        names[youngest[planned]].astype(str),
        tuple(neighbour_notices(forest, pairs)),
    )
