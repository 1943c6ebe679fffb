"""Questions about a forest or its frontier. A study's answer is JSON, with saved Messages as names."""

from typing import Any, NamedTuple

from solver.common.errors import InputError
from solver.common.messages import Message
from solver.common.progress import Progress
from solver.growth.protocol import GrowthModel
from solver.models.estate.explaining.findings import findings as estate_findings
from solver.models.estate.model import EstatePreview
from solver.models.rotation import studies
from solver.models.rotation.frontier import RotationFrontier
from solver.plans.frontier import Frontier
from solver.plans.model import Preview
from solver.plans.plan import Plan
from solver.workflows.solving import MODELS

# A share of the price, and points of interest.
PRICE_CHANGE, INTEREST_CHANGE = 0.2, 1.0


def _cases(rate: float) -> dict[Message, tuple[float, float]]:
    """By name, a factor on every price and an interest rate [%]. The plan's own rate is `rate`."""
    cases = {
        Message("plans.case.price", change=change): (1 + change, rate)
        for change in (-PRICE_CHANGE, PRICE_CHANGE)
    }
    for other in (max(rate - INTEREST_CHANGE, rate / 2, 0.01), min(rate + INTEREST_CHANGE, 100)):
        cases[Message("plans.case.interest", percent=other)] = (1.0, other)
    return cases


def check_what_if(plan: Plan) -> None:
    """Raises InputError if some of the plan's value follows no price or interest rate."""
    if plan.known.own_value:
        raise InputError(Message("prescriptions.no-what-if"))


def what_if_notes(plan: Plan) -> list[Message]:
    """What other prices leave as it is."""
    table = plan.forest.prescriptions
    has_ending = table is not None and table.ending_value is not None and not plan.known.for_ever
    return [Message("prescriptions.ending-is-fixed")] * has_ending


class ValueUnder(NamedTuple):
    """What a plan is worth with every timber price times `price_factor`, and at another interest rate."""

    price_factor: float
    interest_percent: float
    value: float


def values_under(frontier: Frontier, plan: Plan, growth: GrowthModel | None = None) -> list[ValueUnder]:
    """The plan as it stands in each case of `sensitivity`, and then with the lower price and the higher rate.

    Raises InputError if the stands no longer grow as they did, and as `check_what_if`.
    """
    check_what_if(plan)
    cases = list(_cases(frontier.settings.interest_percent).values())
    cases.append((cases[0][0], cases[-1][1]))
    model = MODELS[frontier.model]
    return [ValueUnder(*case, model.value_under(frontier, plan, *case, growth)) for case in cases]


def sensitivity(frontier: Frontier, plan: Plan, progress: Progress) -> list[dict[str, Any]]:
    """Under other prices and interest rates: the plan's value if `kept`, and the best as good made `anew`."""
    check_what_if(plan)
    cases = _cases(frontier.settings.interest_percent)
    answers = []
    for done, (name, economics) in enumerate(cases.items(), 1):
        kept, anew = MODELS[frontier.model].revalue(frontier, plan, *economics)
        answers.append({"name": name.saved(), "kept": kept, "anew": anew})
        progress(done / len(cases))
    return answers


def findings(preview: Preview) -> list[Message]:
    """What was made of the crops, thinnings, products and limits, which only the estate model has."""
    return list(estate_findings(preview.setup)) if isinstance(preview, EstatePreview) else []


def compare_methods(frontier: Frontier, progress: Progress) -> list[dict[str, Any]]:
    """The paper's comparison of methods and periods, which only the rotation model has."""
    return studies.compare_methods(frontier, progress) if isinstance(frontier, RotationFrontier) else []
