"""The rule by which a plan is suggested, beside the plans, where a change shows at once."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, html, no_update

from app.messages import words
from app.views import controls
from app.views.signals import Page, project_of
from app.views.widgets import button, quiet

_PLACE = "suggesting"


def layout() -> dmc.Popover:
    target = dmc.PopoverTarget(button(words("steady.change-rule"), "change-rule", size="compact-xs"))
    fields = html.Div(id="suggesting", className="fields wide")
    return dmc.Popover(
        [target, dmc.PopoverDropdown([fields, quiet(words("steady.rule-hint"))])],
        width=300,
        position="right-end",
        shadow="md",
        withRoles=False,
        trapFocus=True,
        keepMounted=True,
    )


def install(app: Dash) -> None:
    @app.callback(
        Output("suggesting", "children"),
        Input("page", "data"),
        State({"setting": ALL, "place": _PLACE}, "value"),
    )
    def draw(page: Page, shown: list[Any]) -> Any:
        opened = project_of(page)
        keys = controls.suggestion_keys(opened.settings)
        if shown == [controls.current(opened, key) for key in keys]:
            return no_update
        return [controls.control(opened, key, _PLACE, in_popover=True) for key in keys]
