"""A Woodstock model and its plans in words, for the command line, the page and the workbook."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from solver.common.messages import Message, listed
from solver.inputs.woodstock import OFF, WoodstockModel
from solver.plans.woodstock import WoodstockFrontier, WoodstockPlan, figure

# A share of the objective. A plan so near its bound is as good as proved.
_EXACT = 1e-6


def understood(model: WoodstockModel) -> Iterator[Message]:
    """What was read, a sentence a section."""
    ages = [land.age for land in model.areas] or [0]
    yield Message(
        "woodstock.read.land",
        area=figure(model.area),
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
        Message("woodstock.score", label=label, amount=figure(amount))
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
            yield Message(f"woodstock.against-best.{way}", amount=figure(abs(loss)), share=share)
        else:
            yield Message(f"woodstock.against-best.far-{way}", amount=figure(abs(loss)))
    outline = plan.outline
    missed = (outline.constraints[place] for place in np.unique(outline.row_constraint[plan.is_missed]))
    if count := sum(not one.is_goal for one in missed):
        yield Message("woodstock.breaks", count=count)
    if plan.bound is None:
        return
    gap = abs(plan.bound - plan.objective)
    if gap > _EXACT * max(abs(plan.objective), 1):
        yield Message("woodstock.proof.within", amount=figure(gap))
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
            "amount": figure(plan.missed[worst]),
        }
        if outline.constraints[place].is_goal:
            return Message("woodstock.verdict.goal-missed", **facts, penalty=figure(cost))
        return Message("woodstock.verdict.broken", **facts)
    if plan.is_replayed or outline.constraints[place].is_goal:
        return Message("woodstock.verdict.met")
    if cost == 0:
        return Message("woodstock.verdict.free")
    dearest = rows[plan.shadow_prices[rows].argmax()]
    margin = Message(
        "woodstock.verdict.margin",
        period=outline.row_period[dearest],
        price=figure(plan.shadow_prices[dearest]),
    )
    if math.isnan(cost):
        return margin
    if plan.objective and (share := abs(cost / plan.objective)) <= 10:
        return Message("woodstock.verdict.costs-share", amount=figure(cost), share=share, margin=margin)
    return Message("woodstock.verdict.costs", amount=figure(cost), margin=margin)


def explanations(plan: WoodstockPlan) -> list[Message]:
    """On the constraints that it misses, and then on those that cost it most."""
    outline = plan.outline
    is_missed = np.bincount(outline.row_constraint, plan.is_missed, len(plan.costs)) > 0
    places = np.flatnonzero(is_missed | (plan.costs != 0))
    order = np.lexsort((-np.nan_to_num(plan.costs[places]), ~is_missed[places]))
    return [
        Message("woodstock.verdict.of", text=outline.constraints[place].text, verdict=verdict(plan, place))
        for place in places[order].tolist()
    ]
