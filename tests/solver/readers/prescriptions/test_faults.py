"""What is wrong with a table of prescriptions is named by its rows. All the figures are made."""

import pytest

from solver import Settings
from tests.solver.readers.prescriptions.support import (
    LONG,
    STANDS,
    VOLUME,
    faults_of,
    forest_of,
    frame,
    keys,
    questions_of,
    reading_of,
    table_of,
)


def test_a_stand_with_neither_prescriptions_nor_an_age():
    (fault,) = faults_of(LONG, STANDS + "C,4\n")
    assert (fault.file, fault.row) == ("inventory.csv", 4)
    assert "Stand C has no prescriptions" in fault.message


def test_a_stand_that_is_not_in_the_inventory():
    (fault,) = faults_of(LONG, "stand,area\nA,2\n")
    assert (fault.file, fault.row, fault.setting) == ("prescriptions.csv", 8, "unlisted_stands")
    assert "Stand B is not in the inventory" in fault.message
    table = table_of(LONG, "stand,area\nB,2\n", unlisted_stands="leave-out")
    assert (keys(table), table.figures["volume"].tolist()) == ([("B", "thin")], [[0, 50, 0]])


def test_a_repeated_year():
    (fault,) = faults_of(LONG + "A,late,2,,0,321\n")
    assert fault.row == 11
    assert "Prescription late of stand A already has year 2, in row 6" in fault.message


def test_a_repeated_prescription_in_the_wide_layout():
    (fault,) = faults_of("stand,rx,cut_1,cut_2\nA,x,300,0\nB,x,0,50\nA,x,0,310\n")
    assert fault.row == 4
    assert "is already in row 2" in fault.message


@pytest.mark.parametrize("twin", ["stock_2035", "stock 2035"])
def test_a_repeated_year_in_the_wide_layout(twin):
    (fault,) = faults_of(f"stand,rx,stock_2030,stock_2035,{twin}\nA,x,100,120,140\nB,x,50,60,70\n")
    assert "stock_2035" in fault.message


@pytest.mark.parametrize(
    ("text", "row"),
    [
        (LONG.replace("A,early,3,,0,12\n", ""), 3),
        ("stand,rx,stock_1,stock_2,stock_3\nA,early,100,110,\nB,x,50,60,70\n", 2),
    ],
)
def test_horizons_that_differ(text, row):
    (fault,) = faults_of(text)
    assert fault.row == row
    assert "Prescription early of stand A ends in year 2, and others in year 3" in fault.message


def test_one_prescription_that_lasts_longer_than_the_rest():
    assert [fault.row for fault in faults_of(LONG + "B,thin,4,,0,180\n")] == [4, 7]


def totals():
    """Of stands of 20 and 100 ha."""
    rows = frame(LONG)
    area = rows["stand"].map({"A": 20, "B": 100})
    return rows.assign(volume=rows["volume"] * area, stock=rows["stock"] * area).to_csv(index=False)


LARGE_STANDS = "stand,area\nA,20\nB,100\n"


def test_totals_are_not_read_as_figures_of_a_hectare():
    (fault,) = faults_of(totals(), LARGE_STANDS, prescriptions_per=None)
    assert (fault.setting, fault.choices[0]) == ("prescriptions_per", '"stand"')
    assert "See stands A and B, from rows 2 and 8" in fault.message
    assert "rows 2 and 8" in str(questions_of(totals(), LARGE_STANDS)["prescriptions-like-totals"])
    assert questions_of(totals(), LARGE_STANDS, prescriptions_per="stand") == {}


def test_totals_that_look_like_figures_of_a_hectare():
    doubt = questions_of(LONG, LARGE_STANDS, prescriptions_per="stand")["prescriptions-like-hectares"]
    assert "See stands A and B, from rows 2 and 8" in str(doubt)
    assert Settings().answered(doubt.answers[0]).prescriptions_per == "hectare"


def test_a_table_that_does_not_show_its_area_is_asked_about():
    assert list(questions_of(LONG, prescriptions_per=None)) == ["prescriptions-maybe-hectares"]
    assert questions_of(LONG.replace("stock", "stock (m3/ha)"), prescriptions_per=None) == {}


def test_figures_of_a_hectare_need_areas():
    (fault,) = faults_of(LONG, None)
    assert "there is no area for A and B" in fault.message


@pytest.mark.parametrize(
    ("row", "column", "words"),
    [
        ("B,thin,2,thinning,fifty,160", "volume", "'fifty' is not a number"),
        ("B,thin,2,thinning,-50,160", "volume", "cannot be -50"),
        ("B,thin,2.5,thinning,50,160", "year", "2.5 cannot be a year"),
        ("B,thin,2031,thinning,50,160", "year", "2031 cannot be a year"),
        ("B,thin,,thinning,50,160", "year", "has no year"),
        (",thin,2,thinning,50,160", "stand", "has no stand"),
        ("B,,2,thinning,50,160", "prescription", "does not name its prescription"),
        ("B,#REF!,2,thinning,50,160", "prescription", "#REF!"),
    ],
)
def test_a_faulty_cell(row, column, words):
    (fault,) = faults_of(LONG.replace("B,thin,2,thinning,50,160", row))
    assert (fault.row, fault.column) == (9, column)
    assert words in fault.message


def test_a_value_must_be_the_same_in_all_its_rows():
    (fault,) = faults_of(frame(LONG).assign(value=[5, 5, 5, 6, 7, 6, 8, 8, 8]).to_csv(index=False))
    assert (fault.row, fault.column) == (6, "value")
    assert "another value in row 5" in fault.message


def test_periods_need_their_length():
    text = LONG.replace("year", "period")
    assert [fault.setting for fault in faults_of(text)] == ["prescription_period"]
    assert table_of(text, prescription_period=5).years.tolist() == [5, 10, 15]


def test_work_in_year_zero_is_asked_about():
    text = "stand,prescription,year,volume\nA,x,0,300\nB,x,1,50\n"
    assert "row 2" in str(questions_of(text)["year-zero"])
    assert table_of(text, year_zero="first").years.tolist() == [1, 2]


def test_which_actions_are_clearcuts_is_asked():
    doubt = questions_of(LONG.replace("clearcut", "final felling"))["clearcuts"]
    assert Settings().answered(doubt.answers[0]).actions == {"final felling": "clearcut"}


def test_a_harvest_that_rises_like_a_stock_is_asked_about():
    text = "stand,rx,volume_1,volume_2,volume_3\nA,x,100,110,120\nB,x,50,60,70\n"
    assert "standing-volume" in questions_of(text)


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("cost_per_m3", "money for a unit of wood"),
        ("revenue (EUR/m3)", "money for a unit of wood"),
        ("cost (€/m³)", "money for a unit of wood"),
        ("cost (k€)", "in thousands"),
        ("stock (1000 m3)", "in thousands"),
        ("revenue (EUR/ha/yr)", "so much a year"),
    ],
)
def test_a_unit_that_would_change_the_figures(header, words):
    (fault,) = faults_of(f"stand,rx,year,harvest,{header}\nA,x,5,300,20\nB,x,10,50,30\n")
    assert fault.column == header
    assert words in fault.message


def test_so_much_a_year_suits_steps_of_one_year():
    assert table_of(LONG.replace("volume", "volume (m3/ha/yr)")).figures["volume"].tolist() == VOLUME


def test_a_total_does_not_become_a_stand():
    text = "stand,rx,cut_1,cut_2\nMedia,1,300,0\nB,2,0,50\nTotal,3,300,50\n"
    (fault,) = faults_of(text, None, prescriptions_per="stand")
    assert fault.row == 4
    assert "seems to be a total" in fault.message


def test_a_name_that_is_spelt_in_two_ways_is_asked_about():
    text = "stand,rx,year,cut\nA,early,1,50\nB,5.1,1,40\nB,5.10,1,60\nA,Early,9,300\n"
    assert "rows 2 and 5, such as prescription Early of stand A" in str(questions_of(text)["spelt-twice"])


def test_only_the_ages_of_crops_can_be_taken_for_months():
    def is_asked(stands):
        inventory = "stand,area,age,species\nA,2,70,Eucalyptus\nB,10,80,Eucalyptus\n" + stands
        notices = reading_of(LONG, inventory)[0].findings.notices
        return any("years or months" in str(one) for one in notices)

    assert (is_asked(""), is_asked("C,3,72,Eucalyptus\n")) == (False, True)


def test_a_harvest_far_above_the_stands_stock_is_asked_about():
    assert "harvest-over-stock" not in questions_of(LONG)
    said = str(questions_of(LONG.replace("clearcut,330", "clearcut,1600"))["harvest-over-stock"])
    assert "row 7: in year 3, 'late' cuts 5.0 times the most that stand A ever holds" in said


def test_keys_that_head_their_blocks_are_filled_down_but_a_stray_gap_is_not():
    rows = frame(LONG)
    merged = rows.assign(
        stand=rows["stand"].mask(rows["stand"].duplicated()),
        prescription=rows["prescription"].mask(rows["year"] > 1),
    )
    table = table_of(merged.to_csv(index=False))
    assert keys(table) == [("A", "early"), ("A", "late"), ("B", "thin")]
    assert table.figures["volume"].tolist() == VOLUME
    (fault,) = faults_of(LONG.replace("B,thin,1", ",thin,1"))
    assert (fault.row, fault.column) == (8, "stand")


def empty_stocks(table, **settings):
    return [text for text in forest_of(table, **settings).notices if "has an empty cell" in text]


def test_an_empty_stock_gets_a_notice_with_its_row():
    (notice,) = empty_stocks(LONG.replace("clearcut,330,0", "clearcut,330,"))
    assert "'stock' has an empty cell in row 7," in notice
    (notice,) = empty_stocks(
        "stand,prescription,harvest_1,harvest_2,stock_1,stock_2\nA,a,0,9,9,1\nB,a,0,9,,1\n"
    )
    assert "'stock' has an empty cell in row 3," in notice


def test_so_does_an_output_of_the_users_if_it_is_a_stock():
    table = LONG.replace("stock", "Dead wood").replace("0,320", "0,")
    assert len(empty_stocks(table, outputs={"dead_wood": {"kind": "stock"}})) == 1
    assert empty_stocks(table, outputs={"dead_wood": {"kind": "flow"}}) == []


def test_a_stock_that_is_given_for_the_last_year_alone_gets_none():
    table = "stand,prescription,year,volume,stock\nA,a,1,5,\nA,a,2,0,90\nB,a,1,0,\nB,a,2,7,80\n"
    assert empty_stocks(table) == []
