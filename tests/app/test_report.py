"""The report: its first page, its sections and its schedule, and the ways to ask for it."""

import html
import re

import openpyxl
import pandas as pd
import pytest
from pytest import approx

from app.figures.map import painting
from app.projects.harvest_file import project_bytes
from app.report import Subject, document, money, report_html, write_report
from app.report.limits import limit_table
from app.report.parts import by_part
from app.report.prices import money_in_short
from app.report.schedule import schedule
from app.report.work import work_list, work_maps
from app.session import export_choices
from app.session.open_project import OpenProject
from solver import InputError, Settings, read_forest, solve, totals_by, write_workbook
from solver.workflows import frontier_bytes, load_frontier
from tests.solver.exports.support import FORCED, divided, forced
from tests.solver.workflows.test_totals import Doubled, fixed_rotation
from tests.support import run, tabled


def test_an_estates_operations_stand_under_their_periods():
    table = schedule(forced().plan(1))
    assert [column.title for column in table.columns][5:8] == ["Volume (m³)", "=log (m³)", "value (m³)"]
    assert [(heading, *map("|".join, rows)) for heading, rows in table.groups] == [
        ("2030–2034: 1 operation, 200 m³", "S1|Clearcut|gum|10.0|2.00|200|–|–|2,000|40|Coppice, cycle 1"),
        ("2035–2039: 1 operation, 0 m³", "S2|Tending|pine|10.0|4.00|–|–|–|–|200|"),
        ("2040–2044: 1 operation, 200 m³", "S1|Clearcut|gum coppice 1|10.0|2.00|200|–|–|2,000|200|Replant"),
        ("2045–2049: 1 operation, 200 m³", "S2|Thinning|pine|20.0|4.00|200|100|100|4,000|–|"),
    ]


def test_a_divided_stand_is_named_with_its_part():
    assert [rows[0][0] for _, rows in schedule(divided().plan(1)).groups] == ["S1, part 2", "S1, part 1"]


def test_many_products_share_a_column_and_another_crop_is_named():
    shares = {name: [[1, share], [100, share]] for name, share in (("a", 50), ("b", 30), ("c", 20))}
    crops = {"old": {"max_age": 30, "shares": shares, "next": [{"curve": "new", "cost": 1}]}}
    forest = tabled([1], [30], {name: {1: 10, 100: 1000} for name in ("old", "new")})
    plan = solve(forest, Settings(**FORCED | {"horizon": 5, "products": {}, "crops": crops}), plans=2).plan(1)
    ((_, (row,)),) = schedule(plan).groups
    assert (row[6], row[-1]) == ("a 150\nb 90\nc 60", "Start new")


def test_the_two_rotations_are_told_apart():
    groups = schedule(solve(tabled([1, 2], [8, 12]), Settings(), plans=2).plan(1)).groups
    assert [(heading.partition(":")[0], sorted(row[0] for row in rows)) for heading, rows in groups] == [
        ("First rotation", ["S1", "S2"]),
        ("Second rotation", ["S1", "S2"]),
    ]


def subject(frontier, **more):
    return Subject(frontier=frontier, plan=frontier.plan(1), **more)


def text_of(report):
    return " ".join(html.unescape(re.sub(r"(?s)<style>.*?</style>|<[^>]*>", " ", report)).split())


def first_page(report):
    return text_of(report.partition("</section>")[0])


def rows_of(table):
    return ["|".join(map(str, row)) for row in (*table.rows, table.foot) if row]


def test_the_first_page_has_the_forest_the_money_and_who_signs():
    page = first_page(document(subject(forced(), name="Four stands", prepared_by="The <planning> office")))
    for said in (
        "Harvest plan: Four stands",
        "7.0 ha in 3 stands. Another 3.0 ha are not planned",
        "Standing timber on 2030-01-01 700 m³ 100 m³/ha",
        "Cash flow, 2030–2034 €1,960 in all, from a harvest of 200 m³, with 2.0 ha clearcut",
        "Price of =log (EUR/m³) 30",
        "Mean price of the timber sold (EUR/m³) 13.33",
        "Real interest rate (%) 4",
        "Coppicing cost (EUR/ha) 20",
        "Prepared by The <planning> office Signature Date",
    ):
        assert said in page


def test_many_products_and_prices_are_summed_up():
    curves = {f"crop number {k}": {1: 10, 100: 1000} for k in range(4)}
    shares = {f"grade {k}": [[1, k], [100, k]] for k in range(1, 9)}
    crops = {name: {"price": 20 + k, "shares": shares, "max_age": 30} for k, name in enumerate(curves)}
    products = {name: 40 + k for k, name in enumerate(shares, 1)}
    settings = Settings(**FORCED | {"horizon": 5, "crops": crops, "products": products})
    frontier = solve(tabled([1] * 4, [30] * 4, curves, curve=list(curves)), settings, plans=2)
    prices = [text for _, text in money_in_short(subject(frontier))[0]]
    # 36% of the timber is in grades, and the rest fetches 21.5 on average.
    mean = sum(k * (40 + k) for k in range(1, 9)) / 100 + 0.64 * 21.5
    assert prices == ["20 to 23", "48", "47", "46", "45", "41 to 44", f"{mean:.2f}"]


def test_revenue_and_costs_are_by_year_and_later_as_means():
    plan = fixed_rotation().plan(1)
    table = money.by_year(plan, money.yearly_figures(plan))
    assert rows_of(table)[:2] == ["1|105|1.0|1,050|100|15|935", "2|430|2.0|4,300|200|15|4,085"]
    assert rows_of(table)[-2:] == ["9*|–|–|–|–|8|−8", "Whole plan|655|6.0|6,550|600|128|5,822"]
    longer = forced(horizon=25).plan(1)
    # In 2040 the coppice gives 2,000 and is replanted for 200, and that stands for five years.
    assert "2040–2044, mean|40|0.4|400|40|360" in rows_of(money.by_year(longer, money.yearly_figures(longer)))


def test_the_value_is_split_at_the_horizon():
    plan = forced(annual_cost=3).plan(1)
    cash = {0: 1960, 5: -200, 10: 1800, 15: 4000}
    within = sum(amount / 1.04**year for year, amount in cash.items()) - sum(
        21 / 1.04**k for k in range(1, 21)
    )
    assert money.value_within(plan) == approx(within)
    assert plan.value - within == approx(plan.ending_values.sum() - 21 / 0.04 / 1.04**20)
    assert (
        "Costs pass revenue in 5 of the 20 years, by €61 at most"
        in money.about_cash(plan, money.yearly_figures(plan))[1]
    )


def test_other_prices_change_the_revenue_and_not_the_costs():
    plan = forced().plan(1)
    table = money.sensitivity(plan, money.yearly_figures(plan), money.other_economics(subject(forced())))
    assert [row[-1] for row in table.rows] == ["1,960", "1,560", "2,360", "1,960", "1,960", "1,560"]
    assert table.rows[1][:2] == [
        "Timber prices −20%",
        f"{forced(price_level_percent=-20).plan(1).value:,.0f}",
    ]
    # Revenue is 8,000 in all, and costs are 440.
    assert f"could fall by {1 - 440 / 8000:.0%}" in table.notes[-1]


def test_a_plan_whose_growth_is_not_at_hand_says_what_is_missing(tmp_path):
    settings = Settings(model="estate", horizon=20, period=5, price=31)
    frontier = load_frontier(
        frontier_bytes(solve(tabled([1, 2], [10, 20]), settings, plans=2, growth=Doubled()))
    )
    for growth in (None, Doubled()):
        write_report(tmp_path / "report.html", frontier, growth=growth)
        text = text_of((tmp_path / "report.html").read_text("utf-8"))
        assert ("other prices and rates is missing" in text, "Timber prices +20%" in text) == (
            not growth,
            bool(growth),
        )
        assert "Stumpage price (EUR/m³) 31" in text


def test_the_next_work_names_the_stands_and_their_parts():
    assert rows_of(work_list(divided().plan(1))) == ["Years 1–5|Clearcut|4.0|800|S1 (4.0 of 10.0 ha)"]
    halved = divided().plan(1)
    assert work_maps(halved, painting(halved))[0].names == {0: "S1 (4.0 of 10.0 ha)"}
    assert rows_of(work_list(fixed_rotation().plan(1)))[1:] == [
        "Year 2|Clearcut|2.0|430|S2",
        "Year 3|None|||",
        "Year 4|None|||",
        "Year 5|Clearcut|1.0|40|S1",
    ]
    waiting = solve(
        tabled([1], [2]), Settings(**FORCED | {"crops": {}, "products": {}}, min_age=12, max_age=12)
    )
    assert rows_of(work_list(waiting.plan(1))) == ["2040–2044|Clearcut|1.0|120|S1"]


def test_two_hundred_farms_take_one_row_of_limits_and_few_of_totals():
    forest = tabled(range(1, 201), [20] * 200, farm=[f"F{k}" for k in range(200)])
    limits = [{"on": "stock", "at_least": 50, "for_each": "farm"}]
    settings = Settings(**FORCED | {"horizon": 5, "crops": {}, "products": {}}, limits=limits)
    frontier = solve(forest, settings, plans=2)
    plan = frontier.plan(1)
    assert sum("for each farm" in row for row in rows_of(limit_table(plan))) == 1
    parts = by_part(plan, totals_by(frontier, "farm", plan))
    assert len(parts.rows) == 25
    assert (parts.rows[-1][:2], parts.foot[1]) == (["176 others", f"{176 * 177 / 2:,.1f}"], "20,100.0")


def test_the_schedule_is_an_appendix_that_can_be_left_out():
    whole, short = (document(subject(forced(), with_schedule=wanted)) for wanted in (True, False))
    assert ("Appendix" in whole, "gum coppice 1</td>" in whole) == (True, True)
    assert ("Appendix" in short, "gum coppice 1</td>" in short, 'class="map"' in short) == (
        False,
        False,
        True,
    )


def test_the_choices_are_kept_with_the_project_and_leave_its_plans_alone(opened, tmp_path):
    export_choices.keep_choices(opened, prepared_by=" The  office ", with_schedule=False, totals_by="age")
    again = OpenProject(opened.services, opened.folder)
    assert not again.is_stale(again.scenario)
    (tmp_path / "p.harvest").write_bytes(project_bytes(again.folder))
    assert run("export", tmp_path / "p.harvest", "--out", tmp_path, "--report").returncode == 0
    text = text_of((tmp_path / "report.html").read_text("utf-8"))
    assert text == text_of(report_html(again))
    assert ("by The office" in text, "The forest by age" in text, "Appendix" in text) == (
        True,
        True,
        False,
    )
    with pytest.raises(InputError, match="at most 120 letters"):
        export_choices.keep_choices(again, prepared_by="x" * 121)


def test_the_command_writes_the_report_and_the_totals_only_if_asked(write, tmp_path):
    stands = write(
        "stand,area,age,site_index,farm\nA,2,8,20,North\nB,3,12,22,South\nC,1,6,18,North\n", "s.csv"
    )
    command = ["solve", stands, "--plans", "2", "--out", tmp_path / "out"]
    for flags, fault in (
        (["--totals-by", "frm"], "Did you mean 'farm'"),
        (["--report-language", "de"], "'de'"),
    ):
        refused = run(*command, *flags)
        assert (refused.returncode, fault in refused.stderr, (tmp_path / "out").exists()) == (2, True, False)
    run(
        *command,
        "--totals-by",
        "farm",
        "--prepared-by",
        "A oficina",
        "--no-schedule",
        "--report-language",
        "pt",
    )
    report = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert ("Elaborado por A oficina" in first_page(report), "Anexo" in report) == (True, False)
    totals, flows = (pd.read_csv(tmp_path / "out" / name) for name in ("totals.csv", "flows.csv"))
    own = flows[flows["plan"] == totals["plan"][0]]
    assert totals.groupby("period")["stock"].sum().tolist() == approx(own["stock"].tolist())
    sheet = openpyxl.load_workbook(tmp_path / "out" / "plan.xlsx")["Totals"]
    assert [row[:3] for row in sheet.values][1:3] == [("North", 2, 3), ("South", 1, 3)]
    assert "report.html was there before" in run(*command).stderr


@pytest.mark.parametrize("column", ["stand", "age"])
def test_a_workbook_with_totals_is_still_read_back_as_its_stands(column, tmp_path):
    for frontier in (forced(), fixed_rotation()):
        write_workbook(tmp_path / "plan.xlsx", frontier, totals=totals_by(frontier, column))
        stands = read_forest(tmp_path / "plan.xlsx").stands.sort_values("stand")
        assert stands["age"].tolist() == frontier.forest.stands["age"].tolist()
    with pytest.raises(InputError, match="those of another plan"):
        write_workbook(tmp_path / "plan.xlsx", forced(), totals=totals_by(divided(), column))
