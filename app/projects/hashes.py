"""Names for content, and for the inputs of a result. Both are stored, so neither may ever change."""

import hashlib
import json


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def input_hash(*parts: object) -> str:
    return digest(json.dumps(parts, sort_keys=True, default=str).encode())
