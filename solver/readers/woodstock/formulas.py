"""The formulas of complex yields, and the arithmetic of constants."""

import math
from collections.abc import Iterator

from solver.inputs.woodstock import AGE, PERIOD, Call, Formula, key_of
from solver.readers.woodstock.scanning import Arithmetic, Scanner, name_ahead
from solver.readers.woodstock.state import Line, ModelState, checked

# Each with the least and the most arguments.
_FUNCTIONS = {
    **dict.fromkeys(("_SUM", "_MULTIPLY", "_MIN", "_MAX", "_SUBTRACT", "_DIVIDE"), (1, math.inf)),
    **dict.fromkeys(("_EQUATION", "EXP", "LN", "SQRT", "ABS"), (1, 1)),
    "_RANGE": (3, math.inf),
    "_SHIFT": (2, 2),
}
# How many periods before its end a period's money is counted.
_TIMINGS = {"FULL": 0.0, "HALF": 0.5, "NONE": 1.0}


class _Formulas:
    def number(self, figure: float) -> Formula:
        return float(figure)

    def sum(self, terms: list[Formula]) -> Formula:
        return Call("_SUM", tuple(terms))

    def product(self, factors: list[Formula], divisors: list[Formula]) -> Formula:
        product = Call("_MULTIPLY", tuple(factors))
        return Call("_DIVIDE", (product, *divisors)) if divisors else product

    def power(self, base: Formula, exponent: Formula) -> Formula:
        return Call("^", (base, exponent))


def formula_of(state: ModelState, line: Line) -> Formula:
    """What follows the name that starts the line. The yields that it names may be defined later."""
    scanner = Scanner(state, line, line.rest)

    def operand() -> Formula | None:
        if not (name := name_ahead(scanner)):
            return None
        key = key_of(name)
        if not scanner.take(r"\("):
            return key
        if key == "_DISCOUNTFACTOR":
            return _discount_factor(scanner)
        if key not in _FUNCTIONS:
            raise line.unread(name)
        arguments = [arithmetic.expression()]
        while scanner.take(","):
            arguments.append(arithmetic.expression())
        scanner.need(r"\)", "bracket")
        return _call(line, key, arguments)

    arithmetic = Arithmetic(scanner, _Formulas(), operand)
    formula = arithmetic.expression()
    scanner.end()
    return formula


def _call(line: Line, function: str, arguments: list[Formula]) -> Formula:
    least, most = _FUNCTIONS[function]
    if not least <= len(arguments) <= most or (function == "_RANGE" and len(arguments) % 3):
        raise line.expected("arguments", f"({function})")
    if function == "_SHIFT":
        periods = _value(line, arguments[1])
        if not isinstance(arguments[0], str) or periods % 1:
            raise line.expected("arguments", f"({function})")
        arguments[1] = periods
    return arguments[0] if function == "_EQUATION" else Call(function, tuple(arguments))


def _discount_factor(scanner: Scanner) -> Formula:
    """From a rate a year, the years in a period, and when in it money is counted."""
    line = scanner.line
    rate = scanner.signed()
    is_percent = bool(scanner.take("%"))
    scanner.need(",", "comma")
    years = scanner.signed()
    scanner.need(",", "comma")
    timing = key_of(scanner.need("FULL|HALF|NONE", "timing"))
    scanner.need(r"\)", "bracket")
    rate = rate / 100 if is_percent else rate
    if not (-1 < rate < 1 and 0 < years <= 100):
        raise line.expected("discount", line.rest.partition("(")[2])
    scanner.state.take_reading(line, "discount")
    return Call("_DISCOUNTFACTOR", (PERIOD, rate, float(years), _TIMINGS[timing]))


def parts_of(formula: Formula) -> Iterator[Formula]:
    """Itself, and all that is within it."""
    yield formula
    for argument in formula.arguments if isinstance(formula, Call) else ():
        yield from parts_of(argument)


def yields_in(formula: Formula) -> set[str]:
    return {part for part in parts_of(formula) if isinstance(part, str)} - {AGE, PERIOD}


def _value(line: Line, formula: Formula) -> float:
    if isinstance(formula, float):
        return checked(line, formula)
    if isinstance(formula, str):
        raise line.expected("number", formula)
    if formula.function not in ("_SUM", "_MULTIPLY", "_DIVIDE"):
        raise line.unread(formula.function)
    first, *others = (_value(line, one) for one in formula.arguments)
    if formula.function == "_DIVIDE":
        return checked(line, first / divisor if (divisor := math.prod(others)) else math.inf)
    return checked(line, first + sum(others) if formula.function == "_SUM" else first * math.prod(others))


def constant_of(state: ModelState, line: Line) -> float:
    return (
        state.number(line, line.rest)
        if state.is_number(line.rest) and "," in line.rest
        else _value(line, formula_of(state, line))
    )
