"""A plan of the estate model: its figures, and what is said of them."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from solver.common.messages import Message
from solver.models.estate.results import mills
from solver.models.estate.results.explanations import explanations
from solver.models.estate.results.figures import EstateFigures
from solver.models.estate.results.lasting import mean_harvests, when_promised
from solver.models.estate.results.limits import limit_results
from solver.plans.limits import LimitResult
from solver.plans.mills import Intake
from solver.plans.steadiness import MeanHarvests, Promise


@dataclass(frozen=True, eq=False, kw_only=True)
class EstatePlan(EstateFigures):
    """`lasting_supply` is the m³ a year of what is promised that the forest can yield for ever, if known."""

    lasting_supply: float | None

    @property
    def promise(self) -> Promise:
        # An expected supply is no promise, so there is none to hold down.
        must_last = self.settings.suggest == "steady" and not self.is_expected
        return Promise(
            self.supply, self.settings.supplied, when_promised(self), self.lasting_supply, must_last
        )

    @property
    def mean_harvests(self) -> MeanHarvests | None:
        means = mean_harvests(self)
        return means if means.years > max(self.horizon.lengths.min(), 1) else None

    @cached_property
    def limit_results(self) -> list[LimitResult]:
        return limit_results(self)

    @cached_property
    def intakes(self) -> list[Intake]:
        return mills.intakes(self)

    def deliveries(self) -> pd.DataFrame:
        return mills.deliveries(self) if self.settings.mills else super().deliveries()

    def explanations(self) -> list[Message]:
        return explanations(self) if self.number else []
