"""Exchange moves for very even plans: annealing on the order of the stands, each felled in its own slot.

There one stand's move shifts the slots of all that it passes, which placing stands one at a time cannot see.
"""

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.models.rotation.adjacency.graph import Graph
from solver.models.rotation.evenness import flow_floor
from solver.models.rotation.search.tables import Tables

_TRIES_AT_ONCE = 24


def reordered(tables: Tables, graph: Graph, weight: float, plans: Floats, steps: int) -> Floats:
    """For each plan, the slots of a better order under the weight λ on regulation.

    They may still clash a little.
    """
    problem, random = tables.problem, np.random.default_rng(0)
    volume, count = tables.choices.regrowth, problem.size
    rate, floor = volume.sum() / problem.rotation, float(flow_floor(volume, problem.rotation))
    length, stand_weight = volume / rate, np.maximum(volume, 0.2 * np.median(volume))
    # Two stands that clash by d must move off their slots, which adds this times d² to D.
    pair_cost = (
        rate
        * stand_weight[graph.one]
        * stand_weight[graph.other]
        / (stand_weight[graph.one] + stand_weight[graph.other])
    )
    samples, places = tables.fine_value.shape[1], np.arange(count)
    touches = np.zeros((len(graph.one), count))
    touches[np.arange(len(graph.one)), graph.one] = touches[np.arange(len(graph.one)), graph.other] = 1
    # Value counts for at least a little, so that it chooses among the orders that fit.
    worth = max(1 / weight, floor / (0.1 * np.ptp(tables.choices.value, axis=1).sum() + 1e-30))

    def slots(order: Ints) -> Floats:
        taken, time = length[order], np.empty(order.shape)
        np.put_along_axis(time, order, problem.start + np.cumsum(taken, axis=-1) - taken / 2, axis=-1)
        return time

    def costs(time: Floats) -> tuple[Floats, Floats, Floats]:
        inside = np.clip(time, tables.earliest, tables.latest)
        sample = np.rint((inside - problem.start) * ((samples - 1) / problem.rotation)).astype(np.intp)
        value = tables.fine_value.reshape(-1).take(sample + samples * places).sum(axis=-1)
        return (
            np.maximum(graph.shortfall(inside), 0) ** 2 * pair_cost,
            rate * stand_weight * (inside - time) ** 2,
            value,
        )

    order, chains = np.argsort(plans, axis=1, kind="stable"), np.arange(len(plans))
    best_order, best = order.copy(), np.full(len(plans), np.inf)
    blame = np.ones(plans.shape)
    for step, cooling in enumerate(np.geomspace(1, 0.004, steps)):
        trials = _moves(order, np.take_along_axis(blame, order, axis=1), random)
        clashes, strays, value = costs(slots(trials))
        deviation = clashes.sum(axis=-1) + strays.sum(axis=-1)
        guide = deviation - value * worth * max(cooling**0.5, 1 / (weight * worth))
        pick = (
            guide + 0.25 * floor * cooling * np.log(random.standard_exponential(guide.shape) + 1e-300)
        ).argmin(axis=1)
        order, cost = trials[chains, pick], (deviation - value / weight)[chains, pick]
        best_order[cost < best], best = order[cost < best], np.minimum(cost, best)
        if step % 2 == 0:
            blame = np.sqrt(clashes[chains, pick] @ touches + strays[chains, pick])
            blame += blame.mean(axis=1, keepdims=True) + 1e-30
    return np.clip(slots(best_order), tables.earliest, tables.latest)


def _moves(order: Ints, blame: Floats, random: np.random.Generator) -> Ints:
    """For each order: itself, then copies with one stand, likely one to blame, swapped or moved."""
    chains, count = order.shape
    share = np.cumsum(blame, axis=1) / blame.sum(axis=1, keepdims=True)
    source = np.minimum(
        (random.random((chains, _TRIES_AT_ONCE, 1)) > share[:, None]).sum(axis=2, keepdims=True), count - 1
    )
    reach = np.ceil((count / 2) ** random.random(source.shape)).astype(np.intp) * random.choice(
        [-1, 1], source.shape
    )
    target = (source + reach) % count
    target[:, 0] = source[:, 0]
    place = np.arange(count)
    shifted = (
        place
        + ((place >= source) & (place < target))
        - ((place <= source) & (place > target)).astype(np.intp)
    )
    taken = np.where(random.random(source.shape) < 0.5, shifted, np.where(place == source, target, place))
    return np.take_along_axis(order[:, None], np.where(place == target, source, taken), axis=2)
