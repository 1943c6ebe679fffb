"""The dialog in which a limit, a crop, a mill or the like is changed. Nothing is kept until it is checked."""

from collections.abc import Mapping
from typing import Any, Protocol

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, State, ctx, dcc, html, set_props

from app.messages import words
from app.session.first_choices import after_switching_model
from app.session.open_project import OpenProject
from app.session.typed_settings import relabelled
from app.views.editors import (
    change_editor,
    class_editor,
    crop_editor,
    drafts,
    faulty_fields,
    limit_editor,
    mill_editor,
    new_crop_editor,
    output_editor,
    place_picker,
    selection_editor,
    stand_editor,
)
from app.views.editors.drafts import Draft
from app.views.signals import Page, changed, pressed, project_of, redrawn_if_refused
from app.views.widgets import button, row
from solver.common import InputError, Message
from solver.inputs import Settings


class Editor(Protocol):
    """`key` says which limit, crop or mill. `changes` and `removal` give the settings that change."""

    def title(self, key: str) -> str: ...
    def draft(self, opened: OpenProject, key: str) -> Draft: ...
    def fields(self, opened: OpenProject, draft: Draft) -> list[Any]: ...
    def reshaped(self, draft: Draft, path: str) -> None: ...
    def changes(self, opened: OpenProject, draft: Draft, key: str) -> dict[str, Any]: ...
    def removal(self, opened: OpenProject, key: str) -> dict[str, Any]: ...
    def undo_label(self, key: str) -> Message: ...


EDITORS: Mapping[str, Editor] = {
    "limit": limit_editor,
    "crop": crop_editor,
    "new-crop": new_crop_editor,
    "stand": stand_editor,
    "mill": mill_editor,
    "classes": class_editor,
    "changes": change_editor,
    "output": output_editor,
    "selection": selection_editor,
}
# Mills are added one by one, so the buyer of a product may be the next. The Forest step shows the fault.
_MENDED_NEXT = ("mills.no-buyer",)
_MOST_FAULTS = 4
_FIELDS = {"draft": ALL, "reshapes": ALL}
_TYPED = (State(_FIELDS, "value"), State(_FIELDS, "id"), State("draft", "data"), State("page", "data"))


def layout() -> html.Div:
    actions = row(
        html.Div(id="dialog-fault", className="breach", role="alert"),
        button(words("drafts.cancel"), "dialog-cancel"),
        button(words("drafts.save"), "dialog-save", primary=True),
        className="end",
    )
    dialog = dmc.Modal(
        [html.Div(id="dialog-fields", className="stack"), actions],
        id="dialog",
        size=900,
        closeOnClickOutside=False,
        closeButtonProps={"aria-label": words("drafts.close")},
        transitionProps={"duration": 0},
        opened=False,
    )
    return html.Div([dialog, dcc.Store(id="draft")])


def checked(opened: OpenProject, values: dict[str, Any]) -> Settings:
    """The settings with `values`, or an InputError in the dialog's words with all that those would break."""
    try:
        settings = opened.settings.changed(**values)
    except InputError as error:
        raise relabelled(error, drafts.setting_label) from None
    # Where something was wrong already, this change may be the first of several that mend it.
    new = [] if opened.review().faults else [fault.reason for fault in opened.review(settings).faults]
    if refused := [one for one in new if one.code not in _MENDED_NEXT]:
        raise InputError(*refused)
    return settings


def _keep(opened: OpenProject, settings: Settings, label: Message) -> None:
    if settings != opened.settings:
        with opened.editing(label) as project:
            state = project.state
            scenario = state.scenario.with_settings(settings)
            is_switched = settings.model != state.scenario.settings.model
            state.scenarios[state.active] = after_switching_model(scenario) if is_switched else scenario
    changed(opened, form=True)


def _show(opened: OpenProject, held: dict[str, Any]) -> None:
    set_props("draft", {"data": held})
    set_props("dialog-fields", {"children": EDITORS[held["edit"]].fields(opened, held["draft"])})
    set_props("dialog-fault", {"children": None})


def _typed(values: list[Any], ids: list[dict[str, Any]], held: dict[str, Any]) -> Draft:
    for id, value in zip(ids, values, strict=True):
        drafts.put(held["draft"], id["draft"], value)
    return dict(held["draft"])


def _show_faults(error: InputError, ids: list[dict[str, Any]], fields: list[faulty_fields.Field]) -> None:
    """Beside the buttons, and at their fields. A gap in a sentence has no room, so it is only outlined."""
    reasons = [fault.reason for fault in error.faults[:_MOST_FAULTS]]
    set_props("dialog-fault", {"children": [html.P(str(reason)) for reason in reasons]})
    found = ((faulty_fields.field_of(reason, fields), str(reason)) for reason in reasons)
    said = {field.path: text for field, text in found if field}
    for id, field in zip(ids, fields, strict=True):
        set_props(id, {"error": said.get(field.path) if field.label else field.path in said})


def install(app: Dash) -> None:
    place_picker.install(app)

    @app.callback(Input({"edit": ALL, "key": ALL, "from": ALL}, "n_clicks"), State("page", "data"))
    def open_dialog(_: list[int], page: Page) -> None:
        which = pressed()
        editor = EDITORS[which["edit"]]
        opened = project_of(page)
        with redrawn_if_refused(opened, form=True):
            _show(opened, {**which, "draft": editor.draft(opened, which["key"])})
        set_props("dialog", {"opened": True, "title": editor.title(which["key"])})

    @app.callback(Input({"drop": ALL, "key": ALL}, "n_clicks"), State("page", "data"))
    def remove(_: list[int], page: Page) -> None:
        which = pressed()
        editor = EDITORS[which["drop"]]
        opened = project_of(page)
        with redrawn_if_refused(opened, form=True):
            settings = opened.settings.changed(**editor.removal(opened, which["key"]))
            _keep(opened, settings, editor.undo_label(which["key"]))

    @app.callback(
        Input({"reshape": ALL}, "n_clicks"), Input({"draft": ALL, "reshapes": True}, "value"), *_TYPED
    )
    def reshape(
        _: list[int],
        __: list[Any],
        values: list[Any],
        ids: list[dict[str, Any]],
        held: dict[str, Any],
        page: Page,
    ) -> None:
        which = pressed()
        path = which.get("reshape") or which["draft"]
        # A list that has only just been drawn fires too.
        if "draft" in which and drafts.value_at(held["draft"], path) == ctx.triggered[0]["value"]:
            return
        draft = _typed(values, ids, held)
        EDITORS[held["edit"]].reshaped(draft, path)
        _show(project_of(page), held | {"draft": draft})

    @app.callback(Input("dialog-save", "n_clicks"), State(_FIELDS, "label"), *_TYPED)
    def save(
        _: int,
        labels: list[str | None],
        values: list[Any],
        ids: list[dict[str, Any]],
        held: dict[str, Any],
        page: Page,
    ) -> None:
        pressed()
        editor = EDITORS[held["edit"]]
        try:
            opened = project_of(page)
            with redrawn_if_refused(opened, form=True):
                settings = checked(opened, editor.changes(opened, _typed(values, ids, held), held["key"]))
                _keep(opened, settings, editor.undo_label(held["key"]))
        except InputError as error:
            fields = map(faulty_fields.Field, (id["draft"] for id in ids), labels, values)
            return _show_faults(error, ids, list(fields))
        return set_props("dialog", {"opened": False})

    @app.callback(Input("dialog-cancel", "n_clicks"))
    def cancel(_: int) -> None:
        pressed()
        set_props("dialog", {"opened": False})
