"""Under the schedule: the selected stand's prescriptions side by side, each to be fixed or ruled out."""

from typing import Any

import pandas as pd
from dash import ALL, Dash, Input, Output, State, html

from app.messages import AppMessage, words
from app.session import edits
from app.session.open_project import OpenProject
from app.views.signals import Page, changed, pressed, project_of, redrawn_if_refused, while_open, with_plan
from app.views.widgets import button, heading, quiet, row, table
from solver.common import InputError, Message, measure_of, number, shown
from solver.inputs import Rule
from solver.plans import objective_of
from solver.workflows import alternatives_of

_MOST_ROWS = 60
_WHOLE = ("value", "cost", "volume", "ending_stock")


def layout() -> html.Div:
    return html.Div(id="alternatives", className="stack alternatives")


def _actions(stand: str, name: str, rule: Rule) -> html.Div:
    def press(act: str) -> Any:
        said = words(f"alternatives.act-on.{act}", name=name)
        id = {"alternative": name, "of": stand, "act": act}
        return button(words(f"alternatives.act.{act}"), id, name=said, size="compact-xs")

    if rule.prescription == name:
        return row(press("release"), className="end")
    if name in (rule.ruled_out or ()):
        return row(press("allow"), className="end")
    return row(press("fix"), press("rule-out"), className="end")


def _standing(one: dict[Any, Any], rule: Rule, is_divided: bool) -> str:
    """By today's rule, which may be newer than the plan."""
    said = []
    if one["share"] > 0:
        said.append(
            words("alternatives.of-share", share=one["share"])
            if is_divided
            else words("alternatives.followed")
        )
    if rule.prescription == one["prescription"]:
        said.append(words("alternatives.fixed"))
    elif one["prescription"] in (rule.ruled_out or ()):
        said.append(words("alternatives.ruled-out"))
    elif not one["allowed"]:
        said.append(words("alternatives.not-allowed"))
    elif not one["keeps_limits"]:
        said.append(words("alternatives.breaks-limit"))
    return ", ".join(said)


def _headings(opened: OpenProject, found: pd.DataFrame) -> dict[str, Message]:
    settings = opened.plan.settings
    headings: dict[str, Message] = {
        name: AppMessage(f"alternatives.head.{name}", currency=settings.currency)
        for name in _WHOLE
        if name in found
    }
    for name in settings.outputs:
        column = next(
            (one for one in (f"{name} (output)", name) if one in found and one not in headings), None
        )
        if column:
            headings[column] = objective_of(name, settings.outputs).text("column")
    return headings


def _drawn(opened: OpenProject, stand: str) -> list[Any]:
    found = alternatives_of(opened.frontier, stand, opened.plan)
    rule = opened.settings.rules.get(stand, Rule())
    is_ruled = found["prescription"].isin([rule.prescription, *(rule.ruled_out or ())])
    ordered = found.sort_values(["share", "cost"], ascending=[False, True], kind="stable")
    kept = ordered[(pd.Series(range(len(ordered)), ordered.index) < _MOST_ROWS) | is_ruled[ordered.index]]
    headings = _headings(opened, found)
    is_divided = (found["share"] > 0).sum() > 1

    def cells(one: dict[Any, Any]) -> list[Any]:
        name, treatment = one["prescription"], one.get("treatment")
        label = words("alternatives.with-treatment", name=name, treatment=treatment) if treatment else name
        figures = (
            number(
                shown(one[column], measure_of(head)), ",.0f" if found[column].abs().max() >= 100 else ",.1f"
            )
            for column, head in headings.items()
        )
        shown_label = html.B(label) if one["share"] > 0 else label
        return [shown_label, _standing(one, rule, is_divided), *figures, _actions(stand, name, rule)]

    title = words("alternatives.title", stand=stand)
    head = [Message("exports.heading.prescription"), words("alternatives.standing"), *headings.values()]
    return [
        heading(title, words("alternatives.hint")),
        table([*head, words("projects.list.actions")], map(cells, kept.to_dict("records")), title),
        quiet(words("alternatives.some", shown=len(kept), count=len(found)))
        if len(kept) < len(found)
        else None,
    ]


def install(app: Dash) -> None:
    @app.callback(Output("alternatives", "children"), while_open("schedule"), Input("stand", "data"))
    @with_plan
    def draw(opened: OpenProject, place: int | None) -> list[Any] | None:
        plan = opened.plan
        if place is None or place not in plan.choice_arrays.stand:
            return None
        try:
            return _drawn(opened, plan.forest.stands["stand"].iloc[place])
        except InputError as error:
            return [quiet(error.faults[0].reason)]

    @app.callback(Input({"alternative": ALL, "of": ALL, "act": ALL}, "n_clicks"), State("shown", "data"))
    def act(_: list[int], page: Page) -> None:
        which = pressed()
        opened = project_of(page)
        with redrawn_if_refused(opened):
            edits.rule_prescription(opened, which["of"], which["alternative"], which["act"])
        changed(opened)
