"""The page that is signed: the forest, the decision and the money behind it, on one sheet of A4.

The report has no scripts, so the room that each text takes is reckoned here, in step with report.css.jinja.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from app.figures.base import Chart
from app.figures.by_model import CHARTS
from app.figures.static import picture
from app.messages import AppMessage, words
from app.report.basis import in_short
from app.report.money import next_years
from app.report.prices import Pair, money_in_short
from app.report.subject import Subject, years_name
from solver.common import Message, Money, listed, number, numeric_column
from solver.exports import for_reader, large_felling, lead_figures, sentences
from solver.plans import Plan
from solver.workflows import ValueUnder

# A label, a large amount, and a note.
Figure = tuple[str, str, str]

# Millimetres: the printed page, less a little for a printer that rounds otherwise.
_HEIGHT = 258
_WIDTH = 180
_HEADING = 10
_SIGNATURES = 27
_CAVEATS_FRAME = 11
_CHART_TITLE = 7
_LOWEST_CHART = 38
_HIGHEST_CHART = 70
_AN_INCH = 25.4
_A_POINT = _AN_INCH / 72
# Of the font's size: a line's height, and a letter's width in the widest usual font, with ragged line ends.
_LINE = 1.35
_LETTER = 0.5
_MOST_BREACHES = 3
# The chart gives way to this many caveats, and the others give way to it.
_FIRST_CAVEATS = 3
_SCALES = (1.0, 0.93, 0.86, 0.8, 0.74)


@dataclass(frozen=True, kw_only=True)
class FirstPage:
    """`more` says that other caveats follow later. `chart` is a title and a picture, if there is room.

    scale: of all that is on the page, below 1 if it is crowded.
    """

    title: str
    about: str
    warnings: list[str]
    forest: list[Figure]
    decision: list[Figure]
    remarks: list[str]
    prices: list[Pair]
    costs: list[Pair]
    caveats: list[str]
    prepared_by: str
    more: str = ""
    chart: tuple[str, str] | None = None
    scale: float = 1.0


def _height(text: str, points: float, width: float) -> float:
    """In millimetres, of a paragraph of that `width`."""
    size = points * _A_POINT
    return math.ceil(len(text) * _LETTER * size / width) * _LINE * size


def _figures_height(figures: Iterable[Figure], width: float) -> float:
    return 2 + max(
        _height(label, 9, width) + _height(amount, 16, width) + _height(note, 9, width)
        for label, amount, note in figures
    )


def _pairs_height(pairs: Iterable[Pair], width: float) -> float:
    return sum(1.4 + _height(f"{label}   {text}", 9, width) for label, text in pairs)


def _room(page: FirstPage) -> float:
    """The millimetres that are left of the page, before it is scaled."""
    width = _WIDTH / page.scale
    third = width / 3 - 4
    half = width / 2 - 4
    taken = [
        _height(page.title, 19, width) + _height(page.about, 9, width) + 2,
        sum(_height(one, 9.5, width - 12) for one in page.warnings) + 7 * bool(page.warnings),
        3 * _HEADING + _figures_height(page.forest, third) + _figures_height(page.decision, third),
        _height(" ".join(page.remarks), 9.5, width) + 2,
        max(_pairs_height(page.prices, half), _pairs_height(page.costs, half)),
        sum(_height(one, 8.5, width - 11) for one in (*page.caveats, page.more)) + _CAVEATS_FRAME,
        _SIGNATURES + _height(page.prepared_by, 9.5, half - 4),
    ]
    return _HEIGHT / page.scale - sum(taken)


def _with_caveats(page: FirstPage, count: int) -> FirstPage:
    """With only the first `count` of its caveats."""
    rest = len(page.caveats) - count
    more = words("report.more-caveats", count=rest) if rest else ""
    return replace(page, caveats=page.caveats[:count], more=more)


def _fitted(page: FirstPage, chart: Chart | None) -> FirstPage:
    """With the first caveats at least, with the chart if that fits too, and a little smaller if need be."""
    fewest = min(len(page.caveats), _FIRST_CAVEATS)
    choices = [_with_caveats(page, count) for count in range(len(page.caveats), fewest - 1, -1)]
    for one in (replace(one, scale=scale) for scale in _SCALES[:2] for one in choices):
        height = min(_room(one) - _CHART_TITLE, _HIGHEST_CHART)
        if chart and height >= _LOWEST_CHART:
            return replace(one, chart=(chart.title, picture(chart.figure, height * one.scale / _AN_INCH)))
    smaller = (replace(one, scale=scale) for scale in _SCALES for one in choices)
    return next(
        (one for one in smaller if _room(one) >= 0), replace(_with_caveats(page, 0), scale=_SCALES[-1])
    )


def _land(plan: Plan) -> Figure:
    count = len(plan.forest.planned)
    if not plan.known.all_area:
        return str(Message("assumptions.stands")), number(count, ","), words("report.no-areas")
    area = plan.planned_area.sum()
    others = np.nansum(numeric_column(plan.forest.stands, "area")) - area
    stands = words("report.stands", count=count)
    if plan.forest.reserved.any() or others > 1e-9 * area:
        stands = words("report.and-unplanned", stands=stands, area=others)
    return words("report.area"), words("report.hectares", area=area), stands


def _forest(plan: Plan, years: pd.DataFrame) -> list[Figure]:
    if not plan.known.stock:
        return [_land(plan)]
    area = plan.planned_area.sum()
    date = plan.settings.inventory_date
    today = plan.stock[0]
    end = plan.stock[-1]
    last = int(years["year"].iloc[-1])
    change = number(end / today - 1, "+.0%") if today else ""
    if plan.known.all_area and plan.known.all_stock:
        at_first = words("report.a-hectare", volume=today / area)
        at_last = (
            words("report.against-today", volume=end / area, change=change)
            if today
            else words("report.a-hectare", volume=end / area)
        )
    else:
        at_first = ""
        at_last = change and words("report.stock-change", change=change)
    return [
        _land(plan),
        (
            words("report.stock-on", date=date) if date else words("report.stock-today"),
            str(Message("plans.volume", volume=today)),
            at_first,
        ),
        (
            words("report.stock-at-end", when=years_name(plan, last, last).lower()),
            str(Message("plans.volume", volume=end)),
            at_last,
        ),
    ]


def _decision(subject: Subject, years: pd.DataFrame) -> list[Figure]:
    plan = subject.plan
    known = plan.known
    value, harvest, *_ = lead_figures(subject.frontier, plan)
    when, first = next_years(plan, years)
    volume = first["volume"].sum()
    source = (
        words("report.from-harvest", volume=volume, area=first["clearcut"].sum())
        if known.all_area and (known.age or first["clearcut"].any())
        else words("report.from-volume", volume=volume)
    )
    soon = (
        str(sentences.as_expected(AppMessage("report.cash-soon", when=when.lower()), plan)),
        str(Money(first["cash"].sum(), plan.settings.currency)),
        source if known.volume else "",
    )
    return [
        (
            str(sentences.as_expected(AppMessage("report.value"), plan)),
            str(value.amount),
            str(for_reader(value.note)),
        ),
        *[(str(harvest.label), str(harvest.amount), str(for_reader(harvest.note)))] * known.volume,
        *[soon] * known.cash,
    ]


def _what_value_means(plan: Plan) -> str:
    table = plan.forest.prescriptions
    if table is None or plan.known.for_ever:
        return words("report.value-means")
    kind = "own" if plan.known.own_value else "cut-short" if table.ending_value is None else "ending"
    said = words(f"report.value-of-prescriptions.{kind}")
    has_others = len(set(plan.choice_arrays.stand)) < len(plan.forest.planned)
    return f"{said} {words('report.value-of-others')}" if has_others else said


def _remarks(subject: Subject, cases: Sequence[ValueUnder]) -> list[str]:
    """What the value means, how much of it rests on the price, and how the plan came to be chosen."""
    frontier = subject.frontier
    plan = subject.plan
    said = [_what_value_means(plan)]
    for case in cases[:1]:
        value = Money(case.value, plan.settings.currency)
        said.append(words("report.if-cheaper", fall=1 - case.price_factor, value=value))
    if frontier.wants_steady and plan.number == frontier.suggested:
        said.append(str(for_reader(sentences.why_suggested(frontier))))
    if felling := large_felling(plan):
        said.append(str(felling.said))
    return said + [words("report.moved", stands=listed(plan.moves))] * bool(plan.moves)


def _warnings(plan: Plan) -> list[str]:
    """With the first few of the rules that it breaks. The report's last section has more."""
    few = listed(plan.outdated.breaches.values(), _MOST_BREACHES) if plan.outdated else None
    return [
        str(for_reader(one.changed(breaches=few) if "breaches" in one.parameters else one))
        for one in plan.warnings
    ]


def first_page(
    subject: Subject, years: pd.DataFrame, cases: Sequence[ValueUnder], title: str, about: str
) -> FirstPage:
    """`years` are the plan's `yearly_figures`, and `cases` its `other_economics`."""
    plan = subject.plan
    prices, costs = money_in_short(subject)
    page = FirstPage(
        title=title,
        about=about,
        warnings=_warnings(plan),
        forest=_forest(plan, years),
        decision=_decision(subject, years),
        remarks=_remarks(subject, cases),
        prices=prices,
        costs=costs,
        caveats=list(map(str, in_short(subject))),
        prepared_by=subject.prepared_by,
    )
    return _fitted(page, next(iter(CHARTS[plan.model].of_report(subject.frontier, plan)), None))
