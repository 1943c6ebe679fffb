"""Limits at mills, as limits on the wood that the mills draw on together.

A stand is felled whole, but its loads can be shared. So a search for whole stands need only cut enough of
each set of products for the mills that depend on it, and no more than they can take (Hall 1935). Each mill's
room is measured from a plan of divided stands that keeps the limits.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver.common.arrays import Floats
from solver.inputs.estate_settings import Limit
from solver.models.estate.core.estate import Estate
from solver.models.estate.core.market import WORTH
from solver.models.estate.core.outputs import deliveries_in, wood_keys
from solver.models.estate.rows.requirements import FIRST_LIMIT, SUPPLY, Requirement
from solver.models.estate.rows.sums import Rows
from solver.models.estate.rows.timber import timber_keys

Products = frozenset[str]
# A share of a pool. One that has less room than this is taken to bind.
_TIGHT = 1e-3


class _Band(NamedTuple):
    """The `least` and the `most` m³ of some `products` that a `mill` may get in each period."""

    mill: str
    products: Products
    least: Floats
    most: Floats


class _Pool(NamedTuple):
    """Some `products` together must reach `figures` [m³] by period, or with a `sign` of −1 not pass them."""

    products: Products
    sign: int
    figures: Floats


@dataclass(frozen=True, eq=False)
class Pools:
    """About a plan whose outputs are `totals`, shape (zones, P, outputs), and that reaches the `levels`."""

    estate: Estate
    rows: Rows
    totals: Floats
    levels: Floats

    @cached_property
    def _deliveries(self) -> dict[str, tuple[str, str]]:
        return deliveries_in(self.estate.keys)

    @cached_property
    def _takes(self) -> dict[str, Products]:
        pairs = self._deliveries.values()
        return {mill: frozenset(product for other, product in pairs if other == mill) for mill, _ in pairs}

    def _wood(self, products: Products) -> Floats:
        """A weight on each output."""
        return self.estate.weights({wood_keys(self.estate.products)[name][0]: 1 for name in products})

    @cached_property
    def _bands(self) -> list[_Band]:
        """One for each of the settings' limits at a mill. Each period of a row's run has the row's room."""
        estate = self.estate
        rows = self.rows
        room = np.maximum(rows.total(self.totals) + rows.offset - self.levels[rows.requirement], 0)
        bands = []
        for place, one in enumerate(rows.requirements):
            if place < FIRST_LIMIT or not (
                one.limit.mill and one.row_runs and np.isfinite(self.levels[place])
            ):
                continue
            keys = timber_keys(estate, one.limit, "limits")
            got = self.totals.sum(axis=0) @ estate.weights(dict.fromkeys(keys, 1))
            own = room[rows.requirement == place].reshape(len(one.parts), -1).sum(axis=0)
            falls, rises = np.full((2, estate.grid.count), np.inf)
            for run, spare in zip(one.row_runs, own, strict=True):
                against, along = (falls, rises) if one.sign > 0 else (rises, falls)
                if one.is_change:
                    before = next(other for other in one.runs if other.stop == run.start)
                    spare = spare / (2 + one.figure / 100)
                    along[before] = np.minimum(along[before], spare)
                against[run] = np.minimum(against[run], spare)
            least = np.maximum(got - falls * estate.grid.lengths, 0)
            # What the stands outside the limit send is free.
            most = (
                got
                + np.where(bool(one.limit.where or one.limit.for_each), np.inf, rises) * estate.grid.lengths
            )
            bands.append(
                _Band(one.limit.mill, frozenset(self._deliveries[key][1] for key in keys), least, most)
            )
        return bands

    def _floor(self, products: Products, without: str | None = None) -> Floats:
        """What the mills, but for one, must get of these `products`."""
        none = np.zeros(self.estate.grid.count)
        total = none.copy()
        for mill in (mill for mill in self._takes if mill != without):
            own = [band for band in self._bands if band.mill == mill and band.products <= products]

            def most_asked(wanted: Products, own: list[_Band] = own) -> Floats:
                return np.max([none, *(band.least for band in own if band.products <= wanted)], axis=0)

            total += np.maximum(most_asked(products), sum(most_asked(frozenset([name])) for name in products))
        return total

    def _ceiling(self, products: Products) -> Floats:
        """What the mills can take of these `products`."""
        endless = np.full(self.estate.grid.count, np.inf)
        if (self.estate.market.loads[:, WORTH] >= 0).any():
            return endless
        total = np.zeros(len(endless))
        for mill, takes in self._takes.items():
            own = [band for band in self._bands if band.mill == mill]

            def least_allowed(sent: Products, own: list[_Band] = own) -> Floats:
                return np.min([endless, *(band.most for band in own if band.products >= sent)], axis=0)

            if sent := products & takes:
                total += np.minimum(
                    least_allowed(sent), sum(least_allowed(frozenset([name])) for name in sent)
                )
        return total

    @cached_property
    def _pools(self) -> list[_Pool]:
        """For each product, each mill's, each two mills' and all, in the periods where no others imply it."""
        takes = list(self._takes.values())
        every = frozenset().union(*takes)
        sets = {*(frozenset([name]) for name in every), *takes, every}
        sets |= {one | other for one, other in combinations(takes, 2)}
        family = sorted(sets, key=lambda one: (len(one), sorted(one)))
        floors = {one: self._floor(one) for one in family}
        ceilings = {one: self._ceiling(one) for one in family}
        pools = []
        for products in family:
            within = [one for one in family if one < products]
            splits = [[one, products - one] for one in within if products - one in sets]
            splits += [[frozenset([name]) for name in sorted(products)]] * (len(products) > 1)
            lower = [0 * floors[products], *(floors[one] for one in within)]
            lower += [np.sum([floors[one] for one in split], axis=0) for split in splits]
            upper = [np.inf + 0 * floors[products], *(ceilings[one] for one in family if one > products)]
            upper += [np.sum([ceilings[one] for one in split], axis=0) for split in splits]
            is_new = floors[products] > np.max(lower, axis=0) * (1 + 1e-9)
            pools.append(_Pool(products, 1, np.where(is_new, floors[products], np.nan)))
            is_new = ceilings[products] * (1 + 1e-9) < np.min(upper, axis=0)
            is_new |= (products == every) & np.isfinite(ceilings[products])
            pools.append(_Pool(products, -1, np.where(is_new, ceilings[products], np.nan)))
        return [pool for pool in pools if not np.isnan(pool.figures).all()]

    def _rows_of(self, number: int, pool: _Pool) -> Rows:
        grid = self.estate.grid
        periods = np.flatnonzero(~np.isnan(pool.figures))
        runs = tuple(range(period, period + 1) for period in periods)
        requirement = Requirement(key=f"pool {number}", limit=Limit(at_least=0), runs=runs)
        by_period = sparse.diags_array(pool.sign / grid.lengths, format="csr")[periods]
        matrix = sparse.csr_array(sparse.kron(by_period, self._wood(pool.products)[None], format="csr"))
        offset = -pool.sign * (pool.figures / grid.lengths)[periods]
        return Rows((requirement,), matrix, offset, np.ones((len(self.rows.counted), len(periods)), bool))

    def _own_rows(self, place: int) -> Rows:
        """A requirement's as they are, but for a mill's supply: that has what the other mills leave."""
        rows = self.rows
        one = rows.requirements[place]
        own = np.flatnonzero(rows.requirement == place)
        found = Rows((one,), rows.matrix[own], rows.offset[own], rows.counted[:, own])
        if place != SUPPLY or not one.limit.mill:
            return found
        takes = self._takes[one.limit.mill]
        delivered = self.estate.weights(dict.fromkeys(timber_keys(self.estate, one.limit, "supply_of"), 1))
        by_period = found.matrix.toarray().reshape(len(own), self.estate.grid.count, -1)[
            ..., delivered.argmax()
        ]
        matrix = sparse.csr_array(np.kron(by_period, self._wood(takes)))
        return replace(
            found, matrix=matrix, offset=found.offset - by_period @ self._floor(takes, one.limit.mill)
        )

    def pooled(self) -> tuple[Rows, Floats]:
        """The rows with pools in the place of the limits at mills, and their levels."""
        requirements = self.rows.requirements
        kept = [place for place, one in enumerate(requirements) if place < FIRST_LIMIT or not one.limit.mill]
        blocks = [self._own_rows(place) for place in kept]
        blocks[FIRST_LIMIT:FIRST_LIMIT] = [
            self._rows_of(number, pool) for number, pool in enumerate(self._pools)
        ]
        rows = Rows(
            tuple(block.requirements[0] for block in blocks),
            sparse.csr_array(sparse.vstack([block.matrix for block in blocks], format="csr")),
            np.concatenate([block.offset for block in blocks]),
            np.ascontiguousarray(np.hstack([block.counted for block in blocks])),
        )
        return rows, np.insert(self.levels[kept], FIRST_LIMIT, np.zeros(len(self._pools)))

    def premiums(self, shadow_prices: Floats) -> Floats:
        """What steers wood from one mill to another, for each period and output, by the plan's own prices.

        What all the mills of a binding pool have in common is left out, since the pool's rows price that.
        """
        estate = self.estate
        rows = self.rows
        at_mills = np.array([bool(one.limit.mill) for one in rows.requirements])[rows.requirement]
        area = np.bincount(estate.stands.zone, estate.stands.area, len(rows.counted))
        premiums = (area / area.sum() @ rows.prices(shadow_prices * at_mills)).reshape(
            estate.cash_values.shape
        )
        pools = list(self._pools)
        if (mill := rows.requirements[SUPPLY].limit.mill) and np.isfinite(self.levels[SUPPLY]):
            pools.append(_Pool(self._takes[mill], 1, self.totals.sum(axis=0) @ self._wood(self._takes[mill])))
        for pool in pools:
            cut = self.totals.sum(axis=0) @ self._wood(pool.products)
            binds = pool.sign * (cut - pool.figures) <= _TIGHT * cut
            outputs = list(self._outputs_of(pool.products))
            common = np.maximum((pool.sign * premiums[:, outputs]).min(axis=1), 0) * binds
            premiums -= pool.sign * np.outer(common, self._wood(pool.products))
        return premiums

    def _outputs_of(self, products: Products) -> Iterator[int]:
        """The places of their deliveries."""
        return (
            self.estate.keys.index(key) for key, (_, name) in self._deliveries.items() if name in products
        )
