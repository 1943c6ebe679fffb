import pickle
import re

import pytest

from solver import Settings
from solver.common import (
    LANGUAGES,
    Answer,
    Doubt,
    Fault,
    Message,
    doubts_first,
    entries,
    in_language,
    is_doubt,
    verbatim,
    without_remedies,
)
from solver.inputs.carbon import factors_by_name

ACRES = Answer(verbatim("Acres"), {"units": {"area": "acres"}, "map_id": ["a", "b"]})
DOUBT = Doubt("area", verbatim("The areas are large."), ACRES)


def test_a_doubt_names_the_settings_of_each_answer():
    assert str(DOUBT) == (
        'The areas are large. For “Acres”, add area = "acres" under [units] and'
        ' map_id = ["a", "b"] in the settings.'
    )


def test_a_saved_doubt_is_still_one_and_comes_first():
    saved = Message.restored(DOUBT.saved())
    assert is_doubt(saved)
    assert str(without_remedies(saved)) == "The areas are large."
    assert doubts_first([verbatim("Other."), saved])[0] is saved
    assert pickle.loads(pickle.dumps(DOUBT)).answers == (ACRES,)


def test_an_answer_adds_to_the_tables_that_are_there():
    assert Settings(units={"age": "months"}).answered(ACRES).units == {"age": "months", "area": "acres"}


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_notice_on_the_page_names_no_key(language):
    total = Fault(Message("readers.inventory.may-be-a-total"), "a.csv", 5).located
    (carbon,) = factors_by_name(Settings(), ["Tree X"]).notices()
    notices = {
        "skip_rows": total,
        "carbon_per_m3": carbon,
        "fire_percent": Message("fire.column-unused", header="Fire"),
        "yield_columns": Message("readers.yields.by-species", species="Tree", header="Class"),
    }
    with in_language(language):
        for key, notice in notices.items():
            assert key in str(notice) and "_" not in str(without_remedies(notice))
        assert str(without_remedies(total)).startswith("a.csv, ")


def test_each_rewording_for_the_page_is_of_an_entry_that_can_fill_it():
    known = {code.replace(".", "_"): text for code, text in entries(Message.catalogues).items()}
    for code in (code for code in known if code.startswith("on-page_")):
        gaps, given = (
            set(re.findall(r"{(\w+)", known[one])) for one in (code, code.removeprefix("on-page_"))
        )
        assert gaps <= given, code
