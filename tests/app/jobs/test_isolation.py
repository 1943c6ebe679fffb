import os
import sys

import numpy as np
import pytest

from app.jobs import isolation, tasks
from app.jobs.isolation import Unreadable, isolated
from app.session import uploads
from solver.readers import Source

STANDS = b"stand,area,age,site_index\nA,2,10,20\nB,3,5,18\n"


def crash(*_):
    os.abort()


def test_a_crash_while_reading_costs_only_that_file(opened, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(tasks, "read", crash)
        (fault,) = uploads.take_files(opened, [Source("bad.csv", STANDS)], None).review().faults
    assert "Reading bad.csv had to be stopped" in str(fault)
    sound = uploads.take_files(opened, [Source("good.csv", STANDS)], None)
    assert sound.review().forest.stands["area"].tolist() == [2, 3]


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the cap")
def test_reading_cannot_take_more_memory_than_the_cap():
    assert isolated(["small"], np.zeros, 3).tolist() == [0, 0, 0]
    with pytest.raises(Unreadable, match="needs over 4 GB"):
        isolated(["huge"], np.empty, isolation.MOST_MEMORY // 8 + 1)
