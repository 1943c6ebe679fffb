"""A plan of the estate model: its figures, and what is said of them."""

from dataclasses import dataclass

from solver.common.messages import Message
from solver.models.estate.results.explanations import explanations
from solver.models.estate.results.figures import EstateFigures


@dataclass(frozen=True, eq=False, kw_only=True)
class EstatePlan(EstateFigures):
    def explanations(self) -> list[Message]:
        return explanations(self) if self.number else []
