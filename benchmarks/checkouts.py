"""This checkout, and the last release to compare it with."""

import subprocess
from pathlib import Path

ROOT, RELEASE = Path(__file__).parents[1], "1956424"


def unpack_release(folder: Path) -> Path:
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return folder
