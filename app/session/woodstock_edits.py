"""Changes to a Woodstock model's project: its periods, its constraints, what is weighed, and its files."""

import posixpath
import re
from collections.abc import Mapping, Sequence
from typing import Any

from app.messages import AppMessage
from app.projects.hashes import input_hash
from app.projects.schema import StoredFile
from app.session.open_project import OpenProject
from app.session.typed_settings import relabelled, typed_number
from app.session.woodstock import review
from solver.common import InputError, Message, listed, separators
from solver.inputs import OFF, Constraint, Settings, key_of
from solver.readers import ModelFiles, Source, packed_model, unpacked_model, with_model_files

# The field in which a constraint is added. Those of the other constraints are under their `constraint_key`.
NEW = "new"
FIGURES = ("period", "length")
# Written alike in every code page, and with nothing that a primary file would take for a comment.
_PLAIN_NAME = re.compile(r"\w[\w .()-]*", re.ASCII)


def constraint_key(constraint: Constraint) -> str:
    return input_hash(bool(constraint.original), key_of(constraint.original or constraint.text))[:16]


def constraints_of(opened: OpenProject) -> dict[str, Constraint]:
    model = review(opened).model
    return {constraint_key(one): one for one in model.constraints} if model else {}


def field_label(name: str) -> Message:
    return AppMessage(f"models.field.{name}")


def _with_constraint(settings: Settings, constraint: Constraint | None, text: str) -> Settings:
    """With that constraint, or else a new one, reading `text`. No text switches it off, or removes it."""
    text = " ".join(text.split())
    if constraint and constraint.original:
        own = key_of(constraint.original)
        others = {old: new for old, new in settings.constraints.items() if key_of(old) != own}
        return settings.changed(
            constraints=others | ({} if key_of(text) == own else {constraint.original: text or OFF})
        )
    texts = [
        text if constraint and key_of(one) == key_of(constraint.text) else one
        for one in settings.more_constraints
    ]
    texts += [text] * (constraint is None)
    return settings.changed(
        more_constraints=list({key_of(one): one for one in texts if one and one != OFF}.values())
    )


def _check_numbers(text: str, before: str) -> None:
    """Where the page writes twelve hundred as 1.200, a user may type it so."""
    for number in re.findall(r"(?<![\w.])[1-9][0-9]{0,2}\.[0-9]{3}(?![0-9])", text):
        if separators()[1] == "." and number not in before:
            raise InputError(AppMessage("models.two-ways", number=number))


def _save(opened: OpenProject, settings: Settings, step: Message) -> None:
    """Refused if that brings a fault of the settings' own."""
    if settings == opened.settings:
        return
    before = review(opened).faults
    if new := [one for one in review(opened, settings).faults if one.setting and one not in before]:
        raise InputError(*new)
    with opened.editing(step) as project:
        project.state.scenario.settings = settings


def set_constraint(opened: OpenProject, key: str, text: str | None, step: Message) -> None:
    """With None for its `text`, it is the model's own again."""
    constraint = constraints_of(opened).get(key)
    if constraint is None:
        raise InputError(AppMessage("models.constraint-gone"))
    _save(
        opened,
        _with_constraint(opened.settings, constraint, constraint.original if text is None else text),
        step,
    )


def apply(opened: OpenProject, typed: Mapping[str, Any]) -> None:
    """What the form's fields hold. One that is as it was drawn changes nothing."""
    settings = opened.settings
    known = constraints_of(opened)
    step = AppMessage("models.undo.constraints")
    for key, value in typed.items():
        text = " ".join(str(value or "").split())
        if key in FIGURES and (figure := typed_number(field_label(key), text)) != getattr(settings, key):
            step = AppMessage("undo.setting", label=field_label(key))
            try:
                settings = settings.changed(**{key: figure})
            except InputError as error:
                raise relabelled(error, field_label) from None
        elif (key == NEW and text) or (key in known and key_of(text or OFF) != key_of(known[key].text)):
            _check_numbers(text, known[key].text if key in known else "")
            settings = _with_constraint(settings, known.get(key), text)
    _save(opened, settings, step)


def weigh(opened: OpenProject, chosen: Sequence[tuple[str | None, str]]) -> bool:
    """Each output with its score, after a "-" if less is better. Says whether that changes anything."""
    model = review(opened).model
    before = {key_of(name): own for name, own in opened.settings.outputs.items()}
    names = [name for name, _ in chosen if name]
    if len(set(names)) < len(names):
        raise InputError(Message("woodstock.one-or-two", names=listed(names)))
    outputs = {}
    for name, score in chosen:
        if name and model and (output := model.outputs.get(key_of(name))):
            own = before[key_of(name)].model_dump() if key_of(name) in before else {}
            scored = {"score": score.lstrip("-"), "more_is_better": score[0] != "-"} if own and score else {}
            usual = (
                {"kind": "stock", "score": "last"} if output.is_stock else {"kind": "flow", "score": "lowest"}
            )
            outputs[output.name] = (own or usual) | scored
    settings = opened.settings.changed(outputs=outputs)
    if model is None or scores_of(settings) == scores_of(opened.settings):
        return False
    _save(opened, settings, AppMessage("undo.objectives"))
    return True


def scores_of(settings: Settings) -> list[tuple[str, str]]:
    """As `weigh` takes them, by key."""
    return [
        (key_of(name), "-" * (not one.more_is_better) + one.scored_by)
        for name, one in settings.outputs.items()
    ]


def _renamed(files: Mapping[str, bytes], old: str, name: str) -> dict[str, bytes]:
    """With the file `old` called `name`, so that a fault in it names the file that the user has.

    Nothing changes if any file but the primary one names it, or if that could not name the new one.
    """
    folder, old_name = posixpath.split(old)
    name = posixpath.basename(name)
    primary = ModelFiles(files).primary
    written = re.compile(rb"(?<![^\[/\\\s])" + re.escape(old_name.encode()) + rb"(?=\s*\])", re.IGNORECASE)
    is_included = any(
        old_name.lower().encode() in files[one].lower() for one in files.keys() - {primary, old}
    )
    if is_included or not _PLAIN_NAME.fullmatch(name) or (primary and not written.search(files[primary])):
        return dict(files)
    renamed = {posixpath.join(folder, name) if one == old else one: files[one] for one in files}
    return renamed | ({primary: written.sub(name.encode(), files[primary])} if primary else {})


def add_files(
    opened: OpenProject, files: Sequence[Source], settings: Settings | None, names: Sequence[str]
) -> None:
    """Each takes the place of the model's file of its name or of its section. `names` has them all."""
    stored = opened.sources()["model"]
    joined, notices = with_model_files(unpacked_model([stored]), files)
    for one in notices:
        if one.code == "woodstock.in-place-of":
            joined = _renamed(joined, one.parameters["old"], one.parameters["name"])
    with opened.editing(AppMessage("undo.add", names=listed(names))) as project:
        digest = opened.folder.put(packed_model(joined))
        project.state.files = {"model": StoredFile(name=stored.name, digest=digest)}
        if settings:
            if opened.settings.constraints or opened.settings.more_constraints:
                notices.append(AppMessage("models.settings-replaced"))
            project.state.scenario.settings = settings
        opened.notices += [*notices, *drop_what_is_gone(opened)]


def drop_what_is_gone(opened: OpenProject) -> list[Message]:
    """While editing: the settings for outputs and constraints that the model does not have."""
    settings = opened.settings
    found = review(opened, settings.changed(outputs={}, constraints={}, more_constraints=[]))
    if found.model is None:
        return []
    texts = {key_of(one.original) for one in found.model.constraints}
    outputs = [name for name in settings.outputs if key_of(name) in found.model.outputs][:2]
    constraints = {old: new for old, new in settings.constraints.items() if key_of(old) in texts}
    lost = [name for name in settings.outputs if name not in outputs]
    changes = [f"{old} → {new}" for old, new in settings.constraints.items() if old not in constraints]
    kept = {name: settings.outputs[name] for name in outputs}
    opened.scenario.settings = settings.changed(outputs=kept, constraints=constraints)
    return [
        *[AppMessage("models.not-weighed", names=listed(lost))] * bool(lost),
        *[AppMessage("models.changes-dropped", changes=listed(changes))] * bool(changes),
    ]
