"""This checkout, and the releases to compare it with."""

import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[1]
RELEASE = "1956424"
# The first with the estate model.
SUPPLY_RELEASE = "f2a12e1"


def unpack_release(folder: Path, release: str = RELEASE) -> Path:
    archive = subprocess.check_output(["git", "archive", release], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return folder
