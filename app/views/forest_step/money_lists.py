"""The mills with their contracts, and the costs by class of stand: a line each, with its buttons."""

from collections.abc import Iterator
from typing import Any

from dash import html

from app.messages import AppMessage, words
from app.session.open_project import OpenProject
from app.views.editors import class_editor, limit_list, mill_editor
from app.views.widgets import button, editable_line, heading, row
from solver.common import Message, listed
from solver.inputs import CLASS_COSTS, ClassCosts, Mill

_MOST_CLASSES = 8


def _notes(opened: OpenProject, parameter: str, name: str) -> list[html.P]:
    """The faults and notices that are about one mill, or one column of classes."""
    found = opened.review()
    said = [*(fault.reason for fault in found.faults), *found.notices]
    return [
        html.P(str(one), className="note")
        for one in said
        if one.code.startswith(("costs.", "mills.", "inputs.unknown-column.costs_by"))
        and one.parameters.get(parameter) == name
    ]


def _of_mill(mill: Mill, currency: str) -> Iterator[Message]:
    prices = [AppMessage("mills.said.product", product=name, price=one) for name, one in mill.prices.items()]
    if mill.price is not None:
        prices.append(AppMessage("mills.said.other" if prices else "mills.said.all", price=mill.price))
    yield AppMessage("mills.said.pays", prices=listed(prices, len(prices)), currency=currency)
    if mill.haulage:
        yield AppMessage("mills.said.haulage", cost=mill.haulage)
    else:
        yield AppMessage("mills.said.no-haulage")
    if mill.distance:
        yield AppMessage("mills.said.column", column=mill.distance)
    elif mill.location:
        yield AppMessage("mills.said.placed", factor=mill.road_factor)


def _mills(opened: OpenProject) -> Iterator[Any]:
    settings = opened.settings
    if settings.mills:
        yield heading(words("mills.heading"), words("mills.hint"))
        faults = (fault.reason for fault in opened.review().faults if fault.setting == "mills")
        yield from (html.P(str(one), className="breach") for one in faults if "mill" not in one.parameters)
    for name, mill in settings.mills.items():
        said = [html.B(name), " ", " ".join(map(str, _of_mill(mill, settings.currency)))]
        line = editable_line(said, "mill", name, name, limit_list.contract_button(name))
        contracts = html.Div(limit_list.lines(settings, name), className="contracts")
        yield html.Div(
            [line, *_notes(opened, "mill", name), contracts],
        )


def _of_classes(classes: dict[str, ClassCosts]) -> Iterator[str]:
    for cost in CLASS_COSTS:
        figures = [
            AppMessage(f"classes.figure.{cost}", name=name, cost=getattr(costs, cost))
            for name, costs in classes.items()
            if getattr(costs, cost) is not None
        ]
        if figures:
            label = AppMessage(f"form.label.{cost}")
            yield words("classes.said", label=label, figures=listed(figures, _MOST_CLASSES))


def _classes(opened: OpenProject) -> Iterator[Any]:
    for column, classes in opened.settings.costs_by.items():
        name = words("classes.title", column=column)
        line = editable_line([html.B(name), ". ", " ".join(_of_classes(classes))], "classes", column, name)
        yield html.Div([line, *_notes(opened, "column", column)])


def drawn(opened: OpenProject) -> list[Any]:
    is_estate = opened.settings.model == "estate"
    by_class = button(words("classes.add"), {"edit": "classes", "key": class_editor.NEW, "from": "form"})
    mill = button(words("mills.add"), {"edit": "mill", "key": mill_editor.NEW, "from": "form"})
    # With one even rotation, few need them. They are offered once logging is priced apart.
    has_classes = is_estate or opened.settings.logging_cost or opened.settings.haulage_cost
    buttons = [mill] * is_estate + [by_class] * bool(has_classes and class_editor.free_columns(opened))
    return [*_classes(opened), *(_mills(opened) if is_estate else ()), *[row(*buttons)] * bool(buttons)]
