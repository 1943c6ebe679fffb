"""The chosen plan as one HTML file that needs nothing else and prints to A4."""

import datetime
from collections.abc import Iterator
from typing import Any

import numpy as np

from app.figures import frontier as frontier_figures
from app.figures.by_model import CHARTS
from app.figures.carbon import carbon_over_time
from app.figures.map import drawing, legend, painting
from app.figures.static import picture
from app.messages import words
from app.report.opening import by_year, next_work
from app.report.schedule import schedule
from app.session.crop_words import all_stated
from app.session.open_project import OpenProject
from app.templates import rendered
from solver.common import ENGLISH, Message, Money, current_language, listed, number, version, without_remedies
from solver.exports import (
    carbon_compared,
    carbon_scope,
    caveats,
    growth_trust,
    lead_figures,
    lists_operations,
    sentences,
)
from solver.growth import SOURCES
from solver.inputs import crop_label
from solver.plans import Frontier, Plan, within_limits

_MOST_NAMED = 200
_HEADINGS = (
    "decision",
    "caveats",
    "trust",
    "years",
    "next",
    "figures",
    "frontier",
    "supply",
    "carbon",
    "periods",
    "schedule",
    "assumptions",
    "notices",
)


def about(opened: OpenProject) -> str:
    """The line under a printed page's title."""
    said = [words("report.scenario", name=opened.scenario.name)] * bool(opened.scenario_name)
    said.append(words("report.written", date=datetime.date.today(), version=version()))
    said += [words("choose.made-sample")] * opened.is_sample
    return " ".join(said + [str(Message("exports.translated"))] * (current_language() != ENGLISH))


def _frontiers(opened: OpenProject) -> list[str]:
    frontier, plan = opened.frontier, opened.plan
    view = frontier_figures.FrontierView(frontier, within_limits(frontier, {}))
    if len(frontier.objectives) == 2:
        return [picture(frontier_figures.curve(view, plan, opened.free_frontier), 2.6)]
    return [picture(frontier_figures.projection(view, plan, across, 0), 2.2) for across in (1, 2)]


def _figures(frontier: Frontier, plan: Plan) -> list[tuple[Any, Any]]:
    currency = plan.settings.currency
    return [
        (words("report.value"), Money(plan.value, currency, 15)),
        *sentences.figures(plan),
        *(
            (label, words("report.with-share", amount=Money(amount, currency, 15), share=share))
            for label, amount, share in sentences.costs(frontier, plan)
        ),
        *(
            (name, sentences.against_reference(frontier, other))
            for name, other in sentences.named_references(frontier).items()
        ),
    ]


def _assumptions(frontier: Frontier) -> Iterator[tuple[Message, object]]:
    """In words, where the workbook has the settings' own names."""
    for label, value in frontier.assumptions.rows:
        if label.code == "estate.row.crop":
            key = label.parameters["crop"]
            yield label.changed(crop=crop_label(key)), all_stated(frontier.settings.crops[key])
        elif label.code == "estate.row.rotation" and not isinstance(value, Message):
            # Earlier versions stored the model's name for the crop, and not its label.
            crop = label.parameters["crop"]
            yield label.changed(crop=crop_label(crop) if isinstance(crop, str) else crop), number(value)
        elif label.code == "assumptions.growth":
            yield label, listed(SOURCES.get(name, name) for name in frontier.assumptions.growth_sources)
        elif label.code != "assumptions.method" or frontier.request.method != "prices":
            yield label, value if isinstance(value, Message) else number(round(value, 3), ",.12g")


def _unworked(plan: Plan) -> list[str]:
    names, reserved = plan.forest.stands["stand"], plan.forest.reserved.to_numpy()
    worked = np.bincount(plan.operation_arrays.stand, minlength=len(names)) > 0
    untouched, left_out = (listed(names[which], _MOST_NAMED) for which in (~worked & ~reserved, reserved))
    return [words("report.untouched", stands=untouched)] * bool(untouched) + [
        words("report.reserved", stands=left_out)
    ] * bool(left_out)


def _maps(plan: Plan) -> dict[str, Any]:
    if plan.forest.shapes is None:
        return {"map": None}
    painted = painting(plan)
    periods = painted["periods"] if lists_operations(plan) else []
    return {
        "map": drawing(plan.forest.shapes),
        "next": next_work(plan, painted),
        "idle": painted["idle"],
        "periods": periods,
        "legend": legend(plan),
        "north": words("shell.script.north"),
    }


def report_html(opened: OpenProject) -> str:
    frontier, plan, moved = opened.frontier, opened.plan, listed(opened.choice.moved, _MOST_NAMED)
    plan.check_rules()
    return rendered(
        "report.html",
        title=words("report.title", project=opened.project.name),
        about=about(opened),
        heading={name: words(f"report.heading.{name}") for name in _HEADINGS},
        lead=lead_figures(frontier, plan),
        warnings=plan.warnings,
        remarks=[words("report.moved", stands=moved)] * bool(moved),
        caveats=caveats(frontier),
        trust=growth_trust(frontier),
        years=by_year(plan),
        figures=_figures(frontier, plan),
        about_baselines=sentences.about_baselines(frontier),
        explanations=plan.explanations(),
        frontiers=_frontiers(opened),
        each_point=words("report.each-point"),
        meanings=[
            (one.label, sentences.objective_text(frontier, one, "meaning")) for one in frontier.objectives[1:]
        ],
        charts=[(chart.title, picture(chart.figure, 2.2)) for chart in CHARTS[plan.model].of_plan(plan)],
        carbon=picture(carbon, 2.2) if (carbon := carbon_over_time(frontier, plan)) else None,
        about_carbon=[*carbon_compared(frontier, plan), *carbon_scope(plan)],
        if_nothing_burns=Message("fire.if-nothing-burns") if plan.is_expected else None,
        schedule=schedule(plan),
        unworked=_unworked(plan),
        assumptions=list(_assumptions(frontier)),
        notices=list(map(without_remedies, frontier.notices.messages)),
        source=words(f"report.source.{plan.model}"),
        **_maps(plan),
    )
