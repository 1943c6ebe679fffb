"""Pydantic's findings as faults in the user's terms. They are told apart by type, never by their text."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from solver.common.errors import Fault, InputError
from solver.common.messages import Message, listed, nearest

# By the first word of an error's type.
_KINDS = {name: name for name in ("float", "finite", "int", "bool", "date", "string", "list")}
_KINDS |= {"dict": "table", "model": "table", "tuple": "list"}
_MOST_CHOICES = 40


def check_names(names: Collection[str], known: Collection[str], kind: str) -> None:
    for name in names:
        if name not in known:
            raise InputError(
                Message(f"settings.unknown-name.{kind}", key="", name=name, remedy=nearest(name, known))
            )


def setting_fault(detail: Mapping[str, Any], known: Collection[str]) -> Fault:
    """`detail` is one of a ValidationError's, and `known` the keys that could stand in its place.

    A validator of ours raises an InputError with `setting`, `key` and `value` empty. They are filled in here.
    Its fault's `setting` may name an entry of the table that it checks.
    """
    # People count a list's entries from 1. The only other numbers in a key are the rows of `corrections`.
    counted = detail["loc"][0] != "corrections"
    key = ".".join(str(part + counted if isinstance(part, int) else part) for part in detail["loc"])
    kind, context = detail["type"], detail.get("ctx", {})
    own = context["error"].faults[0] if isinstance(context.get("error"), InputError) else None
    key += f".{own.setting}" if own and own.setting else ""
    setting, value = Message("settings.key", key=key), repr(detail["input"])
    if own:
        reason = own.reason.changed(setting=setting, key=key, value=value)
    elif kind == "extra_forbidden":
        reason = Message("settings.unknown", key=key, remedy=nearest(str(detail["loc"][-1]), known))
    elif kind == "missing":
        reason = Message("settings.missing", setting=setting)
    elif kind in ("greater_than_equal", "less_than_equal"):
        limit = context.get("ge", context.get("le"))
        reason = Message(
            "settings.too-small" if "ge" in context else "settings.too-large",
            setting=setting,
            value=value,
            limit=int(limit) if isinstance(limit, float) and limit.is_integer() else limit,
        )
    elif kind in ("greater_than", "less_than"):
        limit = context.get("gt", context.get("lt"))
        reason = Message(
            "settings.not-above" if "gt" in context else "settings.not-below",
            setting=setting,
            value=value,
            limit=limit,
        )
    elif kind == "too_long":
        reason = Message("settings.too-many", setting=setting, most=context["max_length"])
    elif kind == "literal_error":
        choices = listed(re.split(", | or ", context["expected"]), _MOST_CHOICES)
        reason = Message("settings.not-a-choice", setting=setting, value=value, choices=choices)
    else:
        wanted = "length" if "too_" in kind else _KINDS.get(kind.partition("_")[0], "other")
        reason = Message(f"settings.should-be.{wanted}", setting=setting, value=value)
    return Fault(reason, setting=key)
