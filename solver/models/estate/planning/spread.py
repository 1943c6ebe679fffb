"""Which levels of the objectives to plan for, so that the frontier is evenly covered.

A few quick solves give the shape of the frontier, through their bounds. Plans are then aimed along it.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from solver.common.arrays import Floats
from solver.common.progress import Progress
from solver.models.estate.divided.master import VALUE, Master
from solver.models.estate.planning.planner import WELL_SHORT, CandidatePlan, Planner
from solver.models.estate.planning.sifting import sifted
from solver.models.estate.rows.requirements import OWN_AIMS, SUPPLY, short_of
from solver.models.estate.whole.search import FAIR_GAP, MANY_STANDS
from solver.plans.pareto import dominated, evenly_along, extent, farthest

# Shares of an objective's range at which a curve's shape is probed. It bends most near the top.
_PROBES = (0.65, 0.9)
# Those at which the first plans aim. A spatial search is slow, and makes only one.
_FIRST_SHARES = (0.8, 0.5, 0.95)
# Those at which it is read from the bounds.
_SAMPLES = 1 - np.linspace(1, 0, 200) ** 2
# Those of the stock, and at each of them those of the supply, at which a surface is probed.
_STOCK_PROBES = np.array([0, 0.15, 0.35, 0.65, 0.85, 0.95, 1])
_SUPPLY_PROBES = (0, 0.5, 0.85, 1)
# Plans nearer than this share of the frontier's extent are the same plan.
_SAME = 1e-4
# A share of the value.
_POOR_GAP = 0.1
# A share of an aim that was missed.
_NEAR_ENOUGH = 0.94
# Each halves the range in which the top of whole stands lies.
_MOST_LOWER_AIMS = 3
# A beam that is aimed too high starves a period, so it climbs by this factor before its last try.
_BEAM_STEP = 1.035
# Rounds of aiming at the holes that are left.
_MOST_REFILLS = 3
# In even steps along the frontier. A hole of nearly two has room for a plan.
_WIDEST_HOLE = 1.8
# A frontier of whole stands has so many plans, and so many more for each time that the first plan's gap goes
# into its fall in value. That holds once the gap passes the last share of the value.
_FEWEST_PLANS = 5
_PLANS_A_GAP = 10
_SOME_DOUBT = 1e-3
# Further searches from unlucky plans: the most in all, the most from one plan, and the rounds of each. Pairs
# are for few stands and for many. A beam's round is as good as two.
_MOST_UNLUCKY = (5, 14)
_TRIES_OF_UNLUCKY = 3
_ROUNDS_OF_UNLUCKY = (2, 1)
# Shares of the value. Among many stands, a gap beyond the second has another cause than luck.
_UNLUCKY_FROM = 0.0043
_UNLUCKY_UP_TO = 0.013
# Thorough searches before a frontier is taken to be a single plan.
_AIMS_BEFORE_AGREEING = 8


def _at(levels: Floats, goals: Sequence[int], floors: Sequence[float] | Floats) -> Floats:
    levels = levels.copy()
    levels[list(goals)] = floors
    return levels


def scores_in(plans: Sequence[CandidatePlan], goals: Sequence[int]) -> Floats:
    return np.array([[plan.value, *plan.lowest[list(goals)]] for plan in plans])


def undominated(plans: Sequence[CandidatePlan], goals: Sequence[int]) -> list[CandidatePlan]:
    """Those that no other beats, without repeats, most valuable first."""
    plans = sorted(plans, key=lambda plan: tuple(-scores_in([plan], goals)[0]))
    scores = scores_in(plans, goals)
    ahead = (scores[:, None] - scores) / extent(scores)
    beaten = dominated(scores, 1e-9 * extent(scores))
    kept: list[int] = []
    for place in np.flatnonzero(~beaten).tolist():
        if not (np.abs(ahead[place, kept]).max(axis=1, initial=0) < _SAME).any():
            kept.append(place)
    return [plans[place] for place in kept]


def first_plans(planner: Planner, best: CandidatePlan, goals: Sequence[int]) -> list[CandidatePlan]:
    """`best` and a few hasty plans along each goal, or none if the whole frontier will soon be there."""
    if planner.split_stands:
        return []
    levels = planner.master.programme.rows.levels
    plans = [best]
    for goal in goals:
        top = planner.greatest(goal, levels)
        low = best.lowest[goal]
        high = planner.within_reach(goal, top.reached) if top else low
        for share in _FIRST_SHARES[: 1 if planner.is_spatial else None] if high > low else ():
            plans += planner.hasty(_at(levels, [goal], [low + share * (high - low)]))
    return plans


def trace(
    planner: Planner, best: CandidatePlan, goals: Sequence[int], count: int, progress: Progress
) -> list[CandidatePlan]:
    """About `count` plans, from `best`, the most valuable, to the top of each objective in `goals`."""
    if len(goals) == 1:
        return _curve(planner, best, goals[0], count, progress)
    return _surface(planner, best, list(goals), count, progress)


def _top_end(
    planner: Planner, best: CandidatePlan, goal: int, aim: float
) -> tuple[list[CandidatePlan], float]:
    """`best` and the plans that reach furthest toward `aim`, with the level at which the frontier ends.

    A few large stands can put the aim out of reach, and a plan that was aimed too high is a poor one.
    """
    levels = planner.master.programme.rows.levels
    plans = [best]
    tried = set()
    too_high = aim
    aim = planner.within_reach(goal, aim)
    for aims_left in reversed(range(_MOST_LOWER_AIMS + 1)):
        plans += planner.plans(_at(levels, [goal], [aim]), thorough=True)
        tried.add(aim)
        reached = max(plan.lowest[goal] for plan in plans)
        is_reached = reached >= short_of(aim, WELL_SHORT)
        too_high = too_high if is_reached else aim
        if reached >= short_of(too_high, _NEAR_ENOUGH):
            break
        aim = too_high if is_reached and too_high not in tried else (reached + too_high) / 2
        climbs = planner.uses_beam and is_reached and goal == SUPPLY and aims_left > 1
        if climbs and reached * _BEAM_STEP < _NEAR_ENOUGH * aim:
            aim = reached * _BEAM_STEP
    return plans, reached


def _gaps(master: Master, plans: Sequence[CandidatePlan], goal: int) -> Floats:
    """To their bounds, as shares of the value."""
    levels = master.programme.rows.levels
    bounds = (min(one.bound, master.value_bound(_at(levels, [goal], [one.lowest[goal]]))) for one in plans)
    return (np.fromiter(bounds, float) - [plan.value for plan in plans]) / master.value_size


def _shown(planner: Planner, plans: Sequence[CandidatePlan], goal: int, count: int) -> list[CandidatePlan]:
    """Up to `count` of the `plans`, evenly along the frontier."""
    plans = undominated(plans, [goal])
    scores = scores_in(plans, [goal])
    if not planner.uses_chains:
        return [plans[place] for place in evenly_along(scores / extent(scores), count)]
    return [plans[place] for place in sifted(scores, _gaps(planner.master, plans, goal), count)]


def _with_narrower_gaps(
    planner: Planner, plans: list[CandidatePlan], goal: int, count: int, refills: int
) -> list[CandidatePlan]:
    """Those to show, after further searches from the plans that were least lucky.

    The `refills` have had the same effect, and count against those searches.
    """
    master = planner.master
    shown = _shown(planner, plans, goal, count)
    tries: Counter[CandidatePlan] = Counter()
    is_many = master.programme.size >= MANY_STANDS
    for _ in range((_MOST_UNLUCKY[is_many] - refills) * planner.gains_by_chains):
        gaps = _gaps(master, shown, goal)
        # Many stands can reach a fair gap anywhere. With few it widens toward the top, whatever the search.
        bad_luck = gaps if is_many else np.diff(gaps, prepend=gaps[0])
        bad_luck = bad_luck * (gaps < _UNLUCKY_UP_TO) if is_many else bad_luck
        bad_luck *= [tries[plan] < _TRIES_OF_UNLUCKY for plan in shown]
        if bad_luck.max() <= _UNLUCKY_FROM:
            break
        unlucky = shown[int(bad_luck.argmax())]
        tries[unlucky] += 1
        levels = _at(master.programme.rows.levels, [goal], [unlucky.lowest[goal]])
        planner.further(unlucky, levels, _ROUNDS_OF_UNLUCKY[is_many or planner.uses_beam], FAIR_GAP)
        plans = _without_poor(planner, [*plans, *planner.met()], goal)
        shown = _shown(planner, plans, goal, count)
    return shown


def _without_poor(planner: Planner, plans: Sequence[CandidatePlan], goal: int) -> list[CandidatePlan]:
    """Leaves out plans much further below their bounds than the rest: one would stretch the whole plot."""
    gaps = _gaps(planner.master, plans, goal)
    most = max(_POOR_GAP, 4 * float(np.median(gaps)), gaps[0])
    return [plan for plan, gap in zip(plans, gaps, strict=True) if gap <= most]


def _floor_along(master: Master, goal: int, low: float, high: float, share: float) -> float:
    """The level of `goal` at `share` of the frontier's length from `low` to `high`, by the bounds so far."""
    floors = low + _SAMPLES * (high - low)
    levels = np.tile(master.programme.rows.levels, (len(floors), 1))
    levels[:, goal] = floors
    points = np.column_stack([master.predicted(levels)[0], floors])
    along = np.append(0, np.cumsum(np.linalg.norm(np.diff(points / extent(points), axis=0), axis=1)))
    return float(np.interp(share * along[-1], along, floors))


def _curve(
    planner: Planner, best: CandidatePlan, goal: int, count: int, progress: Progress
) -> list[CandidatePlan]:
    master = planner.master
    levels = master.programme.rows.levels
    goals = [goal]
    low = best.lowest[goal]
    summit = planner.summit(goal)
    high = summit.lowest[goal] if summit else planner.top(goal, levels)
    if high is None or high <= low + 1e-6 * abs(low):
        return [best]
    plans, high = ([best, summit], high) if summit else _top_end(planner, best, goal, high)
    progress(0.1)
    # Where the supply costs less than the search leaves in doubt, more plans would only differ by chance.
    ceiling, lowest = (master.value_bound(_at(levels, goals, [floor])) for floor in (low, high))
    is_in_doubt = planner.uses_chains and ceiling > best.value + _SOME_DOUBT * master.value_size
    if is_in_doubt:
        count = min(count, _FEWEST_PLANS + round(_PLANS_A_GAP * (ceiling - lowest) / (ceiling - best.value)))
    # The shape is wanted only beside the whole fall in value.
    for share in _PROBES if count > 2 and high > low else ():
        master.solve(VALUE, _at(levels, goals, [low + share * (high - low)]), beside=plans[-1].value)
    # Each solve sharpens the shape just below its own floor, so the next aim is taken only then.
    for done in range(1, count - 1) if high > low else ():
        floor = _floor_along(master, goal, low, high, 1 - done / (count - 1))
        plans += planner.plans(_at(levels, goals, [floor]))
        progress(0.2 + 0.7 * done / (count - 2))

    may_differ = high > low and not planner.is_exact and not (is_in_doubt and lowest > best.value)
    if may_differ and len(undominated(plans, goals)) == 1:
        # One lucky plan can beat a few others, which does not show that the aims agree.
        for floor in np.linspace(high, low, _AIMS_BEFORE_AGREEING, endpoint=False):
            plans += planner.plans(_at(levels, goals, [floor]), thorough=True)
    plans = _without_poor(planner, [*plans, *undominated([best, *planner.met()], goals)], goal)

    # Whole stands land beside their aims, and some are beaten. Their places go to the widest holes.
    tried: set[tuple[CandidatePlan, CandidatePlan]] = set()
    for _ in range(_MOST_REFILLS):
        plans = undominated(plans, goals)
        scores = scores_in(plans, goals)
        widths = np.linalg.norm(np.diff(scores / extent(scores), axis=0), axis=1)
        wanted = max(count - len(plans), int((widths > _WIDEST_HOLE * widths.sum() / (count - 1)).sum()))
        holes = [(plans[k], plans[k + 1]) for k in np.argsort(-widths, kind="stable")]
        for hole in [hole for hole in holes if hole not in tried][:wanted]:
            tried.add(hole)
            one, other = (plan.lowest[goal] for plan in hole)
            # An exact search returns the next plan beyond its floor, however far that is.
            for share in (0.5, 1e-4) if planner.is_exact else (0.5,):
                plans += planner.plans(_at(levels, goals, [one + share * (other - one)]))
    shown = _with_narrower_gaps(planner, [*plans, *planner.met()], goal, count, len(tried))
    if summit and shown[-1].lowest[goal] < high - 1e-9 * abs(high):
        # It was taken for a repeat of the plan beside it.
        return [*shown[: max(len(shown) - 1, 1)], summit]
    return shown


def _top_or(planner: Planner, goal: int, levels: Floats, otherwise: float) -> float:
    top = planner.top(goal, levels)
    return otherwise if top is None else top


def _surface(
    planner: Planner, best: CandidatePlan, goals: list[int], count: int, progress: Progress
) -> list[CandidatePlan]:
    """As `trace`, for two `goals`. The names take them for a supply, then a stock of timber or of carbon."""
    master = planner.master
    levels = master.programme.rows.levels
    supply, standing = goals
    most_supply, most_stock = (_top_or(planner, goal, levels, best.lowest[goal]) for goal in goals)
    # The greatest supply may leave less standing than the most valuable plan does.
    supplying = master.solve(VALUE, _at(levels, [supply], [most_supply]))
    least_stock = min(best.lowest[standing], supplying.lowest[standing] if supplying else np.inf)
    least_supply = 0.0
    if standing in OWN_AIMS:
        # An output of the user's may be negative, or never be anywhere near nothing.
        storing = master.solve(VALUE, _at(levels, [standing], [most_stock]))
        least_supply = min(best.lowest[supply], storing.lowest[supply] if storing else np.inf)
    stocks = least_stock + _STOCK_PROBES * (max(most_stock, least_stock) - least_stock)
    tops = np.array(
        [_top_or(planner, supply, _at(levels, [standing], [stock]), least_supply) for stock in stocks]
    )
    for done, (left, top) in enumerate(zip(stocks, tops, strict=True), 1):
        for part in _SUPPLY_PROBES:
            master.solve(
                VALUE,
                _at(levels, goals, [least_supply + part * (top - least_supply), left]),
                beside=best.value,
            )
        progress(0.2 * done / len(stocks))

    # The greatest supply falls ever faster as more must be left, so all below these lines can be had.
    stock, share = (
        one.ravel() for one in np.meshgrid(np.linspace(stocks[0], stocks[-1], 41), np.linspace(0, 1, 41))
    )
    floors = np.c_[least_supply + share * (np.interp(stock, stocks, tops) - least_supply), stock]
    values, slopes = master.predicted(np.array([_at(levels, goals, floor) for floor in floors]))
    points = np.c_[values, floors]
    size = extent(points)
    # A floor that costs nothing does not bind, and would only give a plan that another floor gives.
    binding = slopes[:, goals] * size[1:] > 1e-3 * size[0]
    ends = [
        int(np.argmax((share == 1) & (stock == stock.min()))),
        int(np.argmax((share == 0) & (stock == stock.max()))),
    ]
    as_best = np.abs(floors - best.lowest[goals]) <= 0.02 * size[1:]
    useful = np.union1d(np.flatnonzero((binding | as_best | planner.is_exact).all(axis=1)), ends)
    summits = [planner.summit(goal) for goal in goals]
    plans = [best, *filter(None, summits)]
    aimed = scores_in(plans, goals)
    picked = [end for end, summit in zip(ends, summits, strict=True) if not summit]
    most = 1
    for _ in range(_MOST_REFILLS + 1):
        wanted = count - len(plans) - len(picked)
        taken = np.r_[aimed, points[picked], scores_in(plans, goals)]
        picked = [*picked, *useful[farthest(points[useful] / size, taken / size, wanted, _SAME)]]
        for place in sorted(picked, key=lambda place: tuple(floors[place][::-1])):
            plans += planner.plans(_at(levels, goals, floors[place]), thorough=place == ends[0])[:1]
            most = max(most, len(plans))
            progress(0.2 + 0.8 * min(most / count, 1))
        plans = undominated(plans, goals)
        aimed = np.r_[aimed, points[picked]]
        picked = []
    return plans
