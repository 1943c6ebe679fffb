"""The manual's examples run, its links lead somewhere, and it lists every setting and column."""

import re
import shlex
import shutil

import pytest

from solver import Settings
from solver.common.columns import INVENTORY_COLUMNS
from solver.inputs.settings import parse_settings
from tests.support import ROOT, SAMPLES, run_process

PAGES = {
    page: page.read_text("utf-8") for page in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))
}


def blocks(language):
    return [
        block for text in PAGES.values() for block in re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)
    ]


@pytest.fixture
def beside_samples(tmp_path, monkeypatch):
    shutil.copytree(SAMPLES, tmp_path / "sample_forests")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("block", blocks("console"), ids=lambda block: block.split()[1])
def test_a_command_runs(block, beside_samples):
    result = run_process(*shlex.split(block.replace("\\\n", ""))[1:], cwd=beside_samples)
    assert result.returncode == 0, result.stderr
    assert result.stdout


@pytest.mark.parametrize("block", blocks("python"), ids=lambda block: block.splitlines()[0][:40])
def test_a_program_runs(block, beside_samples, capsys):
    exec(block, {"__name__": "__main__"})
    assert capsys.readouterr().out


def test_every_setting_column_and_unit_is_documented():
    examples = [parse_settings(example.encode(), "example.toml") for example in blocks("toml")]
    assert set().union(*(one.model_fields_set for one in examples)) == set(Settings.model_fields)
    assert [parse_settings(one.toml().encode(), "again.toml") for one in examples] == examples
    words = [word for column in INVENTORY_COLUMNS.values() for word in (column.name, *column.units)]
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
