"""Linear expressions over the land, as outputs, objectives and constraints write them."""

import re
from collections import Counter, defaultdict
from typing import NamedTuple

from solver.common.errors import InputError
from solver.common.messages import Message
from solver.inputs.settings import MOST_PERIODS
from solver.inputs.woodstock import Expression, Lag, Output, Sum, Term, Where, key_of
from solver.readers.woodstock.scanning import NAME, Arithmetic, Scanner, name_ahead, ranges
from solver.readers.woodstock.state import Line, ModelState, checked

MOST_TERMS = 5000


class Penalty(NamedTuple):
    """The weighted misses of a goal, or with "_ALL" of every goal."""

    goal: str


Linear = dict[tuple[Term, Lag] | Penalty, float]
_ONE = Term(), Lag()


class _Linears:
    def __init__(self, line: Line) -> None:
        self._line = line

    def _not_linear(self, sign: str) -> InputError:
        return self._line.place.error(Message("woodstock.not-linear", keyword=sign))

    def number(self, figure: float) -> Linear:
        return {_ONE: checked(self._line, figure)}

    def sum(self, terms: list[Linear]) -> Linear:
        total: Linear = defaultdict(float)
        for one in terms:
            for key, coefficient in one.items():
                total[key] += coefficient
        if len(total) > MOST_TERMS:
            raise self._line.place.error(Message("woodstock.too-many.terms", most=MOST_TERMS))
        return total

    def product(self, factors: list[Linear], divisors: list[Linear]) -> Linear:
        found = self.number(1.0)
        for factor in factors:
            found = self._times(found, factor, 1) if _is_fixed(factor) else self._times(factor, found, 1)
        for divisor in divisors:
            found = self._times(found, divisor, -1)
        return found

    def _times(self, some: Linear, fixed: Linear, power: int) -> Linear:
        """Only what no plan changes may multiply, and only one such term may divide."""
        if not _is_fixed(fixed) or (power < 0 and (len(fixed) != 1 or not all(fixed.values()))):
            raise self._not_linear("*" if power > 0 else "/")
        if len(some) * len(fixed) > MOST_TERMS:
            raise self._line.place.error(Message("woodstock.too-many.terms", most=MOST_TERMS))
        return self.sum(
            [
                {self._scaled(key, by, power): checked(self._line, own * size if power > 0 else own / size)}
                for key, own in some.items()
                for by, size in fixed.items()
            ]
        )

    def _scaled(
        self, key: tuple[Term, Lag] | Penalty, by: tuple[Term, Lag] | Penalty, power: int
    ) -> tuple[Term, Lag] | Penalty:
        if by == _ONE:
            return key
        if isinstance(key, Penalty) or isinstance(by, Penalty) or key[1] != by[1]:
            raise self._not_linear("*")
        powers = Counter(dict(key[0].factors))
        powers.update({name: power * own for name, own in by[0].factors})
        return key[0]._replace(factors=tuple(sorted(one for one in powers.items() if one[1]))), key[1]

    def power(self, base: Linear, exponent: Linear) -> Linear:
        raise self._not_linear("^")


def _is_fixed(linear: Linear) -> bool:
    return all(not isinstance(key, Penalty) and key[0].where is None for key in linear)


def _source(scanner: Scanner) -> Linear | None:
    """An action or the inventory, with a yield or the area, after any mask and any ranges."""
    state, line = scanner.state, scanner.line
    start = scanner.place
    words = scanner.take(rf"(?:\S+\s+){{{len(state.themes)}}}").split()
    is_mask = bool(words) and all(
        word == "?" or key_of(word.removeprefix("!")) in theme.members
        for word, theme in zip(words, state.themes, strict=True)
    )
    # A single code may be a number, or share its name with an output.
    if not is_mask or re.match(r"[-+*/)<>=]", scanner.text[scanner.place : scanner.place + 1]):
        scanner.place = start
        if scanner.take(r"[?!]"):
            state.mask(line, scanner.text[start:])
            raise line.expected("source", "")
        words = []
    mask = state.mask(line, " ".join(words))[0] if words else (None,) * len(state.themes)
    bounds = ranges(scanner)
    name = scanner.name()
    is_inventory = key_of(name) == "_INVENT"
    is_followed = bool(re.match(r"\s+[^\s+\-*/)<>=,]", scanner.text[scanner.place : scanner.place + 200]))
    if not (words or bounds[0] or is_inventory or (key_of(name) in state.action_sets and is_followed)):
        scanner.place = start
        return None
    if is_inventory and scanner.take(r"\("):
        raise line.unread("_INVENT(…)")
    actions = frozenset() if is_inventory else state.action_set(line, name)
    of = scanner.name() or scanner.need(NAME, "source")
    key = "" if key_of(of) == "_AREA" else state.used_yield(line, of)
    if any(_sums_partial(state, state.actions[place].partial, key) for place in actions):
        state.take_reading(line, "partial-sum")
    if not (actions or is_inventory):
        return {_ONE: 0.0}
    return {(Term(Where(mask, bounds), actions, key), Lag()): 1.0}


def _sums_partial(state: ModelState, partial: frozenset[str], key: str) -> bool:
    """Whether a yield that is not partial is worked out from one that is."""
    return bool(key) and key not in partial and not partial.isdisjoint(state.yield_sources.get(key, ()))


def for_codes(output: Output, codes: frozenset[int]) -> Sum:
    """The terms of an output by theme, for some of that theme's codes."""
    found: dict[Term, float] = defaultdict(float)
    for term, coefficient in output.terms:
        assert term.where and output.theme is not None
        mask = list(term.where.mask)
        own = mask[output.theme]
        mask[output.theme] = codes if own is None else own & codes
        if mask[output.theme]:
            found[term._replace(where=term.where._replace(mask=tuple(mask)))] += coefficient
    return tuple(found.items())


def _named(scanner: Scanner, name: str) -> Linear:
    """An output, a yield of time or a penalty."""
    state, line = scanner.state, scanner.line
    key = key_of(name)
    if key == "_PENALTY":
        scanner.need(r"\(", "bracket")
        goals = re.findall(r"[^\s,]+", scanner.need(r"[^()]+", "name"))
        scanner.need(r"\)", "bracket")
        return {Penalty(key_of(goal)): 1.0 for goal in goals}
    if key in state.unread_outputs:
        raise InputError(*state.unread_outputs[key])
    if key in state.outputs:
        terms = state.outputs[key].terms
        if scanner.take(r"\("):
            code = scanner.need(r"[^()\s]+", "code")
            scanner.need(r"\)", "bracket")
            if (theme := state.outputs[key].theme) is None:
                raise line.place.error(Message("woodstock.not-by-theme", name=name, code=code))
            codes = state.codes(line, theme, code)
            terms = terms if codes is None else for_codes(state.outputs[key], codes)
    elif key in state.yields or key in state.unread_yields:
        if state.used_yield(line, name) not in state.time_yields:
            raise line.place.error(Message("woodstock.not-of-time", name=name))
        terms = ((Term(factors=((key, 1),)), 1.0),)
    else:
        raise line.unknown("output", name)
    lag = Lag()
    if scanner.take(r"\["):
        written = scanner.need(r"[^\]\s]+", "number")
        if written.startswith("+"):
            raise line.unread(f"[{written}]")
        period = state.whole(line, written, -MOST_PERIODS, state.length)
        scanner.need(r"\]", "bracket")
        lag = Lag(period, is_relative=period < 0)
    return {(term, lag): coefficient for term, coefficient in terms}


def linear_of(scanner: Scanner, with_sources: bool = False) -> Linear:
    """As far as the expression goes. Only an output may have sources."""

    def operand() -> Linear | None:
        if with_sources and (source := _source(scanner)):
            return source
        name = name_ahead(scanner)
        return _named(scanner, name) if name else None

    return Arithmetic(scanner, _Linears(scanner.line), operand).expression()


def expression_of(state: ModelState, line: Line, linear: Linear) -> Expression:
    """Raises InputError for a penalty, or for a yield that stands alone and differs by type."""
    by_lag: dict[Lag, list[tuple[Term, float]]] = defaultdict(list)
    for key, coefficient in linear.items():
        if isinstance(key, Penalty):
            raise line.unread("_PENALTY")
        term, lag = key
        for name, _ in term.factors if term.where is None else ():
            if name not in state.forest_yields:
                raise line.place.error(Message("woodstock.not-of-time", name=name))
        by_lag[lag] += [(term, checked(line, coefficient))] * bool(coefficient)
    return tuple((lag, tuple(terms)) for lag, terms in by_lag.items())
