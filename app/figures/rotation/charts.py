"""The rotation model's entries in `app.figures.by_model`."""

from collections.abc import Mapping

from app.figures.base import Chart
from app.figures.harvest_by_year import harvest_by_year
from app.figures.rotation import growth, rotations
from app.messages import words
from solver.inputs import Settings
from solver.models.rotation import RotationPlan, RotationPreview
from solver.plans import OBJECTIVES, Frontier, Plan, Preview


def of_forest(preview: Preview, settings: Settings) -> list[Chart]:
    assert isinstance(preview, RotationPreview)
    return [
        Chart(
            words("plots.charts.volume-against-age"),
            growth.volume_curves(preview.problem),
            words("plots.charts.crop-planted-after"),
        ),
        Chart(
            words("plots.charts.land-value-against-age"),
            growth.land_value_curves(preview.problem, settings.currency),
            words("plots.charts.what-bare-land"),
        ),
    ]


def of_plan(plan: Plan) -> list[Chart]:
    assert isinstance(plan, RotationPlan)
    first, second = (str(OBJECTIVES[key].text("meaning")) for key in ("even_flow", "regulation"))
    return [
        Chart(words("plots.charts.first-rotation-felling"), rotations.first_rotation(plan), first),
        Chart(words("plots.charts.second-rotation-and"), rotations.second_rotation(plan), second),
    ]


def of_outputs(plan: Plan) -> list[Chart]:
    return []


def of_report(frontier: Frontier, plan: Plan) -> list[Chart]:
    return [Chart(words("steady.by-year"), harvest_by_year(plan, frontier.long_run_yield)), *of_plan(plan)]


def of_several(plans: Mapping[str, Plan]) -> list[Chart]:
    alike = {name: plan for name, plan in plans.items() if isinstance(plan, RotationPlan)}
    return [
        Chart(words("plots.charts.first-rotation"), rotations.compared(alike, second=False)),
        Chart(words("plots.charts.second-rotation"), rotations.compared(alike, second=True)),
    ]
