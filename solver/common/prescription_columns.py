"""The standard columns of a table of prescriptions. See docs/reference/reading.md."""

from dataclasses import replace

from solver.common.columns import INVENTORY_COLUMNS, Column
from solver.common.wood_units import WOODS

PREFIX = "prescription_"
_STAND = INVENTORY_COLUMNS["stand"]

_COLUMNS = (
    replace(_STAND, spellings=f"tal, stand cn, treatment unit, management unit, {_STAND.spellings}"),
    Column(
        "prescription",
        "prescription, presc, prescr, pre, rx, prescripcion, prescricao, prescricion; schedule, alternative,"
        " alt, alternativa, alternativ, treatment schedule, treatment program, treatment programme, program,"
        " programme, programa, mgmt, mgmtid, variante; regime, regimen, management regime, scenario,"
        " escenario, cenario, szenario, option, opcion, opcao, policy, politica, itinerario, itineraire,"
        " branch, manejo",
        "key",
    ),
    Column("year", "year, yr, ano, anho, anio, annee, jahr, plan year; period, periodo, periode; time, t"),
    Column(
        "action",
        "action, operation, activity, intervention, accion, actuacion, operacion, intervencion, actividad,"
        " acao, accao, operacao, intervencao, atividade, massnahme; event",
        "text",
    ),
    Column(
        "treatment",
        "treatment, treatments, tratamiento, tratamientos, tratamento, tratamentos, traitement, behandlung;"
        " description, descripcion, descricao, label",
        "text",
    ),
    Column(
        "volume",
        "volume, vol, volumen, harvest, harvested, harvest volume, harvest vol, harvested volume, volume"
        " harvested, vol harvested, cut, cut volume, volume cut, removal, removals, removed, removed volume,"
        " volume removed, corta, cosecha, volumen corta, volumen cortado, volumen cosechado, volumen"
        " extraido, colheita, volume colhido, volume colheita, volume cortado, recolte, einschlag, nutzung;"
        " yield, production, produccion, producao, v",
    ),
    Column(
        "revenue",
        "revenue, revenues, gross revenue, income, ingreso, ingresos, receita, receitas, recette, recettes,"
        " erlos, erlose",
        is_money=True,
    ),
    Column(
        "cost",
        "cost, costs, coste, costes, costo, costos, gastos, custo, custos, cout, couts, kosten",
        is_money=True,
    ),
    Column(
        "stock",
        "stock, growing stock, standing volume, standing vol, standing, volume standing, existencias, volumen"
        " pie, estoque, volume pe, volume sur pied, vorrat; inventory",
    ),
    Column("carbon", "carbon, carbon stock, carbono, carbone, kohlenstoff, co2"),
    Column("age", INVENTORY_COLUMNS["age"].spellings),
    Column(
        "ending_value",
        "ending value, end value, terminal value, final value, residual value, valor final, valor terminal,"
        " valor residual, endwert",
        is_money=True,
    ),
    Column("value", "value, valor, valeur, wert", is_money=True),
    Column("area", INVENTORY_COLUMNS["area"].spellings),
)
PRESCRIPTION_COLUMNS = {column.name: replace(column, prefix=PREFIX) for column in _COLUMNS}
# The keys of the settings' [prescription_columns]. The last two each take a list of any length.
PRESCRIPTION_NAMES = (*PRESCRIPTION_COLUMNS, "products", "unused")
# The key in the settings' [units] for all of the table's wood, and what it can be.
WOOD_UNIT = "prescription_volume"
TABLE_WOODS = ("m3", "ft3", *WOODS)
