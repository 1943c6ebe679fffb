"""A forest and its settings as the estate model sees them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.common.frozen import Frozen
from solver.models.estate.core.graph import NO_CROP, StandGraph, Stands
from solver.models.estate.core.grid import Grid
from solver.models.estate.core.market import Market
from solver.models.estate.core.outputs import CASH, Output, products_in


@dataclass(frozen=True, eq=False, kw_only=True)
class Outline(Frozen):
    """What a frontier keeps of its estate.

    interest: a year's, as a fraction.
    keys: of the outputs, in their order.
    stock_today [m³], carbon_today [t of CO₂]: in the planned stands.
    reserved_carbon: the tonnes in the reserves, today and at each period's end. Empty if carbon is not known.
    wood: the tonnes in a m³ of log, by crop.
    kind, may_open: each planned stand's row of `may_open`, which says whether it may first be clearcut in
        each period, and in a last column whether it may be left standing.
    market, rates: as in `Stands`. The last rates are the km to each mill.
    """

    grid: Grid
    interest: float
    keys: tuple[str, ...]
    stock_today: float
    carbon_today: float
    reserved_carbon: Floats
    wood: Mapping[str, float]
    kind: Ints
    may_open: Flags
    market: Market
    rates: Floats

    @property
    def size(self) -> int:
        """The number of planned stands."""
        return len(self.kind)

    @property
    def products(self) -> tuple[str, ...]:
        return products_in(self.keys)

    @property
    def has_fire(self) -> bool:
        return "burnt_area" in self.keys

    @property
    def is_valued_by_stand(self) -> bool:
        """Whether a stand's value is more than its operations and its ending value."""
        return self.has_fire or "carbon_income" in self.keys

    @property
    def discounts(self) -> Floats:
        """What a unit of money at each period's operations is worth today."""
        return (1 + self.interest) ** -self.grid.times()

    def weights(self, by_key: Mapping[str, float]) -> Floats:
        """A weight for each output."""
        return np.array([by_key.get(key, 0.0) for key in self.keys])

    @cached_property
    def cash_values(self) -> Floats:
        """What a unit of each output in each period adds to the value, shape (P, outputs)."""
        return np.outer(self.discounts, self.weights(CASH))


@dataclass(frozen=True, eq=False, kw_only=True)
class Estate(Outline):
    """All that the search rests on. A *region* is the whole forest, and then the stands of each limit.

    names: of the graph's labels.
    zones: whether each zone lies in each region, shape (zones, regions).
    reserved: the outputs of each region's reserves, shape (regions, P, outputs).
    fixed_costs: what each region pays a year whatever the plan, shape (regions, P). The overheads count in
        those that are the whole forest.
    overheads: what all the annual costs and the overheads are worth today.
    stand_stock: the m³ in each planned stand today.
    worked_periods: the number of first periods in which the forest still has planned land, or None for all.
    prescriptions: for each choice in the first states of the stands that have prescriptions, its place in the
        forest's table. `last_prescription` has the place here of each planned stand's last, or −1. Both are
        empty if there are none.
    """

    outputs: tuple[Output, ...]
    graph: StandGraph
    stands: Stands
    names: tuple[str, ...]
    zones: Flags
    reserved: Floats
    fixed_costs: Floats
    overheads: float
    stand_stock: Floats
    worked_periods: int | None = None
    prescriptions: Ints = field(default_factory=lambda: np.zeros(0, np.intp))
    last_prescription: Ints = field(default_factory=lambda: np.zeros(0, np.intp))

    @property
    def is_prescribed(self) -> Flags:
        """Whether each planned stand has prescriptions."""
        return self.last_prescription >= 0 if len(self.prescriptions) else np.zeros(self.size, bool)

    @property
    def crops(self) -> tuple[str, ...]:
        """Those of the `names` that are of crops."""
        return tuple(name for name in self.names if not name.startswith(NO_CROP))


def depths_with(graph: StandGraph, blocks: Ints, wanted: Flags) -> Flags:
    """Whether each of some blocks has a `wanted` arc at each depth, shape (blocks, P + 1)."""
    return np.diff(np.searchsorted(np.flatnonzero(wanted), graph.first[blocks]), axis=1) > 0
