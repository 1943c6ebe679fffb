import os
import subprocess
import sys

import numpy as np
import pytest

from app.jobs import isolation, tasks
from app.jobs.isolation import Unreadable, isolated
from app.session import uploads
from solver.readers import Source
from tests.support import ROOT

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
        isolated(["huge"], np.empty, int(1.05 * isolation.MOST_MEMORY) // 8)


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the cap")
def test_what_libraries_reserved_for_many_cores_leaves_the_reading_its_share():
    # Twice the cap is reserved and never touched, as by OpenBLAS on a large server.
    script = """
import numpy as np
from app.jobs.isolation import _capped
reserved = np.empty(2**29, np.uint8)
print(_capped(2**28, np.empty, (2**27, np.uint8), None).size)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)
    assert done.stdout.split() == [str(2**27)], done.stderr
