"""A ceiling on value that knows of the limit on an opening: a Lagrangian relaxation of its covers.

Each cover has a price, charged to each of its stands that is open, and refunded for all but one. Any prices
give a true ceiling. They are moved by subgradient steps, and kept from one plan to the next.
"""

import numpy as np
from scipy import sparse

from solver.common.arrays import Floats, Ints
from solver.models.estate.core.estate import Estate
from solver.models.estate.core.graph import BY_CHANCE, START
from solver.models.estate.core.recursion import respond_all, workspace_for
from solver.models.estate.divided.programme import Programme
from solver.models.estate.spatial.covers import Cover, covers_in
from solver.plans.operations import PLANTING

# Past this many stands the steps would take longer than the search.
_MOST_STANDS = 500
# For the first plan and for each later one. New covers are sought once in so many.
_FIRST_STEPS = 150
_LATER_STEPS = 30
_STEPS_TO_SEEK_COVERS = 5
# Of the step that would close the gap if the ceiling were linear, and what a failed step leaves of that.
_STEP = 0.5
_SHRINK = 0.93


def _opens_twice(estate: Estate, closes: Ints) -> bool:
    """Whether a crop that is started in some period can be clearcut before the period that `closes` gives."""
    graph = estate.graph
    starts = np.flatnonzero((graph.action == START) | (graph.action == PLANTING))
    block = np.searchsorted(graph.first[:, -1], starts, side="right")
    # The first period in which each can be started stands for the later ones.
    period = (graph.first[block] <= starts[:, None]).sum(axis=1) - 1
    window = np.append(closes - np.arange(len(closes)), 0)
    longest = np.maximum.accumulate(window[::-1])[::-1]
    left = np.where(graph.is_dated[starts], window[period], longest[period])
    state = graph.next[starts]
    while len(state := state[left > 0]):
        left = left[left > 0]
        count = graph.earlier[state] + 1
        arcs = np.repeat(state + np.cumsum(count) - count, count) - np.arange(count.sum())
        is_chosen = graph.leads[arcs] != BY_CHANCE
        if graph.opens[arcs].any():
            return True
        onward = np.c_[graph.next[arcs], np.repeat(left, count) - graph.periods[arcs]]
        state, left = np.unique(onward[is_chosen], axis=0).T
    return False


class CoverBound:
    def __init__(self, programme: Programme) -> None:
        assert programme.opening_rules
        self._programme = programme
        self._rules = programme.opening_rules
        self._work = workspace_for(programme.estate.graph, programme.estate.stands, with_charges=True)
        self._prices: dict[Cover, float] = {}

    @staticmethod
    def applies_to(programme: Programme) -> bool:
        """A stand that could be clearcut twice while open would be charged twice."""
        rules = programme.opening_rules
        if rules is None or not (rules.apart or rules.most < np.inf) or programme.size > _MOST_STANDS:
            return False
        return not _opens_twice(programme.estate, rules.closes)

    def _matrix(self, covers: list[Cover]) -> sparse.csr_array:
        """From each stand's clearcuts, flat by period, to how many of each cover's stands are open."""
        rules = self._rules
        stands = len(self._rules.area)
        entries = [
            (row, period * stands + stand)
            for row, cover in enumerate(covers)
            for period in range(rules.opened[cover.period], cover.period + 1)
            for stand in cover.stands
        ]
        places = np.array(entries, np.intp).reshape(-1, 2).T
        return sparse.csr_array((np.ones(len(entries)), tuple(places)), (len(covers), rules.periods * stands))

    def ceiling(self, shadow_prices: Floats, levels: Floats, value: float) -> float:
        """For plans that reach `levels`, of which one is worth `value`. Idle rows must have no price."""
        programme = self._programme
        rules = self._rules
        rows = self._programme.rows
        estate = programme.estate
        prices = programme.prices(shadow_prices)
        priced = shadow_prices != 0
        spare = shadow_prices[priced] @ (rows.offset - levels[rows.requirement])[priced]
        path = np.empty((programme.size, rules.periods), np.int32)
        covers = list(self._prices)
        price = np.array(list(self._prices.values()))
        matrix = self._matrix(covers)
        allowed = np.array([len(one.stands) - 1.0 for one in covers])
        best = np.inf
        step = _STEP
        direction = np.zeros(len(covers))
        for number in range(_LATER_STEPS if covers else _FIRST_STEPS):
            costs = (matrix.T @ price).reshape(rules.periods, -1).T[programme.places].copy()
            bound = respond_all(estate.graph, estate.stands, self._work, prices, programme.order, costs, path)
            bound += spare + price @ allowed
            if bound < best:
                best = bound
                self._prices = {one: own for one, own in zip(covers, price, strict=True) if own}
            else:
                step *= _SHRINK
            stand, period = np.nonzero(path & 1)
            felled = rules.felled(programme.places[stand], period)
            if number % _STEPS_TO_SEEK_COVERS == 0:
                new = sorted(set(covers_in(rules, rules.recent(felled))) - set(covers))
                covers = covers + new
                matrix = sparse.vstack([matrix, self._matrix(new)], format="csr")
                price, direction = (np.pad(one, (0, len(new))) for one in (price, direction))
                allowed = np.r_[allowed, [len(one.stands) - 1.0 for one in new]]
            direction = 0.5 * direction + matrix @ felled.ravel() - allowed
            direction[(price == 0) & (direction < 0)] = 0
            if not direction.any() or best <= value:
                break
            price = np.maximum(price + step * (bound - value) / (direction @ direction) * direction, 0)
        return float(best + 1e-9 * abs(best))
