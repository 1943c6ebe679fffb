"""One harvest plan: its scores, its schedule and its totals by year."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from solver.common.arrays import Floats
from solver.common.dates import calendar_dates, year_numbers
from solver.common.errors import InputError
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings
from solver.models.rotation.problem import Problem
from solver.models.rotation.violations import breaches


@dataclass(frozen=True, eq=False)
class Plan:
    """`harvest_time` is y: for each stand that is not reserved, the years from the inventory to its felling.

    No admissible plan that is at least as even, in its frontier's objectives, is worth more than
    `value_bound`.
    """

    forest: Forest
    settings: Settings
    problem: Problem
    harvest_time: Floats
    number: int | None = None
    value_bound: float | None = None

    @cached_property
    def _scores(self) -> tuple[Floats, Floats]:
        return self.problem.scores_and_months(self.harvest_time)

    @property
    def display_scores(self) -> Floats:
        """The three objectives as people read them: value, then each flow's months off even."""
        return self._scores[1]

    @property
    def value(self) -> float:
        """J_LTV: land and timber value, in the settings' currency."""
        return float(self._scores[0][0])

    @property
    def regulation(self) -> float:
        """J_R, in m⁶·years. Nearer zero is more even."""
        return float(self._scores[0][1])

    @property
    def even_flow(self) -> float:
        """J_EF, in m⁶·years. Nearer zero is more even."""
        return float(self._scores[0][2])

    @property
    def regulation_months(self) -> float:
        """How many months of supply the second rotation typically runs ahead of or behind an even flow."""
        return float(self._scores[1][1])

    @property
    def even_flow_months(self) -> float:
        """The same for the first rotation."""
        return float(self._scores[1][2])

    @cached_property
    def breaches(self) -> dict[str, str]:
        """For each stand that breaks a rule, the rule in words. A frontier's own plans have none."""
        return breaches(self.problem, self.harvest_time, self.settings.inventory_date)

    def check_rules(self) -> None:
        if self.breaches:
            raise InputError(
                "This plan breaks the forest's rules, so it cannot be exported.", *self.breaches.values()
            )

    @cached_property
    def harvests(self) -> dict[str, Floats]:
        """The schedule's figures for each planned stand, in inventory order."""
        problem, time = self.problem, self.harvest_time
        volume, value = problem.harvest(time)
        return {
            "harvest_time": time,
            "harvest_age": problem.age + time,
            "harvest_volume": volume,
            "revenue": volume * problem.economics.price,
            "value": value,
            "second_harvest_time": time + problem.rotation,
            "second_harvest_volume": problem.regrowth_volume,
        }

    def schedule(self) -> pd.DataFrame:
        """A row a stand, in felling order, with reserved stands last and their harvest columns empty.

        The index is the stand's row in `forest.stands`. Volumes are m³ and money is for the whole stand.
        The dates are there when the settings have an inventory date.
        """
        table = self.forest.stands[["stand", "area", "age"]].assign(reserved=self.forest.reserved)
        table = table.join(pd.DataFrame(self.harvests, self.problem.stands.index))
        if self.settings.inventory_date:
            for prefix in ("harvest", "second_harvest"):
                dates = calendar_dates(self.settings.inventory_date, table[f"{prefix}_time"].to_numpy())
                table.insert(list(table).index(f"{prefix}_time"), f"{prefix}_date", dates)
        return table.sort_values("harvest_time", kind="stable")

    def by_year(self) -> pd.DataFrame:
        """Totals for each year to the end of the second rotation, undiscounted.

        Years are calendar years when the settings have an inventory date, and otherwise count from 1.
        """
        problem, harvests, date = self.problem, self.harvests, self.settings.inventory_date
        economics, horizon = problem.economics, problem.end + problem.rotation
        last_second = harvests["second_harvest_time"].max()
        span = year_numbers(date, np.array([0, max(horizon - 1e-6, last_second)]))
        years = np.arange(span[0], span[1] + 1)
        first, second = (
            year_numbers(date, harvests[column]) - years[0]
            for column in ("harvest_time", "second_harvest_time")
        )

        def totals(first_rotation: Floats, second_rotation: Floats) -> Floats:
            return np.bincount(
                np.r_[first, second], np.r_[first_rotation, second_rotation], len(years)
            ).astype(float)

        none, regrowth = np.zeros(problem.size), problem.regrowth_volume
        table = pd.DataFrame(
            {
                "year": years,
                "first_rotation_volume": totals(harvests["harvest_volume"], none),
                "second_rotation_volume": totals(none, regrowth),
                "area": totals(problem.area, problem.area),
                "revenue": totals(harvests["revenue"], regrowth * economics.price),
            }
        )
        table["costs"] = table["area"] * economics.planting_cost + problem.area.sum() * economics.annual_cost
        table["cash_flow"] = table["revenue"] - table["costs"]
        return table
