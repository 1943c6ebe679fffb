"""The forest by the values of one column of its inventory."""

import pandas as pd

from app.messages import words
from app.report.subject import Table, rounded_under
from solver.common import Message
from solver.exports import part_name, totals_headings
from solver.plans import Plan, Totals

_COLUMNS = ("area", "reserved_area", "stock_today", "ending_stock", "volume", "felled_area", "cash", "value")


def by_part(plan: Plan, totals: Totals, most: int = 25) -> Table:
    """Of more than `most` parts, the smallest share a row."""
    table = totals.overall
    names = [name for name in _COLUMNS if table[name].any()]
    titles = totals_headings(plan, totals)

    def cells(some: pd.DataFrame) -> list[str]:
        return [
            rounded_under(titles[name][0], some[name].sum(), int(name.endswith("area"))) for name in names
        ]

    shown = table if len(table) <= most else table.nlargest(most - 1, "area").sort_index()
    others = table.drop(shown.index)
    rows = [[part_name(part), *cells(table.loc[[row]])] for row, part in shown["part"].items()]
    rows += [[words("report.other-parts", count=len(others)), *cells(others)]] * bool(len(others))
    head = [titles[name][0] for name in ("part", *names)]
    return Table(
        head, rows, [words("report.whole-forest"), *cells(table)], [Message("totals.means"), *totals.notes]
    )
