"""Each year's harvest against growth, for a model whose own charts are running totals."""

import numpy as np

from app.figures.base import FIRST, GROWTH, INK, Figure, axis, bars, figure, line
from app.messages import words
from solver.common import first_year
from solver.plans import Plan


def harvest_by_year(plan: Plan, long_run_yield: float) -> Figure:
    """No growth is drawn for a year that the plan covers only in part."""
    years = plan.by_year()
    year = years["year"].to_numpy()
    start = year - first_year(plan.settings.inventory_date)
    is_whole = (start >= -1e-6) & (start + 1 <= plan.horizon.end + 1e-6)
    grown = np.r_[0, plan.growth.cumsum()]
    growth = np.interp(start + 1, plan.horizon.edges, grown) - np.interp(start, plan.horizon.edges, grown)
    traces = [
        bars(words("steady.harvest"), year, years[list(plan.volume_parts)].sum(axis=1).to_numpy(), FIRST),
        line(words("steady.growth"), year[is_whole], growth[is_whole], GROWTH, width=2.5),
        line(words("steady.long-run"), year[[0, -1]], [long_run_yield] * 2, INK, "dot"),
    ]
    across = words("plots.plan.year") if plan.settings.inventory_date else words("plots.plan.year-plan")
    return figure(
        traces,
        axis(across, separatethousands=False, showgrid=False),
        axis(words("supply.axis.volume"), rangemode="tozero"),
    )
