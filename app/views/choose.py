"""The Choose step's first screen: the frontier beside the chosen plan.

The slider holds the chosen plan's number. Clicks on any frontier plot and the step buttons set it in the
browser.
"""

from typing import Any

import dash_mantine_components as dmc
from dash import ClientsideFunction, Dash, Input, Output, Patch, State, ctx, html, no_update

from app.figures import frontier as frontier_figures
from app.figures import plan as plan_figures
from app.figures.frontier import PROJECTIONS, FrontierView
from app.jobs.cache import input_hash
from app.projects.schema import Choice
from app.session.open_project import OpenProject
from app.session.services import services
from app.views import narrowing
from app.views.signals import Page, changed, project_of
from app.views.widgets import button, card, graph, heading, quiet, row, tip
from solver import Frontier, InputError, Plan
from solver.exports import sentences
from solver.plans.choosing import within_limits
from solver.plans.objectives import EVEN_FLOW, OBJECTIVES, REGULATION

_PLOTS = ("frontier", *(f"projection-{k}" for k in range(len(PROJECTIONS))))
_OBJECTIVES = {
    "value,regulation": "Long term",
    "value,even-flow": "First rotation",
    "value,regulation,even-flow": "Both (3D)",
}
_FRONTIER_HINT = (
    "Each point is a plan that no other beats in both value and evenness (the Pareto frontier). Click one to"
    " see it. Evenness is how many months of supply the harvest typically runs ahead of or behind a steady"
    " flow."
)


def _segments(id: str, options: dict[str, str], label: str) -> dmc.SegmentedControl:
    data = [{"value": value, "label": text} for value, text in options.items()]
    return dmc.SegmentedControl(
        id=id, data=data, value=next(iter(options)), size="xs", **{"aria-label": label}
    )


def layout() -> html.Div:
    stale = row(
        html.Span("These plans no longer match the settings."),
        button("Solve again", "solve-again", primary=True),
        id="stale",
        className="stale",
        hidden=True,
    )
    verdict = html.Div(
        [html.P(id="headline", role="status"), html.P(id="subline", className="quiet")], className="verdict"
    )
    toolbar = row(
        html.H2(["Value against even supply", tip(_FRONTIER_HINT)]),
        _segments("objectives", _OBJECTIVES, "Which supply to even out"),
        narrowing.layout(),
        className="toolbar",
    )
    small = [
        graph(f"The frontier seen along one objective, {k + 1} of 3", id=name)
        for k, name in enumerate(_PLOTS[1:])
    ]
    style = _segments(
        "space-view", {"surface": "Surface", "parallel": "Parallel axes"}, "How to draw three objectives"
    )
    plots = html.Div(
        [graph("The frontier", id="frontier"), html.Div(small, className="projections"), style],
        className="plots",
    )
    slider = dmc.Slider(
        id="plan-number",
        value=1,
        min=1,
        max=60,
        thumbLabel="Plan number",
        updatemode="mouseup",
        color="#b84f00",
        flex=1,
    )
    stepper = row(
        button("◀", "previous-plan", name="Previous plan: more valuable"),
        slider,
        button("▶", "next-plan", name="Next plan: more even"),
        button("Suggested", "suggested-plan", name="Go to the suggested plan"),
    )
    foot = row(
        quiet(id="next-step"),
        button("Discard changes", "discard-moves", size="compact-xs", display="none"),
        dmc.Switch(id="raw", label="Raw scores", size="xs", checked=False),
        className="foot",
    )
    rotations = card(
        "",
        heading("First rotation: felling today's stands", OBJECTIVES[EVEN_FLOW].meaning),
        graph("Each first-rotation harvest, and their running total against the goal", id="first-rotation"),
        heading("Second rotation, and every later one", OBJECTIVES[REGULATION].meaning),
        graph("Second-rotation volume against the goal", id="second-rotation"),
        className="rotations",
    )
    return html.Div(
        [
            row(verdict, stale, className="lead"),
            html.Div(
                [card("", toolbar, plots, stepper, foot, className="frontier"), rotations], className="pair"
            ),
        ],
        className="screen",
    )


def _words(opened: OpenProject, frontier: Frontier, plan: Plan) -> tuple[list[Any], list[Any]]:
    scenario = f"{opened.scenario.name}. " if len(opened.state.scenarios) > 1 else ""
    headline = [
        html.B(f"{scenario}{sentences.plan_name(frontier, plan)}: "),
        sentences.headline(frontier, plan),
    ]
    if plan.breaches:
        more = f" {len(plan.breaches) - 1:,} more stands break a rule." if len(plan.breaches) > 2 else ""
        return headline, [html.B(f"{next(iter(plan.breaches.values()))}{more}", className="breach")]
    if not plan.number:
        return headline, [
            f"Plan {opened.choice.number} with {len(opened.choice.moved):,}"
            f" date{'s' * (len(opened.choice.moved) > 1)} moved by hand."
        ]
    why = sentences.why_compromise(frontier) if plan.number == frontier.compromise.number else ""
    return headline, [f"{why} {sentences.proof(plan)}"]


def _plots(opened: OpenProject, view: FrontierView, plan: Plan, style: str) -> list[Any]:
    free = opened.frontier_of(opened.scenario.free_result) if opened.scenario.free_result else None
    if len(view.frontier.request.axes) == 2:
        plots = [frontier_figures.curve(view, plan, free)]
    else:
        main = (
            frontier_figures.parallel(view, plan)
            if style == "parallel"
            else frontier_figures.surface(view, plan, free)
        )
        plots = [main, *(frontier_figures.projection(view, plan, *pair) for pair in PROJECTIONS)]
    for plot in plots:
        plot["layout"]["uirevision"] = f"{opened.choice.result} {view.raw} {style}"
    return plots


def _markers(view: FrontierView, plan: Plan, style: str) -> list[Any]:
    """Only the chosen plan's trace is sent."""
    axes = view.frontier.request.axes
    if len(axes) == 2:
        traces = [view.chosen(plan, x=axes[1], y=0)]
    else:
        main = frontier_figures.chosen_on_axes if style == "parallel" else frontier_figures.chosen_in_space
        traces = [
            main(view, plan),
            *(frontier_figures.chosen_in_projection(view, plan, *pair) for pair in PROJECTIONS),
        ]
    patches = [Patch() for _ in traces]
    for patch, trace in zip(patches, traces, strict=True):
        patch["data"][-1] = trace
    return patches


def _choose(opened: OpenProject, number: int) -> None:
    result = opened.choice.result
    with opened.editing("leaving the adjusted plan" if opened.choice.moved else "") as project:
        if project.state.scenario.choice and project.state.scenario.choice.result == result:
            project.state.scenario.choice = Choice(result=result, number=number)


def _why_empty(opened: OpenProject) -> str:
    jobs = services().jobs(opened.folder.id)
    if any(not job.ended.is_set() for job in jobs):
        return "Finding the best plans. You can go on using the page."
    failed = next((job.error for job in jobs if job.error), None)
    return (
        str(failed.faults[0].located)
        if failed
        else "No plans yet. Check the forest and its prices in step 1, then press Solve."
    )


_OUTPUTS = {
    "shown": Output("shown", "data"),
    "mode": Output("choose", "className"),
    "empty": Output("no-plans", "children"),
    "stale_hidden": Output("stale", "hidden"),
    "headline": Output("headline", "children"),
    "subline": Output("subline", "children"),
    "next_step": Output("next-step", "children"),
    "discard": Output("discard-moves", "display"),
    "number": Output("plan-number", "value"),
    "count": Output("plan-number", "max"),
    "first": Output("first-rotation", "figure"),
    "second": Output("second-rotation", "figure"),
    **{name: Output(name, "figure") for name in _PLOTS},
}


def install(app: Dash) -> None:
    app.clientside_callback(
        ClientsideFunction("harvest", "choosePlan"),
        *(Input(name, "clickData") for name in _PLOTS),
        *(Input(name, "n_clicks") for name in ("previous-plan", "next-plan", "suggested-plan")),
        State("plan-number", "value"),
        State("shown", "data"),
    )

    @app.callback(
        _OUTPUTS,
        [
            Input("page", "data"),
            Input("plan-number", "value"),
            Input("raw", "checked"),
            Input("space-view", "value"),
        ],
        [State("shown", "data")],
    )
    def show(page: Page, number: int, raw: bool, style: str, before: Page | None) -> dict[str, Any]:
        opened, before = project_of(page), before or {}
        nothing = dict.fromkeys(_OUTPUTS, no_update)
        try:
            frontier = opened.frontier
        except InputError as error:
            return nothing | {
                "shown": page,
                "mode": "unsolved",
                "empty": str(error) if opened.scenario.choice else _why_empty(opened),
            }
        # The slider counts only if the user has moved it since this same frontier was drawn.
        slid = before.get("result") == opened.choice.result and (
            number != before.get("number") or before.get("stamp") == page["stamp"]
        )
        if (
            slid
            and "plan-number" in ctx.triggered_prop_ids.values()
            and number != opened.choice.number
            and number in range(1, len(frontier) + 1)
        ):
            _choose(opened, number)
            frontier = opened.frontier
        plan, choice = opened.plan, opened.choice
        view = FrontierView(frontier, within_limits(frontier, opened.scenario.limits), bool(raw))
        key = input_hash(choice.result, view.inside.tolist(), raw, style)
        plots = (
            _markers(view, plan, style) if before.get("drawn") == key else _plots(opened, view, plan, style)
        )
        headline, subline = _words(opened, frontier, plan)
        stale = opened.is_stale(opened.scenario) and all(
            job.ended.is_set() for job in services().jobs(opened.folder.id)
        )
        return (
            nothing
            | dict(zip(_PLOTS, plots, strict=False))
            | {
                "shown": (
                    page
                    | {
                        "result": choice.result,
                        "number": choice.number,
                        "drawn": key,
                        "count": len(frontier),
                        "suggested": frontier.compromise.number,
                    }
                ),
                "mode": f"solved objectives-{len(frontier.request.axes)}",
                "stale_hidden": not stale,
                "headline": headline,
                "subline": subline,
                "next_step": sentences.next_step(frontier, plan),
                "discard": "block" if choice.moved else "none",
                "number": no_update if choice.number == number else choice.number,
                "count": max(len(frontier), 2),
                "first": plan_figures.first_rotation(plan),
                "second": plan_figures.second_rotation(plan),
            }
        )

    @app.callback(Input("discard-moves", "n_clicks"), State("shown", "data"))
    def discard_moves(_: int, shown: Page) -> None:
        opened = project_of(shown)
        _choose(opened, opened.choice.number)
        changed(opened)
