"""What the map is told to paint."""

from app.figures.base import DIMMED
from app.figures.map import STANDING, Drawing, legend, painting
from app.figures.work_steps import period_names
from tests.solver.exports.support import divided, forced


def test_each_period_shows_its_own_operations():
    actions = {"#08306b": "clearcut", "#e69f00": "thinning", "#cc79a7": "tending"}
    shown = {
        period["name"]: {actions[colour]: stands for colour, stands in period["worked"].items() if stands}
        for period in painting(forced().plan(1))["periods"]
    }
    assert shown == {
        "2030–2034": {"clearcut": [0]},
        "2035–2039": {"tending": [1]},
        "2040–2044": {"clearcut": [0]},
        "2045–2049": {"thinning": [1]},
    }


def test_only_a_reserved_stand_is_called_not_planned():
    painted = painting(forced().plan(1))
    assert painted["labels"] == [
        "Stand S1: 2030 clearcut; 2040 clearcut",
        "Stand S2: 2035 tending; 2045 thinning",
        "Stand S3: left to grow throughout the plan",
        "Stand S4: not planned",
    ]
    assert painted["colours"][1:] == [STANDING, STANDING, DIMMED]


def test_without_a_date_years_count_from_one_and_the_legend_has_only_what_occurs():
    plan = divided().plan(1)
    assert [period["name"] for period in painting(plan)["periods"]] == ["Years 1–5", "Years 6–10"]
    assert [label for label, _ in legend(plan)] == ["Clearcut", "Growing"]


def test_periods_within_one_year_are_told_apart():
    assert period_names(forced(period=0.5).plan(1))[1:3] == ["2030, period 2", "2031, period 3"]


def test_names_that_would_cover_each_other_move_apart():
    spots = [[100, 100, 5], [110, 102, 9], [400, 100, 5]]
    drawn = Drawing([""] * 3, spots, [1000, 1000], None, [0, 0], [1, 1])
    lines = {name: y for name, _, y, _ in drawn.placed({0: "A1", 1: "A2", 2: "B"}, 20)}
    assert (lines["A1"], lines["B"], abs(lines["A2"] - 100) >= 20) == (100, 100, True)
