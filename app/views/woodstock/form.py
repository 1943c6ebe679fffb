"""The fields of a Woodstock model's project: its periods, and its constraints to switch off or change."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, html, set_props
from dash.exceptions import PreventUpdate

from app.messages import AppMessage, words
from app.session import woodstock, woodstock_edits
from app.session.open_project import ChangedElsewhere, OpenProject
from app.session.typed_settings import as_typed
from app.session.woodstock_edits import FIGURES, NEW, constraints_of, field_label
from app.views.signals import Page, changed, model_of, pressed, redrawn_if_refused
from app.views.widgets import button, card, quiet, row, text
from solver.common import InputError, Message
from solver.inputs import OFF, Constraint

FIELDS = {"model-field": ALL}
_MOST_CONSTRAINTS = 100


def periods_layout() -> html.Div:
    return html.Div(id="model-periods", className="of-model")


def layout() -> html.Section:
    search = dmc.TextInput(
        id="model-search",
        placeholder=words("models.search"),
        size="xs",
        debounce=300,
        w=220,
        value="",
        display="none",
        **{"aria-label": words("models.search")},
    )
    return card(
        words("models.constraints"),
        html.Div(id="model-objective"),
        search,
        html.Div(id="model-constraints"),
        hint=words("models.constraints-hint"),
        id="model-form",
        className="of-model",
    )


def _field(key: str, value: str, **more: Any) -> dmc.TextInput:
    return dmc.TextInput(id={"model-field": key}, value=value, debounce=True, size="xs", **more)


def _periods(opened: OpenProject) -> html.Section:
    settings = opened.settings
    model = woodstock.review(opened).model
    is_own = model and model.length and not settings.length
    hints = {"period": "", "length": str(model.length) if model and is_own else ""}
    fields = [
        _field(key, as_typed(getattr(settings, key)), label=str(field_label(key)), placeholder=hints[key])
        for key in FIGURES
    ]
    return card(
        words("models.ask-years"),
        row(*fields, className="inputs"),
        quiet(words("models.about-periods")),
        className="" if settings.period else "questions",
    )


def _constraint(key: str, one: Constraint) -> html.Div:
    name = one.original or one.text

    def action(do: str) -> dmc.Button:
        label = words(f"models.do.{do}")
        return button(label, {"model-constraint": key, "do": do}, name=f"{label}: {name}", size="compact-xs")

    is_off = one.text == OFF
    place = Message("common.at.file-line", file=one.place.file, line=one.place.line, reason="")
    shown = html.S(name) if is_off else _field(key, one.text, flex=1, **{"aria-label": name})
    actions = (
        ["on"] if is_off else ["remove"] if not one.original else ["restore"] * (one.text != name) + ["off"]
    )
    origin = quiet(str(place).rstrip(": ") if one.original else words("models.added"))
    return row(origin, shown, *map(action, actions), className="entry model-constraint")


def apply(opened: OpenProject, values: list[Any], ids: list[dict[str, str]]) -> None:
    if opened.is_behind:
        raise ChangedElsewhere(*opened.notices)
    woodstock_edits.apply(opened, {id["model-field"]: value for id, value in zip(ids, values, strict=True)})


def install(app: Dash) -> None:
    @app.callback(Output("model-periods", "children"), Input("form-page", "data"))
    def draw_periods(page: Page) -> html.Section:
        return _periods(model_of(page))

    @app.callback(
        Output("model-objective", "children"),
        Output("model-constraints", "children"),
        Output("model-search", "display"),
        Output("model-form", "hidden"),
        Input("form-page", "data"),
        Input("model-search", "value"),
    )
    def draw(page: Page, sought: str | None) -> tuple[Any, list[Any], str, bool]:
        opened = model_of(page and {"project": page["project"]})
        model = woodstock.review(opened).model
        every = constraints_of(opened)
        is_long = len(every) > _MOST_CONSTRAINTS // 5
        wanted = (sought or "").lower() * is_long
        found = [(key, one) for key, one in every.items() if wanted in f"{one.original} {one.text}".lower()]
        more = quiet(words("models.more-constraints", count=len(found) - _MOST_CONSTRAINTS))
        new = _field(
            NEW, "", flex=1, placeholder=words("models.add-hint"), **{"aria-label": words("models.add")}
        )
        lines = [
            *(_constraint(*pair) for pair in found[:_MOST_CONSTRAINTS]),
            *[more] * (len(found) > _MOST_CONSTRAINTS),
            row(quiet(words("models.add")), new, className="entry model-constraint"),
        ]
        aim = (
            model and model.objective and text(Message("woodstock.read.objective", text=model.objective.text))
        )
        return aim, lines, "block" if is_long else "none", model is None

    @app.callback(Input(FIELDS, "value"), State("page", "data"))
    def type_in(_: list[Any], page: Page) -> None:
        if len(ctx.triggered) != 1 or not ctx.triggered_id:
            raise PreventUpdate
        opened = model_of(page)
        before = opened.settings
        try:
            apply(opened, [ctx.triggered[0]["value"]], [ctx.triggered_id])
        except InputError as error:
            # What was typed stays, to be mended.
            set_props(ctx.triggered_id, {"error": " ".join(str(fault.reason) for fault in error.faults[:3])})
            return
        set_props(ctx.triggered_id, {"error": ""})
        if opened.settings != before:
            # The years are typed before the periods, whose field must keep the focus.
            changed(opened, form=ctx.triggered_id["model-field"] != "period")

    @app.callback(Input({"model-constraint": ALL, "do": ALL}, "n_clicks"), State("page", "data"))
    def switch(_: list[int], page: Page) -> None:
        which, opened = pressed(), model_of(page)
        with redrawn_if_refused(opened, form=True):
            text = OFF if which["do"] in ("off", "remove") else None
            woodstock_edits.set_constraint(
                opened, which["model-constraint"], text, AppMessage("models.undo.constraints")
            )
        changed(opened, form=True)
