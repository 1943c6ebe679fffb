"""Time and memory as forests grow: a solve against the last release's, and the whole command.

Each measurement has a process of its own, so that its peak memory is its own.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks.checkouts import RELEASE, ROOT, unpack_release
from benchmarks.timing import with_spread

ROUNDS, SIZES, TOO_MANY = 3, (51, 100_000, 1_000_000), 1_010_000
# Both versions have these names. The first solve loads what has been compiled.
_SOLVE = """import time
from benchmarks.forests import made_forest
from solver import solve
solve(made_forest(25_000))
forest, began = made_forest(100_000), time.perf_counter()
solve(forest)
print(time.perf_counter() - began)"""
_WRITE = """import sys
from benchmarks.forests import made_forest
made_forest(int(sys.argv[1])).stands.to_csv(sys.argv[2], index=False)"""


def _python(folder: Path, *arguments: object) -> tuple[float, float, int, str]:
    """Its seconds, peak GiB, status and output."""
    began, environment = time.perf_counter(), os.environ | {"PYTHONPATH": str(folder)}
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        output, (_, status, usage) = process.stdout.read(), os.wait4(process.pid, 0)
    peak = usage.ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20)
    return time.perf_counter() - began, peak, os.waitstatus_to_exitcode(status), output


def against_release() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as scratch:
        folders = unpack_release(Path(scratch)), ROOT
        rounds = [[float(_python(folder, "-c", _SOLVE)[3]) for folder in folders] for _ in range(ROUNDS)]
    then, now = zip(*rounds, strict=True)
    yield f"| `solve`, 100,000 stands | At {RELEASE} (s) | Now (s) | Ratio |"
    yield "|---|---|---|---|"
    ratios = with_spread([ours / theirs for theirs, ours in rounds], ".2f")
    yield f"| By turns | {with_spread(then, '.1f')} | {with_spread(now, '.1f')} | {ratios} |"


def whole_command() -> Iterator[str]:
    yield "| Stands | Seconds | Peak memory (GiB) | Worst gap |"
    yield "|---|---|---|---|"
    seconds = {}
    with tempfile.TemporaryDirectory() as scratch:
        file, out = Path(scratch) / "stands.csv", Path(scratch) / "out"
        for stands in (*SIZES, TOO_MANY):
            _python(ROOT, "-c", _WRITE, stands, file)
            seconds[stands], peak, status, _ = _python(ROOT, "-m", "app", "solve", file, "--out", out)
            result = f"ended with status {status}"
            if not status:
                plans = pd.read_csv(out / "frontier.csv")
                result = f"{(plans['value_bound'] / plans['value'] - 1).max():.3%}"
            yield f"| {stands:,} | {seconds[stands]:.1f} | {peak:.2f} | {result} |"
    yield ""
    yield f"A million stands take {seconds[1_000_000] / seconds[100_000]:.1f} times as long as 100,000."


def run() -> Iterator[str]:
    yield from against_release()
    yield ""
    yield from whole_command()
