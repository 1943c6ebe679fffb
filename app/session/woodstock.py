"""An open project of a Woodstock model: what its files say, its plans, and solving it.

The outputs that its settings list are those that its frontier weighs.
"""

from app.jobs import tasks
from app.jobs.isolation import Unreadable, isolated
from app.jobs.pool import Job
from app.messages import AppMessage
from app.projects.hashes import input_hash
from app.projects.schema import Choice
from app.session.open_project import OpenProject
from solver.common import InputError, Message, version
from solver.inputs import Settings
from solver.plans import WoodstockFrontier, WoodstockPlan
from solver.workflows import ModelReview


def review(opened: OpenProject, settings: Settings | None = None) -> ModelReview:
    used = settings or opened.settings
    source = opened.sources()["model"]

    def read() -> ModelReview:
        try:
            return isolated([source.name], tasks.read_woodstock, source, used)
        except Unreadable as error:
            return ModelReview(None, error.faults, ())

    key = input_hash("model", opened.state.file_digests(), used.model_dump(mode="json"))
    return opened.services.memo.get(key, read, lambda _: 20 * len(source.content))


def frontier_of(opened: OpenProject) -> WoodstockFrontier:
    return opened.model_frontier_of(opened.choice.result).in_years(opened.settings.period)


def plan_of(opened: OpenProject) -> WoodstockPlan:
    return frontier_of(opened).plan(opened.choice.number)


def warnings_of(opened: OpenProject) -> list[Message]:
    """What anyone who is handed the chosen plan must know first."""
    return [AppMessage("models.stale-plan")] * opened.is_stale(opened.scenario)


def solve(opened: OpenProject, is_replay: bool = False) -> None:
    """From the cache if the plans are there, and otherwise through the pool. With no objective it replays."""
    found = review(opened)
    if found.faults or found.model is None:
        raise InputError(*found.faults)
    is_replay = is_replay or (found.model.objective is None and bool(found.model.schedule))
    key = opened.scenario.key
    inputs = opened.inputs(opened.scenario)
    cache_key = input_hash(inputs, is_replay)
    if cached := opened.services.results.get(cache_key):
        opened.services.withdraw(opened.folder.id, key)
        _keep(opened, inputs, cached)
        return

    def keep(content: bytes) -> None:
        opened.services.results.set(cache_key, content)
        with opened.folder.lock:
            if not job.cancel_asked:
                _keep(OpenProject(opened.services, opened.folder), inputs, content)

    job = Job(AppMessage("jobs.label.solving"), tasks.solve_woodstock, (found.model, is_replay), keep)
    opened.services.start(opened.folder.id, key, job)


def _keep(opened: OpenProject, inputs: str, content: bytes) -> None:
    """The choice starts at the model's own optimum."""
    with opened.editing() as project:
        scenario = project.state.scenario
        # The user may have gone back, by Undo or by typing, to the settings of the plans on screen.
        if inputs != scenario.solved_for == opened.inputs(scenario):
            return
        result = opened.folder.put(content)
        if not (scenario.choice and scenario.choice.result == result):
            # These solve at once, and are one step with that.
            leading = AppMessage("undo.objectives"), AppMessage("remedies.undo")
            if scenario.choice and (
                scenario.solved_for == inputs or not any(map(project.last_step_is, leading))
            ):
                project.remember(AppMessage("undo.solve"))
            scenario.choice = Choice(result=result, number=1)
        scenario.solved_for = inputs
        scenario.solved_by = version()
