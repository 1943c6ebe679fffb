"""The curves of a forest's stands, from the source that its settings and columns name."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.common.arrays import Flags, Floats, numeric_column
from solver.common.errors import Fault, GrowthUndecided, InputError, quoted
from solver.common.messages import Message
from solver.growth.models import (
    DEFAULT_MODEL,
    DESCRIBED,
    FITTED,
    MODELS,
    YIELD_TABLE,
    of_crops,
    own_parameters,
)
from solver.growth.protocol import Curve, Growth, GrowthModel
from solver.growth.species import models_by_species
from solver.growth.yield_table import YieldTable, regrowth_keys
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings
from solver.inputs.sigmoids import sigmoid_curves, species_of

# Years, and m³/ha. No forest holds this much: past it the equations have blown up.
_YOUNGEST_CHECKED, _IMPOSSIBLE_VOLUME = 0.5, 1e5


def forest_growth(
    forest: Forest, stands: pd.DataFrame, settings: Settings, model: GrowthModel | None = None
) -> Growth:
    """The curves [m³/ha by age in years] of `stands`, which are some rows of `forest.stands`.

    They come from the user's own `model`, or else from the source that the settings name. Raises InputError
    if that source cannot grow a stand.
    """
    growth = _from_source(forest, stands, settings, model)
    _check_curves(growth, stands)
    return growth


def _check_curves(growth: Growth, stands: pd.DataFrame) -> None:
    age = numeric_column(stands, "age")
    later = np.geomspace(_YOUNGEST_CHECKED, growth.longest_rotation, 8)[:, None]
    with np.errstate(all="ignore"):
        volumes = [growth.standing(age + later - _YOUNGEST_CHECKED), growth.regrowth(later + 0 * age)]
    if any(np.shape(volume) != (len(later), len(age)) for volume in volumes):
        raise InputError(Message("growth.bad-shape"))
    sound = (np.array(volumes) >= 0) & (np.array(volumes) < _IMPOSSIBLE_VOLUME)
    broken = np.flatnonzero(~sound.all(axis=(0, 1)))
    if len(broken):
        raise InputError(
            *(
                Fault(Message("growth.no-usable-volume", stand=name), row=row)
                for row, name in zip(stands.index[broken], stands["stand"].iloc[broken], strict=True)
            )
        )


def _from_source(
    forest: Forest, stands: pd.DataFrame, settings: Settings, model: GrowthModel | None
) -> Growth:
    if model is not None:
        return Growth(
            model.standing(stands),
            model.regrowth(stands),
            (Message("growth.own-provenance", model=type(model).__name__),),
        )
    if settings.growth in (FITTED, DESCRIBED):
        return _from_sigmoids(forest, stands, settings)
    if settings.growth == YIELD_TABLE or (settings.growth is None and forest.yields is not None):
        return _from_table(forest, stands)
    return _from_models(forest, stands, settings)


def _from_sigmoids(forest: Forest, stands: pd.DataFrame, settings: Settings) -> Growth:
    species = species_of(stands).to_numpy()
    curves = sigmoid_curves(forest, settings, sorted(set(species)))
    return _side_by_side(
        [(species == name, one.growth(stands[species == name])) for name, one in curves.items()]
    )


def _from_table(forest: Forest, stands: pd.DataFrame) -> Growth:
    if forest.yields is None:
        raise GrowthUndecided(Fault(Message("growth.table.missing"), setting="growth"))
    if "curve" not in stands:
        others = [name for name in stands if stands[name].astype(str).isin(forest.yields["curve"]).any()]
        raise InputError(
            Fault(
                Message("growth.table.no-curve-column"),
                setting="columns.curve",
                choices=quoted(name for name in others if name not in ("stand", "area", "age"))
                or (Message("growth.table.its-header"),),
            )
        )
    return YieldTable(forest.yields).growth(stands)


def _from_models(forest: Forest, stands: pd.DataFrame, settings: Settings) -> Growth:
    if "dominant_height" not in stands and "site_index" not in stands:
        raise _no_measurements(forest, stands, settings)
    if "species" in stands:
        try:
            names, notices = models_by_species(stands["species"], settings.species, settings.growth)
        except GrowthUndecided as error:
            others = [FITTED] * _bears_a_fit(forest, stands, settings) + [DESCRIBED]
            any_species = Fault(
                Message("growth.species.other-source"), setting="growth", choices=quoted(others)
            )
            raise GrowthUndecided(*error.faults, any_species) from None
    else:
        names = pd.Series(settings.growth or DEFAULT_MODEL, index=stands.index)
        notices = [] if settings.growth else [Message("growth.assumed", model=DEFAULT_MODEL)]
    parts = []
    faults: list[Fault] = []
    for name in sorted(names.unique()):
        parameters = own_parameters(name, settings.parameters)
        which = (names == name).to_numpy()
        try:
            parts.append(
                (
                    which,
                    MODELS[name](planting_density=settings.planting_density, **parameters).growth(
                        stands[which]
                    ),
                )
            )
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    growth = _side_by_side(parts)
    return replace(growth, notices=(*notices, *growth.notices))


def _bears_a_fit(forest: Forest, stands: pd.DataFrame, settings: Settings) -> bool:
    """A fitted curve is offered only where choosing it would not be refused."""
    if not (numeric_column(stands, "volume") > 0).any():
        return False
    try:
        sigmoid_curves(forest, settings.changed(growth=FITTED), sorted(set(species_of(stands))))
    except InputError:
        return False
    return True


def _no_measurements(forest: Forest, stands: pd.DataFrame, settings: Settings) -> InputError:
    kind = InputError if settings.growth else GrowthUndecided
    if "curve" in stands:
        return kind(Fault(Message("growth.model.needs-table"), setting="growth"))
    if _bears_a_fit(forest, stands, settings):
        return kind(
            Fault(Message("growth.model.needs-fit"), setting="growth", choices=quoted([FITTED, DESCRIBED]))
        )
    if (numeric_column(stands, "volume") > 0).any():
        return kind(
            Fault(Message("growth.volumes-bear-no-fit"), setting="growth", choices=quoted([DESCRIBED]))
        )
    example = Message("growth.model.your-site-index")
    return kind(
        Fault(Message("growth.model.needs-description"), setting="growth", choices=quoted([DESCRIBED])),
        Fault(Message("growth.model.needs-columns"), setting="fill.site_index", choices=(example,)),
    )


def _side_by_side(parts: Sequence[tuple[Flags, Growth]]) -> Growth:
    """One forest's growth from that of its species."""
    if len(parts) == 1:
        return parts[0][1]

    def joined(curves: list[Curve]) -> Curve:
        def curve(age: Floats) -> Floats:
            volume = np.empty(age.shape)
            for (which, _), own in zip(parts, curves, strict=True):
                volume[..., which] = own(age[..., which])
            return volume

        return curve

    def by_stand(name: str) -> Floats:
        return np.select([which for which, _ in parts], [float(getattr(growth, name)) for _, growth in parts])

    growths = [growth for _, growth in parts]
    return replace(
        growths[0],
        standing=joined([growth.standing for growth in growths]),
        regrowth=joined([growth.regrowth for growth in growths]),
        provenance=tuple(text for growth in growths for text in growth.provenance),
        sources=tuple(dict.fromkeys(name for growth in growths for name in growth.sources)),
        longest_rotation=max(growth.longest_rotation for growth in growths),
        default_price=by_stand("default_price"),
        standing_known_to=by_stand("standing_known_to"),
        regrowth_known_to=by_stand("regrowth_known_to"),
        regrowth_known_from=by_stand("regrowth_known_from"),
        notices=tuple(notice for growth in growths for notice in growth.notices),
    )


def crop_names(stands: pd.DataFrame, sources: Sequence[str]) -> tuple[NDArray[Any], NDArray[Any]]:
    """What each stand's crop is called, and its next: a yield table's curve, its species or its source."""
    if YIELD_TABLE in sources:
        return stands["curve"].to_numpy(), regrowth_keys(stands).to_numpy()
    species = stands["species"].to_numpy() if "species" in stands else np.full(len(stands), "", dtype=object)
    names = np.where(species == "", ", ".join(of_crops(sources)), species)
    return names, names
