"""From the names in a species column to the built-in models."""

import re
import unicodedata

import pandas as pd

from solver.common.errors import Fault, GrowthUndecided, quoted
from solver.common.messages import Message, listed
from solver.growth.eucalyptus import EucalyptusGlobulus
from solver.growth.models import MODELS

# Only names that leave no doubt. "Pinus pinaster" and "loblolly" each have two models, so the user must
# choose.
_COMMON_NAMES = {
    "eucalyptus-globulus": (
        "e globulus, globulus, eucalipto globulus, eucalipto blanco, eucalipto branco, "
        "eucalipto comum, blue gum, tasmanian blue gum, eucalyptus globulus labill, gommier bleu"
    ),
    "pinus-radiata": (
        "p radiata, radiata, radiata pine, monterey pine, pino radiata, pino insigne, pineiro insigne, "
        "pinheiro insigne, pinus insignis, pinus radiata d don, pin de monterey, monterey kiefer"
    ),
}
_KNOWN = {name.replace("-", " "): name for name in MODELS} | {
    common: name for name, words in _COMMON_NAMES.items() for common in words.split(", ")
}


def _plain(name: str) -> str:
    return " ".join(
        re.findall("[a-z]+", unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower())
    )


def model_named(species: str, chosen: dict[str, str]) -> str | None:
    """The model that the user chose for a species, or else the one that its name means."""
    return chosen.get(species) or _KNOWN.get(_plain(species))


def models_by_species(
    species: pd.Series, chosen: dict[str, str], fallback: str | None
) -> tuple[pd.Series, list[Message]]:
    """Each stand's model, and a notice if the `fallback` stood in for any species."""
    models = {name: model_named(name, chosen) for name in sorted(species.unique())}
    unknown = [name for name, model in models.items() if model is None]
    if fallback is None and all(
        _plain(name) in ("eucalyptus", "eucalipto", "eucalyptus spp") for name in unknown
    ):
        fallback = EucalyptusGlobulus.name
    if unknown and fallback is None:
        raise GrowthUndecided(*(_question(name) for name in unknown))
    names = listed(name for name in unknown if name)
    notices = [Message("growth.species.stands-in", names=names, model=fallback)]
    return species.map({name: model or fallback for name, model in models.items()}), notices if names else []


def _question(species: str) -> Fault:
    if not species:
        return Fault(Message("growth.species.missing"), setting="growth", choices=quoted(MODELS))
    words = set(_plain(species).split())
    likeliest = sorted(MODELS, key=lambda name: -len(words & set(name.split("-"))))
    return Fault(
        Message("growth.species.unknown", species=species),
        setting=f"species.{species}",
        choices=quoted(likeliest),
    )
