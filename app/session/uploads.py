"""From dropped files, or a sample's name, to a project."""

import datetime
import secrets
from pathlib import PurePath

import numpy as np
import pandas as pd

from app.jobs import tasks
from app.jobs.isolation import isolated
from app.messages import AppMessage, words
from app.projects.harvest_file import is_project_file, read_project_file
from app.projects.hashes import digest
from app.projects.schema import WITH_STANDS, Project, Scenario, State, StoredFile, clean_name
from app.samples import MODEL_SAMPLE, SAMPLES, read_model_sample, read_sample
from app.security import owner
from app.session import first_choices, records, solves, woodstock, woodstock_edits
from app.session.open_project import OpenProject
from app.session.replacing import Replacement
from app.session.services import services
from solver.common import NAMED_COLUMNS, InputError, Message, calendar_dates, decimal_year, listed
from solver.exports import updated_inventory_csv
from solver.inputs import AS_OF, READING, UNIT_SETTINGS, Settings, exported_date, parse_settings
from solver.readers import (
    SHAPEFILE_PARTS,
    ModelFiles,
    Source,
    cell_text,
    check_file_size,
    is_section,
    is_whole_model,
    is_woodstock,
    packed_model,
    role_of,
    shapefile_of,
    unpacked_model,
)

ECONOMICS = ("currency", "price", "planting_cost", "annual_cost", "interest_percent", *UNIT_SETTINGS)
_LONG_AGO = datetime.date(1900, 1, 1)
# Indexes and metadata that GIS programs leave beside a shapefile.
_BESIDE_A_SHAPEFILE = (".sbn", ".sbx", ".qix", ".qmd", ".qpj", ".shp.xml", ".fix")


def role_name(role: str) -> Message:
    return AppMessage(f"projects.role.{role}")


def new_scenario(name: str, settings: Settings) -> Scenario:
    return Scenario(key=secrets.token_hex(8), name=name).with_settings(settings)


def _create(name: str, sources: dict[str, Source], settings: Settings, sample: str = "") -> OpenProject:
    files = {
        role: StoredFile(name=source.name, digest=digest(source.content)) for role, source in sources.items()
    }
    state = State.model_validate(
        {"files": files, "scenarios": [new_scenario(words("projects.name.base-case"), settings)]}
    )
    project = Project(name=clean_name(name, words("projects.name.forest")), sample=sample, state=state)
    folder = services().store.create(owner(), project, [source.content for source in sources.values()])
    opened = OpenProject(services(), folder)
    if "prescriptions" in sources:
        # Each edit ends by following the files.
        with opened.editing():
            pass
    return opened


def remove_file(opened: OpenProject, role: str) -> None:
    """Refused for the last one that names the stands."""
    if not removable(opened, role):
        raise InputError(AppMessage("projects.needs-inventory"))
    with opened.editing(AppMessage("undo.remove-file", role=role_name(role))) as project:
        gone = {role, "treatments"} if role == "prescriptions" else {role}
        replacement = Replacement(opened, gone & {"prescriptions"})
        project.state.files = {one: file for one, file in project.state.files.items() if one not in gone}
        replacement.carry_over()


def removable(opened: OpenProject, role: str) -> bool:
    return any(one != role and one in opened.state.files for one in WITH_STANDS)


def _carried_on(name: str, sources: dict[str, Source], opened: OpenProject) -> OpenProject | None:
    """For the open project's own updated inventory: a new project with the same settings and other files."""
    content = sources["inventory"].content if "inventory" in sources else b""
    is_updated = AS_OF.encode() in content[:100_000].partition(b"\n")[0]
    forest = opened.reading().forest if is_updated and not opened.state.is_woodstock else None
    if forest is None or opened.review().faults or content != updated_inventory_csv(forest, opened.settings):
        return None
    of_inventory = READING - {"yield_sheet", "yield_columns", "yield_class_width", "map_id", "units"}
    spent = {key: getattr(Settings(), key) for key in (*of_inventory, "file_date", "events", "rules")}
    units = {key: unit for key, unit in opened.settings.units.items() if key.startswith("yield_")}
    # The updated inventory has these under their standard names, and they are used only if they are named.
    named = opened.settings.columns
    spent["columns"] = {key: [key] if named[key] else [] for key in NAMED_COLUMNS if key in named}
    return _create(name, {**opened.sources(), **sources}, opened.settings.changed(**spent, units=units))


def _dated(name: str, sources: dict[str, Source], settings: Settings) -> OpenProject:
    """A new project that starts on the nearest 1 January, so that its plans come in calendar dates.

    Where ages hang on the date, a file's latest measurement gives it, or else the user is asked.
    """
    today = datetime.date.today()
    opened = _create(
        name, sources, settings.changed(inventory_date=datetime.date(today.year + (today.month > 6), 1, 1))
    )
    reader = opened.reading().inventory
    read = opened.reading().prescriptions
    if reader and AS_OF in reader.table.cells:
        date = exported_date(pd.DataFrame({AS_OF: reader.table.cells[AS_OF]}))
    elif "prescriptions" in sources and not (read and read.table and not read.table.is_on_calendar):
        # Calendar years date the plan as soon as they are read.
        date = None
    elif reader and reader.chosen.keys() & {"planted", "measured"}:
        measured = reader.if_sound("measured")
        past = measured[measured <= decimal_year(today)].max() if measured is not None else np.nan
        date = (
            calendar_dates(_LONG_AGO, np.array([past - _LONG_AGO.year]))[0].item()
            if past > _LONG_AGO.year
            else None
        )
    else:
        return opened
    with opened.editing() as project:
        project.state.scenario.settings = settings.changed(inventory_date=date)
    return opened


def _of_model(files: list[Source], settings: Settings, name: str = "") -> OpenProject:
    """A new project of a Woodstock model."""
    own = unpacked_model(files)
    stem = PurePath(ModelFiles(own).primary or min(filter(is_section, own), default="")).stem
    opened = _create(name or stem, {"model": Source(f"{stem}.zip", packed_model(own))}, settings)
    if settings.outputs or settings.constraints:
        with opened.editing():
            opened.notices += woodstock_edits.drop_what_is_gone(opened)
    return opened


def _adds_to_model(opened: OpenProject, files: list[Source]) -> bool:
    """Whether each is a section of the open model, or a file that it has or includes."""
    own = unpacked_model([opened.sources()["model"]])
    text = b"\n".join([*map(str.encode, own), *own.values()]).lower()
    return all(
        is_section(one.name) or is_woodstock([one]) or one.name.lower().encode() in text for one in files
    )


def open_sample(name: str) -> OpenProject:
    """A new project of a sample forest: solved, or being solved if that takes seconds."""
    if name == MODEL_SAMPLE:
        title = words("projects.name.sample", sample=AppMessage("models.sample"))
        files, settings = read_model_sample()
        weighed = {"stock": {"kind": "stock", "score": "last"}}
        opened = _of_model(files, settings.changed(outputs=weighed), title)
        woodstock.solve(opened)
        return opened
    sources, settings = read_sample(name)
    title = words("projects.name.sample", sample=SAMPLES[name])
    opened = _create(title, sources, first_choices.for_sample(settings), sample=name)
    solves.solve(opened, opened.scenario, here_and_now=opened.settings.model == "rotation")
    return opened


def take_project_file(source: Source) -> OpenProject:
    project, blobs = read_project_file(source)
    return OpenProject(services(), services().store.create(owner(), project, blobs.values()))


def take_files(opened: OpenProject, files: list[Source], role: str | None) -> OpenProject:
    """A new project if the files hold another forest or a project; otherwise this one, with them added."""
    for file in files:
        check_file_size(file.name, len(file.content))
    if len(files) == 1 and is_project_file(files[0]):
        return take_project_file(files[0])
    tomls = [file for file in files if file.name.lower().endswith(".toml")]
    settings = parse_settings(tomls[-1].content, tomls[-1].name) if tomls else None
    others = [file for file in files if file not in tomls]
    if is_whole_model(others) or (is_woodstock(others) and not opened.state.is_woodstock):
        return _of_model(others, settings or Settings())
    if opened.state.is_woodstock and _adds_to_model(opened, others):
        woodstock_edits.add_files(opened, others, settings, [file.name for file in files])
        return opened
    sources = _by_role(others, role)
    main = next((sources[one] for one in WITH_STANDS if one in sources), None)
    if opened.state.is_woodstock and (role or not main):
        raise InputError(AppMessage("models.not-of-model", names=listed(file.name for file in others)))
    if "treatments" in sources and "prescriptions" not in {*sources, *(() if main else opened.state.files)}:
        raise InputError(AppMessage("prescribed.treatments-alone", file=sources["treatments"].name))
    if main and role is None and not _completes(opened, sources):
        name = PurePath(main.name).stem
        if settings:
            return _create(name, sources, first_choices.for_new_project(settings))
        return _carried_on(name, sources, opened) or _dated(
            name, sources, first_choices.for_new_project(_inherited(opened))
        )
    with opened.editing(AppMessage("undo.add", names=listed(file.name for file in files))) as project:
        stored = {
            name: StoredFile(name=source.name, digest=opened.folder.put(source.content))
            for name, source in sources.items()
        }
        kept = project.state.files.items()
        same = {role for role, file in kept if role in stored and stored[role].digest == file.digest}
        replacement = Replacement(opened, stored.keys() - same)
        files_now: dict[str, StoredFile] = dict([*kept, *stored.items()])
        is_new_table = "prescriptions" in stored.keys() - same and "treatments" not in stored
        if is_new_table and (old := files_now.pop("treatments", None)):
            opened.notices.append(AppMessage("prescribed.treatments-gone", file=old.name))
        project.state.files = State.model_validate({**dict(project.state), "files": files_now}).files
        replacement.carry_over()
        if settings:
            opened.notices += records.dropped(opened.settings, settings)
            scenario = project.state.scenario.with_settings(settings)
            project.state.scenarios[project.state.active] = scenario.model_copy(
                update={"events_in_doubt": False}
            )
        project.state.share_reading()
    return opened


def _completes(opened: OpenProject, sources: dict[str, Source]) -> bool:
    """Whether these are the prescriptions of the project's own stands, or the inventory that it lacks."""
    has_inventory = "inventory" in opened.state.files
    if opened.is_sample or opened.state.is_woodstock or has_inventory == ("inventory" in sources):
        return False
    if not has_inventory and "prescriptions" in sources:
        return False
    both = opened.sources() | sources
    reading = isolated([one.name for one in both.values()], tasks.read, both, Settings())
    readers = reading.inventory, reading.prescriptions and reading.prescriptions.reader
    ids = [
        {cell_text(cell) for header in one.chosen.get("stand", [])[-1:] for cell in one.table.cells[header]}
        for one in readers
        if one
    ]
    return len(ids) == len(readers) and bool(set.intersection(*ids))


def _by_role(files: list[Source], role: str | None) -> dict[str, Source]:
    parts = [file for file in files if file.name.lower().endswith(SHAPEFILE_PARTS)]
    sources = [
        file
        for file in files
        if file not in parts and not (parts and file.name.lower().endswith(_BESIDE_A_SHAPEFILE))
    ]
    sources += [shapefile_of(parts)] if parts else []
    found: dict[str, Source] = {}
    for source in sources:
        # Asked even where the role is given, since it refuses what is no table or layer at all.
        guess = isolated([source.name], role_of, source)
        # One button takes both of a simulator's tables.
        own = guess if role == "prescriptions" and guess == "treatments" else role or guess
        if own in found:
            raise InputError(
                AppMessage(
                    "projects.two-files",
                    one=found[own].name,
                    other=source.name,
                    role=role_name(own),
                )
            )
        found[own] = source
    if role is None and "map" in found and "inventory" not in found:
        found["inventory"] = found.pop("map")
    return found


def _inherited(opened: OpenProject) -> Settings:
    """The economics that the user has set so far. A sample's own do not carry over to a real forest."""
    start = read_sample(opened.project.sample)[1] if opened.project.sample in SAMPLES else Settings()
    own = {key: getattr(opened.settings, key) for key in ECONOMICS}
    return Settings(**{key: value for key, value in own.items() if value != getattr(start, key)})
