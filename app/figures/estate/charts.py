"""The estate model's entries in `app.figures.by_model`."""

from collections.abc import Mapping

from app.figures.base import SERIES, Chart, Figure
from app.figures.estate import crops, flows
from app.messages import words
from solver.inputs import Settings
from solver.models.estate import EstatePlan, EstatePreview, crop_curves
from solver.plans import Frontier, Plan, Preview


def _chart(name: str, drawn: Figure) -> Chart:
    return Chart(words(f"supply.title.{name}"), drawn, words(f"supply.hint.{name}"))


def of_forest(preview: Preview, settings: Settings) -> list[Chart]:
    assert isinstance(preview, EstatePreview)
    return [_chart("curves", crops.volume_curves(list(crop_curves(preview.setup, len(SERIES)))))]


def of_plan(plan: Plan) -> list[Chart]:
    assert isinstance(plan, EstatePlan)
    if plan.is_expected:
        return [
            _chart("expected-harvest", flows.harvest(plan)),
            _chart("expected-cash", flows.cash_and_stock(plan)),
        ]
    known = plan.known
    charts = []
    if known.volume:
        charts.append(_chart("harvest" if known.all_stock else "harvest-alone", flows.harvest(plan)))
    if known.cash or known.stock:
        name = (
            "cash-and-stock" if known.cash and known.stock else "cash-alone" if known.cash else "stock-alone"
        )
        charts.append(_chart(name, flows.cash_and_stock(plan)))
    return charts


def of_report(frontier: Frontier, plan: Plan) -> list[Chart]:
    return of_plan(plan)


def of_several(plans: Mapping[str, Plan]) -> list[Chart]:
    return [_chart(name, flows.compared(plans, name)) for name in ("volume", "stock")]
