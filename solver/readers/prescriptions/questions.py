"""What the settings have yet to say about a table that was read: its actions, its outputs and its rate."""

import re
from collections.abc import Iterator
from typing import get_args

import numpy as np

from solver.common.doubts import Answer, Doubt
from solver.common.headers import parse_header, plain_words
from solver.common.messages import Message, listed
from solver.inputs.prescription_settings import MOST_OUTPUTS, ActionKind
from solver.inputs.prescriptions import Prescriptions
from solver.inputs.settings import Settings
from solver.readers.prescriptions.fields import Field, is_present_value
from solver.readers.prescriptions.layout import SETTING, naming_answer, stated_rate
from solver.readers.prescriptions.reading import PrescriptionReading

# Only to propose an answer. The first that fits counts.
_SPELLINGS = {
    "clearcut": "clear ?(?:cut|fell)|final (?:fell|cut|harvest)|(?:corta|corte|cosecha) (?:final|ras|a hecho)"
    "|tala rasa|coupe rase|kahl|endnutzung|^cc$",
    "thinning": "thin|below|above|clara|raleo|desbaste|eclaircie|durchforst",
    "selection": "selecti|seleccion|selecao|entresaca|plenter|jardin",
    "planting": "plant|repobla|regenerat|sowing|pflanz",
    "tending": "tending|weed|prun|fertili|cleaning|poda|desbroce|desrama|pflege",
}
# The standard columns that can be a sum of several. The first that fits counts.
_PARTS = {
    "cost": re.compile(r"cost|custo|gasto|kosten|cout"),
    "revenue": re.compile(r"value|revenue|income|cash|valor|ingreso|receita"),
    "volume": re.compile(r"harvest|remov|thinn|cut|fell|corta|corte|cosecha|colheita|clara|desbaste"),
}
_MOST_ANSWERS = 4
_LONGEST_UNIT = 24


def prescription_questions(
    reading: PrescriptionReading, table: Prescriptions, settings: Settings
) -> list[Doubt]:
    """These change no figure that is read, so they are asked of today's `settings`."""
    return [
        *_about_the_rate(reading, settings),
        *_about_actions(table, settings),
        *_about_outputs(reading, table, settings),
    ]


def _about_the_rate(reading: PrescriptionReading, settings: Settings) -> Iterator[Doubt]:
    for one in reading.layout.named.get("value", ()):
        rate = stated_rate(one.label)
        if rate and rate != settings.interest_percent:
            facts = {"header": one.label, "rate": rate, "interest": settings.interest_percent}
            answer = Answer(
                Message("readers.prescriptions.answer.rate", rate=rate), {"interest_percent": rate}
            )
            yield Doubt("value-rate", Message("readers.prescriptions.other-rate", **facts), answer)


def _likely_kind(name: str) -> str:
    words = " ".join(plain_words(name))
    return next((kind for kind, spelling in _SPELLINGS.items() if re.search(spelling, words)), "treatment")


def _about_actions(table: Prescriptions, settings: Settings) -> Iterator[Doubt]:
    """Asked while some action that may cut wood is of no kind."""
    kinds = get_args(ActionKind)
    names = [
        name for name in table.action_names if name not in settings.actions and name.casefold() not in kinds
    ]
    cutting = names
    if names and "volume" in table.figures:
        places = np.unique(table.action[table.figures["volume"] > 0])
        cutting = [
            table.action_names[place] for place in places if place >= 0 and table.action_names[place] in names
        ]
    if not cutting:
        return
    likely = {name: _likely_kind(name) for name in names}
    clearcuts = [name for name in names if likely[name] == "clearcut"]
    label = (
        Message("readers.prescriptions.answer.clearcuts", names=listed(clearcuts))
        if clearcuts
        else Message("readers.prescriptions.answer.no-clearcuts")
    )
    unknown = [name for name in cutting if likely[name] == "treatment"]
    singly = [
        Answer(
            Message("readers.prescriptions.answer.clearcuts", names=listed([name])),
            {"actions": {name: "clearcut"}},
        )
        for name in unknown[:_MOST_ANSWERS]
    ]
    reason = Message("readers.prescriptions.which-clearcuts", names=listed(cutting))
    yield Doubt("clearcuts", reason, Answer(label, {"actions": likely}), *singly)


def _about_outputs(reading: PrescriptionReading, table: Prescriptions, settings: Settings) -> Iterator[Doubt]:
    """Present values at other rates are no question."""
    names = [
        name for name in table.other_columns if name not in settings.outputs and not is_present_value(name)
    ]
    for name in names[: max(MOST_OUTPUTS - len(settings.outputs), 0)]:
        one = reading.fields[name]
        figures = table.figures[name][:10_000]
        kinds = ["stock", "flow"] if (np.nan_to_num(figures) != 0).mean() > 0.8 else ["flow", "stock"]
        answers = [
            Answer(
                Message(f"readers.prescriptions.answer-kind.{kind}"),
                {"outputs": {name: {"kind": kind, **_unit(one)}}},
            )
            for kind in kinds
        ]
        if one.years or not reading.layout.is_wide:
            answers += _as_standard(reading, table, one, is_flow=kinds[0] == "flow")
        unused = [*settings.prescription_columns.get("unused", ()), one.label]
        answers.append(Answer(Message("readers.prescriptions.answer.unused"), {SETTING: {"unused": unused}}))
        yield Doubt(f"output-{name}", Message("readers.prescriptions.what-output", name=name), *answers)


def _as_standard(
    reading: PrescriptionReading, table: Prescriptions, one: Field, is_flow: bool
) -> list[Answer]:
    """It may be a standard column under a header that is not known, or one part of a sum."""
    hinted = next((name for name, words in _PARTS.items() if words.search(one.words)), None)
    if hinted == "volume" and not is_flow:
        hinted = None
    name = hinted or ("volume" if is_flow else "stock")
    if name not in table.figures:
        return [naming_answer(name, one.label)]
    labels = reading.chosen.get(name)
    return [naming_answer(name, [*labels, one.label])] if hinted and labels else []


def _unit(one: Field) -> dict[str, str]:
    """That of the header, less its area: an output is a total of the forest."""
    unit = one.stated_unit
    if parse_header(unit).unit:
        unit = re.sub(r"(?i)\s*(?:/|p[aeo]r )\s*(?:ha|hect\w+|ac|acres?)\b", "", unit)
    return {"unit": unit[:_LONGEST_UNIT]} if unit else {}
