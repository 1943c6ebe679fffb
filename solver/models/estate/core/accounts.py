"""A schedule's operations and deliveries, with their money by kind. They need no graph."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, Ints
from solver.models.estate.core.estate import Outline
from solver.models.estate.core.graph import NAMED, NO_CROP
from solver.models.estate.core.market import (
    OUTLETS,
    ROUTE_BIT,
    TARGET,
    outlets_on,
    routes_in,
    run_amounts,
    with_terms,
)
from solver.models.estate.core.outputs import deliveries_in, is_by_hectare, product_key, wood_keys
from solver.models.estate.core.schedule import Schedule
from solver.plans.operations import PLANTING, SALVAGE, Operations


def costs_by_kind(amounts: Mapping[str, Floats]) -> dict[str, Floats]:
    """From the amounts of outputs, by their keys. They add up to all that is paid for operations."""
    none = 0 * amounts["cost"]
    planting = amounts.get("planting", none)
    tending = amounts.get("tending", none)
    # Rounding must not leave a trace of a cost where there is none.
    by_hectare = amounts["cost"] - planting - tending
    by_hectare = by_hectare * (np.abs(by_hectare) > 1e-9 * np.abs(amounts["cost"]))
    return {
        "logging": by_hectare + amounts.get("logging", none),
        "haulage": amounts.get("haulage", none),
        "planting": planting,
        "tending": tending,
    }


def total_cost(amounts: Mapping[str, Floats]) -> Floats:
    """The sum of `costs_by_kind`."""
    return amounts["cost"] + amounts.get("logging", 0.0) + amounts.get("haulage", 0.0)


def revenues_by_product(amounts: Mapping[str, Floats], products: tuple[str, ...]) -> dict[str, Floats]:
    """With the wood that is in none under "". Earlier versions saved only the total, which is put there."""
    keys = {name: revenue for name, (_, revenue) in wood_keys(products).items()}
    if keys[""] not in amounts:
        return {"": amounts["revenue"]}
    return {name: amounts[key] for name, key in keys.items()}


class _Shares(NamedTuple):
    """An entry for each share of an `operation` that has a `route` of its own.

    amounts: of the graph's flows, for the whole share. rates: its stand's.
    """

    operation: Ints
    period: Ints
    route: Ints
    amounts: Floats
    rates: Floats


def _listed_amounts(schedule: Schedule, area: Floats) -> dict[str, Floats]:
    """Each operation's before any terms, for planned stands of these areas [ha]."""
    part = schedule.part
    hectares = schedule.share[part] * area[schedule.stand[part]]
    scaled = hectares * np.where(schedule.is_scaled[schedule.kind], schedule.scale[part], 1)
    return {
        key: (hectares if is_by_hectare(key) else scaled) * column[schedule.kind]
        for key, column in zip(schedule.columns, schedule.amounts.T, strict=True)
    }


def _shares(schedule: Schedule, estate: Outline, listed: Mapping[str, Floats]) -> _Shares:
    part = schedule.part
    operation = np.arange(len(part))
    share: Floats = np.ones(len(part))
    route = np.zeros(len(part), np.intp)
    if len(schedule.route_part):
        operation, row = schedule.routes_of(part)
        share = schedule.route_share[row]
        route = routes_in(estate.market, schedule.route[row, schedule.period[operation]] << ROUTE_BIT)
    keys = [key for key in estate.keys if key in listed]
    amounts = np.empty((len(operation), len(keys)), order="F")
    for place, key in enumerate(keys):
        amounts[:, place] = share * listed[key][operation]
    period = schedule.period[operation].astype(np.intp)
    return _Shares(operation, period, route, amounts, estate.rates[schedule.stand[part[operation]]])


def _amounts(schedule: Schedule, estate: Outline, area: Floats) -> dict[str, Floats]:
    """Each operation's flows, by their keys."""
    listed = _listed_amounts(schedule, area)
    if not len(estate.market.terms):
        return listed
    shares = _shares(schedule, estate, listed)
    found = with_terms(
        estate.market, shares.amounts, len(estate.keys), shares.rates, shares.period, shares.route
    )
    return listed | {
        key: np.bincount(shares.operation, found[:, place], len(schedule.kind)).astype(float)
        for place, key in enumerate(estate.keys)
        if key in listed
    }


def operations_of(schedule: Schedule, estate: Outline, places: Ints, area: Floats, age: Floats) -> Operations:
    """`places` in the inventory, `area` as in `Stands`, and `age` [years] today are each planned stand's.

    On bare land the age is that at which any dead timber was lost.
    """
    grid = estate.grid
    part = schedule.part
    stand = schedule.stand[part]
    period = schedule.period.astype(np.intp)
    time = grid.times()[period]
    opens = schedule.opens
    cleared: Ints = np.cumsum(opens) - opens
    crop = cleared - cleared[(np.cumsum(schedule.count) - schedule.count)[part]] + 1
    action = schedule.action[schedule.kind].astype(np.intp)
    is_planting = action == PLANTING
    # A crop's age counts from the last planting or clearcut in its part, if there has been one.
    entry = np.arange(len(action))
    before = np.r_[-1, np.maximum.accumulate(np.where(opens | is_planting, entry, -1))][:-1]
    born = np.where(is_planting, entry, before)
    todays = age[stand] + time * (action != SALVAGE)
    amounts = _amounts(schedule, estate, area)
    names = np.array(["" if name.startswith(NO_CROP) else name for name in schedule.names], dtype=object)
    following = schedule.following[schedule.kind]
    own_names = np.array([name.partition(NAMED)[2] for name in schedule.names], dtype=object)
    has_table = len(schedule.prescription) > 0
    return Operations(
        stand=places[stand],
        part=(np.arange(len(schedule.stand)) - np.searchsorted(schedule.stand, schedule.stand) + 1)[part],
        crop=crop,
        time=time,
        age=np.where((born >= 0) & (part[born] == part), time - time[born], todays),
        action=action,
        curve=names[np.where(is_planting, following, schedule.crop[schedule.kind])],
        next=names[following],
        area=schedule.share[part] * area[stand],
        volume=amounts["volume"],
        revenue=amounts["revenue"],
        cost=total_cost(amounts),
        revenues=revenues_by_product(amounts, estate.products),
        costs=costs_by_kind(amounts),
        products={name: amounts[product_key(name)] for name in estate.products},
        percent=schedule.percent[schedule.kind],
        prescription=schedule.prescription[part] if has_table else schedule.prescription,
        named=own_names[schedule.crop[schedule.kind]] if has_table else own_names[:0],
    )


def _to_mills(estate: Outline, shares: _Shares) -> Iterator[pd.DataFrame]:
    """What goes to each outlet that is a mill, with the revenue and the haulage that its own terms add."""
    market = estate.market
    named = deliveries_in(estate.keys)
    for _, outlet, some in outlets_on(market, shares.route):
        run = OUTLETS + outlet
        targets = [estate.keys[place] for place in market.terms[slice(*market.first[run : run + 2]), TARGET]]
        if delivery := next((key for key in targets if key in named), None):
            own = shares.amounts[some], shares.rates[some], shares.period[some]
            added = {estate.keys[target]: amount for target, amount in run_amounts(market, run, *own)}
            yield pd.DataFrame(
                {
                    "operation": shares.operation[some],
                    "product": named[delivery][1],
                    "mill": named[delivery][0],
                    "volume": added[delivery],
                    "revenue": added.get("revenue", 0.0),
                    "haulage": added.get("haulage", 0.0),
                }
            ).query("volume > 0")


def deliveries_of(schedule: Schedule, estate: Outline, area: Floats, done: Operations) -> pd.DataFrame:
    """A row for each `operation` of `done`, `product` and `mill`: its `volume`, `revenue` and `haulage`.

    The wood that goes to no mill has "" for one, so the rows add up to the operations.
    """
    figures = ["volume", "revenue", "haulage"]
    shares = _shares(schedule, estate, _listed_amounts(schedule, area))
    sent = (
        pd.concat(_to_mills(estate, shares)).groupby(["operation", "product", "mill"], as_index=False).sum()
    )

    def taken(rows: pd.DataFrame, figure: str) -> Floats:
        return np.bincount(rows["operation"], rows[figure], len(done.volume)).astype(float)

    tables = [sent]
    volumes = {**done.products, "": done.volume - sum(done.products.values())}
    for product, volume in volumes.items():
        own = sent[sent["product"] == product]
        left = volume - taken(own, "volume")
        rest = {"volume": left, "revenue": done.revenues[product] - taken(own, "revenue"), "haulage": 0.0}
        table = pd.DataFrame({"operation": np.arange(len(left)), "product": product, "mill": "", **rest})
        tables.append(table[left > 1e-9 * done.volume])
    every = pd.concat(tables, ignore_index=True)
    # What is paid for each m³, wherever it goes.
    flat = (done.costs["haulage"] - taken(sent, "haulage")) / np.maximum(done.volume, 1e-300)
    every["haulage"] += flat[every["operation"]] * every["volume"]
    return every[["operation", "product", "mill", *figures]]
