"""Why a plan of one even rotation fells a stand when it does, from the figures that it keeps."""

from collections.abc import Iterator

import numpy as np

from solver.common.dates import moment
from solver.common.messages import Message, Money, listed
from solver.models.rotation.frontier import RotationFrontier
from solver.models.rotation.plan import RotationPlan
from solver.plans.reasons import StandReason

# Years. Times nearer than this are the same day.
_A_DAY = 1 / 365


def why_cut(frontier: RotationFrontier, plan: RotationPlan, stand: int) -> StandReason:
    """`stand` is a place among the planned ones."""
    figures = {name: float(own[stand]) for name, own in frontier.stand_figures(plan).items()}
    best = figures["best_time"]
    cost = figures["shift_cost"]
    date = plan.settings.inventory_date
    name = plan.windows.stands["stand"].iloc[stand]
    when = moment(date, plan.harvests.time[0][stand])
    if abs(figures["shift"]) < _A_DAY or cost < 0.5:
        return StandReason(best, cost, (Message("reasons.at-best-time", stand=name, time=when),))
    said = Message(
        "reasons.other-time",
        stand=name,
        time=when,
        best=moment(date, best),
        cost=Money(cost, plan.settings.currency, 2),
    )
    return StandReason(best, cost, (said, *_served(plan, stand, best)))


def _served(plan: RotationPlan, stand: int, best: float) -> Iterator[Message]:
    windows = plan.windows
    green_up = windows.green_up
    names = windows.stands["stand"].to_numpy()
    time = plan.harvests.time[0].copy()
    if names[stand] in plan.moves:
        yield Message("reasons.moved")
        return
    allowed = float(windows.admissible(np.full(windows.size, best))[stand])
    is_held = not windows.earliest[stand] - _A_DAY <= best <= windows.latest[stand] + _A_DAY
    if is_held:
        yield windows.outside_limits(stand, best, plan.settings.inventory_date)
    if abs(time[stand] - allowed) < _A_DAY:
        yield from [Message("reasons.in-periods")] * (not is_held)
        return
    time[stand] = allowed
    pairs = green_up.pairs[green_up.clashes(time, windows.rotation)] if green_up else np.zeros((0, 2), int)
    near = pairs[(pairs == stand).any(axis=1)]
    if green_up and len(near):
        yield Message("reasons.green-up", years=green_up.delay, stands=listed(names[near[near != stand]]))
    if (plan.number or plan.moved_from) != 1:
        yield Message("reasons.evens-out")
