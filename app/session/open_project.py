"""One user's open project, and what follows from it: its forest, its frontier and its chosen plan."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any

from flask import g

from app.jobs import tasks
from app.jobs.isolation import Unreadable, isolated
from app.messages import AppMessage
from app.projects import saved_plans
from app.projects.hashes import input_hash
from app.projects.sample_hashes import sample_digests
from app.projects.schema import NO_MOVES, Choice, Project, Scenario, State
from app.projects.store import ProjectFolder
from app.security import owner
from app.session import table_choices
from app.session.services import Services, services
from solver.common import InputError, Message
from solver.inputs import (
    READING,
    Forest,
    FoundCrop,
    Settings,
    columns_for_costs,
    crops_of,
    for_reading,
    unit_settings,
    units_of,
)
from solver.plans import Frontier, Objective, Plan, Request, WoodstockFrontier, offered_objectives
from solver.readers import Findings, Reading, Source, read_files
from solver.workflows import Review, as_outdated, load_frontier, load_model_frontier, reads_as_solved, review

# The settings that reading consults, beside those that are only about reading.
_ALSO_READ = {"growth", "species", "inventory_date", "model", "products", "file_date", "events"}
_ALSO_READ |= {"retention_percent"}


class ChangedElsewhere(InputError):
    def __init__(self, *notices: Message) -> None:
        super().__init__(AppMessage("projects.changed-elsewhere"), *notices)


def _for_events(settings: Settings) -> list[object]:
    """What else decides how the stands are brought forward: new crops, bare land, actions and selection."""
    new = {name: crop.like for name, crop in settings.crops.items() if crop.like or crop.described}
    bare = {stand: rule.bare for stand, rule in settings.rules.items() if rule.bare is not None}
    if not (settings.events or settings.file_date):
        return []
    selections = {name: crop.selection for name, crop in settings.crops.items() if crop.selection}
    return [new, bare, settings.actions, selections]


class OpenProject:
    """tab: names the browser tab that asked, if one did.
    is_behind: another tab has changed the files or the settings since that one drew them.
    is_astray: that tab shows a scenario that is not the open one, a plan that is gone, or other units.
    notices: what the user must be told about the changes that were made through this object.
    """

    def __init__(self, services: Services, folder: ProjectFolder, tab: str = "") -> None:
        self.services = services
        self.folder = folder
        self.tab = tab
        self.project = folder.load()
        self.is_behind = False
        self.is_astray = False
        self.notices: list[Message] = []
        self._plans: dict[Hashable, Plan] = {}

    @property
    def state(self) -> State:
        return self.project.state

    @property
    def scenario(self) -> Scenario:
        return self.state.scenario

    @property
    def scenario_name(self) -> str:
        """Empty if the project has no other."""
        return self.scenario.name if len(self.state.scenarios) > 1 else ""

    @property
    def settings(self) -> Settings:
        return self.scenario.settings

    @property
    def is_sample(self) -> bool:
        """Whether all its files are those of a made sample."""
        return {file.digest for file in self.state.files.values()} <= sample_digests()

    @contextmanager
    def editing(self, undo: Message | None = None) -> Iterator[Project]:
        """Change the saved project. With a label in `undo`, the change is one step of Undo."""
        if self.is_astray:
            raise ChangedElsewhere(*self.notices)
        with self.folder.editing() as project:
            self.project = project
            if undo:
                project.remember(undo)
            yield project
            if not project.state.is_woodstock:
                self._follow_files()
            project.state.read_in = self.read_in()
            if self.tab:
                self.services.last_editors[self.folder.id] = self.tab

    def _follow_files(self) -> None:
        """Give each scenario the model, the date and the objectives that its files and outputs allow."""
        state = self.state
        for place, scenario in enumerate(state.scenarios):
            has_table = "prescriptions" in state.files
            forest = self.reading(scenario.settings).whole_forest if has_table else None
            followed, notices = table_choices.without_lost_outputs(scenario, forest)
            followed = table_choices.for_table(followed, forest) if has_table else followed
            if followed != scenario:
                state.scenarios[place] = followed
                self.notices += notices

    def read_in(self) -> list[str]:
        """What `State.read_in` should be. No file is read in a unit that has no factor."""
        has_factor = self.settings.tonnes_per_m3 or self.settings.m3_per
        return self.reading().read_in if has_factor and not self.state.is_woodstock else []

    @property
    def units_key(self) -> str:
        return input_hash(units_of(self.settings))[:8]

    def page_keys(self) -> dict[str, str]:
        """What a page says back to `load_project`, so that it is known what it shows."""
        return {
            "project": self.folder.id,
            "scenario": self.scenario.key,
            "inputs": input_hash(self.inputs(self.scenario), self.settings.suggestion)[:16],
            "units": self.units_key,
        }

    def plan_keys(self) -> dict[str, Any]:
        """The same for the chosen plan."""
        return {"result": self.choice.result, "number": self.choice.number, "moves": self.choice.moves_key}

    def inputs(self, scenario: Scenario) -> str:
        return self.state.inputs(scenario)

    def is_stale(self, scenario: Scenario) -> bool:
        return self.why_stale(scenario) is not None

    def why_stale(self, scenario: Scenario) -> Message | None:
        def compare() -> bool:
            assert scenario.choice is not None
            if self.state.is_woodstock:
                # Its plans keep nothing to compare today's reading with.
                return False
            forest = self.reading(scenario.settings).whole_forest
            return reads_as_solved(self.frontier_of(scenario.choice.result), forest)

        def compare_once() -> bool:
            key = input_hash(
                "reads as solved", scenario.solved_for, scenario.choice and scenario.choice.result
            )
            return self.services.memo.get(key, compare, lambda _: 0)

        return saved_plans.why_stale(self.state, scenario, compare_once)

    def sources(self) -> dict[str, Source]:
        files = self.state.files.items()
        return {role: Source(file.name, self.folder.get(file.digest)) for role, file in files}

    def _need_stands(self) -> None:
        if self.state.is_woodstock:
            raise InputError(Message("woodstock.no-stands"))

    def reading(self, settings: Settings | None = None) -> Reading:
        self._need_stands()
        used = settings or self.settings

        def read() -> Reading:
            sources = self.sources()
            if self.is_sample:
                return read_files(sources, used)
            try:
                return isolated([one.name for one in sources.values()], tasks.read, sources, used)
            except Unreadable as error:
                return Reading(Findings(list(error.faults)))

        key = input_hash(
            "reading",
            self.state.file_digests(),
            used.model_dump(mode="json", include=set(READING) | _ALSO_READ),
            columns_for_costs(used),
            for_reading(used),
            used.show_area if "prescriptions" in self.state.files else None,
            [name for name, crop in used.crops.items() if crop.selection],
            _for_events(used),
        )
        return self.services.memo.get(key, read, _weight)

    def review(self, settings: Settings | None = None) -> Review:
        used = settings or self.settings
        reading = self.reading(used)
        key = input_hash("review", self.state.file_digests(), used.model_dump(mode="json"))
        return self.services.memo.get(key, lambda: review(reading, used), lambda _: _weight(reading) // 2)

    def offered_objectives(self, request: Request | None = None) -> tuple[Objective, ...]:
        """Beside those of `request`, or else of the open scenario's."""
        forest = self.reading().whole_forest if "prescriptions" in self.state.files else None
        return offered_objectives(request or self.scenario.request, self.settings, forest)

    def crops(self) -> dict[str, FoundCrop]:
        forest, settings = self.reading().forest, self.settings
        key = input_hash("crops", self.state.file_digests(), settings.model_dump(mode="json"))
        return self.services.memo.get(key, lambda: crops_of(forest, settings) if forest else {}, len)

    def frontier_of(self, result: str, settings: Settings | None = None) -> Frontier:
        """With today's rule of suggestion and units: those of `settings`, or else the open scenario's."""
        self._need_stands()
        used = settings or self.settings
        stored = self.services.memo.get(
            result,
            lambda: load_frontier(self.folder.get(result)),
            _frontier_weight,
        )
        shown = used.suggestion, unit_settings(used)
        if (stored.settings.suggestion, unit_settings(stored.settings)) == shown:
            return stored
        return self.services.memo.get(
            input_hash("suggesting", result, *shown),
            lambda: stored.suggesting(used),
            _frontier_weight,
        )

    def model_frontier_of(self, result: str) -> WoodstockFrontier:
        def weight(frontier: WoodstockFrontier) -> int:
            return sum(plan.amounts.size + 6 * len(plan.treatments.area) for plan in frontier)

        return self.services.memo.get(result, lambda: load_model_frontier(self.folder.get(result)), weight)

    @property
    def plan_count(self) -> int:
        """On the open scenario's frontier."""
        return len(self.model_frontier_of(self.choice.result) if self.state.is_woodstock else self.frontier)

    def plan_of(self, choice: Choice) -> Plan:
        key = choice.result, choice.number, tuple(choice.moved.items())
        if key not in self._plans:
            self._plans[key] = saved_plans.plan_of(self.frontier_of(choice.result), choice, self.folder.get)
        return self._plans[key]

    @property
    def choice(self) -> Choice:
        if self.scenario.choice is None:
            raise InputError(AppMessage("projects.no-plan"))
        return self.scenario.choice

    @property
    def frontier(self) -> Frontier:
        return self.frontier_of(self.choice.result)

    @property
    def plan(self) -> Plan:
        """The chosen plan, with its warnings if it is out of date."""
        plan, reason = self.plan_of(self.choice), self.why_stale(self.scenario)
        if reason is None:
            return plan
        key = id(plan), self.inputs(self.scenario)
        if key not in self._plans:
            self._plans[key] = as_outdated(plan, reason, self.reading().whole_forest, self.settings)
        return self._plans[key]

    @property
    def free_frontier(self) -> Frontier | None:
        """The same without the rules on openings, where there are any."""
        return self.frontier_of(self.scenario.free_result) if self.scenario.free_result else None


def _frontier_weight(frontier: Frontier) -> int:
    return len(frontier.forest.stands) * (2 * len(frontier) + 20) + _table_weight(frontier.forest)


def _table_weight(forest: Forest | None) -> int:
    table = forest.prescriptions if forest else None
    return sum(figures.size for figures in table.figures.values()) + 12 * len(table) if table else 0


def _weight(reading: Reading) -> int:
    table = reading.inventory.table if reading.inventory else None
    return (12 * len(table.rows) * len(table.cells) if table else 0) + _table_weight(reading.forest)


def load_project(page: dict[str, Any] | None) -> OpenProject:
    """The requesting browser's project that `page` names, with any of `page_keys`, `plan_keys` and "tab".

    If `page` names a plan, that is the chosen one: what is on screen counts, whatever another tab has saved.
    Where that plan cannot be had, the project `is_astray`.
    """
    page = page if isinstance(page, dict) else {}
    folder = services().store.folder(owner(), page.get("project"))
    opened = OpenProject(services(), folder, str(page.get("tab") or ""))
    # All that this request words, draws or reads from a field is in the project's units.
    g.opened = opened
    # A tab's next request can set out before the answer to its last has come back.
    is_own_change = services().last_editors.get(folder.id) == opened.tab
    if page.get("scenario") not in (None, opened.scenario.key):
        opened.is_behind = True
        opened.is_astray = True
        if not is_own_change:
            opened.notices.append(AppMessage("projects.other-scenario", name=opened.scenario.name))
        return opened
    if page.get("inputs") and not is_own_change:
        opened.is_behind = page["inputs"] != opened.page_keys()["inputs"]
    if not is_own_change and page.get("units") not in (None, opened.units_key):
        # What was typed there would be read in other units.
        opened.is_behind = True
        opened.is_astray = True
        return opened
    if page.get("result"):
        choice = _named_choice(opened, page, is_own_change)
        opened.is_astray = choice is None
        opened.scenario.choice = choice or opened.scenario.choice
    return opened


def _named_choice(opened: OpenProject, page: dict[str, Any], is_own_change: bool) -> Choice | None:
    """A page that names no number or no moves means those that are saved."""
    saved = opened.scenario.choice
    if saved is None or page["result"] != saved.result:
        return None
    number = page["number"] if isinstance(page.get("number"), int) else saved.number
    moves = page.get("moves")
    if number == saved.number and (moves in (None, saved.moves_key) or is_own_change):
        return saved
    if moves in (None, NO_MOVES) and 1 <= number <= opened.plan_count:
        return Choice(result=saved.result, number=number)
    return None
