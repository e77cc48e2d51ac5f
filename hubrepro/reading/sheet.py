"""A table's cells by column, and the numbers in each."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from hubrepro.errors import InputError, suggest
from hubrepro.reading import numbers
from hubrepro.reading.cells import Cell

Item = TypeVar("Item")
_SAMPLE = 100


def loosely(name: str) -> str:
    """Headers match whatever their letter case and spacing."""
    return " ".join(name.casefold().replace("_", " ").split())


def spread(items: Sequence[Item]) -> Sequence[Item]:
    """A sample from the first to the last: enough to tell what a column holds."""
    if len(items) <= 2 * _SAMPLE:
        return items
    # At uneven distances, so as not to meet the same hour of every day.
    places = (np.linspace(0, 1, _SAMPLE) ** 1.1 * (len(items) - 1)).round().astype(int)
    return [items[place] for place in places]


def text_of(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell


class _Column:
    """Each different cell is read once, unless the whole column can be read in one go."""

    def __init__(self, cells: list[Cell]) -> None:
        self.cells = cells

    @cached_property
    def plain(self) -> tuple[np.ndarray, str | None] | None:
        return numbers.plain(self.cells)

    @cached_property
    def readings(self) -> dict[Cell, dict[str, float]]:
        return {cell: numbers.readings(cell) for cell in dict.fromkeys(self.cells)}

    @cached_property
    def is_numeric(self) -> bool:
        sample = set(spread(self.cells))
        if not any(numbers.readings(cell) or numbers.is_missing(cell) for cell in sample):
            return False
        if self.plain:
            return True
        counts = Counter(self.cells)
        filled = sum(count for cell, count in counts.items() if not numbers.is_missing(cell))
        return 2 * sum(count for cell, count in counts.items() if self.readings[cell]) >= filled > 0

    @cached_property
    def marks_shown(self) -> Counter[str]:
        """How many cells leave no doubt about each decimal mark."""
        if self.plain:
            return Counter(self.plain[1] or "")
        found = map(self.readings.__getitem__, self.cells)
        return Counter(next(iter(marks)) for marks in found if len(marks) == 1)


@dataclass(frozen=True)
class Sheet:
    """Cells by column, with each row's line for messages.

    `notes` are the rows around them, of which the `header` is one.
    """

    path: Path
    cells: dict[str, list[Cell]]
    lines: list[int]
    separator: str
    decimal: str | None
    notes: list[list[Cell]] = field(default_factory=list)
    header: list[Cell] = field(default_factory=list)

    def find(self, *names: str) -> str | None:
        """The column that has the first of these names to occur."""
        found = (one if one in self.cells else self._loose_names.get(loosely(one)) for one in names)
        return next(filter(None, found), None)

    @cached_property
    def _loose_names(self) -> dict[str, str]:
        return {loosely(column): column for column in reversed(self.cells)}

    @cached_property
    def _columns(self) -> dict[str, _Column]:
        return {name: _Column(cells) for name, cells in self.cells.items()}

    def place(self, row: int | np.integer, column: str | None = None) -> str:
        line = f"{self.path}: line {self.lines[row]}"
        return f"{line}, column '{column}'" if column else line

    def texts(self, column: str) -> list[str]:
        # Only a workbook holds floats, and it has no separator.
        cells: Any = self.cells[column]
        return cells if self.separator else list(map(text_of, cells))

    def sample(self, column: str) -> list[str]:
        return list(map(text_of, spread(self.cells[column])))

    def where(self, wanted: Mapping[str, object] | None) -> "Sheet":
        """The rows that have these values in these columns; of a list, any one."""
        if not isinstance(wanted, Mapping | None):
            raise InputError(f"{self.path}: where: should map columns to values, not {wanted!r}")
        sheet = self
        for name, given in (wanted or {}).items():
            if not (column := sheet.find(str(name))):
                hint = suggest(str(name), sheet.cells)
                raise InputError(f"{self.path}: where: no column '{name}'; {hint}")
            texts, kept = list(dict.fromkeys(sheet.texts(column))), set()
            for value in given if isinstance(given, list | tuple | set) and given else [given]:
                if not (found := {text for text in texts if _is_like(text, value)}):
                    raise InputError(
                        f"{self.path}: where: no row{' that is left' * (sheet is not self)} has "
                        f"'{value}' in column '{column}'; {suggest(str(value), texts[:1000])}"
                    )
                kept |= found
            is_kept = list(map(kept.__contains__, sheet.texts(column)))
            cells = {key: list(compress(its, is_kept)) for key, its in sheet.cells.items()}
            sheet = replace(sheet, cells=cells, lines=list(compress(sheet.lines, is_kept)))
        return sheet

    def is_numeric(self, column: str) -> bool:
        return self._columns[column].is_numeric

    def numbers(self, column: str) -> np.ndarray:
        """With NaN where a value is missing."""
        its = self._columns[column]
        if its.plain and its.plain[1] in (None, self.decimal or its.plain[1]):
            return its.plain[0]
        mark, values = self._decimal_mark(column), {}
        for cell, found in its.readings.items():
            values[cell] = found.get(mark or ".", math.nan)
            if numbers.is_missing(cell):
                continue
            if mark is None and len(set(found.values())) > 1:
                cause = (
                    f"could be {found['.']:g} or {found[',']:g}; "
                    'give the option decimal, as "." or ","'
                )
            elif math.isnan(values[cell]):
                like = f" with the decimal mark '{mark}' of the others" if found and mark else ""
                cause = f"is not a number{like}"
            elif math.isinf(values[cell]):
                cause = "is too large a number"
            else:
                continue
            raise InputError(f"{self.place(its.cells.index(cell), column)}: '{cell}' {cause}")
        return np.array(list(map(values.__getitem__, its.cells)))

    def check_present(self, name: str, values: np.ndarray, rows: np.ndarray | None = None) -> None:
        """`rows` are those that the values come from, if not all."""
        for k in np.flatnonzero(np.isnan(values)):
            row, column = k if rows is None else rows[k], self.find(name) or name
            cell = self.cells[column][row]
            cause = f"'{cell}' stands for a missing value" if cell else "the cell is empty"
            raise InputError(f"{self.place(row, column)}: {cause}; a number is needed there")

    @cached_property
    def _marks_shown(self) -> set[str]:
        return {
            mark for its in self._columns.values() if its.is_numeric for mark in its.marks_shown
        }

    def _decimal_mark(self, column: str) -> str | None:
        if self.decimal:
            return self.decimal
        if shown := self._columns[column].marks_shown:
            return max(".,", key=shown.__getitem__)
        if len(self._marks_shown) == 1:
            return next(iter(self._marks_shown))
        # Where commas part the cells, a point is a decimal point.
        return "." if self.separator == "," and "," not in "".join(self.texts(column)) else None


def _is_like(text: str, value: object) -> bool:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value in numbers.readings(text).values()
    return loosely(text) == loosely(str(value))
