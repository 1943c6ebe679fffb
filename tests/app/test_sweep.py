"""Sweeps: the table, resuming, and a real Dask cluster that loses a worker."""

import subprocess

import pandas as pd
import psutil
import pytest
from distributed import LocalCluster
from pytest import approx

from solver import solve
from tests.support import COMMAND, ROOT, SAMPLES, run_process, sample, until

GRID = [SAMPLES / "eucalyptus-mature", SAMPLES / "conifer-estate", "--prices", "25,35", "--interest", "3,4"]
CASES = 2 * 2 * 2


def started(out, *flags):
    sweep = subprocess.Popen(
        [*COMMAND, "sweep", *GRID, "--out", out, *flags],
        cwd=ROOT,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    until(lambda: len(list(out.glob("cases/*.json"))) >= 2)
    return sweep


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    out = tmp_path_factory.mktemp("sweep")
    assert run_process("sweep", *GRID, "--out", out).returncode == 0
    return out / "sweep.csv"


def test_each_case_is_that_scenarios_frontier(whole):
    table, (forest, settings) = pd.read_csv(whole), sample("conifer-estate")
    case = table[table["forest"].str.endswith("conifer-estate")].query(
        "price == 35 and interest_percent == 3"
    )
    assert table.groupby(["forest", "price", "interest_percent"]).ngroups == CASES
    assert case["value"].to_numpy() == approx(
        solve(forest, settings.changed(price=35, interest_percent=3)).table()["value"].to_numpy()
    )


def test_a_killed_sweep_resumes_and_recomputes_a_damaged_case(whole, tmp_path):
    with started(tmp_path, "--workers", "1") as sweep:
        sweep.kill()
    damaged, *sound = tmp_path.glob("cases/*.json")
    damaged.write_text(damaged.read_text().replace("1", "2"))
    assert not (tmp_path / "sweep.csv").exists()
    assert (
        f"of which {len(sound)} were solved before" in run_process("sweep", *GRID, "--out", tmp_path).stderr
    )
    assert (tmp_path / "sweep.csv").read_text() == whole.read_text()


@pytest.mark.filterwarnings("ignore")
def test_a_cluster_that_loses_a_worker_gives_the_same_table(whole, tmp_path):
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        # Frozen, it takes cases and finishes none, so the sweep cannot end before the worker is lost.
        victim = cluster.workers[0]
        psutil.Process(victim.pid).suspend()
        with started(tmp_path, "--scheduler", cluster.scheduler_address) as sweep:
            held = len(cluster.scheduler.workers[victim.worker_address].processing)
            cluster.sync(victim.close, timeout=0.1)
            assert held > 0
            assert sweep.wait(200) == 0
        assert len(cluster.scheduler.workers) == 1
    assert (tmp_path / "sweep.csv").read_text() == whole.read_text()


def test_a_case_with_no_frontier_is_a_row_that_says_why(tmp_path, write):
    stands = write("stand,area,age,site_index,earliest\nA,1,9,20,0\nB,1,9,20,13\n")
    result = run_process(
        "sweep", stands, "--interest", "2,15", "--plans", "3", "--workers", "1", "--out", tmp_path
    )
    table = pd.read_csv(tmp_path / "sweep.csv")
    assert (result.returncode, table["interest_percent"].tolist()) == (2, [2, 2, 2, 15])
    assert "Stand B has no time" in table["error"].iloc[-1]
