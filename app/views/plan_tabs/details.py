"""The tabs that explain the chosen plan: its figures and the payoff table, its years, ages and stands."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from dash import Dash, Output, html

from app.figures import plan as figures
from app.figures.by_model import CHARTS
from app.messages import words
from app.session.open_project import OpenProject
from app.views.signals import while_open, with_plan
from app.views.widgets import button, chart, graph, heading, quiet, table
from solver.common import Message, Money, listed, number, without_remedies
from solver.exports import growth_trust, sentences
from solver.plans import VALUE, steady_years


def _key_figures(opened: OpenProject) -> list[Any]:
    frontier, plan, currency = opened.frontier, opened.plan, opened.frontier.settings.currency
    rows: list[tuple[Any, Any]] = [
        (VALUE.label, Money(plan.value, currency, 9)),
        *(
            (label, words("report.with-share", amount=Money(amount, currency, 3), share=share))
            for label, amount, share in sentences.costs(frontier, plan)
        ),
        *sentences.figures(plan),
        *(
            (one.text("raw-column"), number(plan.scores[one.key], ".4g"))
            for one in frontier.scored
            if one.raw_unit
        ),
    ]
    if opened.free_frontier:
        rows.append(
            (
                words(f"page.rule-cost.{frontier.model}"),
                sentences.rule_cost(frontier, opened.free_frontier, plan),
            )
        )
    payoff = [
        (
            objective.text("best-plan"),
            button(
                words("projects.name.pin", number=best),
                {"offered": best, "for": objective.key},
                size="compact-xs",
            ),
            *(
                sentences.amount(one, frontier.display_scores[one.key][best - 1], frontier.settings, 9)
                for one in frontier.scored
            ),
        )
        for objective, best in ((one, frontier.best_in(one)) for one in frontier.objectives)
    ]
    left = [
        heading(words("labels.details.this-plan-in-figures")),
        table(
            [words("labels.details.figure"), sentences.plan_name(frontier, plan)],
            rows,
            words("labels.details.this-plan-in-figures"),
        ),
        quiet(sentences.about_baselines(frontier)),
        heading(words("report.heading.trust")),
        *(html.P(str(said)) for said in growth_trust(frontier)),
    ]
    notices = [html.Li(str(without_remedies(notice))) for notice in frontier.notices.messages]
    right = [
        heading(
            words("labels.details.best-plan-for"),
            words("labels.details.payoff-table-plans"),
        ),
        table(
            [
                words("labels.details.aim"),
                words("labels.details.plan"),
                *(objective.label for objective in frontier.scored),
            ],
            payoff,
            words("labels.details.payoff-table"),
        ),
        html.Div([heading(words("labels.details.notices")), html.Ul(notices)]) if notices else None,
    ]
    return [html.Div(left), html.Div(right)]


def _by_year(opened: OpenProject) -> Iterator[Any]:
    plan = opened.plan
    known = plan.known
    years = plan.by_year()
    if plan.is_expected:
        yield quiet(Message("fire.expected-totals"), style={"gridColumn": "1 / -1"})
    if known.volume:
        yield chart(words("labels.details.harvest-volume"), figures.volume_by_year(plan, years))
    if known.area and known.work:
        felled = figures.total_by_year(plan, years, "area", words("labels.details.area-ha"))
        yield chart(words("labels.details.area-felled"), felled)
    if known.cash:
        title = str(Message("exports.heading.cash_flow", currency=plan.settings.currency))
        cash = figures.total_by_year(plan, years, "cash_flow", title)
        yield chart(
            words("labels.details.cash-flow"), cash, hint=words("labels.details.revenue-less-planting")
        )
    if known.stock:
        stock = figures.standing_volume(plan)
        yield chart(words("labels.details.standing-volume"), stock, hint=words("labels.details.today-and-at"))
    yield from (chart(one.title, one.figure, hint=one.hint) for one in CHARTS[plan.model].of_outputs(plan))


def _ages(opened: OpenProject) -> list[Any]:
    if not opened.plan.known.age:
        return []
    return [chart(words("labels.details.area-by-age-class"), figures.age_classes(opened.plan), 340)]


def _timeline(opened: OpenProject) -> list[Any]:
    plan, names = opened.plan, opened.plan.forest.planned["stand"].to_numpy()
    stands, years = pd.DataFrame(opened.frontier.stand_figures(plan)), steady_years(plan)
    steady = names[stands[stands["movement"] <= years].sort_values("soonest", kind="stable").index]
    said = (
        words("page.steady", years=years, stands=listed(steady, 30))
        if len(steady)
        else words("page.none-steady", years=years)
    )
    some = quiet(words("page.largest-drawn", count=figures.MOST_TIMELINE_STANDS))
    drawn = figures.timeline(plan, stands)
    return [
        html.P(said),
        some if np.isfinite(plan.first_clearcuts).sum() > figures.MOST_TIMELINE_STANDS else None,
        graph(words("labels.details.timeline-stands"), drawn, drawn["layout"].pop("height")),
    ]


TABS = {
    "figures": _key_figures,
    "years": lambda opened: list(_by_year(opened)),
    "ages": _ages,
    "timeline": _timeline,
}


def layout(tab: str) -> html.Div:
    return html.Div(id=f"tab-{tab}", className="halves" if tab in ("figures", "years") else "")


def install(app: Dash) -> None:
    for tab, draw in TABS.items():
        app.callback(Output(f"tab-{tab}", "children"), while_open(tab))(with_plan(draw))
