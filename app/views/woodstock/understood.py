"""The Forest step for a Woodstock model: what was understood, and what stands in the way."""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, html

from app.figures import woodstock as figures
from app.messages import words
from app.session import woodstock
from app.session.open_project import OpenProject
from app.views.signals import Page, model_of, while_open
from app.views.widgets import button, card, filled_table, graph, heading, quiet, row, text
from solver.common import Message, listed
from solver.exports import woodstock_rules as rules
from solver.exports import woodstock_sentences as sentences
from solver.inputs import WoodstockModel
from solver.plans import rounded
from solver.workflows import ModelReview, yield_curves

_MOST_FAULTS = 200
_MOST_ROWS = 300
_MOST_RULES = 6


def picker(id: str | dict[str, Any], label: str, **more: Any) -> dmc.Select:
    """Its `label` is for screen readers, unless it is also given as the field's own."""
    return dmc.Select(
        id=id,
        **{"size": "xs", "w": 200, "searchable": True, "allowDeselect": False, "aria-label": label, **more},
    )


def summary_layout() -> html.Div:
    return html.Div(id="model-summary", className="stack of-model")


def layout() -> html.Div:
    def plot(name: str) -> html.Section:
        title = words(f"models.plot.{name}")
        toolbar = row(
            heading(title), picker(f"model-{name}-of", words(f"models.plot.{name}-of")), className="toolbar"
        )
        return card("", toolbar, graph(title, height=280, id=f"model-{name}"), quiet(id=f"model-{name}-note"))

    plots = html.Div([plot("ages"), plot("yields")], className="pair")
    return html.Div(
        [plots, html.Div(id="model-tables", className="stack")], id="model-parts", className="stack of-model"
    )


def _summary(opened: OpenProject, found: ModelReview) -> list[Any]:
    model = found.model
    said = [text(next(sentences.understood(model)), className="summary")] if model and model.length else []
    if found.faults:
        faults = [html.Li(str(fault.located)) for fault in found.faults[:_MOST_FAULTS]]
        faults += [html.Li(str(Message("common.more-lines", count=len(found.faults) - _MOST_FAULTS)))] * (
            len(found.faults) > _MOST_FAULTS
        )
        title = words("models.faults", count=len(found.faults))
        first = card(title, html.Ul(faults), quiet(words("models.mend")), className="model-faults")
    else:
        assert model
        replay = button(words("models.replay"), {"model-replay": "own"}, disabled=bool(model.schedule_faults))
        first = card(
            "",
            html.P(words("models.ready"), className="ready"),
            *said,
            quiet(found.size),
            row(replay) if model.schedule or model.schedule_faults else None,
            quiet(words("models.independent")),
        )
    notices = [html.Li(str(notice)) for notice in found.notices]
    return [first, card(words("models.notices"), html.Ul(notices), className="notices") if notices else None]


def _lines(texts: list[str]) -> Any:
    more = [str(Message("common.more-lines", count=len(texts) - _MOST_RULES))] * (len(texts) > _MOST_RULES)
    return [html.Div(one) for one in (*texts[:_MOST_RULES], *more)]


def _theme_name(model: WoodstockModel, place: int) -> Message | str:
    return model.themes[place].description or Message("woodstock.theme", number=place + 1)


def _tables(model: WoodstockModel) -> list[Any]:
    themes = [
        (
            _theme_name(model, place),
            str(listed(theme.codes, 30)),
            str(listed(theme.aggregates, 15)) if theme.aggregates else "",
        )
        for place, theme in enumerate(model.themes)
    ]
    actions = [
        (
            f"{action.name} ({action.description})" if action.description else action.name,
            _lines(rules.operable(model, action)),
            _lines(rules.transitions(model, action)),
            " ".join(map(str, rules.traits(model, action))),
        )
        for action in model.actions
        if action is not model.actions[-1] or action.operable or model.lifespans
    ]
    outputs = [
        (one.name, one.description, _lines(rules.terms(model, one)))
        for one in model.outputs.values()
        if not one.part_of
    ]

    def drawn(name: str, columns: tuple[str, ...], rows: list[Any]) -> html.Section:
        title = words(f"models.table.{name}")
        more = (
            quiet(Message("common.more-lines", count=len(rows) - _MOST_ROWS)) if rows[_MOST_ROWS:] else None
        )
        head = [words(f"models.column.{one}") for one in columns]
        return card(title, filled_table(head, rows[:_MOST_ROWS], title), more, className="in-words")

    return [
        drawn("themes", ("theme", "codes", "aggregates"), themes),
        drawn("actions", ("action", "operable", "becomes", "remarks"), actions),
        drawn("outputs", ("output", "description", "sum"), outputs),
    ]


def install(app: Dash) -> None:
    @app.callback(
        Output("model-summary", "children"),
        Output("model-tables", "children"),
        Output("model-parts", "hidden"),
        while_open("forest"),
    )
    def draw(page: Page) -> tuple[Any, Any, bool]:
        opened = model_of(page)
        found = woodstock.review(opened)
        return _summary(opened, found), _tables(found.model) if found.model else None, found.model is None

    @app.callback(
        *(Output(f"model-{name}-of", part) for name in ("ages", "yields") for part in ("data", "value")),
        *(Output(f"model-{name}", "figure") for name in ("ages", "yields")),
        *(Output(f"model-{name}-note", "children") for name in ("ages", "yields")),
        while_open("forest"),
        Input("model-ages-of", "value"),
        Input("model-yields-of", "value"),
        State("page", "data"),
    )
    def plot(_: Page, theme: str | None, key: str | None, page: Page) -> tuple[Any, ...]:
        opened = model_of(page)
        model = woodstock.review(opened).model
        blank = graph("").children.figure
        if model is None or not model.areas:
            return [], None, [], None, blank, blank, "", ""
        labels = [str(_theme_name(model, place)) for place in range(len(model.themes))]
        themes = {f"{place} {label}": label for place, label in enumerate(labels)}
        varied = (
            key for place, key in enumerate(themes) if len({one.type[place] for one in model.areas}) > 1
        )
        theme = theme if theme in themes else next(varied, next(iter(themes)))
        names = {key: own[0].name for key, own in model.yields.items()}
        used = (term.of for one in model.outputs.values() for term, _ in one.terms if term.of)
        key = key if key in names else next(used, next(iter(names), None))
        years = opened.settings.period
        curves = yield_curves(model, key) if key else None
        return (
            [{"value": value, "label": label} for value, label in themes.items()],
            theme,
            [{"value": value, "label": label} for value, label in names.items()],
            key,
            figures.area_by_age(model, list(themes).index(theme), years),
            figures.yield_curves(names[key], curves, years) if key and curves else blank,
            words("models.note.ages", area=rounded(model.area)),
            words("models.note.yields", shown=len(curves.types), count=curves.different) if curves else "",
        )
