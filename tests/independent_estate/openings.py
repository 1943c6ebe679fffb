"""Openings and sites, worked out from polygons and exported operations, and an integer programme for them."""

import itertools
from collections import defaultdict

import highspy
import numpy as np
from scipy import sparse

ROUNDING = 1e-7


def neighbours(polygons, distance=0):
    """Pairs of places that share a boundary, or lie within a `distance`, by trying every pair.

    A boundary counts from a hundredth of a typical stand's width, with gaps of rounding closed.
    """
    width = np.sqrt(np.median([one.area for one in polygons]))
    wider = [one.buffer(1e-6 * width) for one in polygons]
    return [
        (i, j)
        for (i, one), (j, other) in itertools.combinations(enumerate(polygons), 2)
        if (distance and one.distance(other) <= distance)
        or (wider[i].intersects(other) and wider[i].intersection(other.boundary).length > 0.01 * width)
    ]


def adjacency(names, pairs):
    """`pairs` are places in `names`."""
    found = {name: set() for name in names}
    for one, other in pairs:
        found[names[one]].add(names[other])
        found[names[other]].add(names[one])
    return found


def groups(stands, adjacent):
    """The connected sets among `stands`."""
    left = set(stands)
    while left:
        group = [left.pop()]
        for stand in group:
            group += adjacent[stand] & left
            left -= adjacent[stand]
        yield frozenset(group)


def openings(operations, stands, adjacent, green_up, time):
    """The groups that are open at `time`, less those that are only young crops of today."""
    since = time - operations["time"]
    recent = (since > -ROUNDING) & (since < max(green_up, 2 * ROUNDING) - ROUNDING)
    felled = set(operations["stand"][recent & (operations["action"] == "clearcut")])
    young = set(stands["stand"][stands["age"] + time < green_up - ROUNDING])
    return [group for group in groups(felled | young, adjacent) if group & felled]


def breaches(operations, stands, adjacent, settings, times):
    area, found = dict(zip(stands["stand"], stands["area"], strict=True)), []
    for time in times:
        some = openings(operations, stands, adjacent, settings.green_up or 0, time)
        sizes = [sum(area[stand] for stand in group) for group in some]
        if settings.max_opening:
            found += [
                (time, one)
                for one, size in zip(some, sizes, strict=True)
                if size > settings.max_opening + ROUNDING
            ]
        elif settings.green_up and not settings.mean_opening:
            found += [(time, one) for one in some if len(one) > 1]
        if settings.mean_opening and some and np.mean(sizes) > settings.mean_opening + ROUNDING:
            found.append((time, "mean"))
    return found


def sites(operations, adjacent):
    """How many there are at each time of felling."""
    felled = operations[operations["action"] == "clearcut"].groupby("time")["stand"]
    return {time: len(list(groups(stands, adjacent))) for time, stands in felled}


def connected_sets(area, adjacent, limit):
    """Those within the limit, and those that pass it and would not without any one of their stands."""
    within, past, latest = set(), set(), {frozenset([stand]) for stand in area}
    while latest:
        fitting = {one for one in latest if sum(area[stand] for stand in one) <= limit + ROUNDING}
        within, past = within | fitting, past | (latest - fitting)
        latest = {one | {other} for one in fitting for stand in one for other in adjacent[stand] - one}
    return within, [one for one in past if not any(one - {stand} in past for stand in one)]


class IntegerProgramme:
    """A binary says that a whole stand leads one life, from today or a planting to a clearcut or the horizon.

    The opening limit is McDill, Rebain and Braze's (2002) path formulation: of each smallest connected set
    that is too large, not all are open at once. With `count_sites`, each period's clearcuts are covered by
    connected sets, which are counted. Every stand must be planned.
    """

    def __init__(self, estate, adjacent, count_sites=False):
        self.estate, self._rows, self._columns = estate, defaultdict(dict), []
        self._bounds, felled = {}, defaultdict(list)
        for stand in estate.stands:
            self._bounds["start", stand.name, None, 0] = 1, 1
            self._add_lives(stand, stand.crop, None, felled)
        settings, area = estate.settings, {stand.name: stand.area for stand in estate.stands}
        periods, land, green_up = range(estate.periods), estate.stands[0].land, settings.green_up or 0
        if green_up or settings.max_opening:
            sizes = area if settings.max_opening else dict.fromkeys(area, 1)
            covers = connected_sets(sizes, adjacent, settings.max_opening or 1)[1]
            for period in periods:
                recent = [
                    k
                    for k in periods[: period + 1]
                    if k == period or land.time(period) - land.time(k) < green_up - ROUNDING
                ]
                young = {
                    one.name
                    for one in estate.stands
                    if land.time(period) - one.crop.born < green_up - ROUNDING
                }
                # One column says that a stand is open, which keeps the many rows of covers short.
                is_open = {name: self._add(np.zeros(estate.size)) for name in area}
                for name, column in is_open.items():
                    lives = (life for when in recent for life in felled[name, when])
                    self._rows["open", name, period] = dict.fromkeys(lives, -1) | {column: 1}
                # Young crops that are too large an opening already may not be added to.
                for group in (
                    one for one in groups(young, adjacent) if any(cover <= one for cover in covers)
                ):
                    beside = group.union(*(adjacent[name] for name in group))
                    self._rows["full", group, period] = {is_open[name]: 1 for name in beside}
                for cover in (cover for cover in covers if not cover <= young):
                    self._rows[cover, period] = {is_open[name]: 1 for name in cover - young}
                    self._bounds[cover, period] = -np.inf, len(cover - young) - 1
        for group, period in itertools.product(
            connected_sets(area, adjacent, np.inf)[0] if count_sites else (), periods
        ):
            column = self._add(np.eye(estate.size)[0] * -settings.site_cost * land.discount(period))
            self._rows["sites"][column] = 1
            for name in group:
                self._rows["site", name, period] |= dict.fromkeys(felled[name, period], -1) | {column: 1}

    def _add(self, totals):
        self._columns.append(totals)
        return len(self._columns) - 1

    def _add_lives(self, stand, crop, planted, felled):
        """`planted` is the crop's curve and period, or None for today's."""
        land, source = stand.land, ("start", stand.name, *(planted or (None, 0)))
        first, window = (planted[1] + 1, (0.0, np.inf)) if planted else (0, stand.window)
        for steps, last, is_felled in land.lives(crop, first, self.estate.periods, window):
            for curve, cost in land.next_crops(last.curve, last.planted) if is_felled else [(None, 0)]:
                planting = [land.planting(curve, cost, steps[-1].period)] if is_felled else []
                column = self._add(stand.area * self.estate.totals(stand, [*steps, *planting]))
                self._rows[source][column] = 1
                if is_felled:
                    target = ("start", stand.name, curve, steps[-1].period)
                    is_new = target not in self._rows
                    self._rows[target][column] = -1
                    felled[stand.name, steps[-1].period].append(column)
                    if is_new:
                        self._add_lives(stand, planting[0].crop, target[2:], felled)

    def best_value(self, supply=0.0, most_sites=np.inf, seconds=60.0):
        """The best value found, or None, and HiGHS's bound."""
        estate, totals = self.estate, sparse.csr_array(np.array(self._columns).T)
        entries = [(row, *entry) for row, own in enumerate(self._rows.values()) for entry in own.items()]
        row, column, amount = zip(*entries, strict=True)
        own = sparse.csr_array((amount, (row, column)), (len(self._rows), len(self._columns)))
        lower, upper = np.array(
            [
                (self._bounds | {"sites": (0, most_sites)} if key == "sites" else self._bounds).get(
                    key, (0, 0)
                )
                for key in self._rows
            ],
            float,
        ).T
        limits, least = estate.limit_rows()
        least = np.r_[least - limits @ estate.fixed, np.full(len(estate.supply_rows), supply)]
        matrix = sparse.vstack(
            [own, sparse.csr_array(limits) @ totals, sparse.csr_array(estate.supply_rows) @ totals],
            format="csc",
        )
        model, count = highspy.HighsLp(), len(self._columns)
        model.num_row_, model.num_col_ = matrix.shape
        model.sense_, model.col_cost_ = highspy.ObjSense.kMaximize, totals[[0]].toarray()[0]
        model.col_lower_, model.col_upper_ = np.zeros(count), np.ones(count)
        model.row_lower_, model.row_upper_ = np.r_[lower, least], np.r_[upper, np.full(len(least), np.inf)]
        model.integrality_ = [highspy.HighsVarType.kInteger] * count
        model.a_matrix_.start_, model.a_matrix_.index_ = matrix.indptr, matrix.indices
        model.a_matrix_.value_ = matrix.data
        highs = highspy.Highs()
        for name, value in {"output_flag": False, "time_limit": float(seconds), "mip_rel_gap": 1e-5}.items():
            highs.setOptionValue(name, value)
        highs.passModel(model)
        highs.run()
        info = highs.getInfo()
        is_found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        return info.objective_function_value + estate.fixed[
            0
        ] if is_found else None, info.mip_dual_bound + estate.fixed[0]
