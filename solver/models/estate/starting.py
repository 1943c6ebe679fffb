"""The first plan of a solve, and the defaults that give way so that there is one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.common.errors import InputError
from solver.common.messages import Message
from solver.growth.protocol import GrowthModel
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings
from solver.models.estate.divided.master import Master
from solver.models.estate.divided.programme import Programme
from solver.models.estate.explaining import clashes
from solver.models.estate.explaining.loosening import shortfall
from solver.models.estate.explaining.opening_clashes import check_deadlines
from solver.models.estate.planning import losses
from solver.models.estate.planning.mills import planner_for
from solver.models.estate.planning.planner import CandidatePlan, Planner
from solver.models.estate.rows import wording
from solver.models.estate.rows.requirements import KEPT_STOCK
from solver.models.estate.setup import Setup, set_up

# The share of the most that can be left standing, to which a default ending stock gives way.
_NEARLY_ALL = 0.999
# The leeways that are tried, against the usual one, where the first years' clearcuts cannot be spread evenly.
_WIDER_LEEWAYS = (2, 4, 10)
# A share of the value. Stands that miss the leeway's bound by more may be too large to keep within it.
_POOR_GAP = 0.08


class Start(NamedTuple):
    """The most valuable plan, if one was found, and notices of what had to give way in the `setup`."""

    setup: Setup
    planner: Planner
    best: CandidatePlan | None
    notices: list[Message]


def _programme(setup: Setup) -> Programme:
    places = np.flatnonzero(~setup.forest.reserved.to_numpy())
    return Programme(setup.built.estate, setup.rows, setup.opening_rules, places, setup.settings.site_cost)


def _with_losses(setup: Setup) -> tuple[Setup, list[Message]]:
    """Under the first reading of its limits on changes of cash for which a plan is found."""
    first, *others = losses.readings(_programme(setup))
    for reading in (first, *others) if others else ():
        master = Master(reading)
        planner = planner_for(master, setup.settings, "sites" in setup.keys)
        if not shortfall(master, reading.rows.levels) and planner.plan(reading.rows.levels):
            date = setup.settings.inventory_date
            periods = np.unique([period for one in reading.rows.requirements for period in one.losses])
            assumed = [] if reading is first else [wording.years(reading.estate.grid, periods, date)]
            return replace(setup, rows=reading.rows), [
                Message("estate.losses-assumed", when=one) for one in assumed
            ]
    return replace(setup, rows=first.rows), []


def _master(setup: Setup) -> tuple[Setup, Master, list[Message]]:
    """A master whose limits can be kept. The default ending stock gives way to the stands' own rules."""
    setup, notices = _with_losses(setup)
    master = Master(_programme(setup))
    if not shortfall(master, setup.rows.levels):
        return setup, master, notices
    floor = setup.rows.requirements[KEPT_STOCK].figure
    most = master.solve(KEPT_STOCK, np.full(len(setup.rows.requirements), -np.inf))
    if setup.settings.ending_stock is not None or most is None or most.reached >= floor:
        raise clashes.clash(setup, master)
    lower = _NEARLY_ALL * most.reached
    setup, master, notices = _master(setup.with_ending_stock(lower))
    return setup, master, [Message("estate.lower-ending-stock", usual=floor, floor=lower), *notices]


def _started(setup: Setup, master: Master, notices: list[Message]) -> Start:
    check_deadlines(master.programme, setup.forest, setup.settings)
    planner = planner_for(master, setup.settings, "sites" in setup.keys)
    return Start(setup, planner, planner.plan(setup.rows.levels), notices)


def _spread_start(setup: Setup) -> Start | None:
    """None, and no refusal, if no plan is found that keeps the limits and spreads the clearcuts."""
    setup, notices = _with_losses(setup)
    master = Master(_programme(setup))
    if shortfall(master, setup.rows.levels):
        return None
    start = _started(setup, master, notices)
    return start if start.best else None


def _gap(start: Start | None) -> float:
    """Of its plan, as a share of the value. It is infinite if there is none."""
    if not (start and start.best):
        return np.inf
    master = start.planner.master
    bound = min(start.best.bound, master.value_bound(start.setup.rows.levels))
    return (bound - start.best.value) / master.value_size


def start_of(setup: Setup) -> Start:
    """Spreading the clearcuts gives way to the limits and the stands' own rules, so it causes no refusal.

    It also gives way where it alone keeps whole stands far from their bound.
    """
    usual = setup.rows.spread
    start = _spread_start(setup) if usual else None
    if start and _gap(start) <= _POOR_GAP:
        return start
    free = _started(*_master(setup.with_spread(None) if usual else setup))
    most_gap = _gap(free) + _POOR_GAP
    if start and _gap(start) <= most_gap:
        return start
    if not (usual and free.best):
        return free
    when = wording.years(setup.built.estate.grid, usual.periods, setup.settings.inventory_date)
    # The usual leeway may do now, if the ending stock has given way.
    floors = {one.rows.requirements[KEPT_STOCK].figure for one in (setup, free.setup)}
    for times in (1, *_WIDER_LEEWAYS) if len(floors) > 1 else _WIDER_LEEWAYS:
        leeway = times * usual.figure
        start = _spread_start(free.setup.with_spread(replace(usual, figure=leeway)))
        if start and _gap(start) <= most_gap:
            wider = [Message("years.spread-wider", when=when, leeway=leeway)] * (times > 1)
            return start._replace(notices=[*dict.fromkeys([*free.notices, *start.notices]), *wider])
    return free._replace(notices=[*free.notices, Message("years.spread-dropped", when=when)])


def has_plan(forest: Forest, settings: Settings, growth: GrowthModel | None, keys: Sequence[str]) -> bool:
    """Whether `solve` would find its first plan."""
    try:
        return start_of(set_up(forest, settings, growth, keys)).best is not None
    except InputError:
        return False
