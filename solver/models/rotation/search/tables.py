"""Each stand's value and volume over time, tabulated once for the price method.

Rows follow the problem's canonical order.
"""

from dataclasses import dataclass, replace

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.models.rotation.evenness import from_order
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
# Growth curves are evaluated at this many points at once, which limits the memory used.
_POINTS_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False)
class Choices:
    """What felling each stand at each node would give.

    nodes: (nodes,) rising times [years].
    time: (stands, nodes) the node, moved to the stand's nearer limit if it lies outside its range [years].
    value, volume: (stands, nodes) the stand's term of J_LTV (Eq. 6), and its volume [m³], at `time`.
    is_open: (stands, nodes) which may be chosen. Of several nodes moved to one limit, only one may.
    regrowth: (stands,) w, the volume of the second rotation [m³].
    nominal_volume: (stands,) like `regrowth`, but never zero, so that it can serve as a scale [m³].
    """

    nodes: Floats
    time: Floats
    value: Floats
    volume: Floats
    is_open: Flags
    regrowth: Floats
    nominal_volume: Floats

    def rows(self, rows: Ints | slice, scale: Floats | None = None) -> "Choices":
        """Some of the stands, each enlarged by `scale`."""
        factor = np.ones(len(self.nominal_volume[rows])) if scale is None else scale
        return Choices(
            self.nodes,
            self.time[rows],
            self.value[rows] * factor[:, None],
            self.volume[rows] * factor[:, None],
            self.is_open[rows],
            self.regrowth[rows] * factor,
            self.nominal_volume[rows] * factor,
        )

    def sample(self, count: int) -> "Choices":
        """About `count` stands that represent all: the largest as they are, the rest drawn by volume."""
        if len(self.nominal_volume) <= count:
            return self
        step = self.nominal_volume.sum() / count
        large = self.nominal_volume >= step
        # Drawing along the order of best times and growth gives each kind of stand its share.
        best_node = np.where(self.is_open, self.value, -np.inf).argmax(axis=1)
        growth = self.volume[:, -1] / (self.volume[:, 0] + self.nominal_volume)
        order = np.lexsort((growth, best_node))
        order = order[~large[order]]
        ends = np.cumsum(self.nominal_volume[order])
        draws = max(round(ends[-1] / step), 1)
        drawn = order[np.searchsorted(ends, (np.arange(draws) + 0.5) * ends[-1] / draws)]
        scale = np.r_[np.ones(large.sum()), ends[-1] / draws / self.nominal_volume[drawn]]
        return self.rows(np.r_[np.flatnonzero(large), drawn], scale)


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

    def in_inventory_order(self, time: Floats) -> Floats:
        """Plans, (…, stands), with their stands put back from the order of the rows."""
        return from_order(time, np.broadcast_to(self.order, time.shape))

    def interpolate(self, table: Floats, stands: Ints, time: Floats) -> tuple[Floats, Floats, Floats]:
        """A dense table's entry and its first two derivatives by time, from a cubic through four samples.

        `stands` holds row numbers. It, `time` [years] and the results all have one shape.
        """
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
    """Tables with `cells` equal cells in the rotation, or with a node at each period's midpoint."""
    regrowth = problem.regrowth_volume
    order = problem.canonical_order
    earliest, latest = problem.earliest[order], problem.latest[order]
    mean_per_hectare = regrowth[order].sum() / problem.area[order].sum() or 1
    nominal_volume = np.maximum(regrowth, _LEAST_NOMINAL_SHARE * problem.area * mean_per_hectare)[order]

    def sampled(times: Floats) -> tuple[Floats, Floats]:
        volume, value = np.empty((2, problem.size, len(times)))
        step = max(_POINTS_AT_ONCE // problem.size, 1)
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
        choices = Choices(problem.midpoints, time, value, volume, is_open, regrowth[order], nominal_volume)
        no_margin = np.zeros((problem.size, 1))
        return Tables(
            problem,
            order,
            earliest,
            latest,
            choices,
            np.where(is_open, value, -np.inf),
            no_margin,
            value,
            volume,
        )

    dense_volume, dense_value = sampled(
        np.linspace(problem.start, problem.end, cells * _SAMPLES_PER_CELL + 1)
    )
    nodes = np.linspace(problem.start, problem.end, cells + 1)
    time = np.clip(nodes, earliest[:, None], latest[:, None])
    early, late = nodes < earliest[:, None], nodes > latest[:, None]
    volume, value = (
        np.where(early, first[order, None], np.where(late, last[order, None], dense[:, ::_SAMPLES_PER_CELL]))
        for dense, first, last in zip(
            (dense_volume, dense_value),
            problem.harvest(problem.earliest),
            problem.harvest(problem.latest),
            strict=True,
        )
    )
    choices = Choices(
        nodes, time, value, volume, _open_nodes(nodes, earliest, latest), regrowth[order], nominal_volume
    )
    tables = Tables(problem, order, earliest, latest, choices, value, volume, dense_value, dense_volume)
    volume_margin, value_margin = _margins(tables)
    tables = replace(tables, value_ceiling=value + value_margin, volume_margin=volume_margin)
    # Placement under green-up counts on equal cells.
    return tables if problem.green_up else _with_nodes(tables, _shared_limits(tables))


def _open_nodes(nodes: Floats, earliest: Floats, latest: Floats) -> Flags:
    """The nodes at either end of each cell that a stand's range meets, and never none."""
    is_open = np.ones((len(earliest), len(nodes)), dtype=bool)
    is_open[:, :-1] &= nodes[1:] > earliest[:, None]
    is_open[:, 1:] &= nodes[:-1] < latest[:, None]
    is_open[np.arange(len(earliest)), np.abs(nodes - earliest[:, None]).argmin(axis=1)] = True
    return is_open


def _shared_limits(tables: Tables) -> Floats:
    """Limits that many stands share. Harvests pile up there, and a shadow price can only bend at a node."""
    problem, volume = tables.problem, tables.choices.nominal_volume
    limits, which = np.unique(np.r_[tables.earliest, tables.latest], return_inverse=True)
    share = np.bincount(which, np.r_[volume, volume]) / volume.sum()
    share[(limits <= problem.start) | (limits >= problem.end)] = 0
    largest = np.argsort(-share, kind="stable")[:_MOST_SHARED_LIMITS]
    return limits[largest[share[largest] >= _SHARE_FOR_A_NODE]]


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

    def with_new_columns(table: Floats) -> Floats:
        return np.insert(table, after, (1 - share) * table[:, after - 1] + share * table[:, after], axis=1)

    return replace(
        tables,
        choices=replace(
            choices,
            nodes=nodes,
            time=time,
            value=with_new_columns(choices.value),
            volume=with_new_columns(choices.volume),
            is_open=_open_nodes(nodes, tables.earliest, tables.latest),
        ),
        value_ceiling=with_new_columns(tables.value_ceiling),
        volume_margin=with_new_columns(tables.volume_margin),
    )


def _margins(tables: Tables) -> list[Floats]:
    """How far volume, then value, can stray from the straight line between a stand's neighbouring nodes."""
    problem, nodes = tables.problem, tables.choices.nodes
    width, rows = nodes[1] - nodes[0], np.arange(problem.size)
    dense_tables = (tables.dense_volume, tables.dense_value)
    margins = []
    for dense in dense_tables:
        left, right = dense[:, :-1:_SAMPLES_PER_CELL], dense[:, _SAMPLES_PER_CELL::_SAMPLES_PER_CELL]
        second_difference = np.pad(np.abs(np.diff(dense, 2, axis=1)), ((0, 0), (1, 1)), mode="edge")
        sampled_error, hidden_error = (
            np.zeros_like(left),
            second_difference[:, _SAMPLES_PER_CELL::_SAMPLES_PER_CELL],
        )
        for step in range(_SAMPLES_PER_CELL):
            line = left + (right - left) * (step / _SAMPLES_PER_CELL)
            sampled_error = np.maximum(sampled_error, np.abs(dense[:, step:-1:_SAMPLES_PER_CELL] - line))
            # A whole second difference: eight times what a smooth curve hides between two samples, and
            # enough for a sudden step such as a thinning.
            hidden_error = np.maximum(hidden_error, second_difference[:, step:-1:_SAMPLES_PER_CELL])
        margins.append((sampled_error, hidden_error))

    for age in problem.growth.turning_ages:
        time = np.clip(age - problem.age, problem.start, problem.end)
        position = (time[tables.order] - problem.start) / width
        cell = np.minimum(position.astype(np.intp), len(nodes) - 2)
        for dense, exact, (sampled_error, _) in zip(
            dense_tables, problem.harvest(time), margins, strict=True
        ):
            left, right = dense[rows, cell * _SAMPLES_PER_CELL], dense[rows, (cell + 1) * _SAMPLES_PER_CELL]
            error = np.abs(exact[tables.order] - left - (right - left) * (position - cell))
            sampled_error[rows, cell] = np.maximum(sampled_error[rows, cell], error)

    # A stand's limit can cut a cell short. The line over that part can be off by twice as much.
    covered = np.diff(tables.choices.time, axis=1) / width
    factor = np.where(covered > 1 - 1e-9, 1, np.where(covered > 0, 2, 0))
    by_cell = (
        np.pad((sampled_error + hidden_error) * factor, ((0, 0), (1, 1)))
        for sampled_error, hidden_error in margins
    )
    return [np.maximum(margin[:, :-1], margin[:, 1:]) for margin in by_cell]
