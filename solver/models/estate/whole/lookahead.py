"""Plans of whole stands by beam search: when that suits, and how much overshoot its prices allow for.

Units are those of `improving`. The figures were found by trial, on made forests of 12 to 160 stands.
"""

from collections.abc import Iterator
from enum import Enum, auto

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.models.estate.divided.programme import Programme
from solver.models.estate.whole.beam import best_steps
from solver.models.estate.whole.capped import capped_prices, most_counted
from solver.models.estate.whole.course import BeamRows, Course, with_early_parts
from solver.models.estate.whole.network import Network, steps_at_most

# The operations in a period up to which it leads, and up to which it gets a trial.
_OPERATIONS = (2.0, 20.0)
# The most rows of a period, and the most stands and steps.
_MOST_ROWS = 8
_MOST_STANDS = 200
_MOST_STEPS = 2_000_000
# Prices allow for whole stands to pass a period's row by this share of an operation. With too little the plan
# runs out of timber before the end, and with too much it gives up value. Each try multiplies or divides it.
_OVERSHOOT = 0.145
_CHANGE = 1.13
_MOST_TRIES = 4
# With less than this share of a round's work, the first overshoot that is enough will do.
_EASY = 0.5
# Passes that find the prices at first, and that follow a change in the overshoot.
_PASSES = (160, 60)
# The beam's width for none of a round's work, and for the whole. More stands than the last figure get less.
_WIDTH = (50, 250)
_USUAL_STANDS = 40
# Later rounds disturb the overshoot and each price by about these shares.
_NOISE = (0.06, 0.02)
# A row that is short by less is left to the chains.
NEAR_ROW = 0.002


class BeamUse(Enum):
    NEVER = auto()
    # It leads from then on if it does much better than chains, as it may under a tight ceiling.
    ON_TRIAL = auto()
    LEADING = auto()


def beam_use(programme: Programme) -> BeamUse:
    """It needs a small forest, few rows in a period, and stands that have choices all the way."""
    rows = programme.rows
    is_small = programme.size <= _MOST_STANDS and np.bincount(rows.period).max(initial=0) <= _MOST_ROWS
    if programme.listed or not is_small or not 0 < steps_at_most(programme).sum() <= _MOST_STEPS:
        return BeamUse.NEVER
    free = programme.best(programme.prices(np.zeros(len(rows))), programme.order)
    operations = np.count_nonzero(free.path) / programme.periods
    if operations < _OPERATIONS[0]:
        return BeamUse.LEADING
    return BeamUse.ON_TRIAL if operations < _OPERATIONS[1] else BeamUse.NEVER


def _spans(network: Network, period: Ints) -> tuple[Ints, Ints]:
    """The first and the last period in which a step adds to each row, or else its own `period`."""
    of_entry = np.repeat(network.period, np.diff(network.entries)).astype(period.dtype)
    first = period.copy()
    last = period.copy()
    np.minimum.at(first, network.row, of_entry)
    np.maximum.at(last, network.row, of_entry)
    return first, last


def beam_paths(
    network: Network,
    needed: Floats,
    course: Course | None,
    prices: Floats,
    period: Ints,
    share: float,
    seed: int,
) -> Iterator[Ints]:
    """Paths (stands, periods) that add about what is `needed` to each row, with a `share` of the usual work.

    `prices` are those of divided stands, and `period` is each row's own. Each try allows for less overshoot
    than the one before if that kept the rows, and for more if it did not.
    """
    first, last = _spans(network, period)
    most = most_counted(network, needed)
    rows = BeamRows(network._replace(amount=np.minimum(network.amount, most[network.row])), needed, last)
    rows = with_early_parts(rows, course, first, period) if course else rows
    random = np.random.default_rng(seed)
    noise = np.array(_NOISE) * (seed > 0)
    # A row over several periods is passed by more, and a small one by less.
    overshoot = _OVERSHOOT * np.minimum(np.abs(needed), 1) * (period - first + 1) ** (2 / 3)
    overshoot *= np.exp(noise[0] * random.standard_normal())
    width = round(np.interp(share * min(_USUAL_STANDS / len(network.last), 1), (0, 1), _WIDTH))
    outcomes = set()
    for number in range(_MOST_TRIES):
        before = prices
        prices = capped_prices(network, most, needed + overshoot, prices, _PASSES[number > 0])
        if number and np.array_equal(prices, before):
            return
        disturbed = prices * np.exp(noise[1] * random.standard_normal(len(prices)))
        disturbed = np.pad(disturbed, (0, len(rows.needed) - len(needed)))
        steps, slack = best_steps(rows.network, rows.needed, disturbed, rows.last, width)
        yield np.where(steps < 0, 0, network.code[steps])
        is_kept = slack[: len(needed)].min(initial=0) > -NEAR_ROW
        outcomes.add(is_kept)
        if len(outcomes) > 1 or (is_kept and (number or share < _EASY)):
            return
        overshoot *= 1 / _CHANGE if is_kept else _CHANGE
