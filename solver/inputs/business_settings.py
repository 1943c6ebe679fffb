"""The settings' tables for mills, and for costs by class of stand. See docs/reference/money.md."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    Field,
    GetPydanticSchema,
    PlainSerializer,
    TypeAdapter,
    WrapValidator,
    model_validator,
)
from pydantic import ValidatorFunctionWrapHandler as Handler

from solver.common.errors import InputError
from solver.common.messages import Message
from solver.inputs.estate_settings import MOST_PRODUCTS, STRICT, Cost, Number, Price

MOST_MILLS = 12
# Columns that `costs_by` may name, and the values or ranges of each.
MOST_COST_COLUMNS = 5
MOST_COST_CLASSES = 200
# What money is spent on, in the order in which it is shown.
COST_KINDS = ("logging", "haulage", "planting", "tending", "annual", "overheads")

VolumeUnit = Literal["m3", "t", "ton", "mbf", "ccf", "cord", "stere"]
AreaUnit = Literal["ha", "acres"]
# The units of wood that are no weight, and the solid m³ in one of them.
STACKED_OR_SAWN = ("mbf", "ccf", "cord", "stere")
M3Per = Annotated[Number, Field(ge=0.1, le=30)]
# Real, a year. More than this would outrun any interest rate for as long as the plan lasts.
YearlyChange = Annotated[Number, Field(ge=-20, le=20)]
_BY_NAME = TypeAdapter(dict[str, YearlyChange])


def _one_or_table(value: Any, as_one: Handler) -> Any:
    """A union of the two would report every fault twice."""
    return _BY_NAME.validate_python(value) if isinstance(value, Mapping) else as_one(value)


Changes = Annotated[
    float | dict[str, float],
    GetPydanticSchema(lambda _, schema_of: schema_of(YearlyChange)),
    WrapValidator(_one_or_table),
    PlainSerializer(lambda changes: changes),
]


class ClassCosts(BaseModel):
    """For the stands with one value, or range of values, of a column. The first three are a m³."""

    model_config = STRICT

    logging_cost: Price | None = None
    thinning_logging_cost: Price | None = None
    haulage_cost: Price | None = None
    planting_cost: Cost | None = None
    annual_cost: Cost | None = None


CostClasses = Annotated[dict[str, ClassCosts], Field(max_length=MOST_COST_CLASSES)]


class Mill(BaseModel):
    """It takes the products in `prices`, and with a `price` all other wood too. Both are a m³ at its gate.

    haulage: a m³ and km.
    distance: the inventory's column of km to it. Or else its `location`, as longitude and latitude, from
        which the km are those of a straight line times the `road_factor`.
    """

    model_config = STRICT

    price: Price | None = None
    prices: dict[str, Price] = Field(default={}, max_length=MOST_PRODUCTS)
    haulage: Price = 0.0
    distance: str | None = None
    location: (
        tuple[Annotated[Number, Field(ge=-180, le=180)], Annotated[Number, Field(ge=-90, le=90)]] | None
    ) = None
    road_factor: Number = Field(default=1.3, ge=1, le=10)

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if self.price is None and not self.prices:
            raise InputError(Message("settings.mill-without-price", key=""))
        if self.haulage and not (self.distance or self.location):
            raise InputError(Message("settings.mill-without-distance", key=""))
        return self
