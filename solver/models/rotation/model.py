"""The rotation model, as the rest of the library knows it: see `solver.plans.model.Model`."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from solver.common.messages import Message
from solver.common.progress import Progress
from solver.growth.protocol import GrowthModel
from solver.inputs.curves import crop_names
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings
from solver.models.rotation import reasons, recording, solving, studies, valuing
from solver.models.rotation.building import build_problem
from solver.models.rotation.carbon import planned_factors
from solver.models.rotation.frontier import RotationFrontier
from solver.models.rotation.green_up import GreenUpUnmet
from solver.models.rotation.notices import problem_notices, thinning_notices
from solver.models.rotation.plan import RotationPlan
from solver.models.rotation.problem import Problem
from solver.models.rotation.simulation import RotationSimulation
from solver.plans.frontier import Frontier
from solver.plans.model import Preview
from solver.plans.news import News
from solver.plans.plan import Plan
from solver.plans.reasons import StandReason
from solver.plans.request import Request
from solver.plans.totals import Grouping, GroupOutputs
from solver.plans.valuation import LandAndTimber
from solver.plans.value_change import Spared


@dataclass(frozen=True, eq=False, kw_only=True)
class RotationPreview(Preview):
    """`problem` is for the paper's plots of volume and land value against age."""

    problem: Problem


class RotationModel:
    restore = staticmethod(RotationFrontier.restored)

    def preview(self, forest: Forest, settings: Settings) -> RotationPreview:
        try:
            problem = build_problem(forest, settings)
        except GreenUpUnmet:
            # Solving reports this, together with a delay that works.
            problem = build_problem(forest, settings.changed(green_up=None))
        crops = crop_names(forest.planned, problem.growth.sources)[1]
        rotations = pd.Series(problem.faustmann[0]).groupby(crops).mean()
        today, next_year = problem.growth.standing(problem.age + np.array([[0.0], [1.0]]))
        return RotationPreview(
            model="rotation",
            description=Message("rotation.preview", rotation=problem.rotation),
            provenance=problem.growth.provenance,
            notices=(*problem_notices(forest, problem, settings), *thinning_notices(forest, problem)),
            rotations={str(name): years for name, years in rotations.items()},
            unknown_carbon=planned_factors(forest, settings, problem.growth).unknown,
            growth_sources=problem.growth.sources,
            volume=today,
            growth=next_year - today,
            problem=problem,
        )

    def check_size(self, forest: Forest, settings: Settings, request: Request) -> None:
        solving.check_size(len(forest.planned), request)

    def check_request(self, forest: Forest, settings: Settings, request: Request) -> None:
        solving.check_options(forest, settings, request)
        if settings.green_up or request.periods:
            solving.problem_for(forest, settings, request)

    def solve(
        self,
        forest: Forest,
        settings: Settings,
        request: Request,
        growth: GrowthModel | None,
        progress: Progress,
        news: News | None = None,
    ) -> RotationFrontier:
        return solving.solve(forest, settings, request, growth, progress)

    def search_further(
        self, frontier: Frontier, number: int, rounds: int, growth: GrowthModel | None, progress: Progress
    ) -> tuple[Frontier, int]:
        """A solve polishes each plan until nothing more is gained."""
        return frontier, number

    def evaluate(self, frontier: Frontier, number: int, moves: Mapping[str, float]) -> RotationPlan:
        assert isinstance(frontier, RotationFrontier)
        return recording.moved(frontier, number, moves)

    def revalue(
        self, frontier: Frontier, plan: Plan, price_factor: float, interest_percent: float
    ) -> tuple[float, float]:
        assert isinstance(frontier, RotationFrontier) and isinstance(plan, RotationPlan)
        return studies.revalue(frontier, plan, price_factor, interest_percent)

    def value_under(
        self,
        frontier: Frontier,
        plan: Plan,
        price_factor: float,
        interest_percent: float,
        growth: GrowthModel | None,
    ) -> float:
        assert isinstance(plan, RotationPlan)
        return studies.value_under(plan, price_factor, interest_percent)

    def group_outputs(
        self, frontier: Frontier, plan: Plan, groups: Grouping, growth: GrowthModel | None
    ) -> GroupOutputs:
        assert isinstance(plan, RotationPlan)
        return GroupOutputs(stock=studies.stock_by_group(plan, groups, growth))

    def land_and_timber(self, frontier: Frontier, growth: GrowthModel | None) -> LandAndTimber:
        assert isinstance(frontier, RotationFrontier)
        return valuing.land_and_timber(frontier, growth)

    def unlimited_value(
        self, frontier: Frontier, forest: Forest, settings: Settings, growth: GrowthModel | None
    ) -> float:
        return build_problem(forest, settings, growth).unregulated_value

    def spared(self, frontier: Frontier, plan: Plan, years: float, growth: GrowthModel | None) -> Spared:
        """No plan of this model allows for fire."""
        return Spared(plan.value, None)

    def why_cut(self, frontier: Frontier, plan: Plan, stand: int, growth: GrowthModel | None) -> StandReason:
        assert isinstance(frontier, RotationFrontier) and isinstance(plan, RotationPlan)
        return reasons.why_cut(frontier, plan, stand)

    def simulation(
        self, frontier: Frontier, plan: Plan, settings: Settings, growth: GrowthModel | None
    ) -> RotationSimulation:
        assert isinstance(plan, RotationPlan)
        return RotationSimulation(plan, settings, growth)
