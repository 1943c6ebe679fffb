"""The master's columns: groups of like stands, each on its best paths under some shadow prices."""

from typing import NamedTuple

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.models.estate.core.parts import Parts
from solver.models.estate.divided.programme import Programme, Response

# Of 20, 40 and 80 groups of stands, this was the quickest on made forests of up to 2,000 stands.
_LEAST_GROUPS = 40
# More save rounds, which pays where the stands take longer to answer than the master. This is for 100,000.
_MOST_GROUPS = 160


class Question(NamedTuple):
    """A `weight` on value, and the shadow `prices` of the `rows` that have one, out of `size`."""

    weight: float
    size: int
    rows: Ints
    prices: Floats

    @classmethod
    def of(cls, weight: float, shadow_prices: Floats) -> "Question":
        rows = np.flatnonzero(shadow_prices)
        return cls(weight, len(shadow_prices), rows, shadow_prices[rows])

    @property
    def shadow_prices(self) -> Floats:
        every = np.zeros(self.size)
        every[self.rows] = self.prices
        return every


class Answer(NamedTuple):
    """A column for each group, and what proves a bound: the stands' best under the prices of a `question`.

    value [money], sums: of those best paths, and what they add to each row that has a price.
    unsettled: how much more the columns could gain at these prices, in the units of the goal.
    """

    columns: np.ndarray
    question: Question
    value: float
    sums: Floats
    unsettled: float = 0.0


class Groups:
    """The `stands` that answer prices freely, which are in the programme's order.

    A column has its `value` [money], and the `sums` that it adds to each row. `response` numbers the prices
    that it answers. It also has any other `fields`, which are left empty here.
    """

    def __init__(self, programme: Programme, stands: Ints, *fields: tuple[str, type]) -> None:
        self.programme = programme
        self._stands = stands
        self._group = _groups(programme.area[stands], programme.zone[stands])
        self.count = int(self._group.max(initial=-1)) + 1
        self._zone = programme.zone[stands[np.searchsorted(self._group, np.arange(self.count))]]
        sums = ("sums", float, (len(programme.rows),))
        self.column_type = np.dtype([("group", int), ("response", int), ("value", float), sums, *fields])
        self._asked: list[Question] = []

    @property
    def answered(self) -> int:
        """How many sets of prices."""
        return len(self._asked)

    def totals(self, weight: float, shadow_prices: Floats) -> tuple[Floats, Floats]:
        """Each group's outputs, shape (groups, P, outputs), and its ending value."""
        programme = self.programme
        return programme.best_totals(
            programme.prices(shadow_prices, weight), weight, self._group, self._stands
        )

    def respond(self, weight: float, shadow_prices: Floats) -> Answer:
        columns = np.empty(self.count, self.column_type)
        columns["group"] = np.arange(self.count)
        columns["response"] = len(self._asked)
        if self.count:
            totals, ending = self.totals(weight, shadow_prices)
            columns["value"] = self.programme.value_of(totals, ending)
            columns["sums"] = self.programme.rows.sums(totals, self._zone)
        self._asked.append(Question.of(weight, shadow_prices))
        return Answer(columns, self._asked[-1], columns["value"].sum(), columns["sums"].sum(axis=0))

    def without(self, stands: Ints, columns: np.ndarray) -> np.ndarray:
        """Takes some `stands` out of their groups, and returns earlier `columns` as they are without those.

        Groups that are left empty go, with their columns, and the others are numbered anew.
        """
        programme = self.programme
        stays = ~np.isin(self._stands, stands)
        self._stands = self._stands[stays]
        left, self._group = np.unique(self._group[stays], return_inverse=True)
        self._zone = self._zone[left]
        self.count = len(left)
        columns = columns[np.isin(columns["group"], left)]
        columns["group"] = np.searchsorted(left, columns["group"])
        for response in np.unique(columns["response"]):
            asked = self._asked[response]
            own = np.flatnonzero(columns["response"] == response)
            groups, place = np.unique(columns["group"][own], return_inverse=True)
            inside = np.isin(self._group, groups)
            prices = programme.prices(asked.shadow_prices, asked.weight)
            group = np.searchsorted(groups, self._group[inside])
            totals, ending = programme.best_totals(prices, asked.weight, group, self._stands[inside])
            columns["value"][own] = programme.value_of(totals, ending)[place]
            columns["sums"][own] = programme.rows.sums(totals, self._zone[groups])[place]
        return columns

    def parts(self, columns: np.ndarray, weights: Floats, shadow_prices: Floats) -> Parts:
        """A mix of `columns` stand by stand. It divides every stand on which a group's columns differ."""
        programme = self.programme
        totals = np.bincount(columns["group"], weights, self.count)
        responses = []
        for response in np.unique(columns["response"]):
            asked = self._asked[response]
            group = columns["group"][columns["response"] == response]
            share = np.zeros(self.count)
            share[group] = weights[columns["response"] == response] / totals[group]
            inside = share[self._group] > 0
            prices = programme.prices(asked.shadow_prices, asked.weight)
            responses.append(Response(prices, asked.weight, self._stands[inside], share[self._group[inside]]))
        return programme.mixture(responses, programme.prices(shadow_prices))


class Shortfall(NamedTuple):
    """Rows that lack so much, as shares of their sizes, and at the `least` by these `shadow_prices`."""

    lacking: float
    least: float
    shadow_prices: Floats


class Responses:
    """What the master asks of the stands, where it has every row itself.

    plain, rows, places: the programme with only the master's own rows, those, and where they are among all.
    is_kept: whether each requirement is kept by every column, and so has no rows in the master.
    """

    def __init__(self, programme: Programme) -> None:
        self.plain = programme
        self.rows = programme.rows
        self.places = np.arange(len(self.rows))
        self.is_kept = np.zeros(len(self.rows.requirements), bool)
        self.groups = Groups(programme, programme.order)

    def keep(self, levels: Floats, row_size: Floats) -> Shortfall | None:
        """Makes the columns from now on keep these `levels` of what `is_kept`, or shows that none can."""
        return None

    def respond(self, weight: float, shadow_prices: Floats) -> Answer:
        """To the prices of the master's rows."""
        return self.groups.respond(weight, shadow_prices)

    def parts(self, columns: np.ndarray, weights: Floats, shadow_prices: Floats) -> Parts:
        """As `Groups.parts`, with a price for each of the programme's rows."""
        return self.groups.parts(columns, weights, shadow_prices)

    def hold_to_rows(self, parts: Parts, shadow_prices: Floats, columns: np.ndarray) -> np.ndarray | None:
        """If a plan breaks rows that no column was held to, holds the columns from now on to them.

        Earlier columns are then void, so it returns these `columns` as they have become. Otherwise None.
        """
        return None


def _groups(area: Floats, zone: Ints) -> Ints:
    """A group for each stand: runs of about equal area, none of them in two zones."""
    if not len(area):
        return np.zeros(0, np.intp)
    count = np.clip(np.sqrt(len(area)) / 2, _LEAST_GROUPS, _MOST_GROUPS).round()
    middle = (np.cumsum(area) - area / 2) / area.sum()
    place = np.arange(len(area)) if len(area) <= count else (middle * count).astype(int)
    return np.cumsum(np.r_[0, (np.diff(place) != 0) | (np.diff(zone) != 0)])
