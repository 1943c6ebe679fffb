"""Costs for each value, or range of values, of one column of the inventory."""

from typing import Any

import numpy as np
import pandas as pd
from dash import html

from app.messages import AppMessage, words
from app.session import inner_figures
from app.session.open_project import OpenProject
from app.session.typed_settings import label_of
from app.views.editors import drafts, own_columns
from app.views.editors.drafts import Draft, blank, choice
from app.views.editors.labelled_figures import figure_of, text_of
from app.views.widgets import button, quiet, row, table
from solver.common import InputError, Message, number
from solver.inputs import CLASS_COSTS, ClassCosts, as_text

NEW = "(new)"
# A column with more values than this starts with three ranges, if it holds numbers.
_MOST_VALUES = 8
_MOST_ROWS = 30
_OF_ONE_ROTATION = ("logging_cost", "haulage_cost")


def title(key: str) -> str:
    return words("classes.add") if key == NEW else words("classes.title", column=key)


def _first_classes(cells: pd.Series) -> list[str]:
    """The column's commonest values, or ranges that each hold about a third of the stands."""
    values = [value for value in as_text(cells).value_counts().index if value]
    numbers = own_columns.numbers_in(cells)
    if len(values) <= _MOST_VALUES or not numbers:
        return sorted(values[:_MOST_ROWS], key=lambda value: (len(value) * bool(numbers), value))
    low, high = (number(float(f"{one:.2g}"), ".12g") for one in np.quantile(numbers, [1 / 3, 2 / 3]))
    between = [f"{low}-{high}"] * (low != high)
    return [words("classes.up-to", figure=low), *between, words("classes.over", figure=high)]


def _row(draft: Draft, name: str, costs: ClassCosts | None = None) -> Draft:
    figures = costs or ClassCosts()
    return {"class": name} | {cost: text_of(draft, label_of(cost), figure) for cost, figure in figures}


def free_columns(opened: OpenProject) -> dict[str, pd.Series]:
    columns = own_columns.for_classes(opened)
    return {name: cells for name, cells in columns.items() if name not in opened.settings.costs_by}


def _classes(opened: OpenProject, column: str) -> dict[str, ClassCosts]:
    if column not in opened.settings.costs_by:
        raise InputError(AppMessage("classes.gone", column=column))
    return opened.settings.costs_by[column]


def draft(opened: OpenProject, key: str) -> Draft:
    first = {name: _first_classes(cells) for name, cells in free_columns(opened).items()}
    found: Draft = {"by": None if key == NEW else key, "first": first}
    classes = {} if key == NEW else _classes(opened, key)
    found["classes"] = [_row(found, name, costs) for name, costs in classes.items()]
    return found


def reshaped(draft: Draft, path: str) -> None:
    """`path` is the column, the list of classes to add one to, or a class to take away."""
    if path == "by":
        # Figures that have been typed stay, as they should for a column that was only renamed.
        if not any(texts[cost] for texts in draft["classes"] for cost in CLASS_COSTS):
            draft["classes"] = [_row(draft, name) for name in draft["first"].get(draft["by"], ())]
    elif path == "classes":
        draft["classes"].append(_row(draft, ""))
    else:
        del draft["classes"][int(path.partition(".")[2])]


def _cells(draft: Draft, place: int, costs: list[str]) -> list[Any]:
    def named(field: str, width: int, label: Message) -> Any:
        drawn = blank(draft, f"classes.{place}.{field}", width)
        setattr(drawn, "aria-label", words("classes.in-row", label=label, row=place + 1))
        return drawn

    remove = button("✕", {"reshape": f"classes.{place}"}, name=words("crops.remove-line"), size="compact-xs")
    figures = [named(cost, 88, label_of(cost)) for cost in costs]
    return [named("class", 150, drafts.label_of("class")), *figures, remove]


def fields(opened: OpenProject, draft: Draft) -> list[Any]:
    names = dict.fromkeys([*filter(None, [draft["by"]]), *draft["first"]])
    by = {"column": choice(draft, "by", {name: name for name in names}, 220, reshapes=True)}
    question = drafts.sentence(words("classes.question", **drafts.gaps(by)), by)
    if not draft["by"]:
        return [question, quiet(words("classes.about"))]
    costs = [
        cost
        for cost in CLASS_COSTS
        if opened.settings.model == "estate"
        or cost in _OF_ONE_ROTATION
        or any(texts[cost] for texts in draft["classes"])
    ]
    head = [drafts.label_of("class"), *map(label_of, costs), words("crops.head.actions")]
    rows = [_cells(draft, place, costs) for place in range(len(draft["classes"]))]
    return [
        question,
        html.Div(table(head, rows, words("classes.title", column=draft["by"])), className="classes"),
        row(
            quiet(words("classes.hint")),
            button(words("classes.add-class"), {"reshape": "classes"}, size="compact-xs"),
            className="toolbar",
        ),
    ]


def _typed_classes(draft: Draft) -> dict[str, dict[str, float | None]]:
    classes: dict[str, dict[str, float | None]] = {}
    for texts in draft["classes"]:
        name = " ".join(texts["class"].split())
        keys = {cost: inner_figures.key_of("costs_by", draft["by"], name, cost) for cost in CLASS_COSTS}
        costs = {cost: figure_of(draft, label_of(key), texts[cost]) for cost, key in keys.items()}
        if name in classes:
            raise InputError(AppMessage("classes.twice", name=name))
        if name:
            classes[name] = costs
        elif any(figure is not None for figure in costs.values()):
            raise InputError(AppMessage("drafts.needed", label=drafts.label_of("class")))
    return classes


def changes(opened: OpenProject, draft: Draft, key: str) -> dict[str, Any]:
    tables = opened.settings.costs_by
    column = draft["by"]
    if not column:
        raise InputError(AppMessage("drafts.needed", label=drafts.label_of("by")))
    if column != key and column in tables:
        raise InputError(AppMessage("classes.taken", column=column))
    classes = _typed_classes(draft)
    if all(figure is None for costs in classes.values() for figure in costs.values()):
        raise InputError(AppMessage("classes.needs-figure"))
    kept = {name: one for name, one in tables.items() if name != key or name == column}
    return {"costs_by": {**kept, column: classes}}


def removal(opened: OpenProject, key: str) -> dict[str, Any]:
    _classes(opened, key)
    return {"costs_by": {name: one for name, one in opened.settings.costs_by.items() if name != key}}


def undo_label(key: str) -> Message:
    return AppMessage("classes.undo")
