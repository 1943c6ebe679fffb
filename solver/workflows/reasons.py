"""Why a plan cuts a stand when it does, whichever model made it."""

import math

import numpy as np
import pandas as pd

from solver.common.errors import InputError
from solver.common.messages import Message, nearest
from solver.growth.protocol import GrowthModel
from solver.models.estate.model import EstateModel
from solver.plans.frontier import Frontier
from solver.plans.plan import Plan
from solver.plans.reasons import StandReason
from solver.workflows.solving import MODELS


def why_cut(
    frontier: Frontier, stand: str, plan: Plan | None = None, *, growth: GrowthModel | None = None
) -> StandReason:
    """A stand's own best time, what the plan's time costs, and which limit or neighbour that serves.

    plan: by default the suggested one.
    growth: your own growth model, if the frontier was solved with one and has since been saved and opened.

    Raises InputError if there is no such stand, or if the stands no longer grow as they did.
    """
    plan = plan or frontier.plan(frontier.suggested)
    place = _place_of(plan, stand)
    reserved = plan.forest.reserved.to_numpy()
    if reserved[place]:
        return StandReason(math.nan, math.nan, (Message("reasons.reserved", stand=stand),))
    return MODELS[frontier.model].why_cut(frontier, plan, int((~reserved[:place]).sum()), growth)


def alternatives_of(frontier: Frontier, stand: str, plan: Plan | None = None) -> pd.DataFrame:
    """A row for each of a stand's prescriptions, with the whole stand's figures if it followed that one.

    plan: by default the suggested one.

    The columns are `prescription`, `treatment`, the `share` that the plan gives it, whether the rules leave
    it `allowed`, whether the plan `keeps_limits` with that change alone, its `value`, the `volume` [m³] that
    it cuts in all, its `ending_stock` [m³], its `cost`, and each of the user's own outputs as it is scored.
    Those that the table lacks are left out.

    The cost is what the plan would lose by it once other stands had made up for it, at the plan's shadow
    prices. It is an estimate, which leaves out neighbours, and can be below 0 where stands stay whole.

    Raises InputError if the plan has no such stand with prescriptions.
    """
    plan = plan or frontier.plan(frontier.suggested)
    place = _place_of(plan, stand)
    if place not in plan.choice_arrays.stand:
        raise InputError(Message("reasons.no-alternatives", stand=stand))
    return EstateModel().alternatives(plan, place)


def _place_of(plan: Plan, stand: str) -> int:
    """In the inventory. Raises InputError if there is no such stand."""
    names = plan.forest.stands["stand"]
    places = np.flatnonzero(names.to_numpy() == stand)
    if not len(places):
        remedy = nearest(str(stand), map(str, names))
        raise InputError(Message("reasons.unknown-stand", stand=stand, remedy=remedy))
    return int(places[0])
