"""The columns of a yield table that has one for each age: which they are, and which of them hold volumes."""

import json
import re
from collections import defaultdict
from collections.abc import Collection

from solver.common.columns import THINNING, YIELD_COLUMNS
from solver.common.errors import quoted
from solver.common.headers import parse_header, plain_words
from solver.common.messages import Message, listed
from solver.common.product_headers import VOLUME_WORDS
from solver.readers.tables.cells import is_blank, is_numeric
from solver.readers.tables.headers import LAST_RESORT, rank
from solver.readers.tables.recognition import header_named
from solver.readers.tables.values import TableReader
from solver.readers.yield_tables.yield_periods import COUNTS_YEARS

# Each header's number, which is an age or that of a period.
Block = dict[str, float]

_NUMBERED = re.compile(
    r"(?P<stem>\D*?)[ _]?(?P<number>\d+(?:[.,]\d+)?)(?: ?[^\W\d]+)?(?: \((?P<unit>\D.*)\))?"
)
_SHORT_STEM = re.compile(r"[^\W\d]{0,7}")
_VOLUME = YIELD_COLUMNS["volume"]


def numbered_blocks(reader: TableReader, keys: Collection[str]) -> dict[str, Block]:
    """Headers like 20, Age 20, 20 years, P2 or Vol2, by what stands before the number. `keys` are no ages.

    Empty unless such headers are at least half of those over figures.
    """
    cells = {text: column for text, column in reader.table.cells.items() if text not in keys}
    blocks: dict[str, Block] = defaultdict(dict)
    for header in cells:
        if (match := _NUMBERED.fullmatch(header)) and _may_lead_an_age(match["stem"]):
            stem = "" if match["stem"].lower() in COUNTS_YEARS else match["stem"]
            blocks[stem][header] = float(match["number"].replace(",", "."))
    longest = max(map(len, blocks.values()), default=0)
    if longest < 2:
        return {}
    figures = {text for text, column in cells.items() if is_numeric(column) or all(map(is_blank, column))}
    # Classifiers such as c1 and c2 hold words, or are few beside the ages.
    kept = {stem: one for stem, one in blocks.items() if figures & set(one) and 2 * len(one) > longest}
    count = sum(map(len, kept.values()))
    return kept if count >= len(figures) / 2 else {}


def _may_lead_an_age(stem: str) -> bool:
    words = set(plain_words(stem))
    is_telling = bool(words & (VOLUME_WORDS | COUNTS_YEARS)) and not words & {"class", "site", "curve"}
    return is_telling or bool(_SHORT_STEM.fullmatch(stem))


def volume_blocks(reader: TableReader, blocks: dict[str, Block]) -> list[Block]:
    """The block with the volumes, or several to add up. The settings name a block by any of its headers.

    Empty once the user has been asked which it is.
    """
    if len(blocks) == 1:
        return list(blocks.values())
    named = {header_named(reader, text) for text in reader.settings.yield_columns.get("volume", ())}
    chosen = [block for block in blocks.values() if named & set(block)]
    plain = [block for stem, block in blocks.items() if rank(stem, _VOLUME) not in (None, LAST_RESORT)]
    if chosen or (len(plain) == 1 and not named):
        return chosen or plain
    firsts = [next(iter(block)) for block in blocks.values()]
    # MVcon and MVdec may be the parts of one volume.
    kin = [text for text in firsts if text[:2] == firsts[0][:2]]
    together = [json.dumps(kin, ensure_ascii=False)] * (len(kin) > 1)
    message = Message("readers.yields.rival-blocks", headers=listed(firsts))
    reader.ask("volume", message, "yield_columns.volume", (*quoted(firsts), *together))
    return []


def has_thinning_block(blocks: dict[str, Block]) -> bool:
    return any(rank(stem, THINNING) is not None for stem in blocks)


def volume_header(header: str) -> str:
    """What a numbered header says of its figures' unit, without the age or its unit."""
    match = _NUMBERED.fullmatch(header)
    assert match
    stated = [part for part in (match["unit"], match["stem"]) if part and parse_header(part).unit]
    unit = next((part for part in stated if parse_header(part).unit not in YIELD_COLUMNS["age"].units), "")
    age = f"{float(match['number'].replace(',', '.')):g}"
    return f"{age} ({unit})" if unit else age
