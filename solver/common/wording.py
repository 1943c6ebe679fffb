"""From a catalogue's entry and its parameters to text, with Babel for all that depends on the language.

An entry is a whole sentence, or a whole label, with its parameters in braces:

    {name}                   text, a date, money, a list or another message
    {area:,.1f} {share:.0%}  a number, rounded as Python would, in the language's notation
    {stands:stand|stands}    the plural form for a number, or for the length of a list
    {headers:quoted}         a list with each item in quotation marks; {units:or} lists alternatives

Figures are given in m³ and hectares, and an entry says which follow the units that are shown:

    {volume:,.0f@m3}         a volume; likewise @ha, @m3/ha, @/m3 for a price and @/ha for a cost
    {volume:,.0f@m3 down}    rounded down, as a promise is
    {price:@/m3}             Money, or a list of Money, converted likewise
    {value:g@label}          in the unit of the label under which it stands: see `shown_under`
    {m3} {ha} {hectares}     the unit's name: "t", "acres", "acres"
    {one_m3} {one_ha}        after "/" or "per": "ton", "acre"
    {a_m3} {a_hectare}       in a sentence: "a tonne", "an acre"
    {solid} @solid/ha        as {m3} and @m3/ha, for a crop's curve or a measurement, and not a plan's figure

A heading or label with such a name has a `Measure`, by which sheets, axes and fields convert their figures.
"""

import datetime
import math
import re
import string
import tomllib
from collections.abc import Iterator, Mapping, Sequence, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from babel import dates, lists, numbers

from solver.common.language import ENGLISH, LANGUAGES, current_language, locale
from solver.common.units import (
    AREA,
    NO_MEASURE,
    PER_AREA,
    PER_VOLUME,
    SOLID,
    SOLID_PER_AREA,
    VOLUME,
    VOLUME_PER_AREA,
    Measure,
    current_units,
    is_coarse,
    shown,
    shown_setting,
)

CATALOGUE = Path(__file__).parent.parent / "locale"
UNIT_WORDS = {
    "m3": VOLUME,
    "one_m3": PER_VOLUME,
    "a_m3": PER_VOLUME,
    "solid": SOLID,
    "ha": AREA,
    "hectares": AREA,
    "one_ha": PER_AREA,
    "a_hectare": PER_AREA,
}
_MARKS = {
    "m3": VOLUME,
    "ha": AREA,
    "m3/ha": VOLUME_PER_AREA,
    "/m3": PER_VOLUME,
    "/ha": PER_AREA,
    "solid/ha": SOLID_PER_AREA,
}
# A linear programme may leave a plan this far below a figure that it keeps.
ROUNDING = 0.005
# Below this, a figure in a large unit such as MBF is given another decimal.
_SMALL = 100
# Above this, whole m³ or hectares are worded without the decimals that another unit gives them.
_LARGE = 10_000
_label_measure = ContextVar("label_measure", default=NO_MEASURE)


@cache
def entries(folders: tuple[Path, ...], language: str = ENGLISH) -> dict[str, str]:
    """Every template in the catalogues of `folders`, by its code. English is in TOML, and the rest in PO."""
    if language != ENGLISH:
        return dict(pair for folder in folders for pair in _translations(folder / f"{language}.po"))

    def flat(prefix: str, table: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
        for key, entry in table.items():
            code = f"{prefix}.{key}"
            yield from flat(code, entry) if isinstance(entry, dict) else [(code, entry)]

    files = (file for folder in folders for file in sorted((folder / ENGLISH).glob("*.toml")))
    # A long catalogue comes in parts, such as readers.files.toml.
    tables = ((file.name.partition(".")[0], tomllib.loads(file.read_text("utf-8"))) for file in files)
    return dict(pair for name, table in tables for pair in flat(name, table))


@cache
def _translations(path: Path) -> list[tuple[str, str]]:
    """An entry's context is its code. One that is empty or fuzzy is left out, and so is shown in English."""
    from babel.messages.pofile import read_po

    with path.open("rb") as file:
        return [
            (one.context, str(one.string))
            for one in read_po(file)
            if one.context and one.string and not one.fuzzy
        ]


def template(folders: tuple[Path, ...], code: str) -> str:
    return entries(folders, current_language()).get(code) or entries(folders)[code]


class Worded(str):
    """A text that names a unit, and knows the `measure` of the figures that it heads."""

    measure: Measure


@lru_cache(4096)
def template_measure(template: str) -> Measure:
    names = {name for _, name, _, _ in string.Formatter().parse(template)}
    named = {measure for name, measure in UNIT_WORDS.items() if name in names}
    return Measure(sum(one.volume for one in named), sum(one.area for one in named), int(SOLID in named))


def unit_word(name: str) -> str:
    """One of UNIT_WORDS, for the units that are shown."""
    unit = current_units().named_by(UNIT_WORDS[name])
    return template((CATALOGUE,), f"units.word.{unit}.{'m3' if name == 'solid' else name}")


@contextmanager
def labelled_in(measure: Measure) -> Iterator[None]:
    """What `@label` stands for."""
    token = _label_measure.set(measure)
    try:
        yield
    finally:
        _label_measure.reset(token)


def _in_shown_units(value: Any, style: str) -> str:
    style, _, mark = style.partition("@")
    mark, _, down = mark.partition(" ")
    measure = _label_measure.get() if mark == "label" else _MARKS[mark]
    if not isinstance(value, int | float):
        return format(value.times(shown(1.0, measure)), style)
    fixed = re.fullmatch(r"(.*)\.(\d)f", style)
    if fixed is None:
        figure = shown_setting(value, measure)
        is_from_whole = _LARGE < abs(figure) < math.inf and value == round(value)
        return number(float(round(figure)) if is_from_whole else figure, style)
    figure = shown(value, measure)
    decimals = int(fixed[2]) + (is_coarse(measure) and 0 < abs(figure) < _SMALL)
    if down:
        figure = math.floor((figure + ROUNDING) * 10**decimals) / 10**decimals
    return number(figure, f"{fixed[1]}.{decimals}f")


class _Formatter(string.Formatter):
    def get_value(self, key: int | str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> Any:
        return unit_word(key) if isinstance(key, str) and key in UNIT_WORDS else kwargs[str(key)]

    def format_field(self, value: Any, style: str) -> str:
        if "@" in style:
            return _in_shown_units(value, style)
        if "|" in style:
            return _plural(len(value) if isinstance(value, Sized) else value, style.split("|"))
        if isinstance(value, datetime.date):
            return day(value)
        if isinstance(value, int | float) and not isinstance(value, bool):
            return number(value, style)
        return format(value, style)


def filled(template: str, parameters: Mapping[str, Any]) -> str:
    text = _Formatter().vformat(template, (), parameters)
    if (measure := template_measure(template)) == NO_MEASURE:
        return text
    worded = Worded(text)
    worded.measure = measure
    return worded


def _plural(count: float, forms: Sequence[str]) -> str:
    """`forms` are the singular and the plural, chosen by the language's rule in CLDR. 1.0 counts as 1."""
    if not math.isfinite(count):
        return forms[1]
    return forms[locale().plural_form(int(count) if count == int(count) else round(count, 6)) != "one"]


def day(date: datetime.date) -> str:
    return dates.format_date(date, LANGUAGES[current_language()].date, locale())


def separators() -> str:
    """The decimal mark, then the mark between thousands."""
    return numbers.get_decimal_symbol(locale()) + numbers.get_group_symbol(locale())


def number(value: float, style: str = "") -> str:
    """`style` is one of Python's, such as ",.2f", "+.1%" or "g"."""
    rounded = format(value, style.replace(",", "") or ("d" if isinstance(value, int) else "g"))
    parts = re.fullmatch(r"([+-]?\d+(?:\.(\d+))?)(%?)", rounded)
    if parts is None:
        # An exponent, or no number at all, is written alike everywhere.
        return rounded
    pattern = _pattern("+" in style, "," in style, len(parts[2] or ""), parts[3])
    return pattern.apply(Decimal(parts[1]) / (100 if parts[3] else 1), locale())


@lru_cache(256)
def _pattern(signed: bool, grouped: bool, decimals: int, percent: str) -> numbers.NumberPattern:
    digits = f"{'#,##' * grouped}0{'.' * (decimals > 0)}{'0' * decimals}{percent}"
    return numbers.parse_pattern(f"{'+' * signed}{digits};−{digits}")


def money(amount: float, currency: str, digits: int) -> str:
    """'€1,071,000' or 'CLP 3,192,000'. `currency` is whatever the user has typed."""
    rounded = round(float(f"{amount:.{digits}g}"))
    symbol = numbers.get_currency_symbol(currency, locale())
    space = " " * symbol[-1:].isalnum()
    layout = locale().currency_formats["standard"].pattern.partition(";")[0]
    written = re.sub("[#,.0]+", number(abs(rounded), ","), layout.replace("¤#", f"¤{space}#"))
    return "−" * (rounded < 0) + written.replace("¤", symbol)


def joined(items: Sequence[str], alternatives: bool = False) -> str:
    """'a, b and c', or 'a, b or c'."""
    return lists.format_list(items, "or" if alternatives else "standard", locale())
