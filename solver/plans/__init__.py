"""What every model returns: a Frontier of Plans, scored on Objectives."""

from solver.plans import summaries
from solver.plans.choosing import best_within, most_like, within_limits
from solver.plans.frontier import Frontier
from solver.plans.model import Preview
from solver.plans.objectives import OBJECTIVES, VALUE, Objective, objective_sets, objectives_of
from solver.plans.plan import Plan
from solver.plans.request import MOST_PERIODS, Periods, Request
from solver.plans.summaries import first_clearcuts
from solver.plans.tables import stand_columns

__all__ = [
    "MOST_PERIODS",
    "OBJECTIVES",
    "VALUE",
    "Frontier",
    "Objective",
    "Periods",
    "Plan",
    "Preview",
    "Request",
    "best_within",
    "first_clearcuts",
    "most_like",
    "objective_sets",
    "objectives_of",
    "stand_columns",
    "summaries",
    "within_limits",
]
