"""From a plan that the search has found to all the figures that are kept of it."""

from functools import cached_property

import numpy as np

from solver.common.arrays import Floats
from solver.common.frozen import frozen
from solver.inputs.settings import Settings
from solver.models.estate.core.estate import Fire, Tables, frozen_tables
from solver.models.estate.core.parts import AfterFire, Parts
from solver.models.estate.divided.programme import Programme, summed
from solver.models.estate.planning.planner import Found
from solver.models.estate.results.plan import Outcome
from solver.models.estate.rows.requirements import SITES


class Recorder:
    def __init__(self, programme: Programme, settings: Settings) -> None:
        self._programme, self._estate = programme, programme.estate
        self.overheads = float(self._estate.tables.area.sum()) * settings.annual_cost / settings.interest

    def outcome(
        self, plan: Found, shadow_prices: Floats, limit_costs: Floats, free_bound: float | None = None
    ) -> Outcome:
        estate = self._estate
        parts, stand_values = plan.decisions.expanded(estate.grid.count), np.zeros(0)
        if estate.fire or estate.carbon_price:
            stand_values = np.bincount(parts.stand, parts.share * self._programme.each(parts)[0]).astype(
                float
            )
        value = np.array([plan.value - self.overheads])
        sites = np.array([-plan.lowest[SITES] + 0.0] if self._programme.ground else [])
        free = np.array([free_bound - self.overheads] if len(sites) and free_bound is not None else [])
        return Outcome(
            plan.totals,
            value,
            plan.reached,
            shadow_prices,
            limit_costs,
            self._carbon(parts),
            stand_values,
            sites,
            free,
        )

    def unfelled_carbon(self) -> Floats:
        """As an Outcome's carbon, if no crop were clearcut and none thinned by choice."""
        tables, periods = self._estate.tables, self._estate.grid.count
        path = np.full((self._estate.size, periods + 1), -1, np.int32)
        path[:, 0] = tables.tracks_from[tables.stand_start]
        later = tables.tracks_from[: tables.start[len(tables.ending) - 1] + 1]
        track, never = np.repeat(later, periods).astype(np.int32), np.full(len(later) * periods, -1, np.int32)
        rule = AfterFire(np.arange(len(track) + 1, dtype=np.int32), track, never, never, np.ones(len(track)))
        return self._carbon(Parts(np.arange(len(path)), np.ones(len(path)), path, rule))

    def _carbon(self, parts: Parts) -> Floats:
        if self._estate.carbon is None:
            return np.zeros(0)
        return summed(*self._carbon_alone, parts, np.zeros(len(parts.stand), np.intp), 1)[0][0, :, 0]

    @cached_property
    def _carbon_alone(self) -> tuple[Tables, Fire | None]:
        """With carbon as the one quantity. The search's own tables leave it out unless it is aimed at."""
        estate = self._estate
        assert estate.carbon
        stock, tables = estate.carbon.stock[..., None], estate.tables
        alone = tables._replace(
            kept=stock, felled=np.zeros(stock.shape), next_cost=0 * tables.next_cost, scaled=np.ones(1, bool)
        )
        return frozen_tables(alone), estate.fire and estate.fire._replace(burnt=frozen(-stock))
