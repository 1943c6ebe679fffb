"""Results on disk, and values in memory."""

import shutil
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from flask import Flask

from app.jobs.cache import Memo, Results


def test_threads_that_want_one_value_make_it_once():
    memo, made, together = Memo(), [], threading.Barrier(4)

    def make():
        made.append(object())
        time.sleep(0.05)
        return made[-1]

    def ask(_):
        together.wait()
        return memo.get("key", make, lambda _: 1)

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(ask, range(4))) == made * 4


def test_the_memo_keeps_the_four_latest_of_huge_values():
    memo, made = Memo(), []
    for key in "abcdaea" + "cdb":
        memo.get(key, lambda key=key: made.append(key), lambda _: 10**12)
    assert "".join(made) == "abcdeb"


def test_the_cache_is_bounded_and_drops_the_oldest(tmp_path):
    results = Results(Flask("test"), tmp_path, most_bytes=3500)
    for key in "abcde":
        results.set(key, key.encode() * 1000)
        time.sleep(0.02)
    assert [results.get(key) for key in "abcde"] == [None, None, b"c" * 1000, b"d" * 1000, b"e" * 1000]


def test_the_cache_goes_on_after_its_folder_is_deleted(tmp_path):
    results = Results(Flask("test"), tmp_path / "cache")
    results.set("before", b"1")
    shutil.rmtree(tmp_path / "cache")
    results.set("after", b"2")
    assert (results.get("before"), results.get("after")) == (None, b"2")
