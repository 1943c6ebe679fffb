"""The report's sections, put together as one HTML file that needs nothing else and prints to A4."""

import datetime
from typing import Any

import numpy as np

from app.figures.base import Chart
from app.figures.by_model import CHARTS
from app.figures.carbon import carbon_over_time
from app.figures.map import drawing, painting
from app.figures.plan import age_classes, standing_volume
from app.figures.static import picture
from app.messages import words
from app.report import accounts, basis, money, work
from app.report.first_page import first_page
from app.report.limits import limit_table
from app.report.parts import by_part
from app.report.schedule import schedule
from app.report.subject import Subject
from app.templates import rendered
from solver.common import ENGLISH, Message, column_noun, current_language, in_units, listed, version
from solver.exports import carbon_compared, carbon_scope, for_reader, lists_operations, sentences
from solver.inputs import units_of
from solver.plans import Frontier, Plan

_MOST_NAMED = 200
_HEADINGS = (
    "forest",
    "decision",
    "money",
    "caveats",
    "years",
    "sensitivity",
    "limits",
    "next",
    "course",
    "carbon",
    "frontier",
    "trust",
    "assumptions",
    "schedule",
)


def dateline(scenario: str, is_made: bool) -> str:
    """The line under a printed page's title."""
    said = [words("report.scenario", name=scenario)] * bool(scenario)
    said.append(words("report.written", date=datetime.date.today(), version=version()))
    said += [words("choose.made-sample")] * is_made
    return " ".join(said + [str(Message("exports.translated"))] * (current_language() != ENGLISH))


def _css_text(text: str) -> str:
    """With every sign escaped, so that no name can end the string or the style sheet."""
    return "".join(f"\\{ord(letter):06x}" for letter in text)


def _unworked(plan: Plan) -> list[str]:
    names = plan.forest.stands["stand"]
    reserved = plan.forest.reserved.to_numpy()
    worked = np.bincount(plan.operation_arrays.stand, minlength=len(names)) > 0
    if plan.forest.prescriptions is not None and not plan.forest.prescriptions.tells_work:
        worked[plan.choice_arrays.stand] = True
    untouched = listed(names[~worked & ~reserved], _MOST_NAMED)
    left_out = listed(names[reserved], _MOST_NAMED)
    said = [words("report.untouched", stands=untouched)] * bool(untouched)
    return said + [words("report.reserved", stands=left_out)] * bool(left_out)


def _maps(plan: Plan) -> dict[str, Any]:
    if plan.forest.shapes is None:
        return {"maps": []}
    painted = painting(plan)
    return {
        "map": drawing(plan.forest.shapes),
        "maps": work.work_maps(plan, painted),
        "idle": painted["idle"],
        "north": words("shell.script.north"),
    }


def _charts(frontier: Frontier, plan: Plan) -> list[Chart]:
    """The first is the first page's. A plan of supply has its stock in the second."""
    charts = CHARTS[plan.model].of_report(frontier, plan)
    if not lists_operations(plan):
        charts.append(Chart(words("labels.details.standing-volume"), standing_volume(plan)))
    if plan.known.age:
        charts.append(Chart(words("labels.details.area-by-age-class"), age_classes(plan)))
    return charts


def _appendix(plan: Plan) -> dict[str, Any]:
    notes = [for_reader(Message("fire.if-nothing-burns"))] * plan.is_expected
    return {"notes": notes, "schedule": schedule(plan), "unworked": _unworked(plan)}


def document(subject: Subject) -> str:
    """Raises InputError if the plan breaks a rule."""
    with in_units(units_of(subject.plan.settings)):
        return _document(subject)


def _document(subject: Subject) -> str:
    frontier = subject.frontier
    plan = subject.plan
    plan.check_rules()
    title = words("report.title", project=subject.name) if subject.name else str(Message("exports.title"))
    about = dateline(subject.scenario, subject.is_made)
    years = money.yearly_figures(plan)
    cases = money.other_economics(subject)
    first = first_page(subject, years, cases, title, about)
    charts = _charts(frontier, plan)[bool(first.chart) :]
    carbon = carbon_over_time(frontier, plan)
    totals = subject.totals
    return rendered(
        "report.html",
        title=title,
        footer=_css_text(title),
        heading={name: words(f"report.heading.{name}") for name in _HEADINGS},
        first=first,
        signing={name: words(f"report.signing.{name}") for name in ("author", "owner", "signature", "date")},
        years=money.by_year(plan, years),
        about_cash=money.about_cash(plan, years),
        sensitivity=money.sensitivity(plan, years, cases),
        limits=limit_table(plan),
        work=work.work_list(plan),
        parts=totals
        and (words("report.by-column", column=column_noun(totals.column)), by_part(plan, totals)),
        charts=[(chart.title, picture(chart.figure, 2.1)) for chart in charts],
        carbon=carbon and picture(carbon, 2.1),
        about_carbon=[*carbon_compared(frontier, plan), *carbon_scope(plan)],
        frontiers=basis.frontier_pictures(subject),
        each_point=words("report.each-point"),
        meanings=[
            (one.label, for_reader(sentences.objective_text(frontier, one, "meaning")))
            for one in frontier.objectives[1:]
        ],
        figures=basis.figures(subject),
        about_baselines=sentences.about_baselines(frontier),
        trust=basis.trust(subject),
        notices=basis.notices(subject),
        assumptions=list(basis.assumptions(frontier)),
        source=words(f"report.source.{plan.model}")
        if plan.known.for_ever
        else words("report.source.prescriptions"),
        appendix=subject.with_schedule and plan.known.work and _appendix(plan),
        **accounts.sections(subject),
        **_maps(plan),
    )
