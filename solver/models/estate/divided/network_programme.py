"""The best areas on a network under linear rows, by HiGHS, with the bound that their shadow prices prove.

Its variables are the network's columns, the totals, the rows' levels, each row's miss to either side, and a
score for each aim. The rows may be thousands, which is too many for the dense tableau of `master`.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from solver.common.arrays import Flags, Floats
from solver.common.errors import InputError
from solver.common.messages import Message
from solver.models.estate.divided import highs
from solver.models.estate.divided.network import Network
from solver.models.estate.rows.linear import Aim, LinearRows

# As HiGHS's own tolerance.
_NO_PRICE = 1e-9
_PRIMAL = 4
_DUAL = 1
_BY_SIMPLEX: dict[str, object] = {
    "solver": "simplex",
    "presolve": "off",
    "simplex_strategy": _DUAL,
    "simplex_iteration_limit": 2**31 - 1,
}
# From nothing, the interior point method is two to ten times as quick as the simplex. From the last answer,
# the simplex gets about as many pivots as would take the same time.
_LEAST_PIVOTS = 1500
_PIVOTS_A_ROW = 0.2
# When those have run out, it sits out the solves before this next one.
_REST_OF_PIVOTS = 4


class Optimum(NamedTuple):
    """`areas` are by column, and `gains` by aim, with more the better.

    shadow_prices: what the goal would gain if each row's left side were a unit higher.
    floor_prices: the same for a unit less of each aim's floor.
    """

    areas: Floats
    totals: Floats
    gains: Floats
    shadow_prices: Floats
    floor_prices: Floats
    prices: Floats
    constant: float


def _typical(entries: sparse.csr_array) -> Floats:
    """The geometric mean of each row's largest and smallest entries, or 0 if it has none."""
    sizes = sparse.csr_array(abs(entries))
    sizes.eliminate_zeros()
    found = np.zeros(sizes.shape[0])
    first = sizes.indptr[:-1][is_used := np.diff(sizes.indptr) > 0]
    if len(first):
        largest = np.maximum.reduceat(sizes.data, first)
        found[is_used] = np.sqrt(largest * np.maximum(np.minimum.reduceat(sizes.data, first), 1e-8 * largest))
    return found


def _or_one(sizes: Floats) -> Floats:
    return np.where(sizes > 0, sizes, 1.0)


def _hold(set_bounds: Callable[..., object], values: Sequence[float], prices: Sequence[float]) -> None:
    places = np.flatnonzero(np.abs(prices) > _NO_PRICE).astype(np.int32)
    held = np.array(values)[places]
    set_bounds(len(places), places, held, held)


class NetworkProgramme:
    """HiGHS is given every row and variable in units of its usual size."""

    def __init__(self, network: Network, rows: LinearRows, aims: Sequence[Aim]) -> None:
        self.network = network
        self.rows = rows
        self.aims = aims
        count = len(rows.sign)
        counts = [len(aim.figures.fixed) for aim in aims]
        self._aim = aim = np.repeat(np.arange(len(aims)), counts)
        self._weights = sparse.csr_array(
            sparse.vstack(
                [rows.left.weights - rows.right.weights, *(one.sign * one.figures.weights for one in aims)]
            )
        )
        self._fixed = np.concatenate(
            [rows.left.fixed - rows.right.fixed, *(one.sign * one.figures.fixed for one in aims)]
        )
        needed = np.unique(self._weights.indices)
        totals = network.totals[needed]

        self._area_size = area_size = float(network.supply[network.supply > 0].mean())
        total_size = _or_one(
            abs(totals).max(axis=1).toarray().ravel() * area_size if len(needed) else np.zeros(0)
        )
        on_totals = sparse.csr_array(self._weights[:, needed] * total_size)
        usual = _typical(on_totals)
        size = _or_one(np.where(usual > 0, usual, np.abs(self._fixed)))[:count]
        has_level = np.flatnonzero(rows.level >= 0)
        level_size = np.zeros(rows.level.max(initial=-1) + 1)
        np.maximum.at(level_size, rows.level[has_level], size[has_level])
        size[has_level] = level_size[rows.level[has_level]]
        charges = np.nan_to_num(rows.penalty, posinf=0) * size
        aim_size = np.array([usual[count:][aim == place].max() for place in range(len(aims))])
        aim_size[0] = aim_size[0] or _typical(sparse.csr_array(charges[None]))[0]
        self.aim_size = _or_one(aim_size)
        self._size = np.r_[size, self.aim_size[aim]]

        height = len(self._size)
        levels = sparse.coo_array(
            (-rows.level_share[has_level], (has_level, rows.level[has_level])), (height, len(level_size))
        )
        charged = sparse.csr_array((aim == 0)[:, None] * 1.0) @ sparse.csr_array(
            -charges[None] / self.aim_size[0]
        )
        misses = [sparse.vstack([way * sparse.eye_array(count), charged]) for way in (1, -1)]
        scores = sparse.coo_array(
            (-np.ones(len(aim)), (count + np.arange(len(aim)), aim)), (height, len(aims))
        )
        matrix = sparse.block_array(
            [
                [network.balance, None, None],
                [totals * (area_size / total_size)[:, None], -sparse.eye_array(len(needed)), None],
                [None, on_totals / self._size[:, None], sparse.hstack([levels, *misses, scores])],
            ],
            format="csc",
        )
        self._first_row = matrix.shape[0] - height
        self._first_miss = matrix.shape[1] - len(aims) - 2 * count
        self._columns = network.balance.shape[1]
        sign = np.r_[rows.sign, np.ones(len(aim))]
        limit = -self._fixed / self._size
        held = np.r_[network.supply / area_size, np.zeros(len(needed))]
        lower = np.r_[held, np.where(sign < 0, -np.inf, limit)]
        upper = np.r_[held, np.where(sign > 0, np.inf, limit)]
        self._limits = lower, upper
        self._highs = highs.maximising(lower, upper)
        least = np.where(np.arange(matrix.shape[1]) < self._columns, 0, -np.inf)
        highs.add_columns(
            self._highs, np.zeros(len(least)), least, np.full(len(least), np.inf), sparse.csr_array(matrix.T)
        )
        self._cost: Floats = np.zeros(0)
        self._afresh = 0

    def best(self, weights: Floats, floors: Floats, is_off: Flags | None = None) -> Optimum | None:
        """The most of the aims' gains by these `weights`, with each at its floor or above, or None.

        A row that `is_off` need not hold. It must not be one with a penalty.
        """
        is_soft = np.isfinite(self.rows.penalty) | (False if is_off is None else is_off)
        scale = float((weights * self.aim_size).max())
        cost = np.r_[np.zeros(2 * len(is_soft)), weights * self.aim_size / scale]
        if not self._run(cost, is_soft, floors):
            return None
        solution = self._highs.getSolution()
        areas = self._areas(solution)
        totals = self.network.totals @ areas
        duals = -np.array(solution.row_dual[self._first_row :]) * scale / self._size
        count = len(is_soft)
        floor_prices = np.bincount(self._aim, duals[count:], len(weights)) - weights
        constant = duals @ self._fixed - floor_prices @ np.nan_to_num(floors, neginf=0)
        return Optimum(
            areas, totals, self.gains(totals), duals[:count], floor_prices, duals @ self._weights, constant
        )

    def most_without(self, is_off: Flags, floors: Floats) -> float:
        """The first aim's best gain without some rows, or NaN. With none left, the recursion will do."""
        aim = self.aims[0]
        if is_off.all() and len(aim.figures.fixed) == 1 and not np.isfinite(floors).any():
            weights, fixed = aim.figures
            return self.network.most(aim.sign * weights.toarray()[0]) + aim.sign * fixed[0]
        found = self.best(np.eye(len(floors))[0], floors, is_off)
        return found.gains[0] if found else np.nan

    def settled(self, last: Optimum, weights: Floats) -> Optimum:
        """Of the plans that tie with the `last` one found, the best by other `weights`, if any are given.

        Of those, it is the one that treats least land: nobody would sign for work that gains nothing. The
        plans that tie are those that keep every variable and row with a price where it is.
        """
        solver = self._highs
        basis = solver.getBasis()
        every = np.arange(solver.getNumCol(), dtype=np.int32)
        rows = np.arange(solver.getNumRow(), dtype=np.int32)
        _, _, cost, lower, upper, _ = solver.getCols(len(every), every)
        by_aim = weights * self.aim_size / max((weights * self.aim_size).max(), 1e-300)
        goals = [np.r_[np.zeros(len(every) - len(weights)), by_aim]] * bool(weights.any())
        goals.append(np.r_[-self.network.work, np.zeros(len(every) - self._columns)])
        solution = solver.getSolution()
        for goal in goals:
            _hold(solver.changeColsBounds, solution.col_value, solution.col_dual)
            _hold(solver.changeRowsBounds, solution.row_value, solution.row_dual)
            solver.changeColsCost(len(every), every, goal)
            if (
                self._status([_BY_SIMPLEX | {"simplex_strategy": _PRIMAL}])
                != highspy.HighsModelStatus.kOptimal
            ):
                break
            solution = solver.getSolution()
        solver.changeColsBounds(len(every), every, lower, upper)
        solver.changeRowsBounds(len(rows), rows, *self._limits)
        solver.changeColsCost(len(every), every, cost)
        solver.setBasis(basis)
        areas = self._areas(solution)
        totals = self.network.totals @ areas
        return last._replace(areas=areas, totals=totals, gains=self.gains(totals))

    def _areas(self, solution: highspy.HighsSolution) -> Floats:
        return np.maximum(np.array(solution.col_value[: self._columns]), 0) * self._area_size

    def gains(self, totals: Floats) -> Floats:
        gains = np.array([aim.gain(totals) for aim in self.aims])
        gains[0] -= self.rows.penalties(totals)
        return gains

    def bound(self, optimum: Optimum) -> float:
        """What no plan can pass, under the weights and the floors for which this one was found."""
        return self.network.most(optimum.prices) + optimum.constant

    def nearest(self, is_soft: Flags, is_off: Flags) -> tuple[Floats, Floats] | None:
        """The plan that misses the soft rows least, and keeps all that are not off either, or None.

        Gives by how much it misses each, and the shadow prices, which are 0 for rows that are no cause.
        """
        is_off = is_off | np.isfinite(self.rows.penalty)
        counts = is_soft & ~is_off
        cost = np.r_[-np.tile(counts, 2).astype(float), np.zeros(len(self.aims))]
        if not self._run(cost, is_soft | is_off, np.full(len(self.aims), -np.inf)):
            return None
        solution = self._highs.getSolution()
        misses = (
            np.array(solution.col_value[self._first_miss :])[: 2 * len(counts)].reshape(2, -1).sum(axis=0)
        )
        misses = np.where(counts & (misses > 1e-8), misses, 0)
        return misses * self._size[: len(counts)], np.array(solution.row_dual[self._first_row :])[
            : len(counts)
        ]

    def _run(self, cost: Floats, is_soft: Flags, floors: Floats) -> bool:
        """Whether there is an optimum. The arguments are for the misses and the scores."""
        solver = self._highs
        sign = self.rows.sign
        may_miss = np.r_[is_soft & (sign >= 0), is_soft & (sign <= 0)]
        places = (self._first_miss + np.arange(len(cost))).astype(np.int32)
        lower = np.r_[np.zeros(len(may_miss)), floors / self.aim_size]
        solver.changeColsBounds(
            len(places), places, lower, np.r_[np.where(may_miss, np.inf, 0), np.full(len(floors), np.inf)]
        )
        solver.changeColsCost(len(places), places, cost)
        status = self._status(self._attempts(cost))
        if status is None:
            raise InputError(Message("estate.numerical-trouble"))
        return status == highspy.HighsModelStatus.kOptimal

    def _status(self, attempts: Iterable[dict[str, object]]) -> highspy.HighsModelStatus | None:
        """Optimal or infeasible, by the first of the attempts that settles which."""
        solver = self._highs
        for options in attempts:
            for name, value in options.items():
                solver.setOptionValue(name, value)
            solver.run()
            if highs.is_optimal(solver) or solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
                return solver.getModelStatus()
            solver.clearSolver()
        return None

    def _attempts(self, cost: Floats) -> Iterator[dict[str, object]]:
        """HiGHS's options for each way to try, in turn."""
        method = _DUAL if np.array_equal(cost, self._cost) else _PRIMAL
        self._cost = cost
        self._afresh = max(self._afresh - 1, 0)
        if self._highs.getBasis().valid and not self._afresh:
            pivots = _LEAST_PIVOTS + int(_PIVOTS_A_ROW * self._highs.getNumRow())
            yield _BY_SIMPLEX | {"simplex_strategy": method, "simplex_iteration_limit": pivots}
            self._afresh = _REST_OF_PIVOTS
        yield _BY_SIMPLEX | {"solver": "ipx", "presolve": "on"}
        yield _BY_SIMPLEX
