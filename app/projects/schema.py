"""A user's work on one forest.

This model is the stored format: see docs/architecture.md before changing it.
"""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, StringConstraints, ValidationError, model_validator

from app.messages import AppMessage
from app.projects.hashes import input_hash
from solver.common import InputError, Message, NewerVersion, is_newer, version
from solver.inputs import READING, UNIT_SETTINGS, Risks, Settings, without_shown_units
from solver.plans import HARVEST_LIMITS, OBJECTIVES, Request, objective_names

FORMAT = 3
NO_MOVES = "none"
MOST_PINS, MOST_SCENARIOS, MOST_UNDO, LONGEST_NAME = 4, 8, 20, 80
LONGEST_AUTHOR = 120

# The SHA-256 of a blob: an uploaded file, a stored frontier or a stored plan.
Digest = Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{64}$")]
Role = Literal["inventory", "yields", "neighbours", "map", "prescriptions", "treatments", "model"]
# A project needs one of these files.
WITH_STANDS = ("inventory", "prescriptions")
Name = Annotated[str, StringConstraints(min_length=1, max_length=LONGEST_NAME)]


class _Stored(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class StoredFile(_Stored):
    name: str
    digest: Digest


class Choice(_Stored):
    """A plan of the frontier `result`, with the harvest times that were moved by hand.

    `adjusted` holds the figures of the plan with those moves. Format 1 did not store them.
    """

    result: Digest
    number: int = Field(ge=1)
    moved: dict[str, float] = {}
    adjusted: Digest | None = None

    @property
    def moves_key(self) -> str:
        """With `result` and `number`, this tells the plan from every other."""
        return input_hash(self.moved)[:16] if self.moved else NO_MOVES


class Pin(Choice):
    """`scenario` names the one in which it was made. Up to 0.2.0 that was not stored."""

    name: Name
    scenario: str = ""

    @property
    def key(self) -> str:
        return input_hash(self.model_dump(exclude={"adjusted"}))[:16]

    @property
    def choice(self) -> Choice:
        return Choice(**self.model_dump(include=set(Choice.model_fields)))


class Scenario(_Stored):
    """`solved_for` is the hash of the inputs that the choice's frontier came from.

    `solved_by` is the version that read them. Up to 0.2.0 it was not stored.
    """

    key: str
    name: Name
    settings: Settings = Settings()
    request: Request = Request()
    choice: Choice | None = None
    free_result: Digest | None = None
    solved_for: str = ""
    solved_by: str = ""
    # By the key of an objective, or one of HARVEST_LIMITS.
    limits: dict[str, float] = {}
    # The key of the scenario whose plan was moved on to make this one.
    earlier: str | None = None
    # That plan, which is kept whatever becomes of its scenario. Earlier versions did not store it.
    earlier_plan: Choice | None = None
    # The inventory was replaced, and the user has yet to say whether the new one holds the recorded events.
    events_in_doubt: bool = False
    # Once it has left a plan of supply: those of the page's first choices for one that it then still had.
    set_aside: dict[Literal["peak_percent", "detail_years"], float] | None = None

    @model_validator(mode="after")
    def _known_limits(self) -> "Scenario":
        if not self.limits.keys() <= self.limit_keys:
            raise ValueError("the frontier is narrowed by something that it has not")
        return self

    @property
    def limit_keys(self) -> set[str]:
        return {*OBJECTIVES, *HARVEST_LIMITS, *self.settings.outputs}

    def with_settings(self, settings: Settings) -> "Scenario":
        """Another model has other objectives, so it starts with its default request and nothing narrowed."""
        if settings.model == self.request.model:
            return self.model_copy(update={"settings": settings})
        request = Request(objective_names(settings.model)[0])
        return self.model_copy(update={"settings": settings, "request": request, "limits": {}})


class State(_Stored):
    """What Undo restores."""

    files: dict[Role, StoredFile]
    scenarios: list[Scenario] = Field(min_length=1, max_length=MOST_SCENARIOS)
    active: int = Field(default=0, ge=0)
    pins: list[Pin] = Field(default=[], max_length=MOST_PINS)
    # The topics of the doubts about which the user has said that all is right as it is.
    confirmed: list[str] = []
    risks: Risks = Risks()
    # The units of wood that the files are read in. Plans depend on their factors.
    read_in: list[str] = []
    # The figures that were there before today's unit of wood was chosen, and so were not typed in it.
    before_unit: list[float] = []

    @model_validator(mode="after")
    def _whole(self) -> "State":
        if not (self.files.keys() & WITH_STANDS or self.is_woodstock) or self.active >= len(self.scenarios):
            raise ValueError("the inventory or the active scenario is missing")
        return self

    @property
    def scenario(self) -> Scenario:
        return self.scenarios[self.active]

    @property
    def is_woodstock(self) -> bool:
        """Whether it is of a Woodstock model, whose files are then its only one, as a zip."""
        return "model" in self.files

    def file_digests(self) -> dict[str, Any]:
        return {role: file.model_dump() for role, file in self.files.items()}

    def scenario_with(self, key: str) -> Scenario | None:
        """None if it has been deleted, as it may be while a job runs."""
        return next((one for one in self.scenarios if one.key == key), None)

    def inputs(self, scenario: Scenario) -> str:
        """A hash of all that a scenario's frontier depends on, without defaults: new ones change nothing."""
        request = {key: value for key, value in asdict(scenario.request).items() if value is not None}
        settings = without_shown_units(scenario.settings.without_suggestion(), self.read_in)
        if self.is_woodstock and not settings.horizon:
            # The years in a period only label its plans.
            settings = settings.model_copy(update={"period": None})
        return input_hash(
            self.file_digests(), settings.model_dump(mode="json", exclude_defaults=True), request
        )

    def is_stale(self, scenario: Scenario) -> bool:
        return scenario.choice is not None and scenario.solved_for != self.inputs(scenario)

    def share_reading(self) -> None:
        """All scenarios have the same files, so they read them as the active one does, in its units."""
        reading = {key: getattr(self.scenario.settings, key) for key in (*READING, *UNIT_SETTINGS)}
        for scenario in self.scenarios:
            scenario.settings = scenario.settings.model_copy(update=reading)

    def choices(self) -> list[Choice]:
        of_scenarios = (choice for one in self.scenarios for choice in (one.choice, one.earlier_plan))
        return [*self.pins, *filter(None, of_scenarios)]

    def moved_from(self, scenario: Scenario) -> Choice | None:
        """The plan that was moved on to make a scenario, if any was and it is still known."""
        earlier = self.scenario_with(scenario.earlier or "")
        return scenario.earlier_plan or (earlier.choice if earlier else None)

    def results(self) -> set[str]:
        return {choice.result for choice in self.choices()} | {
            s.free_result for s in self.scenarios if s.free_result
        }

    def digests(self) -> set[str]:
        adjusted = {choice.adjusted for choice in self.choices() if choice.adjusted}
        return self.results() | adjusted | {file.digest for file in self.files.values()}


class Step(_Stored):
    """`label` is a saved Message, or in format 1 its text."""

    label: dict[str, Any] | str
    before: State


class Exports(_Stored):
    """What the report and the workbook hold. No plan depends on it.

    forest_name: for the report's title, or empty for the project's name.
    totals_by: a column of the inventory, or empty for none.
    """

    forest_name: str = Field(default="", max_length=LONGEST_NAME)
    prepared_by: str = Field(default="", max_length=LONGEST_AUTHOR)
    with_schedule: bool = True
    totals_by: str = ""


class Project(_Stored):
    format: int = FORMAT
    # Of the program that saved it.
    version: str = Field(default_factory=version)
    name: Name
    # The sample forest that it started from, if any.
    sample: str = ""
    state: State
    undo: list[Step] = []
    exports: Exports = Exports()

    def remember(self, label: Message, once: bool = False) -> None:
        """Make the change that follows one step of Undo. With `once`, a run of such changes is one step."""
        if once and self.last_step_is(label):
            return
        self.undo = [*self.undo, Step(label=label.saved(), before=self.state.model_copy(deep=True))][
            -MOST_UNDO:
        ]

    def last_step_is(self, label: Message) -> bool:
        last = self.undo[-1].label if self.undo else ""
        return isinstance(last, dict) and last.get("code") == label.code

    def digests(self) -> set[str]:
        return self.state.digests().union(*(step.before.digests() for step in self.undo))


class _Versioned(BaseModel):
    format: int
    version: str = ""


def parse_project(content: bytes) -> Project:
    """Raises NewerVersion, or another InputError if the project is damaged.

    Format 2 only adds fields to format 1, and 3 differs only in its frontiers, so all have one model. Each is
    saved again as the latest.
    """
    saved = None
    try:
        saved = _Versioned.model_validate_json(content)
        if saved.format <= FORMAT:
            return Project.model_validate_json(content).model_copy(
                update={"format": FORMAT, "version": version()}
            )
    except ValidationError as error:
        if not saved or not (is_newer(saved.version) or all(map(_is_unknown_key, error.errors()))):
            raise InputError(AppMessage("projects.damaged")) from None
    raise NewerVersion(Message("inputs.newer-version"))


def _is_unknown_key(detail: Mapping[str, Any]) -> bool:
    """A later version may add a setting without a new format."""
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return all(fault.reason.code == "settings.unknown" for fault in cause.faults)
    return detail["type"] in ("extra_forbidden", "unexpected_keyword_argument")


def clean_name(text: Any, default: str) -> str:
    return " ".join(str(text or "").split())[:LONGEST_NAME] or default
