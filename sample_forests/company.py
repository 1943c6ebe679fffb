"""The made plantation company's stands, yields and settings. `make_samples.py` writes them."""

import numpy as np
import pandas as pd

# Each farm's middle, in metres east and north of the map's, its mean slope [%] and its share of pine.
FARMS = {
    "Riverside": ((-5600, -1500), 7, 0.0),
    "Long Meadow": ((-2000, 1700), 11, 0.1),
    "Old Quarry": ((1900, -1600), 19, 0.3),
    "High Ridge": ((5600, 1500), 28, 0.6),
}
_STANDS_A_FARM = 40
_HECTARES = 2400
# Made Chapman-Richards curves: the ceiling [m³/ha], the rate a year, and the oldest age today.
_CURVES = {"eucalyptus-good": (430, 0.2, 11), "eucalyptus-medium": (330, 0.19, 12), "pine": (700, 0.09, 25)}

SETTINGS = """model = "estate"
growth = "yield-table"
currency = "EUR"
interest_percent = 6.0
inventory_date = 2027-01-01
horizon = 20
period = 2
split_stands = true
suggest = "balance"
min_age = 7.0
planting_cost = 1300.0
annual_cost = 30.0
carbon_species = "eucalyptus-globulus"
overheads = 120000.0
replant_within = 4

# The page shows tonnes. This file is in m³, so 40 a m³ is 50 a tonne, and 12500 m³ are 10000 tonnes.
show_volume = "t"
tonnes_per_m3 = 0.8

[columns]
bare = "bare"
annual_cost = "rent"

[costs_by.slope]                # in percent
"up to 15" = { logging_cost = 11.2 }
"15-30" = { logging_cost = 14.4 }
"over 30" = { logging_cost = 20.0 }

[mills.Westport]
prices = { pulp = 40.0 }
haulage = 0.16
location = [-0.11, 0.01]

[mills.Eastbridge]
prices = { pulp = 38.4, sawlog = 60.0 }
haulage = 0.16
location = [0.1, -0.02]

[[limits]]                      # the contracts
on = "pulp"
mill = "Westport"
at_least = 12500.0
at_most = 37500.0

[[limits]]
on = "volume"
mill = "Eastbridge"
at_least = 12500.0

[[limits]]                      # the budget
on = "spending"
at_most = 1800000.0

[crops.eucalyptus-good]
max_age = 16.0
tending = [{ age = 1, cost = 250.0 }]

[crops.eucalyptus-medium]
max_age = 16.0
tending = [{ age = 1, cost = 250.0 }]

[crops.pine]
carbon_species = "radiata-pine"
min_age = 18.0
max_age = 35.0
planting_cost = 1100.0
"""


def company_yields() -> pd.DataFrame:
    """Eucalyptus for pulp, and pine whose share of sawlogs rises with its size."""
    rows = []
    for curve, (top, rate, _) in _CURVES.items():
        for age in range(4, 44, 4) if curve == "pine" else range(2, 22, 2):
            volume = round(top * (1 - np.exp(-rate * age)) ** 3)
            share = np.interp(volume, [100, 300, 550], [0, 0.45, 0.7]) if curve == "pine" else 0
            rows.append((curve, age, volume, round(share * volume), volume - round(share * volume)))
    return pd.DataFrame(rows, columns=["curve", "age", "volume", "sawlog", "pulp"])


def company_stands(seed: int = 5) -> pd.DataFrame:
    """Four farms, steeper and with more pine toward the east. One is rented, and one has bare land."""
    random = np.random.default_rng(seed)
    farm = np.repeat(list(FARMS), _STANDS_A_FARM)
    count = len(farm)
    area = random.lognormal(0, 0.35, count)
    is_pine = random.random(count) < [FARMS[name][2] for name in farm]
    curve = np.where(is_pine, "pine", random.choice(["eucalyptus-good", "eucalyptus-medium"], count))
    # Little was planted lately, so the harvest that pays best is uneven, and a steady one has a price.
    oldest = np.array([_CURVES[name][2] for name in curve])
    age = np.ceil(oldest * random.beta(4, 1.6, count)).astype(int)
    is_bare = (farm == "Old Quarry") & ~is_pine & (random.random(count) < 0.4)
    return pd.DataFrame(
        {
            "stand": [f"{name[0]}{place % _STANDS_A_FARM + 1:02}" for place, name in enumerate(farm)],
            "farm": farm,
            "area": np.round(area / area.sum() * _HECTARES, 1),
            "age": np.where(is_bare, 0, age),
            "curve": curve,
            "slope": np.round(random.gamma(6, [FARMS[name][1] / 6 for name in farm])),
            "rent": np.where(farm == "Long Meadow", 150, np.nan),
            "bare": np.where(is_bare, "yes", "no"),
        }
    )
