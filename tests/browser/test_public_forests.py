"""Public forests, from their files as published to a frontier, with choices made on the page alone."""

import pytest
from playwright.sync_api import expect


def solves(user, summary):
    expect(user.page.locator("#forest-summary")).to_contain_text(summary)
    user.solve()
    expect(user.headline).to_contain_text("of 60")


def test_brazil(user, public):
    user.upload(public / "brazil-plantation" / "ifc_277_stands.csv")
    expect(user.page.locator(".faults")).to_contain_text("could be years or months")
    user.pick("Unit of age", "months")
    expect(user.page.locator(".questions")).to_contain_text("of 277 stands")
    user.press("Leave it as it is")
    user.solve()
    expect(user.page.locator("#caveats")).to_contain_text("of 277 stands")
    user.press("Undo")
    user.open("Forest")
    user.page.get_by_role("button", name="Fit a curve to my volumes").click()
    expect(user.page.locator("#forest-plots")).to_contain_text("with a mean error of")
    solves(user, "277 stands, 5,739.08 ha")


def test_galicia(user, public):
    user.upload(public / "galicia-radiata" / "Pradiata_Galicia_IFN_todo.xlsx")
    user.type("Area for all (ha)", "2")
    user.pick("Growth source", "Pinus radiata (Galicia)")
    solves(user, "562 stands, 1,124.00 ha")


@pytest.mark.long
def test_chile_with_its_map(user, public, tmp_path):
    user.upload(*(file for file in (public / "chile-plantation").iterdir() if "LICEN" not in file.name))
    user.pick("Model for “Pinus”", "Pinus radiata (Galicia)")
    user.pick("Model for “Eucapyltus”", "Eucalyptus globulus (Portugal, Galicia)")
    user.type("Green-up delay (years)", "2")
    solves(user, "105 stands, 834.")
    user.open("Map")
    expect(user.page.locator("#map .stands path")).to_have_count(105)
    assert user.download("gpkg", tmp_path).read_bytes().startswith(b"SQLite")


def test_the_german_yield_table(user, public, write):
    user.upload(
        write(
            "Bestand;Fläche (ha);Alter;Ekl\n1a;4,2;35;-1\n1b;7,5;62;0\n2;3,1;88;1\n3;5;14;2\n".encode(
                "cp1252"
            )
        )
    )
    user.upload(public / "german-yield-tables" / "et_fi.csv", to="upload-yields")
    expect(user.field("Volume in the yield table")).to_have_value("V")
    solves(user, "4 stands, 19.80 ha")


def test_british_columbia_prepared(user, public):
    user.upload(*(public / "british-columbia" / "prepared").iterdir())
    solves(user, "The rotation is 77.2 years")
    user.open("Figures")
    expect(user.page.locator("#tab-figures")).to_contain_text("CA$3,192,382")


@pytest.mark.long
def test_british_columbias_shapefile(user, public):
    folder = public / "british-columbia"
    user.upload(
        *folder.glob("stands.*"), folder / "curve_points_table.csv", folder / "prepared" / "settings.toml"
    )
    user.pick("Yield curve", "curve1")
    user.press("Other columns that it can use")
    user.pick("Regrowth curve", "curve2")
    user.pick("Plan a subset, by", "theme1")
    user.pick("Values to plan", "1")
    user.type("Green-up delay (years)", "10")
    solves(user, "146 are planned")
    user.open("Map")
    expect(user.page.locator("#map .stands path")).to_have_count(190)
    expect(user.page.locator("#map [fill='#c9cfd2']")).to_have_count(44)
