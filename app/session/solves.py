"""Starting solves and studies for a project, and keeping what they return."""

import json
from collections.abc import Callable
from typing import Any

import numpy as np

from app.jobs import tasks
from app.jobs.cache import input_hash
from app.jobs.pool import Job
from app.messages import AppMessage
from app.projects.schema import Choice, Scenario
from app.projects.store import digest
from app.session.open_project import OpenProject
from solver import Frontier, InputError
from solver.inputs.forest import with_rules
from solver.models.rotation.solving import check_size
from solver.readers.source import Source, opened_zip


def solve(opened: OpenProject, scenario: Scenario, here_and_now: bool = False) -> None:
    """Give the scenario its frontier: from the cache if it is there, and otherwise through the pool."""
    inputs, results = opened.inputs(scenario), opened.services.results
    cached = results.get(inputs)
    if cached:
        opened.services.withdraw(opened.folder.id, scenario.key)
        return _keep(opened, scenario.key, inputs, cached)
    reading = opened.reading(scenario.settings)
    if reading.forest:
        check_size(int((~with_rules(reading.forest, scenario.settings).reserved).sum()), scenario.request)
    arguments = opened.review(scenario.settings).sound_forest(), scenario.settings, scenario.request

    if here_and_now:
        content = tasks.solve(*arguments, lambda _: None)
        results.set(inputs, content)
        return _keep(opened, scenario.key, inputs, content)

    def keep(content: bytes) -> None:
        results.set(inputs, content)
        # A later solve cancels this job before it takes the lock, so it cannot be overwritten.
        with opened.folder.lock:
            if not job.cancel_asked:
                _keep(OpenProject(opened.services, opened.folder), scenario.key, inputs, content)

    label = (
        AppMessage("jobs.label.solving-scenario", name=scenario.name)
        if len(opened.state.scenarios) > 1
        else AppMessage("jobs.label.solving")
    )
    job = Job(label, tasks.solve, arguments, keep)
    return opened.services.start(opened.folder.id, scenario.key, job)


def _keep(opened: OpenProject, key: str, inputs: str, content: bytes) -> None:
    with opened_zip(Source("The result", content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with opened.editing() as project:
        scenario = next((one for one in project.state.scenarios if one.key == key), None)
        # The user may have gone back, by Undo or by typing, to the settings of the plans on screen.
        if scenario is None or inputs != scenario.solved_for == opened.inputs(scenario):
            return
        digests = {name: opened.folder.put(part) for name, part in parts.items()}
        if scenario.choice and scenario.choice.result == digests["result"]:
            scenario.solved_for = inputs
            return
        if scenario.choice and scenario.choice.moved:
            project.remember("solving again")
        number = _like_before(opened, scenario.choice, opened.frontier_of(digests["result"]))
        scenario.choice, scenario.solved_for = Choice(result=digests["result"], number=number), inputs
        scenario.free_result = digests.get("free_result")


def _like_before(opened: OpenProject, choice: Choice | None, frontier: Frontier) -> int:
    """The compromise, unless the user had left it: then the plan nearest in evenness to their choice."""
    suggested, flows = frontier.compromise.number or 1, list(frontier.request.axes[1:])
    try:
        before = opened.frontier_of(choice.result) if choice else None
    except InputError:
        return suggested
    if not choice or not before or choice.number == before.compromise.number:
        return suggested
    distance = np.abs(
        frontier.display_scores[:, flows] - before.display_scores[choice.number - 1, flows]
    ).sum(axis=1)
    return int(distance.argmin()) + 1


def _study(opened: OpenProject, name: str) -> tuple[str, AppMessage, Callable[..., bytes], tuple[Any, ...]]:
    if name == "methods":
        return (
            input_hash(name, opened.choice.result),
            AppMessage("jobs.label.methods"),
            tasks.compare_methods,
            (),
        )
    time = opened.plan.harvest_time
    return (
        input_hash(name, opened.choice.result, digest(time.tobytes())),
        AppMessage("jobs.label.sensitivity"),
        tasks.sensitivity,
        (time,),
    )


def study_answer(opened: OpenProject, name: str) -> list[dict[str, Any]] | None:
    """The answer of the study "methods" or "sensitivity" for the chosen plan, if it has been run."""
    content = opened.services.results.get(_study(opened, name)[0])
    return json.loads(content) if content else None


def start_study(opened: OpenProject, name: str) -> None:
    key, label, task, arguments = _study(opened, name)

    def keep(content: bytes) -> None:
        opened.services.results.set(key, content)
        if opened.services.results.get(key) is None:
            raise InputError(AppMessage("jobs.answer-not-stored"))

    opened.services.start(
        opened.folder.id, name, Job(label, task, (opened.folder.get(opened.choice.result), *arguments), keep)
    )
