"""A crop's life under each choice of thinnings, step by step. One such life, per hectare, is a track.

Step k of today's crop is period k. For a later crop it is k periods after the one in which it was started.
Arrays have a row for each stand of a batch, and a column a step.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.inputs.carbon import CropCarbon
from solver.inputs.crop_naming import crop_label
from solver.inputs.crop_rules import CropRules, Crops
from solver.inputs.estate_settings import Thinning
from solver.inputs.fire import FIRE_SETTINGS
from solver.inputs.prices import crop_prices
from solver.models.estate.core.grid import TOLERANCE, Grid
from solver.models.estate.sources.crops.yields import Yield, yield_of

MOST_TRACKS_A_CROP = 300
# The last step of a crop that need never be felled.
NEVER = 2**30
# Years. A thinning is recorded by its date.
_A_DAY = 1 / 365


@dataclass(frozen=True, eq=False)
class Batch:
    """Stands that carry one crop.

    yield_of: its yield, or that of a curve which thinning puts it on.
    age_now, age, end_age: years, at the inventory or the crop's start, at each step, and at its period's end.
    price_factor: what all prices are multiplied by.
    price, min_age: the stands' own, or NaN.
    earliest, latest: the steps between which their own times allow a clearcut.
    thinned_age: when today's crop was last thinned, or NaN.
    fire_percent, salvage_percent: the stands' own, or NaN.
    carbon: by curve, or empty if it is not known.
    """

    grid: Grid
    crops: Crops
    products: Sequence[str]
    yield_of: Callable[[CropRules], Yield]
    age_now: Floats
    age: Floats
    price_factor: float
    price: Floats
    min_age: Floats
    earliest: Ints
    latest: Ints
    thinned_age: Floats
    fire_percent: Floats
    salvage_percent: Floats
    carbon: Mapping[str, CropCarbon]

    @property
    def end_age(self) -> Floats:
        return self.age + self.grid.period - self.grid.delay

    def carbon_at(self, crop: CropRules, age: Floats, thinned_to: Floats, volume: Floats) -> Floats:
        """The t/ha of CO₂ at `age`, after the listed thinnings up to another age, when `volume` stands."""
        factor = self.carbon.get(crop.curve)
        if factor is None or factor.rows is None:
            return volume * (factor.per_m3 if factor else 0.0)
        curve = yield_of(factor.rows)
        return crop.yield_factor * np.maximum(curve.production(age) - curve.thinned_by(thinned_to), 0)

    def step_at(self, age: Floats | float) -> Ints:
        """The first step at which each crop has reached `age` [years]."""
        return np.maximum(np.ceil((age - self.age[:, 0] - TOLERANCE) / self.grid.period), 0).astype(np.intp)

    def step_by(self, age: float) -> Ints:
        """The last step at which each crop is no older than `age` [years]. Negative if there is none."""
        return np.floor(np.minimum((age - self.age[:, 0] + TOLERANCE) / self.grid.period, NEVER)).astype(
            np.intp
        )


@dataclass(frozen=True, eq=False)
class Steps:
    """Per hectare, with volumes in m³.

    standing: before the step's operations, which is what a clearcut takes.
    thinned, left: what is thinned if it is not clearcut, and what then stands at the period's end.
    carbon: the tonnes of CO₂ in what is left.
    burns, salvage: the chance of a fire in the period, and the share of the timber that is then sold.
    shares: of the volume, for each product, on a third axis.
    crop: the place of the step's crop in its track's `names`.
    """

    standing: Floats
    thinned: Floats
    left: Floats
    carbon: Floats
    burns: Floats
    salvage: Floats
    shares: Floats
    price: Floats
    thinning_price: Floats
    thinning_cost: Floats
    tending_cost: Floats
    crop: Ints


@dataclass(frozen=True, eq=False)
class Track:
    """`crop` is what it is once thinned. It may be clearcut from step `first`, and must be by `last`."""

    crop: CropRules
    names: tuple[str, ...]
    steps: Steps
    possible: Flags
    first: Ints
    last: Ints


def tracks_of(batch: Batch, crop: CropRules, thinnings: bool = True) -> list[Track]:
    """Every track of `crop`. A track is clearcut only after its own thinnings: sooner is another track."""
    count = len(batch.age)
    unthinned = Track(
        crop,
        (crop.name,),
        _steps(batch, crop, 0),
        np.ones(count, bool),
        np.zeros(count, np.intp),
        np.full(count, NEVER),
    )
    found = []
    for track in _choices(batch, unthinned, crop.thinnings if thinnings else ()):
        min_age = np.where(np.isnan(batch.min_age), track.crop.min_age, batch.min_age)
        ready = np.maximum(batch.step_at(min_age), batch.earliest)
        first = np.maximum(ready, track.first)
        last = np.minimum(
            np.maximum(batch.step_by(track.crop.oldest), ready), np.minimum(track.last, batch.latest)
        )
        found.append(replace(track, first=first, last=last, possible=track.possible & (first <= last)))
        if len(found) > MOST_TRACKS_A_CROP:
            message = Message(
                "estate.too-many-thinnings", crop=crop_label(crop.name), most=MOST_TRACKS_A_CROP
            )
            raise InputError(Fault(message, setting="crops"))
    return [track for track in found if track.possible.any()]


def _choices(batch: Batch, track: Track, thinnings: Sequence[Thinning]) -> Iterator[Track]:
    """`track` with each way of taking or leaving `thinnings`, in order of age."""
    if not thinnings:
        yield track
        return
    thinning, *later = sorted(thinnings, key=lambda one: one.ages)
    past = (batch.age_now >= thinning.ages[1] - TOLERANCE) | (batch.thinned_age >= thinning.ages[0] - _A_DAY)
    opens = batch.step_at(thinning.ages[0])
    closes = np.maximum(batch.step_by(thinning.ages[1]), opens)
    # One operation a period: a required thinning waits if the one before it has taken its step.
    closes = np.maximum(closes, track.first) if thinning.required else closes
    due = np.where(past, NEVER, closes) if thinning.required else NEVER
    yield from _choices(batch, replace(track, last=np.minimum(track.last, due)), later)
    for wait in range(int((closes - opens).max()) + 1):
        step = opens + wait
        possible = track.possible & ~past & (step >= track.first) & (step <= closes) & (step < track.last)
        if possible.any():
            thinned = _thinned(batch, replace(track, possible=possible), thinning, step)
            yield from _choices(batch, thinned, [*later, *(thinned.crop.thinnings if thinning.curve else ())])


def _thinned(batch: Batch, track: Track, thinning: Thinning, step: Ints) -> Track:
    steps, rows = track.steps, np.arange(len(step))
    place = np.arange(batch.age.shape[1])
    step = np.minimum(step, place[-1])
    at, after = place == step[:, None], place > step[:, None]
    removed = ((steps.standing - steps.thinned)[rows, step] * thinning.percent / 100)[:, None]
    thinned = steps.thinned + removed * at
    if thinning.curve:
        crop = batch.crops.thinned(track.crop, thinning.curve)
        old, new = replace(steps, thinned=thinned), _steps(batch, crop, len(track.names))
        joined = {
            name: np.where(after[..., None] if array.ndim == 3 else after, array, getattr(old, name))
            for name, array in vars(new).items()
        }
        for name in ("left", "carbon"):
            joined[name] = np.where(after | at, getattr(new, name), getattr(old, name))
        return replace(
            track, crop=crop, names=(*track.names, crop.name), steps=Steps(**joined), first=step + 1
        )

    def gap(age: Floats) -> Floats:
        return removed * (1 - thinning.recovery_percent / 100) ** np.maximum(
            age - batch.age[rows, step, None], 0
        )

    standing = np.maximum(steps.standing - after * gap(batch.age), 0)
    left = np.maximum(steps.left - (after | at) * gap(batch.end_age), 0)
    carbon = steps.carbon * np.divide(left, steps.left, out=np.ones(left.shape), where=steps.left > 0)
    steps = replace(steps, standing=standing, thinned=np.minimum(thinned, standing), left=left, carbon=carbon)
    return replace(track, steps=steps, first=step + 1)


def _steps(batch: Batch, crop: CropRules, place: int) -> Steps:
    """The crop with its listed thinnings alone."""
    curve, age, factor = batch.yield_of(crop), batch.age, crop.yield_factor
    taken = curve.thinned_by(age)
    taken_before = np.c_[curve.thinned_by(batch.age_now), taken[:, :-1]]
    standing = factor * np.maximum(curve.production(age) - taken_before, 0)
    shares = _shares(batch, crop, curve)
    price, thinning_price = crop_prices(
        crop, curve.price, batch.products, shares, batch.price, batch.price_factor
    )
    tending = np.zeros(age.shape)
    for one in crop.tending:
        # A new crop's tending at age 0 is still to come. Today's crop has had any up to its age.
        ahead = (batch.age_now < one.age - TOLERANCE) | (batch.age_now == 0)
        tending += one.cost * ((np.arange(age.shape[1]) == batch.step_at(one.age)[:, None]) & ahead[:, None])
    left = factor * np.maximum(curve.production(batch.end_age) - taken, 0)
    fire, salvage = (
        np.nan_to_num(getattr(batch, name), nan=getattr(crop, name))[:, None] / 100 for name in FIRE_SETTINGS
    )
    return Steps(
        standing=standing,
        thinned=np.minimum(factor * (taken - taken_before), standing),
        left=left,
        carbon=batch.carbon_at(crop, batch.end_age, age, left),
        burns=np.broadcast_to(1 - (1 - fire) ** batch.grid.period, age.shape),
        salvage=np.broadcast_to(salvage, age.shape),
        shares=shares,
        price=np.broadcast_to(price, age.shape),
        thinning_price=np.broadcast_to(thinning_price, age.shape),
        thinning_cost=np.broadcast_to(crop.thinning_cost, age.shape),
        tending_cost=tending,
        crop=np.broadcast_to(place, age.shape),
    )


def _shares(batch: Batch, crop: CropRules, curve: Yield) -> Floats:
    shares = np.zeros((*batch.age.shape, len(batch.products)))
    for place, name in enumerate(batch.products):
        if crop.shares and name in crop.shares:
            ages, percents = np.array(sorted(crop.shares[name])).T
            shares[..., place] = np.interp(batch.age, ages, percents / 100)
        elif not crop.shares and name in curve.products:
            shares[..., place] = curve.products[name](batch.age)
    total = shares.sum(axis=2, keepdims=True)
    if not crop.shares:
        return np.divide(shares, total, out=shares, where=total > 0)
    if total.max(initial=0) > 1 + 1e-6:
        age = batch.age.ravel()[total.argmax()]
        raise InputError(
            Fault(
                Message("estate.shares-too-large", crop=crop_label(crop.name), age=age, share=total.max()),
                setting="crops",
            )
        )
    return shares
