"""The green-up rule: no stand is felled within a delay g of a neighbour's felling.

The plan repeats every R years, so two neighbours must keep g ≤ |y_i − y_j| ≤ R − g.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from solver.arrays import Flags, Floats, Ints
from solver.errors import Fault, InputError, listed, named
from solver.forest import Forest, Shapes
from solver.growth import numbers
from solver.settings import Settings

# Years: rounding, not a concession.
TOLERANCE = 1e-9
# As shares of a typical stand's width. Boundaries digitised apart by less are shared; a shorter one is a
# corner.
_SNAP, _CORNER, _NEARLY = 1e-4, 1e-2, 1e-2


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
    notices: tuple[str, ...]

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
    wait = np.nan_to_num(settings.green_up - numbers(forest.stands, "age"))[other]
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
        tuple(_notices(forest, pairs)),
    )


def _notices(forest: Forest, pairs: Ints) -> Iterator[str]:
    """What the rule covers, since a neighbour that was missed breaks nothing that the search could see."""
    names = forest.stands["stand"].to_numpy()
    yield f"Green-up covers {len(pairs):,} pair{'s' * (len(pairs) != 1)} of neighbours."
    alone = ~forest.reserved.to_numpy() & ~np.isin(np.arange(len(names)), pairs)
    if alone.any():
        yield f"No neighbour is known, so green-up does not hold, for {named('stand', names[alone])}."
    if forest.neighbours is None and forest.shapes:
        touching, near = (
            {tuple(pair) for pair in _within(forest.shapes, share).tolist()} for share in (_SNAP, _NEARLY)
        )
        missed = [f"{names[one]} with {names[other]}" for one, other in sorted(near - touching)]
        if missed:
            yield (
                f"These stands nearly touch on the map, and do not count as neighbours: {listed(missed)}. If"
                " they should, close the gaps or add a table of neighbours."
            )


def neighbour_pairs(forest: Forest, corners: bool) -> Ints:
    """Each two neighbours once, as positions in the inventory: from the forest's list, or else its map."""
    if forest.neighbours is not None:
        ids = pd.Index(forest.stands["stand"])
        pairs = np.array(
            [ids.get_indexer(pd.Index(forest.neighbours[name])) for name in ("stand", "neighbour")]
        ).T
        return np.unique(np.sort(pairs[(pairs >= 0).all(axis=1)], axis=1), axis=0)
    if forest.shapes is None:
        message = "Green-up needs to know which stands are neighbours. Add a map or a table of neighbours."
        raise InputError(Fault(message, setting="green_up"))
    return _touching(forest.shapes, corners)


def _typical_width(shapes: Shapes) -> float:
    import shapely

    areas = shapely.area(shapes.geometry)
    return float(np.sqrt(np.median(areas[areas > 0]))) if (areas > 0).any() else 0.0


def _within(shapes: Shapes, share_of_width: float) -> Ints:
    import shapely

    distance = share_of_width * _typical_width(shapes)
    pairs = shapely.STRtree(shapes.geometry).query(shapes.geometry, "dwithin", distance).T
    return np.unique(pairs[pairs[:, 0] < pairs[:, 1]], axis=0)


def _touching(shapes: Shapes, corners: bool) -> Ints:
    import shapely

    geometry, width, pairs = shapes.geometry, _typical_width(shapes), _within(shapes, _SNAP)
    if corners:
        return pairs
    one, other = geometry[pairs.T]
    contact = shapely.intersection(one, other)
    shared = shapely.length(contact) > 0
    # Where the vertices do not coincide, look for a stretch of boundary that runs alongside.
    near = shapely.intersection(
        shapely.boundary(one[~shared]), shapely.buffer(other[~shared], _SNAP * width, quad_segs=2)
    )
    shared[~shared] = shapely.length(near) > _CORNER * width
    return pairs[shared]
