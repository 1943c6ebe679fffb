"""A Pareto frontier of plans, in the shape that every model gives it."""

import operator
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.common.arrays import Floats
from solver.common.frozen import Frozen, frozen
from solver.common.messages import Message, Notices
from solver.growth.models import PRESCRIPTIONS
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings
from solver.inputs.shown_units import in_units_of
from solver.plans.assumptions import Assumptions
from solver.plans.known import Known, known_of
from solver.plans.objectives import Objective, objective_of, objectives_of
from solver.plans.pareto import extent, nearest_ideal
from solver.plans.plan import Plan
from solver.plans.request import Request
from solver.plans.steadiness import USUAL_STEADY_PERCENT, SteadyChoice, Swing, steady_choice


@dataclass(frozen=True, eq=False, kw_only=True)
class Frontier(Frozen, ABC):
    """Plans of which none beats another, numbered from 1, the most valuable.

    forest: as it was planned, with the settings' rules and subset written in.
    scores, display_scores: for each objective of the model, an entry a plan: raw, and as people read it.
    value_bounds: each plan's `value_bound`.
    """

    model: ClassVar[str]

    forest: Forest
    settings: Settings
    request: Request
    scores: Mapping[str, Floats]
    display_scores: Mapping[str, Floats]
    value_bounds: Floats
    assumptions: Assumptions
    notices: Notices

    def __len__(self) -> int:
        return len(self.value_bounds)

    def __iter__(self) -> Iterator[Plan]:
        return (self.plan(number) for number in range(1, len(self) + 1))

    def plan(self, number: int) -> Plan:
        if not 1 <= number <= len(self):
            raise IndexError(str(Message("plans.no-such-plan", number=number, count=len(self))))
        return self._plan(operator.index(number))

    @abstractmethod
    def _plan(self, number: int) -> Plan: ...

    @property
    @abstractmethod
    def first_clearcuts(self) -> Floats:
        """Years from the inventory to each first clearcut, or NaN, shape (plans, planned stands)."""

    @property
    @abstractmethod
    def facts(self) -> Mapping[str, Any]:
        """The model's own entries of summary.json."""

    @property
    @abstractmethod
    def description(self) -> Message:
        """One sentence on how the model has laid out time."""

    @property
    @abstractmethod
    def long_run_yield(self) -> float:
        """The m³ a year that the planned stands can yield for ever, once they are regulated."""

    @property
    def is_lasting(self) -> bool:
        """Whether there is a `long_run_yield`. Prescriptions say nothing of the years after their last."""
        return PRESCRIPTIONS not in self.assumptions.growth_sources

    @cached_property
    def known(self) -> Known:
        """As for each of its plans."""
        return known_of(self.forest, self.settings)

    @property
    def regulated_stock(self) -> float | None:
        """The m³ that then stand on average, or None if that is not known."""
        return None

    @abstractmethod
    def swing(self, plan: Plan) -> Swing:
        """How far the plan's harvest strays from its level, as `steady_rule` says it."""

    @abstractmethod
    def steady_rule(self, percent: float) -> Message:
        """What follows "a plan whose" for one with a swing within `percent`."""

    @property
    def is_expected(self) -> bool:
        """As for each of its plans."""
        return bool(self.facts.get("expected"))

    @property
    def baselines(self) -> Mapping[str, float]:
        """The values against which a plan's cost is stated."""
        return {"best": float(self.scores["value"][0])}

    def references(self) -> Mapping[str, Plan]:
        """Plans that are not on the frontier and that foresters know, by key. They may break rules."""
        return {}

    def stand_figures(self, plan: Plan) -> dict[str, Floats]:
        """For each planned stand: its `soonest` and `last` first clearcut in any plan, and the years between.

        The last two are NaN if some plan never fells it. A model may add figures of its own for `plan`.
        """
        soonest, last = self._time_ranges
        return {"soonest": soonest, "last": last, "movement": last - soonest}

    @abstractmethod
    def allowed_time(self, stand: str, time: float) -> float:
        """When a first clearcut that is moved by hand to `time` [years] takes place.

        Raises InputError if the stand's own limits forbid it.
        """

    def nearest_time(self, time: float) -> float:
        """When [years] the model would do work that is asked for at `time`, whatever the rules."""
        return time

    @abstractmethod
    def saved(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        """The model's own fields, as JSON data and arrays, for `Model.restore`."""

    @abstractmethod
    def restored_plan(self, arrays: Mapping[str, NDArray[Any]]) -> Plan:
        """A changed plan of this frontier, from its `saved_arrays`."""

    @property
    def objectives(self) -> tuple[Objective, ...]:
        """Those that were asked for, value first."""
        return tuple(objective_of(key, self.settings.outputs) for key in self.request.keys)

    @property
    def scored(self) -> tuple[Objective, ...]:
        """All that its plans have scores for, asked for or not."""
        return tuple(
            objective
            for objective in objectives_of(self.model, self.settings.outputs)
            if objective.key in self.scores
            and (objective.key in self.request.keys or self.known.has_score(objective.key))
        )

    def losses(self, display_scores: Mapping[str, Any]) -> Floats:
        """Where plans lie on a plot that the frontier just fills: 0 at each axis's best end, 1 at its worst.

        The last axis of the result follows `objectives`.
        """
        own = self._signed(self.display_scores)
        return (own.max(axis=0) - self._signed(display_scores)) / extent(own)

    def _signed(self, display_scores: Mapping[str, Any]) -> Floats:
        """With more the better on every axis."""
        return np.stack([one.sign * display_scores[one.key] for one in self.objectives], axis=-1)

    @cached_property
    def balanced(self) -> int:
        """The number of the plan nearest to the corner where every objective is at its best."""
        return nearest_ideal(self._signed(self.display_scores)) + 1

    @property
    def compromise(self) -> Plan:
        """The `balanced` plan, whatever the settings suggest."""
        return self.plan(self.balanced)

    @cached_property
    def swings(self) -> tuple[Swing, ...]:
        """Each plan's `swing`."""
        return tuple(map(self.swing, self))

    @cached_property
    def steady(self) -> SteadyChoice:
        """The most valuable plan within `steady_percent` whose promise can last, or else the nearest."""
        percent = self.settings.steady_percent
        can_last = [promise is None or promise.can_last for promise in (plan.promise for plan in self)]
        return steady_choice(self.swings, can_last, USUAL_STEADY_PERCENT if percent is None else percent)

    @property
    def wants_steady(self) -> bool:
        """Whether a steady plan is to be suggested. None can be judged so without its harvests."""
        return self.settings.suggest == "steady" and self.known.volume

    @property
    def weighs_flow(self) -> bool:
        """Whether any of its objectives makes a harvest steadier."""
        return any(one.unit in ("months", "volume-a-year") for one in self.objectives)

    @property
    def suggested(self) -> int:
        """The number of the plan that the setting `suggest` picks.

        Where no plan is steady and no objective aims at one, the nearest would be an accident.
        """
        if self.wants_steady and (self.steady.is_steady or self.weighs_flow):
            return self.steady.number
        return self.balanced

    def suggesting(self, settings: Settings) -> Self:
        """The same plans, with the rule of suggestion and the units of `settings`. Nothing is solved."""
        return replace(
            self, settings=in_units_of(self.settings, settings).model_copy(update=settings.suggestion)
        )

    @cached_property
    def harvest_ranges(self) -> Floats:
        """Each plan's `harvest_range`, shape (plans, 2)."""
        return frozen(np.array([plan.harvest_range for plan in self]))

    @cached_property
    def _time_ranges(self) -> tuple[Floats, Floats]:
        return frozen(np.fmin.reduce(self.first_clearcuts)), frozen(self.first_clearcuts.max(axis=0))

    def table(self) -> pd.DataFrame:
        """A row a plan: its raw scores, its bound, its display scores, and its cost against each baseline."""
        value = self.scores["value"]
        return pd.DataFrame(
            {
                "plan": np.arange(1, len(self) + 1),
                **{objective.key: self.scores[objective.key] for objective in self.scored},
                "value_bound": self.value_bounds,
                **{one.display_column: self.display_scores[one.key] for one in self.scored if one.raw_unit},
                **{f"cost_against_{name}": amount - value for name, amount in self.baselines.items()},
            }
        )

    def best_in(self, objective: Objective) -> int:
        """The number of the plan that is best in an objective; of equals, the most valuable."""
        scores = self.scores[objective.key] * (1 if objective.raw_unit else objective.sign)
        return int((scores >= scores.max() - 1e-12 * abs(scores.max())).argmax()) + 1

    def payoff_table(self) -> pd.DataFrame:
        """The row of `table` that is best in each objective."""
        rows = [self.best_in(objective) - 1 for objective in self.objectives]
        return self.table().iloc[rows].set_axis(pd.Index(self.request.objectives, name="best_in"))
