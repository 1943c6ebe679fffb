"""What a planning model offers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from numpy.typing import NDArray

from solver.common.arrays import Floats
from solver.common.messages import Message
from solver.common.progress import Progress
from solver.growth.protocol import GrowthModel
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings
from solver.plans.frontier import Frontier
from solver.plans.news import News
from solver.plans.plan import Plan
from solver.plans.reasons import StandReason
from solver.plans.request import Request
from solver.plans.stress import Simulation
from solver.plans.totals import Grouping, GroupOutputs
from solver.plans.valuation import LandAndTimber
from solver.plans.value_change import Spared


@dataclass(frozen=True, eq=False, kw_only=True)
class Preview:
    """What a model makes of a forest before it solves. `description` is as for a Frontier.

    rotations: for each crop, the mean years at which it pays best, whatever the other stands do.
    unknown_carbon: the crops that have no carbon factor.
    volume, growth: each planned stand's m³/ha today, from which plans start, and what it adds in the coming
        year before any operation of a plan.
    """

    model: str
    description: Message
    provenance: tuple[Message, ...]
    notices: tuple[Message, ...]
    rotations: Mapping[str, float]
    unknown_carbon: tuple[str, ...]
    growth_sources: tuple[str, ...]
    volume: Floats
    growth: Floats


class Model(Protocol):
    """Each `forest` comes from `with_rules`. Each method raises InputError if its input cannot be used."""

    def preview(self, forest: Forest, settings: Settings) -> Preview:
        """Set the problem up, and so check it, without solving."""

    def check_size(self, forest: Forest, settings: Settings, request: Request) -> None:
        """Refuse, before any work, what would not fit in memory or would never end."""

    def check_request(self, forest: Forest, settings: Settings, request: Request) -> None:
        """Refuse all that `preview` passes but that is known, without searching, to stop a solve."""

    def solve(
        self,
        forest: Forest,
        settings: Settings,
        request: Request,
        growth: GrowthModel | None,
        progress: Progress,
        news: News | None = None,
    ) -> Frontier: ...

    def search_further(
        self, frontier: Frontier, number: int, rounds: int, growth: GrowthModel | None, progress: Progress
    ) -> tuple[Frontier, int]:
        """With a better plan in the place of one, and that plan's number, or else both as given."""

    def evaluate(self, frontier: Frontier, number: int, moves: Mapping[str, float]) -> Plan:
        """Plan `number`, with the first clearcut of each stand in `moves` at that time [years]."""

    def revalue(
        self, frontier: Frontier, plan: Plan, price_factor: float, interest_percent: float
    ) -> tuple[float, float]:
        """Under other economics: the plan's value, and that of the best found that is otherwise as good."""

    def value_under(
        self,
        frontier: Frontier,
        plan: Plan,
        price_factor: float,
        interest_percent: float,
        growth: GrowthModel | None,
    ) -> float:
        """The first figure of `revalue`, which needs no search."""

    def group_outputs(
        self, frontier: Frontier, plan: Plan, groups: Grouping, growth: GrowthModel | None
    ) -> GroupOutputs:
        """What the plan keeps for the whole forest alone, for each group of stands."""

    def land_and_timber(self, frontier: Frontier, growth: GrowthModel | None) -> LandAndTimber:
        """What a valuation needs beside a plan. It fails if the stands no longer grow as they did."""

    def unlimited_value(
        self, frontier: Frontier, forest: Forest, settings: Settings, growth: GrowthModel | None
    ) -> float:
        """The best value of a forest that is `without_limits`, with time laid out as in the frontier."""

    def spared(self, frontier: Frontier, plan: Plan, years: float, growth: GrowthModel | None) -> Spared:
        """For a plan that allows for fire, if nothing burns in its first `years`."""

    def why_cut(self, frontier: Frontier, plan: Plan, stand: int, growth: GrowthModel | None) -> StandReason:
        """For the stand at that place among the planned ones."""

    def simulation(
        self, frontier: Frontier, plan: Plan, settings: Settings, growth: GrowthModel | None
    ) -> Simulation:
        """The plan under the fires of `settings`, which are otherwise the frontier's."""

    def restore(
        self, shared: Mapping[str, Any], data: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]
    ) -> Frontier:
        """Undo `Frontier.saved`. `shared` holds the fields that all frontiers have."""
