"""A whole project as one file to download and open elsewhere: a zip of project.json and its blobs."""

from app.projects.schema import Project, parse_project
from app.projects.store import ProjectFolder, digest
from solver import InputError
from solver.readers.source import MOST_UNPACKED_BYTES, Source, opened_zip, zipped
from solver.workflows.saved import load_frontier

SUFFIX = ".harvest"


def project_bytes(folder: ProjectFolder) -> bytes:
    with folder.lock:
        project = folder.load().model_copy(update={"undo": []})
        blobs = [(f"blobs/{name}", folder.get(name)) for name in sorted(project.digests())]
    size = sum(len(content) for _, content in blobs)
    # A file that could not be opened again is no way to keep work.
    if size > 0.99 * MOST_UNPACKED_BYTES:
        raise InputError(
            f"This project holds {size / 1e6:,.0f} MB, and a project file has a limit of "
            f"{MOST_UNPACKED_BYTES // 10**6:,} MB. Delete some scenarios or pins, or ask for fewer plans."
        )
    return zipped([("project.json", project.model_dump_json(indent=1).encode()), *blobs])


def is_project_file(source: Source) -> bool:
    return source.name.lower().endswith(SUFFIX) or source.content[30:42] == b"project.json"


def read_project_file(source: Source) -> tuple[Project, list[bytes]]:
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
