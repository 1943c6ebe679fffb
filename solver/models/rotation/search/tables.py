"""Each stand's value and volume over time, tabulated once for the price method.

Rows follow the problem's canonical order.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.common.compiling import without_allocation
from solver.common.threads import in_threads
from solver.models.rotation.problem import Problem

# The two flows: the second rotation's, which regulation measures, and the first's, which even flow does.
REGROWTH, STANDING = range(2)
# The cells between nodes in one rotation, and the samples of each stand's curves in one cell.
CELLS = 48
_SAMPLES_PER_CELL = 4
# A limit gets a node of its own if the stands that share it hold this much of the forest's volume.
_SHARE_FOR_A_NODE, _MOST_SHARED_LIMITS = 0.03, 8
# A stand's nominal volume per hectare is at least this share of the forest's mean.
_LEAST_NOMINAL_SHARE = 0.05
# Growth curves are evaluated at this many points at once, and stored for at least this many times at once.
_POINTS_AT_ONCE, _TIMES_AT_ONCE = 100_000, 8


class Choices(NamedTuple):
    """What felling each stand at each node would give. A node outside a stand's range moves to its limit.

    nodes: (nodes,) rising times [years].
    earliest, latest: (stands,) its range [years].
    first, last: (stands,) the nodes that it may choose: those at either end of each cell that it meets.
    value, volume: (stands, nodes) the stand's term of J_LTV (Eq. 6), and its volume [m³].
    regrowth: (stands,) w, the volume of the second rotation [m³].
    nominal_volume: (stands,) like `regrowth`, but never zero, so that it can serve as a scale [m³].
    """

    nodes: Floats
    earliest: Floats
    latest: Floats
    first: Ints
    last: Ints
    value: Floats
    volume: Floats
    regrowth: Floats
    nominal_volume: Floats

    @property
    def is_open(self) -> Flags:
        index = np.arange(len(self.nodes))
        return (index >= self.first[:, None]) & (index <= self.last[:, None])

    def rows(self, rows: Ints, scale: Floats) -> "Choices":
        """Some of the stands, each enlarged by `scale`."""
        return Choices(
            self.nodes,
            self.earliest[rows],
            self.latest[rows],
            self.first[rows],
            self.last[rows],
            self.value[rows] * scale[:, None],
            self.volume[rows] * scale[:, None],
            self.regrowth[rows] * scale,
            self.nominal_volume[rows] * scale,
        )


class Curves(NamedTuple):
    """What polishing needs of the Tables."""

    value: Floats
    volume: Floats
    regrowth: Floats
    earliest: Floats
    latest: Floats
    start: float
    rotation: float


@dataclass(frozen=True, eq=False)
class Tables:
    """A row a stand. `order` gives each row's place in the problem, and `earliest` and `latest` its limits.

    `dense_value` and `dense_volume`, (stands, samples), are sampled evenly over the whole rotation, or at the
    periods' midpoints, whatever the stand's limits.

    Between two nodes, a stand's value lies under the line through `value_ceiling`, and its volume within
    `volume_margin` of the line through `choices.volume`.
    """

    problem: Problem
    order: Ints
    earliest: Floats
    latest: Floats
    choices: Choices
    value_ceiling: Floats
    volume_margin: Floats
    dense_value: Floats
    dense_volume: Floats

    @cached_property
    def row_of(self) -> Ints:
        """Undoes `order`."""
        return np.argsort(self.order)

    @cached_property
    def curves(self) -> Curves:
        span = float(self.problem.start), float(self.problem.rotation)
        return Curves(
            self.dense_value, self.dense_volume, self.choices.regrowth, self.earliest, self.latest, *span
        )

    def in_inventory_order(self, time: Floats) -> Floats:
        """Plans, (…, stands), with their stands put back from the order of the rows."""
        return time.take(self.row_of, axis=-1)


def tabulate(problem: Problem, even_flow: bool, cells: int = CELLS) -> Tables:
    """Tables with `cells` equal cells in the rotation, or with a node at each period's midpoint.

    Only `even_flow` needs the volumes. Without it they are zeros, which take no memory until written to.
    """
    order = problem.canonical_order
    earliest, latest, area = problem.earliest[order], problem.latest[order], problem.area[order]
    regrowth = problem.regrowth_volume[order]
    nominal_volume = np.maximum(regrowth, _LEAST_NOMINAL_SHARE * area * (regrowth.sum() / area.sum() or 1))

    if problem.periods:
        nodes = problem.midpoints.copy()
        volume, value = _sampled(problem, nodes, even_flow)
        first, last = (index[order] for index in problem.open_periods)
        choices = Choices(
            nodes, nodes[first], nodes[last], first, last, value, volume, regrowth, nominal_volume
        )
        ceiling = np.where(choices.is_open, value, -np.inf)
        return Tables(
            problem, order, earliest, latest, choices, ceiling, np.zeros(value.shape), value, volume
        )

    dense = _sampled(
        problem, np.linspace(problem.start, problem.end, cells * _SAMPLES_PER_CELL + 1), even_flow
    )
    nodes = np.linspace(problem.start, problem.end, cells + 1)
    at_limits = problem.harvest(np.array([problem.earliest, problem.latest]))
    margins = _errors_at_turning_ages(problem, nodes, dense)

    def at_nodes(kind: int) -> Floats:
        table, ends, scratch = np.zeros(margins[kind].shape), at_limits[kind][:, order], np.empty(cells + 2)
        if kind or even_flow:
            _fill_nodes(nodes, earliest, latest, dense[kind], ends.copy("C"), table, margins[kind], scratch)
        return table

    volume, value = in_threads(at_nodes, range(2), problem.size)
    choices = Choices(
        nodes,
        earliest,
        latest,
        *_open_nodes(nodes, earliest, latest),
        value,
        volume,
        regrowth,
        nominal_volume,
    )
    margins[1] += value
    tables = Tables(problem, order, earliest, latest, choices, margins[1], margins[0], dense[1], dense[0])
    # Placement under green-up counts on equal cells.
    return tables if problem.green_up else _with_nodes(tables, _shared_limits(tables))


def _sampled(problem: Problem, times: Floats, with_volume: bool) -> tuple[Floats, Floats]:
    """Each row's volume and value at `times`, both (stands, times)."""
    tables = np.zeros((problem.size, len(times))), np.empty((problem.size, len(times)))
    rows, step = np.argsort(problem.canonical_order), max(_POINTS_AT_ONCE // problem.size, 1)
    width = max(step, _TIMES_AT_ONCE)

    def fill(first: int) -> None:
        own = times[first : first + width, None]
        volume, value = np.empty((2, len(own), problem.size))
        for k in range(0, len(own), step):
            volume[k : k + step], value[k : k + step] = problem.harvest(own[k : k + step])
        _store_columns(value, rows, tables[1], first)
        if with_volume:
            _store_columns(volume, rows, tables[0], first)

    list(in_threads(fill, range(0, len(times), width), problem.size))
    return tables


@without_allocation
def _store_columns(block: Floats, rows: Ints, table: Floats, first: int) -> None:
    for j in range(len(rows)):
        for k in range(len(block)):
            table[rows[j], first + k] = block[k, j]


def _open_nodes(nodes: Floats, earliest: Floats, latest: Floats) -> tuple[Ints, Ints]:
    first = np.clip(np.searchsorted(nodes, earliest, side="right") - 1, 0, len(nodes) - 1)
    return first, np.clip(np.searchsorted(nodes, latest), first, len(nodes) - 1)


def _errors_at_turning_ages(problem: Problem, nodes: Floats, dense: tuple[Floats, Floats]) -> list[Floats]:
    """How far volume, then value, lie from each cell's line where a yield table turns: (stands, nodes)."""
    errors: list[Floats] = [np.zeros((problem.size, len(nodes))) for _ in dense]
    order, rows = problem.canonical_order, np.arange(problem.size)
    for age in problem.growth.turning_ages:
        time = np.clip(age - problem.age, problem.start, problem.end)
        position = (time[order] - problem.start) / (nodes[1] - nodes[0])
        cell = np.minimum(position.astype(np.intp), len(nodes) - 2)
        for table, exact, error in zip(dense, problem.harvest(time), errors, strict=True):
            left, right = (table[rows, (cell + side) * _SAMPLES_PER_CELL] for side in (0, 1))
            own = np.abs(exact[order] - left - (right - left) * (position - cell))
            error[rows, cell] = np.maximum(error[rows, cell], own)
    return errors


@without_allocation
def _fill_nodes(
    nodes: Floats,
    earliest: Floats,
    latest: Floats,
    dense: Floats,
    at_limits: Floats,
    table: Floats,
    margin: Floats,
    by_cell: Floats,
) -> None:
    """Fill `table`, and `margin` with how far the curve can stray from the line between its nodes.

    `margin` comes with `_errors_at_turning_ages`. `by_cell` is scratch.
    """
    cells, width, samples = len(nodes) - 1, nodes[1] - nodes[0], dense.shape[1]
    by_cell[0] = by_cell[cells + 1] = 0
    for j in range(len(dense)):
        for cell in range(cells):
            at = cell * _SAMPLES_PER_CELL
            left, right = dense[j, at], dense[j, at + _SAMPLES_PER_CELL]
            sampled, hidden = margin[j, cell], 0.0
            for step in range(_SAMPLES_PER_CELL + 1):
                line = left + (right - left) * (step / _SAMPLES_PER_CELL)
                sampled = max(sampled, abs(dense[j, at + step] - line))
                # A whole second difference: eight times what a smooth curve hides between two samples, and
                # enough for a sudden step such as a thinning.
                k = min(max(at + step, 1), samples - 2)
                hidden = max(hidden, abs(dense[j, k - 1] - 2 * dense[j, k] + dense[j, k + 1]))
            # A stand's limit can cut a cell short. The line over that part can be off by twice as much.
            covered = min(nodes[cell + 1], latest[j]) - max(nodes[cell], earliest[j])
            factor = 1 if covered > (1 - 1e-9) * width else 2 if covered > 0 else 0
            by_cell[cell + 1] = factor * (sampled + hidden)
        for k in range(cells + 1):
            margin[j, k] = max(by_cell[k], by_cell[k + 1])
            own = at_limits[1, j] if nodes[k] > latest[j] else dense[j, k * _SAMPLES_PER_CELL]
            table[j, k] = at_limits[0, j] if nodes[k] < earliest[j] else own


def _shared_limits(tables: Tables) -> Floats:
    """Limits that many stands share. Harvests pile up there, and a shadow price can only bend at a node."""
    problem, volume = tables.problem, tables.choices.nominal_volume
    limits, which = np.unique(np.concatenate([tables.earliest, tables.latest]), return_inverse=True)
    share = np.bincount(which, np.tile(volume, 2)) / volume.sum()
    share[(limits <= problem.start) | (limits >= problem.end)] = 0
    largest = np.argsort(-share, kind="stable")[:_MOST_SHARED_LIMITS]
    times = limits[largest[share[largest] >= _SHARE_FOR_A_NODE]]
    # A cell of next to no length would make the shadow prices' equations singular.
    nodes = np.sort(np.concatenate([tables.choices.nodes, times]))
    apart = np.diff(nodes) > 1e-7 * problem.rotation
    return np.intersect1d(times, nodes[1:-1][apart[:-1] & apart[1:]])


def _with_nodes(tables: Tables, times: Floats) -> Tables:
    """The same lines through more nodes, so that the margins still hold."""
    if not len(times):
        return tables
    choices = tables.choices
    after = np.searchsorted(choices.nodes, times)
    nodes = np.insert(choices.nodes, after, times)
    left, right = (
        np.clip(choices.nodes[side], tables.earliest[:, None], tables.latest[:, None])
        for side in (after - 1, after)
    )
    share = (np.clip(times, left, right) - left) / np.maximum(right - left, 1e-300)

    def with_new_columns(table: Floats) -> Floats:
        return np.insert(table, after, (1 - share) * table[:, after - 1] + share * table[:, after], axis=1)

    first, last = _open_nodes(nodes, tables.earliest, tables.latest)
    value, volume = with_new_columns(choices.value), with_new_columns(choices.volume)
    return replace(
        tables,
        choices=choices._replace(nodes=nodes, first=first, last=last, value=value, volume=volume),
        value_ceiling=with_new_columns(tables.value_ceiling),
        volume_margin=with_new_columns(tables.volume_margin),
    )
