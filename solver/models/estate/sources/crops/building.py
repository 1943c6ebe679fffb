"""From the land and a grid of times to an Estate."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, Ints
from solver.common.errors import InputError
from solver.common.messages import Message
from solver.inputs.crop_rules import CropRules
from solver.inputs.curves import crop_names
from solver.inputs.fire import FIRE_SETTINGS, stand_shares
from solver.inputs.reserves import reserves_of
from solver.models.estate.core.estate import (
    BURNT_AREA,
    IMPOSSIBLE,
    VOLUME,
    CarbonTables,
    Estate,
    Tables,
    fire_of,
    frozen_tables,
)
from solver.models.estate.core.grid import Grid, fitting_grid, grid_of, stated_grid
from solver.models.estate.sources.crops import futures
from solver.models.estate.sources.crops.quantities import Layout, TrackFigures
from solver.models.estate.sources.crops.stands import Land
from solver.models.estate.sources.crops.tracks import NEVER, Batch, tracks_of

# Tracks × periods × quantities. Twice as many numbers are held, which is 1.3 GB.
MOST_TABLE_ENTRIES = 80_000_000
_STANDS_A_BATCH, _STANDS_TO_JUDGE_ROTATIONS = 2000, 200

Columns = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Built:
    """An estate, and what follows from its crops alone.

    rotations: a row for each crop that pays best somewhere, or could be started again where it stands today:
        the `area` [ha] of all that land, and its mean best `years` there.
    regulated_stock, long_run_yield: the m³ that would stand, and be cut a year, if all the land were
        regulated under the crops that pay best.
    largest_clearcut: the m³ of the largest stand, once it is ripe, in today's crop or the next.
    stand_rotation, land_value: each stand's best next crop's years, and its bare land's value per hectare.
    stand_volume: each stand's m³/ha today.
    """

    estate: Estate
    rotations: pd.DataFrame
    regulated_stock: float
    long_run_yield: float
    largest_clearcut: float
    stand_rotation: Floats
    land_value: Floats
    stand_volume: Floats
    notices: tuple[Message, ...]


def grid_for(land: Land) -> Grid:
    """The settings' grid, with what they leave out chosen from the crops' best rotations."""
    stated = stated_grid(land.settings)
    if stated:
        return stated
    some = np.unique(np.linspace(0, len(land.stands) - 1, _STANDS_TO_JUDGE_ROTATIONS).astype(np.intp))
    some = np.argsort(land.site, kind="stable")[some]
    builder = _Builder(land, grid_of(land.settings, 1, 1.0), some, thinnings=False)
    years = builder.policy.steps[builder.best_next(some)]
    by_crop = pd.Series(years).groupby(land.yields.crop[some]).mean()
    return fitting_grid(land.settings, by_crop.to_numpy(), float(len(land.stands) * np.mean(1 / years)))


def build(land: Land, grid: Grid) -> Built:
    builder = _Builder(land, grid, np.arange(len(land.stands)), thinnings=True)
    estate, area = builder.estate(), land.column("area")
    following = builder.best_next(np.arange(len(area)))
    years = grid.period * builder.policy.steps[following]
    # Crops in the order in which they follow one another, as far as coppice goes.
    found, start = [], following
    for _ in range(8):
        found.append(pd.DataFrame({"stand": np.arange(len(area)), "start": start}))
        start = builder.policy.successor[start]
    # A crop that gives way to a better one is not to be judged by the odd stand in which it is kept.
    starts = pd.concat([*found, *builder.same_again()]).drop_duplicates()
    weight, start = area[starts["stand"]], starts["start"].to_numpy()
    sums = pd.DataFrame({"area": weight, "years": weight * grid.period * builder.policy.steps[start]})
    rotations = sums.groupby(builder.start_crop[start], sort=False).sum()
    rotations["years"] /= rotations["area"]
    stock, cut = (float(area @ one[following]) for one in futures.regulated(builder.lives, builder.policy))
    tables, policy = estate.tables, builder.policy
    ripe = np.clip((years - land.column("age")) / grid.period, 0, grid.count - 1).astype(np.intp)
    today = tables.scale * tables.felled[tables.tracks_from[tables.stand_start], ripe, VOLUME]
    largest = float(
        (area * np.maximum(today, builder.lives.standing[policy.track, policy.steps][following])).max()
    )
    land_value, notices = builder.land_values(np.arange(len(area))), tuple(builder.notices)
    return Built(
        estate, rotations, stock, cut / grid.period, largest, years, land_value, builder.stand_volume, notices
    )


class _Builder:
    """Lays out the later crops of `stands` at once, and today's when asked."""

    def __init__(self, land: Land, grid: Grid, stands: Ints, thinnings: bool) -> None:
        self.land, self.grid, self._thinnings = land, grid, thinnings
        self.discount = (1 + land.settings.interest) ** -grid.period
        old_ages = sorted({one.older_than for one in land.settings.limits if one.older_than is not None})
        self.layout, self.has_fire = (
            Layout(land.products, tuple(old_ages), land.extras),
            BURNT_AREA in land.extras,
        )
        self.names: dict[str, int] = {}
        self.notices: list[Message] = []
        # The m³/ha of today's crops, once `estate` has laid them out.
        self.stand_volume = np.zeros(len(land.stands))
        self._entries = 0
        self._own = {
            name: land.column(name) for name in ("age", "price", "min_age", "thinned_age", *FIRE_SETTINGS)
        }
        self._windows = land.windows(grid)

        # For each crop that can be started, a stand of each site that can carry it.
        carriers: dict[str, list[Ints]] = {}
        for (crop, regrowth), some in self._by_crop(
            stands[np.unique(land.site[stands], return_index=True)[1]]
        ):
            for name in land.crops.reachable(crop, regrowth):
                carriers.setdefault(name, []).append(some)
        self._starts: dict[str, pd.Series] = {}
        counts = [sum(map(len, parts)) for parts in carriers.values()]
        for (name, parts), first, count in zip(
            carriers.items(), np.cumsum([0, *counts]), counts, strict=False
        ):
            self._starts[name] = pd.Series(first + np.arange(count), land.site[np.concatenate(parts)])
        self.start_crop = np.repeat(np.array(list(carriers), dtype=object), counts)
        self._later = _joined(
            [
                columns
                for name, parts in carriers.items()
                for (_, regrowth), some in self._by_crop(np.concatenate(parts))
                for columns in self._tracks(
                    land.crops[name], regrowth, some, self._start_of(name, some), today=False
                )
            ]
        )
        later = self._later
        self.lives = futures.Lives(
            later["kept_income"] - later["upkeep"],
            later["felled_income"] - later["felling_cost"][:, None],
            later["left"],
            later["thinned"],
            later["standing"],
            later["first"],
            later["last"],
            later["start"],
            later["next_start"],
            later["next_cost"],
            self._fires(later) if self.has_fire else None,
        )
        self.policy = futures.best_policy(self.lives, self.discount, may_stand=False)
        self.value = futures.best_policy(self.lives, self.discount, may_stand=True).value

    @staticmethod
    def _fires(columns: Columns, scale: Floats | float = 1.0, skip: int = 0) -> futures.Fires:
        cash = scale * columns["burnt_income"][:, skip:] - columns["fire_cost"][:, None]
        return futures.Fires(columns["burns"][:, skip:], cash, columns["fire_start"])

    def _by_crop(self, stands: Ints) -> Iterator[tuple[tuple[str, str], Ints]]:
        """Batches of `stands` that have one crop today, and one next crop of their own."""
        yields = self.land.yields
        keys = pd.DataFrame({"crop": self.land.today[stands], "regrowth": yields.regrowth[stands]})
        for (crop, regrowth), rows in keys.groupby(["crop", "regrowth"]):
            for first in range(0, len(rows), _STANDS_A_BATCH):
                yield (str(crop), str(regrowth)), stands[rows.index[first : first + _STANDS_A_BATCH]]

    def _start_of(self, crop: str, stands: Ints) -> Ints:
        return self._starts[crop].loc[pd.Index(self.land.site[stands])].to_numpy()

    def _options(self, crop: CropRules, regrowth: str, stands: Ints) -> tuple[Ints, Floats]:
        options = self.land.crops.options(crop, regrowth)
        starts = np.stack([self._start_of(name, stands) for name in options], axis=1)
        return starts, np.broadcast_to(list(options.values()), starts.shape)

    def _next_values(self, stands: Ints) -> Iterator[tuple[Ints, Ints, Floats]]:
        for (crop, regrowth), some in self._by_crop(stands):
            starts, costs = self._options(self.land.crops[crop], regrowth, some)
            yield some, starts, futures.onward_values(self.policy.value, starts, costs)

    def best_next(self, stands: Ints) -> Ints:
        """The start that best follows today's crop in each of `stands`."""
        best = np.zeros(len(self.land.stands), dtype=np.intp)
        for some, starts, values in self._next_values(stands):
            best[some] = starts[np.arange(len(some)), values.argmax(axis=1)]
        return best[stands]

    def same_again(self) -> Iterator[pd.DataFrame]:
        """The `start` of today's crop in each `stand` where that can be started again."""
        for (crop, _), some in self._by_crop(np.arange(len(self.land.stands))):
            if crop in self._starts:
                possible = some[np.isin(self.land.site[some], self._starts[crop].index)]
                yield pd.DataFrame({"stand": possible, "start": self._start_of(crop, possible)})

    def land_values(self, stands: Ints) -> Floats:
        """What that start is worth per hectare, less its cost."""
        best = np.zeros(len(self.land.stands))
        for some, _, values in self._next_values(stands):
            best[some] = values.max(axis=1)
        return best[stands]

    def _batch(self, crop: CropRules, stands: Ints, today: bool) -> Batch:
        grid, land, count = self.grid, self.land, len(stands)
        endings = land.crops.endings(crop)
        yields = {one.curve: land.yields.of(one.curve, stands, today) for one in endings}
        own_min_age = self._own["min_age"][stands]
        thinned_by = [
            thinning.ages[1] + len(one.thinnings) * grid.period
            for one in endings
            for thinning in one.thinnings
        ]
        oldest = max(
            *(max(min(yields[one.curve].oldest, one.oldest), one.min_age) for one in endings),
            *thinned_by,
            np.nan_to_num(own_min_age).max(),
        )
        steps = math.ceil(oldest / grid.period) + 3
        earliest, latest = (window[stands] for window in self._windows)
        if today:
            age_now = self._own["age"][stands]
            steps = max(grid.count, int(earliest.max())) + steps
            age = age_now[:, None] + grid.times(steps)
        else:
            age_now, earliest, latest = np.zeros(count), np.ones(count, np.intp), np.full(count, NEVER)
            age = age_now[:, None] + grid.period * np.arange(max(grid.count + 3, steps))
        return Batch(
            grid,
            land.crops,
            land.products,
            lambda one: yields[one.curve],
            age_now,
            age,
            land.settings.price_factor,
            self._own["price"][stands],
            own_min_age,
            earliest,
            latest,
            self._own["thinned_age"][stands] if today else np.full(count, np.nan),
            self._own["fire_percent"][stands],
            self._own["salvage_percent"][stands],
            {} if land.factors.obstacle else land.factors.known,
        )

    @staticmethod
    def _standing_now(batch: Batch, crop: CropRules) -> tuple[Floats, Floats]:
        """The m³/ha of today's crop at the inventory, and its t/ha of CO₂."""
        curve, age = batch.yield_of(crop), batch.age_now[:, None]
        volume = crop.yield_factor * np.maximum(curve.production(age) - curve.thinned_by(age), 0)
        return volume[:, 0], batch.carbon_at(crop, age, age, volume)[:, 0]

    def _tracks(
        self, crop: CropRules, regrowth: str, stands: Ints, starts: Ints, today: bool
    ) -> Iterator[Columns]:
        land, batch, count = self.land, self._batch(crop, stands, today), self.grid.count
        stock_now, carbon_now = self._standing_now(batch, crop) if today else np.zeros((2, len(stands)))
        for track in tracks_of(batch, crop, self._thinnings):
            next_start, next_cost = self._options(track.crop, regrowth, stands)
            steps, width = track.steps, batch.age.shape[1]
            names = np.array([self.names.setdefault(name, len(self.names)) for name in track.names])
            figures = TrackFigures(batch, track, self.layout, carbon_now, land.settings.carbon_price)
            columns = {
                "start": starts,
                "zone": land.zone[stands],
                "first": track.first,
                # A crop that must be felled some day is felled within the steps that are known.
                "last": np.where(track.last == NEVER, NEVER, np.minimum(track.last, width - 1)),
                "next_start": next_start,
                "next_cost": next_cost,
                "kept_income": figures.income("kept"),
                "upkeep": figures.upkeep,
                "felled_income": figures.income("felled"),
                "felling_cost": np.full(len(stands), track.crop.felling_cost),
                "left": steps.left,
                "crop": names[steps.crop[:, : count + 1]].astype(np.int16),
                "tending": steps.tending_cost[:, :count],
                "carbon": steps.carbon[:, : count * bool(batch.carbon)],
                "kept": figures.table("kept", figures.upkeep[:, :count]),
                "felled": figures.table("felled", track.crop.felling_cost),
            }
            if today:
                columns |= {"stock_now": stock_now, "carbon_now": carbon_now}
            else:
                columns |= {"thinned": steps.thinned, "standing": steps.standing}
            if self.has_fire:
                replanted = land.crops.replanted(track.crop, regrowth)
                cost = land.crops.options(track.crop, regrowth)[replanted]
                columns |= {
                    # Land that has just been cleared has nothing to burn.
                    "burns": steps.burns * (today | (np.arange(width) > 0)),
                    "burnt": figures.table("burnt", cost),
                    "burnt_income": figures.income("burnt"),
                    "fire_cost": np.full(len(stands), cost),
                    "fire_start": self._start_of(replanted, stands),
                }
            self._entries += columns["kept"][track.possible].size
            if self._entries > MOST_TABLE_ENTRIES:
                raise InputError(Message("estate.too-large", most=MOST_TABLE_ENTRIES))
            yield {name: array[track.possible] for name, array in columns.items()}

    def _ending(self, columns: Columns, scale: Floats | float = 1.0, skip: int = 0) -> Floats:
        """What tracks are worth today if the horizon ends before each of their steps, from step `skip` on."""
        onward = futures.onward_values(self.value, columns["next_start"], columns["next_cost"]).max(axis=1)
        kept = scale * columns["kept_income"][:, skip:] - columns["upkeep"][:, skip:]
        felled = scale * columns["felled_income"][:, skip:] + (onward - columns["felling_cost"])[:, None]
        last = np.where(columns["last"] == NEVER, NEVER, columns["last"] - skip)
        fires = self._fires(columns, scale, skip) if self.has_fire else None
        fires = fires and fires._replace(cash=fires.cash + self.value[fires.start, None])
        values = futures.values_by_step(kept, felled, columns["first"] - skip, last, self.discount, fires)
        after = self.grid.times(self.grid.count + 1)[-1]
        return np.maximum(values * (1 + self.land.settings.interest) ** -after, IMPOSSIBLE)

    def estate(self) -> Estate:
        land, grid, later, scale = self.land, self.grid, self._later, self.land.yields.scale
        stand_start = len(self.start_crop) + land.kind
        parts, endings, (stock, carbon) = [later], [], np.zeros((2, len(scale)))
        wanted = (*_KEPT, "burns", "burnt", "fire_start") if self.has_fire else _KEPT
        for (crop, regrowth), some in self._by_crop(np.unique(land.kind, return_index=True)[1]):
            for columns in self._tracks(land.crops[crop], regrowth, some, stand_start[some], today=True):
                kind = columns["start"] - len(self.start_crop)
                stock[kind], carbon[kind] = columns["stock_now"], columns["carbon_now"]
                # Today's crop has an ending value for each stand, since each has its own scale.
                rows = pd.Index(columns["start"]).get_indexer(pd.Index(stand_start))
                for stands in np.array_split(np.flatnonzero(rows >= 0), (rows >= 0).sum() // 20_000 + 1):
                    own = {
                        name: columns[name][rows[stands]]
                        for name in columns
                        if name not in (*_BY_PERIOD, "burnt")
                    }
                    ending = self._ending(own, scale[stands, None], grid.count)[:, 0]
                    endings.append({"start": stands, "value": ending})
                parts.append({name: columns[name] for name in wanted})
        tracks = _joined([{name: part[name] for name in wanted} for part in parts])
        stuck = np.flatnonzero(~np.isin(stand_start, tracks["start"]))
        if len(stuck):
            raise land.no_time(grid, stuck)
        by_stand = _joined(endings)
        self.stand_volume = scale * stock[land.kind]
        tables = Tables(
            **{name: tracks[name] for name in _KEPT if name in Tables._fields},
            ending=np.ascontiguousarray(self._ending(later)[:, : grid.count + 1]),
            tracks_from=np.searchsorted(tracks["start"], np.arange(tracks["start"][-1] + 2)),
            scaled=self.layout.scaled,
            stand_start=stand_start,
            area=land.column("area").copy(),
            scale=scale,
            ending_from=np.searchsorted(by_stand["start"], np.arange(len(scale))),
            stand_ending=by_stand["value"],
        )
        burns = self._reserved_burns()
        fire = self.has_fire and fire_of(
            tracks["burns"][:, : grid.count], tracks["burnt"], tracks["fire_start"]
        )
        return Estate(
            grid=grid,
            interest=land.settings.interest,
            tables=frozen_tables(tables),
            crop_names=tuple(self.names),
            crop=tracks["crop"],
            tending=tracks["tending"],
            products=land.products,
            old_ages=self.layout.old_ages,
            zones=land.zones,
            stock_today=float(tables.area @ self.stand_volume),
            extras=land.extras,
            carbon_price=land.settings.carbon_price,
            carbon=self._carbon(tracks["carbon"], float(tables.area @ (scale * carbon[land.kind])), burns),
            fire=fire or None,
            reserved_burns=burns,
        )

    def _reserved_burns(self) -> Floats:
        land = self.land
        stands = land.forest.stands[land.forest.reserved.to_numpy()]
        crops = crop_names(stands, land.growth.sources)[0]
        return 1 - (1 - stand_shares(stands, crops, land.settings, "fire_percent")) ** self.grid.period

    def _carbon(self, stock: Floats, today: float, burns: Floats) -> CarbonTables | None:
        land, grid = self.land, self.grid
        if land.factors.obstacle:
            return None
        reserves = reserves_of(
            land.forest, land.settings, land.model, grid.horizon.edges, (grid.times(), burns)
        )
        self.notices += reserves.notices()
        wood = [land.factors.known[land.crops[name].curve].wood for name in self.names]
        return CarbonTables(stock, np.array([today]), reserves.carbon, np.array(wood))


_BY_PERIOD = ("kept", "felled", "crop", "tending", "carbon")
_KEPT = ("start", "zone", "first", "last", "next_start", "next_cost", *_BY_PERIOD)


def _joined(parts: list[Columns]) -> Columns:
    """The rows of all `parts`, in order of their start. Shorter rows are padded to the longest."""
    order = np.argsort(np.concatenate([part["start"] for part in parts]), kind="stable")
    joined = {}
    for name in parts[0]:
        arrays = [part[name] for part in parts]
        if arrays[0].ndim == 2:
            # A crop past its last known step stays as it is there, and nothing more is done to it.
            width = max(array.shape[1] for array in arrays)
            how: dict[str, Any] = (
                {"mode": "edge"}
                if name in ("felled_income", "burnt_income", "burns", "left", "standing")
                else {"constant_values": -(name == "next_start")}
            )
            arrays = [np.pad(array, ((0, 0), (0, width - array.shape[1])), **how) for array in arrays]
        joined[name] = np.concatenate(arrays)[order]
    return joined
