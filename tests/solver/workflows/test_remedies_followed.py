"""Each remedy for a misread inventory, typed into the settings as it is worded, gives the right forest."""

import re
import tomllib
from itertools import count

import pytest
from pytest import approx

from solver import Settings
from solver.common import Answer, Doubt
from solver.common.doubts import remedy_of
from solver.inputs.retention import net_areas
from solver.readers import read_files, read_sources
from solver.workflows import review

DESCRIBED = {"growth": "described", "described": {"all": {"volume": 400, "age": 60}}}
FITTED = {"growth": "fitted"}
TODAY = {"inventory_date": "2026-01-01"}
# On V = 600·exp(−40/age).
GROWN = [(20, 81), (30, 158), (40, 221), (50, 270), (60, 308), (80, 364)]
_VALUE = r'(?:"[^"]*"|\[[^\]]*\]|[\d.]+|true)'
_LINE = re.compile(rf'("[^"]+"|\w+) = ({_VALUE}(?:(?:, | or ){_VALUE})*)(?: under \[([^\]]+)\])?')


def table(header, *rows):
    return "\n".join([header, *(row if isinstance(row, str) else ",".join(map(str, row)) for row in rows)])


def grown(*more):
    return table("stand,area,age,volume", *((f"S{age}", 1, age, volume) for age, volume in GROWN), *more)


def typed(settings, advice, choice=0):
    """The settings after adding each line that the text of `advice` gives."""
    lines = _LINE.findall(str(advice))
    assert lines, advice
    for key, values, heading in lines:
        line = f"{key} = {re.findall(_VALUE, values)[choice]}"
        added = tomllib.loads(f"[{heading}]\n{line}" if heading else line)
        if "corrections" in added:
            added["corrections"] = {int(row): cells for row, cells in added["corrections"].items()}
        before, settings = settings, settings.answered(Answer(None, added))
        assert settings != before, f"{line} was given already"
    return settings


class User:
    """Checks an inventory, and does as the advice says."""

    def __init__(self, files, settings):
        self.files = files
        self.settings = settings
        self.found = review(read_files(read_sources(*files), settings), settings)
        self.questions = {one.topic: one for one in self.found.notices if isinstance(one, Doubt)}
        self.faults = [*self.found.faults, *self.found.undecided]

    def answers(self, topic, number=0):
        answer = self.questions[topic].answers[number]
        settings = typed(self.settings, remedy_of(answer))
        assert settings == self.settings.answered(answer), "the page and the settings file differ"
        user = User(self.files, settings)
        assert topic not in user.questions
        return user

    def mends(self, number=0, choice=0):
        return User(self.files, typed(self.settings, self.faults[number], choice))

    def column(self, name):
        assert self.faults == []
        return self.found.forest.stands[name].tolist()

    @property
    def timber(self):
        return self.found.figures.total.modelled.total


@pytest.fixture
def checks(write):
    names = (f"stands{number}.csv" for number in count())

    def check(text, yields=None, **settings):
        return User([write(text, next(names)), yields and write(yields, "yields.csv")], Settings(**settings))

    return check


def test_an_area_that_two_other_columns_contradict(checks):
    rows = ["A,10,9600,30,100,96", "B,23,23200,40,200,464", "C,41,41000,50,300,1230"]
    user = checks(table("stand,Size,arealm2,age,volume_m3_ha,total_volume", *rows), **DESCRIBED)
    assert user.column("area") == approx([1.0, 2.3, 4.1])
    assert user.answers("area-unit", 0).column("area") == approx([0.96, 2.32, 4.1])
    assert user.answers("area-unit", 1).column("area") == [10, 23, 41]


@pytest.mark.parametrize(
    ("header", "cells", "hectares"),
    [
        ("Shape_Area", (40_470, 80_900, 161_900), 4.047),
        ("Shape_Area", (435_600, 871_200, 1_742_400), 4.047),
        ("AREASQM", (10_100, 19_900, 40_000), 1),
        ("Elevation (ft)", (900, 950, 1000), 4.047),
        ("Growth (m3/daa)", (1, 2, 1), 1),
    ],
)
def test_an_area_that_one_other_column_puts_in_doubt(checks, header, cells, hectares):
    rows = zip("ABC", (10, 20, 40), (30, 40, 50), cells, strict=True)
    user = checks(table(f"stand,area,age,{header}", *rows), **DESCRIBED)
    assert user.column("area")[0] == 10
    assert user.answers("area-unit").column("area")[0] == approx(hectares, rel=1e-3)


@pytest.mark.parametrize(
    ("area", "volumes", "meant"), [("Acres", (1000, 1400), 69.97), ("Area (daa)", (15, 22), 150)]
)
def test_a_volume_with_no_unit_beside_other_areas_than_hectares(checks, area, volumes, meant):
    text = table(f"stand,{area},age,volume", f"A,2,30,{volumes[0]}", f"B,3,40,{volumes[1]}")
    assert checks(text, **DESCRIBED).answers("volume-unit").column("volume")[0] == approx(meant, abs=0.01)


def visits(*firsts, step=12):
    rows = [(k, 1, first + step * n, 40 + 50 * n) for k, first in enumerate(firsts) for n in range(3)]
    return table("stand,area,age,volume", *rows)


def test_ages_that_are_twelve_apart(checks):
    whole, fine = checks(visits(24, 30), **DESCRIBED), checks(visits(27.6, 28.2), **DESCRIBED)
    assert (whole.column("age"), whole.answers("age-unit").column("age")) == ([48, 54], [4, 4.5])
    assert fine.column("age") == approx([4.3, 4.35])
    assert fine.answers("age-unit").column("age") == approx([51.6, 52.2])


def test_planting_dates_settle_the_unit_of_age_either_way(checks):
    for ages in ((36, 72), (3, 6)):
        text = table("stand,area,Edad,planted", f"A,1,{ages[0]},2023-01-01", f"B,1,{ages[1]},2020-01-01")
        assert checks(text, **DESCRIBED, **TODAY).column("age") == approx([3, 6])


def test_an_age_of_999_is_asked_about_and_bends_no_curve(checks):
    user = checks(grown("X,1,999,150", "Y,1,999,200"), skip_rows=[2], **FITTED)
    without = user.answers("code-age", 1)
    assert without.column("stand") == ["S30", "S40", "S50", "S60", "S80"]
    assert set(user.questions) == {"code-age"}
    assert user.found.preview.rotations == approx(without.found.preview.rotations, abs=0.5)
    assert [fault.row for fault in user.answers("code-age", 0).faults] == [8, 9]


def test_a_code_that_could_be_a_volume(checks):
    unusual, plausible = (checks(grown(f"X,1,40,{code}"), **DESCRIBED) for code in (9999, 999))
    assert unusual.column("volume")[-1] == approx(float("nan"), nan_ok=True)
    assert unusual.answers("unusual-volume").column("volume")[-1] == 9999
    assert plausible.column("volume")[-1] == 999
    assert plausible.answers("code-volume").found.forest.stands["volume"].count() == 6


def test_only_land_that_is_no_forest_is_advised_away(checks):
    rows = [
        "A,10,40,Forest",
        "B,12,60,Forest",
        "C,40,,Lake",
        "D,9,,Forest",
        "E,15,,Bare rock",
        "F,1,9,Forest",
    ]
    user = checks(table("stand,area,age,cover", *rows), skip_rows=[7], **DESCRIBED)
    assert ["or 0" in str(fault) for fault in user.faults] == [False, True, False]
    user = user.mends()
    assert (user.settings.skip_rows, [fault.row for fault in user.faults]) == ([4, 6, 7], [5])
    assert user.mends().column("area") == [10, 12]


def test_timber_with_no_age_is_not_advised_to_be_newly_planted(checks):
    (fault,) = checks(grown("X,1,,300"), **FITTED).faults
    assert (fault.reason.code, fault.choices) == ("readers.ageless.give-or-leave", ())


def test_a_lake_of_age_0(checks):
    rows = ["A,10,40,Pine", "B,2,0,Pine", "C,40,0,Lake"]
    user = checks(table("stand,area,age,Land use", *rows), **DESCRIBED)
    assert user.answers("no-forest").column("stand") == ["A", "B"]


@pytest.mark.parametrize("yields", [None, table("curve,age,volume", *(("k", *point) for point in GROWN))])
def test_timber_of_age_0(checks, yields):
    user = checks(grown("X,2,0,270", "New,1,0,0"), yields, **({} if yields else FITTED))
    estimated = user.answers("zero-with-timber", 0)
    assert (estimated.column("age")[-2:], estimated.timber) == ([50, 0], approx(1402 + 540, rel=0.01))
    unknown = user.answers("zero-with-timber", 1)
    assert [(fault.row, "or 0" in str(fault)) for fault in unknown.faults] == [(8, False), (9, False)]
    assert "X" not in user.answers("zero-with-timber", 2).column("stand")


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("treatment,treatment_year", ["Clearcut,2021", "Thinning,2019", "Pruning,2020", "None,0"]),
        ("Last operation", ["Clearcut 2021", "Thinning 2019", "Clearcut 2031", ""]),
    ],
)
def test_an_old_age_beside_a_dated_clearcut(checks, headers, cells):
    rows = zip("ABCD", (1, 1, 1, 1), (85, 60, 45, 50), cells, strict=True)
    user = checks(table(f"stand,area,age,{headers}", *rows), **DESCRIBED, **TODAY)
    assert (user.column("age"), set(user.questions)) == ([5, 60, 45, 50], {"felled"})
    assert user.answers("felled").column("age") == [85, 60, 45, 50]


def test_an_old_age_beside_a_clearcut_with_no_date(checks):
    user = checks(
        table("stand,area,age,status", "A,1,60,Felled", "B,1,60,Standing", "C,1,2,Felled"), **DESCRIBED
    )
    assert (user.timber, user.answers("undated-clearcut").timber) == approx((800, 400), abs=0.1)


def test_numbers_that_start_again_under_an_unknown_header(checks):
    places = {"Ridge": 30, "Creek": 60}
    rows = [(place, k, age + k + later) for place, age in places.items() for k in (1, 2) for later in (0, 5)]
    user = checks(table("Sted,plot,age", *rows), fill={"area": 1}, **DESCRIBED)
    assert user.answers("merged-stands").column("stand") == ["Ridge/1", "Ridge/2", "Creek/1", "Creek/2"]


def test_rival_ids_of_which_only_the_pair_is_unique(checks):
    user = checks(table("Unit,Polygon,area,age", "N,1,2,30", "N,2,3,40", "S,1,4,50"), **DESCRIBED)
    assert user.mends().column("stand") == ["N/1", "N/2", "S/1"]


def test_the_total_of_rival_volumes_is_all_that_is_offered(checks):
    rows = [(age, 1, age, volume - 30, 30, volume - 29, volume) for age, volume in GROWN]
    user = checks(table("stand,area,age,LIVE_VOL_1,LIVE_VOL_2,HEIGHT_SUM,LIVE_STAND", *rows), **FITTED)
    assert len(user.faults[0].choices) == 1
    assert sum(user.mends().column("volume")) == 1402


def test_planting_years_with_zeros_and_a_yield_class(checks):
    rows = ["1,10,1986,16,0", "2,8,1996,18,1960", "3,6,0,0,0", "4,5,2006,12,0"]
    text = table("stand,area,PRI_PLYEAR,PRI_YIELD,SEC_PLYEAR", *rows)
    user = checks(text, **DESCRIBED, **TODAY)
    assert user.faults[1].choices == ('"PRI_PLYEAR"',)
    user = user.mends(1).mends()
    assert user.column("age") == [40, 30, 20]
    assert "volume" not in user.found.forest.stands


def test_planting_years_that_are_named_as_ages(checks):
    user = checks("stand,area,PLYR\nA,1,1986\nB,1,1996", columns={"age": "PLYR"}, **DESCRIBED, **TODAY)
    assert user.answers("years-as-ages").column("age") == [40, 30]


@pytest.mark.parametrize("model", ["rotation", "estate"])
@pytest.mark.parametrize("shares", [(0.05, 0.5, 1), (5, 50, 100), ("5%", "50%", "100%")])
def test_a_column_of_retention(checks, shares, model):
    text = table("stand,area,age,retention", *((k, 10, 60, share) for k, share in enumerate(shares)))
    user = checks(text, model=model, **DESCRIBED)
    assert net_areas(user.found.forest, user.settings).sum() == 30
    user = user.answers("unused-retention-retention")
    assert (net_areas(user.found.forest, user.settings).tolist(), user.questions) == ([9.5, 5, 0], {})


def test_a_named_column_of_retention_that_ends_at_1(checks):
    text = "stand,area,age,kept\nA,10,60,0.5\nB,10,60,1"
    user = checks(text, columns={"retention_percent": "kept"}, **DESCRIBED).answers("retention-unit")
    assert net_areas(user.found.forest, user.settings).tolist() == [5, 0]


def mixed(*others):
    gums = [(k, 1, age // 5, volume, "Gum") for k, (age, volume) in enumerate(GROWN)]
    return table("stand,area,age,volume,species", *gums, *others)


def test_a_species_unlike_those_whose_curve_it_borrows(checks):
    user = checks(mixed("P,1,40,200,P. sylvestris", "Q,1,60,280,P. sylvestris"), **FITTED)
    described = user.answers("borrowed-P. sylvestris").found.preview.rotations
    assert user.found.preview.rotations["P. sylvestris"] < 15 < 30 < described["P. sylvestris"]
    slow = checks(mixed("P,1,12,30,Oak"), **FITTED).questions["borrowed-Oak"]
    assert (slow.answers, slow.setting) == ((), "described.Oak")
    assert checks(mixed("P,1,10,250,Other gum"), **FITTED).questions == {}


@pytest.mark.parametrize("model", ["rotation", "estate"])
def test_one_bare_stand_does_not_hide_that_the_model_is_unsuited(checks, model):
    rows = [(age, 1, age + 20, 10 + age / 8, volume) for age, volume in GROWN]
    user = checks(table("stand,area,age,dominant_height,volume", *rows, "Bare,1,0,0,0"), model=model)
    assert [fault.row for fault in user.faults] == [8]
    assert len(user.answers("model-outside-eucalyptus-globulus").column("stand")) == 7


def test_a_fit_is_advised_only_if_the_volumes_bear_one(checks):
    assert checks(grown()).mends().timber == approx(1402)
    assert checks("stand,area,age,volume\nA,1,30,150\nB,1,40,200").faults[0].choices == ('"described"',)
