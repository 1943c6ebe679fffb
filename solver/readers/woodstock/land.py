"""The sections on the land and its time: constants, control, landscape, areas and lifespan."""

from collections import defaultdict
from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter

from solver.common.errors import InputError
from solver.common.messages import Message
from solver.inputs.settings import MOST_PERIODS
from solver.inputs.woodstock import MOST_AGE, Land, LandType, Mask, Theme, key_of
from solver.readers.woodstock.formulas import constant_of
from solver.readers.woodstock.state import Line, ModelState, TooMuch

MOST_THEMES = 40
# In all the aggregates of one theme.
MOST_MEMBERS = 2_000_000
# These say how Woodstock runs and what it shows.
_SWITCHES = (
    *("*GRAPHICS", "*REPORTS", "*IMAGE", "*BUILD", "*OPTIMIZE", "*SCHEDULE", "*QUEUE", "*WARNINGS", "*DEBUG"),
)


def read_constants(state: ModelState, lines: Iterable[Line]) -> None:
    for line in lines:
        with state.noting_faults():
            if line.keyword.startswith("*"):
                raise line.unread()
            key = key_of(line.words[0].removeprefix("#"))
            if key in state.constants:
                raise line.twice(line.words[0])
            try:
                state.constants[key] = constant_of(state, line)
            except InputError as error:
                state.constants[key] = error.faults[0]
                state.ignore(line)


def read_control(state: ModelState, lines: Iterable[Line]) -> None:
    for line in lines:
        with state.noting_faults():
            if line.keyword in _SWITCHES:
                state.ignore(line)
            elif line.keyword != "*LENGTH":
                raise line.unread()
            elif state.length:
                raise line.twice(line.words[0])
            else:
                state.length = state.whole(line, line.rest, 1, MOST_PERIODS)


class _ThemeDraft:
    def __init__(self, line: Line) -> None:
        self.line = line
        self.codes: dict[str, str] = {}
        self.aggregates: dict[str, Line] = {}
        self.members: dict[str, dict[str, Line]] = defaultdict(dict)

    def finished(self, state: ModelState) -> Theme:
        sets = {key: frozenset([place]) for place, key in enumerate(self.codes)}
        with state.noting_faults():
            if not self.codes:
                raise self.line.place.error(Message("woodstock.empty", keyword=self.line.words[0]))
        order: list[str] = []
        with state.noting_faults():
            try:
                order = list(TopologicalSorter(self.members).static_order())
            except CycleError as error:
                line = self.aggregates[error.args[1][0]]
                raise line.place.error(Message("woodstock.circular", name=line.words[1])) from None
        count = 0
        for key in filter(self.aggregates.__contains__, order):
            for member, line in self.members[key].items():
                with state.noting_faults():
                    if member not in sets:
                        theme = len(state.themes) + 1
                        raise line.place.error(Message("woodstock.no-code", name=member, theme=theme))
                    count += len(sets[member])
                    if count > MOST_MEMBERS:
                        raise TooMuch(
                            line.place.fault(Message("woodstock.too-many.members", most=MOST_MEMBERS))
                        )
            with state.noting_faults():
                state.check_aggregate(self.aggregates[key], bool(self.members[key]), self.codes)
            sets[key] = frozenset().union(*(sets.get(member, ()) for member in self.members[key]))
        aggregates = {line.words[1]: sets.get(key, frozenset()) for key, line in self.aggregates.items()}
        return Theme(self.line.rest, tuple(self.codes.values()), aggregates)


def read_landscape(state: ModelState, lines: Iterable[Line]) -> None:
    draft: _ThemeDraft | None = None
    aggregate = ""
    is_skipping = False
    for line in lines:
        with state.noting_faults():
            is_skipping &= not line.keyword.startswith("*")
            if is_skipping:
                continue
            if line.keyword == "*THEME":
                state.themes += [draft.finished(state)] if draft else []
                if len(state.themes) == MOST_THEMES:
                    raise TooMuch(line.place.fault(Message("woodstock.too-many.themes", most=MOST_THEMES)))
                draft = _ThemeDraft(line)
                aggregate = ""
            elif draft and key_of(line.words[0]) == "*AGGREGATE" and line.rest[:1] not in "(":
                aggregate = _start_aggregate(state, draft, line)
            elif draft is None or line.keyword.startswith("*"):
                is_skipping = True
                raise line.expected("theme", line.text)
            elif aggregate:
                draft.members[aggregate] |= dict.fromkeys(map(key_of, line.words), line)
            else:
                _add_code(state, draft, line)
    state.themes += [draft.finished(state)] if draft else []


def _start_aggregate(state: ModelState, draft: _ThemeDraft, line: Line) -> str:
    """Any words after its name describe it."""
    key = key_of(line.words[1])
    if key in draft.codes:
        raise line.twice(line.words[1])
    if key in draft.aggregates:
        state.take_reading(line, "aggregate-twice")
    draft.aggregates.setdefault(key, line)
    draft.members.setdefault(key, {})
    return key


def _add_code(state: ModelState, draft: _ThemeDraft, line: Line) -> None:
    code = line.words[0]
    if code == "?" or code.startswith("!"):
        raise line.expected("code", code)
    if key_of(code) in draft.codes:
        state.ignore(line)
    elif key_of(line.rest).startswith("_INDEX"):
        # A formula that used one of its figures would be refused.
        state.ignore(line, "_INDEX")
    draft.codes.setdefault(key_of(code), code)


def read_areas(state: ModelState, lines: Iterable[Line]) -> tuple[Land, ...]:
    """Lines for the same land add up."""
    areas: dict[tuple[LandType, int, int], float] = defaultdict(float)
    is_skipping = False
    for line in lines:
        with state.noting_faults():
            if line.keyword != "*A":
                if is_skipping and not line.keyword.startswith("*"):
                    continue
                is_skipping = line.keyword.startswith("*")
                raise line.expected("area-line", line.text)
            is_skipping = False
            land_type, words = state.land_type(line, line.rest)
            age, area, keyword, lock, more = (*words, *[""] * 5)[:5]
            key = land_type, state.whole(line, age, 0, MOST_AGE)
            size = state.number(line, area)
            if size < 0:
                raise line.expected("area", area)
            if more or key_of(keyword) not in ("", "_LOCK"):
                raise line.expected("end", more if key_of(keyword) == "_LOCK" else keyword)
            areas[(*key, state.whole(line, lock, 0, MOST_AGE) if keyword else 0)] += size
    return tuple(Land(*key, area) for key, area in areas.items() if area)


def read_lifespans(state: ModelState, lines: Iterable[Line]) -> tuple[tuple[Mask, int], ...]:
    found = []
    places = []
    for line in lines:
        with state.noting_faults():
            if line.keyword.startswith("*"):
                raise line.unread()
            mask, age = state.mask(line, line.text)
            found.append((mask, state.whole(line, age, 0, 10**9)))
            places.append((line.place, mask, True))
    state.note_hidden(places)
    return tuple(found)
