"""Why a plan of supply cuts a stand when it does.

The stand alone is put on its own best course, with the rest of the plan as it is. Whatever that breaks or
lowers is what the stand serves, and the shadow prices say which matters most.
"""

from collections.abc import Iterator

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.messages import Message, Money, listed
from solver.inputs.land import bare_stands
from solver.models.estate.core.parts import Parts
from solver.models.estate.core.schedule import Schedule
from solver.models.estate.core.scheduling import schedule_of
from solver.models.estate.divided.programme import Programme
from solver.models.estate.results.plan import EstatePlan
from solver.models.estate.rows import wording
from solver.models.estate.rows.requirements import KEPT_STOCK, ROUNDING
from solver.plans.choices import prescription_names
from solver.plans.objectives import objective_of
from solver.plans.operations import SELECTION_CUT
from solver.plans.reasons import StandReason

_MOST_LIMITS = 3
# A row or a requirement that is worth less than this share of the foremost goes unnamed.
_MINOR = 0.2
# Money. It rounds to nothing.
_NO_COST = 0.5


def why_cut(programme: Programme, parts: Parts, plan: EstatePlan, stand: int) -> StandReason:
    """`parts` are the plan's, and `stand` is a place among the planned stands."""
    own = parts.rows(parts.stand == stand)
    best = programme.best(
        programme.prices(np.zeros(len(programme.rows))), np.array([stand]), with_chance=True
    )
    _, value, sums = programme.totals(own)
    _, best_value, best_sums = programme.totals(best)
    cost = max(best_value - value, 0.0)
    first = _first_clearcuts(best)
    best_time = float(plan.estate.grid.times()[first[0]]) if len(first) else np.nan
    if bare_stands(plan.forest.planned.iloc[[stand]], plan.settings)[0]:
        best_time = np.nan
        sentences = list(_when_planted(plan, stand, cost))
    elif programme.estate.is_prescribed[stand]:
        sentences = list(_what_it_follows(plan, stand, own, schedule_of(programme.estate, best)[0], cost))
    elif plan.is_uneven[programme.places[stand]]:
        first = _first_selections(schedule_of(programme.estate, best)[0])
        best_time = float(plan.estate.grid.times()[first[0]]) if len(first) else np.nan
        planned = _first_selections(schedule_of(programme.estate, own)[0])
        sentences = list(_when_selected(plan, stand, planned, first, cost))
    else:
        sentences = list(_what_differs(plan, stand, own, first, cost))
    if plan.forest.planned["stand"].iloc[stand] in plan.moves:
        sentences.append(Message("reasons.moved"))
    elif cost >= _NO_COST:
        alone = Parts.joined([parts.rows(parts.stand != stand), best])
        served = [*_neighbours(programme, plan, stand, parts, alone), *_limits(plan, sums - best_sums)]
        sentences += served or [_unexplained(plan, sums - best_sums, cost)]
    return StandReason(best_time, cost, tuple(sentences))


def _first_clearcuts(parts: Parts) -> Ints:
    """The periods in which any of the parts is first clearcut."""
    opens = parts.opens
    return np.unique(opens.argmax(axis=1)[opens.any(axis=1)])


def _when(plan: EstatePlan, periods: Ints) -> Message:
    return wording.years(plan.estate.grid, periods, plan.settings.inventory_date)


def _what_differs(plan: EstatePlan, stand: int, own: Parts, best: Ints, cost: float) -> Iterator[Message]:
    """The plan's first clearcut, the stand's own `best`, and the `cost` of the difference."""
    name = plan.forest.planned["stand"].iloc[stand]
    first = _first_clearcuts(own)
    money = Money(cost, plan.settings.currency, 2)
    if not plan.estate.may_open[plan.estate.kind[stand], :-1].any():
        yield Message("estate.never-ready", stand=name)
    elif not len(first):
        yield Message("reasons.uncut", stand=name)
    elif len(own.stand) > 1:
        yield Message("reasons.divided", stand=name, when=_when(plan, first))
    else:
        yield Message("reasons.cut", stand=name, when=_when(plan, first))
    is_same = np.array_equal(first, best) and (own.opens.any(axis=1) == bool(len(best))).all()
    if cost < _NO_COST:
        yield Message("reasons.own-best")
    elif is_same:
        yield Message("reasons.other-work", cost=money)
    elif len(best):
        yield Message("reasons.best-year", when=_when(plan, best), cost=money)
    else:
        yield Message("reasons.best-uncut", cost=money)


def _what_it_follows(
    plan: EstatePlan, stand: int, own: Parts, best: Schedule, cost: float
) -> Iterator[Message]:
    """As `_what_differs`, for a stand with prescriptions."""
    name = plan.forest.planned["stand"].iloc[stand]
    schedule = plan.outcome.schedule
    followed = listed(prescription_names(plan.forest, schedule.prescription[schedule.stand == stand]))
    yield Message("reasons.follows", stand=name, names=followed)
    if len(first := _first_clearcuts(own)):
        yield Message("reasons.follows-to-clearcut", when=_when(plan, first))
    if cost < _NO_COST:
        yield Message("reasons.own-best")
    else:
        other = prescription_names(plan.forest, best.prescription)[0]
        yield Message("reasons.best-prescription", name=other, cost=Money(cost, plan.settings.currency, 2))


def _first_selections(schedule: Schedule) -> Ints:
    """The periods in which any of its parts has its first selection cut."""
    cuts = np.flatnonzero(schedule.action[schedule.kind] == SELECTION_CUT)
    return np.unique(schedule.period[cuts[np.unique(schedule.part[cuts], return_index=True)[1]]]).astype(
        np.intp
    )


def _when_selected(plan: EstatePlan, stand: int, first: Ints, best: Ints, cost: float) -> Iterator[Message]:
    """As `_what_differs`, for a stand under selection. `first` and `best` are from `_first_selections`."""
    name = plan.forest.planned["stand"].iloc[stand]
    money = Money(cost, plan.settings.currency, 2)
    if len(first):
        yield Message("reasons.selected", stand=name, when=_when(plan, first))
    else:
        yield Message("reasons.unselected", stand=name)
    if cost < _NO_COST:
        yield Message("reasons.own-best")
    elif np.array_equal(first, best):
        yield Message("reasons.other-cuts", cost=money)
    elif len(best):
        yield Message("reasons.best-selected", when=_when(plan, best), cost=money)
    else:
        yield Message("reasons.best-uncut", cost=money)


def _when_planted(plan: EstatePlan, stand: int, cost: float) -> Iterator[Message]:
    """As `_what_differs`, for land that is bare today."""
    name = plan.forest.planned["stand"].iloc[stand]
    done = plan.operation_arrays
    own = done.planting & (done.crop == 1) & (plan.forest.stands["stand"].to_numpy()[done.stand] == name)
    if own.any():
        periods = np.unique(plan.horizon.period_of(done.time[own])) - 1
        yield Message("land.planted", stand=name, when=_when(plan, periods))
    else:
        yield Message("land.left-bare", stand=name)
    if cost < _NO_COST:
        yield Message("reasons.own-best")
    else:
        yield Message("land.other-course", cost=Money(cost, plan.settings.currency, 2))


def _neighbours(
    programme: Programme, plan: EstatePlan, stand: int, parts: Parts, alone: Parts
) -> Iterator[Message]:
    """What the stand would do to openings and felling sites in the plan `alone`."""
    rules = programme.opening_rules
    if not rules:
        return
    place = programme.places[stand]
    names = plan.forest.stands["stand"].to_numpy()
    beside = np.isin(np.arange(len(names)), rules.adjacent[[place]].indices)
    felled = programme.felled(alone)
    if rules.has_rules:
        openings = rules.openings(felled)
        own = openings.label[:, place]
        periods = np.flatnonzero(np.append(rules.too_large(openings), False)[own])
        if len(periods):
            yield Message(
                "reasons.beside-open" if rules.apart else "reasons.opening-too-large",
                stands=listed(names[beside & (openings.label[periods[0]] == own[periods[0]])]),
                when=_when(plan, periods[:1]),
                area=openings.area[own[periods[0]]],
                most=rules.most,
            )
        elif not rules.keeps_rules(openings) and programme.keeps_openings(parts):
            yield Message("reasons.mean-opening", most=rules.mean)
    if plan.settings.site_cost or ("sites" in plan.aims and (plan.number or plan.moved_from) != 1):
        planned = programme.felled(parts)
        with_it = beside & planned[planned[:, place]].any(axis=0)
        if with_it.any() and len(rules.sites(felled).area) > len(rules.sites(planned).area):
            yield Message("reasons.shares-site", stands=listed(names[with_it]))


def _limits(plan: EstatePlan, added: Floats) -> list[Message]:
    """Those that need what the stand has `added` to each row, beyond what its own best course would."""
    rows = plan.rows
    reached = rows.by_row(plan.outcome.reached)
    levels = rows.levels
    # The first plan aims at value alone.
    if (plan.number or plan.moved_from) != 1:
        levels[:KEPT_STOCK] = rows.lowest(reached)[:KEPT_STOCK]
    needed = np.minimum(levels[rows.requirement], reached)
    lacking = needed - (reached - added)
    is_short = lacking > 100 * ROUNDING * (np.abs(reached) + np.abs(added))
    worth = np.where(is_short, rows.by_row(plan.outcome.shadow_prices) * added, 0)
    by_requirement = rows.by_requirement(worth)
    places = sorted(np.unique(rows.requirement[is_short]).tolist(), key=lambda place: -by_requirement[place])
    found = []
    for place in places[:_MOST_LIMITS]:
        own = is_short & (rows.requirement == place)
        if by_requirement[place] >= _MINOR * by_requirement.max():
            found.append(_serves(plan, place, own & (worth >= _MINOR * worth[own].max())))
    return found


def _serves(plan: EstatePlan, place: int, marked: np.ndarray) -> Message:
    rows = plan.rows
    requirement = rows.requirements[place]
    grid = plan.estate.grid
    when = wording.when_and_where(rows, grid, plan.settings.inventory_date, marked)
    if requirement.key == "supply":
        return Message("reasons.supply", when=when)
    if place < KEPT_STOCK:
        key = requirement.limit.on if requirement.own else requirement.key
        return Message("reasons.aim", aim=objective_of(key, plan.settings.outputs).label)
    if requirement.is_spread:
        return Message("reasons.spread")
    limit = wording.phrase(requirement, grid, plan.settings)
    if len(requirement.row_periods) == 1:
        return Message("reasons.limit", limit=limit)
    return Message("reasons.limit-when", limit=limit, when=when)


def _unexplained(plan: EstatePlan, added: Floats, cost: float) -> Message:
    """For a stand that could take its own best course and break nothing."""
    worth = plan.rows.by_row(plan.outcome.shadow_prices) @ added
    return Message("reasons.leaves-room" if worth > 0.5 * cost else "reasons.nothing")
