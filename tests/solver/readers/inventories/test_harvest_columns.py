"""Anyone's harvest schedule: a volume or an age at felling is not silently taken for today's."""

import pytest

from solver import Settings, read_forest
from tests.solver.readers.support import notice_codes


@pytest.mark.parametrize(
    ("harvest", "volume"),
    [
        ("Harvest date", "Volume (m³)"),
        ("AGE AT HARVEST (YEARS)", "Volume"),
        ("FellYear", "Vol (m3/ha)"),
        ("Año de corta", "Volumen"),
        ("Data da colheita", "VTCC"),
        ("Année de coupe", "Volume"),
        ("Hiebsjahr", "Efm"),
    ],
)
def test_a_volume_beside_a_harvest_gets_a_notice_until_the_settings_settle_it(write, harvest, volume):
    schedule = write(f"stand,area,age,{harvest},{volume}\nA,1,6,2031,300\n")
    noticed, settled = (
        read_forest(schedule, Settings(columns=columns)) for columns in ({}, {"volume": volume})
    )
    assert f"'{volume}' is read as today's volume, though it stands beside '{harvest}'" in " ".join(
        noticed.notices
    )
    assert (settled.stands["volume"].tolist(), "today's volume" in " ".join(settled.notices)) == (
        [300],
        False,
    )
    assert "volume" not in read_forest(schedule, Settings(columns={"volume": ""})).stands


@pytest.mark.parametrize(
    ("headers", "cell", "notices"),
    [
        ("age,Last harvest year,Volume", "2020", []),
        ("age,Min harvest age,Volume", "10", []),
        ("age,Harvest year,Volume", "", []),
        ("age,Harvest age,Standing volume", "12", []),
        ("Current age,Harvest year,Growing stock", "2031", []),
        ("age,Harvest year,Standing volume", "2031", ["harvest.age-assumed"]),
        ("age,harvest_age,volume", "12", ["harvest.volume-assumed"]),
    ],
)
def test_a_volume_that_is_todays_by_its_header_or_its_company_is_read(write, headers, cell, notices):
    forest = read_forest(write(f"stand,area,{headers}\nA,1,6,{cell},300\n"))
    assert (forest.stands["volume"].tolist(), notice_codes(forest)) == ([300], notices)


@pytest.mark.parametrize(
    "header", ["Harvest volume", "Volume harvested", "Volume récolté", "Volumen de tala"]
)
def test_a_volume_headed_as_a_harvest_is_only_carried(write, header):
    assert list(read_forest(write(f"stand,area,age,{header}\nA,1,6,300\n")).stands)[3:] == [header]
