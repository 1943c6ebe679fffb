"""From the settings and the map to the OpeningRules of a plan of supply, and what is said of its rules."""

from collections.abc import Collection, Iterator

import numpy as np

from solver.common.arrays import Ints, numeric_column
from solver.common.errors import Fault, InputError, Remedy
from solver.common.messages import Message, listed
from solver.inputs.forest import Forest
from solver.inputs.land import bare_stands
from solver.inputs.neighbours import has_neighbours, neighbour_notices, neighbour_pairs
from solver.inputs.retention import retained_areas
from solver.inputs.settings import Settings
from solver.models.estate.core.grid import Grid
from solver.models.estate.core.land_times import longest_waits, planting_periods
from solver.models.estate.rows import wording
from solver.plans.openings import ROUNDING, OpeningRules, Openings

_SETTINGS = ("green_up", "max_opening", "mean_opening", "site_cost")


def _asked(settings: Settings, keys: Collection[str]) -> str | None:
    """The first setting that needs the stands' neighbours."""
    return next((key for key in _SETTINGS if getattr(settings, key)), "sites" if "sites" in keys else None)


def check_opening_settings(forest: Forest, settings: Settings, keys: Collection[str]) -> None:
    """`keys` are the objectives'."""
    asked = _asked(settings, keys)
    if asked and settings.divides_any:
        setting = "split_stands" if settings.split_over is None else "split_over"
        raise InputError(Fault(Message("openings.need-whole-stands"), setting=setting))
    if asked and not has_neighbours(forest):
        raise InputError(Fault(Message("openings.need-neighbours"), setting=asked))
    if settings.green_up and settings.replant == "optional" and settings.replant_within is None:
        always = Remedy(Message("land.remedy.always"), "replant", "optional", "always")
        raise InputError(Fault(Message("land.open-for-ever"), setting="replant_within", remedies=(always,)))


def pairs_for(forest: Forest, settings: Settings, keys: Collection[str]) -> Ints | None:
    """The neighbours, if they are known. A check, which has no `keys`, finds them only if it must."""
    if settings.divides_any or not has_neighbours(forest) or not (keys or _asked(settings, keys)):
        return None
    return neighbour_pairs(forest, settings.corner_neighbours, settings.neighbour_distance)


def opening_rules_of(forest: Forest, settings: Settings, grid: Grid, pairs: Ints) -> OpeningRules:
    """Under a green-up, land that may wait for its crop counts as planted on the last date allowed."""
    green_up = settings.green_up or 0.0
    age = numeric_column(forest.stands, "age")
    young = np.nan_to_num(grid.first_from(green_up - age))
    planted = np.arange(grid.count)
    times = grid.times(grid.count + 1)
    if green_up:
        planted = np.minimum(planted + longest_waits(settings, grid, grid.count), grid.count)
    if green_up and (bare := bare_stands(forest.stands, settings)).any():
        due = np.minimum(planting_periods(forest.stands, settings, grid)[1], grid.count)
        # No crop of the plan's was felled in a bare reserve, and none will close it.
        young = np.where(bare, grid.first_from(times[due] + green_up) * ~forest.reserved.to_numpy(), young)
    closes = np.clip(grid.first_from(times[planted] + green_up), 1 + np.arange(grid.count), grid.count)
    return OpeningRules(
        pairs=pairs,
        area=numeric_column(forest.stands, "area") - retained_areas(forest, settings),
        young=np.clip(young, 0, grid.count).astype(np.intp),
        periods=grid.count,
        closes=closes.astype(np.intp),
        most=settings.max_opening or np.inf,
        mean=settings.mean_opening or np.inf,
        apart=bool(green_up) and not (settings.max_opening or settings.mean_opening),
    )


def rule_phrase(settings: Settings) -> Message:
    """Such as "openings of at most 40 ha, with a green-up of 3 years"."""
    limits = [
        Message(f"openings.limit.{key}", area=getattr(settings, key))
        for key in ("max_opening", "mean_opening")
        if getattr(settings, key)
    ]
    if not limits:
        return Message("openings.apart", years=settings.green_up)
    if settings.green_up:
        return Message("openings.with-green-up", limits=listed(limits), years=settings.green_up)
    return Message("common.verbatim", text=listed(limits))


def opening_notices(
    forest: Forest, settings: Settings, rules: OpeningRules, keys: Collection[str]
) -> Iterator[Message]:
    if not _asked(settings, keys):
        return
    names = forest.stands["stand"].to_numpy()
    planned = ~forest.reserved.to_numpy()
    yield from neighbour_notices(forest, rules.pairs)
    if (large := planned & (rules.area > rules.most * (1 + ROUNDING))).any():
        yield Message("openings.too-large-alone", stands=listed(names[large]), most=rules.most)
    if settings.green_up:
        yield Message("openings.on-their-dates", years=settings.green_up)
        if settings.replant == "optional" or bare_stands(forest.planned, settings).any():
            yield Message("land.open-while-bare")
    elif rules.has_rules:
        yield Message("openings.one-period")
    young = np.flatnonzero(rules.young)
    today = rules.openings(rules.felled(young, 0 * young))
    past = np.isin(today.label[0], np.flatnonzero(rules.too_large(today)))
    if past.any():
        yield Message("openings.open-today", stands=listed(names[past]))
    if settings.site_cost and any(limit.on == "cash" for limit in settings.limits):
        yield Message("openings.cash-before-sites")


def opening_assumptions(settings: Settings) -> Iterator[tuple[Message, Message | float]]:
    if settings.limits_openings:
        yield Message("estate.row.limit"), rule_phrase(settings)
    if settings.corner_neighbours:
        yield Message("assumptions.corners"), Message("assumptions.yes")
    for key in ("neighbour_distance", "site_cost"):
        if getattr(settings, key):
            yield Message(f"openings.row.{key}", currency=settings.currency), getattr(settings, key)


def breaches(
    forest: Forest, settings: Settings, grid: Grid, rules: OpeningRules, openings: Openings
) -> dict[str, Message]:
    """By each stand of an opening that is too large, and under a key of its own for the mean."""
    names = forest.stands["stand"].to_numpy()
    date = settings.inventory_date
    found: dict[str, Message] = {}
    periods: dict[tuple[int, ...], list[int]] = {}
    for opening in np.flatnonzero(rules.too_large(openings)).tolist():
        periods.setdefault(tuple(openings.stands(opening).tolist()), []).append(openings.period[opening])
    for stands, when in reversed(periods.items()):
        named = listed(names[list(stands)])
        years = wording.years(grid, np.array(when), date)
        said = (
            Message("openings.neighbours-open", stands=named, when=years, years=settings.green_up)
            if rules.apart
            else Message(
                "openings.too-large",
                stands=named,
                when=years,
                area=rules.area[list(stands)].sum(),
                most=rules.most,
            )
        )
        found |= dict.fromkeys(names[list(stands)], said)
    means = rules.mean_areas(openings)
    if len(over := np.flatnonzero(means > rules.mean * (1 + ROUNDING))):
        largest = openings.stands(int(np.where(openings.period == means.argmax(), openings.area, 0).argmax()))
        # No stand's id has a line break.
        found["\nmean"] = Message(
            "openings.mean-too-large",
            area=means.max(),
            most=rules.mean,
            when=wording.years(grid, over, date),
            stands=listed(names[largest]),
        )
    return dict(reversed(found.items()))
