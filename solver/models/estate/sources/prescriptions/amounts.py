"""The outputs of some prescriptions, from the table's figures and the settings' prices and costs."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.inputs.prescribed_actions import OTHER, action_kinds, works_out_costs
from solver.inputs.prescriptions import Prescriptions
from solver.inputs.settings import Settings
from solver.models.estate.core.grid import TOLERANCE, Grid
from solver.models.estate.core.outputs import old_area_key, own_key, wood_keys
from solver.models.estate.sources.prescriptions.timing import carried_on, last_year, periods_of
from solver.models.estate.sources.stand_table import StandTable
from solver.plans.operations import ACTIONS, CLEARCUT, PLANTING, TENDING

# What rounding leaves of a volume that its products add up to.
_NO_SHARE = 1e-9


def action_places(table: Prescriptions, settings: Settings) -> Ints:
    """For each of the table's names of actions, and then for none, its place in the table of actions."""
    return np.array([ACTIONS.index(kind) for kind in (*action_kinds(table, settings), OTHER)], np.int8)


@dataclass(frozen=True, eq=False)
class PrescribedAmounts:
    """The prescriptions at some `rows` of the `table`. Most arrays have the shape (rows, years of the table).

    stand: each one's place among the `stands`.
    gross: the hectares to which each stand's figures add up, or 1 if the table's are a hectare's.
    """

    stands: StandTable
    table: Prescriptions
    grid: Grid
    rows: Ints
    stand: Ints
    gross: Floats

    @cached_property
    def period(self) -> Ints:
        """As `periods_of`."""
        return periods_of(self.table, self.stands.settings, self.grid)

    def _given(self, name: str) -> Floats:
        return self.table.figures[name][self.rows] / self.gross[self.stand, None]

    def _flow(self, name: str) -> Floats:
        if name not in self.table.figures:
            return np.zeros((len(self.rows), len(self.period)))
        return np.nan_to_num(self._given(name), copy=False)

    def _unless_own(self, name: str, figure: float) -> Floats:
        """The forest's `figure`, but 0 in a stand that has its own, which the market adds."""
        return np.where(np.isnan(self.stands.own_rates[name]), figure, 0.0)[self.stand, None]

    @cached_property
    def name(self) -> Ints:
        """Each year's action, as in `Prescriptions`."""
        return self.table.action[self.rows]

    @cached_property
    def action(self) -> Ints:
        """What that counts as: a place in the table of actions."""
        return action_places(self.table, self.stands.settings)[self.name]

    @cached_property
    def _hectares(self) -> Floats:
        """1, or 0 where a stand's area is not known."""
        return 1.0 * ~np.isnan(self.stands.column("area"))[self.stand, None]

    @cached_property
    def _wood(self) -> dict[str, Floats]:
        """The m³ that are delivered of each product, and under "" of the wood that is in none."""
        kept = 1 - self.stands.settings.loss_percent / 100
        own = {
            name: kept * self._flow(name if name in self.table.products else "")
            for name in self.stands.products
        }
        other = kept * self._flow("volume") - sum(own.values())
        return own | {"": other * (other > _NO_SHARE * sum(own.values()))}

    @cached_property
    def volume(self) -> Floats:
        return np.sum(list(self._wood.values()), axis=0)

    def _revenues(self) -> dict[str, Floats]:
        """By product. The table's own is shared out by volume."""
        settings = self.stands.settings
        if "revenue" in self.table.figures:
            revenue = self._flow("revenue") * (settings.price_factor if self.table.value is None else 1.0)
            if not self.stands.products:
                return {"": revenue}
            mean = np.divide(revenue, self.volume, out=np.zeros(revenue.shape), where=self.volume > 0)
            own = {name: mean * wood for name, wood in self._wood.items()}
            return own | {"": own[""] + revenue * (self.volume <= 0)}
        found = {}
        for name, wood in self._wood.items():
            price: Floats | float = settings.products.get(name, settings.price or 0.0)
            if settings.thinning_price is not None:
                price = np.where(self._is_partial, settings.thinning_price, price)
            found[name] = wood * price * self._unless_own("price", settings.price_factor)
        return found

    @cached_property
    def _is_partial(self) -> Flags:
        """Whether a year's cut is known to be no clearcut."""
        return (self.action != CLEARCUT) & (self.action != ACTIONS.index(OTHER)) & (self.volume > 0)

    @cached_property
    def _planted(self) -> Floats:
        """The hectares. If the table names no planting, one follows each clearcut at once."""
        names_it = PLANTING in action_places(self.table, self.stands.settings)
        return (self.action == (PLANTING if names_it else CLEARCUT)) * self._hectares

    def _costs(self) -> dict[str, Floats]:
        settings = self.stands.settings
        if "cost" in self.table.figures:
            cost = self._flow("cost")
            return {
                "cost": cost,
                "planting": cost * (self.action == PLANTING),
                "tending": cost * (self.action == TENDING),
            }
        if not works_out_costs(self.table, settings):
            return {}
        planting = self._planted * self._unless_own("planting_cost", settings.planting_cost)
        felling = (
            settings.felling_cost * (self.action == CLEARCUT) + settings.thinning_cost * self._is_partial
        )
        partial = (
            settings.logging_cost
            if settings.thinning_logging_cost is None
            else settings.thinning_logging_cost
        )
        logging = np.where(
            self._is_partial,
            self._unless_own("thinning_logging_cost", partial),
            self._unless_own("logging_cost", settings.logging_cost),
        )
        return {
            "cost": planting + felling * self._hectares,
            "planting": planting,
            "logging": self.volume * logging,
            "haulage": self.volume * self._unless_own("haulage_cost", settings.haulage_cost),
        }

    @cached_property
    def of_operations(self) -> dict[str, Floats]:
        """What each year's operation yields and costs, by the keys of those that the estate has."""
        revenues = self._revenues()
        found = self._costs()
        for name, (wood, worth) in wood_keys(self.stands.products).items():
            found |= {wood: self._wood[name], worth: revenues[name]}
        if self.stands.settings.mills:
            # A mill's price takes the place of the wood's, and would wipe out what is earned without any.
            grant = revenues[""] * (self.volume <= 0)
            found[wood_keys(self.stands.products)[""][1]] = revenues[""] = revenues[""] - grant
            found["cost"] = found.get("cost", 0.0) - grant
        found |= {
            "volume": self.volume,
            "revenue": np.sum(list(revenues.values()), axis=0),
            "felled_area": (self.action == CLEARCUT) * self._hectares,
            "thinned_area": (self.action == ACTIONS.index("thinning")) * self._hectares,
            "planted_area": self._planted,
            "thinned_volume": self.volume * self._is_partial,
        }
        return {key: amounts for key, amounts in found.items() if key in self.stands.keys}

    @cached_property
    def is_operation(self) -> Flags:
        """Whether a year to come has an action, or any wood or money."""
        own = self.of_operations
        has_any = (self.name >= 0) | (own["volume"] != 0) | (own["revenue"] != 0) | (own.get("cost", 0) != 0)
        return has_any & (self.period >= 0)

    def stocks(self, name: str) -> Floats:
        """The column at the start, and then at each period's end: shape (rows, P + 1)."""
        if name not in self.table.figures:
            return np.zeros((len(self.rows), self.grid.count + 1))
        latest = np.searchsorted(self.period, np.arange(-1, self.grid.count), side="right") - 1
        return carried_on(self._given(name))[:, np.maximum(latest, 0)]

    @cached_property
    def carbon(self) -> Floats:
        """As `stocks`: the table's own, or else in proportion to its stock."""
        if "carbon" in self.table.figures:
            return self.stocks("carbon")
        return self.stocks("stock") * (self.stands.settings.carbon_per_m3 or 0.0)

    def by_period(self, amounts: Floats) -> Floats:
        """Each period's sum of a figure for each year: shape (rows, P)."""
        return amounts @ (self.period[:, None] == np.arange(self.grid.count))

    def of_periods(self, carbon_today: Floats) -> Mapping[str, Floats]:
        """What no operation yields, shape (rows, P). `carbon_today` has an entry for each of `stands`."""
        settings = self.stands.settings
        found = {"stock": self.stocks("stock")[:, 1:]}
        if "carbon" in self.stands.keys:
            found["carbon"] = self.carbon[:, 1:]
        if settings.carbon_price:
            found["carbon_income"] = settings.carbon_price * np.diff(
                found["carbon"], prepend=carbon_today[self.stand, None]
            )
        for age in self.stands.old_ages:
            found[old_area_key(age)] = self._hectares * (
                self.stocks("age")[:, 1:] * self.gross[self.stand, None] >= age - TOLERANCE
            )
        for name, output in settings.outputs.items():
            is_stock = output.kind == "stock"
            found[own_key(name)] = self.stocks(name)[:, 1:] if is_stock else self.by_period(self._flow(name))
        return found

    @cached_property
    def cash_value(self) -> Floats:
        """What each one's operations are worth today, at the forest's own figures."""
        own = self.of_operations
        cash = own["revenue"] - sum(own.get(key, 0.0) for key in ("cost", "logging", "haulage"))
        discounts = (1 + self.stands.settings.interest) ** -self.grid.times()
        return self.by_period(cash) @ discounts

    @cached_property
    def ending(self) -> Floats:
        """What follows the horizon is worth today: the part of any own `value` that its cash leaves."""
        table = self.table
        settings = self.stands.settings
        gross = self.gross[self.stand]
        if table.value is not None:
            return table.value[self.rows] / gross - self.cash_value
        if table.ending_value is None:
            return np.zeros(len(self.rows))
        return table.ending_value[self.rows] / gross * (1 + settings.interest) ** -last_year(table, settings)
