"""The page: its header and its three steps. Nothing hidden is drawn until it is opened."""

import json
from functools import cache
from typing import Any

import dash_mantine_components as dmc
from dash import ClientsideFunction, Dash, Input, dcc, html

from app import plotly_script
from app.figures.base import FONT
from app.messages import words
from app.views import connection, export, export_fields, project_list, solving
from app.views.choose_step import choose, choose_layout, narrowing, suggesting
from app.views.editors import dialog, move_on
from app.views.forest_step import (
    crop_description,
    files,
    forest,
    offers,
    parts,
    readiness,
    reading,
    record_list,
    settings_form,
)
from app.views.plan_tabs import (
    carbon,
    compare,
    details,
    limits,
    map,
    mills,
    money,
    quality,
    risk,
    schedule,
    tabs,
    totals,
    valuation,
    what_if,
)
from app.views.widgets import quiet, row
from app.views.woodstock import choose as model_choose
from app.views.woodstock import form as model_form
from app.views.woodstock import understood
from solver.common import ENGLISH, LANGUAGES, Message, current_language

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="/assets/logo.svg">{%css%}</head>
<body><script src="/assets/natives.js"></script>
{%app_entry%}{%config%}{%scripts%}<script src="PLOTLY"></script>{%renderer%}</body>
</html>""".replace("PLOTLY", plotly_script.ADDRESS)
_GREENS = [
    "#edf6f1",
    "#dbece3",
    "#b5d8c6",
    "#8cc3a7",
    "#6ab18d",
    "#3f8f6b",
    "#1f6b4f",
    "#1d5a44",
    "#1d4d3b",
    "#12362a",
]
_THEME = {"primaryColor": "forest", "colors": {"forest": _GREENS}, "fontFamily": FONT, "defaultRadius": "sm"}
_STEPS = ("forest", "choose", "export")
_VIEWS = (
    files,
    reading,
    record_list,
    readiness,
    settings_form,
    crop_description,
    dialog,
    forest,
    offers,
    parts,
    solving,
    choose,
    narrowing,
    suggesting,
    schedule,
    details,
    map,
    move_on,
    compare,
    what_if,
    carbon,
    risk,
    quality,
    limits,
    totals,
    money,
    mills,
    valuation,
    export,
    export_fields,
    project_list,
    connection,
    model_form,
    understood,
)


class Dashboard(Dash):
    def interpolate_index(self, *parts: Any, **named: Any) -> str:
        page = super().interpolate_index(*parts, **named)
        return page.replace('lang="en"', f'lang="{current_language()}"', 1)


def _languages() -> html.Select:
    options = [
        html.Option(one.name, value=code, lang=code, selected=code == current_language())
        for code, one in LANGUAGES.items()
    ]
    named: dict[str, Any] = {"aria-label": words("shell.language")}
    return html.Select(options, id="language", **named)


def _script_texts() -> html.Div:
    """What the scripts in assets say, with their gaps left open."""
    gaps = {name: f"{{{name}}}" for name in ("file", "size", "most")}
    names = (
        "project-too-large",
        "not-sent",
        "file-too-large",
        "files-too-large",
        "play",
        "pause",
        "map",
        "north",
    )
    texts: dict[str, Any] = {
        "data-texts": json.dumps({name: words(f"shell.script.{name}", **gaps) for name in names})
    }
    return html.Div(id="texts", hidden=True, **texts)


@cache
def _layout(language: str) -> dmc.MantineProvider:
    brand = html.H1([html.Img(src="/assets/logo.svg", alt=""), html.Span("Harvest Frontier")])
    steps = [
        dmc.TabsTab([html.Span(number, className="step-number"), words(f"shell.step.{name}")], value=name)
        for number, name in enumerate(_STEPS, 1)
    ]
    header = html.Header(
        [
            brand,
            dmc.TabsList(steps, **{"aria-label": words("shell.steps")}),
            row(_languages(), project_list.layout(), solving.layout(), className="end"),
        ]
    )
    chosen = html.Div(
        [
            html.P(words("shell.opening"), id="no-plans", className="empty", role="status"),
            choose_layout.layout(),
            tabs.layout(),
        ],
        id="choose",
        className="unsolved",
    )
    panels = {"forest": forest.layout(), "choose": [chosen, model_choose.layout()], "export": export.layout()}
    message = dmc.Alert(
        id="message",
        hide=True,
        withCloseButton=True,
        closeButtonLabel=words("shell.close-message"),
        className="message",
    )
    translated = quiet(Message("exports.translated"), id="translated") if language != ENGLISH else None
    main = html.Main(
        [
            message,
            *(
                dmc.TabsPanel(panels[name], value=name, id=f"step-panel-{name}", keepMounted=name == "choose")
                for name in _STEPS
            ),
            translated,
        ]
    )
    stores = [dcc.Store(id=name) for name in ("page", "form-page", "shown", "stand", "stand-on-map")]
    stores += [dcc.Store(id=f"shown-in-{name}") for name in (*tabs.VIEWS, "forest", "export")]
    page = dmc.Tabs(
        [header, connection.layout(), main, dialog.layout(), move_on.layout(), _script_texts(), *stores],
        id="step",
        value="choose",
        variant="pills",
        keepMounted=False,
    )
    return dmc.MantineProvider(page, theme=_THEME, forceColorScheme="light")


def install(app: Dash) -> None:
    app.layout = lambda: _layout(current_language())
    app.clientside_callback(
        ClientsideFunction("navigation", "passOn"),
        Input("shown", "data"),
        Input("step", "value"),
        Input("tab", "value"),
        *(Input(f"within-{name}", "value") for name in tabs.GROUPS),
    )
    app.clientside_callback(ClientsideFunction("navigation", "record"), Input("step", "value"))
    for view in _VIEWS:
        view.install(app)
    model_choose.install(app, solving.start)
