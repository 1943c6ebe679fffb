"""The CO₂ in a m³ of each species with a built-in factor, as sourced in docs/reference/carbon-and-fire.md."""

from typing import NamedTuple

from solver.common.headers import plain_words
from solver.common.messages import Message

CO2_PER_CARBON = 44 / 12
# Of dry matter.
_CARBON_FRACTION = 0.47
# From the stem to the tree above ground, and the roots against that. Both are those of grown stands.
_CONIFER, _BROADLEAF, _EUCALYPTUS, _OAK = (1.3, 0.20), (1.4, 0.24), (1.4, 0.20), (1.4, 0.30)
# The stem's share of a tree's carbon, where the species is not known.
USUAL_STEM_SHARE = 1 / (_CONIFER[0] * (1 + _CONIFER[1]))


class Species(NamedTuple):
    """`density` is basic, in t/m³. `names` are separated by commas, without case or accents."""

    key: str
    density: float
    expansion: float
    root_ratio: float
    names: str

    @property
    def wood(self) -> float:
        """Tonnes of CO₂ in a m³ of log."""
        return self.density * _CARBON_FRACTION * CO2_PER_CARBON

    @property
    def per_m3(self) -> float:
        """Tonnes of CO₂ in the live trees, roots included, for each standing m³."""
        return self.wood * self.expansion * (1 + self.root_ratio)

    @property
    def label(self) -> Message:
        return Message(f"carbon.species.{self.key}")


# "Pine" and "eucalyptus" alone are not here: their species differ too much in density.
SPECIES = {
    one.key: one
    for one in (
        Species("spruce", 0.40, *_CONIFER, "spruce, picea, picea abies, p abies, abeto rojo, epicea, fichte"),
        Species("fir", 0.40, *_CONIFER, "fir, abies, abeto, sapin, tanne"),
        Species(
            "douglas-fir",
            0.45,
            *_CONIFER,
            "douglas fir, douglas, abeto douglas, abeto de douglas, douglasie, pseudotsuga, pino oregon",
        ),
        Species("larch", 0.46, *_CONIFER, "larch, larix, alerce, meleze, larche"),
        Species(
            "scots-pine",
            0.42,
            *_CONIFER,
            "scots pine, pinus sylvestris, p sylvestris, pino silvestre, pinheiro silvestre, pin sylvestre,"
            " waldkiefer",
        ),
        Species(
            "maritime-pine",
            0.44,
            *_CONIFER,
            "maritime pine, pinaster, pino maritimo, pinheiro bravo, pineiro bravo, pin maritime,"
            " pino gallego, pineiro do pais",
        ),
        Species(
            "radiata-pine",
            0.38,
            *_CONIFER,
            "radiata, monterey pine, pino insigne, pinheiro insigne, pineiro insigne, pinus insignis",
        ),
        Species(
            "eucalyptus-globulus",
            0.58,
            *_EUCALYPTUS,
            "globulus, blue gum, eucalipto blanco, eucalipto branco, eucalipto comum",
        ),
        Species("oak", 0.58, *_OAK, "oak, quercus, roble, carvalho, carballo, chene, eiche"),
        Species("beech", 0.58, *_BROADLEAF, "beech, fagus, haya, faia, hetre, buche"),
        Species("birch", 0.51, *_BROADLEAF, "birch, betula, abedul, bidueiro, bouleau, birke"),
        Species("poplar", 0.35, *_BROADLEAF, "poplar, populus, chopo, choupo, peuplier, pappel"),
    )
}


def species_named(text: str) -> Species | None:
    """The one species that a name holds, like that of the curve "spruce-good"."""
    words = f" {' '.join(plain_words(text))} "
    found = {name: one for one in SPECIES.values() for name in one.names.split(", ") if f" {name} " in words}
    # "Douglas fir" is no fir, and "Picea abies" no Abies.
    kinds = {
        one
        for name, one in found.items()
        if not any(f" {name} " in f" {other} " for other in found.keys() - {name})
    }
    return kinds.pop() if len(kinds) == 1 else None
