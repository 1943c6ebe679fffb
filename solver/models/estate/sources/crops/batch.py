"""One crop in several stands, step by step along the grid of times, before any choice is made.

Step k of today's crop is period k. For a later crop it is k periods after the one in which it was started.
Arrays have a row a stand, and a column a step or else just one.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.inputs.crop_naming import crop_label
from solver.inputs.crop_rules import CropRules
from solver.inputs.prices import crop_prices
from solver.models.estate.core.grid import TOLERANCE, Grid
from solver.models.estate.sources.crops.growing import Growing
from solver.models.estate.sources.crops.stands import CropStands

# The last step of a crop that need never be felled.
NEVER = 2**30
# Steps past the last age at which anything changes, so that the last of them can stand for all that follow.
_SPARE_STEPS = 3


class CropSteps(NamedTuple):
    """A hectare of a crop that has had no optional thinning.

    standing, listed, left [m³]: before the step's operations, thinned by the table, and at its end.
    carbon [t of CO₂]: in what is left.
    shares: of the volume, for each product, on a third axis.
    price, thinning_price [money/m³]: 0 where the stand has a price of its own. In the place of steps they
        have a column for each product, and then one for the wood in none.
    burns, salvage: the chance of a fire in the period, and the share of the timber that is then sold.
    """

    standing: Floats
    listed: Floats
    left: Floats
    carbon: Floats
    shares: Floats
    price: Floats
    thinning_price: Floats
    tending_cost: Floats
    burns: Floats
    salvage: Floats


@dataclass(frozen=True, eq=False)
class Batch:
    """The stands at some `places` of `stands`, and the crop that is `growing` in them at step 0.

    started: the period of step 0. For a later crop, the first whole period stands for all that follow.
    age_now, age: years, today or at the crop's start, and at each step.
    since, seen: the ages up to which all is past, and up to which listed thinnings and tending are.
    first_step: that of the first operations after `since`. It is negative if some have gone by.
    earliest, latest: the steps between which the stands' own times allow a clearcut.
    """

    stands: CropStands
    places: Ints
    grid: Grid
    growing: Growing
    is_today: bool
    started: Ints
    age_now: Floats
    age: Floats
    since: Floats
    seen: Floats
    first_step: Ints
    earliest: Ints
    latest: Ints
    _known: dict[int, tuple[CropRules, CropSteps]] = field(default_factory=dict)

    @property
    def steps(self) -> Ints:
        return np.arange(self.age.shape[1])

    @cached_property
    def lengths(self) -> Floats:
        """The years of each step's period."""
        if not self.grid.short:
            return np.broadcast_to(self.grid.period, self.age.shape)
        return self.grid.lengths_of(self.started.max() + self.age.shape[1])[self.started + self.steps]

    @cached_property
    def end_age(self) -> Floats:
        return self.age + self.lengths - self.lengths * (self.grid.delay / self.grid.period)

    @cached_property
    def start_age(self) -> Floats:
        """At the start of each step's period. It is negative for a crop that is started within it."""
        return self.end_age - self.lengths

    @cached_property
    def _born(self) -> Floats:
        """When each crop was of age 0 [years from the inventory]."""
        return -self.age_now if self.is_today else self.grid.times(self.started.max() + 1)[self.started]

    @property
    def spread_share(self) -> Floats:
        """As `CropStands.spread_share`. A clearcut that a date holds to the short periods does not count."""
        is_held = self.latest[:, 0] < self.grid.short
        return np.where(is_held, 0.0, self.stands.spread_share[self.places])

    def own(self, column: str, otherwise: float) -> Floats:
        """The stands' cells, and a figure for those that have none."""
        cells = self.stands.column(column)[self.places, None]
        return np.where(np.isnan(cells), otherwise, cells)

    def unless_own(self, column: str, figure: float) -> Floats:
        """The `figure`, or 0 in the stands that have their own, which the market adds. One a row."""
        return figure * np.isnan(self.stands.column(column)[self.places])

    def step_at(self, age: Floats | float) -> Ints:
        """The first step, which may have gone by, at which each crop has reached `age` [years]."""
        steps = self.grid.first_from(self._born + age) - self.started
        return np.maximum(steps, self.first_step).astype(np.intp)

    def step_by(self, age: float) -> Ints:
        """The last step at which each crop is no older than `age` [years]. Negative if there is none."""
        return np.minimum(self.grid.last_by(self._born + age) - self.started, NEVER).astype(np.intp)

    def last_chance(self, step: Ints) -> Ints:
        """For an overdue crop whose first chance is at `step`: the last of that period of the settings.

        Otherwise all that is overdue today would have to be felled in a single year.
        """
        if not (self.is_today and self.grid.short):
            return step
        last = np.array([one[-1] for one in self.grid.horizon.stated_periods for _ in one])
        return np.where(step < len(last), last[np.clip(step, 0, len(last) - 1)], step)

    def on_curve(self, growing: Growing) -> CropSteps:
        if id(growing.crop) not in self._known:
            self._known[id(growing.crop)] = growing.crop, self._on_curve(growing)
        return self._known[id(growing.crop)][1]

    def _on_curve(self, growing: Growing) -> CropSteps:
        crop = growing.crop
        age = self.age
        reached = np.maximum(age, self.seen)
        seen = np.c_[self.seen, reached[:, :-1]]
        left = growing.on_curve(self.end_age, reached)
        shares = self._shares(growing)
        own_price = 0 * self.stands.column("price")[self.places]
        factor = self.stands.settings.price_factor
        products = self.stands.products
        alone = np.eye(len(products) + 1, len(products))[None]
        price, thinning_price = crop_prices(crop, growing.curve.price, products, alone, own_price, factor)
        tending = np.zeros(age.shape)
        for one in crop.tending:
            # A new crop's tending at age 0 is still to come.
            is_ahead = (np.minimum(self.seen, self.age_now) < one.age - TOLERANCE) | (self.age_now == 0)
            tending += one.cost * ((self.steps == np.maximum(self.step_at(one.age), 0)) & is_ahead)
        burns = 1 - (1 - self.own("fire_percent", crop.fire_percent) / 100) ** self.lengths
        return CropSteps(
            standing=growing.on_curve(age, seen),
            listed=crop.yield_factor * (growing.curve.thinned_by(reached) - growing.curve.thinned_by(seen)),
            left=left,
            carbon=growing.carbon_on_curve(self.stands.factors.known, self.end_age, reached, left),
            shares=shares,
            price=np.broadcast_to(price, (len(age), len(products) + 1)),
            thinning_price=np.broadcast_to(thinning_price, (len(age), len(products) + 1)),
            tending_cost=tending,
            # Land that has just been cleared has nothing to burn.
            burns=burns * (self.is_today | (self.steps > 0)),
            salvage=np.broadcast_to(self.own("salvage_percent", crop.salvage_percent) / 100, age.shape),
        )

    def _shares(self, growing: Growing) -> Floats:
        crop = growing.crop
        shares = np.zeros((*self.age.shape, len(self.stands.products)))
        for place, name in enumerate(self.stands.products):
            if crop.shares and name in crop.shares:
                ages, percents = np.array(sorted(crop.shares[name])).T
                shares[..., place] = np.interp(self.age, ages, percents / 100)
            elif not crop.shares and name in growing.curve.products:
                shares[..., place] = growing.curve.products[name](self.age)
        total = shares.sum(axis=2, keepdims=True)
        if not crop.shares:
            return np.divide(shares, total, out=shares, where=total > 0)
        if total.max(initial=0) > 1 + 1e-6:
            age = self.age.ravel()[total.argmax()]
            message = Message(
                "estate.shares-too-large", crop=crop_label(crop.name), age=age, share=total.max()
            )
            raise InputError(Fault(message, setting="crops"))
        return shares


def _steps_needed(stands: CropStands, places: Ints, grid: Grid, growing: Growing) -> tuple[int, float]:
    """The steps in which a new crop gives all that it can, and those until nothing changes, if ever."""
    ages = [np.nan_to_num(stands.column("min_age")[places]).max()]
    changes = [*stands.old_ages, *(np.inf for gap in growing.gaps if gap.lasting < 1)]
    for crop in stands.crops.endings(growing.crop):
        curve = growing.curves(crop.curve)
        thinnings = (*crop.thinnings, *growing.pending)
        ages += [min(curve.oldest, crop.oldest), crop.min_age, *(one.age for one in crop.tending)]
        ages += [one.ages[1] + len(thinnings) * grid.period for one in thinnings]
        changes += [np.inf if curve.peak is None else curve.oldest, crop.max_age or 0]
        changes += [np.inf for one in thinnings if one.recovery_percent and not one.curve]
        changes += [age for points in (crop.shares or {}).values() for age, _ in points]
        changes += [own[crop.curve].ages[-1] for own in stands.own_curves.values() if crop.curve in own]
    return math.ceil(max(ages) / grid.period) + _SPARE_STEPS, np.ceil(
        max(changes) / grid.period
    ) + _SPARE_STEPS


def later_batch(
    stands: CropStands, places: Ints, grid: Grid, growing: Growing, started: Ints, worked: int = 0
) -> Batch:
    """`started` has the period in which the crop is started in each of the `places`.

    Land that leaves is followed for all the periods in which it is `worked`.
    """
    needed, changing = _steps_needed(stands, places, grid, growing)
    steps = int(max(needed, min(changing, grid.count - grid.added + _SPARE_STEPS))) + grid.short
    steps = max(steps, worked + _SPARE_STEPS)
    times = grid.times(started.max() + steps)
    zero = np.zeros((len(places), 1))
    step = zero.astype(np.intp)
    return Batch(
        stands=stands,
        places=places,
        grid=grid,
        growing=growing,
        is_today=False,
        started=started[:, None],
        age_now=zero,
        age=times[started[:, None] + np.arange(steps)] - times[started, None],
        since=zero,
        seen=zero,
        first_step=step,
        earliest=step + 1,
        latest=step + NEVER,
    )


def allowed_periods(stands: CropStands, places: Ints, grid: Grid) -> tuple[Floats, Floats, Flags]:
    """The first and the last period, or NaN, that the stands' own times allow for a clearcut.

    The flags mark times that have no operations between them, and get the period in which they lie. That is
    done where a plan starts with single years, since moving it on by a year shifts all its later dates.
    """
    opens = np.nan_to_num(stands.column("earliest")[places])
    closes = stands.column("latest")[places]
    earliest = grid.first_from(opens)
    latest = grid.last_by(closes)
    is_between = (latest < earliest) & (opens <= closes) & bool(grid.detail)
    if is_between.any():
        edges = grid.edges(int(earliest.max()) + 1)
        around = np.searchsorted(edges, (opens + closes)[is_between] / 2 + TOLERANCE) - 1
        earliest[is_between] = latest[is_between] = around
    return earliest, latest, is_between


def todays_batch(
    stands: CropStands, places: Ints, grid: Grid, growing: Growing, is_left_alone: bool, worked: int = 0
) -> Batch:
    """A crop that `is_left_alone` is followed only to the horizon. `worked` is as for `later_batch`."""
    age_now = stands.column("age")[places, None]
    since, seen = ages_behind(stands, places, grid)
    earliest, latest, _ = allowed_periods(stands, places, grid)
    # A stand that is larger than any opening may be waits until the horizon is over.
    earliest = np.maximum(earliest, grid.count * stands.too_large[places]).astype(np.intp)
    steps = max(grid.count, int(earliest.max()), worked) + _steps_needed(stands, places, grid, growing)[0]
    return Batch(
        stands=stands,
        places=places,
        grid=grid,
        growing=growing,
        is_today=True,
        started=np.zeros((len(places), 1), np.intp),
        age_now=age_now,
        age=age_now + grid.times(grid.count + 1 if is_left_alone else steps),
        since=since,
        seen=seen,
        first_step=np.minimum(grid.last_by(since - age_now) + 1, 0).astype(np.intp),
        earliest=earliest[:, None],
        latest=np.nan_to_num(latest, nan=NEVER).astype(np.intp)[:, None],
    )


def ages_behind(stands: CropStands, places: Ints, grid: Grid) -> tuple[Floats, Floats]:
    """`Batch.since` and `seen`. What fell due by the last time for operations before today has been done."""
    age = stands.column("age")[places]
    histories = [stands.histories[place] for place in places.tolist()]
    since = np.fmin([one.since for one in histories], age)
    recorded = np.fmax(
        [one.listed_to for one in histories], np.minimum(stands.column("thinned_age")[places], age)
    )
    seen = np.maximum(np.maximum(since, age - grid.lengths[0] + grid.times()[0]), recorded)
    return since[:, None], seen[:, None]
