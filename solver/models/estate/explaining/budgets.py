"""Whether it is the cost of planting that puts a budget out of reach."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from solver.common.errors import Fault, InputError, Remedy
from solver.common.messages import Message
from solver.models.estate.divided.master import Master
from solver.models.estate.divided.programme import Programme
from solver.models.estate.explaining.loosening import only, shortfall
from solver.models.estate.planning.mills import planner_for
from solver.models.estate.setup import Setup, set_up


def planting_faults(
    setup: Setup, programme: Programme, places: Sequence[int], is_whole: bool
) -> Iterator[Fault]:
    """If the requirements at `places` have a budget that they could keep with planting left out of it.

    is_whole: whether it is only a plan of whole stands that cannot keep them.
    """
    requirements = setup.rows.requirements
    budgets = [
        place
        for place in places
        if requirements[place].limit.on == "spending" and requirements[place].bound == "at_most"
    ]
    if not budgets:
        return
    free = _without_planting(programme, budgets)
    if not (
        _has_plan(setup, free) if is_whole else not shortfall(Master(free), only(free.rows.levels, places))
    ):
        return
    if setup.stands.is_bare.any():
        yield Fault(Message("land.budget-cannot-plant"), remedies=tuple(_waiting(setup, programme)))
    else:
        yield Fault(Message("land.budget-cannot-replant"), remedies=tuple(_waiting(setup, programme)))


def _without_planting(programme: Programme, budgets: Sequence[int]) -> Programme:
    """In which the rows of those requirements get back all that is paid for planting."""
    rows = programme.rows
    keys = programme.estate.keys
    first = len(keys) * np.arange(programme.periods)
    places = first + keys.index("cost"), first + keys.index("planting")
    as_planting = sparse.csr_array((np.ones(len(first)), places), shape=(rows.matrix.shape[1],) * 2)
    refund = sparse.diags_array(1.0 * np.isin(rows.requirement, budgets)) @ rows.matrix @ as_planting
    return replace(programme, rows=replace(rows, matrix=sparse.csr_array(rows.matrix - refund)))


def _has_plan(setup: Setup, programme: Programme) -> bool:
    master = Master(programme)
    levels = programme.rows.levels
    if shortfall(master, levels):
        return False
    return planner_for(master, setup.settings, "sites" in setup.keys).plan(levels) is not None


def _waiting(setup: Setup, programme: Programme) -> Iterator[Remedy]:
    """The offer to let felled land wait, if a plan is then found."""
    if setup.settings.replant == "optional":
        return
    setup.before_trial()
    try:
        other = set_up(
            setup.forest, setup.settings.changed(replant="optional"), setup.stands.model, setup.keys
        )
    except InputError:
        return
    changed = replace(
        programme, estate=other.built.estate, rows=other.rows, opening_rules=other.opening_rules
    )
    if _has_plan(other, changed):
        yield Remedy(Message("land.remedy.optional"), "replant", "always", "optional")
