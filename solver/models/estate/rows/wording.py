"""Limits as phrases, for faults, assumptions and what they cost."""

import datetime
import math
from collections.abc import Iterator
from itertools import compress

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.common.columns import column_noun
from solver.common.messages import Message, Money, listed
from solver.inputs.estate_settings import QUANTITIES
from solver.inputs.prescription_settings import output_name
from solver.inputs.settings import Settings
from solver.models.estate.core.grid import Grid
from solver.models.estate.rows.requirements import FIRST_LIMIT, ROUNDING, Requirement, RowList
from solver.plans.own_outputs import after_figure


def _kind(requirement: Requirement) -> str:
    """The key of its texts."""
    on = requirement.limit.on
    return on if on in QUANTITIES else "product"


def unit(requirement: Requirement, currency: str) -> Message:
    """Such as 'm³ a year'."""
    if own := requirement.own:
        return Message(f"outputs.unit.{own.kind}", unit=own.forest_unit or output_name(requirement.limit.on))
    return Message(f"estate.unit.{_kind(requirement)}", currency=currency)


def _subject(requirement: Requirement) -> Message:
    limit = requirement.limit
    if requirement.own:
        return Message("common.verbatim", text=output_name(limit.on))
    return Message(f"estate.subject.{_kind(requirement)}", product=limit.on, age=limit.older_than)


def amount(requirement: Requirement, figure: float, currency: str) -> Message:
    """Such as '5,000 m³ a year of pulp'."""
    limit = requirement.limit
    if own := requirement.own:
        name = output_name(limit.on)
        return Message(f"outputs.of.{own.kind}", figure=figure + 0.0, unit=after_figure(own), name=name)
    said = Message(
        f"estate.amount.{_kind(requirement)}",
        figure=figure + 0.0,
        money=Money(figure, currency, 12),
        product=limit.on,
        age=limit.older_than,
    )
    return Message("mills.to-mill", amount=said, mill=limit.mill) if limit.mill else said


def stated(requirement: Requirement, figure: float, currency: str) -> Message:
    """As `amount`, in the unit of the requirement's own figure, which may be a share of the land."""
    limit = requirement.limit
    if requirement.is_share:
        return Message(f"estate.share.{limit.on}", figure=figure + 0.0, age=limit.older_than)
    return amount(requirement, figure, currency)


def years(grid: Grid, periods: range | Ints, date: datetime.date | None) -> Message:
    """Such as 'from 2027 to 2036', or 'in years 1 to 4 and 9'. `periods` count from 0, in order."""
    places = np.asarray(periods)
    runs = np.split(places, np.flatnonzero(np.diff(places) > 1) + 1)
    spans = [grid.years_of(range(run[0], run[-1] + 1), date) for run in runs]
    if date and len(spans) == 1 and spans[0][0] != spans[0][1]:
        return Message("estate.from-to", first=spans[0][0], last=spans[0][1])
    said = listed(
        (first if first == last else Message("estate.span", first=first, last=last) for first, last in spans),
        4,
    )
    several = 1 + (len(spans) > 1 or spans[0][0] != spans[0][1])
    return (
        Message("estate.in-years", years=said)
        if date
        else Message("estate.in-plan-years", years=said, count=several)
    )


def over_runs(said: Message, requirement: Requirement, grid: Grid) -> Message:
    """With 'on average over any 5 years running', if the settings ask for that and it is over a period."""
    if max(map(len, requirement.runs)) == 1 or (requirement.limit.over_years is None and not grid.detail):
        return said
    if requirement.limit.over_years is None:
        return Message("steady.by-period", said=said, years=grid.period)
    return Message("estate.over-runs", said=said, years=min(map(grid.span_of, requirement.runs)))


def when_and_where(rows: RowList, grid: Grid, date: datetime.date | None, marked: Flags) -> Message:
    """The years of some rows, and the parts of any repeated limit: 'in year 3, for farm A and B'."""
    runs = [run for one in rows.requirements for run in one.row_runs * len(one.parts)]
    said = years(grid, np.unique([period for run in compress(runs, marked) for period in run]), date)
    names: dict[str, dict[str, None]] = {}
    for place, part in zip(rows.requirement[marked].tolist(), rows.part[marked].tolist(), strict=True):
        one = rows.requirements[place]
        if one.limit.for_each:
            names.setdefault(one.limit.for_each, {})[one.parts[part].name] = None
    for column, own in names.items():
        said = Message("estate.in-parts", when=said, column=column_noun(column), names=listed(own))
    return said


def phrase(requirement: Requirement, grid: Grid, settings: Settings) -> Message:
    """Such as 'at least 5,000 m³ a year from 2027 to 2036 where district is North'."""
    limit = requirement.limit
    figure = requirement.figure
    if requirement.is_peak:
        return Message(
            "estate.peak", amount=over_runs(amount(requirement, figure, settings.currency), requirement, grid)
        )
    if requirement.is_spread:
        return Message(
            "years.spread", when=years(grid, requirement.periods, settings.inventory_date), leeway=figure
        )
    if requirement.number is None:
        stock = amount(
            requirement, round(figure) if settings.ending_stock is None else figure, settings.currency
        )
        return Message(
            "estate.kept-stock" if settings.ending_stock is None else "estate.set-stock", amount=stock
        )
    when = years(grid, requirement.periods, settings.inventory_date)
    subject = _subject(requirement)
    if limit.mill:
        subject = Message("mills.subject", subject=subject, mill=limit.mill)
    said = Message(
        f"estate.no-change.{requirement.bound}"
        if requirement.is_change and not figure
        else f"estate.bound.{requirement.bound}",
        amount=stated(requirement, figure, settings.currency),
        subject=subject,
        percent=figure,
        when=over_runs(when, requirement, grid),
    )
    if limit.for_each:
        said = Message("estate.for-each", limit=said, column=column_noun(limit.for_each))
    if not limit.where:
        return said
    where = listed(
        Message("estate.column-is", column=column_noun(name), values=listed(values))
        for name, values in limit.where.items()
    )
    return Message("estate.where", limit=said, where=where)


def broken_limits(rows: RowList, grid: Grid, settings: Settings, reached: Floats) -> dict[int, Message]:
    """A sentence for each requirement, by its place, that a plan breaks whose rows are at `reached`."""
    levels = rows.levels[rows.requirement]
    size = np.abs(reached).max() * np.array([one.is_change for one in rows.requirements])[rows.requirement]
    short = reached < levels - 100 * ROUNDING * (np.abs(np.nan_to_num(levels, neginf=0)) + size + 1)
    found = {}
    for place in np.unique(rows.requirement[short]).tolist():
        requirement = rows.requirements[place]
        if requirement.is_spread:
            continue
        own = short & (rows.requirement == place)
        limit = phrase(requirement, grid, settings)
        when = when_and_where(rows, grid, settings.inventory_date, own)
        if requirement.is_change:
            found[place] = Message("estate.breaks-change", limit=limit, when=when)
        else:
            # Rounded away from the limit, so that a small breach still shows.
            level = reached[own].min()
            parts = 100 if abs(level) < 100 and not requirement.is_money else 1
            parts *= 10**4 if requirement.own and abs(level) < 1 else 1
            figure = requirement.sign * math.floor(level * parts + 1e-6) / parts
            worst = stated(requirement, figure, settings.currency)
            found[place] = Message("estate.breaks", limit=limit, when=when, worst=worst)
    return found


def limit_notices(rows: RowList, grid: Grid, settings: Settings) -> Iterator[Message]:
    """Of limits that hold for less than they say."""
    for one in rows.requirements[FIRST_LIMIT:]:
        if one.is_change and not one.row_runs:
            yield Message("estate.change-in-one-period", limit=phrase(one, grid, settings))
        elif one.bound == "at_least" and one.figure < 0 and not (one.is_money or one.own):
            yield Message("estate.negative-floor", limit=phrase(one, grid, settings))
        elif one.limit.years and grid.ends_before(one.limit.years, settings.inventory_date):
            yield Message("estate.limit-cut-short", limit=phrase(one, grid, settings))


def description(grid: Grid) -> Message:
    if grid.detail >= grid.horizon.end:
        return Message("years.description-all", horizon=grid.horizon.end, period=grid.period)
    if grid.detail:
        return Message("years.description", horizon=grid.horizon.end, years=grid.detail, period=grid.period)
    return Message("estate.description", horizon=grid.horizon.end, period=grid.period)
