"""The installed version of Harvest Frontier."""

import re
from functools import cache
from importlib import metadata


@cache
def version() -> str:
    """Such as "0.2.0"."""
    try:
        return metadata.version("harvest-frontier")
    except metadata.PackageNotFoundError:
        return "unknown"


def is_newer(other: object) -> bool:
    """Whether `other` names a later version than this one."""
    theirs, ours = ([int(part) for part in re.findall(r"\d+", str(one))[:3]] for one in (other, version()))
    return bool(ours) and theirs > ours
