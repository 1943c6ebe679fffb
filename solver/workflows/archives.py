"""How results are stored: a zip of JSON and NumPy arrays. No pickle."""

import io
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.common.errors import InputError, NewerVersion
from solver.common.messages import Message
from solver.common.versions import is_newer, version
from solver.readers.source import Source, opened_zip, zipped

FORMAT = 3

Arrays = Mapping[str, NDArray[Any]]


def packed(described: Mapping[str, Any], arrays: Arrays) -> bytes:
    members = {
        "frontier.json": json.dumps(
            {"format": FORMAT, "version": version(), **described}, allow_nan=False
        ).encode()
    }
    for name, array in arrays.items():
        buffer = io.BytesIO()
        np.save(buffer, array, allow_pickle=False)
        members[f"{name}.npy"] = buffer.getvalue()
    return zipped(members.items(), compress=False)


@contextmanager
def unpacked(content: bytes) -> Iterator[tuple[dict[str, Any], Arrays]]:
    """Any fault in the contents is put down to a newer version if one saved them, or else to damage."""
    described: dict[str, Any] = {}
    try:
        with opened_zip(Source("", content)) as archive:
            described = dict(json.loads(archive.read("frontier.json")))
            if described["format"] > FORMAT:
                raise NewerVersion(Message("inputs.newer-version"))
            names = [name for name in archive.namelist() if name.endswith(".npy")]
            arrays = {
                name[:-4]: np.load(io.BytesIO(archive.read(name)), allow_pickle=False) for name in names
            }
        yield described, arrays
    except NewerVersion:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, EOFError, MemoryError):
        if is_newer(described.get("version")):
            raise NewerVersion(Message("inputs.newer-version")) from None
        raise InputError(Message("inputs.damaged-frontier")) from None
