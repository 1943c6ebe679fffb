"""Shapes and neighbours for the stands of an inventory, joined by stand id."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from solver.common.columns import INVENTORY_COLUMNS, Column
from solver.common.errors import Fault, InputError, quoted
from solver.common.headers import parse_header
from solver.common.messages import Message, listed
from solver.inputs.settings import Settings
from solver.readers.findings import Findings
from solver.readers.source import Source
from solver.readers.tables.cells import cell_text, matched_keys, respell_keys
from solver.readers.tables.headers import candidates, joined_headers, rank
from solver.readers.tables.sheet import Sheet
from solver.readers.tables.sheets import read_sheets
from solver.readers.tables.table import Table, header_row, table_in

NEIGHBOUR = Column(
    "neighbour",
    "neighbour, neighbor, adjacent, vecino, vecinho, vizinho, neighbours, neighbors, vecinos, vizinhos,"
    " voisins, nachbarn, voisin, nachbar",
    "key",
)
_PAIR_ENDS = (("1", "2"), ("a", "b"), ("i", "j"), ("from", "to"), ("src", "nbr"), ("left", "right"))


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
    known, options, file = set(ids), [], layers[0].file
    for table in layers:
        id_like = candidates(table.headers, [INVENTORY_COLUMNS["stand"]]).get("stand", [])
        for fields in [settings.map_id] if settings.map_id else [[header] for header in table.headers]:
            if set(fields) <= set(table.headers):
                keys = pd.Series(
                    [
                        "/".join(map(cell_text, row))
                        for row in zip(*(table.cells[f] for f in fields), strict=True)
                    ]
                )
                matches = matched_keys(keys, known)
                named_like_id = bool(matches) and fields[0] in id_like
                options.append(
                    ((named_like_id, len(set(matches.values()))), table, fields, respell_keys(keys, matches))
                )
    options.sort(key=lambda option: option[0], reverse=True)
    fields_there = quoted(dict.fromkeys(header for layer in layers for header in layer.headers))
    if (
        not options
        or not options[0][0][1]
        or (not settings.map_id and not options[0][0][0] and options[0][0][1] < len(known) / 2)
    ):
        message = Message("readers.map.no-id-field", examples=listed(ids[:3]))
        raise InputError(Fault(message, file, setting="map_id", choices=fields_there))
    score, table, fields, keys = options[0]
    rivals = [other[2][0] for other in options[1:] if other[0] == score and not other[3].equals(keys)]
    if rivals:
        message = Message("readers.map.rival-id-fields", fields=listed([fields[0], *rivals]))
        raise InputError(Fault(message, file, setting="map_id", choices=quoted([fields[0], *rivals])))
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
    table = table_in(source.name, sheet, index, findings)
    own, others = _neighbour_headers(source, table, findings)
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
    unread = [text for text in rest if text != own[0]]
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
