"""Which crops a forest can carry, and the prices, costs and ages that hold for each."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from solver.common.errors import Fault, InputError
from solver.common.messages import Message, nearest
from solver.growth.models import MODELS
from solver.growth.species import model_named
from solver.inputs.coppice_names import coppice_name, coppice_of
from solver.inputs.crop_naming import crop_label
from solver.inputs.estate_settings import Crop, Tending, Thinning
from solver.inputs.new_crops import new_crops, over
from solver.inputs.settings import Settings
from solver.inputs.shown_units import counts_by_weight

# What the name of a product's price starts with, as in the settings' keys.
PRODUCT = "products."
# The figures that a crop takes from the forest unless it has its own.
INHERITED = (
    "price",
    "thinning_price",
    "planting_cost",
    "felling_cost",
    "thinning_cost",
    "min_age",
    "max_age",
    "fire_percent",
    "salvage_percent",
    "logging_cost",
    "thinning_logging_cost",
    "haulage_cost",
    "loss_percent",
    "annual_cost",
)


@dataclass(frozen=True, eq=False)
class CropRules:
    """One crop's settings, with the forest's filled in. Prices are per m³, costs per ha, and ages years.

    logging_cost, thinning_logging_cost, haulage_cost: per m³. Whoever states only the first states it for
        thinnings too.
    curve, yield_factor: it yields that multiple of the yield curve, or the species, of that name.
    price: None for the growth model's own.
    next: the crops that may follow, with their costs.
    default_after: if the default next crop may follow too, the crop to replant where the stand names none.
    stated_by: for each figure that is not the forest's, the key of the settings' crop that gives it.
    sprouting: those of `next` that grow from the stumps, beside its own coppice.
    new_crop: the name of the new crop that it is or comes from, if any.
    weight: what a solid m³ of it counts for: its density over the forest's, if wood is counted by weight.
    """

    name: str
    curve: str
    price: float | None
    thinning_price: float | None
    planting_cost: float
    felling_cost: float
    thinning_cost: float
    min_age: float
    max_age: float | None
    fire_percent: float
    salvage_percent: float
    logging_cost: float
    thinning_logging_cost: float
    haulage_cost: float
    loss_percent: float
    annual_cost: float
    products: Mapping[str, float]
    default_after: str | None
    yield_factor: float = 1.0
    next: tuple[tuple[str, float | None], ...] = ()
    thinnings: tuple[Thinning, ...] = ()
    tending: tuple[Tending, ...] = ()
    shares: Mapping[str, list[tuple[float, float]]] | None = None
    stated_by: Mapping[str, str] = field(default_factory=dict)
    sprouting: frozenset[str] = frozenset()
    new_crop: str | None = None
    weight: float = 1.0

    @property
    def listed_as(self) -> str:
        """The crop under which its figures are shown."""
        return self.new_crop or self.curve

    @property
    def oldest(self) -> float:
        return math.inf if self.max_age is None else self.max_age


def _stated(table: Settings | Crop) -> dict[str, Any]:
    """Those of INHERITED that the forest's settings, or a crop's, have a figure for."""
    stated = {name: getattr(table, name) for name in INHERITED if getattr(table, name) is not None}
    if "logging_cost" in stated:
        stated.setdefault("thinning_logging_cost", stated["logging_cost"])
    return stated


def _own_factor(crop: Crop) -> float:
    return (crop.yield_percent or 100) / 100


class Crops:
    """`known` are the names of the yield table's curves, or of the species.

    With `by_model`, the name of any built-in model is a crop too. So is any new one of the settings.
    """

    def __init__(self, settings: Settings, known: Collection[str], by_model: bool) -> None:
        self._settings, self._known, self._by_model = settings, known, by_model
        self._new = new_crops(settings)
        self._density = settings.tonnes_per_m3 if counts_by_weight(settings) else None
        self._keys = {name: key for key in settings.crops for name in self._meant(key)}
        self._keys |= {key: key for key in settings.crops if key in known}
        self._rules: dict[str, CropRules] = {}
        for name in self._keys:
            self[name]

    def _meant(self, key: str) -> list[str]:
        """The crops that a name in the settings stands for: itself, or those that share its model."""
        if key in self._known or key in self._new or self._settings.crops.get(key, Crop()).selection:
            return [key]
        model = model_named(key, self._settings.species) if self._by_model else None
        if model is None:
            remedy = nearest(key, [*self._known, *self._new, *(MODELS if self._by_model else ())])
            raise InputError(Fault(Message("estate.unknown-crop", name=key, remedy=remedy), setting="crops"))
        return [name for name in self._known if model_named(name, self._settings.species) == model] or [model]

    def is_among(self, key: str, names: Collection[str]) -> bool:
        """Whether a name in the settings stands for any of these crops."""
        return any(name in names for name in self._meant(key))

    def __getitem__(self, name: str) -> CropRules:
        if name not in self._rules:
            forest = {key: getattr(self._settings, key) for key in INHERITED} | _stated(self._settings)
            plain = CropRules(name, name, **forest, products=self._settings.products, default_after=name)
            if new := self._new.get(name):
                curve = self._meant(new.like)[0] if new.like else name
                plain = replace(plain, curve=curve, yield_factor=_own_factor(new), new_crop=name)
            self._rules[name] = self._with_own(plain, name)
        return self._rules[name]

    def settings_of(self, name: str) -> Crop:
        """Its table in the settings, over that of any crop that it is like."""
        own = self._settings.crops[self._keys[name]] if name in self._keys else Crop()
        other = self._keys.get(self._meant(own.like)[0]) if own.like else None
        return over(own, self._settings.crops[other]) if other else own

    def thinned(self, crop: CropRules, curve: str) -> CropRules:
        """What a crop becomes when it goes on along another curve: that curve's settings over its own."""
        name = self._meant(curve)[0]
        return self._with_own(replace(crop, name=name, curve=name, thinnings=()), name)

    def _with_own(self, crop: CropRules, name: str) -> CropRules:
        key = self._keys.get(name, "")
        own = self.settings_of(name)
        stated = _stated(own)
        figures = [*stated, *(PRODUCT + product for product in own.products)]
        crop = replace(
            crop,
            **stated,
            stated_by={**crop.stated_by, **dict.fromkeys(figures, key)},
            products={**crop.products, **own.products},
            thinnings=tuple(own.thinnings),
            tending=tuple(own.tending) or crop.tending,
            shares=own.shares or crop.shares,
            weight=own.tonnes_per_m3 / self._density if own.tonnes_per_m3 and self._density else crop.weight,
        )
        if crop.min_age > crop.oldest:
            message = Message(
                "estate.ages-out-of-order", crop=crop_label(name), min_age=crop.min_age, max_age=crop.max_age
            )
            raise InputError(Fault(message, setting="crops"))
        if own.next:
            crop = replace(
                crop,
                default_after=None,
                next=tuple((self._meant(one.curve)[0], one.cost) for one in own.next),
                sprouting=frozenset(self._meant(one.curve)[0] for one in own.next if one.sprouts),
            )
        if not own.coppice:
            return crop
        # From the last cycle back, each may be followed by the one after it, or be replanted.
        following: tuple[tuple[str, float | None], ...] = ()
        for cycle, percent in reversed(list(enumerate(own.coppice.yield_percent, 1))):
            coppice = coppice_name(name, cycle)
            factor = percent / 100 * _own_factor(own)
            self._rules[coppice] = replace(
                crop, name=coppice, yield_factor=factor, tending=(), next=(*crop.next, *following)
            )
            following = ((coppice, own.coppice.cost),)
        return replace(crop, next=(*crop.next, *following))

    def options(self, crop: CropRules, regrowth: str) -> dict[str, float]:
        """The crops that may follow `crop`, with their costs. `regrowth` is the stand's own, if any."""
        default = [(regrowth or crop.default_after, None)] if crop.default_after is not None else []
        found: dict[str, float] = {}
        for name, cost in (*default, *crop.next):
            found[name] = min(self[name].planting_cost if cost is None else cost, found.get(name, math.inf))
        return found

    def plantings(self, crop: CropRules, regrowth: str) -> dict[str, float]:
        """Those of its `options` that can go on bare land."""
        return {
            name: cost
            for name, cost in self.options(crop, regrowth).items()
            if not coppice_of(name) and name not in crop.sprouting
        }

    def replanted(self, crop: CropRules, regrowth: str) -> str:
        """Which of its `options` follows a fire: the usual one, or else the dearest: coppice is cheap."""
        planted = self.plantings(crop, regrowth) or self.options(crop, regrowth)
        usual = regrowth or crop.default_after if crop.default_after is not None else crop.listed_as
        return usual if usual in planted else max(planted, key=planted.__getitem__)

    def endings(self, crop: CropRules) -> list[CropRules]:
        """The crop, and all that thinning can turn it into."""
        found, seen = [crop], {crop.name}
        pending = [(crop, one) for one in crop.thinnings]
        while pending:
            origin, thinning = pending.pop()
            if thinning.curve and thinning.curve not in seen:
                seen.add(thinning.curve)
                found.append(self.thinned(origin, thinning.curve))
                pending += [(found[-1], one) for one in found[-1].thinnings]
        return found

    def reachable(self, first: str, regrowth: str) -> list[str]:
        """Every crop that can be started, sooner or later, in a stand that now carries `first`."""

        def after(name: str) -> Iterable[str]:
            return (one for ending in self.endings(self[name]) for one in self.options(ending, regrowth))

        found = list(dict.fromkeys(after(first)))
        for name in found:
            found += [one for one in dict.fromkeys(after(name)) if one not in found]
        return found
