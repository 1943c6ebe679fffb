"""The Rules part of the form: what a plan must keep to, and how it is looked for."""

from typing import Any

from app.messages import words
from app.session.figures_in_use import land_without_use
from app.session.limits import keyed
from app.session.open_project import OpenProject
from app.views import controls
from app.views.editors import limit_list, output_editor
from app.views.forest_step.form_pieces import Fold, PartOfForm, fields, is_set
from app.views.widgets import heading, quiet, row

# A share of the planned area. A larger stand can upset a period's harvest by itself.
_LARGE_STAND = 0.02


def _nearness(opened: OpenProject) -> list[str]:
    """The settings that say which stands of a map are neighbours."""
    forest = opened.reading().forest
    has_map = forest and forest.shapes
    return (
        ["corner_neighbours", "neighbour_distance"] if has_map or opened.settings.neighbour_distance else []
    )


def _ground(opened: OpenProject) -> Fold:
    settings = opened.settings
    keys = ["max_opening", "green_up", "mean_opening", "site_cost", *_nearness(opened)]
    return Fold(
        "ground",
        words("form.ground"),
        [quiet(words("form.ground-hint")), fields(opened, *keys)],
        bool(settings.limits_openings or settings.site_cost),
    )


def _carbon_and_fire(opened: OpenProject) -> Fold:
    settings = opened.settings
    has_fire = controls.allows_fire(opened) or is_set(settings, *controls.OF_FIRE)
    keys = [*controls.OF_FIRE * has_fire, "carbon_species", "carbon_per_m3"]
    if settings.model == "estate":
        keys += ["carbon_price", *(f"half_lives.{name}" for name in controls.products(opened))]
    is_in_use = is_set(settings, "fire_percent", "carbon_price")
    return Fold("carbon-and-fire", words("form.carbon-and-fire"), [fields(opened, *keys)], is_in_use)


def _more(opened: OpenProject, title: str, keys: list[str]) -> Fold:
    has_subset = bool(opened.settings.subset)
    subset = ["subset_column", "subset_values"] if has_subset else ["subset_column"]
    is_in_use = has_subset or ("retention_percent" in keys and is_set(opened.settings, "retention_percent"))
    return Fold("more", title, [fields(opened, *subset, "request.plans", *keys)], is_in_use)


def _land(opened: OpenProject) -> Fold:
    settings = opened.settings
    keys = ["replant", "replant_within", "retention_percent", "leaving_value"]
    idle = land_without_use(opened)
    keys = [key for key in keys if key not in idle or is_set(settings, key)]
    return Fold("land", words("parts.fold.land"), [fields(opened, *keys)], is_set(settings, *keys))


def _outputs(opened: OpenProject) -> list[Fold]:
    """Only where the files have further figures."""
    lines = output_editor.lines(opened)
    children = [quiet(words("outputs.about")), *lines]
    return [Fold("outputs", words("outputs.title"), children, bool(opened.settings.outputs))] * bool(lines)


def _of_rotation(opened: OpenProject) -> PartOfForm:
    nearness = _nearness(opened)
    suggestion = controls.suggestion_keys(opened.settings)
    shown = [
        heading(words("labels.settings-form.plan"), words("labels.settings-form.green-up-no")),
        fields(opened, "min_age", "rotation", "request.periods", "green_up", *nearness[:1], *suggestion),
    ]
    more = _more(
        opened, words("parts.fold.subset-and-method"), ["retention_percent", "request.method", *nearness[1:]]
    )
    return PartOfForm(shown, [_carbon_and_fire(opened), more])


def _flow_keys(opened: OpenProject) -> tuple[list[str], list[str]]:
    """The settings on large stands and on years: those that are set or called for, and those to fold away."""
    settings = opened.settings
    forest = opened.reading().forest
    area = forest.stands["area"][~forest.reserved] if forest else None
    is_lumpy = area is not None and area.max() > _LARGE_STAND * area.sum()
    may_divide = not (settings.limits_openings or settings.site_cost)
    is_called_for = {
        "split_over": settings.split_over is not None or (is_lumpy and may_divide),
        "supply_over_years": settings.supply_over_years is not None or is_lumpy,
        "detail_years": (settings.period is None or settings.period > 1)
        and "prescriptions" not in opened.state.files,
        "widen_peak": settings.widen_peak and settings.peak_percent is not None,
    }
    shown = [key for key, called_for in is_called_for.items() if called_for]
    if settings.split_stands or settings.split_over is not None or settings.min_part is not None:
        shown.insert("split_over" in shown, "min_part")
    return shown, [key for key in is_called_for if key not in shown]


def _of_estate(opened: OpenProject) -> PartOfForm:
    settings = opened.settings
    of = ["supply_of"] if controls.products(opened) or settings.mills or settings.supply_of else []
    # With a size set, that alone says which stands may be divided.
    dividing = ["split_stands"] if settings.split_over is None else []
    ages = [key for key in ("min_age", "max_age") if controls.has_crops(opened) or is_set(settings, key)]
    flow, folded_flow = _flow_keys(opened)
    contracts = sum(one.mill in settings.mills for one in keyed(settings).values())
    shown: list[Any] = [
        heading(words("labels.settings-form.plan"), words("labels.settings-form.harvests-are-planned")),
        fields(
            opened,
            "horizon",
            "period",
            *(key for key in ages if key == "min_age"),
            *dividing,
            "ending_stock",
            "peak_percent",
            *of,
        ),
        fields(opened, *flow, *controls.suggestion_keys(settings)),
        row(
            heading(words("limits.title"), words("limits.hint")),
            limit_list.add_button("form"),
            className="toolbar",
        ),
        *limit_list.lines(settings),
        quiet(words("mills.contracts-elsewhere", count=contracts)) if contracts else None,
    ]
    folded = ["supply_years", "timing", *(key for key in ages if key == "max_age"), *folded_flow]
    more = _more(opened, words("parts.fold.subset-and-timing"), folded)
    return PartOfForm(
        shown, [*_outputs(opened), _land(opened), _carbon_and_fire(opened), _ground(opened), more]
    )


def part(opened: OpenProject) -> PartOfForm:
    return _of_estate(opened) if opened.settings.model == "estate" else _of_rotation(opened)
