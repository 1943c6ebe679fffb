from pytest import approx

from solver import Settings, solve
from solver.readers import read_files, read_sources
from solver.workflows import review
from tests.support import run

STANDS = """stand,area,age,species,curve,reserved
A,2,10,fir,x,no
B,6,30,fir,x,no
C,4,20,oak,x,no
D,1,40,oak,x,yes
"""
# V = 10·t.
YIELDS = "curve,age,volume\nx,1,10\nx,50,500\nx,100,1000\n"


def test_the_figures_are_by_species_and_weighted_by_area(write):
    sources = read_sources(write(STANDS, "stands.csv"), write(YIELDS, "yields.csv"))
    figures = review(read_files(sources, Settings()), Settings()).figures
    fir = figures.groups["fir"]
    assert (fir.area, fir.mean_age, fir.youngest, fir.oldest) == (8, 25, 10, 30)
    assert (fir.modelled.total, fir.modelled.per_hectare, fir.growth.total) == approx((2000, 250, 80))
    assert (figures.reserved.area, figures.total.modelled.total) == approx((1, 3200))


def test_check_prints_the_figures(write):
    printed = run("check", write(STANDS, "stands.csv"), "--yields", write(YIELDS, "yields.csv")).stderr
    (fir,) = (line.split() for line in printed.splitlines() if line.startswith("fir"))
    assert fir[:9] == ["fir", "2", "8.0", "2,000", "250", "10–30", "25.0", "80", "10.0"]


def test_todays_volume_between_listed_thinnings_is_the_one_that_plans_start_from(write):
    # Production is 10·t. At 25 years, the first thinning's 40 m³/ha have gone, and the second is to come.
    table = "curve,age,volume,thinning\nx,10,100,0\nx,20,160,40\nx,30,200,60\nx,40,300,0\n"
    sources = read_sources(
        write("stand,area,age,curve\nA,2,25,x\n", "stands.csv"), write(table, "yields.csv")
    )
    settings = Settings(model="estate", horizon=20, period=5)
    found = review(read_files(sources, settings), settings)
    assert (found.figures.total.modelled.total, found.figures.total.growth.total) == approx((2 * 210, 2 * 10))
    assert solve(found.forest, settings, plans=2).estate.stock_today == approx(2 * 210)
