"""What each format stored opens whole. The fixtures were saved by the version that made them: never again."""

import json
import shutil

import pandas as pd
import pytest
from pytest import approx

from app.messages import AppMessage
from app.projects.harvest_file import project_bytes
from app.projects.store import Store
from app.session import edits, uploads
from app.session.open_project import OpenProject
from solver.common.errors import NewerVersion
from solver.growth.eucalyptus import EucalyptusGlobulus
from solver.readers.source import Source
from solver.workflows.saved import load_frontier, load_plan
from solver.workflows.solving import adjusted
from tests.support import FIXTURES


def reopened(opened, content):
    return uploads.take_files(opened, [Source("kept.harvest", content)], None)


@pytest.fixture
def correct_growth(monkeypatch):
    """Call it to make every eucalyptus stand hold a tenth more."""
    volume = EucalyptusGlobulus.volume
    return lambda: monkeypatch.setattr(EucalyptusGlobulus, "volume", lambda *given: 1.1 * volume(*given))


@pytest.fixture
def old_folder(tmp_path):
    store = Store(shutil.copytree(FIXTURES / "format-1-data" / "projects", tmp_path / "old"))
    (listed,) = store.listed("1" * 64)
    return store.folder("1" * 64, listed.id)


@pytest.mark.parametrize("format", [1, 2])
def test_a_project_file_opens_whole(opened, format):
    """The worked example of docs/reference/rotation.md."""
    other = reopened(opened, (FIXTURES / f"format-{format}.harvest").read_bytes())
    base, dear = other.state.scenarios
    assert (other.project.name, base.name, dear.name, dear.settings.price) == (
        "Worked example",
        "Base case",
        "Dear timber",
        45,
    )
    assert (base.limits, dear.settings.rules["02"].latest, dear.settings.green_up, dear.request.periods) == (
        {"value": 3},
        6,
        1,
        "years",
    )
    assert [pin.name for pin in other.state.pins] == ["Most valuable", "By hand"]
    assert (other.plan.value, other.plan.regulation, other.plan.even_flow) == approx(
        (33365.1055, -88000, -118920)
    )
    assert other.plan_of(other.state.pins[1]).harvest_time.tolist() == [4, 0, 7]
    assert (
        other.frontier.forest.stands["stand"].tolist()
        == other.review().sound_forest().stands["stand"].tolist()
        == ["01", "02", "03"]
    )
    assert len(other.frontier.forest.shapes.geometry) == 3
    assert other.frontier_of(dear.free_result).settings.green_up is None
    assert not other.is_stale(base)
    assert not other.is_stale(dear)


def test_a_data_folder_of_format_1_opens_whole_and_can_be_edited(opened, old_folder):
    old = OpenProject(opened.services, old_folder)
    assert (old.project.name, old.is_stale(old.scenario), old.state.pins[0].name) == (
        "Made wood",
        False,
        "First",
    )
    # As version 0.1.0 showed them.
    assert (old.plan.value, old.plan_of(old.state.pins[0]).value) == approx((177125.30103, 179573.02758))
    assert old.frontier.notices == (
        "No growth source is named, so eucalyptus-globulus is assumed.",
        "Site index outside the range of eucalyptus-globulus (12 to 28 m): stand D.",
    )
    edits.edit_cell(old, "B", "harvest_time", "2030")
    saved = old_folder.load()
    assert [str(AppMessage.restored(step.label)) for step in saved.undo[-2:]] == [
        "moving stand A",
        "moving stand B",
    ]
    assert (saved.format, saved.state.is_stale(saved.state.scenario)) == (3, False)


def test_saved_plans_keep_their_figures_when_a_coefficient_is_corrected(opened, correct_growth):
    edits.edit_cell(opened, "E14", "harvest_time", "2031-06-01")
    before = [opened.plan, opened.frontier.plan(9), *opened.frontier.references().values()]
    correct_growth()
    frontier = load_frontier(opened.folder.get(opened.choice.result))
    after = [
        load_plan(frontier, opened.folder.get(opened.choice.adjusted)),
        frontier.plan(9),
        *frontier.references().values(),
    ]
    for was, now in zip(before, after, strict=True):
        assert (now.scores, now.value_bound) == (was.scores, was.value_bound)
        for table in ("schedule", "flows", "operations"):
            pd.testing.assert_frame_equal(getattr(now, table)(), getattr(was, table)())
    assert reopened(opened, project_bytes(opened.folder)).choice == opened.choice


def test_format_1_keeps_its_values_and_says_that_its_volumes_have_changed(old_folder, correct_growth):
    correct_growth()
    frontier = load_frontier(old_folder.get(old_folder.load().state.scenario.choice.result))
    assert frontier.plan(1).value == approx(179573.02758)
    assert all(plan.value <= plan.value_bound for plan in frontier)
    assert "growth model has changed" in frontier.notices[-1]


def test_a_move_in_format_1_changes_the_saved_scores_by_its_own_effect_alone(old_folder, correct_growth):
    correct_growth()
    frontier = load_frontier(old_folder.get(old_folder.load().state.scenario.choice.result))
    plan = frontier.plan(1)
    # A moment's delay changes nothing, where a tenth more timber would.
    moved = adjusted(frontier, 1, {"A": plan.harvest_time[0] + 1e-7})
    assert moved.scores == approx(dict(plan.scores), rel=1e-5)
    assert moved.display_scores == approx(dict(plan.display_scores), rel=1e-5)


@pytest.mark.parametrize("change", [{"format": 99}, {"version": "99.0", "name": 7}, {"colour": "red"}])
def test_a_newer_versions_project_is_not_called_damaged(old_folder, tmp_path, change):
    file = old_folder.path / "project.json"
    file.write_text(json.dumps(json.loads(file.read_text("utf-8")) | change))
    assert [one.trouble for one in Store(tmp_path / "old").listed("1" * 64)] == ["newer"]
    with pytest.raises(NewerVersion, match="Upgrade"):
        old_folder.load()
