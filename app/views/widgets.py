"""Small pieces that many views use."""

from collections.abc import Iterable, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from app.figures.base import Figure, figure
from app.messages import words
from solver.common import Message, Money

_GRAPH_CONFIG: Any = {
    "displayModeBar": False,
    "displaylogo": False,
    "showSendToCloud": False,
    "showTips": False,
    "responsive": True,
}


def worded(parts: Iterable[Any]) -> list[Any]:
    """Messages and money as text, and components as they are."""
    return [str(part) if isinstance(part, Message | Money) else part for part in parts]


def text(*parts: Any, **more: Any) -> html.P:
    return html.P(worded(parts), **more)


def graph(label: str, drawn: Figure | None = None, height: int | None = None, **more: Any) -> html.Div:
    """`label` says what it shows, for screen readers. With no height, it fills the room that it is given."""
    blank = figure([], {"visible": False}, {"visible": False})
    plot = dcc.Graph(figure=drawn or blank, config=_GRAPH_CONFIG, responsive=True, className="plot", **more)
    style = {"height": height, "flex": "none"} if height else {}
    return html.Div(plot, className="graph", style=style, role="figure", **{"aria-label": label})  # type: ignore[arg-type]


def heading(title: Any, hint: str = "") -> html.H2:
    return html.H2([title, tip(hint)] if hint else title)


def tip(hint: str) -> dmc.Tooltip:
    mark = html.Button("?", className="tip", **{"aria-label": hint})  # type: ignore[arg-type]
    return dmc.Tooltip(
        mark, label=hint, multiline=True, w=320, events={"hover": True, "focus": True, "touch": True}
    )


def card(title: Any, *children: Any, hint: str = "", className: str = "", **more: Any) -> html.Section:
    return html.Section(
        [heading(title, hint), *children] if title else list(children), className=f"card {className}", **more
    )


def chart(title: str, drawn: Figure, height: int = 260, hint: str = "") -> html.Div:
    return html.Div([heading(title, hint), graph(title, drawn, height)], className="chart")


def folded(title: str, children: Any) -> dmc.Accordion:
    item = dmc.AccordionItem([dmc.AccordionControl(title), dmc.AccordionPanel(children)], value=title)
    return dmc.Accordion(item, id={"fold": title}, persistence=True, persistence_type="memory")


def quiet(*children: Any, **more: Any) -> html.P:
    return html.P(worded(children), className="quiet", **more)


def row(*children: Any, className: str = "", **more: Any) -> html.Div:
    return html.Div(list(children), className=f"row {className}", **more)


def button(
    label: str, id: str | dict[str, Any], primary: bool = False, name: str = "", **more: Any
) -> dmc.Button:
    """`name` is for screen readers, where the label alone does not say enough."""
    named = {"aria-label": name} if name else {}
    return dmc.Button(
        label, id=id, variant="filled" if primary else "default", **{"size": "xs", **named, **more}
    )


def editable_line(said: Any, editor: str, key: str, name: str, *before: Any) -> html.Div:
    """A sentence, with buttons that change and remove what it states. Screen readers call that `name`."""
    change = button(
        words("page.button.change"),
        {"edit": editor, "key": key, "from": "form"},
        name=words("page.act.change", name=name),
        size="compact-xs",
    )
    remove = button(
        "✕", {"drop": editor, "key": key}, name=words("page.act.remove", name=name), size="compact-xs"
    )
    return row(html.P(said), *before, change, remove, className=f"toolbar entry {editor}")


def text_box(label: str, id: str, **more: Any) -> dmc.TextInput:
    """An empty field with its `label` inside it, which screen readers are also given."""
    return dmc.TextInput(id=id, placeholder=label, size="xs", value="", **{"aria-label": label, **more})


def table(head: Sequence[Any], rows: Iterable[Sequence[Any]], label: str) -> html.Div:
    """The first column names each row; the others are aligned as numbers."""
    head, rows = worded(head), map(worded, rows)
    body = [html.Tr([html.Th(cells[0], scope="row"), *map(html.Td, cells[1:])]) for cells in rows]
    drawn = html.Table([html.Thead(html.Tr([html.Th(cell, scope="col") for cell in head])), html.Tbody(body)])
    return html.Div(drawn, className="table", tabIndex=0, role="region", **{"aria-label": label})  # type: ignore[arg-type]


def filled_table(head: Sequence[Any], rows: Iterable[Sequence[Any]], label: str) -> html.Div:
    """A `table` without the columns in which no row has anything."""
    rows = list(rows)
    kept = [
        place for place in range(len(head)) if not rows or any(one[place] not in ("", None) for one in rows)
    ]
    return table([head[place] for place in kept], ([one[place] for place in kept] for one in rows), label)


def plan_slider(name: str, plans: int) -> dmc.Slider:
    return dmc.Slider(
        id=name,
        value=1,
        min=1,
        max=plans,
        thumbLabel=words("labels.choose.plan-number"),
        updatemode="mouseup",
        color="#b84f00",
        flex=1,
    )
