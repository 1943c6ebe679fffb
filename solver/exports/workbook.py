"""A plan as a formatted Excel workbook, and the template workbooks to fill in."""

import io
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from solver.common.atomic import write_atomically
from solver.common.columns import INVENTORY_COLUMNS, YIELDS, Column
from solver.exports import sentences
from solver.exports.csv_files import full_schedule
from solver.growth.models import FITTED, SOURCES, YIELD_TABLE
from solver.plans.frontier import Frontier
from solver.plans.objectives import OBJECTIVES
from solver.plans.plan import Plan

_WHOLE, _TENTHS, _HUNDREDTHS, _DATE, _RAW = "#,##0", "#,##0.0", "#,##0.00", "yyyy-mm-dd", "0.000E+00"
# Each column's heading, with {} for the currency, and its number format.
HEADINGS = {
    "stand": ("Stand", "@"),
    "area": ("Area (ha)", _HUNDREDTHS),
    "age": ("Age now (years)", _TENTHS),
    "reserved": ("Reserved", "@"),
    "harvest_date": ("Harvest date", _DATE),
    "harvest_time": ("Harvest time (years from inventory)", _HUNDREDTHS),
    "harvest_age": ("Age at harvest (years)", _TENTHS),
    "harvest_volume": ("Volume (m³)", _WHOLE),
    "revenue": ("Revenue ({})", _WHOLE),
    "value": ("Value today ({})", _WHOLE),
    "second_harvest_date": ("Second harvest date", _DATE),
    "second_harvest_time": ("Second harvest (years from inventory)", _HUNDREDTHS),
    "second_harvest_volume": ("Second harvest volume (m³)", _WHOLE),
    "year": ("Year", "0"),
    "first_rotation_volume": ("First-rotation volume (m³)", _WHOLE),
    "second_rotation_volume": ("Second-rotation volume (m³)", _WHOLE),
    "costs": ("Planting and annual costs ({})", _WHOLE),
    "cash_flow": ("Cash flow ({})", _WHOLE),
    "plan": ("Plan", "0"),
    "regulation": ("Regulation, J_R (m⁶·years)", _RAW),
    "even_flow": ("Even flow, J_EF (m⁶·years)", _RAW),
    "value_bound": ("No plan this even is worth more than ({})", _WHOLE),
    "regulation_months": ("Long-term supply (months off even)", _HUNDREDTHS),
    "even_flow_months": ("First-rotation supply (months off even)", _HUNDREDTHS),
    "cost_against_best": ("Cost against the most valuable ({})", _WHOLE),
    "cost_against_unregulated": ("Cost against no regulation ({})", _WHOLE),
}


class _Book:
    """Every cell is written by its type, so no text is ever taken for a formula or a link."""

    def __init__(self, workbook: Any, currency: str) -> None:
        self.workbook, self.currency = workbook, currency
        self.heading = workbook.add_format(
            {
                "bold": True,
                "font_color": "white",
                "bg_color": "#1d4d3b",
                "text_wrap": True,
                "valign": "vcenter",
            }
        )

    def table(
        self, name: str, table: pd.DataFrame, headings: Mapping[str, tuple[str, str]] = HEADINGS
    ) -> Any:
        sheet = self.workbook.add_worksheet(name)
        sheet.set_row(0, 48 if headings is HEADINGS else 20)
        for place, column in enumerate(table.columns):
            heading, notation = headings.get(column, ("", "General"))
            sheet.set_column(place, place, 17, self.workbook.add_format({"num_format": notation}))
            sheet.write_string(0, place, heading.format(self.currency) or column, self.heading)
        for row, cells in enumerate(table.itertuples(index=False, name=None), 1):
            for place, cell in enumerate(cells):
                self._write(sheet, row, place, cell)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(table), len(table.columns) - 1)
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        return sheet

    def pairs(self, name: str, title: str, pairs: Iterable[tuple[str, object]]) -> None:
        sheet = self.workbook.add_worksheet(name)
        wrapped = {"text_wrap": True, "valign": "top", "align": "left"}
        sheet.set_column(0, 0, 48, self.workbook.add_format({"bold": True, **wrapped}))
        sheet.set_column(1, 1, 90, self.workbook.add_format(wrapped))
        fraction, whole = (
            self.workbook.add_format({"num_format": kind, **wrapped}) for kind in (_HUNDREDTHS, _WHOLE)
        )
        sheet.write_string(0, 0, title, self.heading)
        sheet.write_blank(0, 1, None, self.heading)
        for row, (label, value) in enumerate(pairs, 1):
            sheet.write_string(row, 0, label)
            if isinstance(value, int | float):
                sheet.write_number(
                    row, 1, value, whole if value == round(value) or abs(value) > 1e4 else fraction
                )
            else:
                self._write(sheet, row, 1, value)
        sheet.fit_to_pages(1, 0)

    @staticmethod
    def _write(sheet: Any, row: int, place: int, cell: Any) -> None:
        if isinstance(cell, bool):
            sheet.write_string(row, place, "yes" if cell else "no")
        elif isinstance(cell, str):
            # XlsxWriter takes text wrapped in <r> tags for its own markup.
            sheet.write_string(row, place, f"{cell[:32_000]} " if cell.endswith("</r>") else cell[:32_000])
        elif isinstance(cell, pd.Timestamp):
            sheet.write_datetime(row, place, cell)
        elif not pd.isna(cell):
            sheet.write_number(row, place, cell)


@contextmanager
def _book(buffer: io.BytesIO, currency: str = "") -> Iterator[_Book]:
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as workbook:
        yield _Book(workbook, currency)


def write_workbook(path: str | Path, frontier: Frontier, plan: Plan | None = None) -> None:
    """Save a plan, by default the compromise, with its totals by year, its frontier and every assumption."""
    write_atomically(Path(path), workbook_bytes(frontier, plan or frontier.compromise))


def workbook_bytes(frontier: Frontier, plan: Plan) -> bytes:
    plan.check_rules()
    buffer, currency = io.BytesIO(), plan.settings.currency
    figures: list[tuple[str, object]] = [
        ("Plan", sentences.plan_name(frontier, plan)),
        ("In short", f"It is {sentences.headline(frontier, plan)}. {sentences.proof(plan)}".strip()),
        (f"{OBJECTIVES[0].label} ({currency})", plan.value),
        *((f"{label} ({currency})", amount) for label, amount, _ in sentences.costs(frontier, plan)),
        *(
            (HEADINGS[name][0], getattr(plan, name))
            for name in ("regulation_months", "even_flow_months", "regulation", "even_flow")
        ),
        *(("Notice", notice) for notice in frontier.notices),
    ]
    with _book(buffer, currency) as book:
        book.pairs("Summary", "Harvest plan", figures)
        book.table("Schedule", full_schedule(plan))
        book.table("By year", plan.by_year())
        chosen = ["chosen" if number == plan.number else "" for number in range(1, len(frontier) + 1)]
        book.table("Frontier", frontier.table().assign(Choice=chosen))
        book.pairs(
            "Assumptions",
            "Assumptions",
            [*sentences.assumptions(frontier), ("Settings file", plan.settings.toml())],
        )
    return buffer.getvalue()


def template_bytes(growth: str) -> bytes:
    """A workbook with the columns that a growth source needs, and made rows to overwrite."""
    stands: dict[str, list[Any]] = {
        "stand": ["001", "002", "003", "004", "005"],
        "area": [2.5, 4.0, 1.2, 3.1, 2.0],
    }
    stands["age"] = [8, 10, 12, 15, 18]
    if growth == YIELD_TABLE:
        stands["curve"] = ["good", "good", "poor", "poor", "good"]
    elif growth == FITTED:
        stands["volume"] = [90, 140, 175, 230, 265]
    else:
        stands["dominant_height"] = [12.0, 14.5, 16.0, 19.0, None]
        stands["trees"] = [1200, 1150, 1100, 1000, None]
        stands["basal_area"] = [11.0, 15.0, 19.0, 24.0, None]
        stands["site_index"] = [None, None, None, None, 18.0]
    optional = ("price", "min_age", "earliest", "latest", "reserved")
    table = pd.DataFrame(stands).assign(**dict.fromkeys(optional, ""), note="made example: overwrite it")

    def headings(columns: Iterable[Column]) -> dict[str, tuple[str, str]]:
        return {
            c.name: (f"{c.name} ({c.unit})" if c.unit else c.name, "@" if c.kind == "key" else "General")
            for c in columns
        }

    columns, buffer = [INVENTORY_COLUMNS[name] for name in table if name in INVENTORY_COLUMNS], io.BytesIO()
    with _book(buffer) as book:
        book.table("Stands", table, headings(columns))
        if growth == YIELD_TABLE:
            points = {
                "curve": ["good"] * 3 + ["poor"] * 3,
                "age": [10, 20, 30] * 2,
                "volume": [140, 330, 420, 80, 200, 270],
            }
            book.table(
                "Yields", pd.DataFrame(points).assign(note="made example: overwrite it"), headings(YIELDS)
            )
        help_rows = [
            (f"Column {c.name}", f"{c.meaning}{' Optional.' * (c.name in optional)}") for c in columns
        ]
        book.pairs(
            "Help",
            "How to fill this in",
            [("Growth source", f"Choose “{SOURCES[growth]}” ({growth})."), *help_rows],
        )
    return buffer.getvalue()
