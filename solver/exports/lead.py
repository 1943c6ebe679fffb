"""The few large figures with which the page and the report open."""

from typing import NamedTuple

from solver.common.messages import Message, Money, listed
from solver.exports import lasting, sentences
from solver.plans.frontier import Frontier
from solver.plans.objectives import OBJECTIVES
from solver.plans.plan import Plan
from solver.plans.tables import harvest_range


class LeadFigure(NamedTuple):
    label: Message
    amount: Message | Money
    note: Message


def lead_figures(frontier: Frontier, plan: Plan) -> list[LeadFigure]:
    """The value and what it gives up, the lowest and highest yearly harvest, and the proof."""
    best, currency, gap = frontier.baselines["best"], plan.settings.currency, sentences.proved_gap(plan)
    given_up = (
        Message("plans.lead.only-by-breaking" if plan.violations else "plans.lead.most-valuable")
        if plan.value >= best - 1e-9 * abs(best)
        else Message(
            "plans.lead.gives-up",
            amount=Money(best - plan.value, currency, 3),
            share=sentences.percent(best - plan.value, best),
        )
    )
    if fall := lasting.stock_fall(frontier, plan):
        given_up = Message("steady.and-falls", said=given_up, fall=fall)
    return [
        LeadFigure(
            sentences.as_expected(
                Message("plans.lead.worth", name=sentences.plan_name(frontier, plan)), plan
            ),
            Money(plan.value, currency),
            given_up,
        ),
        _harvest(frontier, plan) if _is_about_harvest(frontier) else _first_aim(frontier, plan),
        LeadFigure(
            Message("plans.lead.proved"),
            gap,
            Message("proof.against", as_good=sentences.as_good_as(frontier)),
        )
        if gap
        else LeadFigure(
            Message("plans.lead.unproved"), Message("plans.lead.no-proof"), Message("plans.lead.solve-again")
        ),
    ]


def _is_about_harvest(frontier: Frontier) -> bool:
    return frontier.known.volume and ("supply" in frontier.request.keys or not frontier.request.outputs)


def _first_aim(frontier: Frontier, plan: Plan) -> LeadFigure:
    """The large figure is the user's own output, if one is weighed."""
    first, *others = sorted(frontier.objectives[1:], key=lambda one: one.own is None)
    score = sentences.amount(first, plan.display_scores[first.key], plan.settings)
    clauses = [sentences.clause(plan, one, frontier) for one in others]
    if plan.known.volume:
        clauses.append(Message("outputs.cuts", harvest=sentences.yearly(*plan.harvest_range)))
    note = (
        Message("plans.lead.it", clauses=listed(clauses)) if clauses else Message("prescriptions.no-volume")
    )
    return LeadFigure(sentences.as_expected(first.label, plan), first.text("score", amount=score), note)


def _harvest(frontier: Frontier, plan: Plan) -> LeadFigure:
    """The large figure is the one by which the flow is judged."""
    label = Message("plans.yearly-harvest")
    harvest = sentences.yearly(*plan.harvest_range)
    note = _supply(frontier, plan)
    if means := plan.mean_harvests:
        label = Message("steady.mean-harvest", years=means.years)
        note = Message(
            "common.two-sentences", first=note, second=Message("steady.single-years", harvest=harvest)
        )
        harvest = sentences.yearly(means.lowest, means.highest)
    return LeadFigure(sentences.as_expected(label, plan), harvest, note)


def _supply(frontier: Frontier, plan: Plan) -> Message:
    if not sentences.in_volumes(frontier):
        later = Message("plans.lead.later", harvest=sentences.yearly(*harvest_range(plan, plan.span[1])))
        return Message("steady.beside", said=later, lasting=lasting.for_ever(frontier))
    others = dict.fromkeys([OBJECTIVES["supply"], *frontier.objectives[1:]])
    return Message("plans.lead.it", clauses=listed(sentences.clause(plan, one, frontier) for one in others))
