"""The yields section: curves by age and by period, in rows or in tables, and formulas."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.inputs.woodstock import AGE, MOST_AGE, PERIOD, Call, Curve, Formula, Mask, Yield, key_of
from solver.readers.woodstock.formulas import formula_of, parts_of, yields_in
from solver.readers.woodstock.lines import joined
from solver.readers.woodstock.state import Line, ModelState

# Of yields, each defined by the next.
MOST_CHAIN = 20
_KINDS = {"*Y": AGE, "*YT": PERIOD, "*YC": ""}


@dataclass
class _Curves:
    """One row, with any lines that continue it, or one table."""

    line: Line
    names: list[str]
    is_table: bool
    points: list[float] = field(default_factory=list)
    rows: list[list[float]] = field(default_factory=list)


class _Block:
    """The lines under one `*Y`, `*YT` or `*YC`. `on` is what its curves run over."""

    def __init__(self, state: ModelState, on: str, mask: Mask) -> None:
        self._state = state
        self._on = on
        self._mask = mask
        self._open: _Curves | None = None

    def read(self, line: Line) -> None:
        state = self._state
        first, *others = line.words
        if state.is_number(first) and self._on:
            self._add_figures(line)
            return
        self.close()
        if self._on and key_of(first) == self._on:
            if not others:
                raise line.expected("name", "")
            self._open = _Curves(line, others, is_table=True)
        elif state.is_number(first) or key_of(first) in (AGE, PERIOD):
            raise line.expected("name", f"({first})")
        elif not self._on or key_of(line.rest).startswith("_"):
            try:
                self._define(line, first, formula_of(state, line))
            except InputError as error:
                state.unread_names[key_of(first)] = first
                state.unread_yields.setdefault(key_of(first), []).extend(error.faults)
        else:
            # The name is known even if its figures are faulty, so that its uses are not also refused.
            self._open = curves = _Curves(line, [first], is_table=False, points=[0], rows=[[0]])
            if len(others) < 2:
                raise line.expected("number", "")
            start = state.whole(line, others[0], 0, MOST_AGE)
            curves.rows = [[state.number(line, word)] for word in others[1:]]
            curves.points = list(range(start, start + len(curves.rows)))

    def _add_figures(self, line: Line) -> None:
        curves = self._open
        if curves is None:
            raise line.expected("name", line.text)
        figures = [self._state.number(line, word) for word in line.words]
        if not curves.is_table:
            curves.points += [curves.points[-1] + step + 1 for step in range(len(figures))]
            curves.rows += [[figure] for figure in figures]
            return
        if len(figures) != len(curves.names) + 1:
            raise line.place.error(Message("woodstock.table-row", count=len(curves.names), keyword=self._on))
        least = int(curves.points[-1]) + 1 if curves.points else 0
        curves.points.append(self._state.whole(line, line.words[0], least, 10**6))
        curves.rows.append(figures[1:])

    def close(self) -> None:
        curves, self._open = self._open, None
        if curves is None:
            return
        with self._state.noting_faults():
            if not curves.points:
                curves.points = [0]
                curves.rows = [[0.0] * len(curves.names)]
                raise curves.line.place.error(Message("woodstock.empty", keyword=curves.line.words[0]))
        for name, figures in zip(curves.names, zip(*curves.rows, strict=True), strict=True):
            self._define(
                curves.line, name, self._curve(curves, list(zip(curves.points, figures, strict=True)))
            )

    def _curve(self, curves: _Curves, pairs: list[tuple[float, float]]) -> Curve:
        start, first = pairs[0]
        is_by_age = curves.is_table and self._on == AGE
        if start > 1 and first and is_by_age:
            self._state.take_reading(curves.line, "young-table")
        if self._on == PERIOD:
            held = [(after - 1, figure) for (at, figure), (after, _) in pairwise(pairs) if after > at + 1]
            if held:
                self._state.take_reading(curves.line, "period-gaps")
            pairs = sorted(pairs + held)
        before = [(0 if is_by_age else start - 1, 0.0)] * (start > 0)
        return Curve(self._on, *zip(*before, *pairs, strict=True))

    def _define(self, line: Line, name: str, rule: Curve | Formula) -> None:
        self._state.yields.setdefault(key_of(name), []).append(Yield(name, self._mask, rule, line.place))


def read_yields(state: ModelState, lines: Iterable[Line]) -> None:
    block: _Block | None = None
    is_skipping = False
    for line in joined(lines, lambda held, _: held.count("(") > held.count(")")):
        with state.noting_faults():
            if not line.keyword.startswith("*"):
                if block:
                    block.read(line)
                elif not is_skipping:
                    is_skipping = True
                    raise line.expected("yield-block", line.text)
                continue
            if block and line.keyword == "*P":
                raise line.unread()
            if block:
                block.close()
            block = None
            is_skipping = True
            if line.keyword not in _KINDS:
                raise line.unread()
            # Its lines are still checked if its mask is faulty.
            block = _Block(state, _KINDS[line.keyword], (None,) * len(state.themes))
            mask, rest = state.mask(line, line.rest)
            if rest:
                raise line.expected("end", rest)
            block = _Block(state, _KINDS[line.keyword], mask)
    if block:
        block.close()
    for own in state.yields.values():
        different = {(one.mask, one.rule): one for one in reversed(own)}
        state.note_hidden(
            [(one.place, one.mask, True) for one in own if different[one.mask, one.rule] is one]
        )
    _follow_formulas(state)


def _formulas(definitions: Iterable[Yield]) -> list[tuple[Yield, Formula]]:
    return [(one, one.rule) for one in definitions if not isinstance(one.rule, Curve)]


def _follow_formulas(state: ModelState) -> None:
    """Find which yields depend on time alone, and which on any that cannot be worked out."""
    needs = {
        key: set().union(*(yields_in(formula) for _, formula in _formulas(own)))
        for key, own in state.yields.items()
    }
    order: list[str] = []
    with state.noting_faults():
        try:
            order = list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            own = _formulas(state.yields[error.args[1][0]])[0][0]
            raise own.place.error(Message("woodstock.circular", name=own.name)) from None
    depth: dict[str, int] = {}
    for key in filter(state.yields.__contains__, order):
        state.yield_sources[key] = needs[key].union(
            *(state.yield_sources.get(name, ()) for name in needs[key])
        )
        depth[key] = 1 + max((depth.get(name, 0) for name in needs[key]), default=0)
        faults = [
            fault for one, formula in _formulas(state.yields[key]) for fault in _faults(state, one, formula)
        ]
        if depth[key] == MOST_CHAIN + 1:
            own = state.yields[key][0]
            faults.append(own.place.fault(Message("woodstock.too-deep", keyword=own.name, most=MOST_CHAIN)))
        if faults:
            state.unread_yields[key] = list(dict.fromkeys([*state.unread_yields.get(key, ()), *faults]))[:50]
        if needs[key] <= state.time_yields and not any(_is_by_age(one.rule) for one in state.yields[key]):
            state.time_yields.add(key)
            if needs[key] <= state.forest_yields and all(
                codes is None for codes in state.yields[key][0].mask
            ):
                state.forest_yields.add(key)


def _is_by_age(rule: Curve | Formula) -> bool:
    return rule.on == AGE if isinstance(rule, Curve) else AGE in parts_of(rule)


def _faults(state: ModelState, definition: Yield, formula: Formula) -> list[Fault]:
    line = Line(definition.place, definition.name)
    faults: list[Fault] = []
    for name in sorted(yields_in(formula)):
        try:
            state.used_yield(line, name)
        except InputError as error:
            faults += error.faults
    for part in parts_of(formula):
        is_shift = isinstance(part, Call) and part.function == "_SHIFT"
        shifted = state.yields.get(str(part.arguments[0])) if isinstance(part, Call) and is_shift else None
        if is_shift and (not shifted or _formulas(shifted)):
            faults += line.unread("_SHIFT").faults
    return faults
