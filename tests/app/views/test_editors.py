"""Limits and crops, from what is typed in their dialogs to the settings and back."""

import pytest

from app.samples import read_sample
from app.session import limits, uploads
from app.session.typed_settings import edited
from app.views import controls
from app.views.editors import crop_editor, dialog, limit_editor, limit_list
from solver import InputError
from solver.common import Message, in_language
from solver.readers.source import Source


@pytest.fixture
def estate(opened):
    """The mixed estate, not solved."""
    sources, settings = read_sample("mixed-estate")
    return uploads.take_files(opened, [*sources.values(), Source("s.toml", settings.toml().encode())], None)


def saved(estate, editor, key, **typed):
    return dialog.checked(estate, editor.changes(estate, editor.draft(estate, key) | typed, key))


def said(settings):
    return [line.children[0].children for line in limit_list.lines(settings)]


def test_a_typed_limit_reads_back_as_its_sentence(estate):
    typed = {"kind": "old-area", "figure": "12,5", "older_than": "40", "last": "2040"}
    settings = saved(estate, limit_editor, "new", **typed, column="district", values=["Coast"])
    assert settings.limits[-1].model_dump(exclude_none=True) == {
        "on": "old-area",
        "at_least": 12.5,
        "older_than": 40,
        "years": (2027, 2040),
        "where": {"district": ["Coast"]},
    }
    assert said(settings) == [
        "Deliver at least 10,000 m³ a year of pulp, from 2027 to 2036.",
        "Deliver at most 20,000 m³ a year of all timber, throughout.",
        "Keep old forest of at least 12.5 ha, aged 40 or more, from 2027 to 2040, where district is Coast.",
    ]


def test_a_share_for_each_part_over_years_reads_back_and_is_edited_as_it_was(estate):
    typed = {"kind": "felled-area", "bound": "at_most", "figure": "2,5", "unit": "share", "over_years": "5"}
    estate.scenario.settings = settings = saved(estate, limit_editor, "new", **typed, for_each="district")
    stated = {"on": "felled-area", "at_most_percent": 2.5, "over_years": 5, "for_each": "district"}
    assert settings.limits[-1].model_dump(exclude_defaults=True) == stated
    assert said(settings)[-1] == (
        "Clearcut at most 2.5% of the land a year for each district, throughout, "
        "on average over any 5 years running."
    )
    *_, key = limits.keyed(settings)
    assert saved(estate, limit_editor, key) == settings
    # A volume has no share, and its sentence no such choice.
    assert saved(estate, limit_editor, key, kind="volume").limits[-1].at_most == 2.5


def test_one_bound_of_a_limit_is_changed_and_the_other_kept(estate):
    both = {"on": "sawlog", "at_least": 100, "max_fall_percent": 20.125, "years": [3, 8]}
    estate.scenario.settings = estate.settings.changed(limits=[both])
    floor, fall = limits.keyed(estate.settings)
    changed = saved(estate, limit_editor, floor, figure="250").limits
    assert [(one.on, one.at_least, one.max_fall_percent, one.years) for one in changed] == [
        ("sawlog", 250, None, (3, 8)),
        ("sawlog", None, 20.125, (3, 8)),
    ]
    assert saved(estate, limit_editor, fall) == estate.settings


@pytest.mark.parametrize("language", ["en", "es", "pt"])
def test_a_figure_can_be_typed_back_as_it_was_printed(estate, language):
    with in_language(language):
        for figure in (2143, 131.25, 1_234_000, -2143):
            printed = str(Message("estate.amount.stock", figure=figure)).split()[0]
            draft = limit_editor.draft(estate, "new") | {"kind": "cash", "figure": printed}
            assert limit_editor.changes(estate, draft, "new")["limits"][-1].at_least == figure
            if figure > 0:
                assert edited(estate.scenario, {"ending_stock": printed}).settings.ending_stock == figure


def test_a_limits_last_year_may_be_left_at_the_end(estate):
    estate.scenario.settings = saved(estate, limit_editor, "new", figure="5", first="2030")
    assert said(estate.settings)[-1] == "Deliver at least 5 m³ a year of all timber, from 2030 to the end."
    *_, key = limits.keyed(estate.settings)
    assert saved(estate, limit_editor, key) == estate.settings


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({}, "The limit's figure is needed"),
        ({"figure": "5.000"}, "can be read two ways"),
        ({"figure": "-500"}, "cannot be below zero"),
        ({"figure": "5", "first": "2090"}, "The year 2090 lies past the plan's 40 years"),
        ({"figure": "5", "first": "2040", "last": "2030"}, "The limit runs from 2,?040 down to"),
        ({"figure": "5", "first": "2090", "last": "2099"}, "outside the plan's 40 years"),
        ({"figure": "150", "bound": "max_fall_percent"}, "The percent cannot be 150"),
        ({"figure": "5", "column": "district"}, "A choice of stands is needed"),
    ],
)
def test_a_doubtful_limit_is_refused_in_the_dialogs_words(estate, typed, message):
    with pytest.raises(InputError, match=message):
        saved(estate, limit_editor, "new", **typed)


def test_a_crop_saved_untouched_loses_nothing(estate):
    everything = {
        "price": 31.125,
        "products": {"pulp": 18},
        "max_age": 60,
        "next": [{"curve": "pine-good"}, {"curve": "globulus-poor", "cost": 900}],
        "coppice": {"yield_percent": [90, 80], "cost": 0},
        "thinnings": [
            {"ages": [30, 34], "percent": 20, "curve": "pine-medium"},
            {"ages": 10, "percent": 5, "required": True, "recovery_percent": 4},
        ],
        "tending": [{"age": 0, "cost": 50}],
        "shares": {"sawlog": [[15, 0], [35, 70]]},
    }
    estate.scenario.settings = estate.settings.changed(crops={"pine-good": everything})
    assert saved(estate, crop_editor, "pine-good") == estate.settings


def test_a_crops_settings_are_given_to_others_which_each_replant_themselves(estate):
    draft = crop_editor.draft(estate, "pine-good")
    crop_editor.reshaped(draft, "next")
    draft["next"][1]["next_crop"] = "globulus-poor"
    crop_editor.reshaped(draft, "tending.0")
    crops = saved(estate, crop_editor, "pine-good", **draft | {"others": ["pine-medium"]}).crops
    assert [one.curve for one in crops["pine-medium"].next] == ["pine-medium", "globulus-poor"]
    assert (crops["pine-medium"].tending, crops["globulus-poor"].min_age) == ([], 9)


def test_another_question_brings_its_own_objectives_and_undo_the_old_ones(opened):
    controls.apply(opened, {"request.periods": "years"})
    controls.apply(opened, {"model": "estate"})
    assert (opened.scenario.request.objectives, opened.scenario.request.periods) == (
        ("value", "supply"),
        None,
    )
    assert opened.project.undo[-1].before.scenario.request.periods == "years"


def test_the_inventory_date_is_not_cleared_from_under_a_dated_rule(estate):
    estate.scenario.settings = estate.settings.changed(rules={"M002": {"earliest": 3}})
    with pytest.raises(InputError, match="need an inventory date"):
        edited(estate.scenario, {"inventory_date": ""})
