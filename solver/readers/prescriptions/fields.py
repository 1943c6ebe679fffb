"""A table's headers as fields. One field is a column, or in the wide layout a column for each year."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from solver.common.dates import FIRST_CALENDAR_YEAR
from solver.common.headers import parse_header, plain_words, word_set
from solver.common.wood_units import stated_wood

PERIOD_WORDS = word_set("period periodo periode p")
_TIME_WORDS = PERIOD_WORDS | word_set("year yr y t x ano anho anio annee jahr")
_VALUE_WORDS = word_set("npv pnv pv vpl vpn van kapitalwert barwert")
_PRESENT_VALUE = re.compile(
    r"present (?:net )?(?:value|worth)|valor (?:presente|actual|atual)|valeur actuelle"
)
_CURRENCIES = word_set("eur usd cad brl gbp sek nok chf clp nzd aud r")
# The first number that is no part of a unit, a decimal or a rate.
_NUMBERED = re.compile(
    r"(?i)(.*?)(?<![\d.,])(?!(?<=\bm)[23]\b|(?<=_m)[23]|(?<=ft)3|(?<=co)2(?!\d))(\d{1,4})"
    r"(?![.,]?\d|[ _]?(?:%|percent|pct))(.*)"
)
_IN_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]$")
# What a reader calls a column with no header, and what data frames call their row numbers.
_UNNAMED = re.compile(r"column \d+|Unnamed: \d+|__index_level_\d+__|index")


@dataclass(frozen=True, eq=False)
class Field:
    """`label` is the header, or what its columns' headers share. `years` has one for each, or is empty."""

    label: str
    headers: tuple[str, ...]
    years: tuple[int, ...] = ()
    # Its headers hold only years, and do not say what the figures are.
    is_bare: bool = False
    counts_periods: bool = False

    @property
    def name(self) -> str:
        """The label without a unit in brackets, as the settings' [outputs] and [products] have it."""
        return _IN_BRACKETS.sub("", self.label) or self.label

    @property
    def stated_unit(self) -> str:
        found = _IN_BRACKETS.search(self.label)
        return found[1] if found else ""

    @property
    def words(self) -> str:
        """Those that say what it is: without its unit, its currency, or the word before its years."""
        wood = stated_wood(self.name)
        header = parse_header(wood.rest if wood else self.name)
        left_out = _CURRENCIES | _TIME_WORDS if self.years else _CURRENCIES
        return " ".join([word for word in header.words if word not in left_out] or header.all_words)


def is_present_value(label: str) -> bool:
    words = " ".join(parse_header(re.sub(r"\d", " ", label)).all_words)
    return bool(_VALUE_WORDS & set(words.split()) or _PRESENT_VALUE.search(words))


def is_unnamed(header: str) -> bool:
    return bool(_UNNAMED.fullmatch(header))


def single_fields(headers: Sequence[str]) -> list[Field]:
    return [
        Field(header, (header,), counts_periods=bool(PERIOD_WORDS & set(plain_words(header))))
        for header in headers
    ]


def stem_and_year(header: str) -> tuple[str, int] | None:
    """("stock", 2030) for stock_2030. None if the header holds no number that could be a year."""
    found = None if is_unnamed(header) else _NUMBERED.fullmatch(header)
    if not found or (int(found[2]) < FIRST_CALENDAR_YEAR and is_present_value(header)):
        return None
    before, after = found[1].strip(" _.-(["), found[3].strip(" _.-").removeprefix(")").strip()
    return f"{before} {after}".strip(), int(found[2])


def wide_fields(headers: Sequence[str]) -> list[Field]:
    """In the order of their first columns. Beside calendar years, other numbers in a header are no years."""
    by_stem: dict[str, dict[int, str]] = defaultdict(dict)
    for header in headers:
        if found := stem_and_year(header):
            by_stem[found[0]].setdefault(found[1], header)
    if any(len(own) > 1 and min(own) >= FIRST_CALENDAR_YEAR for own in by_stem.values()):
        by_stem = {stem: own for stem, own in by_stem.items() if max(own) >= FIRST_CALENDAR_YEAR}
    years = {year for own in by_stem.values() if len(own) > 1 for year in own}
    yearly = [
        _yearly(stem, own)
        for stem, own in by_stem.items()
        if set(own) <= years or min(own) >= FIRST_CALENDAR_YEAR
    ]
    taken = {header for field in yearly for header in field.headers}
    fields = [*yearly, *single_fields([header for header in headers if header not in taken])]
    places = {header: place for place, header in enumerate(headers)}
    return sorted(fields, key=lambda field: places[field.headers[0]])


def _yearly(stem: str, headers: dict[int, str]) -> Field:
    years = sorted(headers)
    words = set(parse_header(_IN_BRACKETS.sub("", stem)).words)
    is_bare = words <= _TIME_WORDS
    return Field(
        f"{years[0]}-{years[-1]} {stem if parse_header(stem).unit not in ('', 'years') else ''}".strip()
        if is_bare
        else stem,
        tuple(headers[year] for year in years),
        tuple(years),
        is_bare,
        bool(words & PERIOD_WORDS),
    )
