"""Anyone's harvest schedule, given as an inventory: its volumes and ages may be those at felling."""

import math
import re

from solver.common.headers import parse_header, plain_words, word_set
from solver.common.messages import Message
from solver.readers.inventories.unknown_codes import holds_coded_dates
from solver.readers.tables.cells import is_blank
from solver.readers.tables.sheet import Cell
from solver.readers.tables.values import TableReader

_HARVEST = word_set(
    "harvest harvesting felling fell cut cutting clearcut clearfell corta corte tala cosecha colheita"
    " felled harvested logged coupe recolte abattage ernte einschlag hieb endnutzung"
    " clearfelled clearfelling kahlschlag kahlhieb"
)
CLEARCUT = word_set(
    "clear clearcut clearcutting clearfell clearfelled clearfelling final finale rase rasa raso hecho"
    " endnutzung kahlschlag kahlhieb"
)
THINNING = word_set(
    "thinning thinned thin partial selection selective clara raleo rareo entresaca desbaste eclaircie"
    " durchforstung"
)
_TREATMENT = word_set(
    "treatment operation activity intervention type method harvest cut felling tratamiento tratamento"
    " operacion operacao intervencion intervencao tipo corta corte traitement coupe massnahme eingriff"
    " hiebsart nutzungsart"
)
_FELLING = word_set("felling felled fell tala abattage")
_AGE = word_set("age edad idade alter")
_TIME = _AGE | word_set("date year yr time period fecha data ano anho anio periodo annee periode datum jahr")
_GERMAN_COMPOUNDS = {
    f"{harvest}{time}": (harvest.removesuffix("s"), time)
    for harvest in ("ernte", "einschlags", "hiebs", "endnutzungs")
    for time in ("jahr", "datum", "alter")
}
# A past harvest, or a limit on the next, says nothing of when the volume is counted.
_PAST = word_set(
    "last previous prev past since ultimo ultima anterior dernier derniere letzte letzter letztes"
)
_NOT_PLANNED = _PAST | word_set("min minimum minima max maximum maxima earliest latest")
PLANNED = word_set("next planned plan prevista previsto proxima proximo prevue geplant")
_NO_CLEARCUT = THINNING | PLANNED | word_set("min minimum max maximum earliest latest")
_TODAY = word_set(
    "now today current present standing stock inventory initial inicial actual atual actuel aktuell"
    " existencias inventario inventaire pie pe pied vorrat holzvorrat"
)


def doubt_harvest_columns(reader: TableReader) -> None:
    """Give notice of a volume or an age that stands beside a harvest's date or age.

    Nothing is said of a column that the settings name, or whose header says that it is today's.
    """
    harvests = [
        header
        for header in reader.unused
        if _times_a_harvest(header) and not all(map(is_blank, reader.table.cells[header]))
    ]
    if not harvests:
        return
    notices, harvest = reader.findings.notices, harvests[0]
    volume, age = _in_doubt(reader, "volume"), _in_doubt(reader, "age")
    # No question: an inventory with a planned harvest year is sound, and must go on being read.
    if volume:
        notices.append(Message("readers.harvest.volume-assumed", header=volume, harvest=harvest))
    # Beside an age at harvest, the other age is today's.
    if age and not any(_AGE & _words(header) for header in harvests):
        notices.append(Message("readers.harvest.age-assumed", header=age, harvest=harvest))


def choose_felling_date(reader: TableReader) -> None:
    """A column of the dates of cuts, of which any past clearcuts will matter."""
    if "felled" not in {*reader.chosen, *reader.settings.columns}:
        dated = [
            text
            for text in reader.unused
            if _words(text) & _HARVEST
            and not _words(text) & _NO_CLEARCUT
            and holds_coded_dates(reader.table.cells[text])
        ]
        dated = dated or _dates_of_treatments(reader)
        reader.chosen |= {"felled": [max(dated, key=names_clearcuts)]} if dated else {}


def treatment_headers(reader: TableReader) -> list[str]:
    """The columns that may say what was done in each stand, or when."""
    headers = [*reader.unused, *reader.chosen.get("felled", ())]
    return [text for text in headers if _words(text) & _TREATMENT and not _words(text) & PLANNED]


def says_clearcut(cell: Cell) -> bool:
    words = set(plain_words(cell)) if isinstance(cell, str) else set()
    return bool(words & CLEARCUT) and not words & _NO_CLEARCUT


def year_in(cell: Cell) -> float:
    """The 2021 of "Clearcut, 2021", or NaN."""
    years = re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", cell) if isinstance(cell, str) else []
    return float(years[0]) if len(years) == 1 else math.nan


def _dates_of_treatments(reader: TableReader) -> list[str]:
    """If some treatments are clearcuts: the column of their dates, or their own if it has the year."""
    cells, headers = reader.table.cells, treatment_headers(reader)
    clearcuts = {text: list(filter(says_clearcut, set(cells[text]))) for text in headers}
    if not any(clearcuts.values()):
        return []
    dated = [text for text in headers if not _words(text) & _NO_CLEARCUT and holds_coded_dates(cells[text])]
    return dated or [text for text, kinds in clearcuts.items() if any(year_in(kind) > 0 for kind in kinds)]


def names_cuts(header: str) -> bool:
    """The date of a mere "treatment" may be that of weeding or pruning."""
    return bool(_words(header) & _HARVEST)


def names_clearcuts(header: str) -> bool:
    """A "harvest" or a "cut" may be a thinning, and so may the "last felling"."""
    return bool(_words(header) & CLEARCUT or (_words(header) & _FELLING and not names_history(header)))


def names_history(header: str) -> bool:
    """Whether the header records what was last done, which the stand's figures then allow for."""
    return bool(_words(header) & _PAST)


def _words(header: str) -> set[str]:
    return {part for word in parse_header(header).all_words for part in _GERMAN_COMPOUNDS.get(word, (word,))}


def _times_a_harvest(header: str) -> bool:
    words = _words(header)
    return bool(words & _HARVEST and words & _TIME and not words & _NOT_PLANNED)


def _in_doubt(reader: TableReader, name: str) -> str | None:
    """The header that was recognised for a column, unless it is known to be today's."""
    if name not in reader.chosen or name in reader.settings.columns:
        return None
    header = reader.chosen[name][0]
    return None if _words(header) & _TODAY else header
