"""Find the table in a file: its header, its rows, and the numbers in each column."""

import math
import re
from collections import Counter, deque
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np

from hubrepro.errors import InputError
from hubrepro.reading import numbers
from hubrepro.reading.cells import MAX_ROWS, Cell, Rows, read_rows
from hubrepro.reading.dates import CLOCK, DATE

_UNIT = re.compile(r"[\[(].*[\])]|-|%|°\w|p\.?u\.?|units?|.*\b[kMG]Wh?\b.*|m/s|EUR|USD|h", re.I)
_SUMMARY = re.compile(r"(grand )?(total|sum|summe|gesamt|mean|average|avg|min|max)\b", re.I)
_readings = lru_cache(maxsize=1 << 16)(numbers.readings)


def loosely(name: str) -> str:
    """Headers match whatever their letter case and spacing."""
    return " ".join(name.casefold().replace("_", " ").split())


def _is_value(cell: Cell) -> bool:
    return bool(_readings(cell) or DATE.match(str(cell)) or CLOCK.match(str(cell)))


def _is_text(cell: Cell) -> bool:
    return not (numbers.is_missing(cell) or _is_value(cell))


@dataclass(frozen=True)
class Sheet:
    """Cells by column, with each row's line for messages."""

    path: Path
    cells: dict[str, list[Cell]]
    lines: list[int]
    separator: str
    decimal: str | None

    def find(self, name: str) -> str | None:
        return name if name in self.cells else self._loose_names.get(loosely(name))

    @cached_property
    def _loose_names(self) -> dict[str, str]:
        return {loosely(column): column for column in reversed(self.cells)}

    def place(self, row: int | np.integer, column: str) -> str:
        return f"{self.path}: line {self.lines[row]}, column '{column}'"

    def texts(self, column: str) -> list[str]:
        return [f"{cell:.15g}" if isinstance(cell, float) else cell for cell in self.cells[column]]

    @cached_property
    def _readings(self) -> dict[str, list[dict[str, float]]]:
        return {name: [_readings(cell) for cell in cells] for name, cells in self.cells.items()}

    def is_numeric(self, column: str) -> bool:
        count = sum(map(bool, self._readings[column]))
        return 2 * count >= sum(not numbers.is_missing(cell) for cell in self.cells[column]) > 0

    def numbers(self, column: str) -> np.ndarray:
        """With NaN where a value is missing."""
        mark, values = self._decimal_mark(column), []
        for row, (cell, found) in enumerate(
            zip(self.cells[column], self._readings[column], strict=True)
        ):
            if numbers.is_missing(cell):
                values.append(math.nan)
            elif mark is None and len(set(found.values())) > 1:
                raise InputError(
                    f"{self.place(row, column)}: '{cell}' could be {found['.']:g} or "
                    f"{found[',']:g}; "
                    'give the option decimal, as "." or ","'
                )
            elif math.isnan(value := found.get(mark or ".", math.nan)):
                like = f" with the decimal mark '{mark}' of the others" if found and mark else ""
                raise InputError(f"{self.place(row, column)}: '{cell}' is not a number{like}")
            elif math.isinf(value):
                raise InputError(f"{self.place(row, column)}: '{cell}' is too large a number")
            else:
                values.append(value)
        return np.array(values)

    @cached_property
    def _marks_shown(self) -> set[str]:
        numeric = (found for name, found in self._readings.items() if self.is_numeric(name))
        return set().union(*map(numbers.marks_shown, numeric))

    def _decimal_mark(self, column: str) -> str | None:
        if self.decimal:
            return self.decimal
        if shown := [next(iter(found)) for found in self._readings[column] if len(found) == 1]:
            return max(".,", key=shown.count)
        if len(self._marks_shown) == 1:
            return next(iter(self._marks_shown))
        # Where commas part the cells, a point is a decimal point.
        return "." if self.separator == "," and "," not in "".join(self.texts(column)) else None


def read_sheet(
    path: Path,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    most_rows: int = MAX_ROWS,
) -> Sheet:
    if decimal not in (None, ".", ","):
        raise InputError(f'{path}: decimal: must be "." or ",", not {decimal!r}')
    rows, separator = read_rows(path, encoding, sheet, most_rows)
    columns = _value_columns(rows.values())
    if not columns:
        raise InputError(f"{path}: {'holds no numbers' if rows else 'the file is empty'}")
    start = _header_line(rows, columns, path)
    header = [f"{cell:g}" if isinstance(cell, float) else cell.lstrip("# ") for cell in rows[start]]
    for name, count in Counter(header).items():
        if name and count > 1:
            raise InputError(f"{path}: line {start}: two columns are named '{name}'")
    body = _body(
        {line: row for line, row in rows.items() if line > start and row != rows[start]}, columns
    )
    named = max(k for k, name in enumerate(header, 1) if name)
    for line, row in body.items():
        is_short = separator and len(row) < named
        if is_short or any(cell != "" for cell in row[named:]):
            raise InputError(
                f"{path}: line {line} has {len(row)} cells, "
                f"but the header on line {start} has {named}"
            )
        row += [""] * (named - len(row))
    cells = {
        name or f"column {k + 1}": [row[k] for row in body.values()]
        for k, name in enumerate(header[:named])
    }
    return Sheet(path, cells, list(body), separator, decimal)


def _value_columns(rows: Iterable[list[Cell]]) -> list[int]:
    """The columns that hold numbers or stamps at least as often as text, headers aside."""
    values: dict[int, int] = {}
    for row in list(rows)[:2000]:
        kinds = [int(_is_value(cell)) - int(_is_text(cell)) for cell in row]
        if 1 in kinds:
            for k, kind in enumerate(kinds):
                values[k] = values.get(k, 0) + kind
    return [k for k, balance in values.items() if balance > 0]


def _text_count(row: list[Cell], columns: list[int]) -> int:
    return sum(_is_text(row[k]) for k in columns if k < len(row))


def _is_units(row: list[Cell]) -> bool:
    return all(cell == "" or (len(str(cell)) < 12 and _UNIT.fullmatch(str(cell))) for cell in row)


def _header_line(rows: Rows, columns: list[int], path: Path) -> int:
    """Of the rows above the data, the one that names the most columns; the lowest of equals."""
    above: list[int] = []
    for line, row in rows.items():
        hours = [next(iter(_readings(cell).values()), None) for cell in row if cell != ""]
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
    if not above:
        raise InputError(f"{path}: has no header; add a first row that names the columns")
    return max(
        above, key=lambda line: (not _is_units(rows[line]), _text_count(rows[line], columns), line)
    )


def _body(rows: Rows, columns: list[int]) -> Rows:
    """Without comments, a row of units at the top, and notes or totals at the foot."""
    lines = deque(line for line, row in rows.items() if not re.match(r"#(\s|$|[a-z])", str(row[0])))
    while lines and not any(map(_is_value, rows[lines[0]])):
        # A row of dashes is data that is missing, unless its first cell is blank too.
        if not _text_count(rows[lines[0]], columns) and rows[lines[0]][0]:
            break
        lines.popleft()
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
        is_total = is_label or (_SUMMARY.match(str(first)) and _text_count(row, columns))
        is_stamp = _is_text(first) and str(first).endswith(":") and _text_count(row, columns)
        if not (is_note or is_total or is_stamp):
            break
        lines.pop()
    return {line: rows[line] for line in lines}
