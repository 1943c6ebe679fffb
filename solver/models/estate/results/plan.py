"""A plan of the estate model: a path for each stand, or for each part of one."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.common.arrays import Flags, Floats, Ints, numeric_column
from solver.common.frozen import Frozen, frozen
from solver.common.messages import Message, Money
from solver.models.estate.core.estate import (
    BURNT_AREA,
    CARBON_GAIN,
    COST,
    FELLED_AREA,
    FIRST_PRODUCT,
    REVENUE,
    VOLUME,
    Estate,
)
from solver.models.estate.core.parts import Decisions
from solver.models.estate.results.explanations import explanations
from solver.models.estate.results.operations import ending_values_of, operations_of
from solver.models.estate.rows.requirements import SUPPLY, Rows
from solver.plans.carbon import Carbon, half_life, in_products
from solver.plans.openings import Ground, Openings
from solver.plans.operations import Flows, Operations
from solver.plans.plan import Plan


@dataclass(frozen=True, eq=False)
class Outcome(Frozen):
    """What a plan achieves.

    totals: its quantities, shape (P, quantities).
    value: with the annual cost.
    reached, shadow_prices: for each row.
    limit_costs: for each requirement, the value lost to it: 0 if it does not bind, and NaN if unknown.
        The supply's is that of promising a `supply_step` more, and infinity if that cannot be had.
        The carbon's is that of a tonne more.
    carbon: the tonnes of CO₂ in the planned stands at each period's end, or empty if that is not known.
    stand_values: each planned stand's, or empty if its operations and ending value add up to that.
    sites: the count of felling sites, shape (1,), or empty if the neighbours are not known.
    free_bound: the bound if neighbours did not matter, shape (1,), for a frontier's plan with `sites`.
    """

    totals: Floats
    value: Floats
    reached: Floats
    shadow_prices: Floats
    limit_costs: Floats
    carbon: Floats
    stand_values: Floats
    sites: Floats
    free_bound: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class EstatePlan(Plan):
    """`most_supply` is the greatest m³ a year that any plan can promise, if the frontier found that.

    divided_peak: the highest harvest [m³ a year] if stands were divided. Earlier versions did not save it.
    halving: what it costs to halve the felling sites, if they are one of its aims.
    """

    model = "estate"
    has_row_an_operation = True

    estate: Estate
    rows: Rows
    decisions: Decisions
    outcome: Outcome
    most_supply: float | None
    divided_peak: float | None
    unfelled_carbon: Floats
    ground: Ground | None
    halving: Message | None

    @property
    def supply(self) -> float:
        """The lowest m³ a year of any period: what this plan can promise."""
        return self.scores["supply"]

    @property
    def ending_stock(self) -> float:
        """The m³ standing when the horizon ends."""
        return self.scores["ending_stock"]

    @property
    def supply_periods(self) -> range:
        """The periods, from 0, in which `supply` is promised."""
        return self.rows.requirements[SUPPLY].periods

    @property
    def span(self) -> tuple[float, float]:
        return 0.0, self.horizon.end

    @cached_property
    def operation_arrays(self) -> Operations:
        done = operations_of(
            self.estate, self.decisions, self._places, numeric_column(self.forest.planned, "age")
        )
        if not self.settings.site_cost:
            return done
        shares = self._site_costs[self.horizon.period_of(done.time) - 1, done.stand]
        return replace(done, cost=done.cost + shares * done.clearcut)

    @property
    def _felled(self) -> Flags:
        assert self.ground
        later = self.decisions.started >= 0
        return self.ground.felled(
            self._places[self.decisions.stand[self.decisions.part[later]]], self.decisions.started[later]
        )

    @cached_property
    def openings(self) -> Openings | None:
        return self.ground.openings(self._felled) if self.ground else None

    @cached_property
    def _site_costs(self) -> Floats:
        """Each site's cost, shared among its stands by area, shape (periods, stands of the inventory)."""
        if not self.ground or not self.settings.site_cost:
            return np.broadcast_to(0.0, (self.horizon.count, len(self.forest.stands)))
        sites = self.ground.sites(self._felled)
        return self.settings.site_cost * self.ground.area / np.append(sites.area, np.inf)[sites.label]

    @property
    def stand_site_costs(self) -> Floats:
        """What each stand's shares of the cost of felling sites are worth today."""
        return self.estate.discounts @ self._site_costs

    @cached_property
    def ending_values(self) -> Floats:
        values = np.zeros(len(self.forest.stands))
        values[self._places] = ending_values_of(self.estate, self.decisions)
        return frozen(values)

    @property
    def stand_values(self) -> Floats:
        if not len(self.outcome.stand_values):
            return super().stand_values
        return (
            np.bincount(self._places, self.outcome.stand_values, len(self.forest.stands))
            - self.stand_site_costs
        )

    @property
    def burnt_area(self) -> Floats | None:
        return self.outcome.totals[:, self.estate.place(BURNT_AREA)] if self.estate.fire else None

    @property
    def carbon_income(self) -> Floats | None:
        price = self.estate.carbon_price
        return price * self.outcome.totals[:, self.estate.place(CARBON_GAIN)] if price else None

    @cached_property
    def carbon_stocks(self) -> Carbon | None:
        tables = self.estate.carbon
        if tables is None:
            return None
        stock, unfelled = map(tables.with_reserves, (self.outcome.carbon, self.unfelled_carbon))
        return Carbon(stock, unfelled, self._carbon_in_products(tables.wood))

    def _carbon_in_products(self, wood: Floats) -> Floats | None:
        """A product has the mean density of the crops that the schedule cuts it from."""
        done, flows, pools = self.operation_arrays, self.flow_arrays, []
        per_m3 = wood[pd.Index(self.estate.crop_names).get_indexer(pd.Index(done.curve))]
        for name, volume in done.products.items():
            if (years := half_life(name, self.settings.half_lives)) is not None:
                mean = volume @ per_m3 / volume.sum() if volume.any() else wood.mean()
                periods = self.horizon.period_of(flows.time) - 1
                harvested = mean * np.bincount(periods, flows.products[name], self.horizon.count)
                pools.append(in_products(harvested, self.estate.grid.times(), years, self.horizon))
        return np.sum(pools, axis=0) if pools else None

    @cached_property
    def flow_arrays(self) -> Flows:
        if not self.is_expected:
            return super().flow_arrays
        totals = self.outcome.totals
        return Flows(
            time=self.estate.grid.times(),
            volume=totals[:, VOLUME],
            products={name: totals[:, FIRST_PRODUCT + k] for k, name in enumerate(self.estate.products)},
            felled_area=totals[:, FELLED_AREA],
            revenue=totals[:, REVENUE],
            cost=totals[:, COST] + self._site_costs.sum(axis=1),
        )

    @property
    def volume_parts(self) -> Mapping[str, Floats]:
        done = self.flow_arrays
        other = done.volume - sum(done.products.values())
        if not done.products:
            return {"volume": done.volume}
        return {**done.products, "other": other} if (other > 1e-6 * done.volume).any() else done.products

    @property
    def schedule_places(self) -> Ints:
        done = self.operation_arrays
        return done.stand[np.argsort(done.time, kind="stable")]

    def schedule(self) -> pd.DataFrame:
        """As `operations`, with the stand's row in `forest.stands` as the index."""
        return self.operations().set_axis(self.forest.stands.index[self.schedule_places])

    def key_figures(self) -> list[tuple[Message, Message]]:
        a_year = self.outcome.totals[:, VOLUME] / self.horizon.period
        divided = int((np.bincount(self.decisions.stand) > 1).sum())
        return [
            (Message("estate.figure.mean"), Message("plans.volume-a-year", volume=a_year.mean())),
            (Message("estate.figure.stock-today"), Message("plans.volume", volume=self.stock[0])),
            *[(Message("estate.figure.divided"), Message("estate.count", count=divided))]
            * self.settings.split_stands,
            *self._fire_and_carbon_figures(),
            *self._ground_figures(),
        ]

    def _fire_and_carbon_figures(self) -> Iterator[tuple[Message, Message]]:
        if self.burnt_area is not None:
            area = self.burnt_area.mean() / self.horizon.period
            yield Message("fire.burnt"), Message("fire.area-a-year", area=area)
        if self.carbon_income is not None:
            yield (
                Message("carbon.income"),
                Message("common.verbatim", text=Money(self.carbon_worth, self.settings.currency, 3)),
            )

    @property
    def carbon_worth(self) -> float:
        income = self.carbon_income
        return 0.0 if income is None else float(income @ self.estate.discounts)

    def _ground_figures(self) -> Iterator[tuple[Message, Message]]:
        if self.openings:
            yield (
                Message("openings.largest"),
                Message("openings.area", area=self.openings.area.max(initial=0)),
            )
        if self.settings.site_cost:
            worth = Money(float(self.stand_site_costs.sum()), self.settings.currency, 3)
            yield Message("openings.site-costs"), Message("common.verbatim", text=worth)

    def explanations(self) -> list[Message]:
        return explanations(self) if self.number else []

    def saved_arrays(self) -> dict[str, NDArray[Any]]:
        return self.decisions.saved() | vars(self.outcome)
