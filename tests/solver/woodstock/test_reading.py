"""Files, loops and includes, and what is refused or left out."""

import os
import random
import re

import pytest

from sample_forests.woodstock import made_model
from solver import InputError, Settings, read_forest, read_woodstock, replay, solve
from solver.readers import ModelFiles, read_model, zipped
from solver.workflows import review_model
from tests.independent_woodstock import made
from tests.solver.woodstock.models import SMALL, best_of, files_of, model_of, reading_of, write

PRIMARY = "\n".join(
    f"{section} [Parts\\SMALL.{ending}]"
    for section, ending in zip(
        (
            "control",
            "LANDSCAPE",
            "Areas",
            "YIELDS",
            "ACTIONS",
            "TRANSITIONS",
            "LIFESPAN",
            "OUTPUTS",
            "OPTIMIZE",
        ),
        SMALL,
        strict=True,
    )
)


def faults_of(**sections):
    return [str(fault) for fault in review_model(reading_of(**sections), Settings()).faults]


def test_a_model_is_the_same_from_its_primary_file_its_folder_a_section_or_a_zip(tmp_path):
    named = {f"parts/{name}": content for name, content in files_of().items()} | {"m.pri": PRIMARY.encode()}
    write(tmp_path, named)
    (tmp_path / "all.zip").write_bytes(zipped((f"top/{name}", content) for name, content in named.items()))
    for path in ("m.pri", "", "parts", "parts/small.lan", "all.zip"):
        assert solve(read_forest(tmp_path / path)).plan(1).objective == pytest.approx(1900)


@pytest.mark.parametrize("encoding", ["windows-1252", "utf-8-sig", "utf-16"])
def test_comments_case_and_code_pages_change_nothing(encoding):
    texts = {ending: text.replace("oak", "chêne").swapcase() for ending, text in SMALL.items()}
    texts["are"] = "{ *A pine good 9 99\n ; } *a\tPINE good {aged} 3 10 ; not { this\n\n*A chêne poor 1 20"
    files = {
        f"M.{ending.upper()}": text.replace("\n", "\r\n").encode(encoding) for ending, text in texts.items()
    }
    plan = solve(read_model(ModelFiles(files), Settings()).sound_model()).plan(1)
    assert plan.objective == pytest.approx(1900)
    assert plan.operations()["theme_1"].tolist() == ["PINE", "CHÊNE"]


def test_a_nul_in_a_section_is_the_only_fault_and_is_named():
    (fault,) = faults_of(yld=SMALL["yld"].replace("oak", "oak\0"))
    assert fault.startswith("small.yld, line 3: This line holds an invisible control character, NUL.")


def test_loops_constants_and_includes():
    plan = best_of(
        con="size 2 * (3 + 2)\nlast 3",
        are="FOREACH sp IN (pine, oak)\nFOR a := 2 TO #last\n*A sp good a #size\nENDFOR\nendfor",
        out="FOREACH t IN (_TH1)\n*OUTPUT cut_t\n*SOURCE t ? fell vol\nENDFOR".replace("cut_t", "wood_t")
        + "\n*INCLUDE more/all.inc",
        opt="*OBJECTIVE\n_MAX cut 1..#last\n*CONSTRAINTS\nFOREACH t IN (1..2)\ncut = 100*t t\nENDFOR",
        more={
            "more/all.inc": "*INCLUDE last.inc",
            "more/last.inc": "*OUTPUT cut\n*SOURCE wood_pine + wood_oak",
        },
    )
    assert plan.outputs().query("output == 'cut'")["amount"][:2].tolist() == pytest.approx([100, 200])
    assert plan.outline.outputs[1].name == "wood_oak"


def test_all_that_could_change_the_plan_is_refused_at_once_by_file_line_and_keyword():
    found = faults_of(
        run="+*REGIMES ON",
        are="+*AA pine good 3 1",
        yld="+*YC ? ?\ngain _CAI(vol)\n*YM ? ?\nx _PRED(y)",
        act="+? ? _TSLA >= 2\n*ACTIONSERIES\nfell -> fell",
        trn="+*SOURCE oak ?\n*TARGET ? ? 100 _REPLACE(_TH1, _TH2)",
        out="+*OUTPUT grown\n*SOURCE _INVENT gain\n*LEVEL free\n*OUTPUT held\n*SOURCE _INVLOCK _AREA",
        opt="+grown + free >= 1 1\nfree >= 0 1\nheld >= 1 1\n_SUM(cut) >= 1 1\ncut >= 1 1 _REIGNORE(1)",
    )
    assert [re.match(r"small\.(\w+), line (\d+): (\S+) is not read", one).groups() for one in found] == [
        ("run", "2", "*REGIMES"),
        ("are", "3", "*AA"),
        ("yld", "7", "*YM"),
        ("act", "4", "_TSLA"),
        ("act", "5", "*ACTIONSERIES"),
        ("trn", "5", "_REPLACE"),
        ("yld", "6", "_CAI"),
        ("out", "7", "*LEVEL"),
        ("out", "9", "_INVLOCK"),
        ("opt", "7", "_SUM"),
        ("opt", "8", "_REIGNORE"),
    ]


def test_what_cannot_change_the_plan_gets_one_notice():
    model = model_of(
        run="+*GRAPHICS OFF",
        yld="+*YC ? ?\ngain _CAI(vol)",
        out="+*OUTPUT mean\n*SOURCE stock / cut",
        opt="+*FORMAT MOSEK",
        more={"small.gra": "anything", "notes.txt": "mine"},
    )
    (notice,) = model.notices
    assert all(
        part in notice
        for part in (
            "*GRAPHICS (small.run:2)",
            "gain (small.yld:6: _CAI)",
            "mean (",
            "*FORMAT",
            "small.gra",
            "notes.txt",
        )
    )
    with pytest.raises(InputError, match=r"small.out, line 6: With this '/' the expression is not linear"):
        solve(model, objectives=["mean"])


@pytest.mark.parametrize(
    ("sections", "reason"),
    [
        ({"are": "+*A fir good 1 1"}, "small.are, line 3: 'fir' is no code or aggregate of theme 1"),
        ({"are": "+*A ? good 1 1"}, "Expected one code of the theme, but found '?'"),
        ({"are": "+*A pine good 1 -1"}, "an area of 0 or more"),
        ({"are": "+*A pine good 1 12,5"}, "a number, but found '12,5'"),
        ({"are": "+*A pine good 1 5 7"}, "the end of the line, but found '7'"),
        ({"are": "+*A pine good 1.5 5"}, "'1.5' should be a whole number"),
        ({"are": "+*A pine good 1 #big"}, "'#big' is no constant"),
        ({"are": "+*A pine good 1 1e999"}, "too large"),
        ({"are": None}, "no AREAS section"),
        ({"run": None}, "no *LENGTH"),
        ({"yld": "+*Y ? ? _OVERRIDE\nvol 1 1"}, "_OVERRIDE is not read"),
        ({"yld": "+*P 50"}, "*P is not read"),
        ({"yld": "+_AGE a b\n1 2"}, "needs its own number and then 2 figures"),
        ({"yld": "+_AGE a\n5 2\n4 1"}, "'4' should be a whole number from 6"),
        ({"yld": "+*YC ? ?\na _SUM(b)\nb _SUM(a)"}, "by way of itself"),
        ({"yld": "*YC ? ?\nvol _SUM(vol1)"}, "'VOL1' is no yield"),
        ({"yld": "*YC ? ?\nvol _EQUATION(LN(_AGE - 3))"}, "is no number for pine good at age 3"),
        ({"act": "+*ACTION thin"}, "Expected Y or N"),
        ({"act": "+? ? _AGE >= 3 AND"}, "Expected _AGE, _CP or a yield"),
        ({"trn": "+*TARGET oak ? 10"}, "small.trn, line 2: The *TARGET lines of this *SOURCE add up to 110%"),
        (
            {"trn": "*CASE fel\n*SOURCE ? ?\n*TARGET ? ? 100"},
            "'fell' is operable on pine good at age 3, but no *SOURCE",
        ),
        ({"trn": "*CASE fell\n*SOURCE ? ?\n*TARGET ? ? 100 vol 40"}, "vol is not read"),
        (
            {"out": "*OUTPUT cut\n*SOURCE pine ? fell vol\noak ? fell vol"},
            "the end of the line, but found 'oak",
        ),
        ({"out": "*OUTPUT cut\n*SOURCE fell vol * vol"}, "depends on the land"),
        ({"out": "+*OUTPUT cut\n*SOURCE fell _AREA"}, "'cut' is defined a second time"),
        ({"opt": "+cut >= 5"}, "a range of periods"),
        ({"opt": "+cut(pine) >= 5 1"}, "is not by theme"),
        ({"opt": "+cut >= cut[-2] 1..3"}, "reaches back past period 0"),
        ({"opt": "*OBJECTIVE\n_MAX cut 1\n_MIN stock 1"}, "line 3: _MIN starts a second objective"),
        ({"opt": "*OBJECTIVE\n_MAX cut + _PENALTY(_ALL) 1"}, "rewards a plan for missing"),
        ({"lif": "{ ? ? 20"}, "small.lif, line 1: This brace has no partner"),
        ({"lif": "FOREACH x IN (1..2)\n? ? 20"}, "This FOREACH has no ENDFOR"),
        ({"lif": "*INCLUDE small.lif"}, "would make 'small.lif' include itself"),
        ({"lif": "*INCLUDE lost.inc"}, "*INCLUDE names 'lost.inc', which is not among"),
        (
            {"lan": "+*AGGREGATE all good poor"},
            "The members of the aggregate 'all' belong on the lines below",
        ),
        ({"act": "+*AGGREGATE all fell"}, "The members of the aggregate 'all' belong on the lines below"),
        ({"opt": "+cut >= cut[+1] 1..2"}, "[+1] is not read"),
        ({"opt": "+cut >= 1 1 _GOAL(a, 5, b, 3)"}, "Expected a goal's name and a weight"),
        ({"rgm": "*REGIME x"}, "REGIMES is not read"),
        ({"more": {"other.lan": "*THEME\nx"}}, "more than one model: other.lan and small.lan"),
    ],
)
def test_a_fault_names_its_cause(sections, reason):
    assert reason in "\n".join(faults_of(**sections))


@pytest.mark.parametrize(
    "name", ["../secret.inc", "..\\secret.inc", "{outside}", "link.inc", "C:\\secret.inc"]
)
def test_an_included_file_must_lie_among_the_models_own(tmp_path, name):
    outside = tmp_path / "secret.inc"
    outside.write_text("? ? 4")
    folder = write(tmp_path / "model", files_of(lif=f"*INCLUDE {name.format(outside=outside)}"))
    (folder / "link.inc").symlink_to(outside)
    with pytest.raises(InputError, match=r"small.lif, line 1: .* lies outside the model's folder"):
        read_woodstock(folder)


@pytest.mark.parametrize(
    ("sections", "reason"),
    [
        ({"lif": "FOREACH x IN (1..999999999)\n? ? 20\nENDFOR"}, "over 1,000,000 lines"),
        ({"lif": "FOR x := 1 TO 2000\nFOR y := 1 TO 2000\nENDFOR\nENDFOR"}, "line 2: With this FOR"),
        ({"lif": "FOR x := 1 TO 1\n" * 13 + "ENDFOR\n" * 13}, "more than 12 levels"),
        (
            {"lif": "FOR x := 1 TO 5000\n*INCLUDE a.inc\nENDFOR", "more": {"a.inc": "? ? 9"}},
            "At most 2,000 *INCLUDE",
        ),
        ({"opt": "+" + "(" * 500 + "cut" + ")" * 500 + " >= 1 1"}, "more than 40 levels"),
        ({"run": "*LENGTH 100000"}, "from 1 to 200"),
        (
            {
                "run": "*LENGTH 200",
                "lif": None,
                "are": "FOR x := 1 TO 200\nFOR y := 1 TO 200\n*A pine good x 1 _LOCK y\nENDFOR\nENDFOR",
            },
            "over 2,000,000 states",
        ),
    ],
)
def test_each_limit_is_a_clear_refusal(sections, reason):
    assert reason in "\n".join(faults_of(**sections))


@pytest.mark.parametrize(
    ("sections", "expected"),
    [
        (
            {"opt": "*OBJECTIVE\n_MAX\n2 * cut\n- cut\n1.._LENGTH\n*CONSTRAINTS\n- cut\n<= -450 1"},
            1700,
        ),
        ({"opt": "*OBJECTIVE\n_MAX cut 1.._LENGTH - 1\n*CONSTRAINTS\ncut <= 600 1+1"}, 600 + 450),
        (
            {
                "yld": "+*YC ? ?\nsaw-vol% _SUM(vol,\nvol)",
                "out": "*OUTPUT cut\n*SOURCE fell saw-vol% * 1,000",
            },
            3.8e6,
        ),
        ({"out": "+*OUTPUT cut-stock\n*SOURCE fell _AREA", "opt": "*OBJECTIVE\n_MAX cut-stock 1..3"}, 30),
        (
            {"act": "*ACTION fell Y\n*OPERABLE fell\n? ? (_AGE = 3 OR _AGE = 4) AND (vol >= 100 OR _CP = 3)"},
            1800,
        ),
        (
            {
                "out": "FOREACH s IN (_TH1)\n*OUTPUT cost_s\n*SOURCE s ? fell vol\nENDFOR",
                "opt": "*OBJECTIVE\n_MAX cost_oak 1..3",
            },
            600,
        ),
    ],
)
def test_lines_that_go_on_and_names_and_periods_of_every_form(sections, expected):
    assert best_of(**sections).objective == pytest.approx(expected)


@pytest.mark.parametrize(
    ("sections", "notice"),
    [
        ({"are": "+*A pine good 3 10,500"}, "small.are, line 3: A comma in a number is read as marking"),
        ({"yld": "+*Y oak poor\nvol 1 9"}, "small.yld, line 6: This line never applies"),
        ({"lif": "+pine ? 5"}, "small.lif, line 2: This line never applies"),
        ({"trn": "+*SOURCE pine ?\n*TARGET oak ? 100"}, "small.trn, line 4: This line never applies"),
        ({"act": "+*ACTION thin N"}, "No land is ever operable for thin"),
        ({"out": "+*OUTPUT money\n*SOURCE fell vool"}, "the unused money (small.out:6: 'vool' is no yield"),
        (
            {
                "act": "+*PARTIAL fell\nvol",
                "yld": "+*YC ? ?\nall _SUM(vol)",
                "out": "+*OUTPUT b\n*SOURCE fell all",
            },
            "small.out, line 6: This yield is worked out from a *PARTIAL one",
        ),
    ],
)
def test_what_may_not_be_meant_is_said_and_a_plain_model_has_no_notice(sections, notice):
    (said,) = review_model(reading_of(**sections), Settings()).notices
    assert notice in str(said)
    assert not solve(model_of()).notices


def mutated(files, draw):
    """With a few words, lines or bytes dropped, doubled or replaced."""
    words = [word for content in files.values() for word in content.split()]
    odd = [
        b"",
        b"0",
        b"-1",
        b"1e308",
        b"nan",
        b"(",
        b")",
        b"..",
        b"#x",
        b"!",
        b"?",
        b"*",
        b"/ 0",
        b"[-9]",
        b"\xff",
        b"\0",
    ]
    odd += [
        b"\nFOREACH x IN (_TH1)\n",
        b"\nENDFOR\n",
        b"{",
        b"_LENGTH",
        b"_MAXAGE",
        b"_DEATH",
        "²".encode(),
        b",",
        b"\n",
    ]
    files = dict(files)
    for _ in range(draw.randint(1, 3)):
        name = draw.choice(list(files))
        parts = re.split(draw.choice([rb"(\s+)", rb"(\s+)", rb"(\n)", rb"(\W)"]), files[name])
        place = draw.randrange(len(parts))
        parts[place] = draw.choice(
            [draw.choice(odd), draw.choice(words), draw.choice(parts), parts[place] * 2, b""]
        )
        files[name] = b"".join(parts)
    return files


@pytest.mark.parametrize("seed", range(int(os.environ.get("HARVEST_FRONTIER_FUZZ", 4))))
def test_any_input_ends_in_a_plan_or_a_clear_error(seed):
    draw = random.Random(seed)
    sources = made(seed).files(), made_model(districts=1, periods=3), files_of(seq="pine good 3 5 fell 1")
    ends = set()
    for turn in range(150):
        try:
            model = read_model(ModelFiles(mutated(sources[turn % 3], draw)), Settings()).sound_model()
            plan = (replay if turn % 5 == 0 else solve)(model).plan(1)
            assert plan.bound is None or plan.bound == pytest.approx(plan.objective, rel=1e-5, abs=1e-3)
            ends.add("plan")
        except InputError as error:
            assert error.faults and all(str(fault).strip() for fault in error.faults)
            ends.add("error")
    assert ends == {"plan", "error"}
