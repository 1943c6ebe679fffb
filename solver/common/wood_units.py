"""A file's columns in units of wood whose size the user gives, such as t/ha, MBF/acre or money a cord."""

import math
import re
from typing import NamedTuple

from solver.common.units import ACRE

WOODS = ("t", "ton", "mbf", "ccf", "cord", "stere")
IN_STAND = " in the stand"
_PER_AREA = {"/ha": 1.0, "/acre": 1 / ACRE}


class WoodUnit(NamedTuple):
    """A cell times `factor`, and times the m³ in one `wood` to the `power`, is in the standard unit.

    The factor is NaN for a whole stand's amount.
    """

    wood: str
    power: int
    factor: float


# By their names in the settings' [units] table.
A_HECTARE = {wood + per: WoodUnit(wood, 1, factor) for wood in WOODS for per, factor in _PER_AREA.items()}
A_HECTARE["bf/acre"] = WoodUnit("mbf", 1, 0.001 / ACRE)
A_STAND = {wood + IN_STAND: WoodUnit(wood, 1, math.nan) for wood in WOODS}
PRICES = {f"per {wood}": WoodUnit(wood, -1, 1.0) for wood in WOODS}
WOOD_UNITS = A_HECTARE | A_STAND | PRICES

_WORDS = {
    # A lone t is a unit only in brackets, after "/" or "per", or before an area.
    "t": r"tonnes?|toneladas?|metric[ _]tons?|(?<=[(\[/])t(?=[)\]]|$)|(?<=per[ _])t"
    r"|t(?=[ _/]*(?:per[ _])?(?:ha|ac))",
    "ton": "short[ _]tons?|tons?",
    "mbf": "mbf|mfbm|(?:m|thousand|1,?000)[ _.]?(?:bf|bd[ _.]{0,2}ft|board[ _-]f[eo]{2}t)",
    "bf": r"bf|fbm|bd[ _.]{0,2}ft\.?|board[ _-]f[eo]{2}t",
    "ccf": "ccf|cunits?",
    "cord": "cords?",
    "stere": "st|est[eé]reos?|st[eè]res?",
}
_AREA = r"(?:[ _/]*(?:p[aeo]r[ _])?(?:(?P<ha>ha|hect[aá]rea?s?)|(?P<acre>ac|acres?))(?![^\W_]))?"
_ANY_WOOD = "|".join(f"(?P<{wood}>{words})" for wood, words in _WORDS.items())
_STATED = re.compile(rf"(?i)(?<![^\W_])(?:{_ANY_WOOD})(?![^\W_]){_AREA}")


class Stated(NamedTuple):
    """What a header says: its `wood`, "/ha", "/acre" or "" for `per`, and the `rest` of it."""

    wood: str
    per: str
    rest: str


def stated_wood(header: str, is_imperial: bool = False) -> Stated | None:
    """A ton is a short one by the acre or in a table that `is_imperial`, and otherwise a metric one."""
    found = _STATED.search(header[:200])
    if found is None:
        return None
    wood = next(name for name in _WORDS if found[name])
    per = "/ha" if found["ha"] else "/acre" if found["acre"] else ""
    is_short = "short" in found[0].lower() or per == "/acre" or (is_imperial and not per)
    rest = re.sub(r"[(\[][\W_]*[)\]]", "", header[: found.start()] + header[found.end() :]).strip(" _/,")
    return Stated("t" if wood == "ton" and not is_short else wood, per, rest)
