"""A header's plain words, and the unit that it states."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

_HECTARE, _ACRE = "(?:ha|hectares?|hectareas?|hektar|га|公顷|公頃|hm2)", "(?:ac|acres?)"
_DECARE = "(?:daa|dekar|decares?|dekares?)"
_PER = "(?:per |por |par |pro |je |a l )?"
_CUBIC_METRES, _SQUARE_METRES = "(?:m3|m 3|cu m|cbm|[ve]?fm|mc|м3|куб м|立方米)", "(?:m2|m 2|sq m|sqm|qm)"
_CUBIC_FEET, _SQUARE_FEET = "(?:ft3|cu ft|cuft|cubic feet|cf)", "(?:ft2|sq ft|sqft|square feet)"
_YEARS = "(?:years?|yrs?|anos|anhos|anios|ans|annees|jahren?|jahre?)"
_MONTHS = "(?:months?|mo|mths?|mes|meses|mois|monate?n?)"
_BARK = "(?: ?(?:[cs] ?c|ssc|[ou] ?b|[mo] ?r))?"
# Longer forms first. "ha" and "acres" also stand for "per hectare" and "per acre".
_UNIT_WORDS = {
    "1000 ha": rf"(?<!\d )(?:(?:1 ?)?000|thousands?(?: of)?|tsd|miles de|milliers d) ?{_HECTARE}|kha",
    "unusable": "(?:m?mbf|m?fbm|mcf|bf|bd ?ft|board f[eo]{2}t|tons?|tonnes?|toneladas?|cords?|ccf"
    "|cunits?|st|estereos?|steres?"
    "|alqueires?|days|dias|weeks|decades|periods|kg|t(?= ha| ac)|dm3|sq mi|(?:1?000|mil) (?:ha|m3|acres)"
    f"|(?:1?0?00|hundreds?|thousands?|m)(?: of)? {_CUBIC_FEET}"
    f"|{_YEARS} (?:[a-z]{{1,3}} )?{_MONTHS})",
    "percent": "(?:percent|pct|porcentaje|percentagem|pourcentage|prozent)",
    "increment": f"{_CUBIC_METRES} ?{_PER}{_HECTARE}(?: 1)? {_PER}(?:yr|year|ano|an|jahr|a)(?: 1)?",
    "m3/ha": f"{_CUBIC_METRES}{_BARK} ?{_PER}{_HECTARE}(?: 1)?",
    "m3/acre": f"{_CUBIC_METRES} ?{_PER}{_ACRE}(?: 1)?",
    "ft3/acre": f"{_CUBIC_FEET}(?: ?{_PER}{_ACRE}(?: 1)?)?",
    "m2/ha": f"{_SQUARE_METRES} ?{_PER}{_HECTARE}(?: 1)?",
    "ft2/acre": f"{_SQUARE_FEET} ?{_PER}{_ACRE}(?: 1)?",
    "m3/decare": f"{_CUBIC_METRES} ?{_PER}{_DECARE}",
    "m2/decare": f"{_SQUARE_METRES} ?{_PER}{_DECARE}",
    "m3": _CUBIC_METRES,
    "m2": _SQUARE_METRES,
    "km2": "(?:km2|sq km)",
    "ft2": _SQUARE_FEET,
    "ha": f"{_PER}{_HECTARE}(?: 1)?|has",
    "acres": f"{_PER}{_ACRE}(?: 1)?",
    "ares": "ares",
    "decares": f"{_PER}{_DECARE}",
    "months": _MONTHS,
    "years": _YEARS,
    "ft": "(?:ft|feet)",
    "cm": "cm",
    "dm": "dm",
    "m": "(?:m|metres?|meters?|metros?)",
}
_UNIT_PATTERNS = {unit: re.compile(rf"(?<!\S)(?:{words})(?!\S)") for unit, words in _UNIT_WORDS.items()}
# The ¹ of "Area¹" refers to a footnote, and the ² of "m²" or "ft²" does not.
_FOOTNOTE_MARK = re.compile(r"(?<=[^\W\d_]{2}[^\W\dmMtT_])[¹²³⁴⁵]|(?<=[mMtT])[¹⁴⁵]|(?<=[)\]])[¹²³⁴⁵]")
_UNIT_IN_NAME = {
    "tpa": "acres",
    "baa": "ft2/acre",
    "tcuft": "ft3/acre",
    "tph": "ha",
    "sph": "ha",
    "nha": "ha",
}


@dataclass(frozen=True)
class Header:
    """A header's `all_words`, the `words` left without its unit, and that `unit`, or "" for none."""

    all_words: tuple[str, ...]
    words: tuple[str, ...]
    unit: str


def plain_words(text: str) -> list[str]:
    """Lower-case words without accents or signs."""
    text = unicodedata.normalize("NFKD", text.replace("º", "").replace("°", "").replace("ß", "ss"))
    return re.findall(r"[^\W_]+", "".join(sign for sign in text if not unicodedata.combining(sign)).lower())


def word_set(words: str) -> frozenset[str]:
    """The words of a text that is separated by spaces."""
    return frozenset(words.split())


@lru_cache(4096)
def parse_header(text: str) -> Header:
    """Split a header into plain words, and find the unit that it states."""
    text = _FOOTNOTE_MARK.sub("", text[:200])
    all_words = plain_words(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).replace("%", " percent "))
    rest = " ".join(all_words)
    for unit, pattern in _UNIT_PATTERNS.items():
        if pattern.search(rest):
            return Header(tuple(all_words), tuple(pattern.sub(" ", rest).split()), unit)
    unit = next((_UNIT_IN_NAME[word] for word in all_words if word in _UNIT_IN_NAME), "")
    return Header(tuple(all_words), tuple(all_words), unit)


def without_unit(text: str) -> str:
    """The header as it is spelt, less a unit at either end: "Leña (m³/ha)" is "Leña"."""
    header = parse_header(text)
    if header.unit:
        words = list(re.finditer(r"[^\W_]+", text[:200]))
        starts, ends = (text[: word.end()] for word in words), (text[word.start() :] for word in words)
        for part in (*starts, *ends):
            if parse_header(part).all_words == header.words:
                return part + ")" * (part.count("(") - part.count(")"))
    return text
