"""A plan's value by stand, with today's crop apart from the land, whichever model made it."""

from pathlib import Path
from weakref import WeakKeyDictionary

from solver.common.atomic import write_atomically
from solver.common.errors import InputError
from solver.common.messages import Message, listed
from solver.exports.woodstock import model_workbook, schedule_section
from solver.exports.workbook import workbook_bytes
from solver.growth.protocol import GrowthModel
from solver.plans.frontier import Frontier
from solver.plans.plan import Plan
from solver.plans.totals import Totals
from solver.plans.valuation import LandAndTimber, Valuation, valuation_from
from solver.plans.value_change import ValueChange
from solver.plans.woodstock import WoodstockFrontier, WoodstockPlan
from solver.workflows.solving import MODELS

# It is the same for all the plans of a frontier, and takes as long as setting the forest up twice.
_KNOWN: WeakKeyDictionary[Frontier, LandAndTimber | Message] = WeakKeyDictionary()


def land_and_timber(frontier: Frontier, growth: GrowthModel | None = None) -> LandAndTimber | Message:
    """Or else why they cannot be valued, as when the stands no longer grow as they did."""
    if growth is None and frontier in _KNOWN:
        return _KNOWN[frontier]
    if growth is None and any(one.code == "growth.own-provenance" for one in frontier.assumptions.provenance):
        return Message("valuation.note.no-land")
    try:
        known: LandAndTimber | Message = MODELS[frontier.model].land_and_timber(frontier, growth)
    except InputError as error:
        reasons = [fault.reason for fault in error.faults]
        has_changed = any(one.code.endswith("growth-changed") for one in reasons)
        known = (
            Message("valuation.note.no-land")
            if has_changed
            else Message("valuation.note.failed", reasons=listed(reasons))
        )
    if growth is None:
        _KNOWN[frontier] = known
    return known


def valuation_of(
    frontier: Frontier, plan: Plan | None = None, *, growth: GrowthModel | None = None
) -> Valuation:
    """Each stand's share of the plan's value, its land's value, its crop's, and its timber's if sold today.

    plan: by default the suggested one.
    growth: your own growth model, if the frontier was solved with one.

    If the stands no longer grow as they did, only the first is known, and the notes say so.
    """
    return valuation_from(plan or frontier.plan(frontier.suggested), land_and_timber(frontier, growth))


def write_workbook(
    path: str | Path,
    frontier: Frontier | WoodstockFrontier,
    plan: Plan | WoodstockPlan | None = None,
    *,
    totals: Totals | None = None,
    change: ValueChange | None = None,
    growth: GrowthModel | None = None,
) -> None:
    """Save a plan, by default the suggested one, with its totals, valuation, frontier and assumptions.

    totals, change: the same plan's, from `totals_by` and `value_change`, for more sheets.
    growth: your own growth model, if the frontier was solved with one.
    """
    plan = plan or frontier.plan(frontier.suggested)
    if isinstance(frontier, WoodstockFrontier) and isinstance(plan, WoodstockPlan):
        write_atomically(Path(path), model_workbook(frontier, plan))
        return
    assert isinstance(frontier, Frontier) and isinstance(plan, Plan)
    valuation = valuation_of(frontier, plan, growth=growth)
    content = workbook_bytes(frontier, plan, totals=totals, valuation=valuation, change=change)
    write_atomically(Path(path), content)


def write_schedule(path: str | Path, plan: WoodstockPlan) -> None:
    """Save a Woodstock model's plan as a schedule section."""
    write_atomically(Path(path), schedule_section(plan))
