"""From paths to a schedule, and from a schedule to the paths that carry it out in a graph."""

from dataclasses import replace

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, Ints
from solver.common.compiling import compiled
from solver.models.estate.core.estate import Estate
from solver.models.estate.core.graph import BY_CHANCE, GROW, OWN, START, StandGraph, Stands
from solver.models.estate.core.market import ROUTE_BIT, Market
from solver.models.estate.core.outputs import VOLUME
from solver.models.estate.core.parts import Parts
from solver.models.estate.core.schedule import LISTED, AfterFire, Schedule
from solver.models.estate.core.totals import chosen_arc
from solver.plans.actions import ACTION_TABLE

# Paths with more operations than this, on average, are followed a second time.
_USUAL_OPERATIONS = 8
# So many paths are followed side by side, so that the processor fetches their arcs from memory at once.
_ABREAST = 32


@compiled
def _listed(
    graph: StandGraph, state: Ints, started: Ints, is_own: bool, paths: Ints, found: Ints
) -> tuple[Ints, Ints, Ints]:
    """Each path's count of operations, its last state, and whether that is in its own block.

    While it has room, `found` gets a row an operation: period, arc, whether that is own, any start + 1, and
    the path. Those of one path are in order.
    """
    count = np.zeros(len(paths), np.intp)
    last = state.copy()
    ends_own = np.full(len(paths), np.intp(is_own))
    latest = np.full(len(paths), len(found))
    row = 0
    for first in range(0, len(paths), _ABREAST):
        for period in range(paths.shape[1]):
            for part in range(first, min(first + _ABREAST, len(paths))):
                digits = paths[part, period] >> 1
                while period >= started[part]:
                    arc, digits = chosen_arc(graph, last[part], digits)
                    if graph.action[arc] >= 0:
                        if row < len(found):
                            found[row, 0] = period
                            found[row, 1] = arc
                            found[row, 2] = ends_own[part]
                            found[row, 4] = part
                        latest[part] = row
                        count[part] += 1
                        row += 1
                    elif graph.action[arc] == START and latest[part] < len(found):
                        found[latest[part], 3] = arc + 1
                    ends_own[part] = graph.leads[arc] == OWN
                    last[part] = graph.next[arc]
                    if graph.periods[arc]:
                        break
    return count, last, ends_own


def _apart_from_routes(market: Market, parts: Parts) -> tuple[Parts, dict[str, np.ndarray]]:
    """With those that differ only in their routes as one, and the fields of a `Schedule` that have those."""
    if market.routes == 1:
        none = parts.rows(slice(0))
        return parts, {"route_part": none.stand, "route_share": none.share, "route": none.path}
    plain = replace(parts, path=parts.path & market.arc_bits)
    order, first = plain.alike()
    merged = replace(plain.rows(order[first]), share=np.add.reduceat(parts.share[order], first))
    largest_first = np.lexsort((-merged.share, merged.stand))
    merged = merged.rows(largest_first)
    part = np.repeat(np.argsort(largest_first), np.diff(np.r_[first, len(order)]))
    order = order[np.argsort(part, kind="stable")]
    part = np.sort(part)
    share = parts.share[order] / merged.share[part]
    return merged, {"route_part": part, "route_share": share, "route": parts.path[order] >> ROUTE_BIT}


def _listed_amounts(estate: Estate, arc: Ints, start: Ints) -> dict[str, Floats]:
    """The flows of operations with an `arc`, and any `start` of a crop after it, which is that arc + 1."""
    graph = estate.graph
    started = (start > 0)[:, None] * graph.amounts[start - 1]
    flows = [one.key for one in estate.outputs if not (one.is_stock or one.is_delivery)]
    amounts = dict(zip(flows, (graph.amounts[arc] + started).T, strict=False))
    kinds = np.array([action.cost_kind for action in ACTION_TABLE.values()])[graph.action[arc]]
    cost = estate.keys.index("cost")
    for kind in ("planting", "tending"):
        by_action = graph.amounts[arc, cost] * (kinds == kind) + started[:, cost] * (kind == "planting")
        amounts.setdefault(kind, by_action)
    return {key: amounts[key] for key in (*LISTED, *amounts)}


def _prescriptions(estate: Estate, parts: Parts) -> Ints:
    """As in `Schedule`. It is the first choice on each part's path."""
    if not len(estate.prescriptions):
        return estate.prescriptions
    last = estate.last_prescription[parts.stand]
    back = (parts.path[:, 0] >> 1) % (estate.graph.earlier[estate.stands.start[parts.stand]] + 1)
    return np.where(last >= 0, estate.prescriptions[last - back * (last >= 0)], -1)


def _first_arcs(estate: Estate, schedule: Schedule) -> Ints:
    """For each part, the arc that chooses its prescription, or −1. Raises ValueError if there is none."""
    arcs = np.full(len(schedule.stand), -1)
    if len(some := np.flatnonzero(schedule.prescription >= 0)):
        place = pd.Index(estate.prescriptions).get_indexer(pd.Index(schedule.prescription[some]))
        stand = schedule.stand[some]
        back = estate.last_prescription[stand] - place if (place >= 0).all() else -np.ones(1, np.intp)
        start = estate.stands.start[stand]
        if ((back < 0) | (back > estate.graph.earlier[start])).any():
            raise ValueError
        arcs[some] = start - back
    return arcs


def _schedule(
    estate: Estate,
    parts: Parts,
    routes: dict[str, np.ndarray],
    stand: Ints,
    state: Ints,
    started: Ints,
    is_own: bool,
) -> Schedule:
    """`stand` has one for each part, whose figures hold for it."""
    graph = estate.graph
    stands = estate.stands
    found = np.zeros((_USUAL_OPERATIONS * len(state), 5), np.intp)
    count, last, ends_own = _listed(graph, state, started, is_own, parts.path, found)
    if count.sum() > len(found):
        found = np.zeros((count.sum(), 5), np.intp)
        _listed(graph, state, started, is_own, parts.path, found)
    found = found[np.argsort(found[: count.sum(), 4], kind="stable")]
    kind, keys = pd.factorize(found[:, 1] * (len(graph.next) + 1) + found[:, 3])
    arc, start = np.divmod(keys, len(graph.next) + 1)
    is_scaled = np.zeros(len(keys), bool)
    is_scaled[kind] = found[:, 2]
    amounts = _listed_amounts(estate, arc, start)
    ending = np.where(ends_own, stands.own_ending[stand], stands.shared_ending[stand]) + graph.state[last]
    return Schedule(
        names=estate.names,
        stand=parts.stand.astype(np.int32),
        share=parts.share,
        scale=stands.scale[stand],
        started=started.astype(np.int16),
        first_crop=graph.crop[state],
        ending=stands.ending[ending],
        count=count.astype(np.int16),
        prescription=_prescriptions(estate, parts) if is_own else np.zeros(0, np.intp),
        period=found[:, 0].astype(np.int16),
        kind=kind.astype(np.int32),
        action=graph.action[arc],
        crop=graph.crop[arc],
        following=graph.following[np.where(start > 0, start - 1, arc)],
        percent=graph.percent[arc].astype(float).round(4),
        is_scaled=is_scaled,
        columns=tuple(amounts),
        amounts=np.column_stack(list(amounts.values())),
        **routes,
    )


def _classes(estate: Estate) -> tuple[Ints, Ints]:
    """For each entry: its price class, and a stand of that."""
    first_entry = estate.stands.first_entry
    number = np.repeat(np.arange(len(first_entry) - 1), np.diff(first_entry))
    return number, np.unique(estate.stands.price_class, return_index=True)[1][number]


def _entered(stands: Stands, entry: Ints, period: Ints) -> Ints:
    """The state of land that chance takes to an entry in a period."""
    return stands.entry_state[entry, np.minimum(period, stands.entry_state.shape[1] - 1)]


def schedule_of(estate: Estate, parts: Parts) -> tuple[Schedule, AfterFire | None]:
    """`parts` are in order of stand."""
    stands = estate.stands
    parts, routes = _apart_from_routes(estate.market, parts)
    schedule = _schedule(estate, parts, routes, parts.stand, stands.start[parts.stand], 0 * parts.stand, True)
    if not parts.after_chance:
        return schedule, None
    rule, routes = _apart_from_routes(estate.market, parts.after_chance)
    entry, period = np.divmod(rule.stand, estate.grid.count + 1)
    number, stand = _classes(estate)
    by_class = Parts(number[entry], rule.share, rule.path)
    burnt = _schedule(estate, by_class, routes, stand[entry], _entered(stands, entry, period), period, False)
    return schedule, AfterFire(stands.price_class.astype(np.int32), burnt)


@compiled
def _matched(graph: StandGraph, state: Ints, bounds: Ints, listed: Ints, volume: Floats, paths: Ints) -> bool:
    """Set each of `paths` to do what is listed for it, from its `state`. False if one cannot.

    bounds: a row a path, with its first period, and its first row of `listed` and the one past its last. Then
        the arc that it must start with, or −1.
    listed: a row an operation, with its period, its action and the crop that follows.
    volume: each operation's [m³/ha], which tells one thinning from another.
    """
    for part in range(len(paths)):
        at = state[part]
        row = bounds[part, 1]
        for period in range(bounds[part, 0], paths.shape[1]):
            radix = 2
            while True:
                is_due = row < bounds[part, 2] and listed[row, 0] == period
                chosen = -1
                least = 1e300
                for arc in range(at - graph.earlier[at], at + 1):
                    action = graph.action[arc]
                    if action == START:
                        fits = row > 0 and graph.following[arc] == listed[row - 1, 2]
                    else:
                        fits = is_due and action == listed[row, 1]
                        fits = fits and (graph.opens[arc] or graph.following[arc] == listed[row, 2])
                    miss = abs(graph.amounts[arc, VOLUME] - volume[row]) if fits and action >= 0 else 1e200
                    if (fits or action == GROW) and graph.leads[arc] != BY_CHANCE and miss < least:
                        chosen = arc
                        least = miss
                if at == state[part] and bounds[part, 3] >= 0:
                    chosen = bounds[part, 3]
                if chosen < 0:
                    return False
                row += graph.action[chosen] >= 0
                paths[part, period] = (paths[part, period] + radix * (at - chosen)) | graph.opens[chosen]
                radix *= graph.earlier[at] + 1
                at = graph.next[chosen]
                if graph.periods[chosen]:
                    break
        if row != bounds[part, 2]:
            return False
    return True


def _paths(estate: Estate, schedule: Schedule, parts: Ints, state: Ints) -> Ints:
    """Of some of the schedule's `parts`, each from a `state`."""
    following = pd.Index(estate.names).get_indexer(pd.Index(schedule.names))[schedule.following]
    ends = np.cumsum(schedule.count, dtype=np.intp)
    bounds = np.c_[schedule.started, ends - schedule.count, ends, _first_arcs(estate, schedule)][parts]
    listed = np.c_[schedule.period, schedule.action[schedule.kind], following[schedule.kind]]
    paths = np.zeros((len(parts), estate.grid.count), np.int32)
    if not _matched(estate.graph, state, bounds, listed, schedule.amounts[schedule.kind, 0], paths):
        raise ValueError
    return paths


def _with_routes(schedule: Schedule, parts: Ints, found: Parts) -> Parts:
    """`found` has an entry for each of some of the schedule's `parts`. This has one for each route."""
    if not len(schedule.route_part):
        return found
    which, row = schedule.routes_of(parts)
    path = found.path[which] + (schedule.route[row] << ROUTE_BIT)
    return Parts(found.stand[which], found.share[which] * schedule.route_share[row], path.astype(np.int32))


def key_origins(estate: Estate, keys: Ints) -> tuple[Ints, Ints, Ints]:
    """For paths after chance with these `keys`: a stand of each one's class, its state and its period."""
    entry, period = np.divmod(keys, estate.grid.count + 1)
    return _classes(estate)[1][entry], _entered(estate.stands, entry, period), period


def parts_of(estate: Estate, schedule: Schedule, after_fire: AfterFire | None) -> Parts:
    """Undo `schedule_of`. Raises ValueError if the estate does not allow all that is listed."""
    stands = estate.stands
    stand = schedule.stand.astype(np.intp)
    paths = _paths(estate, schedule, np.arange(len(stand)), stands.start[stand])
    parts = _with_routes(schedule, np.arange(len(stand)), Parts(stand, schedule.share.copy(), paths))
    if not (after_fire and len(stands.entry_state)):
        return parts
    burnt = after_fire.schedule
    wanted = {
        "group": after_fire.group[_classes(estate)[1]],
        "crop": np.array(estate.names, dtype=object)[estate.graph.crop[stands.entry_state[:, -1]]],
        "entry": np.arange(len(stands.entry_state)),
    }
    known = {
        "group": burnt.stand,
        "crop": np.array(burnt.names, dtype=object)[burnt.first_crop],
        "part": np.arange(len(burnt.stand)),
    }
    entry, part = pd.DataFrame(wanted).merge(pd.DataFrame(known))[["entry", "part"]].to_numpy().T
    keys = entry * (estate.grid.count + 1) + burnt.started[part]
    states = _entered(stands, entry, burnt.started[part])
    rule = _with_routes(burnt, part, Parts(keys, burnt.share[part], _paths(estate, burnt, part, states)))
    return replace(parts, after_chance=rule.rows(np.argsort(rule.stand, kind="stable")))
