"""What can happen to one hectare, from one operation time to the next."""

import bisect
import functools
import math
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator

ROUNDING = 1e-9  # years


class Crop(NamedTuple):
    """What stands on a hectare.

    planted: the curve it began on. born: when it was of age 0.
    seen: listed thinnings and tending up to this age are behind it.
    thinned: the optional thinnings behind it. gaps: the age, m³ and yearly recovery of those with no curve.
    """

    curve: str
    planted: str
    born: float
    seen: float = 0.0
    scale: float = 1.0
    first: bool = False
    thinned: frozenset = frozenset()
    gaps: tuple = ()


class Operation(NamedTuple):
    action: str
    curve: str
    age: float
    volume: float = 0.0
    products: tuple = ()
    revenue: float = 0.0
    cost: float = 0.0


class Step(NamedTuple):
    """What is done in a period, counted from 0, and the crop that is left: None after a clearcut.

    before: the crop that stood until then, if this is the period's first step.
    """

    period: int
    operations: tuple
    crop: Crop | None
    before: Crop | None = None

    @property
    def cash(self):
        return sum(one.revenue - one.cost for one in self.operations)


class Curve:
    """One curve of a yield table."""

    def __init__(self, rows, products):
        rows = rows.sort_values("age").fillna(0)
        ages = rows["age"].to_numpy(dtype=float)
        removed = rows["thinning"].to_numpy(dtype=float) if "thinning" in rows else 0 * ages
        self.thinnings = [(age, volume) for age, volume in zip(ages, removed, strict=True) if volume > 0]
        self.last_age, self.peak = ages[-1], rows["volume"].max()
        self.production = _interpolated(ages, rows["volume"].to_numpy() + removed.cumsum())
        self.products = {
            name: _interpolated(ages, rows[name].to_numpy()) for name in products if name in rows
        }

    def taken(self, age):
        return sum(volume for when, volume in self.thinnings if when <= age + ROUNDING)


def _interpolated(ages, values):
    spline = PchipInterpolator(*((ages, values) if ages[0] == 0 else (np.r_[0, ages], np.r_[0, values])))
    return functools.cache(lambda age: float(spline(min(age, ages[-1]))))


@functools.cache
def _edges(period, horizon, detail_years):
    whole = {round(k * period, 9) for k in range(int(3000 / period))}
    years = range(int(min(detail_years or 0, horizon)) + 1) if period > 1 else ()
    return sorted(whole.union(years))


def edges_of(settings):
    """Where each period starts, far past the horizon."""
    return _edges(settings.period, settings.horizon, settings.detail_years)


class Land:
    """The stands that agree in their own `price`, `min_age` and `regrowth_curve`, or have none."""

    def __init__(self, curves, settings, price=None, min_age=None, regrowth_curve=None):
        self.curves, self.settings = curves, settings
        self.price, self.min_age, self.regrowth_curve = price, min_age, regrowth_curve
        self.edges = edges_of(settings)
        self.periods = self.edges.index(settings.horizon)
        self.coppice = {
            f"{name} coppice {cycle}": (name, cycle, percent / 100)
            for name, crop in settings.crops.items()
            if crop.coppice
            for cycle, percent in enumerate(crop.coppice.yield_percent, 1)
        }
        self.setting = functools.cache(self._setting)
        self.future = functools.cache(self._future)
        self._sale = functools.cache(self._sale)

    def time(self, period):
        start, end = self.edges[period : period + 2]
        return (start + end) / 2 if self.settings.timing == "middle" else start

    def gap(self, period):
        """The years from a period's operations to the next one's."""
        return self.time(period + 1) - self.time(period)

    def may_wait(self, crop, period, ripe, oldest):
        """Whether today's crop, too old at its first chance, has a later year in the same stated period."""
        chance = next(k for k in range(period + 1) if self.time(k) >= ripe - ROUNDING)
        stated = [int(self.edges[k] / self.settings.period + ROUNDING) for k in (chance, period + 1)]
        return crop.first and self.time(chance) - crop.born > oldest + ROUNDING and stated[0] == stated[1]

    def discount(self, period):
        return (1 + self.settings.interest_percent / 100) ** -self.time(period)

    def parent(self, curve):
        """The planted curve of a coppice crop, the cycle, and the share of its yield."""
        return self.coppice.get(curve, (curve, 0, 1.0))

    def _setting(self, name, *curves):
        """The first of these crops' own settings, or else the forest's."""
        for curve in curves:
            own = getattr(self.settings.crops.get(self.parent(curve)[0]), name, None)
            if own not in (None, [], {}):
                return own
        return getattr(self.settings, name, None)

    def today(self, curve, age, measured, cycle=0):
        """A coppice `cycle` counts only for a crop that has coppice."""
        table = self.curves[curve]
        listed = table.production(age) - table.taken(age)
        name = f"{curve} coppice {cycle:g}" if f"{curve} coppice {cycle:g}" in self.coppice else curve
        scale = measured / listed / self.parent(name)[2] if measured and listed >= 0.2 * table.peak else 1.0
        return Crop(name, name, -age, age, scale, True, self._past(curve, age))

    def _past(self, curve, age):
        thinnings = self.setting("thinnings", curve) or []
        return frozenset(number for number, one in enumerate(thinnings) if one.ages[1] <= age + ROUNDING)

    def volume(self, crop, time):
        name, _, share = self.parent(crop.curve)
        table, age = self.curves[name], time - crop.born
        gap = sum(volume * (1 - recovery) ** (age - when) for when, volume, recovery in crop.gaps)
        return max(crop.scale * share * (table.production(age) - table.taken(crop.seen)) - gap, 0.0)

    def _sale(self, action, curve, planted, age):
        """Each product's share of the wood, and the price of a m³."""
        own = [self.settings.crops.get(self.parent(name)[0]) for name in (planted, curve)]
        prices = dict(self.settings.products)
        for crop in filter(None, own):
            prices |= crop.products
        if points := self.setting("shares", curve, planted):
            shares = {name: np.interp(age, *np.transpose(line)) / 100 for name, line in points.items()}
        else:
            columns = {name: at(age) for name, at in self.curves[self.parent(curve)[0]].products.items()}
            shares = {name: volume / sum(columns.values()) for name, volume in columns.items() if volume}
        price = sum(share * prices[name] for name, share in shares.items())
        price += (1 - sum(shares.values())) * self.setting("price", curve, planted)
        if action == "thinning" and self.setting("thinning_price", curve, planted) is not None:
            price = self.setting("thinning_price", curve, planted)
        given = price if self.price is None else self.price
        return shares, given + given * self.settings.price_level_percent / 100

    def _cut(self, action, crop, age, volume):
        shares, price = self._sale(action, crop.curve, crop.planted, age)
        cost = self.setting(
            "felling_cost" if action == "clearcut" else "thinning_cost", crop.curve, crop.planted
        )
        products = tuple((name, share * volume) for name, share in shares.items())
        return Operation(action, crop.curve, age, volume, products, price * volume, cost)

    def choices(self, crop, period, window=(0.0, math.inf)):
        """Every step that the rules allow. `window` is the stand's `earliest` and `latest`."""
        time = self.time(period)
        age = time - crop.born
        earliest, latest = window if crop.first else (0.0, math.inf)
        youngest = self.setting("min_age", crop.curve, crop.planted) if self.min_age is None else self.min_age
        oldest = self.setting("max_age", crop.curve, crop.planted) or math.inf
        steps = []
        if age >= youngest - ROUNDING and time >= earliest - ROUNDING:
            steps.append(
                Step(period, (self._cut("clearcut", crop, age, self.volume(crop, time)),), None, crop)
            )
            is_due = age + self.gap(period) > oldest + ROUNDING
            is_due = is_due and not self.may_wait(crop, period, max(crop.born + youngest, earliest), oldest)
            if is_due or time + self.gap(period) > latest + ROUNDING:
                return steps
        return steps + [step._replace(before=crop) for step in self._growing_on(crop, period, age)]

    def _growing_on(self, crop, period, age):
        name, cycle, share = self.parent(crop.curve)
        done = []
        if listed := self.curves[name].taken(age) - self.curves[name].taken(crop.seen):
            done.append(self._cut("thinning", crop, age, crop.scale * share * listed))
        for one in [] if cycle else self.setting("tending", crop.curve, crop.planted) or []:
            if crop.seen + ROUNDING < one.age <= age + ROUNDING:
                done.append(Operation("tending", crop.curve, age, cost=one.cost))
        crop = crop._replace(seen=age)
        steps, must_thin = [], False
        for number, one in enumerate(self.setting("thinnings", crop.curve) or []):
            low, high = one.ages
            first_chance = period == 0 or age - self.gap(period - 1) < low - ROUNDING
            if number in crop.thinned or age < low - ROUNDING or (age > high + ROUNDING and not first_chance):
                continue
            must_thin |= one.required and age + self.gap(period) > high + ROUNDING
            removed = one.percent / 100 * self.volume(crop, self.time(period))
            if one.curve:
                after = crop._replace(curve=one.curve, thinned=self._past(one.curve, age), gaps=())
            else:
                gaps = (*crop.gaps, (age, removed, one.recovery_percent / 100))
                after = crop._replace(thinned=crop.thinned | {number}, gaps=gaps)
            thinning = self._cut("thinning", crop, age, removed)
            # With a listed thinning in the same period there is one visit, and one cost a hectare.
            steps.append(Step(period, (*done, thinning._replace(cost=0.0) if listed else thinning), after))
        return steps if must_thin else [*steps, Step(period, tuple(done), crop)]

    def next_crops(self, curve, planted):
        """The cost a hectare of each crop that may follow a clearcut."""
        name, cycle, _ = self.parent(planted)
        stated = [(one.curve, one.cost) for one in self.setting("next", curve, planted) or []]
        options = {
            key: self.setting("planting_cost", key) if cost is None else cost
            for key, cost in stated or [(self.regrowth_curve or name, None)]
        }
        if (sprouts := f"{name} coppice {cycle + 1}") in self.coppice:
            options[sprouts] = self.settings.crops[name].coppice.cost
        return tuple(options.items())

    def planting(self, curve, cost, period):
        return Step(
            period, (Operation("planting", curve, 0.0, cost=cost),), Crop(curve, curve, self.time(period))
        )

    def lives(self, crop, period, end, window=(0.0, math.inf)):
        """Each run of steps from `period` to a clearcut or to period `end`, and the last crop that stood."""
        pending = [((), crop)]
        while pending:
            steps, crop = pending.pop()
            if period + len(steps) >= end:
                yield steps, crop, False
                continue
            for step in self.choices(crop, period + len(steps), window):
                if step.crop:
                    pending.append(((*steps, step), step.crop))
                else:
                    yield (*steps, step), crop, True

    def _outcomes(self, crop, period, window=(0.0, math.inf)):
        """For every life with no end set: its worth today, its clearcut's discount, and what may follow."""
        crops = self.settings.crops.values()
        # Past this age nothing grows and nothing falls due, so a crop is cut by then or never.
        settled = max(
            *(curve.last_age for curve in self.curves.values()),
            *(one.min_age or 0 for one in (self, self.settings, *crops)),
            *(one.max_age or 0 for one in (self.settings, *crops)),
            *(one.age for own in crops for one in own.tending),
        )
        until = max(crop.born + settled, *(time for time in window if time < math.inf), self.time(period))
        for steps, last, felled in self.lives(
            crop, period, bisect.bisect_left(self.edges, until) + 2, window
        ):
            worth = sum(step.cash * self.discount(step.period) for step in steps if step.operations)
            if felled:
                yield worth, self.discount(steps[-1].period), self.next_crops(last.curve, last.planted)
            else:
                yield worth, 0.0, ()

    @functools.cached_property
    def _new_crops(self):
        """What a crop of each curve is worth on the day it is started, by iterating to the fixed point."""
        # Past the horizon all periods are alike.
        start = self.periods
        outcomes = {
            curve: list(self._outcomes(self.planting(curve, 0, start).crop, start + 1))
            for curve in (*self.curves, *self.coppice)
        }
        worth, change = dict.fromkeys(outcomes, 0.0), math.inf
        while change > 1e-9:
            new = {curve: _best(some, worth) / self.discount(start) for curve, some in outcomes.items()}
            worth, change = new, max(abs(new[curve] - worth[curve]) for curve in new)
        return worth

    def _future(self, crop, period, window=(0.0, math.inf)):
        """What a crop's best future from `period` on is worth today."""
        return _best(self._outcomes(crop, period, window), self._new_crops)


def _best(outcomes, new_crops):
    after = functools.cache(lambda options: max((new_crops[key] - cost for key, cost in options), default=0))
    return max(worth + discount * after(options) for worth, discount, options in outcomes)
