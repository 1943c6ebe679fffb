"""The optimize section, with the settings' changes to its constraints."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import cast

from solver.common.errors import Fault, InputError
from solver.common.messages import Message, nearest
from solver.inputs.settings import Settings
from solver.inputs.woodstock import OFF, Constraint, Expression, Form, ModelObjective, Place, key_of
from solver.readers.woodstock.lines import joined
from solver.readers.woodstock.scanning import NAME, Scanner, split_periods
from solver.readers.woodstock.state import Line, ModelState, TooMuch, shortened
from solver.readers.woodstock.sums import Penalty, expression_of, linear_of

MOST_CONSTRAINTS = 5000
# Each with whether more is better, and whether the worst period counts.
_AIMS = {"_MAX": (1, False), "_MIN": (-1, False), "_MAXMIN": (1, True), "_MINMAX": (-1, True)}
_GOAL = re.compile(r"\b_GOAL\s*\(([^(),]*),?([^()]*)\)$", re.IGNORECASE)
_ALL = "_ALL"
_PERIODS = r"(?:[0-9]+|#\w+|_LENGTH)(?: ?(?:\.\.|,) ?(?:[0-9]+|#\w+|_LENGTH))*"
_ENDS_IN_PERIODS = re.compile(
    rf"(?:[\w\]] |\) ?){_PERIODS}(?:-[0-9]+)?(?: _\w+ ?\([^()]*\))*$", re.IGNORECASE
)
_CONTINUES = re.compile(rf"[-+*/<>=]|{_PERIODS}(?:\s+_GOAL.*)?$", re.IGNORECASE)


def _goes_on(held: str, following: str) -> bool:
    """An objective or a constraint goes on until it has its periods, and any goal."""
    if held.startswith("*") and " " not in held:
        return False
    if (
        held.endswith(("+", "-", "*", "/", "=", ","))
        or held.count("(") > held.count(")")
        or key_of(held) in _AIMS
    ):
        return True
    is_whole = _ENDS_IN_PERIODS.search(" ".join(held[-200:].split()))
    return bool(following.upper().startswith("_GOAL") if is_whole else _CONTINUES.match(following))


def read_optimize(
    state: ModelState, lines: Iterable[Line], settings: Settings
) -> tuple[ModelObjective | None, tuple[Constraint, ...]]:
    aims: list[Line] = []
    written: dict[str, Line] = {}
    part = ""
    for line in joined(lines, _goes_on):
        line = Line(line.place, " ".join(line.words))
        with state.noting_faults():
            if line.keyword == "*FORMAT":
                state.ignore(line)
                continue
            if line.keyword.startswith("*"):
                part = "*"
                if line.keyword not in ("*OBJECTIVE", "*CONSTRAINTS", "*EXCLUDE"):
                    raise line.unread()
                part = line.keyword
                if not line.rest:
                    continue
                line = Line(line.place, line.rest)
            if part == "*OBJECTIVE":
                aims.append(line)
            elif part == "*CONSTRAINTS":
                written.setdefault(key_of(line.text), line)
                if len(written) > MOST_CONSTRAINTS:
                    raise TooMuch(
                        line.place.fault(Message("woodstock.too-many.constraints", most=MOST_CONSTRAINTS))
                    )
            elif part == "*EXCLUDE":
                _exclude(state, line)
            elif part != "*":
                raise line.expected("keyword", line.text)
    constraints = tuple(_constraints(state, written, settings))
    objective = None
    for line in aims:
        with state.noting_faults():
            if line is not aims[0]:
                raise line.place.error(
                    Message("woodstock.second-objective", keyword=shortened(line.words[0]))
                )
            objective = _objective(state, line, constraints)
    for one in constraints:
        if objective and one.goal and one.goal not in objective.penalties:
            state.take_reading(Line(one.place, one.text), "free-goal")
    return objective, constraints


def _exclude(state: ModelState, line: Line) -> None:
    name, runs = split_periods(state, line, line.text)
    for place in state.action_set(line, name):
        if place == len(state.actions) - 1:
            raise line.unread(name)
        action = state.actions[place]
        state.actions[place] = replace(action, excluded=action.excluded.union(*runs))


def _constraints(state: ModelState, written: dict[str, Line], settings: Settings) -> Iterator[Constraint]:
    """Those that are off or faulty are there too, with no periods."""
    changes = {key_of(text): " ".join(new.split()) for text, new in settings.constraints.items()}
    for text in settings.constraints:
        with state.noting_faults():
            if key_of(text) not in written:
                remedy = nearest(text, (line.text for line in written.values())) if written else ""
                reason = Message("woodstock.no-such-constraint", text=text, remedy=remedy)
                raise InputError(Fault(reason, setting="constraints"))
    every = [(line.text, line, changes.get(key, line.text)) for key, line in written.items()]
    every += [("", Line(Place(), text), " ".join(text.split())) for text in settings.more_constraints]
    for original, line, text in every:
        is_off = not text or key_of(text) == key_of(OFF)
        constraint = Constraint(original, OFF if is_off else text, line.place)
        with state.noting_faults():
            try:
                constraint = constraint if is_off else _constraint(state, Line(line.place, text), constraint)
            except InputError as error:
                if text == original:
                    raise
                setting = "constraints" if original else "more_constraints"
                reasons = (
                    Message("woodstock.in-changed", text=text, reason=one.reason) for one in error.faults
                )
                raise InputError(*(Fault(reason, setting=setting) for reason in reasons)) from None
        yield constraint


def _constraint(state: ModelState, line: Line, constraint: Constraint) -> Constraint:
    text = line.text
    if goal := _GOAL.search(text):
        text = text[: goal.start()]
        weight = state.number(line, goal[2].strip()) if state.is_number(goal[2].strip()) else -1
        if weight < 0 or not goal[1].strip():
            raise line.expected("weight", goal[0][5:])
        constraint = replace(constraint, goal=key_of(goal[1]), weight=weight)
    if ending := re.search(r"[0-9H)] (_[A-Z]+) ?\([^()]*\)$", text.strip(), re.IGNORECASE):
        raise line.unread(ending[1])
    text, runs = split_periods(state, line, text)
    if not runs:
        state.ignore(line, line.text)
    if line.keyword in ("_EVEN", "_NDY", "_SEQ"):
        constraint = _flow(Scanner(state, line, text), constraint)
    else:
        scanner = Scanner(state, line, text, thousands=True)
        left = expression_of(state, line, linear_of(scanner))
        form = cast(Form, scanner.need("[<>]=|=", "comparison"))
        right = expression_of(state, line, linear_of(scanner))
        scanner.end()
        constraint = replace(constraint, form=form, left=left, right=right)
        if constraint.goal and form == "=":
            state.take_reading(line, "equal-goal")
    _check_lags(line, constraint.left + constraint.right, runs)
    return replace(constraint, runs=runs)


def _check_lags(line: Line, expression: Expression, runs: tuple[range, ...]) -> None:
    for lag, _ in expression:
        if lag.is_relative and any(run.start + lag.period < 0 for run in runs):
            raise line.place.error(Message("woodstock.before-today", lag=lag.period))


def _flow(scanner: Scanner, constraint: Constraint) -> Constraint:
    state, line = scanner.state, scanner.line
    form = cast(Form, key_of(scanner.take(NAME)))
    scanner.need(r"\(", "bracket")
    left = expression_of(state, line, linear_of(scanner))
    shares: list[float] = []
    while len(shares) < 1 + (form == "_SEQ") and scanner.take(","):
        percent = scanner.signed()
        if not scanner.take("%") and percent:
            state.take_reading(line, "bare-percent")
        if not 0 <= percent <= (1e6 if form == "_SEQ" else 100):
            raise line.expected("percent", f"{percent:g}")
        shares.append(percent / 100)
    scanner.need(r"\)", "bracket")
    scanner.end()
    if any(shares):
        state.take_reading(line, form[1:].lower())
    rise, fall = (shares or [0.0])[0], (shares or [0.0])[-1]
    return replace(constraint, form=form, left=left, fall=fall, rise=rise)


def _objective(state: ModelState, line: Line, constraints: tuple[Constraint, ...]) -> ModelObjective:
    if line.keyword not in _AIMS:
        raise line.expected("objective", line.text)
    sign, is_worst = _AIMS[line.keyword]
    text, runs = split_periods(state, line, line.text[len(line.keyword) :])
    periods = sorted(set().union(*runs))
    if not periods:
        raise line.expected("periods", line.words[-1])
    scanner = Scanner(state, line, text)
    linear = linear_of(scanner)
    scanner.end()
    goals = {one.goal for one in constraints if one.goal}
    # A goal that is switched off or changed may still be named.
    originals = {key_of(found[1]) for one in constraints if (found := _GOAL.search(one.original))}
    penalties: dict[str, float] = {}
    for key in [key for key in linear if isinstance(key, Penalty)]:
        weight = -sign * linear.pop(key)
        if weight < 0:
            raise line.place.error(Message("woodstock.rewarded-penalty"))
        if key.goal not in {_ALL, *goals, *originals}:
            raise line.unknown("goal", key.goal)
        for goal in goals if key.goal == _ALL else [key.goal]:
            penalties[goal] = penalties.get(goal, 0.0) + weight
    expression = expression_of(state, line, linear)
    _check_lags(line, expression, runs)
    return ModelObjective(line.text, line.place, sign, is_worst, expression, tuple(periods), penalties)
