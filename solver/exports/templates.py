"""Workbooks to fill in, one for each growth source."""

import io
from collections.abc import Iterable
from typing import Any

import pandas as pd

from solver.common.columns import INVENTORY_COLUMNS, THINNING, YIELD_COLUMNS, Column, unit_label
from solver.common.messages import Message
from solver.exports.sheets import Heading, new_book
from solver.growth.models import DESCRIBED, FITTED, SOURCES, YIELD_TABLE

_PRODUCTS = ("sawlog", "pulp")


def _word(name: str) -> str:
    return str(Message(f"exports.template.word.{name}"))


def _heading(name: str, column: Column) -> Heading:
    text = f"{_word(name)} ({unit_label(column.unit)})" if column.unit else _word(name)
    return text, "@" if column.kind == "key" else "General"


def template_bytes(growth: str) -> bytes:
    """A workbook with the columns that a growth source needs, and made rows to overwrite."""
    stands: dict[str, list[Any]] = {
        "stand": ["001", "002", "003", "004", "005"],
        "area": [2.5, 4.0, 1.2, 3.1, 2.0],
    }
    good, poor = _word("good"), _word("poor")
    stands["age"] = [8, 10, 12, 15, 18]
    if growth == YIELD_TABLE:
        stands["curve"] = [good, good, poor, poor, good]
    elif growth in (FITTED, DESCRIBED):
        stands["volume"] = [90, 140, 175, 230, 265]
    else:
        stands["dominant_height"] = [12.0, 14.5, 16.0, 19.0, None]
        stands["trees"] = [1200, 1150, 1100, 1000, None]
        stands["basal_area"] = [11.0, 15.0, 19.0, 24.0, None]
        stands["site_index"] = [None, None, None, None, 18.0]
    note = str(Message("exports.template.made"))
    optional = ("price", "min_age", "earliest", "latest", "reserved")
    table = pd.DataFrame(stands).assign(**dict.fromkeys(optional, ""), note=note)

    def headings(columns: Iterable[Column]) -> dict[str, Heading]:
        return {c.name: _heading(c.name, c) for c in columns} | {"note": (_word("note"), "General")}

    columns, buffer = [INVENTORY_COLUMNS[name] for name in table if name in INVENTORY_COLUMNS], io.BytesIO()
    with new_book(buffer) as book:
        book.table(Message("exports.template.stands"), table, headings(columns), height=20)
        if growth == YIELD_TABLE:
            points = {
                "curve": [good] * 3 + [poor] * 3,
                "age": [10, 20, 30] * 2,
                "volume": [140, 330, 420, 80, 200, 270],
                "thinning": [None, 40, None] * 2,
                "sawlog": [0, 150, 290, 0, 60, 150],
                "pulp": [140, 180, 130, 80, 140, 120],
            }
            book.table(
                Message("exports.template.yields"),
                pd.DataFrame(points).assign(note=note),
                headings(YIELD_COLUMNS.values()) | {name: _heading(name, THINNING) for name in _PRODUCTS},
                height=20,
            )
        rows = [
            (
                Message("assumptions.growth"),
                Message("exports.template.choose", label=SOURCES[growth], name=growth),
            )
        ]
        for column in columns:
            meaning = (
                Message("exports.template.optional", meaning=column.meaning)
                if column.name in optional
                else column.meaning
            )
            rows.append((Message("exports.template.column", name=_word(column.name)), meaning))
        if growth == YIELD_TABLE:
            product = Message("columns.yield_product.meaning")
            for name, meaning in {
                THINNING.name: THINNING.meaning,
                **dict.fromkeys(_PRODUCTS, product),
            }.items():
                help_text = Message("exports.template.optional", meaning=meaning)
                rows.append((Message("exports.template.column", name=_word(name)), help_text))
        book.pairs(Message("exports.template.help"), Message("exports.template.how"), rows)
    return buffer.getvalue()
