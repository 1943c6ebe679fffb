"""A column needs only its row of the table and its heading."""

import io

import openpyxl
import pandas as pd
import pytest

from solver.common.messages import Message
from solver.common.notations import TENTHS
from solver.exports import schedule_csv, workbook_bytes
from solver.exports.headings import heading
from solver.plans.tables import COLUMNS, OWN_COLUMNS, Column
from tests.solver.exports.support import forced

RELEASED = """
    plan stand part area period time date action curve age volume next revenue cost start end felled_area cash
    stock year costs cash_flow other carbon product_carbon carbon_income burnt_area opening opening_area
"""


@pytest.fixture
def add_column(tmp_path, monkeypatch):
    """Adds a column of acres, at 2.5 to the hectare, under some key."""
    (tmp_path / "en").mkdir()
    (tmp_path / "en" / "exports.toml").write_text('heading.acres = "Acres"')
    monkeypatch.setattr(Message, "catalogues", (*Message.catalogues, tmp_path))
    before = list(COLUMNS)

    def add(key):
        column = Column(
            key, TENTHS, by_operation=lambda plan: 2.5 * plan.operation_arrays.area, gives_way=True
        )
        COLUMNS.append(column)

    yield add
    COLUMNS[:] = before


def test_a_new_column_is_in_the_csv_and_the_workbook(add_column):
    add_column("acres")
    plan = forced().plan(1)
    # S1 has 2 ha and S2 has 4, and they are worked in turn.
    assert pd.read_csv(io.BytesIO(schedule_csv(plan)))["acres"].dropna().tolist() == [5, 10, 5, 10]
    sheet = openpyxl.load_workbook(io.BytesIO(workbook_bytes(forced(), plan)))["Schedule"]
    (cells,) = (column[1:] for column in sheet.columns if column[0].value == "Acres")
    assert [(cell.value, cell.number_format) for cell in cells] == [(5, "#,##0.0"), (10, "#,##0.0")] * 2


def test_a_new_column_gives_way_to_a_product_of_its_name(add_column):
    add_column("=log")
    thinning = forced().plan(1).operations().iloc[-1]
    # A quarter of 200 m³/ha on 4 ha, of which half is that product.
    assert thinning[["=log", "plan_=log"]].tolist() == pytest.approx([100, 10])


def test_the_names_that_no_product_may_take_are_those_released():
    assert sorted(OWN_COLUMNS) == sorted(RELEASED.split()), "A new column needs gives_way=True."


def test_every_column_has_a_key_of_its_own_and_a_heading():
    keys = [column.key for column in COLUMNS]
    assert len(set(keys)) == len(keys)
    assert [key for key in keys if not heading(key, "€").exists] == []
