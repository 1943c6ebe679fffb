"""The parts of the Forest step. Each is closed to one line until it needs attention, or the user opens it."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Output, State, dcc, html, no_update

from app.messages import words
from app.views.forest_step import part_status
from app.views.forest_step.part_status import PARTS
from app.views.signals import Page, project_of, while_open


def layout(contents: Mapping[str, list[Any]]) -> html.Div:
    """`contents` has what each of PARTS holds."""

    def item(name: str) -> dmc.AccordionItem:
        line = [
            html.B(words(f"parts.title.{name}")),
            html.Span(words("parts.check"), id=f"{name}-calls", className="calls", hidden=True),
            html.Span(id=f"{name}-said", className="said"),
        ]
        panel = dmc.AccordionPanel(html.Div(contents[name], className="stack"))
        return dmc.AccordionItem([dmc.AccordionControl(line), panel], value=name, className=f"part {name}")

    # With a transition of no time, Mantine would take a closed part's fields out of the page.
    parts = dmc.Accordion(
        [item(name) for name in PARTS],
        id="parts",
        value=[],
        multiple=True,
        order=2,
        chevronPosition="left",
    )
    return html.Div([parts, dcc.Store(id="parts-called")], id="form")


def install(app: Dash) -> None:
    @app.callback(
        Output("parts", "value"),
        Output("parts-called", "data"),
        *(Output(f"{name}-said", "children") for name in PARTS),
        *(Output(f"{name}-calls", "hidden") for name in PARTS),
        while_open("forest"),
        State("parts", "value"),
        State("parts-called", "data"),
    )
    def draw(page: Page, are_open: list[str], before: dict[str, Any] | None) -> list[Any]:
        """A part opens once for each new reason. Only another project closes it, since it may be in use."""
        opened = project_of(page)
        calling = part_status.calling(opened)
        kept = are_open
        if not before or before["project"] != opened.folder.id:
            kept = []
            before = {"settings": []}
        wanted = {*kept, *(part_status.part_of(one) for one in calling if one not in before["settings"])}
        # The curves show whether a growth source that has just come into question suits the forest.
        wanted |= {"curves"} if "growth" in wanted - set(kept) else set()
        return [
            no_update if wanted == set(are_open) else sorted(wanted),
            {"project": opened.folder.id, "settings": calling},
            *(part_status.summary(opened, name) for name in PARTS),
            *(name not in map(part_status.part_of, calling) for name in PARTS),
        ]
