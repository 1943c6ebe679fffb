"""Limits in plain units, which dim the plans outside them and offer the best one inside."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, html, set_props

from app.messages import AppMessage, words
from app.session.typed_settings import as_typed, retyped, typed_amount, typed_number
from app.views.signals import Page, changed, pressed, project_of
from app.views.widgets import button
from solver.common import InputError, Message, measure_of
from solver.exports import sentences
from solver.inputs import Settings
from solver.plans import HARVEST_LIMITS, OBJECTIVES, best_within, objective_of, within_limits
from solver.readers import number_readings


def _label(key: str, settings: Settings) -> Message:
    if key in HARVEST_LIMITS:
        return AppMessage(f"choose.limit.{key}")
    return objective_of(key, settings.outputs).text("limit")


def _typed_limit(key: str, text: str, settings: Settings) -> float | None:
    """No one asks for 1.5 m³ a year, so 1,500 and 1.500 are both thousands."""
    if key in settings.outputs:
        return typed_amount(_label(key, settings), text)
    is_volume = key != "value" and (key in HARVEST_LIMITS or OBJECTIVES[key].unit != "months")
    number = typed_number(_label(key, settings), text)
    return max(number_readings(text).values()) if is_volume and number is not None else number


def layout() -> dmc.Popover:
    target = dmc.PopoverTarget(button(words("choose.narrow"), "narrow"))
    fields = html.Div(id="limits", className="fields wide")
    answer = html.Div(id="limits-answer", className="stack", role="status")
    raw = dmc.Switch(id="raw", label=words("choose.raw"), size="xs", checked=False, mt=12)
    return dmc.Popover(
        [target, dmc.PopoverDropdown([fields, answer, raw])],
        width=300,
        position="right-start",
        shadow="md",
        withRoles=False,
        trapFocus=True,
        keepMounted=True,
    )


def install(app: Dash) -> None:
    @app.callback(Output("limits", "children"), Output("raw", "display"), Input("form-page", "data"))
    def draw(page: Page) -> tuple[list[Any], str]:
        opened = project_of(page)
        settings = opened.settings
        limits = opened.scenario.limits
        objectives = opened.offered_objectives()
        has_harvest = settings.model != "estate" or OBJECTIVES["supply"] in objectives
        # A limit in months is offered only to a project that has one.
        keys = [
            *HARVEST_LIMITS * has_harvest,
            *(one.key for one in objectives if one.unit != "months"),
        ]
        keys += [key for key in limits if key not in keys]
        fields = [
            dmc.TextInput(
                id={"limit": key},
                label=str(_label(key, settings)),
                value=as_typed(limits.get(key), measure_of(_label(key, settings))),
                debounce=400,
                size="xs",
                placeholder=words("choose.no-limit"),
            )
            for key in keys
        ]
        return fields, "block" if any(one.raw_unit for one in objectives) else "none"

    @app.callback(Input({"limit": ALL}, "value"), State({"limit": ALL}, "id"), State("page", "data"))
    def save(texts: list[str], ids: list[dict[str, str]], page: Page) -> None:
        if len(ctx.triggered) != 1:
            return
        opened = project_of(page)
        settings = opened.settings
        typed = {
            id["limit"]: _typed_limit(id["limit"], text, settings)
            for id, text in zip(ids, texts, strict=True)
            if id["limit"] in opened.scenario.limit_keys
        }
        limits = {
            key: retyped(most, measure_of(_label(key, settings)), opened.scenario.limits.get(key))
            for key, most in typed.items()
            if most is not None
        }
        if any(most < 0 for key, most in limits.items() if key not in settings.outputs):
            raise InputError(AppMessage("page.narrow.below-zero"))
        if limits == opened.scenario.limits:
            return
        with opened.editing() as project:
            project.remember(AppMessage("undo.narrow"), once=True)
            project.state.scenario.limits = limits
        changed(opened)

    @app.callback(Output("limits-answer", "children"), Output("narrow", "children"), Input("page", "data"))
    def answer(page: Page) -> tuple[Any, str]:
        opened = project_of(page)
        limits = opened.scenario.limits
        if not limits or opened.scenario.choice is None:
            return None, words("choose.narrow")
        frontier = opened.frontier
        best, label = (
            best_within(frontier, limits),
            words("page.narrow.count", inside=within_limits(frontier, limits).sum(), total=len(frontier)),
        )
        if best is None:
            if not frontier.known.volume:
                return html.P(words("page.narrow.none")), label
            lowest, highest = frontier.harvest_ranges.T
            reach = words(
                "choose.harvest-range",
                least=Message("plans.volume", volume=lowest.max()),
                most=Message("plans.volume", volume=highest.min()),
            )
            return html.P(f"{words('page.narrow.none')} {reach}"), label
        offer = words(
            f"page.narrow.best-otherwise.{frontier.model}"
            if set(limits) == {"value"}
            else "page.narrow.most-valuable",
            number=best,
            headline=sentences.headline(frontier, frontier.plan(best)),
        )
        choose = button(
            words("page.narrow.choose", number=best), {"offered": best, "for": "limits"}, primary=True
        )
        return [html.P(offer), choose], label

    @app.callback(Input({"offered": ALL, "for": ALL}, "n_clicks"))
    def take_offer(_: list[int]) -> None:
        set_props("plan-number", {"value": pressed()["offered"]})
