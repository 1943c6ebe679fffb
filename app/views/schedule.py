"""The schedule as a table, sorted and paged on the server, in which dates and rules are changed."""

from typing import Any

import dash_ag_grid as dag
import dash_mantine_components as dmc
import numpy as np
import pandas as pd
from dash import ClientsideFunction, Dash, Input, Output, State, ctx, dcc, html, no_update

from app import adjusting
from app.desk import Desk
from app.views.signals import Page, changed, desk_of, refresh, when_open
from app.views.widgets import quiet, row
from solver import InputError, insight
from solver.dates import time_labels
from solver.forest import with_rules
from solver.growth import numbers

PAGE_ROWS = 100
_TIMES = ("harvest_time", "earliest", "latest", "best_time", "second_harvest_time")


def layout() -> html.Div:
    grid = dag.AgGrid(
        id="schedule",
        rowData=[],
        getRowId="params.data.place",
        # The server sorts all the rows, so the grid must leave this page's order alone.
        defaultColDef={
            "sortable": True,
            "comparator": {"function": "0"},
            "wrapHeaderText": True,
            "autoHeaderHeight": True,
            "suppressMovable": True,
            "cellDataType": False,
        },
        dashGridOptions={
            "rowSelection": {"mode": "singleRow", "checkboxes": False, "enableClickSelection": True},
            "rowHeight": 30,
            "animateRows": False,
            "stopEditingWhenCellsLoseFocus": True,
            "suppressMultiSort": True,
            "suppressScrollOnNewData": True,
            "rowClassRules": {"breaks-rule": "params.data.breach"},
        },
        style={"height": 460},
    )
    search = dmc.TextInput(
        id="stand-search",
        placeholder="Find a stand",
        size="xs",
        debounce=300,
        value="",
        **{"aria-label": "Find a stand"},
    )
    pages = dmc.Pagination(
        id="schedule-page", total=1, value=1, size="sm", withControls=False, hideWithOnePage=True
    )
    hint = quiet(
        "Double-click a shaded cell, or press Enter on it, to move a date or set a window. Rules take effect"
        " when you solve again."
    )
    return html.Div(
        [
            row(search, hint, pages, className="toolbar"),
            grid,
            dcc.Store(id="schedule-sort"),
            dcc.Store(id="stand"),
            dcc.Store(id="stand-on-map"),
        ]
    )


def _columns(currency: str, dated: bool) -> list[dict[str, Any]]:
    def number(field: str, title: str, notation: str, width: int = 96) -> dict[str, Any]:
        formatter = {"function": f"params.value == null ? '' : d3.format('{notation}')(params.value)"}
        return {
            "field": field,
            "headerName": title,
            "type": "rightAligned",
            "valueFormatter": formatter,
            "minWidth": width,
            "flex": 1,
        }

    def time(field: str, title: str, editable: bool = False) -> dict[str, Any]:
        look = {"editable": True, "cellClass": "editable"} if editable else {}
        return {
            "field": field,
            "headerName": title if dated else f"{title} (years)",
            "minWidth": 98,
            "flex": 1,
            **look,
        }

    def tick(field: str, title: str, width: int) -> dict[str, Any]:
        return {
            "field": field,
            "headerName": title,
            "editable": True,
            "cellDataType": "boolean",
            "cellClass": "editable",
            "width": width,
        }

    return [
        {"field": "stand", "headerName": "Stand", "pinned": "left", "width": 90, "tooltipField": "breach"},
        time("harvest_time", "Harvest", editable=True),
        number("harvest_age", "Age then (years)", ".1f", 92),
        number("area", "Area (ha)", ",.2f", 80),
        number("harvest_volume", "Volume (m³)", ",.0f", 90),
        number("revenue", f"Revenue ({currency})", ",.0f"),
        time("second_harvest_time", "Second harvest"),
        tick("fixed", "Fix date", 70),
        time("earliest", "Not before", editable=True),
        time("latest", "Not after", editable=True),
        tick("reserved", "Reserve", 88),
        number("shift", "Off own best (years)", "+.1f", 100),
        number("shift_cost", f"Cost of that ({currency})", ",.0f", 100),
        number("movement", "Range in all plans (years)", ".1f", 108),
    ]


def _table(desk: Desk) -> pd.DataFrame:
    """The chosen plan, with the rules as they stand now, which may be newer than the plan."""
    frontier, plan = desk.frontier, desk.plan
    table = plan.schedule().join(insight.stand_table(frontier, plan))
    ruled = frontier.forest
    if desk.is_stale(desk.scenario) and desk.review().problem and (forest := desk.review().forest):
        ruled = with_rules(forest, desk.settings)
    limits = {name: numbers(ruled.stands, name) for name in ("earliest", "latest")}
    rules = pd.DataFrame({**limits, "reserved": ruled.reserved.to_numpy()}, ruled.stands["stand"]).reindex(
        table["stand"]
    )
    table = table.assign(
        **{name: rules[name].to_numpy() for name in limits}, reserved=rules["reserved"].eq(True).to_numpy()
    )
    return table.assign(
        fixed=table["earliest"] == table["latest"],
        place=frontier.forest.stands.index.get_indexer(table.index),
    )


def _sorted(table: pd.DataFrame, sort: dict[str, str] | None) -> pd.DataFrame:
    if not sort or sort["colId"] not in table:
        return table
    # Stand 10 comes after stand 9.
    natural = (
        (lambda ids: ids.str.replace(r"\d+", lambda digits: digits[0].zfill(12), regex=True))
        if sort["colId"] == "stand"
        else None
    )
    return table.sort_values(sort["colId"], ascending=sort["sort"] == "asc", kind="stable", key=natural)


def install(app: Dash) -> None:
    app.clientside_callback(
        ClientsideFunction("harvest", "sortOrder"),
        Output("schedule-sort", "data"),
        Input("schedule", "columnState"),
        State("schedule-sort", "data"),
    )
    app.clientside_callback(
        ClientsideFunction("harvest", "selectStand"),
        Output("stand", "data"),
        Input("schedule", "selectedRows"),
    )

    @app.callback(
        Output("schedule", "rowData"),
        Output("schedule", "columnDefs"),
        Output("schedule-page", "total"),
        Output("schedule-page", "value"),
        Output("schedule", "selectedRows"),
        Output("schedule", "scrollTo"),
        Output("stand-search", "value"),
        Input("tab", "value"),
        Input("shown", "data"),
        Input("schedule-page", "value"),
        Input("schedule-sort", "data"),
        Input("stand-search", "value"),
        Input("stand-on-map", "data"),
        State("schedule", "columnDefs"),
    )
    @when_open("schedule map")
    def draw(
        desk: Desk,
        page: int,
        sort: dict[str, str] | None,
        search: str,
        on_map: dict[str, int] | None,
        drawn: list[dict[str, Any]] | None,
    ) -> tuple[Any, ...]:
        table, settings = _sorted(_table(desk), sort), desk.frontier.settings
        picked = on_map["place"] if on_map and ctx.triggered_id == "stand-on-map" else None
        if picked is not None:
            page = int(np.argmax(table["place"] == picked)) // PAGE_ROWS + 1
        elif search:
            table = table[table["stand"].str.contains(search.strip(), case=False, regex=False)]
        pages = max(-(-len(table) // PAGE_ROWS), 1)
        page = 1 if ctx.triggered_id in ("schedule-sort", "stand-search") else min(max(page, 1), pages)
        columns = _columns(settings.currency, bool(settings.inventory_date))
        part = table.iloc[(page - 1) * PAGE_ROWS : page * PAGE_ROWS][
            [*(column["field"] for column in columns), "place"]
        ]
        labels = {
            name: time_labels(settings.inventory_date, part[name].to_numpy())
            for name in _TIMES
            if name in part
        }
        part = part.assign(
            **labels,
            place=part["place"].astype(str),
            breach=[desk.plan.breaches.get(name, "") for name in part["stand"]] if desk.choice.moved else "",
        )
        same = [column["headerName"] for column in drawn or []] == [
            column["headerName"] for column in columns
        ]
        found = (
            (no_update,) * 3
            if picked is None
            else (
                {"ids": [str(picked)]},
                {"rowId": str(picked), "rowPosition": "middle"},
                "" if search else no_update,
            )
        )
        return part.to_dict("records"), no_update if same else columns, pages, page, *found

    @app.callback(Input("schedule", "cellValueChanged"), State("shown", "data"))
    def edit(edits: list[dict[str, Any]], shown: Page) -> None:
        desk = desk_of(shown)
        try:
            for one in edits or ():
                adjusting.edit_cell(desk, one["data"]["stand"], one["colId"], one.get("value"))
        except InputError:
            # Redrawn, so that the cell shows what holds.
            refresh(desk)
            raise
        changed(desk)
