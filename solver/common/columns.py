"""The standard columns: each one's name, unit, limits and spellings.

Reading, the dashboard's forms and the template workbooks all follow from these tables.
"""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Literal

from solver.common.messages import MadeHeader, Message
from solver.common.units import ACRE
from solver.common.wood_units import A_HECTARE, A_STAND, PRICES, WOOD_UNITS, WoodUnit

# In metres.
FOOT = 0.3048

# What to multiply by to get the standard unit, which comes first. NaN marks a stand's or a plot's total.
_YEARS = {"years": 1.0, "months": 1 / 12}
_HECTARES = {
    "ha": 1.0,
    "m2": 1e-4,
    "km2": 100.0,
    "acres": ACRE,
    "ares": 0.01,
    "decares": 0.1,
    "1000 ha": 1000.0,
    "mu": 1 / 15,
    "ft2": FOOT**2 / 1e4,
}
_PERCENT = {"percent": 1.0, "fraction": 100.0}
_METRES = {"m": 1.0, "dm": 0.1, "cm": 0.01, "ft": FOOT}
_TREES = {"per ha": 1.0, "per acre": 1 / ACRE, "per decare": 10.0, "per plot": math.nan}
_BASAL_AREA = {"m2/ha": 1.0, "ft2/acre": FOOT**2 / ACRE, "m2/decare": 10.0, "m2 in the plot": math.nan}
_YIELD = {"m3/ha": 1.0, "ft3/acre": FOOT**3 / ACRE, "m3/acre": 1 / ACRE}
_MONEY_A_M3 = {"per m3": 1.0}
_MONEY_A_HECTARE = {"per ha": 1.0, "per acre": 1 / ACRE}
IN_PLOT = {"trees": "per plot", "basal_area": "m2 in the plot", "volume": "m3 in the plot"}
IMPERIAL = {"acres", "ft2", "ft", "per acre", "ft2/acre", "ft3/acre"}


@dataclass(frozen=True)
class Column:
    """A standard column of the inventory or of the yield table.

    `name` is its header in a Forest and its key in the settings. `units` gives the factor from each unit to
    the standard one, which comes first, and in which the limits `possible` and `plausible` are stated.

    `spellings` are headers without case, accents, units or filler words, separated by commas.
    A semicolon starts a lower rank, used only where no header has a higher one. A header that holds a
    spelling among other words is the last resort, unless one of them is in `unless`; with `unless` None it is
    never taken. A value outside `possible` is an error, and one outside `plausible` a notice.
    """

    name: str
    spellings: str
    kind: Literal["number", "text", "key", "flag", "date"] = "number"
    units: dict[str, float] = field(default_factory=dict)
    possible: tuple[float, float] = (0, math.inf)
    plausible: tuple[float, float] = (0, math.inf)
    unless: str | None = None
    # "yield_" for a column of the yield table, as in the settings' keys.
    prefix: str = ""
    # Its cells and its header may name a currency.
    is_money: bool = False

    @property
    def key(self) -> str:
        """Its name in the settings' [units] table and in the catalogue columns.toml."""
        return self.prefix + self.name

    @property
    def label(self) -> Message:
        """As a heading: "Site index"."""
        return Message(f"columns.{self.key}.label")

    @property
    def noun(self) -> Message:
        """As it stands inside a sentence: "site index"."""
        return Message(f"columns.{self.key}.noun")

    @property
    def meaning(self) -> Message:
        """What the column holds, in a sentence or two."""
        return Message(f"columns.{self.key}.meaning")

    @property
    def unit(self) -> str:
        """The standard unit's name in the settings, or "" if the column has no unit."""
        return next(iter(self.units), "")

    @property
    def wood_units(self) -> dict[str, WoodUnit]:
        """Those that it may also be in, once the settings give their factors."""
        if self.name == "price" or self.unit == "per m3":
            return PRICES
        return A_HECTARE | ({} if self.prefix else A_STAND) if self.unit == "m3/ha" else {}


def unit_label(unit: str) -> Message:
    """The words for a unit, from its name in `Column.units`."""
    if unit not in WOOD_UNITS or unit == "bf/acre":
        return Message(f"columns.unit.{unit}")
    wood = WOOD_UNITS[unit].wood
    form = "price" if unit in PRICES else "stand" if unit in A_STAND else unit.partition("/")[2]
    name = Message(f"units.word.{wood}.{'one_m3' if unit in PRICES else 'm3'}")
    return Message(f"units.of-column.{form}", wood=name)


_NOT_STANDING = (
    "harvest cut felling final rotation target min minimum max maximum corte corta colheita cosecha turno"
    " coupe removed thinning thinned aus desbaste clara raleo eclaircie durchforstung increment growth"
    " incremento crecimiento accroissement zuwachs mai cai ima ica dead mortality error sd cv"
    " harvested fell felled clearcut clearfell tala recolte abattage ernte einschlag hieb endnutzung factor"
)
_NOT_AN_AGE = f"{_NOT_STANDING} bh breast class clase classe klasse base reference index"
_AGE = "age, edad, idade, alter, bestandesalter, bestandsalter, ages"
_VOLUME = (
    "volume, vol, volumen, v, vorrat, holzvorrat, vfm, vcc, vtcc, existencias, stock, growing stock, "
    "standing volume, volume sur pied, volumen en pie, volume em pe, volume over bark, volume ob, "
    "volumen con corteza, volume com casca, vph, yield, tcuft; vsc, vtsc, efm, volume under bark, volume ub"
)
_CURVE = (
    "curve, yield curve, yield table, yield class, yc, curva, courbe, kurve, ertragsklasse, ekl,"
    " ertragstafel, curva produccion, curva producao, tabla produccion, tabela producao, table production"
)
_SITE_INDEX = (
    "site index, siteindex, si, s, indice sitio, indice calidad, indice estacion, indice qualidade, "
    "indice fertilite, indice station, is, iqe, oberhohenbonitat, oberhoehenbonitaet, hohenbonitat"
)
_SITE_CLASS = (
    "site, sitio, site class, quality, calidad, calidade, qualidade, clase, classe, class, bonitat, bonitaet,"
    " classe fertilite, classe sitio, clase sitio, clase calidad, calidad estacion"
)

INVENTORY = (
    Column(
        "stand",
        "stand, standid, standno, talhao, rodal, peuplement, bestand, bestandsnummer, bestandesnummer, "
        "subcompartment, sub compartment, subcpt, sub cpt, unterabteilung, uabt, sous parcelle, particella; "
        "compartment, cpt, block, parcela, parcelle, canton, abteilung, abt, unit, polygon, poligono, lote, "
        "quadra, cuartel, mouta, masa, povoamento, plot; id, code, codigo, name, nombre, nome, nom, nr, no, "
        "number, numero, nummer; fid, objectid",
        "key",
    ),
    Column(
        "area",
        "area, superficie, sup, surface, flache, flaeche, hectares, hectareas, hektar, net area, area neta, "
        "area liquida, area plantada, area util, holzbodenflache, cabida, size; gross area, area bruta",
        units=_HECTARES,
        possible=(1e-9, 1e7),
        plausible=(0.001, 5000),
        unless="basal basimetrica plot parc parcela placette sample probe terriere shape leaf foliar ba",
    ),
    Column(
        "age",
        _AGE,
        units=_YEARS,
        possible=(0, 2000),
        plausible=(0, 400),
        unless=_NOT_AN_AGE,
    ),
    Column(
        "planted",
        "planted, planting, planting date, planting year, plant year, plant date, year planted, date planted,"
        " year planting, date planting, pyear, p year, established, establishment year, year established,"
        " establishment date, plantio, data plantio, dt plantio, ano plantio, plantacion, fecha plantacion,"
        " ano plantacion, anho plantacion, anio plantacion, data plantacion, data plantacao, ano plantacao,"
        " plantation, date plantation, annee plantation, pflanzjahr, pflanzdatum, begrundungsjahr",
        "date",
    ),
    Column(
        "measured",
        "measured, measurement date, date measured, inventory date, survey date, data medicao, dt medicao,"
        " medicao, data inventario, fecha medicion, fecha inventario, date mesure, date inventaire,"
        " aufnahmedatum, inv year, inv date, inventory year, measurement year, meas year, measyear, year"
        " measured, survey year, ano medicao, ano medicion, ano inventario, annee inventaire, aufnahmejahr",
        "date",
    ),
    Column("felled", "felled", "date"),
    Column("measured_age", "measured age, age measured, measurement age", units=_YEARS, possible=(0, 2000)),
    Column(
        "plot",
        "plot, parcela, placette, probeflache, probekreis, stichprobe",
        "key",
    ),
    Column(
        "plot_area",
        "plot area, area plot, plot size, areaparc, area parc, area parcela, superficie parcela, sup parcela,"
        " surface placette, probeflachengrosse",
        units={"m2": 1.0, "ha": 1e4, "acres": 1e4 * ACRE, "ft2": FOOT**2},
        possible=(1e-9, 1e6),
    ),
    Column(
        "dominant_height",
        "dominant height, top height, topht, top ht, dom height, dom ht, domht, height dominant, hdom, h dom,"
        " hd, h100, h 100, h0, h 0, ho, altura dominante, alt dom, alt dominante, altura dom, hauteur"
        " dominante, oberhohe, oberhoehe, spitzenhohe; h, height, altura, hauteur, hohe",
        units=_METRES,
        possible=(0, 130),
        plausible=(0, 65),
    ),
    Column(
        "trees",
        "trees, stems, stem count, stemcount, tree count, n, nha, tph, sph, tpa, density, stocking, stem"
        " density, tree density, densidad, densidade, densite, nfustes, fustes, pies, pes, arboles, arbores,"
        " arvores, tiges, arv, arb, ind, individuos, plantas, stk, stuck, arbres, stammzahl, baumzahl, n"
        " trees, n stems, n fustes, n pies, n pes, n arboles, n arvores, n tiges",
        units=_TREES,
        possible=(0, 200_000),
        plausible=(30, 10_000),
    ),
    Column(
        "basal_area",
        "basal area, basalarea, ba, g, ab, gha, baa, area basal, areabasal, area basimetrica, surface"
        " terriere, grundflache, grundflaeche, kreisflache",
        units=_BASAL_AREA,
        possible=(0, 400),
        plausible=(0, 100),
        unless=_NOT_STANDING,
    ),
    Column(
        "site_index",
        f"{_SITE_INDEX}; sitio, site",
        units=_METRES,
        possible=(0, 100),
        plausible=(4, 60),
    ),
    Column(
        "site_index_age",
        "site index age, base age, si age, si base age, index age, reference age, edad base, edad referencia,"
        " idade indice, idade referencia",
        units=_YEARS,
        possible=(0, 200),
    ),
    Column(
        "volume",
        _VOLUME,
        units={**_YIELD, "m3/decare": 10.0, "m3 in the stand": math.nan, "m3 in the plot": math.nan},
        possible=(0, 10_000),
        plausible=(0, 2000),
        unless=f"{_NOT_STANDING} tree arbol arvore arbre baum individual class clase classe klasse curve",
    ),
    Column("curve", _CURVE, "key"),
    Column(
        "regrowth_curve",
        "regrowth curve, regen curve, regeneration curve, future curve, next curve",
        "key",
    ),
    Column(
        "species",
        "species, sp, spp, tree species, treespecies, main species, especie, especies, especie principal, "
        "essence, essence principale, espece, baumart, hauptbaumart",
        "text",
    ),
    Column(
        "price",
        "price, stumpage, stumpage price, precio, preco, prezo, prix, preis, holzpreis",
        possible=(0, 1e9),
        is_money=True,
    ),
    Column(
        "min_age",
        "min age, minimum age, min harvest age, minimum felling age, edad minima, idade minima, age minimum, "
        "age min, mindestalter",
        units=_YEARS,
        possible=(0, 2000),
    ),
    Column(
        "earliest",
        "earliest, not before, corta mas temprana, data minima corte",
        units=_YEARS,
        possible=(0, 1000),
    ),
    Column(
        "latest",
        "latest, not after, corta mas tardia, data limite corte",
        units=_YEARS,
        possible=(0, 1000),
    ),
    Column("thinned_age", "thinned age", units=_YEARS, possible=(0, 2000)),
    Column("coppice_cycle", "coppice cycle", possible=(0, 100)),
    Column(
        "fire_percent",
        "fire percent, fire percent percent, fire pct",
        units=_PERCENT,
        possible=(0, 99),
        plausible=(0, 20),
    ),
    Column(
        "salvage_percent",
        "salvage percent, salvage percent percent, salvage pct",
        units=_PERCENT,
        possible=(0, 100),
    ),
    Column(
        "reserved",
        "reserved, reserve, reservado, reservada, reserva, reservee, reserviert, protected, protegido,"
        " protege, geschutzt, stillgelegt",
        "flag",
    ),
    Column(
        "harvestable",
        "harvestable, operable, thlb, cosechable, aprovechable, aproveitable, explotable, colhivel,"
        " exploravel, exploitable, nutzbar",
        "flag",
    ),
)

# A released inventory may have a column of its own under any of these names. So each is used only when the
# settings' [columns] names it, and its spellings serve only to offer it.
ONLY_IF_NAMED = (
    Column(
        "logging_cost",
        "logging cost, logging costs, logging, harvest cost, harvest costs, harvesting cost,"
        " harvesting costs, cost logging, cost harvest, cost harvesting, extraction cost, coste"
        " aprovechamiento, costo aprovechamiento, coste cosecha, costo cosecha, coste saca, coste tala saca,"
        " custo colheita, custo exploracao, cout exploitation, erntekosten, holzerntekosten",
        units=_MONEY_A_M3,
        possible=(0, 1e9),
        is_money=True,
    ),
    Column(
        "thinning_logging_cost",
        "thinning logging cost, thinning harvest cost, logging cost thinning, harvest cost thinning,"
        " coste aprovechamiento claras, costo cosecha raleo, custo colheita desbaste",
        units=_MONEY_A_M3,
        possible=(0, 1e9),
        is_money=True,
    ),
    Column(
        "haulage_cost",
        "haulage cost, haulage, haul cost, hauling cost, transport cost, trucking cost, freight, cartage,"
        " coste transporte, costo transporte, flete, custo transporte, frete, custo frete, cout transport,"
        " transportkosten",
        units=_MONEY_A_M3,
        possible=(0, 1e9),
        is_money=True,
    ),
    Column(
        "planting_cost",
        "planting cost, replanting cost, establishment cost, regeneration cost, reforestation cost, coste"
        " plantacion, costo plantacion, coste repoblacion, custo plantio, custo plantacao, custo implantacao,"
        " cout plantation, cout reboisement, kulturkosten, pflanzkosten",
        units=_MONEY_A_HECTARE,
        possible=(0, 1e12),
        is_money=True,
    ),
    Column(
        "annual_cost",
        "annual cost, yearly cost, rent, land rent, annual rent, rent year, rent yr, lease cost, renta,"
        " arriendo, arrendamiento, coste anual, costo anual, arrendamento, renda, custo anual, loyer,"
        " fermage, pacht",
        units=_MONEY_A_HECTARE,
        possible=(0, 1e12),
        is_money=True,
    ),
    Column(
        "retention_percent",
        "retention, retention percent, retained, retained area, retencion, retencao",
        units=_PERCENT,
        possible=(0, 99.9),
    ),
    Column("bare", "bare, bare land, unstocked, unplanted, raso, sin plantar, sem plantio", "flag"),
    Column(
        "leaves",
        "leaves, lease end, lease ends, lease expiry, end lease, sale date, fin arrendamiento, fin contrato,"
        " fim arrendamento, fim contrato",
        units=_YEARS,
        possible=(-1000, 1000),
        plausible=(-1000, 1000),
    ),
    Column(
        "leaving_value",
        "leaving value, land sale price, land sale value",
        units=_MONEY_A_HECTARE,
        possible=(0, 1e12),
        is_money=True,
    ),
)
NAMED_COLUMNS = tuple(column.name for column in ONLY_IF_NAMED)

YIELDS = (
    Column(
        "curve",
        f"{_CURVE}; {_SITE_INDEX}, {_SITE_CLASS}, species, especie, essence, baumart; id, key, name",
        "key",
        prefix="yield_",
    ),
    Column("age", f"{_AGE}; t, x", units=_YEARS, possible=(0, 2000), unless=_NOT_AN_AGE, prefix="yield_"),
    Column(
        "volume",
        f"{_VOLUME}; y",
        units=_YIELD,
        possible=(0, 10_000),
        plausible=(0, 2500),
        unless=_NOT_STANDING,
        prefix="yield_",
    ),
)
# Apart from YIELDS, which tell a yield table from other tables. Its spellings leave out words for volume, and
# those of the second rank need one, or a unit of volume: "thinned" alone may be a yes or no.
THINNING = Column(
    "thinning",
    "thinning, thinnings, thin, removed, removal, removals, removed thinning, thinning removal,"
    " thinning removals, from thinning, from thinnings, clara, claras, raleo, raleos, entresaca, extraido,"
    " masa extraida, extraido clara, rareo, rareos, desbaste, desbastes, removido, removido desbaste,"
    " eclaircie, eclaircies, preleve, prelevement, prelevements, enleve, durchforstung, durchforstungen,"
    " durchforstungsvolumen, durchforstungsmenge, durchforstungsmasse, vornutzung, entnahme, vaus;"
    " thinned, extraida, raleado, desbastado, eclairci, aus, ausscheidend, ausscheidender,"
    " ausscheidendes, ausscheidender bestand, ausscheidender vorrat, vorrat aus, vorrat ausscheidend",
    units=_YIELD,
    possible=(0, 10_000),
    prefix="yield_",
)

INVENTORY_COLUMNS = {column.name: column for column in (*INVENTORY, *ONLY_IF_NAMED)}
# These shape the others. A Forest, and so an export, has them only as the text that the file had.
ONLY_FOR_READING = ("planted", "measured", "felled", "plot", "plot_area", "harvestable")
# No plan needs these, and an inventory may have a column of its own under any of their spellings.
OPTIONAL = (
    "felled",
    "measured_age",
    "site_index_age",
    "thinned_age",
    "coppice_cycle",
    "fire_percent",
    "salvage_percent",
    "harvestable",
)
YIELD_COLUMNS = {column.name: column for column in (*YIELDS, THINNING)}
# The keys of the settings' [units] table.
UNITS = {
    one.key: [*(one.units or _MONEY_A_M3), *one.wood_units]
    for one in (*INVENTORY_COLUMNS.values(), *YIELD_COLUMNS.values())
    if one.units or one.wood_units
}


def carried_name(header: str, taken: Collection[str] = ()) -> str:
    """The name in a Forest of a column that is only carried, which must pass for no standard one.

    One of NAMED_COLUMNS keeps its name, unless that is `taken` by the column that the settings name.
    """
    is_standard = header in INVENTORY_COLUMNS and header not in (*ONLY_FOR_READING, *NAMED_COLUMNS)
    return f"{header} (file)" if is_standard or header in taken else header


# Columns that a reader adds: each row's sheet, the heading of its block, in which stand numbers may start
# again, and the same where each heading has the same stands again, as those of two surveys do.
SHEET_HEADER = MadeHeader.of("Sheet", Message("readers.made.sheet"))
BLOCK_HEADER = MadeHeader.of("Block heading", Message("readers.made.block-heading"))
REPEAT_HEADER = MadeHeader.of("Heading", Message("readers.made.heading"))


def numbered_header(place: int) -> MadeHeader:
    """For a column with none, counted from 1."""
    return MadeHeader.of(f"column {place}", Message("readers.made.column", place=place))


def column_noun(name: str) -> Message | str:
    """What a sentence calls a column of a Forest. One that the user's file has named keeps that name."""
    if name in INVENTORY_COLUMNS:
        return INVENTORY_COLUMNS[name].noun
    if place := re.fullmatch("column ([1-9][0-9]{0,4})", name):
        return numbered_header(int(place[1])).label
    return next((one.label for one in (SHEET_HEADER, BLOCK_HEADER, REPEAT_HEADER) if one == name), name)
