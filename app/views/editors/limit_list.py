"""The limits as sentences, each with its buttons."""

from typing import Any

from app.messages import AppMessage, words
from app.session import limits
from app.views.editors import limit_editor
from app.views.widgets import button, editable_line
from solver.common import FIRST_CALENDAR_YEAR, Message, column_noun, listed, shown_setting
from solver.inputs import END, QUANTITIES, SHARES, Limit, Settings


def _when(limit: Limit) -> Message:
    if limit.years is None:
        return AppMessage("limits.when.always")
    first, last = limit.years
    count = "calendar" if (first if last == END else last) >= FIRST_CALENDAR_YEAR else "plan"
    if last == END:
        return AppMessage(f"limits.when.{count}-onward", first=str(first))
    return AppMessage(f"limits.when.{count}", first=str(first), last=str(last))


def _sentence(limit: Limit, settings: Settings) -> str:
    kind, bound = limit_editor.kind_of(limit, settings), limits.bound_of(limit)
    figure = shown_setting(getattr(limit, bound), limit_editor.figure_measure(kind, bound))
    parts = {
        "kind": limit_editor.kind_label(kind),
        "bound": AppMessage(f"limits.bound.{SHARES.get(bound, bound)}"),
        "unit": AppMessage("limits.unit.share" if bound in SHARES else "limits.unit.hectares"),
        "figure": AppMessage("limits.figure", figure=figure),
        "product": AppMessage("limits.all-timber") if limit.on in QUANTITIES else limit.on,
        "age": AppMessage("limits.figure", figure=limit.older_than or 0),
    }
    what = limit_editor.form_of(kind, bound, settings, parts)
    if limit.mill:
        what = AppMessage("mills.limit-at", what=what, mill=limit.mill)
    if limit.for_each:
        what = AppMessage("limits.repeated", what=what, column=column_noun(limit.for_each))
    when = _when(limit)
    if (limit.over_years or 1) > 1:
        when = AppMessage("limits.on-average", when=when, years=limit.over_years)
    if not limit.where:
        return words("limits.everywhere", what=what, when=when)
    where = listed(
        AppMessage("limits.column-is", column=column_noun(name), values=listed(values))
        for name, values in limit.where.items()
    )
    return words("limits.somewhere", what=what, when=when, where=where)


def add_button(place: str, **more: Any) -> Any:
    return button(words("limits.add"), {"edit": "limit", "key": limit_editor.NEW, "from": place}, **more)


def contract_button(mill: str) -> Any:
    return button(
        words("mills.add-contract"),
        {"edit": "limit", "key": limit_editor.NEW_AT + mill, "from": "form"},
        name=words("mills.add-contract-with", name=mill),
        size="compact-xs",
    )


def lines(settings: Settings, mill: str | None = None) -> list[Any]:
    """The limits on what one of the settings' mills gets, or else all the others."""
    said = {
        key: _sentence(limit, settings)
        for key, limit in limits.keyed(settings).items()
        if (limit.mill if limit.mill in settings.mills else None) == mill
    }
    return [editable_line(sentence, "limit", key, sentence) for key, sentence in said.items()]
