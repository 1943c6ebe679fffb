"""Which texts may say m³ or hectares whatever units are shown, and how to find one that does."""

import re

# "ha" is also a Spanish verb, so it counts only where a unit would stand.
METRIC_WORDS = re.compile(
    r"m³|\bm3\b|[hH]ect[aá]re|(?:[/(]|\b(?:per|por|in|en|em) |\d |\} |^ ?)ha\b(?! \w+[ai]do\b)"
)
# The starts of codes, by the reason.
STAY_METRIC = {
    "They say how the user's file was read, in the unit of its own column": (
        "columns.",
        "readers.",
        "checks.times-area",
        "checks.rises-with-area",
        "inputs.products.",
        "prescribed.option.hectare",
    ),
    "They name the units, or give the factor between two": (
        "units.",
        "form.label.tonnes_per_m3",
        "form.m3-per.",
        "form.unit-name.",
    ),
    "Carbon goes by the solid volume, whatever the wood is sold by": (
        "carbon.",
        "for-reader.carbon_",
        "form.label.carbon_per_m3",
        "on-page.carbon_",
    ),
    "Heights and basal areas are always metric": (
        "checks.out-of-proportion.stocking",
        "checks.out-of-proportion.volume-for-height",
        "growth.model.",
        "moving.field.basal_area",
    ),
}


def may_stay_metric(code):
    return code.startswith(tuple(start for starts in STAY_METRIC.values() for start in starts))


def says_metric(template):
    """Leaving out the marks by which an entry follows the units that are shown."""
    return bool(METRIC_WORDS.search(re.sub(r"@[^}]*|\{(?:\w+_)?(?:m3|ha|hectares?)\}", "", template)))
