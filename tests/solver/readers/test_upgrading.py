"""The readings in docs/reference/upgrading.md, and the settings that it gives for the earlier ones."""

import pytest
from pytest import approx

from solver import Settings, read_forest

TODAY = Settings(inventory_date="2026-01-01")
PLOTS = {"repeated_rows": "plots"}


@pytest.mark.parametrize(
    ("table", "column", "now", "setting", "before"),
    [
        ("age,measured|5,2020", "age", 11, {"columns": {"measured": ""}}, 5),
        ("planted,measured|2010,2020", "age", 16, {"inventory_date": "2020-01-01"}, 10),
        ("age,felled|9,2024", "age", 2, {"columns": {"felled": ""}}, 9),
        ("age,price|9,0", "price", float("nan"), {"zero_means": {"price": "zero"}}, 0),
        ("age,year|5,1|7,3", "age", 5, PLOTS, 7),
        ("age,product,volume|9,pulp,10|9,sawlog,30", "volume", 40, PLOTS, 20),
        ("age,Area (ha)|9,5", "area", 5, {"columns": {"area": "area"}}, 2),
    ],
)
def test_a_corrected_reading_and_the_way_back(write, table, column, now, setting, before):
    header, *rows = table.split("|")
    path = write("\n".join([f"stand,area,{header}", *(f"A,2,{row}" for row in rows)]))
    read = [read_forest(path, one).stands[column].item() for one in (TODAY, TODAY.changed(**setting))]
    assert read == approx([now, before], nan_ok=True)
