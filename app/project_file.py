"""A whole project as one file to download and open elsewhere: a zip of project.json and its blobs."""

from app.projects import Project, parse_project
from app.store import ProjectFolder, digest
from solver import InputError
from solver.files.archive import load_frontier
from solver.files.source import Source, opened_zip, zipped

SUFFIX = ".harvest"


def project_bytes(folder: ProjectFolder) -> bytes:
    with folder.lock:
        project = folder.load().model_copy(update={"undo": []})
        blobs = [(f"blobs/{name}", folder.get(name)) for name in sorted(project.digests())]
    return zipped([("project.json", project.model_dump_json(indent=1).encode()), *blobs])


def is_project_file(source: Source) -> bool:
    return source.name.lower().endswith(SUFFIX) or source.content[30:42] == b"project.json"


def open_project(source: Source) -> tuple[Project, list[bytes]]:
    """The project and its blobs, all checked, so that a file opens whole or not at all."""
    with opened_zip(source) as archive:
        project = parse_project(archive.read("project.json"))
        blobs = {name: archive.read(f"blobs/{name}") for name in project.digests()}
    if any(digest(content) != name for name, content in blobs.items()):
        raise source.error("A part of this project file has been altered or damaged.")
    plans = {name: len(load_frontier(blobs[name])) for name in project.state.results()}
    choices = [
        *project.state.pins,
        *(scenario.choice for scenario in project.state.scenarios if scenario.choice),
    ]
    if any(choice.number > plans[choice.result] for choice in choices):
        raise InputError("This project file is damaged: it chooses a plan that its frontier does not have.")
    return project, list(blobs.values())
