"""The stress tests of a project's chosen and pinned plans, which all meet the open scenario's fires."""

import json

from app.jobs import tasks
from app.jobs.pool import Job
from app.messages import AppMessage, words
from app.projects.hashes import input_hash
from app.projects.saved_plans import named_pins
from app.projects.schema import Choice
from app.session.open_project import OpenProject
from solver.exports import sentences
from solver.inputs import Settings, with_fire_of
from solver.plans import StressTest
from solver.workflows import plan_bytes


def choices(opened: OpenProject) -> dict[str, Choice]:
    """By name, the chosen plan first. A pin of that same plan is left out."""
    own = _key(opened, opened.choice)
    pins = {name: pin for name, pin in named_pins(opened.state).items() if _key(opened, pin) != own}
    return {
        words("page.compare.now", name=sentences.plan_name(opened.frontier, opened.plan)): opened.choice,
        **pins,
    }


def _key(opened: OpenProject, choice: Choice) -> str:
    fires = with_fire_of(Settings(), opened.settings).model_dump(mode="json", exclude_defaults=True)
    return input_hash(
        "stress", choice.result, choice.number, choice.moved, fires, opened.state.risks.model_dump()
    )


def answer(opened: OpenProject, choice: Choice) -> StressTest | None:
    content = opened.services.results.get(_key(opened, choice))
    return StressTest.restored(json.loads(content)) if content else None


def start(opened: OpenProject) -> None:
    """Test those that have not been."""
    left = {_key(opened, one): one for one in choices(opened).values() if answer(opened, one) is None}
    plans = [(opened.folder.get(one.result), plan_bytes(opened.plan_of(one))) for one in left.values()]

    def keep(contents: list[bytes]) -> None:
        for key, content in zip(left, contents, strict=True):
            opened.services.results.keep(key, content)

    if plans:
        job = Job(
            AppMessage("jobs.label.stress"),
            tasks.stress_tests,
            (plans, opened.settings, opened.state.risks),
            keep,
        )
        opened.services.start(opened.folder.id, "stress", job)
