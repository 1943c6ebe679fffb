"""Cash by kind, as headings and a sheet, and the budgets that it is held against."""

from collections.abc import Iterable, Iterator

from solver.common.messages import Message
from solver.common.notations import WHOLE
from solver.exports.headings import headings
from solver.exports.sheets import Heading, Sheet
from solver.inputs.business_settings import COST_KINDS, ClassCosts
from solver.plans.cash import REVENUE_OF
from solver.plans.forest_limits import whole_forest_limits
from solver.plans.limits import LimitResult
from solver.plans.plan import Plan

_BY_VOLUME = ("logging_cost", "thinning_logging_cost", "haulage_cost")


def kind_name(column: str) -> Message:
    """Of one of COST_KINDS, or of the column of a product's revenue."""
    if column in COST_KINDS:
        return Message(f"cash.kind.{column}")
    product = column.removeprefix(REVENUE_OF)
    return (
        Message("cash.other-revenue") if product == "other" else Message("cash.revenue-of", product=product)
    )


def kind_columns(columns: Iterable[str]) -> list[str]:
    """Those of `Plan.cash` that part its revenue or its costs."""
    return [name for name in columns if name in COST_KINDS or name.startswith(REVENUE_OF)]


def cash_headings(columns: Iterable[str], currency: str) -> dict[str, Heading]:
    """For `Plan.cash`."""
    columns = list(columns)
    titles = {name: kind_name(name) for name in kind_columns(columns)}
    titles |= {"costs": Message("cash.all-costs"), "carbon_income": Message("cash.carbon")}
    own = {name: Message("exports.with-unit", label=title, unit=currency) for name, title in titles.items()}
    return headings(columns, currency) | {name: (title, WHOLE) for name, title in own.items()}


def budgets(plan: Plan) -> list[LimitResult]:
    """The plan's ceilings on the spending of the whole forest."""
    return [one for one in whole_forest_limits(plan, "spending") if not one.is_floor]


def has_kinds_of_cash(plan: Plan) -> bool:
    """Whether it has costs a m³, by class or by stand, overheads, mills or a budget."""
    settings = plan.settings
    given = [
        *(getattr(one, name) for one in (settings, *settings.crops.values()) for name in _BY_VOLUME),
        *(settings.columns.get(name) for name in ClassCosts.model_fields),
        settings.costs_by,
        plan.fixed_costs.overheads,
        plan.intakes,
        budgets(plan),
    ]
    return any(given)


def cash_sheets(plan: Plan) -> Iterator[Sheet]:
    """Without the kinds that are never paid. None unless the plan `has_kinds_of_cash`."""
    if has_kinds_of_cash(plan):
        table = plan.cash()
        table = table.drop(columns=[name for name in kind_columns(table.columns) if not table[name].any()])
        notes = [Message("cash.meaning"), *[Message("fire.expected-totals")] * plan.is_expected]
        yield Sheet(Message("cash.sheet"), table, cash_headings(table.columns, plan.settings.currency), notes)
