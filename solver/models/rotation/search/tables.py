"""Each stand's value and volume over time, tabulated once for the price method.

Rows follow the problem's canonical order.
"""

from dataclasses import dataclass, replace

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.models.rotation.evenness import from_order
from solver.models.rotation.problem import Problem

CELLS = 48
_SAMPLES_A_CELL = 4
# A limit gets a node of its own if the stands that share it hold this much of the forest.
_SHARED_LIMIT, _MOST_SHARED_LIMITS = 0.03, 8


@dataclass(frozen=True, eq=False)
class Choices:
    """A row a stand and a column a node of the price grid: what felling the stand then would give.

    A node outside a stand's range is moved to the nearer limit, and of several at one limit one is `open`.
    """

    nodes: Floats
    time: Floats
    value: Floats
    volume: Floats
    open: Flags
    regrowth: Floats
    # Like `regrowth`, but never zero: it scales each stand's temperature.
    size: Floats

    def rows(self, rows: Ints | slice, scale: Floats | None = None) -> "Choices":
        """Some of the stands, each enlarged by `scale`."""
        factor = np.ones(len(self.size[rows])) if scale is None else scale
        return Choices(
            self.nodes,
            self.time[rows],
            self.value[rows] * factor[:, None],
            self.volume[rows] * factor[:, None],
            self.open[rows],
            self.regrowth[rows] * factor,
            self.size[rows] * factor,
        )

    def sample(self, count: int) -> "Choices":
        """About `count` stands that stand in for all: the largest as they are, the rest drawn by size."""
        if len(self.size) <= count:
            return self
        step = self.size.sum() / count
        large = self.size >= step
        # Drawing along the order of best times and growth gives each kind of stand its share.
        best_node = np.where(self.open, self.value, -np.inf).argmax(axis=1)
        growth = self.volume[:, -1] / (self.volume[:, 0] + self.size)
        order = np.lexsort((growth, best_node))
        order = order[~large[order]]
        ends = np.cumsum(self.size[order])
        draws = max(round(ends[-1] / step), 1)
        drawn = order[np.searchsorted(ends, (np.arange(draws) + 0.5) * ends[-1] / draws)]
        scale = np.r_[np.ones(large.sum()), ends[-1] / draws / self.size[drawn]]
        return self.rows(np.r_[np.flatnonzero(large), drawn], scale)


@dataclass(frozen=True, eq=False)
class Tables:
    """`order` gives the problem's stand in each row.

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
    fine_value: Floats
    fine_volume: Floats

    def unsorted(self, time: Floats) -> Floats:
        """Plans in the order of the inventory."""
        return from_order(time, np.broadcast_to(self.order, time.shape))

    def interpolate(self, table: Floats, stands: Ints, time: Floats) -> tuple[Floats, Floats, Floats]:
        """A fine table's entry for `stands` at `time` and two derivatives, by a cubic through 4 samples."""
        cells = table.shape[1] - 1
        per_year = cells / self.problem.rotation
        position = (time - self.problem.start) * per_year
        cell = np.clip(position.astype(np.intp), 1, cells - 2)
        x = position - cell
        flat, index = table.reshape(-1), stands * (cells + 1) + cell
        before, here, after, last = flat[index - 1], flat[index], flat[index + 1], flat[index + 2]
        square = (before + after) / 2 - here
        cube = (last - before) / 6 + (here - after) / 2
        linear = after - here - square - cube
        return (
            here + x * (linear + x * (square + x * cube)),
            (linear + x * (2 * square + 3 * x * cube)) * per_year,
            (2 * square + 6 * x * cube) * per_year**2,
        )


def tabulate(problem: Problem, cells: int = CELLS) -> Tables:
    regrowth = problem.regrowth_volume
    order = problem.canonical_order
    earliest, latest = problem.earliest[order], problem.latest[order]
    size = np.maximum(
        regrowth, 0.05 * problem.area * (regrowth[order].sum() / problem.area[order].sum() or 1)
    )[order]

    def sampled(times: Floats) -> tuple[Floats, Floats]:
        volume, value = np.empty((2, problem.size, len(times)))
        step = max(200_000 // problem.size, 1)
        for first in range(0, len(times), step):
            block = problem.harvest(times[first : first + step, None] + np.zeros(problem.size))
            volume[:, first : first + step], value[:, first : first + step] = (
                part.T[order] for part in block
            )
        return volume, value

    if problem.periods:
        volume, value = sampled(problem.midpoints)
        first, last = (index[order, None] for index in problem.open_periods)
        index = np.arange(problem.periods)
        is_open = (index >= first) & (index <= last)
        time = np.broadcast_to(problem.midpoints, value.shape)
        choices = Choices(problem.midpoints, time, value, volume, is_open, regrowth[order], size)
        exact = np.zeros((problem.size, 1))
        return Tables(
            problem, order, earliest, latest, choices, np.where(is_open, value, -np.inf), exact, value, volume
        )

    fine_volume, fine_value = sampled(np.linspace(problem.start, problem.end, cells * _SAMPLES_A_CELL + 1))
    nodes = np.linspace(problem.start, problem.end, cells + 1)
    time = np.clip(nodes, earliest[:, None], latest[:, None])
    early, late = nodes < earliest[:, None], nodes > latest[:, None]
    volume, value = (
        np.where(early, first[order, None], np.where(late, last[order, None], fine[:, ::_SAMPLES_A_CELL]))
        for fine, first, last in zip(
            (fine_volume, fine_value),
            problem.harvest(problem.earliest),
            problem.harvest(problem.latest),
            strict=True,
        )
    )
    choices = Choices(nodes, time, value, volume, _open(nodes, earliest, latest), regrowth[order], size)
    tables = Tables(problem, order, earliest, latest, choices, value, volume, fine_value, fine_volume)
    volume_margin, value_margin = _margins(tables)
    tables = replace(tables, value_ceiling=value + value_margin, volume_margin=volume_margin)
    # Placement under green-up counts on equal cells.
    return tables if problem.green_up else _with_nodes(tables, _shared_limits(tables))


def _open(nodes: Floats, earliest: Floats, latest: Floats) -> Flags:
    is_open = np.ones((len(earliest), len(nodes)), dtype=bool)
    is_open[:, :-1] &= nodes[1:] > earliest[:, None]
    is_open[:, 1:] &= nodes[:-1] < latest[:, None]
    is_open[np.arange(len(earliest)), np.abs(nodes - earliest[:, None]).argmin(axis=1)] = True
    return is_open


def _shared_limits(tables: Tables) -> Floats:
    """Harvests pile up at a limit that many stands share, and prices can only turn there at a node."""
    problem, size = tables.problem, tables.choices.size
    limits, which = np.unique(np.r_[tables.earliest, tables.latest], return_inverse=True)
    share = np.bincount(which, np.r_[size, size]) / size.sum()
    share[(limits <= problem.start) | (limits >= problem.end)] = 0
    largest = np.argsort(-share, kind="stable")[:_MOST_SHARED_LIMITS]
    return limits[largest[share[largest] >= _SHARED_LIMIT]]


def _with_nodes(tables: Tables, times: Floats) -> Tables:
    """The same lines through more nodes, so that the margins still hold."""
    choices = tables.choices
    times = np.setdiff1d(times, choices.nodes)
    if not len(times):
        return tables
    after = np.searchsorted(choices.nodes, times)
    nodes = np.insert(choices.nodes, after, times)
    time = np.clip(nodes, tables.earliest[:, None], tables.latest[:, None])
    left, right = choices.time[:, after - 1], choices.time[:, after]
    share = (np.clip(times, left, right) - left) / np.maximum(right - left, 1e-300)

    def wider(table: Floats) -> Floats:
        return np.insert(table, after, (1 - share) * table[:, after - 1] + share * table[:, after], axis=1)

    return replace(
        tables,
        choices=replace(
            choices,
            nodes=nodes,
            time=time,
            value=wider(choices.value),
            volume=wider(choices.volume),
            open=_open(nodes, tables.earliest, tables.latest),
        ),
        value_ceiling=wider(tables.value_ceiling),
        volume_margin=wider(tables.volume_margin),
    )


def _margins(tables: Tables) -> list[Floats]:
    """How far volume, then value, can stray from the straight line between a stand's neighbouring nodes."""
    problem, nodes = tables.problem, tables.choices.nodes
    width, rows = nodes[1] - nodes[0], np.arange(problem.size)
    fine_tables = (tables.fine_volume, tables.fine_value)
    margins = []
    for fine in fine_tables:
        left, right = fine[:, :-1:_SAMPLES_A_CELL], fine[:, _SAMPLES_A_CELL::_SAMPLES_A_CELL]
        bend = np.pad(np.abs(np.diff(fine, 2, axis=1)), ((0, 0), (1, 1)), mode="edge")
        seen, unseen = np.zeros_like(left), bend[:, _SAMPLES_A_CELL::_SAMPLES_A_CELL]
        for step in range(_SAMPLES_A_CELL):
            line = left + (right - left) * (step / _SAMPLES_A_CELL)
            seen = np.maximum(seen, np.abs(fine[:, step:-1:_SAMPLES_A_CELL] - line))
            # A whole second difference: eight times what a smooth curve hides between two samples, and
            # enough for a sudden step such as a thinning.
            unseen = np.maximum(unseen, bend[:, step:-1:_SAMPLES_A_CELL])
        margins.append((seen, unseen))

    for age in problem.growth.turning_ages:
        time = np.clip(age - problem.age, problem.start, problem.end)
        position = (time[tables.order] - problem.start) / width
        cell = np.minimum(position.astype(np.intp), len(nodes) - 2)
        for fine, exact, (seen, _) in zip(fine_tables, problem.harvest(time), margins, strict=True):
            left, right = fine[rows, cell * _SAMPLES_A_CELL], fine[rows, (cell + 1) * _SAMPLES_A_CELL]
            miss = np.abs(exact[tables.order] - left - (right - left) * (position - cell))
            seen[rows, cell] = np.maximum(seen[rows, cell], miss)

    # A stand's limit can cut a cell short. The line over that part can miss by twice as much.
    covered = np.diff(tables.choices.time, axis=1) / width
    factor = np.where(covered > 1 - 1e-9, 1, np.where(covered > 0, 2, 0))
    by_cell = (np.pad((seen + unseen) * factor, ((0, 0), (1, 1))) for seen, unseen in margins)
    return [np.maximum(margin[:, :-1], margin[:, 1:]) for margin in by_cell]
