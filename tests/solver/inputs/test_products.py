"""Which of a yield table's columns are products, on a user's own data frames."""

import numpy as np
import pandas as pd
import pytest

from solver import Forest, InputError, Settings
from solver.inputs.products import check_products, product_notices, products_of
from tests.support import sample

STANDS = pd.DataFrame({"stand": ["1"], "area": [1.0], "age": [5.0], "curve": ["A"]})
POINTS = {"curve": ["A", "A", "B"], "age": [10, 20, 10], "volume": [40, 200, 70]}
# Curve B has no products.
SAWN, PULPED = [np.nan, 120, np.nan], [40, 80, 0]


def forest_with(columns):
    return Forest(STANDS, pd.DataFrame(POINTS | columns))


def naming(*names):
    return Settings(model="estate", products=dict.fromkeys(names, 30))


@pytest.mark.parametrize(
    ("sawn", "pulped", "names"),
    [
        ("Sawlogs (m³/ha)", "pulpwood_m3_ha", ["Sawlogs", "pulpwood"]),
        ("Chip-n-saw", "pulp volume", ["Chip-n-saw", "pulp volume"]),
        ("Madera de sierra", "Leña [m3/ha]", ["Madera de sierra", "Leña"]),
        ("serra", "% pasta", ["serra", "pasta"]),
        ("Madeira de serração", "V celulose", ["Madeira de serração", "V celulose"]),
        ("Bois d'œuvre (m3/ha)", "Trituration", ["Bois d'œuvre", "Trituration"]),
        ("Stammholz Efm/ha", "Industrieholz", ["Stammholz", "Industrieholz"]),
    ],
)
def test_products_are_recognised_in_six_languages(sawn, pulped, names):
    forest = forest_with({sawn: SAWN, pulped: PULPED, "sawlog price": 60, "pulp (cm)": 7, "N": 900})
    assert products_of(forest, Settings()) == dict(zip(names, [sawn, pulped], strict=True))
    assert product_notices(forest, Settings()) == []


def test_named_products_keep_their_spelling_and_are_completed_by_recognised_ones():
    forest = forest_with({"Calidade Única (m3/ha)": SAWN, "pulp volume": PULPED})
    settings = naming("calidade unica", "poles")
    assert products_of(forest, settings) == {
        "calidade unica": "Calidade Única (m3/ha)",
        "pulp volume": "pulp volume",
    }
    check_products(forest, settings)
    assert products_of(forest, naming("Pulp", "volume")) == {"Pulp": "pulp volume"}
    assert products_of(Forest(STANDS), settings) == {}


@pytest.mark.parametrize(
    ("pulped", "adds_up"), [([41, 84, 0], True), ([41.1, 80, 0], False), ([40, 75.9, 0], False)]
)
def test_products_may_miss_the_volume_by_two_percent_or_one_cubic_metre(pulped, adds_up):
    forest = forest_with({"sawlog": SAWN, "pulp": pulped})
    assert bool(products_of(forest, Settings())) == adds_up
    assert len(product_notices(forest, Settings())) == (not adds_up)


def test_a_wrong_sum_is_a_notice_unless_the_products_are_named():
    forest = forest_with({"sawlog": SAWN, "pulp": [40, 50, 0]})
    check_products(forest, Settings())
    (notice,) = product_notices(forest, Settings())
    assert "'sawlog' and 'pulp' are not used" in str(notice)
    with pytest.raises(InputError, match=r"curve 'A' at age 20 has 170\.0 m³/ha .* volume of 200\.0"):
        check_products(forest, naming("sawlog", "pulp"))


def test_a_product_counts_once_and_a_column_in_tonnes_stands_aside():
    forest = forest_with({"sawlog %": SAWN, "sawlog": SAWN, "pulp": PULPED, "biomass (t/ha)": 30})
    assert products_of(forest, Settings()) == {"sawlog": "sawlog", "pulp": "pulp"}
    assert [notice.code for notice in product_notices(forest, Settings())] == ["inputs.products.not-volumes"]


@pytest.mark.parametrize("cell", [-1, "many"])
@pytest.mark.parametrize("settings", [Settings(), naming("sawlog", "pulp")])
def test_a_negative_or_unreadable_cell_is_refused(cell, settings):
    with pytest.raises(InputError, match="'sawlog' of curve 'A' at age 10 is negative"):
        check_products(forest_with({"sawlog": [cell, 120, 0], "pulp": PULPED}), settings)


def test_the_mixed_sample_has_two_products_that_add_up():
    forest, settings = sample("mixed-estate")
    check_products(forest, settings)
    assert products_of(forest, settings) == {"sawlog": "sawlog", "pulp": "pulp"}
    thinned = forest.full_yields.query("thinning > 0")
    assert (set(thinned["curve"]), set(thinned["age"])) == ({"pine-good", "pine-medium"}, {15, 25})
