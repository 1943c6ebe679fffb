"""The standard columns: each one's name, unit, limits and spellings.

Reading, the dashboard's forms and the template workbooks all follow from these tables.
"""

import math
from dataclasses import dataclass, field
from typing import Literal

ACRE, FOOT = 0.40468564224, 0.3048

# What to multiply by to get the standard unit, which comes first. NaN marks a total for the whole stand.
_YEARS = {"years": 1.0, "months": 1 / 12}
_HECTARES = {"ha": 1.0, "m2": 1e-4, "km2": 100.0, "ares": 0.01, "acres": ACRE, "ft2": FOOT**2 / 1e4}
_METRES = {"m": 1.0, "dm": 0.1, "cm": 0.01, "ft": FOOT}
_TREES = {"per ha": 1.0, "per acre": 1 / ACRE}
_BASAL_AREA = {"m2/ha": 1.0, "ft2/acre": FOOT**2 / ACRE}
_YIELD = {"m3/ha": 1.0, "ft3/acre": FOOT**3 / ACRE, "m3/acre": 1 / ACRE}
IMPERIAL = {"acres", "ft2", "ft", "per acre", "ft2/acre", "ft3/acre"}


@dataclass(frozen=True)
class Column:
    """`spellings` are headers without case, accents, units or filler words, separated by commas.

    A semicolon starts a lower rank, used only where no header has a higher one. A header that holds a
    spelling among other words is the last resort, unless one of them is in `unless`; with `unless` None it is
    never taken. A value outside `possible` is an error, and one outside `plausible` a notice.
    """

    name: str
    label: str
    meaning: str
    spellings: str
    kind: Literal["number", "text", "key", "flag", "date"] = "number"
    units: dict[str, float] = field(default_factory=dict)
    possible: tuple[float, float] = (0, math.inf)
    plausible: tuple[float, float] = (0, math.inf)
    unless: str | None = None

    @property
    def unit(self) -> str:
        return next(iter(self.units), "")


_NOT_NOW = (
    "harvest cut felling final rotation target min minimum max maximum corte corta colheita cosecha turno"
    " coupe removed thinning thinned aus desbaste clara raleo eclaircie durchforstung increment growth"
    " incremento crecimiento accroissement zuwachs mai cai ima ica dead mortality error sd cv"
)
_NOT_AN_AGE = f"{_NOT_NOW} bh breast class clase classe klasse base reference index"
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
        "Stand id",
        "A name or number for the stand. Without one, stands are numbered in file order.",
        "stand, standid, standno, talhao, rodal, peuplement, bestand, bestandsnummer, bestandesnummer, "
        "subcompartment, sub compartment, subcpt, sub cpt, unterabteilung, uabt, sous parcelle, particella; "
        "compartment, cpt, block, parcela, parcelle, canton, abteilung, abt, unit, polygon, poligono, lote, "
        "quadra, cuartel, mouta, masa, povoamento, plot; id, code, codigo, name, nombre, nome, nom, nr, no, "
        "number, numero, nummer; fid, objectid",
        "key",
    ),
    Column(
        "area",
        "Area",
        "The stand's area.",
        "area, superficie, sup, surface, flache, flaeche, hectares, hectareas, hektar, net area, area neta, "
        "area liquida, area plantada, area util, holzbodenflache, cabida, size; gross area, area bruta",
        units=_HECTARES,
        possible=(1e-9, 1e7),
        plausible=(0.001, 5000),
        unless="basal basimetrica plot parc parcela placette sample probe terriere shape leaf foliar ba",
    ),
    Column(
        "age",
        "Age",
        "The crop's age at the inventory. 0 is bare land.",
        _AGE,
        units=_YEARS,
        possible=(0, 2000),
        plausible=(0, 400),
        unless=_NOT_AN_AGE,
    ),
    Column(
        "planted",
        "Planting date or year",
        "In place of age. It needs the inventory's date.",
        "planted, planting, planting date, planting year, plant year, plant date, year planted, date planted,"
        " year planting, date planting, pyear, p year, established, establishment year, year established,"
        " establishment date, plantio, data plantio, dt plantio, ano plantio, plantacion, fecha plantacion,"
        " ano plantacion, anho plantacion, anio plantacion, data plantacion, data plantacao, ano plantacao,"
        " plantation, date plantation, annee plantation, pflanzjahr, pflanzdatum, begrundungsjahr",
        "date",
    ),
    Column(
        "measured",
        "Measurement date",
        "With a planting date, it gives each row's age.",
        "measured, measurement date, date measured, inventory date, survey date, data medicao, dt medicao,"
        " medicao, data inventario, fecha medicion, fecha inventario, date mesure, date inventaire,"
        " aufnahmedatum",
        "date",
    ),
    Column(
        "plot",
        "Plot",
        "Tells a stand's sample plots apart when it has several rows.",
        "plot, parcela, placette, probeflache, probekreis, stichprobe",
        "key",
    ),
    Column(
        "dominant_height",
        "Dominant height",
        "The mean height of the 100 thickest trees a hectare.",
        "dominant height, top height, topht, top ht, dom height, dom ht, domht, height dominant, hdom, h dom,"
        " hd, h100, h 100, h0, h 0, ho, altura dominante, alt dom, alt dominante, altura dom, hauteur"
        " dominante, oberhohe, oberhoehe, spitzenhohe; h, height, altura, hauteur, hohe",
        units=_METRES,
        possible=(0, 130),
        plausible=(0, 65),
    ),
    Column(
        "trees",
        "Trees",
        "Living trees a hectare.",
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
        "Basal area",
        "The stems' cross-section at breast height.",
        "basal area, basalarea, ba, g, ab, gha, baa, area basal, areabasal, area basimetrica, surface"
        " terriere, grundflache, grundflaeche, kreisflache",
        units=_BASAL_AREA,
        possible=(0, 400),
        plausible=(0, 100),
        unless=_NOT_NOW,
    ),
    Column(
        "site_index",
        "Site index",
        "Dominant height at the growth model's reference age.",
        f"{_SITE_INDEX}; sitio, site",
        units=_METRES,
        possible=(0, 100),
        plausible=(4, 60),
    ),
    Column(
        "volume",
        "Volume",
        "Standing volume at the inventory.",
        _VOLUME,
        units={**_YIELD, "m3 in the stand": math.nan},
        possible=(0, 10_000),
        plausible=(0, 2000),
        unless=f"{_NOT_NOW} tree arbol arvore arbre baum individual",
    ),
    Column("curve", "Yield curve", "The yield table's curve for the standing crop.", _CURVE, "key"),
    Column(
        "regrowth_curve",
        "Regrowth curve",
        "The curve for the crop planted after felling. By default the same.",
        "regrowth curve, regen curve, regeneration curve, future curve, next curve",
        "key",
    ),
    Column(
        "species",
        "Species",
        "Picks a built-in growth model for the stand.",
        "species, sp, spp, tree species, main species, especie, especies, especie principal, essence, "
        "essence principale, espece, baumart, hauptbaumart",
        "text",
    ),
    Column(
        "price",
        "Price",
        "Stumpage price per m³, in place of the forest's.",
        "price, stumpage, stumpage price, precio, preco, prezo, prix, preis, holzpreis",
        possible=(0, 1e9),
    ),
    Column(
        "min_age",
        "Minimum felling age",
        "In place of the forest's.",
        "min age, minimum age, min harvest age, minimum felling age, edad minima, idade minima, age minimum, "
        "age min, mindestalter",
        units=_YEARS,
        possible=(0, 2000),
    ),
    Column(
        "earliest",
        "Earliest felling",
        "Years from the inventory before which the stand may not be felled.",
        "earliest, not before",
        units=_YEARS,
        possible=(0, 1000),
    ),
    Column(
        "latest",
        "Latest felling",
        "Years from the inventory by which the stand must be felled.",
        "latest, not after",
        units=_YEARS,
        possible=(0, 1000),
    ),
    Column(
        "reserved",
        "Reserved",
        "yes for a stand that is never felled.",
        "reserved, reserve, reservado, reservada, reserva, reservee, reserviert, protected, protegido,"
        " protege, geschutzt, stillgelegt",
        "flag",
    ),
)

YIELDS = (
    Column(
        "curve",
        "Curve",
        "The name that the inventory's curve column uses.",
        f"{_CURVE}; {_SITE_INDEX}, {_SITE_CLASS}, species, especie, essence, baumart; id, key, name",
        "key",
    ),
    Column(
        "age", "Age", "The crop's age.", f"{_AGE}; t, x", units=_YEARS, possible=(0, 2000), unless=_NOT_AN_AGE
    ),
    Column(
        "volume",
        "Volume",
        "Standing volume at that age.",
        f"{_VOLUME}; y",
        units=_YIELD,
        possible=(0, 10_000),
        plausible=(0, 2500),
        unless=_NOT_NOW,
    ),
)

INVENTORY_COLUMNS = {column.name: column for column in INVENTORY}
YIELD_COLUMNS = {column.name: column for column in YIELDS}
# The keys of the settings' [units] table.
UNITS = {column.name: column.units for column in INVENTORY if column.units} | {
    f"yield_{column.name}": column.units for column in YIELDS if column.units
}
