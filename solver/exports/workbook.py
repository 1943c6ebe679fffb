"""A plan as a formatted Excel workbook."""

import io
from collections.abc import Iterable, Iterator
from pathlib import Path

from solver.common.atomic import write_atomically
from solver.common.messages import Message
from solver.exports import sentences
from solver.exports.csv_files import full_schedule
from solver.exports.sheets import DATE, HUNDREDTHS, RAW, TENTHS, TEXT, WHOLE, Heading, new_book
from solver.plans.frontier import Frontier
from solver.plans.objectives import VALUE
from solver.plans.plan import Plan

# The number format of each column of a plan's tables. Its title is under [heading] in the catalogue.
_NOTATIONS = {
    "stand": TEXT,
    "area": HUNDREDTHS,
    "age": TENTHS,
    "reserved": TEXT,
    "harvest_date": DATE,
    "harvest_time": HUNDREDTHS,
    "harvest_age": TENTHS,
    "harvest_volume": WHOLE,
    "revenue": WHOLE,
    "value": WHOLE,
    "second_harvest_date": DATE,
    "second_harvest_time": HUNDREDTHS,
    "second_harvest_volume": WHOLE,
    "year": "0",
    "volume": WHOLE,
    "first_rotation_volume": WHOLE,
    "second_rotation_volume": WHOLE,
    "costs": WHOLE,
    "cash_flow": WHOLE,
    "plan": "0",
    "choice": TEXT,
    "cost_against_best": WHOLE,
    "cost_against_unregulated": WHOLE,
}


def heading(column: str, currency: str) -> Message:
    """The title, with its unit, of a column of a plan's tables."""
    return Message(f"exports.heading.{column}", currency=currency)


def _headings(columns: Iterable[str], currency: str) -> dict[str, Heading]:
    return {name: (heading(name, currency), _NOTATIONS[name]) for name in columns if name in _NOTATIONS}


def _score_headings(frontier: Frontier) -> dict[str, Heading]:
    currency, others = frontier.settings.currency, frontier.scored[1:]
    return {
        **{
            one.display_column: (one.text("column"), HUNDREDTHS if one.unit == "months" else WHOLE)
            for one in others
        },
        **{one.key: (one.text("raw-column"), RAW) for one in others if one.raw_unit},
        "value_bound": (Message(f"{frontier.model}.says.bound-column", currency=currency), WHOLE),
    }


def write_workbook(path: str | Path, frontier: Frontier, plan: Plan | None = None) -> None:
    """Save a plan, by default the compromise, with its totals by year, its frontier and every assumption."""
    write_atomically(Path(path), workbook_bytes(frontier, plan or frontier.compromise))


def _summary(frontier: Frontier, plan: Plan) -> Iterator[tuple[Message, Message | float]]:
    currency, headline, proof = (
        plan.settings.currency,
        sentences.headline(frontier, plan),
        sentences.proof(plan),
    )
    yield heading("plan", currency), sentences.plan_name(frontier, plan)
    in_short = Message("exports.it-is", headline=headline)
    yield (
        Message("exports.in-short"),
        Message("common.two-sentences", first=in_short, second=proof) if proof else in_short,
    )
    yield VALUE.text("column", currency=currency), plan.value
    for label, amount, _ in sentences.costs(frontier, plan):
        yield Message("exports.with-unit", label=label, unit=currency), amount
    yield from ((one.text("column"), plan.display_scores[one.key]) for one in frontier.scored[1:])
    yield from ((one.text("raw-column"), plan.scores[one.key]) for one in frontier.scored if one.raw_unit)
    yield from ((Message("exports.notice"), notice) for notice in frontier.notices.messages)


def workbook_bytes(frontier: Frontier, plan: Plan) -> bytes:
    """Raises InputError if the plan breaks a rule."""
    plan.check_rules()
    buffer, currency = io.BytesIO(), plan.settings.currency
    # Only the plan's own columns are retitled: the inventory may have one called "regulation" or "year".
    own = _headings(plan.schedule().columns, currency)
    schedule, years = full_schedule(plan, [str(title) for title, _ in own.values()]), plan.by_year()
    chosen = str(Message("exports.chosen"))
    plans = frontier.table().assign(choice=[chosen * (k == plan.number) for k in range(1, len(frontier) + 1)])
    assumed = [*frontier.assumptions.rows, (Message("exports.settings-file"), plan.settings.toml())]
    with new_book(buffer) as book:
        book.pairs(Message("exports.sheet.summary"), Message("exports.title"), _summary(frontier, plan))
        book.table(Message("exports.sheet.schedule"), schedule, own)
        book.table(Message("exports.sheet.by-year"), years, _headings(years.columns, currency))
        book.table(
            Message("exports.sheet.frontier"),
            plans,
            _headings(plans.columns, currency) | _score_headings(frontier),
        )
        book.pairs(Message("exports.sheet.assumptions"), Message("exports.sheet.assumptions"), assumed)
    return buffer.getvalue()
