"""Whether the growth source and the price suit the forest, and what would suit it better."""

import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd
from pydantic import ValidationError

from solver.common.arrays import Floats, numeric_column
from solver.common.doubts import Answer, Doubt
from solver.common.errors import InputError
from solver.common.headers import plain_words
from solver.common.messages import Message, listed
from solver.growth.models import DEFAULT_MODEL, DESCRIBED, FITTED, MODELS, SOURCES, own_parameters
from solver.growth.protocol import Growth, measured_ages
from solver.growth.sigmoid import UNKNOWN_AGE, Description
from solver.growth.species import model_named
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings
from solver.inputs.sigmoids import EVERY_SPECIES, description_of, measurements_of, sigmoid_curves, species_of

# The error from which a fit is asked about, and the factor by which a model may miss the measured volume.
_POOR_FIT, _VOLUME_MISS = 0.3, 1.5
# The best rotation over the age of the median hectare. Old forests outlive a sound table's rotation by far.
_LEAST_ROTATION, _LEAST_TABLE_ROTATION = 0.4, 0.2
# The best rotation over the oldest age, from which small whole ages look like classes.
_MOST_ROTATION, _LAST_CLASS, _FEWEST_STANDS = 5, 20, 8
# m³/ha a year. They are the bounds beyond which an inventory's volumes are questioned too.
_SLOWEST_GROWTH = 0.15
_FASTEST_GROWTH = 80
# Years. A described crop that pays best later than this is more likely a slip than an oak.
_LONGEST_ROTATION = 300
# A species that is this many times as old as any other, or as fast or slow, is unlike them.
_OTHER_AGES, _OTHER_GROWTH = 1.5, 2
_DESCRIBE = Answer(Message("growth.answer.describe"), {"growth": DESCRIBED})


def growth_notices(
    forest: Forest, settings: Settings, growth: Growth, rotation: Floats | float
) -> Iterator[Message]:
    """At most one doubt on growth, then the rest. `rotation` [years] pays best in each planned stand."""
    stands = forest.planned
    doubts = (
        *_doubt_descriptions(stands, settings, rotation),
        *_doubt_models(forest, stands, settings, growth),
        *_doubt_borrowed(forest, stands, settings),
        *_doubt_rotation(stands, settings, growth, rotation),
        *_doubt_fit(forest, stands, settings),
    )
    yield from doubts[:1] if "user-supplied" not in growth.sources else ()
    yield from growth.notices
    unpriced = np.isnan(numeric_column(stands, "price"))
    if settings.price == 0 and unpriced.all() and not (settings.products or settings.crops):
        yield Doubt("zero-price", Message("growth.doubt.zero-price"), setting="price")


def _better_sources(forest: Forest, stands: pd.DataFrame, settings: Settings) -> list[Answer]:
    """The fitted curve comes first if the forest's volumes bear one."""
    with suppress(InputError):
        curves = sigmoid_curves(forest, settings.changed(growth=FITTED), sorted(set(species_of(stands))))
        error = max(curve.error for curve in curves.values())
        if error < _POOR_FIT:
            return [Answer(Message("growth.answer.fit", error=error), {"growth": FITTED}), _DESCRIBE]
    return [_DESCRIBE]


def _peak_growth(description: Description) -> float:
    """The greatest mean growth [m³/ha a year] of V = A·exp(−b/t), which is A/(e·b) at age b."""
    return description.level(description.shape) / (np.e * description.shape)


def _is_credible(description: Description) -> bool:
    return _SLOWEST_GROWTH <= _peak_growth(description) <= _FASTEST_GROWTH


def _swaps(name: str, description: Description) -> Iterator[Answer]:
    """The answer that the age and the volume were typed in each other's field, if that makes sense."""
    with suppress(ValidationError):
        swapped = Description(volume=description.age, age=description.volume, peak_age=description.peak_age)
        if _is_credible(swapped) and swapped.shape <= _LONGEST_ROTATION:
            figures = {"volume": swapped.volume, "age": swapped.age}
            yield Answer(Message("described.swap", **figures), {"described": {name: figures}})


def _doubt_descriptions(
    stands: pd.DataFrame, settings: Settings, rotation: Floats | float
) -> Iterator[Doubt]:
    """Settings take any such description, since a project that was saved with one must still open."""
    if settings.growth not in (DESCRIBED, FITTED):
        return
    species = species_of(stands)
    for name in sorted(set(species)):
        description = description_of(settings, name)
        if description is None:
            continue
        key = name if settings.described.get(name) is description else EVERY_SPECIES
        crop = Message("described.crop", volume=description.volume, age=description.age)
        best = np.broadcast_to(rotation, len(stands))[species == name]
        longest = best[np.isfinite(best)].max(initial=0)
        if not _is_credible(description):
            growth = _peak_growth(description)
            topic = "described-growth"
            reason = (
                Message("described.too-fast", crop=crop, growth=growth, most=_FASTEST_GROWTH)
                if growth > _FASTEST_GROWTH
                else Message("described.too-slow", crop=crop, growth=growth)
            )
        elif longest > _LONGEST_ROTATION and not (settings.model == "rotation" and settings.rotation):
            topic = "described-rotation"
            reason = Message("described.long-rotation", crop=crop, rotation=longest)
        else:
            continue
        swaps = _swaps(key, description) if (description.age or 0) > (description.volume or 0) else ()
        yield Doubt(topic, reason, *swaps, setting=f"described.{key}")


def _doubt_models(
    forest: Forest, stands: pd.DataFrame, settings: Settings, growth: Growth
) -> Iterator[Doubt]:
    if not set(growth.sources) <= set(MODELS):
        return
    species, models = species_of(stands), listed(SOURCES[name] for name in growth.sources)
    fallback = settings.growth or DEFAULT_MODEL
    chosen = {name: model_named(name, settings.species) for name in sorted(set(species))}
    unknown = [name for name, model in chosen.items() if name and model is None]
    # A source that the user named for one species, of which nothing speaks against it, is their answer.
    strangers = [name for name in unknown if not settings.growth or _is_other_genus(name, fallback)]
    names, outside = species.map(chosen).fillna(fallback), 0
    for name in growth.sources:
        own = own_parameters(name, settings.parameters)
        outside += int(MODELS[name](**own).unsuited(stands[names == name]).sum())
    measured = numeric_column(stands, "volume")
    modelled = growth.standing(measured_ages(stands))
    both = (measured > 0) & (modelled > 20)
    miss = float(np.median(modelled[both] / measured[both])) if both.any() else 1.0
    if outside > len(stands) / 2:
        topic, reason = (
            "outside",
            Message("growth.doubt.outside", count=outside, stands=len(stands), models=models),
        )
    elif strangers or len(unknown) > 1:
        topic, reason = (
            "species",
            Message("growth.doubt.species", names=listed(unknown), model=SOURCES[fallback]),
        )
    elif not 1 / _VOLUME_MISS < miss < _VOLUME_MISS:
        topic, reason = "volume", Message("growth.doubt.volume", models=models, ratio=miss)
    else:
        return
    yield Doubt(f"model-{topic}-{growth.source}", reason, *_better_sources(forest, stands, settings))


def _is_other_genus(species: str, model: str) -> bool:
    """Whether the name is a word, not a code, with no part that starts like the model's name."""
    words, stems = plain_words(species), [part[:3] for part in model.split("-")[:2]]
    return bool(re.search(r"[^\W\d]{5}", species)) and not any(
        word.startswith(tuple(stems)) for word in words
    )


def _doubt_borrowed(forest: Forest, stands: pd.DataFrame, settings: Settings) -> Iterator[Doubt]:
    """Of each species with too few volumes for a curve, whose stands are unlike those that lend it one."""
    if settings.growth != FITTED:
        return
    curves = sigmoid_curves(forest, settings, sorted(set(species_of(stands))))
    borrowers = [name for name, curve in curves.items() if curve.basis == "borrowed"]
    lenders = [curve for curve in curves.values() if curve.basis != "borrowed"]
    if not borrowers or not lenders:
        return
    rows = measurements_of(forest, settings)
    last_age = rows["age"][~rows["species"].isin(borrowers)].max()
    for name in filter(None, borrowers):
        own = rows[(rows["species"] == name) & (rows["age"] > 0)]
        measured = own[own["volume"] > 0].sort_values("age")
        age, volume = numeric_column(measured, "age"), numeric_column(measured, "volume")
        # Between two small volumes, any ratio is possible.
        is_other_growth = all(
            max(volume.sum(), lent) > 50 and not lent / _OTHER_GROWTH < volume.sum() < lent * _OTHER_GROWTH
            for lent in (curve.typical(age).sum() for curve in lenders)
        )
        is_older = len(own) > 0 and own["age"].median() > _OTHER_AGES * last_age
        if is_older or is_other_growth:
            answers = _as_oldest_stand(name, age[-1], volume[-1]) if is_older and len(age) else ()
            reason = Message("growth.borrowed.unlike", species=name)
            yield Doubt(f"borrowed-{name}", reason, *answers, setting=f"described.{name}")


def _as_oldest_stand(species: str, age: float, volume: float) -> Iterator[Answer]:
    figures = {"volume": round(volume), "age": round(age)}
    with suppress(ValidationError):
        if _is_credible(Description(**figures)):
            yield Answer(Message("growth.borrowed.as-oldest", **figures), {"described": {species: figures}})


def _doubt_fit(forest: Forest, stands: pd.DataFrame, settings: Settings) -> Iterator[Doubt]:
    if settings.growth != FITTED:
        return
    curves = sigmoid_curves(forest, settings, sorted(set(species_of(stands)))).values()
    poor = [curve.error for curve in curves if curve.error > _POOR_FIT and not curve.description]
    if poor:
        yield Doubt("poor-fit", Message("growth.doubt.poor-fit", error=max(poor)), _DESCRIBE)


def _doubt_rotation(
    stands: pd.DataFrame, settings: Settings, growth: Growth, rotation: Floats | float
) -> Iterator[Doubt]:
    area, age = numeric_column(stands, "area"), numeric_column(stands, "age")
    best = np.broadcast_to(rotation, len(stands))
    known = np.isfinite(best) & (best > 0) & (age < UNKNOWN_AGE)
    if known.sum() < _FEWEST_STANDS // 2 or settings.rotation:
        return
    area, age, best = area[known], age[known], best[known]
    typical = float(np.average(best, weights=area))
    lived = float(np.quantile(age / best, 0.5, weights=area, method="inverted_cdf"))
    answers = [] if settings.growth == DESCRIBED else [_DESCRIBE]
    if lived * (_LEAST_TABLE_ROTATION if growth.kind == "table" else _LEAST_ROTATION) > 1:
        middle = float(np.quantile(age, 0.5, weights=area, method="inverted_cdf"))
        if (
            "age" not in settings.units
            and lived / 12 < 1.5
            and middle < 240
            and growth.kind in ("model", "table")
        ):
            answers.append(Answer(Message("growth.answer.months"), {"units": {"age": "months"}}))
        yield Doubt(
            "short-rotation", Message("growth.doubt.short-rotation", rotation=typical, age=middle), *answers
        )
    elif (
        len(age) >= _FEWEST_STANDS
        and typical > _MOST_ROTATION * age.max()
        and np.isin(age, range(_LAST_CLASS + 1)).all()
        and len(np.unique(age)) > 3
        and not settings.age_class_width
    ):
        widths = (
            Answer(Message("checks.answer.age-classes", width=width), {"age_class_width": width})
            for width in (5, 10, 20)
        )
        yield Doubt(
            "long-rotation", Message("growth.doubt.long-rotation", rotation=typical, age=age.max()), *widths
        )
