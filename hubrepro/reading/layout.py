"""Find the table in a file: its header, its rows, and the notes around it."""

import re
import warnings
from bisect import bisect
from collections import Counter, deque
from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from operator import itemgetter
from pathlib import Path

import numpy as np

from hubrepro.errors import InputError
from hubrepro.reading import numbers
from hubrepro.reading.cells import MAX_ROWS, Bulk, Cell, Rows, read_rows
from hubrepro.reading.dates import CLOCK, DATE
from hubrepro.reading.sheet import Sheet, loosely, spread

_UNIT = re.compile(
    r"[\[(].*[\])]|-|%|°\w|p\.?u\.?|units?|.*\b[kMG]Wh?\b.*|m/s|EUR|USD|h|UTC|GMT|CES?T", re.I
)
SUMMARY = re.compile(r"(grand )?(total|sum|summe|gesamt|mean|average|avg|min|max)\b", re.I)
COMMENT = re.compile(r"#(\s|$|[a-z])")
_PLAIN = re.compile(r"-?\d+(\.\d+)?")
_MOST_NOTES = 200


def read_sheet(
    path: Path,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    most_rows: int = MAX_ROWS,
    arrange: Callable[[Sheet, Rows], Sheet] | None = None,
) -> Sheet:
    """`arrange` finds a table of several columns that may have no header, in place of `_table`."""
    if decimal not in (None, ".", ","):
        raise InputError(f'{path}: decimal: must be "." or ",", not {decimal!r}')
    rows, bulk, separator = read_rows(
        path, encoding, sheet, most_rows, bool(arrange) and decimal != ","
    )
    blank, arrange = Sheet(path, {}, [], separator, decimal), arrange or _table
    if bulk and (found := _with_bulk(blank, rows, bulk, arrange)):
        return found
    if bulk:
        rows |= zip(bulk.lines, map(list, zip(*bulk.columns, strict=True)), strict=True)
        rows = dict(sorted(rows.items()))
    return arrange(blank, rows)


def _with_bulk(
    blank: Sheet, rows: Rows, bulk: Bulk, arrange: Callable[[Sheet, Rows], Sheet]
) -> Sheet | None:
    """The table of the rows at either end, with the bulk between. None if they can't tell."""
    try:
        with warnings.catch_warnings(action="error"):
            ends = arrange(blank, {line: list(row) for line, row in rows.items()})
    except (InputError, UserWarning):
        return None
    middle = bisect(ends.lines, bulk.lines[0])
    is_inside = 0 < middle < len(ends.lines)
    repeats_header = ends.header and ends.header[0] in bulk.columns[0]
    if not is_inside or len(bulk.columns) != len(ends.cells) or repeats_header:
        return None
    cells = {
        name: [*its[:middle], *more, *its[middle:]]
        for (name, its), more in zip(ends.cells.items(), bulk.columns, strict=True)
    }
    return replace(
        ends, cells=cells, lines=[*ends.lines[:middle], *bulk.lines, *ends.lines[middle:]]
    )


def _table(blank: Sheet, rows: Rows) -> Sheet:
    path, columns = blank.path, _value_columns(list(rows.values()))
    if not columns:
        raise InputError(f"{path}: {'holds no numbers' if rows else 'the file is empty'}")
    start = _header_line(rows, columns, path)
    names = rows[start] if start else _made_up_header(blank, rows)
    header = distinct(
        [f"{cell:g}" if isinstance(cell, float) else cell.lstrip("# ") for cell in names]
    )
    body = _body(
        {line: row for line, row in rows.items() if line > start and row != names}, columns, header
    )
    if not body:
        raise InputError(f"{path}: holds no numbers below its header, on line {start}")
    named = max(k for k, name in enumerate(header, 1) if name)
    _square(body, named, start, path)
    cells = {
        name or f"column {k + 1}": list(map(itemgetter(k), body.values()))
        for k, name in enumerate(header[:named])
    }
    around = [rows[line] for line in sorted(rows.keys() - body.keys())[:_MOST_NOTES]]
    return replace(blank, cells=cells, lines=list(body), notes=around, header=names)


def _made_up_header(blank: Sheet, rows: Rows) -> list[Cell]:
    fault, cells = f"{blank.path}: has no header", (row[0] for row in rows.values())
    if not (blank.separator or blank.decimal):
        for cell in (cell for cell in cells if "," in str(cell)):
            raise InputError(
                f"{fault}, so '{cell}' could be one number or two; add a first row that names the "
                "columns, or for one column give the option decimal"
            )
    warnings.warn(f"{fault}, so its columns are named 'column 1' and so on", stacklevel=2)
    return [f"column {k + 1}" for k in range(max(map(len, rows.values())))]


def distinct(names: list[str]) -> list[str]:
    """A repeated name is numbered each time, so that neither column is taken for the other."""
    counts, seen = Counter(names), Counter[str]()
    numbered = []
    for name in names:
        seen[name] += 1
        numbered.append(f"{name} ({seen[name]})" if name and counts[name] > 1 else name)
    return numbered


def _square(body: Rows, width: int, header_line: int, path: Path) -> None:
    """Many programs leave out the empty cells at the end of a row."""
    if set(map(len, body.values())) == {width}:
        return
    short = {line: len(row) for line, row in body.items() if len(row) < width}
    if len(body) > 1 and all(any(row[2 * width :]) for row in body.values()):
        raise InputError(
            f"{path}: has no header, since line {header_line} is far shorter than the rows below "
            "it; put a row that names the columns in place of the lines above them"
        )
    for line, row in body.items():
        if any(cell != "" for cell in row[width:]):
            raise InputError(
                f"{path}: line {line} has {len(row)} cells, "
                f"but the header on line {header_line} has {width}"
            )
        row += [""] * (width - len(row))
    lacking = range(min(short.values(), default=width), width)
    filled = [k for k in lacking if any(row[k] and _is_value(row[k]) for row in body.values())]
    doubtful = [line for line, length in short.items() if filled and length <= filled[-1]]
    if doubtful and not path.suffix.lower().startswith(".xls"):
        line = doubtful[0]
        fault = f"{path}: line {line} has {short[line]} cells, but the header has {width}"
        if line == next(reversed(body)):
            raise InputError(f"{fault}; is the file cut off?")
        warnings.warn(f"{fault}; the last ones are taken to be missing", stacklevel=2)


def _is_value(cell: Cell) -> bool:
    return bool(
        _PLAIN.fullmatch(text := str(cell))
        or DATE.match(text)
        or numbers.readings(cell)
        or CLOCK.match(text)
    )


def _is_text(cell: Cell) -> bool:
    return not (numbers.is_missing(cell) or _is_value(cell))


def _value_columns(rows: list[list[Cell]]) -> list[int]:
    """The columns that hold numbers or stamps at least as often as text, headers aside."""
    values: dict[int, int] = {}
    # A short table may lie among many notes.
    for sample in (spread(rows), islice(rows, 2000)):
        for row in sample:
            kinds = [1 if _is_value(cell) else -(not numbers.is_missing(cell)) for cell in row]
            if 1 in kinds:
                for k, kind in enumerate(kinds):
                    values[k] = values.get(k, 0) + kind
        if values:
            break
    # A single number may belong to a block of facts above the table.
    least = min(2, max([1, *values.values()]))
    return [k for k, balance in values.items() if balance >= least]


def _text_count(row: list[Cell], columns: list[int]) -> int:
    return sum(_is_text(row[k]) for k in columns if k < len(row))


def is_units(row: list[Cell]) -> bool:
    return all(cell == "" or (len(str(cell)) < 12 and _UNIT.fullmatch(str(cell))) for cell in row)


def _header_line(rows: Rows, columns: list[int], path: Path) -> int:
    """Of the rows above the data, the one that names the most columns; the lowest of equals.

    0 if there is none.
    """
    above: list[int] = []
    for line, row in rows.items():
        hours = [next(iter(numbers.readings(cell).values()), None) for cell in row if cell != ""]
        if len(hours) >= 23 and hours[-23:] == list(np.arange(-22, 1) + (hours[-1] or 0)):
            raise InputError(
                f"{path}: line {line}: the hours run across the columns; transpose the table, so "
                "that it has one row per step"
            )
        filled = sum(_is_value(row[k]) for k in columns if k < len(row))
        if _text_count(row, columns):
            above.append(line)
        elif 2 * filled > len(columns):
            break
    return max(
        above,
        key=lambda line: (not is_units(rows[line]), _text_count(rows[line], columns), line),
        default=0,
    )


def _body(rows: Rows, columns: list[int], header: list[str]) -> Rows:
    """Without comments, a row of units at the top, and notes or totals at the foot."""
    for line in [line for line, row in rows.items() if str(row[0])[:1] == "#"]:
        if COMMENT.match(str(rows[line][0])):
            del rows[line]
    lines = deque(rows)
    while lines and not any(map(_is_value, rows[lines[0]])):
        # A row of dashes is data that is missing, unless its first cell is blank too.
        if not _text_count(rows[lines[0]], columns) and rows[lines[0]][0]:
            break
        del rows[lines.popleft()]
    while lines:
        row = rows[lines[-1]]
        first = next(cell for cell in row if cell != "")
        is_note = (
            _is_text(first)
            and not any(map(_is_value, row))
            and (len(columns) > 1 or " " in str(first))
        )
        is_label = (
            len(lines) > 1
            and str(first).casefold() in ("total", "sum")
            and first not in rows[lines[-2]]
        )
        # A whole row under this header belongs to a scenario that is named mean or max.
        is_scenario = loosely(header[0]) == "scenario" and len(row) == len(header) and "" not in row
        is_summary = SUMMARY.match(str(first)) and _text_count(row, columns) and not is_scenario
        is_total = is_label or is_summary
        is_stamp = _is_text(first) and str(first).endswith(":") and _text_count(row, columns)
        if not (is_note or is_total or is_stamp):
            break
        del rows[lines.pop()]
    return rows
