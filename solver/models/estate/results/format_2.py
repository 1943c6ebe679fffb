"""Frontiers of supply and their changed plans as format 2 stored them. Only `load_frontier` uses this.

That format holds the search's own arrays. A *track* is a crop with one timing of its thinnings, and a *start*
is a crop on some land, with all its tracks. `kept` and `felled` have each track's outputs at each step since
it was started, if it is not clearcut and if it is. A plan lists each part's tracks, with the period in which
each was started, or −1 for today's.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from solver.common.arrays import Floats, Ints, numeric_column
from solver.inputs.coppice_names import coppice_of
from solver.models.estate.core.grid import Grid
from solver.models.estate.core.outputs import old_area_key, product_key
from solver.models.estate.results.frontier import EstateFrontier
from solver.models.estate.results.outcomes import Arrays, require
from solver.models.estate.results.plan import EstatePlan
from solver.models.estate.rows.requirements import RowList, requirements_of

_FIRST_OUTPUTS = ("cost", "felled_area", "volume", "revenue", "stock")
_EXTRAS = {"carbon": "carbon", "carbon-gain": "carbon_income", "burnt-area": "burnt_area"}
_OBJECTIVES = ("supply", "ending_stock", "carbon", "sites")
_ACTIONS = ("clearcut", "thinning", "tending")
# Paths after a fire, for each start and period. Past so many, a mix of next crops is followed by its first
# alone, which no stored figure depends on.
_MOST_PATHS = 50
_COST = 0
_VOLUME = 2
_REVENUE = 3


def _spread(first: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """For runs of numbers, each from its `first`: the run of each number, and the number."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - (np.cumsum(counts) - counts - first)[run]


@dataclass(frozen=True, eq=False)
class _Tracks:
    shared: Mapping[str, Any]
    data: Mapping[str, Any]
    arrays: Arrays

    @property
    def grid(self) -> Grid:
        return Grid(**self.data["grid"])

    @property
    def keys(self) -> list[str]:
        """Of the outputs, as the arrays have them."""
        products = map(product_key, self.data["products"])
        extras = (_EXTRAS[name] for name in self.data["extras"])
        return [*_FIRST_OUTPUTS, *products, *map(old_area_key, self.data["old_ages"]), *extras]

    def outline(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        """As `EstateFrontier.saved`, without the plans."""
        data = self.data
        arrays = self.arrays
        steps = np.arange(self.grid.count + 1)
        allowed = (steps >= np.minimum(arrays["first"], steps[-1])[:, None]) & (
            steps <= arrays["last"][:, None]
        )
        own = {
            "kind": arrays["stand_start"],
            "may_open": np.logical_or.reduceat(allowed, arrays["tracks_from"][:-1]),
            "reserved_carbon": arrays["carbon_reserved"].sum(axis=0) if data["has_carbon"] else np.zeros(0),
        }
        described = {
            "outputs": list(dict.fromkeys([*self.keys, *["carbon"] * data["has_carbon"]])),
            "carbon_today": arrays.get("carbon_today", np.zeros(1)).item(),
            "wood": dict(zip(data["crop_names"], arrays.get("carbon_wood", ()), strict=False)),
        }
        return {**data, **described}, {**arrays, **own}

    def plan(self, own: Arrays) -> dict[str, NDArray[Any]]:
        """As `Outcome.saved`."""
        data = self.data
        settings = self.shared["settings"]
        first, last = data["supply_periods"]
        weighed = [key for key in _OBJECTIVES if key != "carbon" or key in data["extras"]]
        rows = RowList(
            requirements_of(
                self.grid, settings, weighed, range(first - 1, last), data["ending_stock"], data["peak"]
            )
        )
        later = [
            one.key
            for one in rows.requirements
            if one.limit.on and one.key not in _OBJECTIVES and one.has_rows
        ]
        reached = rows.by_key(own["reached"])
        totals = dict(zip(self.keys, own["totals"].T, strict=True))
        totals |= (
            {"carbon_income": settings.carbon_price * totals["carbon_income"]}
            if "carbon_income" in totals
            else {}
        )
        scores = {
            "value": own["value"],
            "supply": reached["supply"].min(),
            "ending_stock": reached["ending_stock"],
        }
        if data["has_carbon"]:
            totals["carbon"] = own["carbon"]
            scores["carbon"] = (own["carbon"] + self.arrays["carbon_reserved"].sum(axis=0)[1:]).mean()
        asked = [*self.shared["request"].keys[1:], *later]
        by_key = {
            "scores": scores | {"sites": own["sites"]},
            "totals": totals,
            "reached": {key: reached[key] for key in asked},
            "shadow_prices": {key: rows.by_key(own["shadow_prices"])[key] for key in asked},
            "limit_costs": dict(zip([*_OBJECTIVES, *later], own["limit_costs"], strict=True)),
        }
        found = {name: own[name] for name in ("stand_values", "free_bound")}
        for name, figures in by_key.items():
            found[f"{name}/keys"] = np.repeat(list(figures), [np.size(one) for one in figures.values()])
            found[f"{name}/values"] = np.hstack(list(figures.values()))
        part = np.cumsum(own["started"] < 0) - 1
        schedule = self._schedule(
            own["stand"], own["share"], part, own["started"].astype(np.intp), own["track"]
        )
        found |= {f"schedule/{name}": array for name, array in schedule.items()}
        return found | self._after_fire(own) if "after_fire_first" in own else found

    def _after_fire(self, own: Arrays) -> dict[str, NDArray[Any]]:
        """Its rule, for each start and period, holds for one crop. Here each is followed to the horizon."""
        arrays = self.arrays
        periods = self.grid.count
        first, track, step, following, share = (
            own[f"after_fire_{name}"] for name in ("first", "track", "step", "following", "share")
        )
        track_of, option = np.nonzero(arrays["next_start"] >= 0)
        links = (arrays["start"][track_of], arrays["next_start"][track_of, option])
        size = len(arrays["tracks_from"]) - 1
        group = connected_components(sparse.coo_array((np.ones(len(option)), links), (size, size)))[1]
        # Some starts may follow only tracks that no stand can take.
        group = pd.Index(np.unique(group[arrays["stand_start"]])).get_indexer(group)
        starts = np.unique(arrays["fire_start"][group[arrays["fire_start"]] >= 0])
        starts = starts[np.argsort(group[starts], kind="stable")]
        # A column for each crop in turn, with its key and its entry of the rule, or −1 past the last.
        key = (starts[:, None] * periods + np.arange(periods)).reshape(-1, 1)
        entry = key[:, :0]
        shares = np.ones(len(key))
        while (is_open := key[:, -1] >= 0).any():
            mixes = is_open & (len(key) < _MOST_PATHS * len(starts) * periods)
            row, new = _spread(first[key[:, -1]], np.where(mixes, np.diff(first)[key[:, -1]], 1))
            new = np.where(is_open[row], new, -1)
            shares = shares[row] * np.where(mixes[row], share[new], 1)
            is_felled = is_open[row] & (step[new] > 0)
            felled = key[row, -1] % periods + step[new]
            require((felled[is_felled] < periods).all())
            entry = np.c_[entry[row], new]
            key = np.c_[key[row], np.where(is_felled, following[new] * periods + felled, -1)]
        part, crop = np.nonzero(entry >= 0)
        started = key[part, crop] % periods
        schedule = self._schedule(
            group[key[:, 0] // periods], shares, part, started, track[entry[part, crop]]
        )
        return {"groups": group[arrays["stand_start"]]} | {f"after_fire/{k}": a for k, a in schedule.items()}

    def _schedule(
        self, stand: Ints, share: Floats, part: Ints, started: Ints, track: Ints
    ) -> dict[str, NDArray[Any]]:
        """From an entry a crop. Each operation is a kind of its own."""
        arrays = self.arrays
        is_today = started < 0
        started = np.maximum(started, 0)
        is_felled = np.r_[np.diff(part) == 0, False]
        steps = np.where(is_felled, np.roll(started, -1), self.grid.count) - started
        found = [(np.flatnonzero(is_felled), steps[is_felled])]
        for marked in (arrays["kept"][:, :, _VOLUME] > 0, arrays["tending"] > 0):
            places = np.flatnonzero(marked)
            row = track.astype(np.intp) * self.grid.count
            low = np.searchsorted(places, row)
            crop, number = _spread(low, np.searchsorted(places, row + steps) - low)
            found.append((crop, places[number] - row[crop]))
        action = np.repeat(np.arange(3), [len(crop) for crop, _ in found])
        crop, step = np.concatenate(found, axis=1)
        order = np.lexsort((action, step, crop))
        crop = crop[order]
        step = step[order]
        action = action[order]

        own = track[crop]
        following = np.roll(track, -1)[crop]
        each = np.where((action == 0)[:, None], arrays["felled"][own, step], arrays["kept"][own, step])
        starting = (
            arrays["next_cost"][own] * (arrays["next_start"][own] == arrays["start"][following, None])
        ).sum(axis=1)
        tending = arrays["tending"][own, step]
        cost = np.choose(action, [each[:, _COST] + starting, each[:, _COST] - tending, tending])
        each *= (action != 2)[:, None]
        products = each[:, len(_FIRST_OUTPUTS) :][:, : len(self.data["products"])]
        kept = arrays["kept"][own, step, _VOLUME]
        standing = arrays["felled"][own, step, _VOLUME]
        last = ~is_felled
        ends_today = is_today[last]
        ending = arrays["ending"][np.where(ends_today, 0, track[last]), steps[last]]
        unfelled = stand[ends_today]
        place = arrays["ending_from"][unfelled] - arrays["tracks_from"][arrays["stand_start"][unfelled]]
        ending[ends_today] = arrays["stand_ending"][place + track[last][ends_today]]
        opening = np.r_[True, last[:-1]]
        age = np.where(
            is_today[crop],
            numeric_column(self.shared["forest"].planned, "age")[stand[part[crop]]] + self.grid.delay,
            0,
        )
        share_taken = np.divide(kept, standing, out=0 * kept, where=(standing > 0) & (action == 1))
        return {
            "names": np.array(self.data["crop_names"]),
            "actions": np.array(_ACTIONS),
            "stand": stand,
            "share": share,
            "scale": arrays["scale"][stand],
            "started": started[opening],
            "first_crop": arrays["crop"][track[opening], 0],
            "ending": ending,
            "count": np.bincount(part[crop], minlength=len(stand)),
            "period": started[crop] + step,
            "kind": np.arange(len(crop)),
            "action": action,
            "crop": arrays["crop"][own, step],
            "following": np.where(action == 0, arrays["crop"][following, 0], arrays["crop"][own, step + 1]),
            "percent": self._percents(
                arrays["crop"][own, step], age + step * self.grid.period, 100 * share_taken
            ),
            "is_scaled": is_today[crop],
            "amounts": np.c_[each[:, _VOLUME], each[:, _REVENUE], cost, products],
        }

    def _percents(self, crop: Ints, age: Floats, taken: Floats) -> Floats:
        """A thinning is taken to be optional if it came in a rule's ages and took at least its percent."""
        percent = np.zeros(len(crop))
        for number, name in enumerate(self.data["crop_names"]):
            for rule in self.shared["settings"].of_crop((coppice_of(name) or [name])[0]).thinnings:
                in_time = (age >= rule.ages[0] - 1e-6) & (age <= rule.ages[1] + 2 * self.grid.period)
                nearer = np.abs(taken - rule.percent) < np.abs(taken - percent)
                percent[(crop == number) & in_time & (taken >= rule.percent - 1e-6) & nearer] = rule.percent
        return percent


@dataclass(frozen=True, eq=False, kw_only=True)
class _Converted(EstateFrontier):
    """It keeps the old arrays, since plans that were changed by hand refer to them."""

    tracks: _Tracks

    def restored_plan(self, arrays: Arrays) -> EstatePlan:
        return super().restored_plan(self.tracks.plan(arrays) if "track" in arrays else arrays)


def from_tracks(shared: Mapping[str, Any], data: Mapping[str, Any], arrays: Arrays) -> EstateFrontier:
    """As `Model.restore`."""
    tracks = _Tracks(shared, data, arrays)
    described, converted = tracks.outline()
    for number in range(1, len(shared["value_bounds"]) + 1):
        own = {
            name.partition("/")[2]: array for name, array in arrays.items() if name.startswith(f"{number}/")
        }
        converted |= {f"{number}/{name}": array for name, array in tracks.plan(own).items()}
    frontier = EstateFrontier.restored(shared, described, converted)
    return _Converted(
        **{field.name: getattr(frontier, field.name) for field in fields(frontier)}, tracks=tracks
    )
