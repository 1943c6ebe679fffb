"""An estate under its requirements: the stands' responses to shadow prices, and what any paths achieve."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver.common.arrays import Flags, Floats, Ints
from solver.common.frozen import frozen
from solver.models.estate.core.estate import Estate
from solver.models.estate.core.parts import Parts
from solver.models.estate.core.recursion import Workspace, best_paths, workspace_for
from solver.models.estate.core.routing import routed_paths
from solver.models.estate.core.scheduling import key_origins
from solver.models.estate.core.totals import after_chance_of, path_totals
from solver.models.estate.divided.listed import ListedPaths, has_listed_paths
from solver.models.estate.divided.zones import ZoneMerger, first_alike
from solver.models.estate.rows.sums import Rows
from solver.plans.openings import OpeningRules

# Arrays of this many numbers stay in the processor's cache.
_BLOCK = 200_000


class Response(NamedTuple):
    """The `share` of each of some `stands` that follows its best path under `prices`."""

    prices: Floats
    weight: float
    stands: Ints
    share: Floats


def _with_own_paths(parts: Parts, back: Ints) -> Parts:
    """With every row of its paths set, from what `best_paths` returns."""
    return replace(parts, path=parts.path[np.arange(len(back)) - back])


def with_stands(estate: Estate, stand: Ints, share: Floats) -> Estate:
    """With these shares of some of its stands, each as a stand."""
    stands = estate.stands
    own = {name: getattr(stands, name)[stand] for name in stands._fields[: stands._fields.index("ending")]}
    own["area"] = own["area"] * share
    stands = stands._replace(**{name: frozen(figures) for name, figures in own.items()})
    last = estate.last_prescription[stand] if len(estate.prescriptions) else estate.last_prescription
    return replace(estate, stands=stands, kind=estate.kind[stand], last_prescription=last)


@dataclass(frozen=True, eq=False)
class Programme:
    """Values here leave out the annual cost, which no plan changes, and the cost of felling sites.

    opening_rules, places: if the neighbours are known, with where the planned stands are in the inventory.
    """

    estate: Estate
    rows: Rows
    opening_rules: OpeningRules | None = None
    places: Ints = field(default_factory=lambda: np.zeros(0, np.intp))
    site_cost: float = 0.0

    @property
    def size(self) -> int:
        """The number of planned stands."""
        return self.estate.size

    @property
    def periods(self) -> int:
        return self.estate.grid.count

    @property
    def area(self) -> Floats:
        """Each planned stand's [ha]."""
        return self.estate.stands.area

    @property
    def zone(self) -> Ints:
        return self.estate.stands.zone

    @property
    def cash_values(self) -> Floats:
        return self.estate.cash_values

    @cached_property
    def order(self) -> Ints:
        """The stands with those that are alike together, whatever the order of the inventory's rows."""
        stands = self.estate.stands
        return np.lexsort(
            (
                stands.area,
                stands.scale,
                stands.price_class,
                stands.own_block,
                stands.shared_block,
                stands.zone,
            )
        )

    @cached_property
    def _work(self) -> Workspace:
        return workspace_for(self.estate.graph, self.estate.stands)

    @cached_property
    def listed(self) -> ListedPaths | None:
        return ListedPaths(self.estate, self.each_totals) if has_listed_paths(self.estate) else None

    def felled(self, parts: Parts) -> Flags:
        """As `OpeningRules.felled`."""
        assert self.opening_rules
        part, period = np.nonzero(parts.opens)
        return self.opening_rules.felled(self.places[parts.stand[part]], period)

    def keeps_openings(self, parts: Parts) -> bool:
        rules = self.opening_rules
        return not (rules and rules.has_rules) or rules.keeps_rules(rules.openings(self.felled(parts)))

    def prices(self, shadow_prices: Floats, weight: float = 1.0) -> Floats:
        """For each zone, period and output: `weight` × its value, plus the shadow prices of its rows."""
        return (
            self.rows.prices(shadow_prices).reshape(-1, *self.cash_values.shape) + weight * self.cash_values
        )

    @property
    def route_prices(self) -> Floats:
        """The prices by which wood is routed in a search that cannot choose routes."""
        return self.prices(np.zeros(len(self.rows)))

    def _best(self, prices: Floats, stands: Ints, weight: float, with_chance: bool) -> tuple[Parts, Ints]:
        """As `best_paths`. The paths after chance are set only for the classes of `stands`."""
        if not (listed := self.listed):
            return self._recursed(prices, stands, weight, with_chance)
        is_listed = listed.has[stands]
        others = _with_own_paths(*self._recursed(prices, stands[~is_listed], weight, with_chance))
        paths = np.empty((len(stands), self.periods), np.int32)
        paths[~is_listed] = others.path
        paths[is_listed] = listed.codes(listed.best(prices, weight, stands[is_listed]))
        return Parts(stands, np.ones(len(stands)), paths, others.after_chance), np.zeros(len(stands), np.intp)

    def _recursed(self, prices: Floats, stands: Ints, weight: float, with_chance: bool) -> tuple[Parts, Ints]:
        """As `_best`, by the recursion alone."""
        entries = len(self.estate.stands.entry_state) * with_chance
        after = np.empty((entries, self.periods + 1, self.periods), np.int32)
        paths, back = best_paths(
            self.estate.graph, self.estate.stands, self._work, prices, weight, stands, after
        )
        keys = np.arange(entries * (self.periods + 1))
        rule = Parts(keys, np.ones(len(keys)), after.reshape(-1, self.periods)) if entries else None
        return Parts(stands, np.ones(len(stands)), paths, rule), back

    def best(self, prices: Floats, stands: Ints, weight: float = 1.0, with_chance: bool = False) -> Parts:
        """`stands`, whole, on their best paths. `with_chance`, burnt land gets its paths too."""
        if self.rows.is_repeated.any() and not (with_chance and len(self.estate.stands.entry_state)):
            return self._best_in_many_zones(prices, stands, weight)
        return _with_own_paths(*self._best(prices, stands, weight, with_chance))

    @cached_property
    def _zones(self) -> ZoneMerger:
        return ZoneMerger(self.estate.stands)

    def _best_in_many_zones(self, prices: Floats, stands: Ints, weight: float) -> Parts:
        """As `best`. Most of them have no price of their own, and those share their work."""
        merged = self._zones.merged(first_alike(prices.reshape(len(prices), -1)))
        order = self._zones.order(merged, stands)
        no_chance = np.empty((0, self.periods + 1, self.periods), np.int32)
        paths, back = best_paths(
            self.estate.graph, merged, self._work, prices, weight, stands[order], no_chance
        )
        own = np.empty(len(order), np.intp)
        own[order] = np.arange(len(back)) - back
        return Parts(stands, np.ones(len(stands)), paths[own])

    def with_rows(self, rows: Rows) -> "Programme":
        """Under fewer `rows`, with zones that those do not tell apart merged into one."""
        zones, zone = np.unique(first_alike(rows.counted), return_inverse=True)
        stands = self._zones.merged(zone)
        estate = replace(self.estate, stands=stands, zones=self.estate.zones[zones])
        return replace(self, estate=estate, rows=replace(rows, counted=rows.counted[zones]))

    def uncut(self) -> Parts:
        """The plan that cuts only what the stands' own rules require, as late as they allow."""
        prices = np.zeros((len(self.estate.zones), *self.cash_values.shape))
        prices[:, :, self.estate.keys.index("felled_area")] = np.arange(self.periods) - self.periods
        return self.routed(self.best(prices, self.order, 0.0, with_chance=True), self.route_prices)

    def best_totals(
        self, prices: Floats, weight: float, group: Ints, stands: Ints | None = None
    ) -> tuple[Floats, Floats]:
        """Each group's outputs and ending value on its best paths. `group` rises along the stands."""
        stands = self.order if stands is None else stands
        groups = int(group[-1]) + 1
        listed = self.listed
        is_listed = listed.has[stands] if listed else np.zeros(len(stands), bool)
        parts, back = self._recursed(prices, stands[~is_listed], weight, with_chance=True)
        totals, ending, _ = self._summed(parts, group[~is_listed], groups, back)
        if not listed:
            return totals, ending
        paths = listed.best(prices, weight, stands[is_listed])
        more = listed.totals(paths, np.ones(len(paths)), group[is_listed], groups)
        return totals + more[0], ending + more[1]

    def _summed(
        self, parts: Parts, group: Ints, groups: int, back: Ints | None = None
    ) -> tuple[Floats, Floats, Floats]:
        """As `path_totals`, and then the hectares that chance takes to each key."""
        estate = self.estate
        after = after_chance_of(estate.stands, parts)
        back = np.zeros(len(group), np.intp) if back is None else back
        found = path_totals(
            estate.graph, estate.stands, after, parts.stand, parts.share, parts.path, back, group, groups
        )
        return found[0], found[1], after.arrived

    def mixture(self, responses: Sequence[Response], prices: Floats) -> Parts:
        """Each stand shared among `responses`. Where none of them has burnt land, that answers `prices`."""
        answers = (
            (one, *self._best(one.prices, one.stands, one.weight, with_chance=True)) for one in responses
        )
        return self.pooled(((replace(parts, share=one.share), back) for one, parts, back in answers), prices)

    def pooled(self, pieces: Iterable[tuple[Parts, Ints]], prices: Floats) -> Parts:
        """As `mixture`, of pieces as `_best` gives them, each with its own paths for burnt land."""
        found = []
        rules = []
        for parts, back in pieces:
            found.append(_with_own_paths(parts, back))
            if parts.after_chance:
                area = self._summed(parts, 0 * back, 1, back)[2]
                rule = parts.after_chance
                area = area[rule.stand] * rule.share
                rules.append(replace(rule, share=area).rows(area > 0))
        parts = Parts.joined(found).merged()
        if not rules or not len((rule := Parts.joined(rules)).stand):
            return self.completed(replace(parts, after_chance=None), prices)
        rule = rule.merged()
        rule = replace(rule, share=rule.share / np.bincount(rule.stand, rule.share)[rule.stand])
        return self.completed(replace(parts, after_chance=rule), prices)

    def completed(self, parts: Parts, prices: Floats) -> Parts:
        """With the best paths under `prices` for any burnt land that it has none for."""
        stands = self.estate.stands
        if not len(stands.entry_state):
            return parts
        one_of_each = np.unique(stands.price_class, return_index=True)[1]
        usual = self._best(prices, one_of_each, 1.0, with_chance=True)[0].after_chance
        assert usual
        if own := parts.after_chance:
            usual = Parts.joined([own, usual.rows(~np.isin(usual.stand, own.stand))])
        return replace(parts, after_chance=usual.rows(np.argsort(usual.stand, kind="stable")))

    def routed(self, parts: Parts, prices: Floats) -> Parts:
        """The same work, with each load at the outlet that pays best at these `prices`."""
        estate = self.estate
        if estate.market.routes == 1:
            return parts

        def paths(stand: Ints, state: Ints, start: Ints, path: Ints) -> Ints:
            return routed_paths(estate.graph, estate.stands, prices, stand, state, start, path)

        if rule := parts.after_chance:
            rule = replace(rule, path=paths(*key_origins(estate, rule.stand), rule.path))
        own = paths(parts.stand, estate.stands.start[parts.stand], 0 * parts.stand, parts.path)
        return replace(parts, path=own, after_chance=rule)

    def value_of(self, totals: Floats, ending: Floats) -> Floats:
        """Of `totals` (sets, P, outputs). Outputs that are no money do not even change its rounding."""
        money = np.flatnonzero(self.cash_values.any(axis=0))
        return (
            np.take(totals, money, axis=2).reshape(len(totals), -1) @ self.cash_values[:, money].ravel()
            + ending
        )

    def totals(self, parts: Parts) -> tuple[Floats, float, Floats]:
        """The parts' outputs (zones, P, outputs), their value, and what they add to each row."""
        zones = len(self.estate.zones)
        if len(self.estate.stands.entry_state):
            # Burnt land is followed once for each run of stands of a class.
            parts = parts.rows(np.argsort(self.estate.stands.price_class[parts.stand], kind="stable"))
        listed = self.listed
        others = parts.rows(~listed.has[parts.stand]) if listed else parts
        totals, ending, _ = self._summed(others, self.zone[others.stand], zones)
        if listed:
            own = parts.rows(listed.has[parts.stand])
            more = listed.totals(listed.numbers(own), own.share, self.zone[own.stand], zones)
            totals += more[0]
            ending += more[1]
        return totals, float(self.value_of(totals, ending).sum()), self.rows.total(totals)

    def each_totals(self, parts: Parts) -> Iterator[tuple[slice, Floats, Floats]]:
        """If each part were its whole stand, some at a time: which they are, their values and outputs."""
        step = max(_BLOCK // self.cash_values.size, 1)
        for first in range(0, len(parts.stand), step):
            some = slice(first, first + step)
            count = len(parts.stand[some])
            totals, ending, _ = self._summed(
                replace(parts.rows(some), share=np.ones(count)), np.arange(count), count
            )
            yield some, self.value_of(totals, ending), totals

    def each(self, parts: Parts) -> tuple[Floats, Floats]:
        """If each part were its whole stand: its value, and what it adds to each row, shape (parts, rows)."""
        values = np.empty(len(parts.stand))
        sums = np.empty((len(parts.stand), len(self.rows)))
        for some, own, totals in self.each_totals(parts):
            values[some] = own
            sums[some] = self.rows.sums(totals, self.zone[parts.stand[some]])
        return values, sums

    def each_sparse(self, parts: Parts) -> tuple[Floats, sparse.csr_array]:
        """As `each`. A limit for each of many farms has thousands of rows, of which a stand is in few."""
        values = np.empty(len(parts.stand))
        blocks = [sparse.csr_array((0, len(self.rows)))]
        for some, own, totals in self.each_totals(parts):
            values[some] = own
            blocks.append(self.rows.sparse_sums(totals, self.zone[parts.stand[some]]))
        return values, sparse.csr_array(sparse.vstack(blocks, format="csr"))
