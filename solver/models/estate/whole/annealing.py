"""Choosing one candidate path for each stand, so that rows are met at least loss of value. Compiled.

Each stand in turn draws a candidate by its value less a penalty on the rows (an augmented Lagrangian). The
penalty stiffens from sweep to sweep, and its multipliers follow what the rows lack.
"""

from typing import NamedTuple

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.compiling import compiled, without_allocation

# A share of the sweeps.
_GIVE_WAY_FROM = 0.6
# In temperatures below the best. A candidate further down would be drawn once in 3,000 times.
_FARTHEST = 8
# A shortfall of an objective counts at so many times its shadow price, since whole stands make it dearer.
SHORTFALL_WORTH = 3.0


class Candidates(NamedTuple):
    """Stand s has the candidates from `first[s]` to `first[s + 1]`.

    Candidate c has a `value`, and adds `amount[e]` to `row[e]` for e from `entries[c]` to `entries[c + 1]`.
    `entries` and `row` are unsigned, which spares the compiled loops a test of each index.
    """

    first: Ints
    value: Floats
    entries: Ints
    row: Ints
    amount: Floats


class Targets(NamedTuple):
    """For each row: what the candidates must add up to, its shadow price, and its requirement's `objective`.

    objective: −1 for a hard row. Otherwise the row may fall short, and the lowest of that objective's rows
        counts at its entry of `worth`.
    tolerance: how far rounding may leave a hard row short.
    """

    needed: Floats
    shadow_price: Floats
    objective: Ints
    worth: Floats
    tolerance: Floats


@without_allocation
def _shift(candidates: Candidates, candidate: int, sign: float, slack: Floats) -> None:
    for entry in range(candidates.entries[candidate], candidates.entries[candidate + 1]):
        slack[candidates.row[entry]] += sign * candidates.amount[entry]


@without_allocation
def standing(targets: Targets, slack: Floats, value: float, lowest: Floats) -> tuple[float, float]:
    """What the hard rows lack in all, and the value with the objectives' lowest rows counted in."""
    lacking = 0.0
    for objective in range(len(lowest)):
        lowest[objective] = 1e30
    for row in range(len(slack)):
        objective = targets.objective[row]
        if objective >= 0 and slack[row] < lowest[objective]:
            lowest[objective] = slack[row]
        elif objective < 0 and slack[row] < -targets.tolerance[row]:
            lacking -= slack[row]
    for objective in range(len(lowest)):
        value += targets.worth[objective] * lowest[objective]
    return lacking, value


@without_allocation
def _drawn(candidates: Candidates, stand: int, want: Floats, stiff: float, heat: float, gains: Floats) -> int:
    """One of the stand's candidates, by its value and by how much it relieves what each row would `want`."""
    first = candidates.first[stand]
    count = candidates.first[stand + 1] - first
    top = -1e300
    for place in range(count):
        relief = 0.0
        for entry in range(candidates.entries[first + place], candidates.entries[first + place + 1]):
            wanted = want[candidates.row[entry]]
            relief += max(wanted, 0.0) ** 2 - max(wanted - candidates.amount[entry], 0.0) ** 2
        gains[place] = candidates.value[first + place] + 0.5 * stiff * relief
        top = max(top, gains[place])
    total = 0.0
    for place in range(count):
        if gains[place] > top - _FARTHEST * heat:
            total += np.exp((gains[place] - top) / heat)
        gains[place] = total
    mark = np.random.random() * total  # noqa: NPY002
    place = 0
    while place < count - 1 and gains[place] <= mark:
        place += 1
    return first + place


@compiled
def anneal(
    candidates: Candidates,
    targets: Targets,
    start: Ints,
    stiffness: Floats,
    temperature: Floats,
    pull: float,
    seed: int,
) -> tuple[Ints, Ints]:
    """The best choice met by its `standing`, and the nearest to the objectives that keeps the hard rows.

    There is a sweep for each entry of `stiffness`. `pull` is the share of a row's penalty that each sweep
    adds to its multiplier.
    """
    np.random.seed(seed)  # noqa: NPY002 (Numba's own stream, not NumPy's)
    chosen = start.copy()
    slack = -targets.needed
    multiplier = targets.shadow_price.copy()
    value = 0.0
    for candidate in chosen:
        _shift(candidates, candidate, 1.0, slack)
        value += candidates.value[candidate]
    lowest = np.empty(len(targets.worth))
    best = chosen.copy()
    least_lacking, best_merit = standing(targets, slack, value, lowest)
    nearest = chosen.copy()
    least_short = 1e30
    nearest_value = value
    gains = np.empty(len(candidates.value))
    want = np.empty(len(slack))
    given_up = np.zeros(len(slack))
    for sweep in range(len(stiffness)):
        # While a hard row is still broken late on, the objectives give way.
        if least_lacking > 0 and sweep > _GIVE_WAY_FROM * len(stiffness):
            for row in range(len(slack)):
                if targets.objective[row] >= 0:
                    given_up[row] += max(targets.needed[row], 0.0) / len(stiffness)
        stiff = stiffness[sweep]
        for row in range(len(slack)):
            want[row] = multiplier[row] / stiff - slack[row] - given_up[row]
        for stand in range(len(chosen)):
            before = chosen[stand]
            _shift(candidates, before, 1.0, want)
            after = chosen[stand] = _drawn(candidates, stand, want, stiff, temperature[sweep], gains)
            _shift(candidates, after, -1.0, want)
            if after == before:
                continue
            _shift(candidates, before, -1.0, slack)
            _shift(candidates, after, 1.0, slack)
            value += candidates.value[after] - candidates.value[before]
            lacking, merit = standing(targets, slack, value, lowest)
            if lacking < least_lacking or (lacking == least_lacking and merit > best_merit):
                best = chosen.copy()
                least_lacking = lacking
                best_merit = merit
            short = 0.0
            for low in lowest:
                short -= min(low, 0.0)
            if lacking == 0 and (short < least_short or (short == least_short and value > nearest_value)):
                nearest = chosen.copy()
                least_short = short
                nearest_value = value
        for row in range(len(slack)):
            multiplier[row] = max(multiplier[row] - pull * stiff * (slack[row] + given_up[row]), 0.0)
    return best, nearest
