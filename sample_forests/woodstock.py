"""A made Woodstock model of any size, with thinning, planting that may fail, locks, death and discounting."""

from collections.abc import Iterator

import numpy as np

_CEILINGS = {"pine": 420, "spruce": 520, "birch": 300}
_QUALITIES = {"good": 1.0, "fair": 0.8, "poor": 0.55}
# Beside the volume of a wild stand.
_GAINS = {"wild": 1.0, "planted": 1.2, "thinned": 0.9}
# Of a Chapman-Richards curve, a period.
_RATE = 0.16
# In the model's own schedule, today's stands are felled at this age, or at once if they are older.
_FELLING_AGE = 17
_SECTIONS = {
    "CONTROL": "run",
    "LANDSCAPE": "lan",
    "AREAS": "are",
    "YIELDS": "yld",
    "ACTIONS": "act",
    "TRANSITIONS": "trn",
    "LIFESPAN": "lif",
    "OUTPUTS": "out",
    "OPTIMIZE": "opt",
    "SCHEDULE": "seq",
}
_ACTIONS = """\
*ACTION thin N Thinning
*OPERABLE thin
? ? ? planted _AGE >= 6 AND _AGE <= 8
*PARTIAL thin
volume
*ACTION fell Y Clearcut
*OPERABLE fell
? ? ? ? _AGE >= 10 AND volume >= 100
*ACTION plant Y Planting
*OPERABLE plant
? ? ? bare _AGE <= 1"""
_TRANSITIONS = """\
*CASE thin
*SOURCE ? ? ? ?
*TARGET ? ? ? thinned 100 _LOCK 3
*CASE fell
*SOURCE ? ? ? ?
*TARGET ? ? ? bare 100
*CASE plant
*SOURCE ? ? ? ?
*TARGET ? ? ? planted 85
*TARGET ? birch ? wild 15
*CASE _DEATH
*SOURCE ? ? ? ?
*TARGET ? ? ? wild 100"""
_OUTPUTS = """\
*OUTPUT cut(_TH1) Harvest in m3
*SOURCE fell volume + thin volume
*OUTPUT value Discounted cash
*SOURCE (cut * 40 - plant _AREA * 1200 - thin _AREA * 300) * discount
*OUTPUT stock Standing m3
*SOURCE _INVENT volume
*OUTPUT old(_TH1) Hectares aged 90 years or more
*SOURCE ? ? ? ? @AGE(18.._MAXAGE) _INVENT _AREA"""
_OPTIMIZE = """\
*OBJECTIVE
_MAX value 1.._LENGTH
*CONSTRAINTS
_EVEN(cut, 10%) 1.._LENGTH
stock >= 0.6 * stock[0] _LENGTH
FOREACH xx IN (_TH1)
old(xx) >= 0.3 * old(xx)[0] 1.._LENGTH
ENDFOR"""


def _yields() -> Iterator[str]:
    shape = (1 - np.exp(-_RATE * np.arange(1, 31))) ** 3
    for species, ceiling in _CEILINGS.items():
        for site, quality in _QUALITIES.items():
            for state, gain in _GAINS.items():
                yield f"*Y ? {species} {site} {state}"
                yield "volume 1 " + " ".join(f"{volume:.0f}" for volume in ceiling * quality * gain * shape)
    yield from ("*Y ? ? ? bare", "volume 1 0", "*YC ? ? ? ?", "discount _DISCOUNTFACTOR(3%, 5, HALF)")


def made_model(districts: int = 2, periods: int = 16, seed: int = 1) -> dict[str, bytes]:
    """Its files by name. A period is five years, and each district must keep some of its old forest."""
    random = np.random.default_rng(seed)
    names = [f"d{number}" for number in range(1, districts + 1)]
    themes = {"District": names, "Species": _CEILINGS, "Site": _QUALITIES, "State": [*_GAINS, "bare"]}
    land = [
        (f"{district} {species} {site}", int(age), round(random.uniform(5, 120), 1))
        for district in names
        for species in _CEILINGS
        for site in _QUALITIES
        for age in sorted(random.choice(np.arange(1, 25), 10, replace=False))
    ]
    schedule = [
        line
        for period in range(1, periods + 1)
        for kind, age, area in land
        if max(_FELLING_AGE - age + 1, 1) == period
        for line in (
            f"{kind} wild {age + period - 1} {area} fell {period}",
            f"{kind} bare 0 {area} plant {period}",
        )
    ]
    texts = {
        "pri": [f"{section} [made.{ending}]" for section, ending in _SECTIONS.items()],
        "run": [f"*LENGTH {periods}"],
        "lan": [line for theme, codes in themes.items() for line in (f"*THEME {theme}", *codes)],
        "are": [f"*A {kind} wild {age} {area}" for kind, age, area in land],
        "yld": list(_yields()),
        "act": [_ACTIONS],
        "trn": [_TRANSITIONS],
        "lif": ["? ? ? bare 3", "? birch ? ? 26", "? ? ? ? 40"],
        "out": [_OUTPUTS],
        "opt": [_OPTIMIZE],
        "seq": schedule,
    }
    label = "; Made data: no such forest exists."
    return {f"made.{ending}": "\n".join([label, *lines, ""]).encode() for ending, lines in texts.items()}
