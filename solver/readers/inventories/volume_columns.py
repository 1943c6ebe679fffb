"""An inventory's volume where no one header plainly gives it: a column a species, or a unit alone."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from solver.common.arrays import Floats
from solver.common.columns import INVENTORY_COLUMNS
from solver.common.doubts import Answer, Doubt
from solver.common.errors import quoted
from solver.common.headers import parse_header, word_set
from solver.common.messages import Message, listed
from solver.growth.models import FITTED
from solver.readers.inventories.answers import with_column
from solver.readers.tables.cells import is_numeric, number_readings
from solver.readers.tables.headers import LAST_RESORT, rank, unit_of
from solver.readers.tables.recognition import holds_yield_classes
from solver.readers.tables.values import TableReader

_SAMPLE_ROWS = 2000
# Every choice among this many columns is added up in the search for a total.
_MOST_PARTS = 8
_VOLUME = INVENTORY_COLUMNS["volume"]
_VOLUME_WORDS = word_set("volume vol volumen v vorrat stock of de du")
_SPECIES = word_set(
    "pine spruce fir larch douglas cedar hemlock birch oak beech ash aspen alder poplar maple eucalyptus"
    " pino pinheiro pineiro abeto roble carballo carvalho haya faia castano abedul chopo eucalipto"
    " pin epicea sapin meleze chene hetre bouleau peuplier fichte kiefer tanne larche douglasie buche eiche"
    " birke esche erle other others otras otros outras outros autres sonstige"
)
# These could hold the species of another column, so they are added up only with each other.
_GROUPS = word_set(
    "conifer conifers softwood broadleaf broadleaves hardwood deciduous coniferas frondosas folhosas resineux"
    " feuillus nadelholz laubholz"
)
# These say how the whole stand's volume was measured.
_WHOLE = word_set(
    "total all live standing stand gross net merch merchantable commercial comercial stem bark ob ub gesamt"
    " mean average current"
)


def _qualifier(header: str) -> frozenset[str]:
    return frozenset(parse_header(header).words) - _VOLUME_WORDS


def _could_be_volumes(reader: TableReader) -> list[str]:
    """The columns of numbers with a word or a unit for volume, and no word against a standing one."""
    against = word_set(f"{_VOLUME.unless} deadwood biomass price cost eur usd")
    named = {text for name, texts in reader.settings.columns.items() if name != "volume" for text in texts}
    return [
        text
        for text, column in reader.table.cells.items()
        if (rank(text, _VOLUME) is not None or parse_header(text).unit in (*_VOLUME.units, "m3"))
        and not against & set(parse_header(text).words)
        and rank(text, INVENTORY_COLUMNS["curve"]) is None
        and rank(text, INVENTORY_COLUMNS["price"]) is None
        and text not in named
        and not holds_yield_classes(reader, text)
        and is_numeric(column[:_SAMPLE_ROWS])
    ]


def species_volumes(reader: TableReader) -> dict[str, list[str]]:
    """An entry for the settings' columns that adds up the volumes, if each is plainly one species'."""
    headers = [] if "volume" in reader.settings.columns else _could_be_volumes(reader)
    names = [_qualifier(text) for text in headers]
    are_species = any(
        all(len(name) == 1 and name <= known for name in names) for known in (_SPECIES, _GROUPS)
    )
    is_wanted = reader.settings.growth == FITTED or any(rank(text, _VOLUME) for text in headers)
    if len(set(names)) == len(names) > 1 and are_species and is_wanted and _in_one_unit(headers):
        return {"volume": headers}
    return {}


def _in_one_unit(headers: list[str]) -> bool:
    return len({unit_of(text, _VOLUME) for text in headers}) == 1


def doubt_volume_columns(reader: TableReader) -> None:
    """Say that several columns are added up, or offer those that could add to the volume or serve as it."""
    chosen = reader.chosen.get("volume", [])
    if len(chosen) > 1:
        reader.findings.notices.append(Message("readers.volume.summed", headers=listed(chosen, 20)))
    if "volume" in reader.settings.columns:
        return
    others = [text for text in _could_be_volumes(reader) if text in reader.unused]
    if not chosen:
        _offer_totals_for_rivals(reader, others)
    if len(chosen) == 1 and rank(chosen[0], _VOLUME) == LAST_RESORT and "volume" not in reader.unneeded:
        _doubt_part(reader, chosen[0], [text for text in others if _in_one_unit([text, *chosen])])
    elif not chosen and "volume" not in {*reader.unneeded, *reader.open_questions, *reader.settings.fill}:
        _offer(reader, [text for text in others if parse_header(text).unit])


def _offer(reader: TableReader, headers: list[str]) -> None:
    """A fitted curve cannot do without volumes. Any other source can, so it gets only a notice."""
    if not headers:
        return
    message = Message("readers.volume.offered", headers=listed(headers))
    if reader.settings.growth == FITTED:
        reader.ask("volume", message, "columns.volume", quoted(headers))
    else:
        reader.findings.notices.append(message)


def _values(reader: TableReader, header: str) -> Floats:
    readings = map(number_readings, reader.table.cells[header][:_SAMPLE_ROWS])
    return np.array([min(reading.values(), default=0) for reading in readings])


def _totals_of(reader: TableReader, parts: list[str]) -> dict[str, tuple[str, ...]]:
    """The unused columns, under any header, that are the sum of some `parts`, each with those parts."""
    values = {text: _values(reader, text) for text in dict.fromkeys([*parts, *reader.unused])}
    parts = [text for text in parts if values[text].any()]
    sizes = range(2, len(parts) + 1) if len(parts) <= _MOST_PARTS else (len(parts) - 1, len(parts))
    totals = {}
    for some in (some for size in sizes for some in combinations(parts, size)):
        added = sum(values[text] for text in some)
        for text in reader.unused:
            # Each part is rounded.
            if text not in some and (np.abs(values[text] - added) <= 0.5 * len(some) + 0.002 * added).all():
                totals[text] = some
    inner = {text for some in totals.values() for text in some}
    return {text: some for text, some in totals.items() if text not in inner and len(set(values[text])) > 2}


def _offer_totals_for_rivals(reader: TableReader, rivals: list[str]) -> None:
    """Where rival columns add up to another, it is that one which holds all the timber."""
    faults = reader.findings.faults
    for place, fault in enumerate(faults):
        if fault.setting == "columns.volume" and (totals := _totals_of(reader, rivals)):
            sums = (
                Message("readers.totals.sum", total=text, parts=listed(some)) for text, some in totals.items()
            )
            reason = Message("readers.totals.choose", sums=listed(sums))
            faults[place] = replace(fault, reason=reason, choices=quoted(totals))


def _doubt_part(reader: TableReader, header: str, others: list[str]) -> None:
    def is_total(text: str) -> bool:
        rest = sum(_values(reader, other) for other in (header, *others) if other != text)
        return bool(np.allclose(_values(reader, text), rest, rtol=0.02, atol=1))

    name = _qualifier(header)
    is_species = bool(name & (_SPECIES | _GROUPS))
    if not others or (not is_species and (name & _WHOLE or all(map(str.isdigit, name)) or is_total(header))):
        return
    wholes = [text for text in others if _qualifier(text) & _WHOLE or (len(others) > 1 and is_total(text))]
    wholes += [text for text, parts in _totals_of(reader, [header, *others]).items() if header in parts]
    answers = [with_column("volume", text) for text in dict.fromkeys(wholes)]
    # One part can equal the others together, so the sum is offered even beside a seeming total.
    answers.append(Answer(Message("readers.answer.add-up"), {"columns": {"volume": [header, *others]}}))
    message = Message("readers.volume.maybe-part", header=header, others=listed(others))
    reader.findings.notices.append(Doubt("volume-part", message, *answers))
