"""The manual's examples run, its links lead somewhere, and it lists every setting and column."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

from solver import Settings
from solver.common.columns import INVENTORY
from solver.inputs.settings import parse_settings
from tests.support import COMMAND, ROOT, SAMPLES

PAGES = {
    page: page.read_text("utf-8") for page in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))
}


def blocks(language):
    return [
        block for text in PAGES.values() for block in re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)
    ]


EXAMPLES = [[*COMMAND, *shlex.split(block.replace("\\\n", ""))[1:]] for block in blocks("console")]
EXAMPLES += [[sys.executable, "-c", block] for block in blocks("python")]


@pytest.mark.parametrize("command", EXAMPLES, ids=lambda command: " ".join(command[2:4])[:40])
def test_an_example_runs(command, tmp_path):
    shutil.copytree(SAMPLES, tmp_path / "sample_forests")
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", timeout=300)
    assert result.returncode == 0, result.stderr
    assert result.stdout


def test_every_setting_column_and_unit_is_documented():
    (example,) = blocks("toml")
    assert parse_settings(example.encode(), "inputs.md").model_fields_set == set(Settings.model_fields)
    words = [word for column in INVENTORY for word in (column.name, *column.units)]
    assert [word for word in words if f"`{word}`" not in PAGES[ROOT / "docs" / "inputs.md"]] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (page.parent / file).resolve() if file else page
        assert target.exists(), file
        headings = re.findall(r"^#+ (.*)", PAGES.get(target, ""), re.MULTILINE)
        assert not anchor or anchor in [
            re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings
        ]
