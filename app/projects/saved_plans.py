"""From what a project stores to its plans, and whether they are still up to date."""

from collections.abc import Callable, Container
from dataclasses import replace
from itertools import count

from app.messages import words
from app.projects.schema import Choice, Pin, Scenario, State
from solver.common import Message, version
from solver.plans import Frontier, Plan
from solver.workflows import adjusted, load_plan


def plan_of(frontier: Frontier, choice: Choice, blob: Callable[[str], bytes]) -> Plan:
    """`blob` gives what is stored under a digest."""
    if not choice.adjusted:
        return adjusted(frontier, choice.number, choice.moved)
    plan = load_plan(frontier, blob(choice.adjusted))
    return replace(plan, moved_from=choice.number, moves=dict(choice.moved))


def named_pins(state: State) -> dict[str, Pin]:
    """By a name that also says its scenario, if there are others, and whether its frontier is gone."""
    named: dict[str, Pin] = {}
    for pin in state.pins:
        holders = [one.name for one in state.scenarios if one.choice and one.choice.result == pin.result]
        scenario = pin.scenario or next(iter(holders), "")
        is_plain = not scenario or [one.name for one in state.scenarios] == [scenario]
        name = pin.name if is_plain else words("projects.name.pin-of", name=pin.name, scenario=scenario)
        name = name if holders else words("projects.name.earlier-pin", name=name)
        named[free_name(name, named)] = pin
    return named


def free_name(stem: str, taken: Container[str]) -> str:
    """`stem`, with a number if that is taken."""
    return next(name for k in count(1) if (name := stem if k == 1 else f"{stem} ({k})") not in taken)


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
