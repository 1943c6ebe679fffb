"""Plans of a few whole stands by beam search: when that suits, and how much overshoot its prices allow for.

Units are those of `improving`. The figures were found by trial, on made forests of 20 stands.
"""

from collections.abc import Iterator

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.models.estate.divided.programme import Programme
from solver.models.estate.whole.beam import best_steps
from solver.models.estate.whole.capped import capped_prices, most_counted
from solver.models.estate.whole.network import Network, steps_at_most

# The most operations and rows in a period, and stands and steps in all. At five operations a wave did better.
_MOST_OPERATIONS = 3.0
_MOST_ROWS = 8
_MOST_STANDS = 100
_MOST_STEPS = 1_000_000
# Prices allow for whole stands to pass a period's row by this share of an operation. With too little the plan
# runs out of timber before the end, and with too much it gives up value. Each try multiplies or divides it.
_OVERSHOOT = 0.145
_CHANGE = 1.13
_MOST_TRIES = 4
# With less than this share of a round's work, the first overshoot that is enough will do.
_EASY = 0.5
# Passes that find the prices at first, and that follow a change in the overshoot.
_PASSES = (160, 60)
# The beam's width for none of a round's work, and for the whole.
_WIDTH = (50, 300)
# Later rounds disturb the overshoot and each price by about these shares.
_NOISE = (0.06, 0.02)
# A row that is short by less is left to the chains.
NEAR_ROW = 0.002


def suits_beam(programme: Programme) -> bool:
    """Whether a period has few operations and few rows, and stands have choices all the way."""
    rows = programme.rows
    if (
        programme.listed
        or programme.size > _MOST_STANDS
        or not 0 < steps_at_most(programme).sum() <= _MOST_STEPS
    ):
        return False
    free = programme.best(programme.prices(np.zeros(len(rows))), programme.order)
    has_few_rows = np.bincount(rows.period).max(initial=0) <= _MOST_ROWS
    return bool(has_few_rows and np.count_nonzero(free.path) < _MOST_OPERATIONS * programme.periods)


def _overshoots(network: Network, needed: Floats, period: Ints) -> Floats:
    """By row, in usual overshoots. A row over several periods is passed by more, and a small one by less."""
    first = period.copy()
    np.minimum.at(first, network.row, np.repeat(network.period, np.diff(network.entries)).astype(first.dtype))
    return np.minimum(np.abs(needed), 1) * (period - first + 1) ** (2 / 3)


def beam_paths(
    network: Network, needed: Floats, prices: Floats, period: Ints, share: float, seed: int
) -> Iterator[Ints]:
    """Paths (stands, periods) that add about what is `needed` to each row, with a `share` of the usual work.

    `prices` are those of divided stands, and `period` is each row's last. Each try allows for less overshoot
    than the one before if that kept the rows, and for more if it did not.
    """
    most = most_counted(network, needed)
    capped = network._replace(amount=np.minimum(network.amount, most[network.row]))
    random = np.random.default_rng(seed)
    noise = np.array(_NOISE) * (seed > 0)
    overshoot = (
        _OVERSHOOT * np.exp(noise[0] * random.standard_normal()) * _overshoots(network, needed, period)
    )
    width = round(np.interp(share, (0, 1), _WIDTH))
    outcomes = set()
    for number in range(_MOST_TRIES):
        prices = capped_prices(network, most, needed + overshoot, prices, _PASSES[number > 0])
        disturbed = prices * np.exp(noise[1] * random.standard_normal(len(prices)))
        steps, slack = best_steps(capped, needed, disturbed, period, width)
        yield np.where(steps < 0, 0, network.code[steps])
        is_kept = slack.min(initial=0) > -NEAR_ROW
        outcomes.add(is_kept)
        if len(outcomes) > 1 or (is_kept and (number or share < _EASY)):
            return
        overshoot *= 1 / _CHANGE if is_kept else _CHANGE
