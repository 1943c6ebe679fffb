"""The report's tables, on the page."""

from typing import Any

from app.report.subject import Table
from app.views.widgets import quiet, table


def with_notes(content: Table, label: str) -> list[Any]:
    """Its rows, with any totals kept in view, and then its notes. `label` is for screen readers."""
    drawn = table(content.head, [*content.rows, *filter(None, [content.foot])], label)
    drawn.className += " totalled" * bool(content.foot)  # type: ignore[attr-defined]
    notes = quiet(" ".join(map(str, content.notes)))
    return [*[drawn] * bool(content.rows), *[notes] * bool(content.notes)]
