"""The economics and rules of a plan, how to read its files, and all of that as TOML."""

import codecs
import datetime
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import tomli_w
from pydantic import BaseModel, Field, ValidationError, ValidationInfo, field_validator

from solver.common.arrays import Flags, Floats
from solver.common.columns import INVENTORY_COLUMNS, UNITS, YIELD_COLUMNS
from solver.common.doubts import Answer
from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.common.prescription_columns import PRESCRIPTION_NAMES, TABLE_WOODS, WOOD_UNIT
from solver.growth.models import MODELS, PARAMETERS, SOURCES
from solver.growth.sigmoid import Description
from solver.growth.species import model_named
from solver.inputs.business_settings import (
    COST_KINDS,
    MOST_COST_COLUMNS,
    MOST_MILLS,
    STACKED_OR_SAWN,
    AreaUnit,
    Changes,
    ClassCosts,
    CostClasses,
    M3Per,
    Mill,
    VolumeUnit,
)
from solver.inputs.cost_classes import check_classes
from solver.inputs.estate_settings import (
    MOST_CROPS,
    MOST_HORIZON,
    MOST_LIMITS,
    MOST_PRODUCTS,
    STRICT,
    Age,
    CarbonPerM3,
    CarbonSpecies,
    Coppice,
    Cost,
    Crop,
    Factor,
    FirePercent,
    Limit,
    LossPercent,
    NextCrop,
    OverYears,
    Percent,
    Price,
    Selection,
    Tending,
    Thinning,
    TimeOrDate,
    Years,
    check_order,
    plain_date,
)
from solver.inputs.event_settings import MOST_EVENTS, Event
from solver.inputs.prescription_settings import MOST_ACTIONS, MOST_OUTPUTS, ActionKind, OwnOutput
from solver.inputs.setting_faults import check_names, setting_fault
from solver.inputs.settings_file import values_in

# The settings that say how to read files. They do not carry over to another inventory.
READING = frozenset(
    {"sheet", "yield_sheet", "encoding", "decimal_mark", "date_order", "map_id", "skip_rows", "corrections"}
    | {"columns", "yield_columns", "units", "fill", "plot_area", "repeated_rows"}
    | {"age_class_width", "yield_class_width", "site_index_age", "zero_means", "prescriptions_per"}
    | {"prescription_columns", "prescription_sheet", "prescription_period", "year_zero", "unlisted_stands"}
)

# Those that pick a plan from a frontier, and change none of its plans.
_SUGGESTING = ("suggest", "steady_percent")

# Those that only the estate model uses.
ESTATE = (
    *("horizon", "period", "timing", "split_stands", "ending_stock", "supply_of", "supply_years", "max_age"),
    *("thinning_price", "felling_cost", "thinning_cost", "products", "crops", "limits", "peak_percent"),
    *("carbon_price", "half_lives", "max_opening", "mean_opening", "site_cost"),
    *("split_over", "min_part", "supply_over_years", "detail_years"),
    *("thinning_logging_cost", "overheads", "price_change_percent", "cost_change_percent"),
    *("mills", "sell_elsewhere", "replant", "replant_within", "leaving_value", "actions", "outputs"),
)
# Of a Woodstock model.
MOST_PERIODS = 200
# Those that only a Woodstock model uses, and then all that it does.
WOODSTOCK = ("length", "constraints", "more_constraints")
FOR_WOODSTOCK = (*WOODSTOCK, "period", "horizon", "outputs", "encoding", "model")
# Tables in which one text stands for a list of one.
_OF_LISTS = ("columns", "yield_columns", "prescription_columns", "subset")
_SWITCHES = ("corner_neighbours", "split_stands", "widen_peak", "sell_elsewhere")
# Those that a settings file states only where they differ from their defaults.
_SELDOM_SET = (
    *("price_level_percent", "carbon_price", "fire_percent", "salvage_percent", "site_cost"),
    *("logging_cost", "haulage_cost", "loss_percent", "retention_percent", "costs_by", "overheads"),
    *("price_change_percent", "cost_change_percent", "mills", "sell_elsewhere", "replant", "leaving_value"),
    *("show_volume", "show_area"),
)


class Rule(BaseModel):
    """What the settings lay down for one stand, in place of its cells in the inventory.

    Times are years from the inventory. A `fixed` first clearcut holds in place of `earliest` and `latest`.
    On `bare` land those three bind its planting. The land `leaves` at a time or on a date, and then fetches
    its `leaving_value` a hectare. It follows that one `prescription`, or none that is `ruled_out`.
    """

    model_config = STRICT

    earliest: float | None = Field(default=None, ge=0, le=1000)
    latest: float | None = Field(default=None, ge=0, le=1000)
    reserved: bool | None = None
    fixed: float | None = Field(default=None, ge=0, le=1000)
    bare: bool | None = None
    leaves: TimeOrDate | None = None
    leaving_value: Cost | None = None
    prescription: str | None = None
    ruled_out: list[str] | None = None


class Settings(BaseModel):
    """Every field is optional. Money is in `currency`, ages and times in years.

    See docs/reference/settings.md.
    """

    model_config = STRICT

    model: Literal["rotation", "estate"] = "rotation"
    growth: str | None = None
    currency: str = Field(default="EUR", min_length=1, max_length=12)
    price: float | None = Field(default=None, ge=0, le=1e9)
    price_level_percent: float = Field(default=0.0, ge=-100, le=1000)
    planting_cost: float = Field(default=1400.0, ge=0, le=1e12)
    annual_cost: float = Field(default=10.0, ge=0, le=1e12)
    interest_percent: float = Field(default=4.0, le=100)
    min_age: float = Field(default=5.0, ge=0, le=500)
    planting_density: float = Field(default=1333.0, ge=250, le=10_000)
    rotation: float | None = Field(default=None, ge=1, le=500)
    inventory_date: datetime.date | None = Field(
        default=None, ge=datetime.date(1900, 1, 1), le=datetime.date(2200, 1, 1)
    )
    file_date: datetime.date | None = Field(
        default=None, ge=datetime.date(1900, 1, 1), le=datetime.date(2200, 1, 1)
    )
    events: list[Event] = Field(default=[], max_length=MOST_EVENTS)
    green_up: float | None = Field(default=None, ge=0, le=250)
    corner_neighbours: bool = False
    neighbour_distance: float | None = Field(default=None, ge=0, le=10_000)
    parameters: dict[str, float] = {}
    species: dict[str, str] = {}
    described: dict[str, Description] = Field(default={}, max_length=MOST_CROPS)
    subset: dict[str, list[str]] = {}
    rules: dict[str, Rule] = {}
    suggest: Literal["balance", "steady"] = "balance"
    steady_percent: float | None = Field(default=None, ge=0, le=10_000)

    carbon_per_m3: CarbonPerM3 | None = None
    carbon_species: CarbonSpecies | None = None
    carbon_price: Price = 0.0
    half_lives: dict[str, Age] = Field(default={}, max_length=MOST_PRODUCTS)
    fire_percent: FirePercent = 0.0
    salvage_percent: Percent = 0.0

    horizon: float | None = Field(default=None, ge=1, le=MOST_HORIZON)
    period: float | None = Field(default=None, ge=0.25, le=100)
    timing: Literal["middle", "start"] = "middle"
    detail_years: int | None = Field(default=None, ge=1, le=MOST_HORIZON)
    split_stands: bool = False
    split_over: float | None = Field(default=None, ge=0, le=1e9)
    min_part: float | None = Field(default=None, gt=0, le=1e9)
    ending_stock: float | None = Field(default=None, ge=0, le=1e15)
    peak_percent: float | None = Field(default=None, ge=100, le=10_000)
    widen_peak: bool = True
    max_opening: float | None = Field(default=None, gt=0, le=1e9)
    mean_opening: float | None = Field(default=None, gt=0, le=1e9)
    site_cost: Cost = 0.0
    supply_of: str | None = None
    supply_years: Years | None = None
    supply_over_years: OverYears | None = None
    max_age: Age | None = None
    thinning_price: Price | None = None
    felling_cost: Cost = 0.0
    thinning_cost: Cost = 0.0
    products: dict[str, Price] = Field(default={}, max_length=MOST_PRODUCTS)
    crops: dict[str, Crop] = Field(default={}, max_length=MOST_CROPS)
    limits: list[Limit] = Field(default=[], max_length=MOST_LIMITS)

    logging_cost: Price = 0.0
    thinning_logging_cost: Price | None = None
    haulage_cost: Price = 0.0
    costs_by: dict[str, CostClasses] = Field(default={}, max_length=MOST_COST_COLUMNS)
    overheads: Cost = 0.0
    loss_percent: LossPercent = 0.0
    retention_percent: LossPercent = 0.0
    price_change_percent: Changes = 0.0
    cost_change_percent: Changes = 0.0
    mills: dict[str, Mill] = Field(default={}, max_length=MOST_MILLS)
    sell_elsewhere: bool = False
    replant: Literal["always", "optional"] = "always"
    replant_within: float | None = Field(default=None, ge=0, le=MOST_HORIZON)
    leaving_value: Cost = 0.0

    prescriptions_per: Literal["hectare", "acre", "stand"] | None = None
    actions: dict[str, ActionKind] = Field(default={}, max_length=MOST_ACTIONS)
    outputs: dict[str, OwnOutput] = Field(default={}, max_length=MOST_OUTPUTS)

    length: int | None = Field(default=None, ge=1, le=MOST_PERIODS)
    constraints: dict[str, str] = {}
    more_constraints: list[str] = Field(default=[], max_length=MOST_LIMITS)

    show_volume: VolumeUnit = "m3"
    show_area: AreaUnit = "ha"
    tonnes_per_m3: Factor | None = None
    m3_per: dict[str, M3Per] = {}

    sheet: str | None = None
    yield_sheet: str | None = None
    prescription_sheet: str | None = None
    prescription_period: int | None = Field(default=None, ge=1, le=60)
    year_zero: Literal["today", "first"] | None = None
    unlisted_stands: Literal["leave-out"] | None = None
    encoding: str | None = None
    decimal_mark: Literal[".", ","] | None = None
    date_order: Literal["day-first", "month-first"] | None = None
    map_id: list[str] | None = None
    plot_area: float | None = Field(default=None, ge=1, le=1e6)
    repeated_rows: Literal["plots", "parts", "layers", "projections"] | None = None
    age_class_width: float | None = Field(default=None, gt=0, le=100)
    yield_class_width: float | None = Field(default=None, gt=0, le=100)
    site_index_age: float | None = Field(default=None, ge=2, le=200)
    skip_rows: list[int] = []
    corrections: dict[int, dict[str, str]] = {}
    columns: dict[str, list[str]] = {}
    yield_columns: dict[str, list[str]] = {}
    prescription_columns: dict[str, list[str]] = {}
    units: dict[str, str] = {}
    zero_means: dict[str, Literal["zero", "empty"]] = {}
    fill: dict[str, bool | float | str] = {}

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise InputError(
                *(setting_fault(detail, _keys_beside(detail["loc"])) for detail in error.errors())
            ) from None

    @field_validator("*", mode="before")
    @classmethod
    def _plain_forms(cls, value: object, info: ValidationInfo) -> object:
        def as_list(item: object) -> object:
            return item if isinstance(item, list | tuple) else [] if item == "" else [item]

        if isinstance(value, bool) and info.field_name not in _SWITCHES:
            raise InputError(Message("settings.true-or-false", setting="", value=""))
        if info.field_name in ("inventory_date", "file_date"):
            return plain_date(value)
        if info.field_name in _OF_LISTS and isinstance(value, Mapping):
            return {key: as_list(item) for key, item in value.items()}
        return as_list(value) if info.field_name == "map_id" and value is not None else value

    @field_validator("interest_percent")
    @classmethod
    def _interest_is_positive(cls, percent: float) -> float:
        if percent < 0.01:
            raise InputError(Message("settings.no-interest", setting="", value=""))
        return percent

    @field_validator("supply_years")
    @classmethod
    def _in_order(cls, years: tuple[int, int] | None) -> tuple[int, int] | None:
        check_order(*years or (None, None))
        return years

    @field_validator("cost_change_percent")
    @classmethod
    def _known_kinds(cls, changes: float | dict[str, float]) -> float | dict[str, float]:
        check_names(changes if isinstance(changes, dict) else (), COST_KINDS, "cost-kind")
        return changes

    @field_validator("costs_by")
    @classmethod
    def _one_class_a_cost(cls, tables: dict[str, CostClasses]) -> dict[str, CostClasses]:
        check_classes(tables)
        return tables

    @field_validator("m3_per")
    @classmethod
    def _known_wood_units(cls, factors: dict[str, float]) -> dict[str, float]:
        check_names(factors, STACKED_OR_SAWN, "wood-unit")
        return factors

    @field_validator("growth")
    @classmethod
    def _known_growth(cls, name: str | None) -> str | None:
        check_names([name] if name is not None else [], SOURCES, "source")
        return name

    @field_validator("species")
    @classmethod
    def _known_models(cls, species: dict[str, str]) -> dict[str, str]:
        check_names(species.values(), MODELS, "model")
        return species

    @field_validator("parameters")
    @classmethod
    def _known_parameters(cls, parameters: dict[str, float]) -> dict[str, float]:
        check_names(parameters, PARAMETERS, "parameter")
        for name, value in parameters.items():
            if not PARAMETERS[name].least <= value <= PARAMETERS[name].most:
                _, _, _, least, most = PARAMETERS[name]
                message = Message("settings.parameter-range", setting="", least=least, most=most)
                raise InputError(Fault(message, setting=name))
        return parameters

    @field_validator("columns", "yield_columns", "fill", "zero_means")
    @classmethod
    def _known_columns(cls, table: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
        known = YIELD_COLUMNS if info.field_name == "yield_columns" else INVENTORY_COLUMNS
        check_names(table, known, "column")
        return table

    @field_validator("prescription_columns")
    @classmethod
    def _known_prescription_columns(cls, table: dict[str, list[str]]) -> dict[str, list[str]]:
        check_names(table, PRESCRIPTION_NAMES, "column")
        return table

    @field_validator("units")
    @classmethod
    def _known_units(cls, units: dict[str, str]) -> dict[str, str]:
        known = UNITS | {WOOD_UNIT: list(TABLE_WOODS)}
        check_names(units, known, "unit-column")
        for column, unit in units.items():
            check_names([unit], known[column], "unit")
        return units

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            b"a".decode(codecs.lookup(name or "utf-8").name, "ignore")
        except (LookupError, UnicodeError):
            raise InputError(Message("settings.not-an-encoding", setting="", value="")) from None
        return name

    @property
    def interest(self) -> float:
        """r: the real interest rate a year, as a fraction."""
        return self.interest_percent / 100

    @property
    def price_factor(self) -> float:
        """What every price of timber is multiplied by, wherever it was given."""
        return 1 + self.price_level_percent / 100

    def with_prices_times(self, factor: float) -> "Settings":
        """A copy in which all timber fetches `factor` times what it does in these settings."""
        if factor == 1:
            return self
        # Unchecked, since a study may go a step beyond what a user can type.
        return self.model_copy(update={"price_level_percent": 100 * (self.price_factor * factor - 1)})

    @property
    def supplied(self) -> str | Message | None:
        """What the supply is of, for a sentence: a product, the wood for a mill, or None for all timber."""
        return (
            Message("mills.wood-for", mill=self.supply_of) if self.supply_of in self.mills else self.supply_of
        )

    @property
    def divides_any(self) -> bool:
        """Whether a stand that is large enough may be divided."""
        return self.split_stands or self.split_over is not None

    @property
    def divides_freely(self) -> bool:
        """Whether every stand may be divided, into parts of any size."""
        return self.divides_any and not self.split_over and not self.min_part

    def may_divide(self, area: Floats) -> Flags:
        """For stands of these areas [ha]. `split_over` holds whatever `split_stands` says."""
        return self.divides_any & (area > (self.split_over or 0))

    @property
    def limits_openings(self) -> bool:
        return bool(self.green_up or (self.model == "estate" and (self.max_opening or self.mean_opening)))

    def without_openings(self) -> "Settings":
        """A copy with no green-up and no limit on openings, to see what those cost."""
        return self.changed(green_up=None, max_opening=None, mean_opening=None)

    @property
    def suggestion(self) -> dict[str, Any]:
        """The rule by which a plan is suggested."""
        return {name: getattr(self, name) for name in _SUGGESTING}

    def without_suggestion(self) -> "Settings":
        """A copy with only what a frontier's plans depend on."""
        return self.model_copy(update={name: Settings.model_fields[name].default for name in _SUGGESTING})

    def doubts(self) -> list[Message]:
        """Notices of settings that are possible, but more likely a slip."""
        percent, salvage = self.interest_percent, self.salvage_percent
        return [
            *[Message("settings.interest-as-fraction", given=percent, meant=100 * percent)] * (percent < 0.2),
            *[Message("fire.salvage-as-fraction", given=salvage, meant=100 * salvage)] * (0 < salvage < 1),
        ]

    def of_crop(self, name: str) -> Crop:
        """The table under the crop's own name, or else under that of its growth model."""
        return self.crops.get(name) or self.crops.get(model_named(name, self.species) or "") or Crop()

    def changed(self, **values: Any) -> "Settings":
        """A copy with some settings changed, and checked."""
        return checked_settings(self.model_dump() | values)

    def answered(self, answer: Answer) -> "Settings":
        """A copy with the settings of an answer to a doubt, whose tables add to these."""
        return checked_settings(_merged(self.model_dump(), answer.settings))

    def toml(self) -> str:
        """These settings as a file that `read_settings` reads."""
        values = self.model_dump(exclude_none=True)
        values["corrections"] = {str(row): cells for row, cells in self.corrections.items()}
        # A table states only what differs from the forest's, and the other model's defaults are left out.
        changed = self.model_dump(exclude_defaults=True)
        for key in ("crops", "limits") if self.model == "estate" else ("model", *ESTATE):
            values[key] = changed.get(key, {})
        for key in (*_SELDOM_SET, *WOODSTOCK):
            values[key] = changed.get(key, {})
        if self.peak_percent is None and self.widen_peak:
            del values["widen_peak"]
        for limit, written in zip(self.limits, values["limits"], strict=True):
            written["on"] = limit.on
        return tomli_w.dumps({key: value for key, value in values.items() if value not in ({}, [])})

    def woodstock_toml(self) -> str:
        """Those that a Woodstock model uses, as a file that `read_settings` reads."""
        return tomli_w.dumps(self.model_dump(include=set(FOR_WOODSTOCK), exclude_defaults=True))


def _merged(values: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    return {**values} | {
        key: _merged(values.get(key) or {}, value) if isinstance(value, Mapping) else value
        for key, value in changes.items()
    }


_TABLES: dict[str | int, type[BaseModel]] = {
    "rules": Rule,
    "events": Event,
    "described": Description,
    "crops": Crop,
    "limits": Limit,
    "mills": Mill,
    "outputs": OwnOutput,
    "costs_by": ClassCosts,
    "next": NextCrop,
    "coppice": Coppice,
    "selection": Selection,
    "thinnings": Thinning,
    "tending": Tending,
}


def _keys_beside(place: tuple[str | int, ...]) -> Collection[str]:
    """The keys that the table which holds `place` can have."""
    # The second part is the user's own name for a crop or a stand, which could be any word.
    tables = (*place[2:-1], *place[:-1][:1])
    return next((_TABLES[part] for part in tables if part in _TABLES), Settings).model_fields


def checked_settings(values: Mapping[str, Any], file: str = "") -> Settings:
    """Settings from plain values. Faults name `file` as their place."""
    try:
        return Settings(**values)
    except InputError as error:
        raise InputError(*(replace(fault, file=file) for fault in error.faults)) from None


def parse_settings(content: bytes, file: str) -> Settings:
    """Settings from the bytes of a TOML file."""
    return checked_settings(values_in(content, file), file)


def read_settings(path: str | Path) -> Settings:
    """Read a TOML settings file. An unknown key is an error that suggests the nearest."""
    try:
        return parse_settings(Path(path).read_bytes(), Path(path).name)
    except OSError as error:
        raise InputError(Message("inputs.cannot-open", path=path, reason=error.strerror)) from None
