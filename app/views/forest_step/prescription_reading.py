"""How a table of prescriptions was understood, with a control for each part of that."""

from collections.abc import Iterator
from typing import Any

from dash import html

from app.messages import words
from app.session.open_project import OpenProject
from app.views import controls
from app.views.prescription_controls import COLUMNS, WOOD
from app.views.widgets import folded, heading, quiet
from solver.common import PRESCRIPTION_COLUMNS, PRESCRIPTION_NAMES, listed
from solver.inputs import Prescriptions
from solver.readers import PrescriptionReading

_MOST_ACTIONS = 40
# Settings that few tables need. Each has its control once a question has set it.
_SELDOM = ("prescription_period", "year_zero", "unlisted_stands")


def summary(table: Prescriptions) -> str:
    return words(
        f"prescribed.summary.{'stand' if table.is_per_stand else 'hectare'}",
        count=len(table),
        stands=len(table.stands),
        first=str(table.years[0]),
        last=str(table.years[-1]),
    )


def _mapping(opened: OpenProject, name: str) -> html.Div:
    column = PRESCRIPTION_COLUMNS.get(name)
    label = (
        html.Span(str(column.label), title=str(column.meaning))
        if column
        else html.Span(words(f"prescribed.column.{name}"))
    )
    picker = controls.control(opened, f"{COLUMNS}.{name}", "reading", labelled=False)
    return html.Div([label, picker], className="mapping")


def _actions(opened: OpenProject, table: Prescriptions) -> Iterator[Any]:
    if names := table.action_names:
        yield heading(words("prescribed.actions"), words("prescribed.actions-hint"))
        shown = names[:_MOST_ACTIONS]
        yield html.Div(
            [controls.control(opened, f"actions.{name}", "reading") for name in shown], className="fields"
        )
        if len(names) > len(shown):
            yield quiet(words("prescribed.more-actions", count=len(names) - len(shown)))


def lines(opened: OpenProject, read: PrescriptionReading) -> Iterator[Any]:
    settings = opened.settings
    reading = opened.reading()
    table = reading.forest.prescriptions if reading.forest else None
    in_use = {"stand", "prescription", *read.chosen, *read.reader.open_questions}
    yield from (_mapping(opened, name) for name in PRESCRIPTION_NAMES if name in in_use)
    if table and table.other_columns:
        yield quiet(words("prescribed.further", names=listed(table.other_columns, 20)))
    keys = ["prescriptions_per", *[WOOD] * bool({"volume", "stock", "products"} & in_use)]
    keys += ["prescription_sheet"] * (len(reading.choices.get("prescription_sheet", ())) > 1)
    keys += [key for key in _SELDOM if getattr(settings, key)]
    yield html.Div([controls.control(opened, key, "reading") for key in keys], className="fields wide")
    if table:
        yield from _actions(opened, table)
    rest = [_mapping(opened, name) for name in PRESCRIPTION_NAMES if name not in in_use]
    yield folded(words("prescribed.other-columns"), rest)
