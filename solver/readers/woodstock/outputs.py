"""The outputs section. An output that cannot be read is set aside, and is refused only where it is used."""

import re
from collections.abc import Iterable, Iterator

from solver.common.errors import InputError
from solver.common.messages import Message
from solver.inputs.woodstock import Lag, Output, key_of
from solver.readers.woodstock.scanning import Scanner
from solver.readers.woodstock.state import Line, ModelState, TooMuch
from solver.readers.woodstock.sums import expression_of, for_codes, linear_of

# With one for each code of an output by theme.
MOST_OUTPUTS = 10_000
MOST_TERMS_IN_ALL = 200_000
_HEAD = re.compile(r"([^\s(]+)(?:\s*\(\s*(_[^()]*?)\s*\)|(?=\s|$))\s*(.*)")


def _definitions(state: ModelState, lines: Iterable[Line]) -> Iterator[list[Line]]:
    """Each output's lines. A group only gathers outputs for reports."""
    own: list[Line] = []
    is_skipping = False
    for line in lines:
        if line.keyword in ("*OUTPUT", "*LEVEL"):
            yield from [own] * bool(own)
            own = [line]
            is_skipping = False
        elif line.keyword == "*GROUP":
            state.ignore(line)
            is_skipping = True
        elif own and not (is_skipping and line.keyword != "*SOURCE"):
            own.append(line)
        elif not is_skipping:
            is_skipping = True
            with state.noting_faults():
                raise line.expected("output", line.text)
    yield from [own] * bool(own)


def _output(state: ModelState, head: Line, body: list[Line]) -> Output:
    found = _HEAD.fullmatch(head.rest)
    if head.keyword == "*LEVEL":
        raise head.unread()
    if not found:
        raise head.expected("name", head.rest)
    name, by, description = found.groups()
    if by and not re.fullmatch(r"_TH[0-9]+", key_of(by)):
        raise head.unread(by)
    theme = state.whole(head, by[3:], 1, len(state.themes)) - 1 if by else None
    if not body or body[0].keyword != "*SOURCE":
        raise body[0].expected("source-line", body[0].text) if body else head.expected("source-line", "")
    pieces = [body[0].rest]
    for line in body[1:]:
        if line.keyword != "*SOURCE" and re.match(r"\*[A-Za-z]", line.text):
            raise line.unread()
        is_new = line.keyword == "*SOURCE"
        pieces += ["+"] * (is_new and not pieces[-1].endswith(("+", "-"))) + [
            line.rest if is_new else line.text
        ]
    scanner = Scanner(state, body[0], " ".join(pieces), thousands=True)
    expression = dict(expression_of(state, body[0], linear_of(scanner, with_sources=True)))
    scanner.end()
    if expression.keys() - {Lag()}:
        raise body[0].unread("[…]")
    terms = expression.get(Lag(), ())
    if theme is not None and not all(term.where for term, _ in terms):
        raise body[0].expected("source", body[0].rest)
    return Output(name, description, head.place, terms, theme)


def read_outputs(state: ModelState, lines: Iterable[Line]) -> None:
    count = 0
    for head, *body in _definitions(state, lines):
        name = re.split(r"[\s(]", head.rest, maxsplit=1)[0]
        key = key_of(name)
        with state.noting_faults():
            if key in state.outputs or key in state.unread_outputs:
                raise head.twice(name)
            try:
                output = state.outputs[key] = _output(state, head, body)
            except InputError as error:
                state.unread_outputs[key] = error.faults
                state.unread_names[key] = name
                continue
            codes = () if output.theme is None else state.themes[output.theme].codes
            count += len(output.terms) * (1 + len(codes))
            if len(state.outputs) + len(codes) > MOST_OUTPUTS:
                raise TooMuch(head.place.fault(Message("woodstock.too-many.outputs", most=MOST_OUTPUTS)))
            if count > MOST_TERMS_IN_ALL:
                raise TooMuch(head.place.fault(Message("woodstock.too-many.terms", most=MOST_TERMS_IN_ALL)))
            for place, code in enumerate(codes):
                part = f"{name}({code})"
                terms = for_codes(output, frozenset([place]))
                state.outputs[key_of(part)] = Output(part, output.description, head.place, terms, part_of=key)
