"""When a plan of supply is recommended."""

from solver.inputs import with_rules
from solver.workflows.advice import reasons_for_estate
from solver.workflows.solving import model_for
from tests.support import sample


def reasons(name):
    forest, settings = sample(name)
    settings = settings.changed(model="rotation")
    preview = model_for(settings).preview(with_rules(forest, settings), settings)
    return [reason.code for reason in reasons_for_estate(forest, settings, preview)]


def test_an_estate_of_two_species_has_every_reason_and_a_plain_plantation_none():
    assert reasons("mixed-estate") == [
        f"advice.{one}" for one in ("rotations", "thinnings", "products", "coppice")
    ]
    assert reasons("eucalyptus-mature") == []
