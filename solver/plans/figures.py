"""The figures of a plan from which its tables are worked out."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.common.frozen import Frozen, frozen
from solver.inputs.fixed_costs import FixedCosts, fixed_costs
from solver.inputs.forest import Forest
from solver.inputs.futures import under_selection
from solver.inputs.land import bare_stands
from solver.inputs.retention import net_areas, scaling_areas
from solver.inputs.settings import Settings
from solver.plans.carbon import Carbon
from solver.plans.choices import NO_CHOICES, Choices
from solver.plans.known import Known, known_of
from solver.plans.openings import Openings
from solver.plans.operations import SELECTION_CUT, Flows, Horizon, Operations, taken


@dataclass(frozen=True, eq=False, kw_only=True)
class PlanFigures(Frozen, ABC):
    """The part of a `Plan` that `tables` reads. A model's plan inherits from `Plan`.

    stock: the m³ standing in the planned stands at the inventory and then at the end of each period.
    growth_sources: as in its frontier's assumptions. They say what a stand's crop is called.
    """

    forest: Forest
    settings: Settings
    horizon: Horizon
    stock: Floats
    growth_sources: tuple[str, ...] = ()

    @property
    @abstractmethod
    def operation_arrays(self) -> Operations:
        """Built when first asked for. `operations()` is the same as a table."""

    @property
    @abstractmethod
    def ending_values(self) -> Floats:
        """What all that follows the horizon is worth today, for each stand of the inventory."""

    @property
    @abstractmethod
    def carbon_stocks(self) -> Carbon | None:
        """None if some crop's carbon is not known."""

    @property
    def carbon_income(self) -> Floats | None:
        """What the price on carbon pays in each period, if there is one."""
        return None

    @property
    def carbon_worth(self) -> float:
        """What all of `carbon_income` is worth today."""
        return 0.0

    @property
    def burnt_area(self) -> Floats | None:
        """The hectares expected to burn in each period, if the plan allows for fire."""
        return None

    @property
    def outputs(self) -> Mapping[str, Floats]:
        """The user's own, by name: a stock at each period's end, or a flow a year. Reserves count."""
        return {}

    @property
    def openings(self) -> Openings | None:
        """Each period's, in a plan of supply whose stands are whole and whose neighbours are known."""
        return None

    @property
    def choice_arrays(self) -> Choices:
        """The prescriptions that its stands follow. `choices()` is the same as a table."""
        return NO_CHOICES

    @cached_property
    def known(self) -> Known:
        return known_of(self.forest, self.settings)

    @cached_property
    def is_uneven(self) -> Flags:
        """Which stands of the inventory are under selection."""
        return frozen(under_selection(self.forest, self.forest.stands, self.settings))

    @cached_property
    def flow_arrays(self) -> Flows:
        done = self.operation_arrays
        return Flows(
            time=done.time,
            volume=done.volume,
            products=done.products,
            felled_area=np.nan_to_num(done.area) * done.clearcut,
            revenue=done.revenue,
            cost=done.cost,
            revenues=done.revenues,
            costs=done.costs,
        )

    @cached_property
    def flow_periods(self) -> Ints:
        """The period, from 0, of each of `flow_arrays`."""
        return frozen(self.horizon.period_of(self.flow_arrays.time) - 1)

    @property
    def growth(self) -> Floats:
        """Each period's harvest plus its gain in stock [m³]: what grows, less what is lost or leaves."""
        time, volume = self.fellings
        return np.bincount(self.horizon.period_of(time) - 1, volume, self.horizon.count) + np.diff(self.stock)

    @cached_property
    def bare_today(self) -> Flags:
        """Which stands of the inventory the plan takes as bare land."""
        return frozen(bare_stands(self.forest.stands, self.settings) & (self.settings.model == "estate"))

    @cached_property
    def is_movable(self) -> Flags:
        """Of `operation_arrays`, those that rules and moves bind: a first clearcut, planting or selection."""
        done = self.operation_arrays
        of_crop = np.where(self.bare_today[done.stand], done.planting, done.clearcut) & (done.crop == 1)
        is_first = (np.diff(done.stand, prepend=-1) != 0) | (np.diff(done.part, prepend=0) != 0)
        return frozen(of_crop | (self.is_uneven[done.stand] & is_first & (done.action == SELECTION_CUT)))

    @cached_property
    def movable_times(self) -> Floats:
        """For each stand of the inventory, the time [years] of its first that `is_movable`, or NaN."""
        done = self.operation_arrays
        return frozen(taken(done.time, done.first_of(self.is_movable, len(self.forest.stands))))

    @cached_property
    def clearcut_entries(self) -> tuple[Ints, Ints]:
        """By stand, which of `operation_arrays` clearcuts today's crop, and which the next one, or −1."""
        done = self.operation_arrays
        count = len(self.forest.stands)
        return frozen(done.clearcuts(1, count)), frozen(done.clearcuts(2, count))

    @property
    def stand_values(self) -> Floats:
        """What each stand of the inventory is worth, before the annual cost."""
        done = self.operation_arrays
        cash = (done.revenue - done.cost) * (1 + self.settings.interest) ** -done.time
        return np.bincount(done.stand, cash, len(self.forest.stands)) + self.ending_values

    @property
    @abstractmethod
    def volume_parts(self) -> Mapping[str, Floats]:
        """The volume [m³] of `flow_arrays`, split into the columns that `by_year` has for it."""

    @property
    def fellings(self) -> tuple[Floats, Floats]:
        """The times [years] and volumes [m³] of `flow_arrays`, which a model may know without the rest."""
        return self.flow_arrays.time, self.flow_arrays.volume

    @cached_property
    def fixed_costs(self) -> FixedCosts:
        """The annual costs and the overheads."""
        return fixed_costs(self.forest, self.settings, self.growth_sources, self.horizon.end)

    @property
    def planned_area(self) -> Floats:
        """Hectares for each stand of the inventory, net of retention: 0 if it is reserved or has none."""
        return net_areas(self.forest, self.settings)

    @property
    def scaling_area(self) -> Floats:
        """As `scaling_areas`."""
        return scaling_areas(self.forest, self.settings)
