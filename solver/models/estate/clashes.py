"""Why the limits cannot all be kept: the few that clash, the years, and the nearest figures to be had.

A figure is offered only once a fresh search, like the one that the user will start, has found a plan with it.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from solver.common.arrays import Floats
from solver.common.errors import Fault, InputError
from solver.common.messages import Message, listed
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings
from solver.models.estate import wording
from solver.models.estate.master import FEASIBLE, Master, Solution
from solver.models.estate.planner import Planner
from solver.models.estate.requirements import KEPT_STOCK, Requirement, Rows, rows_of
from solver.models.estate.spatial.refusals import rules_unmet

_MOST_CLASHES, _MOST_LOOSENED = 3, 2
_MOST_PERCENT = {"max_fall_percent": 100, "max_rise_percent": 1000}
# Shares by which a figure is loosened until a plan is found. A search of whole stands that fails is slow, so
# theirs are few and far apart.
_MARGINS, _MARGINS_OF_WHOLE = (0, 1e-4, 1e-2), (0.005, 0.02, 0.08, 0.25, 0.6)


def _only(levels: Floats, kept: Sequence[int]) -> Floats:
    return np.where(np.isin(np.arange(len(levels)), kept), levels, -np.inf)


def shortfall(master: Master, levels: Floats) -> Solution | None:
    """The proof that `levels` cannot be met, or None if they can."""
    solution = master.solve(FEASIBLE, levels)
    return None if solution is None or solution.is_met else solution


def clash(master: Master, forest: Forest, settings: Settings) -> InputError:
    """For limits that no plan keeps, even with stands divided."""
    rows, grid = master.programme.rows, master.programme.estate.grid
    everything = list(range(KEPT_STOCK, len(rows.requirements)))
    search, left, faults = _Search(Planner(master, settings.split_stands), forest, settings), everything, []
    for _ in range(_MOST_CLASHES):
        few, proof = _fewest(master, left)
        if proof is None:
            break
        left = [place for place in left if place not in few]
        weights = proof.shadow_prices * master.row_size
        periods = np.unique(rows.period[weights > 1e-6 * weights.max()])
        said = Message(
            "estate.clash" if len(few) > 1 else "estate.beyond-reach",
            limits=listed(search.phrase(place) for place in few),
            when=wording.years(grid, periods, settings.inventory_date),
        )
        faults.append(Fault(said, setting="ending_stock" if few == [KEPT_STOCK] else "limits"))
        remedies = [one for place in few for one in search.remedies(place, everything, few)]
        faults += map(Fault, remedies or [Message("estate.no-figure")])
        if KEPT_STOCK in few and settings.ending_stock is None:
            faults.append(Fault(Message("estate.default-stock-clashes"), setting="ending_stock"))
    return InputError(*faults or [Fault(Message("estate.numerical-trouble"))])


def _fewest(master: Master, places: list[int]) -> tuple[list[int], Solution | None]:
    """Some of these requirements that clash and would not without any one of them, with the proof."""
    levels = master.programme.rows.levels
    few, proof = places, shortfall(master, _only(levels, places))
    for place in places if proof else ():
        without = [other for other in few if other != place]
        smaller = shortfall(master, _only(levels, without))
        few, proof = (without, smaller) if smaller else (few, proof)
    return few, proof


def not_with_whole_stands(planner: Planner, forest: Forest, settings: Settings) -> InputError:
    """For limits that divided stands can keep, where no plan of whole stands was found."""
    rows, grid, miss = planner.master.programme.rows, planner.master.programme.estate.grid, planner.miss
    if miss is None:
        return InputError(Message("estate.numerical-trouble"))
    said = Message("estate.whole-impossible" if planner.proved else "estate.whole-not-found")
    faults = (
        rules_unmet(planner, forest, settings)
        if settings.limits_openings
        else [Fault(said, setting="split_stands", choices=("true",))]
    )
    search, everything = _Search(planner, forest, settings), range(KEPT_STOCK, len(rows.requirements))
    broken = wording.broken_limits(rows, grid, settings, miss.reached)
    remedies = [
        Message("estate.whole-would-do", limit=search.phrase(place), figure=search.said(place, figure))
        for place in list(broken)[:_MOST_LOOSENED]
        if (figure := search.for_whole(place, everything, rows.requirements[place].figure)) is not None
    ]
    return InputError(
        *faults, *remedies or (Message("estate.nearest-miss", breach=breach) for breach in broken.values())
    )


@dataclass(frozen=True, eq=False)
class _Search:
    """For a figure for the requirement at some `place` that can be had beside those `kept`."""

    planner: Planner
    forest: Forest
    settings: Settings

    @property
    def rows(self) -> Rows:
        return self.planner.master.programme.rows

    def phrase(self, place: int) -> Message:
        grid = self.planner.master.programme.estate.grid
        return wording.phrase(self.rows.requirements[place], grid, self.settings)

    def said(self, place: int, figure: float) -> Message:
        requirement = self.rows.requirements[place]
        if requirement.is_change:
            return Message(f"estate.change.{requirement.bound}", percent=figure)
        return wording.amount(requirement.limit, figure, self.settings.currency)

    def remedies(self, place: int, everything: list[int], few: list[int]) -> Iterator[Message]:
        # A figure that suits all the limits is best. There is none if some others clash too.
        kept, divided = everything, self.for_divided(place, everything)
        if divided is None:
            kept, divided = few, self.for_divided(place, few)
        if divided is None:
            return
        requirement, limit = self.rows.requirements[place], self.phrase(place)
        if divided == 0 and requirement.bound == "at_least" and requirement.limit.on != "cash":
            year = self._later_start(place, kept)
            if year is not None:
                code = "calendar" if self.settings.inventory_date else "plan"
                yield Message(f"estate.start-later.{code}", limit=limit, year=year)
            return
        whole = divided if self.settings.split_stands else self.for_whole(place, kept, divided)
        figure = self.said(place, divided if whole is None else whole)
        proved = whole in (None, divided) or self.planner.is_exact
        said = (
            Message("estate.nearest" if proved else "estate.nearest-found", figure=figure)
            if len(few) == 1
            else Message("estate.would-settle", limit=limit, figure=figure)
        )
        further = []
        if whole is None:
            further.append(Message("estate.only-divided"))
        elif whole != divided:
            further.append(Message("estate.divided-would-do", figure=self.said(place, divided)))
        if kept is not everything:
            further.append(Message("estate.others-clash-too"))
        for sentence in further:
            said = Message("common.two-sentences", first=said, second=sentence)
        yield said

    def _works(self, place: int, changed: Requirement, kept: Sequence[int], whole: bool = False) -> bool:
        requirements, estate = list(self.rows.requirements), self.planner.master.programme.estate
        requirements[place] = changed
        rows = rows_of(estate, self.forest, self.settings, requirements)
        master, levels = Master(replace(self.planner.master.programme, rows=rows)), _only(rows.levels, kept)
        if shortfall(master, levels):
            return False
        return not whole or Planner(master, split_stands=False).plan(levels) is not None

    def _first_that_works(
        self, place: int, figures: Sequence[float], kept: Sequence[int], whole: bool
    ) -> float | None:
        own = self.rows.requirements[place]
        fresh = (figure for figure in dict.fromkeys(figures) if figure != own.figure)
        return next((one for one in fresh if self._works(place, replace(own, figure=one), kept, whole)), None)

    def _loosened(self, place: int, figure: float, margin: float) -> float:
        """Rounded toward what can be had: to four significant digits, or to a tenth of a percent."""
        requirement = self.rows.requirements[place]
        if requirement.is_change:
            percent = math.ceil(10 * (figure + margin * (100 + figure)) - 1e-6) / 10
            return min(percent, _MOST_PERCENT[requirement.bound])
        level = requirement.sign * figure - margin * (abs(figure) or self._size(place))
        finest = 0 if requirement.limit.on == "cash" else -2
        power = max(math.floor(math.log10(max(abs(level), 1e-9))) - 3, finest)
        rounded = round(requirement.sign * math.floor(level / 10.0**power + 1e-4) * 10.0**power, 2)
        return rounded + 0.0 if requirement.limit.on == "cash" else max(0.0, rounded)

    def _size(self, place: int) -> float:
        return float(self.planner.master.row_size[self.rows.requirement == place][0])

    def for_divided(self, place: int, kept: Sequence[int]) -> float | None:
        requirement = self.rows.requirements[place]
        if requirement.is_change:
            return self._least_percent(place, kept, requirement.figure, whole=False)
        solution = self.planner.master.solve(place, _only(self.rows.levels, kept))
        if solution is None:
            return None
        figures = [self._loosened(place, requirement.sign * solution.reached, one) for one in _MARGINS]
        return self._first_that_works(place, figures, kept, whole=False)

    def for_whole(self, place: int, kept: Sequence[int], divided: float) -> float | None:
        """`divided` is a figure that divided stands can keep."""
        requirement = self.rows.requirements[place]
        if not self.planner.is_exact:
            figures = [self._loosened(place, divided, margin) for margin in _MARGINS_OF_WHOLE]
        elif requirement.is_change:
            return self._least_percent(place, kept, divided, whole=True)
        else:
            level = self.planner.top(place, _only(self.rows.levels, kept))
            if level is None:
                return None
            figures = [self._loosened(place, requirement.sign * level, margin) for margin in _MARGINS]
        # A floor of nothing is no limit at all.
        useful = requirement.bound != "at_least" or requirement.limit.on == "cash"
        return self._first_that_works(place, [one for one in figures if one or useful], kept, whole=True)

    def _least_percent(self, place: int, kept: Sequence[int], least: float, whole: bool) -> float | None:
        requirement = self.rows.requirements[place]

        def works(tenths: int) -> bool:
            return self._works(place, replace(requirement, figure=tenths / 10), kept, whole)

        tenths = range(math.floor(10 * least), 10 * _MOST_PERCENT[requirement.bound] + 1)
        if not tenths or not works(tenths[-1]):
            return None
        return tenths[bisect_left(tenths, True, hi=len(tenths) - 1, key=works)] / 10

    def _later_start(self, place: int, kept: Sequence[int]) -> int | None:
        """The first year from which the limit's own figure can be kept to its end."""
        requirement, date = self.rows.requirements[place], self.settings.inventory_date
        grid = self.planner.master.programme.estate.grid
        first, last = grid.years_of(requirement.periods, date)

        def works(year: int, whole: bool = False) -> bool:
            periods = range(grid.periods_in((year, last), date, "limits").start, requirement.periods.stop)
            return self._works(place, replace(requirement, periods=periods), kept, whole)

        years = range(first + 1, last + 1)
        later = years[bisect_left(years, True, key=works) :][:: math.ceil(grid.period)]
        whole = not self.settings.split_stands
        return next((year for year in later[: len(_MARGINS_OF_WHOLE)] if works(year, whole)), None)
