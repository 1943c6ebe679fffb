"""Sound files must get no question, and a misfit growth model must get one."""

import io

import pandas as pd
import pytest

from solver import Settings, read_settings
from solver.common import Doubt
from solver.readers import read_files, read_sources
from solver.workflows import review
from tests.support import SAMPLES


def reviewed(settings, *files):
    found = review(read_files(read_sources(*files), settings), settings)
    assert (found.faults, found.undecided) == ((), ())
    return found


def questions(found):
    return [one for one in found.notices if isinstance(one, Doubt)]


def as_workbook(table):
    buffer = io.BytesIO()
    table.to_excel(buffer, index=False)
    return buffer.getvalue()


SAVED_BY = {
    "Excel in Spain": lambda table: table.to_csv(
        index=False, sep=";", decimal=",", lineterminator="\r\n"
    ).encode("cp1252"),
    "Excel as UTF-8": lambda table: table.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig"),
    "Excel as Unicode text": lambda table: table.to_csv(index=False, sep="\t", lineterminator="\r\n").encode(
        "utf-16"
    ),
    "a workbook": as_workbook,
}


@pytest.mark.parametrize("name", sorted(file.parent.name for file in SAMPLES.glob("*/stands.csv")))
def test_the_samples_get_no_question_however_they_are_saved(name, tmp_path):
    folder = SAMPLES / name
    settings = read_settings(folder / "settings.toml")
    roles = ("stands.csv", "yields.csv", "neighbours.csv", "map.geojson", "prescriptions.csv")
    files = [folder / one if (folder / one).exists() else None for one in roles]
    tables = {file: tmp_path / file.stem for file in files if file and file.suffix == ".csv"}
    original = reviewed(settings, *files)
    assert questions(original) == []
    for how, saved in SAVED_BY.items():
        for file, copy in tables.items():
            copy.write_bytes(saved(pd.read_csv(file, comment="#")))
        found = reviewed(settings, *(tables.get(file, file) for file in files))
        assert questions(found) == [], how
        assert found.figures.total.modelled.total == pytest.approx(original.figures.total.modelled.total), how


def test_the_public_forests_get_no_question_where_they_are_read_rightly(public):
    prepared = public / "british-columbia" / "prepared"
    sound = [
        (read_settings(prepared / "settings.toml"), prepared / "stands.csv", prepared / "yields.csv"),
        (
            Settings(growth="fitted", units={"age": "months"}),
            public / "brazil-plantation" / "ifc_277_stands.csv",
        ),
        (
            Settings(growth="pinus-radiata", fill={"area": 2}),
            public / "galicia-radiata" / "Pradiata_Galicia_IFN_todo.xlsx",
        ),
    ]
    assert [str(one) for case in sound for one in questions(reviewed(*case))] == []


def test_the_brazilian_forest_is_recommended_the_fitted_curve(public):
    found = reviewed(Settings(units={"age": "months"}), public / "brazil-plantation" / "ifc_277_stands.csv")
    assert found.notices[0].answers[0].settings == {"growth": "fitted"}
