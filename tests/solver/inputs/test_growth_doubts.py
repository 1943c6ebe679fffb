import numpy as np
import pytest

from solver import Settings, solve
from solver.common import Doubt
from tests.solver.inputs.test_sigmoids import AGES, forest_of
from tests.support import tabled


def notices(forest, **settings):
    return solve(forest, Settings(**settings), plans=2).notices.messages


def answers(doubt):
    return [one.settings for one in doubt.answers]


@pytest.mark.parametrize("model", ["rotation", "estate"])
def test_most_stands_outside_the_model_is_the_first_notice_and_recommends_the_fit(model):
    ages = np.arange(3.0, 9)
    forest = forest_of(ages, site_index=38.0, volume=800 * np.exp(-5 / ages))
    first = notices(forest, model=model)[0]
    assert "6 of 6 stands" in str(first) and 'growth = "fitted"' in str(first)
    assert answers(first) == [{"growth": "fitted"}, {"growth": "described"}]


def test_another_genus_grown_as_eucalyptus_is_a_question():
    forest = forest_of([4, 8, 12], site_index=20.0, species="Tectona grandis")
    first = notices(forest, growth="eucalyptus-globulus")[0]
    assert "'Tectona grandis'" in str(first) and answers(first) == [{"growth": "described"}]


def test_a_rotation_far_below_the_ages_at_which_the_forest_stands_is_a_question():
    forest = forest_of(AGES + 40, volume=400 * np.exp(-10 / (AGES + 40)))
    assert notices(forest, growth="fitted")[0].topic == "short-rotation"


def test_a_default_price_is_said_and_a_sound_forest_is_asked_nothing():
    forest = tabled([1, 2, 3, 4], [8, 12, 20, 30])
    assert "growth.assumed-price" in [one.code for one in notices(forest)]
    given = notices(forest, price=30)
    assert not [one for one in given if isinstance(one, Doubt) or one.code == "growth.assumed-price"]


def described(model, **crop):
    forest = forest_of([4, 8, 12, 16])
    grid = {"horizon": 10, "period": 5} if model == "estate" else {}
    return notices(forest, model=model, growth="described", price=30, described={"all": crop}, **grid)


@pytest.mark.parametrize("model", ["rotation", "estate"])
@pytest.mark.parametrize(
    ("crop", "said"),
    [
        ({"volume": 2510, "age": 10}, "would grow up to 251 m³/ha a year"),
        # 250·e⁴ / (e·40) at its peak.
        ({"volume": 250, "age": 10, "peak_age": 40}, "would grow up to 126 m³/ha a year"),
        # It never repays its planting, so it is felled as late as can be.
        ({"volume": 16, "age": 100}, "would pay best on a rotation of"),
    ],
)
def test_an_absurd_described_crop_is_a_question(model, crop, said):
    first = described(model, **crop)[0]
    assert isinstance(first, Doubt) and said in str(first)


def test_a_described_age_and_volume_may_have_been_swapped():
    first = described("rotation", volume=12, age=250)[0]
    assert "only 0.048 m³/ha a year" in str(first)
    assert answers(first) == [{"described": {"all": {"volume": 250, "age": 12}}}]
    assert not [one for one in described("rotation", volume=250, age=12) if isinstance(one, Doubt)]
