"""The integer programme of whole stands, for HiGHS: a unit of flow through each stand's steps."""

import highspy
import numpy as np
from scipy import sparse

from solver import Forest, Settings
from solver.inputs.forest import with_rules
from solver.models.estate.divided.programme import Programme
from solver.models.estate.rows.requirements import SUPPLY
from solver.models.estate.setup import set_up
from solver.models.estate.whole.network import network_of


def best_by_highs(forest: Forest, settings: Settings, supply: float, seconds: float) -> float | None:
    """The value of the best plan that HiGHS finds in that time for a `supply` [m³ a year], if any."""
    setup = set_up(with_rules(forest, settings), settings, None, ("value", "supply"))
    rows = setup.rows
    programme = Programme(setup.built.estate, rows)
    network = network_of(programme, programme.order)
    steps = len(network.tail)
    first_node = np.r_[0, np.cumsum(network.last + 1)]
    offset = np.repeat(first_node[:-1], np.diff(network.first))
    nodes = np.r_[offset + network.tail, offset + network.head]
    flow = sparse.csr_array((np.repeat([1.0, -1.0], steps), (np.tile(np.arange(steps), 2), nodes)))
    leaving = np.zeros(first_node[-1])
    leaving[first_node[:-1]] = 1
    leaving[first_node[1:] - 1] = -1
    places = network.row.astype(np.int32), network.entries.astype(np.int32)
    columns = sparse.hstack([flow, sparse.csr_array((network.amount, *places), (steps, len(rows)))], "csr")
    levels = rows.levels
    levels[SUPPLY] = supply

    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = columns.shape
    model.sense_ = highspy.ObjSense.kMaximize
    model.col_cost_ = network.value.astype(float)
    model.col_lower_ = np.zeros(steps)
    model.col_upper_ = np.ones(steps)
    model.integrality_ = [highspy.HighsVarType.kInteger] * steps
    model.row_lower_ = np.r_[leaving, levels[rows.requirement] - rows.offset]
    model.row_upper_ = np.r_[leaving, np.full(len(rows), np.inf)]
    model.a_matrix_.start_ = columns.indptr
    model.a_matrix_.index_ = columns.indices
    model.a_matrix_.value_ = columns.data
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "time_limit": seconds}.items():
        highs.setOptionValue(name, value)
    highs.passModel(model)
    highs.run()
    is_found = highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    return highs.getObjectiveValue() - programme.estate.overheads if is_found else None
