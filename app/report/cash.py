"""Each year's costs by kind, against any budget, and its revenue by product."""

import numpy as np
import pandas as pd

from app.messages import words
from app.report.money import in_runs, yearly_figures
from app.report.subject import Table, column_title
from solver.common import Message
from solver.exports import budgets, cash_headings, kind_columns
from solver.plans import REVENUE_OF, Plan, held_by_period, years_of

# More do not fit across A4. Those that earn least then share a column.
_MOST_PRODUCTS = 5


def _years(plan: Plan, cash: pd.DataFrame) -> pd.DataFrame:
    return cash.join(yearly_figures(plan)[["start", "length"]])


def _budget(plan: Plan) -> np.ndarray:
    """For each year, or for as much of it as is planned. NaN unless a ceiling holds throughout."""
    edges = plan.horizon.edges
    bounds = years_of(plan, plan.flow_arrays.time)[1]
    shared = np.minimum(bounds[1:, None], edges[1:]) - np.maximum(bounds[:-1, None], edges[:-1])
    ceiling = held_by_period(budgets(plan), plan.horizon.count)
    return np.where(shared > 1e-9, shared * ceiling, 0).sum(axis=1)


def costs_table(plan: Plan, cash: pd.DataFrame) -> Table:
    """`cash` is the plan's."""
    currency = plan.settings.currency
    kinds = [
        name for name in kind_columns(cash.columns) if not name.startswith(REVENUE_OF) and cash[name].any()
    ]
    titles: dict[str, object] = {
        name: own[0] for name, own in cash_headings([*kinds, "costs"], currency).items()
    }
    titles = {name: titles[name] for name in (*kinds, "costs")}
    years = _years(plan, cash)
    notes: list[object] = [Message("cash.meaning")]
    if budgets(plan):
        years["budget"] = _budget(plan)
        titles["budget"] = Message("exports.with-unit", label=words("worth.budget"), unit=currency)
        if any(len(run) > 1 for one in budgets(plan) for run in one.runs):
            notes.append(words("worth.budget-is-mean"))
        elif (years["costs"] > years["budget"] * (1 + 1e-6) + 0.5).any():
            notes.append(words("worth.budget-by-period"))
    return in_runs(plan, years, titles)._replace(notes=notes)


def revenue_table(plan: Plan, cash: pd.DataFrame) -> Table:
    """No rows unless several products are sold."""
    products = [
        name for name in kind_columns(cash.columns) if name.startswith(REVENUE_OF) and cash[name].any()
    ]
    if len(products) < 2:
        return Table((), ())
    currency = plan.settings.currency
    largest = cash[products].sum().nlargest(_MOST_PRODUCTS - (len(products) > _MOST_PRODUCTS)).index
    others = [name for name in products if name not in largest]
    headings = cash_headings(products, currency)
    titles: dict[str, object] = {name: headings[name][0] for name in products if name in largest}
    if others:
        label = words("report.other-parts", count=len(others))
        titles["others"] = Message("exports.with-unit", label=label, unit=currency)
    titles["revenue"] = column_title("revenue", plan)
    years = _years(plan, cash).assign(others=cash[others].sum(axis=1))
    return in_runs(plan, years, titles)._replace(notes=())
