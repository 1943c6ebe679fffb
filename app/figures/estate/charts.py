"""The estate model's entries in `app.figures.by_model`."""

from collections.abc import Iterator, Mapping
from itertools import islice

from app.figures.base import SERIES, Chart, Figure, figure
from app.figures.estate import choices, crops, flows
from app.messages import words
from solver.inputs import Settings, output_title
from solver.models.estate import EstatePlan, EstatePreview, crop_curves
from solver.plans import Frontier, Plan, Preview

_BESIDE = 2


def _chart(name: str, drawn: Figure) -> Chart:
    return Chart(words(f"supply.title.{name}"), drawn, words(f"supply.hint.{name}"))


def of_forest(preview: Preview, settings: Settings) -> list[Chart]:
    assert isinstance(preview, EstatePreview)
    curves = list(crop_curves(preview.setup, len(SERIES)))
    return [_chart("curves", crops.volume_curves(curves))] if curves else []


def _harvest(plan: EstatePlan) -> Chart:
    name = "expected-harvest" if plan.is_expected else "harvest" if plan.known.all_stock else "harvest-alone"
    return _chart(name, flows.harvest(plan))


def _cash_and_stock(plan: EstatePlan) -> Chart:
    known = plan.known
    name = "cash-and-stock" if known.cash and known.stock else "cash-alone" if known.cash else "stock-alone"
    return _chart("expected-cash" if plan.is_expected else name, flows.cash_and_stock(plan))


def _output(plan: EstatePlan, name: str) -> Chart:
    kind = plan.settings.outputs[name].kind
    return Chart(output_title(name), flows.own_output(plan, name), words(f"outputs.hint.{kind}"))


def _every(plan: Plan) -> Iterator[Chart]:
    """All that the plan has figures for, with what its frontier weighs first."""
    assert isinstance(plan, EstatePlan)
    known = plan.known
    weighed = [name for name in plan.aims if name in plan.outputs]
    leads_with_harvest = known.volume and (not weighed or len(plan.aims) == 2 or "supply" in plan.aims)
    if leads_with_harvest:
        yield _harvest(plan)
    yield from (_output(plan, name) for name in weighed)
    if known.cash or known.stock:
        yield _cash_and_stock(plan)
    if known.volume and not leads_with_harvest:
        yield _harvest(plan)
    yield from (_output(plan, name) for name in plan.outputs if name not in weighed)


def of_plan(plan: Plan) -> list[Chart]:
    """With too few figures by period, what is left to show is which prescriptions are followed."""
    charts = list(islice(_every(plan), _BESIDE))
    if len(charts) < _BESIDE:
        charts.append(_chart("choices", choices.stands_by_prescription(plan)))
    return charts + [Chart("", figure([], {"visible": False}, {"visible": False}))] * (_BESIDE - len(charts))


def of_outputs(plan: Plan) -> list[Chart]:
    assert isinstance(plan, EstatePlan)
    return [_output(plan, name) for name in plan.outputs]


def of_report(frontier: Frontier, plan: Plan) -> list[Chart]:
    assert isinstance(plan, EstatePlan)
    first = [_harvest(plan)] if plan.known.volume else []
    return [*first, *(one for one in _every(plan) if not first or one.title != first[0].title)]


def of_several(plans: Mapping[str, Plan]) -> list[Chart]:
    first = next(iter(plans.values()))
    known = {"volume": first.known.volume, "stock": first.known.stock}
    return [
        *(_chart(name, flows.compared(plans, name)) for name, is_known in known.items() if is_known),
        *(Chart(output_title(name), flows.own_compared(plans, name)) for name in first.outputs),
    ]
