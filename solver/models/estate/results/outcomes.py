"""All that is kept of one plan, and the same as named arrays. Nothing in it is a place in a graph."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.common.arrays import Floats
from solver.common.frozen import Frozen
from solver.models.estate.core.estate import Outline
from solver.models.estate.core.market import RATE, SOURCE, TARGET, Market, market_from, market_of
from solver.models.estate.core.outputs import product_key
from solver.models.estate.core.schedule import LISTED, AfterFire, Schedule
from solver.plans.operations import ACTIONS

Arrays = Mapping[str, NDArray[Any]]
_BY_KEY = ("scores", "totals", "reached", "shadow_prices", "limit_costs")


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome(Frozen):
    """What a plan does and achieves.

    scores: by objective.
    totals: by output, each period's in the planned stands.
    reached, shadow_prices: by requirement, each row's.
    limit_costs: by requirement, the value lost to it: 0 if it does not bind, and NaN if unknown.
        The supply's is that of promising a `supply_step` more, and infinity if that cannot be had.
        The carbon's is that of a tonne more.
    stand_values: each planned stand's, or empty if its operations and ending value add up to that.
    free_bound: the bound if neighbours did not matter, for a frontier's plan whose sites are known, or empty.
    series: by requirement, for a rise or a fall: what it is on in each part and period, flat. Earlier
        versions did not save it. Under its `own_key`, it also has each of the user's outputs by period.
    """

    schedule: Schedule
    after_fire: AfterFire | None
    scores: Mapping[str, float]
    totals: Mapping[str, Floats]
    reached: Mapping[str, Floats]
    shadow_prices: Mapping[str, Floats]
    limit_costs: Mapping[str, float]
    stand_values: Floats
    free_bound: Floats
    series: Mapping[str, Floats] = field(default_factory=dict)

    def saved(self) -> dict[str, NDArray[Any]]:
        arrays: dict[str, NDArray[Any]] = {"stand_values": self.stand_values, "free_bound": self.free_bound}
        for name in (*_BY_KEY, *["series"] * bool(self.series)):
            figures = {key: np.atleast_1d(own) for key, own in getattr(self, name).items()}
            arrays[f"{name}/keys"] = np.repeat(list(figures), list(map(len, figures.values())))
            arrays[f"{name}/values"] = np.concatenate(list(figures.values()))
        arrays |= _saved_schedule(self.schedule, "schedule")
        if self.after_fire:
            arrays |= {"groups": self.after_fire.group} | _saved_schedule(
                self.after_fire.schedule, "after_fire"
            )
        return arrays

    @classmethod
    def restored(cls, arrays: Arrays, estate: Outline) -> "Outcome":
        """Undo `saved`. Raises ValueError or LookupError if the arrays do not fit together."""
        found: dict[str, Any] = {}
        for name in (*_BY_KEY, *["series"] * ("series/keys" in arrays)):
            keys = arrays[f"{name}/keys"]
            values = arrays[f"{name}/values"]
            require(keys.dtype.kind == "U", keys.ndim == 1)
            check_figures(np.nan_to_num(values) if name == "limit_costs" else values, keys.shape)
            found[name] = {key: values[keys == key] for key in dict.fromkeys(keys.tolist())}
        for name in ("scores", "limit_costs"):
            found[name] = {key: own.item() for key, own in found[name].items()}
        require(all(len(found["totals"][key]) == estate.grid.count for key in estate.keys))
        schedule = _restored_schedule(arrays, "schedule", estate)
        require(np.allclose(np.bincount(schedule.stand, schedule.share, estate.size), 1, atol=1e-4))
        after_fire = None
        if "groups" in arrays:
            check_places(arrays["groups"], (estate.size,), estate.size)
            after_fire = AfterFire(arrays["groups"], _restored_schedule(arrays, "after_fire", estate))
        check_figures(arrays["stand_values"], (estate.size * estate.is_valued_by_stand,))
        check_figures(arrays["free_bound"], (min(arrays["free_bound"].size, 1),))
        return cls(
            schedule=schedule,
            after_fire=after_fire,
            stand_values=arrays["stand_values"],
            free_bound=arrays["free_bound"],
            **found,
        )


def require(*conditions: object) -> None:
    if not all(conditions):
        raise ValueError


def check_figures(array: np.ndarray, shape: tuple[int, ...]) -> None:
    require(array.shape == shape and array.dtype == float and np.isfinite(array).all())


def check_places(array: np.ndarray, shape: tuple[int, ...], below: int) -> None:
    require(array.shape == shape and array.dtype.kind == "i" and ((array >= 0) & (array < below)).all())


_MARKET = ("terms", "factor", "first", "loads", "slots")


def saved_market(estate: Outline) -> dict[str, NDArray[Any]]:
    """Its market and rates, if it has any terms."""
    if not len(estate.market.terms):
        return {}
    return {"rates": estate.rates} | {f"market/{name}": getattr(estate.market, name) for name in _MARKET}


def restored_market(arrays: Arrays, keys: tuple[str, ...], periods: int) -> tuple[Market, Floats]:
    """Undo `saved_market`, for an estate whose outputs have these `keys`."""
    stands = len(arrays["kind"])
    if "rates" not in arrays:
        return market_of(keys, periods), np.ones((stands, 1))
    terms, factor, first, loads, slots = (arrays[f"market/{name}"] for name in _MARKET)
    rates = arrays["rates"]
    check_figures(rates, (stands, rates.shape[-1]))
    check_figures(factor, (len(terms), periods + 1))
    check_places(terms[:, [SOURCE, TARGET]], (len(terms), 2), len(keys))
    check_places(terms[:, RATE], (len(terms),), rates.shape[1])
    check_places(first, (len(first),), len(terms) + 1)
    return market_from(terms, factor, first, loads, slots, "burnt_area" in keys), rates


def _saved_schedule(schedule: Schedule, folder: str) -> dict[str, NDArray[Any]]:
    actions, action = np.unique(schedule.action, return_inverse=True)
    arrays = vars(schedule) | {
        "names": np.array(schedule.names),
        "columns": np.array(schedule.columns),
        "actions": np.array(ACTIONS)[actions],
    }
    arrays["action"] = action.astype(np.int8)
    return {f"{folder}/{name}": array for name, array in arrays.items()}


def _restored_schedule(arrays: Arrays, folder: str, estate: Outline) -> Schedule:
    # What earlier versions did not save.
    own: dict[str, Any] = {
        "columns": np.array([*LISTED, *map(product_key, estate.products)]),
        "prescription": np.zeros(0, np.intp),
        "route_part": np.zeros(0, np.intp),
        "route_share": np.zeros(0),
        "route": np.zeros((0, estate.grid.count), np.int32),
    }
    for name in (one.name for one in fields(Schedule)):
        own[name] = (
            arrays[f"{folder}/{name}"] if name not in own else arrays.get(f"{folder}/{name}", own[name])
        )
    require(not np.any(arrays.get(f"{folder}/price", 0)))
    actions = arrays[f"{folder}/actions"]
    require(*(one.dtype.kind == "U" and one.ndim == 1 for one in (own["names"], own["columns"], actions)))
    parts = (len(own["stand"]),)
    kinds = (len(own["action"]),)
    periods = estate.grid.count
    crops = len(own["names"])
    for name, below in {
        "stand": estate.size,
        "started": periods + 1,
        "first_crop": crops,
        "count": 2**15,
    }.items():
        check_places(own[name], parts, below)
    for name, below in {"period": periods, "kind": kinds[0]}.items():
        check_places(own[name], (own["count"].sum(),), below)
    for name, below in {"action": len(actions), "crop": crops, "following": crops}.items():
        check_places(own[name], kinds, below)
    for name in ("share", "scale", "ending"):
        check_figures(own[name], parts)
    check_figures(own["percent"], kinds)
    require(own["prescription"].shape in ((0,), parts), own["prescription"].dtype.kind == "i")
    check_figures(own["amounts"], (*kinds, len(own["columns"])))
    routes = (len(own["route_part"]),)
    check_places(own["route_part"], routes, parts[0])
    check_places(own["route"], (*routes, periods), estate.market.routes * estate.market.chance_routes)
    check_figures(own["route_share"], routes)
    require(
        own["is_scaled"].shape == kinds, own["is_scaled"].dtype == bool, (np.diff(own["stand"]) >= 0).all()
    )
    action = np.array([ACTIONS.index(key) for key in actions.tolist()], np.int8)[own["action"]]
    own |= {
        "names": tuple(own["names"].tolist()),
        "columns": tuple(own["columns"].tolist()),
        "action": action,
    }
    return Schedule(**own)
