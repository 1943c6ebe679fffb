"""Sweeps that give each stand in turn a path that suits the rows and its neighbours. Compiled.

Each visit finds the stand's best path under the prices, its surroundings and some noise. It then draws
between that and the stand's recent paths, by their exact effect on the rows, as the annealing of whole stands
does. An opening that is too large costs a penalty, which rises at each stand and period while it lasts.
Money is in a typical stand's value, and each row in a typical operation's size.
"""

from typing import NamedTuple

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.compiling import compiled, inlined, without_allocation
from solver.models.estate.core.graph import OWN, StandGraph, Stands
from solver.models.estate.core.market import ROUTE_BIT
from solver.models.estate.core.pricing import add_terms
from solver.models.estate.core.recursion import Workspace, respond
from solver.models.estate.core.totals import AfterChance, add_pool, add_stands, chosen_arc
from solver.models.estate.spatial.memory import (
    BREACHES,
    LACKING,
    MERIT,
    NEAREST_VALUE,
    SHORT,
    Kept,
    Recent,
    Scratch,
    Search,
)
from solver.models.estate.spatial.neighbourhood import (
    ADDED,
    GROUPS,
    NO_LIMIT,
    SITES,
    TOTAL,
    Neighbours,
    look_about,
    mark_path,
    survey,
)
from solver.models.estate.whole.annealing import Targets, standing

_MOST_PENALTY = 1e4


class Weights(NamedTuple):
    """From a path's totals, flat, to its value and to what it adds to the rows that ask for something.

    rows: those in which each zone's stands count, filled up with any. A stand's sums have a place for each.
    first, place, amount: in zone z, total t adds `amount[e]` at `place[e]`, for e from `first[z, t]` to
        `first[z, t + 1]`.
    priced: the shadow price of each row that is in the prices.
    site_price: by period.
    sites_between: a plan is kept only if it has more sites than the first and fewer than the second.
    """

    cash: Floats
    rows: Ints
    first: Ints
    place: Ints
    amount: Floats
    money: float
    priced: Floats
    site_price: Floats
    sites_between: tuple[float, float]


class Sweep(NamedTuple):
    """`stiffness` and `pull` are as for `anneal`. A breach costs at least `least_penalty`.

    rise, fall: what a penalty is multiplied by after a sweep that leaves its breach, and after any other.
    """

    number: int
    stiffness: float
    pull: float
    temperature: float
    least_penalty: float
    rise: float
    fall: float


@without_allocation
def _measure(
    graph: StandGraph,
    stands: Stands,
    after: AfterChance,
    weights: Weights,
    one: Ints,
    scratch: Scratch,
    sums: Floats,
) -> float:
    """Set `sums` to what the scratch path of `one` stand adds to its zone's rows, and return its value."""
    totals = scratch.totals
    totals[:] = 0
    value = add_stands(graph, stands, one, scratch.whole, scratch.path, totals, after.pool)
    value += add_pool(graph, stands, after, one[0], totals)
    sums[:] = 0
    first = weights.first[stands.zone[one[0]]]
    for period in range(len(totals)):
        for output in range(totals.shape[1]):
            place = period * totals.shape[1] + output
            total = totals[period, output]
            if not total:
                continue
            value += total * weights.cash[place]
            for entry in range(first[place], first[place + 1]):
                sums[weights.place[entry]] += total * weights.amount[entry]
    return value / weights.money


@inlined
def _relief(wanted: float, amount: float) -> float:
    return max(wanted, 0.0) ** 2 - max(wanted - amount, 0.0) ** 2


@inlined
def _row_costs(
    graph: StandGraph,
    stands: Stands,
    weights: Weights,
    stand: int,
    path: Ints,
    want: Floats,
    stiffness: float,
    own_outputs: Floats,
    costs: Floats,
) -> None:
    """Add what the prices miss of each period's rows, for a clearcut like the path's last.

    `own_outputs` is scratch.
    """
    state = stands.start[stand]
    scale = felled_scale = stands.scale[stand]
    felled = felled_in = -1
    for period, code in enumerate(path):
        digits = (code & stands.market.arc_bits) >> 1
        while True:
            arc, digits = chosen_arc(graph, state, digits)
            if graph.opens[arc]:
                felled = arc
                felled_in = period
                felled_scale = scale
            scale = scale if graph.leads[arc] == OWN else 1.0
            state = graph.next[arc]
            if graph.periods[arc]:
                break
    outputs = len(stands.is_scaled)
    first = weights.first[stands.zone[stand]]
    rows = weights.rows[stands.zone[stand]]
    own_outputs[:] = 0
    if felled >= 0:
        size = stands.area[stand], felled_scale
        route = (path[felled_in] & ~stands.market.arc_bits) >> ROUTE_BIT
        amounts = graph.amounts[felled]
        for output in range(len(amounts)):
            own_outputs[output] = amounts[output] * size[0] * (size[1] if stands.is_scaled[output] else 1.0)
        add_terms(
            stands.market, amounts, stands.is_scaled, size, stands.rates[stand], route, felled_in, own_outputs
        )
    for output in range(outputs):
        each = own_outputs[output]
        for period in range(len(costs) if each else 0):
            place = period * outputs + output
            saved = 0.0
            entry = np.uintp(first[np.uintp(place)])
            while entry < np.uintp(first[np.uintp(place + 1)]):
                own = np.uintp(weights.place[entry])
                amount = each * weights.amount[entry]
                saved += 0.5 * stiffness * _relief(want[own], amount) - weights.priced[rows[own]] * amount
                entry += np.uintp(1)
            costs[period] -= saved


@inlined
def _remember(recent: Recent, stand: int, path: Ints, sweep: int) -> tuple[int, bool]:
    """The path's place among the stand's recent ones, and whether it is new there.

    A new one takes the place of the one that has been out of use for longest.
    """
    used = recent.used[stand]
    oldest = int(recent.chosen[stand] == 0)
    for place in range(len(used)):
        known = recent.path[stand, place]
        period = 0
        while period < len(path) and known[np.uintp(period)] == path[np.uintp(period)]:
            period += 1
        if period == len(path) and used[place] >= 0:
            used[place] = sweep
            return place, False
        oldest = place if place != recent.chosen[stand] and used[place] < used[oldest] else oldest
    for period in range(len(path)):
        recent.path[stand, oldest, period] = path[period]
    used[oldest] = sweep
    return oldest, True


@without_allocation
def _keep(kept: Kept, recent: Recent) -> None:
    for stand in kept.changed[: kept.changed[-1]]:
        kept.is_changed[stand] = 0
        for place in range(kept.path.shape[1]):
            kept.path[stand, place] = recent.path[stand, recent.chosen[stand], place]
    kept.changed[-1] = 0


@without_allocation
def _keep_if_best(
    targets: Targets, weights: Weights, search: Search, breaches: float, value: float, sites: float
) -> None:
    if not weights.sites_between[0] < sites < weights.sites_between[1]:
        return
    lowest = search.scratch.lowest
    figures = search.figures
    (lacking, merit) = standing(targets, search.slack, value, lowest)
    if (breaches, lacking, -merit) < (figures[BREACHES], figures[LACKING], -figures[MERIT]):
        figures[BREACHES] = breaches
        figures[LACKING] = lacking
        figures[MERIT] = merit
        _keep(search.best, search.recent)
    short = 0.0
    for low in lowest:
        short -= min(low, 0.0)
    if not breaches and not lacking and (short, -value) < (figures[SHORT], -figures[NEAREST_VALUE]):
        figures[SHORT] = short
        figures[NEAREST_VALUE] = value
        _keep(search.nearest, search.recent)


@compiled
def take_stock(
    near: Neighbours, weights: Weights, search: Search, sweep: Sweep
) -> tuple[float, float, float]:
    """The breaches, the value less the sites' price, and the sites. Moves the penalties, and sets `past`."""
    penalty = search.penalty
    over = search.over
    recent = search.recent
    breaches = 0.0
    value = 0.0
    sites = 0.0
    past = search.scratch.past
    if min(near.most, near.mean) < NO_LIMIT:
        over[:] = 0
        sizes, counts = survey(near, search.cuts, False, over)
        for period in range(len(past) if near.mean < NO_LIMIT else 0):
            past[period] = sizes[period] - near.mean * counts[period]
            breaches += past[period] > 0
            moved = search.mean_penalty[period] * (sweep.rise if past[period] > 0 else sweep.fall)
            search.mean_penalty[period] = max(min(moved, _MOST_PENALTY), sweep.least_penalty)
        for stand in near.place:
            for period in range(len(past)):
                moved = penalty[stand, period] * (sweep.rise if over[stand, period] else sweep.fall)
                penalty[stand, period] = max(min(moved, _MOST_PENALTY), sweep.least_penalty)
                breaches += over[stand, period]
    if weights.site_price[0] > 0:
        for period, count in enumerate(survey(near, search.cuts, True, over)[1]):
            value = value - count * weights.site_price[period]
            sites = sites + count
    for stand, place in enumerate(recent.chosen):
        value += recent.value[stand, place]
    return breaches, value, sites


@without_allocation
def run_sweep(
    graph: StandGraph,
    stands: Stands,
    after_chance: AfterChance,
    work: Workspace,
    prices: Floats,
    near: Neighbours,
    weights: Weights,
    targets: Targets,
    search: Search,
    sweep: Sweep,
    stock: tuple[float, float, float],
    visited: Ints,
    draws: Floats,
) -> None:
    """Visit some stands, after `take_stock`. `draws` are standard normal, and are used in a circle."""
    recent = search.recent
    cuts = search.cuts
    slack = search.slack
    periods = prices.shape[1]
    paths = recent.path
    sums = recent.sums
    used = recent.used
    stiffness = sweep.stiffness
    has_mean = near.mean < NO_LIMIT
    has_sites = weights.site_price[0] > 0
    want, _, about, costs, sought, past, path, _, _ = search.scratch
    (breaches, value, sites) = stock
    drawn = 0
    _keep_if_best(targets, weights, search, breaches, value, sites)
    for visit, stand in enumerate(visited):
        node = near.place[stand]
        before = recent.chosen[stand]
        rows = weights.rows[stands.zone[stand]]
        for place, row in enumerate(rows):
            slack[row] -= sums[stand, before, place]
            want[place] = search.multiplier[row] / stiffness - slack[row] - search.given_up[row]
        look_about(near, cuts, node, has_sites, about)
        costs[:] = 0
        for period in range(periods):
            cost = 0.0
            excess = about[TOTAL, period] - near.most
            if excess > 0:
                cost = search.penalty[node, period] * (1 + min(excess, 1.0))
            if has_mean:
                more = about[ADDED, period] - near.mean * (1 - about[GROUPS, period])
                past[period] -= more * (cuts.open[node, period] > 0)
                cost += search.mean_penalty[period] * (max(past[period] + more, 0.0) - max(past[period], 0.0))
            for felled in range(near.opened[period], period + 1 if cost else 0):
                costs[felled] += cost
            costs[period] += weights.site_price[period] * about[SITES, period]

        drawn = (drawn + periods + 1) % (len(draws) - periods - used.shape[1] - 1)
        spread = np.exp(draws[drawn + periods])
        for period in range(periods):
            sought[period] = costs[period] + spread * sweep.temperature * draws[drawn + period]
        _row_costs(
            graph,
            stands,
            weights,
            stand,
            paths[stand, before],
            want,
            stiffness,
            search.scratch.totals[0],
            sought,
        )
        for period in range(periods):
            sought[period] *= weights.money
        respond(graph, stands, work, prices, stand, sought, np.intp(-1), path)
        found, is_new = _remember(recent, stand, path, sweep.number)
        if is_new:
            one = visited[visit : visit + 1]
            value_found = _measure(
                graph, stands, after_chance, weights, one, search.scratch, sums[stand, found]
            )
            recent.value[stand, found] = value_found

        top = -1e300
        after = before
        for place in range(used.shape[1]):
            if used[stand, place] >= 0:
                relief = 0.0
                gain = recent.value[stand, place] + sweep.temperature * draws[drawn + periods + 1 + place]
                own_sums = sums[stand, place]
                own_path = paths[stand, place]
                for row in range(len(own_sums)):
                    relief += _relief(want[row], own_sums[row])
                for period in range(len(own_path)):
                    gain -= costs[period] * (own_path[period] & 1)
                if gain + 0.5 * stiffness * relief > top:
                    top = gain + 0.5 * stiffness * relief
                    after = place
        recent.chosen[stand] = after
        used[stand, after] = sweep.number
        for place, row in enumerate(rows):
            slack[row] += sums[stand, after, place]
        if after != before:
            mark_path(near, cuts, node, paths[stand, before], -1)
            mark_path(near, cuts, node, paths[stand, after], 1)
            value += recent.value[stand, after] - recent.value[stand, before]
            for kept in (search.best, search.nearest):
                if not kept.is_changed[stand]:
                    kept.is_changed[stand] = 1
                    kept.changed[kept.changed[-1]] = stand
                    kept.changed[-1] += 1
        for period in range(periods if after != before or has_mean else 0):
            moved = (paths[stand, after, period] & 1) - (paths[stand, before, period] & 1)
            value -= moved * weights.site_price[period] * about[SITES, period]
            sites += moved * about[SITES, period]
            if cuts.open[node, period]:
                breaches += about[TOTAL, period] > near.most
                past[period] += has_mean * (about[ADDED, period] - near.mean * (1 - about[GROUPS, period]))
        # Only a survey can tell that a breach has gone, or that the mean is kept.
        if after != before and not breaches and not has_mean:
            _keep_if_best(targets, weights, search, 0.0, value, sites)
    for row in range(len(slack)):
        lacking = -slack[row] - search.given_up[row]
        search.multiplier[row] = max(search.multiplier[row] + sweep.pull * stiffness * lacking, 0.0)
