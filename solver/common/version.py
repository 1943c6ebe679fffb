"""The installed version of Harvest Frontier."""

from importlib import metadata


def version() -> str:
    try:
        return metadata.version("harvest-frontier")
    except metadata.PackageNotFoundError:
        return "unknown"
