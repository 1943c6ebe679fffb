"""A plan that today's files or rules have overtaken says so in every file that is made from it."""

import io
import json

import openpyxl
import pandas as pd
import pytest

from app.projects.harvest_file import project_bytes
from app.routes import download_address
from app.session import edits, solves, uploads
from app.views import controls
from solver import read_forest
from solver.readers import Source
from tests.support import FIXTURES, SAMPLES, run

RESERVED = "Stand E14 is now reserved, and must not be worked."


def fetched(server, opened, kind):
    reply = server.test_client().get(download_address(opened.page_keys() | opened.plan_keys(), kind))
    assert reply.status_code == 200, reply.text
    return reply.data


def warnings_in_csv(server, opened):
    table = pd.read_csv(io.BytesIO(fetched(server, opened, "csv")), index_col="stand")
    return table.get("plan_warning")


def summary_of(content):
    return [list(row[:2]) for row in openpyxl.load_workbook(io.BytesIO(content))["Summary"].values]


def test_every_file_names_a_stand_that_was_reserved_after_the_solve(server, opened, write, tmp_path):
    assert warnings_in_csv(server, opened) is None
    edits.edit_cell(opened, "E14", "reserved", True)
    said = warnings_in_csv(server, opened)
    assert (said["E14"], set(said.drop("E14"))) == (RESERVED, {"Out of date: solve again"})
    features = json.loads(fetched(server, opened, "geojson"))["features"]
    assert {one["properties"]["stand"]: one["properties"]["plan_warning"] for one in features} == dict(said)
    assert RESERVED.encode() in fetched(server, opened, "gpkg")
    assert RESERVED.encode() in fetched(server, opened, "html")
    assert RESERVED in server.test_client().get(f"/sheet/{opened.folder.id}?step=0").text
    workbook = fetched(server, opened, "xlsx")
    assert any(label == "Warning" and RESERVED in text for label, text in summary_of(workbook))
    for name, content in (("plan.xlsx", workbook), ("plan.csv", fetched(server, opened, "csv"))):
        assert not [one for one in read_forest(write(content, name)).stands if "warning" in one.lower()]

    done = run("export", write(project_bytes(opened.folder), "p.harvest"), "--out", tmp_path / "out")
    assert RESERVED in done.stderr
    assert RESERVED in json.loads((tmp_path / "out" / "summary.json").read_text())["notices"][0]


@pytest.mark.parametrize(
    ("column", "typed", "said"),
    [
        ("earliest", "2032", "Stand E14 must now wait until 2032-01-01, but is felled sooner (2031-06-01)."),
        ("latest", "2030", "Stand E14 must now be felled by 2030-12-31, and is not."),
        ("earliest", "2031-06-01", "Out of date: solve again"),
        ("latest", "2031", "Out of date: solve again"),
    ],
)
def test_a_window_is_named_only_if_the_plan_breaks_it(server, opened, column, typed, said):
    edits.edit_cell(opened, "E14", "harvest_time", "2031-06-01")
    edits.edit_cell(opened, "E14", column, typed)
    assert warnings_in_csv(server, opened)["E14"] == said


def test_a_stand_that_was_sold_and_a_new_limit_are_named(opened):
    lines = (SAMPLES / "eucalyptus-mature" / "stands.csv").read_bytes().splitlines(keepends=True)
    fewer = b"".join(line for line in lines if not line.startswith(b"E14,"))
    uploads.take_files(opened, [Source("sold.csv", fewer)], "inventory")
    controls.apply(opened, {"green_up": "2"})
    said = " ".join(map(str, opened.plan.warnings))
    assert list(opened.plan.breaches) == ["E14"]
    assert "Stand E14 is no longer in the inventory." in said
    assert "The limits on the whole forest have changed" in said


def test_the_workbook_of_a_moved_plan_says_what_was_moved(server, opened):
    before = opened.plan.schedule().set_index("stand")["harvest_date"]["E14"].strftime("%F")
    edits.edit_cell(opened, "E14", "harvest_time", "2031-06-01")
    said = f"Stand E14: first clearcut 2031-06-01. In plan {opened.choice.number}: {before}."
    assert ["Moved by hand", said] in summary_of(fetched(server, opened, "xlsx"))


@pytest.mark.parametrize("name", ["format-1.harvest", "format-2.harvest"])
def test_a_released_project_whose_files_read_as_they_did_is_up_to_date(server, name):
    with server.test_request_context():
        opened = uploads.take_project_file(Source(name, (FIXTURES / name).read_bytes()))
        for scenario in opened.state.scenarios:
            assert opened.is_stale(scenario) == opened.state.is_stale(scenario)
        assert not all(map(opened.is_stale, opened.state.scenarios))


def test_a_project_whose_files_now_read_differently_is_out_of_date_until_it_is_solved_again(server):
    """Release 1956424 saved it, and took the ages of 2023 and 2025 for those of 2027."""
    file = FIXTURES / "format-1-measured.harvest"
    with server.test_request_context():
        opened = uploads.take_project_file(Source(file.name, file.read_bytes()))
        assert opened.plan.forest.stands["age"].tolist() == [9, 5, 12]
        assert opened.is_stale(opened.scenario)
        assert b"read its files differently" in fetched(server, opened, "html")
        solves.solve(opened, opened.scenario, here_and_now=True)
        assert opened.plan.forest.stands["age"].tolist() == [13, 9, 14]
        assert not opened.is_stale(opened.scenario)
