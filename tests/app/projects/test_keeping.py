"""Nothing that a user has saved is lost: to a crash, a full disk, damage or a later version."""

import errno
import io
import json
import os
import subprocess
import sys
import time
import zipfile

import numpy as np
import pytest

from app.projects.harvest_file import project_bytes
from app.projects.store import Store
from app.session import edits, solves, uploads
from app.session.open_project import OpenProject
from solver import InputError
from solver.readers.source import Source, zipped
from tests.support import ROOT


def reopened(opened, content):
    return uploads.take_files(opened, [Source("kept.harvest", content)], None)


def test_a_project_file_holds_the_work_and_no_pickle(opened):
    edits.edit_cell(opened, "E14", "harvest_time", "2031-06-01")
    content = project_bytes(opened.folder)
    assert reopened(opened, content).state == opened.state
    with (
        zipfile.ZipFile(io.BytesIO(content)) as archive,
        zipfile.ZipFile(archive.open(f"blobs/{opened.choice.result}")) as result,
    ):
        assert json.loads(archive.read("project.json"))["format"] == 3
        assert all(
            name.endswith(".json") or np.load(io.BytesIO(result.read(name)), allow_pickle=False).size
            for name in result.namelist()
        )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'"format": 3', b'"format": 4', "newer version"),
        (b'"growth": ', b'"carbon_tax": 1, "growth": ', "newer version"),
        (b'"seed": ', b'"cores": 1, "seed": ', "newer version"),
        (b'"number": ', b'"number": 99', "does not have"),
        (b"E01,7.93", b"E01,9.93", "altered"),
        (b'"digest": "', b'"digest": "../', "damaged"),
    ],
)
def test_a_tampered_project_file_is_refused_whole(opened, old, new, message):
    with zipfile.ZipFile(io.BytesIO(project_bytes(opened.folder))) as archive:
        content = zipped(
            (
                name,
                archive.read(name).replace(old, new)
                if name != f"blobs/{opened.choice.result}"
                else archive.read(name),
            )
            for name in archive.namelist()
        )
    with pytest.raises(InputError, match=message):
        reopened(opened, content)
    assert len(list(opened.folder.path.parent.iterdir())) == 1


def test_a_full_disk_leaves_the_saved_project(opened, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = sorted(opened.folder.path.iterdir()), opened.folder.load()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError):
        edits.edit_cell(opened, "E14", "reserved", True)
    with pytest.raises(OSError):
        uploads.open_sample("conifer-estate")
    assert (sorted(opened.folder.path.iterdir()), opened.folder.load()) == before
    assert list(opened.folder.path.parent.iterdir()) == [opened.folder.path]


SAVING_FOR_EVER = """
import os, sys, threading
from pathlib import Path
from app.projects.store import ProjectFolder
folder = ProjectFolder(Path(sys.argv[1]), threading.RLock())
while True:
    with folder.editing() as project:
        project.state.files["inventory"].digest = folder.put(os.urandom(300_000))
    print(flush=True)
"""


def test_a_kill_during_saving_leaves_a_whole_project(opened):
    for pause in (0, 0.003, 0.011, 0.027):
        with subprocess.Popen(
            [sys.executable, "-c", SAVING_FOR_EVER, opened.folder.path], cwd=ROOT, stdout=subprocess.PIPE
        ) as saver:
            saver.stdout.readline()
            time.sleep(pause)
            saver.kill()
        project = opened.folder.load()
        assert len(opened.folder.get(project.state.files["inventory"].digest)) == 300_000
        assert all(opened.folder.get(name) for name in project.digests())


def test_a_damaged_project_is_listed_as_such_and_can_be_deleted(tmp_path, opened):
    store = Store(tmp_path / "store")
    folder = store.create("owner", opened.project, [])
    (folder.path / "project.json").write_text('{"format": 1, "na')
    assert [one.trouble for one in store.listed("owner")] == ["damaged"]
    with pytest.raises(InputError, match="damaged"):
        folder.load()
    store.delete("owner", folder.id)
    assert store.listed("owner") == []


def test_the_cache_answers_a_second_solve_and_damage_is_recomputed(opened, tmp_path):
    solves.solve(opened, opened.scenario)
    assert opened.services.jobs(opened.folder.id) == []
    sound = opened.folder.get(opened.choice.result)
    for file in (opened.folder.path / opened.choice.result, *(tmp_path / "data" / "cache").iterdir()):
        file.write_bytes(file.read_bytes()[:-50])
    with pytest.raises(InputError, match="Solve again"):
        opened.folder.get(opened.choice.result)
    solves.solve(opened, opened.scenario)
    assert opened.services.jobs(opened.folder.id)[0].ended.wait(100)
    assert opened.folder.get(OpenProject(opened.services, opened.folder).choice.result) == sound


def test_what_a_kill_leaves_is_cleared_at_the_next_start(tmp_path, opened):
    store = Store(tmp_path / "store")
    whole, half_made, lone = (store.create(owner, opened.project, [b"blob"]) for owner in "aab")
    (half_made.path / "project.json").rename(half_made.path / ".0123.partial")
    (lone.path / "project.json").unlink()
    kept = sorted([whole.path.parent, whole.path, *whole.path.iterdir()])
    (whole.path / ".4567.partial").touch()
    Store(tmp_path / "store")
    assert sorted((tmp_path / "store").rglob("*")) == kept
