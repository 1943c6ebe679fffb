"""What the plan had to keep to, beside what it achieves. A limit has one row for all its parts."""

from collections.abc import Iterator

import numpy as np

from app.messages import words
from app.report.subject import Table
from solver.common import Message
from solver.exports import for_reader, limit_summary, limit_summary_head
from solver.plans import Plan, opening_columns

_COSTS = ("estate.costs", "estate.binds", "openings.costs-exactly", "openings.costs-little")
_MOST_COSTS = 10


def _rules_on_openings(plan: Plan) -> Iterator[list[object]]:
    """A plan that broke one would have no report."""
    settings = plan.settings
    kept = words("report.kept")
    if settings.max_opening is not None:
        largest = np.nan_to_num(opening_columns(plan).get("opening_area", np.zeros(0))).max(initial=0)
        yield [
            Message("openings.largest"),
            "",
            Message("exports.limits.ceiling", amount=Message("openings.area", area=settings.max_opening)),
            Message("openings.area", area=largest),
            kept,
        ]
    if settings.mean_opening is not None:
        yield [Message("openings.limit.mean_opening", area=settings.mean_opening), "", "", "", kept]
    if settings.green_up:
        yield [Message("openings.apart", years=settings.green_up), "", "", "", kept]


def _costs(plan: Plan) -> list[Message]:
    """What the limits cost, without what a change to them would."""
    firsts = (
        one.parameters["first"] if one.code == "common.two-sentences" else one for one in plan.explanations()
    )
    return [for_reader(one) for one in firsts if one.code.startswith(_COSTS)][:_MOST_COSTS]


def limit_table(plan: Plan) -> Table:
    found: list[list[object]] = [[*map(for_reader, row)] for row in limit_summary(plan)]
    found += _rules_on_openings(plan)
    rows = [[f"{str(limit)[:1].upper()}{str(limit)[1:]}", *others] for limit, *others in found]
    notes: list[object] = [words("report.no-limits" if plan.known.age else "report.no-limits-no-ages")] * (
        not rows
    )
    notes += [words("report.limits-expected")] * bool(plan.is_expected and plan.limit_results)
    return Table(limit_summary_head(), rows, notes=[*notes, *_costs(plan)])
