"""A GeoPackage whose ages stand in a table that reaches the stands' layer only through another table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from solver.common.columns import INVENTORY
from solver.common.headers import plain_words
from solver.common.messages import Message, listed
from solver.readers.findings import Findings
from solver.readers.tables.cells import cell_text
from solver.readers.tables.headers import candidates
from solver.readers.tables.sheet import Cell, Sheet

# A column with more values than this tells no versions of a stand's record apart.
_MOST_VERSIONS = 6


class _Link(NamedTuple):
    """The place of a key in a child table, and in its parent, where it is unique."""

    child: int
    parent: int


def with_related_columns(file: str, sheets: list[Sheet], findings: Findings) -> list[Sheet]:
    """Each such table with the columns of the two that it leads to. Its rows keep their numbers.

    If a stand has several records in between, as of a survey and a forecast, each kind becomes a table.
    """
    layers = [sheet for sheet in sheets if sheet.shapes]
    aged = [sheet for sheet in sheets if _has_ages(sheet)]
    if any(sheet.shapes or any(_link(sheet, layer) for layer in layers) for sheet in aged):
        return sheets
    tables = [sheet for sheet in sheets if not sheet.shapes]
    joined = []
    for sheet in sheets:
        chains = [
            (middle, layer)
            for middle in (tables if sheet in aged else ())
            for layer in layers
            if middle is not sheet and _link(sheet, middle) and _link(middle, layer)
        ]
        if len(chains) != 1:
            joined.append(sheet)
            continue
        middle, layer = chains[0]
        names = listed([middle.name, layer.name])
        findings.log.append(Message("readers.layout.related", file=file, table=sheet.name, tables=names))
        joined += _by_version(_extended(sheet, _extended(middle, layer)), middle, layer)
    return joined


def _headers(sheet: Sheet) -> list[str]:
    return [cell_text(cell) for cell in sheet.rows[0]]


def _column(sheet: Sheet, place: int) -> list[str]:
    return [cell_text(row[place]) for row in sheet.rows[1:]]


def _has_ages(sheet: Sheet) -> bool:
    return bool({"age", "planted"} & set(candidates(_headers(sheet), INVENTORY)))


def _link(child: Sheet, parent: Sheet) -> _Link | None:
    """A column of the same name in both, or the parent's "id" under a name like "stand_id"."""
    own = ["".join(plain_words(text)) for text in _headers(child)]
    is_key = candidates(_headers(parent), INVENTORY).get("stand", [])
    for place, header in enumerate(_headers(parent)):
        name = "".join(plain_words(header))
        name = "".join(plain_words(parent.name)) + name if name == "id" else name
        if name in own and (name.endswith("id") or header in is_key):
            keys, used = _column(parent, place), set(_column(child, own.index(name)))
            if len(set(keys)) == len(keys) and len(used & set(keys)) > len(used) / 2:
                return _Link(own.index(name), place)
    return None


def _extended(child: Sheet, parent: Sheet) -> Sheet:
    """The child with those of the parent's columns whose names it lacks."""
    link = _link(child, parent)
    assert link
    own = {text.lower() for text in _headers(child)}
    added = [k for k, text in enumerate(_headers(parent)) if text.lower() not in own and k != link.parent]
    by_key = {cell_text(row[link.parent]): [row[k] for k in added] for row in parent.rows[1:]}
    empty: list[Cell] = [""] * len(added)
    rows = [[*row, *by_key.get(cell_text(row[link.child]), empty)] for row in child.rows[1:]]
    return replace(child, rows=[[*child.rows[0], *(parent.rows[0][k] for k in added)], *rows])


def _by_version(table: Sheet, middle: Sheet, layer: Sheet) -> Sequence[Sheet]:
    """Rows of different records of one stand must not be added up as its layers."""
    to_layer, to_middle = _link(middle, layer), _link(table, middle)
    assert to_layer and to_middle
    stands, headers = _column(middle, to_layer.child), _headers(middle)
    if len(set(stands)) == len(stands) or "plot" in candidates(_headers(table), INVENTORY):
        return [table]
    records = _column(middle, to_middle.parent)
    for place, header in enumerate(headers):
        kinds = _column(middle, place)
        is_version = len(set(kinds)) <= _MOST_VERSIONS and len(set(zip(stands, kinds, strict=True))) == len(
            stands
        )
        if is_version and place != to_middle.parent:
            kind_of = dict(zip(records, kinds, strict=True))
            own = [kind_of.get(key) for key in _column(table, to_middle.child)]
            return [
                replace(
                    table,
                    name=f"{table.name} ({header} {kind})",
                    is_version=True,
                    rows=[
                        table.rows[0],
                        *(row if one == kind else [] for row, one in zip(table.rows[1:], own, strict=True)),
                    ],
                )
                for kind in sorted(set(kinds) & set(own))
            ]
    plots = ["plot", *(row[to_middle.child] for row in table.rows[1:])]
    return [replace(table, rows=[[*row, plot] for row, plot in zip(table.rows, plots, strict=True)])]
