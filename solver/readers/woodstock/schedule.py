"""The schedule section: a type, an age, an area, any lock, an action and a period to a line."""

from collections.abc import Iterable

from solver.inputs.woodstock import MOST_AGE, Treatment, key_of
from solver.readers.woodstock.state import Line, ModelState

# Woodstock may say whether the land was there at the start. That follows from the rest of the line.
_ORIGINS = ("_EXISTING", "_FUTURE")


def _treatment(state: ModelState, line: Line) -> Treatment:
    if line.keyword.startswith("*"):
        raise line.unread()
    land_type, words = state.land_type(line, line.text)
    words = words[:-1] if words and key_of(words[-1]) in _ORIGINS else words
    if len(words) not in (4, 5):
        raise line.expected("treatment", " ".join(words))
    age, area, *lock, name, period = words
    actions = state.action_set(line, name)
    if len(actions) != 1:
        raise line.unknown("action", name)
    if state.number(line, area) < 0:
        raise line.expected("area", area)
    return Treatment(
        land_type,
        state.whole(line, age, 0, 2 * MOST_AGE),
        state.number(line, area),
        state.whole(line, lock[0], 0, MOST_AGE) if lock else None,
        min(actions),
        state.whole(line, period, 1, 10**6),
        line.place,
    )


def read_schedule(state: ModelState, lines: Iterable[Line]) -> tuple[Treatment, ...]:
    """Without its deaths, which follow from the lifespans, or any periods past the model's length."""
    found = []
    for line in lines:
        with state.noting_faults():
            one = _treatment(state, line)
            if one.period > state.length:
                state.take_reading(line, "long-schedule")
            elif one.action < len(state.actions) - 1:
                found.append(one)
    return tuple(found)
