"""All that can happen to a model's land, period by period.

In a period the actions have their turns in the order of the model, and each may treat what earlier ones have
left or made. Then what has reached its lifespan dies, and all land grows by a period.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.common.errors import InputError
from solver.common.messages import Message
from solver.inputs.woodstock import Target, Where, WoodstockModel
from solver.models.estate.sources.woodstock.land import LandTypes, age_of, grown, land_of, lock_of, type_of
from solver.models.estate.sources.woodstock.yields import Rules, Yields, YieldsOn, groups_of

MOST_STATES = 2_000_000
MOST_STEPS = 3 * MOST_STATES
# In the place of an action: leaving land untreated at an action's turn, and growing.
PASS = -1
GROWTH = -2


class Steps(NamedTuple):
    """Arcs, each from one `state` to the `next`. The last state is the horizon's end.

    before, after: the land, as `land_of` numbers it. share: of the land that takes the action.
    is_chance: whether the next step is another outcome of the same action on the same land.
    """

    state: Ints
    next: Ints
    period: Ints
    action: Ints
    before: Ints
    after: Ints
    share: Floats
    is_chance: Flags

    def some(self, places: Ints) -> "Steps":
        return Steps._make(column[places] for column in self)


@dataclass(frozen=True, eq=False)
class Futures:
    """States are in order by `period`, `land` and `turn`, which is an action's place or else that of growth.

    The `steps` are in order of their states. start: the state of each of the model's areas.
    """

    yields: Yields
    period: Ints
    land: Ints
    turn: Ints
    steps: Steps
    today: Ints
    start: Ints
    area: Floats


class _Actions:
    """Where each action can be done, and what it leads to."""

    def __init__(self, model: WoodstockModel, yields: Yields) -> None:
        self._model = model
        self._types = types = yields.types
        self._operable = [Rules(types, action.operable) for action in model.actions]
        self._sources = [Rules(types, [one.where for one in action.transitions]) for action in model.actions]
        self._lifespans = Rules(types, [Where(mask) for mask, _ in model.lifespans])
        self._oldest = np.array([*(age for _, age in model.lifespans), np.inf])

    def possible(self, turn: int, land: Ints, on: YieldsOn, period: int) -> Ints:
        """The places of the `land` that the action can treat."""
        action = self._model.actions[turn]
        some = np.flatnonzero((lock_of(land) == 0) | action.is_lock_exempt)
        if turn == len(self._operable) - 1 and not action.operable:
            return some[age_of(land) >= self._oldest[self._lifespans.first(on, some)]]
        return some[:0] if period in action.excluded else some[self._operable[turn].first(on, some) >= 0]

    def outcomes(self, turn: int, land: Ints, on: YieldsOn, some: Ints) -> tuple[Ints, Ints, Floats]:
        """For each outcome on `some` land, in order: its place in `some`, what it leaves, and its share."""
        action = self._model.actions[turn]
        source = self._sources[turn].first(on, some)
        if turn < len(self._operable) - 1 and (source < 0).any():
            lost = land[some[source < 0][:1]]
            codes = " ".join(self._model.codes_of(self._types.every[type_of(lost)[0]]))
            reason = Message("woodstock.no-transition", name=action.name, type=codes, age=age_of(lost)[0])
            raise action.place.error(reason)
        staying = (Target((-1,) * len(self._model.themes), 1.0),)
        places, after, shares = [], [], []
        for place, own in groups_of(source + 1):
            before = land[some[own]]
            kinds, kind = np.unique(type_of(before), return_inverse=True)
            for target in action.transitions[place - 1].targets if place else staying:
                new = np.array([self._changed(one, target) for one in kinds.tolist()])[kind]
                age = age_of(before) * (not action.resets_age) if target.age is None else target.age
                places.append(own)
                after.append(land_of(new, age, np.maximum(lock_of(before), target.lock)))
                shares.append(np.full(len(own), target.share))
        order = np.argsort(np.concatenate(places), kind="stable")
        return np.concatenate(places)[order], np.concatenate(after)[order], np.concatenate(shares)[order]

    def _changed(self, place: int, target: Target) -> int:
        pairs = zip(self._types.every[place], target.codes, strict=True)
        return self._types.place(tuple(old if new < 0 else new for old, new in pairs))


class _Made(NamedTuple):
    """Steps at one `turn` of a `period`, before their states have numbers."""

    period: int
    turn: int
    action: int
    before: Ints
    after: Ints
    share: Floats | float = 1.0
    is_chance: Flags | bool = False


def futures_of(model: WoodstockModel) -> Futures:
    """Raises InputError if an action leads nowhere, or if there are too many states."""
    types = LandTypes()
    yields = Yields(model, types)
    actions = _Actions(model, yields)
    columns = np.array([(types.place(one.type), one.age, one.lock) for one in model.areas]).T
    today = land_of(*columns)
    land = np.unique(today)
    death = len(model.actions) - 1
    made: list[_Made] = []
    states = steps = 0
    for period in range(1, model.length + 1):
        on = yields.on(land, period)
        for turn in range(len(model.actions)):
            if not len(some := actions.possible(turn, land, on, period)):
                continue
            place, after, share = actions.outcomes(turn, land, on, some)
            treated = land[some]
            made += [_Made(period, turn, PASS, treated, treated)] * (turn != death)
            made.append(
                _Made(period, turn, turn, treated[place], after, share, np.r_[np.diff(place) == 0, False])
            )
            land = np.union1d(np.delete(land, some) if turn == death else land, after)
            on = yields.on(land, period)
            states += len(some)
            steps += len(some) + len(after)
            _check_size(states + len(land), steps + len(land), period)
        made.append(_Made(period, death + 1, GROWTH, land, grown(land)))
        states += len(land)
        steps += len(land)
        _check_size(states, steps, period)
        land = np.unique(grown(land))
    return _numbered(model, yields, made, today)


def _check_size(states: int, steps: int, period: int) -> None:
    if states > MOST_STATES or steps > MOST_STEPS:
        raise InputError(Message("woodstock.too-many.states", most=MOST_STATES, period=period))


def _numbered(model: WoodstockModel, yields: Yields, made: list[_Made], today: Ints) -> Futures:
    counts = [len(one.before) for one in made]
    period, turn, action = (np.repeat([one[field] for one in made], counts) for field in range(3))
    before, after, share, is_chance = (
        np.concatenate([np.broadcast_to(one[field], count) for one, count in zip(made, counts, strict=True)])
        for field in range(3, 7)
    )
    turns = len(model.actions) + 1
    # More than any land's number.
    span = int(land_of(np.array(len(yields.types.every)), 0, 0))

    def key(period: Ints | int, land: Ints, turn: Ints | int) -> Ints:
        return np.asarray((period * span + land) * turns + turn, np.intp)

    keys, first, state = np.unique(key(period, before, turn), return_index=True, return_inverse=True)
    # The next state is that land's next turn, which is its growth at the latest.
    is_growth = action == GROWTH
    following = np.searchsorted(keys, key(period + is_growth, after, np.where(is_growth, 0, turn + 1)))
    steps = Steps(state, following, period, action, before, after, share, is_chance)
    return Futures(
        yields=yields,
        period=period[first],
        land=before[first],
        turn=turn[first],
        steps=steps.some(np.argsort(state, kind="stable")),
        today=today,
        start=np.searchsorted(keys, key(1, today, 0)),
        area=np.array([one.area for one in model.areas]),
    )
