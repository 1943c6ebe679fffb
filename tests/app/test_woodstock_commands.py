"""A Woodstock model on the command line."""

import json

import openpyxl
import pandas as pd
import pytest

from tests.solver.woodstock.models import files_of, write
from tests.support import SAMPLES, run


@pytest.fixture
def model(tmp_path):
    return write(tmp_path / "model", files_of(opt="+cut >= 450 1", seq="pine good 3 10 fell 1"))


def test_check_says_what_was_understood_and_prints_the_areas(model):
    result = run("check", model)
    assert result.stdout == "theme_1,theme_2,age,lock,area\npine,good,3,0,10\noak,poor,1,0,20\n"
    assert (
        "Theme 1 (Species): pine and oak." in result.stderr and "Constraints: cut >= 450 1." in result.stderr
    )


def test_solve_writes_the_optimum_whose_schedule_replays_to_the_same_outputs(model, tmp_path):
    result = run("solve", model, "--out", tmp_path / "best")
    assert "cut >= 450 1: Without it, the objective would be 200.00 (11.76%) better." in result.stdout
    assert pd.read_csv(tmp_path / "best" / "frontier.csv")[["plan", "objective"]].to_numpy().tolist() == [
        [1, pytest.approx(1700)]
    ]
    outputs = pd.read_csv(tmp_path / "best" / "outputs.csv")
    assert list(outputs) == ["plan", "period", "output", "amount"]
    assert outputs.query("output == 'cut'")["amount"].tolist() == pytest.approx([450, 0, 650 + 600])
    sheet = openpyxl.load_workbook(tmp_path / "best" / "plan.xlsx")["Outputs"]
    assert [cell.value for cell in sheet[3]] == pytest.approx([1, 450, 1500 - 5 * 110])

    assert run("solve", model, "--replay", "--out", tmp_path / "own").returncode == 0
    assert pd.read_csv(tmp_path / "own" / "frontier.csv")["objective"].tolist() == [900]
    (model / "small.seq").write_bytes((tmp_path / "best" / "plan.seq").read_bytes())
    run("solve", model, "--replay", "--out", tmp_path / "again")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "again" / "outputs.csv"), outputs)


def test_two_outputs_give_a_surface_and_any_plan_can_be_written(model, tmp_path):
    (tmp_path / "s.toml").write_text('period = 10\nprice = 3\n[outputs.cut]\nkind = "flow"\nscore = "lowest"')
    flags = (
        "--objectives",
        "stock,cut",
        "--plans",
        8,
        "--write-plans",
        "1,2",
        "--settings",
        tmp_path / "s.toml",
    )
    result = run("solve", model, *flags, "--out", tmp_path / "out")
    assert "these settings are not used: price" in result.stderr
    table = pd.read_csv(tmp_path / "out" / "frontier.csv")
    assert list(table) == ["plan", "objective", "stock", "cut", "objective_bound"] and len(table) == 8
    # The pine alone serves the first two periods.
    assert table["cut"].max() == pytest.approx(10 / (1 / 90 + 1 / 120))
    assert (tmp_path / "out" / "plan-1.seq").exists()
    assert json.loads((tmp_path / "out" / "summary.json").read_text())["period"] == 10


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["solve", "MODEL", "--report", "--yields", "y.csv"], "cannot be used with --yields and --report"),
        (["solve", "MODEL", "--objectives", "stok"], "no output 'stok'. Did you mean 'stock'?"),
        (["solve", "MODEL", "--periods", "years"], "takes a whole number"),
        (["stress", "MODEL"], "Here a forest of stands is needed"),
        (["solve", SAMPLES / "eucalyptus-young" / "stands.csv", "--replay"], "Give its .pri file"),
    ],
)
def test_what_does_not_go_with_a_model_is_refused(model, tmp_path, arguments, reason):
    result = run(*(model if one == "MODEL" else one for one in arguments), "--out", tmp_path / "out")
    assert result.returncode == 2 and reason in result.stderr
    assert not (tmp_path / "out").exists()
