"""What has happened to a stand since the inventory, as the settings state it. See docs/next-year.md."""

import datetime
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from solver.inputs.estate_settings import STRICT, Age, Number, Percent

MOST_EVENTS = 500_000
MEASURED = ("volume", "dominant_height", "trees", "basal_area")


class Event(BaseModel):
    """With no `date`, it corrects the files as of their own date.

    next: the crop that follows a clearcut or a thinning, if not the stand's usual one.
    part, area: the id and the hectares of a new stand, where only a part of this one was worked.
    percent: of the volume, removed by a thinning.
    planned: whether a thinning was one of a plan of supply. With no `percent` it was the yield table's own.
    age and the measurements: as found on that date, or after that thinning. For planned work, the age is that
        at which the plan had it.
    """

    model_config = STRICT

    stand: str
    what: Literal["clearcut", "thinning", "burnt", "blown-down", "measured"]
    date: datetime.date | None = None
    next: str | None = None
    part: str | None = None
    area: Annotated[Number, Field(gt=0)] | None = None
    percent: Percent | None = None
    planned: bool | None = None
    age: Age | None = None
    volume: Annotated[Number, Field(ge=0, le=5000)] | None = None
    dominant_height: Annotated[Number, Field(gt=0, le=120)] | None = None
    trees: Annotated[Number, Field(gt=0, le=100_000)] | None = None
    basal_area: Annotated[Number, Field(gt=0, le=300)] | None = None
    site_index: Annotated[Number, Field(gt=0, le=120)] | None = None
