"""The charts that suit each model, so that no view need know which model made a plan."""

from collections.abc import Mapping
from typing import Protocol

from app.figures.base import Chart
from app.figures.estate import charts as estate
from app.figures.rotation import charts as rotation
from solver.inputs import Settings
from solver.plans import Frontier, Plan, Preview


class Charts(Protocol):
    def of_forest(self, preview: Preview, settings: Settings) -> list[Chart]:
        """What the model makes of the forest, before solving."""

    def of_plan(self, plan: Plan) -> list[Chart]:
        """The two that stand beside the frontier."""

    def of_outputs(self, plan: Plan) -> list[Chart]:
        """One for each of the user's own outputs."""

    def of_report(self, frontier: Frontier, plan: Plan) -> list[Chart]:
        """The first is for the page that is signed, and has the harvest against growth."""

    def of_several(self, plans: Mapping[str, Plan]) -> list[Chart]:
        """Named plans, one over another. The first is the chosen one."""


CHARTS: Mapping[str, Charts] = {"rotation": rotation, "estate": estate}
