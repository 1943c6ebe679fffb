"""What a table of prescriptions and the user's own outputs decide about a scenario."""

from app.messages import AppMessage
from app.projects.schema import Scenario
from solver.common import Message, listed
from solver.inputs import Forest, has_harvests, with_prescriptions
from solver.plans import usual_objectives


def for_table(scenario: Scenario, forest: Forest | None) -> Scenario:
    """A plan of supply, dated as the table is. `forest` is None while its files have faults."""
    settings = scenario.settings
    if settings.model != "estate":
        settings = settings.changed(model="estate")
    scenario = scenario.with_settings(with_prescriptions(settings, forest.prescriptions if forest else None))
    if forest and "supply" in scenario.request.keys and not has_harvests(forest):
        return _with_usual_objectives(scenario, forest)
    return scenario


def without_lost_outputs(scenario: Scenario, forest: Forest | None) -> tuple[Scenario, list[Message]]:
    """Nothing is weighed or narrowed by an output that the settings no longer have."""
    outputs = scenario.settings.outputs
    known = scenario.limit_keys
    scenario = scenario.model_copy(
        update={"limits": {key: most for key, most in scenario.limits.items() if key in known}}
    )
    lost = [name for name in scenario.request.outputs or () if name not in outputs]
    if not lost:
        return scenario, []
    return _with_usual_objectives(scenario, forest), [AppMessage("outputs.not-weighed", names=listed(lost))]


def _with_usual_objectives(scenario: Scenario, forest: Forest | None) -> Scenario:
    request = scenario.request.weighing(usual_objectives(scenario.settings, forest), scenario.settings)
    return scenario.model_copy(update={"request": request})
