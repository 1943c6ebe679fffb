"""The columns that tell a stand's rows apart, and what they say that the rows are."""

import pandas as pd

from solver.common.headers import parse_header, word_set
from solver.readers.tables.values import TableReader

_PRODUCT = word_set(
    "product products assortment assortments grade producto productos produto produtos sortimento surtido"
    " produit produits assortiment produkt sortiment sorte holzsorte"
)
_DIAMETER = word_set("dbh diameter diam d dap dn diametro diametrica diametre bhd durchmesser size")
_CLASS = word_set("class cl cls group range clase classe categorie klasse stufe")
_DIAMETER_CLASS = word_set("dbhclass dclass durchmesserklasse durchmesserstufe starkeklasse bhdklasse")
_SAMPLE = word_set(
    "plot plots subplot sample point rep replicate transect visit measurement date year parcela subparcela"
    " muestra amostra punto ponto medicion medicao fecha data ano placette echantillon annee probeflache"
    " probekreis stichprobe punkt aufnahme datum jahr"
)
LAYER = word_set("stratum strata layer storey story cohort estrato piso strate etage schicht ositenro")
STEP = word_set("period periodo periode cycle step timestep year yr ano jahr annee")


def _words(header: str) -> set[str]:
    return {word.rstrip("0123456789") for word in parse_header(header).all_words}


def names_products(header: str) -> bool:
    return bool(_words(header) & _PRODUCT)


def names_diameter_classes(header: str) -> bool:
    words = _words(header)
    return bool(words & _DIAMETER_CLASS or (words & _DIAMETER and words & _CLASS))


def names_a_part(header: str) -> bool:
    """Whether the header is that of a stand's plots, visits, periods, layers, products or diameters."""
    return bool(_words(header) & (_SAMPLE | LAYER | STEP | _PRODUCT)) or names_diameter_classes(header)


def sample_headers(reader: TableReader, rows: pd.DataFrame) -> list[str]:
    """The unused columns that number a stand's plots or visits."""
    return [
        text
        for text in reader.unused
        if text in rows and _words(text) & _SAMPLE and rows.groupby("stand")[text].nunique().max() > 1
    ]


def row_labels(reader: TableReader, rows: pd.DataFrame) -> list[str]:
    """The unused columns that differ in all of a stand's rows, and are labels rather than measurements.

    A label recurs from stand to stand. With only one or two stands to go by, it must be a word.
    """
    repeated = rows[rows["stand"].duplicated(keep=False)]

    def is_label(values: pd.Series) -> bool:
        if repeated["stand"].nunique() <= 2:
            return bool(pd.to_numeric(values, errors="coerce").isna().all())
        return values.nunique() <= max(len(values) / 2, repeated["stand"].value_counts().max())

    return [
        text
        for text in reader.unused
        if text in rows and not repeated.duplicated(["stand", text]).any() and is_label(repeated[text])
    ]


def finer_id(reader: TableReader, rows: pd.DataFrame) -> list[str]:
    """The headers of an id that would make a stand of each row, or none."""
    crop = [
        reader.chosen[name][0]
        for name in ("species", "curve")
        if name in reader.chosen and name in rows and not rows.duplicated(["stand", name]).any()
    ]
    labels = [*row_labels(reader, rows), *crop]
    # The column that completes an id stands near it.
    first = [text for text in reader.table.headers if text in labels][:1]
    return [*reader.chosen["stand"], *first] if first and "stand" in reader.chosen else []
