"""What the estate model's linear programmes share of HiGHS."""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from solver.common.arrays import Floats


def maximising(lower: Floats, upper: Floats, **options: Any) -> Any:
    """A silent HiGHS on one thread, with rows between these bounds and no columns yet."""
    highs = highspy.Highs()
    tolerances = {
        "primal_feasibility_tolerance": 1e-9,
        "dual_feasibility_tolerance": 1e-9,
        "small_matrix_value": 1e-12,
    }
    for name, value in (
        {"output_flag": False, "parallel": "off", "presolve": "off"} | tolerances | options
    ).items():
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
        starts, values = np.searchsorted(which, np.arange(len(cost))), columns[which, rows]
    else:
        starts, rows, values = columns.indptr[:-1], columns.indices, columns.data
    highs.addCols(
        len(cost), cost, lower, upper, len(values), starts.astype(np.int32), rows.astype(np.int32), values
    )


def is_optimal(highs: Any) -> bool:
    return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
