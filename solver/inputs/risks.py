"""What a stress test assumes. See docs/reference/carbon-and-fire.md."""

from typing import Annotated, Any, Self

from pydantic import BaseModel, Field, ValidationError, model_validator

from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.inputs.estate_settings import STRICT, FirePercent, Number, Percent
from solver.inputs.fire import FIRE_SETTINGS
from solver.inputs.setting_faults import setting_fault
from solver.inputs.settings import Settings

MOST_FUTURES = 20_000


class Risks(BaseModel):
    """The defaults are starting points of our own, and no estimates for any region.

    fire_percent, salvage_percent: the forest's, if not the settings' own.
    bad_year_percent: how many years in a hundred are bad for fire. With 0, stands burn independently.
    bad_year_share: the percent of all burning that those years bring.
    price_swing_percent: the standard deviation of a year's change in the price of timber.
    promise: the m³ a year to test, if not the plan's own.
    """

    model_config = STRICT

    futures: int = Field(default=1000, ge=20, le=MOST_FUTURES)
    seed: int = Field(default=0, ge=0, le=2**32 - 1)
    fire_percent: FirePercent | None = None
    salvage_percent: Percent | None = None
    bad_year_percent: Annotated[Number, Field(ge=0, lt=100)] = 10.0
    bad_year_share: Percent = 70.0
    price_swing_percent: Percent = 10.0
    promise: Annotated[Number, Field(ge=0, le=1e15)] | None = None

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            details = error.errors()
            own = [one["ctx"]["error"] for one in details if not one["loc"]]
            raise (
                own[0] if own else InputError(*(setting_fault(one, Risks.model_fields) for one in details))
            ) from None

    @model_validator(mode="after")
    def _bad_years_are_worse(self) -> Self:
        if self.bad_year_share < self.bad_year_percent:
            message = Message("stress.mild-bad-years", years=self.bad_year_percent, share=self.bad_year_share)
            raise InputError(Fault(message, setting="bad_year_share"))
        return self

    def over(self, settings: Settings) -> Settings:
        """The settings with these risks' own fire and salvage, if they have any."""
        return settings.changed(**self.model_dump(include=set(FIRE_SETTINGS), exclude_none=True))
