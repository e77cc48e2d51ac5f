"""Turn the text of a file's stamps into days and times of day, as its clock showed them."""

import re
from datetime import datetime, timedelta, tzinfo

import numpy as np
import pandas as pd

from hubrepro.errors import InputError
from hubrepro.reading import dates
from hubrepro.reading.sheet import Sheet
from hubrepro.reading.time_columns import COUNT, TimeColumns, words

HOUR, DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)


def times_of_day(
    sheet: Sheet, found: TimeColumns, zone: tzinfo | None, edge: str | None
) -> tuple[pd.TimedeltaIndex, pd.TimedeltaIndex, bool]:
    """Each row's time since midnight; its UTC offset, or NaT; and whether the rows are numbered.

    Numbered periods are given by their starts. They may count on through a change of the clocks.
    """
    codes, texts = pd.factorize(np.array(found.clocks, dtype=object))
    parsed = [dates.parse_clock(text, zone) for text in texts]
    if None in parsed:
        row = np.argmax(codes == parsed.index(None))
        column = found.names[-1]
        raise InputError(
            f"{sheet.place(row, column)}: '{sheet.texts(column)[row]}' is not a "
            f"{'date' if column == found.column else 'time'} like the others"
        )
    times, offsets = (pd.TimedeltaIndex(part)[codes] for part in zip(*parsed, strict=True))
    are_numbered = False
    if found.counters.keys() & {"hour", "period"}:
        times, are_numbered = _counted(sheet, found, edge)
    return times, offsets, are_numbered


def days_of(sheet: Sheet, found: TimeColumns, dayfirst: bool | None) -> pd.DatetimeIndex:
    codes, texts = pd.factorize(np.array(found.days, dtype=object))
    if dayfirst is None and (form := re.search(r"\b(dd\W?mm|mm\W?dd)\W?yy", found.column, re.I)):
        dayfirst = form[1][0] in "dD"
    match = dates.DATE.match(texts[0])
    is_open = dayfirst is None and match and match["either"] and match["mark"] != "."
    orders = [True, False] if is_open else [dayfirst is not False]
    tried = [[dates.parse_date(text, order) for text in texts] for order in orders]
    readings = [[day for day in days if day] for days in tried if all(days)]
    if not readings:
        row = np.argmax(codes == min(tried, key=lambda days: days.count(None)).index(None))
        text = (found.days if found.column in found.spent else sheet.texts(found.column))[row]
        raise InputError(
            f"{sheet.place(row, found.column)}: '{text}' is not a date like the others"
        )
    if len(readings) == 2 and readings[0] != readings[1]:
        readings = [days for days in readings if _run_on(days, len(codes))]
        if len(readings) != 1:
            raise InputError(
                f"{sheet.place(0, found.column)}: '{sheet.texts(found.column)[0]}' could be day "
                "first or month first; give the option dayfirst, as true or false"
            )
    return pd.DatetimeIndex(readings[0]).as_unit("ns")[codes]


def _run_on(days: list[datetime], rows: int) -> bool:
    """Rows that run through midnight settle the order: only one gives the next day."""
    return 1 < len(set(days)) < rows and max(days) - min(days) < timedelta(days=len(set(days)))


def _numbers(sheet: Sheet, column: str, most: int, what: str) -> np.ndarray:
    codes, texts = pd.factorize(np.array(sheet.texts(column), dtype=object))
    values = np.array([int(n[1]) if (n := COUNT.match(text)) else -1 for text in texts])[codes]
    for row in np.flatnonzero((values < 0) | (values > most)):
        raise InputError(f"{sheet.place(row, column)}: is not {what} from 0 to {most}")
    return values


def _counted(sheet: Sheet, found: TimeColumns, edge: str | None) -> tuple[pd.TimedeltaIndex, bool]:
    """Hours 0 to 23 are clock times. Hours from 1, and periods, are numbers in the day."""
    hour, period, minute = map(found.counters.get, ("hour", "period", "minute"))
    periods = _numbers(sheet, period, 300, "a period") if period else np.zeros(1, dtype=int)
    if period and not (hour and periods.max() <= 12):
        length = _minutes_a_period(sheet, period, periods.max() + (periods.min() == 0))
        return pd.to_timedelta((periods - (periods.min() > 0)) * length, "min"), True
    hours = _numbers(sheet, hour or "", 25, "an hour")
    minutes = _numbers(sheet, minute, 60, "a minute") if minute else 0
    is_clock = hours.min() == 0 or (hours.max() < 24 and (edge == "start" or bool(minute)))
    if periods.max() > 1:
        minutes = (periods - 1) * 60 / periods.max()
    elif not is_clock and np.max(minutes) == 60:
        # Each row then gives the minute of its hour at which it ends.
        minutes = minutes - np.min(minutes)
    return pd.to_timedelta((hours - (not is_clock)) * 60 + minutes, "min"), not is_clock


def _minutes_a_period(sheet: Sheet, column: str, last: int) -> int:
    """From how many make a day, which may have 23 to 25 hours."""
    if last <= 50 and re.search("settlement|trading|^sp$", words(column)) and last not in (24, 25):
        return 30
    for minutes in (60, 30, 20, 15, 10, 5):
        if last * minutes <= 25 * 60 and (last * minutes >= 23 * 60 or minutes == 60):
            return minutes
    raise InputError(
        f"{sheet.path}: column '{column}' runs to {last}, which makes no whole day, so the length "
        "of a period is not known; give whole days, or a column of clock times"
    )


def in_one_year(days: pd.DatetimeIndex) -> pd.DatetimeIndex | None:
    """A typical year's months come from different years. None for any other file."""
    changes = np.flatnonzero(np.diff(days.year)) + 1
    before, after = days[changes - 1], days[changes]
    if not (len(changes) and ((after.month == before.month + 1) & (after.day == 1)).all()):
        return None
    has_leap_day = ((days.month == 2) & (days.day == 29)).any()
    parts = {"year": 2000 if has_leap_day else 2001, "month": days.month, "day": days.day}
    return pd.DatetimeIndex(pd.to_datetime(pd.DataFrame(parts)))
