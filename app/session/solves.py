"""Starting solves and studies for a project, and keeping what they return."""

import json
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from app.jobs import tasks
from app.jobs.pool import Job
from app.messages import AppMessage
from app.projects.hashes import input_hash
from app.projects.schema import Choice, Scenario
from app.session import further
from app.session.edits import unfixed_moves
from app.session.open_project import OpenProject
from app.session.questions import events_question, require_answer
from solver.common import InputError, Message, listed, version
from solver.plans import SEARCHED_FURTHER, Frontier, has_notice, most_like
from solver.readers import Source, opened_zip
from solver.workflows import check_size, plan_bytes


class _FirstPlans(NamedTuple):
    """The choice that was `offered` among a solve's first plans, and the user's `earlier` one."""

    offered: Choice
    earlier: Choice | None


def solve(opened: OpenProject, scenario: Scenario, here_and_now: bool = False) -> None:
    """Give the scenario its frontier: from the cache if it is there, and otherwise through the pool."""
    require_answer(events_question(scenario))
    if opened.state.read_in != opened.read_in():
        # A new project has not been edited yet.
        with opened.editing() as project:
            project.state.read_in = opened.read_in()
    inputs, results = opened.inputs(scenario), opened.services.results
    if scenario.choice and scenario.choice.moved and opened.is_stale(scenario):
        loose = unfixed_moves(scenario, opened.frontier_of(scenario.choice.result))
        opened.notices += [AppMessage("edits.moves-dropped", stands=listed(loose))] * bool(loose)
    if scenario.choice and not opened.is_stale(scenario):
        # Solving anew would only lose what a further search has gained.
        with suppress(InputError):
            if has_notice(opened.frontier_of(scenario.choice.result), SEARCHED_FURTHER):
                return
    cached = results.get(inputs)
    if cached:
        opened.services.withdraw(opened.folder.id, scenario.key)
        _finish(opened, scenario.key, inputs, cached)
        return
    reading = opened.reading(scenario.settings)
    if reading.forest:
        check_size(reading.forest, scenario.settings, scenario.request)
    arguments = opened.review(scenario.settings).sound_forest(), scenario.settings, scenario.request

    if here_and_now:
        content = tasks.solve(*arguments, lambda _: None)
        results.set(inputs, content)
        _keep(opened, scenario.key, inputs, content)
        return

    earlier = scenario.choice
    # The choice among the first plans that was made for the user, once those are on screen.
    offered: Choice | None = None

    def hear(news: bytes | Message) -> None:
        nonlocal earlier, offered
        if isinstance(news, Message):
            job.label = AppMessage("jobs.label.remedies")
            return
        with opened.folder.lock:
            now = OpenProject(opened.services, opened.folder)
            own = now.state.scenario_with(scenario.key)
            # Plans for the same inputs are at least as good as the first of a new search.
            if own and not job.cancel_asked and own.solved_for != inputs:
                earlier = own.choice
                offered = _keep(now, scenario.key, inputs, news)
                job.label = AppMessage("jobs.label.improving") if offered else job.label

    def keep(content: bytes) -> None:
        results.set(inputs, content)
        # A later solve cancels this job before it takes the lock, so it cannot be overwritten.
        with opened.folder.lock:
            if not job.cancel_asked:
                now = OpenProject(opened.services, opened.folder)
                first = _FirstPlans(offered, earlier) if offered else None
                _finish(now, scenario.key, inputs, content, first)

    label = (
        AppMessage("jobs.label.solving-scenario", name=scenario.name)
        if len(opened.state.scenarios) > 1
        else AppMessage("jobs.label.solving")
    )
    job = Job(label, tasks.solve, arguments, keep, hear)
    opened.services.start(opened.folder.id, scenario.key, job)


def _finish(
    opened: OpenProject, key: str, inputs: str, content: bytes, first: _FirstPlans | None = None
) -> None:
    """Keep a whole frontier. A further search for one of several scenarios would bias their comparison."""
    if _keep(opened, key, inputs, content, first) and len(opened.state.scenarios) == 1:
        further.go_on(opened)


def _keep(
    opened: OpenProject, key: str, inputs: str, content: bytes, first: _FirstPlans | None = None
) -> Choice | None:
    """Returns the scenario's new choice, if it has one. Plans that follow `first` ones take their place."""
    with opened_zip(Source("", content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with opened.editing() as project:
        scenario = project.state.scenario_with(key)
        # The user may have gone back, by Undo or by typing, to the settings of the plans on screen.
        if scenario is None or inputs != scenario.solved_for == opened.inputs(scenario):
            return None
        choice = scenario.choice
        is_on_first = first is not None and choice is not None and choice.result == first.offered.result
        # Moves by hand would be lost. The plans wait in the cache for the next solve.
        if is_on_first and choice and choice.moved:
            return None
        digests = {name: opened.folder.put(part) for name, part in parts.items()}
        if scenario.choice and scenario.choice.result == digests["result"]:
            scenario.solved_for = inputs
            scenario.solved_by = version()
            return None
        # These solve at once, and are one step with that.
        leading = (
            AppMessage("undo.objectives"),
            AppMessage("undo.move-on"),
            AppMessage("undo.plan-for-fire"),
            AppMessage("remedies.undo"),
        )
        if choice and not is_on_first and not any(map(project.last_step_is, leading)):
            project.remember(AppMessage("undo.solve"))
        choice = first.earlier if first and choice == first.offered else choice
        number = _like_before(
            opened, scenario, choice, opened.frontier_of(digests["result"], scenario.settings)
        )
        scenario.choice = Choice(result=digests["result"], number=number)
        scenario.solved_for = inputs
        scenario.solved_by = version()
        scenario.free_result = digests.get("free_result")
        return scenario.choice.model_copy()


def _like_before(opened: OpenProject, scenario: Scenario, choice: Choice | None, frontier: Frontier) -> int:
    """The suggested plan, unless the user had left it: then the plan most like their choice."""
    try:
        before = opened.frontier_of(choice.result, scenario.settings) if choice else None
    except InputError:
        return frontier.suggested
    if not choice or not before or choice.number == before.suggested:
        return frontier.suggested
    return most_like(frontier, before.plan(choice.number))


def _study_key(opened: OpenProject, name: str) -> str:
    choice = opened.choice
    return input_hash(name, choice.result, *(() if name == "methods" else (choice.number, choice.moved)))


def study_answer(opened: OpenProject, name: str) -> list[dict[str, Any]] | None:
    """The answer of the study "methods" or "sensitivity" for the chosen plan, if it has been run."""
    content = opened.services.results.get(_study_key(opened, name))
    return json.loads(content) if content else None


def start_study(opened: OpenProject, name: str) -> None:
    key, arguments = _study_key(opened, name), [opened.folder.get(opened.choice.result)]
    task = tasks.methods_study if name == "methods" else tasks.sensitivity_study
    arguments += [] if name == "methods" else [plan_bytes(opened.plan)]

    keep = partial(opened.services.results.keep, key)
    opened.services.start(
        opened.folder.id, name, Job(AppMessage(f"jobs.study.{name}"), task, tuple(arguments), keep)
    )
