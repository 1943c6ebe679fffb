"""What typing in the form and in the schedule does to a project, and the figures and report that follow."""

import plotly.graph_objects as go
import pytest
from pytest import approx

from app.figures import frontier as frontier_figures
from app.figures.rotation import rotations as rotations
from app.report import report_html
from app.session import edits, solves, uploads
from app.views import controls
from benchmarks.forests import made_forest
from solver import InputError, solve
from solver.plans.choosing import within_limits
from solver.readers.source import Source
from tests.solver.models.rotation.support import hand_plan, raw


@pytest.mark.parametrize(
    ("key", "typed", "message"),
    [
        ("planting_cost", "1.400", "two ways"),
        ("price", "1,400", "two ways"),
        ("price", "thirty", "not a number"),
        ("interest_percent", "0", "Real interest rate"),
        ("rotation", "900", r"Rotation \(years\) cannot be 900"),
        ("inventory_date", "1/2/2027", "year first"),
    ],
)
def test_a_doubtful_entry_is_refused_and_nothing_changes(opened, key, typed, message):
    before = opened.folder.load()
    with pytest.raises(InputError, match=message):
        controls.apply(opened, {key: typed})
    assert opened.folder.load() == before


def test_a_change_makes_the_frontier_stale_and_is_one_step_of_undo(opened):
    assert controls.apply(opened, {"price": "32,5", "annual_cost": "10"}) == ["price"]
    assert (
        opened.settings.price,
        opened.is_stale(opened.scenario),
        opened.project.undo[-1].before.scenario.settings.price,
    ) == (32.5, True, 30)


def test_rules_are_typed_as_dates_and_stay_on_them(opened):
    edits.edit_cell(opened, "E33", "earliest", "2030")
    edits.edit_cell(opened, "E33", "latest", "2032")
    controls.apply(opened, {"inventory_date": "2026-01-01"})
    rule = opened.settings.rules["E33"]
    assert (rule.earliest, rule.latest) == approx((4, 6 + 365 / 366))


def test_a_rule_that_cannot_be_met_is_explained_and_not_set(opened):
    edits.edit_cell(opened, "E33", "earliest", "2030")
    with pytest.raises(
        InputError,
        match=r"Stand E33 .* earliest time holds it until 2030-01-01, and its latest time is 2028-12-31",
    ):
        edits.edit_cell(opened, "E33", "latest", "2028")
    with pytest.raises(
        InputError, match="Stand E14 is felled at 2060-01-01, after the end of the first rotation"
    ):
        edits.edit_cell(opened, "E14", "harvest_time", "2060")
    assert (opened.folder.load().state.scenario.settings.rules["E33"].latest, opened.choice.moved) == (
        None,
        {},
    )


def test_the_rotation_plots_draw_the_worked_example():
    difference, total, goal = go.Figure(rotations.second_rotation(hand_plan())).data
    assert list(zip(total.x, total.y, strict=True)) == [
        (10, 0),
        (10, 0),
        (10, 200),
        (14, 200),
        (14, 300),
        (17, 300),
        (17, 600),
        (20, 600),
    ]
    assert (list(goal.y), difference.fill) == ([0, 600], "toself")
    assert list(go.Figure(rotations.first_rotation(hand_plan())).data[0].y) == [240, 120, 300]


def test_a_large_forests_plots_are_aggregated():
    frontier = solve(made_forest(5000), objectives="value,regulation,even-flow", plans=6)
    harvests = go.Figure(rotations.first_rotation(frontier.plan(3))).data[0]
    assert len(harvests.x) <= 150
    assert sum(harvests.y) == approx(frontier.plan(3).schedule()["harvest_volume"].sum(), rel=1e-5)
    view = frontier_figures.FrontierView(frontier, within_limits(frontier, {}))
    assert go.Figure(frontier_figures.surface(view, frontier.plan(3))).data[-1].z == approx(
        [raw(frontier)[2, 0]]
    )


def test_a_forest_with_no_timber_says_so_in_place_of_empty_plots(opened):
    files = [
        Source("stands.csv", b"stand,area,age,curve\nA,1,9,c\n"),
        Source("y.csv", b"curve,age,volume\nc,20,0\n"),
    ]
    other = uploads.take_files(opened, files, None)
    solves.solve(other, other.scenario, here_and_now=True)
    assert "no timber" in rotations.second_rotation(other.plan)["layout"]["annotations"][0]["text"]
    assert "No stand has any volume" in report_html(other)


def test_the_report_is_self_contained_and_keeps_names_as_text(opened):
    text = "stand,area,age,site_index\n<script>alert(1)</script>,1,9,20\n$x^2$,2,14,20\n"
    other = uploads.take_files(opened, [Source("<img src=x>.csv", text.encode())], None)
    solves.solve(other, other.scenario, here_and_now=True)
    report = report_html(other)
    assert "&lt;script&gt;alert(1)&lt;/script&gt;" in report
    assert not any(mark in report for mark in ("<script", "<img src=x", 'src="http', "href="))
    assert f"€{other.plan.value:,.0f}" in report
    assert "reconstruction of GLOBULUS" in report
