"""The master's own simplex method, by hand and against HiGHS as SciPy calls it."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from solver.common.threads import in_own_thread
from solver.models.estate.divided import simplex
from solver.models.estate.divided.simplex import Simplex

GROUPS = 6
ROWS = 15


def fell_or_wait(needed):
    """A stand is worth 10 and gives nothing, or is worth 4 and gives 3 of what is `needed`."""
    programme = Simplex(np.array([1.0, -needed]), equalities=1, places=4)
    programme.add(np.array([10.0, 4.0]), np.array([[1.0, 0.0], [1.0, -3.0]]))
    return programme


def random_columns(random, tied):
    """One for each group. Whole numbers give many ties."""
    numbers = random.integers(0, 3, (GROUPS, ROWS + 1)) / 2 if tied else random.random((GROUPS, ROWS + 1))
    return numbers[:, 0], np.hstack([np.eye(GROUPS), -numbers[:, 1:]])


def best_value(cost, columns, limits):
    rows = columns.T
    found = in_own_thread(
        lambda: linprog(-cost, rows[GROUPS:], limits[GROUPS:], rows[:GROUPS], limits[:GROUPS])
    )
    return -found.fun


def test_a_mix_and_its_prices_are_those_found_by_hand():
    programme = fell_or_wait(needed=1)
    assert programme.run()
    assert programme.x == approx([2 / 3, 1 / 3, 0, 0])
    assert programme.objective == approx(8)
    assert programme.duals == approx([10, 2])


def test_limits_out_of_reach_have_no_optimum_until_a_column_meets_them():
    programme = fell_or_wait(needed=4)
    assert not programme.run()
    programme.add(np.array([0.0]), np.array([[1.0, -5.0]]))
    assert programme.run()
    assert programme.objective == approx(2)


@pytest.mark.parametrize("by_highs", [False, True])
@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_random_programmes_keep_their_optimum_as_columns_come_and_go(monkeypatch, seed, tied, by_highs):
    if by_highs:
        monkeypatch.setattr(simplex, "_primal", lambda *_: None)
        monkeypatch.setattr(simplex, "_dual", lambda *_: None)
    else:
        monkeypatch.setattr(Simplex, "_by_highs", lambda _: pytest.fail("HiGHS was needed"))
    random = np.random.default_rng(seed)
    first = [random_columns(random, tied) for _ in range(4)]
    # An even mix of the first columns just meets every limit.
    limits = sum(columns.sum(axis=0) for _, columns in first) / len(first)
    cost = np.zeros(2 * len(limits))
    columns = np.zeros((len(cost), len(limits)))
    programme = Simplex(limits, GROUPS, len(cost))
    before = -np.inf
    for number, new in enumerate([*first, *(random_columns(random, tied) for _ in range(20))], 1):
        places = programme.add(*new)
        cost[places], columns[places] = new
        if number >= len(first):
            assert programme.run()
            assert programme.objective == approx(best_value(cost, columns, limits), abs=1e-8)
            assert programme.duals @ limits == approx(programme.objective, abs=1e-8)
            assert (programme.x @ columns <= limits + 1e-8).all()
            assert programme.objective >= before - 1e-8
            before = programme.objective
