"""Which stands are neighbours: from the forest's table of them, or from its map."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from solver.common.arrays import Ints, numeric_column
from solver.common.errors import Fault, InputError
from solver.common.messages import Message, listed
from solver.inputs.forest import Forest
from solver.inputs.shapes import Shapes, in_metres

# As shares of a typical stand's width. Boundaries digitised apart by less are shared; a shorter one is a
# corner.
_SNAP, _CORNER, _NEARLY = 1e-4, 1e-2, 1e-2


def has_neighbours(forest: Forest) -> bool:
    return forest.neighbours is not None or forest.shapes is not None


def neighbour_pairs(forest: Forest, corners: bool, distance: float | None = None) -> Ints:
    """Each two neighbours once, as positions in the inventory, shape (pairs, 2).

    They come from the forest's table, or else its map. With `corners`, meeting at a point counts. Stands
    within `distance` [m] of each other on the map are added.
    """
    if distance and forest.shapes is None:
        raise InputError(Fault(Message("inputs.neighbours.distance-needs-map"), setting="neighbour_distance"))
    if forest.neighbours is not None:
        ids = pd.Index(forest.stands["stand"])
        pairs = np.array(
            [ids.get_indexer(pd.Index(forest.neighbours[name])) for name in ("stand", "neighbour")]
        ).T
        pairs = np.sort(pairs[(pairs >= 0).all(axis=1)], axis=1)
    elif forest.shapes is None:
        raise InputError(Fault(Message("inputs.neighbours.unknown"), setting="green_up"))
    else:
        pairs = _touching(forest.shapes, corners)
    if distance and forest.shapes:
        pairs = np.r_[pairs, _near(in_metres(forest.shapes, numeric_column(forest.stands, "area")), distance)]
    return np.unique(pairs, axis=0)


def _typical_width(shapes: Shapes) -> float:
    import shapely

    areas = shapely.area(shapes.geometry)
    return float(np.sqrt(np.median(areas[areas > 0]))) if (areas > 0).any() else 0.0


def _near(geometry: np.ndarray, distance: float) -> Ints:
    import shapely

    pairs = shapely.STRtree(geometry).query(geometry, "dwithin", distance).T
    return np.unique(pairs[pairs[:, 0] < pairs[:, 1]], axis=0)


def _within(shapes: Shapes, share_of_width: float) -> Ints:
    return _near(shapes.geometry, share_of_width * _typical_width(shapes))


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


def neighbour_notices(forest: Forest, pairs: Ints) -> Iterator[Message]:
    """What the rule covers, since a neighbour that was missed breaks nothing that the search could see."""
    names = forest.stands["stand"].to_numpy()
    yield Message("inputs.neighbours.covered", pairs=len(pairs))
    alone = ~forest.reserved.to_numpy() & ~np.isin(np.arange(len(names)), pairs)
    if alone.any():
        yield Message("inputs.neighbours.none", stands=listed(names[alone]))
    if forest.neighbours is None and forest.shapes:
        touching, near = (
            {tuple(pair) for pair in _within(forest.shapes, share).tolist()} for share in (_SNAP, _NEARLY)
        )
        missed = [
            Message("inputs.neighbours.pair", one=names[one], other=names[other])
            for one, other in sorted(near - touching - set(map(tuple, pairs.tolist())))
        ]
        if missed:
            yield Message("inputs.neighbours.nearly", pairs=listed(missed))
