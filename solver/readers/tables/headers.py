"""What a header means: its words, its unit, and the standard column that it names."""

import re
from collections.abc import Collection, Sequence
from functools import cache, reduce
from itertools import takewhile

from solver.common.columns import IMPERIAL, IN_PLOT, Column
from solver.common.headers import parse_header, plain_words, word_set
from solver.common.messages import Message

_FILLERS = word_set(
    "of the in per de del do da du des d la le l der en em por par pro je"
    " id code cod codigo cd key no nr num number numero nummer nombre nome nom name"
    " stand rodal talhao bestand peuplement initial inicial ini current actual atual total"
)
# "Mean age" is an age, but "mean height" is not dominant height.
_AVERAGES = {"mean", "average", "avg", "media", "medio", "moyen", "moyenne", "mittleres"}
# What a unit means under a column that has no unit of that name.
_READ_AS = {
    "trees": {"ha": "per ha", "acres": "per acre", "decares": "per decare"},
    "basal_area": {
        "ha": "m2/ha",
        "m2": "m2/ha",
        "acres": "ft2/acre",
        "ft2": "ft2/acre",
        "decares": "m2/decare",
    },
    "volume": {"ha": "m3/ha", "acres": "ft3/acre", "m3": "m3 in the stand", "decares": "m3/decare"},
    "thinning": {"ha": "m3/ha", "acres": "ft3/acre", "m3": "m3/ha"},
    **{name: {"m3": "per m3"} for name in ("logging_cost", "thinning_logging_cost", "haulage_cost")},
    **{
        name: {"ha": "per ha", "acres": "per acre"}
        for name in ("planting_cost", "annual_cost", "leaving_value")
    },
}
_UNIT_ALONE = {"ha": "area", "acres": "area", "m3/ha": "volume", "ft3/acre": "volume", "m2/ha": "basal_area"}
_UNIT_ALONE |= {"ft2/acre": "basal_area", "years": "age", "months": "age"}
# Words in a title or a note, and the units that they suggest.
_UNITS_IN_NOTES = (
    (re.compile(r"\b(?:acres?|feet|ft[23]?)\b"), IMPERIAL),
    (re.compile(r"\b(?:months|meses|en mois|monaten)\b"), {"months"}),
    (re.compile(r"\b(?:m2(?! ?(?:p[aeo]r |pro |je )?h)|square met|metros [cq]uadrados)"), {"m2"}),
)
_PLOT = word_set("plot parcela placette")
_PER_PLOT = re.compile(rf"(?i)(?:/|p[aeo]r[ _]) ?(?:{'|'.join(_PLOT)})")
_BRACKETED = re.compile(r"[(\[（【]\s*[^\W\d][^()\[\]]*[)\]）】]")
_NON_LATIN_TAIL = re.compile(r"[,/，] ?[^\W\x00-\u024f]+\.?$")
LAST_RESORT = 99


def joined_headers(headers: Sequence[str]) -> Message:
    """The headers of a compound key as a label, such as 'Farm' + 'Stand'."""
    labels = (Message("common.quoted", text=header) for header in headers)
    return reduce(lambda first, then: Message("readers.column.joined", first=first, then=then), labels)


def common_start(texts: Collection[str]) -> str:
    """The words that several texts all start with, short of the last word of any."""
    words = zip(*(text.split(" ")[:-1] for text in texts), strict=False) if len(set(texts)) > 1 else ()
    return " ".join(same[0] for same in takewhile(lambda same: len(set(same)) == 1, words))


def unit_of(header: str, column: Column) -> str | None:
    """The column's unit that the header states: "" if it states none, and None if it states a foreign one."""
    unit = parse_header(header).unit
    if IN_PLOT.get(column.name) in column.units and unit in ("", "m2", "m3") and _says_per_plot(header):
        return IN_PLOT[column.name]
    if not unit or not column.units:
        return ""
    unit = _READ_AS.get(column.name, {}).get(unit, unit)
    # A yield table has no stands, so its m³ are per hectare.
    unit = column.unit if unit == "m3 in the stand" and unit not in column.units else unit
    return unit if unit in column.units else None


def _says_per_plot(header: str) -> bool:
    """ "Stems/plot" does. "Plot volume" may be the plot's m³ a hectare."""
    return bool(_PER_PLOT.search(header)) or (
        bool(parse_header(header).unit) and bool(_PLOT & set(plain_words(header)))
    )


@cache
def spelling_ranks(spellings: str) -> dict[tuple[str, ...], int]:
    """The rank, from 1, of each of a column's spellings, as words."""
    groups = list(enumerate(spellings.split(";"), 1))
    return {
        tuple(spelling.split()): rank for rank, group in reversed(groups) for spelling in group.split(",")
    }


def rank(text: str, column: Column) -> int | None:
    """How surely the header names the column: 0 is its standard name, and None is not at all."""
    header, ranks = parse_header(text), spelling_ranks(column.spellings)
    if "_".join(header.all_words) == column.name and column.name != "plot":
        return 0
    # The kinds of area under one heading, such as "Area: Total" and "Area: Wooded", have an equal claim.
    if column.name == "area" and ": " in text and rank(text.partition(": ")[0], column) in (0, 1):
        return None if _is_another_quantity(text, column) and header.unit else 1
    fillers = _FILLERS | _AVERAGES if column.name in ("age", "volume") else _FILLERS
    # The N of "Nº rodal" numbers stands, and does not count trees.
    fillers = fillers | {"n"} if column.name == "stand" and len(header.words) > 1 else fillers
    fillers = fillers | _PLOT if column.name in IN_PLOT and _says_per_plot(text) else fillers
    core = tuple(word for word in header.words if word not in fillers)
    if header.all_words in ranks:
        return ranks[header.all_words]
    if column.name == "stand" and not core and not header.unit:
        return min((ranks[word,] for word in header.words if (word,) in ranks), default=None)
    if header.unit and ((not column.units and column.name != "price") or _is_another_quantity(text, column)):
        return ranks.get(tuple(word for word in header.all_words if word not in fillers))
    if column.name == "site_index":
        core = tuple(
            re.sub(r"^(si|is)\d+$", "si", word)
            for word in core
            if not (word.isdigit() and int(word) >= 5)
            and not (word in ("base", "age", "at") and base_age(text))
        )
    if column.is_money:
        core = tuple(word for word in core if word not in ("eur", "usd", "cad", "brl", "gbp", "r"))
    if column.name in ("curve", "regrowth_curve") and core and re.fullmatch(r"curv[ea]\d", " ".join(core)):
        return 2 if column.name == "curve" else None
    if core in ranks:
        return ranks[core]
    # "Densidad (pies/ha)" and "N (árv/ha)" say the same thing twice.
    if column.units and len(core) > 1 and all(ranks.get((word,)) == 1 for word in core):
        return 1
    if column.name == "area" and header.unit in ("ha", "acres") and core in (("gis",), ("net",), ("gross",)):
        return 2
    if not core and not header.words and _UNIT_ALONE.get(header.unit) == column.name:
        return 2
    if column.unless is None or set(core) & set(column.unless.split()):
        return None
    phrase = f" {' '.join(core)} "
    held = any(f" {' '.join(words)} " in phrase for words in ranks if len("".join(words)) > 2)
    return LAST_RESORT if held else None


def base_age(header: str) -> float | None:
    """The 50 of a site index headed SI50, or "Site index (base age 50)"."""
    ages = [int(number) for number in re.findall(r"\d+", header)]
    return float(ages[0]) if len(ages) == 1 and 5 <= ages[0] <= 200 else None


def mentions_unit(remark: str, column: Column) -> bool:
    """Whether a title or a note speaks of one of the column's units that is not the standard one."""
    words = " ".join(plain_words(remark))
    return any(units & set(column.units) and pattern.search(words) for pattern, units in _UNITS_IN_NOTES)


def has_unknown_unit(text: str, column: Column) -> bool:
    """Whether the header has words that may be a unit, and are no known one.

    In a header that is not understood at all, they matter for an area or a volume: nothing else tests those.
    """
    bare, place = _BRACKETED.sub("", text), rank(text, column)
    if place is None:
        return column.name in ("area", "volume") and (bare != text or bool(_NON_LATIN_TAIL.search(text)))
    return bool(column.units) and place == LAST_RESORT and rank(bare, column) != LAST_RESORT


def is_per_unknown_area(text: str) -> bool:
    """Whether the header has m³ or m² over something unknown, as "m3/mu" has."""
    over = re.search(r"(?i)m[23²³] ?/ ?([^\W\d_]+)", text)
    return (
        over is not None
        and parse_header(text).unit in ("m2", "m3")
        and not (_PLOT | _FILLERS) & set(plain_words(over[1]))
    )


def _is_another_quantity(text: str, column: Column) -> bool:
    """'Stock (m²/ha)' is no volume. 'Volume (tons)' is one, in a unit that must be refused aloud."""
    unit = parse_header(text).unit
    return unit != "unusable" and unit_of(text, column) is None and (column.name, unit) != ("age", "m")


def candidates(
    headers: Sequence[str], columns: Sequence[Column], wordy: Collection[str] = ()
) -> dict[str, list[str]]:
    """For each column, the headers that name it best. More than one is for the user to settle.

    `wordy` headers stand over words alone. They are no guess at a number, and give way to any that fits.
    """
    ranked = {column.name: {text: rank(text, column) for text in headers} for column in columns}
    for ranks in (ranked[column.name] for column in columns if column.kind == "number"):
        replaceable = any(place is not None for text, place in ranks.items() if text not in wordy)
        for text in ranks.keys() & wordy:
            ranks[text] = None if replaceable or ranks[text] == LAST_RESORT else ranks[text]
    sure = {
        text for ranks in ranked.values() for text, place in ranks.items() if place not in (None, LAST_RESORT)
    }
    found: dict[str, list[str]] = {}
    for name, ranks in ranked.items():
        taken = {text for texts in found.values() if len(texts) == 1 for text in texts}
        places = {
            text: place
            for text, place in ranks.items()
            if place is not None and text not in taken and not (place == LAST_RESORT and text in sure)
        }
        if places:
            found[name] = [text for text, place in places.items() if place == min(places.values())]
    return found
