"""Whether the forest can be solved as the form stands, with bad or unused settings marked at their fields."""

from typing import Any

from dash import Dash, Input, Output, State, html

from app.messages import words
from app.session.figures_in_use import field_note, land_without_use, resolved
from app.session.open_project import OpenProject
from app.session.questions import open_questions
from app.session.typed_settings import edited
from app.views import controls
from app.views.signals import Page, project_of, while_open
from solver.common import Fault, InputError
from solver.inputs import PRODUCT
from solver.workflows import check_request

_FIELDS = {
    "rotation.not-whole": "rotation",
    "rotation.no-time.min-age": "min_age",
    "rotation.no-midpoint": "request.periods",
    "rotation.too-many-years": "request.periods",
    "rotation.no-green-up": "request.method",
    "rotation.too-large-for-method": "request.method",
}
# Their fields show a figure even when none was given.
_SHOWN_BY_DEFAULT = ("planting_cost", "annual_cost")


def layout() -> html.P:
    return html.P(id="readiness", role="status")


def _typing_fault(opened: OpenProject, key: str, value: Any) -> str | None:
    if (value or None) != (controls.current(opened, key) or None):
        try:
            edited(opened.scenario, {key: value})
        except InputError as error:
            return " ".join(str(fault.reason) for fault in error.faults)
    return None


def solving_faults(opened: OpenProject) -> tuple[Fault, ...]:
    found = opened.review()
    if found.faults or found.undecided or found.forest is None:
        return (*found.undecided, *found.faults)
    try:
        check_request(found.forest, opened.settings, opened.scenario.request)
    except InputError as error:
        return error.faults
    return ()


def field_of(opened: OpenProject, fault: Fault) -> str:
    """The key of the field behind a fault, which may come from several settings together."""
    if fault.setting:
        return fault.setting
    code = fault.reason.code
    if code.startswith("rotation.no-time.") and code.endswith("-end") and opened.settings.rotation:
        return "rotation"
    return next((key for start, key in _FIELDS.items() if code.startswith(start)), "")


def _verdict(opened: OpenProject, is_mistyped: bool, faults: tuple[Fault, ...]) -> str:
    if is_mistyped:
        return words("page.ready.mistyped")
    if opened.review().preview is None or opened.review().faults or open_questions(opened):
        return words("page.ready.unsettled")
    return words("page.ready.cannot", reason=faults[0].located) if faults else ""


def notes(opened: OpenProject, keys: list[str]) -> list[str | None]:
    """Why each field's figure is not simply the one that is used. A price says so before it is typed."""
    figures = resolved(opened)
    idle = land_without_use(opened)

    def note(key: str) -> str | None:
        if key in idle:
            return words(f"parts.unused.{key}")
        unused = figures.why_unused(key) if figures and key in _SHOWN_BY_DEFAULT else None
        if_empty = key == "price" or key.startswith(PRODUCT) or bool(unused and unused.is_wholly_unused)
        return field_note(figures, opened.settings, key, if_empty=if_empty)

    return [note(key) for key in keys]


def install(app: Dash) -> None:
    # The form is also redrawn while its step is closed, when only "page" is up to date.
    @app.callback(
        Output(controls.IN_FORM, "description"),
        while_open("forest"),
        Input(controls.IN_FORM, "id"),
        State("page", "data"),
    )
    def annotate(_: Page, ids: list[dict[str, str]], page: Page) -> list[str | None]:
        return notes(project_of(page), [id["setting"] for id in ids])

    @app.callback(
        Output("readiness", "children"),
        Output("readiness", "className"),
        Output(controls.IN_FORM, "error"),
        while_open("forest"),
        State(controls.IN_FORM, "value"),
        State(controls.IN_FORM, "id"),
    )
    def draw(page: Page, values: list[Any], ids: list[dict[str, str]]) -> tuple[str, str, list[str | None]]:
        opened, keys = project_of(page), [id["setting"] for id in ids]
        typed = [_typing_fault(opened, key, value) for key, value in zip(keys, values, strict=True)]
        faults = solving_faults(opened)
        # An open question has its own control beside it, and is no bad setting.
        named = {field_of(opened, fault): str(fault.reason) for fault in faults if not fault.choices}
        marks = [said or named.get(key) for key, said in zip(keys, typed, strict=True)]
        if obstacle := _verdict(opened, any(typed), faults):
            return obstacle, "breach", marks
        settings = opened.settings
        has_limits = (
            settings.limits_openings or settings.limits or settings.peak_percent or settings.ending_stock
        )
        is_sure = not has_limits or (opened.scenario.choice and not opened.is_stale(opened.scenario))
        return words("page.ready.yes" if is_sure else "page.ready.if-limits-allow"), "ready", marks
