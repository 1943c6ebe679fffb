"""Retention written out as reserves, and the costs of each year added up one by one."""

import math

import numpy as np
import pandas as pd

# Years. At 4% what is paid later is worth under a billionth of the whole.
_FOR_EVER = 600


def own_figure(cells, settings, name):
    """A stand's cell, or else the figure of the class that has its value, or None."""
    for header in settings.columns.get(name, ()):
        if not pd.isna(cells.get(header, math.nan)):
            return cells[header]
    for column, classes in settings.costs_by.items():
        figure = getattr(classes.get(cells.get(column)), name, None)
        if figure is not None:
            return figure
    return None


def with_retention_apart(stands, settings):
    rows = []
    for row in stands.to_dict("records"):
        percent = own_figure(row, settings, "retention_percent")
        kept = row["area"] * (settings.retention_percent if percent is None else percent) / 100
        if kept and not row.get("reserved"):
            rows.append(row | {"stand": f"{row['stand']} kept", "area": kept, "reserved": True})
            row["area"] -= kept
        rows.append(row)
    return pd.DataFrame(rows)


def annual_cost(cells, settings):
    """What the whole stand pays a year today."""
    crop = settings.crops.get(cells["curve"])
    figures = own_figure(cells, settings, "annual_cost"), crop and crop.annual_cost, settings.annual_cost
    return 0.0 if cells.get("reserved") else cells["area"] * next(one for one in figures if one is not None)


def paid(amount, kind, settings, edges, until=math.inf):
    """What so much a year is worth today, and its mean a year in each period. It stops at `until`."""
    changes = settings.cost_change_percent
    percent = changes.get(kind, 0) if isinstance(changes, dict) else changes
    ends = np.arange(1.0, _FOR_EVER)
    each_year = amount * (1 + percent / 100) ** np.minimum(ends, settings.horizon)
    starts = np.minimum(ends - 1, until)
    ends = np.minimum(ends, until)
    growth = 1 + settings.interest_percent / 100
    worth = each_year @ (growth**-starts - growth**-ends) / (growth - 1)
    within = np.clip(ends, edges[:-1, None], edges[1:, None]) - np.clip(
        starts, edges[:-1, None], edges[1:, None]
    )
    return worth, within @ each_year / np.diff(edges)
