"""Searching further for the chosen plan: unasked at the end of a solve, or on request."""

from typing import Any

from app.jobs import tasks
from app.jobs.pool import Job
from app.messages import AppMessage
from app.projects.hashes import input_hash
from app.projects.schema import Choice, Scenario, State
from app.session.open_project import OpenProject
from app.session.services import UNASKED
from solver.common import InputError
from solver.plans import Plan
from solver.workflows import may_search_further

# A share of the value. A plan that is nearer to its bound is left as it is, unless the user asks.
_WORTH_A_SEARCH = 0.005
# Few enough that the plan is final before anyone has studied it.
_UNASKED_ROUNDS = 12
_ASKED_ROUNDS = 24


def _key(scenario: Scenario, plan: Plan) -> str:
    """It outlasts a search for another plan, which makes a new frontier and may number this one anew."""
    return input_hash("further", scenario.solved_for, repr(plan.value))


def may_start(opened: OpenProject) -> bool:
    """Not for a plan that was changed by hand or is out of date, nor while its scenario is being solved."""
    is_solving = opened.services.is_running(opened.folder.id, opened.scenario.key)
    return not is_solving and _may_gain(opened)


def _may_gain(opened: OpenProject) -> bool:
    return not opened.is_stale(opened.scenario) and may_search_further(opened.frontier, opened.plan)


def gained(opened: OpenProject) -> float | None:
    """The money that the last search added to the chosen plan, or None if it has had none."""
    content = opened.services.results.get(_key(opened.scenario, opened.plan))
    return float(content) if content else None


def _note_gain(opened: OpenProject, choice: Choice, gain: float) -> None:
    opened.services.results.keep(_key(opened.scenario, opened.plan_of(choice)), repr(float(gain)).encode())


def start(opened: OpenProject) -> None:
    if not may_start(opened):
        raise InputError(AppMessage("quality.further.not-now"))
    key = opened.scenario.key
    asked = opened.choice.model_copy()

    def keep(found: tuple[bytes, int, float]) -> None:
        content, number, gain = found
        choice = asked
        with opened.folder.lock, OpenProject(opened.services, opened.folder).editing() as project:
            scenario = project.state.scenario_with(key)
            if gain > 0:
                # The user may have gone on to another plan meanwhile.
                if job.cancel_asked or scenario is None or scenario.choice != asked:
                    raise InputError(AppMessage("quality.further.left"))
                project.remember(AppMessage("undo.further"))
                scenario.choice = choice = Choice(result=opened.folder.put(content), number=number)
        _note_gain(opened, choice, gain)

    arguments = opened.folder.get(asked.result), asked.number, _ASKED_ROUNDS
    job = Job(AppMessage("jobs.label.further"), tasks.further, arguments, keep)
    opened.services.start(opened.folder.id, "further", job)


def _but_for_number(state: State) -> dict[str, Any]:
    """All that the user has entered, apart from which of the frontier's plans they are looking at."""
    return state.model_dump(exclude={"scenarios": {state.active: {"choice": {"number"}}}})


def _is_worth_a_search(opened: OpenProject) -> bool:
    if not _may_gain(opened):
        return False
    plan = opened.plan
    # Under these the gap is mostly their cost, which no search can win back.
    is_spatial = plan.settings.limits_openings or plan.settings.site_cost or "sites" in plan.aims
    is_pinned = any(pin.result == opened.choice.result for pin in opened.state.pins)
    gap = (plan.value_bound or 0) - plan.value
    return not (is_spatial or is_pinned) and gap > _WORTH_A_SEARCH * abs(plan.value)


def go_on(opened: OpenProject) -> None:
    """As the last step of a solve, better the chosen plan if it is far from its bound.

    It follows the user to another plan of the frontier. After any other change, its result is dropped.
    """
    if not _is_worth_a_search(opened):
        return
    asked = opened.choice.model_copy()
    before = _but_for_number(opened.state)

    def keep(found: tuple[bytes, int, float]) -> None:
        with opened.folder.lock:
            now = OpenProject(opened.services, opened.folder)
            if job.cancel_asked or _but_for_number(now.state) != before:
                return
            if now.choice == asked:
                _take(now, *found)
            else:
                go_on(now)

    arguments = opened.folder.get(asked.result), asked.number, _UNASKED_ROUNDS
    job = Job(AppMessage("jobs.label.bettering"), tasks.further, arguments, keep)
    opened.services.start(opened.folder.id, UNASKED, job)


def stop_going_on(opened: OpenProject) -> None:
    """Once this returns, no plan of the project changes unasked."""
    with opened.folder.lock:
        opened.services.withdraw(opened.folder.id, UNASKED)


def _take(opened: OpenProject, content: bytes, number: int, gain: float) -> None:
    """It is no step of Undo, since the user did nothing. One who was on the suggested plan stays on that."""
    if gain <= 0:
        _note_gain(opened, opened.choice, 0)
        return
    was_suggested = opened.choice.number == opened.frontier.suggested
    with opened.editing() as project:
        better = Choice(result=opened.folder.put(content), number=number)
        chosen = opened.frontier_of(better.result).suggested if was_suggested else number
        project.state.scenario.choice = Choice(result=better.result, number=chosen)
    _note_gain(opened, better, gain)
