"""A yield table's standing volume, told from its total production, which counts past thinnings too."""

import re

from solver.common.columns import YIELD_COLUMNS
from solver.common.doubts import Answer, Doubt
from solver.common.headers import parse_header
from solver.common.messages import Message
from solver.readers.tables.cells import is_numeric
from solver.readers.tables.headers import rank
from solver.readers.tables.values import TableReader
from solver.readers.yield_tables.detail_headers import DetailHeaders

_VOLUME = YIELD_COLUMNS["volume"]
_PRODUCTION = re.compile(
    r"\b(cum|cumul\w*|acc?um\w*|produc(tion|cion|ao)|total yield|gwl|gesamtwuchs\w*|gesamtleistung)\b"
)
_STANDING = re.compile(
    r"\b(main ?crop|after thin\w*|standing|remaining|residual|verbleibend\w*|mass?a principal|en pie"
    r"|em pe|sur pied|(despues|apres|apos|nach) .*(clara|raleo|eclaircie|desbaste|durchforstung))\b"
)
_NOT_THE_CROP = re.compile(r"\b(dead|before|antes|avant|vor)\b")


def _says(pattern: re.Pattern[str], header: str) -> bool:
    return bool(pattern.search(" ".join(parse_header(header).all_words)))


def says_production(header: str) -> bool:
    return _says(_PRODUCTION, header)


def _volume_headers(reader: TableReader, details: DetailHeaders) -> list[str]:
    return [
        text
        for text in reader.table.headers
        if text not in details.all
        and (
            parse_header(text).unit in (*_VOLUME.units, "m3")
            or rank(text, _VOLUME) is not None
            or {"vol", "volume", "volumen"} & set(parse_header(text).words)
            or not _STANDING.sub("", " ".join(parse_header(text).all_words)).strip()
        )
        and rank(text, YIELD_COLUMNS["curve"]) is None
        and parse_header(text).unit != "increment"
        and is_numeric(reader.table.cells[text])
    ]


def standing_header(reader: TableReader, details: DetailHeaders) -> str | None:
    """The one header that says that its volume stands, if another gives a total."""
    volumes = _volume_headers(reader, details)
    totals = [text for text in volumes if says_production(text) or "total" in parse_header(text).words]
    standing = [
        text
        for text in volumes
        if _says(_STANDING, text) and not _says(_NOT_THE_CROP, text) and not says_production(text)
    ]
    plain = [text for text in volumes if text not in totals + standing and rank(text, _VOLUME) in (0, 1)]
    return standing[0] if totals and len(standing) == 1 and not plain else None


def doubt_twins(reader: TableReader) -> None:
    """Of several columns with one header, the first may be the volume before thinning, or the thinning."""
    header = reader.chosen.get("volume", [""])[0]
    twins = [text for text in reader.unused if re.fullmatch(rf"{re.escape(header)} \(\d+\)", text)]
    twins = [text for text in twins if reader.table.cells[text] != reader.table.cells[header]]
    if twins and "volume" not in reader.settings.yield_columns:
        answers = (
            Answer(Message("readers.answer.use-column", header=text), {"yield_columns": {"volume": text}})
            for text in (header, *twins)
        )
        message = Message("readers.yields.twin-volumes", header=header)
        reader.findings.notices.append(Doubt("twin-volumes", message, *answers))


def doubt_production(reader: TableReader, details: DetailHeaders) -> None:
    """Total production is the standing volume only in a table with no thinning."""
    header = reader.chosen.get("volume", [""])[0]
    if "volume" in reader.settings.yield_columns or not says_production(header):
        return
    answers = [
        Answer(Message("readers.answer.use-column", header=text), {"yield_columns": {"volume": text}})
        for text in _volume_headers(reader, details)
        if text in reader.unused and not says_production(text)
    ]
    if answers or details.thinning:
        message = Message("readers.yields.maybe-production", header=header)
        reader.findings.notices.append(
            Doubt("production", message, *answers[:3], setting="yield_columns.volume")
        )
