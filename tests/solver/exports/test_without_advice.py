"""What reaches the reader of a report has no advice on the program."""

import re
import string

import pytest

from solver.common import LANGUAGES, Answer, Doubt, Message, in_language, listed
from solver.common.wording import entries
from solver.exports.without_advice import FACTS, for_reader, notices_for_reader, sentences_of


def names_in(template):
    return {name for _, name, _, _ in string.Formatter().parse(template) if name}


@pytest.mark.parametrize("language", LANGUAGES)
def test_each_fact_ends_where_it_does_in_english(language):
    for code, count in FACTS.items():
        english, own = (sentences_of(entries(Message.catalogues, one)[code]) for one in ("en", language))
        assert len(own) > count, code
        assert names_in(" ".join(own[:count])) == names_in(" ".join(english[:count])), code


def test_each_rewording_is_of_an_entry_that_can_fill_it():
    known = {code.replace(".", "_"): text for code, text in entries(Message.catalogues).items()}
    reworded = {code: text for code, text in known.items() if code.startswith("for-reader_")}
    assert reworded
    for code, text in reworded.items():
        assert names_in(text) <= names_in(known[code.removeprefix("for-reader_")]), code
        assert not re.search(r"\b(your?|solved?|settings?|stress test)\b", text, re.IGNORECASE), code


def test_advice_goes_from_a_doubt_and_from_a_message_within_another():
    reason = Message("described.too-slow", crop="The crop", growth=0.5)
    doubt = Doubt("growth", reason, Answer(Message("growth.answer.months"), {"units": {"age": "months"}}))
    assert str(for_reader(doubt)) == "The crop would grow only 0.5 m³/ha a year."
    both = Message("common.two-sentences", first=reason, second=Message("fire.only-in-stress-test"))
    assert str(for_reader(both)).endswith("a year. The plan and its value take no account of fire.")
    with in_language("es"):
        assert str(for_reader(reason)) == f"{str(reason).partition('. ')[0]}."


def test_notices_about_the_files_stay_with_the_planner_unless_they_are_doubts():
    carried = Message("readers.inventory.carried", headers=listed(["owner"]))
    hidden = Message("readers.inventory.hidden", file="a.xlsx", rows=listed([4]))
    losing = Message("rotation.forest-loses")
    assert notices_for_reader([carried, hidden, Doubt("hidden-rows", hidden), losing]) == [hidden, losing]
