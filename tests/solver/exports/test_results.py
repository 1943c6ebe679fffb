"""The folder of results."""

import errno
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from pytest import approx

from solver import InputError, solve, write_workbook
from solver.exports.results import write_results
from solver.inputs.shapes import Shapes
from tests.solver.models.rotation.support import BY_HAND
from tests.support import FIXTURES, run, tabled


def frontier_of(price=30, **columns):
    boxes = Shapes(np.array([shapely.box(k, 0, k + 1, 1) for k in range(3)]), None)
    return solve(
        replace(tabled([1, 2, 3], [8, 12, 3], **columns), shapes=boxes), BY_HAND.changed(price=price), plans=3
    )


def written(frontier, folder):
    return write_results(frontier, folder, frontier.compromise)


def contents(folder):
    return {file.name: file.is_file() and file.read_bytes() for file in folder.iterdir()}


@pytest.mark.parametrize("locked", ["plan.xlsx", "plan.gpkg", "summary.json"])
def test_a_file_that_cannot_be_replaced_is_named_and_the_last_run_stays_whole(tmp_path, monkeypatch, locked):
    def as_on_windows(partial, target, move=Path.replace):
        if target.name == locked:
            raise PermissionError(errno.EACCES, "Access is denied", str(partial))
        return move(partial, target)

    written(frontier_of(30), tmp_path)
    (tmp_path / "flows.csv").unlink()
    before = contents(tmp_path)
    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(InputError, match=f"{locked}: Access is denied. If it is open in another program"):
        written(frontier_of(45), tmp_path)
    assert contents(tmp_path) == before


def test_a_folder_in_a_files_place_is_named_and_kept(tmp_path):
    (tmp_path / "flows.csv").mkdir()
    with pytest.raises(InputError, match=r"flows\.csv: Is a directory"):
        written(frontier_of(), tmp_path)
    assert contents(tmp_path) == {"flows.csv": False}


def test_an_inventorys_column_never_passes_for_a_result(tmp_path):
    names = ["regulation", "year", "plan", "costs", "value", "value (inventory)", "Volume (m³)"]
    write_workbook(tmp_path / "plan.xlsx", frontier_of(**{name: f"my {name}" for name in names}))
    row = pd.read_excel(tmp_path / "plan.xlsx", "Schedule", engine="openpyxl").iloc[0]
    assert {heading: cell for heading, cell in row.items() if str(cell).startswith("my ")} == {
        **{name: f"my {name}" for name in names[:4]},
        "value (inventory)": "my value",
        "value (inventory) (inventory)": "my value (inventory)",
        "Volume (m³) (inventory)": "my Volume (m³)",
    }


def test_a_layer_takes_as_many_columns_as_it_can_and_names_the_rest(tmp_path):
    # The plan has 13 fields of its own, and the curve and these 1,991 follow.
    (notice,) = written(frontier_of(**{f"c{k}": "x" for k in range(1991)}), tmp_path)
    assert (
        "leaves out the inventory's columns 'c1984', 'c1985', 'c1986', 'c1987', 'c1988', 'c1989' and 'c1990'"
        in str(notice)
    )
    assert pyogrio.read_info(tmp_path / "plan.gpkg")["fields"][-3:].tolist() == ["c1983", "year", "action"]
    assert "c1990" in json.loads((tmp_path / "plan.geojson").read_text())["features"][0]["properties"]


def test_the_summary_holds_all_that_format_1_held(tmp_path, write):
    """The fixture was written by version 0.1.0, from these files. Never write it again."""
    stands = write("stand,area,age,site_index\nA,2,9,20\nB,3,14,22\nC,1.5,4,18\nD,2.5,18,30\n")
    settings = write("price = 32\ninventory_date = 2027-03-01\n", "s.toml")
    assert run("solve", stands, "--settings", settings, "--plans", 5, "--out", tmp_path).returncode == 0
    then, now = (
        json.loads(file.read_text("utf-8"))
        for file in (FIXTURES / "summary-format-1.json", tmp_path / "summary.json")
    )
    del then["version"]
    # The provenance is prose, and names the same source.
    assert now["growth_provenance"].startswith(then.pop("growth_provenance").partition("). ")[0])
    # The first notice now says where its model is from.
    assert [text.replace(" of Portugal and Galicia", "") for text in now["notices"]] == then.pop("notices")
    assert then.pop("settings").items() <= now["settings"].items()
    assert {key: now[key] for key in then} == {
        key: approx(one) if isinstance(one, float) else one for key, one in then.items()
    }
