"""Which of a yield table's headers gives its carbon, and in what unit."""

from solver.common.columns import ACRE
from solver.common.headers import plain_words, word_set
from solver.inputs.carbon_species import CO2_PER_CARBON

_CO2 = word_set("co2 co2e co2eq tco2 tco2e tco2eq")
_CARBON = _CO2 | word_set("carbon carbono carbone kohlenstoff")
_ELEMENT = word_set("c tc mgc")
_OTHERS = word_set("t mg kg tonnes toneladas of de per por ha ac acre m3 1 e eq live tree trees stock")


def is_carbon(header: str) -> bool:
    """Not "carbón", which is charcoal, nor "soil carbon"."""
    words = set(plain_words(header))
    is_volume = {"m3", "ha"} <= words
    return (
        bool(words & _CARBON)
        and words <= _CARBON | _ELEMENT | _OTHERS
        and not is_volume
        and "carbón" not in header.lower()
    )


def mentions_carbon(header: str) -> bool:
    return bool(set(plain_words(header)) & (_CARBON | {"tc", "mgc"})) and "carbón" not in header.lower()


def to_tonnes_of_co2(header: str) -> tuple[float, bool]:
    """What to multiply the column by, and whether it is then for a m³ and not a hectare."""
    words = set(plain_words(header))
    factor = CO2_PER_CARBON if words & _ELEMENT and not words & _CO2 else 1.0
    factor /= (1000 if "kg" in words else 1) * (ACRE if words & {"ac", "acre"} else 1)
    return factor, "m3" in words
