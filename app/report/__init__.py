"""The report for an owner, a certifier or a bank. `write_report` is public."""

from pathlib import Path

from app.messages import AppMessage
from app.report.document import dateline, document
from app.report.subject import Subject
from app.session.export_choices import check_names, chosen_totals
from app.session.open_project import OpenProject
from app.session.valuing import chosen_change
from solver.common import ENGLISH, LANGUAGES, InputError, in_language, listed, write_atomically
from solver.growth import GrowthModel
from solver.plans import Frontier, Plan, Totals, ValueChange

__all__ = ["Subject", "about", "check_wording", "document", "report_html", "write_report"]


def about(opened: OpenProject) -> str:
    """The line under a printed page's title."""
    return dateline(opened.scenario_name, opened.is_sample)


def report_html(opened: OpenProject) -> str:
    """Of the chosen plan, as the project's `exports` ask."""
    choices = opened.project.exports
    subject = Subject(
        frontier=opened.frontier,
        plan=opened.plan,
        name=choices.forest_name or opened.project.name,
        scenario=opened.scenario_name,
        is_made=opened.is_sample,
        prepared_by=choices.prepared_by,
        with_schedule=choices.with_schedule,
        totals=chosen_totals(opened),
        free_frontier=opened.free_frontier,
        change=chosen_change(opened),
    )
    return document(subject)


def check_wording(name: str, prepared_by: str, language: str) -> None:
    """Raises InputError for a name that the first page has no room for, or an unknown language."""
    check_names(name, prepared_by)
    if language not in LANGUAGES:
        raise InputError(AppMessage("report.no-language", language=language, known=listed(LANGUAGES)))


def write_report(
    path: str | Path,
    frontier: Frontier,
    plan: Plan | None = None,
    *,
    name: str = "",
    prepared_by: str = "",
    with_schedule: bool = True,
    totals: Totals | None = None,
    change: ValueChange | None = None,
    language: str = ENGLISH,
    growth: GrowthModel | None = None,
) -> None:
    """Save a plan, by default the suggested one, as one HTML file that prints to A4.

    name: the forest's, for the title.
    prepared_by: who signs it. If it is empty, the line is left to fill in by hand.
    with_schedule: whether every operation follows as an appendix.
    totals, change: the same plan's, from `totals_by` and `value_change`.
    language: "en", "es" or "pt".
    growth: your own growth model, if the frontier was solved with one.
    """
    check_wording(name, prepared_by, language)
    plan = plan or frontier.plan(frontier.suggested)
    if totals:
        totals.check_is_of(plan)
    if change:
        change.check_is_of(plan)
    subject = Subject(
        frontier=frontier,
        plan=plan,
        name=name,
        prepared_by=prepared_by,
        with_schedule=with_schedule,
        totals=totals,
        change=change,
        growth=growth,
    )
    with in_language(language):
        write_atomically(Path(path), document(subject).encode())
