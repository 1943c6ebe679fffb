"""Limits that cannot be kept are named, with the years and a figure that can be had."""

import re

import pytest

from solver import InputError, solve
from tests.solver.models.estate.by_hand import refusal, solved
from tests.support import sample

DUE, WAITING = {"latest": 1.0}, {"earliest": 1.0}
OLD = {"on": "old-area", "older_than": 20}


@pytest.mark.parametrize("split", [True, False])
@pytest.mark.parametrize(
    ("limit", "bound", "asked", "columns", "divided", "whole", "unit"),
    [
        # Seven hectares over two years are 3.5 a year, or 3 and 4 in whole stands.
        ({}, "at_least", 1000, {}, 350, 300, "{} m³ a year"),
        ({}, "at_most", 10, DUE, 350, 400, "{} m³ a year"),
        ({"on": "felled-area"}, "at_least", 9, {}, 3.5, 3, "{} ha clearcut a year"),
        ({"on": "felled-area"}, "at_most", 1, DUE, 3.5, 4, "{} ha clearcut a year"),
        ({"on": "cash"}, "at_least", 9000, {}, 3500, 3000, "€{:,} of cash a year"),
        ({"on": "cash"}, "at_most", -5, DUE, 3500, 4000, "€{:,} of cash a year"),
        ({"on": "stock"}, "at_least", 900, {}, 700, 700, "{} m³ standing"),
        ({"on": "stock"}, "at_most", 5, WAITING, 700, 700, "{} m³ standing"),
        (OLD, "at_least", 9, {}, 7, 7, "{} ha aged 20 or more"),
        (OLD, "at_most", 1, WAITING, 7, 7, "{} ha aged 20 or more"),
        ({"where": {"side": "N"}}, "at_least", 900, {}, 150, 100, "{} m³ a year"),
        ({"on": "pulp"}, "at_least", 900, {}, 131.2, 112.5, "{} m³ a year of pulp"),
    ],
)
def test_the_nearest_figure_is_named_and_solves(limit, bound, asked, columns, divided, whole, unit, split):
    options = {"columns": columns, "split_stands": split, "crops": {"old": {"shares": {"pulp": [[1, 37.5]]}}}}
    figure = divided if split else whole
    first, second = refusal(limit | {bound: asked}, **options)
    assert first.startswith(f"No plan can keep the limit of {bound.replace('_', ' ')}")
    assert second.startswith(f"The nearest figure that can be had is {unit.format(figure)}.")
    assert (f"With stands divided, {unit.format(divided)} would do" in second) == (figure != divided)
    assert len(solved(limit | {bound: figure}, plans=2, **options))


@pytest.mark.parametrize(("split", "most"), [(True, 350), (False, 300)])
def test_only_the_limits_that_clash_are_named(split, most):
    early, steady = {"at_least": 600, "years": 1}, {"max_fall_percent": 0}
    said = refusal(early, {"on": "cash", "at_least": 0}, steady, split_stands=split)
    assert said[0] == (
        "These limits cannot be kept together: at least 600 m³ a year in year 1 and no fall in the harvest"
        " in years 1 to 2. They clash in years 1 to 2."
    )
    assert f"in year 1 to {most} m³ a year." in said[1]
    # From 600 m³ to the 100 that are left.
    assert said[2].endswith("to a fall of 83.4% a period.")
    assert len(solved(early, {"max_fall_percent": 83.4}, split_stands=split, plans=2))


def test_the_least_rise_is_named():
    said = refusal({"at_most": 100, "years": 1}, {"at_least": 400, "years": 2}, {"max_rise_percent": 10})
    assert said[-1].endswith("to a rise of 300% a period.")


def test_a_limit_that_comes_too_soon_is_given_a_later_start():
    limit, options = {"at_least": 100}, {"columns": WAITING, "inventory_date": "2030-01-01"}
    assert refusal(limit, **options) == [
        "No plan can keep the limit of at least 100 m³ a year from 2030 to 2031. It fails in 2030.",
        "The limit of at least 100 m³ a year from 2030 to 2031 can be kept if it starts in 2031.",
    ]
    assert len(solved(limit | {"years": 2031}, plans=2, **options))


def test_a_limit_that_no_figure_mends_says_so():
    said = refusal({"on": "old-area", "older_than": 90, "at_least": 1})
    assert said[1] == "No other figure would settle it. Change the years, or take a limit out."


def test_separate_clashes_are_all_named():
    said = refusal(*({"at_least": 900, "where": {"side": side}} for side in "NS"), split_stands=True)
    assert sorted(said[1::2]) == [
        f"The nearest figure that can be had is {figure} m³ a year. Other limits need changing too."
        for figure in (150, 200)
    ]


def test_the_ending_stock_takes_part_in_a_clash():
    said = refusal({"at_least": 300}, ending_stock=500, split_stands=True)
    assert said[1:] == [
        "To settle it, change the limit of at least 500 m³ standing at the end to 100 m³ standing.",
        "To settle it, change the limit of at least 300 m³ a year in years 1 to 2 to 100 m³ a year.",
    ]


def test_what_only_divided_stands_can_keep_says_so():
    first, second = refusal({"at_least": 340})
    assert first.startswith("Whole stands cannot keep these limits, but divided ones can.")
    assert second.endswith("at least 340 m³ a year in years 1 to 2 to 300 m³ a year.")


def test_whole_stands_of_the_sample_get_a_figure_near_that_of_divided_ones():
    forest, settings = sample("mixed-estate")
    with pytest.raises(InputError) as raised:
        solve(forest, settings.changed(period=4, limits=[{"at_least": 90_000}]))
    figures = re.findall(r"([\d,]+) m³", raised.value.faults[1].message)
    whole, divided = (int(figure.replace(",", "")) for figure in figures)
    assert 0.97 * divided < whole < divided
    frontier = solve(forest, settings.changed(period=4, limits=[{"at_least": whole}]), plans=2)
    assert frontier.plan(1).flows()["volume"].min() >= whole
