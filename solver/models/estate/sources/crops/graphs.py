"""A batch of stands of one family as a graph, with its ending values and what its crops are good for."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, Floats, Ints
from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.inputs.crop_naming import crop_label
from solver.inputs.crop_rules import CropRules
from solver.inputs.land import planting_windows
from solver.inputs.trends import cost_factors
from solver.models.estate.core.drafting import Draft, entries_of, within_horizon
from solver.models.estate.core.ending_values import Terms, best_policy, ending_values, terms_of
from solver.models.estate.core.graph import StandGraph, Stands
from solver.models.estate.core.grid import TOLERANCE, Grid
from solver.models.estate.core.land_times import NO_PERIOD, Stay, longest_waits
from solver.models.estate.core.market import Market, market_of
from solver.models.estate.core.outputs import CASH
from solver.models.estate.sources.crops.arcs import standing_now
from solver.models.estate.sources.crops.bare import LandArcs
from solver.models.estate.sources.crops.batch import later_batch, todays_batch
from solver.models.estate.sources.crops.growing import Growing
from solver.models.estate.sources.crops.leaving import planned_stays, unworked_stays, with_worth
from solver.models.estate.sources.crops.lives import Life, left_alone, life_of, most_lives
from solver.models.estate.sources.crops.rotations import rotations_of
from solver.models.estate.sources.crops.stands import CropStands, Family
from solver.models.estate.sources.markets import supplied_keys
from solver.models.estate.sources.source import Prospects
from solver.models.estate.sources.stand_table import numbered

# Kinds of stand in one batch, if their crop has one life. Only a batch holds states past the horizon.
_KINDS_A_BATCH = 2000
# Crops in the order in which they follow one another are counted this far, which is as far as coppice goes.
_CROPS_IN_TURN = 8
# How stands are treated: as a plan may, the same with no optional thinning, never felled, or as a reserve,
# which grows its own crop again after a fire.
PLANNED, UNTHINNED, UNFELLED, RESERVED = range(4)


@dataclass(frozen=True, eq=False)
class CropGraph:
    """The stands at some `places` of `stands`, in these `zones`. Arrays have an entry for each.

    labels: the number of each crop's name, shared by all the batches of an estate.
    stay: if they leave the forest.
    may_wait: whether cleared land may wait for its next crop.
    """

    stands: CropStands
    family: Family
    places: Ints
    zones: Ints
    grid: Grid
    treatment: int
    labels: dict[str, int]
    stay: Stay | None = None
    may_wait: bool = False

    @cached_property
    def _is_worked(self) -> bool:
        """Otherwise only its stocks are wanted, and its stands need no rates."""
        return self.treatment <= UNTHINNED

    @cached_property
    def _rates(self) -> Floats:
        return self.stands.trade.rates[self.places] if self._is_worked else np.ones((len(self.places), 1))

    @cached_property
    def _class_rates(self) -> Floats:
        """As `best_policy` takes them."""
        return np.ascontiguousarray(self._rates[self._price_classes[0], :, None])

    @cached_property
    def _market(self) -> Market:
        keys = [output.key for output in self.stands.outputs]
        if not self._is_worked:
            return market_of(keys, self.grid.count)
        return self.stands.trade.market(keys, self.grid, "burnt_area" in keys)

    @cached_property
    def _growth_classes(self) -> tuple[Ints, Ints]:
        return _distinct(self.stands.growth_class[self.places])

    @cached_property
    def _kinds(self) -> tuple[Ints, Ints]:
        return _distinct(self.stands.kind[self.places])

    @cached_property
    def _price_classes(self) -> tuple[Ints, Ints]:
        rates = [self.stands.rate_class[self.places]] if self._is_worked else []
        return _distinct(numbered(self._growth_classes[1], self.zones, *rates, self._leaving_worth))

    @cached_property
    def _leaving_worth(self) -> Floats:
        return self.stands.leaving_worth[self.places] if self._is_worked else np.zeros(len(self.places))

    def _as_treated(self, growing: Growing) -> Growing:
        return growing if self.treatment == PLANNED else replace(growing, pending=())

    @cached_property
    def today(self) -> Life:
        """With a row a kind."""
        places = self.places[self._kinds[0]]
        growing = self._as_treated(self.stands.growing(self.family, places))
        is_left_alone = self.treatment != PLANNED or self.family.is_bare
        worked = self.stay.worked if self.stay else 0
        batch = todays_batch(self.stands, places, self.grid, growing, is_left_alone, worked)
        return left_alone(batch) if is_left_alone else life_of(batch)

    @property
    def standing_today(self) -> tuple[Floats, Floats]:
        """Each stand's m³/ha and t/ha of CO₂. There are none on land that is bare, or has left."""
        is_there = (self.stands.leaves[self.places] > TOLERANCE) & (not self.family.is_bare)
        scale = self.stands.scale[self.places] * is_there
        volume, carbon = (scale * one[self._kinds[1], 0] for one in standing_now(self.today.batch))
        return volume, carbon

    @property
    def stuck(self) -> Ints:
        """The places of the stands that no time for a clearcut suits."""
        return self.places[self.today.until[self._kinds[1], 0] < 0]

    def _options(self, crop: CropRules) -> dict[str, float]:
        return self.stands.crops.options(crop, self.family.regrowth)

    def _plantings(self, crop: CropRules) -> dict[str, float]:
        return self.stands.crops.plantings(crop, self.family.regrowth)

    def _replanted(self, crop: CropRules) -> str:
        if self.treatment == RESERVED:
            return self.stands.planted[self.places[0]]
        return self.stands.crops.replanted(crop, self.family.regrowth)

    def _writer(self) -> LandArcs:
        classes = len(self._growth_classes[0])
        kinds = len(self._kinds[0])
        short = self.stay.worked if self.stay else self.grid.short
        waits = longest_waits(self.stands.settings, self.grid, short + 1) if self.may_wait else None
        if self.stay and waits is not None and waits.min() >= short:
            # No duty falls due while the land is the forest's.
            waits[:] = NO_PERIOD
        arcs = LandArcs(
            draft=Draft(self.stands.outputs, classes, classes + kinds),
            classes=classes,
            options=self._options,
            replanted=self._replanted,
            labels=self.labels,
            pays_planting=np.isnan(self.stands.column("planting_cost")[self.places[self._growth_classes[0]]]),
            short=short,
            stay=self.stay,
            plantings=self._plantings,
            waits=waits,
        )
        if self.stay:
            arcs.add_gone(kinds, self.grid.count)
        return arcs

    def _add_today(self, arcs: LandArcs) -> Ints:
        """Returns each kind's first state."""
        block = arcs.classes + np.arange(len(self._kinds[0]))
        shared = self._growth_classes[1][self._kinds[0]]
        if self.stay and not self.stay.worked:
            return arcs.gone[block]
        if self.family.is_bare:
            return arcs.add_bare(self.today.batch, block, shared, self._is_worked)
        return arcs.add_life(self.today, block, shared, np.ones((len(block), 1), bool))[:, 0]

    @cached_property
    def _drafted(self) -> tuple[StandGraph, Ints, dict[str, Ints], Ints]:
        """The graph, each kind's first state, each later crop's as in `CropArcs.starts`, and the entries."""
        arcs = self._writer()
        first = self._add_today(arcs)
        for name in self._options(self.today.growing.crop) if self.treatment <= UNTHINNED else ():
            arcs.start(name)
        done: set[str] = set()
        block, started = arcs.live
        worked = self.stay.worked if self.stay else 0
        places = self.places[self._growth_classes[0]][block]
        while len(block) and (name := next((name for name in arcs.starts if name not in done), "")):
            done.add(name)
            growing = self._as_treated(self.stands.started(name, places))
            batch = later_batch(self.stands, places, self.grid, growing, started, worked)
            life = life_of(batch) if self.treatment <= UNTHINNED else left_alone(batch)
            if (life.until < 0).any():
                raise InputError(
                    Fault(Message("estate.never-felled", crop=crop_label(name)), setting="crops")
                )
            arcs.add_life(life, block, block, np.ones((1, 1), bool), arcs.starts[name][block, started])
        entries = np.concatenate([np.zeros((0, arcs.short + 1), np.intp), *arcs.entries])
        graph, position = arcs.draft.finished(self.grid.count, entries)
        starts = {name: position[state] for name, state in arcs.starts.items()}
        return graph, position[first], starts, position[entries]

    @cached_property
    def _terms(self) -> Terms:
        weights = np.array([CASH.get(one.key, 0.0) for one in self.stands.outputs])
        is_scaled = np.array([one.is_scaled for one in self.stands.outputs])
        discount = (1 + self.stands.settings.interest) ** -self.grid.period
        return terms_of(self._drafted[0], self._market, weights, is_scaled, discount)

    def finished(self) -> tuple[StandGraph, Stands]:
        graph, first, _, entries = self._drafted
        shared_block = self._growth_classes[1]
        own_block = len(self._growth_classes[0]) + self._kinds[1]
        one_of_class, price_class = self._price_classes
        scale = self.stands.scale[self.places]
        policy = best_policy(graph, self._terms, shared_block[one_of_class], self._class_rates)
        own_ending, shared_ending, ending = ending_values(
            graph,
            self._terms,
            policy,
            np.c_[own_block, shared_block, price_class],
            scale,
            self._class_rates,
            self.grid.count,
        )
        first_entry, entry_state = entries_of(graph, shared_block[one_of_class], entries)
        stands = Stands(
            start=first[self._kinds[1]],
            own_block=own_block,
            shared_block=shared_block,
            area=self.stands.column("area")[self.places],
            zone=self.zones,
            scale=scale,
            rates=self._rates,
            price_class=price_class,
            own_ending=own_ending,
            shared_ending=shared_ending,
            ending=ending * (1 + self.stands.settings.interest) ** -self.grid.times(self.grid.count + 1)[-1],
            first_entry=first_entry,
            entry_state=entry_state,
            is_scaled=self._terms.is_scaled,
            market=self._market,
        )
        graph, stands = within_horizon(graph, stands, self.grid.count)
        return graph, with_worth(graph, stands, self._leaving_worth)

    def prospects(self) -> tuple[Prospects, pd.DataFrame]:
        """With the `rotations` of `Written`.

        They are those of land that stays, and is never left bare.
        """
        if self.stay or self.may_wait:
            return replace(self, stay=None, may_wait=False, labels={}).prospects()
        graph, _, starts, _ = self._drafted
        one_of_class, row = self._price_classes
        shared = self._growth_classes[1][one_of_class]
        policy = best_policy(graph, self._terms._replace(may_stand=False), shared, self._class_rates)
        keys = [output.key for output in self.stands.outputs]
        stock = keys.index("stock")
        usual = {name: states[shared, -1] for name, states in starts.items()}
        best = rotations_of(graph, policy, usual, stock)
        promised = supplied_keys(self.stands.settings, self.stands.products)
        cuts = [rotations_of(graph, policy, usual, stock, keys.index(key)).cut for key in promised]
        supplied = np.sum(cuts, axis=0) if cuts else best.cut
        names = list(starts)
        crop = self.today.growing.crop
        plantings = self._plantings(crop)
        options = (plantings if self.family.is_bare else {}) or self._options(crop)
        columns = np.array([names.index(name) for name in options])
        land_values = best.value[:, columns] - self._planting_costs(options, crop)
        pays = (land_values * [name in plantings for name in options]).max(axis=1)[row] > 0
        column = columns[land_values.argmax(axis=1)][row]
        years = self.grid.period * best.steps[row, column]
        scale = self.stands.scale[self.places]
        volume, carbon = self.standing_today
        figures = Prospects(
            rotation=years,
            land_value=land_values.max(axis=1)[row],
            regulated_stock=best.stock[row, column],
            least_stock=best.stock[row, column],
            long_run_yield=best.cut[row, column] / self.grid.period,
            long_run_supply=supplied[row, column] / self.grid.period,
            largest_clearcut=np.maximum(scale * self._when_ripe(years), best.clearcut[row, column]),
            volume=volume,
            stock=volume * self.today.growing.crop.weight,
            carbon=carbon,
            is_given_up=~pays & self._may_stay_bare(),
        )
        suits = np.zeros((len(row), len(names)), bool)
        for _ in range(_CROPS_IN_TURN):
            suits[np.arange(len(row)), column] = True
            column = best.successor[row, column]
        # A crop that gives way to a better one is not to be judged by the odd stand in which it is kept.
        suits |= np.array(names) == self.family.crop
        area = self.stands.column("area")[self.places, None] * suits
        sums = {"area": area.sum(axis=0), "years": (area * self.grid.period * best.steps[row]).sum(axis=0)}
        return figures, pd.DataFrame(sums, names)

    def _may_stay_bare(self) -> Flags:
        """Whether each may be left bare for ever, today or after a clearcut."""
        settings = self.stands.settings
        is_free = np.full(
            len(self.places), settings.replant == "optional" and settings.replant_within is None
        )
        if self.family.is_bare:
            is_free |= np.isinf(planting_windows(self.stands.table.iloc[self.places], settings)[1])
        return is_free

    def _planting_costs(self, options: dict[str, float], after: CropRules) -> Floats:
        """Of starting each of the `options` after the horizon, shape (price classes, options)."""
        own = self.stands.column("planting_cost")[self.places[self._price_classes[0]], None]
        is_own = ~np.isnan(own) & [name in self._plantings(after) for name in options]
        end = self.grid.horizon.end
        factor = cost_factors(self.stands.settings, "planting", np.array([end]), end)
        return factor * np.where(is_own, own, list(options.values()))

    def _when_ripe(self, years: Floats) -> Floats:
        """The m³/ha of today's crop at the age `years`, or within the horizon, with the fewest thinnings."""
        age = self.stands.column("age")[self.places]
        step = self.grid.horizon.period_of(np.maximum(years - age, 0)) - 1
        kind = self._kinds[1]
        volume = np.zeros(len(kind))
        for life in reversed(list(self.today.every())):
            standing = life.steps.standing[kind, step] * life.growing.crop.weight
            volume = np.where((life.first <= life.last)[kind, 0], standing, volume)
        return volume


def _distinct(numbers: Ints) -> tuple[Ints, Ints]:
    """The first place of each distinct number, and each place's count among those."""
    _, first, own = np.unique(numbers, return_index=True, return_inverse=True)
    return first, own


def _alike(
    stands: CropStands, grid: Grid, treatment: int, some: Ints | None
) -> Iterator[tuple[Family, Stay | None, Ints]]:
    """The stands of each family that leave in the same period, or stay."""
    if treatment == UNTHINNED:
        worked = held = np.full(len(stands.table), NO_PERIOD)
    else:
        worked, held = (planned_stays if treatment == PLANNED else unworked_stays)(stands, grid)
    number = numbered(worked, held)
    for family, places in stands.families.items():
        places = places if some is None else np.intersect1d(places, some)
        for own in (places[number[places] == one] for one in np.unique(number[places])):
            stay = Stay(int(worked[own[0]]), int(held[own[0]]))
            yield family, stay if stay.worked < NO_PERIOD else None, own


def crop_graphs(
    stands: CropStands,
    zones: Ints,
    grid: Grid,
    treatment: int,
    labels: dict[str, int],
    some: Ints | None = None,
) -> Iterator[CropGraph]:
    """For all the stands, or `some`."""
    may_wait = treatment == PLANNED and stands.settings.replant == "optional"
    for family, stay, places in _alike(stands, grid, treatment, some):
        crops = [
            stands.crops[name]
            for name in (family.crop, *stands.crops.reachable(family.crop, family.regrowth))
        ]
        lives = sum(
            math.prod(2 + (one.ages[1] - one.ages[0]) // grid.period for one in crop.thinnings)
            for crop in crops
        )
        lives = min(lives * (1 + (stay.worked if stay else grid.short)), most_lives(grid) * len(crops))
        size = max(_KINDS_A_BATCH * len(crops) // lives, 1)
        rates = [stands.rate_class[places]] if treatment <= UNTHINNED else []
        batch = numbered(stands.kind[places], *rates) // size
        for number in np.unique(batch):
            yield CropGraph(
                stands,
                family,
                places[batch == number],
                zones[places[batch == number]],
                grid,
                treatment,
                labels,
                stay,
                may_wait,
            )
