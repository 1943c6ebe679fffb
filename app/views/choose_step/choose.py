"""The Choose step's first screen: the frontier beside the chosen plan.

The slider holds the chosen plan's number. Clicks on any frontier plot and the step buttons set it in the
browser, after drawing the plan there where they can: a callback takes twice as long.
"""

from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, Patch, State, ctx, no_update, set_props
from flask import Response, jsonify, request
from plotly.io.json import to_json_plotly

from app.figures import frontier as frontier_figures
from app.figures.base import Chart, with_fixed_margins
from app.figures.by_model import CHARTS
from app.figures.frontier import PROJECTIONS, FrontierView
from app.messages import words
from app.projects.hashes import input_hash
from app.projects.schema import NO_MOVES
from app.routes import requested_page, shown_query
from app.session import choosing
from app.session.offered_views import offered_views
from app.session.open_project import OpenProject, load_project
from app.session.services import services
from app.views.choose_step import lead
from app.views.choose_step.choose_layout import BESIDE, PLOTS, objective_options
from app.views.signals import Page, catch_up, changed, project_of, say
from app.views.widgets import tip
from solver.common import InputError, listed
from solver.exports import sentences
from solver.plans import Frontier, Plan, within_limits


def _titles(frontier: Frontier, beside: dict[str, Chart]) -> dict[str, list[Any]]:
    titles = {f"{name}-title": [chart.title, tip(chart.hint)] for name, chart in beside.items()}
    title, hint = (
        words(f"page.frontier-title.{frontier.model}"),
        words(f"page.frontier-hint.{frontier.model}"),
    )
    if sentences.in_volumes(frontier) and frontier.request.keys[1:] != ("supply",):
        others = frontier.objectives[1:]
        title = words("page.value-against", aims=listed(str(one.text("short")).lower() for one in others))
        hint = " ".join(f"{one.label}: {one.text('meaning')}" for one in others)
    return titles | {"title": [title, tip(hint)]}


def _plots(opened: OpenProject, view: FrontierView, plan: Plan, style: str) -> list[Any]:
    free = opened.free_frontier
    if len(view.frontier.objectives) == 2:
        plots = [with_fixed_margins(frontier_figures.curve(view, plan, free))]
    else:
        main = (
            frontier_figures.parallel(view, plan)
            if style == "parallel"
            else frontier_figures.surface(view, plan, free)
        )
        plots = [main, *(frontier_figures.projection(view, plan, *pair) for pair in PROJECTIONS)]
    for plot in plots:
        plot["layout"]["uirevision"] = f"{opened.choice.result} {view.raw} {style} {opened.units_key}"
    return plots


def _markers(view: FrontierView, plan: Plan, style: str) -> list[Any]:
    """Only the chosen plan's trace is sent."""
    if len(view.frontier.objectives) == 2:
        traces = [frontier_figures.chosen_on_curve(view, plan)]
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


def _state(opened: OpenProject, frontier: Frontier) -> dict[str, Any]:
    """What is the same for all of a frontier's plans."""
    is_idle = all(job.ended.is_set() for job in services().jobs(opened.folder.id))
    reason = opened.why_stale(opened.scenario)
    is_read_otherwise = reason and reason.code == "outdated.reading"
    return {
        "mode": f"solved {opened.settings.model} objectives-{len(frontier.objectives)}"
        + " sample" * opened.is_sample,
        "stale_hidden": not (reason and is_idle),
        "stale_reason": words("choose.read-otherwise" if is_read_otherwise else "choose.stale"),
        "caveats": lead.rests_on(frontier),
        "count": max(len(frontier), 2),
    }


def why_empty(opened: OpenProject) -> str:
    jobs = services().jobs(opened.folder.id)
    if any(not job.ended.is_set() for job in jobs):
        return words("page.solving")
    failed = next((job.error for job in jobs if job.error), None)
    return " ".join(str(fault.located) for fault in failed.faults[:6]) if failed else words("page.no-plans")


_OUTPUTS = {
    "shown": Output("shown", "data"),
    "at_once": Output("drawn-at-once", "data"),
    "mode": Output("choose", "className"),
    "empty": Output("no-plans", "children"),
    "stale_hidden": Output("stale", "hidden"),
    "stale_reason": Output("stale-reason", "children"),
    "headline": Output("headline", "children"),
    "subline": Output("subline", "children"),
    "caveats": Output("caveats", "children"),
    "explanations": Output("explanations", "children"),
    "discard": Output("discard-moves", "display"),
    "number": Output("plan-number", "value"),
    "count": Output("plan-number", "max"),
    "title": Output("frontier-title", "children"),
    **{f"{name}-title": Output(f"{name}-title", "children") for name in BESIDE},
    **{name: Output(name, "figure") for name in (*PLOTS, *BESIDE)},
}


def install(app: Dash) -> None:
    app.clientside_callback(
        ClientsideFunction("harvest", "choosePlan"),
        *(Input(name, "clickData") for name in PLOTS),
        *(Input(name, "n_clicks") for name in ("previous-plan", "next-plan", "suggested-plan")),
        State("plan-number", "value"),
        State("shown", "data"),
    )

    app.clientside_callback(
        ClientsideFunction("harvest", "fetchAhead"), Input("shown", "data"), Input("frontier", "hoverData")
    )

    @app.server.get("/plan/<project>")
    def at_once(project: str) -> Response:
        """What a click on a flat frontier changes on the first screen, for assets/harvest.js to draw."""
        page = requested_page(project) | {"moves": NO_MOVES}
        opened = load_project(page)
        if opened.is_astray or not opened.plan_keys().items() <= page.items():
            # It has been solved again. The callback that follows draws what now holds.
            return jsonify(None)
        frontier, plan = opened.frontier, opened.plan
        view = FrontierView(frontier, within_limits(frontier, {}), request.args.get("raw") == "1")
        figures = [with_fixed_margins(chart.figure) for chart in CHARTS[plan.model].of_plan(plan)]
        drawn = {
            "figures": dict(zip(BESIDE, figures, strict=True)),
            "marker": frontier_figures.chosen_on_curve(view, plan),
            "lead": lead.texts(opened, frontier, plan),
        }
        return Response(to_json_plotly(drawn), mimetype="application/json")

    @app.callback(
        *(
            Output(id, part)
            for id in ("objectives", "more-objectives")
            for part in ("data", "value", "display")
        ),
        Input("form-page", "data"),
    )
    def offer_objectives(page: Page) -> tuple[Any, ...]:
        """A few choices stand side by side, and more are in a list."""
        opened = project_of(page)
        options = objective_options(opened.offered_objectives())
        hidden = no_update, no_update, "none"
        shown = options, ",".join(opened.scenario.request.objectives)
        return (*shown, "inline-flex", *hidden) if len(options) <= 3 else (*hidden, *shown, "block")

    @app.callback(
        _OUTPUTS,
        [
            Input("page", "data"),
            Input("plan-number", "value"),
            Input("raw", "checked"),
            Input("space-view", "value"),
        ],
        [State("shown", "data"), State("drawn-at-once", "data"), State("message", "hide")],
    )
    def show(
        page: Page,
        number: int,
        raw: bool,
        style: str,
        before: Page | None,
        at_once: list[Any] | None,
        no_message: bool,
    ) -> dict[str, Any]:
        opened, before = project_of(page), before or {}
        if opened.is_behind:
            catch_up(opened)
        nothing = dict.fromkeys(_OUTPUTS, no_update)
        try:
            frontier = opened.frontier
        except InputError as error:
            return nothing | {
                "shown": page,
                "mode": "unsolved",
                "empty": str(error) if opened.scenario.choice else why_empty(opened),
            }
        # The slider counts only if the user has moved it since this same frontier was drawn.
        slid = before.get("result") == opened.choice.result and (
            number != before.get("number") or before.get("stamp") == page["stamp"]
        )
        if (
            slid
            and "plan-number" in ctx.triggered_prop_ids.values()
            and not opened.is_astray
            and (number != opened.choice.number or number != before.get("number"))
            and number in range(1, len(frontier) + 1)
        ):
            if not opened.project.undo:
                set_props("undo", {"disabled": False})
            choosing.choose(opened, number)
            if opened.notices:
                say(*opened.notices, bad=False)
            elif not no_message:
                set_props("message", {"hide": True})
            frontier = opened.frontier
        plan, choice = opened.plan, opened.choice
        view = FrontierView(frontier, within_limits(frontier, opened.scenario.limits), bool(raw))
        units = opened.units_key
        key = input_hash(choice.result, view.inside.tolist(), raw, style, frontier.suggested, units)
        is_drawn = before.get("drawn") == key
        plots = _markers(view, plan, style) if is_drawn else _plots(opened, view, plan, style)
        beside = dict(zip(BESIDE, CHARTS[plan.model].of_plan(plan), strict=True))
        own = {"scenario": opened.scenario.key, "result": choice.result, "units": units}
        shown = opened.plan_keys() | {
            "drawn": key,
            "count": len(frontier),
            "suggested": frontier.suggested,
            "address": f"/plan/{opened.folder.id}?{shown_query(own)}&raw={int(raw)}&number="
            if len(frontier.objectives) == 2
            else None,
        }
        # Each output costs the browser time, so a click sends only what it changes.
        is_click = is_drawn and before.get("stamp") == page["stamp"]
        figures = dict(zip(PLOTS, plots, strict=False)) | {
            name: with_fixed_margins(chart.figure) for name, chart in beside.items()
        }
        return (
            nothing
            | ({} if is_click and at_once == [key, choice.number] and not choice.moved else figures)
            | ({} if is_click else _titles(frontier, beside) | _state(opened, frontier))
            | {
                "at_once": None if at_once else no_update,
                "shown": page | shown | {"moved": bool(choice.moved), "views": offered_views(opened)},
                "headline": lead.figures(opened, frontier, plan, page["stamp"]),
                "subline": lead.remark(opened, frontier, plan),
                "explanations": lead.explanations(opened, plan)
                if not is_click or sentences.in_volumes(frontier)
                else no_update,
                "discard": no_update
                if before.get("moved") == bool(choice.moved)
                else "block"
                if choice.moved
                else "none",
                "number": no_update if choice.number == number else choice.number,
            }
        )

    @app.callback(Input("discard-moves", "n_clicks"), State("shown", "data"))
    def discard_moves(_: int, shown: Page) -> None:
        opened = project_of(shown)
        choosing.choose(opened, opened.choice.number)
        changed(opened)
