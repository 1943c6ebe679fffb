"""From the bytes of a settings file to its values, with the slips of typing that leave no doubt forgiven."""

import re
import tomllib
from contextlib import suppress
from typing import Any

from solver.common.errors import Fault, InputError
from solver.common.messages import Message

_BARE_DATE = re.compile(r"(?m)(= *)(\d\d?[/.-]\d\d?[/.-]\d{4}|\d{4}[/.]\d\d?[/.]\d\d?)(?= *(?:[,}#]|$))")
_LONGEST_QUOTE = 80


def values_in(content: bytes, file: str) -> dict[str, Any]:
    """Raises InputError, with the line if that is known, unless it is TOML."""
    try:
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(Fault(Message("settings.not-utf8"), file)) from None
    with suppress(tomllib.TOMLDecodeError, RecursionError):
        return tomllib.loads(text)
    text = re.sub(r"\r\n?", "\n", text).replace("\xa0", " ") + "\n"
    try:
        return tomllib.loads(_BARE_DATE.sub(r'\1"\2"', text))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        is_repeat = re.match("Cannot (overwrite|declare)|Duplicate", str(error))
        message = Message("settings.given-twice" if is_repeat else "settings.not-toml")
        if place := re.search(r"at line (\d+)", str(error)):
            line = text.split("\n")[int(place[1]) - 1].strip()[:_LONGEST_QUOTE]
            message = Message("settings.in-line", fault=message, line=int(place[1]), text=line)
        raise InputError(Fault(message, file)) from None
