"""Which of a yield table's headers name log products, in the six languages."""

import re
from collections.abc import Iterable, Sequence

from solver.common.headers import parse_header, word_set

VOLUME_WORDS = word_set("volume volumes volumen vol v vcc vsc vfm efm yield ob ub cc sc")
# With what a unit like "t/ha" leaves behind.
LINKING_WORDS = word_set(
    "of the for in de del do da du des d la le l der en em para pour fur a per por par pro je ha ac acre"
)
# The units, as `parse_header` names them, of a volume a hectare or of a share of one.
PRODUCT_UNITS = frozenset({"", "m3/ha", "m3/acre", "ft3/acre", "m3", "ha", "acres", "percent"})

# Without accents, spaces or linking words, a line or two a language.
_PRODUCTS = (
    "sawlog sawtimber sawwood veneer peeler plylog pulp pulpwood pulplog pole post pallet palletwood"
    " fuelwood firewood energywood biomass chip chipwood chipnsaw chipandsaw cns fencing stake"
    " sierra aserrio aserrado aserrable aserradero chapa desenrollo debobinable trituracion pulpa pulpable"
    " celulosa pasta poste apea lena biomasa astilla tablero"
    " serra serrado desenrolo taboleiro estela"
    " serracao serraria celulose laminacao folha desenrolamento trituracao rolaria lenha biomassa energia"
    " estilha cavaco carvao"
    " oeuvre sciage deroulage tranchage trituration industrie pate papeterie poteau piquet chauffage feu"
    " energie biomasse bo bi"
    " stammholz sageholz saegeholz furnier furnierholz wertholz industrieholz faserholz papierholz"
    " schleifholz zellstoffholz palettenholz brennholz energieholz hackschnitzel masten"
)
# Words that leave a product a product. Any other, such as price or diameter, makes it something else.
_QUALIFIERS = (
    "wood log timber madera madeira bois holz tora toro troza rolla grume share anteil part proporcion"
    " small large big pruned unpruned hardwood softwood grade class gruesa grueso delgada delgado fina"
    " fino grossa grosa podada podado petit gros stark schwach total b c"
)
_PRODUCT, _QUALIFIER = (f"(?:{'|'.join(words.split())})s?" for words in (_PRODUCTS, _QUALIFIERS))
_PRODUCT_HEADER = re.compile(rf"(?:{_QUALIFIER})*{_PRODUCT}(?:{_QUALIFIER}|{_PRODUCT}|\d)*")
_LONGEST_PRODUCT = 40


def _all_letters(text: str) -> str:
    return "".join(parse_header(text).words).replace("œ", "oe")


def _telling_letters(text: str) -> str:
    words = (word for word in parse_header(text).words if word not in VOLUME_WORDS | LINKING_WORDS)
    return "".join(words).replace("œ", "oe")


def is_product(header: str) -> bool:
    """Whether the header names an amount of a log product, even in a unit such as tonnes."""
    letters = _telling_letters(header)
    return (
        parse_header(header).unit in PRODUCT_UNITS | {"unusable"}
        and len(letters) <= _LONGEST_PRODUCT
        and bool(_PRODUCT_HEADER.fullmatch(letters))
    )


def product_headers(names: Iterable[str], headers: Sequence[str]) -> tuple[dict[str, str], list[str]]:
    """The header of each of `names` that has one, and the other headers that are recognised as products.

    A name matches exactly, or else but for case, accents and a unit, or else but for a word like "volume".
    A product that is given in several units counts once, as a volume if it can.
    """
    names, ranked = list(names), sorted(headers, key=_unit_rank)
    named: dict[str, str] = {}
    for spelling in (str, _all_letters, _telling_letters):
        for name in names:
            alike = [text for text in ranked if spelling(text) == spelling(name) != ""]
            if name not in named and alike and alike[0] not in named.values():
                named[name] = alike[0]
    first = {_spelling(text): text for text in named.values()}
    for text in filter(is_product, ranked):
        first.setdefault(_spelling(text), text)
    others = set(first.values()) - set(named.values())
    return {name: named[name] for name in names if name in named}, [t for t in headers if t in others]


def _spelling(header: str) -> tuple[str, ...]:
    # The A of "Sawlog A" is a grade, and tells it from "Sawlog".
    return tuple(word for word in parse_header(header).words if word not in VOLUME_WORDS)


def _unit_rank(header: str) -> tuple[bool, bool]:
    unit = parse_header(header).unit
    return unit not in PRODUCT_UNITS, unit == "percent"
