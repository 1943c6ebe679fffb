"""Requirements as rows of a linear programme: weights on the outputs of a region's stands in some periods."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from solver.common.arrays import Flags, Floats, Ints
from solver.common.errors import Fault, InputError
from solver.common.messages import Message, nearest
from solver.inputs.quantities import QUANTITY_TABLE, Quantity
from solver.inputs.settings import Settings
from solver.models.estate.core.estate import Estate, Outline, depths_with
from solver.models.estate.core.graph import BY_CHANCE
from solver.models.estate.core.outputs import old_area_key, product_key
from solver.models.estate.rows.requirements import Requirement, RowList, check_count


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

    def sums(self, totals: Floats, zone: Ints) -> Floats:
        """What sets of stands add to each row, from their `totals` (sets, P, outputs) and their zones."""
        return (self.matrix @ totals.reshape(len(totals), -1).T).T * self.counted[zone]

    def prices(self, shadow_prices: Floats) -> Floats:
        """From a price for each row to one for each output, shape (zones, P × outputs)."""
        return np.ascontiguousarray((self._by_output @ (self.counted * shadow_prices).T).T)


def timber_output(estate: Outline, on: str, setting: str) -> int:
    """The place of the volume or of a product among the outputs. A fault names `setting`."""
    if on != "volume" and on not in estate.products:
        remedy = nearest(on, [*(QUANTITY_TABLE if setting == "limits" else ["volume"]), *estate.products])
        raise InputError(
            Fault(Message(f"estate.unknown-quantity.{setting}", name=on, remedy=remedy), setting=setting)
        )
    return estate.keys.index(on if on == "volume" else product_key(on))


def measure(estate: Estate, requirement: Requirement) -> tuple[Floats, Floats]:
    """What it is on: the weight of each output, and what it has in each period whatever the plan."""
    limit = requirement.limit
    quantity = QUANTITY_TABLE.get(limit.on) or Quantity(
        {estate.keys[timber_output(estate, limit.on, "limits")]: 1}
    )
    weights = estate.weights(
        quantity.weights if limit.older_than is None else {old_area_key(limit.older_than): 1}
    )
    weights /= [1 if output.is_stock else estate.grid.period for output in estate.outputs]
    reserved = quantity.counts_reserves * estate.reserved[requirement.region] @ weights
    return weights, reserved - quantity.is_money * estate.annual_cost[requirement.region]


def series(estate: Estate, requirement: Requirement, by_zone: Floats) -> Floats:
    """What it is on in each period, in a plan whose zones have these totals."""
    weights, fixed = measure(estate, requirement)
    return by_zone[estate.zones[:, requirement.region]].sum(axis=0) @ weights + fixed


def _by_period(requirement: Requirement, count: int) -> Floats:
    """The weight that each of its rows gives to each of `count` periods."""
    ending_at = {run.stop: run for run in requirement.runs}
    weights = np.zeros((len(requirement.row_runs), count))
    for row, run in enumerate(requirement.row_runs):
        weights[row, run] = requirement.sign / len(run)
        if requirement.is_change:
            before = ending_at[run.start]
            allowed = requirement.figure / 100 * (-1 if before[-1] in requirement.losses else 1)
            weights[row, before] = (allowed - requirement.sign) / len(before)
    return weights


def rows_of(estate: Estate, requirements: Sequence[Requirement]) -> Rows:
    check_count(requirements)
    blocks = []
    offsets = []
    regions: list[int] = []
    for requirement in (one for one in requirements if one.row_periods):
        weights, fixed = measure(estate, requirement)
        by_period = _by_period(requirement, estate.grid.count)
        blocks.append(np.kron(by_period, weights))
        offsets.append(by_period @ fixed)
        regions += [requirement.region] * len(by_period)
    matrix = sparse.csr_array(np.concatenate(blocks))
    return Rows(
        tuple(requirements), matrix, np.concatenate(offsets), np.ascontiguousarray(estate.zones[:, regions])
    )


def supply_periods(estate: Estate, settings: Settings) -> tuple[range, range]:
    """The periods in which a supply is asked, and those of them from the first in which any can be cut."""
    graph = estate.graph
    asked = estate.grid.periods_in(settings.supply_years, settings.inventory_date, "supply_years")
    amounts = graph.amounts[:, timber_output(estate, settings.supply_of or "volume", "supply_of")]
    can_cut = depths_with(
        graph, np.unique(estate.stands.own_block), (amounts > 0) & (graph.leads != BY_CHANCE)
    )
    first = int(can_cut[:, :-1].any(axis=0).argmax())
    return asked, range(first, asked.stop) if first in asked else asked
