"""Limits in plain units, which dim the plans outside them and offer the best one inside."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, html, set_props

from app.views.controls import typed_number
from app.views.signals import Page, changed, pressed, project_of
from app.views.widgets import button
from solver import InputError
from solver.exports import sentences
from solver.plans.choosing import best_within, within_limits

_LIMITS = {
    "value": "Give up at most (% of value)",
    "regulation": "Long term: at most (months off even)",
    "even_flow": "First rotation: at most (months off even)",
}


def layout() -> dmc.Popover:
    target = dmc.PopoverTarget(button("Narrow down", "narrow"))
    fields = html.Div(id="limits", className="fields wide")
    answer = html.Div(id="limits-answer", className="stack", role="status")
    return dmc.Popover(
        [target, dmc.PopoverDropdown([fields, answer])],
        width=300,
        position="right-start",
        shadow="md",
        withRoles=False,
        trapFocus=True,
        keepMounted=True,
    )


def install(app: Dash) -> None:
    @app.callback(Output("limits", "children"), Input("form-page", "data"))
    def draw(page: Page) -> list[Any]:
        limits = project_of(page).scenario.limits
        return [
            dmc.TextInput(
                id={"limit": name},
                label=label,
                value=f"{limits[name]:g}" if name in limits else "",
                debounce=400,
                size="xs",
                placeholder="No limit",
            )
            for name, label in _LIMITS.items()
        ]

    @app.callback(Input({"limit": ALL}, "value"), State("page", "data"))
    def save(texts: list[str], page: Page) -> None:
        if len(ctx.triggered) != 1:
            return
        typed = {
            name: typed_number(label, text)
            for (name, label), text in zip(_LIMITS.items(), texts, strict=True)
        }
        limits, opened = {name: most for name, most in typed.items() if most is not None}, project_of(page)
        if min(limits.values(), default=0) < 0:
            raise InputError("A limit cannot be below zero.")
        with opened.editing() as project:
            project.state.scenario.limits = limits
        changed(opened)

    @app.callback(Output("limits-answer", "children"), Output("narrow", "children"), Input("page", "data"))
    def answer(page: Page) -> tuple[Any, str]:
        opened = project_of(page)
        limits = opened.scenario.limits
        if not limits or opened.scenario.choice is None:
            return None, "Narrow down"
        frontier = opened.frontier
        best, label = (
            best_within(frontier, limits),
            f"Limits: {within_limits(frontier, limits).sum()} of {len(frontier)}",
        )
        if best is None:
            return html.P("No plan meets all these limits. Loosen one."), label
        which = "most even" if set(limits) == {"value"} else "most valuable"
        offer = (
            f"The {which} plan inside them is plan {best}:"
            f" {sentences.headline(frontier, frontier.plan(best))}."
        )
        return [
            html.P(offer),
            button(f"Choose plan {best}", {"offered": best, "for": -1}, primary=True),
        ], label

    @app.callback(Input({"offered": ALL, "for": ALL}, "n_clicks"))
    def take_offer(_: list[int]) -> None:
        set_props("plan-number", {"value": pressed()["offered"]})
