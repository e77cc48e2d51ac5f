"""Read a case's series from one file or several, and cut them to its horizon."""

import warnings
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from functools import reduce
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from hubrepro.case.fields import Name
from hubrepro.case.schema import Layout
from hubrepro.case.tables import DataFile, profile_columns
from hubrepro.errors import InputError
from hubrepro.reading.cells import MAX_ROWS, TooManyRows
from hubrepro.reading.series import Ordered, ordered

# Unless rows are picked, each is a step, or else a title, a comment or a note.
_SPARE_ROWS = 50_000
_HOUR = pd.Timedelta(hours=1)


class SeriesFile(DataFile):
    """The long form of a case's `series` key, or of one item of its list."""

    day: date | None = None
    timezone: Name | None = None
    written_in: Name | None = None
    stamps: Literal["start", "end"] | None = None

    @property
    def how_to_pick(self) -> str:
        return f'; to pick one day or several, write {{ file = "{self.file}", day = ... }}'


def read_series_files(
    sources: Sequence[SeriesFile],
    case_file: Path,
    layout: Layout,
    needed: Collection[str],
    replaced: Collection[str],
) -> pd.DataFrame:
    """`replaced` are the columns that the scenarios supply, which may have gaps here."""
    if len(days := sorted({str(source.day) for source in sources if source.day})) > 1:
        raise InputError(
            f"{case_file}: series: the horizon has one first day, not {' and '.join(days)}"
        )
    is_picked = bool(days) or len(sources) > 1
    files = [_read(source, case_file.parent, layout, needed, is_picked) for source in sources]
    horizon = _horizon(sources, files, layout, needed) if is_picked else None
    for series in files:
        if is_picked:  # Otherwise only the order of the rows matters.
            series.warn()
        if _has_stamps(series):
            span = series.table.index if horizon is None else horizon
            _check_spacing(series, span, layout.step_hours)
    parts: dict[str, list[Ordered]] = {}
    for source, series in zip(sources, files, strict=True):
        part = _by_step(series, source, horizon, layout)
        for name in part.table:
            parts.setdefault(name, []).append(part)
    joined = {
        name: _joined(name, its, layout.steps, horizon, name in needed and name not in replaced)
        for name, its in parts.items()
    }
    return pd.DataFrame(joined, range(layout.steps)).dropna(axis=1)


def _read(
    source: SeriesFile, folder: Path, layout: Layout, needed: Collection[str], is_picked: bool
) -> Ordered:
    is_whole = not (is_picked or source.where)
    try:
        sheet = source.read(folder, layout.steps + _SPARE_ROWS if is_whole else MAX_ROWS)
    except TooManyRows as error:
        more = f", and the case has steps = {layout.steps}{source.how_to_pick}"
        raise InputError(f"{error}{more * is_whole}") from None
    columns = profile_columns(sheet, needed, ("step", "time"))
    times = source.timezone, source.written_in, source.stamps, source.dayfirst
    return ordered(sheet, columns, *times, needed)


def _has_stamps(series: Ordered) -> bool:
    return isinstance(series.table.index, pd.DatetimeIndex)


def _horizon(
    sources: Sequence[SeriesFile], files: list[Ordered], layout: Layout, needed: Collection[str]
) -> pd.DatetimeIndex | None:
    """The stamps of the steps: from a first day, or else those that the files share."""
    pairs = sorted(zip(sources, files, strict=True), key=lambda pair: not pair[0].day)
    source, lead = pairs[0]
    if source.day and not _has_stamps(lead):
        raise InputError(
            f"{lead.sheet.path}: has no dates, so the day {source.day} can't be picked"
        )
    dated = [series for _, series in pairs if _has_stamps(series)]
    if not dated:
        return None
    for series in dated:
        if series.table.index.tz is None and any(other.table.index.tz for other in dated):
            raise InputError(
                f"{series.sheet.path}: its stamps have no zone, and another file's have; give it "
                "the option timezone"
            )
    zone = dated[0].table.index.tz

    def covered(name: str | None) -> pd.DatetimeIndex:
        """Files of the same column follow on from one another."""
        files = [series for series in dated if name in series.table] or dated[:1]
        parts = (series.table.index for series in files)
        return reduce(pd.Index.union, (part.tz_convert(zone) if zone else part for part in parts))

    used = [name for series in dated for name in series.table if name in needed]
    if source.day:
        if str(zone) == "UTC" and not source.timezone:
            raise InputError(
                f"{lead.sheet.path}: its stamps don't say when your day begins; give the option "
                'timezone, such as "Europe/Berlin" or "UTC"'
            )
        own = next((name for name in used if name in lead.table), None)
        return _from_day(lead, covered(own), source.day, layout)
    shared = reduce(pd.Index.intersection, map(covered, used or [None]))
    for series in dated:
        _check_spacing(series, shared, layout.step_hours)
    if len(shared) != layout.steps:
        spans = (
            f"{s.sheet.path} runs from {s.table.index[0]} to {s.table.index[-1]}" for s in dated
        )
        raise InputError(
            f"{', and '.join(spans)}: they share {len(shared)} stamps, but the case has steps = "
            f"{layout.steps}{source.how_to_pick * (len(shared) > layout.steps)}"
        )
    return shared


def _from_day(
    lead: Ordered, index: pd.DatetimeIndex, day: date, layout: Layout
) -> pd.DatetimeIndex:
    path, hours = lead.sheet.path, layout.steps * layout.step_hours
    days = index.tz_localize(None).normalize()
    on_day = np.flatnonzero(days == np.datetime64(day))
    if not len(on_day):
        raise InputError(
            f"{path}: has no {day}; it runs from {index[0].date()} to {index[-1].date()}"
        )
    # A case of about a day means that day, and must not lose or gain an hour unnoticed.
    is_one_day = len(on_day) == layout.steps or 23 <= hours <= 25
    chosen = index[on_day] if is_one_day else index[on_day[0] : on_day[0] + layout.steps]
    _check_spacing(lead, chosen, layout.step_hours)
    if len(chosen) != layout.steps:
        what = f"{day} has" if is_one_day else f"from {day} on, it has"
        raise InputError(
            f"{path}: {what} {len(chosen)} rows, but the case has steps = {layout.steps}"
        )
    late = (chosen[0].tz_localize(None) - days[on_day[0]]) / _HOUR
    if len(on_day) != layout.steps and late >= layout.step_hours:
        raise InputError(f"{path}: lacks the start of {day}; its first row then is {chosen[0]}")
    end = chosen[-1] + layout.step_hours * _HOUR
    if not is_one_day and hours % 24 == 0 and end.utcoffset() != chosen[0].utcoffset():
        warnings.warn(
            f"{path}: the clocks change in the horizon, so its {layout.steps} steps end at {end}",
            stacklevel=2,
        )
    return chosen


def _by_step(
    series: Ordered, source: SeriesFile, horizon: pd.DatetimeIndex | None, layout: Layout
) -> Ordered:
    """A file's rows in the horizon, with their steps from 0 as the index."""
    sheet, index = series.sheet, series.table.index
    if _has_stamps(series) and horizon is not None:
        is_in, steps = index.isin(horizon), np.flatnonzero(horizon.isin(index))
        return replace(series, table=series.table[is_in].set_axis(steps), rows=series.rows[is_in])
    step = None if _has_stamps(series) else sheet.find("step")
    if step and (np.diff(sheet.numbers(step)[series.rows]) != 1).any():
        raise InputError(f"{sheet.path}: column '{step}' repeats or skips a step")
    if len(index) != layout.steps:
        hint = source.how_to_pick * (_has_stamps(series) and len(index) > layout.steps)
        raise InputError(
            f"{sheet.path}: has {len(index)} rows, but the case has steps = {layout.steps}{hint}"
        )
    return replace(series, table=series.table.reset_index(drop=True))


def _check_spacing(series: Ordered, span: pd.DatetimeIndex, step_hours: float) -> None:
    """Of a file's rows from the first stamp of `span` to the last."""
    is_used = (series.table.index >= span.min()) & (series.table.index <= span.max())
    index, rows = series.table.index[is_used], series.rows[is_used]
    gaps = (index[1:] - index[:-1]) / _HOUR
    for k in np.flatnonzero(np.abs(gaps - step_hours) > 1e-3):
        is_clock_change = index.tz is None and abs(gaps[k] - step_hours) == 1 and index[k].hour < 4
        hint = "; if the clocks change here, give the option timezone" if is_clock_change else ""
        raise InputError(
            f"{series.sheet.place(rows[k + 1])}: {index[k + 1]} comes {gaps[k]:g} h after the row "
            f"before, but step_hours = {step_hours:g}{hint}"
        )


def _joined(
    name: str, parts: list[Ordered], count: int, horizon: pd.DatetimeIndex | None, is_needed: bool
) -> np.ndarray:
    """One column from all the files that have it; NaN where none has a value, or two differ."""
    values, paths = np.full(count, np.nan), " and ".join(str(part.sheet.path) for part in parts)
    for part in parts:
        steps, new = part.table.index, part.table[name].to_numpy()
        for step in steps[np.abs(values[steps] - new) > 0]:
            if is_needed:
                raise InputError(
                    f"{paths}: each has a column '{name}', and they differ in step {step + 1}; "
                    "rename one"
                )
            return np.full(count, np.nan)
        values[steps] = np.where(np.isnan(new), values[steps], new)
    if is_needed:
        for part in parts:
            part.sheet.check_present(name, values[part.table.index], part.rows)
        for step in np.flatnonzero(np.isnan(values)):
            stamp = "" if horizon is None else f"{horizon[step]}, which is "
            raise InputError(f"{paths}: has no row for {stamp}step {step + 1} of column '{name}'")
    return values
