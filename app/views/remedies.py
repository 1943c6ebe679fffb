"""Buttons that change a setting and solve: to settle a refusal, or to divide a very large clearcut."""

from collections.abc import Callable, Iterator
from itertools import count
from typing import Any

from dash import ALL, Dash, Input, State, html, set_props

from app.messages import AppMessage, words
from app.session import limits, solves
from app.session.open_project import OpenProject
from app.views.signals import Page, any_project_of, changed, explain, pressed, project_of, refresh, say
from app.views.widgets import button, row
from solver.common import InputError, Remedy
from solver.exports import large_felling


def show(job_id: str, error: InputError) -> None:
    """Say why the job failed. A refusal with remedies is short, and is shown in full."""
    say(*explain(error))
    if any(fault.remedies for fault in error.faults):
        set_props("message", {"children": list(_lines(job_id, error))})


def _lines(job_id: str, error: InputError) -> Iterator[Any]:
    numbers = count()
    for fault in error.faults:
        yield html.P(str(fault.located))
        for remedy in fault.remedies:
            label = words("remedies.and-solve", change=remedy.label)
            yield row(
                button(label, {"remedy": next(numbers), "job": job_id}, primary=True), className="remedy"
            )


def _offered(opened: OpenProject, job_id: str, number: int) -> tuple[str, Remedy]:
    """The key of the scenario whose latest solve that job was, and the remedy."""
    for scenario in opened.state.scenarios:
        job = opened.services.job(opened.folder.id, scenario.key)
        if job and job.id == job_id and job.error:
            return scenario.key, [remedy for fault in job.error.faults for remedy in fault.remedies][number]
    raise InputError(AppMessage("remedies.outdated"))


def install(app: Dash, solve_open_scenario: Callable[[OpenProject], None]) -> None:
    @app.callback(Input({"divide": ALL}, "n_clicks"), State("shown", "data"))
    def divide(_: list[int], shown: Page) -> None:
        pressed()
        opened = project_of(shown)
        felling = large_felling(opened.plan)
        if not (felling and felling.changes) or opened.is_stale(opened.scenario):
            raise InputError(AppMessage("remedies.outdated"))
        with opened.editing(AppMessage("remedies.undo")) as project:
            project.state.scenario.settings = project.state.scenario.settings.changed(**felling.changes)
        try:
            solve_open_scenario(opened)
        finally:
            refresh(opened, form=True)

    @app.callback(Input({"remedy": ALL, "job": ALL}, "n_clicks"), State("page", "data"))
    def apply(_: list[int], page: Page) -> None:
        which = pressed()
        opened = any_project_of(page)
        key, remedy = _offered(opened, which["job"], which["remedy"])
        with opened.editing(AppMessage("remedies.undo")) as project:
            scenario = next(one for one in project.state.scenarios if one.key == key)
            scenario.settings = limits.remedied(scenario.settings, remedy)
        try:
            if key == opened.scenario.key:
                solve_open_scenario(opened)
            else:
                solves.solve(opened, scenario)
                changed(opened)
        finally:
            refresh(opened, form=True)
