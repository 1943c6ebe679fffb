"""The schedule as a table, sorted and paged on the server, in which dates and rules are changed."""

import math
from contextlib import suppress
from typing import Any

import dash_ag_grid as dag
import dash_mantine_components as dmc
import numpy as np
from dash import ClientsideFunction, Dash, Input, Output, State, ctx, dcc, html, no_update

from app.messages import words
from app.session import edits, schedule_rows
from app.session.open_project import OpenProject
from app.views.editors import move_on
from app.views.plan_tabs import alternatives
from app.views.signals import Page, changed, project_of, redrawn_if_refused, while_open, with_plan
from app.views.widgets import quiet, row, text_box
from solver.common import InputError, Message, is_coarse, measure_of, separators, shown
from solver.plans import Plan
from solver.workflows import why_cut

PAGE_ROWS = 100
# The grid's own, by its names for them.
_GRID_TEXTS = (
    *(
        "loadingOoo",
        "noRowsToShow",
        "ariaToggleCellValue",
        "ariaChecked",
        "ariaUnchecked",
        "ariaIndeterminate",
    ),
    *("ariaSortableColumn", "ariaRowSelect", "ariaRowDeselect", "ariaInputEditor"),
)


def layout() -> html.Div:
    grid = dag.AgGrid(
        id="schedule",
        rowData=[],
        getRowId="params.data.id",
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
            "localeText": {key: words(f"grid.{key}") for key in _GRID_TEXTS},
            "animateRows": False,
            "stopEditingWhenCellsLoseFocus": True,
            "suppressMultiSort": True,
            "suppressScrollOnNewData": True,
            "rowClassRules": {"breaks-rule": "params.data.breach"},
        },
        style={"height": 460},
    )
    search = text_box(words("labels.schedule.find-stand"), "stand-search", debounce=300)
    pages = dmc.Pagination(
        id="schedule-page", total=1, value=1, size="sm", withControls=False, hideWithOnePage=True
    )
    rows = dmc.SegmentedControl(
        id="schedule-rows",
        data=[
            {"value": "stands", "label": words("labels.schedule.by-stand")},
            {"value": "operations", "label": words("labels.schedule.every-operation")},
        ],
        value="stands",
        size="xs",
        **{"aria-label": words("labels.schedule.schedule-rows")},
    )
    hint = quiet(words("labels.schedule.double-click-shaded"))
    return html.Div(
        [
            row(rows, search, hint, pages, move_on.opener("schedule"), className="toolbar"),
            quiet(id="schedule-note"),
            grid,
            # Below the grid, whose rows must not move between the two clicks that edit a cell.
            html.P(id="stand-reason", className="reason", role="status"),
            alternatives.layout(),
            dcc.Store(id="schedule-sort"),
        ]
    )


def _stand_width(plan: Plan) -> int:
    """Pixels for the longest id. One that would fill a phone's screen is read in its tooltip."""
    longest = int(plan.forest.stands["stand"].str.len().max())
    return min(max(8 * longest + 24, 90), 220)


def _columns(plan: Plan, dates: dict[str, Any], by_operation: bool) -> list[dict[str, Any]]:
    """Those that the rows have no field for are left out later."""
    currency = plan.settings.currency
    first = words(
        "labels.schedule.harvest" if plan.forest.prescriptions is None else "prescribed.first-clearcut"
    )

    def text(field: str, title: str, width: int) -> dict[str, Any]:
        return {"field": field, "headerName": title, "minWidth": width, "flex": 1}

    def number(
        field: str, title: str, decimals: int, width: int = 96, signed: bool = False
    ) -> dict[str, Any]:
        decimals += is_coarse(measure_of(title))
        formatter = {"function": f"localNumber(params.value, {decimals}, {int(signed)}, '{separators()}')"}
        return {
            "field": field,
            "headerName": title,
            "type": "rightAligned",
            "valueFormatter": formatter,
            "minWidth": width,
            "flex": 1,
        }

    def time(field: str, title: str, editable: bool = False) -> dict[str, Any]:
        movable = "params.data.movable"
        look = (
            {"editable": {"function": movable}, "cellClassRules": {"editable": movable}} if editable else {}
        )
        return {
            "field": field,
            "headerName": title if dates[field] else words("page.in-years", title=title),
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
        {
            "field": "stand",
            "headerName": words("labels.schedule.stand"),
            "pinned": "left",
            "width": _stand_width(plan),
            "tooltipValueGetter": {"function": "params.data.breach || params.value"},
        },
        text("prescription", str(Message("exports.heading.prescription")), 190),
        number("part", words("labels.schedule.part"), 0, 56),
        time("harvest_time", words("labels.schedule.when") if by_operation else first, editable=True),
        text("action", words("labels.schedule.operation"), 90),
        text("curve", words("labels.schedule.crop"), 190),
        number("harvest_age", words("labels.schedule.age-then-years"), 1, 92),
        number("area", words("labels.schedule.area-ha"), 2, 80),
        number("harvest_volume", words("labels.schedule.volume"), 0, 90),
        *(
            number(f"product-{place}", words("page.product-volume", name=name), 0, 80)
            for place, name in enumerate(plan.operation_arrays.products)
        ),
        text("opening", str(Message("exports.heading.opening")), 86),
        number("opening_area", str(Message("exports.heading.opening_area")), 1, 104),
        text("next", words("labels.schedule.followed-by"), 190),
        number("revenue", str(Message("exports.heading.revenue", currency=currency)), 0),
        number("cost", words("page.cost", currency=currency), 0, 80),
        time("second_harvest_time", words("labels.schedule.second-harvest")),
        tick("fixed", words("labels.schedule.fix-date"), 70),
        time("earliest", words("labels.schedule.not-before"), editable=True),
        time("latest", words("labels.schedule.not-after"), editable=True),
        tick("reserved", words("labels.schedule.reserve"), 88),
        number("shift", words("labels.schedule.years-after-its"), 1, 110, signed=True),
        number("shift_cost", words("page.shift-cost", currency=currency), 0, 100),
        number("movement", words("labels.schedule.years-that-it"), 1, 108),
    ]


def install(app: Dash) -> None:
    alternatives.install(app)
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
        while_open("schedule"),
        Input("schedule-page", "value"),
        Input("schedule-sort", "data"),
        Input("stand-search", "value"),
        Input("stand-on-map", "data"),
        Input("schedule-rows", "value"),
        State("schedule", "columnDefs"),
    )
    @with_plan
    def draw(
        opened: OpenProject,
        page: int,
        sort: dict[str, str] | None,
        search: str,
        on_map: dict[str, int] | None,
        rows_of: str,
        drawn: list[dict[str, Any]] | None,
    ) -> tuple[Any, ...]:
        picked = on_map["place"] if on_map and ctx.triggered_id == "stand-on-map" else None
        by_operation = rows_of == "operations"
        table = (
            schedule_rows.operation_columns(opened.plan) if by_operation else schedule_rows.columns_of(opened)
        )
        order = schedule_rows.ordered(table, sort, (search or "").strip() if picked is None else "")
        pages = max(math.ceil(len(order) / PAGE_ROWS), 1)
        page = (
            1
            if ctx.triggered_id in ("schedule-sort", "stand-search", "schedule-rows")
            else min(max(page, 1), pages)
        )
        selection: tuple[Any, ...] = (no_update,) * 3
        own = np.flatnonzero(table["place"][order] == picked)
        if len(own):
            page, first = int(own[0]) // PAGE_ROWS + 1, str(order[own[0]])
            selection = {"ids": [first], "place": picked}, {"rowId": first, "rowPosition": "middle"}, ""
        columns = [
            one
            for one in _columns(opened.plan, schedule_rows.dates_of(opened), by_operation)
            if one["field"] in table and (opened.plan.known.work or one["field"] != "harvest_time")
        ]
        for one in columns:
            table[one["field"]] = shown(table[one["field"]], measure_of(one["headerName"]))
        places = order[(page - 1) * PAGE_ROWS : page * PAGE_ROWS]
        rows = schedule_rows.records(opened, table, places, [column["field"] for column in columns])
        # New column definitions would undo the user's sorting and widths.
        return rows, no_update if drawn == columns else columns, pages, page, *selection

    @app.callback(Output("stand-reason", "children"), while_open("schedule"), Input("stand", "data"))
    @with_plan
    def reason(opened: OpenProject, place: int | None) -> str:
        names = opened.plan.forest.stands["stand"]
        if place is None or place not in range(len(names)):
            if opened.plan.known.work and not len(opened.plan.operation_arrays.stand):
                return words("map.no-work")
            has_table = opened.plan.forest.prescriptions is not None
            return words("alternatives.invitation" if has_table else "limits.view.why")
        try:
            said = str(why_cut(opened.frontier, names.iloc[place], opened.plan))
        except InputError as error:
            return str(error.faults[0].reason)
        return said + f" {words('alternatives.below')}" * (place in opened.plan.choice_arrays.stand)

    @app.callback(Output("schedule-note", "children"), Input("page", "data"))
    def note(page: Page) -> str | None:
        opened = project_of(page)
        with suppress(InputError):
            return str(Message("fire.if-nothing-burns")) if opened.frontier.is_expected else None
        return None

    @app.callback(Output("schedule-rows", "value"), Input("form-page", "data"))
    def usual_rows(page: Page) -> str:
        """A row a stand says all that the rotation model does, but little of a plan of supply."""
        opened = project_of(page)
        # Each stand has a prescription, though it may have no work.
        return (
            "stands"
            if opened.settings.model == "rotation" or "prescriptions" in opened.state.files
            else "operations"
        )

    @app.callback(Input("schedule", "cellValueChanged"), State("shown", "data"))
    def edit(cells: list[dict[str, Any]], page: Page) -> None:
        opened = project_of(page)
        with redrawn_if_refused(opened):
            for one in cells or ():
                edits.edit_cell(opened, one["data"]["stand"], one["colId"], one.get("value"))
        changed(opened)
