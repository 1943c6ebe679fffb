"""The estate model's share of a valuation, and of the change in value.

Each figure is read from a plan of its own, so it is in the same terms as any plan's: the best with no limits,
for the forest as it is or as it might be.
"""

from dataclasses import replace

import numpy as np

from solver.common.arrays import Floats, numeric_column
from solver.growth.protocol import GrowthModel
from solver.inputs.crop_history import HISTORY
from solver.inputs.forest import Forest
from solver.inputs.futures import grown_as_crops
from solver.inputs.land import bared
from solver.inputs.settings import Settings
from solver.models.estate.changing import followed
from solver.models.estate.core.graph import BY_CHANCE
from solver.models.estate.core.grid import TOLERANCE
from solver.models.estate.divided.programme import Programme
from solver.models.estate.planning.planner import measured
from solver.models.estate.results.frontier import EstateFrontier
from solver.models.estate.results.plan import EstatePlan
from solver.models.estate.results.recording import outcome_of
from solver.models.estate.setup import set_up
from solver.plans.tables import stand_columns
from solver.plans.valuation import LandAndTimber, without_limits
from solver.plans.value_change import Spared

# Money a hectare. It outweighs any reason to let a crop stand.
_FELL_AT_ONCE = 1e18


def _best_plan(
    frontier: EstateFrontier,
    forest: Forest,
    settings: Settings,
    growth: GrowthModel | None,
    fells_at_once: bool = False,
) -> EstatePlan:
    """With each planned stand on its own best path."""
    setup = set_up(forest, settings, growth)
    estate = setup.built.estate
    programme = Programme(estate, setup.rows)
    no_prices = np.zeros(len(setup.rows))
    prices = programme.prices(no_prices)
    prices[:, 0, estate.keys.index("felled_area")] += _FELL_AT_ONCE * fells_at_once
    best = measured(programme, programme.best(prices, programme.order, with_chance=True))
    own = replace(
        frontier, forest=forest, settings=setup.settings, estate=estate, rows=setup.rows, opening_rules=None
    )
    return own.plan_of(outcome_of(programme, own.settings, best, no_prices, {}))


def _on_its_grid(frontier: EstateFrontier, settings: Settings) -> Settings:
    """What the settings leave out would be chosen anew for another forest."""
    grid = frontier.estate.grid
    return settings.changed(
        horizon=grid.horizon.end,
        period=grid.period,
        timing=frontier.settings.timing,
        detail_years=frontier.settings.detail_years,
    )


def unlimited_value(
    frontier: EstateFrontier, forest: Forest, settings: Settings, growth: GrowthModel | None
) -> float:
    return _best_plan(frontier, forest, _on_its_grid(frontier, settings), growth).value


def _felling_values(
    frontier: EstateFrontier, forest: Forest, settings: Settings, growth: GrowthModel | None
) -> Floats:
    """By stand of the inventory, from a plan of one period that starts by clearcutting every crop."""
    grid = frontier.estate.grid
    stands = forest.stands.assign(min_age=0.0)
    if HISTORY in stands:
        # The table's thinnings that the frontier's own grid has behind it must not come back on this one.
        behind = numeric_column(stands, "age") - grid.lengths[0] + grid.times()[0]
        stands["thinned_age"] = np.fmax(numeric_column(stands, "thinned_age"), behind)
    period = max(grid.period, 1)
    today = settings.changed(horizon=period, period=period, timing="start", detail_years=None)
    plan = _best_plan(frontier, replace(forest, stands=stands), today, growth, fells_at_once=True)
    done = plan.operation_arrays
    net = done.revenue - done.costs["logging"] - done.costs["haulage"]
    return np.bincount(done.stand, net * (done.volume > 0), len(plan.forest.stands)).astype(float)


def land_and_timber(frontier: EstateFrontier, growth: GrowthModel | None) -> LandAndTimber:
    """Only crops have these figures. Raises InputError if the stands no longer grow as they did."""
    forest, settings = without_limits(frontier.forest, frontier.settings)
    is_planned = ~forest.reserved.to_numpy()
    is_crop = grown_as_crops(forest, forest.stands, settings) & is_planned
    if not is_crop.any():
        unknown = np.full(is_planned.sum(), np.nan)
        return LandAndTimber(land_value=unknown, felling_value=unknown)
    followed(frontier, frontier.outcomes[0], frontier.settings, growth)
    if not is_crop[is_planned].all():
        forest = replace(forest, stands=forest.stands.assign(reserved=~is_crop))
    bare = replace(forest, stands=bared(forest.stands, settings))
    land = _best_plan(frontier, bare, _on_its_grid(frontier, settings), growth)
    return LandAndTimber(
        land_value=stand_columns(land)["value"][is_planned],
        felling_value=np.where(is_crop, _felling_values(frontier, forest, settings, growth), np.nan)[
            is_planned
        ],
    )


def spared(frontier: EstateFrontier, plan: EstatePlan, years: float, growth: GrowthModel | None) -> Spared:
    """With no chance of fire in today's crops, in the periods whose work falls within the first `years`."""
    programme, parts, _ = followed(frontier, plan.outcome, frontier.settings, growth)
    estate = programme.estate
    graph = estate.graph
    periods = int((estate.grid.times() < years - TOLERANCE).sum())
    share = graph.share.copy()
    for first, end in graph.first[np.unique(estate.stands.own_block)][:, [0, periods]].tolist():
        share[first:end] = graph.leads[first:end] != BY_CHANCE
    lucky = replace(programme, estate=replace(estate, graph=graph._replace(share=share)))
    totals, value, _ = lucky.totals(parts)
    has_income = "carbon_income" in estate.keys
    income = totals[:, :, estate.keys.index("carbon_income")].sum(axis=0) if has_income else None
    return Spared(plan.value + value - programme.totals(parts)[1], income)
