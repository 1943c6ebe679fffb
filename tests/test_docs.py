"""The manual's examples run, its links lead somewhere, and its reference defines what the code has, once.

A table of the reference defines the names in its first column. Its first heading says what they are, such as
"Setting", "Key of `[[limits]]`", "Flag" or "In `flows.csv`".
"""

import json
import re
import shlex
import shutil
import tomllib
import zipfile
from collections import Counter, defaultdict
from typing import get_args

import pandas as pd
import pyogrio
import pytest
import typer
from pydantic import BaseModel

import solver
from app import routes
from app.cli import cli
from solver import Settings
from solver.common.columns import INVENTORY_COLUMNS, YIELD_COLUMNS
from solver.common.prescription_columns import PRESCRIPTION_COLUMNS
from solver.exports.results import _NOT_ALWAYS_WRITTEN
from solver.inputs.crop_history import AS_OF, HISTORY
from solver.inputs.quantities import QUANTITY_TABLE
from solver.inputs.retention import SET_APART
from solver.inputs.selection import LAST_CUT
from solver.inputs.settings import parse_settings
from solver.plans.tables import COLUMNS
from tests.support import ROOT, SAMPLES, run

DOCS = ROOT / "docs"
PAGES = {
    page: page.read_text("utf-8")
    for page in (ROOT / "README.md", SAMPLES / "README.md", *sorted(DOCS.rglob("*.md")))
}


def blocks(language):
    return [
        block for text in PAGES.values() for block in re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)
    ]


def reference_rows():
    """The rows of the reference's tables, each a list of cells, by their table's first heading."""
    text = "\n".join(text for page, text in PAGES.items() if page.parent.name == "reference")
    rows = defaultdict(list)
    for table in re.findall(r"(?:^\|.*\n){2,}", text, re.MULTILINE):
        headings, _, *body = ([cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines())
        rows[headings[0]] += body
    return dict(rows)


ROWS = reference_rows()


def names_in(cell):
    """`--out DIR` names --out, and `solve(forest)` names solve."""
    return re.findall(r"`([^` (]+)[^`]*`", cell)


def assert_defined_once(heading, names):
    defined = Counter(name for row in ROWS[heading] for name in names_in(row[0]))
    assert defined == Counter(set(names)), heading


@pytest.fixture
def beside_samples(tmp_path, monkeypatch):
    shutil.copytree(SAMPLES, tmp_path / "sample_forests")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("block", blocks("console"), ids=lambda block: block.split()[1])
def test_a_command_runs(block, beside_samples):
    result = run(*shlex.split(block.replace("\\\n", ""))[1:], cwd=beside_samples)
    assert result.returncode == 0, result.stderr
    assert result.stdout


@pytest.mark.parametrize("block", blocks("python"), ids=lambda block: block.splitlines()[0][:40])
def test_a_program_runs(block, beside_samples, capsys):
    exec(block, {"__name__": "__main__"})
    assert capsys.readouterr().out


def test_the_examples_of_settings_are_valid():
    examples = [parse_settings(example.encode(), "example.toml") for example in blocks("toml")]
    assert [parse_settings(one.toml().encode(), "again.toml") for one in examples] == examples


def links(page):
    """Each link's file and anchor."""
    found = re.findall(r"\]\(([^)#]*)#?([^)]*)\)", PAGES[page])
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in found]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists(), target
        headings = re.findall(r"^#+ (.*)", PAGES.get(target, ""), re.MULTILINE)
        assert not anchor or anchor in [
            re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings
        ]


def test_the_readme_lists_every_page_and_every_picture_is_used():
    assert set(DOCS.rglob("*.md")) <= {target for target, _ in links(ROOT / "README.md")}
    assert set(DOCS.rglob("*.png")) <= {target for page in PAGES for target, _ in links(page)}


def models_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for inner in get_args(annotation) for model in models_in(inner)]


def tables_under(model):
    inner = (one for field in model.model_fields.values() for one in models_in(field.annotation))
    return {model}.union(*map(tables_under, inner))


def table_of(heading):
    """Thinning for "Key of `[[crops.NAME.thinnings]]`", and Settings for "Setting"."""
    model = Settings
    for key in re.findall(r"[a-z_]+", heading.partition("`")[2]):
        (model,) = models_in(model.model_fields[key].annotation)
    return model


SETTING_HEADINGS = [heading for heading in ROWS if heading == "Setting" or heading.startswith("Key of")]


def test_each_table_of_the_settings_is_defined_once():
    assert Counter(map(table_of, SETTING_HEADINGS)) == Counter(tables_under(Settings))


@pytest.mark.parametrize("heading", SETTING_HEADINGS)
def test_each_setting_is_defined_once_with_its_default(heading):
    fields = table_of(heading).model_fields
    assert_defined_once(heading, fields)
    for names, default, _ in ROWS[heading]:
        stated = tomllib.loads(f"default = {default[1:-1]}")["default"] if default.startswith("`") else None
        for name in names_in(names):
            field = fields[name]
            has_figure = isinstance(field.default, bool | int | float | str)
            assert stated == (field.default if has_figure else None), name
            assert (default == "Required") == field.is_required(), name


@pytest.mark.parametrize(
    ("heading", "columns"), [("Inventory column", INVENTORY_COLUMNS), ("Yield column", YIELD_COLUMNS)]
)
def test_each_column_is_defined_once_with_its_units(heading, columns):
    assert_defined_once(heading, columns)
    for names, units, _ in ROWS[heading]:
        stated = re.findall(r"`(.*?)`", units)
        for name in names_in(names):
            assert sorted(stated) == sorted(columns[name].units), name
            assert stated[:1] == list(columns[name].units)[:1], name


def test_each_other_input_column_is_defined_once():
    assert_defined_once("Further column", [LAST_CUT, AS_OF, HISTORY, SET_APART])
    assert_defined_once("Prescription column", PRESCRIPTION_COLUMNS)


def test_each_quantity_of_a_limit_is_defined_once():
    assert_defined_once("Quantity", QUANTITY_TABLE)


def test_each_public_name_is_defined_once():
    assert_defined_once("Name", [*solver.__all__, "write_report"])


def test_each_flag_is_defined_once_with_its_commands():
    commands = defaultdict(set)
    for name, command in typer.main.get_command(cli).commands.items():
        for flag in (flag for one in command.params for flag in (*one.opts, *one.secondary_opts)):
            if flag.startswith("--"):
                commands[flag].add(name)
    assert_defined_once("Flag", commands)
    assert {flag: set(row[1].split(", ")) for row in ROWS["Flag"] for flag in names_in(row[0])} == commands


def test_each_download_is_defined_once():
    kinds = routes._DOWNLOADS | routes._MODEL_DOWNLOADS
    assert_defined_once(
        "Download", [f"-{kind}.csv" if kind in routes.TABLES else f".{kind}" for kind in kinds]
    )


# Small forests that between them have every feature that adds a file or a column.
FILES = {
    "stands.csv": "stand,area,age,curve,km\nS01,9,12,pine,5\nS02,4,8,pine,6\nS03,6,3,pine,7\n",
    "yields.csv": "curve,age,volume,sawlog\npine,5,50,50\npine,10,150,150\npine,20,250,250\n",
    "futures.csv": "stand,prescription,year,action,treatment,volume,stock,dead_wood\n"
    + "".join(
        f"{stand},{name},{year},{'clearcut' * (year == felled)},fell,{200 * (year == felled)},90,4\n"
        for stand in ("S01", "S02", "S03")
        for name, felled in (("early", 1), ("late", 2))
        for year in (1, 2)
    ),
    "before.toml": """
        inventory_date = 2027-01-01
        suggest = "steady"
    """,
    "rotation.toml": """
        file_date = 2027-01-01
        inventory_date = 2028-01-01
        green_up = 1
    """,
    "company.toml": """
        model = "estate"
        inventory_date = 2027-01-01
        horizon = 120
        period = 5
        detail_years = 5
        split_stands = true
        supply_of = "sawlog"
        carbon_species = "spruce"
        carbon_price = 1
        fire_percent = 1
        overheads = 10
        logging_cost = 1
        crops.pine = { tending = [{ age = 2, cost = 9 }] }
        limits = [{ at_most = 400 }]
        mills.North = { price = 40, haulage = 0.1, distance = "km" }
    """,
    "simulated.toml": """
        prescriptions_per = "hectare"
        price = 30
        green_up = 1
        outputs.dead_wood.kind = "stock"
    """,
}
FOREST = "stands.csv --yields yields.csv --plans 2"
COMMANDS = (
    f"solve {FOREST} --map map.geojson --settings rotation.toml --since before.toml --report",
    f"solve {FOREST} --map map.geojson --settings company.toml --totals-by curve",
    "solve stands.csv --prescriptions futures.csv --map map.geojson --settings simulated.toml --plans 2",
    "solve woodstock-model --objectives stock --plans 2 --periods 4 --write-plans all",
    f"stress {FOREST} --settings company.toml --futures 20",
    f"sweep {FOREST} --settings before.toml --vary annual_cost=5 --workers 1",
)


def as_documented(name):
    """With capitals for the forests' own names, and N for a number."""
    for own, capitals in {"sawlog": "PRODUCT", "dead_wood": "OUTPUT", "annual_cost": "KEY"}.items():
        name = name.replace(own, capitals)
    return re.sub(r"(?<![a-z\d])\d+", "N", name)


def names_inside(file):
    """A table's columns, a layer's fields, a summary's keys or a workbook's sheets."""
    if file.suffix == ".csv":
        return list(pd.read_csv(file, nrows=0))
    if file.suffix == ".json":
        return list(json.loads(file.read_bytes()))
    if file.suffix == ".gpkg":
        return list(pyogrio.read_info(file, layer="plan")["fields"])
    if file.suffix == ".xlsx":
        with zipfile.ZipFile(file) as book:
            return re.findall(r'<sheet name="(.*?)"', book.read("xl/workbook.xml").decode())
    return []


def written_names(folder):
    """The names inside each file that COMMANDS write."""
    for name, text in FILES.items():
        (folder / name).write_text(text)
    shutil.copy(SAMPLES / "simulated-holding" / "map.geojson", folder)
    shutil.copytree(SAMPLES / "woodstock-model", folder / "woodstock-model")
    written = defaultdict(set)
    for number, command in enumerate(COMMANDS):
        result = run(*command.split(), "--out", number, cwd=folder)
        assert result.returncode == 0, result.stderr
        for file in (folder / str(number)).glob("*.*"):
            written[as_documented(file.name)] |= set(map(as_documented, names_inside(file)))
    return dict(written)


def test_each_exported_file_and_its_columns_are_defined_once(tmp_path):
    written = written_names(tmp_path)
    assert_defined_once("File", [*written, *_NOT_ALWAYS_WRITTEN])
    sheets = [sheet for row in ROWS["Sheet"] for sheet in row[0].split(", ")]
    assert Counter(sheets) == Counter(written.pop("plan.xlsx"))

    # A new column of the plan's tables must be defined, even if none of these forests has it.
    written["operations.csv"] |= {column.key for column in COLUMNS if column.by_operation}
    written["flows.csv"] |= {column.key for column in COLUMNS if column.by_period}
    written["plan.gpkg"] |= {column.key for column in COLUMNS if column.by_stand}
    # The inventory's own columns, and the Woodstock model's weighed output.
    written["plan.gpkg"] -= {"curve", "km", "as_of"}
    written["frontier.csv"].remove("stock")
    # These two have the frontier's columns, which the reference does not repeat.
    written["sweep.csv"] -= written["frontier.csv"]
    assert written.pop("frontier_without_green_up.csv") <= written["frontier.csv"]

    tables = {f"In `{file}`": names for file, names in written.items() if names}
    assert {heading for heading in ROWS if heading.startswith("In `")} == set(tables)
    for heading, names in tables.items():
        assert_defined_once(heading, names)


def test_each_page_that_the_code_names_is_there():
    files = [file for folder in ("app", "solver", "tests") for file in (ROOT / folder).rglob("*.py")]
    named = {page for file in files for page in re.findall(r"docs/[\w/-]+\.md", file.read_text("utf-8"))}
    assert named
    assert [page for page in named if not (ROOT / page).exists()] == []
