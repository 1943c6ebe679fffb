"""A plan of supply over time: its harvest against the promise, its cash, and what stands."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import compress, cycle, pairwise
from typing import Any

import numpy as np

from app.figures.base import (
    CHOSEN,
    DIMMED,
    FIRST,
    FIRST_LIGHT,
    FRONTIER,
    GROWTH,
    INK,
    PARTS,
    SERIES,
    Figure,
    Trace,
    axis,
    bars,
    figure,
    hover,
    hover_volume,
    line,
    on_calendar,
    plain,
    points,
    time_axis,
)
from app.figures.plan import part_name
from app.messages import AppMessage, words
from solver.common import Floats
from solver.inputs import output_title
from solver.models.estate import EstatePlan
from solver.plans import ACTION_TABLE, Plan, period_heading

# As many labels as fit on a phone.
_MOST_YEAR_TICKS = 5
_MOST_SPAN_TICKS = 3
# Years. The last serves the most periods that a plan can have.
_ROUND_STEPS = (1, 2, 5, 10, 20, 50)
# The share of its period that a bar covers.
_BAR = 0.86
# Single years are drawn as their periods if they are under this share of the horizon, and one of them has
# over so many times the highest period's harvest.
_THIN_SHARE = 0.125
_SPIKE = 2


def _a_year(plan: Plan, amounts: Floats) -> Floats:
    """Amounts for the plan's `flow_arrays`, as yearly rates by period."""
    place = plan.horizon.period_of(plan.flow_arrays.time) - 1
    return np.bincount(place, amounts, plan.horizon.count) / plan.horizon.lengths


def _years(plan: Plan, ends: Floats) -> list[tuple[int, int]]:
    """The first and the last year of each period. Without a date, the first year is year 1."""
    edges = on_calendar(plan.settings, ends)
    years = np.round(edges, 2) if plan.settings.inventory_date else edges + 1
    return [(math.floor(start), math.ceil(end) - 1) for start, end in pairwise(years)]


def _middles(plan: Plan, ends: Floats) -> Floats:
    edges = on_calendar(plan.settings, ends)
    return (edges[:-1] + edges[1:]) / 2


def _period_axis(plan: Plan, **more: Any) -> dict[str, Any]:
    """Each tick stands under a stated period, and names its years. Those of single years are round ones."""
    stated = replace(plan.horizon, detail=0).edges
    years = _years(plan, stated)
    if plan.horizon.period == 1 and years[0][0] == years[0][1]:
        step = next(one for one in _ROUND_STEPS if len(years) <= _MOST_YEAR_TICKS * one)
        places = [place for place, (year, _) in enumerate(years) if year % step == 0]
    else:
        places = list(range(0, len(years), math.ceil(len(years) / _MOST_SPAN_TICKS)))

    def label(first: int, last: int) -> str:
        short = f"{last % 100:02}" if plan.settings.inventory_date else last
        return f"{first}–{short}" if last > first else str(first)

    return axis(
        words("plots.plan.year") if plan.settings.inventory_date else words("plots.plan.year-plan"),
        showgrid=False,
        separatethousands=False,
        tickvals=_middles(plan, stated)[places].tolist(),
        ticktext=[label(*years[place]) for place in places],
        ticks="outside",
        ticklen=3,
        tickangle=0,
        **more,
    )


def _is_by_periods(plan: EstatePlan) -> bool:
    """Whether single years would be hairlines, of which one flattens all that the chart is to show."""
    horizon = plan.horizon
    means = plan.mean_harvests
    is_thin = 0 < horizon.detail < _THIN_SHARE * horizon.end and plan.settings.supply_over_years is None
    return bool(is_thin and means and plan.harvest_range[1] > _SPIKE * means.highest)


def _bars(plan: EstatePlan, name: str, rates: Floats, colour: str, by_periods: bool = False) -> Trace:
    horizon = plan.horizon
    if by_periods:
        rates = np.array([plan.estate.grid.mean(rates, run) for run in horizon.stated_periods])
        horizon = replace(horizon, detail=0)
    spans = [f"{first}–{last}" if last > first else str(first) for first, last in _years(plan, horizon.edges)]
    width = (_BAR * horizon.lengths).tolist() if horizon.detail else _BAR * horizon.period
    drawn = bars(name, _middles(plan, horizon.edges), rates.round(1), colour, width=width)
    return drawn | {"hovertext": spans} | hover(f"%{{hovertext}}, {plain(name)}: %{{y:,.0f}}")


def _level(plan: Plan, name: str, periods: range, level: float, colour: str, dash: str) -> Trace:
    ends = on_calendar(plan.settings, plan.horizon.edges[[periods.start, periods.stop]])
    return line(name, ends, [round(level, 1)] * 2, colour, dash, hoverinfo="skip")


def _means(plan: EstatePlan, rates: Floats) -> Iterator[Trace]:
    """Across the single years of each period of the settings, the mean by which it is judged."""
    parted = [run for run in plan.horizon.stated_periods if len(run) > 1]
    if parted and plan.settings.supply_over_years is None:
        ends = [end for run in parted for end in (run.start, run.stop)]
        means = np.repeat([plan.estate.grid.mean(rates, run) for run in parted], 2)
        name = words("years.mean")
        drawn = line(name, on_calendar(plan.settings, plan.horizon.edges[ends]), means.round(), INK)
        yield drawn | hover(f"{plain(name)}: %{{y:,.0f}}")


def _running_mean(plan: EstatePlan, rates: Floats) -> Iterator[Trace]:
    """Where the promise and the cap hold for runs of years, single bars may lie on either side of them."""
    grid = plan.estate.grid
    runs = next(one.runs for one in plan.rows.requirements if one.key == "supply")
    if plan.settings.supply_over_years is not None and max(map(len, runs)) > 1:
        middles = [plan.horizon.edges[[run.start, run.stop]].mean() for run in runs]
        means = np.round([grid.mean(rates, run) for run in runs])
        name = words("steady.running-mean", years=min(map(grid.span_of, runs)))
        drawn = line(name, on_calendar(plan.settings, np.array(middles)), means, INK)
        yield drawn | hover(f"{plain(name)}: %{{y:,.0f}}")


def _growth(plan: Plan) -> Trace:
    name = words("steady.growth")
    rates = (plan.growth / plan.horizon.lengths).round()
    drawn = line(name, _middles(plan, plan.horizon.edges), rates, GROWTH, width=2.5)
    return drawn | hover(f"{plain(name)}: %{{y:,.0f}}")


def _parts(plan: EstatePlan) -> dict[str, tuple[str, Floats, str]]:
    """The name, yearly volumes and colour of each product, or else of each action that yields timber."""
    done = plan.operation_arrays
    if done.products or plan.is_expected:
        return {
            key: (part_name(plan, key), _a_year(plan, volume), colour)
            for (key, volume), colour in zip(plan.volume_parts.items(), cycle(PARTS))
        }
    # The promise's line is drawn across these, and must stand out from each.
    cool = {"clearcut": FIRST, "thinning": FIRST_LIGHT, "selection": "#8c79b8", "treatment": DIMMED}
    parts = {}
    for place, (key, action) in enumerate(ACTION_TABLE.items()):
        volume = done.volume * (done.action == place)
        if volume.any():
            plural = AppMessage(f"supply.{key}-volume")
            name = str(plural if plural.exists else action.label)
            parts[key] = name, _a_year(plan, volume), cool.get(key, action.colour)
    return parts


def _limits(plan: EstatePlan, lowest: str) -> Iterator[Trace]:
    """Those that a line across the stacked bars can show: on all the timber, or on the `lowest` product."""
    for one in plan.rows.requirements:
        if (
            (one.number is not None or one.bound == "at_most")
            and not one.is_change
            and not (one.limit.where or one.limit.for_each or one.limit.mill)
            and one.limit.on in ("volume", lowest)
        ):
            name = words(
                f"supply.limit.{'volume' if one.limit.on == 'volume' else 'product'}",
                bound=words(f"limits.bound.{one.bound}"),
                figure=one.figure,
                product=one.limit.on,
            )
            yield _level(plan, name, one.periods, one.figure, INK, "dot")


def harvest(plan: EstatePlan) -> Figure:
    parts, settings = _parts(plan), plan.settings
    # A line can be read only against the product that stands on the axis.
    named = (name for name in (settings.supply_of, *(one.on for one in settings.limits)) if name in parts)
    lowest = next(named, None) or ""
    rates = [parts[key] for key in sorted(parts, key=lambda key: key != lowest)]
    by_periods = _is_by_periods(plan)
    traces = [_bars(plan, *one, by_periods) for one in rates]
    kind, named_figure = (
        "product" if settings.supply_of else "volume",
        {"figure": plan.promise.volume, "product": settings.supplied},
    )
    promise = words(f"supply.lowest.{kind}" if plan.is_expected else f"supply.promise.{kind}", **named_figure)
    harvested = _a_year(plan, plan.flow_arrays.volume)
    traces += [
        _level(plan, promise, plan.supply_periods, plan.promise.volume, CHOSEN, "solid"),
        *_limits(plan, lowest),
        *(() if by_periods else _means(plan, harvested)),
        *_running_mean(plan, harvested),
        *[_growth(plan)] * plan.known.all_stock,
    ]
    return figure(
        traces, _period_axis(plan), axis(words("supply.axis.volume"), rangemode="tozero"), barmode="stack"
    )


def cash_and_stock(plan: EstatePlan) -> Figure:
    done, settings = plan.flow_arrays, plan.settings
    cash = _a_year(plan, done.revenue - done.cost)
    cash -= plan.fixed_costs.paid(plan.horizon.edges) / plan.horizon.lengths
    if plan.carbon_income is not None:
        cash += plan.carbon_income / plan.horizon.lengths
    edges = on_calendar(settings, plan.horizon.edges)
    floor = next(
        one.figure for one in plan.rows.requirements[::-1] if one.number is None and one.limit.on == "stock"
    )
    traces = [
        _bars(plan, words("supply.cash"), cash, DIMMED),
        line(words("supply.stock"), edges, plan.stock.round(), FRONTIER, yaxis="y2") | hover_volume(),
    ]
    traces = list(compress(traces, (plan.known.cash, plan.known.stock)))
    if floor:
        mark = points(
            words("supply.must-remain"), edges[-1:], [round(floor)], INK, 9, "diamond-open", yaxis="y2"
        )
        traces.append(mark | {"cliponaxis": False} | hover_volume())
    right = axis(
        words("supply.axis.stock"),
        overlaying="y",
        side="right",
        rangemode="tozero",
        showgrid=False,
        tickmode="auto",
        # Clear of the mark of what must remain.
        ticklabelstandoff=8,
    )
    left = axis(words("supply.cash-axis", currency=settings.currency), zeroline=True)
    across = _period_axis(plan, range=edges[[0, -1]].tolist())
    if not plan.known.cash:
        alone = axis(words("supply.axis.stock"), rangemode="tozero")
        return figure([trace | {"yaxis": "y"} for trace in traces], across, alone)
    return figure(traces, across, left, yaxis2=right) if plan.known.stock else figure(traces, across, left)


def compared(plans: Mapping[str, Plan], what: str) -> Figure:
    """`what` is "volume" or "stock"."""
    settings, traces = next(iter(plans.values())).settings, []
    for (name, plan), colour in zip(plans.items(), (CHOSEN, *SERIES), strict=False):
        both_dated = settings.inventory_date and plan.settings.inventory_date
        edges = on_calendar(plan.settings if both_dated else settings, plan.horizon.edges)
        if what == "stock":
            x, y = edges, plan.stock
        else:
            x, y = np.repeat(edges, 2)[1:-1], np.repeat(_a_year(plan, plan.flow_arrays.volume), 2)
        traces.append(line(name, x, y.round(), colour) | hover(f"{plain(name)}: %{{y:,.0f}}"))
    return figure(
        traces, time_axis(settings), axis(words(f"supply.axis.{what}"), rangemode="tozero"), showlegend=True
    )


def own_output(plan: EstatePlan, name: str) -> Figure:
    """One of the user's, with the limits that hold it for the whole forest."""
    output = plan.settings.outputs[name]
    title = period_heading(name, output)
    traces = [_own_trace(plan, name, output_title(name), GROWTH)]
    for one in plan.rows.requirements:
        limit = one.limit
        if (
            one.number is not None
            and limit.on == name
            and not (one.is_change or limit.where or limit.for_each)
        ):
            said = words("outputs.limit.line", bound=words(f"limits.bound.{one.bound}"), figure=one.figure)
            traces.append(_level(plan, said, one.periods, one.figure, INK, "dot"))
    edges = on_calendar(plan.settings, plan.horizon.edges)
    across = _period_axis(plan, range=edges[[0, -1]].tolist())
    return figure(traces, across, axis(str(title), rangemode="tozero"))


def _own_trace(plan: Plan, output: str, name: str, colour: str, as_steps: bool = False) -> Trace:
    """A stock at each period's end, or a flow through each period."""
    edges = on_calendar(plan.settings, plan.horizon.edges)
    figures = plan.outputs[output]
    label = hover(f"{plain(name)}: %{{y:,.6~r}}")
    if plan.settings.outputs[output].is_stock:
        dots = {"mode": "lines+markers", "marker": {"size": 5}, "cliponaxis": False}
        return line(name, edges[1:], figures, colour) | dots | label
    if as_steps:
        return line(name, np.repeat(edges, 2)[1:-1], np.repeat(figures, 2), colour) | label
    width = (_BAR * plan.horizon.lengths).tolist()
    return bars(name, _middles(plan, plan.horizon.edges), figures, colour, width=width) | label


def own_compared(plans: Mapping[str, Plan], output: str) -> Figure:
    """Those of the plans that have that output of the first."""
    settings = next(iter(plans.values())).settings
    traces = [
        _own_trace(plan, output, name, colour, as_steps=True)
        for (name, plan), colour in zip(plans.items(), (CHOSEN, *SERIES), strict=False)
        if output in plan.outputs
    ]
    title = str(period_heading(output, settings.outputs[output]))
    return figure(traces, time_axis(settings), axis(title, rangemode="tozero"), showlegend=True)
