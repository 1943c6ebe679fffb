"""The Choose step for a Woodstock model: its frontier beside any output of the chosen plan."""

import math
from collections.abc import Callable
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, ctx, html, no_update, set_props

from app.figures import woodstock as figures
from app.figures.frontier import PROJECTIONS
from app.messages import AppMessage, words
from app.session import choosing, woodstock, woodstock_edits
from app.session.open_project import ChangedElsewhere, OpenProject
from app.views.choose_step.choose import why_empty
from app.views.signals import Page, catch_up, model_of, pressed, redrawn_if_refused, refresh
from app.views.widgets import button, card, graph, heading, plan_slider, quiet, row
from app.views.woodstock import details
from app.views.woodstock.understood import picker
from solver.common import InputError
from solver.exports import woodstock_sentences as sentences
from solver.inputs import OFF, key_of
from solver.plans import WoodstockFrontier, WoodstockPlan, rounded

PLOTS = ("model-frontier", *(f"model-projection-{place}" for place in range(len(PROJECTIONS))))
_SCORES = tuple(way + score for way in ("", "-") for score in ("lowest", "mean", "total", "last"))
_OWN = "own"


def layout() -> html.Div:
    stale = row(
        html.Span(words("models.stale")),
        button(words("choose.solve-again"), "model-solve-again", primary=True),
        id="model-stale",
        className="stale",
        hidden=True,
    )
    lead = html.Div(
        [row(html.Div(id="model-headline", role="status"), stale), quiet(id="model-standing")],
        className="lead",
    )
    small = [
        graph(words("choose.projection", number=place), id=name) for place, name in enumerate(PLOTS[1:], 1)
    ]
    plots = html.Div(
        [graph(words("labels.choose.frontier"), id=PLOTS[0]), html.Div(small, className="projections")],
        className="plots",
    )
    stepper = row(
        button("◀", "model-previous", name=words("models.previous")),
        plan_slider("model-number", 2),
        button("▶", "model-next", name=words("models.next")),
        button(words("models.balanced"), "model-balanced", name=words("models.go-to-balanced")),
        className="stepper",
    )
    frontier = card(
        words("models.frontier"),
        html.Div(id="model-weighed", className="stack"),
        html.P(id="model-invitation", className="invite"),
        plots,
        stepper,
        hint=words("models.frontier-hint"),
        className="frontier",
    )
    toolbar = row(
        heading(words("models.output")),
        picker("model-output", words("models.output"), w=170),
        picker(
            "model-beside",
            words("models.compare"),
            placeholder=words("models.compare"),
            clearable=True,
            clearButtonProps={"aria-label": words("models.clear")},
        ),
        className="toolbar",
    )
    output = card("", toolbar, graph(words("models.output"), id="model-plot"), quiet(id="model-range"))
    return html.Div(
        [
            html.P(id="model-empty", className="empty", role="status"),
            html.Div(
                [lead, html.Div([frontier, output], className="pair"), details.layout()], className="stack"
            ),
        ],
        id="model-choose",
        className="of-model unsolved",
    )


def _pickers(opened: OpenProject) -> list[html.Div]:
    """One more than the outputs that are weighed, up to two."""
    model = woodstock.review(opened).model
    outputs = [
        {
            "value": key,
            "label": f"{one.name} ({one.description})" if one.description and not one.part_of else one.name,
        }
        for key, one in (model.outputs.items() if model else ())
    ]
    scores = [{"value": one, "label": words(f"models.score.{one.replace('-', 'least-')}")} for one in _SCORES]
    chosen = [*woodstock_edits.scores_of(opened.settings), (None, "")][:2]
    return [
        row(
            picker(
                {"model-weigh": place},
                label := words("models.weigh.second" if place else "models.weigh.first"),
                data=outputs,
                value=key,
                placeholder=label,
                clearable=True,
                clearButtonProps={"aria-label": words("models.clear")},
                flex=1,
            ),
            picker(
                {"model-score": place},
                words("models.scored", number=place + 1),
                data=scores,
                value=score or None,
                searchable=False,
                flex=1,
                display="block" if key else "none",
            ),
        )
        for place, (key, score) in enumerate(chosen)
    ]


def _headline(frontier: WoodstockFrontier, plan: WoodstockPlan) -> list[html.P]:
    outline = frontier.outline
    name = (
        str(plan.name)
        if len(frontier) == 1
        else words("models.plan-of", number=plan.number, count=len(frontier))
    )
    first = html.B(str(rounded(plan.objective))) if not math.isnan(plan.objective) else None
    found = [html.P([f"{name} ", first, f" {outline.objective}"])]
    for one in outline.weighed:
        place = outline.place_of(one.name)
        is_flow = place is not None and not outline.outputs[place].is_stock
        years = (frontier.period or 0) * (outline.length if one.score == "total" else 1) * is_flow
        note = words("models.a-year", amount=rounded(plan.scores[one.name] / years)) if years else ""
        found.append(html.P([f"{one.label} ", html.B(str(rounded(plan.scores[one.name]))), f" {note}"]))
    return found


def _others(frontier: WoodstockFrontier) -> dict[str, WoodstockPlan]:
    own = {_OWN: frontier.replayed} if frontier.replayed else {}
    return own | {str(plan.number): plan for plan in frontier if len(frontier) > 1}


def _plots(opened: OpenProject, frontier: WoodstockFrontier, plan: WoodstockPlan) -> dict[str, Any]:
    if len(frontier) == 1:
        return {}
    drawn = [figures.flat(frontier, plan)]
    if len(frontier.outline.weighed) == 2:
        drawn = [
            figures.in_space(frontier, plan),
            *(figures.flat(frontier, plan, *pair) for pair in PROJECTIONS),
        ]
    for one in drawn:
        one["layout"]["uirevision"] = opened.choice.result
    return dict(zip(PLOTS, drawn, strict=False))


def _output(
    frontier: WoodstockFrontier, plan: WoodstockPlan, name: str | None, other: WoodstockPlan | None
) -> dict[str, Any]:
    outline = frontier.outline
    if not outline.outputs:
        return {"outputs": [], "output": None, "plot": graph("").children.figure, "range": ""}
    # Unasked, it is the first that is not nothing throughout.
    place = outline.place_of(name or "")
    place = int(plan.amounts[:, 1:].any(axis=1).argmax()) if place is None else place
    return {
        "outputs": [{"value": key_of(one.name), "label": one.name} for one in outline.outputs],
        "output": key_of(outline.outputs[place].name),
        "plot": figures.output(frontier, place, plan, other),
        "range": str(sentences.extent(frontier, plan, place)),
    }


_OUTPUTS = {
    "mode": Output("model-choose", "className"),
    "empty": Output("model-empty", "children"),
    "stale": Output("model-stale", "hidden"),
    "headline": Output("model-headline", "children"),
    "standing": Output("model-standing", "children"),
    "invitation": Output("model-invitation", "children"),
    "number": Output("model-number", "value"),
    "count": Output("model-number", "max"),
    "outputs": Output("model-output", "data"),
    "output": Output("model-output", "value"),
    "others": Output("model-beside", "data"),
    "other": Output("model-beside", "value"),
    "has_others": Output("model-beside", "display"),
    "plot": Output("model-plot", "figure"),
    "range": Output("model-range", "children"),
    **{name: Output(name, "figure") for name in PLOTS},
    **details.OUTPUTS,
}


def install(app: Dash, solve: Callable[[OpenProject], None]) -> None:
    app.clientside_callback(
        ClientsideFunction("woodstock", "choosePlan"),
        *(Input(name, "clickData") for name in PLOTS),
        *(Input(f"model-{name}", "n_clicks") for name in ("previous", "next", "balanced")),
        State("model-number", "value"),
        State("shown", "data"),
    )

    @app.callback(Output("model-weighed", "children"), Input("form-page", "data"))
    def offer(page: Page) -> list[html.Div]:
        return _pickers(model_of(page))

    @app.callback(
        Input({"model-weigh": ALL}, "value"), Input({"model-score": ALL}, "value"), State("page", "data")
    )
    def weigh(names: list[str | None], scores: list[str | None], page: Page) -> None:
        if len(ctx.triggered) != 1 or not ctx.triggered_id:
            return
        opened = model_of(page)
        with redrawn_if_refused(opened, form=True):
            if opened.is_behind:
                raise ChangedElsewhere(*opened.notices)
            if woodstock_edits.weigh(
                opened, [(name, score or "") for name, score in zip(names, scores, strict=True)]
            ):
                solve(opened)
                refresh(opened, form=True)

    @app.callback(Input({"model-switch": ALL, "do": ALL}, "n_clicks"), State("page", "data"))
    def switch(_: list[int], page: Page) -> None:
        which, opened = pressed(), model_of(page)
        with redrawn_if_refused(opened, form=True):
            text = OFF if which["do"] == "off" else None
            woodstock_edits.set_constraint(opened, which["model-switch"], text, AppMessage("remedies.undo"))
            solve(opened)
        refresh(opened, form=True)

    @app.callback(
        _OUTPUTS,
        [
            Input("page", "data"),
            *(Input(f"model-{name}", "value") for name in ("number", "output", "beside", "period")),
        ],
        [State("shown", "data")],
    )
    def show(
        page: Page,
        number: int,
        output: str | None,
        beside: str | None,
        period: str | None,
        before: Page | None,
    ) -> dict[str, Any]:
        opened, before = model_of(page), before or {}
        if opened.is_behind:
            catch_up(opened)
        nothing = dict.fromkeys(_OUTPUTS, no_update)
        try:
            frontier = woodstock.frontier_of(opened)
        except InputError as error:
            set_props("shown", {"data": page})
            reason = str(error) if opened.scenario.choice else why_empty(opened)
            return nothing | {"mode": "of-model unsolved", "empty": reason}
        # The slider counts only if the user has moved it since this same frontier was drawn.
        is_same = before.get("result") == opened.choice.result and before.get("project") == page["project"]
        is_slid = "model-number" in ctx.triggered_prop_ids.values() and (
            number != before.get("number") or before.get("stamp") == page["stamp"]
        )
        if is_same and is_slid and number != opened.choice.number and number in range(1, len(frontier) + 1):
            choosing.choose(opened, number)
            set_props("undo", {"disabled": False})
        plan = frontier.plan(opened.choice.number)
        set_props(
            "shown",
            {"data": page | opened.plan_keys() | {"count": len(frontier), "suggested": frontier.suggested}},
        )
        others = _others(frontier)
        beside = beside if beside in others and (is_same or beside == _OWN) else None
        other = others.get(beside or "")
        is_idle = not opened.services.is_running(opened.folder.id, opened.scenario.key)
        is_stale = opened.is_stale(opened.scenario)
        weighed = frontier.outline.weighed
        agreeing = [one for one in frontier.notices.messages if one.code == "woodstock.no-trade-off"]
        return (
            nothing
            | _plots(opened, frontier, plan)
            | _output(frontier, plan, output, other)
            | details.drawn(opened, frontier, plan, other, period)
            | {
                "mode": f"of-model solved objectives-{len(weighed) + 1 if len(frontier) > 1 else 1}",
                "stale": not (is_idle and is_stale),
                "headline": _headline(frontier, plan),
                "standing": "" if is_stale else " ".join(map(str, sentences.standing(frontier, plan))),
                "invitation": str(agreeing[0])
                if agreeing
                else words("models.invitation.replayed" if plan.is_replayed else "models.invitation.optimum"),
                "number": no_update if plan.number == number else plan.number,
                "count": max(len(frontier), 2),
                "others": [{"value": key, "label": str(one.name)} for key, one in others.items()],
                "other": beside,
                "has_others": "block" if others else "none",
            }
        )
