"""A first plan of whole stands: paths are drawn about the shadow prices, and annealing chooses among them."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from solver.common.arrays import Flags, Floats, Ints
from solver.models.estate.core.parts import Parts
from solver.models.estate.divided.dividing import can_break
from solver.models.estate.rows.sums import Rows
from solver.models.estate.whole.aims import Levels, WholePlan, usual_amounts
from solver.models.estate.whole.annealing import Candidates, Targets, anneal


@dataclass(frozen=True)
class Effort:
    """Candidate paths are best responses to `draws` sets of prices, each period's disturbed by up to `noise`.

    A stand keeps the `paths` that lose least. While a limit is still broken, the search aims past every limit
    by a `margin` of a typical operation: aimed at the limits themselves, it hovers about them, and seldom
    clears them all at once.
    """

    draws: int
    noise: float
    paths: int
    sweeps: int
    margin: float


# These and the figures below were found by trial, on made forests of 300 and 2,000 stands.
EFFORTS = (
    Effort(30, 0.08, 15, 150, 0.0),
    Effort(120, 0.3, 50, 500, 0.1),
    Effort(300, 0.5, 100, 1500, 0.25),
    Effort(400, 1.5, 200, 3000, 0.1),
    Effort(400, 1.5, 200, 3000, 0.6),
)
# Draws stop at this share of an effort's paths. Over a long horizon nearly every draw gives a new path, and
# the noisier ones would only be left out again.
_ENOUGH_PATHS = 0.8
# The price of a row that is wanting rises by these shares of a typical one.
_RAISES = (0.1, 0.4, 1.5, 6.0)
# The first draw's disturbance, as a share of a price.
_LEAST_NOISE = 0.003
# From the first sweep to the last, with a typical stand's value and a typical operation's size as units.
_STIFFNESS = (0.01, 100.0)
_TEMPERATURE = (4e-4, 2e-4)
# The share of a row's penalty that each sweep adds to its multiplier.
_PULL = 0.1
# The least `margin` for the rows of a repeated limit.
_MARGIN_OF_REPEATED = 0.15


def _in_zones_of(rows: Rows, marked: Flags) -> Flags:
    """The rows that count any zone which a `marked` row counts."""
    return rows.counted[rows.counted[:, marked].sum(axis=1) > 0].sum(axis=0) > 0


def _candidates(
    aim: Levels, divided: Parts, stands: Ints, effort: Effort, seed: int, wanting: Ints
) -> tuple[Parts, Floats, sparse.csr_array]:
    """Paths for `stands`, their values, and what they add to each row. Those of `divided` have a share."""
    programme = aim.programme
    random = np.random.default_rng(seed)
    prices = programme.prices(aim.shadow_prices)
    noises = np.r_[0, np.geomspace(_LEAST_NOISE, effort.noise, effort.draws)]
    factors = np.exp(noises[:, None, None] * random.standard_normal((len(noises), programme.periods, 1)))
    drawn = divided.rows(slice(0))
    for batch in np.array_split(factors, -(-effort.draws // effort.paths)):
        drawn = Parts.joined([drawn, *(programme.best(prices * factor, stands) for factor in batch)]).merged()
        if len(drawn.stand) >= _ENOUGH_PATHS * effort.paths * len(stands):
            break
    rows = programme.rows
    # Each part of a repeated limit has only its share of the value.
    parts = np.array([len(one.parts) for one in rows.requirements])[rows.requirement]
    typical = aim.value_size / aim.row_size / programme.periods / parts
    # A whole requirement is raised too: a stand too large for any period may have to stay standing.
    requirement = programme.rows.requirement
    picks = [
        *(np.arange(len(typical)) == row for row in wanting),
        *(requirement == one for one in np.unique(requirement[wanting])),
    ]
    if (is_priced := rows.is_repeated[requirement] & (aim.shadow_prices > 0)).any():
        # Whole stands overshoot, so more of them must be able to serve each farm than the divided plan uses.
        picks += [is_priced, rows.is_repeated[requirement] & _in_zones_of(rows, is_priced)]
    raised = (
        programme.best(programme.prices(aim.shadow_prices + rise * typical * pick), stands)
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
    values, sums = programme.each_sparse(pool)
    priced = np.where(pool.share > 0, np.inf, values + sums @ aim.shadow_prices)
    rank = np.arange(len(values)) - np.searchsorted(pool.stand, pool.stand)
    kept = np.sort(np.lexsort((-priced, pool.stand))[rank < effort.paths + len(picks) * len(_RAISES)])
    return pool.rows(kept), values[kept], sums[kept]


def drawn_plan(
    aim: Levels, divided: Parts, free: Ints, effort: Effort, seed: int, wanting: Ints
) -> WholePlan:
    """Near `divided`, changing only the stands that it divides and those that are `free`.

    The rows that are `wanting` get paths of their own.
    """
    programme = aim.programme
    is_free = np.bincount(divided.stand) > 1
    rows = programme.rows
    is_repeated = rows.is_repeated[rows.requirement]
    if is_repeated.any():
        # Only a farm's own stands can make up for those that are made whole.
        is_free |= (rows.counted[:, is_repeated & (aim.shadow_prices > 0)].sum(axis=1) > 0)[programme.zone]
    is_free[free] = True
    fixed = divided.rows(~is_free[divided.stand])
    stands = programme.order[is_free[programme.order]]
    pool, values, sums = _candidates(aim, divided.rows(is_free[divided.stand]), stands, effort, seed, wanting)
    matrix = sums[:, aim.asked]
    unit = usual_amounts(matrix, programme.rows.requirement[aim.asked])
    # Stands are taken in the order of what they are, so that the inventory's own order makes no difference.
    place = np.argsort(programme.order)[pool.stand]
    order = np.lexsort((-values, -pool.share, place))
    pool = pool.rows(order)
    matrix = matrix[order]
    first = np.r_[np.flatnonzero(np.r_[True, np.diff(pool.stand) != 0]), len(order)]
    fixed_sums = programme.totals(fixed)[2]
    targets = aim.targets(unit, effort.margin, fixed_sums)
    if is_repeated.any():
        # Hundreds of rows are seldom all cleared at once without a margin, and most cannot be broken.
        wider = aim.targets(unit, max(effort.margin, _MARGIN_OF_REPEATED), fixed_sums)
        own = is_repeated[aim.asked]
        used = ~own | can_break(pool.stand, 0 * pool.share, matrix, aim.slack(fixed_sums)[aim.asked])
        targets = Targets(
            needed=np.where(own, wider.needed, targets.needed)[used],
            shadow_price=targets.shadow_price[used],
            objective=targets.objective[used],
            worth=targets.worth,
            tolerance=np.where(own, wider.tolerance, targets.tolerance)[used],
        )
        matrix = matrix[:, used]
        unit = unit[used]
    candidates = Candidates(
        first,
        values[order] / aim.money,
        matrix.indptr.astype(np.uint64),
        matrix.indices.astype(np.uint16),
        matrix.data / unit[matrix.indices],
    )
    schedules = (np.geomspace(*ends, effort.sweeps) for ends in (_STIFFNESS, _TEMPERATURE))
    choices = anneal(candidates, targets, first[:-1].copy(), *schedules, _PULL, seed)
    return aim.judged(
        *(Parts.joined([fixed, replace(pool.rows(one), share=np.ones(len(one)))]) for one in choices)
    )
