"""Each stand's age at the inventory date: from ages, classes or planting dates, however long ago measured."""

import datetime
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from solver.common.dates import decimal_year
from solver.common.doubts import Answer, Doubt
from solver.common.errors import quoted
from solver.common.headers import parse_header, word_set
from solver.common.messages import Message, listed
from solver.inputs.ageing import older
from solver.readers.inventories.unknown_codes import is_mostly_dated
from solver.readers.tables.cells import number_readings
from solver.readers.tables.date_cells import holds_years
from solver.readers.tables.values import TableReader

# Columns of decimal years that the rows carry until they are stands. No header starts with a space.
MEASURED, FELLED = " measured", " felled"
ITS_HEADER = (Message("readers.choice.its-header"),)
CLASS_WIDTHS = (5, 10, 20)
# Numbers up to this could be those of classes.
LAST_CLASS = 30
_CLASS_HEADER = re.compile(
    r"age ?(class|cl|cls|group|range)|altersklasse|akl|altersstufe"
    r"|(class?e|faixa|rango) (de |d )?(edad|idade|age)"
)
_TODAY = word_set("current now today present atual actuel aktuell aktuelles heute hoy hoje")
_ROMAN = "I II III IV V VI VII VIII IX X XI XII XIII XIV XV XVI XVII XVIII XIX XX".split()  # noqa: SIM905
# Years. A smaller lag between a measurement and the inventory is no more than the rounding of an age.
NOTABLE_LAG = 1.0


def inventory_year(reader: TableReader) -> float:
    """The inventory date as a decimal year, or without one today's."""
    return decimal_year(reader.settings.inventory_date or datetime.date.today())


def choose_measured_age(reader: TableReader) -> None:
    """With no other age and no planting date, the age at the measurement is the stand's."""
    settings = reader.settings
    settled = {*reader.chosen, *reader.open_questions, *settings.columns, *settings.fill}
    if "measured_age" in reader.chosen.keys() - settings.columns.keys() and not {"age", "planted"} & settled:
        (header,) = reader.chosen["age"] = reader.chosen.pop("measured_age")
        noun = reader.columns["age"].noun
        reader.findings.notices.append(Message("readers.column.loose-match", header=header, column=noun))


def choose_age_class(reader: TableReader) -> None:
    """With no age and no planting date, a column of age classes serves."""
    if not {"age", "planted"} & {*reader.chosen, *reader.open_questions, *reader.settings.columns}:
        classes = [
            text for text in reader.unused if _CLASS_HEADER.fullmatch(" ".join(parse_header(text).words))
        ]
        if len(classes) == 1:
            reader.chosen["age"] = classes
            _ask_for_width(reader, classes[0])
    if "age" in reader.chosen and (reader.settings.age_class_width or "age" in reader.open_questions):
        header, numbers = reader.chosen["age"][0], {text: float(k) for k, text in enumerate(_ROMAN, 1)}
        column = [numbers.get(str(cell), cell) for cell in reader.table.cells[header]]
        reader.table = replace(reader.table, cells=reader.table.cells | {header: column})


def _ask_for_width(reader: TableReader, header: str) -> None:
    distinct = set(reader.table.cells[header])
    numbers = [min(found.values()) for cell in distinct if (found := number_readings(cell))]
    if reader.settings.age_class_width:
        return
    if distinct & set(_ROMAN) or (numbers and max(numbers) <= LAST_CLASS):
        message = Message("readers.age.class-numbers")
        reader.ask("age", message, "age_class_width", tuple(map(str, CLASS_WIDTHS)), header)
    elif numbers:
        noun = reader.columns["age"].noun
        reader.findings.notices.append(Message("readers.column.loose-match", header=header, column=noun))


def class_ages(number: pd.Series, width: float) -> pd.Series:
    """The middle of each class. Class 1 starts at age 0, and class 0 is bare land."""
    return number if width == 1 else (number - 0.5).clip(lower=0) * width


def add_ages(reader: TableReader, rows: pd.DataFrame, are_needed: bool = True) -> None:
    """Complete each row's age as it was when the row was measured, and add that date where it is known."""
    if width := reader.settings.age_class_width:
        rows["age"] = class_ages(rows["age"], width)
        reader.findings.notices.append(Message("readers.age.classes", width=width))
    _doubt_years_as_ages(reader)
    if "planted" in reader.chosen and rows["age"].isna().any():
        return _count_from_planting(reader, rows)
    if "age" not in {*reader.chosen, *reader.settings.fill, *reader.open_questions} and (
        are_needed and "planted" not in reader.open_questions
    ):
        _ask_for_ages(reader)
    measured, planted = reader.if_sound("measured"), reader.if_sound("planted")
    reader.chosen.pop("planted", None)
    if year := _year_in_header(reader, "age"):
        return _date_by_header(reader, rows, year)
    if measured is not None and planted is None and _are_todays(reader, rows):
        if (_now(reader, measured) - measured).max() >= NOTABLE_LAG:
            age, date = reader.chosen["age"][0], reader.chosen["measured"][0]
            reader.findings.notices.append(Message("readers.age.todays", header=age, measured=date))
        measured = None
    if measured is None or "measured_age" in reader.chosen:
        reader.chosen.pop("measured", None)
        return None
    rows[MEASURED] = measured
    lag = _now(reader, measured) - measured
    if lag.max() < NOTABLE_LAG:
        rows[MEASURED] = measured.where(lag < 0, _now(reader, measured))
    elif planted is not None and (rows["age"] - lag - (measured - planted)).abs().median() < NOTABLE_LAG / 2:
        # The planting dates show that these ages are today's.
        rows["age"] -= lag.fillna(0)
    elif planted is None and not rows["stand"].duplicated().any():
        header = reader.chosen["measured"][0]
        today = Answer(Message("readers.answer.ages-of-today"), {"columns": {"measured": ""}})
        if "measured" not in reader.settings.columns:
            reader.findings.notices.append(
                Doubt("age-when", Message("readers.age.when", header=header), today)
            )
    return None


def _doubt_years_as_ages(reader: TableReader) -> None:
    """Only a column that the settings name can come to this."""
    header = reader.chosen.get("age", [""])[0]
    if header and "age" in reader.settings.columns and holds_years(reader.table.cells[header]):
        planted = Answer(Message("readers.years.are-planted"), {"columns": {"age": "", "planted": header}})
        reason = Message("readers.years.as-ages", header=header)
        reader.findings.notices.append(Doubt("years-as-ages", reason, planted))


def _year_in_header(reader: TableReader, name: str) -> int | None:
    """The 2015 of "Age 2015"."""
    years = re.findall(r"(?<!\d)(?:19[5-9]|20\d)\d(?!\d)", reader.chosen.get(name, [""])[0])
    return int(years[0]) if len(years) == 1 else None


def _date_by_header(reader: TableReader, rows: pd.DataFrame, year: int) -> None:
    """Date ages that are those of one `year`. So are the measurements, unless the volume has its own."""
    header, date, notices = reader.chosen["age"][0], reader.settings.inventory_date, reader.findings.notices
    reader.chosen.pop("measured", None)
    if date is None:
        notices.append(Message("readers.age.of-year", header=header, year=str(year)))
    elif year > date.year + NOTABLE_LAG:
        message = Message("readers.age.of-later-year", header=header, year=str(year))
        notices.append(Doubt("age-when", message, setting="inventory_date"))
    else:
        measured = _year_in_header(reader, "volume") or year
        measured = measured if measured <= date.year else year
        # A crop planted since the measurement cannot be counted back beyond its planting.
        shift = (rows["age"] + measured - year).clip(lower=0) - rows["age"]
        rows["age"] += shift
        rows[MEASURED] = year + shift + decimal_year(date) % 1


def _are_todays(reader: TableReader, rows: pd.DataFrame) -> bool:
    """Whether the header says so. Where a stand has several ages, each was current at its own visit."""
    words = set(parse_header(reader.chosen.get("age", [""])[0]).all_words)
    # The English "actual" means true, and not present.
    says_today = bool(words & _TODAY) or ("actual" in words and "age" not in words)
    if not says_today or "measured" in reader.settings.columns:
        return False
    return bool(rows.groupby("stand")["age"].nunique().max() <= 1)


def _ask_for_ages(reader: TableReader) -> None:
    message = Message("readers.inventory.no-age", headers=listed(reader.table.headers, 12))
    reader.ask("age", message, "columns.age", ITS_HEADER)
    dated = [header for header in reader.unused if is_mostly_dated(reader.table.cells[header])]
    if dated:
        message = Message("readers.inventory.maybe-planted", headers=listed(dated))
        reader.ask("age", message, "columns.planted", quoted(dated))


def _count_from_planting(reader: TableReader, rows: pd.DataFrame) -> None:
    header, date = reader.chosen["planted"][0], reader.settings.inventory_date
    measured = reader.read("measured").fillna(decimal_year(date) if date else np.nan)
    if date is None and "measured" not in reader.chosen:
        message = Message("readers.inventory.needs-date")
        reader.ask("age", message, "inventory_date", (Message("readers.choice.own-date"),), header)
    age = (measured - reader.read("planted")).round(9)
    for index in np.flatnonzero(rows["age"].isna() & (age < 0)).tolist():
        reader.fault(Message("readers.inventory.planted-later"), index, header)
    rows["age"] = rows["age"].fillna(age)
    if "measured" in reader.chosen:
        rows[MEASURED] = measured
        message = Message(
            "readers.inventory.ages-to-measurement", planted=header, measured=reader.chosen["measured"][0]
        )
    else:
        message = Message("readers.inventory.ages-to-inventory", planted=header)
    reader.findings.notices.append(message)


def _now(reader: TableReader, measured: pd.Series) -> float:
    """Without an inventory date, the plan starts at the latest measurement."""
    date = reader.settings.inventory_date
    return decimal_year(date) if date else float(measured[measured <= inventory_year(reader)].max())


def at_inventory_date(reader: TableReader, stands: pd.DataFrame) -> pd.DataFrame:
    """The stands grown on from their measurement."""
    date, notices = reader.settings.inventory_date, reader.findings.notices
    if MEASURED in stands:
        now = _now(reader, stands[MEASURED])
        lag = (now - stands[MEASURED]).fillna(0).clip(lower=0)
        if lag.max() >= (0.01 if date else NOTABLE_LAG):
            stands = older(stands, lag.to_numpy())
            notices.append(
                Message(
                    "readers.age.grown-to-date" if date else "readers.age.grown-to-latest",
                    years=lag.max(),
                    stands=listed(stands["stand"][lag > 0]),
                )
            )
    return stands
