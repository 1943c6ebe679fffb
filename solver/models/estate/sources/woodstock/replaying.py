"""Following a schedule through a model's steps."""

from collections import defaultdict

import numpy as np

from solver.common.arrays import Floats
from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.inputs.woodstock import MOST_AGE, Treatment
from solver.models.estate.sources.woodstock.land import land_of
from solver.models.estate.sources.woodstock.steps import PASS, Futures
from solver.models.estate.sources.woodstock.yields import groups_of

# A schedule's areas are rounded, so a line may ask for so much more than there is, and for this share more.
_SPARE_AREA = 0.01
_SPARE_SHARE = 1e-6


def replayed(futures: Futures) -> Floats:
    """The area on each step under the model's schedule. Raises InputError for lines that cannot be done."""
    model = futures.yields.model
    steps = futures.steps
    turns = len(model.actions) + 1
    lines: dict[int, list[Treatment]] = defaultdict(list)
    for one in model.schedule:
        lines[one.period * turns + one.action].append(one)
    present = np.bincount(futures.start, futures.area, len(futures.land) + 1).astype(float)
    treated = np.zeros(len(present))
    flows = np.zeros(len(steps.state))
    faults: list[Fault] = []
    by_turn = dict(groups_of(steps.period * turns + futures.turn[steps.state]))
    for moment in sorted({*by_turn, *lines}):
        # A line with no lock may take any land, so those with one come first.
        for one in sorted(lines[moment], key=lambda one: one.lock is None):
            faults += _treat(futures, one, present, treated)
        own = by_turn.get(moment, np.zeros(0, np.intp))
        state = steps.state[own]
        is_chosen = moment % turns < len(model.actions) - 1
        taken = treated[state] if is_chosen else present[state]
        flows[own] = np.where(steps.action[own] == PASS, present[state] - taken, taken * steps.share[own])
        np.add.at(present, steps.next[own], flows[own])
    if faults:
        raise InputError(*faults)
    return np.maximum(flows, 0)


def _treat(futures: Futures, line: Treatment, present: Floats, treated: Floats) -> list[Fault]:
    """Adds the line's area to what is `treated`, from the least locked land first."""
    model = futures.yields.model
    kind = futures.yields.types.find(line.type)
    locks = np.array([0, MOST_AGE] if line.lock is None else [line.lock] * 2)
    first, end = np.searchsorted(futures.period, [line.period, line.period + 1])
    least, most = land_of(np.array(-1 if kind is None else kind), line.age, locks)
    states = np.arange(*first + np.searchsorted(futures.land[first:end], [least, most + 1]))
    left = line.area
    for state in (operable := states[futures.turn[states] == line.action]):
        taken = min(left, present[state] - treated[state])
        treated[state] += taken
        left -= taken
    if left <= _SPARE_AREA + _SPARE_SHARE * line.area:
        return []
    facts = {
        "name": model.actions[line.action].name,
        "type": " ".join(model.codes_of(line.type)),
        "age": line.age,
        "period": line.period,
    }
    if len(states) and not len(operable):
        return [line.place.fault(Message("woodstock.not-operable", **facts))]
    return [line.place.fault(Message("woodstock.no-area", **facts, asked=line.area, there=line.area - left))]
