"""The network of `fire.py`, with land that is bare, may wait for its next crop, or leaves the forest."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from tests.independent_estate.fire import FireProgramme
from tests.independent_estate.land import ROUNDING, Step


class Bare(NamedTuple):
    """Land with no crop: the `options` that may be planted, and the years between which that may be done."""

    options: tuple = ()
    opens: float = 0.0
    due: float = math.inf
    born: float = math.inf

    def __bool__(self):
        return False


GONE = Bare()


class PlantingProgramme(FireProgramme):
    """`stands` may have the columns `bare`, `leaves` [years] and `leaving_value`."""

    def __init__(self, estate, stands, carbon):
        settings = estate.settings
        self.cells = {
            row["stand"]: {key: cell for key, cell in row.items() if not pd.isna(cell)}
            for row in stands.to_dict("records")
        }
        self.cells |= {f"{name} kept": cells for name, cells in self.cells.items()}
        estate.stands = [self._today(stand, settings) for stand in estate.stands]
        for stand in estate.stands:
            fetched = self.cells[stand.name].get("leaving_value", settings.leaving_value)
            estate.fixed[0] += stand.area * fetched * (1 + settings.interest) ** -self._leaves(stand)
        super().__init__(estate, carbon)

    def _leaves(self, stand):
        return self.cells[stand.name].get("leaves", math.inf)

    def _today(self, stand, settings):
        if not self.cells[stand.name].get("bare"):
            return stand
        opens, due = stand.window
        if due == math.inf and settings.replant_within is not None:
            due = settings.replant_within
        return stand._replace(crop=Bare(self._plantings(stand.land, stand.crop), opens, due))

    @staticmethod
    def _plantings(land, crop):
        return tuple(one for one in land.next_crops(crop.curve, crop.planted) if one[0] not in land.coppice)

    def _add_reserve(self, stand):
        """What it adds in the periods at whose end it has a crop, and is still the forest's."""
        estate = self.estate
        before = self._fixed.copy()
        super()._add_reserve(stand)
        is_gone = (estate.edges[1:] >= self._leaves(stand) - ROUNDING) | self.cells[stand.name].get(
            "bare", False
        )
        places = estate.size + np.flatnonzero(is_gone)
        self._fixed[places] = before[places]
        for number, limit in enumerate(estate.settings.limits):
            places = estate.series(number)[is_gone]
            self._fixed[places] = before[places]
            if stand.inside[number] and limit.on == "old-area":
                # The estate has counted it as if it stayed.
                ages = estate.edges[1:][is_gone] - stand.crop.born
                self._fixed[places] -= stand.area * (ages >= limit.older_than - ROUNDING)

    def _stock(self, land, crop, time):
        return super()._stock(land, crop, time) if crop else 0.0

    def _on_bare_land(self, land, bare, period):
        """Each step that may be taken there."""
        time = land.time(period)
        is_open = time >= bare.opens - ROUNDING
        if is_open:
            yield from (land.planting(*option, period) for option in bare.options)
        if not is_open or land.time(period + 1) <= bare.due + ROUNDING:
            yield Step(period, (), bare)

    def _choices(self, stand, crop, period):
        land = stand.land
        settings = self.estate.settings
        if land.time(period) > self._leaves(stand) + ROUNDING:
            yield [(1.0, (Step(period, (), GONE),), 0.0)]
            return
        start, end = land.edges[period : period + 2]
        is_held = end < self._leaves(stand) - ROUNDING

        def outcome(chance, *steps):
            """Growth that the forest does not keep earns nothing for carbon. A crop that goes pays."""
            before = self._stock(land, crop, start) * (is_held or len(steps) > 1)
            after = self._stock(land, steps[-1].crop, end) * is_held
            return chance, steps, settings.carbon_price * (after - before)

        def bared(before):
            within = math.inf if settings.replant_within is None else settings.replant_within
            return Bare(self._plantings(land, before), due=land.time(period) + within)

        if not crop:
            yield from ([outcome(1.0, step)] for step in self._on_bare_land(land, crop, period))
            return
        is_optional = settings.replant == "optional"
        for (chance, steps, _), *fire in super()._choices(stand, crop, period):
            if not fire:
                yield [outcome(chance, *steps)]
                if is_optional:
                    *_, waited = self._on_bare_land(land, bared(crop), period)
                    yield [outcome(chance, steps[0], waited)]
                continue
            ((burns, (burnt, replanted), _),) = fire
            for after in (
                self._on_bare_land(land, bared(steps[0].crop), period) if is_optional else [replanted]
            ):
                yield [outcome(chance, *steps), outcome(burns, burnt, after)]

    def _totals(self, stand, steps, income):
        if self.estate.edges[steps[0].period + 1] >= self._leaves(stand) - ROUNDING:
            steps = [step._replace(crop=GONE) for step in steps]
        return super()._totals(stand, steps, income)
