"""What a tab shows against what it exports. Every figure is read as a user would read it."""

import io
import re

import pandas as pd
import pytest

# How many make a m³, with the factors that the walk gives.
IN_A_M3 = {"m³": 1, "t": 0.8, "MBF": 0.2}


def in_cubic_metres(figure):
    """A chart's traces, converted by the unit that its upright axis names."""
    unit = re.search(r"\b(m³|t|MBF)(?!\w)", figure["layout"]["yaxis"].get("title", {}).get("text", "m³"))
    factor = IN_A_M3[unit[1] if unit else "m³"]
    return [trace | {"y": [y / factor for y in trace["y"]]} for trace in figure["data"]]


def money(text):
    return float(re.search(r"-?€[\d,]+", text.replace("−", "-"))[0].replace("€", "").replace(",", ""))


class Export:
    """A plan from its GeoJSON, which has a feature a stand, and its CSV."""

    def __init__(self, geojson, csv):
        self.stands = pd.DataFrame([one["properties"] for one in geojson["features"]]).set_index("stand")
        self.table = pd.read_csv(io.BytesIO(csv))
        self.value = self.stands["value"].sum()
        self.dates = self.stands["harvest_date"].fillna("").to_dict()
        follows = self.table.dropna(subset="prescription") if "prescription" in self.table else self.table[:0]
        beech = self.stands.index[self.stands["curve"] == "beech"] if "curve" in self.stands else ()
        self.without_land_value = {*follows["stand"], *beech}
        self.is_by_operation = "action" in self.table

    def check_headline(self, text):
        # The headline has four significant digits.
        assert money(text) == pytest.approx(self.value, rel=6e-4), text

    def check_valuation(self, csv):
        """Every even-aged crop has its value in two parts, whatever has been done to the project."""
        table = pd.read_csv(io.BytesIO(csv)).dropna(subset="value")
        is_whole = table["stand"].isin(self.without_land_value)
        parts = (table["land_value"] + table["crop_value"])[~is_whole]
        assert parts.sum() + table["value"][is_whole].sum() == pytest.approx(self.value)

    def check_marker(self, values):
        assert values == [pytest.approx(self.value, rel=1e-6)]

    def check_plots(self, first, second):
        """Each is a plot's traces."""
        bars = [one for one in first if one.get("type") == "bar"]
        if self.is_by_operation:
            # Yearly rates, each rounded to a whole m³.
            spans = [re.findall(r"\d+", label) for label in bars[0]["hovertext"]] if bars else []
            years = [int(span[-1]) - int(span[0]) + 1 for span in spans]
            plotted = [
                count * sum(rates) for count, *rates in zip(years, *(one["y"] for one in bars), strict=True)
            ]
            volumes = self.table.groupby("period")["volume"].sum()
            exported = volumes.reindex(range(1, len(plotted) + 1), fill_value=0).tolist()
            assert plotted == pytest.approx(exported, abs=max(years, default=1) * len(bars))
            return
        felled = self.table.dropna(subset="harvest_time")
        plotted = {
            re.match(r"Stand (\S+)<br>", label)[1]: volume
            for label, volume in zip(bars[0]["hovertext"], bars[0]["y"], strict=True)
        }
        assert plotted == pytest.approx(
            dict(zip(felled["stand"], felled["harvest_volume"], strict=True)), abs=0.06
        )
        # A running total has a corner before and after each harvest.
        for traces, column in ((first, "harvest_date"), (second, "second_harvest_date")):
            dates = pd.to_datetime(felled[column]).dt
            years = sorted(dates.year + dates.day_of_year / 365.25)
            assert traces[1]["x"][1:-1:2] == pytest.approx(years, abs=0.01)
        assert second[1]["y"][-1] == pytest.approx(felled["second_harvest_volume"].sum(), abs=0.06)

    def check_schedule(self, rows):
        """The rows of the schedule, by stand or by operation."""
        first = {}
        for row in sorted(rows, key=lambda row: row["harvest_time"]):
            if row["movable"] and row["harvest_time"]:
                first.setdefault(row["stand"], row["harvest_time"])
        expected = {stand: date for stand, date in self.dates.items() if date}
        # On bare land it is the first planting that can be moved.
        for stand in {row["stand"] for row in rows if row["movable"] and row.get("action") == "Planting"}:
            plantings = self.table[(self.table["stand"] == stand) & (self.table["action"] == "planting")]
            expected[stand] = plantings["date"].min()
        # Under selection it is the first cut.
        if "action" in self.table:
            expected |= (
                self.table[self.table["action"] == "selection"].groupby("stand")["date"].min().to_dict()
            )
        assert first == expected

    def check_warnings(self, rules):
        """A stand that is worked against today's `rules`, as they are saved, is named in both files."""
        for stand, rule in rules.items():
            if rule["reserved"] and self.dates.get(stand):
                for table in (self.stands, self.table.set_index("stand")):
                    assert "plan_warning" in table, f"{stand} is reserved, and felled with no warning"
                    assert all(stand in text for text in table.loc[[stand], "plan_warning"])
