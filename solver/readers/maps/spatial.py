"""Shapes and neighbours for the stands of an inventory, joined by stand id."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

import numpy as np
import pandas as pd

from solver.common.columns import INVENTORY_COLUMNS, Column
from solver.common.errors import Fault, InputError
from solver.common.headers import parse_header
from solver.common.messages import Message, listed
from solver.inputs.settings import Settings
from solver.readers.findings import Findings
from solver.readers.maps.neighbour_rows import distance_header, means_no_stand, rows_apart
from solver.readers.source import Source
from solver.readers.tables.cells import cell_text, matched_keys, respell_keys
from solver.readers.tables.headers import candidates, joined_headers, rank
from solver.readers.tables.sheet import Cell, Sheet
from solver.readers.tables.sheets import read_sheets
from solver.readers.tables.table import Table, header_row, table_in

NEIGHBOUR = Column(
    "neighbour",
    "neighbour, neighbor, adjacent, vecino, vecinho, vizinho, neighbours, neighbors, vecinos, vizinhos,"
    " voisins, nachbarn, voisin, nachbar",
    "key",
)
_PAIR_ENDS = (("1", "2"), ("a", "b"), ("i", "j"), ("from", "to"), ("src", "nbr"), ("left", "right"))
# With more fields, their pairs would be too many to try.
_MOST_FIELDS_PAIRED = 30


class _Join(NamedTuple):
    """A layer's `keys` from its `fields`. `score` is whether they are named as ids, and the matches."""

    score: tuple[bool, int]
    table: Table
    fields: list[str]
    keys: pd.Series


def own_shapes(table: Table, ids: pd.Series) -> tuple[pd.Series, str | None] | None:
    """The polygon for each id, and the projection, if the inventory is itself a layer."""
    shapes = table.sheet.shapes
    if shapes is None:
        return None
    from solver.readers.maps.polygons import merge_by_id

    return merge_by_id(replace(shapes, geometry=shapes.geometry[np.array(table.rows) - 2]), ids), shapes.crs


def map_tables(source: Source, sheets: Sequence[Sheet], findings: Findings) -> list[Table]:
    """The attribute table of each polygon layer among a map file's `sheets`."""
    layers = [sheet for sheet in sheets if sheet.shapes]
    if not layers:
        raise source.error(Message("readers.map.not-a-layer"))
    return [table_in(source.name, layer, 0, findings) for layer in layers]


def joined_shapes(
    layers: list[Table], ids: pd.Series, settings: Settings, findings: Findings
) -> tuple[pd.Series, str | None]:
    """The polygon for each id, and the projection, from a separate map.

    It is joined by the field that `map_id` names, or else by the one that matches the most ids.
    """
    known, file = set(ids), layers[0].file
    options = _joins(layers, known, settings.map_id)
    if not options or not (settings.map_id or options[0].score[0] or options[0].score[1] >= len(known) / 2):
        raise InputError(_unjoined(file, ids, _joins(layers, known, None)))
    score, table, fields, keys = options[0]
    rivals = [other for other in options[1:] if other.score == score and not other.keys.equals(keys)]
    if rivals:
        named = listed(" + ".join(one.fields) for one in (options[0], *rivals))
        message = Message("readers.map.rival-id-fields", fields=named)
        raise InputError(Fault(message, file, setting="map_id", choices=_as_choices([options[0], *rivals])))
    findings.log.append(Message("readers.map.joined", file=file, fields=joined_headers(fields)))
    without_shape = listed(ids[~ids.isin(keys)].unique(), 50)
    without_row = listed(keys[~keys.isin(known)].unique(), 50)
    if without_shape:
        findings.notices.append(Message("readers.map.no-shape", file=file, stands=without_shape))
    if without_row:
        findings.notices.append(Message("readers.map.no-row", file=file, stands=without_row))
    found = own_shapes(table, keys)
    assert found
    return found


def _joins(layers: list[Table], known: set[str], named: list[str] | None) -> list[_Join]:
    """The ways to join that match any id, best first. Ids like "North/12" may be in two fields."""
    joins: list[_Join] = []
    for table in layers:
        id_like = candidates(table.headers, [INVENTORY_COLUMNS["stand"]]).get("stand", [])
        own = [_join(table, fields, known, id_like) for fields in ([named] if named else zip(table.headers))]
        parts = {part for key in known if key.count("/") == 1 for part in key.split("/")}
        if parts and not named and not any(own):
            fields = [
                text for text in table.headers if matched_keys(map(cell_text, table.cells[text]), parts)
            ]
            own = [_join(table, pair, known, ()) for pair in permutations(fields[:_MOST_FIELDS_PAIRED], 2)]
        joins += filter(None, own)
    return sorted(joins, key=lambda one: one.score, reverse=True)


def _join(table: Table, fields: Sequence[str], known: set[str], id_like: Sequence[str]) -> _Join | None:
    if not set(fields) <= set(table.headers):
        return None
    rows = zip(*(table.cells[text] for text in fields), strict=True)
    keys = pd.Series(["/".join(map(cell_text, row)) for row in rows])
    matches = matched_keys(keys, known)
    score = (fields[0] in id_like, len(set(matches.values())))
    return _Join(score, table, list(fields), respell_keys(keys, matches)) if matches else None


def _as_choices(joins: list[_Join]) -> tuple[str, ...]:
    named = (one.fields if len(one.fields) > 1 else one.fields[0] for one in joins)
    return tuple(dict.fromkeys(json.dumps(fields, ensure_ascii=False) for fields in named))


def _unjoined(file: str, ids: pd.Series, joins: list[_Join]) -> Fault:
    """A field is offered only if it could serve. With none, it is the inventory's ids that must change."""
    examples, total = listed(ids.unique()[:3]), ids.nunique()
    usable = [one for one in joins if one.score[1] >= min(total, one.keys.nunique(), 2)]
    usable = [one for one in usable if one.keys.nunique() > len(one.keys) / 2 or one.score[1] == total]
    if usable:
        message = Message("readers.map.no-id-field", examples=examples)
        return Fault(message, file, setting="map_id", choices=_as_choices(usable))
    message = Message("readers.pairs.no-shared-id", examples=examples)
    return Fault(message, file, setting="columns.stand", choices=(Message("readers.choice.its-header"),))


def read_neighbours(source: Source, ids: pd.Series, settings: Settings, findings: Findings) -> pd.DataFrame:
    """Pairs of stand ids, from the columns stand and neighbour or else from a table's only two."""
    sheet = read_sheets(source, settings.encoding, findings)[0]
    columns = [NEIGHBOUR, INVENTORY_COLUMNS["stand"]]
    index, _ = header_row(sheet, columns, ())
    known = set(ids)
    if len(matched_keys(map(cell_text, sheet.rows[index]), known)) == 2:
        raise source.error(Message("readers.neighbours.no-header"))
    if not any(any(cell != "" for cell in row) for row in sheet.rows[index + 1 :]):
        findings.notices.append(Message("readers.neighbours.none", file=source.name))
        return pd.DataFrame({"stand": [], "neighbour": []}, dtype=str)
    table = table_in(source.name, sheet, index, findings, is_flat=True)
    own, others = _neighbour_headers(source, table, findings)
    table = _without_other_rows(table, [own, *others], known, findings)
    stand = _known_ids(table, own, known, settings, findings)
    columns_of_pairs = (
        pd.DataFrame(
            {"stand": stand, "neighbour": _known_ids(table, header, known, settings, findings)},
            table.rows,
            dtype=str,
        )
        for header in others
    )
    pairs = pd.concat(columns_of_pairs)
    pairs = pairs[(pairs != "").all(axis=1) & (pairs["stand"] != pairs["neighbour"])]
    lone = sorted(set(table.rows) - set(pairs.index))
    if lone:
        findings.notices.append(Message("readers.neighbours.no-pair", file=source.name, rows=listed(lone)))
    return pairs.reset_index(drop=True)


def _without_other_rows(table: Table, headers: list[str], known: set[str], findings: Findings) -> Table:
    """Less the pairs that do not touch, the codes for the outside, and the rows of another forest."""
    if len(headers) == 2 and (distance := distance_header(table)) and (apart := rows_apart(table, distance)):
        findings.notices.append(
            Message("readers.pairs.apart", file=table.file, header=distance, rows=listed(apart))
        )
        table = table.without(set(apart))
    keys = {text: [cell_text(cell) for cell in table.cells[text]] for text in headers}
    given = {key for column in keys.values() for key in column} - {""}
    matches = matched_keys(given, known)
    codes = {key for key in given - set(matches) if means_no_stand(key)}
    if str(len(known)) in known - set(matches.values()):
        # The table may count the stands from 0, and the inventory from 1.
        codes -= {"0"}
    rows = dict(zip(table.rows, zip(*keys.values(), strict=True), strict=True))
    if not matches:
        return table
    outside = [row for row, own in rows.items() if codes & set(own) and len(set(own) - codes - {""}) < 2]
    if outside:
        message = Message(
            "readers.pairs.outside", file=table.file, codes=listed(sorted(codes)), rows=listed(outside)
        )
        findings.notices.append(message)
    elsewhere = [
        row for row, own in rows.items() if len(set(own) - codes - {""}) > 1 and not matches.keys() & own
    ]
    if elsewhere:
        findings.notices.append(Message("readers.pairs.elsewhere", file=table.file, rows=listed(elsewhere)))
    emptied: dict[str, list[Cell]] = {
        text: ["" if key in codes else key for key in own] for text, own in keys.items()
    }
    return replace(table, cells=table.cells | emptied).without({*outside, *elsewhere})


def _neighbour_headers(source: Source, table: Table, findings: Findings) -> tuple[str, list[str]]:
    """The stand's column, and those of its neighbours, which may be numbered."""
    others = [text for text in table.headers if rank(re.sub(r"\d", " ", text), NEIGHBOUR) is not None]
    rest = [text for text in table.headers if text not in others]
    own = candidates(rest, [INVENTORY_COLUMNS["stand"]]).get("stand", rest)
    if not others and len(rest) == 2:
        return rest[0], rest[1:]
    if not others and (pair := paired_headers(rest)):
        own, others, rest = pair[:1], pair[1:], [text for text in rest if text != pair[1]]
    if not others or len(own) != 1:
        raise source.error(Message("readers.neighbours.wrong-columns", headers=listed(table.headers)))
    used = [own[0], distance_header(table) if len(others) == 1 else None]
    unread = [text for text in rest if text not in used]
    if unread:
        findings.notices.append(
            Message("readers.neighbours.unread-columns", file=source.name, headers=listed(unread))
        )
    return own[0], others


def paired_headers(headers: Sequence[str]) -> list[str]:
    """Two headers for the ends of a pair, such as BLOCK1 and BLOCK2, or from and to. Empty if none are."""
    for ends in _PAIR_ENDS:
        stems: dict[str, list[str]] = {}
        for text in headers:
            words = re.findall(r"\d+|[a-z]+", " ".join(parse_header(text).all_words))
            stem = " ".join(word for word in words if word not in ends)
            if set(words) & set(ends) and (not stem or rank(stem, INVENTORY_COLUMNS["stand"]) is not None):
                stems.setdefault(stem, []).append(text)
        if pair := next((texts for texts in stems.values() if len(texts) == 2), None):
            return pair
    return []


def _known_ids(
    table: Table, header: str, known: set[str], settings: Settings, findings: Findings
) -> list[str]:
    keys = [cell_text(cell) for cell in table.cells[header]]
    matches = matched_keys(keys, known)
    unknown = [(row, key) for row, key in zip(table.rows, keys, strict=True) if key and key not in matches]
    if unknown and settings.skip_rows:
        names = dict.fromkeys(key for _, key in unknown)
        findings.notices.append(
            Message("readers.neighbours.set-aside", file=table.file, stands=listed(names))
        )
    else:
        findings.faults += [
            Fault(Message("readers.neighbours.unknown-stand", stand=key), table.file, row, header)
            for row, key in unknown
        ]
    return [matches.get(key, "") for key in keys]
