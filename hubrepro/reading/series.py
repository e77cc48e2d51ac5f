"""Read a file of time series."""

import gc
import os
import re
import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import tzinfo

import numpy as np
import pandas as pd

from hubrepro.errors import InputError
from hubrepro.reading import dates, numbers, time_columns
from hubrepro.reading.cells import as_path
from hubrepro.reading.layout import read_sheet
from hubrepro.reading.sheet import Sheet, loosely
from hubrepro.reading.stamps import Options, Stamps
from hubrepro.reading.zones import zone_named

# What a column that counts the steps may be named; of several, the first counts.
STEP_NAMES = "step|time|timestamp|hour|hr|hour ending|he|period|stunde|hora|heure"
_WITH_UNIT = re.compile(r"[-+−]?[\d.,' ]*\d ?(%|°\w|m/s|[kMG]?Wh?|EUR|USD|ct|[$€£])(/.*)?", re.I)


@dataclass(frozen=True)
class Ordered:
    sheet: Sheet
    table: pd.DataFrame
    # The row of the sheet behind each row of the table.
    rows: np.ndarray
    time_columns: tuple[str, ...] = ()
    # How the stamps were taken, in words.
    written: str = ""
    # What may have been misread, where that can't be known.
    doubts: list[str] = field(default_factory=list)

    def warn(self) -> None:
        for doubt in self.doubts:
            warnings.warn(f"{self.sheet.path}: {doubt}", stacklevel=4)


@contextmanager
def no_garbage_collection() -> Iterator[None]:
    """The collector would walk all the rows again and again, and find nothing."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@no_garbage_collection()
def read_series(
    path: str | os.PathLike[str],
    timezone: str | tzinfo | None = None,
    *,
    where: Mapping[str, object] | None = None,
    stamps: str | None = None,
    written_in: str | tzinfo | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """The numeric columns of a CSV, TSV or xlsx file, oldest row first; a missing value is NaN.

    The index has the start of each interval, in `timezone`. That is also the zone of stamps that
    don't state their own, unless `written_in` gives another. `stamps="end"` says that they mark
    the ends of intervals, and `where={"area": "DK1"}` keeps the matching rows of a long file; a
    list keeps those of each value. The other options are needed only where the file is ambiguous,
    and an error then names the one.
    """
    found = read_sheet(as_path(path, "path"), decimal, encoding, sheet).where(where)
    series = whole(found, timezone, written_in, stamps, dayfirst)
    series.warn()
    return series.table


def whole(
    sheet: Sheet,
    timezone: str | tzinfo | None,
    written_in: str | tzinfo | None,
    stamps: str | None,
    dayfirst: bool | None,
) -> Ordered:
    """Every numeric column of a sheet."""
    series = ordered(sheet, numeric_columns(sheet, ()), timezone, written_in, stamps, dayfirst)
    # Raises any fault, but for one in a column of hours, which may have marks such as "2*".
    numeric_columns(sheet, set(filter(sheet.is_numeric, sheet.cells)) - set(series.time_columns))
    for name in (name for name in sheet.cells if name not in series.table):
        cells = {cell for cell in sheet.sample(name) if not numbers.is_missing(cell)}
        # One value throughout, such as "110 kV", is a label.
        if len(cells) > 1 and all(map(_WITH_UNIT.fullmatch, cells)):
            series.doubts.append(
                f"column '{name}' was left out, since cells such as '{min(cells)}' hold a unit "
                "too; move the unit to the header"
            )
    if series.table.columns.empty:
        raise InputError(
            f"{sheet.path}: no column holds numbers; the columns are {', '.join(sheet.cells)}"
            + "".join(f"\n{doubt}" for doubt in series.doubts)
        )
    return series


def numeric_columns(sheet: Sheet, needed: Collection[str]) -> dict[str, np.ndarray]:
    """A fault in a column that is not `needed` only leaves that column out."""
    columns = {}
    for name in sheet.cells:
        if name in needed or sheet.is_numeric(name):
            try:
                columns[name] = sheet.numbers(name)
            except InputError:
                if name in needed:
                    raise
        if name in needed and (code := numbers.missing_code(columns[name])):
            warnings.warn(
                f"{sheet.place(np.argmax(columns[name] == code), name)}: {code:.15g} was read as a "
                "number; if it stands for a missing value, empty the cell",
                stacklevel=2,
            )
    return columns


def ordered(
    sheet: Sheet,
    columns: dict[str, np.ndarray],
    timezone: str | tzinfo | None,
    written_in: str | tzinfo | None,
    stamps: str | None,
    dayfirst: bool | None,
    needed: Collection[str] = (),
) -> Ordered:
    """A column that only spells the stamps is left out, unless it is `needed`."""
    if stamps not in (None, "start", "end"):
        raise InputError(f'{sheet.path}: stamps: must be "start" or "end", not {stamps!r}')
    zone = zone_named(timezone, f"{sheet.path}: timezone")
    options = Options(zone, zone_named(written_in, f"{sheet.path}: written_in"), stamps, dayfirst)
    try:
        found = time_columns.find(sheet, prefers_local=not written_in)
        if found is None:
            return _without_stamps(sheet, columns, options)
        kept = {
            name: its for name, its in columns.items() if name not in found.spent or name in needed
        }
        data = [its for name, its in kept.items() if name not in found.names]
        times = Stamps(sheet, found, options)
        rows, index = times.in_order(_is_empty(data, len(sheet.lines)))
    except InputError:
        raise
    except (OverflowError, ValueError) as error:
        raise InputError(f"{sheet.path}: a stamp or its zone is out of range: {error}") from None
    table = pd.DataFrame({name: its[rows] for name, its in kept.items()}, index)
    names = tuple(name for name in sheet.cells if name in (*found.names, *found.spent))
    return Ordered(sheet, table, rows, names, str(times), times.doubts)


def _is_empty(columns: list[np.ndarray], rows: int) -> np.ndarray:
    """A number that every row repeats, such as a meter's, fills none of them."""
    gaps = [np.isnan(values) for values in columns if (values != values[0]).any()]
    return np.all(gaps, axis=0) if gaps else np.zeros(rows, dtype=bool)


def _without_stamps(sheet: Sheet, columns: dict[str, np.ndarray], options: Options) -> Ordered:
    rows, doubts = _by_counter(sheet), []
    unread = [
        f"column '{name}' has '{sheet.texts(name)[0]}', which is no known form of stamp"
        for name in sheet.cells
        if re.search(r"\d{4}\D.*\d|\d\D.*\d{4}|\d[-/.]\d.* \d+:\d\d", sheet.texts(name)[0][:200])
        and not sheet.is_numeric(name)
        and len(set(sheet.sample(name))) > 1
    ]
    if unread:
        doubts = [f"{unread[0]}; the rows are taken as they stand, with no stamps or zone"]
    elif options.zone or options.written_in or options.edge:
        doubts = ["has no dates, so the options timezone, written_in and stamps do nothing"]
    table = pd.DataFrame({name: its[rows] for name, its in columns.items()}, range(len(rows)))
    return Ordered(sheet, table, rows, doubts=doubts)


def _by_counter(sheet: Sheet) -> np.ndarray:
    """By the step column, or else as they stand unless a counter runs backwards."""
    rows = np.arange(len(sheet.lines))
    column = sheet.find(*STEP_NAMES.split("|"))
    if column is None:
        return rows
    if not sheet.is_numeric(column):
        texts = dates.starts_of(sheet.texts(column))[0]
        clock = {text: dates.parse_clock(text, None) for text in set(texts)}
        counts = np.array(
            [t[0].total_seconds() if (t := clock[text]) else np.nan for text in texts]
        )
    else:
        counts = sheet.numbers(column)
    if loosely(column) == "step" and len(np.unique(counts)) == len(counts):
        return counts.argsort()
    return rows[::-1] if len(rows) > 1 and (np.diff(counts) < 0).all() else rows
