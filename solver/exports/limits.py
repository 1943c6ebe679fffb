"""What the limits ask of a plan and what it achieves: in short, in full, and as a sheet."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from solver.common.columns import column_noun
from solver.common.messages import Message, Money, measure_of
from solver.common.notations import HUNDREDTHS, PLAIN, TEXT
from solver.common.units import Measure, rounded_as_shown, shown
from solver.exports.sheets import Heading, Sheet
from solver.plans.limits import LimitResult
from solver.plans.plan import Plan

# A limit with less than this share to spare is said to be reached.
_REACHED = 0.005
# One that lacks less than this share is kept. The rest is rounding.
_KEPT = 1e-6
_FIGURES = ["at_least", "at_most", "achieved"]


class LimitSummary(NamedTuple):
    """A limit in words, the years and the part in which it is tightest, the figures there, and the result."""

    limit: Message
    tightest: Message
    required: Message
    achieved: Message
    verdict: Message


def limit_summary_head() -> list[Message]:
    """The headings of a table of `limit_summary`."""
    return [Message(f"exports.limits.head.{name}") for name in LimitSummary._fields]


def limit_summary(plan: Plan) -> list[LimitSummary]:
    """A row for each bound of each limit, however many parts and periods it has."""
    return [_summary(one, plan.settings.currency) for one in plan.limit_results]


def _summary(result: LimitResult, currency: str) -> LimitSummary:
    spare = result.spare
    if np.isnan(spare).all():
        unknown = Message("exports.limits.not-saved")
        return LimitSummary(result.words, unknown, unknown, unknown, Message("exports.limits.solve-again"))
    # Rounded, so that of several that bind the first is named.
    part, run = np.unravel_index(np.nanargmin(spare.round(6)), spare.shape)
    when = result.when[run]
    if result.column:
        when = Message(
            "estate.in-parts", when=when, column=column_noun(result.column), names=result.parts[part]
        )
    required, achieved = (
        _amount(result, int(part), figures[part, run], currency)
        for figures in (result.required, result.achieved)
    )
    bound = Message("exports.limits.floor" if result.is_floor else "exports.limits.ceiling", amount=required)
    return LimitSummary(result.words, when, bound, achieved, _verdict(result))


def _rounded(figure: float, measure: Measure) -> float:
    """To whole units of those that are shown, or to hundredths below 100."""
    return rounded_as_shown(float(figure), measure, 0 if abs(shown(figure, measure)) >= 100 else 2) + 0.0


def _filled(amount: Message, figure: float, money: Money) -> Message:
    """An amount at a mill is a phrase round the plain `amount`, which has the figure."""
    if inner := amount.parameters.get("amount"):
        return amount.changed(amount=_filled(inner, figure, money))
    return amount.changed(figure=figure, money=money)


def _amount(result: LimitResult, part: int, figure: float, currency: str) -> Message:
    money = Money(float(figure), currency, 12)
    said = _filled(result.amount, figure=_rounded(figure, measure_of(result.unit)), money=money)
    if result.land is None or not result.land[part]:
        return said
    return Message("exports.limits.with-share", amount=said, share=float(figure / result.land[part]))


def _verdict(result: LimitResult) -> Message:
    spare = result.spare
    is_broken = (spare < -_KEPT).any()
    marked = spare < (-_KEPT if is_broken else _REACHED)
    if not marked.any():
        return Message("exports.limits.with-room")
    counted = marked.sum(axis=1) > 0 if result.column else marked[0]
    if len(counted) == 1:
        return Message("exports.limits.broken" if is_broken else "exports.limits.reached")
    state = "broken" if is_broken else "reached"
    among = "parts" if result.column else "periods"
    return Message(f"exports.limits.{state}-in.{among}", count=counted.sum(), total=len(counted))


def _in_shown_units(result: LimitResult) -> pd.DataFrame:
    table = result.table()
    table[_FIGURES] = shown(table[_FIGURES], measure_of(result.unit))
    return table


def limits_in_words(plan: Plan) -> pd.DataFrame:
    """As `Plan.limits`, with a row for each bound, and with its words, `years` and `unit` for a reader."""
    tables = [
        _in_shown_units(one).assign(
            limit=str(one.words),
            years=np.tile([str(when) for when in one.when], len(one.parts)),
            unit=str(one.unit),
        )
        for one in plan.limit_results
    ]
    table = pd.concat(tables, ignore_index=True) if tables else plan.limits().assign(years="", unit="")
    table = table[["limit", "part", "period", "years", "at_least", "at_most", "achieved", "unit"]]
    return table if (table["part"] != "").any() else table.drop(columns="part")


def limit_headings(table: pd.DataFrame) -> dict[str, Heading]:
    """For `limits_in_words`."""
    notations = {"period": PLAIN} | dict.fromkeys(_FIGURES, HUNDREDTHS)
    return {
        name: (Message(f"exports.limits.column.{name}"), notations.get(name, TEXT)) for name in table.columns
    }


def limit_sheets(plan: Plan) -> Iterator[Sheet]:
    """None for a plan without limits."""
    if plan.limit_results:
        table = limits_in_words(plan)
        notes = [Message("fire.expected")] * plan.is_expected
        yield Sheet(Message("exports.sheet.limits"), table, limit_headings(table), notes)
