"""Adding, changing and removing limits, each named by a lasting key and never by its place.

The page shows a limit for each bound, since a sentence states one. Every function here is pure: it returns
new settings, or raises InputError.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from app.messages import AppMessage
from app.projects.hashes import input_hash
from solver.common import InputError, Remedy
from solver.inputs import BOUNDS, Limit, Settings

_KEY_DIGITS = 16


class _Shown(NamedTuple):
    """One bound of the limit at `place` in the settings, as a `limit` of its own."""

    place: int
    limit: Limit


def bound_of(limit: Limit) -> str:
    """The first of BOUNDS for which the limit has a figure."""
    return next(bound for bound in BOUNDS if getattr(limit, bound) is not None)


def _singles(limit: Limit) -> Iterator[Limit]:
    return (limit.with_only(bound) for bound in BOUNDS if getattr(limit, bound) is not None)


def _shown(settings: Settings) -> dict[str, _Shown]:
    """A key is made from what the limit says.

    That of equal limits also has how many they are. Once one of them has gone, a second request to remove it
    then finds nothing, and does not take its twin.
    """
    shown = [_Shown(place, one) for place, limit in enumerate(settings.limits) for one in _singles(limit)]
    contents = [input_hash(one.limit.model_dump(mode="json"))[:_KEY_DIGITS] for one in shown]
    seen: Counter[str] = Counter()
    found = {}
    for content, one in zip(contents, shown, strict=True):
        seen[content] += 1
        found[f"{content}-{seen[content]}-of-{contents.count(content)}"] = one
    return found


def keyed(settings: Settings) -> dict[str, Limit]:
    """The limits with one bound each, by key, in the order of the settings."""
    return {key: one.limit for key, one in _shown(settings).items()}


def named(settings: Settings, key: str) -> Limit:
    """Refused if that limit is no longer there."""
    if (limit := keyed(settings).get(key)) is None:
        raise InputError(AppMessage("limits.gone"))
    return limit


def added(settings: Settings, limit: Mapping[str, Any]) -> Settings:
    """`limit` has the fields of a Limit."""
    changed = settings.changed(limits=[*settings.limits, limit])
    _check_sign(changed.limits[-1], settings)
    return changed


def replaced(settings: Settings, key: str, limit: Mapping[str, Any]) -> Settings:
    """With `limit`, which has the fields of a Limit, in the place of the one that `key` names."""
    new = settings.changed(limits=[limit]).limits[0]
    _check_sign(new, settings)
    return settings if new == named(settings, key) else _with(settings, key, [new])


def removed(settings: Settings, key: str) -> Settings:
    return _with(settings, key, [])


def remedied(settings: Settings, remedy: Remedy) -> Settings:
    """Refused if what the remedy would change is no longer as it was when the remedy was found."""
    if remedy.setting != "limits":
        if getattr(settings, remedy.setting) != remedy.old:
            raise InputError(AppMessage("remedies.outdated"))
        return settings.changed(**remedy.changes)
    old = Limit(**remedy.old)
    twins = list(keyed(settings).values()).count(old)
    if not twins:
        raise InputError(AppMessage("remedies.outdated"))
    # An equal limit that was left would be refused in its turn.
    for _ in range(twins):
        key = next(key for key, limit in keyed(settings).items() if limit == old)
        settings = replaced(settings, key, remedy.new)
    return settings


def _with(settings: Settings, key: str, new: list[Limit]) -> Settings:
    """Only the settings' limit that `key` is a bound of is taken apart."""
    old = named(settings, key)
    place = _shown(settings)[key].place
    parts = [one for part in _singles(settings.limits[place]) for one in (new if part == old else [part])]
    return settings.changed(limits=[*settings.limits[:place], *parts, *settings.limits[place + 1 :]])


def _check_sign(limit: Limit, settings: Settings) -> None:
    """Settings take such a figure, since a project that was saved with one must still open."""
    if limit.on not in ("cash", *settings.outputs) and min(limit.at_least or 0, limit.at_most or 0) < 0:
        raise InputError(AppMessage("limits.negative"))
