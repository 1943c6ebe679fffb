"""An action needs only its row of the table and its two texts."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from app.figures.estate.flows import _parts
from app.figures.map import legend, painting
from app.messages import AppMessage
from app.report.schedule import schedule
from app.session.schedule_rows import operation_columns
from solver.common.messages import Message
from solver.exports import geojson_bytes, schedule_csv, workbook_bytes
from solver.plans.actions import ACTION_TABLE, Action
from solver.plans.operations import THINNING
from tests.solver.exports.support import forced

GREEN = "#009e73"
TEXTS = """
action.pruning = "Pruning"
entry.pruning = "{when} pruning"
"""


@pytest.fixture
def pruned(monkeypatch, tmp_path):
    """The plan that clearcuts S1 in 2030 and 2040 and tends S2 in 2035, with S2 pruned in 2045."""
    plan = replace(forced().plan(1))
    done = plan.operation_arrays
    vars(plan)["operation_arrays"] = replace(
        done, action=np.where(done.action == THINNING, len(ACTION_TABLE), done.action), products={}
    )
    pruning = Action(key="pruning", colour=GREEN, leaves_opening=False, is_recorded=False)
    monkeypatch.setitem(ACTION_TABLE, "pruning", pruning)
    (tmp_path / "en").mkdir()
    (tmp_path / "en" / "exports.toml").write_text(TEXTS)
    for kind in (Message, AppMessage):
        monkeypatch.setattr(kind, "catalogues", (*kind.catalogues, tmp_path))
    return plan


def test_a_new_action_is_in_the_exports(pruned):
    sheets = pd.read_excel(io.BytesIO(workbook_bytes(forced(), pruned)), sheet_name=None, engine="openpyxl")
    assert sheets["Schedule"]["Operation"].tolist() == ["Clearcut", "Tending", "Clearcut", "Pruning"]
    assert sheets["Stands"]["All operations"][1] == "2035 tending; 2045 pruning"
    assert pd.read_csv(io.BytesIO(schedule_csv(pruned)))["action"][3] == "pruning"
    assert b"2045 pruning" in geojson_bytes(pruned)


def test_a_new_action_is_on_the_page_and_in_the_report(pruned):
    assert sorted(operation_columns(pruned)["action"]) == ["Clearcut", "Clearcut", "Pruning", "Tending"]
    assert ("Pruning", GREEN) in legend(pruned)
    assert painting(pruned)["periods"][3]["worked"][GREEN] == [1]
    assert [name for name, _, _ in _parts(pruned).values()] == ["Clearcuts", "Pruning"]
    assert schedule(pruned).columns[1].cells[3] == "Pruning"


def test_only_a_clearcut_leaves_an_opening_and_tending_is_not_recorded():
    done = forced().plan(1).operation_arrays
    assert set(zip(done.action_keys, done.leaves_opening, done.is_recorded, strict=True)) == {
        ("clearcut", True, True),
        ("thinning", False, True),
        ("tending", False, False),
    }


def test_every_action_has_its_texts_and_a_colour_of_its_own():
    actions = ACTION_TABLE.values()
    assert all(action.label.exists and action.entry("2030").exists for action in actions)
    assert len({action.colour for action in actions}) == len(actions)
