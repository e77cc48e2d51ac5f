"""Read the series and scenarios files of a case, and check them against it."""

from collections.abc import Collection
from datetime import date
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from hubrepro.case.fields import Flag, Name, Table
from hubrepro.case.scenario_set import Scenarios
from hubrepro.case.schema import Layout
from hubrepro.errors import InputError, suggest
from hubrepro.reading.cells import MAX_ROWS, TooManyRows
from hubrepro.reading.series import Ordered, numeric_columns, ordered
from hubrepro.reading.sheet import Sheet, loosely, read_sheet

_LABELS = ("scenario", "probability", "step")
# Unless a day is picked, each row is a step, or else a title, a comment or a note.
_SPARE_ROWS = 50_000


class ScenariosFile(Table):
    """The long form of a case's `scenarios` key."""

    file: Name
    decimal: Literal[".", ","] | None = None
    encoding: Name | None = None
    sheet: Name | None = None

    def read(self, folder: Path, most_rows: int = MAX_ROWS) -> Sheet:
        return read_sheet(folder / self.file, self.decimal, self.encoding, self.sheet, most_rows)


class SeriesFile(ScenariosFile):
    """The long form of a case's `series` key."""

    day: date | None = None
    timezone: Name | None = None
    dayfirst: Flag | None = None


def _profiles(
    sheet: Sheet, needed: Collection[str], labels: Collection[str]
) -> dict[str, np.ndarray]:
    """The numeric columns; those that the case uses go by the case's spelling of their names."""
    found = {name: sheet.find(name) for name in sorted(needed) if loosely(name) not in labels}
    taken = set(filter(None, found.values()))
    columns = numeric_columns(sheet, taken)
    others = {name: values for name, values in columns.items() if loosely(name) not in labels}
    used = {name: others[column] for name, column in found.items() if column}
    return {name: values for name, values in others.items() if name not in taken} | used


def _check_present(sheet: Sheet, name: str, values: np.ndarray, rows: np.ndarray) -> None:
    column = sheet.find(name) or name
    for row in rows[np.isnan(values)]:
        cell = sheet.cells[column][row]
        cause = f"'{cell}' stands for a missing value" if cell else "the cell is empty"
        raise InputError(f"{sheet.place(row, column)}: {cause}; the case needs a number there")


def read_series_file(
    source: SeriesFile,
    folder: Path,
    layout: Layout,
    needed: Collection[str],
    replaced: Collection[str],
) -> pd.DataFrame:
    """`replaced` are the columns that the scenarios supply, which may have gaps here."""
    how_to_pick = f'; to pick one day, write series = {{ file = "{source.file}", day = ... }}'
    try:
        sheet = source.read(folder, MAX_ROWS if source.day else layout.steps + _SPARE_ROWS)
    except TooManyRows as error:
        if source.day:
            raise
        raise InputError(f"{error}, and the case has steps = {layout.steps}{how_to_pick}") from None
    series = ordered(
        sheet, _profiles(sheet, needed, ("step", "time")), source.timezone, source.dayfirst
    )
    if source.day:
        series = _one_day(sheet, series, source)
    table, has_stamps = series.table, isinstance(series.table.index, pd.DatetimeIndex)
    if has_stamps:
        _check_spacing(sheet, series, layout.step_hours)
    elif (step := sheet.find("step")) and (np.diff(sheet.numbers(step)[series.rows]) != 1).any():
        raise InputError(f"{sheet.path}: column '{step}' repeats or skips a step")
    if len(table) != layout.steps:
        what = f"{source.day} has" if source.day else "has"
        can_pick = has_stamps and not source.day and len(table) > layout.steps
        hint = how_to_pick * can_pick
        raise InputError(
            f"{sheet.path}: {what} {len(table)} rows, but the case has steps = {layout.steps}{hint}"
        )
    for name in table.columns.intersection(needed).difference(replaced):
        _check_present(sheet, name, table[name].to_numpy(), series.rows)
    return table.dropna(axis=1)


def _one_day(sheet: Sheet, series: Ordered, source: SeriesFile) -> Ordered:
    index = series.table.index
    if not isinstance(index, pd.DatetimeIndex):
        raise InputError(f"{sheet.path}: has no dates, so the day {source.day} can't be picked")
    if index.tz is not None and not source.timezone and str(index.tz) == "UTC":
        raise InputError(
            f"{sheet.path}: its stamps don't say when your day begins; give the option timezone, "
            'such as "Europe/Berlin" or "UTC"'
        )
    chosen = index.date == source.day
    if not chosen.any():
        raise InputError(
            f"{sheet.path}: has no {source.day}; "
            f"it runs from {index[0].date()} to {index[-1].date()}"
        )
    return Ordered(series.table[chosen], series.rows[chosen])


def _check_spacing(sheet: Sheet, series: Ordered, step_hours: float) -> None:
    index = series.table.index
    gaps = (index[1:] - index[:-1]) / pd.Timedelta(hours=1)
    for k in np.flatnonzero(np.abs(gaps - step_hours) > 1e-3):
        is_clock_change = index.tz is None and abs(gaps[k] - step_hours) == 1 and index[k].hour < 4
        raise InputError(
            f"{sheet.path}: line {sheet.lines[series.rows[k + 1]]}: {index[k + 1]} comes "
            f"{gaps[k]:g} h after the row before, but step_hours = {step_hours:g}"
            + "; if the clocks change here, give the option timezone"
            * bool(is_clock_change)
        )


def read_scenarios_file(
    source: ScenariosFile, folder: Path, steps: int, needed: Collection[str]
) -> Scenarios:
    """Rows in any order; the scenarios keep the order in which they first appear."""
    sheet = source.read(folder)
    for label in _LABELS:
        if not sheet.find(label):
            raise InputError(
                f"{sheet.path}: the header has no column '{label}'; {suggest(label, sheet.cells)}"
            )
    columns = _profiles(sheet, needed, (*_LABELS, "time"))
    labels = {label: sheet.numbers(sheet.find(label) or label) for label in _LABELS[1:]}
    for name, values in (labels | columns).items():
        if name in labels or name in needed:
            _check_present(sheet, name, values, np.arange(len(values)))
    probabilities: dict[str, float] = {}
    rows: dict[tuple[str, float], int] = {}
    names = sheet.texts(sheet.find("scenario") or "")
    for row, (name, probability, step) in enumerate(zip(names, *labels.values(), strict=True)):
        place = f"{sheet.path}: line {sheet.lines[row]}"
        if not name:
            raise InputError(f"{place}, column 'scenario': the cell is empty")
        if probabilities.setdefault(name, probability) != probability:
            raise InputError(
                f"{place}: scenario {name} has probability {probability:g} here, "
                f"and {probabilities[name]:g} above"
            )
        if not (step.is_integer() and 1 <= step <= steps):
            raise InputError(f"{place}: step {step:g} is not one of 1 to {steps}")
        if rows.setdefault((name, step), row) != row:
            raise InputError(f"{place}: scenario {name} lists step {step:g} twice")
    try:
        order = [[rows[name, step] for step in range(1, steps + 1)] for name in probabilities]
    except KeyError as error:
        name, step = error.args[0]
        raise InputError(f"{sheet.path}: scenario {name} lacks step {step}") from None
    try:
        whole = {
            name: values[order] for name, values in columns.items() if not np.isnan(values).any()
        }
        return Scenarios(whole, probabilities)
    except InputError as error:
        raise InputError(f"{sheet.path}: {error}") from None
