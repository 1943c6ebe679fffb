import pytest

from app.views.forest_step import first_rows
from solver import Settings
from solver.common import in_language
from solver.readers import Source, read_files


@pytest.mark.parametrize(
    ("language", "row", "shown"),
    [
        ("es", "1.10;2.5;12;1.250;v1.2", ["1.10", "2,5", "12", "1,250", "v1.2"]),
        ("es", "1.10;2,5;12;1.250;", ["1.10", "2,5", "12", "1.250", ""]),
        ("en", "1,10;2,5;12;1,250;", ["1,10", "2.5", "12", "1.250", ""]),
    ],
)
def test_decimals_take_the_languages_mark_and_ids_do_not(language, row, shown):
    content = f"stand;area;age;road;note\n{row}\n".encode()
    reader = read_files({"inventory": Source("stands.csv", content)}, Settings()).inventory
    with in_language(language):
        drawn = first_rows.drawn("inventory", reader)
    assert [one.children for one in drawn._traverse() if type(one).__name__ == "Td"] == shown
