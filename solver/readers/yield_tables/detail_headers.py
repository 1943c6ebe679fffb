"""Which of a yield table's headers give its thinning, its products and its carbon."""

import re
from dataclasses import dataclass

from solver.common.columns import THINNING, YIELDS
from solver.common.headers import parse_header, word_set
from solver.common.product_headers import LINKING_WORDS, VOLUME_WORDS, product_headers
from solver.readers.tables.cells import is_blank, number_readings
from solver.readers.tables.headers import LAST_RESORT, rank, spelling_ranks, unit_of
from solver.readers.tables.recognition import header_named
from solver.readers.tables.values import TableReader
from solver.readers.yield_tables.carbon_column import is_carbon

_BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]")
# In brackets after "thinning", these say that it is no volume removed at that age.
_OTHER_QUANTITY = word_set(
    "n no nr number trees stems pies pes arboles arbores arvores tiges stuck stk stammzahl g ba ab basal d dg"
    " dbh age edad idade alter total totale cum cumul cumulative accumulated acum acumulado acumulada cumule"
    " cumulee sum suma soma somme summe gesamt kumuliert yes type tipo cost price eur usd"
)


@dataclass(frozen=True)
class DetailHeaders:
    """The headers that could be the `thinning` or the `carbon`, and the products `named` or `recognised`."""

    thinning: list[str]
    named: list[str]
    recognised: list[str]
    carbon: list[str]

    @property
    def products(self) -> list[str]:
        return [*self.named, *self.recognised]

    @property
    def all(self) -> list[str]:
        return [*self.thinning, *self.products, *self.carbon]


def detail_headers(reader: TableReader) -> DetailHeaders:
    """Among the headers that are not chosen yet, and do not plainly name the curve, age or volume."""
    free = reader.unused
    wanted = reader.settings.yield_columns.get("thinning")
    given = [header_named(reader, text) for text in wanted or ()]
    others = [
        text
        for text in free
        if text not in given and all(rank(text, column) in (None, LAST_RESORT) for column in YIELDS)
    ]
    thinning = _thinning_headers(reader, others) if wanted is None else [text for text in given if text]
    others = [text for text in others if text not in thinning and text != THINNING.name]
    named, recognised = product_headers(reader.settings.products, others)
    recognised = [text for text in recognised if not _holds_words(reader, text)]
    carbon = [text for text in others if is_carbon(text) and text not in named.values()]
    carbon = [text for text in carbon if not _holds_words(reader, text)]
    return DetailHeaders(thinning, list(named.values()), recognised, carbon)


def _holds_words(reader: TableReader, header: str) -> bool:
    filled = {cell for cell in reader.table.cells[header] if not is_blank(cell)}
    return bool(filled) and not any(number_readings(cell) or re.search(r"\d", str(cell)) for cell in filled)


def _thinning_headers(reader: TableReader, headers: list[str]) -> list[str]:
    """Those in a usable unit if there are any, less columns that repeat another."""
    found = [text for text in headers if _is_thinning(text) or _is_thinning_but_for_brackets(text)]
    found = [text for text in found if thinning_unit(text) is not None] or found
    columns = reader.table.cells
    return [text for k, text in enumerate(found) if all(columns[text] != columns[one] for one in found[:k])]


def thinning_unit(header: str) -> str | None:
    """As `unit_of`, but unknown words in brackets may be a unit too."""
    return None if _is_thinning_but_for_brackets(header) else unit_of(header, THINNING)


def _is_thinning(text: str) -> bool:
    # A header that is repeated ends in its column's number.
    header = parse_header(re.sub(r" \(\d+\)$", "", text))
    if header.unit != "unusable" and unit_of(text, THINNING) is None:
        return False
    words = tuple(word for word in header.words if word not in VOLUME_WORDS | LINKING_WORDS)
    place = spelling_ranks(THINNING.spellings).get(words)
    is_volume = bool({*VOLUME_WORDS, "vorrat"} & set(header.words)) or "3" in header.unit
    return place == 1 or (place == 2 and is_volume)


def _is_thinning_but_for_brackets(text: str) -> bool:
    header = parse_header(text)
    return (
        not _is_thinning(text)
        and _is_thinning(_BRACKETS.sub("", text))
        and (header.unit == "unusable" or unit_of(text, THINNING) is not None)
        and not _OTHER_QUANTITY & set(header.words)
        and not re.search("[€$£]", text)
    )
