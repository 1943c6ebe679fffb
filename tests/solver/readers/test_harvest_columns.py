"""Anyone's harvest schedule: a volume or an age at felling is not silently taken for today's."""

import pytest

from solver import InputError, Settings, read_forest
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
def test_a_volume_beside_a_harvest_is_asked_about_and_either_answer_is_used(write, harvest, volume):
    schedule = write(f"stand,area,age,{harvest},{volume}\nA,1,6,2031,300\n")
    with pytest.raises(InputError) as refusal:
        read_forest(schedule)
    (fault,) = refusal.value.faults
    assert (fault.setting, fault.choices) == ("columns.volume", (f'"{volume}"', '""'))
    assert read_forest(schedule, Settings(columns={"volume": volume})).stands["volume"].tolist() == [300]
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
