"""A small made forest, in the files that an owner might load one after another."""

import base64
import json

STANDS = ("S1", "S2", "S3", "S4", "S5", "S6")
_AREAS = dict(zip(STANDS, (6.0, 4.5, 8.0, 3.0, 5.5, 7.0), strict=True))
_AGES = dict(zip(STANDS, (19, 16, 13, 10, 7, 4), strict=True))
_SLOPES = dict(zip(STANDS, ("flat", "steep") * 3, strict=True))
_KM = dict(zip(STANDS, (10, 20, 30, 40, 50, 60), strict=True))

# The true hectares of each inventory's stands.
HECTARES = {
    "first.csv": _AREAS,
    "corrected.csv": _AREAS | {"S1": 6.5},
    "square-metres.csv": _AREAS,
    "sold.csv": {name: area for name, area in _AREAS.items() if name not in ("S1", "S4")},
    "priced.csv": _AREAS,
}
_COSTS = """
logging_cost = 4.0
loss_percent = 3.0
retention_percent = 10.0
costs_by.area."over 6" = { logging_cost = 7.0, annual_cost = 60.0 }
"""
_MIXED = """
prescriptions_per = "hectare"
actions."final felling" = "clearcut"
outputs.dead_wood = { kind = "stock", unit = "m³" }
crops.beech.selection = { cycle = [4, 8], residual = 200.0, growth = 8.0, most = 400.0 }
"""


def inventory(name, mixed=False):
    """In a `mixed` one, S6 is uneven-aged beech."""
    header, factor = ("Surface", 10_000) if name == "square-metres.csv" else ("Area (ha)", 1)
    is_priced = name == "priced.csv"
    lines = [f"Stand,{header},Age (years),Curve{',Price' * is_priced},Slope,km,Rent per ha"]
    lines += [
        f"{stand},{area * factor:g},{_AGES[stand]},gum{f',{30 + _AGES[stand]}' * is_priced}"
        f",{_SLOPES[stand]},{_KM[stand]},{'80' * (stand == 'S5')}"
        for stand, area in HECTARES[name].items()
    ]
    if mixed:
        lines = [f"{line},{'Volume (m3/ha)' if place == 0 else ''}" for place, line in enumerate(lines)]
        lines[-1] = lines[-1].replace("gum", "beech") + "260"
    return "\n".join(lines)


def prescriptions():
    """By the hectare, for S2 and S3: a clearcut in one of several years, or none."""
    lines = ["stand,prescription,year,action,volume,stock,dead_wood"]
    for stand, start in (("S2", 300), ("S3", 260)):
        for felled in (2027, 2030, 2033, 2036, 2039, None):
            stock, dead = start, 5
            for year in range(2027, 2043):
                action, cut = ("final felling", stock) if year == felled else ("", 0)
                stock, dead = stock - cut + 15, (1 if cut else dead + 2)
                name = f"fell {felled}" if felled else "rest"
                lines.append(f"{stand},{name},{year},{action},{cut},{stock},{dead}")
    return "\n".join(lines)


def _map():
    """Squares in a row, in longitude and latitude."""

    def square(place):
        west, east = -8 + 0.003 * place, -8 + 0.003 * (place + 1)
        ring = [[west, 43], [east, 43], [east, 43.002], [west, 43.002], [west, 43]]
        return {"type": "Polygon", "coordinates": [ring]}

    features = [
        {"type": "Feature", "properties": {"stand": name}, "geometry": square(place)}
        for place, name in enumerate(STANDS)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def files(name, model, green_up=None, detail_years=None):
    """By file name, the text of a whole project."""
    volumes = {2: 10, 5: 60, 10: 190, 15: 300, 20: 370, 30: 440, 60: 480}
    yields = "curve,age,volume\n" + "".join(f"gum,{age},{volume}\n" for age, volume in volumes.items())
    settings = f'model = "{model}"\nprice = 35.0\nmin_age = 6.0\ninventory_date = 2027-01-01\n'
    settings += "horizon = 16\nperiod = 2\n" * (model == "estate")
    settings += f"detail_years = {detail_years}\n" * bool(detail_years and model == "estate")
    settings += f"green_up = {green_up}\n" * bool(green_up)
    settings += _COSTS * bool(detail_years)
    return {name: inventory(name), "yields.csv": yields, "map.geojson": _map(), "settings.toml": settings}


def mixed_files(name, green_up=None):
    """A plan of supply with crops, prescriptions, a selection stand and an output of the user's."""
    texts = files(name, "estate", green_up) | {name: inventory(name, True), "futures.csv": prescriptions()}
    return texts | {"settings.toml": texts["settings.toml"] + _MIXED}


def as_uploaded(texts):
    """The props of an upload that holds these files."""
    contents = [f"data:;base64,{base64.b64encode(text.encode()).decode()}" for text in texts.values()]
    return {"filename": list(texts), "contents": contents}
