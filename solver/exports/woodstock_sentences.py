"""A Woodstock model and its plans in words, for the command line, the page and the workbook."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from solver.common.messages import Message, listed
from solver.inputs.woodstock import OFF, WoodstockModel
from solver.plans.woodstock import NamedOutput, WoodstockFrontier, WoodstockPlan, rounded

# A share of the objective. A plan so near its bound is as good as proved.
_EXACT = 1e-6


def understood(model: WoodstockModel) -> Iterator[Message]:
    """What was read, a sentence a section."""
    ages = [land.age for land in model.areas] or [0]
    yield Message(
        "woodstock.read.land",
        area=rounded(model.area),
        types=len({land.type for land in model.areas}),
        youngest=min(ages),
        oldest=max(ages),
        periods=model.length,
    )
    for number, theme in enumerate(model.themes, 1):
        name = f"{number} ({theme.description})" if theme.description else str(number)
        yield Message("woodstock.read.theme", name=name, codes=listed(theme.codes))
    names = {
        "yields": [own[0].name for own in model.yields.values()],
        "actions": [action.name for action in model.actions[:-1]],
        "outputs": [one.name for one in model.outputs.values() if not one.part_of],
    }
    for kind, own in names.items():
        yield Message(
            f"woodstock.named.{kind}", names=listed(own, 12) if own else Message("woodstock.read.none")
        )
    if model.objective:
        yield Message("woodstock.read.objective", text=model.objective.text)
    texts = [one.text for one in model.constraints if one.text != OFF]
    yield Message(
        "woodstock.named.constraints", names=listed(texts, 12) if texts else Message("woodstock.read.none")
    )
    if model.schedule:
        yield Message("woodstock.read.schedule", count=len(model.schedule))


def areas_table(model: WoodstockModel) -> pd.DataFrame:
    """A row for each type, age and lock."""
    columns = [*(f"theme_{number}" for number in range(1, len(model.themes) + 1)), "age", "lock", "area"]
    return pd.DataFrame([(*model.codes_of(one.type), *one[1:]) for one in model.areas], columns=columns)


def scores(frontier: WoodstockFrontier, plan: WoodstockPlan) -> list[tuple[Message, float]]:
    """Each axis of the frontier, with the plan's figure."""
    own = [(Message("woodstock.objective"), plan.objective)] * (not math.isnan(plan.objective))
    return [*own, *((one.label, plan.scores[one.name]) for one in frontier.outline.weighed)]


def headline(frontier: WoodstockFrontier, plan: WoodstockPlan) -> Message:
    parts = [
        Message("woodstock.score", label=label, amount=rounded(amount))
        for label, amount in scores(frontier, plan)
    ]
    return Message("woodstock.headline", name=plan.name, scores=listed(parts)) if parts else plan.name


def standing(frontier: WoodstockFrontier, plan: WoodstockPlan) -> Iterator[Message]:
    """How it stands to the model's optimum, and what is proved of it."""
    best = frontier.plan(1)
    if plan is not best:
        loss = frontier.outline.sign * (best.objective - plan.objective)
        share = abs(loss / best.objective) if best.objective else math.inf
        way = "worse" if loss >= 0 else "better"
        if share <= 10:
            yield Message(f"woodstock.against-best.{way}", amount=rounded(abs(loss)), share=share)
        else:
            yield Message(f"woodstock.against-best.far-{way}", amount=rounded(abs(loss)))
    if plan.broken:
        yield Message("woodstock.breaks", count=plan.broken)
    if plan.bound is None:
        return
    gap = abs(plan.bound - plan.objective)
    if gap > _EXACT * max(abs(plan.objective), 1):
        yield Message("woodstock.proof.within", amount=rounded(gap))
    else:
        yield Message("woodstock.proof.optimum" if plan is best else "woodstock.proof.best-of-its-kind")


def verdict(plan: WoodstockPlan, place: int) -> Message:
    """What one constraint costs the plan, or by how much the plan misses it."""
    outline = plan.outline
    rows = np.flatnonzero(outline.row_constraint == place)
    cost = plan.costs[place]
    if not len(rows):
        return Message(
            "woodstock.verdict.off" if outline.constraints[place].text == OFF else "woodstock.verdict.idle"
        )
    if len(missed := rows[plan.is_missed[rows]]):
        worst = missed[plan.missed[missed].argmax()]
        facts = {
            "periods": listed(np.unique(outline.row_period[missed])),
            "amount": rounded(plan.missed[worst]),
        }
        if outline.constraints[place].is_goal:
            return Message("woodstock.verdict.goal-missed", **facts, penalty=rounded(cost))
        return Message("woodstock.verdict.broken", **facts)
    if plan.is_replayed or outline.constraints[place].is_goal:
        return Message("woodstock.verdict.met")
    if cost == 0:
        return Message("woodstock.verdict.free")
    dearest = rows[plan.shadow_prices[rows].argmax()]
    margin = Message(
        "woodstock.verdict.margin",
        period=outline.row_period[dearest],
        price=rounded(plan.shadow_prices[dearest]),
    )
    if math.isnan(cost):
        return margin
    if plan.objective and (share := abs(cost / plan.objective)) <= 10:
        return Message("woodstock.verdict.costs-share", amount=rounded(cost), share=share, margin=margin)
    return Message("woodstock.verdict.costs", amount=rounded(cost), margin=margin)


def by_weight(plan: WoodstockPlan) -> list[int]:
    """The places of the constraints: those that it misses, and then by what they cost it."""
    is_missed = np.bincount(plan.outline.row_constraint, plan.is_missed, len(plan.costs)) > 0
    return np.lexsort((-np.nan_to_num(plan.costs, nan=1e-300), ~is_missed)).tolist()


def explanations(plan: WoodstockPlan) -> list[Message]:
    """On the constraints that it misses or pays for."""
    outline = plan.outline
    missed = set(outline.row_constraint[plan.is_missed].tolist())
    return [
        Message("woodstock.verdict.of", text=outline.constraints[place].text, verdict=verdict(plan, place))
        for place in by_weight(plan)
        if place in missed or (plan.costs[place] and not outline.constraints[place].is_goal)
    ]


def period_name(period: int, years: float | None) -> Message:
    if not period:
        return Message("woodstock.period.today")
    if not years:
        return Message("woodstock.period.plain", period=period)
    return Message(
        "woodstock.period.in-years", period=period, first=(period - 1) * years, last=period * years
    )


def in_period(output: NamedOutput, period: int, amount: float, years: float | None) -> Message:
    facts = {"period": period_name(period, years), "amount": rounded(amount)}
    if years and not output.is_stock:
        return Message("woodstock.period.amount-a-year", **facts, yearly=rounded(amount / years))
    return Message("woodstock.period.amount", **facts)


def extent(frontier: WoodstockFrontier, plan: WoodstockPlan, place: int) -> Message:
    """The range of one output in a plan."""
    amounts = plan.amounts[place]
    if frontier.outline.outputs[place].is_stock:
        return Message("woodstock.extent.stock", today=rounded(amounts[0]), last=rounded(amounts[-1]))
    least, most = amounts[1:].min(), amounts[1:].max()

    def span(years: float) -> Message:
        low, high = rounded(least / years), rounded(most / years)
        return (
            low
            if most - least <= 1e-7 * abs(most)
            else Message("woodstock.extent.span", least=low, most=high)
        )

    if frontier.period:
        return Message("woodstock.extent.in-years", amount=span(1), yearly=span(frontier.period))
    return Message("woodstock.extent.flow", amount=span(1))
