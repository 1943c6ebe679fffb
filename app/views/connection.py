"""Keeping the page true to the server: after it was out of reach, and when the user returns to this tab.

assets/connection.js notices both. A view that finds itself behind asks for the same check.
"""

from typing import Any

from dash import Dash, Input, State, dcc, html

from app.messages import AppMessage, words
from app.views.signals import Page, any_project_of, refresh, say


def layout() -> html.Div:
    warning = html.P(words("shell.cut-off"), id="cut-off", hidden=True, role="alert")
    preparing = html.P(
        words("shell.preparing"), id="preparing", className="stale", hidden=True, role="status"
    )
    return html.Div([warning, preparing, dcc.Store(id="check-page")])


def install(app: Dash) -> None:
    @app.callback(Input("check-page", "data"), State("page", "data"), State("shown", "data"))
    def check(asked: dict[str, Any], page: Page | None, shown: Page | None) -> None:
        if asked["why"] == "reconnected":
            refresh(any_project_of(page), form=True)
            say(AppMessage("shell.reconnected"))
        # Unless a redraw is under way, this starts one for a page that another tab has left behind.
        elif page and shown and shown["stamp"] == page["stamp"]:
            any_project_of(shown)
