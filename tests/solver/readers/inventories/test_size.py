"""Too many stands are refused from the first rows. The limit is lowered here, to keep the files small."""

import numpy as np
import pytest
import shapely

from solver import InputError, read_forest
from solver.readers import reading
from solver.readers.inventories import size
from tests.solver.readers.maps.test_layers import layer
from tests.solver.readers.support import ods, ods_row, workbook


def inventory(tmp_path, kind, ids):
    rows, path = [["stand", "area", "age"], *([number, 2, 9] for number in ids)], tmp_path / f"s.{kind}"
    if kind == "csv":
        path.write_text("\n".join(",".join(map(str, row)) for row in rows))
    elif kind in ("xlsx", "ods"):
        path.write_bytes(workbook(S=rows) if kind == "xlsx" else ods(*(ods_row(*row) for row in rows)))
    else:
        shapes = [shapely.box(k, 0, k + 1, 1) for k in range(len(ids))]
        layer(path, shapes, fields={"stand": np.array(ids), "age": np.full(len(ids), 9)})
    return path


@pytest.mark.parametrize("kind", ["csv", "xlsx", "ods", "gpkg", "shp", "geojson"])
def test_stands_are_counted_before_the_file_is_read_in_full(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(size, "MOST_STANDS", 100)
    plots = inventory(tmp_path, kind, [number % 90 for number in range(900)])
    assert len(read_forest(plots).stands) == 90
    plots.unlink()
    monkeypatch.delattr(reading, "read_sheets")
    with pytest.raises(InputError, match="limit of 100 stands"):
        read_forest(inventory(tmp_path, kind, list(range(900))))


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_one_stand_too_many_is_refused_before_the_table_is_made(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(size, "MOST_STANDS", 100)
    monkeypatch.delattr(reading, "table_in")
    with pytest.raises(InputError, match="limit of 100 stands"):
        read_forest(inventory(tmp_path, kind, list(range(101))))


@pytest.mark.parametrize("last", ["Total,200,", ",200,", "Surveyed in May,,", "stand,area,age"])
def test_totals_and_notes_do_not_count_towards_the_limit(tmp_path, monkeypatch, last):
    monkeypatch.setattr(size, "MOST_STANDS", 100)
    path = inventory(tmp_path, "csv", list(range(100)))
    path.write_text(f"{path.read_text()}\n{last}\n")
    assert len(read_forest(path).stands) == 100
