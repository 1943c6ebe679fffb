"""What each part of the Forest step says while it is closed, and why it may need attention."""

from collections.abc import Iterator

from app.messages import AppMessage, words
from app.session import records
from app.session.figures_in_use import crops_in_play, land_without_use, price_words, resolved
from app.session.inner_figures import CHANGES
from app.session.limits import keyed
from app.session.open_project import OpenProject
from app.session.questions import open_questions
from app.session.typed_settings import label_of
from app.views import controls
from app.views.forest_step import money_fields, readiness
from app.views.forest_step.form_pieces import is_set
from solver.common import Money, listed, shown_under
from solver.growth import SOURCES
from solver.inputs import READING, UNIT_SETTINGS, span

# The settings of each part, by the first word of their keys. All others are rules.
_SETTINGS = {
    "files": {*READING, "actions"},
    "growth": {"growth", "species", "described", "parameters", "planting_density"},
    "money": {
        *("price", "price_level_percent", "products", "currency", "planting_cost", "annual_cost", "crops"),
        *("interest_percent", "thinning_price", "felling_cost", "thinning_cost"),
        *("logging_cost", "thinning_logging_cost", "haulage_cost", "loss_percent", "overheads", "costs_by"),
        *("mills", "sell_elsewhere", *CHANGES),
        *UNIT_SETTINGS,
    },
    # These are in view whatever is closed.
    "": {"", "model", "inventory_date"},
}
_EXAMPLE_FIGURES = ("planting_cost", "annual_cost", "interest_percent")


def part_of(setting: str) -> str:
    name = setting.partition(".")[0]
    return next((part for part, names in _SETTINGS.items() if name in names), "rules")


def _unconfirmed(opened: OpenProject) -> Iterator[str]:
    """The settings that the page has assumed. Solving with them confirms them."""
    settings = opened.settings
    figures = resolved(opened)
    if opened.scenario.choice:
        return
    if settings.growth is None and controls.grows_by_model(opened) and controls.has_crops(opened):
        yield "growth"
    if figures is None and "prescriptions" in opened.state.files:
        return
    if any(one.origin == "default" for one in figures.prices) if figures else settings.price is None:
        yield "price"
    if not is_set(settings, *_EXAMPLE_FIGURES):
        yield from (key for key in _EXAMPLE_FIGURES if not money_fields.is_idle(opened, key))


def calling(opened: OpenProject) -> list[str]:
    """The settings that need attention: at fault, asked about, never confirmed, or given and not used."""
    figures = resolved(opened)
    found = [readiness.field_of(opened, fault) for fault in readiness.solving_faults(opened)]
    found += [doubt.setting for doubt in open_questions(opened)]
    found += ["columns"] * bool(opened.reading().findings.faults)
    found += _unconfirmed(opened)
    if opened.settings.model == "estate":
        found += [key for key in land_without_use(opened) if is_set(opened.settings, key)]
    found += [
        one.setting for one in (figures.unused if figures else ()) if one.is_given and one.is_wholly_unused
    ]
    return [setting for setting in dict.fromkeys(found) if part_of(setting)]


def _files(opened: OpenProject) -> Iterator[str]:
    if reader := opened.reading().inventory:
        nouns = [column.noun for name, column in reader.columns.items() if reader.chosen.get(name)]
        yield words("parts.said.columns", columns=listed(nouns, 12)) if nouns else ""
    if read := opened.reading().prescriptions:
        nouns = [column.noun for name, column in read.reader.columns.items() if name in read.chosen]
        yield words("prescribed.columns", columns=listed(nouns, 12)) if nouns else ""


def _growth(opened: OpenProject) -> Iterator[str]:
    preview = opened.review().preview
    if preview is None:
        yield words("parts.said.no-growth")
        return
    sources = listed(
        SOURCES.get(name) or AppMessage(f"prescribed.source.{name}") for name in preview.growth_sources
    )
    is_known = opened.settings.growth or not (controls.grows_by_model(opened) and controls.has_crops(opened))
    yield words("parts.said.growth" if is_known else "parts.said.growth-assumed", sources=sources)


def _money(opened: OpenProject) -> Iterator[str]:
    settings = opened.settings
    figures = resolved(opened)
    is_estate = settings.model == "estate"
    if is_estate and settings.mills:
        yield words("parts.said.mills", names=listed(settings.mills))
    if figures and figures.prices:
        yield words("parts.said.prices", prices=price_words(figures.prices), currency=settings.currency)
    if figures and (planting := figures.named("planting_cost")):
        yield words(
            "parts.said.planting", cost=shown_under(AppMessage("form.label.planting_cost"), span(planting))
        )
    if figures and any(one.most for one in figures.named("logging_cost")):
        cost = shown_under(label_of("logging_cost"), span(figures.named("logging_cost")))
        yield words("parts.said.logging", cost=cost)
    if is_estate and settings.overheads:
        yield words("parts.said.overheads", cost=Money(settings.overheads, settings.currency))
    yield words("parts.said.interest", percent=settings.interest_percent)
    if is_estate and (settings.price_change_percent or settings.cost_change_percent):
        yield words("parts.said.changes")
    if is_estate and (count := len(crops_in_play(opened))):
        yield words("parts.said.crops", count=count)


def _rules(opened: OpenProject) -> Iterator[str]:
    settings = opened.settings
    figures = resolved(opened)
    ages = figures.named("min_age") if figures else []
    if controls.has_crops(opened):
        yield words("parts.said.min-age", age=span(ages) if ages else settings.min_age)
    if settings.model == "estate":
        yield words("parts.said.divided" if settings.divides_any else "parts.said.whole")
        count = len(keyed(settings))
        if settings.ending_stock:
            yield words("parts.said.ending-stock", stock=settings.ending_stock)
        if count or not settings.ending_stock:
            yield words("parts.said.limits", count=count) if count else words("parts.said.no-limits")
        if settings.replant == "optional":
            yield words("parts.said.optional")
    elif settings.rotation:
        yield words("parts.said.rotation", years=settings.rotation)
    if settings.retention_percent:
        yield words("parts.said.retention", percent=settings.retention_percent)
    if settings.limits_openings:
        yield words("parts.said.openings")
    if settings.fire_percent:
        yield words("parts.said.fire", percent=settings.fire_percent)
    if settings.subset:
        yield words("parts.said.subset", columns=listed(settings.subset))
    if count := records.count_of(settings):
        yield words("parts.said.records", count=count)


def _curves(opened: OpenProject) -> Iterator[str]:
    yield words("parts.said.curves")


_SUMMARIES = {"files": _files, "growth": _growth, "money": _money, "rules": _rules, "curves": _curves}
PARTS = tuple(_SUMMARIES)


def summary(opened: OpenProject, part: str) -> str:
    return " ".join(_SUMMARIES[part](opened))
