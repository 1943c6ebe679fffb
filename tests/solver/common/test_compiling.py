"""Compiled loops are kept between runs, and never outlive the code that they were made from."""

import errno
import importlib
import sys

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from solver.common.compiling import compiled

CALLEE = """
from typing import NamedTuple
from solver.common.compiling import compiled

FEE = 1

class Sale(NamedTuple):
    volume: int
    cost: int

@compiled
def revenue(volume):
    return 2 * volume
"""
CALLER = """
import callee
from callee import FEE
from solver.common.compiling import compiled

@compiled
def profit(sale):
    return callee.revenue(sale.volume) - sale.cost - FEE
"""


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Imports the two files afresh, as a new run does. Gives the profit, and whether it was compiled anew."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "kept"))
    (tmp_path / "caller.py").write_text(CALLER)

    def started(callee=CALLEE):
        (tmp_path / "callee.py").write_text(callee)
        importlib.invalidate_caches()
        try:
            caller = importlib.import_module("caller")
            profit = caller.profit(caller.callee.Sale(volume=10, cost=3))
            return profit, not caller.profit.stats.cache_hits
        finally:
            del sys.modules["caller"], sys.modules["callee"]

    return started


def fill_disk(patch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    # The small index is written first, and still fits.
    patch.setattr(IndexDataCacheFile, "_save_data", refuse)


def test_a_loop_is_compiled_even_where_it_cannot_be_kept():
    # Numba finds no folder for a function that has no file, as for an installation that is read-only.
    assert compiled(eval("lambda x: 2 * x"))(21) == 42


@pytest.mark.parametrize(
    ("old", "new", "profit"),
    [
        ("2 * volume", "5 * volume", 5 * 10 - 3 - 1),
        ("FEE = 1", "FEE = 7", 2 * 10 - 3 - 7),
        ("volume: int\n    cost: int", "cost: int\n    volume: int", 2 * 10 - 3 - 1),
    ],
)
def test_a_loop_follows_an_update_of_another_file(start, old, new, profit):
    assert start() == (16, True)
    assert start(CALLEE.replace(old, new)) == (profit, True)
    assert start(CALLEE.replace(old, new)) == (profit, False)


@pytest.mark.parametrize(
    ("files", "damaged"),
    [
        ("*.nbi", lambda _: b""),
        ("*.nbc", lambda _: b""),
        ("*.nbc", lambda content: content[:500] + bytes(500) + content[1000:]),
    ],
)
def test_damaged_code_is_compiled_and_kept_again(start, tmp_path, files, damaged):
    start()
    for path in tmp_path.rglob(files):
        path.write_bytes(damaged(path.read_bytes()))
    assert start() == (16, True)
    assert start() == (16, False)


def test_a_full_disk_stops_nothing_and_leaves_no_old_code_in_use(start, monkeypatch):
    updated = CALLEE.replace("2 * volume", "5 * volume")
    start()
    with monkeypatch.context() as patch:
        fill_disk(patch)
        assert start(updated) == (46, True)
    assert start(updated) == (46, True)
