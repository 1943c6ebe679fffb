"""The sample forests and the assets: inside the package when installed, and beside it in a checkout."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from app.messages import AppMessage, words
from solver.common import (
    ENGLISH,
    INVENTORY_COLUMNS,
    PRESCRIPTION_COLUMNS,
    YIELD_COLUMNS,
    Column,
    current_language,
    entries,
)
from solver.inputs import Settings, read_settings
from solver.readers import Source, read_source

SAMPLES = {
    name: AppMessage(f"projects.sample.{name}")
    for name in (
        "eucalyptus-mature",
        "eucalyptus-young",
        "conifer-estate",
        "mixed-estate",
        "plantation-company",
        "simulated-holding",
    )
}
FIRST_SAMPLE = next(iter(SAMPLES))
MODEL_SAMPLE = "woodstock-model"
_FILES = {
    "inventory": "stands.csv",
    "yields": "yields.csv",
    "map": "map.geojson",
    "prescriptions": "prescriptions.csv",
}
# For each table, the setting that names its columns, and those that it can name.
_COLUMNS = {
    "inventory": ("columns", INVENTORY_COLUMNS),
    "yields": ("yield_columns", YIELD_COLUMNS),
    "prescriptions": ("prescription_columns", PRESCRIPTION_COLUMNS),
}


def bundled(name: str) -> Path:
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent / name


def _translator() -> Callable[[str], str]:
    """For the names that the samples give their crops, products, places and columns."""
    codes = {
        text: code for code, text in entries(AppMessage.catalogues).items() if code.startswith("samples.")
    }
    own = {text: words(f"samples.word.{code.rpartition('.')[2]}") for text, code in codes.items()}
    pattern = re.compile(rf"\b({'|'.join(sorted(own, key=len, reverse=True))})\b")
    return lambda text: pattern.sub(lambda found: own[found[0]], text)


def _translated(value: Any, translate: Callable[[str], str]) -> Any:
    """Of settings. A growth source, a species for carbon and a kind of action are the program's own names."""
    if isinstance(value, dict):
        kept = {key: value[key] for key in ("growth", "carbon_species") if key in value}
        if "actions" in value:
            kept["actions"] = {translate(name): kind for name, kind in value["actions"].items()}
        return {translate(key): _translated(one, translate) for key, one in value.items()} | kept
    if isinstance(value, list):
        return [_translated(one, translate) for one in value]
    return translate(value) if isinstance(value, str) else value


def _with_headers(content: str, columns: Mapping[str, Column]) -> tuple[str, dict[str, list[str]]]:
    """A table with its standard columns under their labels, and the setting that says which is which."""
    first, _, rows = content.partition("\n")
    labels = {name: str(columns[name].label) for name in first.split(",") if name in columns}
    headers = ",".join(labels.get(name, name) for name in first.split(","))
    return f"{headers}\n{rows}", {name: [label] for name, label in labels.items()}


def read_sample(name: str) -> tuple[dict[str, Source], Settings]:
    """With its names and headers in the user's language."""
    folder = bundled("sample_forests") / name
    sources = {role: read_source(folder / file) for role, file in _FILES.items() if (folder / file).exists()}
    settings = read_settings(folder / "settings.toml")
    if current_language() == ENGLISH:
        return sources, settings
    translate = _translator()
    given = _translated(settings.model_dump(exclude_unset=True), translate)
    for role, source in sources.items():
        content = translate(source.content.decode())
        if role in _COLUMNS:
            setting, columns = _COLUMNS[role]
            content, named = _with_headers(content, columns)
            given[setting] = given.get(setting, {}) | named
        else:
            content = content.replace('"stand":', f'"{INVENTORY_COLUMNS["stand"].label}":')
        sources[role] = replace(source, content=content.encode())
    return sources, Settings(**given)


def read_model_sample() -> tuple[list[Source], Settings]:
    folder = bundled("sample_forests") / MODEL_SAMPLE
    return [read_source(file) for file in folder.glob("made.*")], read_settings(folder / "settings.toml")
