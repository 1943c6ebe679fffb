"""No text says m³ or hectares under other units, but for a few, each with its reason."""

import pytest

from app.messages import AppMessage
from solver.common import LANGUAGES
from solver.common.wording import entries
from tests.unit_texts import may_stay_metric, says_metric


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_entry_follows_the_units_shown(language):
    """solver/common/wording.py says how to write one."""
    texts = entries(AppMessage.catalogues, language)
    assert [code for code, text in texts.items() if says_metric(text) and not may_stay_metric(code)] == []
