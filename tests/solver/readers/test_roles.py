"""Which of a forest's files a source is."""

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
