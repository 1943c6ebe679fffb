"""A Woodstock model's project through the page's own callbacks: some cases, and a random walk in two tabs."""

import base64
import io
import os
import random
from contextlib import closing

import pandas as pd
import pytest

from solver import Settings, replay, solve
from solver.readers import ModelFiles, read_model, zipped
from tests.solver.woodstock.models import files_of
from tests.support import SAMPLES, run
from tests.walk.site import Site
from tests.walk.tab import Tab

FILES = files_of(opt="+cut >= 450 1\ncut <= 5000 1..3", seq="pine good 3 10 fell 1")
OTHER_OPTIMIZE = b"*OBJECTIVE\n_MAXMIN cut 1..2\n*CONSTRAINTS\ncut <= 5000 1..3"


@pytest.fixture
def site(tmp_path):
    with closing(Site(tmp_path / "data")) as site:
        yield site


def drop(tab, files):
    tab["upload"]["filename"] = list(files)
    tab.set("upload", contents=[f"data:,{base64.b64encode(one).decode()}" for one in files.values()])


def opened(site, files=FILES):
    tab = Tab(site)
    drop(tab, files)
    return tab


def finish(tab):
    tab.site.run_jobs()
    tab.set("poll", n_intervals=tab["poll"]["n_intervals"] + 1)


def solved(tab):
    tab.click("solve")
    finish(tab)
    return tab.text("model-headline")


def field(tab, start):
    return next(id for id in tab.ids("model-field") if tab[id]["value"].startswith(start))


def get(tab, kind):
    return tab.site.client.get(tab[f"download-{kind}"]["href"])


def test_a_model_is_dropped_solved_changed_and_opened_again(site, tmp_path):
    tab = opened(site, {"m.zip": zipped(FILES.items())})
    assert "An area of 30.00 in 2 development types" in tab.text("model-summary")
    assert "1,700" in solved(tab) and "200.00 (11.76%) better" in tab.text("model-costs")
    tab.set({"model-field": "period"}, value="10")
    assert tab["model-stale"]["hidden"] and "125.00 a year" in tab.text("model-range")
    tab.set(field(tab, "cut >="), value="cut >= 900 1")
    assert not tab["model-stale"]["hidden"] and b"have changed" in get(tab, "seq").data
    assert "1,500" in solved(tab)

    (tmp_path / "m.harvest").write_bytes(get(tab, "harvest").data)
    site.start()
    again = opened(site, {"m.harvest": (tmp_path / "m.harvest").read_bytes()})
    assert "1,500" in again.text("model-headline") and again["model-stale"]["hidden"]
    assert run("export", tmp_path / "m.harvest", "--out", tmp_path / "out").returncode == 0
    assert (tmp_path / "out" / "plan.seq").read_bytes() == get(again, "seq").data


def test_a_faulty_constraint_is_not_saved_and_stays_in_its_field(site):
    tab = opened(site)
    tab.set({"model-field": "new"}, value="cot >= 1 1")
    assert "'cot' is no output" in tab[{"model-field": "new"}]["error"]
    tab.click("solve")
    assert "'cot' is no output" in tab.message and not site.jobs


def test_a_number_typed_as_the_spanish_page_writes_thousands_is_refused(site):
    tab = opened(site)
    site.client.set_cookie("harvest_frontier_language", "es")
    tab.set({"model-field": "new"}, value="cut <= 1.200 1..3")
    assert "'1.200' se puede leer de dos maneras" in tab[{"model-field": "new"}]["error"]


def test_a_constraint_that_is_not_read_can_be_switched_off(site):
    tab = opened(site, files_of(opt="+_SUM(cut) >= 1 1"))
    assert "small.opt, line 4: _SUM is not read" in tab.text("model-summary")
    tab.click(*tab.ids("model-constraint", do="off"))
    assert "1,900" in solved(tab)


def test_a_clash_offers_to_switch_off_each_of_its_constraints(site):
    tab = opened(site, files_of(opt="+cut >= 810 1\nstock >= 1000 1"))
    solved(tab)
    assert "No plan meets these 2 constraints together" in tab.message
    tab.click(*tab.ids(remedy=1))
    finish(tab)
    assert "1,540" in tab.text("model-headline")


def test_an_exported_schedule_that_is_dropped_back_becomes_the_models_own(site):
    primary = b"LANDSCAPE [small.lan]\nAREAS [small.are]\nYIELDS [small.yld]\nACTIONS [small.act]\n"
    primary += b"TRANSITIONS [small.trn]\nOUTPUTS [small.out]\nOPTIMIZE [small.opt]\nCONTROL [small.run]"
    tab = opened(site, files_of({"small.pri": primary}))
    solved(tab)
    drop(tab, {"mine.seq": get(tab, "seq").data})
    assert "'mine.seq' is now the model's SCHEDULE section" in tab.message
    tab.click({"model-replay": "own"})
    finish(tab)
    assert "The model's own schedule 1,900" in " ".join(tab.text("model-headline").split())


def test_a_forest_of_stands_and_a_model_do_not_mix(site):
    tab = opened(site)
    solved(tab)
    drop(tab, {"yields.csv": (SAMPLES / "conifer-estate" / "yields.csv").read_bytes()})
    assert "cannot be added to a Woodstock model" in tab.message
    assert site.client.get(tab["download-seq"]["href"].replace("/seq?", "/html?")).status_code == 404
    drop(tab, {"stands.csv": (SAMPLES / "eucalyptus-young" / "stands.csv").read_bytes()})
    assert not tab["page"]["data"]["is_woodstock"] and "51 stands" in tab.text("forest-figures")


def act(tab, draw):
    def press(*names):
        if ids := tab.ids(*names):
            tab.click(draw.choice(ids))

    def type_in():
        texts = ["cut >= 300 2", "_NDY(cut) 1..3", "cut >= 9999 1", "nonsense", ""]
        id = draw.choice(tab.ids("model-field"))
        tab.set(
            id, value=draw.choice(["", "2", "3", "x"] if id["model-field"] in ("period", "length") else texts)
        )

    draw.choice(
        [
            *[lambda: tab.click("solve"), lambda: finish(tab), type_in] * 2,
            lambda: tab.click("undo"),
            lambda: press("model-constraint"),
            lambda: press("model-switch"),
            lambda: press("model-replay"),
            lambda: press("remedy"),
            lambda: tab.set(draw.choice(tab.ids("model-weigh")), value=draw.choice(["CUT", "STOCK", None])),
            lambda: tab.set({"model-score": 0}, value=draw.choice(["last", "-total"])),
            lambda: tab.set("model-number", value=draw.randint(1, 4)),
            lambda: drop(tab, {"small.opt": draw.choice([OTHER_OPTIMIZE, FILES["small.opt"]])}),
        ]
    )()


def check(tab, project):
    """What it shows is what it exports, and unless it says otherwise that is what the saved project gives."""
    if "download-outputs" not in tab or (reply := get(tab, "outputs")).status_code == 409:
        return 0
    outputs = pd.read_csv(io.BytesIO(reply.data))
    drawn = tab["model-plot"]["figure"]["data"][0]["y"]
    assert drawn == pytest.approx(outputs.query("output == 'cut'")["amount"].tolist(), abs=1e-6)
    if "plan_warning" in outputs:
        assert not tab["model-stale"]["hidden"] or tab.site.jobs
        return 0
    state = tab.site.saved(project)["state"]
    (blob,) = tab.site.folder.glob(f"projects/*/{project}/{state['files']['model']['digest']}")
    settings = Settings(**state["scenarios"][0]["settings"])
    (tab.site.folder / "m.zip").write_bytes(blob.read_bytes())
    model = read_model(ModelFiles.at(tab.site.folder / "m.zip"), settings).sound_model()
    find = replay if "own schedule" in tab.text("model-headline") else solve
    plan = find(model, objectives=list(settings.outputs)).plan(outputs["plan"][0])
    assert outputs["amount"].tolist() == pytest.approx(plan.outputs()["amount"].tolist(), abs=1e-6)
    return 1


@pytest.mark.parametrize("walk", range(int(os.environ.get("HARVEST_FRONTIER_WALKS", 2))))
def test_the_page_its_files_and_the_saved_project_agree_whatever_is_done(site, walk):
    draw = random.Random(f"{os.environ.get('HARVEST_FRONTIER_SEED', 0)} {walk}")
    first = opened(site)
    solved(first)
    project = first["page"]["data"]["project"]
    tabs = [first, first, Tab(site, project)]
    checked = check(first, project)
    for _ in range(40):
        act(tab := draw.choice(tabs), draw)
        checked += check(tab, project)
    assert checked
