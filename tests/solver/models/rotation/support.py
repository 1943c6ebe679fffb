"""A frontier in the search's own terms, and the worked example of docs/reference/rotation.md."""

from solver import Settings, solve
from solver.models.rotation.solving import axes_of, problem_for
from solver.workflows.solving import adjusted
from tests.support import tabled

BY_HAND = Settings(rotation=10, price=30, planting_cost=1000, annual_cost=0, interest_percent=4, min_age=5)


def hand_plan(settings=BY_HAND, **columns):
    return adjusted(
        solve(tabled([1, 2, 3], [8, 12, 3], **columns), settings, plans=2), 1, {"S1": 4, "S2": 0, "S3": 7}
    )


def problem_of(frontier):
    return problem_for(frontier.forest, frontier.settings, frontier.request)


def axes(frontier):
    return list(axes_of(frontier.request))


def raw(frontier):
    """A row a plan: J_LTV, J_R and J_EF."""
    return frontier.table()[["value", "regulation", "even_flow"]].to_numpy()


def display(frontier):
    """A row a plan: value, and each flow's months off even."""
    return frontier.table()[["value", "regulation_months", "even_flow_months"]].to_numpy()
