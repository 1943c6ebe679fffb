"""The estate model's tables in the settings: crops and limits. See docs/reference/estate.md."""

import datetime
from typing import Annotated, Any, Final, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetPydanticSchema,
    PlainSerializer,
    TypeAdapter,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from solver.common.dates import FIRST_CALENDAR_YEAR, readings_of_date
from solver.common.errors import InputError
from solver.common.messages import Message, listed, nearest
from solver.growth.sigmoid import Description
from solver.inputs.carbon_species import SPECIES, species_named
from solver.inputs.quantities import QUANTITY_TABLE

STRICT = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)
MOST_HORIZON, MOST_CROPS, MOST_PRODUCTS, MOST_LIMITS = 500, 500, 12, 30
MOST_NEXT, MOST_THINNINGS, MOST_COPPICE_CYCLES = 6, 6, 6
MOST_CARBON_PER_M3 = 10

# What a limit can be on, beside a product.
QUANTITIES = tuple(QUANTITY_TABLE)
# The bounds that state an area as a share of the land, each with the one that states it in hectares.
SHARES = {"at_least_percent": "at_least", "at_most_percent": "at_most"}
BOUNDS = ("at_least", "at_most", "max_fall_percent", "max_rise_percent", *SHARES)
AREAS = tuple(name for name, quantity in QUANTITY_TABLE.items() if quantity.is_area)
# In the place of a limit's last year: it holds for as long as the plan lasts.
END: Final = "end"
# A crop's settings that mean nothing under selection.
_OF_EVEN_AGES = (
    *("like", "described", "next", "coppice", "thinnings", "tending", "min_age", "max_age"),
    *("planting_cost", "felling_cost", "thinning_price"),
)


def _no_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise InputError(Message("settings.true-or-false", setting="", value=""))
    return value


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _known_species(name: str) -> str:
    if not species_named(name):
        remedy = nearest(name, SPECIES)
        raise InputError(Message("settings.unknown-species", setting="", value="", remedy=remedy))
    return name


def _as_range(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value, value]


def _year_or_end(value: Any, as_year: ValidatorFunctionWrapHandler) -> Any:
    """A union of the two would report every fault twice."""
    return value if isinstance(value, str) and value == END else as_year(value)


_DATE: TypeAdapter[datetime.date] = TypeAdapter(
    Annotated[datetime.date, Field(ge=datetime.date(FIRST_CALENDAR_YEAR, 1, 1))]
)


def plain_date(value: Any) -> Any:
    """A date for text such as "31/12/2026", and any other value as it is."""
    readings = readings_of_date(value) if isinstance(value, str) else []
    if len(readings) > 1:
        first, second = (one.isoformat() for one in readings)
        raise InputError(Message("settings.date-two-ways", setting="", value="", first=first, second=second))
    return readings[0] if readings else value


def _time_or_date(value: Any, as_time: ValidatorFunctionWrapHandler) -> Any:
    """A calendar year is its 1 January. A union of the two would report every fault twice."""
    if isinstance(value, int | float) and FIRST_CALENDAR_YEAR <= value < 3000 and value == int(value):
        return datetime.date(int(value), 1, 1)
    value = plain_date(value)
    is_date = isinstance(value, datetime.date) or (isinstance(value, str) and value.count("-") == 2)
    return _DATE.validate_python(value) if is_date else as_time(value)


Number = Annotated[float, BeforeValidator(_no_flag)]
Price = Annotated[Number, Field(ge=0, le=1e9)]
Cost = Annotated[Number, Field(ge=0, le=1e12)]
Age = Annotated[Number, Field(ge=0, le=2000)]
Percent = Annotated[Number, Field(ge=0, le=100)]
FirePercent = Annotated[Number, Field(ge=0, lt=100)]
LossPercent = Annotated[Number, Field(ge=0, lt=100)]
# So many of another unit of wood in a m³.
Factor = Annotated[Number, Field(ge=0.01, le=10)]
# Tonnes of CO₂. The densest wood, with its branches and roots, holds about four.
CarbonPerM3 = Annotated[Number, Field(gt=0, le=MOST_CARBON_PER_M3)]
CarbonSpecies = Annotated[str, AfterValidator(_known_species)]
Year = Annotated[int, BeforeValidator(_no_flag), Field(ge=1, le=2200 + MOST_HORIZON)]
# The first and the last, both included. One number stands for both.
Years = Annotated[tuple[Year, Year], BeforeValidator(_as_range)]
LastYear = Annotated[
    int | Literal["end"],
    GetPydanticSchema(lambda _, schema_of: schema_of(Year)),
    WrapValidator(_year_or_end),
    PlainSerializer(lambda year: year),
]
OpenYears = Annotated[tuple[Year, LastYear], BeforeValidator(_as_range)]
CycleYears = Annotated[Number, Field(ge=1, le=100)]
OverYears = Annotated[Number, Field(ge=1, le=MOST_HORIZON)]
# Years from the inventory, which may have gone by, or a date.
TimeOrDate = Annotated[
    float | datetime.date,
    GetPydanticSchema(lambda _, schema_of: schema_of(Annotated[Number, Field(ge=-1000, le=1000)])),
    WrapValidator(_time_or_date),
    PlainSerializer(lambda time: time),
]
# What either kind of range holds.
Span = tuple[int, int | Literal["end"]]


def check_order(low: float | None, high: float | None) -> None:
    if low is not None and high is not None and low > high:
        raise InputError(Message("settings.out-of-order", setting="", low=low, high=high))


class NextCrop(BaseModel):
    """A crop that may follow a clearcut. Its `cost` a hectare is by default its planting cost.

    One that `sprouts` grows from the stumps, so it follows at once or not at all.
    """

    model_config = STRICT

    curve: str
    cost: Cost | None = None
    sprouts: bool | None = None


class Coppice(BaseModel):
    """Each cycle's yield against the planted crop's, and the cost a hectare of starting one."""

    model_config = STRICT

    yield_percent: Annotated[list[Annotated[Number, Field(gt=0, le=300)]], BeforeValidator(_as_list)] = Field(
        min_length=1, max_length=MOST_COPPICE_CYCLES
    )
    cost: Cost = 0.0


class Thinning(BaseModel):
    """Between two `ages` the crop may, or if `required` must, give up `percent` of its volume.

    It then grows on along `curve`, or else below its own by a gap that closes `recovery_percent` a year.
    """

    model_config = STRICT

    ages: Annotated[tuple[Age, Age], BeforeValidator(_as_range)]
    percent: Number = Field(gt=0, lt=100)
    required: bool = False
    curve: str | None = None
    recovery_percent: Percent = 0.0

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        check_order(*self.ages)
        return self


class Tending(BaseModel):
    model_config = STRICT

    age: Age
    cost: Cost


class Selection(BaseModel):
    """An uneven-aged crop, which is cut to a `residual` [m³/ha] after so many years of a `cycle`.

    growth: the m³/ha a year near that stock. most: the m³/ha at which growth stops.
    """

    model_config = STRICT

    cycle: Annotated[tuple[CycleYears, CycleYears], BeforeValidator(_as_range)]
    residual: Number = Field(gt=0, le=5000)
    growth: Number = Field(ge=0.1, le=100)
    most: Number = Field(gt=0, le=5000)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        check_order(*self.cycle)
        if self.most <= self.residual:
            raise InputError(Message("selection.no-room", setting=""))
        return self


class Crop(BaseModel):
    """What holds for one crop, in place of the forest's settings.

    products: prices per m³, by product.
    shares: for each product, points of age and percent of the volume, joined by straight lines.
    like, yield_percent: it is a new crop, with the other one's settings and that percent of its yield.
    described: it is a new crop, with this curve on all land.
    selection: its stands are uneven-aged, and are never clearcut.
    """

    model_config = STRICT

    like: str | None = None
    yield_percent: Annotated[Number, Field(gt=0, le=300)] | None = None
    described: Description | None = None
    price: Price | None = None
    thinning_price: Price | None = None
    products: dict[str, Price] = {}
    planting_cost: Cost | None = None
    felling_cost: Cost | None = None
    thinning_cost: Cost | None = None
    logging_cost: Price | None = None
    thinning_logging_cost: Price | None = None
    haulage_cost: Price | None = None
    loss_percent: LossPercent | None = None
    annual_cost: Cost | None = None
    tonnes_per_m3: Factor | None = None
    min_age: Age | None = None
    max_age: Age | None = None
    carbon_per_m3: CarbonPerM3 | None = None
    carbon_species: CarbonSpecies | None = None
    fire_percent: FirePercent | None = None
    salvage_percent: Percent | None = None
    next: list[NextCrop] = Field(default=[], max_length=MOST_NEXT)
    coppice: Coppice | None = None
    selection: Selection | None = None
    thinnings: list[Thinning] = Field(default=[], max_length=MOST_THINNINGS)
    tending: list[Tending] = Field(default=[], max_length=100)
    shares: dict[str, Annotated[list[tuple[Age, Percent]], Field(min_length=1, max_length=100)]] = {}

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        check_order(self.min_age, self.max_age)
        return self

    @model_validator(mode="after")
    def _one_curve(self) -> Self:
        if self.selection and (unused := [name for name in _OF_EVEN_AGES if getattr(self, name)]):
            raise InputError(Message("selection.even-aged-settings", key="", names=listed(unused)))
        if self.like and self.described:
            raise InputError(Message("land.like-and-described", key=""))
        if self.yield_percent and not self.like:
            raise InputError(Message("land.percent-of-nothing", key=""))
        if self.described and not self.described.is_complete:
            raise InputError(Message("land.description-incomplete", key=""))
        if self.like and (self.carbon_per_m3 or self.carbon_species):
            raise InputError(Message("land.like-has-carbon", key=""))
        return self


class Limit(BaseModel):
    """A hard limit `on` one of QUANTITIES or a product, in the stands that `where` picks.

    years: of the plan, counted from 1, or calendar years if the inventory has a date. The last may be END.
    older_than: the age from which a stand counts as old, for "old-area".
    over_years: it holds for the mean of each run of so many years, and not for each period.
    for_each: a column of the inventory. It holds for the stands with each of its values by themselves.
    mill: it is on what is delivered to that one.
    at_least_percent, at_most_percent: an area as a share of the land of those stands, reserves included.
    """

    model_config = STRICT

    on: str = "volume"
    at_least: Number | None = Field(default=None, ge=-1e15, le=1e15)
    at_most: Number | None = Field(default=None, ge=-1e15, le=1e15)
    max_fall_percent: Percent | None = None
    max_rise_percent: Number | None = Field(default=None, ge=0, le=10_000)
    years: OpenYears | None = None
    where: dict[str, Annotated[list[str], BeforeValidator(_as_list)]] = {}
    older_than: Age | None = None
    over_years: OverYears | None = None
    for_each: str | None = None
    at_least_percent: Percent | None = None
    at_most_percent: Percent | None = None
    mill: str | None = None

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if all(getattr(self, bound) is None for bound in BOUNDS):
            raise InputError(Message("settings.limit-without-figure", key=""))
        if (self.on == "old-area") != (self.older_than is not None):
            raise InputError(Message("settings.older-than", key=""))
        if self.on not in AREAS and any(getattr(self, bound) is not None for bound in SHARES):
            raise InputError(Message("settings.share-of-no-area", key=""))
        if self.mill is not None and self.on in QUANTITIES and self.on != "volume":
            raise InputError(Message("mills.limit-on-no-wood", key=""))
        if self.for_each is not None and not self.for_each.strip():
            raise InputError(Message("settings.for-each-of-nothing", key=""))
        check_order(self.at_least, self.at_most)
        check_order(self.at_least_percent, self.at_most_percent)
        if self.years and self.years[1] != END:
            check_order(self.years[0], self.years[1])
        return self

    def with_only(self, bound: str) -> "Limit":
        """The same limit without its other BOUNDS."""
        return self.model_copy(update={other: None for other in BOUNDS if other != bound})
