"""A plan of the rotation model: a harvest time for each stand, which repeats every R years."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.common.arrays import Floats, numeric_column
from solver.common.frozen import Frozen, frozen
from solver.common.messages import Message
from solver.inputs.curves import crop_names
from solver.inputs.prices import stand_costs
from solver.models.rotation.windows import Windows
from solver.plans.carbon import Carbon
from solver.plans.operations import CLEARCUT, Operations
from solver.plans.plan import Plan

# The objectives, in the order of the search's score arrays.
SCORE_KEYS = ("value", "regulation", "even_flow")


@dataclass(frozen=True, eq=False)
class StandFigures(Frozen):
    """What is the same in all plans of a frontier, with an entry a planned stand.

    price: what a m³ fetches, before its logging and haulage.
    regrowth_volume: w, the m³ of the second harvest and of every later one.
    land_value: LEV(R) per hectare (Eq. 1).
    best_time, best_value: when it would be felled with no window or green-up of its own, and its value then.
    """

    price: Floats
    regrowth_volume: Floats
    land_value: Floats
    best_time: Floats
    best_value: Floats


@dataclass(frozen=True, eq=False)
class Harvests(Frozen):
    """The figures of some plans, with a row each.

    time [years], volume [m³]: each planned stand's first harvest.
    stock, carbon: as `Plan.stock` and `Carbon.stock`. The second has no columns if it is not known.
    scores, display_scores: in the order of SCORE_KEYS.
    """

    time: Floats
    volume: Floats
    stock: Floats
    carbon: Floats
    scores: Floats
    display_scores: Floats

    def rows(self, first: int, last: int | None) -> "Harvests":
        return Harvests(**{name: table[first:last] for name, table in vars(self).items()})


@dataclass(frozen=True, eq=False, kw_only=True)
class RotationPlan(Plan):
    """`harvests` has one row, which is this plan."""

    model = "rotation"

    windows: Windows
    stand_figures: StandFigures
    harvests: Harvests
    unfelled_carbon: Floats

    @property
    def carbon_stocks(self) -> Carbon | None:
        stock = self.harvests.carbon[0]
        return Carbon(stock, self.unfelled_carbon) if len(stock) and len(self.unfelled_carbon) else None

    @property
    def harvest_time(self) -> Floats:
        """y: for each stand that is not reserved, the years from the inventory to its felling. A copy."""
        return self.harvests.time[0].copy()

    @property
    def regulation(self) -> float:
        """J_R, in m⁶·years. Nearer zero is more even."""
        return self.scores["regulation"]

    @property
    def even_flow(self) -> float:
        """J_EF, in m⁶·years. Nearer zero is more even."""
        return self.scores["even_flow"]

    @property
    def regulation_months(self) -> float:
        """How many months of supply the second rotation typically runs ahead of or behind an even flow."""
        return self.display_scores["regulation"]

    @property
    def even_flow_months(self) -> float:
        """The same for the first rotation."""
        return self.display_scores["even_flow"]

    @property
    def span(self) -> tuple[float, float]:
        return self.windows.start, self.windows.end

    @property
    def fellings(self) -> tuple[Floats, Floats]:
        time, volume = self.harvests.time[0], self.harvests.volume[0]
        return np.r_[time, time + self.windows.rotation], np.r_[volume, self.stand_figures.regrowth_volume]

    @cached_property
    def operation_arrays(self) -> Operations:
        """The first rotation's clearcuts, then the second's. Each is replanted at once."""
        stands, figures, count = self.windows.stands, self.stand_figures, self.windows.size
        (time, volume), rotation = self.fellings, self.windows.rotation
        area = np.tile(numeric_column(stands, "area"), 2)
        crop, next_crop = crop_names(stands, self.growth_sources)
        costs = {kind: volume * np.tile(one, 2) for kind, one in stand_costs(stands, self.settings).items()}
        costs = {kind: cost for kind, cost in costs.items() if cost.any()}
        costs["planting"] = area * self.settings.planting_cost
        return Operations(
            stand=np.tile(self._places, 2),
            part=np.ones(2 * count, dtype=int),
            crop=np.repeat([1, 2], count),
            time=time,
            age=np.r_[numeric_column(stands, "age") + time[:count], np.full(count, rotation)],
            action=np.full(2 * count, CLEARCUT),
            curve=np.r_[crop, next_crop],
            next=np.tile(next_crop, 2),
            area=area,
            volume=volume,
            revenue=volume * np.tile(figures.price, 2),
            cost=np.sum(list(costs.values()), axis=0),
            revenues={"": volume * np.tile(figures.price, 2)},
            costs=costs,
        )

    @cached_property
    def ending_values(self) -> Floats:
        """Land value (Eq. 1) at the second harvest, less the costs that are counted elsewhere."""
        settings, values = self.settings, np.zeros(len(self.forest.stands))
        planted = (
            self.stand_figures.land_value + settings.planting_cost + settings.annual_cost / settings.interest
        )
        values[self._places] = planted * (1 + settings.interest) ** -(
            self.harvests.time[0] + self.windows.rotation
        )
        return frozen(values * self.planned_area)

    @property
    def volume_parts(self) -> Mapping[str, Floats]:
        done = self.operation_arrays
        return {
            "first_rotation_volume": done.volume * (done.crop == 1),
            "second_rotation_volume": done.volume * (done.crop == 2),
        }

    def key_figures(self) -> list[tuple[Message, Message]]:
        rotation = self.windows.rotation
        a_year = self.stand_figures.regrowth_volume.sum() / rotation
        return [
            (Message("rotation.figure.rotation"), Message("plans.years", years=rotation)),
            (Message("rotation.figure.first"), Message("plans.volume", volume=self.harvests.volume.sum())),
            (Message("rotation.figure.long-term"), Message("plans.volume-a-year", volume=a_year)),
        ]

    def saved_arrays(self) -> dict[str, NDArray[Any]]:
        return dict(vars(self.harvests))
