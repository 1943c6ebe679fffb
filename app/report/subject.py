"""What a report is of, and the small pieces that its sections share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from app.messages import words
from solver.common import is_coarse, measure_of, number, shown
from solver.growth import GrowthModel
from solver.plans import Frontier, Plan, Totals, ValueChange


@dataclass(frozen=True, eq=False, kw_only=True)
class Subject:
    """A plan, and what its author says of it.

    name: the forest's, for the title.
    scenario: its name, if the project has others.
    is_made: whether the forest is a made sample.
    with_schedule: whether every operation follows as an appendix.
    free_frontier: the same frontier without the rules on openings, where that is known.
    change: from the value of the plan that was moved on to make this one.
    growth: the user's own growth model, if the frontier was solved with one.
    """

    frontier: Frontier
    plan: Plan
    name: str = ""
    scenario: str = ""
    is_made: bool = False
    prepared_by: str = ""
    with_schedule: bool = True
    totals: Totals | None = None
    free_frontier: Frontier | None = None
    change: ValueChange | None = None
    growth: GrowthModel | None = None


class Table(NamedTuple):
    """The first cell names each row. `foot` is a row of totals, and `notes` stand under the table."""

    head: Sequence[object]
    rows: Sequence[Sequence[object]]
    foot: Sequence[object] = ()
    notes: Sequence[object] = ()


def rounded(value: float, decimals: int = 0) -> str:
    """For a column of figures: a dash where there is none, or nothing to speak of."""
    # Twice, so that one sum rounds alike in whichever order it was added up.
    near = round(round(float(value), 6), decimals)
    return number(near, f",.{decimals}f") if near == near and near else "–"


def rounded_under(title: object, value: float, decimals: int = 0) -> str:
    """As `rounded`, for a figure in m³ and hectares under a heading that may name other units."""
    measure = measure_of(title)
    return rounded(shown(value, measure), decimals + is_coarse(measure))


def column_title(name: str, plan: Plan) -> str:
    return words(f"report.column.{name}", currency=plan.settings.currency)


def years_name(plan: Plan, first: int, last: int) -> str:
    """Such as "2027–2031", or "Years 1–5" for a plan with no date."""
    kind = "calendar" if plan.settings.inventory_date else "plan"
    return words(f"map.{kind}.{'year' if first == last else 'years'}", first=first, last=last)
