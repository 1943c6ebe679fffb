"""Solve, Undo, and the progress of a project's jobs."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, set_props

from app.messages import AppMessage, words
from app.session import questions, solves, woodstock
from app.session.open_project import ChangedElsewhere, OpenProject
from app.session.services import services
from app.views import controls, remedies
from app.views.signals import (
    Page,
    any_project_of,
    changed,
    go_to,
    model_of,
    pressed,
    project_of,
    refresh,
    say,
)
from app.views.widgets import button, row
from app.views.woodstock import form as model_form
from solver.common import InputError
from solver.inputs import Settings
from solver.plans import Request, objective_names, offered_objectives


def layout() -> html.Div:
    bar = dmc.Progress(
        id="progress",
        value=0,
        w=110,
        size="lg",
        animated=True,
        **{"aria-label": words("labels.solving.progress")},
    )
    return row(
        html.Span(words("labels.solving.reading-files"), id="reading-files", hidden=True, role="status"),
        row(
            html.Span(id="working-on", role="status"),
            bar,
            button(words("labels.solving.cancel"), "cancel"),
            id="working",
            hidden=True,
        ),
        button(words("labels.solving.undo"), "undo", disabled=True, size="sm"),
        button(words("labels.solving.solve"), "solve", primary=True, size="sm", px=26),
        dcc.Interval(id="poll", interval=250, n_intervals=0, max_intervals=0),
        dcc.Store(id="reported-jobs", data=[]),
    )


def _start_model(opened: OpenProject, is_replay: bool = False) -> None:
    try:
        woodstock.solve(opened, is_replay)
    except InputError:
        refresh(opened)
        go_to("forest")
        raise
    changed(opened, form=True)
    go_to("choose")


def start(opened: OpenProject) -> None:
    """Solve the open scenario, or lead the user to what stands in the way."""
    if opened.state.is_woodstock:
        _start_model(opened)
        return
    try:
        if not (opened.review().faults or opened.review().undecided):
            questions.require_answers(opened)
        solves.solve(opened, opened.scenario)
    except InputError:
        refresh(opened)
        if opened.reading().findings.faults or opened.review().undecided or questions.open_questions(opened):
            go_to("forest")
        raise
    # The choice of objectives is drawn with the form, and the settings may have added to it.
    request = opened.scenario.request
    usual = offered_objectives(Request(objective_names(request.model)[0]), Settings())
    changed(opened, form=opened.offered_objectives() != usual)
    go_to("choose")


def weigh(opened: OpenProject, objectives: str) -> None:
    """Solve for other objectives of the same model."""
    request = opened.scenario.request.weighing(objectives, opened.settings)
    if request != opened.scenario.request and request.model == opened.settings.model:
        before = opened.offered_objectives()
        with opened.editing(AppMessage("undo.objectives")) as project:
            project.state.scenario.request = request
        try:
            start(opened)
        finally:
            if not set(opened.offered_objectives()) <= set(before):
                refresh(opened, form=True)


def install(app: Dash) -> None:
    remedies.install(app, start)

    @app.callback(
        Input("solve", "n_clicks"),
        Input("solve-again", "n_clicks"),
        Input("model-solve-again", "n_clicks"),
        State(controls.IN_FORM, "value"),
        State(controls.IN_FORM, "id"),
        State(model_form.FIELDS, "value"),
        State(model_form.FIELDS, "id"),
        State("page", "data"),
        running=[(Output("solve", "loading"), True, False)],
    )
    def solve(*given: Any) -> None:
        *_, values, ids, model_values, model_ids, page = given
        opened = any_project_of(page)
        # The field that was being typed in may not have been saved yet, or may hold something that cannot be.
        # A form that is out of date would undo what another tab has set.
        typed = {id["setting"]: value for id, value in zip(ids, values, strict=True)}
        if opened.is_behind:
            raise ChangedElsewhere(*opened.notices)
        try:
            if opened.state.is_woodstock:
                model_form.apply(opened, model_values, model_ids)
            else:
                controls.apply(opened, typed)
        except InputError:
            go_to("forest")
            raise
        start(opened)

    @app.callback(Input({"model-replay": ALL}, "n_clicks"), State("page", "data"))
    def replay(_: list[int], page: Page) -> None:
        pressed()
        _start_model(model_of(page), is_replay=True)

    @app.callback(Input("objectives", "value"), Input("more-objectives", "value"), State("page", "data"))
    def switch_objectives(few: str, more: str | None, page: Page) -> None:
        if len(ctx.triggered) == 1:
            weigh(project_of(page), more if ctx.triggered_id == "more-objectives" and more else few)

    @app.callback(Input("cancel", "n_clicks"), State("page", "data"))
    def cancel(_: int, page: Page) -> None:
        for job in services().jobs(any_project_of(page).folder.id):
            services().pool.cancel(job)

    @app.callback(Input("undo", "n_clicks"), State("page", "data"))
    def undo(_: int, page: Page) -> None:
        opened = any_project_of(page)
        with opened.editing() as project:
            step = project.undo.pop() if project.undo else None
            project.state = step.before if step else project.state
        refresh(opened, form=True)
        say(
            AppMessage("undo.undone", step=AppMessage.restored(step.label))
            if step
            else AppMessage("undo.nothing"),
            bad=False,
        )

    @app.callback(
        Output("working", "hidden"),
        Output("working-on", "children"),
        Output("progress", "value"),
        Output("poll", "max_intervals"),
        Output("undo", "disabled"),
        Input("page", "data"),
        Input("poll", "n_intervals"),
        State("reported-jobs", "data"),
    )
    def watch(page: Page, polls: int, reported: list[str]) -> tuple[bool, str, float, int, bool]:
        """Each answer allows one more poll, so that a slow server is never asked twice at once."""
        opened = any_project_of(page)
        jobs = services().jobs(opened.folder.id)
        ended = [job for job in jobs if job.ended.is_set()]
        news = [job for job in ended if job.id not in reported]
        for over in news:
            if over.error:
                remedies.show(over.id, over.error)
            elif over.state == "cancelled" and ctx.triggered_id == "poll":
                say(AppMessage("page.cancelled"), bad=False)
        heard = [f"{job.id} {job.heard}" for job in jobs if job.heard and job not in ended]
        fresh = [*(job.id for job in news), *(one for one in heard if one not in reported)]
        if fresh:
            # The refresh calls this again, which must not find the same news if this answer is dropped.
            set_props("reported-jobs", {"data": [*reported[-50:], *fresh]})
            refresh(opened)
        job = next((job for job in jobs if job not in ended), None)
        if job is None:
            return True, "", 0, 0, not opened.project.undo
        label = (
            str(job.label)
            if job.state == "running"
            else words("page.waiting", count=services().pool.ahead_of(job))
        )
        return False, label, max(round(100 * job.progress), 3), polls + 1, not opened.project.undo
