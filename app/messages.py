"""What the dashboard and the command line say. Their catalogues are under app/locale."""

from pathlib import Path
from typing import Any

from solver.common import Message


class AppMessage(Message):
    catalogues = (*Message.catalogues, Path(__file__).parent / "locale")


def words(code: str, /, **parameters: Any) -> str:
    """A message that goes straight to the page or the terminal."""
    return str(AppMessage(code, **parameters))
