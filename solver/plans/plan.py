"""One harvest plan, in the shape that every model gives it."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.common.arrays import Floats, Ints
from solver.common.errors import InputError
from solver.common.frozen import Frozen, frozen
from solver.common.messages import Message, listed
from solver.plans import tables
from solver.plans.cash import cash_by_kind
from solver.plans.choices import choices_table
from solver.plans.figures import PlanFigures
from solver.plans.limits import LimitResult, limits_table
from solver.plans.mills import DELIVERY_COLUMNS, Intake
from solver.plans.operations import taken
from solver.plans.steadiness import MeanHarvests, Promise

_MOST_BREACHES = 12


@dataclass(frozen=True, eq=False)
class Outdated(Frozen):
    """How a plan stands to files and settings that have changed since it was found.

    reasons: what has changed, as sentences about the whole plan.
    breaches: by stand, the rule of today that the plan breaks there.
    """

    reasons: tuple[Message, ...]
    breaches: Mapping[str, Message]

    @property
    def warnings(self) -> list[Message]:
        """For the head of a page or a file. The first is the gravest."""
        breaches = listed(self.breaches.values(), _MOST_BREACHES)
        broken = [Message("outdated.breaks", breaches=breaches)] if self.breaches else []
        return [*broken, *self.reasons]


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan(PlanFigures):
    """Figures only: it holds no growth model, and nothing in it changes.

    Its value is the discounted cash of its operations, less `overheads`, plus the sum of `ending_values`.
    With a price on carbon, `carbon_income` adds to that. If it `is_expected`, only `stand_values` add up.

    scores, display_scores: by objective, raw and as people read them.
    stock: the m³ standing in the planned stands at the inventory and then at the end of each period.
    aims: the keys of its frontier's objectives.
    number: its place on its frontier. A reference plan or one changed by hand has none.
    value_bound: no admissible plan that is as good in the frontier's other objectives is worth more.
    violations: each rule that it breaks, by the stand that does, or by a key of its own for a limit.
        A frontier's own plans have none.
    moved_from, moves: for one changed by hand, the number of the plan that it came from, and by stand the
        time [years] to which the first clearcut was moved.
    outdated: set if its files or settings have changed since it was found. Every export says so.
    """

    model: ClassVar[str]
    has_row_an_operation: ClassVar[bool] = False

    scores: Mapping[str, float]
    display_scores: Mapping[str, float]
    aims: tuple[str, ...] = ()
    number: int | None = None
    value_bound: float | None = None
    violations: Mapping[str, Message] = field(default_factory=dict)
    moved_from: int | None = None
    moves: Mapping[str, float] = field(default_factory=dict)
    outdated: Outdated | None = None

    @property
    def breaches(self) -> dict[str, Message]:
        """Its `violations`, and the rules that it breaks of those set since it was found."""
        return {**(self.outdated.breaches if self.outdated else {}), **self.violations}

    @property
    def warnings(self) -> list[Message]:
        """What anyone who is handed the plan must know first."""
        return self.outdated.warnings if self.outdated else []

    @property
    def value(self) -> float:
        """What the standing timber and all later crops are worth today, in the settings' currency."""
        return self.scores["value"]

    @property
    @abstractmethod
    def span(self) -> tuple[float, float]:
        """The years from the inventory between which today's crops are felled."""

    @property
    def carbon(self) -> float | None:
        """Tonnes of CO₂ in the live trees, as the mean of the periods' ends, or None if that is not known."""
        return self.carbon_stocks.mean if self.carbon_stocks else None

    @property
    def promise(self) -> Promise | None:
        """None in a model that promises no supply."""
        return None

    @property
    def is_expected(self) -> bool:
        """Whether its scores and totals allow for fire. Its operations are those if nothing burns."""
        return self.burnt_area is not None

    @property
    def _places(self) -> Ints:
        return np.flatnonzero(~self.forest.reserved.to_numpy())

    @cached_property
    def harvest_range(self) -> tuple[float, float]:
        """The m³ of its lowest and its highest year in `by_year`, from when anything may be felled."""
        return tables.harvest_range(self, self.span[0])

    @property
    def mean_harvests(self) -> MeanHarvests | None:
        """None unless its flow is judged over runs of years that `harvest_range` takes one by one."""
        return None

    @abstractmethod
    def key_figures(self) -> list[tuple[Message, Message]]:
        """Labels and amounts that sum the plan up, beside its scores."""

    def explanations(self) -> list[Message]:
        """Sentences on what holds the plan back, and what that costs."""
        return []

    @abstractmethod
    def saved_arrays(self) -> dict[str, NDArray[Any]]:
        """What `Frontier.restored_plan` needs to give this plan back."""

    @property
    def overheads(self) -> float:
        """What the annual costs and the forest's overheads are worth today. `fixed_costs` has each apart."""
        return self.fixed_costs.worth()

    @cached_property
    def first_clearcuts(self) -> Floats:
        """When each stand of the inventory is first clearcut [years from the inventory], or NaN."""
        done = self.operation_arrays
        return frozen(taken(done.time, done.clearcuts(1, len(self.forest.stands))))

    def check_rules(self) -> None:
        if self.violations:
            raise InputError(Message("plans.breaks-rules"), *dict.fromkeys(self.violations.values()))

    def operations(self) -> pd.DataFrame:
        """A row an operation, in order of time, with the columns of operations.csv but `plan`."""
        return tables.operations(self)

    def choices(self) -> pd.DataFrame:
        """A row for each prescription that a stand follows, with the columns of choices.csv but `plan`."""
        return choices_table(self.forest, self.choice_arrays)

    def flows(self) -> pd.DataFrame:
        """A row a period, with the columns of flows.csv but `plan`."""
        return tables.flows(self)

    @property
    def limit_results(self) -> Sequence[LimitResult]:
        """What each bound of each limit asks, and what the plan achieves."""
        return ()

    def limits(self) -> pd.DataFrame:
        """A row for each limit, part and period, with the columns of limits.csv but `plan`."""
        return limits_table(self.limit_results)

    @property
    def intakes(self) -> Sequence[Intake]:
        """What each mill gets."""
        return ()

    def deliveries(self) -> pd.DataFrame:
        """A row for each period, stand, product and mill, with the columns of deliveries.csv but `plan`.

        Wood that is in no product, or goes to no mill, has "" for that. Without mills there are no rows.
        """
        return pd.DataFrame(columns=DELIVERY_COLUMNS)

    def schedule(self) -> pd.DataFrame:
        """A row a stand, in felling order, with reserved stands last and their harvest columns empty.

        The index is the stand's row in `forest.stands`. Volumes are m³ and money is for the whole stand.
        The dates are there when the settings have an inventory date.
        """
        return tables.stands(self).iloc[self.schedule_places]

    @property
    def schedule_places(self) -> Ints:
        """The position in the inventory of each row of `schedule`."""
        return np.argsort(self.first_clearcuts, kind="stable")

    def by_year(self) -> pd.DataFrame:
        """Totals for each year to the end of the horizon, undiscounted.

        Years are calendar years when the settings have an inventory date, and otherwise count from 1. A year
        that the horizon covers in part pays that part of the annual cost. A longer period is spread evenly.
        """
        return tables.by_year(self)

    def cash(self) -> pd.DataFrame:
        """For the same years, revenue by product and costs by kind: the columns of cash.csv but `plan`."""
        return cash_by_kind(self)
