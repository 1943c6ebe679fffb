"""Messages: their words, and that they can be stored."""

import datetime
import json
import pickle

import numpy as np
import pytest

from solver import Forest, InputError, Settings
from solver.common.errors import Fault
from solver.common.messages import Message, Money, Notices, listed
from solver.common.units import in_units
from solver.common.wording import filled
from solver.inputs.shown_units import units_of


@pytest.mark.parametrize(
    ("template", "value", "text"),
    [
        ("{x:,.2f}", 1234567.891, "1,234,567.89"),
        ("{x}", 2031, "2031"),
        ("{x:g}", 2.50, "2.5"),
        ("{x:,.12g@m3}", 52491.2, "52,491.2"),
        ("{x:,.12g@m3}", 2491.2, "2,491.2"),
        ("{x:+.1%}", -0.0349, "−3.5%"),
        ("{x:+.0%}", 0.2, "+20%"),
        ("{x:g} {x:year|years}", 1.0, "1 year"),
        ("{x:g} {x:year|years}", 1.5, "1.5 years"),
        ("{x:stand|stands} {x}", listed("A"), "stand A"),
        ("{x:stand|stands} {x}", listed("ABC"), "stands A, B and C"),
        ("{x}", listed(range(1200), 2), "0, 1 and 1,198 more"),
        ("{x:quoted}", listed(["{a}", "b"]), "'{a}' and 'b'"),
        ("{x:or}", listed("ab"), "a or b"),
        ("{x}", datetime.date(2031, 6, 3), "2031-06-03"),
        ("{x}", Money(1_071_499, "EUR"), "€1,071,000"),
        ("{x}", Money(-2500.4, "BRL", 9), "−R$2,500"),
        ("{x}", Money(-0.3, "EUR"), "€0"),
        ("{x}", Money(1500, "kr 0"), "kr 0 1,500"),
    ],
)
def test_a_parameter_in_words(template, value, text):
    assert filled(template, {"x": value}) == text


@pytest.mark.parametrize(("m3", "tonnes"), [(65_614.0, "52,491"), (15_625.625, "12,500.5"), (101.0, "80.8")])
def test_a_large_figure_keeps_the_decimals_that_were_typed_and_gains_none(m3, tonnes):
    with in_units(units_of(Settings(show_volume="t", tonnes_per_m3=0.8))):
        assert filled("{x:,.12g@m3}", {"x": m3}) == tonnes


def test_a_message_survives_json_and_a_changed_catalogue():
    inner = Message("common.date", date=np.datetime64("2030-01-02"))
    message = Message("common.verbatim", text=listed([inner, Money(5, "GBP"), np.int64(7)]))
    saved = json.loads(json.dumps(message.saved()))
    assert Message.restored(saved) == message
    for change in ({"code": "common.long-gone"}, {"parameters": {}}):
        assert str(Message.restored(saved | change)) == "2030-01-02, £5 and 7"


def test_public_messages_and_notices_are_strings_that_keep_their_codes():
    message = Message("common.did-you-mean", name="price")
    notices = pickle.loads(pickle.dumps(Notices([message, "My own."])))
    assert notices == ("Did you mean 'price'?", "My own.")
    assert Forest(None, None, notices).notices.messages[0] == message
    error = InputError(Fault(message, "s.toml", 3), "Too wet.")
    assert [fault.message for fault in error.faults] == ["Did you mean 'price'?", "Too wet."]
    assert str(error) == "s.toml, row 3: Did you mean 'price'?\nToo wet."
