"""A model's actions and outputs written out again as they were understood, in its own notation."""

import math
from collections.abc import Iterator

from solver.common.messages import Message, listed
from solver.inputs.woodstock import AGE, Action, Bound, Output, Target, Where, WoodstockModel


def _name(model: WoodstockModel, key: str) -> str:
    return model.yields[key][0].name if key in model.yields else key


def _bound(model: WoodstockModel, bound: Bound) -> str:
    return f"{_name(model, bound.on)} {bound.sign} {bound.figure:.12g}"


def _where(model: WoodstockModel, where: Where) -> str:
    choices = ([_bound(model, one) for one in own if math.isfinite(one.figure)] for own in where.condition)
    return f"{model.mask_text(where.mask)} {' OR '.join(map(' AND '.join, choices))}".strip()


def operable(model: WoodstockModel, action: Action) -> list[str]:
    if action is model.actions[-1] and not action.operable:
        return [f"{model.mask_text(mask)} {AGE} >= {age}" for mask, age in model.lifespans]
    return [_where(model, one) for one in action.operable]


def _target(model: WoodstockModel, target: Target) -> str:
    mask = tuple(None if code < 0 else frozenset([code]) for code in target.codes)
    age = f" {AGE} {target.age}" * (target.age is not None)
    return f"{model.mask_text(mask)} {100 * target.share:.6g}%{age}" + f" _LOCK {target.lock}" * bool(
        target.lock
    )


def transitions(model: WoodstockModel, action: Action) -> list[str]:
    return [
        f"{_where(model, one.where)} → {' + '.join(_target(model, target) for target in one.targets)}"
        for one in action.transitions
    ]


def traits(model: WoodstockModel, action: Action) -> Iterator[Message]:
    if action is model.actions[-1]:
        yield Message("woodstock.trait.forced")
    yield Message("woodstock.trait.resets" if action.resets_age else "woodstock.trait.keeps-age")
    if action.is_lock_exempt:
        yield Message("woodstock.trait.exempt")
    if action.partial:
        yield Message(
            "woodstock.trait.partial", names=listed(_name(model, key) for key in sorted(action.partial))
        )
    if action.excluded:
        yield Message("woodstock.trait.excluded", periods=listed(sorted(action.excluded)))


def terms(model: WoodstockModel, output: Output) -> list[str]:
    """With any outputs that it names written out."""
    found: list[str] = []
    for term, coefficient in output.terms:
        parts = [f"{abs(coefficient):.12g}"] * (abs(coefficient) != 1 or not term.where)
        if term.where:
            action = "|".join(model.actions[place].name for place in sorted(term.actions)) or "_INVENT"
            parts.append(f"{_where(model, term.where)} {action} {_name(model, term.of) or '_AREA'}")
        parts += [_name(model, key) + f"^{power}" * (power != 1) for key, power in term.factors]
        found.append(("− " if coefficient < 0 else "+ " * bool(found)) + " × ".join(parts))
    return found
