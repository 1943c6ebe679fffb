"""Forests, commands and servers for the tests."""

import io
import os
import re
import subprocess
import sys
import time
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

from app.cli import main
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


def run(*arguments, cwd=ROOT):
    """The command's `returncode`, `stdout` and `stderr`. It runs in this process, which has its imports done.

    An exception that would end the command in a traceback is raised.
    """
    command, status = ["harvest-frontier", *map(str, arguments)], 0
    out, errors = (io.TextIOWrapper(io.BytesIO(), encoding="utf-8") for _ in range(2))
    with patch.object(sys, "argv", command), chdir(cwd), redirect_stdout(out), redirect_stderr(errors):
        try:
            main()
        except SystemExit as ended:
            status = ended.code or 0
    for stream in (out, errors):
        stream.seek(0)
    return subprocess.CompletedProcess(command, status, out.read(), errors.read())


def run_process(*arguments, cwd=ROOT, environment=None):
    """As `run`, in a process of its own: for what depends on the streams, the environment or the imports."""
    command, environment = [*COMMAND, *map(str, arguments)], os.environ | (environment or {})
    return subprocess.run(
        command, capture_output=True, encoding="utf-8", cwd=cwd, env=environment, timeout=300
    )


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)


@contextmanager
def serving(data_dir, *flags, port=0, environment=None, command=COMMAND):
    """A real server on loopback. Yields its address and its process, and fails if it logged a traceback."""
    command = [*command, "serve", "--no-browser", "--port", str(port), "--data-dir", str(data_dir), *flags]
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
