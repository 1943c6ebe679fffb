import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Two test processes and their servers already fill the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Long tests go first, so that no process is left with one at the end.

    The browser's stay together, since they share a browser and a server.
    """
    items.sort(key=lambda item: (item.path.parent.name != "browser", not item.get_closest_marker("long")))


@pytest.fixture(scope="session")
def public():
    """The folder of other people's forests, which are not part of the project. See docs/architecture.md."""
    folder = os.environ.get("HARVEST_FRONTIER_PUBLIC_FORESTS")
    if not folder:
        pytest.skip("HARVEST_FRONTIER_PUBLIC_FORESTS is not set")
    return Path(folder)


@pytest.fixture
def write(tmp_path):
    def written(content, name="stands.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return written
