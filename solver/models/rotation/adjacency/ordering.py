"""Exchange moves for very even plans: annealing on the order of the stands, each felled in its own slot.

There one stand's move shifts the slots of all that it passes, which placing stands one at a time cannot see.
"""

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.models.rotation.adjacency.graph import Graph
from solver.models.rotation.evenness import flow_floor
from solver.models.rotation.search.tables import Tables

# Orders compared at each step of a chain, the present one included.
_TRIES_AT_ONCE = 24
# The first temperature as a share of the floor of D, and the last as a share of the first.
_FIRST_TEMPERATURE, _FINAL_COOLING = 0.25, 0.004
# Moving a stand off its slot costs as if it had at least this share of the median volume.
_LEAST_VOLUME_SHARE = 0.2
# At the start, this share of the range of value counts for at least as much as the floor of D.
_VALUE_RANGE_SHARE = 0.1
# Steps between updates of the chance that each stand is picked for a move.
_STEPS_PER_UPDATE = 2
# The chance that a move shifts the stands that it passes. Otherwise two stands swap.
_SHIFT_CHANCE = 0.5


def reordered(tables: Tables, graph: Graph, weight: float, plans: Floats, steps: int) -> Floats:
    """For each plan, the slots' midpoints in a better order under the weight λ_R. They may clash a little.

    `plans` and the result are (chains, stands) [years]. See docs/reference/rotation-method.md, "Green-up".
    """
    problem, random = tables.problem, np.random.default_rng(0)
    volume, count = tables.choices.regrowth, problem.size
    rate, floor = volume.sum() / problem.rotation, float(flow_floor(volume, problem.rotation))
    length = volume / rate
    stand_weight = np.maximum(volume, _LEAST_VOLUME_SHARE * np.median(tables.choices.nominal_volume))
    # Two stands that clash by d must move off their slots, which adds this times d² to D.
    pair_cost = (
        rate
        * stand_weight[graph.one]
        * stand_weight[graph.other]
        / (stand_weight[graph.one] + stand_weight[graph.other])
    )
    samples, places = tables.dense_value.shape[1], np.arange(count)
    incidence = np.zeros((len(graph.one), count))
    incidence[np.arange(len(graph.one)), graph.one] = incidence[np.arange(len(graph.one)), graph.other] = 1
    # Value counts for at least a little, so that it chooses among the orders that fit.
    value_range = np.ptp(tables.choices.value, axis=1).sum()
    value_weight = max(1 / weight, floor / (_VALUE_RANGE_SHARE * value_range + 1e-30))

    def slots(order: Ints) -> Floats:
        taken, time = length[order], np.empty(order.shape)
        np.put_along_axis(time, order, problem.start + np.cumsum(taken, axis=-1) - taken / 2, axis=-1)
        return time

    def costs(time: Floats) -> tuple[Floats, Floats, Floats]:
        """What clashes add to D by pair, what limits add to it by stand, and the plan's value."""
        inside = np.clip(time, tables.earliest, tables.latest)
        sample = np.rint((inside - problem.start) * ((samples - 1) / problem.rotation)).astype(np.intp)
        value = tables.dense_value.reshape(-1).take(sample + samples * places).sum(axis=-1)
        return (
            np.maximum(graph.shortfall(inside), 0) ** 2 * pair_cost,
            rate * stand_weight * (inside - time) ** 2,
            value,
        )

    order, chains = np.argsort(plans, axis=1, kind="stable"), np.arange(len(plans))
    best_order, best = order.copy(), np.full(len(plans), np.inf)
    pick_weight = np.ones(plans.shape)
    for step, cooling in enumerate(np.geomspace(1, _FINAL_COOLING, steps)):
        trials = _moves(order, np.take_along_axis(pick_weight, order, axis=1), random)
        clash_costs, limit_costs, value = costs(slots(trials))
        deviation = clash_costs.sum(axis=-1) + limit_costs.sum(axis=-1)
        # As it cools, the weight on value falls to the true one, 1/λ.
        energy = deviation - value * value_weight * max(cooling**0.5, 1 / (weight * value_weight))
        # The least after Gumbel noise is a draw from the Boltzmann distribution.
        noise = np.log(random.standard_exponential(energy.shape) + 1e-300)
        pick = (energy + _FIRST_TEMPERATURE * floor * cooling * noise).argmin(axis=1)
        order, cost = trials[chains, pick], (deviation - value / weight)[chains, pick]
        best_order[cost < best], best = order[cost < best], np.minimum(cost, best)
        if step % _STEPS_PER_UPDATE == 0:
            pick_weight = np.sqrt(clash_costs[chains, pick] @ incidence + limit_costs[chains, pick])
            pick_weight += pick_weight.mean(axis=1, keepdims=True) + 1e-30
    return np.clip(slots(best_order), tables.earliest, tables.latest)


def _moves(order: Ints, pick_weight: Floats, random: np.random.Generator) -> Ints:
    """For each order: itself, then copies with one stand, drawn by its `pick_weight`, swapped or shifted."""
    chains, count = order.shape
    share = np.cumsum(pick_weight, axis=1) / pick_weight.sum(axis=1, keepdims=True)
    source = np.minimum(
        (random.random((chains, _TRIES_AT_ONCE, 1)) > share[:, None]).sum(axis=2, keepdims=True), count - 1
    )
    # Log-uniform up to half the order, so that most moves are short.
    distance = np.ceil((count / 2) ** random.random(source.shape)).astype(np.intp) * random.choice(
        [-1, 1], source.shape
    )
    target = (source + distance) % count
    target[:, 0] = source[:, 0]
    place = np.arange(count)
    shifted = (
        place
        + ((place >= source) & (place < target))
        - ((place <= source) & (place > target)).astype(np.intp)
    )
    taken = np.where(
        random.random(source.shape) < _SHIFT_CHANCE, shifted, np.where(place == source, target, place)
    )
    return np.take_along_axis(order[:, None], np.where(place == target, source, taken), axis=2)
