"""Opening the page on a project, and the list in which projects are renamed, opened and deleted."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, ClientsideFunction, Dash, Input, Output, State, dcc, html, set_props

from app.messages import AppMessage, words
from app.projects.schema import clean_name
from app.samples import FIRST_SAMPLE
from app.security import owner
from app.session import ownership, uploads
from app.session.open_project import OpenProject, load_project
from app.session.services import services
from app.views.signals import Page, any_project_of, changed, go_to, pressed, refresh, say
from app.views.widgets import button, heading, quiet, row, table
from solver.common import InputError


def layout() -> html.Div:
    body = [
        dmc.TextInput(id="project-name", label=words("projects.list.name"), debounce=True, mb=12),
        html.Div(id="project-list"),
        html.Div(id="ownership", className="stack"),
    ]
    modal = dmc.Modal(
        body,
        id="projects",
        title=words("projects.list.title"),
        size="xl",
        closeButtonProps={"aria-label": words("drafts.close")},
    )
    return html.Div(
        [
            button(
                words("projects.list.title"),
                "open-projects",
                size="sm",
                className="project-button",
                rightSection="▾",
            ),
            modal,
            dcc.Store(id="opening"),
        ]
    )


def _ownership() -> list[Any]:
    kept = quiet(words(f"projects.kept.{ownership.known_by()}"))
    if ownership.known_by() == "machine":
        return [kept]
    own_key = [
        heading(words("projects.recovery.title")),
        quiet(
            words("projects.recovery.about"),
            " ",
            html.A(words("projects.recovery.download"), href="/recovery-key", id="download-key"),
        ),
    ]
    typed = dmc.TextInput(id={"recovery": "key"}, label=words("projects.recovery.enter"), size="xs", value="")
    recover = row(typed, button(words("projects.recovery.recover"), {"recovery": "use"}), className="inputs")
    return [kept, *own_key * (ownership.known_by() == "key"), recover]


def _latest(wanted: object = None) -> OpenProject:
    """The wanted project, or the one saved last, or else a new one of the first sample."""
    listed = services().store.listed(owner())
    first = next((one for one in listed if one.id == wanted), listed[0] if listed else None)
    if first and first.trouble:
        say(AppMessage(f"projects.passed-over.{first.trouble}"))
    sound = [one for one in (first, *listed) if one and not one.trouble]
    return load_project({"project": sound[0].id}) if sound else uploads.open_sample(FIRST_SAMPLE)


def _table(current: str, asking: str = "") -> html.Div:
    def action(do: str, project: str, name: str, **more: Any) -> Any:
        label, named = words(f"page.button.{do}"), words(f"page.act.{do}", name=name)
        return button(label, {"project": project, "do": do}, name=named, size="compact-xs", **more)

    rows = [
        (
            words("projects.open", name=one.name) if one.id == current else one.name,
            words("projects.saved-at", date=one.saved.date(), time=f"{one.saved:%H:%M}"),
            row(
                None if one.id == current or one.trouble else action("open", one.id, one.name),
                (
                    action("delete-for-good", one.id, one.name, primary=True, color="#b0004f")
                    if one.id == asking
                    else action("delete", one.id, one.name)
                ),
                className="end",
            ),
        )
        for one in services().store.listed(owner())
    ]
    return table(
        [words(f"projects.list.{name}") for name in ("project", "saved", "actions")],
        rows,
        words("projects.list.all"),
    )


def _show(opened: OpenProject, step: str | None = None, form: bool = True) -> None:
    refresh(opened, form)
    # Jobs that ended before this page opened are no news.
    set_props(
        "reported-jobs", {"data": [job.id for job in services().jobs(opened.folder.id) if job.ended.is_set()]}
    )
    go_to((step or "choose") if opened.scenario.choice else "forest")


def install(app: Dash) -> None:
    app.clientside_callback(
        ClientsideFunction("navigation", "lastPlace"),
        Output("opening", "data"),
        Input("opening", "id"),
        prevent_initial_call=False,
    )
    app.clientside_callback(ClientsideFunction("navigation", "rememberProject"), Input("page", "data"))

    @app.callback(Input("opening", "data"))
    def open_page(last: dict[str, Any]) -> None:
        ownership.adopt_browser_projects()
        # On arrival, assets/navigation.js asks for the forms once the first screen is drawn.
        _show(_latest(last.get("project")), last.get("step"), form=not last.get("arriving"))

    @app.callback(
        Output("open-projects", "children"), Output("project-name", "value"), Input("form-page", "data")
    )
    def name(page: Page) -> tuple[str, str]:
        project = any_project_of(page).project
        return words("projects.button", name=project.name), project.name

    @app.callback(Input("open-projects", "n_clicks"), State("page", "data"))
    def open_list(_: int, page: Page | None) -> None:
        set_props("project-list", {"children": _table((page or {}).get("project", ""))})
        set_props("ownership", {"children": _ownership()})
        set_props("projects", {"opened": True})

    @app.callback(
        Input({"recovery": "use"}, "n_clicks", allow_optional=True),
        State({"recovery": "key"}, "value", allow_optional=True),
        State("page", "data"),
    )
    def recover(_: int, typed: str, page: Page | None) -> None:
        pressed()
        try:
            ownership.recover(typed or "")
        except InputError as error:
            return set_props({"recovery": "key"}, {"error": str(error)})
        set_props("ownership", {"children": _ownership()})
        return set_props("project-list", {"children": _table((page or {}).get("project", ""))})

    @app.callback(Input("project-name", "value"), State("page", "data"))
    def rename(typed: str, page: Page) -> None:
        opened = any_project_of(page)
        if clean_name(typed, opened.project.name) != opened.project.name:
            with opened.editing() as project:
                project.name = clean_name(typed, project.name)
            set_props("project-list", {"children": _table(opened.folder.id)})
            changed(opened, form=True)

    @app.callback(Input({"project": ALL, "do": ALL}, "n_clicks"), State("page", "data"))
    def use(_: list[int], page: Page | None) -> None:
        action, current = pressed(), (page or {}).get("project", "")
        if action["do"] == "open":
            set_props("projects", {"opened": False})
            return _show(load_project(action))
        if action["do"] == "delete-for-good":
            services().store.delete(owner(), action["project"])
            for job in services().jobs(action["project"]):
                services().pool.cancel(job)
            if action["project"] == current:
                opened = _latest()
                current = opened.folder.id
                _show(opened)
        return set_props("project-list", {"children": _table(current, action["project"])})
