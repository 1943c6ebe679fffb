"""A plan's work a year at a time, or a period at a time where it has no finer dates."""

from dataclasses import dataclass

import numpy as np

from app.messages import words
from solver.common import Ints, year_numbers
from solver.plans import Plan, years_of

# Years. A period's last year is that of the moment before it ends.
MOMENT = 1e-6


@dataclass(frozen=True, eq=False)
class WorkSteps:
    """`of_operation` is the place in `names` of each of the plan's `operation_arrays`."""

    plan: Plan
    names: list[str]
    of_operation: Ints

    def period(self, step: int) -> int | None:
        """The period, from 0, whose operations a step shows. A part year at either end may have none."""
        plan, horizon = self.plan, self.plan.horizon
        if horizon.period != 1:
            return step
        date, first = plan.settings.inventory_date, 0.5 * (plan.settings.timing == "middle")
        years = year_numbers(date, np.array([0, first]))
        period = step - int(years[1] - years[0])
        return period if 0 <= period < horizon.count else None

    def totals(self, step: int) -> str:
        done, own = self.plan.operation_arrays, self.of_operation == step
        if not own.any():
            return words("map.no-work")
        # Land that is planted in the step in which it is felled or salvaged counts once.
        is_again = np.r_[False, (np.diff(done.stand) == 0) & (np.diff(done.part) == 0) & own[:-1]]
        count = len(np.unique(done.stand[own]))
        area = done.area[own & ~(is_again & done.planting)].sum()
        volume = done.volume[own].sum()
        if np.isnan(area):
            return words(
                "map.totals-no-area" if self.plan.known.volume else "map.totals-alone",
                count=count,
                volume=volume,
            )
        return words(
            "map.totals" if self.plan.known.volume else "map.totals-no-volume",
            count=count,
            area=area,
            volume=volume,
        )


def work_steps(plan: Plan) -> WorkSteps:
    """Openings belong to periods, so a plan that has them is not gathered into years."""
    date, time, horizon = plan.settings.inventory_date, plan.operation_arrays.time, plan.horizon
    if horizon.period > 1 or (plan.openings and horizon.period < 1):
        return WorkSteps(plan, period_names(plan), horizon.period_of(time) - 1)
    years = years_of(plan, time)[0].tolist()
    return WorkSteps(plan, [_name(plan, year, year) for year in years], year_numbers(date, time) - years[0])


def _name(plan: Plan, first: int, last: int) -> str:
    kind = "calendar" if plan.settings.inventory_date else "plan"
    return words(f"map.{kind}.{'year' if first == last else 'years'}", first=first, last=last)


def period_names(plan: Plan) -> list[str]:
    """Each period by its years, on the calendar or of the plan, and by its number if several share a year."""
    date, edges = plan.settings.inventory_date, plan.horizon.edges
    spans = zip(
        year_numbers(date, edges[:-1]).tolist(), year_numbers(date, edges[1:] - MOMENT).tolist(), strict=True
    )
    names = [_name(plan, first, last) for first, last in spans]
    # A single year that straddles two on the calendar goes by that of its work, as in the totals by year.
    single = plan.horizon.single_years
    dates = edges[:single] + plan.horizon.lengths[:single] / 2 * (plan.settings.timing == "middle")
    names[:single] = [_name(plan, year, year) for year in year_numbers(date, dates).tolist()]
    if plan.horizon.period >= 1 and len(set(names)) == len(names):
        return names
    return [words("map.numbered", years=name, number=number) for number, name in enumerate(names, 1)]
