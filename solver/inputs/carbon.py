"""Each crop's carbon: from its settings, the yield table's column or its species."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, numeric_column
from solver.common.errors import Fault, InputError, quoted
from solver.common.messages import Message, listed
from solver.growth.protocol import Curve, Growth
from solver.growth.yield_table import YieldTable
from solver.inputs.carbon_species import SPECIES, USUAL_STEM_SHARE, species_named
from solver.inputs.crop_naming import crop_label
from solver.inputs.curves import crop_names
from solver.inputs.estate_settings import MOST_CARBON_PER_M3
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings

# Tonnes of CO₂ a m³. No tree holds less than the first, and the lightest wood alone holds over the second.
_LEAST_PER_M3, _LOW_PER_M3 = 0.1, 0.55
_MOST_NAMED = 40


@dataclass(frozen=True, eq=False)
class CropCarbon:
    """Tonnes of CO₂: `per_m3` in the live trees for each standing m³, and `wood` in a m³ of log.

    rows: the curve's `age`, and the t/ha of its `volume` and `thinning`, if the yield table has a column of
        carbon. `per_m3` is then that of its greatest volume.
    """

    per_m3: float
    wood: float
    source: Message
    rows: pd.DataFrame | None = None


@dataclass(frozen=True, eq=False)
class Factors:
    """For the crops, or under a yield table the curves, that a plan may grow.

    obstacle: why carbon cannot be counted, if any crop is `unknown` or the yield table's column is unusable.
    """

    known: Mapping[str, CropCarbon]
    unknown: tuple[str, ...] = ()
    obstacle: Fault | None = None

    def require(self) -> None:
        if self.obstacle:
            raise InputError(self.obstacle)

    def notices(self) -> Iterator[Message]:
        if self.obstacle:
            yield Message("carbon.not-counted", reason=self.obstacle.reason)
        low = [name for name, one in self.known.items() if one.per_m3 < _LOW_PER_M3]
        if low:
            yield Message("carbon.low", crops=listed(map(crop_label, low)), per_m3=self.known[low[0]].per_m3)

    def assumptions(self) -> Iterator[tuple[Message, Message]]:
        """Crops that agree share a row."""
        alike: dict[Message, list[str]] = {}
        for name, one in () if self.obstacle else sorted(self.known.items()):
            alike.setdefault(one.source, []).append(name)
        for source, names in list(alike.items())[:_MOST_NAMED]:
            yield Message("carbon.row.factor", crops=listed(map(crop_label, names))), source


def factors_of(forest: Forest, settings: Settings, growth: Growth, names: Iterable[str]) -> Factors:
    return _factors(_Finder(settings, forest, growth), names)


def factors_by_name(settings: Settings, names: Iterable[str]) -> Factors:
    """For crops that have no curve: from their settings, or from the species that they are named for."""
    return _factors(_Finder(settings), names)


def _factors(finder: "_Finder", names: Iterable[str]) -> Factors:
    try:
        found = {name: finder.of(name) for name in dict.fromkeys(names)}
    except InputError as error:
        return Factors({}, (), error.faults[0])
    unknown = tuple(name for name, one in found.items() if not one)
    question = Fault(
        Message("carbon.unknown", crops=listed(map(crop_label, unknown))),
        setting="carbon_species",
        choices=quoted(SPECIES),
    )
    return Factors({name: one for name, one in found.items() if one}, unknown, question if unknown else None)


class _Finder:
    def __init__(
        self, settings: Settings, forest: Forest | None = None, growth: Growth | None = None
    ) -> None:
        self._settings = settings
        self._curves: dict[str, pd.DataFrame] = {}
        self._thinned_from = {
            one.curve: name for name, crop in settings.crops.items() for one in crop.thinnings if one.curve
        }
        self._areas: dict[str, pd.Series] = {}
        if forest is None or growth is None:
            return
        table = forest.full_yields
        stands = forest.stands
        if table is not None and growth.kind == "table" and "carbon" in table:
            self._curves = {str(name): rows for name, rows in table.sort_values("age").groupby("curve")}
        # Hectares by species. A curve that no stand follows yet has those of the land that it will get.
        for crops in crop_names(stands, growth.sources)[::-1] if "species" in stands else ():
            areas = stands["area"].groupby([crops, stands["species"].to_numpy()]).sum()
            self._areas |= {str(name): some.droplevel(0) for name, some in areas.groupby(level=0)}

    def of(self, name: str, inherits: bool = True) -> CropCarbon | None:
        settings, own = self._settings, self._settings.of_crop(name)
        chosen = _of_species({own.carbon_species: 1.0}) if own.carbon_species else None
        species = chosen or self._recognised(name) or _of_species({settings.carbon_species or "": 1.0})

        def stated(per_m3: float, source: str, rows: pd.DataFrame | None = None) -> CropCarbon:
            wood = min(species.wood, per_m3) if species else USUAL_STEM_SHARE * per_m3
            shown = per_m3 if rows is None else 0
            return CropCarbon(per_m3, wood, Message(f"carbon.source.{source}", per_m3=shown), rows)

        if own.carbon_per_m3 or chosen:
            return stated(own.carbon_per_m3, "setting") if own.carbon_per_m3 else chosen
        if name in self._curves and (column := _column(name, self._curves[name])):
            return stated(*column)
        if inherits and name in self._thinned_from and (origin := self.of(self._thinned_from[name], False)):
            return replace(origin, rows=None)
        return stated(settings.carbon_per_m3, "setting") if settings.carbon_per_m3 else species

    def _recognised(self, name: str) -> CropCarbon | None:
        areas = self._areas.get(name, pd.Series()).drop("", errors="ignore")
        # A stand may follow the curve of another species for want of its own.
        return _of_species({str(key): area for key, area in areas.items()}) or _of_species({name: 1.0})


def _of_species(areas: Mapping[str, float]) -> CropCarbon | None:
    """The mean by area, if every one is known."""
    found = [one for name in areas if (one := species_named(name))]
    if not found or len(found) < len(areas):
        return None
    per_m3, wood = np.average([(one.per_m3, one.wood) for one in found], axis=0, weights=list(areas.values()))
    labels = listed(dict.fromkeys(one.label for one in found))
    return CropCarbon(per_m3, wood, Message("carbon.from-species", per_m3=round(per_m3, 2), species=labels))


def _column(curve: str, rows: pd.DataFrame) -> tuple[float, str, pd.DataFrame] | None:
    """Figures too small to be a hectare's are each a m³'s. None if the curve has no figure."""
    cells, age, volume = rows["carbon"], numeric_column(rows, "age"), numeric_column(rows, "volume")
    carbon = pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    given = cells.notna().to_numpy() & (cells != "").to_numpy()
    if not given.any() or not volume.any() or not (carbon != 0)[given].any():
        return None
    bad = np.where(given, ~(carbon >= 0), volume > 0)
    if bad.any():
        raise InputError(Message("carbon.bad-cell", curve=curve, age=age[bad][0]))
    carbon, peak = np.nan_to_num(carbon), volume.argmax()
    is_factor = carbon.max() <= MOST_CARBON_PER_M3 and carbon[peak] < _LEAST_PER_M3 * volume[peak]
    carbon = carbon * volume if is_factor else carbon
    per_m3 = float(carbon[peak] / volume[peak])
    if not _LEAST_PER_M3 <= per_m3 <= MOST_CARBON_PER_M3:
        raise InputError(Message("carbon.impossible-column", curve=curve, per_m3=per_m3, age=age[peak]))
    ratio = np.divide(carbon, volume, out=np.full(len(age), per_m3), where=volume > 0)
    thinning = ratio * np.nan_to_num(numeric_column(rows, "thinning"))
    table = pd.DataFrame({"curve": curve, "age": age, "volume": carbon, "thinning": thinning})
    return per_m3, "column-a-m3" if is_factor else "column", table


def carbon_curves(
    forest: Forest, stands: pd.DataFrame, growth: Growth, factors: Factors
) -> tuple[Curve, Curve]:
    """The t/ha of CO₂ by age in today's crop and in the next, for `stands` and their `growth`."""
    known, names = factors.known, crop_names(stands, growth.sources)
    if forest.yields is not None and any(one.rows is not None for one in known.values()):
        points = forest.yields[
            forest.yields["curve"].isin([k for k, one in known.items() if one.rows is None])
        ]
        scaled = points["volume"] * points["curve"].map(lambda name: known[name].per_m3).astype(float)
        own = (one.rows for one in known.values() if one.rows is not None)
        table = YieldTable(pd.concat([points.assign(volume=scaled), *own]))
        scale = np.nan_to_num(YieldTable(forest.yields).scale(stands), nan=1.0)
        unscaled = table.regrowth(stands[["curve"]])
        return lambda age: scale * unscaled(age), table.regrowth(stands)
    now, later = (_each(factors, crops) for crops in names)
    return lambda age: now * growth.standing(age), lambda age: later * growth.regrowth(age)


def _each(factors: Factors, crops: np.ndarray) -> Floats:
    places, names = pd.factorize(crops)
    return np.array([factors.known[name].per_m3 for name in names])[places]
