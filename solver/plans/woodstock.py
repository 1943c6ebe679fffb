"""The plans of a Woodstock model. Their figures are in the model's own units, which it does not name."""

import operator
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, Floats, Ints
from solver.common.frozen import Frozen
from solver.common.messages import Message, Notices
from solver.inputs.prescription_settings import Score
from solver.inputs.woodstock import OFF, key_of
from solver.plans.pareto import nearest_ideal

# A share of a constraint's largest figure. A schedule's rounded areas may miss it by so much.
_ROUNDING = 1e-6


def rounded(amount: float) -> Message:
    """In no known unit, so its own size says how far to round it."""
    # What is left of the solver's rounding would show as 0.0000, or with a minus.
    amount = amount if abs(amount) >= 5e-5 else 0.0
    size = abs(amount)
    return Message(
        f"woodstock.figure.{'large' if size >= 1000 or not size else 'middling' if size >= 1 else 'small'}",
        amount=amount,
    )


class Weighed(NamedTuple):
    """An output on an axis of the frontier. `sign` is 1 if more of it is better, and otherwise −1."""

    name: str
    score: Score
    sign: int
    unit: str = ""

    @property
    def key(self) -> str:
        return key_of(self.name)

    @property
    def label(self) -> Message:
        score = "highest" if self.score == "lowest" and self.sign < 0 else self.score
        name = f"{self.name} ({self.unit})" if self.unit else self.name
        return Message(f"woodstock.scored.{score}", name=name)


class NamedOutput(NamedTuple):
    """One that `is_part` is another's, for one code of a theme."""

    name: str
    description: str
    is_stock: bool
    is_part: bool


class NamedConstraint(NamedTuple):
    """`text` is what held, or OFF. `original` is the model's own, or "" for one that was added."""

    text: str
    original: str
    is_goal: bool

    @property
    def name(self) -> str:
        return self.original if self.text == OFF else self.text


class Treatments(NamedTuple):
    """The lines of a schedule, in the order in which they are done. `action` and `type` are places."""

    period: Ints
    action: Ints
    type: Ints
    age: Ints
    lock: Ints
    area: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class ModelOutline(Frozen):
    """What plans keep of their model.

    themes: their descriptions. types: each one's codes.
    objective, sign: its text, and 1 if more is better or else −1.
    row_constraint, row_period, row_sign: for each row of the constraints. The sign is 1 for "at least", −1
        for "at most" and 0 for "equal to".
    """

    name: str
    length: int
    themes: tuple[str, ...]
    types: tuple[tuple[str, ...], ...]
    actions: tuple[str, ...]
    outputs: tuple[NamedOutput, ...]
    objective: str
    sign: int
    weighed: tuple[Weighed, ...]
    constraints: tuple[NamedConstraint, ...]
    row_constraint: Ints
    row_period: Ints
    row_sign: Ints

    def place_of(self, output: str) -> int | None:
        return next(
            (place for place, one in enumerate(self.outputs) if key_of(one.name) == key_of(output)), None
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class WoodstockPlan(Frozen):
    """`objective` is the model's own, with any penalties, or NaN if it has none.

    number: its place on its frontier, or 0 for the model's own schedule beside one.
    bound: no plan that is as good in the weighed outputs has a better objective.
    scores: of those outputs, by name.
    amounts: of each output, today and then in each period.
    achieved, required, missed, shadow_prices: by row of the constraints.
    costs: what the objective would gain without each constraint, or a goal's penalty. NaN if not worked out.
    """

    outline: ModelOutline
    number: int
    objective: float
    scores: Mapping[str, float]
    amounts: Floats
    treatments: Treatments
    achieved: Floats
    required: Floats
    missed: Floats
    shadow_prices: Floats
    costs: Floats
    bound: float | None = None
    is_replayed: bool = False

    @property
    def name(self) -> Message:
        return (
            Message("woodstock.own-schedule")
            if self.is_replayed
            else Message("woodstock.plan", number=self.number)
        )

    @cached_property
    def is_missed(self) -> Flags:
        """By row, beyond rounding."""
        size = np.zeros(len(self.outline.constraints))
        np.maximum.at(
            size, self.outline.row_constraint, np.maximum(np.abs(self.achieved), np.abs(self.required))
        )
        return self.missed > _ROUNDING * np.maximum(size[self.outline.row_constraint], 1)

    @property
    def broken(self) -> int:
        """How many constraints it misses that are no goals. Only a replayed plan can."""
        missed = np.unique(self.outline.row_constraint[self.is_missed])
        return sum(not self.outline.constraints[place].is_goal for place in missed)

    def outputs(self) -> pd.DataFrame:
        """A row for each period and output, with the columns of outputs.csv but `plan`."""
        names = [one.name for one in self.outline.outputs]
        return pd.DataFrame(
            {
                "period": np.repeat(np.arange(1, self.outline.length + 1), len(names)),
                "output": pd.Series(names * self.outline.length, dtype=str),
                "amount": self.amounts[:, 1:].T.ravel(),
            }
        )

    def operations(self) -> pd.DataFrame:
        """A row for each line of the schedule, with the columns of operations.csv but `plan`."""
        outline, done = self.outline, self.treatments
        codes = np.array(outline.types, object)[done.type]
        return pd.DataFrame(
            {
                "period": done.period,
                "action": np.array(outline.actions, object)[done.action],
                **{f"theme_{place + 1}": codes[:, place] for place in range(len(outline.themes))},
                "age": done.age,
                "lock": done.lock,
                "area": done.area,
            }
        )

    def constraints(self) -> pd.DataFrame:
        """A row for each constraint and period, with the columns of constraints.csv but `plan`."""
        outline = self.outline
        return pd.DataFrame(
            {
                "constraint": np.array([one.text for one in outline.constraints], object)[
                    outline.row_constraint
                ],
                "period": outline.row_period,
                "achieved": self.achieved,
                "sign": np.array(["equal to", "at least", "at most"], object)[outline.row_sign],
                "required": self.required,
                "missed": self.missed * self.is_missed,
                "shadow_price": self.shadow_prices,
                "cost": self.costs[outline.row_constraint],
            }
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class WoodstockFrontier(Frozen):
    """Plans of which none beats another, numbered from 1, the optimum of the model's own objective.

    replayed: the plan of the model's own schedule, to compare them with.
    period: the years in one, if they were given.
    """

    outline: ModelOutline
    plans: tuple[WoodstockPlan, ...]
    notices: Notices
    replayed: WoodstockPlan | None = None
    period: float | None = None

    def __len__(self) -> int:
        return len(self.plans)

    def __iter__(self) -> Iterator[WoodstockPlan]:
        return iter(self.plans)

    def plan(self, number: int) -> WoodstockPlan:
        if not 1 <= number <= len(self):
            raise IndexError(str(Message("plans.no-such-plan", number=number, count=len(self))))
        return self.plans[operator.index(number) - 1]

    def in_years(self, period: float | None) -> "WoodstockFrontier":
        """The same plans, with so many years in a period."""
        return replace(self, period=period)

    @cached_property
    def suggested(self) -> int:
        """The number of the plan nearest to the corner where every axis is at its best."""
        if len(self) == 1:
            return 1
        signs = [self.outline.sign, *(one.sign for one in self.outline.weighed)]
        return nearest_ideal(np.array([[plan.objective, *plan.scores.values()] for plan in self]) * signs) + 1

    def table(self) -> pd.DataFrame:
        """A row a plan, as in frontier.csv. An output that has the name of another column gets a "_"."""
        own = {
            "plan": [plan.number for plan in self],
            "objective": [plan.objective for plan in self],
            "objective_bound": [np.nan if plan.bound is None else plan.bound for plan in self],
        }
        names = (one.name for one in self.outline.weighed)
        scores = {name + "_" * (name in own): [plan.scores[name] for plan in self] for name in names}
        return pd.DataFrame(own | scores)[["plan", "objective", *scores, "objective_bound"]]
