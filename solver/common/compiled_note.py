"""A note, kept among the compiled loops, that they have been compiled for this code."""

import hashlib
import sys
from pathlib import Path


def compiled_mark() -> Path | None:
    """Where that note is or would be, or None if compiled loops are not kept. It is deleted with them."""
    import numba
    from numba.core.caching import FunctionCache

    if numba.config.DISABLE_JIT:
        return None
    try:
        folder = Path(FunctionCache(compiled_mark).cache_path)
    except RuntimeError:
        return None
    files = sorted((Path(__file__).parent.parent / "models").rglob("*.py"))
    state = [numba.__version__, sys.version, *((file.name, file.stat().st_mtime) for file in files)]
    return folder / f"compiled-{hashlib.sha256(repr(state).encode()).hexdigest()[:16]}"
