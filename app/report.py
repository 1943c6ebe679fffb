"""The chosen plan as one HTML file that needs nothing else and prints to A4."""

import datetime

import jinja2
import numpy as np
import pandas as pd

from app.figures import frontier as frontier_figures
from app.figures import plan as plan_figures
from app.figures.map import drawing, painting
from app.figures.static import picture
from app.samples import bundled
from app.session.open_project import OpenProject
from solver.common.version import version
from solver.exports import sentences
from solver.plans.choosing import reference_plans, within_limits

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(bundled("assets")), autoescape=True, undefined=jinja2.StrictUndefined
)


def report_html(opened: OpenProject) -> str:
    frontier, plan = opened.frontier, opened.plan
    plan.check_rules()
    currency, view = (
        plan.settings.currency,
        frontier_figures.FrontierView(frontier, within_limits(frontier, {})),
    )
    if len(frontier.request.axes) == 2:
        free = opened.frontier_of(opened.scenario.free_result) if opened.scenario.free_result else None
        frontiers = [picture(frontier_figures.curve(view, plan, free), 3)]
    else:
        frontiers = [picture(frontier_figures.projection(view, plan, flow, 0), 2.2) for flow in (1, 2)]
    return _TEMPLATES.get_template("report.html").render(
        project=opened.project.name,
        scenario=opened.scenario.name if len(opened.state.scenarios) > 1 else "",
        today=datetime.date.today(),
        version=version(),
        name=sentences.plan_name(frontier, plan),
        headline=sentences.headline(frontier, plan),
        proof=sentences.proof(plan),
        stale=opened.is_stale(opened.scenario),
        moved=opened.choice.moved,
        value=f"{plan.value:,.0f} {currency}",
        costs=[
            (label, f"{amount:,.0f} {currency} ({sentences.percent(amount, whole)})")
            for label, amount, whole in sentences.costs(frontier, plan)
        ],
        references=[
            (name, sentences.against_reference(frontier, other))
            for name, other in reference_plans(frontier).items()
        ],
        no_regulation=sentences.NO_REGULATION,
        frontiers=frontiers,
        first=picture(plan_figures.first_rotation(plan)),
        second=picture(plan_figures.second_rotation(plan)),
        map=drawing(plan.forest.shapes) if plan.forest.shapes else None,
        paint=painting(plan),
        names=plan.forest.stands["stand"].tolist(),
        currency=currency,
        schedule=_rows(plan.schedule()),
        assumptions=[
            (label, value if isinstance(value, str) else f"{round(value, 3):,.12g}")
            for label, value in sentences.assumptions(frontier)
        ],
        notices=frontier.notices,
    )


def _rows(schedule: pd.DataFrame) -> list[tuple[str, ...]]:
    def when(prefix: str) -> pd.Series:
        if f"{prefix}_date" in schedule:
            return schedule[f"{prefix}_date"].dt.strftime("%Y-%m-%d").fillna("")
        return number(f"{prefix}_time", "year {:.2f}")

    def number(column: str, notation: str) -> pd.Series:
        return schedule[column].map(lambda value: "" if np.isnan(value) else notation.format(value))

    columns = (
        schedule["stand"],
        when("harvest").mask(schedule["reserved"], "not planned"),
        number("harvest_age", "{:.1f}"),
        number("area", "{:,.2f}"),
        number("harvest_volume", "{:,.0f}"),
        number("revenue", "{:,.0f}"),
        when("second_harvest"),
    )
    return list(zip(*columns, strict=True))
