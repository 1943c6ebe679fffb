"""What each mill gets, what another m³ there is worth, and which stands supply it."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from app.figures.mills import deliveries_by_step
from app.figures.work_steps import period_names, work_steps
from app.messages import words
from app.report.subject import Table, column_title, rounded, rounded_under
from app.report.work import MOST_LISTED, next_steps
from solver.common import Floats, Message, listed
from solver.exports import mill_name, wood_name
from solver.plans import Plan

# Money a m³. A smaller premium is the search's rounding.
_LEAST_PREMIUM = 0.005


def in_all(plan: Plan) -> Table:
    """A row a mill, and one for the wood that goes to none. Figures are means over the whole plan."""
    table = plan.deliveries()
    table["m3_km"] = table["volume"] * table["km"]
    sums = table.groupby("mill")[["volume", "m3_km", "revenue", "haulage"]].sum(min_count=1)
    sums = sums.reindex([*(one.mill for one in plan.intakes), *sums.index.intersection([""])])
    currency = plan.settings.currency
    head = [
        words(f"intake.column.{name}", currency=currency)
        for name in ("mill", "intake", "km", "price", "haulage")
    ]
    rows = [
        [
            mill_name(mill),
            rounded_under(head[1], volume / plan.horizon.end),
            rounded(m3_km / volume, 1),
            rounded_under(head[3], revenue / volume, 2),
            rounded_under(head[4], haulage / volume, 2),
        ]
        for mill, volume, m3_km, revenue, haulage in sums.itertuples(name=None)
    ]
    return Table(head, rows, notes=[words("intake.means"), *_if_nothing_burns(plan)])


def _if_nothing_burns(plan: Plan) -> list[Message]:
    return [Message("deliveries.if-nothing-burns")] * plan.is_expected


def _premiums(plan: Plan, tables: Mapping[str, pd.DataFrame]) -> Iterator[tuple[str, Floats]]:
    """Each mill's, or each product's there if they differ. Those that are always 0 are left out."""
    for mill, table in tables.items():
        own = {str(name): rows["premium"].to_numpy() for name, rows in table.groupby("product", sort=False)}
        own = {name: premium for name, premium in own.items() if not np.isnan(premium).all()}
        first = next(iter(own.values()))
        if all(np.allclose(premium, first, atol=_LEAST_PREMIUM) for premium in own.values()):
            named = {mill: first}
        else:
            named = {f"{mill}, {wood_name(plan, name)}": premium for name, premium in own.items()}
        yield from ((name, one) for name, one in named.items() if np.abs(one).max() >= _LEAST_PREMIUM)


def premium_table(plan: Plan, tables: Mapping[str, pd.DataFrame]) -> Table:
    """A row for each period in which some contract binds. `tables` has each mill's `mill_table`."""
    premiums = dict(_premiums(plan, tables))
    if not premiums:
        return Table((), (), notes=[words("intake.no-premium")])
    head = [words("intake.premium-column", mill=name, currency=plan.settings.currency) for name in premiums]
    rows = [
        [when, *(rounded_under(head[0], one, 2) for one in own)]
        for when, *own in zip(period_names(plan), *premiums.values(), strict=True)
        if np.abs(own).max() >= _LEAST_PREMIUM
    ]
    return Table([column_title("when", plan), *head], rows, notes=[Message("deliveries.premium")])


def suppliers(plan: Plan, most: int) -> Table:
    """A row for each stand that is cut in each of the next five years, up to `most`, and a column a mill."""
    steps = work_steps(plan)
    table = deliveries_by_step(steps)
    table = table[table["step"].isin(next_steps(steps))]
    volumes = table.pivot_table("volume", ["step", "place"], "mill", "sum", fill_value=0.0)
    mills = [mill for mill in (*(one.mill for one in plan.intakes), "") if mill in volumes]
    head = [words("intake.to-column", mill=mill_name(mill)) for mill in mills]
    names = plan.forest.stands["stand"].to_numpy()

    def cells(amounts: list[float]) -> list[str]:
        return [rounded_under(title, amount) for title, amount in zip(head, amounts, strict=True)]

    rows = [
        [steps.names[step], names[place], *cells(amounts)]
        for (step, place), *amounts in volumes[mills][:most].itertuples(name=None)
    ]
    if len(rest := volumes[mills][most:]):
        rows.append(["", words("report.other-parts", count=len(rest)), *cells(rest.sum().tolist())])
    foot = [words("intake.in-all"), "", *cells(volumes[mills].sum().tolist())]
    return Table(
        [column_title("when", plan), column_title("stand", plan), *head], rows, foot, _if_nothing_burns(plan)
    )


def stands_by_mill(plan: Plan) -> Table:
    """For the same years as `suppliers`, but short enough to print: a row a mill, with its stands."""
    steps = work_steps(plan)
    table = deliveries_by_step(steps)
    table = table[table["step"].isin(next_steps(steps))].sort_values("place")
    head = [
        column_title("when", plan),
        *(words(f"intake.column.{name}", currency=plan.settings.currency) for name in ("mill", "km")),
        column_title("volume", plan),
        column_title("stands", plan),
    ]
    rows = []
    for _, loads in table.groupby(["step", "mill"]):
        volume = loads["volume"].sum()
        stands = loads["stand"].unique()
        rows.append(
            [
                steps.names[loads["step"].iloc[0]],
                mill_name(loads["mill"].iloc[0]),
                rounded(loads["km"] @ loads["volume"] / volume, 1),
                rounded_under(head[3], volume),
                listed(stands, MOST_LISTED)
                if len(stands) <= MOST_LISTED
                else words("report.many-stands", count=len(stands)),
            ]
        )
    return Table(head, rows, notes=_if_nothing_burns(plan))


def destinations(plan: Plan, operations: pd.DataFrame) -> list[str]:
    """For some rows of `Plan.operations`, where the wood goes. A stand's first row in a period has it all."""
    loads: dict[tuple[str, int], list[str]] = {}
    deliveries = plan.deliveries()
    deliveries = deliveries[deliveries["period"].isin(operations["period"])]
    for stand, period, product, mill, volume in deliveries.iloc[:, :5].itertuples(index=False, name=None):
        if not plan.flow_arrays.products:
            said = words("intake.load", mill=mill_name(mill), volume=volume)
        elif mill:
            said = words("intake.product-load", product=wood_name(plan, product), mill=mill, volume=volume)
        else:
            said = words("intake.product-sold", product=wood_name(plan, product), volume=volume)
        loads.setdefault((stand, period), []).append(said)
    above = [words("intake.counted-above")]
    return [
        "\n".join(loads.pop((stand, period), above)) if volume else ""
        for stand, period, volume in operations[["stand", "period", "volume"]].itertuples(
            index=False, name=None
        )
    ]
