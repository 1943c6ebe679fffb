"""Why a plan cuts a stand when it does, whichever model made it."""

import math

import numpy as np

from solver.common.errors import InputError
from solver.common.messages import Message, nearest
from solver.growth.protocol import GrowthModel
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
    names = plan.forest.stands["stand"]
    places = np.flatnonzero(names.to_numpy() == stand)
    if not len(places):
        remedy = nearest(str(stand), map(str, names))
        raise InputError(Message("reasons.unknown-stand", stand=stand, remedy=remedy))
    reserved = plan.forest.reserved.to_numpy()
    if reserved[places[0]]:
        return StandReason(math.nan, math.nan, (Message("reasons.reserved", stand=stand),))
    return MODELS[frontier.model].why_cut(frontier, plan, int((~reserved[: places[0]]).sum()), growth)
