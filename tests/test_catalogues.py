"""The code and the catalogues agree: each message has its entry, with the same parameters."""

import ast
import re
import string

from app.messages import AppMessage
from solver.common.messages import Message
from solver.common.wording import UNIT_WORDS, entries
from tests.support import ROOT

MAKERS = {"Message": Message.catalogues, "AppMessage": AppMessage.catalogues, "words": AppMessage.catalogues}


def calls(*names):
    for file in sorted([*(ROOT / "solver").rglob("*.py"), *(ROOT / "app").rglob("*.py")]):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in names:
                yield f"{file.relative_to(ROOT)}:{node.lineno}", node


def patterns(code):
    """A code is a text, an f-string that picks one of a family, or a choice between such."""
    if isinstance(code, ast.IfExp):
        return patterns(code.body) + patterns(code.orelse)
    if isinstance(code, ast.JoinedStr):
        return ["".join(re.escape(p.value) if isinstance(p, ast.Constant) else "[^.]+" for p in code.values)]
    return [re.escape(code.value)] if isinstance(code, ast.Constant) else []


def uses():
    for place, call in calls(*MAKERS):
        known = entries(MAKERS[call.func.id])
        for pattern in patterns(call.args[0]):
            yield place, call, {code: known[code] for code in filter(re.compile(pattern).fullmatch, known)}


def test_every_message_has_an_entry_that_it_can_fill():
    faults = []
    for place, call, found in uses():
        given = {keyword.arg for keyword in call.keywords}
        wanted = {name for text in found.values() for _, name, _, _ in string.Formatter().parse(text) if name}
        wanted -= UNIT_WORDS.keys()
        exact = isinstance(call.args[0], ast.Constant)
        if not found or (None not in given and (wanted != given if exact else not wanted <= given)):
            faults.append((place, list(found), wanted ^ given))
    assert faults == []


def test_no_fault_is_raised_in_bare_words():
    bare = [
        place
        for place, call in calls("InputError", "GrowthUndecided", "GreenUpUnmet", "NewerVersion")
        if any(isinstance(argument, ast.Constant | ast.JoinedStr) for argument in call.args)
    ]
    assert bare == []


def test_every_entry_is_used():
    codes = {code for code in entries(AppMessage.catalogues) if not code.startswith("units.word.")}
    assert codes - {code for _, _, found in uses() for code in found} == {
        # Made by the class Doubt itself.
        "common.doubt"
    }
