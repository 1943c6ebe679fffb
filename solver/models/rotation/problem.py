"""A forest and its settings as arrays and curves: all that the search sees."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, Ints, best_point
from solver.common.errors import InputError
from solver.common.messages import Message, listed
from solver.growth.protocol import Curve, Growth
from solver.models.rotation import evenness
from solver.models.rotation.economics import Economics, faustmann_rotations
from solver.models.rotation.evenness import from_order, in_order
from solver.models.rotation.green_up import GreenUpUnmet
from solver.models.rotation.windows import Windows


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem(Windows):
    """The stands' windows, with their growth and economics.

    A plan is an array of harvest times y [years from the inventory], with the stands on its last axis.

    area, age: A [ha], net of retention, and t0 [years].
    growth, delivered: the curves of what stands, and of what a clearcut delivers after any loss.
    shortest_rotation: the least age [years] that a search for a rotation tries.
    old_enough: when each stand reaches its minimum age, whatever else limits it.
    """

    area: Floats
    age: Floats
    growth: Growth
    delivered: Growth
    economics: Economics
    shortest_rotation: float
    old_enough: Floats

    @cached_property
    def regrowth_volume(self) -> Floats:
        """w: each stand's m³ in the second rotation and every later one."""
        return self.area * self.delivered.regrowth(np.full(self.size, self.rotation))

    @cached_property
    def land_value(self) -> Floats:
        """Each stand's LEV per hectare at the forest's rotation."""
        return self.economics.land_value(self.regrowth_volume / self.area, np.array(self.rotation))

    @cached_property
    def canonical_order(self) -> Ints:
        """The stands sorted by their own data.

        Working in this order, not even rounding depends on the rows'.
        """
        # Stands that are alike in all else can still have different neighbours.
        names = [pd.factorize(self.stands["stand"], sort=True)[0]] if self.green_up else []
        harvests = (*self.harvest(self.latest), *self.harvest(self.earliest))
        return np.lexsort(
            (*names, *harvests, self.latest, self.earliest, self.regrowth_volume, self.area, self.age)
        )

    def harvest(self, time: Floats) -> tuple[Floats, Floats]:
        """Volume [m³] and present value of clearcutting each stand (Eq. 6).

        `time` is in years from the inventory, shape (..., stands), as both results are.
        """
        volume = self.delivered.standing(self.age + time)
        value = self.economics.land_and_timber_value(volume, self.land_value, time)
        return self.area * volume, self.area * value

    def scores(self, time: Floats) -> Floats:
        """J_LTV, J_R and J_EF, on the last axis."""
        return self.scores_and_months(time)[0]

    def scores_and_months(self, time: Floats) -> tuple[Floats, Floats]:
        """The raw scores and the display scores of plans of shape (..., stands). See `plan_scores`."""
        return plan_scores(self, self.canonical_order, self.regrowth_volume, time, *self.harvest(time))

    def weighted(self, time: Floats, weights: Floats) -> tuple[float, Floats]:
        """A weighted sum of one plan's three scores, and its gradient.

        The flow terms are exact. Only the slope of the growth curve is a central difference, so that a
        growth model need not supply derivatives.
        """
        step = 1e-5
        volumes, values = self.harvest(time + np.array([[0], [-step], [step]]))
        total = weights[0] * values[0].sum()
        gradient = weights[0] * (values[2] - values[1]) / (2 * step)
        order = np.argsort(time)
        growth_rate = (volumes[2] - volumes[1]) / (2 * step)
        for weight, flow, slope in (
            (weights[1], self.regrowth_volume, 0),
            (weights[2], volumes[0], growth_rate),
        ):
            if weight:
                slots = (flow[order], time[order], self.start, self.rotation)
                by_time, by_volume = evenness.slot_gradient(*slots)
                total -= weight * evenness.slot_deviation(*slots)
                gradient -= weight * (from_order(by_time, order) + from_order(by_volume, order) * slope)
        return float(total), gradient

    @cached_property
    def most_valuable(self) -> Floats:
        """The admissible plan that fells every stand at its own best time."""
        if self.periods:
            first, last = self.open_periods
            values = np.array([self.harvest(np.full(self.size, time))[1] for time in self.midpoints])
            index = np.arange(self.periods)[:, None]
            return self.midpoints[
                np.where((index >= first) & (index <= last), values, -np.inf).argmax(axis=0)
            ]
        return self._best_times(lambda time: self.harvest(time)[1], self._scan, self.latest)[0]

    @cached_property
    def own_best(self) -> Floats:
        """Each stand's best time with no window or green-up of its own, against which those can be costed."""
        if (self.earliest == self.old_enough).all() and (self.latest == self.end).all():
            return self.most_valuable
        return replace(self, earliest=self.old_enough, latest=np.full(self.size, self.end)).most_valuable

    @property
    def oldest_first(self) -> Floats:
        """Area control: oldest first, at an even area a year, as far as each stand's own limits allow."""
        order = np.lexsort((self.area, self.earliest, -self.age))
        share = np.empty(self.size)
        share[order] = (np.cumsum(self.area[order]) - self.area[order] / 2) / self.area.sum()
        return self.admissible(self.start + share * self.rotation)

    @cached_property
    def faustmann(self) -> tuple[Floats, Floats]:
        """Each stand's own best rotation (Eq. 3) and its land value per hectare."""
        return faustmann_rotations(self.economics, self.delivered, self.shortest_rotation)

    @cached_property
    def unregulated_value(self) -> float:
        """Eq. 5: every stand on its own best rotation for ever, with no latest time for its first felling."""
        # A rotation set by hand can lie outside the range that the Faustmann search covers.
        land = np.maximum(self.faustmann[1], self.land_value)

        def value(time: Floats) -> Floats:
            return self.economics.land_and_timber_value(self.delivered.standing(self.age + time), land, time)

        horizon = self.end + self.growth.longest_rotation
        scan = np.r_[self._scan, np.geomspace(self.end, horizon, self.growth.scan_points(40, self.size))[1:]]
        best = self._best_times(value, scan, np.full(self.size, horizon))[1]
        never_felled = -self.economics.annual_cost / self.economics.interest
        return math.fsum(self.area * np.maximum(best, never_felled))

    @property
    def _scan(self) -> Floats:
        return np.linspace(self.start, self.end, self.growth.scan_points(96, self.size) + 1)

    def _best_times(self, value: Curve, scan: Floats, latest: Floats) -> tuple[Floats, Floats]:
        time, best = best_point(value, (np.full(self.size, t) for t in scan), self.earliest, latest)
        for turning_age in self.growth.turning_ages:
            trial = np.clip(turning_age - self.age, self.earliest, latest)
            trial_value = value(trial)
            time, best = np.where(trial_value > best, trial, time), np.maximum(trial_value, best)
        return time, best

    def in_periods(self, periods: int | None) -> "Problem":
        """The same forest with harvests on the midpoints of equal periods (Eq. 12), or at any time."""
        problem = replace(self, periods=periods)
        if periods:
            first, last = problem.open_periods
            if (first > last).any():
                stuck = np.flatnonzero(first > last)
                ranges = listed(
                    Message(
                        "rotation.window",
                        stand=self.stands["stand"].iloc[j],
                        first=self.earliest[j],
                        last=self.latest[j],
                    )
                    for j in stuck
                )
                waiting = self.green_up and (self.green_up.not_before[stuck] >= self.earliest[stuck]).all()
                raise (GreenUpUnmet if waiting else InputError)(
                    Message(
                        "rotation.no-midpoint", periods=periods, years=self.rotation / periods, stands=ranges
                    )
                )
        return problem


def plan_scores(
    windows: Windows, tie_order: Ints, regrowth_volume: Floats, time: Floats, volume: Floats, value: Floats
) -> tuple[Floats, Floats]:
    """J_LTV, J_R and J_EF (Eqs. 6 to 10), then value and each flow's months off even, both shape (..., 3).

    `time` [years], `volume` [m³] and `value` are each stand's at its first felling, shape (..., stands), and
    `regrowth_volume` [m³] its second. Sums run in `tie_order`, which fixes their rounding.
    """
    order = tie_order[np.argsort(time[..., tie_order], axis=-1)]
    time, total = in_order(time, order), value[..., tie_order].sum(axis=-1)
    raw, display = [total], [total]
    for flow in (in_order(regrowth_volume, order), in_order(volume, order)):
        deviation = evenness.slot_deviation(flow, time, windows.start, windows.rotation)
        raw.append(-deviation)
        display.append(evenness.months_off_even(deviation, flow.sum(axis=-1), windows.rotation))
    return np.stack(raw, axis=-1), np.stack(display, axis=-1)
