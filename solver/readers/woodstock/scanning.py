"""Reading along a line: arithmetic, conditions and lists of periods."""

import math
import re
from collections.abc import Callable
from functools import cache
from typing import Generic, Protocol, TypeVar

from solver.common.messages import Message
from solver.inputs.woodstock import AGE, ALWAYS, PERIOD, Bound, Condition, key_of
from solver.readers.woodstock.state import NUMBER, WITH_THOUSANDS, Line, ModelState

NAME = r"[^\s+\-*/^()\[\],<>=@%]+"
_LONG_NAME = r"[^\s+*/^()\[\],<>=@]{1,100}(?![^\s+*/^()\[\],<>=@])"
# Of the choices that a condition with brackets comes to.
_MOST_CHOICES = 200
# Of brackets and signs, one within another.
MOST_NESTING = 40
# Any period will do as the end of a range, since ranges are cut to the model's length.
_LAST_PERIOD = 100_000
_FIGURE = rf"#\w+|{NUMBER}(?![^\s+\-*/^()\[\],<>=@%.])"
_SPACE = re.compile(r"\s*")

Value = TypeVar("Value")


@cache
def _pattern(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)


class Scanner:
    """A place in some `text` of a `line`. Where no comma parts arguments, a number may have `thousands`."""

    def __init__(self, state: ModelState, line: Line, text: str, thousands: bool = False) -> None:
        self.state = state
        self.line = line
        self.text = text
        self.place = 0
        self._figure = f"{WITH_THOUSANDS}|{_FIGURE}" if thousands else _FIGURE

    def take(self, pattern: str) -> str:
        """What comes next, if it matches, or else ""."""
        spaces = _SPACE.match(self.text, self.place)
        found = _pattern(pattern).match(self.text, spaces.end() if spaces else self.place)
        if not found:
            return ""
        self.place = found.end()
        return found[0]

    def need(self, pattern: str, what: str) -> str:
        if not (found := self.take(pattern)):
            raise self.line.expected(what, self.rest)
        return found

    def name(self) -> str:
        """What comes next, or "". It goes on past a hyphen or a percent sign if the model has such a name."""
        start = self.place
        word = self.take(_LONG_NAME)
        for end in reversed([*(found.start() for found in re.finditer("[-%]", word)), len(word)]):
            if end and self.state.is_name(key_of(word[:end])):
                self.place -= len(word) - end
                return word[:end]
        self.place = start
        return self.take(NAME)

    @property
    def rest(self) -> str:
        return self.text[self.place :].strip()

    def end(self) -> None:
        if self.rest:
            raise self.line.expected("end", self.rest)

    def figure(self) -> float | None:
        """A number or a constant, without a sign."""
        word = self.take(self._figure)
        return self.state.number(self.line, word) if word else None

    def signed(self) -> float:
        if self.take(r"_MAXAGE\b"):
            return math.inf
        if self.take(r"_LENGTH\b"):
            return self.state.length
        sign = -1 if self.take("[-+]") == "-" else 1
        figure = self.figure()
        if figure is None:
            raise self.line.expected("number", self.rest)
        return sign * figure


class Algebra(Protocol[Value]):
    """What an expression is made into."""

    def number(self, figure: float) -> Value: ...
    def sum(self, terms: list[Value]) -> Value: ...
    def product(self, factors: list[Value], divisors: list[Value]) -> Value: ...
    def power(self, base: Value, exponent: Value) -> Value: ...


class Arithmetic(Generic[Value]):
    """The usual precedence. `operand` reads what is no number or bracket, or gives None to leave it."""

    def __init__(
        self, scanner: Scanner, algebra: Algebra[Value], operand: Callable[[], Value | None]
    ) -> None:
        self._scanner = scanner
        self._algebra = algebra
        self._operand = operand
        self._depth = 0

    def expression(self) -> Value:
        terms = [self._product()]
        while sign := self._scanner.take("[-+]"):
            terms.append(self._with_sign(sign, self._product()))
        return self._algebra.sum(terms) if len(terms) > 1 else terms[0]

    def _with_sign(self, sign: str, value: Value) -> Value:
        return self._algebra.product([self._algebra.number(-1.0), value], []) if sign == "-" else value

    def _product(self) -> Value:
        factors = [self._factor()]
        divisors: list[Value] = []
        while sign := self._scanner.take("[*/]"):
            (factors if sign == "*" else divisors).append(self._factor())
        return self._algebra.product(factors, divisors) if factors[1:] or divisors else factors[0]

    def _factor(self) -> Value:
        scanner = self._scanner
        self._depth += 1
        if self._depth > MOST_NESTING:
            raise scanner.line.place.error(Message("woodstock.too-deep", keyword="(", most=MOST_NESTING))
        value = self._operand()
        if value is None and (sign := scanner.take("[-+]")):
            value = self._with_sign(sign, self._factor())
        elif value is None and scanner.take(r"\("):
            value = self.expression()
            scanner.need(r"\)", "bracket")
        elif value is None:
            value = self._algebra.number(scanner.signed())
        if scanner.take(r"\^"):
            value = self._algebra.power(value, self._factor())
        self._depth -= 1
        return value


def name_ahead(scanner: Scanner) -> str:
    """The name that comes next, or "" before a number or a sign."""
    place = scanner.place
    if scanner.take(_FIGURE):
        scanner.place = place
        return ""
    return scanner.name()


def _subject(scanner: Scanner) -> str:
    name = scanner.name() or scanner.need(NAME, "condition")
    return key_of(name) if key_of(name) in (AGE, PERIOD) else scanner.state.used_yield(scanner.line, name)


def ranges(scanner: Scanner) -> Condition:
    """Any of `@AGE(3..8)` and `@YLD(volume, 100..200)`, which must all hold."""
    bounds: list[Bound] = []
    while keyword := scanner.take(r"@(AGE|YLD)\b"):
        scanner.need(r"\(", "bracket")
        on = AGE if key_of(keyword) == "@AGE" else _subject(scanner)
        if key_of(keyword) == "@YLD":
            scanner.need(",", "comma")
        low = scanner.signed()
        high = scanner.signed() if scanner.take(r"\.\.") else low
        if high < low:
            raise scanner.line.place.error(Message("woodstock.backwards", keyword=keyword))
        scanner.need(r"\)", "bracket")
        bounds += [Bound(on, ">=", low), Bound(on, "<=", high)]
    return (tuple(bounds),)


def condition(scanner: Scanner) -> Condition:
    """Comparisons joined by AND, which binds first, and OR, with any brackets."""
    if not scanner.rest:
        return ALWAYS
    if scanner.rest.startswith("@"):
        return ranges(scanner)
    return _either(scanner, 0)


def _either(scanner: Scanner, depth: int) -> Condition:
    choices: list[tuple[Bound, ...]] = []
    while True:
        both = _comparison(scanner, depth)
        while scanner.take(r"AND\b") and len(both) <= _MOST_CHOICES:
            more = _comparison(scanner, depth)
            both = tuple(one + other for one in both for other in more)
        choices += both
        if len(choices) > _MOST_CHOICES:
            raise scanner.line.place.error(Message("woodstock.too-many.terms", most=_MOST_CHOICES))
        if not scanner.take(r"OR\b"):
            return tuple(choices)


def _comparison(scanner: Scanner, depth: int) -> Condition:
    if not scanner.take(r"\("):
        return ((Bound(_subject(scanner), scanner.need("<>|[<>]=?|=", "comparison"), scanner.signed()),),)
    if depth == MOST_NESTING:
        raise scanner.line.place.error(Message("woodstock.too-deep", keyword="(", most=MOST_NESTING))
    inside = _either(scanner, depth + 1)
    scanner.need(r"\)", "bracket")
    return inside


def split_periods(state: ModelState, line: Line, text: str) -> tuple[str, tuple[range, ...]]:
    """What comes before the periods that end `text`, and those. Periods past the model's length are cut."""
    joined = re.sub(r" ?(\.\.|,) ?", r"\1", " ".join(text.split()))
    joined = re.sub(r"(?i)(_LENGTH) ?- ?", r"\1-", joined)
    before, _, last = joined.rpartition(" ")
    if ")" in last:
        cut = joined.rindex(")") + 1
        before, last = joined[:cut], joined[cut:]
    if not last or not before or before[-1] in "=+-*/":
        raise line.expected("periods", "")
    runs = []
    for part in last.split(","):
        first, dots, end = part.partition("..")
        low = state.whole(line, first, 0, _LAST_PERIOD)
        high = state.whole(line, end, 0 if "_LENGTH" in key_of(end) else low, _LAST_PERIOD) if dots else low
        runs.append(range(low, min(high, state.length) + 1))
    return before, tuple(dict.fromkeys(run for run in runs if run))
