"""Stands that may be divided into workable parts, as equal pieces that the search keeps whole."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import permutations

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.inputs.settings import Settings
from solver.models.estate.core.parts import Parts
from solver.models.estate.divided.programme import Programme, with_stands
from solver.models.estate.rows.requirements import ROUNDING

# More would only slow the search.
_MOST_PIECES = 40
# With no least part, a stand of just the size that may be divided has so many.
_USUAL_PIECES = 4
# A stand is not divided once more to gain less than this share of its value.
_LEAST_GAIN = 1e-3


def piece_counts(area: Floats, settings: Settings) -> Ints:
    """For stands of these areas [ha], under settings that do not let every stand be divided freely."""
    if settings.min_part:
        count = np.floor(area / settings.min_part + ROUNDING)
    else:
        count = np.ceil(_USUAL_PIECES * area / (settings.split_over or np.inf))
    return np.where(settings.may_divide(area), np.clip(count, 1, _MOST_PIECES), 1).astype(np.intp)


@dataclass(frozen=True, eq=False)
class Pieces:
    """The stands of `whole`, each cut into its `count` of pieces."""

    whole: Programme
    count: Ints

    @cached_property
    def are_stands(self) -> bool:
        """Whether no stand is cut."""
        return bool((self.count == 1).all())

    @cached_property
    def _stand(self) -> Ints:
        return np.repeat(np.arange(len(self.count)), self.count)

    @cached_property
    def programme(self) -> Programme:
        """With the pieces for its stands."""
        if self.are_stands:
            return self.whole
        estate = with_stands(self.whole.estate, self._stand, 1 / self.count[self._stand])
        return replace(self.whole, estate=estate)

    def cut(self, parts: Parts) -> Parts:
        """The same plan by pieces, of which as few as can be are divided."""
        if self.are_stands:
            return parts
        parts = parts.rows(np.argsort(parts.stand, kind="stable"))
        # Parts and pieces are laid along one line, on which a piece has a length of 1.
        ends = np.cumsum(parts.share * self.count[parts.stand]).round(6)
        edges = np.union1d(ends, np.arange(len(self._stand) + 1))
        middles = (edges[1:] + edges[:-1]) / 2
        kept = (np.diff(edges) > 1e-5) & (middles < min(ends[-1], len(self._stand)))
        piece = middles[kept].astype(np.intp)
        share = np.diff(edges)[kept]
        found = parts.rows(np.searchsorted(ends, middles[kept]))
        return replace(found, stand=piece, share=share / np.bincount(piece, share)[piece])

    def joined(self, pieces: Parts, levels: Floats, row_size: Floats) -> Parts:
        """A plan of whole pieces by stands. Parts stay apart only if `levels` or the value need that."""
        if self.are_stands:
            return pieces
        stand = self._stand[pieces.stand]
        parts = replace(pieces, stand=stand, share=1 / self.count[stand]).merged()
        rows = self.whole.rows
        reached = self.whole.totals(parts)[2] + rows.offset
        spare = reached - np.minimum(levels, rows.lowest(reached))[rows.requirement]
        share = parts.share.copy()
        divided = np.flatnonzero(np.bincount(parts.stand)[parts.stand] > 1)
        divided = divided[np.lexsort((share[divided], parts.stand[divided]))]
        for own in np.split(divided, np.flatnonzero(np.diff(parts.stand[divided])) + 1):
            values, sums = self.whole.each(parts.rows(own))
            for one, other in permutations(range(len(own)), 2):
                moved = share[own[one]] * (share[own[other]] > 0)
                after = spare + moved * (sums[other] - sums[one])
                loss = moved * (values[one] - values[other])
                if loss <= _LEAST_GAIN * abs(values[one]) and (after >= -1e-3 * ROUNDING * row_size).all():
                    share[own[[one, other]]] += -moved, moved
                    spare = after
        return replace(parts, share=share).rows(share > 0)
