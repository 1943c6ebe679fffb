"""A plan's cash by year and by kind: revenue by product, and each kind of cost."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from solver.common.arrays import Floats
from solver.inputs.business_settings import COST_KINDS
from solver.plans.figures import PlanFigures
from solver.plans.tables import by_year, yearly, years_of

# What the column of a product's revenue starts with.
REVENUE_OF = "revenue_"


def revenue_columns(revenues: Mapping[str, Floats]) -> dict[str, Floats]:
    """Of `Flows.revenues`, with "other" for any wood that is in no product. None if that is all of it."""
    if not any(revenues):
        return {}
    return {
        REVENUE_OF + (product or "other"): amounts
        for product, amounts in revenues.items()
        if product or amounts.any()
    }


def cash_by_kind(plan: PlanFigures) -> pd.DataFrame:
    """For the years of `by_year`, whose `revenue`, `costs` and `cash_flow` it has too."""
    flows = plan.flow_arrays
    totals = by_year(plan)
    bounds = years_of(plan, flows.time)[1]
    costs = {kind: yearly(plan, flows.time, amounts) for kind, amounts in flows.costs.items()}
    costs["annual"] = plan.fixed_costs.annual_paid(bounds)[0]
    costs["overheads"] = plan.fixed_costs.overheads_paid(bounds)
    columns = {
        "year": totals["year"],
        "revenue": totals["revenue"],
        **{name: yearly(plan, flows.time, own) for name, own in revenue_columns(flows.revenues).items()},
        **({} if plan.carbon_income is None else {"carbon_income": totals["carbon_income"]}),
        **{kind: costs.get(kind, np.zeros(len(totals))) for kind in COST_KINDS},
        "costs": totals["costs"],
        "cash_flow": totals["cash_flow"],
    }
    return pd.DataFrame(columns)
