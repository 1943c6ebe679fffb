"""Made tables of prescriptions, and ways to read them."""

import io

import pandas as pd

from solver import Settings
from solver.common import Doubt
from solver.readers import Source, read_files
from solver.workflows import review

STANDS = "stand,area\nA,2\nB,10\n"
# A hectare's figures. Row 2 is the first under the header.
LONG = """\
stand,prescription,year,action,volume,stock
A,early,1,clearcut,300,0
A,early,2,,0,5
A,early,3,,0,12
A,late,1,,0,310
A,late,2,,0,320
A,late,3,clearcut,330,0
B,thin,1,,0,200
B,thin,2,thinning,50,160
B,thin,3,,0,170
"""
VOLUME = [[300, 0, 0], [0, 0, 330], [0, 50, 0]]
STOCK = [[0, 5, 12], [310, 320, 0], [200, 160, 170]]


def reading_of(table, stands=STANDS, treatments=None, **settings):
    """As an upload is read. The figures are a hectare's unless the settings say otherwise."""
    files = {"inventory": stands, "prescriptions": table, "treatments": treatments}
    sources = {
        role: Source(f"{role}.csv", text if isinstance(text, bytes) else text.encode())
        for role, text in files.items()
        if text is not None
    }
    chosen = Settings(**{"prescriptions_per": "hectare", "price": 40, **settings})
    return read_files(sources, chosen), chosen


def forest_of(*files, **settings):
    reading, _ = reading_of(*files, **settings)
    assert reading.findings.faults == []
    return reading.forest


def table_of(*files, **settings):
    return forest_of(*files, **settings).prescriptions


def faults_of(*files, **settings):
    return reading_of(*files, **settings)[0].findings.faults


def questions_of(*files, **settings):
    """By their topics."""
    found = review(*reading_of(*files, **settings))
    assert found.faults == ()
    return {one.topic: one for one in found.notices if isinstance(one, Doubt)}


def keys(table):
    return list(zip(table.stands[table.stand], table.names, strict=True))


def actions(table):
    return [[table.action_names[place] if place >= 0 else "" for place in own] for own in table.action]


def frame(text):
    return pd.read_csv(io.StringIO(text))
