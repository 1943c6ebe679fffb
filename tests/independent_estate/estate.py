"""A forest's stands, what its plans are measured by, and its limits."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from tests.independent_estate.land import ROUNDING, Crop, Curve, Land


class Stand(NamedTuple):
    """`inside` says, for each of the settings' limits, whether its `where` picks the stand."""

    name: str
    area: float
    land: Land
    crop: Crop
    window: tuple
    inside: tuple


class Estate:
    """A plan's totals are one vector: its value, its ending stock, then a figure a period for each series.

    The series are the supply, and then what each limit is on. Everything asked of a plan is linear in them.
    `supply_periods` are the first and the last, from 1, and `ending_stock` is the floor.
    """

    def __init__(self, stands, yields, settings, ending_stock=0.0, supply_periods=None):
        self.settings, self.length, self.ending_stock = settings, settings.period, ending_stock
        self.periods = round(settings.horizon / settings.period)
        self.size = 2 + self.periods * (1 + len(settings.limits))
        first, last = supply_periods or (1, self.periods)
        self.supply_places = np.arange(1 + first, 2 + last)
        self.products = list(
            dict.fromkeys(
                [*settings.products, *(key for one in settings.crops.values() for key in one.products)]
            )
        )
        curves = {name: Curve(rows, self.products) for name, rows in yields.groupby("curve")}
        self.stands, self.fixed, lands = [], np.zeros(self.size), {}
        self.reserves = []
        for row in stands.to_dict("records"):
            cells = {key: cell for key, cell in row.items() if not pd.isna(cell) and cell != ""}
            if rule := settings.rules.get(row["stand"]):
                cells |= rule.model_dump(exclude_none=True)
            inside = tuple(
                all(str(row[column]) in wanted for column, wanted in limit.where.items())
                for limit in settings.limits
            )
            self._add_fixed(cells, inside)
            own = tuple(cells.get(key) for key in ("price", "min_age", "regrowth_curve"))
            land = lands[own] = lands.get(own) or Land(curves, settings, *own)
            crop = land.today(row["curve"], row["age"], cells.get("volume"), cells.get("coppice_cycle", 0))
            window = cells.get("earliest", 0.0), cells.get("latest", math.inf)
            stand = Stand(row["stand"], row["area"], land, crop, window, inside)
            (self.reserves if cells.get("reserved") else self.stands).append(stand)

    def series(self, number):
        """The places in the totals of the series of the limit with this index."""
        return 2 + self.periods * (1 + number) + np.arange(self.periods)

    def _add_fixed(self, cells, inside):
        """What no plan changes: the annual cost, and the old forest in reserves."""
        annual = 0.0 if cells.get("reserved") else cells["area"] * self.settings.annual_cost
        self.fixed[0] -= annual / (self.settings.interest_percent / 100)
        for number, limit in enumerate(self.settings.limits):
            if inside[number] and limit.on == "cash":
                self.fixed[self.series(number)] -= annual
            if inside[number] and limit.on == "old-area" and cells.get("reserved"):
                ages = cells["age"] + self.length * np.arange(1, self.periods + 1)
                self.fixed[self.series(number)] += cells["area"] * (ages >= limit.older_than - ROUNDING)

    def amount(self, land, step, on, older_than=None):
        """What a step on one hectare adds to a quantity: flows a year, and stocks at the period's end."""
        end = (step.period + 1) * self.length
        if on == "stock":
            return land.volume(step.crop, end) if step.crop else 0.0
        if on == "old-area":
            return float(step.crop is not None and end - step.crop.born >= older_than - ROUNDING)
        if on == "cash":
            return step.cash / self.length
        if on == "felled-area":
            return sum(one.action == "clearcut" for one in step.operations) / self.length
        volumes = (one.volume if on == "volume" else dict(one.products).get(on, 0) for one in step.operations)
        return sum(volumes) / self.length

    def entries(self, stand, steps):
        """What steps on one hectare of a stand add to the totals, as places and amounts."""
        land, limits = stand.land, self.settings.limits
        for step in steps:
            if step.operations:
                yield 0, step.cash * land.discount(step.period)
                yield 2 + step.period, self.amount(land, step, self.settings.supply_of or "volume")
            for number, limit in enumerate(limits):
                if stand.inside[number]:
                    place = 2 + self.periods * (1 + number) + step.period
                    yield place, self.amount(land, step, limit.on, limit.older_than)
            if step.period == self.periods - 1 and step.crop:
                window = stand.window if step.crop.first else (0.0, math.inf)
                yield 0, land.future(step.crop, self.periods, window)
                yield 1, self.amount(land, step, "stock")

    def totals(self, stand, steps):
        totals = np.zeros(self.size)
        for place, amount in self.entries(stand, steps):
            totals[place] += amount
        return totals

    def supply(self, totals):
        return totals[..., self.supply_places].min(axis=-1)

    def periods_of(self, years):
        """The periods, from 0, that overlap a range of the plan's years."""
        first, last = years or (1, math.inf)
        return [
            period
            for period in range(self.periods)
            if period * self.length < last - ROUNDING and (period + 1) * self.length > first - 1 + ROUNDING
        ]

    def limit_rows(self):
        """A matrix and a vector such that a plan keeps every limit if `matrix @ totals >= vector`.

        The first row is the ending stock's.
        """
        unit = np.eye(self.size)
        rows = [(unit[1], self.ending_stock)]
        for number, limit in enumerate(self.settings.limits):
            series = unit[self.series(number)[self.periods_of(limit.years)]]
            before, after = series[:-1], series[1:]
            if limit.at_least is not None:
                rows += [(row, limit.at_least) for row in series]
            if limit.at_most is not None:
                rows += [(-row, -limit.at_most) for row in series]
            if limit.max_fall_percent is not None:
                rows += [(row, 0.0) for row in after - (1 - limit.max_fall_percent / 100) * before]
            if limit.max_rise_percent is not None:
                rows += [(row, 0.0) for row in (1 + limit.max_rise_percent / 100) * before - after]
        return np.array([row for row, _ in rows]), np.array([least for _, least in rows])

    def slack(self, totals):
        """By how much a plan clears each limit's row, as a share of the row's size. Below 0, it breaks it."""
        matrix, least = self.limit_rows()
        return (totals @ matrix.T - least) / np.maximum(np.abs(totals) @ np.abs(matrix).T, 1.0)

    def binding_rows(self, totals, tolerance=1e-6):
        """How many rows of the limits and of the supply a plan meets with nothing to spare."""
        at_floor = totals[self.supply_places] <= self.supply(totals) * (1 + tolerance)
        return int((self.slack(totals) <= tolerance).sum() + at_floor.sum())
