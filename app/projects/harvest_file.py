"""A whole project as one file to download and open elsewhere: a zip of project.json and its blobs."""

from typing import Any

from app.messages import AppMessage
from app.projects.hashes import digest
from app.projects.schema import Project, parse_project
from app.projects.store import ProjectFolder
from solver.common import InputError
from solver.readers import MOST_UNPACKED_BYTES, Source, opened_zip, zipped
from solver.workflows import load_frontier, load_model_frontier, load_plan

SUFFIX = ".harvest"


def project_bytes(folder: ProjectFolder) -> bytes:
    with folder.lock:
        project = folder.load().model_copy(update={"undo": []})
        blobs = [(f"blobs/{name}", folder.get(name)) for name in sorted(project.digests())]
    size = sum(len(content) for _, content in blobs)
    # A file that could not be opened again is no way to keep work.
    if size > 0.99 * MOST_UNPACKED_BYTES:
        raise InputError(AppMessage("projects.too-large", size=size / 1e6, most=MOST_UNPACKED_BYTES // 10**6))
    return zipped([("project.json", project.model_dump_json(indent=1).encode()), *blobs])


def is_project_file(source: Source) -> bool:
    return source.name.lower().endswith(SUFFIX) or source.content[30:42] == b"project.json"


def read_project_file(source: Source) -> tuple[Project, dict[str, bytes]]:
    """The project and its blobs by digest, all checked, so that a file opens whole or not at all."""
    with opened_zip(source) as archive:
        project = parse_project(archive.read("project.json"))
        blobs = {name: archive.read(f"blobs/{name}") for name in project.digests()}
    if any(digest(content) != name for name, content in blobs.items()):
        raise source.error(AppMessage("projects.altered"))
    load = load_model_frontier if project.state.is_woodstock else load_frontier
    frontiers: dict[str, Any] = {name: load(blobs[name]) for name in project.state.results()}
    for choice in project.state.choices():
        if choice.number > len(frontiers[choice.result]):
            raise source.error(AppMessage("projects.no-such-plan"))
        if choice.adjusted:
            load_plan(frontiers[choice.result], blobs[choice.adjusted])
    return project, blobs
