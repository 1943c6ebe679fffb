"""Plans from different settings, side by side."""

import datetime

from pytest import approx

from app.views.plan_tabs.compare import figure_rows, years_apart
from solver.plans.summaries import first_clearcuts
from tests.solver.models.estate.test_years import alike, best
from tests.solver.models.rotation.support import BY_HAND, hand_plan


def test_money_in_another_currency_is_not_subtracted(opened):
    plans = [
        hand_plan(BY_HAND.changed(**change)) for change in ({}, {"annual_cost": 20}, {"currency": "BRL"})
    ]
    values, differences = ([str(cell) for cell in row[1:]] for row in figure_rows(opened, plans)[:2])
    assert values == ["€33,365", "€30,365", "R$33,365"]
    assert differences == ["€0", "−€3,000", "in another currency"]


def test_plans_of_different_inventory_dates_are_compared_on_the_calendar():
    plans = {
        year: hand_plan(BY_HAND.changed(inventory_date=datetime.date(year, 1, 1))) for year in (2027, 2025)
    }
    assert first_clearcuts(plans).loc["S1"].tolist() == approx([4, 2])


def test_a_later_periods_date_that_has_only_shifted_by_a_year_is_no_difference():
    forest = alike(2, earliest=[1, 4], latest=[1, 4])
    plans = {year: best(forest, inventory_date=datetime.date(year, 1, 1)) for year in (2027, 2028)}
    assert years_apart(plans).to_dict() == {"S1": approx(1)}
