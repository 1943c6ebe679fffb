"""A random walk over a project's actions, in two tabs, through the page's own callbacks.

After every step, what each tab shows agrees with what it exports, and nothing that was entered has gone
without a word. HARVEST_FRONTIER_WALKS sets the number of walks, and HARVEST_FRONTIER_SEED their seed.
"""

import datetime
import io
import json
import os
import re
import shutil
import tempfile
from collections import Counter
from collections.abc import Callable
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pytest
from hypothesis import Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from tests.walk import forests
from tests.walk.agreement import IN_A_M3, Export, in_cubic_metres, money
from tests.walk.site import Site
from tests.walk.tab import Tab

PLANS = 4
WHO = st.sampled_from([0, 0, 0, 1])
STAND = st.sampled_from(forests.STANDS[:4])
YEAR = st.sampled_from(["2028", "2030-06-15", "2033", "2036"])
# The last cannot be kept.
LIMIT = st.sampled_from(
    [
        {"bound": "at_most", "figure": "2500"},
        {"bound": "at_most", "figure": "4000"},
        {"bound": "at_most", "figure": "900", "for_each": "stand", "over_years": "4"},
        {"bound": "at_most", "figure": "40000", "kind": "spending"},
        {"bound": "at_least", "figure": "3000"},
    ]
)
# The key of each editor's button, and what is typed in its dialog.
BUSINESS = {
    "mill by column": ("mill", "(new)", {"name": "North", "price": "48", "haulage": "0.2", "distance": "km"}),
    "mill on the map": (
        "mill",
        "(new)",
        {"name": "Port", "price": "44", "haulage": "0.1", "longitude": "-8.2", "latitude": "43.1"},
    ),
    "classes": ("classes", "(new)", {"by": "Slope", "classes.1.logging_cost": "9"}),
    "changes": ("changes", "", {"cost_change_percent.2.change": "1.5"}),
    "new crop": ("new-crop", "(new)", {"crop_name": "clone", "like_percent": "115"}),
}
TERMS = st.sampled_from(
    [
        ("haulage_cost", "3"),
        ("loss_percent", "5"),
        ("replant", "optional"),
        ("sell_elsewhere", "elsewhere"),
        ("supply_of", "North"),
    ]
)
# How many make a m³ or a hectare.
UNITS = {"m3": 1, "t": 0.8, "mbf": 0.2, "ha": 1, "acres": 2.4710538}
PLACE = st.integers(0, 7)
WAIT = st.sampled_from([True, True, True, False])


def entered(state):
    """All that the user has put into a project: each entry, with a word that any notice of its loss has."""
    found = {("pin", pin["name"], pin["result"], pin["number"]): pin["name"] for pin in state["pins"]}
    for scenario in state["scenarios"]:
        key, own = scenario["key"], scenario["settings"]
        found |= {("setting", key, name, own[name]): name for name in ("price", "annual_cost")}
        found |= {("limit", key, json.dumps(limit)): "limit" for limit in own["limits"]}
        found |= {("mill", key, name): name for name in own.get("mills", {})}
        found |= {("classes", key, column): column for column in own.get("costs_by", {})}
        found |= {("new-crop", key, name): name for name, crop in own["crops"].items() if crop.get("like")}
        found |= {("event", key, one["stand"], json.dumps(one)): one["stand"] for one in own["events"]}
        found |= {("unit", key, name, unit): "m" for name, unit in own["units"].items()}
        found |= {("output", key, name): name for name in own.get("outputs", {})}
        for stand, parts in own["rules"].items():
            for name, value in parts.items():
                values = value if isinstance(value, list) else [value] * (value is not None)
                found |= {("rule", key, stand, name, one): stand for one in values}
        moved = (scenario["choice"] or {}).get("moved", {})
        found |= {("move", key, stand, time): stand for stand, time in moved.items()}
    return found


def is_in(limit, label):
    """Whether a limit's figure is the one that the label has, in its unit."""
    figure = limit["at_least"] if limit["at_most"] is None else limit["at_most"]
    shown = re.search(r"([\d.]+) (m³|t|MBF)", label)
    if shown is None or limit["on"] == "dead_wood":
        return f"{figure:g}" in label
    return float(shown[1]) == pytest.approx(figure * IN_A_M3[shown[2]], rel=1e-4)


def pick(options, place):
    return options[place % len(options)] if options else None


def business_of(tab):
    """The buttons that remove a mill, a table of costs, a new crop or an output."""
    return [id for id in tab.ids("drop") if id["drop"] not in ("limit", "crop")]


class Action(NamedTuple):
    weight: int
    when: Callable
    arguments: dict


ACTIONS = {}


def action(weight, when=lambda self: True, **arguments):
    """A method that the walk calls about `weight` times a round, `when` it can, with drawn `arguments`."""

    def add(method):
        ACTIONS[method.__name__] = Action(weight, when, arguments)
        return method

    return add


class Walk(RuleBasedStateMachine):
    model = ""
    # Whether some stands have prescriptions, and one is under selection.
    is_mixed = False
    # A data folder in which the first sample is solved already.
    start = Path()

    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        shutil.copytree(self.start, self.folder.name, dirs_exist_ok=True)
        self.site = Site(Path(self.folder.name))
        self.tabs = []
        self.taken = Counter()
        # The tabs that have not been told of the latest change.
        self.behind = set()
        # What was said when the jobs that are still waiting were started, or since.
        self.forewarned = ""

    def teardown(self):
        self.site.close()
        self.folder.cleanup()

    @property
    def state(self):
        return self.site.saved(self.project)["state"]

    @property
    def scenario(self):
        state = self.state
        return state["scenarios"][state["active"]]

    def has_plan(self):
        return all("result" in tab["shown"]["data"] for tab in self.tabs)

    @contextmanager
    def step(self, who, replaces=lambda entry: False, wait=True):
        """An action in one tab. `replaces` tells the entries that the user means to change with it."""
        tab, state = self.tabs[who], self.state
        tab["message"]["hide"] = True
        yield tab
        said = self.forewarned + tab.message
        self.forewarned = said if self.site.jobs else ""
        if self.state != state or self.site.jobs:
            self.behind |= {0, 1} - {who}
        if wait and self.site.jobs:
            self.site.run_jobs()
            self.forewarned = ""
            self.behind = {0, 1} - {who}
            tab.set("page", data=tab["page"]["data"])
        now = entered(self.state)
        for entry, word in entered(state).items():
            if entry not in now and not replaces(entry) and not self.is_fixed_now(entry):
                assert word in said, f"{entry} has gone, and the page said {said!r}"

    def is_fixed_now(self, entry):
        """A move lives on as a fixed date."""
        kind, key, stand, time = entry[:4] if len(entry) == 4 else (None,) * 4
        rules = next((one["settings"]["rules"] for one in self.state["scenarios"] if one["key"] == key), {})
        return kind == "move" and rules.get(stand, {}).get("fixed") == pytest.approx(time, abs=0.002)

    def settle_questions(self, tab):
        """All but that on events. An answer clears the message, which has been read by then."""
        self.forewarned += tab.message
        if {"setting": "units.area", "place": "question"} in tab:
            tab.set({"setting": "units.area", "place": "question"}, value="m2")
        for id in tab.ids("topic", answer=-1):
            tab.click(id)

    @initialize(
        name=st.sampled_from(list(forests.HECTARES)),
        green_up=st.sampled_from([None, None, 2]),
        detail_years=st.sampled_from([4, None]),
    )
    def load(self, name, green_up, detail_years):
        first = Tab(self.site)
        usual = forests.files(name, self.model, green_up, detail_years)
        first.set(
            "upload", **forests.as_uploaded(forests.mixed_files(name, green_up) if self.is_mixed else usual)
        )
        self.settle_questions(first)
        first.set({"setting": "request.plans", "place": "form"}, value=str(PLANS))
        first.click("solve")
        self.site.run_jobs()
        first.set("page", data=first["page"]["data"])
        self.project = first["page"]["data"]["project"]
        self.tabs = [first, Tab(self.site, self.project)]
        assert self.has_plan(), first.message

    @rule(data=st.data())
    def act(self, data):
        """One of the actions that are furthest behind their share.

        Hypothesis leaves most of a machine's rules out of each walk, and a short run would miss them.
        """
        possible = [name for name, one in ACTIONS.items() if one.when(self)]
        possible.sort(key=lambda name: (self.taken[name] + 0.5) / ACTIONS[name].weight)
        name = data.draw(st.sampled_from(possible[:8]), "action")
        self.taken[name] += 1
        getattr(self, name)(**data.draw(st.fixed_dictionaries(ACTIONS[name].arguments), name))

    @action(2, who=WHO, name=st.sampled_from(list(forests.HECTARES)))
    def replace(self, who, name):
        with self.step(who) as tab:
            tab.set("upload-inventory", **forests.as_uploaded({name: forests.inventory(name, self.is_mixed)}))
            self.settle_questions(tab)

    @action(
        4,
        when=lambda self: any(tab.ids("topic", answer=0) for tab in self.tabs),
        who=WHO,
        answer=st.integers(0, 1),
    )
    def answer(self, who, answer):
        with self.step(
            who, lambda entry: entry[0] == "event" and "no longer apply" in self.tabs[who].message
        ) as tab:
            for id in tab.ids(topic="events", answer=answer):
                tab.click(id)

    @action(1, who=WHO, key=st.sampled_from(["price", "annual_cost"]), value=st.integers(20, 45))
    def type_setting(self, who, key, value):
        with self.step(who, lambda entry: entry[0] == "setting" and entry[2] == key) as tab:
            tab.set({"setting": key, "place": "form"}, value=str(value))
            own = self.scenario["settings"]
            unit = UNITS[own["show_volume"]] if key == "price" else UNITS[own["show_area"]]
            assert own[key] == pytest.approx(value * unit, rel=1e-7) or tab.message

    @action(2, who=WHO, wood=st.sampled_from(["t", "mbf", "m3"]), land=st.sampled_from(["acres", "ha"]))
    def change_units(self, who, wood, land):
        with self.step(who) as tab:
            was_stale = not tab["stale"]["hidden"]
            is_behind = who in self.behind or self.site.jobs
            typed = {"show_volume": wood, "tonnes_per_m3": "0.8", "m3_per.mbf": "5", "show_area": land}
            for key, value in typed.items():
                # A tab that was behind is refused once, and catches up.
                for id in tab.ids(setting=key, place="form") * (1 + bool(is_behind)):
                    tab.set(id, value=value)
            assert is_behind or was_stale or tab["stale"]["hidden"]

    @action(1, who=WHO, rule=st.sampled_from(["balance", "5", "60"]))
    def change_the_rule_of_suggestion(self, who, rule):
        with self.step(who) as tab:
            was_stale = not tab["stale"]["hidden"]
            is_behind = who in self.behind or self.site.jobs
            tab.set(
                {"setting": "suggest", "place": "form"}, value="balance" if rule == "balance" else "steady"
            )
            for id in tab.ids(setting="steady_percent", place="form"):
                tab.set(id, value=rule)
            assert is_behind or was_stale or tab["stale"]["hidden"]

    @action(2, when=lambda self: self.model == "estate", who=WHO, years=st.sampled_from([3, 10, 10, None]))
    def plan_year_by_year(self, who, years):
        with self.step(who, lambda entry: entry[0] == "setting" and entry[2] == "detail_years") as tab:
            tab.set({"setting": "detail_years", "place": "form"}, value=str(years or ""))
            assert self.scenario["settings"].get("detail_years") == years or tab.message

    @action(1, when=lambda self: any(tab.ids(further="start") for tab in self.tabs), who=WHO, wait=WAIT)
    def search_further(self, who, wait):
        with self.step(who, wait=wait) as tab:
            for id in tab.ids(further="start"):
                tab.click(id)

    @action(3, who=WHO, wait=WAIT)
    def solve(self, who, wait):
        with self.step(who) as tab:
            self.settle_questions(tab)
        with self.step(who, wait=wait) as tab:
            tab.click("solve")

    @action(2, who=WHO, number=st.integers(1, PLANS))
    def choose(self, who, number):
        with self.step(who) as tab:
            if number != tab["plan-number"]["value"] and number <= tab["shown"]["data"]["count"]:
                tab.set("plan-number", value=number)

    def edit(self, tab, stand, column, value):
        tab.set("schedule", cellValueChanged=[{"data": {"stand": stand}, "colId": column, "value": value}])

    @action(3, who=WHO, stand=STAND, date=YEAR)
    def move(self, who, stand, date):
        def replaces(entry):
            return entry[2] == stand and (entry[0] == "move" or entry[3] == "fixed")

        with self.step(who, replaces) as tab:
            self.edit(tab, stand, "harvest_time", date)
            assert stand in self.scenario["choice"]["moved"] or tab.message

    @action(2, who=WHO, stand=STAND, column=st.sampled_from(["earliest", "latest"]), date=YEAR | st.just(""))
    def set_window(self, who, stand, column, date):
        with self.step(who, lambda entry: entry[2:4] == (stand, column)) as tab:
            self.edit(tab, stand, column, date)

    @action(3, who=WHO, stand=STAND, column=st.sampled_from(["fixed", "reserved"]))
    def tick(self, who, stand, column):
        own = self.scenario["settings"]["rules"].get(stand, {})
        is_point = own.get("earliest") == own.get("latest")
        replaced = (column, "earliest", "latest") if column == "fixed" and is_point else (column,)
        with self.step(who, lambda entry: entry[2] == stand and entry[3] in replaced) as tab:
            self.edit(tab, stand, column, own.get(column) is None)

    def save_dialog(self, tab, edit, key, opened_from, **fields):
        tab.click({"edit": edit, "key": key, "from": opened_from})
        if tab["dialog"]["opened"]:
            for name, value in fields.items():
                tab.set(tab.ids(draft=name)[0], value=value)
            tab.click("dialog-save")
            tab["dialog"]["opened"] = False

    @action(2, when=lambda self: self.model == "estate", who=WHO, limit=LIMIT)
    def add_limit(self, who, limit):
        with self.step(who) as tab:
            self.save_dialog(tab, "limit", "new", "choose", **limit)

    @action(3, when=lambda self: self.model == "estate", who=WHO, what=st.sampled_from(list(BUSINESS)))
    def edit_business(self, who, what):
        edit, key, fields = BUSINESS[what]
        is_taken = edit == "classes" and "Slope" in self.scenario["settings"].get("costs_by", {})
        if self.tabs[who].ids(edit=edit, key=key) and not is_taken:
            with self.step(who) as tab:
                self.save_dialog(tab, edit, key, "form", **fields)

    @action(5, when=lambda self: self.is_mixed, who=WHO, stand=st.sampled_from(["S2", "S3"]), place=PLACE)
    def rule_on_a_prescription(self, who, stand, place):
        def replaces(entry):
            return entry[2] == stand and entry[3] in ("prescription", "ruled_out")

        with self.step(who, replaces) as tab:
            for row in (one for one in tab["schedule"]["rowData"] if one["stand"] == stand):
                tab.set("stand", data=row["place"])
            if id := pick(tab.ids(of=stand), 3 * place):
                tab.click(id)
                own = self.scenario["settings"]["rules"].get(stand, {})
                named = [own.get("prescription"), *(own.get("ruled_out") or ())]
                assert (id["alternative"] in named) == (id["act"] in ("fix", "rule-out")) or tab.message

    @action(4, when=lambda self: self.is_mixed, who=WHO, aim=st.sampled_from(["dead_wood", "supply"]))
    def weigh(self, who, aim):
        with self.step(who) as tab:
            self.settle_questions(tab)
            if f"value,{aim}" in [one["value"] for one in tab["more-objectives"]["data"]]:
                tab.set("more-objectives", value=f"value,{aim}")

    @action(2, when=lambda self: self.is_mixed, who=WHO)
    def limit_an_output(self, who):
        if self.scenario["settings"]["outputs"]:
            with self.step(who) as tab:
                self.save_dialog(tab, "limit", "new", "choose", kind="own dead_wood", figure="60")

    @action(2, when=lambda self: self.is_mixed, who=WHO, residual=st.sampled_from(["150", "170"]))
    def edit_selection(self, who, residual):
        if self.tabs[who].ids(edit="selection"):
            with self.step(who) as tab:
                self.save_dialog(tab, "selection", "beech", "form", residual=residual)

    @action(2, when=lambda self: any(tab.ids(drop="mill") for tab in self.tabs), who=WHO, place=PLACE)
    def add_contract(self, who, place):
        if id := pick(self.tabs[who].ids(drop="mill"), place):
            with self.step(who) as tab:
                self.save_dialog(tab, "limit", f"new at {id['key']}", "form", bound="at_most", figure="1500")

    @action(1, when=lambda self: any(map(business_of, self.tabs)), who=WHO, place=PLACE)
    def remove_business(self, who, place):
        if id := pick(business_of(self.tabs[who]), place):
            with self.step(who, lambda entry: (entry[0], entry[2]) == (id["drop"], id["key"])) as tab:
                tab.click(id)

    @action(1, who=WHO, terms=TERMS)
    def set_terms_of_sale(self, who, terms):
        key, value = terms
        with self.step(who) as tab:
            if key != "supply_of" or tab.ids(drop="mill", key=value):
                for id in tab.ids(setting=key, place="form"):
                    tab.set(id, value=value)

    @action(1, when=lambda self: any(tab.ids("offer") for tab in self.tabs), who=WHO, use=st.booleans())
    def answer_offer(self, who, use):
        with self.step(who) as tab:
            for id in tab.ids(offer="annual_cost", use=use):
                tab.click(id)
                assert not tab.ids(offer="annual_cost") or tab.message

    @action(9, when=lambda self: any(tab.ids("remedy") for tab in self.tabs), who=WHO, place=PLACE)
    def apply_remedy(self, who, place):
        tab = self.tabs[who]
        if id := pick(tab.ids("remedy"), place):
            with self.step(who, lambda entry: entry[0] == "limit"):
                tab.click(id)

    @action(
        1, when=lambda self: all(tab.ids(edit="stand") for tab in self.tabs), who=WHO, age=st.integers(8, 15)
    )
    def edit_stand(self, who, age):
        with self.step(who) as tab:
            self.save_dialog(tab, "stand", "", "forest", stand="S3", age=str(age))

    @action(
        1,
        when=lambda self: self.model == "estate" and all(tab.ids(edit="stand") for tab in self.tabs),
        who=WHO,
        land=st.sampled_from([{"cover": "bare"}, {"leaves": "2036", "leaving_value": "2500"}]),
    )
    def edit_land(self, who, land):
        with self.step(who) as tab:
            self.save_dialog(tab, "stand", "", "forest", stand="S4", **land)

    @action(1, when=lambda self: any(tab.ids("drop") for tab in self.tabs), who=WHO, place=PLACE)
    def remove_limit(self, who, place):
        tab = self.tabs[who]
        if id := pick(tab.ids(drop="limit"), place):
            label, before = tab[id]["aria-label"].replace(",", ""), self.scenario["settings"]["limits"]
            with self.step(who, lambda entry: entry[0] == "limit" and is_in(json.loads(entry[2]), label)):
                tab.click(id)
            assert len(self.scenario["settings"]["limits"]) >= len(before) - 1

    @action(1, when=lambda self: any(tab.ids("record") for tab in self.tabs), who=WHO, place=PLACE)
    def remove_record(self, who, place):
        with self.step(who) as tab:
            if id := pick(tab.ids("record"), place):
                tab.click(id)

    @action(1, who=WHO)
    def pin(self, who):
        with self.step(who) as tab:
            tab.click("pin")

    @action(1, when=lambda self: any(tab.ids("pin") for tab in self.tabs), who=WHO, place=PLACE)
    def use_pin(self, who, place):
        tab = self.tabs[who]
        if id := pick(tab.ids("pin"), place):
            label = tab[id]["aria-label"]
            with self.step(
                who, lambda entry: entry[0] == "pin" and id["pin"] == "remove" and entry[1] in label
            ):
                tab.click(id)

    @action(1, who=WHO)
    def what_if_prices_fall(self, who):
        count = len(self.state["scenarios"])
        with self.step(who) as tab:
            tab[{"vary": "price_level_percent"}]["value"] = str(-40 - count)
            tab.click("add-scenario")
        *_, new = scenarios = self.state["scenarios"]
        if len(scenarios) > count and new["choice"] and tab["stale"]["hidden"]:
            assert self.best_value(tab, new["name"]) < self.best_value(tab, f"{self.scenario['name']} (open)")

    def best_value(self, tab, name):
        return money(tab.text("scenarios").partition(f" {name} ")[2])

    @action(1, when=lambda self: any(tab.ids("scenario") for tab in self.tabs), who=WHO, place=PLACE)
    def use_scenario(self, who, place):
        tab = self.tabs[who]
        if id := pick(tab.ids("scenario"), place):
            with self.step(who, lambda entry: id["scenario"] == "delete" and entry[1] == id["key"]):
                tab.click(id)

    @action(
        1,
        who=WHO,
        burnt=st.lists(STAND, max_size=1),
        hectares=st.sampled_from(["", "1"]),
        untick=st.booleans(),
        wait=WAIT,
    )
    def move_on(self, who, burnt, hectares, untick, wait):
        count = len(self.state["scenarios"])
        with self.step(who, wait=wait) as tab:
            tab.click({"move-on": "schedule"})
            if not tab["moving"].get("opened"):
                return
            year = int(tab["moved-date"]["value"][:4])
            listed = {one["value"]: one["label"] for one in tab["moved-done"]["options"]}
            undone = [listed[entry] for entry in tab["moved-done"]["value"][:untick]]
            tab["moved-done"]["value"] = tab["moved-done"]["value"][untick:]
            tab.set("moved-date", value=datetime.date(year + 2, 1, 1).isoformat())
            ticked = [
                one["label"]
                for one in tab["moved-done"]["options"]
                if one["value"] in tab["moved-done"]["value"]
            ]
            assert not set(undone) & set(ticked)
            tab.set("moved-burnt", value=[one for one in burnt if one in tab["moved-burnt"]["data"]])
            tab["moved-salvage"]["value"] = "40"
            for id in tab.ids("lost-area"):
                tab[id]["value"] = hectares
            old = len(self.scenario["settings"]["events"])
            tab.click("moved-go")
            tab["moving"]["opened"] = False
            if len(self.state["scenarios"]) > count:
                recorded = [one["stand"] for one in self.scenario["settings"]["events"][old:]]
                assert recorded == [label.split(":")[0] for label in ticked] + tab["moved-burnt"]["value"]

    @action(
        2,
        when=lambda self: self.site.saved(self.project)["undo"][-1]["before"]["scenarios"][0]["choice"],
        who=WHO,
    )
    def undo(self, who):
        with self.step(who, lambda entry: "Undone" in self.tabs[who].message) as tab:
            tab.click("undo")

    @action(1, who=WHO, column=st.sampled_from(["age", "stand"]))
    def prepare_exports(self, who, column):
        """No plan depends on these choices, and the totals add up to the plan on screen."""
        tab, before = self.tabs[who], self.state
        if who in self.behind or "download-xlsx" not in tab:
            return
        with self.step(who):
            tab.set({"in-report": "prepared_by"}, value=f"The office of {column}")
            tab.set({"totals-by": "export"}, value=column)
        assert self.state == before
        assert self.site.saved(self.project)["exports"]["prepared_by"] == f"The office of {column}"
        workbook = io.BytesIO(self.site.client.get(tab["download-xlsx"]["href"]).data)
        values = pd.read_excel(workbook, "Totals", engine="openpyxl").iloc[:, -1]
        assert values.sum() == pytest.approx(money(tab.text("headline")), rel=6e-4)

    @action(1)
    def restart(self):
        before = self.state
        self.site.start()
        self.forewarned = ""
        self.tabs[1] = Tab(self.site, self.project)
        self.behind.discard(1)
        assert self.state == before

    @action(1, who=WHO)
    def reopen_from_its_file(self, who):
        reply = self.site.client.get(self.tabs[who]["download-harvest"]["href"])
        if reply.status_code != 200:
            assert who in self.behind
            return
        copy = Tab(self.site, self.site.client.post("/projects", data=reply.data).json["project"])
        assert self.site.saved(copy["page"]["data"]["project"])["state"] == self.state
        self.check(copy, may_be_refused=False)
        assert copy.text("headline") == self.tabs[who].text("headline") or who in self.behind

    @invariant()
    def each_tab_exports_what_it_shows(self):
        for who, tab in enumerate(self.tabs):
            self.check(tab, may_be_refused=who in self.behind)

    def check(self, tab, may_be_refused):
        shown, get = tab["shown"]["data"], self.site.client.get
        for number in (shown["number"], shown["number"] % shown["count"] + 1):
            fetched = get(f"{shown['address']}{number}").json
            assert fetched is None or fetched["lead"][0][0].count(f"Plan {number} of") == 1, fetched["lead"]
        if "download-csv" not in tab:
            assert "breaks" in tab.text("exports")
            return
        replies = [get(tab[f"download-{kind}"]["href"]) for kind in ("geojson", "csv")]
        if replies[0].status_code == 409:
            assert may_be_refused, replies[0].text
            assert get(tab["map-painting"]["data"]["sheet"] + "0").status_code == 409
            return
        export = Export(json.loads(replies[0].data), replies[1].data)
        export.check_headline(tab.text("headline"))
        export.check_valuation(get(tab["download-valuation"]["href"]).data)
        export.check_marker(tab["frontier"]["figure"]["data"][-1]["y"])
        export.check_plots(
            *(in_cubic_metres(tab[name]["figure"]) for name in ("first-rotation", "second-rotation"))
        )
        export.check_schedule(tab["schedule"]["rowData"])
        stand = tab["schedule"]["rowData"][0]
        tab.set("stand", data=stand["place"])
        assert re.match(
            f"Stand {stand['stand']} (is|follows|has its first selection cut) ", tab.text("stand-reason")
        )
        assert "Broken" not in tab.text("limits-summary")
        export.check_warnings(self.scenario["settings"]["rules"])
        painted = tab["map-painting"]["data"]
        for stand, label in zip(painted["names"], painted["labels"], strict=True):
            assert export.dates[stand][:4] in label
        if tab["stale"]["hidden"] and not self.site.jobs and "plan_warning" not in export.stands:
            true = forests.HECTARES[self.state["files"]["inventory"]["name"]]
            # Moving on lists a stand's retained land apart.
            area = export.stands["area"].groupby(lambda name: name.removesuffix("-retained")).sum()
            assert area.to_dict() == pytest.approx(true)


@pytest.fixture(scope="module")
def start(tmp_path_factory):
    with closing(Site(tmp_path_factory.mktemp("start"))) as site:
        Tab(site)
    return site.folder


@pytest.mark.long
@pytest.mark.parametrize("model", ["rotation", "estate", "mixed"])
def test_the_page_its_files_and_the_saved_project_agree_whatever_is_done(model, start):
    is_mixed = model == "mixed"
    machine = type(
        "Walk", (Walk,), {"model": "estate" if is_mixed else model, "is_mixed": is_mixed, "start": start}
    )
    machine = seed(int(os.environ.get("HARVEST_FRONTIER_SEED", 0)))(machine)
    walks = int(os.environ.get("HARVEST_FRONTIER_WALKS", 2))
    # Shrinking a walk would take an hour.
    options = settings(max_examples=walks, stateful_step_count=30, phases=[Phase.generate], derandomize=False)
    run_state_machine_as_test(machine, settings=options)
