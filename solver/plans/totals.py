"""A plan's volume, area, cash and stock, totalled by a column of the inventory."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, Ints, numeric_column
from solver.common.columns import carried_name
from solver.common.errors import InputError
from solver.common.messages import Message, nearest
from solver.inputs.forest import Forest, as_text
from solver.plans.plan import Plan
from solver.plans.tables import stand_columns

# Parts × periods. A sheet of Excel holds little more.
MOST_ROWS = 1_000_000
# A share of the stock. A large forest's comes from a table of its growth, which misses by far less.
_AGREEMENT = 1e-3
# The kinds of cost that operations have.
WORK_COSTS = ("logging", "haulage", "planting", "tending")
# The name of the part that bears the overheads of the whole forest.
OVERHEADS = "(overheads)"


@dataclass(frozen=True, eq=False)
class Grouping:
    """`names` are a column's values, and `of_stand` has a place in them for each stand of the inventory."""

    column: str
    names: tuple[str, ...]
    of_stand: Ints

    def __len__(self) -> int:
        return len(self.names)

    def summed(self, by_stand: Floats) -> Floats:
        """For each group, the sum of a figure that has an entry a stand."""
        return np.bincount(self.of_stand, by_stand, len(self)).astype(float)


@dataclass(frozen=True, eq=False, kw_only=True)
class GroupOutputs:
    """What a plan's operations do not tell. Its model works it out again, with a row a group.

    stock: as `Plan.stock`, shape (groups, periods + 1).
    carbon_income: as `Plan.carbon_income`, shape (groups, periods).
    expected, expected_products: for a plan that allows for fire, each period's volume, felled_area, revenue
        and each of WORK_COSTS, and its volume by product.
    """

    stock: Floats
    carbon_income: Floats | None = None
    expected: Mapping[str, Floats] = field(default_factory=dict)
    expected_products: Mapping[str, Floats] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, kw_only=True)
class Totals:
    """A *part* is the stands that share a value of `column`. What could not be worked out is NaN.

    Any overheads are in a last part, OVERHEADS.

    overall: a row a part, with its `stands`, its planned `area` and `reserved_area` [ha], the m³ that stand
        at first (`stock_today`) and at last (`ending_stock`), the mean `volume`, `felled_area` and `cash`
        a year, and its `value`.
    by_period: a row a part and period, in the units of `Plan.flows`, which is its sum over the parts.
        It ends with each kind of cost that is paid.
    notes: what the figures cover, and what is missing.
    value: the plan's.
    """

    column: str
    overall: pd.DataFrame
    by_period: pd.DataFrame
    notes: tuple[Message, ...]
    value: float

    def check_is_of(self, plan: Plan) -> None:
        """Raises InputError if these are another plan's totals."""
        if self.value != plan.value:
            raise InputError(Message("totals.other-plan"))


def _in_reading_order(text: str) -> tuple[bool, list[str | int]]:
    """Farm 2 comes before farm 10, and the empty cell last."""
    pieces = re.split(r"([0-9]{1,30})", text.casefold())
    return not text, [int(piece) if place % 2 else piece for place, piece in enumerate(pieces)]


def grouping_of(forest: Forest, column: str) -> Grouping:
    """Raises InputError if the inventory has no such column."""
    stands = forest.stands
    name = column if column in stands else carried_name(column)
    if name not in stands:
        remedy = nearest(column, map(str, stands.columns))
        raise InputError(Message("totals.unknown-column", column=column, remedy=remedy))
    cells = as_text(stands[name])
    names = sorted(cells.unique(), key=_in_reading_order)
    return Grouping(column, tuple(names), pd.Index(names).get_indexer(pd.Index(cells)))


def check_rows(plan: Plan, groups: Grouping) -> None:
    """Raises InputError if the table by period would be too long."""
    most = MOST_ROWS // plan.horizon.count
    if len(groups) > most:
        raise InputError(Message("totals.too-many", column=groups.column, count=len(groups), most=most))


def cost_column(plan: Plan, kind: str) -> str:
    """The name of a kind of cost in `Totals.by_period`, where a product may have taken its own."""
    while kind in plan.flow_arrays.products:
        kind = f"plan_{kind}"
    return kind


def _scheduled(plan: Plan, groups: Grouping) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """As `expected` and `expected_products` of GroupOutputs, from the plan's operations."""
    done = plan.operation_arrays
    periods = plan.horizon.count
    cell = groups.of_stand[done.stand] * periods + plan.horizon.period_of(done.time) - 1

    def summed(amounts: Floats) -> Floats:
        return np.bincount(cell, amounts, len(groups) * periods).astype(float).reshape(-1, periods)

    flows = {
        "volume": summed(done.volume),
        "felled_area": summed(np.nan_to_num(done.area) * done.clearcut),
        "revenue": summed(done.revenue),
        **{kind: summed(done.costs.get(kind, 0 * done.cost)) for kind in WORK_COSTS},
    }
    return flows, {name: summed(volume) for name, volume in done.products.items()}


def _agrees(plan: Plan, outputs: GroupOutputs) -> bool:
    """Whether the stands still grow as they did when the plan was found."""
    return np.allclose(outputs.stock.sum(axis=0), plan.stock, rtol=_AGREEMENT, atol=1e-6)


def _stock(plan: Plan, outputs: GroupOutputs) -> Floats:
    """The plan's own stock, shared among the groups as in `outputs`."""
    total = outputs.stock.sum(axis=0)
    return outputs.stock * np.divide(plan.stock, total, out=np.zeros(len(total)), where=total > 0)


def _notes(plan: Plan, is_complete: bool) -> tuple[Message, ...]:
    notes = [Message("totals.overheads")] * bool(plan.fixed_costs.annual.any())
    notes += [Message("costs.overheads-apart")] * bool(plan.fixed_costs.overheads)
    notes += [Message("totals.reserves")] * bool(plan.forest.reserved.any())
    if is_complete:
        return (*notes, *[Message("fire.expected-totals")] * plan.is_expected)
    notes.append(Message("totals.no-stock"))
    notes += [Message("totals.no-fire")] * plan.is_expected
    notes += [Message("totals.no-carbon-income")] * (plan.carbon_income is not None)
    return tuple(notes)


def _with_overheads(
    plan: Plan, groups: Grouping, overall: pd.DataFrame, by_period: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Both tables with a last part that has no stands, so that they still add up to the plan."""
    horizon = plan.horizon
    paid = plan.fixed_costs.overheads_paid(horizon.edges)
    name = OVERHEADS
    while name in groups.names:
        name = f"({name})"
    own = {"part": name, "cash": -paid.sum() / horizon.end, "value": -plan.fixed_costs.overheads_worth()}
    last = pd.DataFrame([dict.fromkeys(overall.columns, 0) | own])
    periods = by_period[: horizon.count].assign(
        **dict.fromkeys(by_period.columns.drop(["part", "period", "start", "end"]), 0.0)
    )
    periods = periods.assign(part=name, costs=paid / horizon.lengths, cash=-paid / horizon.lengths)
    column = cost_column(plan, "overheads")
    by_period = by_period.assign(**{column: 0.0})
    periods[column] = periods["costs"]
    return pd.concat([overall, last], ignore_index=True), pd.concat([by_period, periods], ignore_index=True)


def _blanked(plan: Plan, table: pd.DataFrame) -> pd.DataFrame:
    """With NaN for the figures that the plan does not have."""
    known = plan.known
    unknown = [
        *("area", "reserved_area", "felled_area") * (not known.area),
        *("stock_today", "ending_stock", "stock") * (not known.stock),
        *("revenue", "costs", "cash") * (not known.cash),
        *("volume",) * (not known.volume),
    ]
    return table.assign(**{name: np.nan for name in unknown if name in table})


def totals_of(plan: Plan, groups: Grouping, outputs: GroupOutputs | None) -> Totals:
    """`outputs` is None if the plan's stands can no longer be grown."""
    horizon = plan.horizon
    outputs = outputs if outputs and _agrees(plan, outputs) else None
    flows, products = (
        (outputs.expected, outputs.expected_products)
        if outputs and outputs.expected
        else _scheduled(plan, groups)
    )
    stock = _stock(plan, outputs) if outputs else np.full((len(groups), horizon.count + 1), np.nan)
    area = groups.summed(plan.planned_area)
    by_kind = {kind: flows[kind] for kind in WORK_COSTS}
    by_kind["annual"] = plan.fixed_costs.annual_paid(horizon.edges, groups.of_stand, len(groups))
    costs = np.sum(list(by_kind.values()), axis=0)
    income = {"carbon_income": outputs.carbon_income} if outputs and outputs.carbon_income is not None else {}
    amounts = {
        "volume": flows["volume"],
        **products,
        "felled_area": flows["felled_area"],
        "revenue": flows["revenue"],
        "costs": costs,
        **income,
        "cash": flows["revenue"] - costs + sum(income.values()),
    }
    by_period = {
        "part": np.repeat(groups.names, horizon.count),
        "period": np.tile(np.arange(1, horizon.count + 1), len(groups)),
        "start": np.tile(horizon.edges[:-1], len(groups)),
        "end": np.tile(horizon.edges[1:], len(groups)),
        **{name: (table / horizon.lengths).ravel() for name, table in amounts.items()},
        "stock": stock[:, 1:].ravel(),
        **{
            cost_column(plan, kind): (table / horizon.lengths).ravel()
            for kind, table in by_kind.items()
            if table.any()
        },
    }
    all_area = np.nan_to_num(numeric_column(plan.forest.stands, "area"))
    overall = {
        "part": groups.names,
        "stands": np.bincount(groups.of_stand, minlength=len(groups)),
        "area": area,
        "reserved_area": groups.summed(all_area - plan.planned_area),
        "stock_today": stock[:, 0],
        "ending_stock": stock[:, -1],
        **{name: amounts[name].sum(axis=1) / horizon.end for name in ("volume", "felled_area", "cash")},
        "value": groups.summed(np.nan_to_num(stand_columns(plan)["value"])),
    }
    tables = pd.DataFrame(overall), pd.DataFrame(by_period)
    if plan.fixed_costs.overheads:
        tables = _with_overheads(plan, groups, *tables)
    return Totals(
        column=groups.column,
        overall=_blanked(plan, tables[0]),
        by_period=_blanked(plan, tables[1]),
        notes=_notes(plan, outputs is not None),
        value=plan.value,
    )
