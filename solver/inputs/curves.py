"""The curves of a forest's stands, from the source that its settings and columns name."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, Floats, numeric_column
from solver.common.errors import Fault, GrowthUndecided, InputError, quoted
from solver.growth import Curve, Growth, GrowthModel
from solver.growth.fitted import FittedCurve, fit_curve
from solver.growth.models import DEFAULT_MODEL, FITTED, MODELS, YIELD_TABLE
from solver.growth.species import models_by_species
from solver.growth.yield_table import YieldTable
from solver.inputs.forest import Forest, in_subset
from solver.inputs.settings import Settings


def forest_growth(
    forest: Forest, stands: pd.DataFrame, settings: Settings, model: GrowthModel | None
) -> Growth:
    """The curves of `stands` from the user's own `model`, or else from the source that the settings name."""
    if model is not None:
        return Growth(
            model.standing(stands), model.regrowth(stands), f"{type(model).__name__}, user-supplied."
        )
    if settings.growth == FITTED:
        growth = fitted_curve(forest, settings).growth(stands)
        mixed = "species" in stands and stands["species"].nunique() > 1
        notice = "One curve is fitted to all species. Plan a subset to give a species its own."
        return replace(growth, notices=(*growth.notices, notice)) if mixed else growth
    if settings.growth == YIELD_TABLE or (settings.growth is None and forest.yields is not None):
        return _from_table(forest, stands)
    return _from_models(stands, settings)


def fitted_curve(forest: Forest, settings: Settings) -> FittedCurve:
    """The curve that the measurements of the settings' subset support."""
    stands = forest.stands[in_subset(forest, settings)]
    if "volume" not in stands:
        raise InputError(
            Fault("A fitted curve needs a volume column, and none was found.", setting="columns.volume")
        )
    if forest.measurements is None:
        return fit_curve(stands[["stand", "age", "volume"]].assign(plot=""))
    return fit_curve(forest.measurements[forest.measurements["stand"].isin(stands["stand"])])


def _from_table(forest: Forest, stands: pd.DataFrame) -> Growth:
    if forest.yields is None:
        raise GrowthUndecided(
            Fault("The growth source is a yield table, but none was given. Add one.", setting="growth")
        )
    if "curve" not in stands:
        others = [name for name in stands if stands[name].astype(str).isin(forest.yields["curve"]).any()]
        raise InputError(
            Fault(
                "No column says which curve of the yield table each stand follows.",
                setting="columns.curve",
                choices=quoted(
                    [name for name in others if name not in ("stand", "area", "age")] or ["its header"]
                ),
            )
        )
    return YieldTable(forest.yields).growth(stands)


def _from_models(stands: pd.DataFrame, settings: Settings) -> Growth:
    if "dominant_height" not in stands and "site_index" not in stands:
        raise _no_measurements(stands, settings)
    if "species" in stands:
        names, notices = models_by_species(stands["species"], settings.species, settings.growth)
    else:
        names = pd.Series(settings.growth or DEFAULT_MODEL, index=stands.index)
        notices = [] if settings.growth else [f"No growth source is named, so {DEFAULT_MODEL} is assumed."]
    parts = []
    faults: list[Fault] = []
    for name in sorted(names.unique()):
        parameters = {
            key: value for key, value in settings.parameters.items() if key in MODELS[name].model_fields
        }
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
    growth = parts[0][1] if len(parts) == 1 else _side_by_side(parts)
    return replace(growth, notices=(*notices, *growth.notices))


def _no_measurements(stands: pd.DataFrame, settings: Settings) -> InputError:
    message = "A built-in growth model needs dominant height, trees and basal area, or a site index."
    kind = InputError if settings.growth else GrowthUndecided
    if "curve" in stands:
        return kind(Fault(f"{message} This inventory names curves: add its yield table.", setting="growth"))
    if (numeric_column(stands, "volume") > 0).any():
        message += " This inventory has volumes, to which a curve can be fitted."
        return kind(Fault(message, setting="growth", choices=quoted([FITTED])))
    message += " Add those columns or a yield table, or give every stand one site index."
    return kind(Fault(message, setting="fill.site_index", choices=("20.0 (your own figure)",)))


def _side_by_side(parts: Sequence[tuple[Flags, Growth]]) -> Growth:
    """One forest's growth from that of its species."""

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
        provenance="\n".join(growth.provenance for growth in growths),
        source=", ".join(growth.source for growth in growths),
        default_price=by_stand("default_price"),
        standing_known_to=by_stand("standing_known_to"),
        regrowth_known_to=by_stand("regrowth_known_to"),
        regrowth_known_from=by_stand("regrowth_known_from"),
        notices=tuple(notice for growth in growths for notice in growth.notices),
    )
