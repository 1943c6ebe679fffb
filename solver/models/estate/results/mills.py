"""A plan's deliveries and each mill's intake, from what is kept of it."""

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, numeric_column
from solver.inputs.gate_prices import gate_prices
from solver.inputs.trends import price_factors
from solver.models.estate.core.accounts import deliveries_of
from solver.models.estate.core.outputs import delivery_key
from solver.models.estate.results.figures import EstateFigures
from solver.models.estate.rows.sums import period_weights
from solver.plans.mills import DELIVERY_COLUMNS, Intake


def deliveries(plan: EstateFigures) -> pd.DataFrame:
    """As `Plan.deliveries`, for a plan that has mills."""
    done = plan.operation_arrays
    schedule = plan.outcome.schedule
    mills = plan.settings.mills
    table = deliveries_of(schedule, plan.estate, plan.scaling_area[~plan.forest.reserved.to_numpy()], done)
    operation = table["operation"].to_numpy()
    place = pd.Index(list(mills)).get_indexer(pd.Index(table["mill"]))
    has_km = np.array([*(bool(one.distance or one.location) for one in mills.values()), False])
    km = plan.estate.rates[schedule.stand[schedule.part[operation]], place - len(mills) * (place >= 0)]
    table = table.assign(
        place=done.stand[operation],
        period=plan.horizon.period_of(done.time[operation]),
        km=np.where(has_km[place], km, np.nan),
    )
    sums = dict.fromkeys(["volume", "revenue", "haulage"], "sum")
    table = table.groupby(["period", "place", "product", "mill"], as_index=False).agg(sums | {"km": "first"})
    return table.assign(stand=plan.forest.stands["stand"].to_numpy()[table["place"]])[list(DELIVERY_COLUMNS)]


def _premiums(plan: EstateFigures, mill: str, product: str) -> Floats:
    """From the shadow prices of its limits. One on some of the stands counts for their share of the land."""
    estate = plan.estate
    total = np.zeros(estate.grid.count)
    land = np.nansum(numeric_column(plan.forest.stands, "area"))
    for one in plan.rows.requirements:
        if one.limit.mill == mill and one.limit.on in ("volume", product) and one.row_runs:
            prices = plan.outcome.shadow_prices[one.key].reshape(len(one.parts), -1)
            shares = [part.land / land if one.limit.where or one.limit.for_each else 1 for part in one.parts]
            total += np.einsum(
                "a,ar,arp->p", np.array(shares), prices, period_weights(one, estate.grid.count)
            )
    return total / estate.grid.lengths / estate.discounts


def intakes(plan: EstateFigures) -> list[Intake]:
    settings = plan.settings
    grid = plan.estate.grid
    gates = gate_prices(settings, plan.estate.products)
    found = []
    for mill in settings.mills:
        own = {product: price for (name, product), price in gates.items() if name == mill}
        volumes = {product: plan.outcome.totals[delivery_key(mill, product)] for product in own}
        prices = {
            product: price * price_factors(settings, product, grid.times(), grid.horizon.end)
            for product, price in own.items()
        }
        found.append(
            Intake(mill, volumes, prices, {product: _premiums(plan, mill, product) for product in own})
        )
    return found
