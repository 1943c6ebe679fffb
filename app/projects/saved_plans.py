"""From what a project stores to its plans, and whether they are still up to date."""

from collections.abc import Callable
from dataclasses import replace

from app.projects.schema import Choice, Scenario, State
from solver.common import Message, version
from solver.plans import Frontier, Plan
from solver.workflows import adjusted, load_plan


def plan_of(frontier: Frontier, choice: Choice, blob: Callable[[str], bytes]) -> Plan:
    """`blob` gives what is stored under a digest."""
    if not choice.adjusted:
        return adjusted(frontier, choice.number, choice.moved)
    plan = load_plan(frontier, blob(choice.adjusted))
    return replace(plan, moved_from=choice.number, moves=dict(choice.moved))


def why_stale(state: State, scenario: Scenario, reads_as_solved: Callable[[], bool]) -> Message | None:
    """Why the scenario's plans no longer hold, if they do not.

    `reads_as_solved` reads the files again, so it is asked only about plans that another version found.
    """
    if scenario.choice is None:
        return None
    if state.is_stale(scenario):
        return Message("outdated.settings")
    if scenario.solved_by != version() and not reads_as_solved():
        return Message("outdated.reading")
    return None
