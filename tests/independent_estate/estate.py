"""A forest's stands, what its plans are measured by, and its limits."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from tests.independent_estate.fixed import annual_cost, paid, with_retention_apart
from tests.independent_estate.land import ROUNDING, Crop, Curve, Land, edges_of
from tests.independent_estate.outputs import TableOutputs
from tests.independent_estate.repeats import written_out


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

    The series are the supply, what each limit is on, and the clearcuts that are to be spread. All that is
    asked of a plan is linear in them. `supply_periods` are the first and last, from 1, `ending_stock` is the
    floor, and `spread` has the `leeway` in m³ and the first and last period of each of the `stretches`.
    """

    def __init__(self, stands, yields, settings, ending_stock=0.0, supply_periods=None, spread=None):
        whole = [one for one in settings.limits if not (one.where or one.for_each)]
        settings = written_out(stands, settings)
        stands = with_retention_apart(stands, settings)
        self.settings, self.ending_stock, self.spread = settings, ending_stock, spread
        self.periods = edges_of(settings).index(settings.horizon)
        self.edges = np.array(edges_of(settings)[: self.periods + 1])
        self.lengths = np.diff(self.edges)
        self.size = 2 + self.periods * (1 + len(settings.limits) + bool(spread))
        first, last = supply_periods or (1, self.periods)
        self.supply_rows = self.means(-1, self.runs(range(first - 1, last), settings.supply_over_years, True))
        self.products = list(
            dict.fromkeys(
                [*settings.products, *(key for one in settings.crops.values() for key in one.products)]
            )
        )
        curves = {name: Curve(rows, self.products) for name, rows in yields.groupby("curve")}
        self.stands, self.fixed, lands = [], np.zeros(self.size), {}
        self.reserves = []
        self.outputs = TableOutputs(yields, settings)
        self.fixed_a_year = np.zeros(self.periods)
        self._add_paid(settings.overheads, "overheads", [one in whole for one in settings.limits])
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
        for stand in self.reserves:
            for number, limit in enumerate(settings.limits):
                if stand.inside[number] and limit.on in settings.outputs:
                    self.fixed[self.series(number)] += self._in_reserve(stand, limit.on)

    def _in_reserve(self, stand, name):
        """An output in each period. What burns starts again on the same curve."""
        land, shares, found = stand.land, {stand.crop: stand.area}, []
        curve = land.parent(stand.crop.curve)[0]
        for period in range(self.periods):
            total = sum(
                area * self.outputs.of_crop(name, land, one, period, True) for one, area in shares.items()
            )
            spared = (1 - land.setting("fire_percent", curve) / 100) ** self.lengths[period]
            shares = {one: area * spared for one, area in shares.items()}
            again = land.planting(curve, 0, period).crop
            shares[again] = shares.get(again, 0) + stand.area * (1 - spared)
            total += sum(
                area * self.outputs.of_crop(name, land, one, period, False) for one, area in shares.items()
            )
            found.append(total)
        return found

    def series(self, number):
        """The places in the totals of the series of the limit with this index."""
        return 2 + self.periods * (1 + number) + np.arange(self.periods)

    def runs(self, periods, over_years, by_period):
        """Lists of periods, for the mean of each of which something must hold."""
        if over_years:
            runs = [
                [
                    k
                    for k in periods
                    if first <= k and self.edges[k] - self.edges[first] < over_years - ROUNDING
                ]
                for first in periods
            ]
            return [run for run in runs if self.lengths[run].sum() > over_years - ROUNDING] or [list(periods)]
        stated = {
            k: int(self.edges[k] / self.settings.period + ROUNDING) if by_period else k for k in periods
        }
        return [[k for k in periods if stated[k] == one] for one in sorted(set(stated.values()))]

    def means(self, number, runs):
        """A row for each run, which gives the mean over its years of a series. That of the supply is −1."""
        rows = np.zeros((len(runs), self.size))
        for row, run in zip(rows, runs, strict=True):
            row[self.series(number)[run]] = self.lengths[run] / self.lengths[run].sum()
        return rows

    def spread_volume(self, stand, step):
        """What a step on one hectare adds to the clearcuts that are to be spread."""
        settings, areas = self.settings, [one.area for one in self.stands]
        is_whole = (
            not settings.split_stands if settings.split_over is None else stand.area <= settings.split_over
        )
        least = stand.area if is_whole else min(settings.min_part or 0, stand.area)
        most = sum(areas) / min(len(areas), 100)
        share = most / max(least, most)
        first_whole = next(
            k
            for k, edge in enumerate(self.edges)
            if edge >= min(settings.detail_years, settings.horizon) and edge % settings.period == 0
        )
        is_held = stand.window[1] < stand.land.time(first_whole) - ROUNDING
        return sum(
            share * one.volume
            for one in step.operations
            if one.action == "clearcut"
            and not (is_held and one.age > stand.land.time(step.period) - ROUNDING)
        )

    def _add_paid(self, amount, kind, inside, until=math.inf):
        """So much a year, which counts in the limits that it is `inside`."""
        worth, a_year = paid(amount, kind, self.settings, self.edges, until)
        self.fixed[0] -= worth
        self.fixed_a_year += a_year
        for number, limit in enumerate(self.settings.limits):
            self.fixed[self.series(number)] += (
                inside[number] * {"cash": -1, "spending": 1}.get(limit.on, 0) * a_year
            )

    def _add_fixed(self, cells, inside):
        """What no plan changes: the annual cost, and the old forest in reserves."""
        self._add_paid(annual_cost(cells, self.settings), "annual", inside, cells.get("leaves", math.inf))
        for number, limit in enumerate(self.settings.limits):
            if inside[number] and limit.on == "old-area" and cells.get("reserved"):
                ages = cells["age"] + self.edges[1:]
                self.fixed[self.series(number)] += cells["area"] * (ages >= limit.older_than - ROUNDING)

    def amount(self, land, step, on, older_than=None):
        """What a step on one hectare adds to a quantity: flows a year, and stocks at the period's end."""
        end, length = self.edges[step.period + 1], self.lengths[step.period]
        if on in self.settings.outputs:
            return self.outputs.of_step(on, land, step)
        if on == "stock":
            return land.volume(step.crop, end) if step.crop else 0.0
        if on == "old-area":
            return float(step.crop is not None and end - step.crop.born >= older_than - ROUNDING)
        if on == "cash":
            return step.cash / length
        if on == "felled-area":
            return sum(one.action == "clearcut" for one in step.operations) / length
        volumes = (one.volume if on == "volume" else dict(one.products).get(on, 0) for one in step.operations)
        return sum(volumes) / length

    def entries(self, stand, steps):
        """What steps on one hectare of a stand add to the totals, as places and amounts."""
        land, limits = stand.land, self.settings.limits
        for step in steps:
            if step.operations:
                yield 0, step.cash * land.discount(step.period)
                yield 2 + step.period, self.amount(land, step, self.settings.supply_of or "volume")
                if self.spread:
                    yield self.series(len(limits))[step.period], self.spread_volume(stand, step)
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
        return (totals @ self.supply_rows.T).min(axis=-1)

    def periods_of(self, years):
        """The periods, from 0, that overlap a range of the plan's years."""
        first, last = years or (1, math.inf)
        return [
            period
            for period in range(self.periods)
            if self.edges[period] < last - ROUNDING and self.edges[period + 1] > first - 1 + ROUNDING
        ]

    def limit_rows(self):
        """A matrix and a vector such that a plan keeps every limit if `matrix @ totals >= vector`.

        The first row is the ending stock's.
        """
        unit = np.eye(self.size)
        rows = [(unit[1], self.ending_stock)]
        for number, limit in enumerate(self.settings.limits):
            periods = self.periods_of(limit.years)
            series = self.means(number, self.runs(periods, limit.over_years, False))
            runs = self.runs(periods, limit.over_years, True)
            ending_at = {run[-1] + 1: run for run in runs}
            later = [run for run in runs if run[0] in ending_at]
            before, after = (
                self.means(number, [ending_at[run[0]] for run in later]),
                self.means(number, later),
            )
            if limit.at_least is not None:
                rows += [(row, limit.at_least) for row in series]
            if limit.at_most is not None:
                rows += [(-row, -limit.at_most) for row in series]
            if limit.max_fall_percent is not None:
                rows += [(row, 0.0) for row in after - (1 - limit.max_fall_percent / 100) * before]
            if limit.max_rise_percent is not None:
                rows += [(row, 0.0) for row in (1 + limit.max_rise_percent / 100) * before - after]
        for first, last in self.spread["stretches"] if self.spread else ():
            felled = unit[self.series(len(self.settings.limits))[first - 1 : last]].cumsum(axis=0)
            gone = self.lengths[first - 1 : last].cumsum()
            ahead = felled - np.outer(gone / gone[-1], felled[-1])
            rows += [(sign * row, -self.spread["leeway"]) for row in ahead[:-1] for sign in (1, -1)]
        return np.array([row for row, _ in rows]), np.array([least for _, least in rows])

    def slack(self, totals):
        """By how much a plan clears each limit's row, as a share of the row's size. Below 0, it breaks it."""
        matrix, least = self.limit_rows()
        return (totals @ matrix.T - least) / np.maximum(np.abs(totals) @ np.abs(matrix).T, 1.0)

    def binding_rows(self, totals, tolerance=1e-6):
        """How many rows of the limits and of the supply a plan meets with nothing to spare."""
        at_floor = self.supply_rows @ totals <= self.supply(totals) * (1 + tolerance)
        return int((self.slack(totals) <= tolerance).sum() + at_floor.sum())
