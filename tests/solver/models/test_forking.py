"""HiGHS leaves no helper threads behind, on which a forked process would wait for ever."""

import subprocess
import sys
import threading

import highspy
import numpy as np
import pytest
from scipy.optimize import milp

from solver import InputError, Settings, solve
from solver.common.threads import in_own_thread
from solver.models.estate.divided import highs
from solver.models.rotation.adjacency import proofs
from tests.solver.models.rotation.test_green_up import CURVES, with_neighbours
from tests.support import ROOT, tabled

# SciPy's HiGHS starts helpers only from three cores up, so here it is told to.
SCRIPT = """
import multiprocessing
import numpy as np
from scipy.optimize import LinearConstraint, milp
from solver.common.threads import in_own_thread
from solver.models.estate.divided import highs

VALUES = np.array([6.0, 5, 4])
WEIGHTS = np.array([4.0, 3, 2])

def by_highspy():
    solver = highs.maximising(np.zeros(1), np.full(1, 5.5))
    highs.add_columns(solver, VALUES, np.zeros(3), np.ones(3), WEIGHTS[:, None])
    solver.changeColsIntegrality(3, np.arange(3, dtype=np.int32), np.ones(3, np.uint8))
    solver.run()
    return solver.getObjectiveValue()

def by_scipy():
    room = LinearConstraint(WEIGHTS, 0, 5.5)
    options = {"threads": 2, "presolve": False}
    return -milp(-VALUES, integrality=1, bounds=(0, 1), constraints=room, options=options).fun

def both():
    return round(by_highspy()), round(in_own_thread(by_scipy))

print(*both())
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(*pool.apply_async(both).get(60))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux forks by default")
def test_a_forked_process_solves_after_its_parent_has():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, cwd=ROOT)
    # Only the two lighter items fit together, and they are worth 5 + 4.
    assert done.stdout.split() == ["9"] * 4, done.stderr


def test_a_caller_may_already_use_highs_with_more_threads():
    def after_the_callers_own():
        own = highspy.Highs()
        own.setOptionValue("output_flag", False)
        own.setOptionValue("threads", 3)
        own.addVar(0, 1)
        own.run()
        solver = highs.maximising(np.zeros(1), np.full(1, 6.0))
        highs.add_columns(solver, np.ones(1), np.zeros(1), np.full(1, 9.0), np.full((1, 1), 2.0))
        solver.run()
        return highs.is_optimal(solver), solver.getObjectiveValue()

    assert in_own_thread(after_the_callers_own) == (True, 3)


def test_the_proof_of_a_green_up_calls_scipy_from_a_thread_that_ends(monkeypatch):
    callers = []

    def watched(*arguments, **options):
        callers.append(threading.current_thread())
        return milp(*arguments, **options)

    monkeypatch.setattr(proofs, "milp", watched)
    forest = with_neighbours(tabled([1, 2], [9, 9], CURVES, earliest=[0, 1], latest=[1, 2]), [(0, 1)])
    with pytest.raises(InputError, match="is impossible"):
        solve(forest, Settings(rotation=10, green_up=4))
    assert {thread.is_alive() for thread in callers} == {False}
