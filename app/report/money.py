"""Revenue and costs by year, what the value is made of, and what other prices and rates would do to it."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from app.messages import words
from app.report.subject import Subject, Table, column_title, rounded, rounded_under, years_name
from solver.common import InputError, Message, Money, number
from solver.exports import sentences
from solver.plans import Plan, years_of
from solver.workflows import ValueUnder, values_under, what_if_notes

NEXT_YEARS = 5
# Later years are gathered into runs of a round length.
_SINGLE_YEARS = 10
_MOST_RUNS = 12
_RUN_LENGTHS = (1, 5, 10, 20, 50, 100)
_A_DAY = 1 / 365


def yearly_figures(plan: Plan) -> pd.DataFrame:
    """`Plan.by_year` with the whole `volume`, the costs in two, and how much of each year is planned.

    `start` and `length` are in years from the inventory.
    """
    table = plan.by_year()
    bounds = years_of(plan, plan.flow_arrays.time)[1]
    upkeep = plan.fixed_costs.paid(bounds)
    figures = {
        "year": table["year"],
        "start": bounds[:-1],
        "length": np.diff(bounds),
        "volume": table[list(plan.volume_parts)].sum(axis=1),
        "clearcut": table["area"],
        "revenue": table["revenue"],
        "work": table["costs"] - upkeep,
        "upkeep": upkeep,
        **({} if plan.carbon_income is None else {"carbon": table["carbon_income"]}),
        "cash": table["cash_flow"],
    }
    return pd.DataFrame(figures)


def next_years(plan: Plan, years: pd.DataFrame) -> tuple[str, pd.DataFrame]:
    """The name and the rows of those `yearly_figures` that begin within the next five years."""
    first = years[years["start"] < NEXT_YEARS - _A_DAY]
    return years_name(plan, *first["year"].iloc[[0, -1]]), first


def _runs(years: pd.DataFrame) -> Iterator[pd.DataFrame]:
    later = len(years) - _SINGLE_YEARS
    length = next((one for one in _RUN_LENGTHS if later <= one * _MOST_RUNS), later)
    yield from (years[place : place + 1] for place in range(min(_SINGLE_YEARS, len(years))))
    yield from (years[place : place + length] for place in range(_SINGLE_YEARS, len(years), length))


def by_year(plan: Plan, years: pd.DataFrame) -> Table:
    """The `yearly_figures` that are not always 0."""
    names = [name for name in years.columns.drop(["year", "start", "length"]) if years[name].any()]
    if not names or not (plan.known.volume or plan.known.cash):
        return Table((), ())
    titles = {name: column_title(name, plan) for name in names}
    if plan.fixed_costs.overheads:
        titles["upkeep"] = words("worth.with-overheads", currency=plan.settings.currency)
    return in_runs(plan, years, titles)


def in_runs(plan: Plan, years: pd.DataFrame, titles: Mapping[str, object]) -> Table:
    """A row for each of the first years, and then the yearly means of longer runs.

    `years` has the `year`, `start` and `length` of `yearly_figures`, and a column for each of `titles`.
    """

    def cells(figures: pd.Series) -> list[str]:
        return [
            rounded_under(title, figures[name], int(name == "clearcut")) for name, title in titles.items()
        ]

    rows = []
    for run in _runs(years):
        first, last = run["year"].iloc[[0, -1]]
        if first < last:
            label = words("report.later-years", first=first, last=last)
            rows.append([label, *cells(run.sum(skipna=False) / run["length"].sum())])
        else:
            rows.append([f"{first}{'*' * bool(run['length'].iloc[0] < 1 - _A_DAY)}", *cells(run.iloc[0])])
    notes = [words("report.undiscounted")] * plan.known.cash
    notes += [words("report.part-year")] * any(row[0].endswith("*") for row in rows)
    horizon = plan.horizon
    if horizon.period > 1 and horizon.detail < horizon.end:
        notes.append(
            words("report.spread-later", period=horizon.period, years=horizon.detail)
            if horizon.detail
            else words("report.spread", period=horizon.period)
        )
    notes += [str(Message("fire.expected-totals"))] * plan.is_expected
    head = [column_title("year", plan), *titles.values()]
    return Table(head, rows, [words("report.whole-plan"), *cells(years.sum(skipna=False))], notes)


def value_within(plan: Plan) -> float:
    """What the cash up to the end of the horizon is worth today. The rest of the value comes after that."""
    flows = plan.flow_arrays
    growth = 1 + plan.settings.interest
    upkeep = plan.overheads - plan.fixed_costs.worth(plan.horizon.end)
    return float((flows.revenue - flows.cost) @ growth**-flows.time) + plan.carbon_worth - upkeep


def about_cash(plan: Plan, years: pd.DataFrame) -> list[str]:
    """Where the value comes from, and which years must be financed."""
    currency = plan.settings.currency
    if not plan.known.cash:
        return [words("report.no-cash")]
    within = value_within(plan)
    said = [
        words(
            "report.value-parts",
            value=Money(plan.value, currency, 15),
            percent=plan.settings.interest_percent,
            within=Money(round(within), currency, 15),
            after=Money(round(plan.value) - round(within), currency, 15),
            years=round(plan.horizon.end),
        )
    ]
    if plan.known.own_value or (not plan.known.for_ever and round(plan.value) == round(within)):
        # A table's value may rest on another rate, so what is left of it is not what follows the horizon.
        said = []
    losing = years[years["cash"] <= -0.5]
    if losing.empty:
        return [*said, words("report.no-losses")]
    worst = losing.nsmallest(1, "cash").iloc[0]
    said.append(
        words(
            "report.losses",
            count=len(losing),
            years=len(years),
            amount=Money(-worst["cash"], currency, 3),
            when=years_name(plan, int(worst["year"]), int(worst["year"])).lower(),
        )
    )
    lowest = years["cash"].cumsum().min()
    return said + [words("report.to-finance", amount=Money(-lowest, currency, 3))] * bool(lowest <= -0.5)


def _case_name(plan: Plan, price_factor: float, interest_percent: float) -> str:
    if interest_percent == plan.settings.interest_percent:
        return words("report.case.price", change=price_factor - 1)
    if price_factor == 1:
        return words("report.case.interest", percent=interest_percent)
    return words("report.case.both", change=price_factor - 1, percent=interest_percent)


def other_economics(subject: Subject) -> list[ValueUnder]:
    """The plan's `values_under`, or none if its stands can no longer be grown."""
    try:
        return values_under(subject.frontier, subject.plan, subject.growth)
    except InputError:
        return []


def sensitivity(plan: Plan, years: pd.DataFrame, cases: Sequence[ValueUnder]) -> Table:
    """The value and the next years' cash in each case, with the plan's work as it stands."""
    when, first = next_years(plan, years)
    revenue = years["revenue"].sum()
    cash = years["cash"].sum()
    notes = [words("report.break-even", fall=cash / revenue)] if 0 < cash < revenue else []
    if not cases:
        return Table(
            (),
            (),
            notes=[
                Message("prescriptions.no-what-if")
                if plan.known.own_value
                else words("report.no-sensitivity"),
                *notes,
            ],
        )

    def row(name: str, price_factor: float, value: float) -> list[str]:
        change = (value - plan.value) / abs(plan.value) if plan.value else 0
        soon = first["cash"].sum() + (price_factor - 1) * first["revenue"].sum()
        return [name, rounded(value), number(change, "+.1%") if change else "", rounded(soon)]

    rows = [row(words("report.case.planned", percent=plan.settings.interest_percent), 1, plan.value)]
    rows += [
        row(_case_name(plan, one.price_factor, one.interest_percent), one.price_factor, one.value)
        for one in cases
    ]
    head = [
        words("labels.what-if.if"),
        sentences.as_expected(Message("exports.heading.value", currency=plan.settings.currency), plan),
        words("labels.what-if.change"),
        words("report.cash-in", when=when.lower(), currency=plan.settings.currency),
    ]
    return Table(head, rows, notes=[words("report.same-work"), *what_if_notes(plan), *notes])
