"""From a section's file to its lines: without comments, with its loops run and its files included."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from solver.common.errors import InputError
from solver.common.messages import Message
from solver.inputs.woodstock import Place, key_of
from solver.readers.findings import Findings
from solver.readers.source import Source
from solver.readers.tables.text import decode
from solver.readers.woodstock.files import ModelFiles
from solver.readers.woodstock.state import Line, ModelState, TooMuch

# In all sections, once their loops are run.
MOST_LINES = 1_000_000
MOST_CHARACTERS = 100_000_000
LONGEST_LINE = 100_000
# Of loops and included files, one within another.
MOST_DEPTH = 12
MOST_INCLUDES = 2000

_COMMENT = re.compile(r";[^\n]*|\{[^}]*\}?|\}")
_FOR_EACH = re.compile(r"FOREACH\s+(\w+)\s+IN\s*\((.*)\)", re.IGNORECASE)
_FOR = re.compile(r"FOR\s+(\w+)\s*:=\s*(\S+)\s+TO\s+(\S+)", re.IGNORECASE)
_THEME = re.compile(r"_TH([0-9]{1,4})\s*(?:\(([^()]*)\))?", re.IGNORECASE)
_WORD = re.compile(r"[*@]?\w+")
# A loop's name is not replaced inside these.
_KEYWORD = re.compile(
    r"FOR|FOREACH|ENDFOR|IN|TO|AND|OR|FULL|HALF|NONE|EXP|LN|SQRT|ABS|[*@][A-Z]+|_(TH[0-9]+|AGE|CP|AREA|INVENT"
    r"|LOCK|LOCKEXEMPT|DEATH|LENGTH|MAXAGE|SUM|SUBTRACT|MULTIPLY|DIVIDE|EQUATION|DISCOUNTFACTOR|RANGE|SHIFT"
    r"|MAX|MIN|MAXMIN|MINMAX|EVEN|NDY|SEQ|GOAL|PENALTY|ALL)"
)


def plain_lines(source: Source, encoding: str | None) -> list[Line]:
    text = re.sub(r"\r\n?", "\n", decode(source, encoding, Findings()))

    def blank(comment: re.Match[str]) -> str:
        if comment[0].startswith("{") != comment[0].endswith("}") and not comment[0].startswith(";"):
            place = Place(source.name, text.count("\n", 0, comment.start()) + 1)
            raise place.error(Message("woodstock.odd-brace"))
        return " " + "\n" * comment[0].count("\n")

    lines = _COMMENT.sub(blank, text).split("\n")
    found = [(number, line) for number, line in enumerate(map(str.strip, lines), 1) if line]
    if len(found) > MOST_LINES:
        raise TooMuch(Place(source.name).fault(Message("woodstock.too-many.lines", most=MOST_LINES)))
    return [Line(Place(source.name, number), line) for number, line in found]


def joined(lines: Iterable[Line], goes_on: Callable[[str, str], bool]) -> Iterator[Line]:
    """Each line with those in which it `goes_on`. None goes on in a line that starts with a keyword."""
    held: Line | None = None
    for line in lines:
        is_short = held and len(held.text) < LONGEST_LINE // 10
        if held and is_short and not re.match(r"\*[A-Za-z]", line.text) and goes_on(held.text, line.text):
            held = Line(held.place, f"{held.text} {line.text}")
            continue
        yield from filter(None, [held])
        held = line
    yield from filter(None, [held])


def _opens_loop(line: Line) -> bool:
    return line.text[0] in "fF" and (
        line.keyword == "FOREACH" or (line.keyword == "FOR" and ":=" in line.text)
    )


def _ends_loop(line: Line) -> bool:
    return line.text[0] in "eE" and key_of(line.text) == "ENDFOR"


class Lines:
    """Gives a section's lines one by one, so that a loop can use what the lines before it have named."""

    def __init__(self, files: ModelFiles, state: ModelState, encoding: str | None) -> None:
        self._files = files
        self._state = state
        self._encoding = encoding
        self._count = 0
        self._characters = 0
        self._includes = 0
        self._plain: dict[str, list[Line]] = {}

    def of(self, source: Source, within: tuple[str, ...] = ()) -> Iterator[Line]:
        """`within` has an entry for each file and each loop that holds it."""
        if source.name not in self._plain:
            try:
                self._plain[source.name] = plain_lines(source, self._encoding)
            except InputError as error:
                # Each use of what the file defines would be one more fault.
                raise TooMuch(*error.faults) from None
        yield from self._expanded(self._plain[source.name], (*within, source.name), 1)

    def _expanded(self, lines: Sequence[Line], within: tuple[str, ...], turns: int) -> Iterator[Line]:
        """`turns` is how often the loops around these lines will run them."""
        place = 0
        while place < len(lines):
            line = lines[place]
            place += 1
            self._count_line(line)
            if _opens_loop(line):
                end = _end_of_loop(lines, place)
                with self._state.noting_faults():
                    if end is None:
                        raise line.place.error(Message("woodstock.unclosed-loop", keyword=line.words[0]))
                    yield from self._loop(line, lines[place:end], within, turns)
                place = len(lines) if end is None else end + 1
            elif line.text[0] == "*" and line.keyword == "*INCLUDE":
                with self._state.noting_faults():
                    yield from self.of(self._included(line, within), within)
            elif _ends_loop(line):
                with self._state.noting_faults():
                    raise line.place.error(Message("woodstock.unopened-loop"))
            else:
                yield line

    def _count_line(self, line: Line) -> None:
        self._count += 1
        self._characters += len(line.text)
        if self._count > MOST_LINES or self._characters > MOST_CHARACTERS:
            raise TooMuch(line.place.fault(Message("woodstock.too-many.lines", most=MOST_LINES)))
        if len(line.text) > LONGEST_LINE:
            raise TooMuch(line.place.fault(Message("woodstock.too-many.characters", most=LONGEST_LINE)))

    def _included(self, line: Line, within: tuple[str, ...]) -> Source:
        self._includes += 1
        if self._includes > MOST_INCLUDES:
            raise TooMuch(line.place.fault(Message("woodstock.too-many.includes", most=MOST_INCLUDES)))
        _check_depth(line, within)
        name = line.rest.strip("\"'[] ")
        if not name or (name.startswith("_") and "(" in name):
            raise line.expected("name", name)
        try:
            source = self._files.get(name, line.place.file) or self._files.get(name)
        except InputError as error:
            raise line.place.error(error.faults[0].reason) from None
        if source is None:
            raise line.place.error(Message("woodstock.no-file", keyword=line.words[0], name=name))
        if source.name in within:
            raise line.place.error(Message("woodstock.includes-itself", name=source.name))
        return source

    def _loop(self, line: Line, body: Sequence[Line], within: tuple[str, ...], turns: int) -> Iterator[Line]:
        _check_depth(line, within)
        name, values = self._values(line)
        turns *= len(values)
        if turns * max(len(body), 1) > MOST_LINES:
            raise TooMuch(
                line.place.fault(Message("woodstock.long-loop", keyword=line.words[0], most=MOST_LINES))
            )
        pattern = re.compile(re.escape(name), re.IGNORECASE)
        pieces = [self._pieces(one.text, pattern) for one in body]
        for value in map(str, values):
            self._count_line(line)
            if max(map(len, pieces), default=0) * len(value) > LONGEST_LINE:
                raise TooMuch(line.place.fault(Message("woodstock.too-many.characters", most=LONGEST_LINE)))
            filled = [Line(one.place, value.join(own)) for one, own in zip(body, pieces, strict=True)]
            yield from self._expanded(filled, (*within, ""), turns)

    def _pieces(self, text: str, name: re.Pattern[str]) -> list[str]:
        """The text around a loop's name, which may be part of any word but a keyword or an earlier name."""

        def marked(word: re.Match[str]) -> str:
            key = key_of(word[0])
            is_kept = _KEYWORD.fullmatch(key) or (self._state.is_name(key) and not name.fullmatch(key))
            parts = word[0].split("_")
            if not is_kept and any(map(name.fullmatch, parts)):
                return "_".join("\n" if name.fullmatch(part) else part for part in parts)
            return word[0] if is_kept else name.sub("\n", word[0])

        # After an operand, a star multiplies.
        spaced = text[0] + text[1:].replace("*", "*\0")
        return _WORD.sub(marked, spaced).replace("\0", "").split("\n") if name.search(text) else [text]

    def _values(self, line: Line) -> tuple[str, Sequence[object]]:
        state = self._state
        if counted := _FOR.fullmatch(line.text):
            return counted[1], self._range(line, counted[2], counted[3])
        found = _FOR_EACH.fullmatch(line.text)
        if not found or not found[2].strip():
            raise line.expected("loop", line.text)
        name, inside = found[1], found[2].strip()
        if by_theme := _THEME.fullmatch(inside):
            theme = state.whole(line, by_theme[1], 1, len(state.themes)) - 1
            every = state.themes[theme].codes
            codes = state.codes(line, theme, (by_theme[2] or "?").strip())
            return name, every if codes is None else [every[code] for code in sorted(codes)]
        if ".." in inside:
            return name, self._range(line, *(part.strip() for part in inside.split("..", 1)))
        values = re.findall(r"[^\s,]+", inside)
        if "(" in inside or not values:
            raise line.expected("loop", inside)
        return name, values

    def _range(self, line: Line, first: str, last: str) -> range:
        low = self._state.whole(line, first, -(10**12), 10**12)
        return range(low, self._state.whole(line, last, low, 10**12) + 1)


def _check_depth(line: Line, within: tuple[str, ...]) -> None:
    if len(within) > MOST_DEPTH:
        raise TooMuch(line.place.fault(Message("woodstock.too-deep", keyword=line.words[0], most=MOST_DEPTH)))


def _end_of_loop(lines: Sequence[Line], start: int) -> int | None:
    depth = 1
    for place in range(start, len(lines)):
        depth += _opens_loop(lines[place]) - _ends_loop(lines[place])
        if not depth:
            return place
    return None
