"""Choosing one candidate path for each stand, so that rows are met at least loss of value. Compiled.

Each stand in turn draws a candidate by its value less a penalty on the rows (an augmented Lagrangian). The
penalty stiffens from sweep to sweep, and its multipliers follow what the rows lack.
"""

from typing import NamedTuple

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.compiling import compiled

# A share of the sweeps.
_GIVE_WAY_FROM = 0.6


class Candidates(NamedTuple):
    """Stand s has the candidates from `first[s]` to `first[s + 1]`.

    Candidate c has a `value`, and adds `amount[e]` to `row[e]` for e from `entries[c]` to `entries[c + 1]`.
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


@compiled
def _shift(candidates: Candidates, candidate: int, sign: float, slack: Floats) -> None:
    for entry in range(candidates.entries[candidate], candidates.entries[candidate + 1]):
        slack[candidates.row[entry]] += sign * candidates.amount[entry]


@compiled
def standing(targets: Targets, slack: Floats, value: float, lowest: Floats) -> tuple[float, float]:
    """What the hard rows lack in all, and the value with the objectives' lowest rows counted in."""
    lacking = 0.0
    lowest[:] = 1e30
    for row in range(len(slack)):
        objective = targets.objective[row]
        if objective >= 0:
            lowest[objective] = min(lowest[objective], slack[row])
        elif slack[row] < -targets.tolerance[row]:
            lacking -= slack[row]
    for objective in range(len(lowest)):
        value += targets.worth[objective] * lowest[objective]
    return lacking, value


@compiled
def anneal(
    candidates: Candidates,
    targets: Targets,
    start: Ints,
    stiffness: Floats,
    temperature: Floats,
    pull: float,
    seed: int,
) -> tuple[Ints, float, float, Ints, float]:
    """The best choice met and its `standing`, then the nearest to the objectives and how short that falls.

    There is a sweep for each entry of `stiffness`. `pull` is the share of a row's penalty that each sweep
    adds to its multiplier.
    """
    np.random.seed(seed)  # noqa: NPY002 (Numba's own stream, not NumPy's)
    chosen, slack, multiplier = start.copy(), -targets.needed, targets.shadow_price.copy()
    value, lowest = 0.0, np.empty(len(targets.worth))
    for candidate in chosen:
        _shift(candidates, candidate, 1.0, slack)
        value += candidates.value[candidate]
    best, (least_lacking, best_merit) = chosen.copy(), standing(targets, slack, value, lowest)
    nearest, least_short, nearest_value = chosen.copy(), 1e30, value
    gains, want = np.empty(np.diff(candidates.first).max()), np.empty(len(slack))
    given_up = np.zeros(len(slack))
    for sweep in range(len(stiffness)):
        # While a hard row is still broken late on, the objectives give way.
        if least_lacking > 0 and sweep > _GIVE_WAY_FROM * len(stiffness):
            for row in range(len(slack)):
                if targets.objective[row] >= 0:
                    given_up[row] += max(targets.needed[row], 0.0) / len(stiffness)
        stiff, heat = stiffness[sweep], temperature[sweep]
        for stand in range(len(chosen)):
            first, count, before = (
                candidates.first[stand],
                candidates.first[stand + 1] - candidates.first[stand],
                chosen[stand],
            )
            _shift(candidates, before, -1.0, slack)
            for row in range(len(slack)):
                want[row] = multiplier[row] / stiff - slack[row] - given_up[row]
            top = -1e300
            for place in range(count):
                relief = 0.0
                for entry in range(candidates.entries[first + place], candidates.entries[first + place + 1]):
                    wanted = want[candidates.row[entry]]
                    now, then = max(wanted, 0.0), max(wanted - candidates.amount[entry], 0.0)
                    relief += now * now - then * then
                gains[place] = candidates.value[first + place] + 0.5 * stiff * relief
                top = max(top, gains[place])
            total, drawn = 0.0, 0
            for place in range(count):
                if gains[place] > top - 8 * heat:
                    chance = np.exp((gains[place] - top) / heat)
                    total += chance
                    if total == chance or np.random.random() * total < chance:  # noqa: NPY002
                        drawn = place
            chosen[stand] = first + drawn
            _shift(candidates, first + drawn, 1.0, slack)
            if first + drawn != before:
                value += candidates.value[first + drawn] - candidates.value[before]
                lacking, merit = standing(targets, slack, value, lowest)
                if lacking < least_lacking or (lacking == least_lacking and merit > best_merit):
                    best[:], least_lacking, best_merit = chosen, lacking, merit
                short = 0.0
                for low in lowest:
                    short -= min(low, 0.0)
                if lacking == 0 and (short < least_short or (short == least_short and value > nearest_value)):
                    nearest[:], least_short, nearest_value = chosen, short, value
        for row in range(len(slack)):
            multiplier[row] = max(multiplier[row] - pull * stiff * (slack[row] + given_up[row]), 0.0)
    return best, least_lacking, best_merit, nearest, least_short
