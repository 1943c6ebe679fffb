"""What each keyword means, against figures worked out by hand.

The small model has 10 ha of pine aged 3, with 10, 40, 90, 120 and 130 m³/ha at ages 1 to 5, and 20 ha of oak
aged 1, with 5, 15, 30 and 50. Either can be felled from age 3, and three periods are planned.
"""

import numpy as np
import pytest

from solver import InputError, Settings, replay, solve
from solver.exports import schedule_section
from tests.solver.woodstock.models import best_of, model_of, series


def replayed(schedule, **sections):
    return replay(model_of(seq=schedule, **sections)).plan(1)


def yield_by_period(formula, **sections):
    """On a hectare of the pine, at ages 4, 5 and 6."""
    out = "+*OUTPUT own\n*SOURCE pine ? _INVENT own / 10"
    return series(replayed("oak poor 3 1 fell 3", yld=f"+{formula}", out=out, **sections), "own")


def test_the_optimum_fells_both_as_late_as_it_can():
    plan = best_of()
    assert (plan.objective, plan.bound) == pytest.approx((1300 + 600, 1900))
    assert series(plan, "cut") == pytest.approx([0, 0, 1900])
    # An inventory is a period older than what is felled, and felled land is then aged 1.
    assert series(plan, "stock") == pytest.approx([1200 + 300, 1300 + 600, 100 + 100])


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("*YC ? ?\nown _SUM(vol, vol, 5)", [245, 265, 265]),
        ("*YC ? ?\nown _SUBTRACT(vol, 20, 1)", [99, 109, 109]),
        ("*YC ? ?\nown _MULTIPLY(vol,0.5,3)", [180, 195, 195]),
        ("*YC ? ?\nown _DIVIDE(vol, 10)", [12, 13, 13]),
        ("*YC ? ?\nown _DIVIDE(vol, 0)", [0, 0, 0]),
        ("*YC ? ?\nown _EQUATION(2 + vol / 10 * 3 - 2^3^0 - -1)", [37, 40, 40]),
        ("*YC ? ?\nown _EQUATION(EXP(LN(_AGE)) * _CP)", [4, 10, 18]),
        ("*YC ? ?\nown _MAX(later, 125)\nlater _MIN(vol, 127)", [125, 127, 127]),
        ("*YC ? ?\nown _RANGE(vol, 100, 125)", [1, 0, 0]),
        ("*YC ? ?\nown _SHIFT(vol, -2)", [40, 90, 120]),
        ("*YC ? ?\nown _DISCOUNTFACTOR(10%, 2, FULL)", [1.1**-2, 1.1**-4, 1.1**-6]),
        ("*YT ? ?\nown _DISCOUNTFACTOR(0.1, 2, half)", [1.1**-1, 1.1**-3, 1.1**-5]),
        ("*YC ? ?\nown _DISCOUNTFACTOR(10%, 2, NONE)", [1, 1.1**-2, 1.1**-4]),
        ("*YT ? ?\nown 2 7", [0, 7, 7]),
        ("*YT ? ?\n_CP own\n1 3\n3 9", [3, 3, 9]),
        ("*Y ? ?\nown 5 8\n9", [0, 8, 9]),
        ("*Y ? ?\n_AGE other own\n5 0 50\n10 0 75", [40, 50, 55]),
        ("*Y oak ?\nown 1 1\n*Y !oak good\nown 1 2\n*Y ? ?\nown 1 3", [2, 2, 2]),
        ("*Y ? ?\nown 1 1,250.5", [1250.5] * 3),
    ],
)
def test_yields(formula, expected):
    assert yield_by_period(formula) == pytest.approx(expected)


def test_a_yield_that_a_type_lacks_is_nothing_there_and_is_said():
    frontier = solve(model_of(yld="*Y pine ?\nvol 1 10 40 90 120 130"))
    assert frontier.plan(1).objective == pytest.approx(1300)
    assert "The yield 'vol' has no definition for oak poor, and counts as 0 there." in frontier.notices


@pytest.mark.parametrize(
    ("operable", "expected"),
    [
        ("? ? _AGE = 3", 900 + 600),
        ("? ? _AGE > 3 AND _AGE < 5", 1200),
        ("? ? _CP <= 2 AND vol >= 100 OR _AGE = 2", 1200 + 300),
        ("oak ? vol >= 30\n? good _CP = 1", 600 + 900),
        ("? ? @AGE(3..4)", 1200 + 600),
    ],
)
def test_operability(operable, expected):
    trn = "*CASE fell\n*SOURCE ? ?\n*TARGET ? ? 100 _LOCK 9"
    assert best_of(act=f"*ACTION fell Y\n*OPERABLE fell\n{operable}", trn=trn).objective == pytest.approx(
        expected
    )


def test_a_locked_area_is_free_after_so_many_periods_unless_the_action_is_exempt():
    sections = {"are": "*A pine good 3 10 _LOCK 1", "opt": "*OBJECTIVE\n_MAX cut 1"}
    assert best_of(**sections).objective == 0
    assert best_of(**sections | {"opt": "*OBJECTIVE\n_MAX cut 2"}).objective == pytest.approx(1200)
    exempt = best_of(**sections, act="*ACTION fell Y _LOCKEXEMPT\n*OPERABLE fell\n? ? _AGE >= 3")
    assert exempt.objective == pytest.approx(900)
    assert schedule_section(exempt).decode().endswith("LOCK ACTION PERIOD\npine good 3 10 1 fell 1\n")


def test_a_thinning_takes_the_difference_of_a_partial_yield_alone():
    plan = replayed(
        "pine good 3 10 thin 1",
        act="+*ACTION thin N\n*OPERABLE thin\npine ? _AGE = 3\n*PARTIAL thin\nvol",
        trn="+*CASE thin\n*SOURCE ? ?\n*TARGET oak ? 75\n*TARGET ? ? 25 _AGE 2",
        yld="+*YC ? ?\nall _SUM(vol)",
        out="+*OUTPUT thinned\n*SOURCE thin vol\n*OUTPUT before\n*SOURCE thin all",
    )
    assert series(plan, "thinned")[0] == pytest.approx(7.5 * (90 - 30) + 2.5 * (90 - 40))
    assert series(plan, "before")[0] == pytest.approx(900)
    assert series(plan, "stock")[0] == pytest.approx(7.5 * 50 + 2.5 * 90 + 300)


def test_land_dies_at_its_lifespan_after_the_actions_have_had_their_turn():
    sections = {"lif": "pine ? 4\n? ? 2", "out": "+*OUTPUT lost\n*SOURCE _DEATH vol"}
    plan = replayed(
        "pine good 4 1 fell 2", **sections, trn="+*CASE _DEATH\n*SOURCE pine ?\n*TARGET oak ? 100"
    )
    assert series(plan, "lost") == pytest.approx([0, 9 * 120 + 20 * 15, 0])
    assert series(plan, "stock")[1] == pytest.approx(10 + 9 * 5 + 20 * 5)
    assert best_of(**sections).objective == pytest.approx(1200)


def test_an_output_by_theme_is_given_whole_and_by_code_and_can_be_limited_by_an_aggregate():
    plan = best_of(
        lan="*THEME\npine\noak\n*AGGREGATE hard\noak\n*AGGREGATE all\nhard pine\n*THEME\ngood\npoor",
        out="*OUTPUT cut(_TH1)\n*SOURCE all ? fell vol",
        opt="+cut(hard) <= 150 1.._LENGTH",
    )
    assert [series(plan, name)[2] for name in ("cut", "cut(pine)", "cut(oak)")] == pytest.approx(
        [1450, 1300, 150]
    )


@pytest.mark.parametrize(
    ("optimize", "expected"),
    [
        # The pine alone serves the first two periods: x / 90 + x / 120 + (x − 600) / 130 = 10.
        ("_MAX cut 1.._LENGTH\n*CONSTRAINTS\n_EVEN(cut) 1..3", 3 * 10 / (1 / 90 + 1 / 120)),
        ("_MAXMIN cut 1..2", 10 / (1 / 90 + 1 / 120)),
        ("_MIN stock 1", 100 + 300),
        # With x ha of pine felled first and the rest next, 1,500 − 110 x = 700 + 30 x.
        ("_MINMAX stock 1..2", 700 + 30 * 40 / 7),
        ("_MAX cut 1\n*CONSTRAINTS\n_NDY(cut) 1..2", 10 / (1 / 90 + 1 / 120)),
        ("_MAX cut 1\n*CONSTRAINTS\n_NDY(cut, 50%) 1..2", 10 / (1 / 90 + 0.5 / 120)),
        ("_MAX cut 1\n*CONSTRAINTS\n_EVEN(cut, 50%) 1..2", 10 / (1 / 90 + 0.5 / 120)),
        ("_MAX cut 2\n*CONSTRAINTS\n_SEQ(cut, 100%, 0%) 1..2", 10 / (0.5 / 90 + 1 / 120)),
        ("_MAX cut 2\n*CONSTRAINTS\ncut - 2 * cut[-1] <= 0 2", 10 / (0.5 / 90 + 1 / 120)),
        # Each hectare that is felled takes 110 m³ off 1,500, and today there are 1,000.
        ("_MAX cut 1\n*CONSTRAINTS\nstock >= stock[0] 1", 90 * 500 / 110),
        ("_MAX cut 1..3\n*CONSTRAINTS\ncut <= 1,000 + 10 1,3\ncut = 0 2", 1010 + 90 * (10 - 410 / 130)),
        ("_MAX cut 1..3\n*EXCLUDE\nfell 3.._LENGTH", 1200),
        ("_MAX cut - _PENALTY(_ALL) 1..3\n*CONSTRAINTS\ncut >= 450 1 _GOAL(g, 0.1)", 1900 - 45),
        ("_MAX cut - _PENALTY(g) 1..3\n*CONSTRAINTS\ncut >= 450 1 _GOAL(g, 9)", 1900 - 5 * 40),
        ("_MIN _PENALTY(g) 1..3\n*CONSTRAINTS\ncut = 1000 1 _GOAL(g, 2)", 200),
    ],
)
def test_objectives_and_constraints(optimize, expected):
    plan = best_of(opt=f"*OBJECTIVE\n{optimize}")
    assert (plan.objective, plan.bound) == pytest.approx((expected, expected))


def test_no_work_is_planned_that_gains_nothing():
    plan = best_of(run="*LENGTH 12", opt="*OBJECTIVE\n_MAX cut 1\n*CONSTRAINTS\nstock >= 1 1.._LENGTH")
    assert plan.operations()[["period", "theme_1", "area"]].to_numpy().tolist() == [
        [1, "pine", pytest.approx(10)]
    ]


def test_a_constraint_says_what_it_costs():
    plan = best_of(opt="+cut >= 450 1\ncut <= 5000 1..3")
    # Five hectares of pine give 90 m³ each in the place of 130.
    assert plan.costs.tolist() == pytest.approx([200, 0])
    assert plan.constraints()["shadow_price"][0] == pytest.approx(40 / 90)


def test_the_constraints_that_clash_are_named_and_no_others():
    with pytest.raises(InputError) as refusal:
        best_of(opt="+cut >= 810 1\nstock >= 1 1..3\nstock >= 1000 1")
    assert [fault.line for fault in refusal.value.faults] == [None, 4, 6]
    # Nine hectares must be felled, which leaves 1,500 − 9 × 110.
    assert "'stock >= 1000 1': with the others kept, the nearest plan misses it by 490.00 in period 1" in str(
        refusal.value
    )


def test_settings_switch_off_change_and_add_constraints():
    model = model_of(opt="+cut >= 450 1")

    def objective(**values):
        return solve(model, Settings(**values)).plan(1).objective

    assert objective() == pytest.approx(1700)
    assert objective(constraints={"CUT  >= 450 1": "off"}) == pytest.approx(1900)
    assert objective(constraints={"cut >= 450 1": "cut >= 900 1"}) == pytest.approx(1500)
    assert objective(more_constraints=["cut <= 0 3"]) == pytest.approx(450 + 600)
    assert objective(length=1) == objective(horizon=5, period=5) == pytest.approx(900)
    with pytest.raises(InputError, match=r"no constraint 'cut >= 45 1' to change. Did you mean"):
        objective(constraints={"cut >= 45 1": "off"})
    with pytest.raises(InputError, match="In the constraint 'cot >= 1 1': 'cot' is no output"):
        objective(more_constraints=["cot >= 1 1"])


def test_a_frontier_runs_from_the_optimum_to_the_most_of_an_output():
    settings = Settings(outputs={"STOCK": {"kind": "stock", "score": "last"}})
    table = solve(model_of(), settings, objectives=["stock"], plans=9).table()
    assert table.iloc[[0, -1]][["objective", "stock"]].to_numpy().ravel() == pytest.approx(
        [1900, 200, 0, 2300], abs=1e-6
    )
    # The pine is felled a period sooner, and another. Then the oak is left, and last the pine.
    expected = np.interp(table["stock"], [200, 500, 1000, 1900, 2300], [1900, 1800, 1500, 900, 0])
    assert table["objective"].tolist() == pytest.approx(expected, abs=1e-6) and len(table) == 9


def test_an_output_that_agrees_with_the_objective_gives_one_plan_and_says_so():
    frontier = solve(model_of(), objectives=["objective", "cut"])
    assert len(frontier) == 1
    assert (
        frontier.notices[-1] == "The model's optimum is also the best plan in cut, so there is only that one."
    )


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        (
            "pine good 3 10.5 fell 1",
            "'fell' is to treat 10.50 of pine good at age 3, but only 10.00 is there",
        ),
        ("pine poor 3 1 fell 1", "but only 0.00 is there"),
        ("oak poor 1 5 fell 1", "'fell' is not operable on oak poor at age 1 in period 1"),
        ("oak poor 1 5 burn 1", "'burn' is no action"),
    ],
)
def test_a_schedule_that_cannot_be_followed_stops_a_replay_and_no_other_plan(line, reason):
    model = model_of(seq=f"; mine\n{line}")
    with pytest.raises(InputError, match=f"small.seq, line 2: .*{reason}"):
        replay(model)
    frontier = solve(model)
    assert frontier.replayed is None and reason in frontier.notices[-1]


def test_the_own_schedule_stands_beside_the_frontier_with_the_constraints_that_it_breaks():
    own = solve(model_of(seq="pine good 3 10.004 fell 1 _EXISTING", opt="+cut <= 850 1..3")).replayed
    assert own.objective == pytest.approx(900)
    assert own.constraints()["missed"].tolist() == pytest.approx([50, 0, 0])
