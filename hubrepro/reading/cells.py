"""A file as rows of cells, whatever its encoding, separator or format."""

import codecs
import csv
import io
import os
import re
import reprlib
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from hubrepro.errors import InputError, suggest
from hubrepro.reading import numbers

MAX_BYTES = 200_000_000
MAX_UNPACKED = 1_000_000_000
MAX_ROWS = 10_000_000
MAX_COLUMNS = 100_000
MAX_CELLS = 50_000_000
# A spreadsheet's numbers stay floats, so that no decimal mark need be guessed for them.
Cell = str | float
# Rows by line number, without the empty ones.
Rows = dict[int, list[Cell]]
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# Titles and notes lie within so many letters of either end of a file, or else none of it is bulk.
_MARGIN = 8000
_ODD_SPACES = "\ufeff\u200b" + "".join(
    letter for letter in map(chr, range(0x3001)) if letter.isspace() and letter not in " \n"
)


class TooManyRows(InputError):
    """A table is longer than its reader allows."""


def as_path(given: object, argument: str) -> Path:
    if not isinstance(given, str | os.PathLike) or "\0" in str(given):
        raise InputError(f"{argument}: should be a path, not {reprlib.repr(given)}")
    return Path(os.path.expanduser(given))  # noqa: PTH111 (Path's raises on a name like ~draft)


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            # A pipe or a device has no size, and may have no end.
            size = path.stat().st_size
            data = file.read(size or MAX_BYTES + 1) if size <= limit else None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: can't be read: {getattr(error, 'strerror', error)}") from None
    if data is None or len(data) > limit:
        raise InputError(f"{path}: is larger than the limit of {limit // 10**6:,} MB")
    return data


def decode(data: bytes, path: Path, encoding: str | None = None) -> str:
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if not (marked or encoding) and data[:200].count(0) > len(data[:200]) / 4:
        marked = "utf-16-be" if data[0:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        text = data.decode(marked or encoding or "utf-8")
    except LookupError:
        raise InputError(f"{path}: encoding: '{encoding}' is not known") from None
    except UnicodeError:
        if marked or encoding:
            raise InputError(f"{path}: is not valid {marked or encoding} text") from None
        # Digits are the same in every code page, so only a name can come out wrong.
        text = data.decode("cp1252", errors="replace")
        warnings.warn(
            f"{path}: is not UTF-8, and was read as Windows-1252; if names look wrong, save it as "
            "UTF-8 or give the option encoding",
            stacklevel=2,
        )
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"{path}: is not a text file; save it as CSV or xlsx")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def read_text(path: Path) -> str:
    return decode(read_bytes(path), path)


class Bulk(NamedTuple):
    """The middle of a long file, by columns, if every line of it is a plain row of one width."""

    lines: range
    columns: list[list[str]]


def read_rows(
    path: Path, encoding: str | None, sheet: str | None, most: int, commas_part: bool = False
) -> tuple[Rows, Bulk | None, str]:
    """At most `most` rows, some perhaps in bulk, and the separator between their cells.

    A line such as `1,5` is one number, unless `commas_part`.
    """
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return _workbook_rows(data, path, sheet, most), None, ""
    text = decode(data, path, encoding)
    # Blanked rather than removed, to keep the lines' numbers.
    declared = re.match(r'"?sep=(.)"?\n', text)
    text = "\n" + text[declared.end() :] if declared else text
    separator = declared[1] if declared else _separator(text, commas_part)
    # Counting takes a moment, where splitting would take minutes.
    cells = text.count(separator) if separator.strip(" ") and len(text) > MAX_CELLS else 0
    _check_size(path, lines := text.count("\n"), cells, MAX_ROWS)
    try:
        start, end = text.find("\n", _MARGIN) + 1, text.rfind("\n", 0, -_MARGIN) + 1
        is_long = 0 < start < end and separator.strip(" ") and lines <= most
        if is_long and (bulk := _bulk(text[:start], text[start:end], separator)):
            head, tail = _split(text[:start], separator), _split(text[end:], separator)
            rows = chain(head, ((bulk.lines[-1] + line, row) for line, row in tail))
            return _collect(rows, path, most), bulk, separator
        return _collect(_split(text, separator), path, most), None, separator
    except csv.Error as error:
        raise InputError(f"{path}: is not a table: {error}; is a quote left open?") from None


def _check_size(path: Path, rows: int, cells: int, most: int) -> None:
    if rows > most:
        raise TooManyRows(f"{path}: has more than the limit of {most:,} rows")
    if cells > MAX_CELLS:
        raise InputError(f"{path}: has more than the limit of {MAX_CELLS:,} cells")


def _collect(numbered: Iterator[tuple[int, list[Cell]]], path: Path, most: int) -> Rows:
    """Stops soon after the table is too large. A short row counts as long as the longest."""
    rows: Rows = {}
    width = seen = 0
    while chunk := dict(islice(numbered, 1 + 2000 // (width or 2000))):
        lengths = list(map(len, chunk.values()))
        width, seen = max(width, *lengths), seen + sum(lengths)
        if width > MAX_COLUMNS:
            line = list(chunk)[lengths.index(width)]
            raise InputError(
                f"{path}: line {line} has more than the limit of {MAX_COLUMNS:,} cells"
            )
        rows |= {line: row for line, row in chunk.items() if row.count("") < len(row)}
        _check_size(path, next(reversed(chunk)), seen, MAX_ROWS)
        _check_size(path, len(rows), len(rows) * width, most)
    return rows


def _tidy(text: str) -> str:
    return " ".join(text.replace("\ufeff", "").replace("\u200b", "").split())


def _is_tidy(text: str, separator: str) -> bool:
    """Tidying each cell takes longer than all the rest, and few files need it."""
    if any(letter in text for letter in _ODD_SPACES.replace(separator, "")):
        return False
    return not re.search(
        f' (?:[ \n"{re.escape(separator)}]|$|(?<=[\n"{re.escape(separator)}] ))', text
    )


def _split(text: str, separator: str) -> Iterator[tuple[int, list[Cell]]]:
    # No cell holds the unit separator, so with it each line is one cell.
    reader = csv.reader(io.StringIO(text), delimiter=separator or "\x1f", skipinitialspace=True)
    is_tidy, line = _is_tidy(text, separator), 0
    for row in reader:
        previous, line = line, reader.line_num
        yield line, [*(row if is_tidy and line == previous + 1 else map(_tidy, row))]


def _bulk(head: str, text: str, separator: str) -> Bulk | None:
    width = len(next(csv.reader([text[: text.index("\n")]], delimiter=separator)))
    first, count, text = head.count("\n") + 1, text.count("\n"), f"\n{text}"
    if head.count('"') % 2 or not 1 < width <= MAX_COLUMNS or not _is_tidy(text, separator):
        return None
    if '"' in text:
        at_edges = (f'{separator}"', f'"{separator}', '\n"', '"\n')
        if text.count('"') != sum(map(text.count, at_edges)):
            return None
        text = text.replace('"', "")
    cells = text.replace("\n", f"{separator}\n{separator}").split(separator)[1:-1]
    # Each line now starts with a cell of its own for the line break.
    if len(cells) != count * (width + 1) + 1 or cells[:: width + 1].count("\n") != count + 1:
        return None
    columns = [cells[k :: width + 1] for k in range(1, width + 1)]
    is_plain = ("#" not in text or "\n#" not in text) and all(columns[0])
    return Bulk(range(first, first + count), columns) if is_plain else None


def _separator(text: str, commas_part: bool) -> str:
    """The first that splits most lines; a comma comes last, since numbers and dates hold commas."""
    lines = [line for line in text[:200_000].split("\n")[:500] if line.strip()]
    bare = [re.sub(r'"[^"]*"', "x", line).strip(" ") for line in lines]
    # ENTSO-E's areas, such as BZN|FI, have a bar in every row but the header.
    is_in_names = bare and "|" not in bare[0] and bare[0].count(",") == bare[-1].count(",") > 1
    for separator in "\t;," if is_in_names else "\t;|,":
        if sum(separator in line.strip(separator) for line in bare) > len(bare) / 2:
            return (
                "" if separator == "," and not commas_part and _is_one_column(bare) else separator
            )
    widths = Counter(len(line.split()) for line in bare if re.search(r"\d", line))
    names = [line for line in bare if not re.search(r"\s[-+]?\d|^[-+]?\d", line)]
    width = widths.most_common(1)[0][0] if widths else 0
    is_bare = (commas_part or not names) and all(map(numbers.readings, "".join(bare[-1:]).split()))
    if width > 1 and (is_bare or (names and width == len(names[-1].split()))):
        is_grouped = all(re.fullmatch(r"-?\d{1,3}(\s\d{3})*([.,]\d+)?", line) for line in bare[-3:])
        return "" if is_grouped else " "
    return next((separator for separator in "\t;|" if bare and separator in bare[-1]), "")


def _is_one_column(lines: list[str]) -> bool:
    """Whether the commas are decimal or thousands marks."""
    lines = [line for line in lines if "," in line]
    has_names = any(re.search(r"[^\W\d_]", line) for line in lines)
    return not has_names and 2 * sum(bool(numbers.readings(line)) for line in lines) >= len(lines)


def _workbook_rows(data: bytes, path: Path, name: str | None, most: int) -> Rows:
    import openpyxl

    try:
        items = zipfile.ZipFile(io.BytesIO(data)).infolist()
        if sum(item.file_size for item in items) > MAX_UNPACKED:
            limit = f"{MAX_UNPACKED // 10**6:,} MB"
            raise InputError(f"{path}: unpacks to more than the limit of {limit}")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles, which we don't read.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheets = {}
        for sheet in book.worksheets:
            if name == sheet.title or (name is None and sheet.sheet_state == "visible"):
                sheet.reset_dimensions()
                rows = (list(map(_cell, row)) for row in sheet.values)
                sheets[sheet.title] = _collect(enumerate(rows, 1), path, most)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise.
        raise InputError(f"{path}: is not a readable xlsx workbook: {error}") from None
    if name is not None and name not in sheets:
        raise InputError(f"{path}: sheet: no sheet '{name}'; {suggest(name, book.sheetnames)}")
    tables = [
        title
        for title, rows in sheets.items()
        if sum(any(re.match(r"[-+]?\d", str(cell)) for cell in row) for row in rows.values()) > 1
    ]
    if len(tables) > 1:
        raise InputError(f"{path}: sheets {', '.join(tables)} all hold data; give the option sheet")
    return sheets[tables[0]] if tables else next(iter(sheets.values()), {})


def _cell(value: object) -> Cell:
    if value is None:
        return ""
    if isinstance(value, str):
        return _tidy(value)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime):
        # Excel keeps times as fractions of a day, so 03:00 may be stored as 02:59:59.999.
        return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, timedelta):  # How a spreadsheet keeps 24:00.
        return "{:02}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    return value.isoformat() if isinstance(value, date | time) else _tidy(str(value or ""))
