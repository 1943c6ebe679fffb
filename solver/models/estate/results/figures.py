"""The figures of a plan of supply, from what is kept of it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.common.arrays import Flags, Floats, Ints
from solver.common.frozen import frozen
from solver.common.messages import Message, Money
from solver.inputs.coppice_names import coppice_of
from solver.inputs.crop_history import crop_ages
from solver.models.estate.core.accounts import costs_by_kind, operations_of, revenues_by_product, total_cost
from solver.models.estate.core.estate import Outline
from solver.models.estate.core.outputs import own_key, product_key
from solver.models.estate.results.outcomes import Outcome
from solver.models.estate.rows.requirements import SUPPLY, RowList
from solver.plans.carbon import Carbon, half_life, in_products
from solver.plans.choices import Choices
from solver.plans.openings import OpeningRules, Openings
from solver.plans.operations import TENDING, Flows, Operations
from solver.plans.plan import Plan


def _with_logging(costs: Mapping[str, Floats], more: Floats) -> dict[str, Floats]:
    return {**costs, "logging": costs["logging"] + more}


@dataclass(frozen=True, eq=False, kw_only=True)
class EstateFigures(Plan):
    """`most_supply` is the greatest m³ a year that any plan can promise, if the frontier found that.

    divided_peak: the highest harvest [m³ a year] if stands were divided. Earlier versions did not save it.
    halving: what it costs to halve the felling sites, if they are one of its aims.
    frontier_scores: those of all its frontier's plans.
    """

    model = "estate"
    has_row_an_operation = True

    estate: Outline
    rows: RowList
    outcome: Outcome
    most_supply: float | None
    divided_peak: float | None
    unfelled_carbon: Floats
    opening_rules: OpeningRules | None
    halving: Message | None
    frontier_scores: Mapping[str, Floats] = field(default_factory=dict)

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
        planned = self.forest.planned
        done = operations_of(
            self.outcome.schedule,
            self.estate,
            self._places,
            self.scaling_area[self._places],
            crop_ages(planned),
        )
        if not (has_area := self.planned_area > 0)[self._places].all():
            done = replace(done, area=np.where(has_area[done.stand], done.area, np.nan))
        # A prescription does not say when its next crop starts, and a stand under selection has no age.
        is_renewed = (done.crop > 1) | done.planting | (done.age < done.time - 1e-9)
        if (has_no_age := (done.is_prescribed & is_renewed) | self.is_uneven[done.stand]).any():
            done = replace(done, age=np.where(has_no_age, np.nan, done.age))
        if "planting" not in self.outcome.schedule.columns:
            done = replace(done, costs=self._costs_by_settings(done))
        if not self.settings.site_cost:
            return done
        shares = self.site_costs[self.horizon.period_of(done.time) - 1, done.stand] * done.clearcut
        return replace(done, cost=done.cost + shares, costs=_with_logging(done.costs, shares))

    @property
    def choice_arrays(self) -> Choices:
        schedule = self.outcome.schedule
        own = np.flatnonzero(schedule.prescription >= 0)
        return Choices(self._places[schedule.stand[own]], schedule.prescription[own], schedule.share[own])

    def _costs_by_settings(self, done: Operations) -> dict[str, Floats]:
        """Earlier versions saved only the sum. What a clearcut costs beyond its felling is the planting's."""
        crop, names = pd.factorize(done.curve)
        stated = [self.settings.of_crop((coppice_of(name) or [name])[0]).felling_cost for name in names]
        felling = np.array([self.settings.felling_cost if cost is None else cost for cost in stated])
        planting = np.maximum(done.cost - felling[crop] * done.area, 0) * done.clearcut
        return costs_by_kind(
            {"cost": done.cost, "planting": planting, "tending": done.cost * (done.action == TENDING)}
        )

    @property
    def _felled(self) -> Flags:
        assert self.opening_rules
        schedule = self.outcome.schedule
        opens = schedule.opens
        return self.opening_rules.felled(
            self._places[schedule.stand[schedule.part[opens]]], schedule.period[opens]
        )

    @cached_property
    def openings(self) -> Openings | None:
        return self.opening_rules.openings(self._felled) if self.opening_rules else None

    @cached_property
    def site_costs(self) -> Floats:
        """Each site's cost, shared among its stands by area, shape (periods, stands of the inventory)."""
        if not self.opening_rules or not self.settings.site_cost:
            return np.broadcast_to(0.0, (self.horizon.count, len(self.forest.stands)))
        sites = self.opening_rules.sites(self._felled)
        return self.settings.site_cost * self.opening_rules.area / np.append(sites.area, np.inf)[sites.label]

    @property
    def stand_site_costs(self) -> Floats:
        """What each stand's shares of the cost of felling sites are worth today."""
        return self.estate.discounts @ self.site_costs

    @cached_property
    def ending_values(self) -> Floats:
        schedule = self.outcome.schedule
        a_hectare = np.bincount(
            self._places[schedule.stand], schedule.share * schedule.ending, len(self.forest.stands)
        )
        return frozen(a_hectare * self.scaling_area)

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
        return self.outcome.totals.get("burnt_area")

    @property
    def outputs(self) -> Mapping[str, Floats]:
        series = self.outcome.series
        return {name: series[own_key(name)] for name in self.settings.outputs if own_key(name) in series}

    @property
    def carbon_income(self) -> Floats | None:
        return self.outcome.totals.get("carbon_income")

    @cached_property
    def carbon_stocks(self) -> Carbon | None:
        estate = self.estate
        if "carbon" not in estate.keys:
            return None
        stock = np.r_[estate.carbon_today, self.outcome.totals["carbon"]] + estate.reserved_carbon
        unfelled = np.r_[estate.carbon_today, self.unfelled_carbon] + estate.reserved_carbon
        return Carbon(
            stock, unfelled, self._carbon_in_products(), self.horizon.lengths if self.horizon.detail else None
        )

    def _carbon_in_products(self) -> Floats | None:
        """A product has the mean density of the crops that the schedule cuts it from."""
        if not self.estate.wood:
            return None
        done = self.operation_arrays
        flows = self.flow_arrays
        wood = pd.Series(dict(self.estate.wood))
        per_m3 = wood.reindex(done.curve).fillna(wood.mean()).to_numpy()
        pools = []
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
        totals = dict(self.outcome.totals)
        if "planting" not in totals:
            # Earlier versions saved only the sum, which is shared out as it is where nothing burns.
            done = self.operation_arrays
            for kind in ("planting", "tending"):
                totals[kind] = totals["cost"] * done.costs[kind].sum() / max(done.cost.sum(), 1e-300)
        sites = self.site_costs.sum(axis=1)
        return Flows(
            time=self.estate.grid.times(),
            volume=totals["volume"],
            products={name: totals[product_key(name)] for name in self.estate.products},
            felled_area=totals["felled_area"],
            revenue=totals["revenue"],
            cost=total_cost(totals) + sites,
            revenues=revenues_by_product(totals, self.estate.products),
            costs=_with_logging(costs_by_kind(totals), sites),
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
        a_year = self.estate.grid.mean(self.outcome.totals["volume"] / self.horizon.lengths)
        divided = int((np.bincount(self.outcome.schedule.stand) > 1).sum())
        return [
            *[(Message("estate.figure.mean"), Message("plans.volume-a-year", volume=a_year))]
            * self.known.volume,
            *[(Message("estate.figure.stock-today"), Message("plans.volume", volume=self.stock[0]))]
            * self.known.stock,
            *[(Message("estate.figure.divided"), Message("estate.count", count=divided))]
            * self.settings.divides_any,
            *self._fire_and_carbon_figures(),
            *self._opening_figures(),
        ]

    def _fire_and_carbon_figures(self) -> Iterator[tuple[Message, Message]]:
        if self.burnt_area is not None:
            area = self.estate.grid.mean(self.burnt_area / self.horizon.lengths)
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

    def _opening_figures(self) -> Iterator[tuple[Message, Message]]:
        if self.openings:
            yield (
                Message("openings.largest"),
                Message("openings.area", area=self.openings.area.max(initial=0)),
            )
        if self.settings.site_cost:
            worth = Money(float(self.stand_site_costs.sum()), self.settings.currency, 3)
            yield Message("openings.site-costs"), Message("common.verbatim", text=worth)

    def saved_arrays(self) -> dict[str, NDArray[Any]]:
        return self.outcome.saved()
