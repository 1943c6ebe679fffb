"""From the settings and the stands' own figures to the terms of a market. It serves any source of graphs.

Where a stand has a figure of its own, its graph has 0 in the place of the forest's.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.common.arrays import Floats
from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.inputs.gate_prices import check_mills, gate_prices
from solver.inputs.settings import Settings
from solver.inputs.trends import cost_factors, price_factors
from solver.models.estate.core.grid import Grid
from solver.models.estate.core.market import MOST_ROUTES, Load, Market, Term, market_of
from solver.models.estate.core.outputs import delivery_key, wood_keys

# The figures of a stand's own that are rates, and so need no graph of its own.
OWN_RATES = ("price", "logging_cost", "thinning_logging_cost", "haulage_cost", "planting_cost")


def _is_given(settings: Settings, name: str) -> bool:
    """Whether any stand may have its own."""
    classes = (costs for own in settings.costs_by.values() for costs in own.values())
    return bool(settings.columns.get(name)) or any(getattr(costs, name) is not None for costs in classes)


def _is_paid(settings: Settings, name: str) -> bool:
    return _is_given(settings, name) or any(
        getattr(one, name) for one in (settings, *settings.crops.values())
    )


def money_outputs(settings: Settings, has_chance: bool) -> dict[str, bool]:
    """Whether the settings call for each of the optional outputs that money is made from."""
    own_planting = _is_given(settings, "planting_cost")
    # What chance sets off is no operation, and so cannot be told by its action.
    by_kind = has_chance or own_planting or bool(settings.cost_change_percent)
    # A budget that cannot be kept is tried without the planting.
    has_budget = any(one.on == "spending" for one in settings.limits)
    return {
        "logging": _is_paid(settings, "logging_cost") or _is_paid(settings, "thinning_logging_cost"),
        "haulage": _is_paid(settings, "haulage_cost") or any(one.haulage for one in settings.mills.values()),
        "planting": by_kind or has_budget,
        "tending": by_kind or has_budget,
        "planted_area": own_planting or any(one.on == "planted-area" for one in settings.limits),
        "thinned_area": any(one.on == "thinned-area" for one in settings.limits),
        "thinned_volume": _is_given(settings, "thinning_logging_cost"),
    }


def supplied_keys(settings: Settings, products: tuple[str, ...]) -> list[str]:
    """Those of the product that is promised, or of all that the promised mill takes. None for all timber."""
    gates = gate_prices(settings, products)
    return [
        wood
        for product, (wood, _) in wood_keys(products).items()
        if settings.supply_of and (product == settings.supply_of or (settings.supply_of, product) in gates)
    ]


@dataclass(frozen=True, eq=False)
class Trade:
    """What some stands sell and pay.

    own: for each of OWN_RATES, each stand's figure, or NaN.
    km: from each stand to each mill, shape (stands, mills).
    named: the rates that have a column, if other stands' must line up with these.
    """

    settings: Settings
    products: tuple[str, ...]
    own: Mapping[str, Floats]
    km: Floats
    named: tuple[str, ...] | None = None

    @cached_property
    def _rates(self) -> dict[str, Floats]:
        """Those that are `named`, or else that some stand has."""
        own = {name: np.nan_to_num(figures) for name, figures in self.own.items()}
        own["price"] = own["price"] * self.settings.price_factor
        # Every m³ pays the logging cost, and that of a thinning the difference besides.
        own["thinning_logging_cost"] = own["thinning_logging_cost"] - own["logging_cost"]
        named = [name for name in own if own[name].any()] if self.named is None else self.named
        return {name: own[name] for name in named}

    @property
    def rate_names(self) -> tuple[str, ...]:
        return tuple(self._rates)

    @cached_property
    def rates(self) -> Floats:
        """As `Stands.rates`."""
        return np.column_stack([np.ones(len(self.km)), *self._rates.values(), np.nan_to_num(self.km)])

    def _by_rate(self, name: str, source: str, targets: Collection[str], factor: Floats) -> list[Term]:
        if name not in self._rates:
            return []
        return [Term(source, target, factor, 1 + list(self._rates).index(name)) for target in targets]

    def _costs(self, keys: Collection[str], times: Floats, end: float) -> Iterator[Term]:
        factors = {
            kind: cost_factors(self.settings, kind, times, end)
            for kind in ("logging", "haulage", "planting", "tending")
        }
        yield Term("cost", "cost", factors["logging"] - 1)
        yield from (Term(kind, kind, factor - 1) for kind, factor in factors.items() if kind in keys)
        for kind in ("planting", "tending"):
            yield Term(kind, "cost", factors[kind] - factors["logging"])
        yield from self._by_rate("logging_cost", "volume", ["logging"], factors["logging"])
        yield from self._by_rate("thinning_logging_cost", "thinned_volume", ["logging"], factors["logging"])
        yield from self._by_rate("haulage_cost", "volume", ["haulage"], factors["haulage"])
        yield from self._by_rate("planting_cost", "planted_area", ["cost", "planting"], factors["planting"])

    def market(self, keys: Sequence[str], grid: Grid, has_chance: bool) -> Market:
        """For an estate whose outputs have these `keys`. Raises InputError if it has too many routes."""
        settings = self.settings
        check_mills(settings, self.products)
        end = grid.horizon.end
        times = np.r_[grid.times(), end]
        ones = np.ones(len(times))
        hauling = cost_factors(settings, "haulage", times, end)
        gates = gate_prices(settings, self.products)
        first_km = self.rates.shape[1] - len(settings.mills)
        terms = list(self._costs(keys, times, end))
        loads = []
        for product, (wood, worth) in wood_keys(self.products).items():
            factor = price_factors(settings, product, times, end)
            revenues = dict.fromkeys(["revenue", worth])
            own_price = self._by_rate("price", wood, revenues, factor)
            mills = [
                [
                    Term(wood, delivery_key(name, product), ones),
                    *(Term(wood, revenue, gates[name, product] * factor) for revenue in revenues),
                    Term(wood, "haulage", mill.haulage * hauling, first_km + place),
                ]
                for place, (name, mill) in enumerate(settings.mills.items())
                if (name, product) in gates
            ]
            if not mills:
                terms += [*(Term(worth, revenue, factor - 1) for revenue in revenues), *own_price]
                continue
            terms += [Term(worth, revenue, -ones) for revenue in revenues]
            elsewhere = [*(Term(worth, revenue, factor) for revenue in revenues), *own_price]
            loads.append(Load(wood, mills, worth if settings.sell_elsewhere else "", elsewhere))
        market = market_of(keys, grid.count, terms, loads, has_chance)
        if (count := market.routes * market.chance_routes) > MOST_ROUTES:
            raise InputError(
                Fault(Message("mills.too-many-routes", count=count, most=MOST_ROUTES), setting="mills")
            )
        return market
