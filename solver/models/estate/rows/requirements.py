"""Limits and objectives as rows of a linear programme: sums over the stands that must reach a figure."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from solver.common.arrays import Flags, Floats, Ints, numeric_column
from solver.common.errors import Fault, InputError
from solver.common.frozen import Frozen
from solver.common.messages import Message, nearest
from solver.inputs.estate_settings import BOUNDS, QUANTITIES, Limit
from solver.inputs.forest import Forest, matching
from solver.inputs.settings import Settings
from solver.models.estate.core.estate import (
    CARBON,
    CARBON_GAIN,
    COST,
    FELLED_AREA,
    FIRST_PRODUCT,
    REVENUE,
    STOCK,
    VOLUME,
    Estate,
)
from solver.models.estate.core.grid import TOLERANCE, Grid

MOST_ROWS = 1500
# The first requirements are the objectives' floors, which a frontier moves, and then the ending stock's.
OBJECTIVE_KEYS = ("supply", "ending_stock", "carbon", "sites")
SUPPLY, ENDING_STOCK, MEAN_CARBON, SITES, KEPT_STOCK, FIRST_LIMIT = range(6)
# A share of a row's size. Sums of a hundred thousand stands are no more exact than this.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Requirement:
    """One `bound` of one limit, such as "at_least", with its `figure` in the user's units.

    number: the limit's place in the settings, or None for one that they do not list.
    periods: those that it covers, from 0. With `is_mean`, one row holds for their mean.
    """

    limit: Limit
    bound: str
    figure: float
    periods: range
    number: int | None = None
    is_mean: bool = False

    @property
    def is_change(self) -> bool:
        return self.bound in ("max_fall_percent", "max_rise_percent")

    @property
    def is_peak(self) -> bool:
        """Whether it is the highest harvest. The count of sites is the same but for having no periods."""
        return self.number is None and self.bound == "at_most" and bool(self.periods)

    @property
    def sign(self) -> int:
        return -1 if self.bound in ("at_most", "max_rise_percent") else 1

    @property
    def level(self) -> float:
        """What each of its rows must reach."""
        return 0.0 if self.is_change else self.sign * self.figure


@dataclass(frozen=True, eq=False)
class Rows(Frozen):
    """A row for each requirement and period. Its level is `matrix` times the quantities, plus `offset`.

    matrix: shape (rows, P × quantities).
    counted: whether each zone's stands count in each row, shape (zones, rows).
    requirement, period: each row's. A change has the later of its two periods.
    """

    requirements: tuple[Requirement, ...]
    matrix: sparse.csr_array
    offset: Floats
    counted: Flags
    requirement: Ints
    period: Ints

    def __len__(self) -> int:
        return len(self.offset)

    @property
    def levels(self) -> Floats:
        """For each requirement, what its rows must reach. The objectives ask for nothing."""
        return np.array([*[-np.inf] * KEPT_STOCK, *(one.level for one in self.requirements[KEPT_STOCK:])])

    @property
    def peak(self) -> float | None:
        last = self.requirements[-1]
        return last.figure if last.is_peak else None

    @cached_property
    def by_quantity(self) -> sparse.csr_array:
        return sparse.csr_array(self.matrix.T)

    def sums(self, totals: Floats, zone: Ints) -> Floats:
        """What sets of stands add to each row, from their `totals` (sets, P, quantities) and their zones."""
        return (self.matrix @ totals.reshape(len(totals), -1).T).T * self.counted[zone]

    def prices(self, shadow_prices: Floats) -> Floats:
        """From a price for each row to one for each quantity, shape (zones, P × quantities)."""
        return np.ascontiguousarray((self.by_quantity @ (self.counted * shadow_prices).T).T)

    def lowest(self, reached: Floats) -> Floats:
        """The least of each requirement's rows, or infinity if it has none."""
        lowest = np.full(len(self.requirements), np.inf)
        np.minimum.at(lowest, self.requirement, reached)
        return lowest

    def by_requirement(self, values: Floats) -> Floats:
        return np.bincount(self.requirement, values, len(self.requirements)).astype(float)


def requirements_of(
    estate: Estate, settings: Settings, ending_stock: float, supply_periods: range, peak: float | None
) -> tuple[Requirement, ...]:
    """`peak` is the most m³ a year that `peak_percent` allows."""
    last = range(estate.grid.count - 1, estate.grid.count)
    stock = Limit(on="stock", at_least=0)
    counted = range(estate.grid.count if CARBON in estate.extras else 0)
    found = [
        Requirement(Limit(on=settings.supply_of or "volume", at_least=0), "at_least", 0, supply_periods),
        Requirement(stock, "at_least", 0, last),
        Requirement(Limit(on="carbon", at_least=0), "at_least", 0, counted, is_mean=True),
        # Sites are no sum over stands, so they have no rows.
        Requirement(stock, "at_most", 0, range(0)),
        Requirement(stock, "at_least", ending_stock, last),
    ]
    for number, limit in enumerate(settings.limits):
        periods = estate.grid.periods_in(limit.years, settings.inventory_date, "limits")
        figures = ((bound, getattr(limit, bound)) for bound in BOUNDS)
        found += [
            Requirement(limit, bound, figure, periods, number)
            for bound, figure in figures
            if figure is not None
        ]
    if peak is not None:
        found.append(Requirement(Limit(at_most=peak), "at_most", peak, range(estate.grid.count)))
    return tuple(found)


def quantity_of(estate: Estate, on: str, setting: str) -> int:
    """The place of the volume or of a product among the quantities."""
    if on != "volume" and on not in estate.products:
        remedy = nearest(on, [*(QUANTITIES if setting == "limits" else ["volume"]), *estate.products])
        raise InputError(
            Fault(Message(f"estate.unknown-quantity.{setting}", name=on, remedy=remedy), setting=setting)
        )
    return VOLUME if on == "volume" else FIRST_PRODUCT + estate.products.index(on)


def _measure(estate: Estate, forest: Forest, settings: Settings, limit: Limit) -> tuple[Floats, Floats]:
    """What the limit is on: the weight of each quantity, and what it has in each period whatever the plan."""
    grid, weights, fixed = estate.grid, np.zeros(estate.quantities), np.zeros(estate.grid.count)
    area = numeric_column(forest.stands, "area") * matching(forest, limit.where, "limits")
    reserved = forest.reserved.to_numpy()
    if limit.older_than is not None:
        weights[FIRST_PRODUCT + len(estate.products) + estate.old_ages.index(limit.older_than)] = 1
        ages = numeric_column(forest.stands, "age")[reserved] + grid.horizon.edges[1:, None]
        # The periods whose fires would leave a crop too young.
        since = grid.horizon.edges[1:, None] - grid.times()
        recent = ((since > 0) & (since < limit.older_than - TOLERANCE)).sum(axis=1, keepdims=True)
        fixed = ((ages >= limit.older_than - TOLERANCE) * (1 - estate.reserved_burns) ** recent) @ area[
            reserved
        ]
    elif limit.on == "carbon" and estate.carbon:
        weights[estate.place(CARBON)] = 1
        fixed = (area[reserved] > 0) @ estate.carbon.reserved[:, 1:]
    elif limit.on == "stock":
        weights[STOCK] = 1
    elif limit.on == "cash":
        weights[REVENUE], weights[COST] = 1 / grid.period, -1 / grid.period
        if estate.carbon_price:
            weights[estate.place(CARBON_GAIN)] = estate.carbon_price / grid.period
        fixed -= settings.annual_cost * area[~reserved].sum()
    else:
        weights[FELLED_AREA if limit.on == "felled-area" else quantity_of(estate, limit.on, "limits")] = (
            1 / grid.period
        )
    return weights, fixed


def _combinations(requirement: Requirement, count: int) -> Iterator[tuple[int, Floats]]:
    """For each of its rows: the period, and the weight that the row gives to each of the `count` periods."""
    if requirement.is_mean:
        yield count - 1, np.full(count, 1 / count)
        return
    for period in requirement.periods[requirement.is_change :]:
        weights = np.zeros(count)
        weights[period] = requirement.sign
        if requirement.is_change:
            weights[period - 1] = -requirement.sign + requirement.figure / 100
        yield period, weights


def _check_count(rows: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(Fault(Message("estate.too-many-rows", count=rows, most=MOST_ROWS), setting="limits"))


def check_limits(grid: Grid, settings: Settings) -> None:
    """Refuse, before anything is grown, limits that lie outside the grid or cover too many of its periods."""
    _check_count(
        sum(
            len(grid.periods_in(limit.years, settings.inventory_date, "limits"))
            for limit in settings.limits
            for bound in BOUNDS
            if getattr(limit, bound) is not None
        )
    )


def rows_of(estate: Estate, forest: Forest, settings: Settings, requirements: Sequence[Requirement]) -> Rows:
    _check_count(sum(len(one.periods) for one in requirements if not one.is_mean))
    blocks, offset, counted, owner, periods = [], [], [], [], []
    for place, requirement in enumerate(requirements):
        if not requirement.periods:
            continue
        weights, fixed = _measure(estate, forest, settings, requirement.limit)
        everywhere = requirement.number is None
        for period, combination in _combinations(requirement, estate.grid.count):
            blocks.append(np.outer(combination, weights).ravel())
            offset.append(combination @ fixed)
            counted.append(
                np.ones(len(estate.zones), bool) if everywhere else estate.zones[:, requirement.number]
            )
            owner.append(place)
            periods.append(period)
    return Rows(
        tuple(requirements),
        sparse.csr_array(np.array(blocks)),
        np.array(offset),
        np.ascontiguousarray(np.array(counted).T),
        np.array(owner),
        np.array(periods),
    )


def supply_periods(estate: Estate, settings: Settings) -> tuple[range, range]:
    """The periods in which a supply is asked, and those of them from the first in which any can be cut."""
    tables, grid = estate.tables, estate.grid
    asked = grid.periods_in(settings.supply_years, settings.inventory_date, "supply_years")
    quantity, steps = quantity_of(estate, settings.supply_of or "volume", "supply_of"), np.arange(grid.count)
    today = slice(len(tables.ending), None)
    alive = steps <= tables.last[today, None]
    may_fell = alive & (steps >= tables.first[today, None])
    can_cut = ((tables.kept[today, :, quantity] > 0) & alive) | (
        (tables.felled[today, :, quantity] > 0) & may_fell
    )
    first = int(can_cut.any(axis=0).argmax())
    return asked, range(first, asked.stop) if first in asked else asked
