"""Checks on arrays that come from a file. Compiled loops trust every index, so none may point outside."""

import numpy as np

from solver.models.estate.core.estate import CARBON, CARBON_GAIN, EXTRAS, FIRST_PRODUCT, Estate
from solver.models.estate.core.grid import MOST_PERIODS
from solver.models.estate.core.parts import AfterFire, Decisions


def _require(*conditions: object) -> None:
    if not all(conditions):
        raise ValueError


def _within(values: np.ndarray, least: int, below: int) -> bool:
    return values.dtype.kind == "i" and bool(((values >= least) & (values < below)).all())


def check_figures(*arrays: np.ndarray) -> None:
    """Raises ValueError."""
    _require(*(one.dtype == float and np.isfinite(one).all() for one in arrays))


def check_shapes(*pairs: tuple[np.ndarray, tuple[int, ...]]) -> None:
    """Of arrays of figures. Raises ValueError."""
    _require(*(array.shape == shape for array, shape in pairs))
    check_figures(*(array for array, _ in pairs))


def check_pairs(pairs: np.ndarray, stands: int) -> None:
    """Of neighbours. Raises ValueError."""
    _require(pairs.ndim == 2 and pairs.shape[1] == 2, _within(pairs, 0, stands))


def check_estate(estate: Estate, stands: int, reserved: int) -> None:
    """Raises ValueError."""
    tables, periods = estate.tables, estate.grid.count
    tracks, later, starts = len(tables.kept), len(tables.ending), len(tables.tracks_from) - 1
    quantities = FIRST_PRODUCT + len(estate.products) + len(estate.old_ages) + len(estate.extras)
    shapes = {
        (tracks, periods, quantities): (tables.kept, tables.felled),
        (tracks,): (tables.first, tables.last, tables.start, tables.zone),
    }.items()
    others = (
        ((later, periods + 1), tables.ending),
        ((quantities,), tables.scaled),
        ((tracks, periods), estate.tending),
        ((tracks, periods + 1), estate.crop),
        ((tracks, tables.next_start.shape[1]), tables.next_cost),
        (tables.next_cost.shape, tables.next_start),
        *(((stands,), one) for one in (tables.stand_start, tables.area, tables.scale, tables.ending_from)),
    )
    _require(
        0 < periods <= MOST_PERIODS,
        0 < later < tracks,
        *(one.shape == shape for shape, arrays in shapes for one in arrays),
        *(one.shape == shape for shape, one in others),
    )
    counts, later_starts = np.diff(tables.tracks_from), int(tables.start[later - 1]) + 1
    _require(
        _within(counts, 1, tracks),
        tables.tracks_from[0] == 0,
        tables.tracks_from[-1] == tracks,
        tables.tracks_from[later_starts] == later,
    )
    _require(
        np.array_equal(tables.start, np.repeat(np.arange(starts), counts)),
        _within(tables.next_start, -1, later_starts),
        (tables.next_start[:, 0] >= 0).all(),
        _within(tables.stand_start, later_starts, starts),
        _within(tables.zone, 0, len(estate.zones)),
        _within(estate.crop, 0, len(estate.crop_names)),
        _within(tables.first[:later], 1, 2**31)
        and _within(tables.last - tables.first, 0, 2**31)
        and (tables.first >= 0).all(),
        tables.start.dtype.kind == "i",
        tables.scaled.dtype == estate.zones.dtype == bool,
        tables.stand_ending.ndim == 1,
        0 <= estate.grid.delay < estate.grid.period < np.inf,
    )
    check_figures(tables.kept, tables.felled, tables.ending, tables.stand_ending)
    check_figures(tables.next_cost, tables.area, tables.scale, estate.tending)
    _require(
        _within(tables.ending_from, 0, 2**31),
        (tables.ending_from + counts[tables.stand_start]).max() <= len(tables.stand_ending),
    )
    _require(set(estate.extras) <= set(EXTRAS), (CARBON_GAIN in estate.extras) == bool(estate.carbon_price))
    _require(estate.carbon or CARBON not in estate.extras)
    check_shapes((estate.reserved_burns, (reserved,)))
    if carbon := estate.carbon:
        check_shapes(
            (carbon.stock, (tracks, periods)),
            (carbon.today, (1,)),
            (carbon.reserved, (reserved, periods + 1)),
            (carbon.wood, (len(estate.crop_names),)),
        )
    if fire := estate.fire:
        check_shapes((fire.burns, (tracks, periods)), (fire.burnt, tables.kept.shape))
        _require(fire.start.shape == (tracks,), _within(fire.start, 0, later_starts))


def _check_after_fire(estate: Estate, rule: AfterFire) -> None:
    periods, later, entries = estate.grid.count, len(estate.tables.ending), len(rule.share)
    starts = int(estate.tables.start[later - 1]) + 1
    check_figures(rule.share)
    _require(
        rule.first.shape == (starts * periods + 1,),
        *(one.shape == (entries,) for one in rule[1:]),
        _within(np.diff(rule.first), 1, entries + 1),
    )
    _require(rule.first[0] == 0, rule.first[-1] == entries, _within(rule.track, 0, later))
    started = np.repeat(np.arange(starts * periods) % periods, np.diff(rule.first))
    _require(
        _within(rule.step, -1, periods) and (rule.step != 0).all() and (started + rule.step < periods).all(),
        _within(rule.following, -1, starts) and ((rule.following >= 0) == (rule.step >= 0)).all(),
    )


def check_decisions(estate: Estate, decisions: Decisions) -> None:
    """Raises ValueError."""
    tables, today = estate.tables, decisions.started < 0
    _require(
        decisions.stand.shape == decisions.share.shape == (today.sum(),),
        decisions.started.shape == decisions.track.shape,
        _within(decisions.stand, 0, estate.size),
        _within(decisions.started, -1, estate.grid.count),
        _within(decisions.track, 0, len(tables.kept)),
    )
    _require(
        today[0],
        (today[1:] | (np.diff(decisions.started) > 0)).all(),
        (tables.start[decisions.track[today]] == tables.stand_start[decisions.stand]).all(),
        (decisions.track[~today] < len(tables.ending)).all(),
    )
    check_figures(decisions.share)
    _require(
        (np.diff(decisions.stand) >= 0).all(),
        (decisions.share >= 0).all(),
        np.allclose(np.bincount(decisions.stand, decisions.share, estate.size), 1, atol=1e-4),
    )
    _require(bool(estate.fire) == bool(decisions.after_fire))
    if decisions.after_fire:
        _check_after_fire(estate, decisions.after_fire)
