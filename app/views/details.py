"""The tabs that explain the chosen plan: its figures and the payoff table, its years, ages and stands."""

from typing import Any

import pandas as pd
from dash import Dash, Output, html

from app.figures import plan as figures
from app.session.open_project import OpenProject
from app.views.signals import while_open, with_plan
from app.views.widgets import button, chart, graph, heading, quiet, table
from solver.common.messages import listed
from solver.exports import sentences
from solver.plans import summaries
from solver.plans.objectives import OBJECTIVES


def _key_figures(opened: OpenProject) -> list[Any]:
    frontier, plan, currency = opened.frontier, opened.plan, opened.frontier.settings.currency
    rows = [
        ("Forest value", sentences.money(plan.value, currency, 9)),
        *(
            (label, f"{sentences.money(amount, currency, 3)} ({sentences.percent(amount, whole)})")
            for label, amount, whole in sentences.costs(frontier, plan)
        ),
        *(
            (OBJECTIVES[axis].label, f"{sentences.months(plan.display_scores[axis])} off an even flow")
            for axis in (1, 2)
        ),
        ("Rotation", f"{frontier.rotation:.1f} years"),
        ("First-rotation harvest", f"{plan.harvests['harvest_volume'].sum():,.0f} m³"),
        ("Long-term harvest", f"{frontier.problem.regrowth_volume.sum() / frontier.rotation:,.0f} m³ a year"),
    ]
    if opened.scenario.free_result:
        rows.append(
            (
                "Cost of green-up",
                sentences.green_up_cost(frontier, opened.frontier_of(opened.scenario.free_result), plan),
            )
        )
    payoff = [
        (
            OBJECTIVES[axis].best_plan,
            button(
                f"Plan {best['plan']:.0f}", {"offered": int(best["plan"]), "for": axis}, size="compact-xs"
            ),
            sentences.money(best["value"], currency, 9),
            sentences.months(best["regulation_months"]),
            sentences.months(best["even_flow_months"]),
        )
        for axis, best in zip(frontier.request.axes, frontier.payoff_table().to_dict("records"), strict=True)
    ]
    left = [
        heading("This plan in figures"),
        table(["Figure", sentences.plan_name(frontier, plan)], rows, "This plan in figures"),
        quiet(sentences.NO_REGULATION),
    ]
    right = [
        heading(
            "The best plan for each aim",
            "The payoff table. Of the plans that are best in an aim, each row is the most valuable.",
        ),
        table(["Aim", "Plan", *(objective.label for objective in OBJECTIVES)], payoff, "The payoff table"),
        (
            html.Div([heading("Notices"), html.Ul([html.Li(notice) for notice in frontier.notices])])
            if frontier.notices
            else None
        ),
    ]
    return [html.Div(left), html.Div(right)]


def _by_year(opened: OpenProject) -> list[Any]:
    plan = opened.plan
    years, cash = plan.by_year(), f"Cash flow ({plan.settings.currency})"
    return [
        chart("Harvest volume", figures.volume_by_year(plan, years)),
        chart("Area felled", figures.total_by_year(plan, years, "area", "Area (ha)")),
        chart(
            "Cash flow",
            figures.total_by_year(plan, years, "cash_flow", cash),
            hint="Revenue less planting and annual costs, not discounted.",
        ),
        chart("Standing volume", figures.standing_volume(plan)),
    ]


def _timeline(opened: OpenProject) -> list[Any]:
    plan, problem = opened.plan, opened.frontier.problem
    stands, steady = (
        pd.DataFrame(summaries.stand_figures(opened.frontier, plan), problem.stands.index),
        summaries.steady_years(problem),
    )
    safe = problem.stands["stand"][stands["movement"] <= steady]
    safe = safe[stands.loc[safe.index, "soonest"].sort_values(kind="stable").index]
    span = f"{steady:g} year{'s' * (steady != 1)}"
    said = (
        f"Safe to fell whichever plan wins, since their dates differ by at most {span} across the frontier:"
        f" {listed(safe, 30)}."
        if len(safe)
        else (
            f"Every stand's date differs by more than {span} across the frontier, so each depends on the plan"
            " that you choose."
        )
    )
    some = quiet(
        f"The {figures.MOST_TIMELINE_STANDS} largest stands are drawn. The schedule has these figures for"
        " all."
    )
    drawn = figures.timeline(plan, stands)
    return [
        html.P(said),
        some if problem.size > figures.MOST_TIMELINE_STANDS else None,
        graph("A timeline of the stands", drawn, drawn["layout"].pop("height")),
    ]


TABS = {
    "figures": _key_figures,
    "years": _by_year,
    "ages": lambda opened: [chart("Area by age class", figures.age_classes(opened.plan), 340)],
    "timeline": _timeline,
}


def layout(tab: str) -> html.Div:
    return html.Div(id=f"tab-{tab}", className="halves" if tab in ("figures", "years") else "")


def install(app: Dash) -> None:
    for tab, draw in TABS.items():
        app.callback(Output(f"tab-{tab}", "children"), while_open(tab))(with_plan(draw))
