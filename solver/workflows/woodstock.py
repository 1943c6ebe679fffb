"""Checking, solving and replaying a Woodstock model, and saving its frontier."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from solver.common.errors import Fault, InputError
from solver.common.frozen import frozen
from solver.common.messages import Message, Notices, listed, nearest
from solver.common.progress import Progress
from solver.inputs.settings import FOR_WOODSTOCK, Settings
from solver.inputs.woodstock import WoodstockModel, key_of
from solver.plans.objectives import DEFAULT_PLANS, MOST_OBJECTIVES
from solver.plans.woodstock import (
    ModelOutline,
    NamedConstraint,
    NamedOutput,
    Treatments,
    Weighed,
    WoodstockFrontier,
    WoodstockPlan,
)
from solver.readers.woodstock.files import ModelFiles
from solver.readers.woodstock.reading import WoodstockReading, read_model, reading_settings
from solver.workflows.archives import packed, unpacked

MOST_PLANS = 200
# What may stand first among the objectives for the model's own, as "value" does for a forest.
_OWN_OBJECTIVE = ("OBJECTIVE", "VALUE")
_OF_ROWS = ("row_constraint", "row_period", "row_sign")
_ARRAYS = ("amounts", "achieved", "required", "missed", "shadow_prices", "costs")


class ModelReview(NamedTuple):
    """A reading, with what only following its land through the periods shows."""

    model: WoodstockModel | None
    faults: tuple[Fault, ...]
    notices: tuple[Message, ...]
    size: Message | None = None


def review_model(reading: WoodstockReading, settings: Settings) -> ModelReview:
    """Bad input raises nothing."""
    from solver.models.estate.woodstock import size_of

    model = reading.model
    notices = (*(model.notices.messages if model else ()), *_unused(settings))
    try:
        sound = reading.sound_model()
        _weighed(sound, settings, ())
        types, states, more = size_of(sound)
    except InputError as error:
        return ModelReview(model, error.faults, notices)
    more += [Message("woodstock.not-replayed", reason=one.located) for one in sound.schedule_faults[:1]]
    return ModelReview(model, (), (*notices, *more), Message("woodstock.size", types=types, states=states))


def _unused(settings: Settings) -> Iterator[Message]:
    given = [key for key in settings.model_dump(exclude_defaults=True) if key not in FOR_WOODSTOCK]
    if given:
        yield Message("woodstock.unused-settings", keys=listed(given, 20))


def _output_named(model: WoodstockModel, name: str, setting: str = "") -> str:
    """Its key."""
    key = key_of(name)
    if key in model.unread_outputs:
        raise InputError(*model.unread_outputs[key])
    if key not in model.outputs:
        remedy = nearest(name, (one.name for one in model.outputs.values())) if model.outputs else ""
        raise InputError(Fault(Message("woodstock.no-output", name=name, remedy=remedy), setting=setting))
    return key


def _weighed(model: WoodstockModel, settings: Settings, names: Sequence[str] | str) -> list[Weighed]:
    """By default a flow is scored by its total and a stock by its mean, and more is better."""
    own = {_output_named(model, name, "outputs"): one for name, one in settings.outputs.items()}
    given = [name.strip() for name in (names.split(",") if isinstance(names, str) else names) if name.strip()]
    keys = [
        _output_named(model, one)
        for one in given
        if key_of(one) in model.outputs or key_of(one) not in _OWN_OBJECTIVE
    ]
    if len(keys) >= MOST_OBJECTIVES or len(set(keys)) < len(keys):
        raise InputError(Message("woodstock.one-or-two", names=listed(given)))
    found = []
    for key in keys:
        output = model.outputs[key]
        if scored := own.get(key):
            found.append(
                Weighed(output.name, scored.scored_by, 1 if scored.more_is_better else -1, scored.unit)
            )
        else:
            found.append(Weighed(output.name, "mean" if output.is_stock else "total", 1))
    return found


def _as_set(model: WoodstockModel, settings: Settings | None) -> tuple[WoodstockModel, Settings]:
    """The model is read again if it was read for another length or other constraints."""
    if settings is None or reading_settings(settings) == reading_settings(model.settings):
        return model, settings or model.settings
    return read_model(ModelFiles(model.files), settings).sound_model(), settings


def _with_settings(frontier: WoodstockFrontier, settings: Settings) -> WoodstockFrontier:
    return replace(
        frontier, period=settings.period, notices=Notices([*frontier.notices.messages, *_unused(settings)])
    )


def solve_model(
    model: WoodstockModel,
    settings: Settings | None = None,
    objectives: Sequence[str] | str = (),
    plans: int | None = None,
    progress: Progress | None = None,
) -> WoodstockFrontier:
    """Without `settings`, those hold with which it was read."""
    from solver.models.estate import woodstock

    model, settings = _as_set(model, settings)
    weighed = _weighed(model, settings, objectives)
    if plans is not None and not 1 <= plans <= MOST_PLANS:
        raise InputError(Message("woodstock.plans-out-of-range", most=MOST_PLANS))
    count = plans or DEFAULT_PLANS["estate"][len(weighed) > 1]
    tell = progress or (lambda _: None)
    frontier = woodstock.solve(model, weighed, count, tell)
    tell(1.0)
    return _with_settings(frontier, settings)


def replay(
    model: WoodstockModel, settings: Settings | None = None, *, objectives: Sequence[str] | str = ()
) -> WoodstockFrontier:
    """One plan: that of a Woodstock model's own schedule, scored in any `objectives` as `solve` would.

    Raises InputError with the lines of the schedule that cannot be done.
    """
    from solver.models.estate import woodstock

    model, settings = _as_set(model, settings)
    return _with_settings(woodstock.replay(model, _weighed(model, settings, objectives)), settings)


def model_frontier_bytes(frontier: WoodstockFrontier) -> bytes:
    """Its figures alone, so that opening it reads no model."""
    outline = frontier.outline
    plans = [*frontier.plans, *filter(None, [frontier.replayed])]
    arrays = {name: getattr(outline, name) for name in _OF_ROWS}
    for place, plan in enumerate(plans):
        own = {name: getattr(plan, name) for name in _ARRAYS} | plan.treatments._asdict()
        own["scores"] = np.array(
            [plan.objective, np.nan if plan.bound is None else plan.bound, *plan.scores.values()]
        )
        arrays |= {f"{place}/{name}": array for name, array in own.items()}
    described = {
        "model": "woodstock",
        "outline": {name: value for name, value in vars(outline).items() if name not in _OF_ROWS},
        "plans": [[plan.number, plan.is_replayed] for plan in plans],
        "notices": [notice.saved() for notice in frontier.notices.messages],
        "period": frontier.period,
    }
    return packed(described, arrays)


def load_model_frontier(content: bytes) -> WoodstockFrontier:
    """Undo `model_frontier_bytes`. Raises InputError if it cannot."""
    with unpacked(content) as (described, arrays):
        kinds: dict[str, Any] = {"outputs": NamedOutput, "weighed": Weighed, "constraints": NamedConstraint}
        saved = described["outline"]
        saved |= {name: tuple(kind(*one) for one in saved[name]) for name, kind in kinds.items()}
        saved |= {name: tuple(saved[name]) for name in ("themes", "actions")}
        saved |= {"types": tuple(map(tuple, saved["types"]))} | {name: arrays[name] for name in _OF_ROWS}
        outline = ModelOutline(**saved)
        plans = []
        for place, (number, is_replayed) in enumerate(described["plans"]):
            objective, bound, *scores = arrays[f"{place}/scores"].tolist()
            plan = WoodstockPlan(
                outline=outline,
                number=number,
                objective=objective,
                bound=None if np.isnan(bound) else bound,
                scores={one.name: score for one, score in zip(outline.weighed, scores, strict=True)},
                treatments=Treatments._make(frozen(arrays[f"{place}/{name}"]) for name in Treatments._fields),
                is_replayed=is_replayed,
                **{name: arrays[f"{place}/{name}"] for name in _ARRAYS},
            )
            if plan.amounts.shape != (len(outline.outputs), outline.length + 1):
                raise ValueError
            plans.append(plan)
        return WoodstockFrontier(
            outline=outline,
            plans=(plans[0], *(plan for plan in plans[1:] if plan.number)),
            replayed=next((plan for plan in plans if not plan.number), None),
            notices=Notices(map(Message.restored, described["notices"])),
            period=described["period"],
        )
