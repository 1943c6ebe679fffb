"""A crop's life under each timing of its optional thinnings, and the steps at which it may be clearcut."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.inputs.crop_naming import crop_label
from solver.inputs.estate_settings import Thinning
from solver.models.estate.core.grid import A_DAY, TOLERANCE, Grid
from solver.models.estate.sources.crops.batch import NEVER, Batch, CropSteps
from solver.models.estate.sources.crops.growing import Growing, in_proportion

_MOST_LIVES_A_CROP = 300
# Single years multiply the timings, and should not lead to a crop's being refused that whole periods allow.
_MOST_LIVES_WITH_DETAIL = 3000


def most_lives(grid: Grid) -> int:
    """The most timings of one crop's optional thinnings."""
    return _MOST_LIVES_WITH_DETAIL if grid.detail else _MOST_LIVES_A_CROP


class Thinned(NamedTuple):
    """In the stands where it `is_allowed`, a `thinning` at a `step` leads on to another `life`."""

    thinning: Thinning
    step: Ints
    is_allowed: Flags
    life: "Life"


@dataclass(frozen=True, eq=False)
class Life:
    """A crop from one optional thinning, or from step 0, to the next. Arrays have a row a stand.

    entered, until: its first and last step. It has none in a stand where the second comes first.
    first, last: the steps between which it may be clearcut.
    """

    batch: Batch
    growing: Growing
    entered: Ints
    until: Ints
    first: Ints
    last: Ints
    thinned: tuple[Thinned, ...] = ()

    @cached_property
    def steps(self) -> CropSteps:
        return _with_gaps(self.batch, self.growing)

    def every(self) -> Iterator["Life"]:
        """Itself, and all that can follow from it."""
        yield self
        for one in self.thinned:
            yield from one.life.every()


def _with_gaps(batch: Batch, growing: Growing) -> CropSteps:
    steps = batch.on_curve(growing)
    if not growing.gaps:
        return steps
    standing = growing.less_gaps(steps.standing, batch.age)
    left = growing.less_gaps(steps.left, batch.end_age)
    carbon = in_proportion(steps.carbon, left, steps.left)
    return steps._replace(
        standing=standing, listed=np.minimum(steps.listed, standing), left=left, carbon=carbon
    )


def left_alone(batch: Batch) -> Life:
    """Never clearcut, and thinned only as its yield table lists."""
    start = 0 * batch.first_step
    return Life(batch, batch.growing, start, start + NEVER, start + NEVER, start - 1)


def life_of(batch: Batch) -> Life:
    """The crop from step 0, with all its choices."""
    entered = batch.first_step
    histories = [batch.stands.histories[place] for place in batch.places.tolist()] if batch.is_today else []
    if histories and histories[0].thinnings:
        last = np.array([[history.thinnings[-1].age] for history in histories])
        entered = np.minimum(batch.step_at(last - A_DAY) + 1, 0)
    return _life(batch, batch.growing, entered, 0 * entered + NEVER, count(1))


def _window(batch: Batch, thinning: Thinning, entered: Ints) -> tuple[Ints, Ints]:
    """The first and last step for a thinning. Where it is past, the first is NEVER too."""
    youngest, oldest = thinning.ages
    opens = batch.step_at(youngest)
    closes = np.maximum(batch.step_by(oldest), opens)
    if thinning.required:
        # One operation a period: it waits if the one before it has taken its step, or if it is overdue.
        closes = np.maximum(
            closes, np.where(batch.age_now < oldest - TOLERANCE, np.maximum(entered, 0), entered)
        )
    is_past = (batch.since >= oldest - TOLERANCE) | (closes < 0)
    if batch.is_today:
        is_past |= batch.own("thinned_age", -1) >= youngest - A_DAY
    return np.where(is_past, NEVER, np.maximum(opens, 0)), np.where(is_past, NEVER, closes)


def _life(batch: Batch, growing: Growing, entered: Ints, due: Ints, counter: Iterator[int]) -> Life:
    """`due` is the step by which it must be clearcut, for a required thinning that it has given up."""
    most = most_lives(batch.grid)
    if next(counter) > most:
        crop = crop_label(batch.growing.crop.name)
        message = Message("estate.too-many-thinnings", crop=crop, most=most)
        raise InputError(Fault(message, setting="crops"))
    windows = [_window(batch, one, entered) for one in growing.pending]
    deadlines = [
        closes if one.required else due for one, (_, closes) in zip(growing.pending, windows, strict=True)
    ]
    ready = np.maximum(batch.step_at(batch.own("min_age", growing.crop.min_age)), batch.earliest)
    first = np.maximum(ready, entered)
    in_time = batch.step_by(growing.crop.oldest)
    oldest = np.where(in_time < ready, batch.last_chance(ready), in_time)
    last = np.minimum.reduce([oldest, batch.latest, due, *deadlines])
    # A crop that must be felled some day is felled within the steps that are known.
    last = np.where(last == NEVER, NEVER, np.minimum(last, batch.steps[-1]))
    until = np.where(first <= last, last, -1)
    steps = _with_gaps(batch, growing) if windows else None
    thinned = []
    for place, thinning in reversed(list(enumerate(growing.pending))):
        assert steps
        given_up = np.minimum.reduce([due, *deadlines[:place]])
        opens = np.maximum(windows[place][0], entered)
        closes = np.minimum.reduce([windows[place][1], given_up - 1, *deadlines[place + 1 :]])
        for wait in range(int((closes - opens).max()) + 1):
            is_open = opens + wait <= closes
            step = np.where(is_open, opens + wait, 0)
            age = np.take_along_axis(batch.age, step, axis=1)
            removed: Floats = np.take_along_axis(steps.standing - steps.listed, step, axis=1)
            after = growing.thinned(thinning, age, removed * thinning.percent / 100)
            life = _life(batch, after, np.where(is_open, step + 1, NEVER), given_up, counter)
            is_allowed = is_open & (step < life.until)
            if is_allowed.any():
                thinned.append(Thinned(thinning, step, is_allowed, life))
                until = np.where(is_allowed, np.maximum(until, step), until)
    return Life(batch, growing, np.maximum(entered, 0), until, first, last, tuple(thinned))
