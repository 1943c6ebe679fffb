"""What has happened to a stand since the inventory, as the settings state it. See docs/reference/plans.md."""

import datetime
from typing import Annotated, Literal, Self

from pydantic import BaseModel, Field, field_validator, model_validator

from solver.common.errors import InputError
from solver.common.messages import Message
from solver.inputs.estate_settings import STRICT, Age, Number, Percent, plain_date

MOST_EVENTS = 500_000
MEASURED = ("volume", "dominant_height", "trees", "basal_area")
LOSSES = ("burnt", "blown-down")


class Event(BaseModel):
    """With no `date`, it corrects the files as of their own date.

    next: the crop that follows a clearcut, a planting or a thinning, if not the stand's usual one.
    part, area: the id and the hectares of a new stand, where only a part of this one was worked.
    part_percent: in place of `area`, that part's share of a stand whose area is not known.
    prescription, year: whose work it was, and in which year of that table.
    percent: of the volume, removed by a thinning.
    planned: whether a thinning was one of a plan of supply. With no `percent` it was the yield table's own.
    bare: whether the land is bare afterwards. Otherwise a crop that is gone is followed at once by the next.
    salvage_percent: of a lost crop's timber that can be sold, if the land is `bare`. It is by default that of
        the stand, its crop or the forest.
    age and the measurements: as found on that date, or after that thinning. For planned work, the age is that
        at which the plan had it, which for a planting is the years that the land had been bare.
    """

    model_config = STRICT

    stand: str
    what: Literal[
        "clearcut",
        "thinning",
        "burnt",
        "blown-down",
        "measured",
        "planting",
        "salvage",
        "selection",
        "tending",
        "treatment",
    ]
    date: datetime.date | None = None
    next: str | None = None
    part: str | None = None
    area: Annotated[Number, Field(gt=0)] | None = None
    part_percent: Annotated[Number, Field(gt=0, lt=100)] | None = None
    prescription: str | None = None
    year: int | None = None
    percent: Percent | None = None
    planned: bool | None = None
    bare: bool | None = None
    salvage_percent: Percent | None = None
    age: Age | None = None
    volume: Annotated[Number, Field(ge=0, le=5000)] | None = None
    dominant_height: Annotated[Number, Field(gt=0, le=120)] | None = None
    trees: Annotated[Number, Field(gt=0, le=100_000)] | None = None
    basal_area: Annotated[Number, Field(gt=0, le=300)] | None = None
    site_index: Annotated[Number, Field(gt=0, le=120)] | None = None

    @field_validator("date", mode="before")
    @classmethod
    def _plain_date(cls, value: object) -> object:
        return plain_date(value)

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if self.bare and (self.next or self.what not in ("clearcut", "measured", *LOSSES)):
            raise InputError(Message("land.event-cannot-be-bare", key=""))
        if self.bare and self.what == "measured" and (self.age or self.volume):
            raise InputError(Message("land.bare-with-a-crop", key=""))
        if self.salvage_percent is not None and not (self.bare and self.what in LOSSES):
            raise InputError(Message("land.salvage-needs-loss", key=""))
        return self

    @property
    def ends_bareness(self) -> bool:
        """Whether it shows that land which was bare has a crop."""
        return self.what == "planting" or (self.what == "measured" and self.bare is False)
