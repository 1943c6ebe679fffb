"""Requirements as rows of a linear programme: weights on the outputs of a region's stands in some periods."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from solver.common.arrays import Flags, Floats, Ints
from solver.inputs.quantities import QUANTITY_TABLE, Quantity
from solver.inputs.settings import Settings
from solver.models.estate.core.estate import Estate, depths_with
from solver.models.estate.core.graph import BY_CHANCE
from solver.models.estate.core.grid import TOLERANCE
from solver.models.estate.core.outputs import old_area_key, own_key
from solver.models.estate.rows.requirements import Requirement, RowList, check_count, supply_limit
from solver.models.estate.rows.timber import in_the_forest, timber_keys
from solver.plans.operations import PLANTING, SALVAGE


@dataclass(frozen=True, eq=False)
class Rows(RowList):
    """A row's level is `matrix` times the outputs, plus `offset`.

    matrix: shape (rows, P × outputs).
    counted: whether each zone's stands count in each row, shape (zones, rows).
    """

    matrix: sparse.csr_array
    offset: Floats
    counted: Flags

    @cached_property
    def _by_output(self) -> sparse.csr_array:
        return sparse.csr_array(self.matrix.T)

    @cached_property
    def by_zone(self) -> sparse.csr_array:
        """What each output of each zone adds to each row, shape (zones × P × outputs, rows)."""
        zone, row = np.nonzero(self.counted)
        entries = self.matrix[row].tocoo()
        width = self.matrix.shape[1]
        places = zone[entries.row] * width + entries.col, row[entries.row]
        return sparse.csr_array((entries.data, places), shape=(len(self.counted) * width, len(self)))

    def sums(self, totals: Floats, zone: Ints) -> Floats:
        """What sets of stands add to each row, from their `totals` (sets, P, outputs) and their zones."""
        return (self.matrix @ totals.reshape(len(totals), -1).T).T * self.counted[zone]

    def sparse_sums(self, totals: Floats, zone: Ints) -> sparse.csr_array:
        """As `sums`, in a time that does not grow with the rows of other zones."""
        flat = totals.reshape(len(totals), self.matrix.shape[1])
        own, place = np.nonzero((flat != 0) & (np.diff(self._by_output.indptr) > 0))
        first = np.searchsorted(own, np.arange(len(flat) + 1))
        entries = flat[own, place], zone[own] * flat.shape[1] + place, first
        return sparse.csr_array(entries, shape=(len(flat), self.by_zone.shape[0])) @ self.by_zone

    def total(self, by_zone: Floats) -> Floats:
        """What a plan adds to each row, from its totals (zones, P, outputs)."""
        if self.is_repeated.any():
            return by_zone.ravel() @ self.by_zone
        return self.sums(by_zone, np.arange(len(by_zone))).sum(axis=0)

    def prices(self, shadow_prices: Floats) -> Floats:
        """From a price for each row to one for each output, shape (zones, P × outputs)."""
        if self.is_repeated.any():
            return (self.by_zone @ shadow_prices).reshape(len(self.counted), -1)
        return np.ascontiguousarray((self._by_output @ (self.counted * shadow_prices).T).T)


def _quantity(estate: Estate, requirement: Requirement) -> Quantity:
    on = requirement.limit.on
    if requirement.is_spread:
        return Quantity({on: 1})
    if requirement.own:
        return Quantity({own_key(on): 1}, counts_reserves=True)
    if on in QUANTITY_TABLE and on != "volume":
        return QUANTITY_TABLE[on]
    return Quantity(dict.fromkeys(timber_keys(estate, requirement.limit, "limits"), 1))


def measure(estate: Estate, requirement: Requirement) -> tuple[Floats, Floats]:
    """What it is on: each output's weight in each period, and what each part has then whatever the plan.

    The shapes are (P, outputs) and (parts, P).
    """
    older_than = requirement.limit.older_than
    quantity = _quantity(estate, requirement)
    weights = estate.weights(quantity.weights if older_than is None else {old_area_key(older_than): 1})
    is_stock = [output.is_stock for output in estate.outputs]
    weights = weights / np.where(is_stock, 1, estate.grid.lengths[:, None])
    regions = [part.region for part in requirement.parts]
    reserved = quantity.counts_reserves * (estate.reserved[regions] * weights).sum(axis=2)
    return weights, reserved + quantity.fixed_costs * estate.fixed_costs[regions]


def series_by_part(estate: Estate, requirement: Requirement, by_zone: Floats) -> Floats:
    """What it is on, shape (parts, P), in a plan whose zones have these totals."""
    weights, fixed = measure(estate, requirement)
    regions = [part.region for part in requirement.parts]
    return estate.zones[:, regions].T @ (by_zone * weights).sum(axis=2) + fixed


def series(estate: Estate, requirement: Requirement, by_zone: Floats) -> Floats:
    """As `series_by_part`, for all its parts together."""
    return series_by_part(estate, requirement, by_zone).sum(axis=0)


def _off_the_pace(spread: Requirement, count: int) -> Floats:
    """As `period_weights`: the m³ by which the start of a run is ahead of an even pace, and minus that."""
    rows = []
    for run in spread.runs:
        years = np.array(spread.lengths[run.start : run.stop])
        ahead = np.zeros((len(run) - 1, count))
        ahead[:, run] = (np.tri(len(run)) - years.cumsum()[:, None] / years.sum())[:-1] * years
        rows += [sign * row for row in ahead for sign in (-1, 1)]
    return np.array(rows)[None]


def period_weights(requirement: Requirement, count: int) -> Floats:
    """The weight that each of its rows gives to each of `count` periods: (parts, rows of one, count)."""
    if requirement.is_spread:
        return _off_the_pace(requirement, count)
    ending_at = {run.stop: place for place, run in enumerate(requirement.runs)}
    weights = np.zeros((len(requirement.parts), len(requirement.row_runs), count))
    allowed = requirement.figure / 100 * np.where(np.isin(requirement.loss_keys, requirement.losses), -1, 1)
    for row, run in enumerate(requirement.row_runs):
        weights[:, row, run] = requirement.sign * requirement.shares_of(run)
        if requirement.is_change:
            place = ending_at[run.start]
            before = requirement.runs[place]
            weights[:, row, before] = (allowed[:, [place]] - requirement.sign) * requirement.shares_of(before)
    if requirement.is_share:
        land = np.array([part.land for part in requirement.parts])
        weights *= np.divide(100, land, out=np.zeros(len(land)), where=land > 0)[:, None, None]
    return weights


def _on_outputs(by_period: Floats, weights: Floats) -> sparse.csr_array:
    """Rows, shape (rows, P × outputs), from their weights on the periods and each period's on the outputs."""
    row, period = np.nonzero(by_period)
    outputs = np.flatnonzero(weights[0])
    entries = by_period[row, period, None] * weights[period[:, None], outputs]
    places = period[:, None] * weights.shape[1] + outputs
    first = np.searchsorted(row, np.arange(len(by_period) + 1)) * len(outputs)
    return sparse.csr_array((entries.ravel(), places.ravel(), first), shape=(len(by_period), weights.size))


def rows_of(estate: Estate, requirements: Sequence[Requirement]) -> Rows:
    check_count(requirements)
    blocks = []
    offsets = []
    regions: list[int] = []
    for requirement in (one for one in requirements if one.row_runs):
        weights, fixed = measure(estate, requirement)
        by_period = period_weights(requirement, estate.grid.count)
        blocks.append(_on_outputs(by_period.reshape(-1, estate.grid.count), weights))
        offsets.append((by_period @ fixed[:, :, None]).ravel())
        regions += [part.region for part in requirement.parts for _ in requirement.row_runs]
    matrix = sparse.csr_array(sparse.vstack(blocks, format="csr"))
    return Rows(
        tuple(requirements), matrix, np.concatenate(offsets), np.ascontiguousarray(estate.zones[:, regions])
    )


def supply_periods(estate: Estate, settings: Settings) -> tuple[range, range]:
    """The periods in which a supply is asked, and those of them from the first in which any can be cut.

    They end when the last land has left.
    """
    graph = estate.graph
    asked = estate.grid.periods_in(settings.supply_years, settings.inventory_date, "supply_years")
    keys = in_the_forest(estate, timber_keys(estate, supply_limit(settings), "supply_of"))
    has_wood = np.logical_or.reduce([graph.amounts[:, estate.keys.index(key)] > 0 for key in keys])
    own, kind = np.unique(estate.stands.own_block, return_inverse=True)
    # The first crop on bare land is one of its later crops.
    is_bare = depths_with(graph, own, graph.action == PLANTING).max(axis=1)[kind]
    blocks = np.r_[own, np.unique(estate.stands.shared_block[is_bare])]
    can_cut = depths_with(graph, blocks, has_wood & (graph.leads != BY_CHANCE) & (graph.action != SALVAGE))
    first = int(can_cut[:, :-1].any(axis=0).argmax())
    # A stated period whose own date would find nothing to cut has too little, in its last years, to promise.
    grid = estate.grid
    stated = next(one for one in grid.horizon.stated_periods if first in one)
    if grid.edges()[first] > grid.edges()[stated.start] + grid.delay + TOLERANCE and stated.stop in asked:
        first = stated.stop
    periods = range(first, asked.stop) if first in asked else asked
    return asked, range(periods.start, min(periods.stop, estate.worked_periods or grid.count)) or periods
