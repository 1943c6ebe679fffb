"""What the estate model's linear programmes share of HiGHS."""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from solver.common.arrays import Floats
from solver.common.threads import in_own_thread


class _Highs(highspy.Highs):
    def run(self) -> Any:
        status = super().run()
        # HiGHS refuses one thread where the caller's own programmes have already started more.
        if status == highspy.HighsStatus.kError and self.getModelStatus() == highspy.HighsModelStatus.kNotset:
            return in_own_thread(super().run)
        return status


def maximising(lower: Floats, upper: Floats, **options: Any) -> Any:
    """A silent HiGHS on one thread, with rows between these bounds and no columns yet."""
    highs = _Highs()
    tolerances = {
        "primal_feasibility_tolerance": 1e-9,
        "dual_feasibility_tolerance": 1e-9,
        "small_matrix_value": 1e-12,
    }
    # Without `threads`, it starts helpers even so, and a forked process would wait on them for ever.
    plain = {"output_flag": False, "parallel": "off", "threads": 1, "presolve": "off"}
    for name, value in (plain | tolerances | options).items():
        highs.setOptionValue(name, value)
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    nothing = np.zeros(0, np.int32)
    highs.addRows(len(lower), lower, upper, 0, np.zeros(len(lower), np.int32), nothing, np.zeros(0))
    return highs


def add_columns(
    highs: Any, cost: Floats, lower: Floats, upper: Floats, columns: Floats | sparse.csr_array
) -> None:
    """`columns` has a row for each new column."""
    if isinstance(columns, np.ndarray):
        which, rows = np.nonzero(columns)
        starts = np.searchsorted(which, np.arange(len(cost)))
        values = columns[which, rows]
    else:
        starts = columns.indptr[:-1]
        rows = columns.indices
        values = columns.data
    highs.addCols(
        len(cost), cost, lower, upper, len(values), starts.astype(np.int32), rows.astype(np.int32), values
    )


def is_optimal(highs: Any) -> bool:
    return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
