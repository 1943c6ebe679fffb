"""What every model returns: a Frontier of Plans, scored on Objectives."""

from solver.plans.actions import ACTION_TABLE
from solver.plans.assumptions import land_in_words, prescriptions_in_words
from solver.plans.carbon import Carbon, half_life
from solver.plans.cash import REVENUE_OF
from solver.plans.choices import prescription_names
from solver.plans.choosing import HARVEST_LIMITS, best_within, most_like, offered_objectives, within_limits
from solver.plans.cost_assumptions import cost_label, costs_in_use
from solver.plans.forest_limits import held_by_period
from solver.plans.frontier import Frontier
from solver.plans.limits import LimitResult
from solver.plans.mills import Intake
from solver.plans.model import Preview
from solver.plans.news import SEARCHED_FURTHER, News, has_notice
from solver.plans.objectives import (
    DEFAULT_PLANS,
    OBJECTIVES,
    VALUE,
    Objective,
    objective_of,
    objective_sets,
    rounded_down,
    sets_of,
)
from solver.plans.operations import ACTIONS, taken
from solver.plans.own_outputs import period_heading
from solver.plans.plan import Plan
from solver.plans.reasons import StandReason
from solver.plans.request import MOST_PERIODS, Periods, Request, objective_names, usual_objectives
from solver.plans.steadiness import USUAL_STEADY_PERCENT
from solver.plans.stress import StressTest
from solver.plans.summaries import area_by_age, class_width, first_clearcuts, steady_years
from solver.plans.tables import opening_columns, stand_columns, years_of
from solver.plans.totals import Totals, grouping_of
from solver.plans.valuation import VALUATION_COLUMNS, Valuation
from solver.plans.value_change import ValueChange
from solver.plans.woodstock import Weighed, WoodstockFrontier, WoodstockPlan, rounded

__all__ = [
    "ACTIONS",
    "ACTION_TABLE",
    "DEFAULT_PLANS",
    "HARVEST_LIMITS",
    "MOST_PERIODS",
    "OBJECTIVES",
    "REVENUE_OF",
    "SEARCHED_FURTHER",
    "USUAL_STEADY_PERCENT",
    "VALUATION_COLUMNS",
    "VALUE",
    "Carbon",
    "Frontier",
    "Intake",
    "LimitResult",
    "News",
    "Objective",
    "Periods",
    "Plan",
    "Preview",
    "Request",
    "StandReason",
    "StressTest",
    "Totals",
    "Valuation",
    "ValueChange",
    "Weighed",
    "WoodstockFrontier",
    "WoodstockPlan",
    "area_by_age",
    "best_within",
    "class_width",
    "cost_label",
    "costs_in_use",
    "first_clearcuts",
    "grouping_of",
    "half_life",
    "has_notice",
    "held_by_period",
    "land_in_words",
    "most_like",
    "objective_names",
    "objective_of",
    "objective_sets",
    "offered_objectives",
    "opening_columns",
    "period_heading",
    "prescription_names",
    "prescriptions_in_words",
    "rounded",
    "rounded_down",
    "sets_of",
    "stand_columns",
    "steady_years",
    "taken",
    "usual_objectives",
    "within_limits",
    "years_of",
]
