"""What a change of units does to the rest of a project.

Figures are held in m³, so another factor would change how they read. One that the user typed in tonnes must
stay so many tonnes, and one that was there before must stay so many m³.
"""

from collections.abc import Callable
from typing import Any

from app.messages import AppMessage
from app.projects.schema import Scenario, State
from solver.common import (
    NO_MEASURE,
    PER_VOLUME,
    SOLID_PER_AREA,
    VOLUME,
    Measure,
    Message,
    is_as_typed,
    measure_of,
)
from solver.inputs import QUANTITIES, Settings, counts_by_weight, units_of
from solver.plans import HARVEST_LIMITS, objective_of

_PRICES = ("price", "thinning_price", "logging_cost", "thinning_logging_cost", "haulage_cost", "haulage")
Change = Callable[[float, Measure], float]


def _change_settings(settings: Settings, change: Change) -> Settings:
    def put(table: dict[str, Any] | None, names: Any, measure: Measure) -> None:
        for name in [*names] if table else ():
            if table and table.get(name) is not None:
                table[name] = change(table[name], measure)

    values = settings.model_dump()
    classes = [costs for column in values["costs_by"].values() for costs in column.values()]
    for table in (values, *values["crops"].values(), *values["mills"].values(), *classes):
        put(table, _PRICES, PER_VOLUME)
        by_product = table.get("products") or table.get("prices")
        put(by_product, by_product, PER_VOLUME)
    put(values, ["ending_stock"], VOLUME)
    for limit in (one for one in values["limits"] if one["on"] not in settings.outputs):
        kind = limit["on"] if limit["on"] in QUANTITIES else "product"
        put(limit, ["at_least", "at_most"], measure_of(Message(f"estate.unit.{kind}", currency="")))
    described = [*values["described"].values(), *(crop["described"] for crop in values["crops"].values())]
    for table in (*described, *values["events"]):
        put(table, ["volume"], SOLID_PER_AREA)
    for crop in values["crops"].values():
        put(crop["selection"], ["residual", "growth", "most"], SOLID_PER_AREA)
    return settings.changed(**values)


def _change_scenario(scenario: Scenario, change: Change) -> None:
    scenario.settings = _change_settings(scenario.settings, change)
    outputs = scenario.settings.outputs
    scenario.limits = {
        key: change(most, VOLUME if key in HARVEST_LIMITS else objective_of(key, outputs).measure)
        for key, most in scenario.limits.items()
    }


def _change_figures(state: State, change: Change) -> None:
    """Put every figure of the project that depends on the unit of wood through `change`."""

    def of_wood(figure: float, measure: Measure) -> float:
        return figure if measure._replace(area=0) == NO_MEASURE else change(figure, measure)

    for scenario in state.scenarios:
        _change_scenario(scenario, of_wood)
    if state.risks.promise is not None:
        state.risks = state.risks.model_copy(update={"promise": change(state.risks.promise, VOLUME)})


def follow_units(state: State, before: Settings) -> list[Message]:
    """While editing, once the settings have changed from `before`. Returns what the user must be told."""
    after = state.scenario.settings
    old = units_of(before)
    new = units_of(after)
    noted: list[float] = []
    notices: list[Message] = []

    def note(figure: float, _: Measure) -> float:
        noted.append(figure)
        return figure

    def keep_as_typed(figure: float, measure: Measure) -> float:
        typed = figure * old.factor(measure)
        is_same_unit = not measure.solid or old.by_weight == new.by_weight
        if figure in state.before_unit or not is_as_typed(typed) or not is_same_unit:
            return figure
        kept = float(f"{typed / new.factor(measure):.15g}")
        return figure if abs(kept - figure) <= 1e-13 * abs(figure) else note(kept, measure)

    if old.volume != new.volume:
        _change_figures(state, note)
        state.before_unit = sorted(set(noted)) if new.volume != "m3" else []
    elif old.in_a_m3 != new.in_a_m3:
        _change_figures(state, keep_as_typed)
        notices += [AppMessage("form.units.kept", count=len(noted))] * bool(noted)
    if (
        counts_by_weight(before) != counts_by_weight(after)
        and before.model == after.model
        and state.choices()
    ):
        notices.append(AppMessage("form.units.solve-again"))
    return notices
