"""Costs, real changes and mills, from docs/reference/money.md, with a variable a delivery."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from tests.independent_estate.estate import Estate
from tests.independent_estate.land import Land
from tests.independent_estate.programme import Programme

ELSEWHERE = None


class Sale(NamedTuple):
    """As an Operation. Its `revenue` is net of `by_volume`, the costs by the m³, and leaves out its `loads`.

    Those are the product, the m³ and the forest's own price of the wood whose mill is still to be chosen.
    """

    action: str
    curve: str
    age: float
    volume: float
    products: tuple
    revenue: float
    cost: float
    felled: float
    by_volume: float
    loads: tuple


class BusinessLand(Land):
    """That of one stand, with its `cells`."""

    def __init__(self, plain, cells):
        super().__init__(plain.curves, plain.settings, plain.price, plain.min_age, plain.regrowth_curve)
        self.cells = cells

    def change(self, setting, name, time):
        stated = getattr(self.settings, setting)
        percent = stated.get(name, 0) if isinstance(stated, dict) else stated
        return (1 + percent / 100) ** min(time, self.settings.horizon)

    def dearer(self, kind, time):
        return self.change("cost_change_percent", kind, time)

    def own(self, names):
        """The first of these figures that its cells give, or else that its classes do."""
        cells = {name: self.cells.get(name) for name in self.settings.columns}
        classes = [one.get(self.cells[column]) for column, one in self.settings.costs_by.items()]
        for table in (cells, *(one.model_dump() for one in classes if one)):
            for name in names:
                if table.get(name) is not None:
                    return table[name]
        return None

    def rate(self, crop, *names):
        if (own := self.own(names)) is not None:
            return own
        crops = [self.settings.crops.get(self.parent(name)[0]) for name in (crop.curve, crop.planted)]
        stated = (getattr(table, name) for table in (*filter(None, crops), self.settings) for name in names)
        return next(figure for figure in stated if figure is not None)

    def outlets(self, product, price, time):
        """For each that may have a m³ of this wood: the revenue and the haulage. `price` is the forest's."""
        rise = self.change("price_change_percent", product or "other", time)
        found = {
            name: (
                gate * rise * (1 + self.settings.price_level_percent / 100),
                mill.haulage * self.cells.get(mill.distance, 0) * self.dearer("haulage", time),
            )
            for name, mill in self.settings.mills.items()
            if (gate := mill.prices.get(product, mill.price)) is not None
        }
        return found | ({ELSEWHERE: (price * rise, 0.0)} if self.settings.sell_elsewhere or not found else {})

    def _price(self, action, crop, product):
        prices = dict(self.settings.products)
        for name in (crop.planted, crop.curve):
            prices |= getattr(self.settings.crops.get(self.parent(name)[0]), "products", {})
        stated = [
            self.price,
            self.setting("thinning_price", crop.curve, crop.planted) if action == "thinning" else None,
            prices.get(product),
            self.setting("price", crop.curve, crop.planted),
        ]
        return next(one for one in stated if one is not None) * (1 + self.settings.price_level_percent / 100)

    def _cut(self, action, crop, age, volume):
        time = crop.born + age
        plain = super()._cut(action, crop, age, volume * (1 - self.rate(crop, "loss_percent") / 100))
        logging = self.rate(crop, *["thinning_logging_cost"] * (action == "thinning"), "logging_cost")
        haulage = self.rate(crop, "haulage_cost")
        by_volume = plain.volume * (
            logging * self.dearer("logging", time) + haulage * self.dearer("haulage", time)
        )
        revenue, loads = -by_volume, []
        other = plain.volume - sum(wood for _, wood in plain.products)
        for product, wood in (*plain.products, ("", other * (other > 1e-9))):
            price = self._price(action, crop, product)
            if time < self.settings.horizon - 1e-9:
                loads += [(product, wood, price)] * bool(wood)
            else:
                revenue += wood * max(
                    gate - haul for gate, haul in self.outlets(product, price, time).values()
                )
        cost = plain.cost * self.dearer("logging", time)
        return Sale(*plain._replace(revenue=revenue, cost=cost), volume, by_volume, tuple(loads))

    def _growing_on(self, crop, period, age):
        factor = self.dearer("tending", self.time(period))

        def dearer(one):
            return one._replace(cost=one.cost * factor) if one.action == "tending" else one

        steps = super()._growing_on(crop, period, age)
        return [step._replace(operations=tuple(map(dearer, step.operations))) for step in steps]

    def next_crops(self, curve, planted):
        """At the costs that follow the horizon."""
        own = self.own(["planting_cost"])
        return tuple(
            (name, self.dearer("planting", np.inf) * (cost if own is None or name in self.coppice else own))
            for name, cost in super().next_crops(curve, planted)
        )

    def planting(self, curve, cost, period):
        share = self.dearer("planting", self.time(period)) / self.dearer("planting", np.inf)
        return super().planting(curve, cost * share, period)


class BusinessEstate(Estate):
    """Its totals leave out all that depends on where the loads go, which `delivery` adds."""

    def __init__(self, stands, yields, settings, *others):
        # No stand yields a product of this name.
        limits = [
            one.model_copy(update={"on": f"at mill {one.on}"}) if one.mill else one for one in settings.limits
        ]
        super().__init__(stands, yields, settings.model_copy(update={"limits": limits}), *others)
        rows = {row["stand"]: row for row in stands.to_dict("records")}
        for place, stand in enumerate(self.stands):
            cells = {key: cell for key, cell in rows[stand.name].items() if not pd.isna(cell)}
            self.stands[place] = stand._replace(land=BusinessLand(stand.land, cells))

    def amount(self, land, step, on, older_than=None):
        done = step.operations
        counts = {
            "spending": sum(one.cost + getattr(one, "by_volume", 0) for one in done),
            "planted-area": sum(one.action == "planting" and one.curve not in land.coppice for one in done),
            "thinned-area": any(one.action == "thinning" for one in done),
        }
        if on in counts:
            return counts[on] / self.lengths[step.period]
        return super().amount(land, step, on, older_than)

    @staticmethod
    def loads(stand, steps):
        """The m³ of each load on a hectare, by what its deliveries depend on."""
        found = defaultdict(float)
        for step in steps:
            for product, wood, price in (
                load for one in step.operations for load in getattr(one, "loads", ())
            ):
                found[stand, step.period, product, price] += wood
        return found

    def deliveries(self, stand, period, product, price):
        """For each outlet of a load, what a m³ adds to the totals."""
        land = stand.land
        for mill, (revenue, haulage) in land.outlets(product, price, land.time(period)).items():
            totals = np.zeros(self.size)
            totals[0] = (revenue - haulage) * land.discount(period)
            totals[2 + period] = (mill is not ELSEWHERE and mill == self.settings.supply_of) / self.lengths[
                period
            ]
            for number, limit in enumerate(self.settings.limits):
                is_counted = limit.mill == mill and limit.on in ("at mill volume", f"at mill {product}")
                amount = {"cash": revenue - haulage, "spending": haulage}.get(limit.on, is_counted)
                totals[self.series(number)[period]] = stand.inside[number] * amount / self.lengths[period]
            yield totals


class DeliveryProgramme(Programme):
    """A load is one more pool, which lives fill and deliveries empty."""

    def _add_column(self, source, target, stand, steps):
        for load, wood in self.estate.loads(stand, steps).items():
            self._balance.append((self._pool(("load", load), stand), self._count, -wood))
        super()._add_column(source, target, stand, steps)

    def _add_later(self, key, stand):
        if key[0] != "load":
            super()._add_later(key, stand)
            return
        for totals in self.estate.deliveries(*key[1]):
            self._balance.append((self._pools[key], self._count, 1.0))
            self._entries += [(place, self._count, totals[place]) for place in np.flatnonzero(totals)]
            self._count += 1


def with_deliveries(network):
    """A class like `FireProgramme`, with the same pools."""

    class Delivering(network):
        def __init__(self, estate, *others):
            self._loads = []
            super().__init__(estate, *others)
            pools, balance, columns = {}, [], []
            for column, loads in enumerate(self._loads):
                balance += [(pools.setdefault(load, len(pools)), column, -wood) for load, wood in loads]
            for load, pool in pools.items():
                for totals in estate.deliveries(*load):
                    balance.append((pool, len(self._loads) + len(columns), 1.0))
                    columns.append(np.r_[totals, np.zeros(estate.periods)])
            row, column, amount = zip(*balance, strict=True)
            self._balance.resize((len(self._area), len(self._loads) + len(columns)))
            self._balance = sparse.vstack([self._balance, sparse.csr_array((amount, (row, column)))])
            self._area = np.r_[self._area, np.zeros(len(pools))]
            self._totals_of = np.c_[self._totals_of, np.transpose(columns)]

        def _choices(self, stand, crop, period):
            for outcomes in super()._choices(stand, crop, period):
                if period < self.estate.periods:
                    loads = ((chance, self.estate.loads(stand, steps)) for chance, steps, _ in outcomes)
                    self._loads.append(
                        [(load, chance * wood) for chance, own in loads for load, wood in own.items()]
                    )
                yield outcomes

    return Delivering
