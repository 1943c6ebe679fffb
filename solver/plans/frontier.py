"""A Pareto frontier of plans."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from solver.common.arrays import Floats
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings
from solver.models.rotation.problem import Problem
from solver.models.rotation.search.pareto import displayed
from solver.plans.objectives import OBJECTIVES
from solver.plans.plan import Plan
from solver.plans.request import Request


@dataclass(frozen=True, eq=False)
class Frontier:
    """Plans of which none beats another, numbered from 1, the most valuable.

    The arrays have a row a plan. `scores` holds J_LTV, J_R and J_EF, and `display_scores` the same three as value and
    months off an even flow. `unregulated_value` is Eq. 5.
    """

    forest: Forest
    settings: Settings
    request: Request
    problem: Problem
    harvest_times: Floats
    scores: Floats
    display_scores: Floats
    value_bounds: Floats
    unregulated_value: float
    notices: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.scores)

    def __iter__(self) -> Iterator[Plan]:
        return (self.plan(number) for number in range(1, len(self) + 1))

    @property
    def rotation(self) -> float:
        """R, in years."""
        return self.problem.rotation

    @property
    def start(self) -> float:
        """a: the years from the inventory until the first stand may be felled."""
        return self.problem.start

    def plan(self, number: int) -> Plan:
        if not 1 <= number <= len(self):
            raise IndexError(f"There is no plan {number}: the frontier has plans 1 to {len(self)}.")
        time, bound = self.harvest_times[number - 1], float(self.value_bounds[number - 1])
        return Plan(self.forest, self.settings, self.problem, time, number, bound)

    @property
    def compromise(self) -> Plan:
        """The plan nearest to the corner where every objective is at its best, on the plot as displayed."""
        distance = np.linalg.norm(displayed(self.display_scores, self.request.axes), axis=1)
        return self.plan(int(distance.argmin()) + 1)

    @cached_property
    def time_ranges(self) -> tuple[Floats, Floats]:
        """Each stand's soonest and last harvest time in any plan."""
        return self.harvest_times.min(axis=0), self.harvest_times.max(axis=0)

    def table(self) -> pd.DataFrame:
        """A row a plan: raw scores, bound, months off an even flow, and both costs of regulation."""
        value = self.scores[:, 0]
        return pd.DataFrame(
            {
                "plan": np.arange(1, len(self) + 1),
                **{objective.column: self.scores[:, axis] for axis, objective in enumerate(OBJECTIVES)},
                "value_bound": self.value_bounds,
                "regulation_months": self.display_scores[:, 1],
                "even_flow_months": self.display_scores[:, 2],
                "cost_against_best": value[0] - value,
                "cost_against_unregulated": self.unregulated_value - value,
            }
        )

    def payoff_table(self) -> pd.DataFrame:
        """The row of `table` that is best in each objective; of equals, the most valuable."""
        axes = list(self.request.axes)
        best = self.scores[:, axes].max(axis=0)
        rows = (self.scores[:, axes] >= best - 1e-12 * np.abs(best)).argmax(axis=0)
        return self.table().iloc[rows].set_axis(pd.Index(self.request.objectives, name="best_in"))
