"""What a cell holds: a number in any usual notation, a yes or no, or a key."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

import pandas as pd

from solver.common.headers import word_set
from solver.common.yes_or_no import yes_or_no
from solver.readers.tables.sheet import Cell

_NO_VALUE = word_set("- -- – — . ? na n/a n.a. #n/a nan null none nd n.d. s/d") | {""}
_NOTATIONS = {
    ".": re.compile(r"[+-]?(?:(?:[1-9]\d{0,2}(?:,\d{3})+|\d+)(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII),
    ",": re.compile(r"[+-]?(?:(?:[1-9]\d{0,2}(?:\.\d{3})+|\d+)(?:,\d*)?|,\d+)(?:[eE][+-]?\d+)?", re.ASCII),
}
# Most cells. Three decimals may be thousands instead.
_PLAIN_NUMBER = re.compile(r"\d{1,20}(?:\.(?:\d\d?|\d{4,}))?", re.ASCII)
_ROUNDED_ID = re.compile(r"\d[.,]\d+E\+[1-9]\d")
_ERROR = re.compile(r"#[¡¿]?[A-ZÚ/0]{3,}[!?]|Err:5\d\d")
_AGE = r"(\d{1,3}(?:[.,]\d)?)"
_RANGE = re.compile(rf"{_AGE} ?(?:[-–]|to|a|à|bis) ?{_AGE}|{_AGE} ?\+|(?:>=?|≥) ?{_AGE}")
_CADASTRAL = re.compile(r"(?i)(?:(\d+) ?ha)? ?(?:(\d\d?) ?a)? ?(?:(\d\d?) ?(?:ca|m2|m²))?")
_WIDE_DIGITS = str.maketrans("０１２３４５６７８９．，－−", "0123456789.,--")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")


def is_blank(cell: Cell) -> bool:
    """Empty, or one of the usual marks for no value."""
    return isinstance(cell, str) and cell.lower() in _NO_VALUE


def is_error(cell: Cell) -> bool:
    """What a spreadsheet shows where a formula failed, in any language, such as #REF! or #¡VALOR!."""
    return isinstance(cell, str) and bool(_ERROR.fullmatch(cell))


def is_rounded(cell: Cell) -> bool:
    """A long id that a spreadsheet has kept as a number, and so has lost its last digits."""
    if isinstance(cell, float):
        return abs(cell) > 2**53
    return isinstance(cell, str) and bool(_ROUNDED_ID.fullmatch(cell))


def cell_text(cell: Cell) -> str:
    """A cell as the text that a user would type: 7.0 is "7", True is "yes", and a date is in ISO form."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        return f"{cell:.16g}" if cell.is_integer() else f"{cell:.15g}"
    return cell.isoformat()


def tidy(cell: Cell) -> Cell:
    """The cell without padding, invisible characters, or the ' or ="…" that keeps it text in Excel."""
    if not isinstance(cell, str):
        return cell
    cell = cell.strip()
    if not cell.isascii():
        cell = (
            unicodedata.normalize("NFC", re.sub("[\u200b\u200e\u200f\ufeff]", "", cell))
            .replace("\xa0", " ")
            .strip()
        )
    if cell.startswith(("=", "'")):
        return re.sub(r"""^="(.*)"$|^'([=+@\d-].*)$""", lambda match: match[1] or match[2] or "", cell)
    return cell


def number_readings(cell: Cell) -> dict[str, float]:
    """The cell's value under each decimal mark, "." or ",", that its notation allows.

    "1,250" gives {".": 1250.0, ",": 1.25}, and "2,5" gives {",": 2.5}. The result is empty if the cell is not
    a finite number.
    """
    if isinstance(cell, float):
        return dict.fromkeys(".,", cell) if math.isfinite(cell) else {}
    if not isinstance(cell, str):
        return {}
    if _PLAIN_NUMBER.fullmatch(cell):
        return {".": float(cell)} if "." in cell else dict.fromkeys(".,", float(cell))
    text = _SPACED_THOUSANDS.sub("", cell.translate(_WIDE_DIGITS))
    values = {
        mark: float(text.replace("," if mark == "." else ".", "").replace(",", "."))
        for mark, notation in _NOTATIONS.items()
        if notation.fullmatch(text)
    }
    return {mark: value for mark, value in values.items() if math.isfinite(value)}


def middle_of_range(cell: Cell) -> dict[str, float]:
    """As `number_readings`, for a class of ages: "10-20" gives 15, and the open class "120+" gives 120."""
    match = _RANGE.fullmatch(cell) if isinstance(cell, str) else None
    ends = [float(end.replace(",", ".")) for end in match.groups() if end] if match else []
    return dict.fromkeys(".,", sum(ends) / len(ends)) if ends and ends == sorted(ends) else {}


def cadastral_hectares(cell: str) -> float | None:
    """The hectares in an area written in hectares, ares and centiares: "4 ha 20 a 50 ca" is 4.205."""
    match = _CADASTRAL.fullmatch(cell)
    if not match or not any(match.groups()):
        return None
    hectares, ares, centiares = (int(part or 0) for part in match.groups())
    return (10_000 * hectares + 100 * ares + centiares) / 10_000


def is_numeric(column: Iterable[Cell]) -> bool:
    """Whether most of the cells that are not blank are numbers."""
    counts = Counter(column)
    left, lead = counts.total(), 0
    for cell, count in counts.items():
        if abs(lead) > left:
            break
        left -= count
        lead += 0 if is_blank(cell) else count if number_readings(cell) else -count
    return lead > 0


def filled_down(column: Iterable[Cell]) -> list[Cell]:
    """Each empty cell with the value above it."""
    filled: list[Cell] = []
    for cell in column:
        filled.append(filled[-1] if cell == "" and filled else cell)
    return filled


def flag(cell: Cell) -> bool | None:
    """True for a yes in any of the six languages, False for a no or an empty cell, and otherwise None."""
    return False if is_blank(cell) else yes_or_no(cell_text(cell))


def loose_key(key: str) -> str:
    """The same text for keys that differ only in case, spacing, or how a number is written."""

    def loose(part: str) -> str:
        if re.fullmatch(r"\d+([.,]0{1,2})?", part, re.ASCII):
            # Not through a float, which would make long ids alike.
            return re.sub(r"[.,]0+$", "", part).lstrip("0") or "0"
        if values := number_readings(part):
            return f"{next(iter(values.values())):.15g}"
        return " ".join(unicodedata.normalize("NFKC", part).casefold().rstrip(".").split())

    return "/".join(map(loose, key.split("/")))


def matched_keys(keys: Iterable[str], known: Iterable[str]) -> dict[str, str]:
    """The known key that each key means: itself, or the only one that differs in case or notation."""
    keys, known = set(keys), set(known)
    if keys <= known:
        return {key: key for key in keys}
    alike: dict[str, list[str]] = {}
    for key in known:
        alike.setdefault(loose_key(key), []).append(key)
    matches = {key: [key] if key in known else alike.get(loose_key(key), []) for key in keys}
    return {key: found[0] for key, found in matches.items() if len(found) == 1}


def respell_keys(keys: pd.Series, matches: dict[str, str]) -> pd.Series:
    """The keys, each replaced by its match from `matched_keys` if it has one."""
    return keys.map(lambda key: matches.get(key, key)).astype(str)
