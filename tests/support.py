"""Forests, commands and servers for the tests."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from solver import Forest, read_forest, read_settings, solve

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "sample_forests"
FIXTURES = ROOT / "tests" / "fixtures"
BOTH_FLOWS = ("value", "regulation", "even-flow")
COMMAND = [sys.executable, "-m", "app"]


@cache
def sample(name):
    folder = SAMPLES / name
    settings, yields = read_settings(folder / "settings.toml"), folder / "yields.csv"
    files = {"yields": yields if yields.exists() else None, "map": folder / "map.geojson"}
    return read_forest(folder / "stands.csv", settings, **files), settings


@cache
def solved(name, **request):
    return solve(*sample(name), **request)


def tabled(area, age, curves=None, **columns):
    """A forest on a yield table: by default the straight line V = 10·t."""
    curves = curves or {"line": {1: 10, 50: 500, 100: 1000}}
    names = [f"S{number}" for number in range(1, len(area) + 1)]
    stands = {
        "stand": names,
        "area": np.array(area, float),
        "age": np.array(age, float),
        "curve": next(iter(curves)),
    }
    points = [(name, float(t), float(v)) for name, curve in curves.items() for t, v in curve.items()]
    table = pd.DataFrame(stands | columns, index=range(2, len(area) + 2))
    return Forest(table, pd.DataFrame(points, columns=["curve", "age", "volume"]))


def run(*arguments, **options):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", cwd=ROOT, timeout=300, **options)


@contextmanager
def serving(data_dir, *flags, port=0, environment=None):
    """A real server on loopback. Yields its address and its process, and fails if it logged a traceback."""
    command = [*COMMAND, "serve", "--no-browser", "--port", str(port), "--data-dir", str(data_dir), *flags]
    log = Path(f"{data_dir}.log")
    options = {"stdout": subprocess.PIPE, "text": True, "cwd": ROOT, "env": os.environ | (environment or {})}
    with log.open("w") as errors, subprocess.Popen(command, stderr=errors, **options) as process:
        try:
            address = re.search(r"http://\S+", process.stdout.readline())
            assert address, log.read_text()
            yield address[0], process
        finally:
            process.terminate()
    assert "Traceback" not in log.read_text(), log.read_text()
