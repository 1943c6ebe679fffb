"""From stands that grow as crops, and a grid of times, to an Estate.

Numba is loaded only once one is built.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, Floats, Ints
from solver.common.dates import moment
from solver.common.errors import Fault, InputError
from solver.common.messages import Message, listed
from solver.inputs.fire import FIRE_SETTINGS
from solver.inputs.fixed_costs import FixedCosts, fixed_costs
from solver.inputs.regions import regions_of
from solver.models.estate.core.drafting import joined
from solver.models.estate.core.estate import Estate, depths_with
from solver.models.estate.core.graph import NO_CROP
from solver.models.estate.core.grid import TOLERANCE, Grid, fitting_grid, grid_of, stated_grid
from solver.models.estate.core.land_times import stays_of
from solver.models.estate.core.outputs import wood_keys
from solver.models.estate.sources.crops.batch import allowed_periods
from solver.models.estate.sources.crops.land_notices import land_notices
from solver.models.estate.sources.crops.stands import CropStands

MOST_ZONES = 64
# With the parts of the limits that are repeated.
MOST_ZONES_OF_PARTS = 2000
# Arcs × outputs, which is 1.9 GB.
MOST_AMOUNTS = 240_000_000
_STANDS_TO_JUDGE_ROTATIONS = 200


@dataclass(frozen=True, eq=False)
class CropEstate:
    """An estate, and what follows from its crops alone. Arrays have an entry a planned stand.

    rotations: for each crop that pays best somewhere, or could be started again where it stands today, its
        mean best years on that land.
    regulated_stock, long_run_yield: the m³ that would stand, and be cut a year, if the land were
        regulated under the crops that pay best. They leave out land that leaves within the horizon, and
        land that may stay bare and does not pay for planting.
    full_yield: that yield with all the land that the forest has today.
    kept_stock: the m³ today on the land that it still has when the horizon ends.
    long_run_supply: the part of that yield which is of the product that is promised, or else all of it.
    ripe_volume: the m³ of the whole stand's clearcut once it is ripe, in today's crop or the next.
    stand_rotation, land_value: the best next crop's years, and the bare land's value a hectare.
    stand_volume: the m³/ha today.
    """

    estate: Estate
    rotations: pd.Series
    regulated_stock: float
    long_run_yield: float
    long_run_supply: float
    full_yield: float
    kept_stock: float
    ripe_volume: Floats
    stand_rotation: Floats
    land_value: Floats
    stand_volume: Floats
    notices: tuple[Message, ...]


def grid_for(stands: CropStands) -> Grid:
    """The settings' grid, with what they leave out chosen from the crops' best rotations."""
    from solver.models.estate.sources.crops.graphs import UNTHINNED, crop_graphs

    if stated := stated_grid(stands.settings):
        return stated
    count = len(stands.table)
    crops = (pd.factorize(names, sort=True)[0] for names in (stands.today, stands.yields.regrowth))
    own = (stands.column(name) for name in ("price", "min_age", *FIRE_SETTINGS))
    order = np.lexsort([_zones(stands)[2], *crops, stands.yields.growth_class, *own][::-1])
    some = order[np.unique(np.linspace(0, count - 1, _STANDS_TO_JUDGE_ROTATIONS).astype(np.intp))]
    yearly = grid_of(stands.settings, 1, 1.0)
    batches = crop_graphs(stands, np.zeros(count, np.intp), yearly, UNTHINNED, {}, some)
    found = pd.concat(pd.DataFrame(batch.prospects()[0]) for batch in batches)
    by_crop = found["rotation"].groupby(stands.yields.crop[found["place"]]).mean()
    return fitting_grid(stands.settings, by_crop.to_numpy(), count * float((1 / found["rotation"]).mean()))


def build(stands: CropStands, grid: Grid) -> CropEstate:
    from solver.models.estate.sources.crops.graphs import PLANNED, crop_graphs
    from solver.models.estate.sources.crops.reserves import reserved_totals

    _check_sizes(stands, grid)
    stands = stands.on(grid)
    settings = stands.settings
    regions, zones, zone = _zones(stands)
    labels: dict[str, int] = {}
    graphs = []
    prospects = []
    stuck: list[int] = []
    for batch in crop_graphs(stands, zone, grid, PLANNED, labels):
        stuck += batch.stuck.tolist()
        if not stuck:
            graphs.append(batch.finished())
            prospects.append(batch.prospects())
        if sum(len(graph.amounts) for graph, _ in graphs) * _counted_outputs(stands) > MOST_AMOUNTS:
            fewer_years = [Fault(Message("years.too-large"), setting="detail_years")] * bool(grid.detail)
            raise InputError(Message("estate.too-large", most=MOST_AMOUNTS), *fewer_years)
    if stuck:
        raise InputError(*(_no_time(stands, grid, place) for place in sorted(stuck)))
    order = np.argsort(np.concatenate([figures["place"] for figures, _ in prospects]))
    each = {name: np.concatenate([one[name] for one, _ in prospects])[order] for name in prospects[0][0]}
    sums = pd.concat([one for _, one in prospects]).groupby(level=0, sort=False).sum().query("area > 0")
    graph, placed = joined(graphs, order)
    blocks, kind = np.unique(placed.own_block, return_inverse=True)
    may_open = depths_with(graph, blocks, graph.opens)
    may_open[:, -1] = graph.first[blocks, -1] > graph.first[blocks, -2]
    reserved, reserved_today, uncounted = reserved_totals(stands, regions, grid)
    keys = tuple(output.key for output in stands.outputs)
    has_carbon = "carbon" in keys
    area = placed.area
    fixed = fixed_costs(stands.forest, settings, stands.growth.sources, grid.horizon.end)
    worked, held = stays_of(np.minimum(stands.leaves, 2 * grid.horizon.end + grid.period), grid)
    kept = area * (held >= grid.count)
    lasting = kept * ~each["is_given_up"].astype(bool)
    crops = [name for name in labels if not name.startswith(NO_CROP)]
    estate = Estate(
        grid=grid,
        interest=settings.interest,
        keys=keys,
        stock_today=float(area @ each["stock"]),
        carbon_today=float(area @ each["carbon"]),
        reserved_carbon=np.r_[reserved_today, reserved[0, :, keys.index("carbon")]]
        if has_carbon
        else np.zeros(0),
        wood={name: stands.factors.known[stands.crops[name].curve].wood for name in crops if has_carbon},
        kind=kind,
        may_open=may_open,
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
        stand_stock=area * each["stock"],
        worked_periods=min(int(worked.max()), grid.count),
    )
    redated = stands.table["stand"][allowed_periods(stands, np.arange(len(area)), grid)[2] & ~stands.is_bare]
    return CropEstate(
        estate=estate,
        rotations=sums["years"] / sums["area"],
        regulated_stock=float(lasting @ each["regulated_stock"]),
        long_run_yield=float(lasting @ each["long_run_yield"]),
        long_run_supply=float(lasting @ each["long_run_supply"]),
        full_yield=float(area * (worked > 0) @ each["long_run_yield"]),
        kept_stock=float(kept @ each["stock"]),
        ripe_volume=area * (worked > 0) * each["largest_clearcut"],
        stand_rotation=each["rotation"],
        land_value=each["land_value"],
        stand_volume=each["volume"],
        notices=(
            *[Message("carbon.reserves-left-out", stands=listed(uncounted))] * bool(uncounted),
            *[Message("years.nearest-date", stands=listed(redated))] * bool(len(redated)),
            *land_notices(stands, grid, each["is_given_up"].astype(bool) & (worked > 0)),
        ),
    )


def _fixed_by_region(stands: CropStands, fixed: FixedCosts, zones: Flags, zone: Ints, grid: Grid) -> Floats:
    """As `Estate.fixed_costs`."""
    edges = grid.horizon.edges
    of_inventory = np.zeros(len(stands.forest.stands), np.intp)
    of_inventory[~stands.forest.reserved.to_numpy()] = zone
    paid = zones.T @ fixed.annual_paid(edges, of_inventory, len(zones))
    limits = enumerate(stands.settings.limits, 1)
    whole = [0, *(region for region, one in limits if not (any(one.where.values()) or one.for_each))]
    paid[whole] += fixed.overheads_paid(edges)
    return paid / np.diff(edges)


def _counted_outputs(stands: CropStands) -> int:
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


def unfelled_carbon(stands: CropStands, estate: Estate) -> Floats:
    """Any tonnes of CO₂ at each period's end, if no crop were clearcut and none thinned by choice."""
    from solver.models.estate.sources.crops.graphs import UNFELLED
    from solver.models.estate.sources.crops.reserves import totals_left_alone

    if "carbon" not in estate.keys:
        return np.zeros(0)
    totals = totals_left_alone(
        stands.on(estate.grid), np.zeros(estate.size, np.intp), 1, estate.grid, UNFELLED
    )[0]
    return totals[0, :, estate.keys.index("carbon")]


def _zones(stands: CropStands) -> tuple[Flags, Flags, Ints]:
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


def _check_sizes(stands: CropStands, grid: Grid) -> None:
    """Raises InputError for stands that are too large to clearcut, and must be within the horizon."""
    faults = []
    for place in np.flatnonzero(stands.too_large & ~stands.is_bare).tolist():
        too_old = max(stands.crops[stands.today[place]].oldest - stands.column("age")[place], grid.times()[0])
        due = np.fmin(stands.column("latest")[place], too_old)
        if due < min(grid.times(grid.count + 1)[-1], stands.leaves[place]) - TOLERANCE:
            message = Message(
                "openings.too-large-and-due",
                stand=stands.table["stand"].iloc[place],
                when=moment(stands.settings.inventory_date, due),
                area=stands.column("area")[place],
                most=stands.settings.max_opening,
            )
            faults.append(Fault(message, row=int(stands.table.index[place])))
    if faults:
        raise InputError(*faults)


def _no_time(stands: CropStands, grid: Grid, place: int) -> Fault:
    """For a stand that no operation time suits."""
    date = stands.settings.inventory_date
    min_age = np.nan_to_num(stands.column("min_age")[place], nan=stands.crops[stands.today[place]].min_age)
    opens = np.nanmax([0, min_age - stands.column("age")[place], stands.column("earliest")[place]])
    steps = max(int(grid.first_from(opens)), 0)
    message = Message(
        "estate.no-time",
        stand=stands.table["stand"].iloc[place],
        latest=moment(date, stands.column("latest")[place]),
        next=moment(date, grid.times(steps + 1)[-1]),
    )
    return Fault(message, row=int(stands.table.index[place]))
