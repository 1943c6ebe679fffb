"""A plan of whole stands that keeps the rules on openings, and pays for its felling sites."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from solver.common.arrays import Floats, Ints
from solver.models.estate.core.parts import Parts
from solver.models.estate.core.recursion import forget, workspace_for
from solver.models.estate.core.totals import after_chance_of
from solver.models.estate.divided.master import Master, Solution
from solver.models.estate.spatial.annealing import Sweep, Weights, run_sweep, take_stock
from solver.models.estate.spatial.memory import (
    BREACHES,
    LACKING,
    MERIT,
    NOTHING_YET,
    SHORT,
    Search,
    new_search,
)
from solver.models.estate.spatial.neighbourhood import neighbours_of
from solver.models.estate.whole.aims import Levels, WholePlan, usual_amounts
from solver.models.estate.whole.annealing import Targets

# All these were found by trial, on made forests of 30 to 2,000 stands. Money is in a typical stand's value.
# The full effort goes to forests between these sizes. A smaller one has fewer choices, and a larger one meets
# its rows more easily.
_FEW_STANDS = 15
_STANDS = 100
# That effort: the sweeps of a round, and the rounds of a thorough search.
_SWEEPS = 100
_ROUNDS = 12
_FEWEST_SWEEPS = 30
# Only while a rule or a limit is still broken. Each aims past the limits by its margin, as an Effort does.
_MARGINS = (0.1, 0.25, 0.0)
# In a larger forest, a stand that has not moved and breaks nothing is visited only by this chance.
_MANY_STANDS = 500
_IDLE_VISIT = 0.1
# Such a forest always has a margin, which is at least so much for each stand.
_MARGIN_OF_MANY = 0.3
_MARGIN_A_STAND = 1.5e-4
# From the first sweep to the last: the least temperature, and that for each unit of a site's price.
_TEMPERATURE = (1.5e-2, 2e-4)
_SITE_TEMPERATURE = (0.5, 0.03)
# Likewise the rows' stiffness, and the least penalty for a breach as a multiple of the temperature.
_STIFFNESS = (0.01, 100.0)
_PENALTY = (5.0, 60.0)
# What each round in turn multiplies its first temperature by.
_HEATS = (1.0, 4.0, 12.0)
# As in `Sweep`.
_PULL = 0.1
_PENALTY_RISE = 1.08
_PENALTY_FALL = 0.99
# In the last tenth of the sweeps, or so many, the least penalty rises until no breach can pay.
_CLOSING_SWEEPS = 10
_LAST_PENALTY = 1e3
# A large forest has larger stands, whose moves the rows resist more, and many others to make up for them.
_LAST_PENALTY_OF_MANY = 1e8
# The prices follow the rows' multipliers by this share, once in so many sweeps.
_FOLLOW = 0.3
_SWEEPS_A_PRICE = 10
# The share of the sweeps after which the objectives give way to a limit that is still broken.
_GIVE_WAY_FROM = 0.75
_DRAWS = 100_000
ANY_SITES = (-NOTHING_YET, 1.0)


@dataclass(frozen=True, eq=False)
class Aim:
    """`levels` and `hard` are as in `Levels`. Each site costs `site_price` more than it really does.

    between: two scores in sites, which are minus their counts. The plan must lie between them.
    """

    solution: Solution
    levels: Floats
    hard: bool = False
    site_price: float = 0.0
    between: tuple[float, float] = ANY_SITES


class SpatialSearch:
    def __init__(self, master: Master) -> None:
        programme = master.programme
        self._master = master
        assert programme.opening_rules
        self._programme = programme
        self._estate = programme.estate
        self._near = neighbours_of(programme.opening_rules, programme.places)
        self._work = workspace_for(self._estate.graph, self._estate.stands, with_charges=True)
        self._money = master.value_size / self._estate.size
        self._is_large = self._estate.size > _MANY_STANDS

    def plan(self, aim: Aim, divided: Parts, thorough: bool, start: Parts | None = None) -> WholePlan:
        """From `start`, or else from the largest part of each stand of `divided`, the aim's solution."""
        programme = self._programme
        rows = self._programme.rows
        size = self._estate.size
        largest = np.lexsort((-divided.share, divided.stand))
        start = start or divided.rows(largest[np.unique(divided.stand[largest], return_index=True)[1]])
        start = replace(start, share=np.ones(size), after_chance=divided.after_chance)
        master = self._master
        levels = Levels(
            programme, aim.levels, aim.hard, aim.solution.shadow_prices, master.row_size, master.value_size
        )
        asked = levels.asked
        values, sums = programme.each_sparse(start)
        unit = usual_amounts(sums[:, asked], rows.requirement[asked])
        # Each asked row's place among those of each zone in which it counts.
        places = np.cumsum(rows.counted[:, asked], axis=1) - 1
        weights = self._weights(aim, asked, unit, places)
        entries = sums[:, asked].tocoo()
        own = np.zeros((size, weights.rows.shape[1]))
        place = places[programme.zone[start.stand[entries.row]], entries.col]
        own[entries.row, place] = entries.data / unit[entries.col]
        search = new_search(
            self._near, start.path, values / self._money, own, len(unit), len(self._estate.keys)
        )
        # From each row's multiplier to its shadow price.
        to_prices = sparse.eye_array(len(rows), format="csr")[:, asked] * (self._money / unit)
        effort = min(_STANDS / size, size / _FEW_STANDS, 1)
        rounds = max(round(_ROUNDS * effort), 1) if thorough else 1
        sweeps = max(round(_SWEEPS * effort), _FEWEST_SWEEPS) * (1 + thorough)
        least_margin = max(_MARGIN_OF_MANY, _MARGIN_A_STAND * size) * self._is_large
        last_penalty = _LAST_PENALTY_OF_MANY if self._is_large else _LAST_PENALTY
        for number in range(rounds + len(_MARGINS)):
            is_broken = 0 < search.figures[BREACHES] + search.figures[LACKING] < NOTHING_YET
            if number >= rounds and not is_broken:
                break
            margin = max(_MARGINS[number % len(_MARGINS)] * is_broken, least_margin)
            targets = levels.targets(unit, margin, 0.0)
            schedule = _schedule(
                number, sweeps * (1 + max(number - rounds, 0)), weights.site_price.mean(), last_penalty
            )
            self._anneal(start, weights, targets, search, to_prices, schedule)
        best, nearest = (replace(start, path=kept.path) for kept in (search.best, search.nearest))
        whole = WholePlan(
            best, search.figures[BREACHES] + search.figures[LACKING], search.figures[MERIT] * self._money
        )
        return replace(whole, nearest=nearest) if search.figures[SHORT] < NOTHING_YET else whole

    def _weights(self, aim: Aim, asked: np.ndarray, unit: Floats, places: Ints) -> Weights:
        programme = self._programme
        rows = self._programme.rows
        zone, row = np.nonzero(rows.counted[:, asked])
        own_rows = np.zeros((len(places), places.max() + 1), np.intp)
        own_rows[zone, places[zone, row]] = row
        matrix = rows.by_zone[:, asked]
        width = rows.matrix.shape[1]
        zone_of_entry = matrix.tocoo().row // width
        return Weights(
            cash=programme.cash_values.ravel(),
            rows=own_rows,
            first=matrix.indptr[width * np.arange(len(places))[:, None] + np.arange(width + 1)].astype(
                np.intp
            ),
            place=places[zone_of_entry, matrix.indices],
            amount=matrix.data / unit[matrix.indices],
            money=self._money,
            priced=np.zeros(len(unit)),
            site_price=(programme.site_cost * self._estate.discounts + aim.site_price) / self._money,
            sites_between=(-float(aim.between[1]), -float(aim.between[0])),
        )

    def _anneal(
        self,
        start: Parts,
        weights: Weights,
        targets: Targets,
        search: Search,
        to_prices: sparse.sparray,
        schedule: list[Sweep],
    ) -> None:
        programme = self._programme
        estate = self._estate
        recent = search.recent
        layout = (estate.graph, estate.stands, after_chance_of(estate.stands, start), self._work)
        random = np.random.default_rng(schedule[0].number)
        order = programme.order
        near = self._near
        sums = recent.sums[np.arange(len(order)), recent.chosen]
        reached = np.bincount(weights.rows[programme.zone].ravel(), sums.ravel(), len(search.slack))
        search.slack[:] = reached - targets.needed
        search.multiplier[:] = weights.priced[:] = targets.shadow_price
        search.given_up[:] = search.penalty[:] = search.mean_penalty[:] = 0
        draws = random.standard_normal(2 * _DRAWS)
        is_active = np.ones(len(order), bool)
        # One more, which only takes stock.
        for number, sweep in enumerate([*schedule, schedule[-1]]):
            if number % _SWEEPS_A_PRICE == 0:
                weights.priced[:] += _FOLLOW * (search.multiplier - weights.priced)
                prices = programme.prices(to_prices @ weights.priced)
                forget(self._work)
            if (
                number > _GIVE_WAY_FROM * len(schedule)
                and search.figures[LACKING]
                and not search.figures[BREACHES]
            ):
                search.given_up[:] += (targets.objective >= 0) * np.maximum(targets.needed, 0) / len(schedule)
            stock = take_stock(near, weights, search, sweep)
            before = recent.chosen.copy()
            if self._is_large:
                is_active |= search.over[near.place].any(axis=1) | (random.random(len(order)) < _IDLE_VISIT)
            stands = order[is_active[order] & (number < len(schedule))]
            own = draws[random.integers(_DRAWS) :]
            run_sweep(*layout, prices, near, weights, targets, search, sweep, stock, stands, own)
            is_active = (before != recent.chosen) | (not self._is_large)


def _schedule(round_number: int, sweeps: int, site_price: float, last_penalty: float) -> list[Sweep]:
    hot, cold = np.maximum(_TEMPERATURE, np.multiply(_SITE_TEMPERATURE, site_price))
    temperature = np.geomspace(hot * _HEATS[round_number % len(_HEATS)], cold, sweeps)
    least = temperature * np.geomspace(*_PENALTY, sweeps)
    closing = max(sweeps // 10, _CLOSING_SWEEPS)
    least[-closing:] = np.geomspace(least[-closing], last_penalty, closing)
    stiffness = np.geomspace(*_STIFFNESS, sweeps)
    return [
        Sweep(
            round_number * _DRAWS + k,
            stiffness[k],
            _PULL,
            temperature[k],
            least[k],
            _PENALTY_RISE,
            _PENALTY_FALL,
        )
        for k in range(sweeps)
    ]
