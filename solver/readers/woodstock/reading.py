"""Reading a model's sections in the order in which they need each other."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from solver.common.errors import Fault, InputError
from solver.common.messages import Message, Notices, listed
from solver.inputs.settings import MOST_PERIODS, WOODSTOCK, Settings
from solver.inputs.woodstock import Place, Treatment, WoodstockModel, key_of
from solver.readers.source import Source
from solver.readers.woodstock.actions import read_actions, read_transitions
from solver.readers.woodstock.files import ENDINGS, ModelFiles
from solver.readers.woodstock.land import (
    read_areas,
    read_constants,
    read_control,
    read_landscape,
    read_lifespans,
)
from solver.readers.woodstock.lines import Lines, plain_lines
from solver.readers.woodstock.optimize import read_optimize
from solver.readers.woodstock.outputs import read_outputs
from solver.readers.woodstock.schedule import read_schedule
from solver.readers.woodstock.state import Line, ModelState, TooMuch
from solver.readers.woodstock.yields import read_yields

# Sections that cannot change a plan. The queue drives Woodstock's simulation, and not its optimum.
_FOR_SHOW = ("GRAPHICS", "REPORTS", "MAPS", "QUEUE")
# Any use of what these would have held is refused by itself.
_MAY_BE_MISSING = (*_FOR_SHOW, "CONSTANTS", "CONTROL", "SCHEDULE")
_SECTION = re.compile(r"(\w+)\s*\[([^\[\]]*)\]")
_MOST_IGNORED = 25


@dataclass(frozen=True)
class WoodstockReading:
    """With any `faults`, the `model` is only as much as could be understood, if anything."""

    model: WoodstockModel | None
    faults: tuple[Fault, ...] = ()

    def sound_model(self) -> WoodstockModel:
        if self.faults or self.model is None:
            raise InputError(*self.faults)
        return self.model


def read_woodstock(path: str | Path, settings: Settings | None = None) -> WoodstockModel:
    """Read a Woodstock model from its `.pri` file, its folder or a zip of its files.

    Raises InputError with all that is not understood and could change a plan, by file, line and keyword.
    """
    return read_model(ModelFiles.at(path), settings or Settings()).sound_model()


def reading_settings(settings: Settings) -> dict[str, object]:
    """Those on which reading depends."""
    return settings.model_dump(
        include={*WOODSTOCK, "encoding", *("horizon", "period") * bool(settings.horizon)}
    )


def read_model(files: ModelFiles, settings: Settings) -> WoodstockReading:
    """Bad input raises nothing."""
    state = ModelState()
    try:
        model = _read(files, state, settings)
    except InputError as error:
        return WoodstockReading(None, tuple(dict.fromkeys([*error.faults, *state.faults])))
    return WoodstockReading(model, tuple(state.faults))


def _sections(files: ModelFiles, state: ModelState, encoding: str | None) -> dict[str, tuple[Place, Source]]:
    """Each with the line that names it."""
    primary = files.get(files.primary) if files.primary else None
    if primary is None:
        names = {section: files.only(ending) for section, ending in ENDINGS.items()}
        sources = {section: files.get(name) for section, name in names.items() if name}
        return {section: (Place(one.name), one) for section, one in sources.items() if one}
    found: dict[str, tuple[Place, Source]] = {}
    for line in plain_lines(primary, encoding):
        with state.noting_faults():
            if not (parts := _SECTION.fullmatch(line.text)):
                raise line.expected("section", line.text)
            section, name = key_of(parts[1]), parts[2].strip()
            if section in found:
                raise line.twice(parts[1])
            try:
                source = files.get(name) if name else None
            except InputError as error:
                raise line.place.error(error.faults[0].reason) from None
            if source:
                found[section] = line.place, source
            elif section in _MAY_BE_MISSING or not name:
                state.ignore(line, f"{parts[1]} [{name}]")
            else:
                raise line.place.error(Message("woodstock.no-file", keyword=parts[1], name=name))
    return found


def _length(state: ModelState, settings: Settings) -> int:
    """The settings' `length`, or their `horizon` in periods, goes before the model's own."""
    if settings.length or not settings.horizon:
        return settings.length or state.length
    periods = settings.horizon / settings.period if settings.period else 0.0
    if not 1 <= round(periods) <= MOST_PERIODS or abs(periods - round(periods)) > 1e-9:
        raise InputError(Fault(Message("woodstock.odd-horizon", most=MOST_PERIODS), setting="horizon"))
    return round(periods)


def _read(files: ModelFiles, state: ModelState, settings: Settings) -> WoodstockModel:
    sections = _sections(files, state, settings.encoding)
    if state.faults:
        raise InputError(*state.faults)
    expander = Lines(files, state, settings.encoding)

    def lines(section: str) -> Iterator[Line]:
        return expander.of(sections.pop(section)[1]) if section in sections else iter(())

    def need(section: str, is_there: object) -> None:
        if not is_there:
            raise InputError(*state.faults or [Message("woodstock.no-section", keyword=section)])

    name = PurePosixPath(files.primary or next((one.name for _, one in sections.values()), "")).stem
    read_constants(state, lines("CONSTANTS"))
    read_control(state, lines("CONTROL"))
    state.length = _length(state, settings)
    has_length = bool(state.length)
    state.length = state.length or MOST_PERIODS
    read_landscape(state, lines("LANDSCAPE"))
    need("LANDSCAPE", state.themes and all(theme.codes for theme in state.themes))
    areas = read_areas(state, lines("AREAS"))
    with state.noting_faults():
        need("AREAS", areas)
    read_yields(state, lines("YIELDS"))
    read_actions(state, lines("ACTIONS"))
    read_transitions(state, lines("TRANSITIONS"))
    lifespans = read_lifespans(state, lines("LIFESPAN"))
    read_outputs(state, lines("OUTPUTS"))
    objective, constraints = read_optimize(state, lines("OPTIMIZE"), settings)
    schedule, schedule_faults = _schedule(state, lines("SCHEDULE"))
    _leave_out(state, sections, settings.encoding)
    if not has_length:
        state.faults[Fault(Message("woodstock.no-length"), setting="length")] = None
    state.ignored += files.unopened
    return WoodstockModel(
        name=name,
        files=dict(files.read),
        settings=settings.model_copy(deep=True),
        length=state.length * has_length,
        themes=tuple(state.themes),
        areas=areas,
        yields={key: tuple(own) for key, own in state.yields.items() if key not in state.unread_yields},
        actions=tuple(state.actions),
        lifespans=lifespans,
        outputs=state.outputs,
        unread_outputs=state.unread_outputs,
        objective=objective,
        constraints=constraints,
        schedule=schedule,
        schedule_faults=schedule_faults,
        notices=Notices(_notices(state)),
    )


def _schedule(state: ModelState, lines: Iterator[Line]) -> tuple[tuple[Treatment, ...], tuple[Fault, ...]]:
    """Its faults stop a replay, and no other plan."""
    others, state.faults = state.faults, {}
    try:
        return read_schedule(state, lines), tuple(state.faults)
    except TooMuch as error:
        return (), (*error.faults, *state.faults)
    finally:
        state.faults = others


def _leave_out(state: ModelState, sections: dict[str, tuple[Place, Source]], encoding: str | None) -> None:
    """The sections that have not been read, and the yields and outputs that nothing has needed."""
    for section, (place, source) in sections.items():
        with state.noting_faults():
            if section not in _FOR_SHOW and plain_lines(source, encoding):
                raise Line(place, section).unread()
            state.ignored.append(f"{section} ({source.name})")
    for key, faults in (*state.unread_yields.items(), *state.unread_outputs.items()):
        # One that was refused where it is used has not been left out.
        if (fault := faults[0]) not in state.faults:
            name = state.unread_names[key] if key in state.unread_names else state.yields[key][0].name
            facts = {"name": name, "file": fault.file, "line": fault.line}
            reason = (
                fault.reason.parameters["keyword"]
                if fault.reason.code == "woodstock.unread"
                else fault.reason
            )
            state.ignored.append(Message("woodstock.unused", **facts, reason=reason))


def _notices(state: ModelState) -> Iterator[Message]:
    if state.ignored:
        yield Message("woodstock.ignored", parts=listed(dict.fromkeys(state.ignored), _MOST_IGNORED))
    for rule, place in state.readings.items():
        yield place.fault(Message(f"woodstock.reading.{rule}")).located
