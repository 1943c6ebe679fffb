"""Dates typed in the schedule stay those dates, however the inventory date has changed since the solve."""

import pytest

from app.session import edits, schedule_rows, solves
from app.views import controls
from solver import InputError


def row_of(opened, stand):
    columns = schedule_rows.columns_of(opened)
    place = columns["stand"].tolist().index(stand)
    return schedule_rows.records(opened, columns, [place], ["stand", "harvest_time", "earliest", "latest"])[0]


def test_rules_typed_after_the_inventory_date_has_changed(opened):
    edits.edit_cell(opened, "E14", "harvest_time", "2031-06-01")
    controls.apply(opened, {"inventory_date": "2025-01-01", "request.plans": "3"})
    edits.edit_cell(opened, "E33", "earliest", "2030")
    edits.edit_cell(opened, "E02", "latest", "2026")
    edits.edit_cell(opened, "E14", "fixed", True)
    assert (row_of(opened, "E33")["earliest"], row_of(opened, "E02")["latest"]) == (
        "2030-01-01",
        "2026-12-31",
    )
    assert row_of(opened, "E14")["harvest_time"] == row_of(opened, "E14")["earliest"] == "2031-06-01"
    solves.solve(opened, opened.scenario, here_and_now=True)
    for plan in opened.frontier:
        dates = plan.schedule().set_index("stand")["harvest_date"].dt.strftime("%F")
        assert (dates["E33"] >= "2030", dates["E02"] < "2027", dates["E14"]) == (True, True, "2031-06-01")


def test_a_date_that_is_now_past_cannot_be_fixed(opened):
    edits.edit_cell(opened, "E14", "harvest_time", "2028")
    controls.apply(opened, {"inventory_date": "2029-01-01"})
    with pytest.raises(InputError, match="before the new inventory date, 2029-01-01"):
        edits.edit_cell(opened, "E14", "fixed", True)
