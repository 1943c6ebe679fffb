"""A plan as a formatted Excel workbook."""

import io
from collections.abc import Iterator, Mapping

import numpy as np

from solver.common.dates import moment
from solver.common.doubts import without_remedies
from solver.common.language import ENGLISH, current_language
from solver.common.messages import Message
from solver.common.notations import HUNDREDTHS, RAW, WHOLE
from solver.common.units import METRIC, current_units, in_units
from solver.exports import sentences
from solver.exports.carbon import carbon_sheets
from solver.exports.cash import cash_sheets
from solver.exports.csv_files import WARNING, full_schedule
from solver.exports.deliveries import delivery_sheets
from solver.exports.headings import heading, headings
from solver.exports.limits import limit_sheets
from solver.exports.operation_sheets import operation_sheets, workbook_notices
from solver.exports.operations import lists_operations
from solver.exports.sheets import Book, Chart, Heading, Sheet, new_book
from solver.exports.totals import totals_sheets
from solver.exports.valuation import change_sheets, valuation_sheets
from solver.inputs.shown_units import units_of
from solver.plans.frontier import Frontier
from solver.plans.objectives import VALUE
from solver.plans.plan import Plan
from solver.plans.totals import Totals
from solver.plans.valuation import Valuation
from solver.plans.value_change import ValueChange

_MOST_STANDS_IN_MEMORY = 50_000


def _score_headings(frontier: Frontier) -> dict[str, Heading]:
    others = frontier.scored[1:]
    return {
        **{
            one.display_column: (
                sentences.objective_text(frontier, one, "column"),
                HUNDREDTHS if one.unit in ("months", "own") else WHOLE,
            )
            for one in others
        },
        **{one.key: (one.text("raw-column"), RAW) for one in others if one.raw_unit},
        "value_bound": (sentences.bound_heading(frontier), WHOLE),
    }


def _moves(frontier: Frontier, plan: Plan) -> Iterator[Message]:
    if plan.moved_from is None:
        return
    date = plan.settings.inventory_date
    before = dict(zip(plan.forest.stands["stand"], frontier.plan(plan.moved_from).movable_times, strict=True))
    uneven = set(plan.forest.stands["stand"][plan.is_uneven])
    for stand, time in plan.moves.items():
        was = Message("exports.not-felled") if np.isnan(before[stand]) else moment(date, before[stand])
        yield Message(
            "exports.move-selection" if stand in uneven else "exports.move",
            stand=stand,
            after=moment(date, time),
            number=plan.moved_from,
            before=was,
        )


def _summary(frontier: Frontier, plan: Plan, scenario: str) -> Iterator[tuple[Message, Message | float]]:
    currency, headline, proof = (
        plan.settings.currency,
        sentences.headline(frontier, plan),
        sentences.proof(plan),
    )
    yield from ((Message("outdated.warning"), warning) for warning in plan.warnings)
    yield heading("plan", currency), sentences.plan_name(frontier, plan)
    if scenario:
        yield Message("exports.scenario"), Message("common.verbatim", text=scenario)
    yield from ((Message("exports.moved"), move) for move in _moves(frontier, plan))
    in_short = Message("exports.it-is", headline=headline)
    yield (
        Message("exports.in-short"),
        Message("common.two-sentences", first=in_short, second=proof) if proof else in_short,
    )
    yield sentences.as_expected(VALUE.text("column", currency=currency), plan), plan.value
    for label, amount, _ in sentences.costs(frontier, plan):
        yield Message("exports.with-unit", label=label, unit=currency), amount
    yield from (
        (sentences.objective_text(frontier, one, "column"), plan.display_scores[one.key])
        for one in frontier.scored[1:]
    )
    yield from ((one.text("raw-column"), plan.scores[one.key]) for one in frontier.scored if one.raw_unit)
    if plan.known.volume:
        yield Message("plans.yearly-harvest"), sentences.yearly(*plan.harvest_range)
    if frontier.is_lasting:
        yield Message("estate.row.long-run"), round(frontier.long_run_yield)
    if frontier.wants_steady and plan.number == frontier.suggested:
        yield Message("steady.why"), sentences.why_suggested(frontier)
    if lists_operations(plan):
        yield from plan.key_figures()
        horizon = plan.horizon
        if horizon.period > 1 and not horizon.detail:
            yield Message("exports.dates"), Message("exports.long-periods", period=horizon.period)
        elif 0 < horizon.detail < horizon.end:
            yield (
                Message("exports.dates"),
                Message("years.dates", years=horizon.detail, period=horizon.period),
            )
    yield from ((Message("exports.limit-cost"), sentence) for sentence in plan.explanations())
    if current_units() != METRIC:
        yield Message("exports.notice"), Message("units.in-workbook")
    if current_language() != ENGLISH:
        yield Message("exports.notice"), Message("exports.translated")
    for notice in (*workbook_notices(plan), *frontier.notices.messages):
        yield Message("exports.notice"), without_remedies(notice)


def _stand_sheets(plan: Plan) -> Iterator[Sheet]:
    """The tables of a plan whose schedule has a row a stand."""
    # Only the plan's own columns are retitled: the inventory may have one called "regulation" or "year".
    own, years = headings(plan.schedule().columns, plan.settings.currency), plan.by_year()
    schedule = full_schedule(plan, [str(title) for title, _ in own.values()])
    yield Sheet(Message("exports.sheet.schedule"), schedule, own)
    yield Sheet(Message("exports.sheet.by-year"), years, headings(years.columns, plan.settings.currency))


def _add_charts(book: Book, frontier: Frontier, plan: Plan, sheets: Mapping[str, Sheet]) -> None:
    name, currency = Message("exports.sheet.charts"), plan.settings.currency
    years, plans = sheets["exports.sheet.by-year"], sheets["exports.sheet.frontier"]
    charts = [
        (years, Chart(Message("exports.volume-a-year"), "year", list(plan.volume_parts))),
        (years, Chart(heading("cash_flow", currency), "year", ["cash_flow"])),
        *(
            (plans, Chart(heading("value", currency), one.display_column, ["value"], stacked=False))
            for one in frontier.objectives[1:]
        ),
    ]
    book.workbook.add_worksheet(str(name)).fit_to_pages(1, 0)
    for place, (sheet, chart) in enumerate(charts):
        book.chart(name, f"A{1 + 18 * place}", sheet, chart)


def workbook_bytes(
    frontier: Frontier,
    plan: Plan,
    scenario: str = "",
    totals: Totals | None = None,
    valuation: Valuation | None = None,
    change: ValueChange | None = None,
) -> bytes:
    """The summary names the `scenario`, if there is one. Raises InputError if the plan breaks a rule."""
    plan.check_rules()
    with in_units(units_of(plan.settings)):
        accounts = [
            *cash_sheets(plan),
            *delivery_sheets(plan),
            *valuation_sheets(plan, valuation),
            *change_sheets(plan, change),
        ]
        return _workbook(frontier, plan, scenario, totals, accounts)


def _workbook(
    frontier: Frontier, plan: Plan, scenario: str, totals: Totals | None, accounts: list[Sheet]
) -> bytes:
    buffer, currency = io.BytesIO(), plan.settings.currency
    chosen = str(Message("exports.chosen"))
    plans = frontier.table().assign(choice=[chosen * (k == plan.number) for k in range(1, len(frontier) + 1)])
    assumed = [*frontier.assumptions.rows, (Message("exports.settings-file"), plan.settings.toml())]
    with new_book(buffer, len(plan.forest.stands) > _MOST_STANDS_IN_MEMORY) as book:
        book.pairs(
            Message("exports.sheet.summary"), Message("exports.title"), _summary(frontier, plan, scenario)
        )
        sheets = list(operation_sheets(plan) if lists_operations(plan) else _stand_sheets(plan))
        sheets += totals_sheets(plan, totals)
        sheets.append(
            Sheet(
                Message("exports.sheet.frontier"),
                plans,
                headings(plans.columns, currency) | _score_headings(frontier),
                [Message("fire.expected")] * plan.is_expected,
            )
        )
        warning = headings([WARNING], currency) if plan.outdated else {}
        for sheet in sheets:
            book.table(sheet.name, sheet.table, {**sheet.headings, **warning}, notes=sheet.notes)
        book.pairs(Message("exports.sheet.assumptions"), Message("exports.sheet.assumptions"), assumed)
        _add_charts(book, frontier, plan, {sheet.name.code: sheet for sheet in sheets})
        for sheet in (*carbon_sheets(frontier, plan), *limit_sheets(plan), *accounts):
            book.table(sheet.name, sheet.table, sheet.headings, notes=sheet.notes)
    return buffer.getvalue()
