"""The master's linear programme, on a dense tableau. Compiled.

The master is small and dense, and each round of new columns changes most of its basis. HiGHS is made for
sparse programmes, and takes about five times as long on this one. A tableau also gives exact steepest edges
(Goldfarb and Reid 1977) for nothing. Every answer is checked against the programme as it was given, and HiGHS
settles those that fail.
"""

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.compiling import compiled
from solver.models.estate.divided import highs

# How far a row or a reduced cost may be on the wrong side of zero. HiGHS is given the same.
_TOLERANCE = 1e-9
# The pivots keep well within it, to leave room for rounding.
_LEEWAY = 1e-10
# A smaller entry may be nothing but rounding.
_LEAST_PIVOT = 1e-8
# The simplex method usually takes a few. So many mean that it is cycling.
_MOST_PIVOTS_A_ROW = 30


class Simplex:
    """Maximises `cost @ x` for x ≥ 0, where `x @ columns` equals `limits` in the first `equalities` rows and
    is at most `limits` in the others. The numbers should be near 1.

    There are `places` for columns, at least twice as many as rows beside the first `kept`. Each equality is a
    sum of shares: a column has a 1 in at most one of them. After a `run`, the answer is in `x`, `objective`
    and `duals`.
    """

    def __init__(self, limits: Floats, equalities: int, places: int, kept: int = 0) -> None:
        self._limits = limits
        self._equalities = equalities
        self._rows = len(limits)
        # Each row's slack comes first, so the tableau begins with the inverse of the basis.
        self._columns = np.eye(self._rows + places, self._rows)
        self._tableau = np.empty(self._columns.shape)
        self._cost = np.zeros(self._rows + places)
        self._basis = np.arange(self._rows)
        self._variables = self._rows
        self._is_started = False
        self._runs = 0
        # Twice the run at which each place was filled or last in use, and 1 more if in use. −1 is empty.
        self._last_used = np.full(places, -1)
        self._kept = kept
        self.x = np.zeros(places)
        self.objective = 0.0
        self.duals: Floats = np.zeros(self._rows)

    def add(self, cost: Floats, columns: Floats) -> Ints:
        """The places that `columns` (count, rows) are given: empty ones, then those unused for longest."""
        places = np.argsort(self._last_used, kind="stable")[: len(cost)]
        self._last_used[places] = np.where(places < self._kept, np.iinfo(int).max, 2 * self._runs)
        self._variables = self._rows + int((self._last_used >= 0).sum())
        self._cost[self._rows + places] = cost
        self._columns[self._rows + places] = columns
        if self._is_started:
            self._tableau[self._rows + places] = columns @ self._tableau[: self._rows]
        return places

    def run(self) -> bool:
        """Whether there is an optimum."""
        self._is_started = (self._is_started and self._pivoted()) or self._started_afresh()
        if not (self._is_started or self._by_highs()):
            return False
        self.objective = float(self._cost[self._rows :] @ self.x)
        self._runs += 1
        used = self._basis - self._rows if self._is_started else np.flatnonzero(self.x)
        self._last_used[used[used >= self._kept]] = 2 * self._runs + 1
        return True

    def _started_afresh(self) -> bool:
        tableau = self._tableau[: self._variables]
        tableau[:] = self._columns[: self._variables]
        self._basis = np.arange(self._rows)
        unused = np.zeros(self._variables)
        worth = np.where(tableau[:, : self._equalities] == 1, self._cost[: self._variables, None], -np.inf)
        for row, best in enumerate(self._rows + worth[self._rows :].argmax(axis=0)):
            _pivot(tableau, self._basis, unused, unused, unused, best, row)
        return self._pivoted()

    def _refined(self) -> tuple[Floats, Floats, Floats]:
        """The basic variables, the duals and the reduced costs, corrected for the tableau's rounding."""
        inverse = self._tableau[: self._rows]
        basic = self._columns[self._basis]
        cost = self._cost[self._basis]
        amounts = self._limits @ inverse
        amounts += (self._limits - amounts @ basic) @ inverse
        duals = inverse @ cost
        duals += inverse @ (cost - basic @ duals)
        return amounts, duals, self._cost[: self._variables] - self._columns[: self._variables] @ duals

    def _pivoted(self) -> bool:
        """Pivots from the present basis. Whether that led to an answer that proves itself optimal."""
        tableau = self._tableau[: self._variables]
        edges = np.einsum("ij,ij->i", tableau, tableau)
        amounts, duals, reduced = self._refined()
        if amounts.min() < -_TOLERANCE:
            # Any costs that suit the basis will do. Unequal ones keep the dual method from stalling.
            suited = np.minimum(reduced, 0) - 1e-7 * (2 + np.sin(np.arange(len(reduced))))
            suited[self._basis] = 0
            _dual(tableau, self._basis, amounts, suited, edges, self._equalities)
            amounts, duals, reduced = self._refined()
        reduced[self._basis] = 0
        _primal(tableau, self._basis, amounts, reduced, edges, self._equalities)
        amounts, duals, reduced = self._refined()
        x = np.zeros(len(self._cost))
        x[self._basis] = np.maximum(amounts, 0)
        residuals = x[self._basis] @ self._columns[self._basis] - self._limits
        faults = np.concatenate([np.abs(residuals), reduced[self._equalities :], -reduced[self._basis]])
        self.x = x[self._rows :]
        self.duals = duals
        return bool(faults.max() <= _TOLERANCE)

    def _by_highs(self) -> bool:
        lower = np.where(np.arange(self._rows) < self._equalities, self._limits, -np.inf)
        solver = highs.maximising(lower, self._limits, simplex_scale_strategy=0)
        cost = self._cost[self._rows :]
        highs.add_columns(solver, cost, 0 * cost, np.full(len(cost), np.inf), self._columns[self._rows :])
        solver.run()
        if highs.is_optimal(solver):
            self.x = np.array(solver.getSolution().col_value)
            self.duals = np.array(solver.getSolution().row_dual)
        return highs.is_optimal(solver)


@compiled
def _pivot(
    tableau: Floats, basis: Ints, amounts: Floats, reduced: Floats, edges: Floats, entering: int, row: int
) -> None:
    """Makes `entering` basic in `row`. `edges` has the squared length of each line of `tableau`."""
    # A view would overlap the lines, and keep the inner loop from being vectorised.
    column = tableau[entering].copy()
    pivot = column[row]
    column[row] = pivot - 1
    for variable in range(len(tableau)):
        if tableau[variable, row] != 0 and variable != entering:
            factor = tableau[variable, row] / pivot
            length = 0.0
            for place in range(len(column)):
                entry = tableau[variable, place] - factor * column[place]
                tableau[variable, place] = entry
                length += entry * entry
            edges[variable] = length
            reduced[variable] -= factor * reduced[entering]
    step = amounts[row] / pivot
    for place in range(len(column)):
        amounts[place] -= step * column[place]
        tableau[entering, place] = place == row
    reduced[entering] = 0
    basis[row] = entering


@compiled
def _primal(
    tableau: Floats, basis: Ints, amounts: Floats, reduced: Floats, edges: Floats, first: int
) -> None:
    """From a feasible basis toward the best. Variables before `first` never enter."""
    for _ in range(_MOST_PIVOTS_A_ROW * len(basis)):
        entering = -1
        steepest = 0.0
        for variable in range(first, len(reduced)):
            if reduced[variable] > _LEEWAY and reduced[variable] ** 2 > steepest * (1 + edges[variable]):
                entering = variable
                steepest = reduced[variable] ** 2 / (1 + edges[variable])
        row = _blocking(amounts, tableau[entering], 1.0, 0) if entering >= 0 else -1
        if row < 0:
            return
        amounts[row] = max(amounts[row], 0.0)
        _pivot(tableau, basis, amounts, reduced, edges, entering, row)


@compiled
def _dual(tableau: Floats, basis: Ints, amounts: Floats, reduced: Floats, edges: Floats, first: int) -> None:
    """From a basis with no reduced cost above zero toward a feasible one."""
    rows = len(basis)
    for _ in range(_MOST_PIVOTS_A_ROW * rows):
        lengths = np.zeros(rows)
        for variable in range(rows):
            for place in range(rows):
                lengths[place] += tableau[variable, place] ** 2
        row = -1
        steepest = 0.0
        for place in range(rows):
            if amounts[place] < -_LEEWAY and amounts[place] ** 2 > steepest * lengths[place]:
                row = place
                steepest = amounts[place] ** 2 / lengths[place]
        entering = _blocking(reduced, tableau[:, row], -1.0, first) if row >= 0 else -1
        if entering < 0:
            return
        reduced[entering] = min(reduced[entering], 0.0)
        _pivot(tableau, basis, amounts, reduced, edges, entering, row)


@compiled
def _blocking(room: Floats, rates: Floats, sign: float, first: int) -> int:
    """Which of `sign × room`, from `first` on, runs out soonest as it falls at `sign × rates`, or −1.

    Of those that nearly tie, it is the one with the largest rate (Harris 1973).
    """
    step = 1e300
    for place in range(first, len(room)):
        if sign * rates[place] > _LEAST_PIVOT:
            step = min(step, max(sign * room[place] + _LEEWAY, 1e-14) / (sign * rates[place]))
    found = -1
    largest = _LEAST_PIVOT
    for place in range(first, len(room)):
        rate = sign * rates[place]
        if rate > largest and sign * room[place] <= step * rate:
            found = place
            largest = rate
    return found
