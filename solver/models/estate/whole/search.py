"""From a plan that divides a few stands to one of whole stands."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from solver.common.arrays import Floats, Ints
from solver.models.estate.core.parts import Parts
from solver.models.estate.divided.master import Master, Solution
from solver.models.estate.rows.requirements import KEPT_STOCK, ROUNDING
from solver.models.estate.whole.annealing import Candidates, Targets, anneal


@dataclass(frozen=True)
class Effort:
    """Candidate paths are best responses to `draws` sets of prices, each period's disturbed by up to `noise`.

    A stand keeps the `paths` that lose least. The next effort is made only while the gap is over `enough`.
    While a limit is still broken, the search aims past every limit by a `margin` of a typical operation:
    aimed at the limits themselves, it hovers about them, and seldom clears them all at once.
    """

    draws: int
    noise: float
    paths: int
    sweeps: int
    enough: float
    margin: float


# These and the figures below were found by trial, on made forests of 300 and 2,000 stands.
_EFFORTS = (
    Effort(30, 0.08, 15, 150, 5e-4, 0.0),
    Effort(120, 0.3, 50, 500, 4e-3, 0.1),
    Effort(300, 0.5, 100, 1500, np.inf, 0.25),
)
# Only while a limit is still broken.
_LAST_EFFORTS = (Effort(400, 1.5, 200, 3000, np.inf, 0.1), Effort(400, 1.5, 200, 3000, np.inf, 0.6))
# Stands whose paths may change, beside those that were divided. The rest of a large forest stays as it is.
_FREE_STANDS = 400
# Draws stop at this share of an effort's paths. Over a long horizon nearly every draw gives a new path, and
# the noisier ones would only be left out again.
_ENOUGH_PATHS = 0.8
# Shortfalls of an objective, as shares of a row's size: one that ends the search, and one that prolongs it.
_NEAR_AIM = 0.015
_FAR_FROM_AIM = 0.15
# The rows that an attempt leaves shortest get paths of their own.
_MOST_WANTING = 5
# For those, a row's price rises by these shares of a typical one.
_RAISES = (0.1, 0.4, 1.5, 6.0)
# The first draw's disturbance, as a share of a price.
_LEAST_NOISE = 0.003
# From the first sweep to the last, with a typical stand's value and a typical operation's size as units.
_STIFFNESS = (0.01, 100.0)
_TEMPERATURE = (4e-4, 2e-4)
# The share of a row's penalty that each sweep adds to its multiplier.
_PULL = 0.1


@dataclass(frozen=True, eq=False)
class WholePlan:
    """`lacking` is zero if it keeps every hard row. `merit` counts the objectives at their shadow prices.

    nearest: whatever its value, the plan that kept the hard rows and fell least `short` of the objectives.
    """

    parts: Parts
    lacking: float
    merit: float
    nearest: Parts | None = None
    short: float = np.inf


def whole_stands(
    master: Master, divided: Parts, solution: Solution, levels: Floats, thorough: bool, hard: bool = False
) -> WholePlan:
    """A plan of whole stands near `divided`, which is `solution` stand by stand.

    It aims at the objectives' `levels`, and may fall a little short of them unless they are `hard`.
    """
    if len(divided.stand) == master.programme.size:
        return WholePlan(divided, 0.0, solution.value)
    attempts: list[WholePlan] = []
    wanting = np.zeros(0, np.intp)
    for seed, effort in enumerate((*_EFFORTS, *_LAST_EFFORTS)):
        broken = attempts and all(one.lacking for one in attempts)
        aimed = effort if broken else replace(effort, margin=0.0)
        attempts.append(_attempt(master, divided, solution, levels, aimed, hard, seed, wanting))
        best = min(attempts, key=lambda one: (one.lacking, -one.merit))
        nearest = min(attempts, key=lambda one: one.short)
        near = solution.bound - best.merit <= effort.enough * master.value_size
        near = near and nearest.short <= _NEAR_AIM
        if not best.lacking and (near or (seed and not thorough and nearest.short <= _FAR_FROM_AIM)):
            break
        if seed == len(_EFFORTS) - 1 and not best.lacking:
            break
        wanting = np.union1d(wanting, _short_rows(master, attempts[-1].parts, levels))
    return replace(best, nearest=nearest.nearest, short=nearest.short)


def _short_rows(master: Master, parts: Parts, levels: Floats) -> Ints:
    rows = master.programme.rows
    short = (levels[rows.requirement] - master.programme.totals(parts)[2] - rows.offset) / master.row_size
    worst = np.argsort(-short, kind="stable")[:_MOST_WANTING]
    return worst[short[worst] > _NEAR_AIM]


def _candidates(
    master: Master, divided: Parts, solution: Solution, stands: Ints, effort: Effort, seed: int, wanting: Ints
) -> tuple[Parts, Floats, Floats]:
    """Paths for `stands`, their values, and what they add to each row. Those of `divided` have a share."""
    programme = master.programme
    random = np.random.default_rng(seed)
    prices = programme.prices(solution.shadow_prices)
    noises = np.r_[0, np.geomspace(_LEAST_NOISE, effort.noise, effort.draws)]
    factors = np.exp(noises[:, None, None] * random.standard_normal((len(noises), programme.periods, 1)))
    drawn = divided.rows(slice(0))
    for batch in np.array_split(factors, -(-effort.draws // effort.paths)):
        drawn = Parts.joined([drawn, *(programme.best(prices * factor, stands) for factor in batch)]).merged()
        if len(drawn.stand) >= _ENOUGH_PATHS * effort.paths * len(stands):
            break
    typical = master.value_size / master.row_size / programme.periods
    # A whole requirement is raised too: a stand too large for any period may have to stay standing.
    requirement = programme.rows.requirement
    picks = [*np.eye(len(typical))[wanting], *(requirement == one for one in np.unique(requirement[wanting]))]
    raised = (
        programme.best(programme.prices(solution.shadow_prices + rise * typical * pick), stands)
        for pick in picks
        for rise in _RAISES
    )
    # A share, however small, keeps a path among the candidates.
    pool = Parts.joined(
        [
            divided,
            *(replace(one, share=1e-15 * one.share) for one in raised),
            replace(drawn, share=0 * drawn.share),
        ]
    ).merged()
    values, sums = programme.each(pool)
    priced = np.where(pool.share > 0, np.inf, values + sums @ solution.shadow_prices)
    rank = np.arange(len(values)) - np.searchsorted(pool.stand, pool.stand)
    kept = np.sort(np.lexsort((-priced, pool.stand))[rank < effort.paths + len(picks) * len(_RAISES)])
    return pool.rows(kept), values[kept], sums[kept]


def usual_amounts(sums: Floats | sparse.csr_array, requirement: Ints) -> Floats:
    """For each row, a column of `sums`: what one operation typically adds to the rows of its requirement."""
    squares, counts = (np.bincount(requirement, one.sum(axis=0)) for one in (sums**2, sums != 0))
    return np.sqrt(np.where(counts > 0, squares, 1) / np.maximum(counts, 1))[requirement]


def targets_of(
    master: Master,
    solution: Solution,
    levels: Floats,
    unit: Floats,
    hard: bool,
    margin: float,
    fixed: Floats | float,
) -> Targets:
    """For the rows that ask for something, each in its `unit`, beyond what is `fixed` of them."""
    rows = master.programme.rows
    money = master.value_size / master.programme.size
    asked = np.isfinite(levels)[rows.requirement]
    shadow_price = solution.shadow_prices[asked] * unit / money
    requirement = rows.requirement[asked]
    objective = np.where((requirement < KEPT_STOCK) & (not hard), requirement, -1)
    margins = margin * (objective < 0)
    return Targets(
        needed=(levels[rows.requirement] - rows.offset - fixed)[asked] / unit + margins,
        shadow_price=shadow_price,
        objective=objective,
        worth=np.bincount(objective + 1, shadow_price, KEPT_STOCK + 1)[1:].astype(float),
        tolerance=0.1 * ROUNDING * master.row_size[asked] / unit + margins,
    )


def _attempt(
    master: Master,
    divided: Parts,
    solution: Solution,
    levels: Floats,
    effort: Effort,
    hard: bool,
    seed: int,
    wanting: Ints,
) -> WholePlan:
    programme = master.programme
    rows = programme.rows
    size = programme.size
    free = np.bincount(divided.stand) > 1
    free[programme.order[np.linspace(0, size - 1, _FREE_STANDS).round().astype(np.intp)]] = True
    fixed = divided.rows(~free[divided.stand])
    stands = programme.order[free[programme.order]]
    pool, values, sums = _candidates(
        master, divided.rows(free[divided.stand]), solution, stands, effort, seed, wanting
    )
    _, fixed_value, fixed_sums = programme.totals(fixed)

    asked = np.isfinite(levels)[rows.requirement]
    money = master.value_size / size
    matrix = sparse.csr_array(sums)[:, asked]
    unit = usual_amounts(matrix, rows.requirement[asked])
    # Stands are taken in the order of what they are, so that the inventory's own order makes no difference.
    place = np.argsort(programme.order)[pool.stand]
    order = np.lexsort((-values, -pool.share, place))
    pool = pool.rows(order)
    matrix = matrix[order]
    first = np.r_[np.flatnonzero(np.r_[True, np.diff(pool.stand) != 0]), len(order)]
    candidates = Candidates(
        first,
        values[order] / money,
        matrix.indptr.astype(np.uint64),
        matrix.indices.astype(np.uint16),
        matrix.data / unit[matrix.indices],
    )
    targets = targets_of(master, solution, levels, unit, hard, effort.margin, fixed_sums)
    schedules = (np.geomspace(*ends, effort.sweeps) for ends in (_STIFFNESS, _TEMPERATURE))
    chosen, lacking, merit, nearest, short = anneal(
        candidates, targets, first[:-1].copy(), *schedules, _PULL, seed
    )

    def plan(chosen: Ints) -> Parts:
        return Parts.joined([fixed, replace(pool.rows(chosen), share=np.ones(len(chosen)))])

    whole = WholePlan(plan(chosen), lacking, merit * money + fixed_value)
    # The annealing counts in operations, each row by its own.
    share = short * (unit / master.row_size[asked])[targets.objective >= 0].max(initial=0)
    return replace(whole, nearest=plan(nearest), short=share) if short < 1e30 else whole
