import pytest

from solver import Settings, read_forest
from solver.common.doubts import is_doubt


def read(tmp_path, headers, first, second, **settings):
    path = tmp_path / "stands.csv"
    path.write_text(f"stand,area,age,volume,{headers}\nA,2,10,150,{first}\nB,3,12,180,{second}\n")
    return read_forest(path, settings=Settings(growth="fitted", **settings))


def doubts(forest):
    return [one for one in forest.notices.messages if is_doubt(one) and one.topic.startswith("fraction")]


def test_fractions_are_asked_about_and_the_answer_turns_them_into_percents(tmp_path):
    cells = "fire_percent,salvage_percent", "0.02,0.3", "0.01,0.5"
    fire, salvage = doubts(read(tmp_path, *cells))
    units = fire.answers[0].settings["units"] | salvage.answers[0].settings["units"]
    answered = read(tmp_path, *cells, units=units)
    assert answered.stands["fire_percent"].tolist() == pytest.approx([2, 1])
    assert answered.stands["salvage_percent"].tolist() == pytest.approx([30, 50])
    assert not doubts(answered)


def test_a_percent_sign_leaves_no_doubt(tmp_path):
    forest = read(tmp_path, "fire_percent (%)", "0.1%", "0.2 %")
    assert forest.stands["fire_percent"].tolist() == [0.1, 0.2]
    assert not doubts(forest)


@pytest.mark.parametrize("header", ["Riesgo de incendio (%)", "CO2 fijado (t/ha)"])
def test_an_unused_column_about_fire_or_carbon_gets_a_notice(tmp_path, header):
    assert any(f"'{header}' is not used" in notice for notice in read(tmp_path, header, 2, 3).notices)
