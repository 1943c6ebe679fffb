"""From the bytes of a delimited text file to rows of cells."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice
from typing import Any

from solver.common.errors import Fault, InputError, quoted
from solver.common.messages import Message
from solver.readers.findings import Findings
from solver.readers.source import Source
from solver.readers.tables.cells import number_readings

# As many as a spreadsheet holds.
MOST_ROWS = 1_048_576
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN_SIGNS = set("áàâãäåæçéèêëíìîïñóòôõöøœúùûüßÁÀÂÃÄÅÆØÇÉÈÊÍÑÓÔÕÖÚÜ²³°ºª€£·–—’‘“”«»\xa0")
_NOT_TEXT = Message("readers.text.control-characters")
_CONTROL = re.compile("[\x00-\x08]")
_OPEN_QUOTE = Message("readers.text.open-quote")
_SEPARATORS = "\t;|, "
_MOST_LINES_IN_CELL = 1000
_MOST_STRAY_KINDS = 2
_WOODSTOCK = re.compile(r"(?m)^\*(?:A|Y[CT]?|THEME|ACTION|CASE)[ \t]")
_CENTRAL_LETTERS = set("ąćęłńóśźżáčďéěíňřšťúůýžäöüőűľĺôŕđ")
# In windows-1252 this byte is ³, which follows only m or ft.
_POLISH_L = re.compile(rb"[a-ln-su-z]\xb3")


def decode(source: Source, encoding: str | None, findings: Findings) -> str:
    """The file's text. `encoding` is used only if it is not Unicode, and is guessed if None."""
    content = source.content
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if not marked and content[:2000].count(0) > len(content[:2000]) / 4:
        marked = "utf-16-le" if content[1:2000:2].count(0) > content[0:2000:2].count(0) else "utf-16-be"
    if not marked and re.search(rb"[\x00-\x08]", content.rstrip(b"\x00")):
        raise _not_text(source, content.decode("latin-1"))
    try:
        text = content.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if not encoding and is_mostly_utf8(content):
            row = content.count(b"\n", 0, error.start) + 1
            message = Message("readers.text.stray-byte")
            raise InputError(Fault(message, source.name, row)) from None
        if marked:
            raise source.error(Message("readers.text.damaged", encoding=marked)) from None
        text = _from_code_page(source, encoding, findings)
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if _CONTROL.search(text):
        raise _not_text(source, text)
    return text


def _not_text(source: Source, text: str) -> InputError:
    """Text with a stray control character has few kinds of them, and another kind of file has most."""
    found = _CONTROL.search(text)
    if not found or len(set(_CONTROL.findall(text[:100_000]))) > _MOST_STRAY_KINDS:
        return source.error(_NOT_TEXT)
    line = len(re.findall(r"\r\n?|\n", text[: found.start()])) + 1
    name = "NUL" if found[0] == "\x00" else f"U+{ord(found[0]):04X}"
    return InputError(Fault(Message("readers.text.stray-control", name=name), source.name, line=line))


def is_mostly_utf8(content: bytes) -> bool:
    """Reading such a file in a code page would garble all its sound accents."""
    text = content[:1_000_000].decode("utf-8", "replace")
    return len(re.findall("[\xa0-\u024f]", text)) > text.count("\ufffd")


def _from_code_page(source: Source, encoding: str | None, findings: Findings) -> str:
    guess = encoding or likeliest_code_page(source.content)
    try:
        text = source.content.decode(guess)
    except UnicodeError:
        message = Message("readers.text.unknown-encoding", encoding=guess)
        raise InputError(
            Fault(message, source.name, setting="encoding", choices=quoted(["windows-1250"]))
        ) from None
    if not encoding:
        findings.notices.append(guessed_encoding(source, guess, text))
    return text


def guessed_encoding(source: Source, guess: str, text: str) -> Message:
    example = re.search(r"\w*[^\x00-\x7f]\w*", text)
    return Message(
        "readers.text.encoding-guessed",
        file=source.name,
        encoding=guess,
        example=example[0] if example else "",
    )


def likeliest_code_page(content: bytes) -> str:
    # Statistical detection is unreliable on a table with three accents, so the western pages are tried
    # first.
    high = re.sub(rb"[\x00-\x7f]+", b"", content[:1_000_000])
    shares = {
        page: sum(sign in _WESTERN_SIGNS for sign in high.decode(page, "replace")) / max(len(high), 1)
        for page in ("windows-1252", "mac-roman", "cp850")
    }
    best = max(shares, key=lambda page: shares[page] + 0.1 * (page == "windows-1252"))
    is_latin = not re.search(rb"[\x80-\xff]{4}", content[:1_000_000])
    is_central = is_latin and set(high.decode("windows-1250", "replace").lower()) <= _CENTRAL_LETTERS
    if is_central and _POLISH_L.search(content[:1_000_000]):
        return "windows-1250"
    if is_latin and shares[best] >= 0.8:
        return best
    if is_central:
        return "windows-1250"
    from charset_normalizer import from_bytes

    match = from_bytes(content[:1_000_000], cp_isolation=[f"cp125{page}" for page in range(9)]).best()
    return match.encoding if match else "windows-1252"


def split(source: Source, text: str, most_rows: float = MOST_ROWS + 2) -> tuple[list[list[Any]], str]:
    """The rows and their separator. Empty rows stay, so that row numbers match a spreadsheet's."""
    if max(text.count("\n"), text.count("\r")) > MOST_ROWS + 1:
        raise source.error(Message("readers.text.too-many-rows", limit=MOST_ROWS))
    if _WOODSTOCK.search(text[:4096]):
        raise source.error(Message("readers.text.woodstock"))
    # A polygon written as text passes the module's own limit on a cell.
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    text = text.replace("\r\r\n", "\n")
    hint = re.match(r'"?sep=(.)"?[^\w\r\n]*(?=[\r\n])', text)
    text = text[hint.end() :] if hint else text
    if not hint and _is_padded(text[:100_000]):
        text = re.sub(r"(?m);+(?=\r?$)", "", text)
    separator = hint[1] if hint and hint[1] in _SEPARATORS else _separator(text[:100_000])
    if separator == " ":
        text = re.sub(r"(?m)^ +| +(?=\r?$)", "", text)
    rows: list[list[str]] = []
    try:
        lines = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
        rows.extend(islice(lines, int(most_rows)))
    except csv.Error:
        raise InputError(Fault(_OPEN_QUOTE, source.name, len(rows) + 1)) from None
    row_inside_quotes = re.compile(
        rf"[\r\n][^\r\n{separator}]*(?:[{separator}][^\r\n{separator}]*)?[{separator}]\d[\d.,]*[{separator}]\d"
    )
    for number, row in enumerate(rows if '"' in text else (), 1):
        broken = "\0".join(cell for cell in row if "\n" in cell or "\r" in cell)
        if broken.count("\n") > _MOST_LINES_IN_CELL or row_inside_quotes.search(broken):
            raise InputError(Fault(_OPEN_QUOTE, source.name, number))
    return rows, separator


def _is_padded(sample: str) -> bool:
    """A spreadsheet that expects semicolons puts each line of commas in one cell, and may add empty ones."""
    lines = [line for line in sample.splitlines()[:300] if line]
    return all(line.endswith(";") and ";" not in line.rstrip(";") for line in lines[:-1] or lines)


def _separator(sample: str) -> str:
    """The sign that splits the most lines, a line of words among them, into one same number of cells."""

    def score(separator: str) -> tuple[bool, float]:
        rows = _first_rows(sample, separator)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        if not widths:
            return False, 0
        # Decimal commas split lines evenly too, but leave the header whole and the true separator in the
        # cells.
        stronger = _SEPARATORS[: _SEPARATORS.index(separator)]
        clean = sum(
            not any(sign in cell for cell in row for sign in stronger) for row in rows if len(row) > 1
        )
        return (
            clean > len(rows) / 3 and separator != " ",
            widths.most_common(1)[0][1] * clean / widths.total(),
        )

    best = max(_SEPARATORS, key=score)
    weaker = _SEPARATORS[_SEPARATORS.index(best) + 1 : -1]
    return next((sign for sign in weaker if _is_within_cells(sample, best, sign)), best)


def _first_rows(sample: str, separator: str) -> list[list[str]]:
    try:
        rows = list(csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []
    return [row for row in rows[:300] if any(row)]


def _is_within_cells(sample: str, sign: str, separator: str) -> bool:
    """Whether `sign` is only in the cells' text: `separator` splits more lines or cells, and more figures."""

    def even_rows(by: str) -> list[list[str]]:
        rows = [row for row in _first_rows(sample, by) if len(row) > 1]
        usual = Counter(map(len, rows)).most_common(1)
        return [row for row in rows if len(row) == usual[0][0]]

    def figures(rows: list[list[str]]) -> int:
        return sum(bool(number_readings(cell.strip())) for row in rows for cell in row)

    own, other = even_rows(separator), even_rows(sign)
    if not own or not other:
        return bool(own)
    if len(own) > len(other) and not any(sign in cell for cell in own[0]):
        return figures(own) >= figures(other)
    is_wider = len(own[0]) > len(other[0]) and not figures(own[:1])
    return is_wider and len(own) >= len(other) - 1 and figures(own) > figures(other)
