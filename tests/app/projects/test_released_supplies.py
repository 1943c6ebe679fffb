"""Plans of supply as each format saved them, with the figures shown then. Never save them again."""

import io
import json

import pandas as pd
import pytest
from pytest import approx

from app.session import choosing, edits, uploads
from solver.exports import workbook_bytes
from solver.readers import Source
from solver.workflows import sensitivity, stress_test
from tests.support import FIXTURES


@pytest.fixture(params=["2-supply-fire", "2-supply-openings", "3-supply-fire"])
def released(request, server):
    """With fire and divided stands, or with rules on openings. Each has two pins and a move."""
    file = FIXTURES / f"format-{request.param}.harvest"
    with server.test_request_context():
        opened = uploads.take_project_file(Source(file.name, file.read_bytes()))
        yield opened, json.loads(file.with_suffix(".json").read_text("utf-8"))


def check_same(plan, shown):
    assert dict(plan.scores) == approx(shown["scores"])
    for name in ("operations", "flows"):
        was = pd.read_csv(io.StringIO("\n".join(shown[name])))
        now = pd.read_csv(io.StringIO(getattr(plan, name)().to_csv(index=False)))
        pd.testing.assert_frame_equal(now[was.columns], was, check_dtype=False, rtol=1e-7)


def test_it_opens_with_the_figures_that_it_was_saved_with(released):
    opened, shown = released
    assert opened.frontier.scores["value"] == approx(shown["values"])
    assert opened.frontier.value_bounds == approx(shown["bounds"])
    assert [pin.name for pin in opened.state.pins] == ["Steadiest", "By hand"]
    for pin in opened.state.pins:
        check_same(opened.plan_of(pin), shown["pins"][pin.name])
    assert not opened.is_stale(opened.scenario)
    assert (opened.free_frontier is not None) == opened.settings.limits_openings
    assert workbook_bytes(opened.frontier, opened.plan).startswith(b"PK")


def test_its_move_made_again_gives_the_same_plan(released):
    opened, shown = released
    choosing.choose(opened, opened.choice.number)
    assert opened.plan.value != approx(shown["pins"]["By hand"]["scores"]["value"])
    for stand, years in shown["moved"].items():
        edits.edit_cell(opened, stand, "harvest_time", f"{2027 + years:.0f}")
    check_same(opened.plan, shown["pins"]["By hand"])


def test_it_is_tested_under_other_prices_and_its_own_fires(released):
    opened, _ = released
    frontier = opened.frontier
    plan = frontier.plan(len(frontier))
    lower, higher = sensitivity(frontier, plan, lambda _: None)[:2]
    assert lower["kept"] < plan.value < higher["kept"]
    values = stress_test(frontier, plan, futures=2000, bad_year_percent=0, price_swing_percent=0).values
    assert values.mean() == approx(plan.value, rel=0.01)
