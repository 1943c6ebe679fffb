"""The units in which wood and land are shown: m³ and hectares, unless a page, report or workbook sets others.

All figures are held in m³ and hectares. They are converted where they are put into words, drawn, written to
a sheet or typed, and the text beside a figure says how: see `wording.py`.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeVar

# In hectares, and in tonnes: the short ton of 2,000 lb.
ACRE = 0.40468564224
SHORT_TON = 0.90718474
# A figure with no more significant digits is taken to be one that somebody typed.
_TYPED_DIGITS = 9
# Any other is shown to hundredths, or from this size on in whole units.
_LARGE = 1000

Figures = TypeVar("Figures", bound=Any)


class Measure(NamedTuple):
    """The powers of wood and of area in a figure's unit. Money and time do not count.

    volume: wood as plans count it. solid: as one crop's curve or a stand's measurement has it.
    """

    volume: int = 0
    area: int = 0
    solid: int = 0


NO_MEASURE = Measure()
VOLUME = Measure(volume=1)
AREA = Measure(area=1)
VOLUME_PER_AREA = Measure(volume=1, area=-1)
PER_VOLUME = Measure(volume=-1)
PER_AREA = Measure(area=-1)
SOLID = Measure(solid=1)
SOLID_PER_AREA = Measure(solid=1, area=-1)


class Units(NamedTuple):
    """`volume` and `area` are as the settings name them, and a m³ is `in_a_m3` of the first.

    by_weight: crops differ in density. Plans allow for that, but curves and measurements then stay in m³.
    """

    volume: str = "m3"
    in_a_m3: float = 1.0
    area: str = "ha"
    by_weight: bool = False

    def named_by(self, measure: Measure) -> str:
        """The unit of wood in that measure, or else that of land."""
        if measure.solid and self.by_weight:
            return "m3"
        return self.volume if measure.volume or measure.solid else self.area

    def factor(self, measure: Measure) -> float:
        """What turns a figure in m³ and hectares into one in these units."""
        in_a_hectare = 1 / ACRE if self.area == "acres" else 1.0
        wood = measure.volume + measure.solid * (not self.by_weight)
        return self.in_a_m3**wood * in_a_hectare**measure.area


METRIC = Units()
_source: ContextVar[Callable[[], Units]] = ContextVar("units", default=lambda: METRIC)


def current_units() -> Units:
    return _source.get()()


@contextmanager
def in_units(units: Units | Callable[[], Units]) -> Iterator[None]:
    """A function is asked each time, for a request that has yet to open its project."""
    token = _source.set(units if callable(units) else lambda: units)
    try:
        yield
    finally:
        _source.reset(token)


def shown(figures: Figures, measure: Measure) -> Figures:
    """A number, array or series in m³ and hectares, in the units that are shown."""
    factor = 1 if measure == NO_MEASURE else current_units().factor(measure)
    return figures if factor == 1 else figures * factor


def stored(figure: float, measure: Measure) -> float:
    """A figure that was typed in the units that are shown, in m³ and hectares."""
    factor = current_units().factor(measure)
    return figure if factor == 1 else float(f"{figure / factor:.15g}")


def rounded_as_shown(figure: float, measure: Measure, decimals: int = 0) -> float:
    """Still in m³ and hectares, but a round number in the units that are shown."""
    return stored(round(shown(figure, measure), decimals), measure)


def is_as_typed(figure: float) -> bool:
    """Whether a converted figure is round enough to have been typed in its unit."""
    return math.isclose(figure, float(f"{figure:.{_TYPED_DIGITS}g}"), rel_tol=1e-13)


def shown_setting(figure: float, measure: Measure) -> float:
    """As it was typed, if that was in the units that are shown, and otherwise sensibly rounded."""
    converted = shown(figure, measure)
    if converted == figure or not math.isfinite(converted):
        return figure
    if is_as_typed(converted):
        return float(f"{converted:.{_TYPED_DIGITS}g}")
    if abs(converted) < 1:
        return float(f"{converted:.3g}")
    return float(round(converted, 2 if abs(converted) < _LARGE else 0))


def is_coarse(measure: Measure) -> bool:
    """Whether figures come out so much smaller than in m³ and hectares that they need another decimal."""
    return measure != NO_MEASURE and current_units().factor(measure) < 0.3
