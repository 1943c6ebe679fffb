"""The growth sources that the settings can name."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from solver.common.messages import Message
from solver.growth.eucalyptus import EucalyptusGlobulus
from solver.growth.pinaster import PinusPinasterCoast, PinusPinasterInland
from solver.growth.radiata import PinusRadiata
from solver.growth.taeda import PinusTaedaCoastalPlain, PinusTaedaPiedmont
from solver.growth.whole_stand import WholeStandModel

_BUILT_IN: tuple[type[WholeStandModel], ...] = (
    EucalyptusGlobulus,
    PinusRadiata,
    PinusPinasterCoast,
    PinusPinasterInland,
    PinusTaedaPiedmont,
    PinusTaedaCoastalPlain,
)
MODELS = {model.name: model for model in _BUILT_IN}
DEFAULT_MODEL = EucalyptusGlobulus.name
YIELD_TABLE, FITTED, DESCRIBED = "yield-table", "fitted", "described"
# The growth of stands that follow no crop's curve. The setting `growth` cannot name these.
PRESCRIPTIONS = "prescriptions"
SELECTION = "selection"
SOURCES = {name: Message(f"growth.source.{name}") for name in (*MODELS, YIELD_TABLE, FITTED, DESCRIBED)}


class Parameter(NamedTuple):
    model: str
    label: Message
    default: float
    least: float
    most: float


PARAMETERS = {
    name: Parameter(
        model.name,
        Message(f"growth.parameter.{name}"),
        field.default,
        field.metadata[0].ge,
        field.metadata[1].le,
    )
    for model in _BUILT_IN
    for name, field in model.model_fields.items()
    if name not in WholeStandModel.model_fields
}


def own_parameters(model: str, parameters: Mapping[str, float]) -> dict[str, float]:
    """Those of `parameters` that a built-in model takes. The settings hold all models' together."""
    return {key: value for key, value in parameters.items() if key in MODELS[model].model_fields}


def of_crops(sources: Iterable[str]) -> tuple[str, ...]:
    """Those of a plan's `sources` of growth that give a crop its curve."""
    return tuple(name for name in sources if name not in (PRESCRIPTIONS, SELECTION))
