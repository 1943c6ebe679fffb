"""The report's sections on the business: the valuation, cash by kind and the mills, where it has them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from app.figures.mills import intake
from app.figures.static import picture
from app.messages import words
from app.report import cash, mills
from app.report import valuation as valued
from app.report.subject import Subject, Table
from solver.common import Message, number
from solver.exports import has_kinds_of_cash, mill_table
from solver.plans import Plan, Valuation
from solver.workflows import valuation_of

# More are listed in an appendix.
_MOST_STANDS = 25
# More mills have no charts. The table of limits has their contracts.
_MOST_CHARTS = 6


class Section(NamedTuple):
    """`kind` and `look` are classes, of the section and of its tables. `pictures` have a title each."""

    title: object
    tables: Sequence[Table]
    kind: str = "whole"
    look: str = "amounts"
    pictures: Sequence[tuple[str, str]] = ()


def _cash(plan: Plan) -> Iterator[Section]:
    if has_kinds_of_cash(plan):
        by_year = plan.cash()
        yield Section(words("worth.where-it-goes"), [cash.costs_table(plan, by_year)], look="amounts many")
        if (revenue := cash.revenue_table(plan, by_year)).rows:
            yield Section(words("worth.by-product"), [revenue], look="amounts many")


def _valuation(subject: Subject, valuation: Valuation) -> Iterator[Section]:
    plan = subject.plan
    in_all = valued.in_all(plan, valuation)
    parts = [valued.by_column(plan, valuation, subject.totals.column)] if subject.totals else []
    if len(plan.forest.planned) <= _MOST_STANDS:
        parts.append(valued.by_stand(plan, valuation))
    else:
        where = words("worth.in-appendix" if subject.with_schedule else "worth.in-workbook")
        in_all = in_all._replace(notes=[*in_all.notes, where])
    yield Section(words("worth.title"), [in_all, *parts], look="amounts parts")
    if subject.change:
        yield Section(Message("valuation.change.title"), [valued.change_table(subject.change)])


def _mills(plan: Plan) -> Iterator[Section]:
    if plan.intakes:
        tables = {one.mill: mill_table(plan, one) for one in plan.intakes}
        drawn = tables if len(tables) <= _MOST_CHARTS else {}
        pictures = [
            (words("intake.of-mill", mill=mill), picture(intake(plan, own), 1.6))
            for mill, own in drawn.items()
        ]
        yield Section(
            words("intake.title"), [mills.in_all(plan)], "whole" * (len(drawn) < 4), "amounts parts", pictures
        )
        yield Section(words("intake.another"), [mills.premium_table(plan, tables)], "", "amounts parts")
        yield Section(words("intake.suppliers"), [mills.stands_by_mill(plan)], "", "work")


def _choices(plan: Plan, kind: str) -> Section:
    """The prescription that each stand follows."""
    table = plan.choices()
    shares = [number(share, ".1%") for share in table.pop("share")]
    if table["stand"].duplicated().any():
        table["share"] = shares
    head = [words(f"report.column.{name}", currency=plan.settings.currency) for name in table]
    return Section(words("report.choices"), [Table(head, table.to_numpy().tolist())], kind, "amounts parts")


def sections(subject: Subject) -> dict[str, list[Section]]:
    """By their places in report.html."""
    plan = subject.plan
    valuation = valuation_of(subject.frontier, plan, growth=subject.growth)
    appendix = []
    if subject.with_schedule and len(plan.forest.planned) > _MOST_STANDS:
        appendix.append(
            Section(words("worth.appendix"), [valued.by_stand(plan, valuation)], "appendix", "amounts parts")
        )
    count = len(plan.choice_arrays.stand)
    if subject.with_schedule and count > _MOST_STANDS:
        appendix.append(_choices(plan, "appendix"))
    choices = [_choices(plan, "whole")] if 0 < count <= _MOST_STANDS else []
    return {
        "accounts": [*choices, *_cash(plan), *_valuation(subject, valuation)],
        "mills": list(_mills(plan)),
        "valued_stands": appendix,
    }
