"""What the user has chosen for the exports: the report's names and appendix, and a column to total by."""

from app.messages import AppMessage
from app.projects.hashes import input_hash
from app.projects.schema import LONGEST_AUTHOR, LONGEST_NAME, Exports
from app.session.open_project import OpenProject
from solver.common import InputError
from solver.plans import Totals
from solver.workflows import totals_by


def columns(opened: OpenProject) -> list[str]:
    """Those of the chosen plan's inventory, the ones with fewest values first. One value divides nothing."""
    counts = opened.frontier.forest.stands.nunique(dropna=False)
    offered = counts[(counts > 1) | (counts.index == opened.project.exports.totals_by)]
    return [str(name) for name in offered.sort_values(kind="stable").index]


def chosen_column(opened: OpenProject) -> str | None:
    """None too if the plan's inventory lacks the column that was chosen for an earlier one."""
    column = opened.project.exports.totals_by
    return column if column in opened.frontier.forest.stands else None


def _totals(opened: OpenProject, column: str) -> Totals:
    return opened.services.memo.get(
        input_hash("totals", opened.plan_keys(), column),
        lambda: totals_by(opened.frontier, column, opened.plan),
        lambda totals: totals.by_period.size,
    )


def chosen_totals(opened: OpenProject) -> Totals | None:
    column = chosen_column(opened)
    return _totals(opened, column) if column else None


def check_names(forest_name: str, prepared_by: str) -> None:
    """Raises InputError for one that the report's first page has no room for."""
    if len(forest_name) > LONGEST_NAME:
        raise InputError(AppMessage("report.long-name", most=LONGEST_NAME))
    if len(prepared_by) > LONGEST_AUTHOR:
        raise InputError(AppMessage("report.long-author", most=LONGEST_AUTHOR))


def with_choices(opened: OpenProject, **changes: str | bool) -> Exports:
    """The project's `exports`, with some changed. Raises InputError for one that cannot be used."""
    for name in changes.keys() & {"forest_name", "prepared_by"}:
        changes[name] = " ".join(str(changes[name]).split())
    check_names(str(changes.get("forest_name", "")), str(changes.get("prepared_by", "")))
    if changes.get("totals_by"):
        _totals(opened, str(changes["totals_by"]))
    return Exports.model_validate(opened.project.exports.model_dump() | changes)


def keep_choices(opened: OpenProject, **changes: str | bool) -> None:
    """They are no part of any frontier's inputs, nor of Undo."""
    if with_choices(opened, **changes) != opened.project.exports:
        with opened.editing() as project:
            project.exports = with_choices(opened, **changes)
