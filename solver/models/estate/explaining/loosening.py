"""The nearest figure for one limit with which a plan can be found.

A figure counts only once a fresh search, like the one that the user will start, has found a plan with it.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from solver.common.arrays import Floats
from solver.models.estate.divided.master import FEASIBLE, Master, Solution
from solver.models.estate.planning.mills import planner_for
from solver.models.estate.planning.planner import Planner
from solver.models.estate.rows.requirements import Requirement
from solver.models.estate.rows.runs import runs_of
from solver.models.estate.rows.sums import Rows, rows_of
from solver.models.estate.setup import Setup

_MOST_PERCENT = {"max_fall_percent": 100, "max_rise_percent": 1000}
# Shares by which a figure is loosened until a plan is found.
_MARGINS = (0, 1e-4, 1e-2)
# A search of whole stands that fails is slow, so theirs are few and far apart.
_MARGINS_OF_WHOLE = (0.005, 0.02, 0.08, 0.25, 0.6, 0.9, 3)
# The last step is then halved, until a figure that fails is within this share of one that works.
_CLOSE = 0.01
_MOST_LATER_STARTS = 5


def only(levels: Floats, kept: Sequence[int]) -> Floats:
    """The `levels`, with nothing asked of the requirements that are not `kept`."""
    return np.where(np.isin(np.arange(len(levels)), kept), levels, -np.inf)


def shortfall(master: Master, levels: Floats) -> Solution | None:
    """The proof that `levels` cannot be met, or None if they can."""
    solution = master.solve(FEASIBLE, levels)
    return None if solution is None or solution.is_met else solution


@dataclass(frozen=True, eq=False)
class Loosening:
    """Searches for a figure for the requirement at some `place` that can be had beside those `kept`."""

    setup: Setup
    planner: Planner

    @classmethod
    def of(cls, setup: Setup, master: Master) -> "Loosening":
        return cls(setup, planner_for(master, setup.settings, "sites" in setup.keys))

    @property
    def rows(self) -> Rows:
        return self.setup.rows

    def when_divided(self) -> "Loosening | None":
        """The same if the user allowed stands to be divided, or None if the other settings forbid that.

        The highest harvest then leaves no room for the largest stand, and so may be lower.
        """
        if not self.setup.may_divide:
            return None
        setup = self.setup
        master = self.planner.master
        if setup.divided_peak != self.rows.peak:
            *others, peak = self.rows.requirements
            rows = self._rows_of([*others, replace(peak, figure=setup.divided_peak or 0)])
            setup = replace(setup, rows=rows)
            master = Master(replace(master.programme, rows=rows))
        return Loosening.of(
            replace(
                setup, settings=setup.settings.changed(split_stands=True, split_over=None, min_part=None)
            ),
            master,
        )

    def peak_percent(self, volume: float) -> int | None:
        """The least highest harvest that allows `volume` [m³ a year], as it is set."""
        return self.setup.ceiling.least_percent(volume, self.setup.settings.divides_freely)

    def _rows_of(self, requirements: Sequence[Requirement]) -> Rows:
        return rows_of(self.setup.built.estate, requirements)

    def _works(self, place: int, changed: Requirement, kept: Sequence[int], whole: bool = False) -> bool:
        self.setup.before_trial()
        requirements = list(self.rows.requirements)
        requirements[place] = changed
        rows = self._rows_of(requirements)
        master = Master(replace(self.planner.master.programme, rows=rows))
        levels = only(rows.levels, kept)
        if shortfall(master, levels):
            return False
        return (
            not whole
            or planner_for(master, self.setup.settings, "sites" in self.setup.keys).plan(levels) is not None
        )

    def _figure_works(self, place: int, figure: float | None, kept: Sequence[int], whole: bool) -> bool:
        own = self.rows.requirements[place]
        if figure is None or figure == own.figure:
            return False
        # A floor of nothing is no limit at all.
        if whole and not figure and own.bound == "at_least" and not own.is_money:
            return False
        return self._works(place, replace(own, figure=figure), kept, whole)

    def _first_that_works(self, place: int, best: float, kept: Sequence[int], whole: bool) -> float | None:
        """`best` is the figure that has been proved to be the nearest, before rounding."""
        figures = dict.fromkeys(self._loosened(place, best, margin) for margin in _MARGINS)
        return next((one for one in figures if self._figure_works(place, one, kept, whole)), None)

    def _loosened(self, place: int, figure: float, margin: float) -> float | None:
        """Rounded toward what can be had: to four significant digits, or to a tenth of a percent.

        The highest harvest is one that a whole percent gives, or None if none gives as much.
        """
        requirement = self.rows.requirements[place]
        if requirement.is_change:
            percent = math.ceil(10 * (figure + margin * (100 + figure)) - 1e-6) / 10
            return min(percent, _MOST_PERCENT[requirement.bound])
        level = requirement.sign * figure - margin * (abs(figure) or self._size(place))
        if requirement.is_peak:
            return self.setup.ceiling.peak(self.peak_percent(-level), self.setup.settings.divides_freely)
        finest = 0 if requirement.is_money else -6 if requirement.own else -2
        power = max(math.floor(math.log10(max(abs(level), 1e-9))) - 3, finest)
        rounded = round(
            requirement.sign * math.floor(level / 10.0**power + 1e-4) * 10.0**power, max(-finest, 2)
        )
        if requirement.is_share:
            rounded = min(rounded, 100.0)
        is_signed = requirement.is_money or (requirement.own and figure < 0)
        return rounded + 0.0 if is_signed else max(0.0, rounded)

    def _size(self, place: int) -> float:
        return float(self.planner.master.row_size[self.rows.requirement == place][0])

    def for_divided(self, place: int, kept: Sequence[int]) -> float | None:
        requirement = self.rows.requirements[place]
        if requirement.is_change:
            return self._least_change(place, kept, requirement.figure, whole=False)
        solution = self.planner.master.solve(place, only(self.rows.levels, kept))
        if solution is None:
            return None
        return self._first_that_works(place, requirement.sign * solution.reached, kept, whole=False)

    def for_whole(self, place: int, kept: Sequence[int], divided: float) -> float | None:
        """`divided` is a figure that divided stands can keep."""
        requirement = self.rows.requirements[place]
        if not self.planner.is_exact:
            return self._nearest_found(place, kept, divided)
        if requirement.is_change:
            return self._least_change(place, kept, divided, whole=True)
        level = self.planner.top(place, only(self.rows.levels, kept))
        if level is None:
            return None
        return self._first_that_works(place, requirement.sign * level, kept, whole=True)

    def _nearest_found(self, place: int, kept: Sequence[int], divided: float) -> float | None:
        requirement = self.rows.requirements[place]
        is_floor = requirement.bound == "at_least" and not requirement.is_money

        @cache
        def works(figure: float | None) -> bool:
            return self._figure_works(place, figure, kept, whole=True)

        fails = 0.0
        for margin in _MARGINS_OF_WHOLE:
            if works(self._loosened(place, divided, margin)):
                break
            fails = margin
        else:
            return None
        # A margin is a share of the divided figure, of which a floor may have little left.
        while margin - fails > _CLOSE * (1 - margin if is_floor else 1 + margin):
            middle = (fails + margin) / 2
            if works(self._loosened(place, divided, middle)):
                margin = middle
            else:
                fails = middle
        return self._loosened(place, divided, margin)

    def _least_change(self, place: int, kept: Sequence[int], least: float, whole: bool) -> float | None:
        requirement = self.rows.requirements[place]

        def works(tenths: int) -> bool:
            return self._works(place, replace(requirement, figure=tenths / 10), kept, whole)

        tenths = range(math.floor(10 * least), 10 * _MOST_PERCENT[requirement.bound] + 1)
        if not tenths or not works(tenths[-1]):
            return None
        return tenths[bisect_left(tenths, True, hi=len(tenths) - 1, key=works)] / 10

    def works_over(self, place: int, kept: Sequence[int], years: float) -> bool:
        """Whether the limit's own figure can be kept as the mean of every run of so many `years`."""
        requirement = self.rows.requirements[place]
        runs = runs_of(self.setup.built.estate.grid, requirement.periods, years)
        return self._works(
            place, replace(requirement, runs=runs), kept, not self.setup.settings.divides_freely
        )

    def later_start(self, place: int, kept: Sequence[int]) -> int | None:
        """The first year from which the limit's own figure can be kept to its end."""
        requirement = self.rows.requirements[place]
        date = self.setup.settings.inventory_date
        grid = self.setup.built.estate.grid
        first, last = grid.years_of(requirement.periods, date)

        def works(year: int, whole: bool = False) -> bool:
            periods = range(grid.periods_in((year, last), date, "limits").start, requirement.periods.stop)
            runs = runs_of(grid, periods, requirement.limit.over_years, requirement.is_change)
            return self._works(place, replace(requirement, runs=runs), kept, whole)

        years = range(first + 1, last + 1)
        later = years[bisect_left(years, True, key=works) :][:: math.ceil(grid.period)]
        whole = not self.setup.settings.divides_freely
        return next((year for year in later[:_MOST_LATER_STARTS] if works(year, whole)), None)
