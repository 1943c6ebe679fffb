"""Whole tasks: check a forest, solve it, and save or open its frontier."""

from solver.workflows import studies
from solver.workflows.checking import Review, review
from solver.workflows.saved import frontier_bytes, load_frontier, load_plan, plan_bytes
from solver.workflows.solving import adjusted, check_size, solve, solve_request

__all__ = [
    "Review",
    "adjusted",
    "check_size",
    "frontier_bytes",
    "load_frontier",
    "load_plan",
    "plan_bytes",
    "review",
    "solve",
    "solve_request",
    "studies",
]
