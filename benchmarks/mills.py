"""Divided plans of a `made_company`: against HiGHS on the whole programme, and as the forest grows.

Times are the processor's. `python -m benchmarks.mills STANDS` prints those of one solve, and its memory.
"""

import resource
import subprocess
import sys
import time
from collections.abc import Iterator
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from benchmarks.forests import made_company
from solver import Forest, Frontier, Settings, solve
from solver.inputs.forest import with_rules
from solver.inputs.gate_prices import gate_prices
from solver.models.estate.divided.programme import Programme
from solver.models.estate.rows.requirements import FIRST_LIMIT, SUPPLY
from solver.models.estate.setup import set_up
from solver.models.estate.whole.network import network_of

PLANS = 20
CHECK_SIZE = 100
RACE_SIZE = 2000
SIZES = (1000, 10_000, 100_000)
# HiGHS is stopped once it has had so many times our time.
PATIENCE = 15
HIGHS_OPTIONS: dict[str, dict[str, Any]] = {
    "dual simplex": {"solver": "simplex", "simplex_strategy": 1},
    "primal simplex": {"solver": "simplex", "simplex_strategy": 4},
    "interior point, no crossover": {
        "solver": "ipm",
        "run_crossover": "off",
        "ipm_optimality_tolerance": 1e-4,
    },
}


def _solved(stands: int) -> tuple[float, Frontier]:
    forest, settings = made_company(stands)
    began = time.process_time()
    frontier = solve(forest, settings, plans=PLANS)
    return time.process_time() - began, frontier


class _WholeProgramme:
    """A unit of flow through each stand's steps, and a variable for each stand, period, product and mill.

    A step's value has its wood at the best mill, so a delivery costs only what it falls short of that.
    """

    def __init__(self, forest: Forest, settings: Settings) -> None:
        products = list(settings.products)
        counting = settings.changed(limits=[{"on": name, "at_least": 0} for name in products])
        setup = set_up(with_rules(forest, counting), counting, None, ("value", "supply"))
        estate = setup.built.estate
        rows = setup.rows
        periods = estate.grid.count
        network = network_of(Programme(estate, rows), np.arange(estate.size))
        steps = len(network.tail)
        stand = np.repeat(np.arange(estate.size), np.diff(network.first))
        first_node = np.r_[0, np.cumsum(network.last + 1)]
        nodes = np.r_[first_node[stand] + network.tail, first_node[stand] + network.head]
        flow = sparse.csr_array((np.repeat([1.0, -1.0], steps), (nodes, np.tile(np.arange(steps), 2))))
        leaving = np.zeros(first_node[-1])
        leaving[first_node[:-1]] = 1
        leaving[first_node[1:] - 1] = -1
        places = network.row.astype(np.int32), network.entries.astype(np.int32)
        sums = sparse.csr_array((network.amount, *places), (steps, len(rows))).T.tocsr()
        own = int((rows.requirement < FIRST_LIMIT).sum())

        # Loads are in m³ a year, by stand, product and period.
        wood = sums[own:].tocoo()
        keys, load = np.unique(stand[wood.col] * wood.shape[0] + wood.row, return_inverse=True)
        of_stand, product, period = np.unravel_index(keys, (estate.size, len(products), periods))
        gates = gate_prices(settings, products)
        gate = np.array([[gates.get((mill, name), np.nan) for mill in settings.mills] for name in products])
        haulage = np.transpose(
            [mill.haulage * forest.stands[mill.distance] for mill in settings.mills.values()]
        )
        net = gate[product] - haulage[of_stand]
        sent, mill = np.nonzero(~np.isnan(net))
        short = (net[sent, mill] - np.nanmax(net, axis=1)[sent]) * (estate.discounts * estate.grid.lengths)[
            period[sent]
        ]
        each = np.arange(len(sent))
        ones = np.ones(len(sent))
        matrix = sparse.block_array(
            [
                [sums[:own], None],
                [None, sparse.csr_array((ones, (mill * periods + period[sent], each)))],
                [flow, None],
                [
                    sparse.csr_array((-wood.data, (load, wood.col)), (len(keys), steps)),
                    sparse.csr_array((ones, (sent, each))),
                ],
            ],
            format="csc",
        )
        floors = np.r_[
            (rows.levels[rows.requirement] - rows.offset)[:own],
            np.repeat([one.at_least for one in settings.limits], periods),
        ]
        balance = np.r_[leaving, np.zeros(len(keys))]
        self.model = highspy.HighsLp()
        self.model.num_row_, self.model.num_col_ = matrix.shape
        self.model.sense_ = highspy.ObjSense.kMaximize
        self.model.col_cost_ = np.r_[network.value, short]
        self.model.col_lower_ = np.zeros(matrix.shape[1])
        self.model.col_upper_ = np.full(matrix.shape[1], np.inf)
        self.model.row_lower_ = np.r_[floors, balance]
        self.model.row_upper_ = np.r_[np.full(len(floors), np.inf), balance]
        self.model.a_matrix_.start_ = matrix.indptr
        self.model.a_matrix_.index_ = matrix.indices
        self.model.a_matrix_.value_ = matrix.data
        self._supply_rows = np.flatnonzero(rows.requirement == SUPPLY).tolist()
        self._overheads = estate.overheads

    def values(self, frontier: Frontier, **options: Any) -> Iterator[float]:
        """The best at each plan's supply, each from the basis of the last, until any time limit."""
        highs = highspy.Highs()
        for name, value in {"output_flag": False, "threads": 1, **options}.items():
            highs.setOptionValue(name, value)
        highs.passModel(self.model)
        for supply in frontier.scores["supply"] * (1 - 1e-9):
            for row in self._supply_rows:
                highs.changeRowBounds(row, supply, np.inf)
            highs.run()
            if highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit:
                return
            yield highs.getObjectiveValue() - self._overheads


def check() -> Iterator[str]:
    frontier = _solved(CHECK_SIZE)[1]
    best = np.array(list(_WholeProgramme(*made_company(CHECK_SIZE)).values(frontier)))
    shortfall = (1 - frontier.scores["value"] / best).max()
    false = (frontier.value_bounds < best * (1 - 1e-7)).sum()
    yield f"At {CHECK_SIZE} stands, the worst plan is {shortfall:.4%} short, and {false} bounds are false."


def race() -> Iterator[str]:
    """Our time includes setting the problem up, and HiGHS's leaves out building the programme."""
    ours, frontier = _solved(RACE_SIZE)
    programme = _WholeProgramme(*made_company(RACE_SIZE))
    variables = programme.model.num_col_
    yield f"| {RACE_SIZE:,} stands, {variables:,} variables | Plans solved | Seconds | Over ours |"
    yield "|---|---|---|---|"
    yield f"| The estate model | {len(frontier)} | {ours:.1f} | 1 |"
    for name, options in HIGHS_OPTIONS.items():
        began = time.process_time()
        done = len(list(programme.values(frontier, **options, time_limit=PATIENCE * ours)))
        seconds = time.process_time() - began
        yield f"| HiGHS, {name} | {done} | {seconds:.1f} | {seconds / ours:.1f} |"


def scale() -> Iterator[str]:
    yield "| Stands | Seconds | Over a tenth of the stands | GiB | Worst gap |"
    yield "|---|---|---|---|---|"
    before = None
    for stands in SIZES:
        printed = subprocess.check_output([sys.executable, "-m", "benchmarks.mills", str(stands)], text=True)
        seconds, memory, gap = map(float, printed.split())
        ratio = f"{seconds / before:.1f}" if before else ""
        yield f"| {stands:,} | {seconds:.1f} | {ratio} | {memory:.2f} | {gap:.3%} |"
        before = seconds


def run() -> Iterator[str]:
    # First, since Linux counts a parent's memory with its children's.
    yield from (*scale(), "", *check(), "")
    yield from race()


if __name__ == "__main__":
    # So that the time includes no compilation.
    _solved(60)
    taken, found = _solved(int(sys.argv[1]))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20)
    print(taken, peak, (found.value_bounds / found.scores["value"] - 1).max())
