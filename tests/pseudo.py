"""A made language in the place of Portuguese: English with each letter in a circle.

Whatever is still in plain letters has not come from a catalogue. `python -m tests.pseudo` speaks it.
"""

import re
import string
from functools import cache
from unittest.mock import patch

from solver.common import ENGLISH, wording

PSEUDO = "pt"
_CIRCLED = {ord(letter): 0x24D0 + place for place, letter in enumerate(string.ascii_lowercase)}
_CIRCLED |= {ord(letter): 0x24B6 + place for place, letter in enumerate(string.ascii_uppercase)}
_entries = wording.entries


def circled(text):
    return text.translate(_CIRCLED)


def _entry(template):
    """Its gaps stay as they are, but for the forms of a plural."""
    pieces = []
    for text, name, style, _ in string.Formatter().parse(template):
        pieces.append(circled(text).replace("{", "{{").replace("}", "}}"))
        if name:
            pieces.append(f"{{{name}{':' * bool(style)}{circled(style) if '|' in style else style}}}")
    return "".join(pieces)


@cache
def _pseudo_entries(folders, language=ENGLISH):
    if language != PSEUDO:
        return _entries(folders, language)
    return {code: _entry(text) for code, text in _entries(folders).items()}


def speaking_pseudo():
    return patch.object(wording, "entries", _pseudo_entries)


def plain_words(text):
    """Those of three letters or more, and any with an underscore whole."""
    return set(re.findall(r"[A-Za-z][A-Za-z_]{2,}", text))


if __name__ == "__main__":
    from app.cli import main

    with speaking_pseudo():
        main()
