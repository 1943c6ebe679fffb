"""The estate model, as the rest of the library knows it: see `solver.plans.model.Model`.

Numba is loaded only once an estate is built, and HiGHS once one is solved.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from solver.common.errors import InputError
from solver.common.messages import Message
from solver.common.progress import Progress
from solver.common.threads import one_thread
from solver.growth.protocol import GrowthModel
from solver.inputs.forest import Forest
from solver.inputs.product_spelling import with_one_spelling
from solver.inputs.settings import Settings
from solver.models.estate.core.grid import stated_grid
from solver.models.estate.explaining.overview import coming_growth
from solver.models.estate.results.frontier import EstateFrontier
from solver.models.estate.results.plan import EstatePlan
from solver.models.estate.rows import wording
from solver.models.estate.rows.requirements import limit_requirements
from solver.models.estate.setup import Setup, set_up
from solver.models.estate.sources.planned import planned_stands_of
from solver.models.estate.spatial.rules import check_opening_settings
from solver.plans.frontier import Frontier
from solver.plans.model import Preview
from solver.plans.news import News
from solver.plans.plan import Plan
from solver.plans.reasons import StandReason
from solver.plans.request import Request
from solver.plans.stress import Simulation
from solver.plans.totals import Grouping, GroupOutputs
from solver.plans.valuation import LandAndTimber
from solver.plans.value_change import Spared

MOST_STANDS_TIMES_PLANS = 10_000_000


@dataclass(frozen=True, eq=False, kw_only=True)
class EstatePreview(Preview):
    """`setup` is for the plots of each crop's yield."""

    setup: Setup


class EstateModel:
    restore = staticmethod(EstateFrontier.restored)

    def preview(self, forest: Forest, settings: Settings) -> EstatePreview:
        setup = set_up(forest, settings)
        return EstatePreview(
            model="estate",
            description=wording.description(setup.built.estate.grid),
            provenance=setup.stands.provenance,
            notices=tuple(setup.notices()),
            rotations={str(name): years for name, years in setup.built.rotations.items()},
            unknown_carbon=tuple(name for one in setup.stands.sources for name in one.carbon_factors.unknown),
            growth_sources=setup.stands.growth_sources,
            volume=setup.built.prospects.volume,
            growth=coming_growth(setup),
            setup=setup,
        )

    def check_size(self, forest: Forest, settings: Settings, request: Request) -> None:
        if request.periods is not None or request.method != "prices":
            raise InputError(Message("estate.rotation-options"))
        if forest.prescriptions is None and (grid := stated_grid(settings)):
            limit_requirements(grid, settings)
        stands = len(forest.planned)
        limit = MOST_STANDS_TIMES_PLANS
        if stands * request.count > limit:
            raise InputError(
                Message(
                    "rotation.too-large.plans",
                    stands=stands,
                    count=request.count,
                    limit=limit,
                    most=limit // stands,
                )
            )

    def check_request(self, forest: Forest, settings: Settings, request: Request) -> None:
        self.check_size(forest, settings, request)
        check_opening_settings(forest, settings, request.keys)
        if "carbon" in request.keys:
            planned_stands_of(forest, with_one_spelling(forest, settings), None, request.keys)

    def solve(
        self,
        forest: Forest,
        settings: Settings,
        request: Request,
        growth: GrowthModel | None,
        progress: Progress,
        news: News | None = None,
    ) -> EstateFrontier:
        self.check_size(forest, settings, request)
        from solver.models.estate import solving

        with one_thread():
            return solving.solve(forest, settings, request, growth, progress, news)

    def search_further(
        self, frontier: Frontier, number: int, rounds: int, growth: GrowthModel | None, progress: Progress
    ) -> tuple[Frontier, int]:
        from solver.models.estate import changing

        assert isinstance(frontier, EstateFrontier)
        with one_thread():
            return changing.searched_further(frontier, number, rounds, growth, progress)

    def evaluate(self, frontier: Frontier, number: int, moves: Mapping[str, float]) -> EstatePlan:
        from solver.models.estate import changing

        assert isinstance(frontier, EstateFrontier)
        return changing.moved(frontier, number, moves)

    def revalue(
        self, frontier: Frontier, plan: Plan, price_factor: float, interest_percent: float
    ) -> tuple[float, float]:
        from solver.models.estate import changing

        assert isinstance(frontier, EstateFrontier) and isinstance(plan, EstatePlan)
        with one_thread():
            return changing.revalue(frontier, plan, price_factor, interest_percent)

    def value_under(
        self,
        frontier: Frontier,
        plan: Plan,
        price_factor: float,
        interest_percent: float,
        growth: GrowthModel | None,
    ) -> float:
        from solver.models.estate import changing

        assert isinstance(frontier, EstateFrontier) and isinstance(plan, EstatePlan)
        return changing.value_under(frontier, plan, price_factor, interest_percent, growth)

    def group_outputs(
        self, frontier: Frontier, plan: Plan, groups: Grouping, growth: GrowthModel | None
    ) -> GroupOutputs:
        from solver.models.estate import changing

        assert isinstance(frontier, EstateFrontier) and isinstance(plan, EstatePlan)
        return changing.group_outputs(frontier, plan, groups, growth)

    def land_and_timber(self, frontier: Frontier, growth: GrowthModel | None) -> LandAndTimber:
        from solver.models.estate import valuing

        assert isinstance(frontier, EstateFrontier)
        return valuing.land_and_timber(frontier, growth)

    def unlimited_value(
        self, frontier: Frontier, forest: Forest, settings: Settings, growth: GrowthModel | None
    ) -> float:
        from solver.models.estate import valuing

        assert isinstance(frontier, EstateFrontier)
        return valuing.unlimited_value(frontier, forest, settings, growth)

    def spared(self, frontier: Frontier, plan: Plan, years: float, growth: GrowthModel | None) -> Spared:
        from solver.models.estate import valuing

        assert isinstance(frontier, EstateFrontier) and isinstance(plan, EstatePlan)
        return valuing.spared(frontier, plan, years, growth)

    def why_cut(self, frontier: Frontier, plan: Plan, stand: int, growth: GrowthModel | None) -> StandReason:
        from solver.models.estate import changing

        assert isinstance(frontier, EstateFrontier) and isinstance(plan, EstatePlan)
        return changing.why_cut(frontier, plan, stand, growth)

    def alternatives(self, plan: Plan, place: int) -> pd.DataFrame:
        from solver.models.estate.explaining.alternatives import alternatives

        assert isinstance(plan, EstatePlan)
        return alternatives(plan, place)

    def simulation(
        self, frontier: Frontier, plan: Plan, settings: Settings, growth: GrowthModel | None
    ) -> Simulation:
        from solver.models.estate import changing

        assert isinstance(frontier, EstateFrontier) and isinstance(plan, EstatePlan)
        return changing.simulation(frontier, plan, settings, growth)
