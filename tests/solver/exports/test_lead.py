import datetime
import io

import openpyxl
from pytest import approx

from solver import Settings, solve
from solver.exports import caveats, lead_figures, sentences, workbook_bytes
from solver.plans import within_limits
from solver.workflows import adjusted
from tests.solver.inputs.test_sigmoids import forest_of
from tests.support import solved, tabled


def fixed(**settings):
    """On V = 10·t, 1 ha falls at age 10.25 and 2 ha at 21.25, and each again after two years."""
    forest = tabled([1, 2], [10, 20], earliest=[0.25, 1.25], latest=[0.25, 1.25])
    return solve(forest, Settings(rotation=2, min_age=1, **settings), plans=2)


def test_the_yearly_harvest_runs_from_the_lowest_whole_year_to_the_highest():
    frontier = fixed(price=30)
    # The plan starts with its first felling, and its years are 102.5, 425, 20 and 40 m³.
    assert frontier.plan(1).harvest_range == approx((20, 425))
    assert str(lead_figures(frontier, frontier.plan(1))[1].amount) == "20–425 m³"
    limits = (
        {"lowest_harvest": 19},
        {"lowest_harvest": 21},
        {"highest_harvest": 426},
        {"highest_harvest": 424},
    )
    assert [within_limits(frontier, one)[0] for one in limits] == [True, False, True, False]


def test_a_part_of_a_calendar_year_is_not_the_lowest():
    # Nothing falls in the last month of 2026.
    assert fixed(inventory_date=datetime.date(2026, 12, 1)).plan(1).harvest_range[0] == approx(20)


def test_an_assumed_price_and_a_model_out_of_range_are_caveats_and_the_sample_has_none():
    said = [one.code for one in caveats(solve(forest_of([3, 5, 7], site_index=38.0), Settings(), plans=2))]
    assert said[:3] == ["growth.doubt.outside", "growth.assumed-price", "growth.assumed"]
    assert caveats(solved("eucalyptus-mature", plans=3)) == []


def test_the_workbooks_charts_are_drawn_from_its_own_cells():
    frontier = solved("eucalyptus-mature", plans=3)
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(frontier, frontier.plan(1))))
    volume, cash, plans = book["Charts"]._charts

    def heading(series):
        sheet, cell = series.tx.strRef.f.split("!")
        return book[sheet.strip("'")][cell.replace("$", "")].value

    assert [[heading(one) for one in chart.series] for chart in (volume, cash, plans)] == [
        ["First-rotation volume (m³)", "Second-rotation volume (m³)"],
        ["Cash flow (EUR)"],
        ["Value today (EUR)"],
    ]


def test_a_move_that_gains_by_breaking_a_rule_is_not_called_the_most_valuable_plan():
    """The stand is past its best age, and only the ending stock keeps it standing."""
    settings = Settings(model="estate", horizon=10, period=5, ending_stock=850)
    frontier = solve(tabled([1], [80]), settings, plans=2)
    moved = adjusted(frontier, 1, {"S1": 2.5})
    assert moved.violations
    assert moved.value > frontier.plan(1).value
    for said in (lead_figures(frontier, moved)[0].note, sentences.headline(frontier, moved)):
        assert ("breaks the forest's rules" in str(said), "most valuable" in str(said)) == (True, False)


def test_the_example_planting_cost_is_no_caveat_where_each_crop_has_its_own():
    settings = Settings(model="estate", horizon=10, period=5, currency="BRL")
    for crops, is_used in (({}, True), ({"line": {"planting_cost": 9000}}, False)):
        frontier = solve(tabled([1], [80]), settings.changed(crops=crops), plans=2)
        assert ("trust.default-cost" in [one.code for one in caveats(frontier)]) == is_used
