"""What the page's workers refuse."""

from app.jobs import tasks
from solver import Settings
from solver.readers import Source


def test_a_forest_too_large_for_the_page_is_sent_to_the_command_line(monkeypatch):
    sources = {"inventory": Source("stands.csv", b"stand,area,age\nA,1,5\nB,2,6\nC,3,7\n")}
    monkeypatch.setattr(tasks, "MOST_STANDS", 3)
    assert len(tasks.read(sources, Settings()).forest.stands) == 3
    monkeypatch.setattr(tasks, "MOST_STANDS", 2)
    reading = tasks.read(sources, Settings())
    assert reading.forest is None
    assert "up to 2 stands, and this inventory has 3" in reading.findings.faults[0].message
