"""Stands that grow as crops: the state that each is in today, and which of them are alike."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, Ints, numeric_column
from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.growth.models import YIELD_TABLE
from solver.growth.protocol import Growth, GrowthModel, measured_ages
from solver.growth.yield_table import YOUNG_SHARE
from solver.inputs.carbon import Factors
from solver.inputs.coppice_names import coppice_name
from solver.inputs.crop_history import History, histories_of
from solver.inputs.crop_rules import Crops
from solver.inputs.curves import forest_growth
from solver.inputs.estate_settings import Thinning
from solver.inputs.fire import FIRE_SETTINGS
from solver.inputs.forest import Forest
from solver.inputs.new_crops import new_crops
from solver.inputs.output_columns import AgeCurve, output_curves
from solver.inputs.products import check_products, products_of
from solver.inputs.settings import Settings
from solver.models.estate.core.grid import A_DAY, TOLERANCE
from solver.models.estate.sources.crops.growing import Growing, in_order
from solver.models.estate.sources.crops.yields import SpeciesYields, TableYields, Yield, described_yield
from solver.models.estate.sources.markets import OWN_RATES
from solver.models.estate.sources.stand_table import Layout, StandTable, numbered, products_in

# For a thinning that was done, and that no rule of its crop describes. Its gap never closes.
_NO_RULE = Thinning(ages=(0, 0), percent=50)
# No more stands than this are too large to count in full. Each of them needs later crops of its own.
_STANDS_IN_FULL = 100


class Family(NamedTuple):
    """What stands must share to be laid out together.

    crop, regrowth: the names of today's crop as it was started, and of the stands' own next, or "".
    thinnings: the optional ones that it has had.
    measured_after, replanted_after: as in `History`.
    is_bare: whether that crop is gone.
    """

    crop: str
    regrowth: str
    thinnings: tuple[Thinning, ...]
    measured_after: int
    replanted_after: str | None
    is_bare: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class CropStands(StandTable):
    """`model` is the user's own, if any."""

    model: GrowthModel | None
    growth: Growth
    yields: TableYields | SpeciesYields
    crops: Crops
    factors: Factors

    def even_aged(self, names: Iterable[str]) -> list[str]:
        """Those of some crops' `names` that are not under selection."""
        return [name for name in names if not self.settings.of_crop(name).selection]

    @cached_property
    def own_curves(self) -> dict[str, dict[str, AgeCurve]]:
        """By output of the user's, and then by curve of the yield table if they grow on that."""
        is_tabled = self.growth.sources == (YIELD_TABLE,)
        return {name: output_curves(self.forest, name) if is_tabled else {} for name in self.settings.outputs}

    @cached_property
    def planted(self) -> np.ndarray:
        """Each one's crop as it was planted. Raises InputError for a new one that the settings lack."""
        names = self.yields.crop.astype(object)
        new = new_crops(self.settings)
        for place, history in enumerate(self.histories):
            if name := history.planted_with:
                if name not in new:
                    message = Message("land.new-crop-gone", stand=self.table["stand"].iloc[place], crop=name)
                    raise InputError(Fault(message, setting="crops"))
                names[place] = name
        return names

    @cached_property
    def today(self) -> np.ndarray:
        """Each one's crop as it was started. A coppice cycle past the crop's last counts as that one."""
        names = self.planted.copy()
        cycles = numeric_column(self.table, "coppice_cycle")
        for name in self.settings.crops:
            coppice = self.crops.settings_of(name).coppice
            last = len(coppice.yield_percent) if coppice else 0
            for place in np.flatnonzero((self.planted == name) & (cycles >= 1)) if last else ():
                names[place] = coppice_name(name, min(int(cycles[place]), last))
        return names

    @cached_property
    def histories(self) -> list[History]:
        return histories_of(self.table)

    @cached_property
    def _history_numbers(self) -> Ints:
        return pd.factorize(np.fromiter(map(id, self.histories), np.intp, len(self.table)))[0]

    @cached_property
    def families(self) -> dict[Family, Ints]:
        """With the stands of each."""
        keys = pd.DataFrame({"crop": self.today, "own": self.yields.regrowth, "past": self._history_numbers})
        keys["bare"] = self.is_bare
        found: dict[Family, list[Ints]] = {}
        for places in keys.groupby(list(keys.columns)).indices.values():
            crop = self.today[places[0]]
            history = self.histories[places[0]]
            done = tuple(self._rules_behind(crop, history))
            regrowth = str(self.yields.regrowth[places[0]])
            is_bare = bool(self.is_bare[places[0]])
            family = Family(crop, regrowth, done, history.measured_after, history.replanted_after, is_bare)
            found.setdefault(family, []).append(np.asarray(places))
        return {family: np.sort(np.concatenate(places)) for family, places in found.items()}

    def _rules_behind(self, crop: str, history: History) -> Iterator[Thinning]:
        """The rule of each thinning that was done: one of its percent, or else one of its ages."""
        growing = self.started(crop, np.arange(0))
        for done in history.thinnings:
            opened = [
                one
                for one in growing.pending
                if one.curve == done.curve
                and one.ages[0] <= done.age + A_DAY
                and not one.ages[1] <= history.since + TOLERANCE
            ]
            alike = [one for one in opened if abs(one.percent - done.percent) < 1e-3]
            alike = alike or [one for one in opened if done.age < one.ages[1] + (self.settings.period or 10)]
            in_time = [one for one in alike if one.required or done.age <= one.ages[1] + A_DAY]
            rule = [*in_time, *alike[::-1], _NO_RULE.model_copy(update={"curve": done.curve})][0]
            growing = growing.thinned(rule, np.zeros(0), np.zeros(0))
            yield rule

    def yield_of(self, curve: str, stands: Ints, today: bool) -> Yield:
        """As `TableYields.of`, and also for a new crop that is described."""
        crop = self.settings.crops.get(curve)
        if crop and crop.described:
            return described_yield(crop.described, self.settings, self.growth)
        return self.yields.of(curve, stands, today)

    def started(self, crop: str, stands: Ints, today: bool = False) -> Growing:
        """A crop that has had no optional thinning, on the curves of today's crop or of a later one."""

        @cache
        def curves(name: str) -> Yield:
            return self.yield_of(name, stands, today)

        return Growing(self.crops[crop], self.crops, curves, in_order(self.crops[crop].thinnings))

    def growing(self, family: Family, stands: Ints, thinnings: int | None = None) -> Growing:
        """Today's crop in some of a family's stands, after all its thinnings or the first so many."""
        growing = self.started(family.crop, stands, today=family.replanted_after is None)
        for number, thinning in enumerate(family.thinnings[:thinnings]):
            done = np.array([self.histories[stand].thinnings[number][:2] for stand in stands])
            age = done[:, :1]
            # A stand's own curve passes through its measurements, and so shows the thinnings before those. So
            # does its scale, for one whose gap nothing is known of.
            is_shown = isinstance(self.yields, SpeciesYields) or thinning == _NO_RULE
            share = 0 if is_shown and number < family.measured_after else done[:, 1:] / 100
            growing = growing.thinned(thinning, age, share * growing.volume(age, age), is_done=True)
        return growing

    @cached_property
    def scale(self) -> Floats:
        """What today's crop yields, over what `growing` says, so that it holds its measured volume."""
        scale = np.ones(len(self.table))
        volume = self.column("volume")
        age = measured_ages(self.table)
        for family, some in self.families.items():
            # No stand's own curve passes through the measurements of a new crop.
            is_new = self.crops[family.crop].new_crop and family.replanted_after is None
            if isinstance(self.yields, TableYields) or is_new:
                growing = self.growing(family, some, family.measured_after)
                then = age[some, None]
                expected = growing.volume(then, then)[:, 0]
                is_grown = growing.curve.standing(then, then)[:, 0] >= YOUNG_SHARE * (growing.curve.peak or 0)
                telling = (volume[some] > 0) & (expected > 0) & is_grown
                scale[some] = np.divide(volume[some], expected, out=np.ones(len(some)), where=telling)
            elif family.replanted_after is None and (factor := self.crops[family.crop].yield_factor) != 1:
                sizes = ("trees", "basal_area") if self.yields.by_model else ("volume",)
                is_measured = np.logical_and.reduce([numeric_column(self.table, name) > 0 for name in sizes])
                scale[some[(is_measured & (age <= self.column("age") + TOLERANCE))[some]]] = 1 / factor
        return scale

    @cached_property
    def spread_share(self) -> Floats:
        """The share of each one's clearcuts that counts when those are spread over single years.

        A whole stand counts as no larger than the mean one, or a hundredth of the forest if that is more.
        In full, it could be felled only if every other year of its period felled as much.
        """
        area = self.column("area")
        if not self.layout.is_spread:
            return np.ones(len(area))
        most = area.sum() / min(len(area), _STANDS_IN_FULL)
        return most / np.maximum(self.piece * area, most)

    @cached_property
    def growth_class(self) -> Ints:
        """Within a family, one class has the same later crops, but for rates of the stands' own."""
        own = [self.column(name) for name in ("min_age", *FIRE_SETTINGS)]
        lacks = [np.isnan(self.column(name)) for name in OWN_RATES]
        return numbered(self.yields.growth_class, *lacks, *own, self.spread_share)

    @cached_property
    def kind(self) -> Ints:
        """Stands of one kind have the same crop today too, but for its scale."""
        own = [self.column(name) for name in ("age", "earliest", "latest", "thinned_age")]
        return numbered(self.growth_class, *own, self._history_numbers, self.yields.condition, self.too_large)


def crop_stands(
    forest: Forest,
    table: pd.DataFrame,
    settings: Settings,
    model: GrowthModel | None,
    others: Collection[str] = (),
) -> CropStands:
    """Some of the forest's stands, without their carbon. The settings may also name the crops in `others`."""
    growth = forest_growth(forest, table, settings, model)
    curves = forest.full_yields
    yields: TableYields | SpeciesYields
    columns: dict[str, str] = {}
    if curves is not None and growth.sources == (YIELD_TABLE,):
        check_products(forest, settings)
        columns = dict(products_of(forest, settings))
        yields = TableYields(curves, table, growth.default_price, columns)
    else:
        yields = SpeciesYields(forest, table, settings, growth, model)
        if any(thinning.curve for crop in settings.crops.values() for thinning in crop.thinnings):
            raise InputError(Fault(Message("estate.thinned-curve-needs-table"), setting="crops"))
    crops = Crops(settings, list(dict.fromkeys([*yields.names, *others])), yields.by_model)
    return CropStands(
        forest=forest,
        table=table,
        settings=settings,
        layout=Layout(products_in(forest, settings, list(columns))),
        model=model,
        growth=growth,
        yields=yields,
        crops=crops,
        factors=Factors({}),
    )
