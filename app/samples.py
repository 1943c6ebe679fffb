"""The sample forests and the assets: inside the package when installed, and beside it in a checkout."""

from collections.abc import Iterable
from pathlib import Path

from app.messages import AppMessage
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


def bundled(name: str) -> Path:
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent / name


def read_sample(name: str) -> tuple[dict[str, Source], Settings]:
    folder = bundled("sample_forests") / name
    sources = {role: read_source(folder / file) for role, file in _FILES.items() if (folder / file).exists()}
    return sources, read_settings(folder / "settings.toml")


def read_model_sample() -> tuple[list[Source], Settings]:
    folder = bundled("sample_forests") / MODEL_SAMPLE
    return [read_source(file) for file in folder.glob("made.*")], read_settings(folder / "settings.toml")


def are_made(contents: Iterable[bytes]) -> bool:
    """Whether every one of some files is a sample's."""
    return set(contents) <= {source.content for name in SAMPLES for source in read_sample(name)[0].values()}
