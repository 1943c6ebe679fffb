"""The linear programme with fire and carbon, as a network of crops and periods (Reed and Errico's form)."""

import functools
import math

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from tests.independent_estate.land import Operation, Step

# Periods past the horizon. The tests' interest leaves nothing of what comes later.
FUTURE = 45


class FireProgramme:
    """A column is the hectares of one crop, in one period, that take one step and start one next crop.

    `carbon` gives the tonnes a m³ by curve, and `own` a stand's fire and salvage percents by its name.
    """

    def __init__(self, estate, carbon, own=None):
        self.estate, self.carbon, self.own = estate, carbon, own or {}
        self._future = functools.cache(self._future)
        columns = []
        nodes = {(stand, stand.crop, 0): number for number, stand in enumerate(estate.stands)}
        pending, balance = list(nodes), []
        while pending:
            stand, _, period = node = pending.pop()
            for outcomes in self._choices(*node):
                totals = np.zeros(estate.size + estate.periods)
                balance.append((nodes[node], len(columns), 1.0))
                for chance, steps, income in outcomes:
                    after = steps[-1].crop
                    totals += chance * self._totals(stand, steps, income)
                    if period == estate.periods - 1:
                        totals[0] += chance * self._future(stand, after, period + 1)
                        continue
                    if (stand, after, period + 1) not in nodes:
                        nodes[stand, after, period + 1] = len(nodes)
                        pending.append((stand, after, period + 1))
                    balance.append((nodes[stand, after, period + 1], len(columns), -chance))
                columns.append(totals)
        row, column, amount = zip(*balance, strict=True)
        self._balance, self._totals_of = sparse.csr_array((amount, (row, column))), np.array(columns).T
        self._area = np.r_[[stand.area for stand in estate.stands], np.zeros(len(nodes) - len(estate.stands))]
        self._fixed = np.r_[estate.fixed, np.zeros(estate.periods)]
        for stand in estate.reserves:
            self._add_reserve(stand)

    def _add_reserve(self, stand):
        """It is thinned only as its table lists, and what burns grows again on the same curve."""
        estate, land, shares = self.estate, stand.land, {stand.crop: stand.area}
        curve = land.parent(stand.crop.curve)[0]
        percent = self.own.get(stand.name, [land.setting("fire_percent", curve)])[0]
        for period in range(estate.periods):
            spared = (1 - percent / 100) ** estate.lengths[period]
            time, end = land.time(period), estate.edges[period + 1]
            shares = {crop._replace(seen=time - crop.born): area * spared for crop, area in shares.items()}
            shares[land.planting(curve, 0, period).crop] = stand.area * (1 - spared)
            carbon = sum(area * self._stock(land, crop, end) for crop, area in shares.items())
            self._fixed[estate.size + period] += carbon
            for number, limit in enumerate(estate.settings.limits):
                place = estate.series(number)[period]
                if stand.inside[number] and limit.on == "carbon":
                    self._fixed[place] += carbon
                if stand.inside[number] and limit.on == "old-area":
                    # The estate has counted it as if nothing burnt.
                    old = {crop: end - crop.born >= limit.older_than - 1e-9 for crop in (*shares, stand.crop)}
                    self._fixed[place] += sum(shares[crop] for crop in shares if old[crop])
                    self._fixed[place] -= stand.area * old[stand.crop]

    def _stock(self, land, crop, time):
        return self.carbon[land.parent(crop.curve)[0]] * land.volume(crop, time)

    def _choices(self, stand, crop, period):
        """For each decision, what may come of it: a chance, the steps, and the payment for carbon."""
        land = stand.land
        start, end = land.edges[period : period + 2]
        before, time = self._stock(land, crop, start), land.time(period)

        def outcome(chance, *steps):
            gain = self._stock(land, steps[-1].crop, end) - before
            return chance, steps, self.estate.settings.carbon_price * gain

        options = land.next_crops(crop.curve, crop.planted)
        for step in land.choices(crop, period, stand.window if crop.first else (0.0, math.inf)):
            if step.crop is None:
                yield from ([outcome(1.0, step, land.planting(*option, period))] for option in options)
                continue
            percent, salvage = self.own.get(stand.name) or (
                land.setting(name, crop.curve, crop.planted) for name in ("fire_percent", "salvage_percent")
            )
            burns = 1 - (1 - percent / 100) ** (end - start)
            left = land.volume(crop, time) - sum(
                getattr(one, "felled", one.volume) for one in step.operations
            )
            sold = land._cut("clearcut", crop, time - crop.born, salvage / 100 * left)
            fire = Step(period, (*step.operations, sold._replace(action="salvage", cost=0.0)), None, crop)
            planted = dict(land.next_crops(step.crop.curve, step.crop.planted))
            curve = next(
                name for name in (land.regrowth_curve, land.parent(crop.planted)[0]) if name in planted
            )
            yield [
                outcome(1 - burns, step),
                outcome(burns, fire, land.planting(curve, planted[curve], period)),
            ]

    def _totals(self, stand, steps, income):
        """The estate's totals, and then the carbon at each period's end."""
        estate, land, period = self.estate, stand.land, steps[0].period
        totals = np.zeros(estate.size + estate.periods)
        payment = Step(period, (Operation("carbon", "", 0.0, revenue=income),), None)
        for step in (*steps, payment):
            totals[0] += step.cash * land.discount(period)
            totals[2 + period] += estate.amount(land, step, "volume")
            if estate.spread:
                totals[estate.series(len(estate.settings.limits))[period]] += estate.spread_volume(
                    stand, step
                )
            for number, limit in enumerate(estate.settings.limits):
                if stand.inside[number] and limit.on != "carbon":
                    totals[estate.series(number)[period]] += estate.amount(
                        land, step, limit.on, limit.older_than
                    )
        totals[estate.size + period] = self._stock(land, steps[-1].crop, estate.edges[period + 1])
        for number, limit in enumerate(estate.settings.limits):
            if stand.inside[number] and limit.on == "carbon":
                totals[estate.series(number)[period]] = totals[estate.size + period]
        totals[1] = estate.amount(land, steps[-1], "stock") * (period == estate.periods - 1)
        return totals

    def _future(self, stand, crop, period):
        if period == self.estate.periods + FUTURE:
            return 0.0
        return max(
            sum(
                chance
                * (
                    stand.land.discount(period) * (income + sum(step.cash for step in steps))
                    + self._future(stand, steps[-1].crop, period + 1)
                )
                for chance, steps, income in outcomes
            )
            for outcomes in self._choices(stand, crop, period)
        )

    def best_value(self, supply=0.0, carbon=0.0):
        estate, totals = self.estate, self._totals_of
        limits, least = estate.limit_rows()
        years = estate.lengths / estate.lengths.sum()
        rows = np.r_[
            np.r_[limits, estate.supply_rows] @ totals[: estate.size], [years @ totals[estate.size :]]
        ]
        least = least - limits @ self._fixed[: estate.size]
        carbon -= years @ self._fixed[estate.size :]
        least = np.r_[least, np.full(len(estate.supply_rows), supply), carbon]
        found = linprog(-totals[0], -rows, -least, self._balance, self._area)
        assert found.success, found.message
        return estate.fixed[0] - found.fun
