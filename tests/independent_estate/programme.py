"""The whole linear programme, Johnson and Scheurman's Model II, solved by HiGHS."""

from collections import defaultdict

import highspy
import numpy as np
from scipy import sparse


class Programme:
    """A column is the hectares that lead one life, from today or a planting to a clearcut or the horizon.

    Land that is cleared in one period with the same crops to choose from is pooled, and so is land that is
    planted with one crop in one period. Floors change in place, so each solve starts from the last basis.
    """

    def __init__(self, estate, **options):
        self.estate = estate
        self._pools, self._pending = {}, []
        self._balance, self._entries, self._count = [], [], 0
        for stand in estate.stands:
            self._add_lives(self._pool(stand.name, stand), stand, stand.crop, 0)
        while self._pending:
            self._add_later(*self._pending.pop())
        self._totals = _matrix(self._entries, estate.size, self._count)
        area = np.zeros(len(self._pools))
        area[[self._pools[stand.name] for stand in estate.stands]] = [stand.area for stand in estate.stands]

        # The last column is the supply above its floor. It is 0 except when the greatest is sought.
        limits, least = estate.limit_rows()
        least = np.r_[least - limits @ estate.fixed, np.zeros(len(estate.supply_rows))]
        matrix = sparse.block_array(
            [
                [_matrix(self._balance, len(area), self._count), None],
                [sparse.csr_array(limits) @ self._totals, None],
                [sparse.csr_array(estate.supply_rows) @ self._totals, -np.ones((len(estate.supply_rows), 1))],
            ],
            format="csc",
        )
        self._stock_row = len(area)
        self._supply_rows = range(len(area) + len(limits), matrix.shape[0])
        self._value = np.r_[self._totals[[0]].toarray()[0], 0.0]

        self._model = model = highspy.HighsLp()
        model.num_row_, model.num_col_ = matrix.shape
        model.sense_, model.col_cost_ = highspy.ObjSense.kMaximize, self._value
        model.col_lower_, model.col_upper_ = 0 * self._value, np.r_[np.full(self._count, np.inf), 0.0]
        model.row_lower_, model.row_upper_ = np.r_[area, least], np.r_[area, np.full(len(least), np.inf)]
        columns = model.a_matrix_
        columns.start_, columns.index_, columns.value_ = matrix.indptr, matrix.indices, matrix.data
        self.restart(**options)

    def restart(self, **options):
        """Forget every solve so far, and take these options of HiGHS."""
        self._highs = highspy.Highs()
        for name, value in {"output_flag": False, **options}.items():
            self._highs.setOptionValue(name, value)
        self._highs.passModel(self._model)

    def _pool(self, key, stand):
        if key not in self._pools:
            self._pools[key] = len(self._pools)
            if key != stand.name:
                self._pending.append((key, stand))
        return self._pools[key]

    def _add_column(self, source, target, stand, steps):
        self._balance.append((source, self._count, 1.0))
        if target is not None:
            self._balance.append((target, self._count, -1.0))
        amounts = defaultdict(float)
        for place, amount in self.estate.entries(stand, steps):
            amounts[place] += amount
        self._entries += [(place, self._count, amount) for place, amount in amounts.items() if amount]
        self._count += 1

    def _add_lives(self, source, stand, crop, period):
        land = stand.land
        for steps, last, felled in land.lives(crop, period, self.estate.periods, stand.window):
            target = None
            if felled:
                options = land.next_crops(last.curve, last.planted)
                target = self._pool(("cleared", options, steps[-1].period, land, stand.inside), stand)
            self._add_column(source, target, stand, steps)

    def _add_later(self, key, stand):
        state, what, period, land, inside = key
        if state == "planted":
            self._add_lives(self._pools[key], stand, land.planting(what, 0, period).crop, period + 1)
            return
        for curve, cost in what:
            target = self._pool(("planted", curve, period, land, inside), stand)
            self._add_column(self._pools[key], target, stand, [land.planting(curve, cost, period)])

    def _solve(self, supply, ending_stock):
        for row in self._supply_rows:
            self._highs.changeRowBounds(row, supply, np.inf)
        self._highs.changeRowBounds(self._stock_row, max(ending_stock, self.estate.ending_stock), np.inf)
        self._highs.run()
        status = self._highs.getModelStatus()
        if status == highspy.HighsModelStatus.kTimeLimit:
            raise TimeoutError
        if status == highspy.HighsModelStatus.kInfeasible:
            return None
        assert status == highspy.HighsModelStatus.kOptimal, status
        return self._highs.getObjectiveValue()

    def best_value(self, supply=0.0, ending_stock=0.0):
        """The greatest value of a plan that keeps the limits and these floors, or None if none does."""
        value = self._solve(supply, ending_stock)
        return None if value is None else value + self.estate.fixed[0]

    def greatest_supply(self):
        return self._greatest(np.r_[np.zeros(self._count), 1.0])

    def greatest_ending_stock(self):
        return self._greatest(np.r_[self._totals[[1]].toarray()[0], 0.0])

    def _greatest(self, objective):
        everything = np.arange(self._count + 1, dtype=np.int32)
        self._highs.changeColsCost(len(everything), everything, objective)
        self._highs.changeColBounds(self._count, 0.0, np.inf)
        greatest = self._solve(0.0, 0.0)
        self._highs.changeColsCost(len(everything), everything, self._value)
        self._highs.changeColBounds(self._count, 0.0, 0.0)
        return greatest


def _matrix(entries, rows, columns):
    row, column, amount = zip(*entries, strict=True)
    return sparse.csr_array((amount, (row, column)), shape=(rows, columns))
