"""From a forest's planned stands, and a grid of times, to an Estate.

Numba is loaded only once one is built.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, Floats, Ints
from solver.common.errors import Fault, InputError
from solver.common.messages import Message, listed
from solver.inputs.fixed_costs import FixedCosts, fixed_costs
from solver.inputs.forest import in_subset
from solver.inputs.futures import grown_as_crops
from solver.inputs.regions import regions_of
from solver.inputs.retention import as_reserves
from solver.models.estate.core.estate import Estate
from solver.models.estate.core.graph import NO_CROP
from solver.models.estate.core.grid import Grid, fitting_grid, stated_grid
from solver.models.estate.core.joining import Joiner
from solver.models.estate.core.land_times import stays_of
from solver.models.estate.core.outputs import wood_keys
from solver.models.estate.sources.own_outputs import output_notices
from solver.models.estate.sources.planned import PlannedStands
from solver.models.estate.sources.source import Prospects, Written

MOST_ZONES = 64
# With the parts of the limits that are repeated.
MOST_ZONES_OF_PARTS = 2000
# Arcs × outputs, which is 1.9 GB.
MOST_AMOUNTS = 240_000_000


@dataclass(frozen=True, eq=False)
class BuiltEstate:
    """An estate, and what follows from its stands alone. Arrays have an entry a planned stand.

    rotations: for each crop that pays best somewhere, or could be started again where it stands today, its
        mean best years on that land.
    regulated_stock, long_run_yield, long_run_supply: the sums of the `prospects`. They leave out land that
        leaves within the horizon, and land that is given up.
    full_yield: that yield with all the land that the forest has today.
    usual_floor: the m³ that a plan leaves by default, on the land that it has when the horizon ends.
    ripe_volume: the m³ of the whole stand's clearcut once it is ripe, in today's crop or the next.
    """

    estate: Estate
    prospects: Prospects
    rotations: pd.Series
    regulated_stock: float
    long_run_yield: float
    long_run_supply: float
    full_yield: float
    usual_floor: float
    ripe_volume: Floats
    notices: tuple[Message, ...]


class _Batch(NamedTuple):
    """What is `Written`, without its graph. `counts` are those of each stand's prescriptions."""

    places: Ints
    prospects: Prospects
    may_open: Flags
    rotations: pd.DataFrame
    prescriptions: Ints
    counts: Ints


def grid_for(stands: PlannedStands) -> Grid:
    """That of any prescriptions, or else the settings', with what they leave out fitted to the stands."""
    own = next(filter(None, (source.own_grid() for source in stands.sources)), None)
    if stated := own or stated_grid(stands.settings):
        return stated
    zone = _zones(stands)[2]
    cycles = [source.cycles(zone[places]) for source, places in stands.each()]
    years = np.concatenate([one.years for one in cycles])
    return fitting_grid(stands.settings, years, sum(one.a_year for one in cycles))


def _written(stands: PlannedStands, zone: Ints, grid: Grid, labels: dict[str, int]) -> Iterator[Written]:
    """With places among all the planned stands. Raises InputError if they would not fit in memory."""
    arcs = 0
    for source, places in stands.each():
        for one in source.written(zone[places], grid, labels):
            arcs += len(one.graph.amounts)
            if arcs * _counted_outputs(stands) > MOST_AMOUNTS:
                fewer_years = [Fault(Message("years.too-large"), setting="detail_years")] * bool(grid.detail)
                raise InputError(Message("estate.too-large", most=MOST_AMOUNTS), *fewer_years)
            yield replace(one, places=places[one.places])


def build(stands: PlannedStands, grid: Grid) -> BuiltEstate:
    stands = stands.on(grid)
    settings = stands.settings
    regions, zones, zone = _zones(stands)
    labels: dict[str, int] = {}
    joiner = Joiner(len(zone), MOST_AMOUNTS // _counted_outputs(stands))
    batches = []
    for one in _written(stands, zone, grid, labels):
        joiner.add(one.graph, one.stands)
        count = (one.graph.earlier[one.stands.start] + 1) * bool(len(one.prescriptions))
        batches.append(
            _Batch(one.places, one.prospects, one.may_open, one.rotations, one.prescriptions, count)
        )
    order = np.argsort(np.concatenate([one.places for one in batches]))
    each = Prospects(
        *(np.concatenate(own)[order] for own in zip(*(one.prospects for one in batches), strict=True))
    )
    sums = pd.concat([one.rotations for one in batches]).groupby(level=0, sort=False).sum().query("area > 0")
    graph, placed = joiner.joined(order)
    blocks, kind = np.unique(placed.own_block, return_inverse=True)
    reserved, reserved_today, uncounted = _reserves(stands, regions, grid)
    keys = stands.keys
    has_carbon = "carbon" in keys
    area = placed.area
    fixed = fixed_costs(stands.forest, settings, stands.growth_sources, grid.horizon.end)
    worked, held = stays_of(np.minimum(stands.leaves, 2 * grid.horizon.end + grid.period), grid)
    kept = area * (held >= grid.count)
    lasting = kept * ~each.is_given_up
    crops = [name for name in labels if not name.startswith(NO_CROP)]
    estate = Estate(
        grid=grid,
        interest=settings.interest,
        keys=keys,
        stock_today=float(area @ each.stock),
        carbon_today=float(area @ each.carbon),
        reserved_carbon=np.r_[reserved_today, reserved[0, :, keys.index("carbon")]]
        if has_carbon
        else np.zeros(0),
        wood={name: wood for one in stands.sources if has_carbon for name, wood in one.wood(crops).items()},
        kind=kind,
        may_open=np.concatenate([one.may_open for one in batches])[blocks],
        market=placed.market,
        rates=placed.rates,
        outputs=stands.outputs,
        graph=graph,
        stands=placed,
        names=tuple(labels),
        zones=zones,
        reserved=reserved,
        fixed_costs=_fixed_by_region(stands, fixed, zones, zone, grid),
        overheads=fixed.worth(),
        stand_stock=area * each.stock,
        worked_periods=min(int(worked.max()), grid.count),
        **_prescriptions(batches, order),
    )
    return BuiltEstate(
        estate=estate,
        prospects=each._replace(is_given_up=each.is_given_up & (worked > 0)),
        rotations=sums["years"] / sums["area"],
        regulated_stock=float(lasting @ each.regulated_stock),
        long_run_yield=float(lasting @ each.long_run_yield),
        long_run_supply=float(lasting @ each.long_run_supply),
        full_yield=float(area * (worked > 0) @ each.long_run_yield),
        # Prescriptions alone would keep it whatever the plan.
        usual_floor=min(float(kept @ each.stock), float(lasting @ each.least_stock))
        * bool(each.regulated_stock.any()),
        ripe_volume=area * (worked > 0) * each.largest_clearcut,
        notices=(
            *[Message("carbon.reserves-left-out", stands=listed(uncounted))] * bool(uncounted),
            *output_notices(stands.forest, settings, stands.crops, crops),
        ),
    )


def _prescriptions(batches: Sequence[_Batch], order: Ints) -> dict[str, Ints]:
    """`Estate.prescriptions` and `last_prescription`, with the stands taken in `order`."""
    every = np.concatenate([one.prescriptions for one in batches])
    if not len(every):
        return {}
    count = np.concatenate([one.counts for one in batches]).astype(np.intp)
    return {"prescriptions": every, "last_prescription": np.where(count, np.cumsum(count) - 1, -1)[order]}


def _reserves(stands: PlannedStands, regions: Flags, grid: Grid) -> tuple[Floats, float, list[str]]:
    """As `reserved_totals`. Only crops are grown, and only beside planned ones."""
    from solver.models.estate.sources.crops.reserves import reserved_totals

    forest = as_reserves(stands.forest, stands.settings)
    crops = stands.crops
    is_grown = grown_as_crops(forest, forest.stands, stands.settings) & bool(crops)
    is_counted = forest.reserved.to_numpy() & in_subset(forest, stands.settings) & stands.layout.has_carbon
    others = forest.stands["stand"][is_counted & ~is_grown].tolist()
    if not crops:
        return np.zeros((regions.shape[1], grid.count, len(stands.outputs))), 0.0, others
    totals, carbon, uncounted = reserved_totals(crops, regions[is_grown], grid)
    return totals, carbon, [*uncounted, *others]


def _fixed_by_region(
    stands: PlannedStands, fixed: FixedCosts, zones: Flags, zone: Ints, grid: Grid
) -> Floats:
    """As `Estate.fixed_costs`."""
    edges = grid.horizon.edges
    of_inventory = np.zeros(len(stands.forest.stands), np.intp)
    of_inventory[~stands.forest.reserved.to_numpy()] = zone
    paid = zones.T @ fixed.annual_paid(edges, of_inventory, len(zones))
    limits = enumerate(stands.settings.limits, 1)
    whole = [0, *(region for region, one in limits if not (any(one.where.values()) or one.for_each))]
    paid[whole] += fixed.overheads_paid(edges)
    return paid / np.diff(edges)


def _counted_outputs(stands: PlannedStands) -> int:
    """Without those that only part the money by kind or by product, so that no forest is refused for them."""
    parts = {
        "planting",
        "tending",
        "other_volume",
        *(worth for _, worth in wood_keys(stands.products).values()),
    }
    return sum(
        not one.is_delivery and (one.key == "revenue" or one.key not in parts) for one in stands.outputs
    )


def unfelled_carbon(stands: PlannedStands, grid: Grid) -> Floats:
    """Any tonnes of CO₂ at each period's end, if no crop were clearcut and none thinned by choice."""
    if not stands.layout.has_carbon:
        return np.zeros(0)
    return np.sum([source.unfelled_carbon(grid) for source, _ in stands.on(grid).each()], axis=0)


def _zones(stands: PlannedStands) -> tuple[Flags, Flags, Ints]:
    """The regions that each stand of the inventory lies in, `Estate.zones`, and each planned stand's zone."""
    regions = regions_of(stands.forest, stands.settings).inside
    planned = regions[~stands.forest.reserved.to_numpy()]
    wheres = len(stands.settings.limits) + 1
    key = planned[:, :wheres] @ (1 << np.arange(wheres))
    count = len(np.unique(key))
    most = MOST_ZONES
    if count <= most and planned.shape[1] > wheres:
        key = np.unique(np.packbits(planned, axis=1), axis=0, return_inverse=True)[1]
        count = int(key.max()) + 1
        most = MOST_ZONES_OF_PARTS
    if count > most:
        raise InputError(Fault(Message("estate.too-many-zones", count=count, most=most), setting="limits"))
    _, first, zone = np.unique(key, return_index=True, return_inverse=True)
    return regions, planned[first], zone
