"""One stand's prescriptions side by side, with what each would cost at a plan's shadow prices.

Only that stand's graph is built, so the time does not grow with the forest's table.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, Floats
from solver.inputs.regions import regions_of
from solver.inputs.retention import net_stands
from solver.models.estate.core.estate import Estate
from solver.models.estate.core.outputs import own_key
from solver.models.estate.core.parts import Parts
from solver.models.estate.divided.programme import Programme
from solver.models.estate.results.plan import EstatePlan
from solver.models.estate.rows.requirements import ROUNDING
from solver.models.estate.rows.sums import rows_of
from solver.models.estate.sources.building import build
from solver.models.estate.sources.planned import PlannedStands
from solver.models.estate.sources.prescriptions.source import PrescribedStands
from solver.models.estate.sources.stand_table import Layout


def _alone(plan: EstatePlan, place: int, keeps_rules: bool) -> Estate:
    """Of the stand at that `place` of the inventory, in the regions of the whole forest's limits."""
    settings = plan.settings
    everywhere = [one.model_copy(update={"where": {}, "for_each": None}) for one in settings.limits]
    changes: dict[str, object] = {"limits": everywhere}
    stands = plan.forest.stands.assign(reserved=np.arange(len(plan.forest.stands)) != place)
    if not keeps_rules:
        changes |= {"rules": {}, "max_opening": None}
        stands = stands.drop(columns=["earliest", "latest"], errors="ignore")
    own = settings.model_copy(update=changes)
    forest = replace(plan.forest, stands=stands)
    layout = Layout(plan.estate.products, "carbon" in plan.estate.keys)
    table = net_stands(forest, own)
    source = PrescribedStands(forest=forest, table=table, settings=own, layout=layout)
    planned = PlannedStands(
        forest=forest,
        table=table,
        settings=own,
        layout=layout,
        model=None,
        sources=(source,),
        places=(np.zeros(1, np.intp),),
    )
    estate = build(planned, plan.estate.grid).estate
    zones = regions_of(plan.forest, settings).inside[[place]]
    reserved = np.zeros((zones.shape[1], *estate.reserved.shape[1:]))
    return replace(estate, zones=zones, reserved=reserved, fixed_costs=reserved[:, :, 0])


def _each(plan: EstatePlan, estate: Estate) -> tuple[Floats, Floats, Floats]:
    """For each of its `prescriptions`: the value, the outputs (P, outputs), and what it adds to each row."""
    rows = rows_of(estate, [replace(one, losses=()) for one in plan.rows.requirements])
    programme = Programme(estate, rows)
    shadow_prices = rows.by_row(plan.outcome.shadow_prices)
    count = len(estate.prescriptions)
    paths = np.zeros((count, estate.grid.count), np.int32)
    paths[:, 0] = np.arange(count)[::-1] << 1
    parts = Parts(np.zeros(count, np.intp), np.ones(count), paths)
    found = list(programme.each_totals(programme.routed(parts, programme.prices(shadow_prices))))
    totals = np.concatenate([own for _, _, own in found])
    return np.concatenate([values for _, values, _ in found]), totals, rows.sums(totals, parts.stand)


def _keeps_limits(plan: EstatePlan, changes: Floats) -> Flags:
    """Whether the plan still would, after each row of `changes` to its rows."""
    rows = plan.rows
    reached = rows.by_row(plan.outcome.reached)
    least = np.minimum(rows.levels[rows.requirement], reached)
    is_limit = np.array([not one.is_spread for one in rows.requirements])[rows.requirement]
    is_short = reached + changes < least - ROUNDING * (np.abs(reached) + np.abs(changes))
    return ~(is_short & is_limit).any(axis=1)


def _own_outputs(plan: EstatePlan, estate: Estate, totals: Floats) -> dict[str, Floats]:
    """Each as it is scored. The lowest of a flow and its mean are a year's."""
    assert plan.forest.prescriptions is not None
    lengths = estate.grid.lengths
    found = {}
    for name, output in plan.settings.outputs.items():
        if name in plan.forest.prescriptions.figures:
            amounts = totals[:, :, estate.keys.index(own_key(name))]
            is_stock = output.is_stock
            levels = amounts if is_stock else amounts / lengths
            scores = {
                "lowest": levels.min(axis=1),
                "mean": np.average(levels, axis=1, weights=lengths),
                "total": levels @ lengths,
                "last": levels[:, -1],
            }
            found[name] = scores[output.scored_by]
    return found


def alternatives(plan: EstatePlan, place: int) -> pd.DataFrame:
    """As `alternatives_of`, for the planned stand at that `place` of the inventory."""
    table = plan.forest.prescriptions
    assert table is not None
    estate = _alone(plan, place, keeps_rules=False)
    rows = estate.prescriptions
    value, totals, sums = _each(plan, estate)
    chosen = plan.choice_arrays
    own = chosen.stand == place
    share = (rows[:, None] == chosen.prescription[own]) @ chosen.share[own]
    net = value + sums @ plan.rows.by_row(plan.outcome.shadow_prices)
    columns = {
        "prescription": table.names[rows],
        "treatment": table.treatments[rows],
        "share": share,
        "allowed": np.isin(rows, _alone(plan, place, keeps_rules=True).prescriptions),
        "keeps_limits": (share > 0) | _keeps_limits(plan, sums - share @ sums),
        "value": value - plan.fixed_costs.annual_worth()[place],
        "volume": totals[:, :, estate.keys.index("volume")].sum(axis=1),
        "ending_stock": totals[:, -1, estate.keys.index("stock")],
        "cost": np.where(share > 0, 0.0, (share @ net - net).round(6) + 0.0),
    }
    is_unknown = {
        "treatment": not (table.treatments != "").any(),
        "volume": not table.has_volume,
        "ending_stock": "stock" not in table.figures,
    }
    columns = {name: cells for name, cells in columns.items() if not is_unknown.get(name)}
    for name, scores in _own_outputs(plan, estate, totals).items():
        columns[f"{name} (output)" if name in columns else name] = scores
    return pd.DataFrame(columns)
