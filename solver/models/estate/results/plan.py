"""A plan of the estate model: its figures, and what is said of them."""

from dataclasses import dataclass
from functools import cached_property

from solver.common.messages import Message
from solver.models.estate.results.explanations import explanations
from solver.models.estate.results.figures import EstateFigures
from solver.models.estate.results.limits import limit_results
from solver.plans.limits import LimitResult


@dataclass(frozen=True, eq=False, kw_only=True)
class EstatePlan(EstateFigures):
    @cached_property
    def limit_results(self) -> list[LimitResult]:
        return limit_results(self)

    def explanations(self) -> list[Message]:
        return explanations(self) if self.number else []
