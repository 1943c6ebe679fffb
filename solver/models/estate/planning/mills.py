"""Plans of whole stands under limits that depend on where the wood goes.

The searches for whole stands choose no routes. So they work to `Pools`, at prices that steer each load to
the right mill, and then the loads are shared out exactly.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from solver.common.arrays import Floats
from solver.common.progress import Progress
from solver.inputs.settings import Settings
from solver.models.estate.core.parts import Parts
from solver.models.estate.divided.master import VALUE, Master, Solution
from solver.models.estate.divided.programme import Programme
from solver.models.estate.divided.rerouting import depends_on_routes, rerouted
from solver.models.estate.planning.planner import CandidatePlan, Planner, a_hair_below, measured
from solver.models.estate.rows.pooling import Pools
from solver.models.estate.rows.requirements import KEPT_STOCK, ROUNDING, SITES
from solver.models.estate.spatial.search import ANY_SITES, Aim

# Sharing the loads out can cost more haulage than the search allowed for. It is then made again, so many
# times at most, with this many times the excess kept back from the limits on money.
_MOST_SEARCHES = 4
_KEPT_BACK = 1.5
# Each plan takes several integer programmes here, so only a forest with so few paths gets those.
_MOST_PATHS = 150

Search = Callable[[Planner, Floats], list[CandidatePlan]]


@dataclass(frozen=True, eq=False, kw_only=True)
class _Steered(Programme):
    """Each output in each period is worth its `premiums` more."""

    premiums: Floats

    @cached_property
    def cash_values(self) -> Floats:
        return self.estate.cash_values + self.premiums


def _as_found_by(planner: Planner, plan: CandidatePlan) -> CandidatePlan:
    """With each stand in one piece again, on the routes that this `planner` would give it."""
    programme = planner.master.programme
    parts = plan.parts.expanded().without_routes(programme.estate.market)
    return measured(programme, programme.routed(parts, programme.route_prices))


class _PoolPlanner(Planner):
    def __init__(self, master: Master, settings: Settings, weighs_sites: bool = False) -> None:
        super().__init__(master, settings, weighs_sites)
        if self._paths is not None and len(self._paths.stand) > _MOST_PATHS:
            self._paths = None


class MillPlanner(_PoolPlanner):
    def __init__(self, master: Master, settings: Settings, weighs_sites: bool = False) -> None:
        super().__init__(master, settings, weighs_sites)
        self._settings = settings
        self._weighs_sites = weighs_sites
        # Listing every path would leave out the shared loads, and so prove nothing.
        self._is_tiny = self._paths is not None
        self._paths = None
        self._is_money = np.array([one.is_money for one in master.programme.rows.requirements])
        self._kept_back = np.zeros(len(self._is_money))
        self._met: list[CandidatePlan] = []

    def _pooled(self, solution: Solution, levels: Floats, steering: float = 1.0) -> tuple[Planner, Floats]:
        programme = self.master.programme
        totals = programme.totals(self.master.parts(solution))[0]
        offset = programme.rows.offset - self._kept_back[programme.rows.requirement]
        pools = Pools(programme.estate, replace(programme.rows, offset=offset), totals, levels)
        rows, own_levels = pools.pooled()
        own = {field.name: getattr(programme, field.name) for field in fields(Programme)}
        own["rows"] = rows
        steered = _Steered(**own, premiums=steering * pools.premiums(solution.shadow_prices))
        return _PoolPlanner(Master(steered), self._settings, self._weighs_sites), own_levels

    def _shared_out(self, parts: Parts, levels: Floats) -> CandidatePlan | None:
        """None if no routes keep the limits. More is then kept back from those on money, if that helps."""
        programme = self.master.programme
        if found := rerouted(programme, parts, levels):
            return measured(programme, found)
        free = rerouted(programme, parts, np.where(self._is_money, -np.inf, levels))
        self.miss = measured(programme, free or parts)
        if free:
            self._kept_back += _KEPT_BACK * np.maximum(levels - self.miss.lowest, 0) * self._is_money
        return None

    def _through_pools(
        self, solution: Solution | None, levels: Floats, search: Search, steering: float = 1.0
    ) -> list[CandidatePlan]:
        self._kept_back[:] = 0
        for _ in range(_MOST_SEARCHES if solution else 0):
            assert solution
            before = self._kept_back.copy()
            planner, own_levels = self._pooled(solution, levels, steering)
            found = search(planner, own_levels)
            if not found and planner.miss:
                self._shared_out(planner.miss.parts.expanded(), levels)
                break
            plans = [plan for one in found if (plan := self._shared_out(one.parts.expanded(), levels))]
            self._met += plans
            if plans or (self._kept_back == before).all():
                return plans
        return []

    def _searched(self, aim: Aim, thorough: bool, rounds: int) -> list[CandidatePlan]:
        def search(planner: Planner, levels: Floats) -> list[CandidatePlan]:
            if rounds or planner.is_exact:
                return planner.plans(levels, thorough, aim.hard)
            return planner.hasty(levels)

        plans = self._through_pools(aim.solution, aim.levels, search)
        if not self._is_tiny:
            return plans
        # So few stands are far from the divided plan, whose prices may then steer them wrongly.
        plans += self._through_pools(aim.solution, aim.levels, search, steering=0.0)
        return sorted(plans, key=lambda one: -one.value)[:1]

    def met(self) -> list[CandidatePlan]:
        met, self._met = self._met, []
        return met

    def top(self, goal: int, levels: Floats) -> float | None:
        if self._is_tiny and (solution := self.greatest(goal, levels)):
            planner, own_levels = self._pooled(solution, levels, steering=0.0)
            return planner.top(goal, own_levels)
        return super().top(goal, levels)

    def further(
        self,
        plan: CandidatePlan,
        levels: Floats,
        rounds: int,
        enough: float = 0.0,
        progress: Progress = lambda _: None,
    ) -> CandidatePlan | None:
        asked = a_hair_below(levels)
        asked[SITES] = -np.inf

        def search(planner: Planner, own: Floats) -> list[CandidatePlan]:
            own[SITES] = levels[SITES]
            found = planner.further(_as_found_by(planner, plan), own, rounds, enough, progress)
            return [found] if found else []

        for found in self._through_pools(self.master.solve(VALUE, asked), asked, search):
            is_as_good = (found.lowest[:KEPT_STOCK] >= asked[:KEPT_STOCK]).all()
            if is_as_good and found.value > plan.value + ROUNDING * self.master.value_size:
                return found
        return None

    def clustered(
        self,
        levels: Floats,
        site_price: float,
        start: CandidatePlan,
        between: tuple[float, float] = ANY_SITES,
    ) -> list[CandidatePlan]:
        def search(planner: Planner, own: Floats) -> list[CandidatePlan]:
            return planner.clustered(own, site_price, _as_found_by(planner, start), between)

        return self._through_pools(self.master.solve(VALUE, levels), levels, search)


def planner_for(master: Master, settings: Settings, weighs_sites: bool = False) -> Planner:
    """The one that the programme needs. Divided stands share their loads out as they share their paths."""
    needs_pools = not settings.divides_freely and depends_on_routes(master.programme).any()
    return (MillPlanner if needs_pools else Planner)(master, settings, weighs_sites)
