"""Which of a forest's files a source is."""

import pytest

from solver.readers.roles import role_of
from solver.readers.source import Source


def test_files_that_arrive_together_are_told_apart():
    texts = {
        "inventory": "id,area,age,curve\n1,2,3,a\n",
        "yields": "curve,age,volume\na,1,2\n",
        "neighbours": "stand,neighbour\n1,2\n",
    }
    assert {role: role_of(Source("x.csv", text.encode())) for role, text in texts.items()} == {
        role: role for role in texts
    }


@pytest.mark.parametrize(
    ("text", "role"),
    [
        ("AU,age,MBF\n1,10,2\n1,20,9\n1,30,20\n1,40,31\n", "yields"),
        ("c1,c2,v10,v20,v30,v40\nA,x,1,2,3,4\n", "yields"),
        ("AU,age,ha\n1,10,2\n1,47,9\n2,30,20\n1,40,31\n", "inventory"),
    ],
)
def test_a_yield_table_under_strange_headers_is_known_by_its_ages(text, role):
    assert role_of(Source("x.csv", text.encode())) == role
