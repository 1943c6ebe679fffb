"""A plan of one rotation, carried out in futures of fire and price.

Each stand is followed to its first felling or fire past the horizon. From there on it has Reed's (1984) land
value at the plan's rotation.
"""

import math

import numpy as np
from scipy.integrate import trapezoid

from solver.common.arrays import Floats, Ints, numeric_column
from solver.common.dates import year_numbers
from solver.common.errors import InputError
from solver.common.messages import Message
from solver.growth.protocol import Curve, GrowthModel
from solver.inputs.curves import crop_names, forest_growth
from solver.inputs.fire import FIRE_SETTINGS, stand_shares
from solver.inputs.prices import stand_costs
from solver.inputs.settings import Settings
from solver.models.rotation.building import after_loss
from solver.models.rotation.plan import RotationPlan
from solver.plans.random_futures import Futures
from solver.plans.stress import Floor
from solver.plans.tables import whole_years, years_of

_CELLS = 48
_ROUNDING = 1e-9


def _table(curve: Curve, youngest: Floats, years: float, area: Floats) -> Floats:
    """Each stand's m³ at even steps through `years`, shape (stands, cells + 1)."""
    # A user's own curve may divide by age.
    with np.errstate(all="ignore"):
        return np.nan_to_num(area * curve(youngest + np.linspace(0, years, _CELLS + 1)[:, None])).T


class RotationSimulation:
    """Arrays with two rows have today's crop first, and then every later one."""

    def __init__(self, plan: RotationPlan, settings: Settings, model: GrowthModel | None) -> None:
        stands, figures, self._rotation = plan.windows.stands, plan.stand_figures, plan.windows.rotation
        area, age = numeric_column(stands, "area"), numeric_column(stands, "age")
        growth = after_loss(forest_growth(plan.forest, stands, settings, model), settings)
        self._time = plan.harvests.time[0]
        self._cost_a_m3 = np.sum(list(stand_costs(stands, settings).values()), axis=0)
        self._felled = np.array([plan.harvests.volume[0], figures.regrowth_volume])
        if not np.allclose(area * growth.standing(age + self._time), self._felled[0], rtol=1e-4):
            raise InputError(Message("stress.growth-changed"))
        self._lives = np.array([max(plan.span[1], 1.0), self._rotation])
        self._standing = np.array(
            [
                _table(growth.standing, age, self._lives[0], area),
                _table(growth.regrowth, 0 * age, self._rotation, area),
            ]
        )
        self._chance, self._salvage = (
            np.array(
                [stand_shares(stands, crops, settings, name) for crops in crop_names(stands, growth.sources)]
            )
            for name in FIRE_SETTINGS
        )
        self._price, self._planting, self._rate = (
            figures.price,
            settings.planting_cost * area,
            math.log1p(settings.interest),
        )
        self._overheads, self._date, self._end = plan.overheads, settings.inventory_date, plan.horizon.end
        self._years, self.edges = years_of(plan, plan.fellings[0])
        promised = whole_years(self.edges, plan.span[0])
        self.ids, self.rule = (
            stands["stand"].tolist(),
            Message("stress.rule.rotation", rotation=self._rotation),
        )
        self.floors = [
            Floor(Message("plans.yearly-harvest"), plan.harvest_range[0], promised | (not promised.any()))
        ]

    def _planted_value(self) -> Floats:
        """What each stand is expected to be worth when it has just been planted."""
        fires = -np.log1p(-self._chance[1])
        rate, ages = self._rate + fires, np.linspace(0, self._rotation, _CELLS + 1)
        reached = np.exp(-rate * self._rotation)
        burnt = fires / rate * (1 - reached)
        salvaged = (
            fires * self._salvage[1] * trapezoid(self._standing[1] * np.exp(-rate[:, None] * ages), ages)
        )
        stumpage = self._price - self._cost_a_m3
        earned = stumpage * (reached * self._felled[1] + salvaged) - (reached + burnt) * self._planting
        return earned / (1 - reached - burnt)

    def _grown(self, crop: Ints, stand: Ints, years: Floats) -> Floats:
        position = np.clip(years / self._lives[crop], 0, 1) * _CELLS
        cell = np.minimum(position.astype(np.intp), _CELLS - 1)
        low = self._standing[crop, stand, cell]
        return low + (position - cell) * (self._standing[crop, stand, cell + 1] - low)

    def run(self, futures: Futures) -> tuple[Floats, Floats]:
        count, years, planted = (
            len(futures.numbers),
            math.ceil(self._end + self._rotation) + 1,
            self._planted_value(),
        )
        prices, due = futures.prices(years), np.tile(self._time, (count, 1))
        renewals = np.zeros(due.shape, np.int16)
        values, volumes = np.full(count, -self._overheads), np.zeros((count, len(self._years)))

        def renew(where: tuple[Ints, ...], time: Floats, volume: Floats, year: int) -> None:
            future, stand = where
            is_last = time >= self._end - _ROUNDING
            cash = (
                volume * self._price[stand] * prices[future, year]
                - volume * self._cost_a_m3[stand]
                - self._planting[stand]
                + is_last * planted[stand]
            )
            values[:] += np.bincount(future, cash * np.exp(-self._rate * time), count)
            # The plan's own second harvest may fall at the very end of the horizon.
            within = ~is_last | ((renewals[where] < 2) & (time <= self._end + _ROUNDING))
            place = np.minimum(year_numbers(self._date, time[within]) - self._years[0], len(self._years) - 1)
            np.add.at(volumes, (future[within], place), volume[within])
            due[where] = np.where(is_last, np.inf, time + self._rotation)
            renewals[where] += 1

        differ = not np.array_equal(*self._chance)
        for year in range(years):
            chance = np.where(renewals > 0, self._chance[1], self._chance[0]) if differ else self._chance[0]
            fire = futures.fire_times(year, chance)
            felled = np.nonzero(due < np.minimum(fire, year + 1))
            renew(felled, due[felled], self._felled[np.sign(renewals[felled]), felled[1]], year)
            burnt = np.nonzero(np.isfinite(fire) & np.isfinite(due))
            crop, time = np.sign(renewals[burnt]).astype(np.intp), fire[burnt]
            grown = self._grown(crop, burnt[1], np.where(crop, time - due[burnt] + self._rotation, time))
            renew(burnt, time, self._salvage[crop, burnt[1]] * grown, year)
            if np.isinf(due).all():
                break
        return values, volumes[:, None]
