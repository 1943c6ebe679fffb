"""Files in tonnes, board feet and cords. Expected figures are by hand, with 0.404686 ha to the acre."""

import pandas as pd
import pytest

from solver import InputError, Settings, read_forest
from solver.common import in_language
from solver.exports import workbook_bytes
from solver.inputs import products_of
from tests.solver.exports.support import forced

TONNES = Settings(tonnes_per_m3=0.8)
HEAD = "curve,age,Volume (t/ha),Thinning (t/ha),Sawlog (t/ha),Pulp (t/ha)\n"
ROWS = "{0},10,80,16,20,60\n{0},20,160,,120,40\n"


@pytest.mark.parametrize(
    ("header", "cell", "settings", "column", "expected"),
    [
        ("Volume (t/ha)", 160, {"tonnes_per_m3": 0.8}, "volume", 200),
        ("Volumen ton/ha", 160, {"tonnes_per_m3": 0.8}, "volume", 200),
        # 50 tons are 45.359 t, or 56.699 m³.
        ("tons/acre", 50, {"tonnes_per_m3": 0.8}, "volume", 140.106),
        ("MBF/ac", 10, {"m3_per": {"mbf": 5}}, "volume", 123.553),
        ("Volume (bd ft per acre)", 10_000, {"m3_per": {"mbf": 5}}, "volume", 123.553),
        ("Volume (cords/acre)", 20, {"m3_per": {"cord": 2.4}}, "volume", 118.611),
        ("Volume (st/ha)", 300, {"m3_per": {"stere": 0.65}}, "volume", 195),
        ("Volume", 40, {"m3_per": {"ccf": 2.8}, "units": {"volume": "ccf/acre"}}, "volume", 276.758),
        ("Volume (t)", 320, {"tonnes_per_m3": 0.8, "units": {"volume": "t in the stand"}}, "volume", 200),
        ("Price ($/t)", 50, {"tonnes_per_m3": 0.8}, "price", 40),
        ("Price per MBF", 300, {"m3_per": {"mbf": 5}}, "price", 60),
        (
            "Logging (€/t)",
            10,
            {"tonnes_per_m3": 0.8, "columns": {"logging_cost": "Logging (€/t)"}},
            "logging_cost",
            8,
        ),
    ],
)
def test_a_column_is_read_with_the_users_factor(write, header, cell, settings, column, expected):
    file = write(f"stand,area,age,{header}\nA,2,15,{cell}\n")
    forest = read_forest(file, Settings(growth="fitted", **settings))
    assert forest.stands[column].tolist() == pytest.approx([expected], rel=1e-5)


def test_a_ton_is_short_in_an_inventory_of_acres(write):
    forest = read_forest(write("stand,acres,age,Price ($/ton)\nA,2,15,20\n"), TONNES)
    assert forest.stands["price"].tolist() == pytest.approx([20 * 0.8 / 0.90718474])


def test_no_board_foot_factor_is_assumed(write):
    file = write("stand,area,age,Volume (MBF/acre)\nA,2,15,10\n")
    with pytest.raises(InputError, match=r"MBF/acre.*mbf = your own figure.*\[m3_per\]"):
        read_forest(file, TONNES.changed(growth="fitted"))
    with pytest.raises(InputError, match=r"log rule.*mbf = your own figure.*\[m3_per\]"):
        read_forest(file, Settings(growth="fitted", units={"volume": "mbf/acre"}))


def test_without_a_factor_such_columns_are_only_carried(write):
    forest = read_forest(write("stand,area,age,site_index,Volume (t/ha),Price ($/t)\nA,2,15,20,160,50\n"))
    assert not {"volume", "price"} & set(forest.stands)


def test_a_yield_table_in_tonnes_has_its_thinnings_and_products(write):
    settings = TONNES.changed(model="estate")
    stands = write("stand,area,age,curve\nA,2,15,pine\n")
    forest = read_forest(stands, settings, yields=write(HEAD + ROWS.format("pine"), "yields.csv"))
    assert list(products_of(forest, settings)) == ["Sawlog", "Pulp"]
    table = forest.full_yields[["volume", "thinning", "Sawlog", "Pulp"]]
    assert table.to_numpy().ravel() == pytest.approx([100, 20, 25, 75, 200, 0, 150, 50])


def test_a_product_in_another_unit_than_the_volume_is_not_taken_for_that(write):
    table = "curve,age,Volume (tons/acre),Sawlog (MBF),Pulp (tons)\npine,10,40,1,30\npine,20,80,8,20\n"
    settings = TONNES.changed(model="estate", products={"sawlog": 60, "pulp": 10})
    with pytest.raises(InputError, match=r"Sawlog \(MBF\).*cannot be used for a product"):
        read_forest(write("stand,area,age,curve\nA,2,15,pine\n"), settings, yields=write(table, "y.csv"))


def test_each_crops_tonnes_are_read_at_its_own_density(write):
    settings = TONNES.changed(model="estate", show_volume="t", crops={"gum": {"tonnes_per_m3": 1.0}})
    stands = write("stand,area,age,curve,Volume (t/ha)\nA,2,15,pine,120\nB,2,15,gum,120\n")
    table = HEAD + ROWS.format("gum") + ROWS.format("pine")
    forest = read_forest(stands, settings, yields=write(table, "yields.csv"))
    assert forest.stands["volume"].tolist() == pytest.approx([150, 120])
    young = forest.full_yields.query("age == 10").set_index("curve")[["volume", "thinning", "Pulp"]]
    assert young.loc[["pine", "gum"]].to_numpy().ravel() == pytest.approx([100, 20, 75, 80, 16, 60])


@pytest.mark.parametrize("language", ["en", "es"])
def test_a_workbook_in_cords_and_acres_reads_back_in_hectares(write, language):
    frontier = forced().suggesting(Settings(show_volume="cord", m3_per={"cord": 2.4}, show_area="acres"))
    with in_language(language):
        file = write(workbook_bytes(frontier, frontier.plan(1)), "plan.xlsx")
    assert "(acres)" in " ".join(pd.read_excel(file, 2, engine="openpyxl"))
    again = read_forest(file).stands
    assert again["area"].tolist() == pytest.approx(frontier.forest.stands["area"].tolist())
    assert not [name for name in again if "(" in name]
