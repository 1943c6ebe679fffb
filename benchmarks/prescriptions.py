"""Plans of a simulator's prescriptions: whole stands within a band, and many divided ones, against HiGHS.

Times are the processor's. `python -m benchmarks.prescriptions band 30` runs one part, and stops HiGHS after
so many seconds, or in the `race` after so many times our time.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import highspy
import numpy as np
import pandas as pd
from scipy import sparse

from benchmarks.made_prescriptions import BAND, made_plantation, made_simulation
from benchmarks.mills import HIGHS_OPTIONS
from solver import Forest, Frontier, Settings, solve
from solver.common.arrays import Floats

PLANS = 20
SEEDS = range(1, 11)
SIZES = (1000, 10_000)
BAND_SECONDS = 120
PATIENCE = 11


def _timed(forest: Forest, settings: Settings, plans: int, **options: Any) -> tuple[float, Frontier]:
    began = time.process_time()
    frontier = solve(forest, settings, plans=plans, **options)
    return time.process_time() - began, frontier


def _programme(forest: Forest, value: Floats, least: float, most: float, **options: Any) -> highspy.Highs:
    """A share for each prescription, and a row for each year's volume and then each stand."""
    table = forest.prescriptions
    assert table is not None
    area = forest.stands["area"].to_numpy()[table.stand]
    choices = sparse.csr_array((np.ones(len(table)), (table.stand, np.arange(len(table)))))
    volumes = sparse.csr_array((table.figures["volume"] * area[:, None]).T)
    matrix = sparse.vstack([volumes, choices], format="csc")
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = matrix.shape
    model.sense_ = highspy.ObjSense.kMaximize
    model.col_cost_ = np.asarray(value * area, np.float64)
    model.col_lower_ = np.zeros(len(table))
    model.col_upper_ = np.ones(len(table))
    model.row_lower_ = np.r_[np.full(len(table.years), least), np.ones(len(table.stands))]
    model.row_upper_ = np.r_[np.full(len(table.years), most), np.ones(len(table.stands))]
    model.a_matrix_.start_ = matrix.indptr
    model.a_matrix_.index_ = matrix.indices
    model.a_matrix_.value_ = matrix.data
    highs = highspy.Highs()
    for name, option in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, option)
    highs.passModel(model)
    return highs


def _run(highs: highspy.Highs, until: float) -> bool:
    """Whether it ended before the processor's clock reached `until`. HiGHS's own limit is by the wall's."""

    def check(event: Any) -> None:
        if time.process_time() > until:
            event.interrupt()

    for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt):
        callback.clear()
        callback.subscribe(check)
    highs.run()
    return highs.getModelStatus() != highspy.HighsModelStatus.kInterrupt


def band(seconds: float = BAND_SECONDS) -> Iterator[str]:
    """Our time is that of a whole frontier of two plans, of which the first is judged."""
    yield "| Seed | Lowest year | Highest year | Shortfall | Seconds | HiGHS to match (s) | Its shortfall |"
    yield "|---|---|---|---|---|---|---|"
    _timed(*made_plantation(0), 2)
    for seed in SEEDS:
        forest, settings = made_plantation(seed)
        ours, frontier = _timed(forest, settings, 2)
        plan = frontier.plan(1)
        assert forest.prescriptions is not None and forest.prescriptions.value is not None
        highs = _programme(forest, forest.prescriptions.value, *BAND)
        highs.run()
        best = highs.getObjectiveValue()
        count = len(forest.prescriptions)
        highs = _programme(forest, forest.prescriptions.value, *BAND, objective_target=plan.value)
        highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8))
        began = time.process_time()
        is_matched = _run(highs, began + seconds)
        taken = f"{'' if is_matched else 'stopped at '}{time.process_time() - began:.1f}"
        theirs = highs.getObjectiveValue()
        volume = plan.flows()["volume"]
        its = f"{1 - theirs / best:.3%}" if 0 < theirs < np.inf else "no plan"
        years = f"{volume.min():,.0f} | {volume.max():,.0f}"
        yield f"| {seed} | {years} | {1 - plan.value / best:.3%} | {ours:.2f} | {taken} | {its} |"


def _values(forest: Forest, settings: Settings) -> Floats:
    """Each prescription's, a hectare, with the annual cost."""
    table = forest.prescriptions
    assert table is not None and table.ending_value is not None
    growth = 1 + settings.interest
    cash = (table.figures["revenue"] - table.figures["cost"]) @ growth ** (0.5 - table.years)
    upkeep = settings.annual_cost * (growth ** -table.years.astype(float)).sum()
    return cash + table.ending_value / growth ** table.years[-1] - upkeep


def race(patience: float = PATIENCE) -> Iterator[str]:
    """Our time includes setting the problem up, and HiGHS's leaves out building the programme."""
    forest, settings = made_simulation(SIZES[1])
    # On a virtual machine the first use of so much memory is slow, and would count against whoever is first.
    _timed(forest, settings, 2)
    taken = np.array(
        [[_timed(*made_simulation(size, seed=seed), PLANS)[0] for size in SIZES] for seed in SEEDS]
    )
    ratios = taken[:, 1] / taken[:, 0]
    yield f"Ten times the stands take {np.median(ratios):.1f} times as long, and at worst {ratios.max():.1f}."
    ours, frontier = _timed(forest, settings, PLANS)
    gap = (frontier.value_bounds / frontier.scores["value"] - 1).max()
    yield f"The worst gap is {gap:.4%}.\n"
    yield "| Method | Plans solved | Seconds | Over ours | Our worst shortfall |"
    yield "|---|---|---|---|---|"
    yield f"| The estate model | {len(frontier)} | {ours:.1f} | 1 | |"
    periods = frontier.plan(1).horizon.count
    for name, options in HIGHS_OPTIONS.items():
        highs = _programme(forest, _values(forest, settings), 0, np.inf, **options)
        began = time.process_time()
        short = []
        for supply, value in zip(frontier.scores["supply"], frontier.scores["value"], strict=True):
            for row in range(periods):
                highs.changeRowBounds(row, supply * (1 - 1e-9), np.inf)
            if not _run(highs, began + patience * ours):
                break
            short.append(1 - value / highs.getObjectiveValue())
        seconds = time.process_time() - began
        times = f"{seconds:.1f} | {seconds / ours:.1f}"
        yield f"| HiGHS, {name} | {len(short)} | {times} | {max(short, default=0):.4%} |"


def _long_table(forest: Forest) -> pd.DataFrame:
    table = forest.prescriptions
    assert table is not None and table.ending_value is not None
    years = len(table.years)
    keys = {"stand": table.stands[table.stand], "prescription": table.names}
    return pd.DataFrame(
        {name: pd.Categorical(own).repeat(years) for name, own in keys.items()}
        | {"year": np.tile(table.years, len(table))}
        | {name: own.ravel().round(1) for name, own in table.figures.items()}
        | {"ending_value": table.ending_value.repeat(years).round()}
    )


def _write_files(folder: Path) -> None:
    import pyarrow
    import pyarrow.csv

    forest, settings = made_simulation(SIZES[1])
    forest.stands[["stand", "area"]].to_csv(folder / "stands.csv", index=False)
    (folder / "settings.toml").write_text(settings.changed(prescriptions_per="hectare").toml())
    rows = _long_table(forest)
    rows.to_parquet(folder / "prescriptions.parquet", index=False)
    pyarrow.csv.write_csv(pyarrow.Table.from_pandas(rows), folder / "prescriptions.csv")


def files() -> Iterator[str]:
    """The command line, from ten million rows to the exports."""
    yield "| File | MB | Seconds | Peak memory (GiB) |"
    yield "|---|---|---|---|"
    with tempfile.TemporaryDirectory() as folder:
        # Apart, since Linux counts a parent's memory with its children's.
        subprocess.run([sys.executable, "-m", "benchmarks.prescriptions", "write", folder], check=True)
        for name in ("prescriptions.csv", "prescriptions.parquet"):
            flags = [
                "--prescriptions",
                name,
                "--settings",
                "settings.toml",
                "--plans",
                str(PLANS),
                "--out",
                "out",
            ]
            command = [sys.executable, "-m", "app", "solve", "stands.csv", *flags]
            with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
                _, status, usage = os.wait4(process.pid, 0)
            memory = usage.ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20)
            seconds = f"{usage.ru_utime + usage.ru_stime:.0f}" if not status else "failed"
            yield f"| {name} | {Path(folder, name).stat().st_size / 1e6:.0f} | {seconds} | {memory:.2f} |"


def run() -> Iterator[str]:
    yield from (*files(), "")
    yield from (*band(), "")
    yield from race()


if __name__ == "__main__":
    if sys.argv[1] == "write":
        _write_files(Path(sys.argv[2]))
    else:
        parts: dict[str, Any] = {"band": band, "race": race, "files": files}
        for line in parts[sys.argv[1]](*map(float, sys.argv[2:])):
            print(line, flush=True)
