"""Questions on an inventory that contradicts itself, answered on the page."""

import pytest

from app.session import questions, uploads
from solver import InputError
from solver.readers.source import Source

SETTINGS = b'growth = "described"\n[described.all]\nvolume = 400\nage = 60\n'
YOUNG = "".join(f"S{age},1,{age},{5 * age},0\n" for age in (20, 30, 40, 50, 60))


@pytest.mark.parametrize(
    ("row", "topic", "column", "value"),
    [
        ("X,1,0,225,0", "zero-with-timber", "age", 45),
        ("X,1,45,225,0.5", "unused-retention-retention", "retention_percent", 50),
    ],
)
def test_nothing_is_solved_until_the_answer_which_is_then_kept(opened, row, topic, column, value):
    stands = f"stand,area,age,volume,retention\n{YOUNG}{row}\n".encode()
    opened = uploads.take_files(opened, [Source("s.csv", stands), Source("s.toml", SETTINGS)], None)
    with pytest.raises(InputError):
        questions.require_answers(opened)
    questions.answer(opened, topic, 0)
    assert questions.open_questions(opened) == []
    assert opened.review().forest.stands[column].iloc[-1] == value
    assert opened.folder.load().state.scenario.settings == opened.settings
