"""Whole tasks: check a forest, solve it, and save or open its frontier."""

from solver.models.estate.sources.woodstock.curves import YieldCurves, yield_curves
from solver.workflows.advice import reasons_for_estate
from solver.workflows.age_zero import perhaps_bare
from solver.workflows.change_in_value import changes_since, check_comparable, value_change
from solver.workflows.checking import Review, review
from solver.workflows.cluster import cluster_client
from solver.workflows.figures_in_words import FigureTable, figure_table
from solver.workflows.losses import Loss, loss_events
from solver.workflows.moving_on import events_of, moved_on, taken_as_done, work_until
from solver.workflows.outdated import as_outdated, reads_as_solved
from solver.workflows.reasons import alternatives_of, why_cut
from solver.workflows.saved import frontier_bytes, load_frontier, load_plan, plan_bytes
from solver.workflows.solving import (
    adjusted,
    check_request,
    check_rounds,
    check_size,
    may_search_further,
    search_further,
    solve,
    solve_request,
)
from solver.workflows.stress import run_stress_test, stress_test
from solver.workflows.studies import (
    ValueUnder,
    check_what_if,
    compare_methods,
    findings,
    sensitivity,
    values_under,
    what_if_notes,
)
from solver.workflows.totals import totals_by
from solver.workflows.valuation import valuation_of, write_schedule, write_workbook
from solver.workflows.woodstock import (
    ModelReview,
    load_model_frontier,
    model_frontier_bytes,
    replay,
    review_model,
    solve_model,
)

__all__ = [
    "FigureTable",
    "Loss",
    "ModelReview",
    "Review",
    "ValueUnder",
    "YieldCurves",
    "adjusted",
    "alternatives_of",
    "as_outdated",
    "changes_since",
    "check_comparable",
    "check_request",
    "check_rounds",
    "check_size",
    "check_what_if",
    "cluster_client",
    "compare_methods",
    "events_of",
    "figure_table",
    "findings",
    "frontier_bytes",
    "load_frontier",
    "load_model_frontier",
    "load_plan",
    "loss_events",
    "may_search_further",
    "model_frontier_bytes",
    "moved_on",
    "perhaps_bare",
    "plan_bytes",
    "reads_as_solved",
    "reasons_for_estate",
    "replay",
    "review",
    "review_model",
    "run_stress_test",
    "search_further",
    "sensitivity",
    "solve",
    "solve_model",
    "solve_request",
    "stress_test",
    "taken_as_done",
    "totals_by",
    "valuation_of",
    "value_change",
    "values_under",
    "what_if_notes",
    "why_cut",
    "work_until",
    "write_schedule",
    "write_workbook",
    "yield_curves",
]
