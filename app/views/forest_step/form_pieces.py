"""Rows of controls, and the folds that keep the seldom needed ones out of the way."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import dash_mantine_components as dmc
from dash import html

from app.session.open_project import OpenProject
from app.views import controls
from solver.inputs import Settings


class Fold(NamedTuple):
    """`is_in_use`: something in it is set, so it is drawn open."""

    key: str
    title: str
    children: list[Any]
    is_in_use: bool = False


class PartOfForm(NamedTuple):
    """What is always in view in an open part, and its folds."""

    shown: list[Any]
    folds: Sequence[Fold] = ()


def fields(opened: OpenProject, *keys: str, wide: bool = False) -> html.Div:
    return html.Div(
        [controls.control(opened, key, "form") for key in keys], className="fields wide" if wide else "fields"
    )


def is_set(settings: Settings, *names: str) -> bool:
    """Whether any of these settings differs from its default."""
    return any(getattr(settings, name) != Settings.model_fields[name].default for name in names)


def drawn(part: PartOfForm, id: dict[str, str], were_open: Collection[str]) -> list[Any]:
    items = [
        dmc.AccordionItem([dmc.AccordionControl(one.title), dmc.AccordionPanel(one.children)], value=one.key)
        for one in part.folds
    ]
    value = [one.key for one in part.folds if one.is_in_use or one.key in were_open]
    return [*part.shown, dmc.Accordion(items, id=id, value=value, multiple=True)]
