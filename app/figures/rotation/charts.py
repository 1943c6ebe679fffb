"""The rotation model's entries in `app.figures.by_model`."""

from collections.abc import Mapping

from app.figures.base import Chart
from app.figures.rotation import growth, rotations
from solver.inputs import Settings
from solver.models.rotation import RotationPlan, RotationPreview
from solver.plans import OBJECTIVES, Plan, Preview


def of_forest(preview: Preview, settings: Settings) -> list[Chart]:
    assert isinstance(preview, RotationPreview)
    return [
        Chart(
            "Volume against age",
            growth.volume_curves(preview.problem),
            "The crop planted after felling, for a range of the stands.",
        ),
        Chart(
            "Land value against age",
            growth.land_value_curves(preview.problem, settings.currency),
            "What bare land is worth if it is felled at this age for ever (land expectation value). Each"
            " stand's peak is its Faustmann rotation; the forest's rotation is the peak of the mean.",
        ),
    ]


def of_plan(plan: Plan) -> list[Chart]:
    assert isinstance(plan, RotationPlan)
    first, second = (str(OBJECTIVES[key].text("meaning")) for key in ("even_flow", "regulation"))
    return [
        Chart("First rotation: felling today's stands", rotations.first_rotation(plan), first),
        Chart("Second rotation, and every later one", rotations.second_rotation(plan), second),
    ]


def of_several(plans: Mapping[str, Plan]) -> list[Chart]:
    alike = {name: plan for name, plan in plans.items() if isinstance(plan, RotationPlan)}
    return [
        Chart("First rotation", rotations.compared(alike, second=False)),
        Chart("Second rotation", rotations.compared(alike, second=True)),
    ]
