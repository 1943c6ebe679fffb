"""A plan of the estate model: a path for each stand, or for each part of one."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.common.arrays import Floats, Ints, numeric_column
from solver.common.frozen import Frozen, frozen
from solver.common.messages import Message, Money
from solver.models.estate import wording
from solver.models.estate.estate import (
    BURNT_AREA,
    CARBON_GAIN,
    COST,
    FELLED_AREA,
    FIRST_PRODUCT,
    REVENUE,
    VOLUME,
    Estate,
)
from solver.models.estate.operations import ending_values_of, operations_of
from solver.models.estate.parts import Decisions
from solver.models.estate.requirements import KEPT_STOCK, MEAN_CARBON, SUPPLY, Rows
from solver.plans.carbon import Carbon, half_life, in_products
from solver.plans.operations import Flows, Operations
from solver.plans.plan import Plan

# A share of the value. The linear programme of a large forest is solved no more closely.
_NEGLIGIBLE = 1e-4
# A harvest of this many times the mean is pointed out.
_UNEVEN = 1.8


def supply_step(most_supply: float) -> float:
    """The m³ a year whose cost is stated for the promise: 100, or less for a small forest."""
    return 100 if most_supply >= 1000 else 10 if most_supply >= 100 else 1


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
    """

    totals: Floats
    value: Floats
    reached: Floats
    shadow_prices: Floats
    limit_costs: Floats
    carbon: Floats
    stand_values: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class EstatePlan(Plan):
    """`most_supply` is the greatest m³ a year that any plan can promise, if the frontier found that."""

    model = "estate"

    estate: Estate
    rows: Rows
    decisions: Decisions
    outcome: Outcome
    most_supply: float | None
    unfelled_carbon: Floats
    weighs_carbon: bool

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

    @property
    def _places(self) -> Ints:
        return np.flatnonzero(~self.forest.reserved.to_numpy())

    @cached_property
    def operation_arrays(self) -> Operations:
        return operations_of(
            self.estate, self.decisions, self._places, numeric_column(self.forest.planned, "age")
        )

    @cached_property
    def ending_values(self) -> Floats:
        values = np.zeros(len(self.forest.stands))
        values[self._places] = ending_values_of(self.estate, self.decisions)
        return frozen(values)

    @property
    def stand_values(self) -> Floats:
        if not len(self.outcome.stand_values):
            return super().stand_values
        return np.bincount(self._places, self.outcome.stand_values, len(self.forest.stands)).astype(float)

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
            cost=totals[:, COST],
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
        ]

    def _fire_and_carbon_figures(self) -> Iterator[tuple[Message, Message]]:
        if self.burnt_area is not None:
            area = self.burnt_area.mean() / self.horizon.period
            yield Message("fire.burnt"), Message("fire.area-a-year", area=area)
        if self.carbon_income is not None:
            yield (
                Message("carbon.income"),
                Message("common.verbatim", text=Money(self._carbon_worth, self.settings.currency, 3)),
            )

    @property
    def _carbon_worth(self) -> float:
        income, discount = self.carbon_income, (1 + self.settings.interest) ** -self.estate.grid.times()
        return 0.0 if income is None else float(income @ discount)

    def explanations(self) -> list[Message]:
        return (
            [
                *self._more_carbon(),
                *self._uneven(),
                *self._more_supply(),
                *self._limit_costs(),
                *self._gain_of_dividing(),
            ]
            if self.number
            else []
        )

    def _money(self, amount: float) -> Money:
        return Money(float(amount), self.settings.currency, 2)

    def _uneven(self) -> Iterator[Message]:
        """A promise is only a floor, so nothing but a ceiling stops a plan from cutting much at once."""
        a_year = self.outcome.totals[:, VOLUME] / self.horizon.period
        if a_year.max() <= _UNEVEN * a_year.mean():
            return
        done, periods_worth = self.operation_arrays, a_year.mean() * self.horizon.period
        if not self.settings.split_stands and done.volume.max(initial=0) > periods_worth:
            largest = done.volume.argmax()
            stand = self.forest.stands["stand"].iloc[done.stand[largest]]
            yield Message("estate.large-stand", stand=stand, volume=done.volume[largest])
        elif not any(one.limit.on == "volume" and one.bound != "at_least" for one in self.rows.requirements):
            when = wording.years(self.estate.grid, np.array([a_year.argmax()]), self.settings.inventory_date)
            yield Message("estate.uneven", most=a_year.max(), when=when, times=a_year.max() / a_year.mean())

    def _limit_costs(self) -> Iterator[Message]:
        prices = self.rows.by_requirement(self.outcome.shadow_prices)
        for place, requirement in list(enumerate(self.rows.requirements))[KEPT_STOCK:]:
            cost, limit = (
                self.outcome.limit_costs[place],
                wording.phrase(requirement, self.estate.grid, self.settings),
            )
            if not cost:
                continue
            if cost < _NEGLIGIBLE * abs(self.value):
                yield Message("estate.costs-little", limit=limit)
                continue
            said = (
                Message("estate.binds", limit=limit)
                if np.isnan(cost)
                else Message("estate.costs", limit=limit, cost=self._money(cost))
            )
            # A round step of a few percent of the figure, and of 100 m³ a year for a usual contract.
            step = 10.0 ** np.floor(np.log10(max(abs(requirement.figure), 1)) - 1)
            step = step if requirement.limit.on in ("cash", "stock", "carbon") else min(step, 100)
            if not requirement.is_change and step * prices[place] >= 1:
                more = Message(
                    "estate.each-more" if requirement.sign > 0 else "estate.each-less",
                    amount=wording.amount(requirement.limit, step, self.settings.currency),
                    cost=self._money(step * prices[place]),
                )
                said = Message("common.two-sentences", first=said, second=more)
            yield said

    def _more_supply(self) -> Iterator[Message]:
        cost = self.outcome.limit_costs[SUPPLY]
        if self.most_supply is None or np.isnan(cost):
            return
        step = supply_step(self.most_supply)
        if np.isfinite(cost):
            yield (
                Message("estate.more-supply", step=step, cost=self._money(cost))
                if cost >= max(1, 0.1 * _NEGLIGIBLE * abs(self.value))
                else Message("estate.more-supply-is-free", step=step)
            )
        elif self.supply + step > self.most_supply:
            yield Message("estate.no-more-supply", step=step, most=self.most_supply)
        else:
            yield Message("estate.no-more-supply-with-stock", step=step)

    def _more_carbon(self) -> Iterator[Message]:
        cost, grid, currency = self.outcome.limit_costs[MEAN_CARBON], self.estate.grid, self.settings.currency
        if self._carbon_worth < 0:
            yield Message("carbon.price-lowers-value", amount=self._money(-self._carbon_worth))
        if not self.weighs_carbon or np.isnan(cost):
            return
        if np.isinf(cost):
            yield Message("carbon.no-more")
            return
        # What one unit of money a year, paid through the horizon, is worth today.
        annuity = grid.period * ((1 + self.settings.interest) ** -grid.times()).sum()
        if cost < 0.005:
            yield Message("carbon.another-tonne-is-free")
            return
        yield Message(
            "carbon.another-tonne",
            horizon=grid.horizon.end,
            cost=cost,
            rent=cost / annuity,
            currency=currency,
        )

    def _gain_of_dividing(self) -> Iterator[Message]:
        gain = (self.value_bound or 0) - self.value
        if not self.settings.split_stands and gain > 1e-3 * abs(self.value):
            yield Message("estate.dividing-gains", gain=self._money(gain))

    def saved_arrays(self) -> dict[str, NDArray[Any]]:
        return self.decisions.saved() | vars(self.outcome)
