"""One of the user's own outputs as sentences to fill in, and the list of them."""

from typing import Any, get_args

from app.messages import AppMessage, words
from app.session.open_project import OpenProject
from app.views.editors import drafts
from app.views.editors.drafts import Draft, blank, choice
from app.views.widgets import button, editable_line, quiet
from solver.common import InputError, Message
from solver.inputs import OwnOutput, Score, output_title, possible_outputs
from solver.plans import objective_of

# No output's name has a comma.
NEW = ",new"


def free_columns(opened: OpenProject) -> dict[str, str]:
    """The unit that its header states, by the name of each column that could be an output and is none yet."""
    forest = opened.reading().forest
    return possible_outputs(forest, opened.settings) if forest else {}


def title(key: str) -> str:
    return words("outputs.add") if key == NEW else output_title(key)


def draft(opened: OpenProject, key: str) -> Draft:
    free = free_columns(opened) if key == NEW else {}
    name = next(iter(free), key)
    output = OwnOutput(kind="stock", unit=free[name][:24]) if free else opened.settings.outputs.get(key)
    if output is None:
        raise InputError(AppMessage("outputs.gone"))
    return {
        "output": name,
        "units": free,
        "output_kind": output.kind,
        "output_unit": output.unit,
        "score": output.scored_by,
        "better": "more" if output.more_is_better else "less",
    }


def reshaped(draft: Draft, path: str) -> None:
    if path == "output":
        draft["output_unit"] = draft["units"][draft["output"]]
    else:
        draft["score"] = OwnOutput(kind=draft["output_kind"]).scored_by


def fields(opened: OpenProject, draft: Draft) -> list[Any]:
    names = {name: name for name in draft["units"] or [draft["output"]]}
    kinds = {kind: words(f"outputs.kind.{kind}") for kind in ("stock", "flow")}
    what = {
        "output": choice(draft, "output", names, 220, reshapes=True),
        "kind": choice(draft, "output_kind", kinds, 300, reshapes=True),
        "unit": blank(draft, "output_unit", 100),
    }
    how = {
        "score": choice(draft, "score", {one: words(f"outputs.score.{one}") for one in get_args(Score)}, 220),
        "better": choice(draft, "better", {way: words(f"outputs.way.{way}") for way in ("more", "less")}, 90),
    }
    return [
        drafts.sentence(words("outputs.what", **drafts.gaps(what)), what),
        drafts.sentence(words("outputs.how", **drafts.gaps(how)), how),
        quiet(words("outputs.summed")),
    ]


def changes(opened: OpenProject, draft: Draft, key: str) -> dict[str, Any]:
    output = {
        "kind": draft["output_kind"],
        "unit": (draft["output_unit"] or "").strip(),
        "more_is_better": draft["better"] == "more",
    }
    usual = OwnOutput(kind=draft["output_kind"]).scored_by
    output["score"] = None if draft["score"] == usual else draft["score"]
    return {"outputs": opened.settings.model_dump()["outputs"] | {draft["output"]: output}}


def removal(opened: OpenProject, key: str) -> dict[str, Any]:
    settings = opened.settings
    if any(limit.on == key for limit in settings.limits):
        raise InputError(AppMessage("outputs.is-limited", name=output_title(key)))
    return {"outputs": {name: one for name, one in settings.outputs.items() if name != key}}


def undo_label(key: str) -> Message:
    return AppMessage("outputs.undo")


def lines(opened: OpenProject) -> list[Any]:
    """A sentence for each output, and a button for another."""
    outputs = opened.settings.outputs
    found: list[Any] = []
    for name in outputs:
        try:
            said = str(objective_of(name, outputs).text("meaning"))
        except KeyError:
            # Its name is taken, which is among the forest's faults.
            said = name
        found.append(editable_line(said, "output", name, output_title(name)))
    add = button(words("outputs.add"), {"edit": "output", "key": NEW, "from": "form"})
    return [*found, *[add] * bool(free_columns(opened))]
