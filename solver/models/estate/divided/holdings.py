"""Limits for each of many holdings, such as farms, without a row of the master for any of them.

A holding's stands answer prices freely, with all the others, until a solution breaks one of its rows. From
then on it is *held*: its answer is the best mix of paths that keeps its rows, from a small programme of its
own. That programme's prices send its stands looking for better paths, and go into the bound.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver.common.arrays import Flags, Floats, Ints
from solver.common.errors import InputError
from solver.common.messages import Message
from solver.models.estate.core.parts import Parts
from solver.models.estate.divided import holding_simplex
from solver.models.estate.divided.holding_simplex import TOLERANCE, Bases, Offer, Pool, Scratch
from solver.models.estate.divided.programme import Programme
from solver.models.estate.divided.responses import Answer, Groups, Question, Responses, Shortfall
from solver.models.estate.rows.requirements import MOST_ROWS
from solver.models.estate.rows.sums import Rows

# Up to so many rows of repeated limits, the master is quicker with all of them.
_MOST_IN_MASTER = 200
# A holding keeps so many paths for each stand, and for each row. More slow its programme.
_PATHS_A_STAND = 5
_PATHS_A_ROW = 2
# Held holdings share so many columns of each answer. More save rounds, and make each one slower.
_MOST_GROUPS = 50
# What a row that asks for nothing needs, in its size.
_NOTHING = -1e6
# Several times what finding paths that keep a holding's rows takes.
_MOST_ROUNDS = 1000


def has_many_holdings(programme: Programme) -> bool:
    rows = programme.rows
    count = int(rows.is_repeated[rows.requirement].sum())
    return count > _MOST_IN_MASTER or (count > 0 and len(rows) > MOST_ROWS)


class _Mix(NamedTuple):
    """The parts behind a column of held holdings, and each one's `Pool.source`."""

    parts: Parts
    source: Ints


class HoldingResponses(Responses):
    """The columns of the free stands' groups come first, and then those of the held holdings."""

    def __init__(self, programme: Programme) -> None:
        every = programme.rows
        self._programme = programme
        self.is_kept = every.is_repeated
        self.places = np.flatnonzero(~self.is_kept[every.requirement])
        self.plain = programme.with_rows(_some_rows(every, self.is_kept, self.places))
        self.rows = self.plain.rows
        self.groups = Groups(self.plain, self.plain.order, ("mix", object))
        # Shape (holdings, the most rows of one). The place past the last row fills the gaps.
        self._own_rows = _rows_by_holding(every)
        zone, holding = np.nonzero(
            np.c_[every.counted, np.zeros(len(every.counted), bool)][:, self._own_rows].any(axis=2)
        )
        self._holding = np.full(len(every.counted), -1)
        self._holding[zone] = holding
        self._holding = self._holding[programme.zone]
        self._pool, self._bases, self._scratch = _empty(
            programme, self._holding, self._own_rows, len(self.places)
        )
        self._held = np.zeros(0, np.intp)
        # Of each held holding, among the columns of those.
        self._group = np.full(len(self._own_rows), -1)
        self._asked: list[Question] = []
        self._size: Floats = np.ones(self._own_rows.shape)
        self._by_zone: sparse.csr_array | None = None

    def _own(self, by_row: Floats, gap: float) -> Floats:
        """From a figure for each of the programme's rows to one for each holding's."""
        return np.append(by_row, gap)[self._own_rows]

    def _question(self, weight: float, shadow_prices: Floats, holdings: Ints) -> Question:
        """With the master's `shadow_prices` and those that the `holdings` have found."""
        prices = np.zeros(len(self._programme.rows) + 1)
        prices[self.places] = shadow_prices
        prices[self._own_rows[holdings]] = self._bases.price[holdings] / self._size[holdings]
        return Question.of(weight, prices[:-1])

    def _stands_of(self, holdings: Ints) -> Ints:
        first = self._bases.first
        return self._bases.stands[_ranges(first[holdings], first[holdings + 1])]

    def _mix(self, holdings: Ints, weight: float, shadow_prices: Floats) -> None:
        holding_simplex.mix(self._pool, self._bases, self._scratch, holdings, weight, shadow_prices)

    def _look_for_paths(self, holdings: Ints, question: Question) -> tuple[float, Floats, Floats]:
        """Offers their stands' best paths to the `holdings`.

        Returns the value of those, what they add to each row, and what each holding could gain by them.
        """
        programme = self._programme
        shadow_prices = question.shadow_prices
        prices = programme.prices(shadow_prices, question.weight)
        best = programme.best(prices, self._stands_of(holdings), question.weight, with_chance=True)
        by_zone = self._by_zone
        assert by_zone is not None
        shared = len(self.places)
        value = 0.0
        sums = np.zeros((len(self._own_rows), by_zone.shape[1]))
        gains = np.zeros(len(self._own_rows))
        for some, values, totals in programme.each_totals(best):
            stands = best.stand[some]
            flat = totals.reshape(len(stands), -1)
            own = holding_simplex.sums_of(
                flat, programme.zone[stands], by_zone.indptr, by_zone.indices, by_zone.data, by_zone.shape[1]
            )
            offer = Offer(len(self._asked), stands, self._holding[stands], best.path[some], values, own)
            holding_simplex.take(
                self._pool, self._bases, offer, question.weight, shadow_prices[self.places], gains
            )
            first = np.flatnonzero(np.diff(offer.holding, prepend=-1))
            sums[offer.holding[first]] += np.add.reduceat(own, first)
            value += values.sum()
        # Only burnt land needs its question again.
        self._asked += [question] * programme.estate.has_fire
        by_row = np.zeros(len(programme.rows) + 1)
        by_row[self.places] = sums[:, :shared].sum(axis=0)
        by_row[self._own_rows] = sums[:, shared:] * self._size
        return value, by_row[:-1], gains

    def keep(self, levels: Floats, row_size: Floats) -> Shortfall | None:
        every = self._programme.rows
        bases = self._bases
        if self._by_zone is None:
            self._size = self._own(row_size, 1.0)
            self._by_zone = self._to_offers(row_size)
        needed = np.maximum(
            self._own(levels[every.requirement] - every.offset, -np.inf) / self._size, _NOTHING
        )
        bases.is_set[(needed != bases.needed).any(axis=1)] = False
        bases.needed[:] = needed
        no_prices = np.zeros(len(self.places))
        least = np.zeros(len(needed))
        short = self._held
        for _ in range(_MOST_ROUNDS):
            self._mix(short, 0.0, no_prices)
            short = short[bases.shortfall[short] > 0]
            if not len(short):
                break
            gains = self._look_for_paths(short, self._question(0.0, no_prices, short))[2]
            proved = short[gains[short] < 0.5 * bases.shortfall[short]]
            least[proved] = (bases.shortfall - gains)[proved]
            short = short[least[short] == 0]
        else:
            raise InputError(Message("estate.numerical-trouble"))
        failing = np.flatnonzero(least)
        if not len(failing):
            return None
        prices = self._question(0.0, no_prices, failing).shadow_prices
        return Shortfall(float(bases.shortfall[failing].sum()), float(least.sum()), prices)

    def _to_offers(self, row_size: Floats) -> sparse.csr_array:
        """`Rows.by_zone`, with the columns and the units of `Offer.sums`."""
        by_zone = self._programme.rows.by_zone
        shared = len(self.places)
        column = np.zeros(len(row_size) + 1, np.intp)
        column[self._own_rows] = shared + np.arange(self._own_rows.shape[1])
        column[self.places] = np.arange(shared)
        unit = np.where(column[:-1] < shared, 1, row_size)
        entries = (
            by_zone.data / unit[by_zone.indices],
            column[by_zone.indices],
            by_zone.indptr.astype(np.intp),
        )
        return sparse.csr_array(entries, shape=(by_zone.shape[0], shared + self._own_rows.shape[1]))

    def respond(self, weight: float, shadow_prices: Floats) -> Answer:
        free = self.groups.respond(weight, shadow_prices)
        held = self._held
        self._mix(held, weight, shadow_prices)
        question = self._question(weight, shadow_prices, held)
        if not len(held):
            sums: Floats = np.zeros(question.size)
            sums[self.places] = free.sums
            return Answer(free.columns, question, free.value, sums)
        value, sums, gains = self._look_for_paths(held, question)
        sums[self.places] += free.sums
        self._mix(np.flatnonzero(gains), weight, shadow_prices)
        if self._bases.shortfall[held].any() or not self._bases.is_set[held].all():
            raise InputError(Message("estate.numerical-trouble"))
        columns = np.concatenate([free.columns, self._held_columns()])
        return Answer(columns, question, free.value + value, sums, float(gains.sum()))

    def _held_columns(self) -> np.ndarray:
        pool = self._pool
        count = self._group.max() + 1
        used = np.flatnonzero(pool.share > 0)
        group = self._group[self._holding[pool.stand[used]]]
        used = used[np.argsort(group, kind="stable")]
        first = np.r_[0, np.cumsum(np.bincount(group, minlength=count))]
        shares = sparse.csr_array((pool.share[used], used, first), shape=(count, len(pool.share)))
        columns = np.empty(count, self.groups.column_type)
        columns["group"] = self.groups.count + np.arange(count)
        columns["response"] = self.groups.answered - 1
        columns["value"] = shares @ pool.value
        columns["sums"] = shares @ pool.shared
        for place, slots in enumerate(np.split(used, first[1:-1])):
            parts = Parts(pool.stand[slots], pool.share[slots], pool.path[slots])
            columns["mix"][place] = _Mix(parts, pool.source[slots])
        return columns

    def parts(self, columns: np.ndarray, weights: Floats, shadow_prices: Floats) -> Parts:
        programme = self._programme
        prices = programme.prices(shadow_prices)
        is_free = columns["group"] < self.groups.count
        weights = weights / np.bincount(columns["group"], weights)[columns["group"]]
        found = []
        if is_free.any():
            free = self.groups.parts(columns[is_free], weights[is_free], shadow_prices[self.places])
            found.append(self._in_own_classes(free))
        if not is_free.all():
            found.append(self._held_parts(columns["mix"][~is_free], weights[~is_free], prices))
        rules = [one.after_chance for one in found if one.after_chance]
        parts = replace(Parts.joined(found), after_chance=Parts.joined(rules) if rules else None)
        return programme.completed(parts.merged(), prices)

    def _entries_of(self, stands: Ints, classes: Ints) -> Ints:
        """Those that chance leads to, for one of the `stands` in each class, as `classes` number them."""
        own = self._programme.estate.stands
        one_of_each = classes[stands[np.unique(own.price_class[stands], return_index=True)[1]]]
        return _ranges(own.first_entry[one_of_each], own.first_entry[one_of_each + 1])

    def _keys_of(self, stands: Ints, classes: Ints) -> Ints:
        """As `_entries_of`, for each period: the keys of `Parts.after_chance`."""
        periods = self._programme.periods + 1
        return (self._entries_of(stands, classes)[:, None] * periods + np.arange(periods)).ravel()

    def _in_own_classes(self, free: Parts) -> Parts:
        """Each class of free stands gets the paths for burnt land of the one that it was merged with."""
        if not (rule := free.after_chance):
            return free
        keys = self._keys_of(free.stand, self._programme.estate.stands.price_class)
        merged = self._keys_of(free.stand, self.plain.estate.stands.price_class)
        first, last = (np.searchsorted(rule.stand, merged, side) for side in ("left", "right"))
        return replace(
            free, after_chance=replace(rule.rows(_ranges(first, last)), stand=np.repeat(keys, last - first))
        )

    def _held_parts(self, mixes: np.ndarray, weights: Floats, prices: Floats) -> Parts:
        programme = self._programme
        shared = zip(mixes, weights, strict=True)
        parts = Parts.joined([replace(one.parts, share=weight * one.parts.share) for one, weight in shared])
        if not programme.estate.has_fire:
            return parts
        source = np.concatenate([one.source for one in mixes])

        def piece(number: int) -> tuple[Parts, Ints]:
            own = parts.rows(source == number).merged()
            own = own.rows(np.argsort(programme.estate.stands.price_class[own.stand], kind="stable"))
            asked = self._asked[number]
            then = programme.prices(asked.shadow_prices, asked.weight)
            rule = programme.best(then, own.stand, asked.weight, with_chance=True).after_chance
            return replace(own, after_chance=rule), 0 * own.stand

        parts = programme.pooled(map(piece, np.unique(source)), prices)
        assert parts.after_chance
        keys = self._keys_of(parts.stand, programme.estate.stands.price_class)
        return replace(parts, after_chance=parts.after_chance.rows(np.isin(parts.after_chance.stand, keys)))

    def hold_to_rows(self, parts: Parts, shadow_prices: Floats, columns: np.ndarray) -> np.ndarray | None:
        reached = self._own(self._programme.totals(parts)[2], 0.0) / self._size
        broken = np.flatnonzero((reached < self._bases.needed - TOLERANCE).any(axis=1))
        new = np.setdiff1d(broken, self._held)
        if not len(new):
            return None
        self._held = np.union1d(self._held, new)
        count = self._group.max() + 1
        added = np.clip(_MOST_GROUPS - count, 1, len(new))
        self._group[new] = count + np.arange(len(new)) * added // len(new)
        self._look_for_paths(new, Question.of(1.0, shadow_prices))
        is_free = columns["group"] < self.groups.count
        held = columns[~is_free]
        held["group"] -= self.groups.count
        free = self.groups.without(self._stands_of(new), columns[is_free])
        held["group"] += self.groups.count
        return np.concatenate([free, held])


def _ranges(first: Ints, last: Ints) -> Ints:
    """The numbers from each of `first` up to its `last`, one range after another."""
    counts = last - first
    return np.arange(counts.sum()) + np.repeat(first - (np.cumsum(counts) - counts), counts)


def _some_rows(every: Rows, without: Flags, places: Ints) -> Rows:
    """Those at `places`, which are all but the rows of the requirements that it is `without`."""
    requirements = tuple(
        replace(one, has_rows=False) if is_out else one
        for one, is_out in zip(every.requirements, without, strict=True)
    )
    counted = np.ascontiguousarray(every.counted[:, places])
    return replace(
        every,
        requirements=requirements,
        matrix=every.matrix[places],
        offset=every.offset[places],
        counted=counted,
    )


def _rows_by_holding(every: Rows) -> Ints:
    """Limits may pick different holdings, so those are known by their names."""
    by_name: dict[str, list[int]] = {}
    for row in np.flatnonzero(every.is_repeated[every.requirement]).tolist():
        by_name.setdefault(every.requirements[every.requirement[row]].parts[every.part[row]].name, []).append(
            row
        )
    most = max(map(len, by_name.values()))
    return np.array([own + [len(every)] * (most - len(own)) for own in by_name.values()])


def _empty(programme: Programme, holding: Ints, own_rows: Ints, shared: int) -> tuple[Pool, Bases, Scratch]:
    """For stands in these holdings, or in −1. Memory is taken only as holdings come to be held."""
    holdings, rows = own_rows.shape
    stands = programme.order[np.argsort(holding[programme.order], kind="stable")]
    stands = stands[holding[stands] >= 0]
    first_stand = np.searchsorted(holding[stands], np.arange(holdings + 1))
    first = _PATHS_A_STAND * first_stand + _PATHS_A_ROW * rows * np.arange(holdings + 1)
    slots = first[-1]
    pool = Pool(
        first=first,
        filled=np.zeros(holdings, np.intp),
        hand=np.zeros(holdings, np.intp),
        stand=np.zeros(slots, np.intp),
        path=np.zeros((slots, programme.periods), np.int32),
        source=np.zeros(slots, np.intp),
        value=np.zeros(slots),
        shared=np.zeros((slots, shared)),
        own=np.zeros((slots, rows)),
        share=np.zeros(slots),
        in_use=np.zeros(slots, bool),
        lives=np.zeros(slots, np.intp),
    )
    bases = Bases(
        first=first_stand,
        stands=stands,
        key=np.full(programme.size, -1),
        needed=np.full((holdings, rows), _NOTHING),
        basic=np.zeros((holdings, rows), np.intp),
        inverse=np.zeros((holdings, rows, rows)),
        price=np.zeros((holdings, rows)),
        is_set=np.zeros(holdings, bool),
        shortfall=np.zeros(holdings),
    )
    scratch = Scratch(
        gain=np.zeros(slots),
        priced=np.zeros(slots),
        amount=np.zeros(rows),
        rate=np.zeros(rows),
        column=np.zeros(rows),
        best=np.zeros(programme.size, np.intp),
        key_rate=np.zeros(programme.size),
        key_share=np.zeros(programme.size),
    )
    return pool, bases, scratch
