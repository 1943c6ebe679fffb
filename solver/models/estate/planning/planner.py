"""One finished plan for given levels of the objectives: of divided stands, or of whole ones."""

from dataclasses import dataclass, replace

import numpy as np

from solver.common.arrays import Floats
from solver.common.progress import Progress
from solver.inputs.settings import Settings
from solver.models.estate.core.parts import CompactParts, Parts
from solver.models.estate.divided.dividing import fewest_divided
from solver.models.estate.divided.master import FEW_STANDS, VALUE, Master, Solution
from solver.models.estate.divided.programme import Programme
from solver.models.estate.planning import exact
from solver.models.estate.rows.requirements import KEPT_STOCK, OWN_AIMS, ROUNDING, SITES, SUPPLY, short_of
from solver.models.estate.spatial.covers import Cover
from solver.models.estate.spatial.search import ANY_SITES, Aim, SpatialSearch
from solver.models.estate.whole.aims import WholePlan
from solver.models.estate.whole.pieces import Pieces, piece_counts
from solver.models.estate.whole.search import WholeSearch

# Shares of an objective's greatest level at which a frontier ends. The last trace can cost more than all the
# rest, and whole stands cannot be made even enough to supply it.
_NEAR_TOP = 0.9995
_NEAR_TOP_OF_FEW_STANDS = 1 - 1e-9
_NEAR_TOP_SUPPLY_OF_WHOLE = 0.993
# How many times an objective outweighs the value, which then only breaks its ties.
_OUTWEIGHS = 1e8
# Rounds of chains in an ordinary search of whole stands, and in a thorough one.
_ROUNDS = (2, 5)
# A share of the value. A thorough search would stop at a plan that is so near its bound.
_NEAR_BOUND = 5e-4

# A plan that reaches less than this share of a level has missed it.
WELL_SHORT = 0.985
# One that reaches this share is as good as a poorer plan that reaches all.
_A_LITTLE_SHORT = 0.995


@dataclass(frozen=True, eq=False)
class CandidatePlan:
    """A plan, its outputs (zones, P, outputs), its value without the annual cost, and what its rows reach.

    lowest: by requirement. That of the sites is minus their count, if the neighbours are known.
    bound: on the value of a plan at least as good, where the search that found it gives one.
    solution: the master's, for a plan of divided stands that just reaches its levels.
    """

    parts: CompactParts
    totals: Floats
    value: float
    reached: Floats
    lowest: Floats
    bound: float = np.inf
    solution: Solution | None = None


def measured(programme: Programme, parts: Parts, bound: float = np.inf) -> CandidatePlan:
    totals, value, sums = programme.totals(parts)
    reached = sums + programme.rows.offset
    lowest = programme.rows.lowest(reached)
    if programme.opening_rules:
        sites = np.bincount(
            programme.opening_rules.sites(programme.felled(parts)).period, minlength=programme.periods
        )
        value -= programme.site_cost * float(sites @ programme.estate.discounts)
        lowest[SITES] = -sites.sum()
    return CandidatePlan(parts.compact(), totals, value, reached, lowest, bound)


def a_hair_below(levels: Floats) -> Floats:
    """With the objectives' lowered, since rounding could put a plan's own out of the master's reach."""
    return np.r_[levels[:KEPT_STOCK] - ROUNDING * np.abs(levels[:KEPT_STOCK]), levels[KEPT_STOCK:]]


class Planner:
    """`miss` is the latest plan of whole stands that broke a limit, and `proved` says that all must."""

    def __init__(self, master: Master, settings: Settings, weighs_sites: bool = False) -> None:
        self.master = master
        self.split_stands = settings.divides_freely
        programme = master.programme
        pieces = Pieces(programme, piece_counts(programme.area, settings))
        rules = programme.opening_rules
        counts_sites = weighs_sites or programme.site_cost > 0
        self._spatial = SpatialSearch(master) if rules and (rules.has_rules or counts_sites) else None
        # Under fire a path is not the whole of a stand's future, so listing them all would prove nothing.
        is_listed = pieces.are_stands and not (
            self.split_stands or programme.estate.has_fire or counts_sites or (rules and rules.mean < np.inf)
        )
        self._paths = exact.every_path(master) if is_listed else None
        self._whole = WholeSearch(master, pieces)
        self.miss: CandidatePlan | None = None
        self.proved = False
        self._covers: set[Cover] = set()
        self._greatest: dict[tuple[int, bytes], Solution | None] = {}

    @property
    def is_exact(self) -> bool:
        return self._paths is not None

    @property
    def is_spatial(self) -> bool:
        return self._spatial is not None

    @property
    def uses_chains(self) -> bool:
        return not (self.split_stands or self.is_spatial or self.is_exact)

    @property
    def gains_by_chains(self) -> bool:
        return self.uses_chains and not self._whole.only_mends

    @property
    def uses_beam(self) -> bool:
        return self.uses_chains and self._whole.uses_beam

    def greatest(self, goal: int, levels: Floats) -> Solution | None:
        """The most of an objective that divided stands allow, with the others at `levels`."""
        key = goal, levels.tobytes()
        if key not in self._greatest:
            self._greatest[key] = self.master.solve(goal, levels)
        return self._greatest[key]

    def top(self, goal: int, levels: Floats) -> float | None:
        """The highest level of an objective that is worth aiming at, with the others at `levels`."""
        master = self.master
        if self._paths is not None:
            parts = exact.best_whole(master, self._paths, goal, levels, self._covers)[0]
            if parts is None:
                return None
            return short_of(measured(master.programme, parts).lowest[goal], _NEAR_TOP_OF_FEW_STANDS)
        solution = self.greatest(goal, levels)
        if solution is None:
            return None
        if goal == SUPPLY and not self.split_stands:
            return solution.reached * _NEAR_TOP_SUPPLY_OF_WHOLE
        is_large = master.programme.size > FEW_STANDS
        return short_of(solution.reached, _NEAR_TOP if is_large else _NEAR_TOP_OF_FEW_STANDS)

    def summit(self, goal: int) -> CandidatePlan | None:
        """The most valuable plan with the very most of an objective of one row, if it keeps the limits.

        Each stand then gives all that it can. Crops alone end `top` short of that, as they were released.
        """
        master = self.master
        programme = master.programme
        rows = programme.rows
        own = rows.requirement == goal
        is_wanted = goal in OWN_AIMS or programme.estate.is_prescribed.any()
        if own.sum() != 1 or not is_wanted or not (divided := self.greatest(goal, rows.levels)):
            return None
        size = max(master.row_size[own][0], abs(divided.reached))
        prices = programme.prices(own * _OUTWEIGHS * master.value_size / size)
        parts = programme.best(prices, programme.order, with_chance=True)
        # No plan with as much is worth more, or the prices would have chosen it.
        found = measured(programme, parts, programme.totals(parts)[1])
        lacking = (rows.levels[rows.requirement] - found.reached) / master.row_size
        if not (lacking > 0.2 * ROUNDING).any() and programme.keeps_openings(parts):
            return found
        # The limits may only forbid the most valuable way to have as much.
        levels = rows.levels
        levels[goal] = found.lowest[goal] - ROUNDING * size
        others = self.plans(levels, thorough=True, hard=True) if divided.bound >= levels[goal] else []
        return next((one for one in others if one.lowest[goal] >= levels[goal] - ROUNDING * size), None)

    def ceiling(self, goal: int, divided: Solution) -> float:
        """What no plan passes in an objective, given the `greatest` of it."""
        return (
            self._whole.supply_ceiling(divided) if goal == SUPPLY and not self.split_stands else divided.bound
        )

    def within_reach(self, goal: int, top: float) -> float:
        """A guess at how near to an objective's `top` the search can come."""
        is_guessed = goal == SUPPLY and self.uses_chains and self._whole.suits_chains
        return self._whole.supply_within_reach(top) if is_guessed else top

    def plan(self, levels: Floats) -> CandidatePlan | None:
        """A plan that keeps the limits, if one is found. `bettered` may find a more valuable one."""
        return next(iter(self.hasty(levels) if self.uses_chains else self.plans(levels, thorough=True)), None)

    def bettered(self, best: CandidatePlan) -> CandidatePlan:
        """`best`, which `plan` found for the limits alone, or a more valuable plan."""
        master = self.master
        levels = master.programme.rows.levels
        is_near = master.value_bound(levels) - best.value <= _NEAR_BOUND * master.value_size
        others = self.plans(levels, thorough=True) if self.uses_chains and not is_near else []
        return max([best, *others], key=lambda one: one.value)

    def exchanged(self, plan: CandidatePlan, levels: Floats) -> CandidatePlan:
        """`plan`, which reaches the `levels`, or a more valuable one with other prescriptions."""
        master = self.master
        levels = a_hair_below(levels)
        if not (self.uses_chains and master.programme.listed and (solution := master.solve(VALUE, levels))):
            return plan
        found = self._finished(self._whole.exchanged(plan.parts.expanded(), solution, levels), levels)
        return max([plan, *found[:1]], key=lambda one: one.value)

    def hasty(self, levels: Floats) -> list[CandidatePlan]:
        """As `plans`, with no more search than it takes to keep the limits."""
        solution = self.master.solve(VALUE, levels)
        return self._searched(Aim(solution, levels), False, 0) if solution else []

    def met(self) -> list[CandidatePlan]:
        """The plans of whole stands that searches have passed on their way, since the last call."""
        return [measured(self.master.programme, parts) for parts in self._whole.met()]

    def further(
        self,
        plan: CandidatePlan,
        levels: Floats,
        rounds: int,
        enough: float = 0.0,
        progress: Progress = lambda _: None,
    ) -> CandidatePlan | None:
        """A more valuable plan of whole stands that reaches the `levels` too, if the `rounds` find one.

        They end at a gap that is small `enough`, as a share of the value.
        """
        master = self.master
        levels = a_hair_below(levels)
        sites = levels[SITES]
        levels[SITES] = -np.inf
        solution = master.solve(VALUE, levels)
        if solution is None or self.split_stands:
            return None
        parts = plan.parts.expanded()
        if self._spatial:
            aim = Aim(solution, levels, True, 0.0, (max(sites - 0.5, ANY_SITES[0]), ANY_SITES[1]))
            whole = self._spatial.plan(aim, master.parts(solution), True, parts)
        else:
            whole = self._whole.further(parts, solution, levels, rounds, enough, progress)
        levels[SITES] = sites
        for found in self._finished(whole, levels)[:1]:
            is_as_good = (found.lowest[:KEPT_STOCK] >= levels[:KEPT_STOCK]).all()
            if is_as_good and found.value > plan.value + ROUNDING * master.value_size:
                return found
        return None

    def plans(self, levels: Floats, thorough: bool = False, hard: bool = False) -> list[CandidatePlan]:
        """`plan` if there is one. If that falls short of an objective's level, a nearer follows.

        A `thorough` search works harder. `Levels` explains `hard`.
        """
        master = self.master
        programme = self.master.programme
        solution = master.solve(VALUE, levels)
        if solution is None:
            return []
        if self._paths is not None:
            parts, bound = exact.best_whole(master, self._paths, VALUE, levels, self._covers)
            self.proved = bound == -np.inf
            if parts is not None:
                return [measured(programme, parts, bound)]
            if np.isfinite(levels[:KEPT_STOCK]).any():
                return []
        return self._searched(Aim(solution, levels, hard), thorough, _ROUNDS[int(thorough)])

    def _searched(self, aim: Aim, thorough: bool, rounds: int) -> list[CandidatePlan]:
        master = self.master
        programme = master.programme
        solution = aim.solution
        levels = aim.levels
        parts = fewest_divided(master, master.parts(solution), levels)
        if self.split_stands:
            found = measured(programme, parts)
            asked = np.flatnonzero(np.isfinite(levels[:KEPT_STOCK]))
            binds = np.allclose(found.lowest[asked], levels[asked], rtol=1e-7)
            return [replace(found, solution=solution) if binds else found]
        if self._spatial:
            whole = self._spatial.plan(aim, parts, thorough)
        else:
            whole = self._whole.plan(parts, solution, levels, rounds, aim.hard)
        plans = self._finished(whole, levels)
        if plans or np.isfinite(levels[:KEPT_STOCK]).any():
            return plans
        return self._from_uncut(Aim(solution, levels), parts)

    def _from_uncut(self, aim: Aim, divided: Parts) -> list[CandidatePlan]:
        """The plan that cuts nothing if that keeps every rule, or a better one that is made from it."""
        programme = self.master.programme
        uncut = programme.uncut()
        found = measured(programme, uncut)
        lacking = (aim.levels[programme.rows.requirement] - found.reached) / self.master.row_size
        if (lacking > ROUNDING).any() or not programme.keeps_openings(uncut):
            return []
        if self._spatial:
            whole = self._spatial.plan(aim, divided, True, uncut.rows(np.argsort(uncut.stand)))
            return self._finished(whole, aim.levels) or [found]
        return [found]

    def clustered(
        self,
        levels: Floats,
        site_price: float,
        start: CandidatePlan,
        between: tuple[float, float] = ANY_SITES,
    ) -> list[CandidatePlan]:
        """As `plans`, from `start`, if each site cost that much more. `Aim` explains `between`."""
        master = self.master
        solution = self.master.solve(VALUE, levels)
        if solution is None or self._spatial is None:
            return []
        aim = Aim(solution, levels, False, site_price, between)
        parts = start.parts.expanded()
        return self._finished(self._spatial.plan(aim, master.parts(solution), False, parts), levels)

    def _finished(self, whole: WholePlan, levels: Floats) -> list[CandidatePlan]:
        programme = self.master.programme
        found = measured(programme, whole.parts)
        if whole.lacking or not programme.keeps_openings(whole.parts):
            self.miss = found
            return []
        is_short = (found.lowest[:KEPT_STOCK] < short_of(levels[:KEPT_STOCK], _A_LITTLE_SHORT)).any()
        if is_short and whole.nearest and programme.keeps_openings(whole.nearest):
            return [found, measured(programme, whole.nearest)]
        return [found]
