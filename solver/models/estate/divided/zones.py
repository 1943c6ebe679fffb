"""Zones that have the same prices as one, so that their stands share the work of the recursion."""

from functools import cache

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.models.estate.core.graph import Stands


@cache
def _hash_weights(count: int) -> Floats:
    return np.random.default_rng(0).uniform(1, 2, count)


def first_alike(figures: np.ndarray) -> Ints:
    """For each row of `figures`, the first that is equal to it."""
    key = (figures * _hash_weights(figures.shape[1])).sum(axis=1)
    _, first, number = np.unique(key, return_index=True, return_inverse=True)
    alike = first[number]
    return np.where((figures == figures[alike]).all(axis=1), alike, np.arange(len(alike)))


class ZoneMerger:
    """What is needed to move some `stands` into other zones quickly."""

    def __init__(self, stands: Stands) -> None:
        self._stands = stands
        self._classes, one, self._class = np.unique(
            stands.price_class, return_index=True, return_inverse=True
        )
        self._class_zone = stands.zone[one]
        # Classes with the same number here differ only in their zones.
        kinds = np.c_[stands.shared_block[one], stands.rates[one]]
        self._class_kind = np.unique(kinds, axis=0, return_inverse=True)[1]
        kind = self._class_kind[self._class]
        order = np.lexsort((stands.area, stands.scale, kind, stands.own_block, stands.shared_block))
        self._rank = np.argsort(order)

    def merged(self, zone_of: Ints) -> Stands:
        """With each zone's stands in the one that it has in `zone_of`, and like classes there as one."""
        key = self._class_kind * len(zone_of) + zone_of[self._class_zone]
        _, first, number = np.unique(key, return_index=True, return_inverse=True)
        price_class = self._classes[first[number]][self._class].astype(self._stands.price_class.dtype)
        zone = zone_of[self._stands.zone].astype(self._stands.zone.dtype)
        return self._stands._replace(zone=zone, price_class=price_class)

    def order(self, merged: Stands, some: Ints) -> Ints:
        """The places in `some` stands that put like ones together, as `Programme.order` does."""
        return np.argsort(merged.zone[some] * len(self._rank) + self._rank[some], kind="stable")
