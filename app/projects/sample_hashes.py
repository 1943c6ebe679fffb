"""Telling the samples' files from a user's, by their content."""

from collections.abc import Iterable
from functools import cache

from app.projects.hashes import digest
from app.samples import SAMPLES, read_sample
from solver.common import LANGUAGES, in_language


@cache
def sample_digests() -> frozenset[str]:
    """Of every file of every sample, in every language."""
    found: set[str] = set()
    for language in LANGUAGES:
        with in_language(language):
            files = (one for name in SAMPLES for one in read_sample(name)[0].values())
            found.update(digest(one.content) for one in files)
    return frozenset(found)


def are_made(contents: Iterable[bytes]) -> bool:
    """Whether every one of some files is a sample's."""
    return {digest(one) for one in contents} <= sample_digests()
