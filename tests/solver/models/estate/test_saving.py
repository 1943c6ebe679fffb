"""Saved frontiers and changed plans open as they were, or are called damaged."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from solver import InputError
from solver.workflows import adjusted, frontier_bytes, load_frontier, load_plan, plan_bytes
from tests.solver.models.estate.by_hand import solved


@pytest.fixture(scope="module")
def frontier():
    return solved(
        {"at_least": 50, "where": {"side": "N"}},
        {"on": "old-area", "older_than": 20, "at_least": 1},
        split_stands=True,
        inventory_date="2030-01-01",
        crops={"old": {"shares": {"pulp": [[1, 40]]}}},
        columns={"reserved": [False, False, True]},
        fire_percent=5,
        carbon_per_m3=1.2,
        plans=2,
    )


def assert_same(one, other):
    assert (one.scores, one.value_bound) == (other.scores, other.value_bound)
    assert (one.explanations(), one.violations) == (other.explanations(), other.violations)
    for table in ("operations", "flows", "by_year"):
        pd.testing.assert_frame_equal(getattr(one, table)(), getattr(other, table)())


def test_a_frontier_opens_as_it_was(frontier):
    opened = load_frontier(frontier_bytes(frontier))
    assert (opened.notices, opened.facts) == (frontier.notices, frontier.facts)
    for was, now in zip(frontier, opened, strict=True):
        assert_same(was, now)


def test_a_changed_plan_opens_with_its_breach_and_can_be_made_again(frontier):
    opened, moves = load_frontier(frontier_bytes(frontier)), {"S1": 0, "S2": 0}
    plan = adjusted(frontier, 1, moves)
    assert plan.violations
    assert_same(load_plan(opened, plan_bytes(plan)), plan)
    assert_same(adjusted(opened, 1, moves), plan)


def test_a_plan_of_other_limits_is_refused(frontier):
    with pytest.raises(InputError, match="damaged"):
        load_plan(frontier, plan_bytes(adjusted(solved(), 1, {"S1": 1})))


def test_a_move_is_refused_once_the_stands_grow_otherwise(frontier):
    opened = load_frontier(frontier_bytes(frontier))
    opened.forest.yields["volume"] *= 1.1
    with pytest.raises(InputError, match="grown by a model that has since changed"):
        adjusted(opened, 1, {"S1": 0})


DAMAGE = {
    "short": lambda array: array[:-1],
    "nested": lambda array: array[None],
    "text": lambda array: array.astype(bytes),
    "wild": lambda array: np.full(array.shape, np.nan if array.dtype == float else -(10**6)),
    "empty": lambda array: None,
}


@pytest.mark.parametrize("kind", DAMAGE)
@pytest.mark.parametrize("with_openings", [False, True])
def test_damage_to_any_array_is_noticed(frontier, kind, with_openings):
    if with_openings:
        frontier = solved(columns={"neighbours": [("S1", "S2"), ("S2", "S3")]}, max_opening=5, plans=2)
    with zipfile.ZipFile(io.BytesIO(frontier_bytes(frontier))) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}

    def opens(name):
        array, member, content = DAMAGE[kind](np.load(io.BytesIO(members[name]))), io.BytesIO(), io.BytesIO()
        if array is not None:
            np.save(member, array)
        with zipfile.ZipFile(content, "w") as damaged:
            for other, data in (members | {name: member.getvalue()}).items():
                damaged.writestr(other, data)
        try:
            return bool(load_frontier(content.getvalue()))
        except InputError:
            return False

    own = [name for name in members if name.startswith("own/") and not name.startswith("own/2/")]
    own = [name for name in own if np.load(io.BytesIO(members[name])).size]
    # A limit's cost may be unknown, and neighbours may be any number.
    valid = {"wild": ["own/1/limit_costs/values.npy"], "short": ["own/neighbour_pairs.npy"] * with_openings}
    assert [name for name in own if opens(name)] == valid.get(kind, [])
