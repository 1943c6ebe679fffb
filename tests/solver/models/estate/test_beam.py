"""The beam search and its prices, on made networks that are small enough to list every plan of."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

from solver.models.estate.whole.beam import best_steps
from solver.models.estate.whole.capped import best_sums, capped_prices, most_counted
from solver.models.estate.whole.network import Network

PERIODS = 4
# A floor on each period, a floor on the first three together, and a ceiling on the last two.
LAST_PERIOD = np.array([0, 1, 2, 3, 2, 3])
NEEDED = np.array([0.8, 0.8, 0.8, 0.8, 3.5, -4.0])


def made(seed, stands=3):
    """Node n follows a felling in period n - 1. A stand waits for any later one, and ends in the last."""
    random = np.random.default_rng(seed)
    steps = []
    for stand, period in itertools.product(range(stands), range(PERIODS)):
        for tail in range(period + 1):
            volume = random.uniform(0.2, 0.9) * (period + 1 - tail)
            adds = (
                {period: volume} | ({4: volume} if period < 3 else {}) | ({5: -volume} if period > 1 else {})
            )
            steps.append((stand, tail, period + 1, period, random.uniform(-0.3, 0.2), adds))
            if period == PERIODS - 1:
                steps.append((stand, tail, PERIODS, period, random.uniform(0, 0.3), {}))
    owner, tail, head, period, value, adds = zip(*steps, strict=True)
    network = Network(
        first=np.searchsorted(owner, np.arange(stands + 1)),
        last=np.full(stands, PERIODS),
        tail=np.array(tail, np.uint32),
        head=np.array(head, np.uint32),
        period=np.array(period, np.int16),
        code=np.ones(len(steps), np.int32),
        value=np.array(value),
        entries=np.cumsum([0, *map(len, adds)]).astype(np.uint32),
        row=np.array([row for one in adds for row in one], np.uint32),
        amount=np.array([amount for one in adds for amount in one.values()]),
    )
    sums = np.array([[one.get(row, 0) for row in range(len(NEEDED))] for one in adds])

    def paths(stand, node=0):
        if node == PERIODS:
            return [[]]
        own = [k for k, step in enumerate(steps) if step[:2] == (stand, node)]
        return [[k, *rest] for k in own for rest in paths(stand, head[k])]

    return network, sums, [paths(stand) for stand in range(stands)]


@pytest.mark.parametrize("seed", range(20))
def test_a_beam_with_room_for_every_state_finds_the_best_plan_under_floors_on_periods(seed):
    network, sums, paths = made(seed)
    needed = np.r_[NEEDED[:4], 0, -99]
    plans = [list(itertools.chain(*one)) for one in itertools.product(*paths)]
    short = np.array([np.maximum(needed - sums[plan].sum(axis=0), 0) for plan in plans])
    # Prices only rank plans that are not yet settled, so any will do. A shortfall also loses its price.
    prices = np.r_[np.random.default_rng(seed).uniform(0, 1, 4), 0, 0]
    merits = [network.value[plan].sum() for plan in plans] - ((prices + 30 + 300 * short) * short).sum(axis=1)
    steps, slack = best_steps(network, needed, prices, LAST_PERIOD, 500)
    found = sorted(steps[steps >= 0])
    assert slack == pytest.approx(sums[found].sum(axis=0) - needed)
    assert merits[plans.index(found)] == pytest.approx(merits.max())


@pytest.mark.parametrize("seed", range(5))
def test_a_narrow_beam_gives_each_stand_a_path_and_the_true_slack_of_rows_over_several_periods(seed):
    network, sums, paths = made(seed, 6)
    steps, slack = best_steps(network, NEEDED, np.full(6, 0.1), LAST_PERIOD, 2)
    assert all(list(own[own >= 0]) in listed for own, listed in zip(steps, paths, strict=True))
    assert slack == pytest.approx(sums[steps[steps >= 0]].sum(axis=0) - NEEDED)


def test_a_crowd_of_stands_that_all_prefer_one_period_is_shared_out():
    # Forty stands of one unit, each best felled at once, and room for ten in each of four periods.
    period = np.tile([0, 1, 2, 3, 3, 3, 3], 40)
    is_cut = np.tile([True] * 4 + [False] * 3, 40)
    network = Network(
        first=7 * np.arange(41),
        last=np.full(40, 4),
        tail=np.tile([0, 0, 0, 0, 1, 2, 3], 40).astype(np.uint32),
        head=np.tile([1, 2, 3, 4, 4, 4, 4], 40).astype(np.uint32),
        period=period.astype(np.int16),
        code=is_cut.astype(np.int32),
        value=is_cut * (1 - 0.1 * period),
        entries=np.r_[0, np.cumsum(is_cut)].astype(np.uint32),
        row=period[is_cut].astype(np.uint32),
        amount=np.full(160, -1.0),
    )
    steps, slack = best_steps(network, np.full(4, -10.0), np.array([0.3, 0.2, 0.1, 0]), np.arange(4), 5)
    assert list(slack) == [0] * 4
    assert network.value[steps[steps >= 0]].sum() == pytest.approx(10 + 9 + 8 + 7)


def test_only_rows_to_which_every_step_adds_are_capped():
    assert list(most_counted(made(1)[0], NEEDED) < 1e99) == [True] * 5 + [False]


@pytest.mark.parametrize("seed", range(5))
def test_capped_prices_nearly_give_the_optimum_of_the_capped_linear_programme(seed):
    network, sums, paths = made(seed, 4)
    most = most_counted(network, NEEDED)
    every = [path for own in paths for path in own]
    programme = linprog(
        [-network.value[path].sum() for path in every],
        -np.array([np.minimum(sums[path], most).sum(axis=0) for path in every]).T,
        -NEEDED,
        np.repeat(np.eye(len(paths)), len(paths[0]), axis=1),
        np.ones(len(paths)),
    )

    def excess(prices):
        return best_sums(network, prices, most)[1] - prices @ NEEDED + programme.fun

    assert (
        -1e-9 <= excess(capped_prices(network, most, NEEDED, np.zeros(6), 300)) < 0.05 * excess(np.zeros(6))
    )
