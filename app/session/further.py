"""Searching further for the chosen plan."""

from app.jobs import tasks
from app.jobs.pool import Job
from app.messages import AppMessage
from app.projects.hashes import input_hash
from app.projects.schema import Choice
from app.session.open_project import OpenProject
from solver.common import InputError
from solver.workflows import may_search_further


def _key(choice: Choice) -> str:
    return input_hash("further", choice.result, choice.number)


def may_start(opened: OpenProject) -> bool:
    """Not for a plan that was changed by hand or is out of date, nor while its scenario is being solved."""
    scenario = opened.scenario
    is_solving = opened.services.is_running(opened.folder.id, scenario.key)
    return not (is_solving or opened.is_stale(scenario)) and may_search_further(opened.frontier, opened.plan)


def gained(opened: OpenProject) -> float | None:
    """The money that the last search added to the chosen plan, or None if it has had none."""
    content = opened.services.results.get(_key(opened.choice))
    return float(content) if content else None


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
        opened.services.results.keep(_key(choice), repr(float(gain)).encode())

    job = Job(
        AppMessage("jobs.label.further"), tasks.further, (opened.folder.get(asked.result), asked.number), keep
    )
    opened.services.start(opened.folder.id, "further", job)
