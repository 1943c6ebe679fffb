"""The chosen plan's valuation, and its change in value since the plan that was moved on."""

from app.projects.hashes import input_hash
from app.session.open_project import OpenProject
from solver.common import InputError
from solver.plans import Valuation, ValueChange
from solver.workflows import changes_since, valuation_of


def chosen_valuation(opened: OpenProject) -> Valuation:
    return valuation_of(opened.frontier, opened.plan)


def explained_change(opened: OpenProject) -> ValueChange | None:
    """None unless the open scenario was made by moving a plan on.

    Raises InputError if the two plans cannot be compared, as before the new one has been found.
    """
    earlier = opened.state.moved_from(opened.scenario)
    if earlier is None:
        return None
    change_to = opened.services.memo.get(
        input_hash("change in value", earlier.model_dump(), opened.choice.result),
        lambda: changes_since(opened.frontier_of(earlier.result), opened.plan_of(earlier), opened.frontier),
        lambda _: 100 * len(opened.frontier.forest.stands),
    )
    return change_to(opened.plan)


def chosen_change(opened: OpenProject) -> ValueChange | None:
    """For the exports, which leave out a change that cannot be explained. The page says why."""
    try:
        return explained_change(opened)
    except InputError:
        return None
