"""Each remedy that a fault or a question offers is followed, as a user would type it.

None may come back, or ask for what is given. Where there is a choice, the forest must be one of those meant.
"""

import tomllib

import pytest
from pytest import approx

from solver import Settings
from solver.common import Answer, Doubt, Message
from solver.readers import read_files, read_sources
from solver.workflows.checking import review

# What the user types for "your own figure".
FACTORS = {"tonnes_per_m3": 0.8, "m3_per.mbf": 5.0, "m3_per.cord": 2.4}
STANDS = "stand,area_ha,age_years,curve\nA,2,20,a\n"
ACRE = 0.40468564
# The m³/ha in one of each.
FT3, MBF, TON, CORD = 0.02831685 / ACRE, 5 / ACRE, 0.90718474 / 0.8 / ACRE, 2.4 / ACRE


def remedies(found):
    """The setting, or topic, that is asked about first, and each answer to it."""
    for fault in (*found.faults, *found.undecided):
        assert fault.setting and fault.choices, str(fault)
        values = (
            FACTORS[fault.setting] if isinstance(one, Message) else tomllib.loads(f"a = {one}")["a"]
            for one in fault.choices
        )
        table, _, key = fault.setting.partition(".")
        return fault.setting, [Answer(fault.reason, {table: {key: one} if key else one}) for one in values]
    doubt = next((one for one in found.notices if isinstance(one, Doubt) and one.answers), None)
    return (doubt.topic, doubt.answers) if doubt else ("", [])


def outcomes(sources, settings, asked=()):
    """The m³/ha at age 20 of the first stand's curve, and its area, at the end of each path of answers."""
    found = review(read_files(sources, settings), settings)
    topic, answers = remedies(found)
    if not answers:
        stand, yields = found.forest.stands.iloc[0], found.forest.yields
        (volume,) = yields["volume"][(yields["curve"] == stand["curve"]) & (yields["age"] == 20)]
        return [(volume, stand["area"])]
    assert topic not in asked
    assert all(settings.answered(one) != settings for one in answers)
    return [end for one in answers for end in outcomes(sources, settings.answered(one), (*asked, topic))]


def followed(write, stands, table):
    return outcomes(read_sources(write(stands), write(table, "y.csv")), Settings())


@pytest.mark.parametrize(
    ("table", "volumes"),
    [
        ("curve,age,MBF/acre\na,10,4\na,20,10\n", [10 * MBF]),
        ("curve,age,Scribner (bd. ft./ac)\na,10,4000\na,20,10000\n", [10 * MBF]),
        ("curve,age,Volume (M bd ft per acre)\na,10,4\na,20,10\n", [10 * MBF]),
        ("curve,age,Green tons/acre\na,10,20\na,20,50\n", [50 * TON]),
        ("curve,age,Pulpwood (tons/ac),Sawtimber (tons/ac)\na,10,15,5\na,20,20,30\n", [50 * TON]),
        ("curve,age,Pulpwood (cords/ac),Sawtimber (MBF/ac)\na,10,5,1\na,20,8,3\n", [8 * CORD + 3 * MBF]),
        ("curve,age,Cords/acre,MBF/acre\na,10,5,1\na,20,8,3\n", [8 * CORD, 3 * MBF]),
        ("curve,age,Volume (MBF)\na,10,4\na,20,10\n", [10 * 5, 10 * MBF]),
        ("curve,age,Volume/acre\na,10,4\na,20,10\n", [10 * TON, 10 * CORD, 10 * MBF, 10 / ACRE]),
        ("age,a (t/ha),b (t/ha)\n10,40,30\n20,80,60\n", [100]),
        ("curve,Age 10 (t/ha),Age 20 (t/ha)\na,40,80\n", [100]),
        ("Tons per acre\ncurve,Age,Yield\na,10,20\na,20,50\n", [50 * TON, 50, 50 * FT3, 50 / ACRE]),
        ("curve,Age,Height (ft),Yield\na,10,20,300\na,20,50,900\n", [900, 900 * FT3, 900 / ACRE]),
        ("curve,MV_10,MV_20,HT_10,HT_20\na,50,150,5,12\n", [150, 12]),
        ("curve,MVcon_10,MVcon_20,MVdec_10,MVdec_20\na,50,150,5,12\n", [150, 12, 162]),
        ("curve,age,Puusto\na,10,50\nb,10,30\na,20,150\nb,20,90\n", [150]),
        ("curve,age,volume\na,10,50\na,15,0\na,20,150\n", [150, 150]),
        ("curve,Age,V (m3/ha),V (m3/ha)\na,10,60,50\na,20,180,150\n", [180, 150]),
    ],
)
def test_each_remedy_for_a_yield_table_leads_to_the_volumes_that_it_names(write, table, volumes):
    assert [volume for volume, _ in followed(write, STANDS, table)] == approx(volumes, rel=1e-5)


def test_beside_acres_each_unit_offered_is_read(write):
    found = followed(write, "stand,acres,age_years,curve\nA,2,20,a\n", "curve,Age,Yield\na,10,20\na,20,50\n")
    assert [volume for volume, _ in found] == approx([50 * one for one in (1, FT3, TON, CORD, MBF)], rel=1e-5)


def test_each_area_offered_is_read(write):
    stands = "Stand,Area (ha),,Age\n,Total,Wooded,(years)\nA,3,2,20\nB,5,4,10\n"
    assert followed(write, stands, "age,volume\n10,50\n20,150\n") == [(150, 3), (150, 2)]


def test_a_key_that_is_offered_tells_the_curves_apart(write):
    table = "Kind,Soil,Age,Yield,Height\n" + "".join(
        f"{kind},{soil},{age},{age * rate},{age * rate / 10}\n"
        for kind, soil, rate in [("fir", "wet", 5), ("fir", "dry", 3), ("oak", "wet", 2)]
        for age in (10, 20)
    )
    assert followed(write, "stand,area_ha,age_years,curve\nA,2,20,fir/dry\n", table) == [(60, 2)]
