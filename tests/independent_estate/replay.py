"""A plan worked out again from no more than what its operations.csv says is done, where and when."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd

KEY = ["stand", "part", "period", "action"]


class Replay(NamedTuple):
    """`operations` has a row for each KEY. `divided` counts the stands with more than one part."""

    totals: np.ndarray
    operations: pd.DataFrame
    flows: pd.DataFrame
    divided: int


def replay(estate, operations):
    """Fails an assertion if a row does what the rules forbid, or if what they require has no row."""
    parts = defaultdict(lambda: defaultdict(list))
    for row in operations.to_dict("records"):
        parts[row["stand"]][row["part"]].append(row)
    assert set(parts) <= {stand.name for stand in estate.stands}, "A reserved or unknown stand has a row."
    quantities = ["volume", *estate.products, "felled-area", "cash", "stock"]
    totals, rows, divided = estate.fixed.copy(), [], 0
    flows = np.zeros((estate.periods, len(quantities)))
    for stand in estate.stands:
        pieces = _pieces(stand, parts[stand.name])
        divided += len(pieces) > 1
        for part, area, listed in pieces:
            steps = list(_steps(estate, stand, area, listed))
            totals += area * estate.totals(stand, steps)
            for step in steps:
                flows[step.period] += [area * estate.amount(stand.land, step, on) for on in quantities]
            rows += _rows(estate, stand, part, area, steps)
    table = pd.DataFrame(flows, columns=[name.replace("felled-area", "felled_area") for name in quantities])
    table["cash"] -= estate.fixed_a_year
    columns = [*KEY, "area", "time", "curve", "age", "volume", *estate.products, "revenue", "cost"]
    return Replay(totals, summed(pd.DataFrame(rows, columns=columns), estate.products), table, divided)


def summed(operations, products):
    """A row for each KEY, since two thinnings or two tending costs may fall in one period."""
    how = dict.fromkeys(["area", "time", "curve", "age"], "first")
    return operations.groupby(KEY).agg(how | dict.fromkeys(["volume", *products, "revenue", "cost"], "sum"))


def _pieces(stand, parts):
    """Each part's number, area and rows. What no row mentions is left alone."""
    pieces = [(part, rows[0]["area"], rows) for part, rows in parts.items()]
    rest = stand.area - sum(area for _, area, _ in pieces)
    assert rest > -1e-7 * stand.area, f"The parts of {stand.name} are more than the whole."
    return pieces + [(0, rest, [])] * bool(rest > 1e-7 * stand.area)


def _steps(estate, stand, area, rows):
    land, crop, by_period = stand.land, stand.crop, defaultdict(list)
    for row in rows:
        by_period[row["period"] - 1].append(row)
    for period in range(estate.periods):
        listed = by_period[period]
        actions, volume = {row["action"] for row in listed}, sum(row["volume"] for row in listed) / area
        allowed = [
            step
            for step in land.choices(crop, period, stand.window)
            if {one.action for one in step.operations} == actions
        ]
        assert allowed, (
            f"{stand.name} may not have {actions or 'nothing done'} in period {period + 1}: {crop}"
        )
        # Only its volume tells one optional thinning from another.
        step = min(allowed, key=lambda step: abs(sum(one.volume for one in step.operations) - volume))
        yield step
        if step.crop is None:
            options, chosen = dict(land.next_crops(crop.curve, crop.planted)), listed[0]["next"]
            assert chosen in options, f"{chosen} may not follow {crop.curve} in {stand.name}."
            step = land.planting(chosen, options[chosen], period)
            yield step
        crop = step.crop


def _rows(estate, stand, part, area, steps):
    rows = []
    for step in steps:
        for one in step.operations:
            if one.action == "planting":
                rows[-1][-1] += area * one.cost
                continue
            products = [dict(one.products).get(name, 0.0) for name in estate.products]
            amounts = [area * amount for amount in (one.volume, *products, one.revenue, one.cost)]
            when = stand.land.time(step.period)
            rows.append(
                [stand.name, part, step.period + 1, one.action, area, when, one.curve, one.age, *amounts]
            )
    return rows
