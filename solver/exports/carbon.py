"""A plan's carbon, in sentences and as a sheet."""

import pandas as pd

from solver.common.dates import calendar_dates
from solver.common.messages import Message, Money
from solver.exports.headings import headings
from solver.exports.sheets import Sheet
from solver.plans.frontier import Frontier
from solver.plans.plan import Plan


def carbon_compared(frontier: Frontier, plan: Plan) -> list[Message]:
    """Against no felling, and against the most valuable plan."""
    own, best, currency = plan.carbon_stocks, frontier.plan(1), plan.settings.currency
    if own is None or best.carbon is None:
        return []
    said, more = (
        [Message("carbon.against-unfelled", plan=own.mean, unfelled=own.unfelled_mean)],
        own.mean - best.carbon,
    )
    if more >= 1 and "carbon" not in frontier.request.keys:
        # The value was given up for something else, so it is no price of carbon.
        said.append(Message("carbon.more-than-best-unweighed", more=more))
    elif more >= 1:
        cost = best.value - plan.value
        said.append(
            Message(
                "carbon.more-than-best",
                more=more,
                cost=Money(cost, currency, 3),
                each=cost / more,
                currency=currency,
            )
        )
    return said + [Message("carbon.less-than-best", less=-more)] * (more <= -1)


def carbon_basis(frontier: Frontier) -> list[tuple[Message, Message | float]]:
    """The assumptions that the figures rest on."""
    return [row for row in frontier.assumptions.rows if row[0].code.startswith("carbon.row.")]


def carbon_scope(plan: Plan) -> list[Message]:
    has_products = plan.carbon_stocks is not None and plan.carbon_stocks.products is not None
    return [Message("carbon.scope"), *[Message("carbon.products-scope")] * has_products]


def carbon_sheets(frontier: Frontier, plan: Plan) -> list[Sheet]:
    """One, from the inventory on, or none if carbon is not known."""
    carbon, date, edges = plan.carbon_stocks, plan.settings.inventory_date, plan.horizon.edges
    if carbon is None:
        return []
    table = pd.DataFrame({"date": calendar_dates(date, edges)} if date else {"time": edges})
    table = table.assign(carbon=carbon.stock, unfelled_carbon=carbon.unfelled)
    if carbon.products is not None:
        table["product_carbon"] = carbon.products
    notes = [
        *carbon_compared(frontier, plan),
        *carbon_scope(plan),
        *[Message("fire.expected")] * plan.is_expected,
    ]
    return [
        Sheet(Message("exports.sheet.carbon"), table, headings(table.columns, plan.settings.currency), notes)
    ]
