"""A user's work on one forest.

This model is the stored format: see docs/architecture.md before changing it.
"""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, StringConstraints, ValidationError, model_validator

from solver import InputError, Settings
from solver.inputs.settings import READING
from solver.plans.request import Request

FORMAT = 1
MOST_PINS, MOST_SCENARIOS, MOST_UNDO, LONGEST_NAME = 4, 8, 20, 80

# The SHA-256 of a blob: an uploaded file or a stored frontier.
Digest = Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{64}$")]
Limited = Annotated[str, StringConstraints(pattern="^(value|regulation|even_flow)$")]
Name = Annotated[str, StringConstraints(min_length=1, max_length=LONGEST_NAME)]


class _Stored(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class StoredFile(_Stored):
    name: str
    digest: Digest


class Choice(_Stored):
    """A plan of the frontier `result`, with the harvest times that were moved by hand."""

    result: Digest
    number: int = Field(ge=1)
    moved: dict[str, float] = {}


class Pin(Choice):
    name: Name


class Scenario(_Stored):
    """`solved_for` is the hash of the inputs that the choice's frontier came from."""

    key: str
    name: Name
    settings: Settings = Settings()
    request: Request = Request()
    choice: Choice | None = None
    free_result: Digest | None = None
    solved_for: str = ""
    limits: dict[Limited, float] = {}


class State(_Stored):
    """What Undo restores."""

    files: dict[Literal["inventory", "yields", "neighbours", "map"], StoredFile]
    scenarios: list[Scenario] = Field(min_length=1, max_length=MOST_SCENARIOS)
    active: int = Field(default=0, ge=0)
    pins: list[Pin] = Field(default=[], max_length=MOST_PINS)

    @model_validator(mode="after")
    def _whole(self) -> "State":
        if "inventory" not in self.files or self.active >= len(self.scenarios):
            raise ValueError("the inventory or the active scenario is missing")
        return self

    @property
    def scenario(self) -> Scenario:
        return self.scenarios[self.active]

    def share_reading(self) -> None:
        """All scenarios have the same files, so they read them as the active one does."""
        reading = {key: getattr(self.scenario.settings, key) for key in READING}
        for scenario in self.scenarios:
            scenario.settings = scenario.settings.model_copy(update=reading)

    def results(self) -> set[str]:
        choices = [*self.pins, *(scenario.choice for scenario in self.scenarios if scenario.choice)]
        return {choice.result for choice in choices} | {
            s.free_result for s in self.scenarios if s.free_result
        }

    def digests(self) -> set[str]:
        return self.results() | {file.digest for file in self.files.values()}


class Step(_Stored):
    label: str
    before: State


class Project(_Stored):
    format: int = FORMAT
    name: Name
    # The sample forest that it started from, if any.
    sample: str = ""
    state: State
    undo: list[Step] = []

    def remember(self, label: str) -> None:
        """Make the change that follows one step of Undo."""
        self.undo = [*self.undo, Step(label=label, before=self.state.model_copy(deep=True))][-MOST_UNDO:]

    def digests(self) -> set[str]:
        return self.state.digests().union(*(step.before.digests() for step in self.undo))


class _Versioned(BaseModel):
    format: int


def parse_project(content: bytes) -> Project:
    try:
        if _Versioned.model_validate_json(content).format > FORMAT:
            raise InputError(
                "This project was saved by a newer version of Harvest Frontier. Upgrade to open it."
            )
        return Project.model_validate_json(content)
    except ValidationError:
        raise InputError(
            "This project is damaged and cannot be opened. Open a downloaded copy, or start again from its"
            " inventory."
        ) from None


def clean_name(text: Any, default: str) -> str:
    return " ".join(str(text or "").split())[:LONGEST_NAME] or default
