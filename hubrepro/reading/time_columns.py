"""Find the columns that tell the time, whatever their form, and what their names say."""

import re
from dataclasses import dataclass, field, replace
from datetime import tzinfo

import numpy as np
import pandas as pd

from hubrepro.errors import InputError
from hubrepro.reading import dates, zones
from hubrepro.reading.sheet import Sheet, loosely

_STAMP = re.compile(r"\b(date|time|timestamp|datetime|utc|datum|zeit\w*|fecha|yyyymmdd\w*|unix)\b")
_END = re.compile(r"\b(end|ending|ends|ende|he|to|bis|until|tot|fin|hasta|eind\w*)\b|end(ing|time)")
_START = re.compile(r"start|begin|\b(from|von|anfang|d[ée]but|desde|van|hb)\b")
_ASIDE = re.compile(r"publi|creat|updat|issue|modif")
_HOUR = re.compile(
    r"(\w+ )?(hours?|hr|he|hb|hh|stunde|hora|heure|uur|ora)( ending| beginning)?( \w+)?"
)
PERIOD = re.compile(
    r"(\w+ )?(period[eo]?|interval|position|ptu|isp|quarter|slot)( id| number| no)?|sp|時刻コード"
)
_PARTS = {
    "year": ("year", "yr", "yyyy", "jahr"),
    "month": ("month", "mo", "monat"),
    "day": ("day", "dy", "dd", "tag"),
}
_ZONES = ("timezone", "time zone", "tz")
_COUNTERS = {"hour": _HOUR, "period": PERIOD, "minute": re.compile("minutes?|min")}
# Such as 7, H07, or 2B for the hour that comes twice.
COUNT = re.compile(r"(?:HE?|P)? ?(\d{1,3})(?:\.0+)? ?[A-Za-z*]?$")


@dataclass(frozen=True)
class TimeColumns:
    """Each row's date and time of day as text, and the columns that they come from."""

    column: str
    days: list[str]
    clocks: list[str]
    names: tuple[str, ...]
    # Those that hold numbers which are only a way to write a stamp.
    spent: tuple[str, ...] = ()
    are_intervals: bool = False
    # The columns of hours, and of periods in a day or in an hour, where dates have no time.
    counters: dict[str, str] = field(default_factory=dict)

    @property
    def edge(self) -> str | None:
        """Which end of its interval a stamp marks, if the file says."""
        said = " ".join(map(words, self.names))
        if self.are_intervals or _START.search(said):
            return "start"
        return "end" if _END.search(said) and (any(self.clocks) or self.counters) else None


def words(name: str) -> str:
    """A header in lower case, with "HourEnding (CET)" as "hour ending cet"."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()))


def stated_zone(sheet: Sheet, names: tuple[str, ...], zone: tzinfo | None) -> tzinfo | None:
    """In a header, in a note, or in a column of its own."""
    found = [zones.zone_in(name, zone) for name in names]
    found.append(zones.zone_in_notes(sheet.notes, sheet.header, names[0], zone))
    if column := sheet.find(*_ZONES):
        found.append(zones.zone_in(sheet.texts(column)[0], zone))
    return next(filter(None, found), None)


def find(sheet: Sheet, prefers_local: bool) -> TimeColumns | None:
    spelt = {name: texts for name in sheet.cells if (texts := _spelt(sheet, name))}
    spent, full = tuple(spelt), replace(sheet, cells=sheet.cells | spelt) if spelt else sheet
    columns = [name for name in sheet.cells if _mostly(dates.DATE, full.sample(name))]

    def rank(name: str) -> tuple[bool, ...]:
        sample = full.sample(name)
        has_times = len({text[text.find(":") - 2 :] for text in sample if ":" in text}) > 1
        has_offsets = re.search(r":\d\d ?(Z|[-+]\d\d:?\d\d)$", sample[0])
        return (
            bool(_ASIDE.search(words(name))),
            not has_times,
            bool(_END.search(words(name))),
            not (has_offsets or str(stated_zone(sheet, (name,), None)) == "UTC"),
            prefers_local != ("local" in words(name)),
        )

    if columns:
        column = min(columns, key=rank)
        texts, are_intervals = dates.starts_of(full.texts(column))
        found = TimeColumns(column, *dates.split(texts), (column,), spent, are_intervals)
    elif parts := _from_parts(sheet):
        found = parts
    else:
        return None
    if all(clock.strip(" T0:") == "" for clock in set(found.clocks)):
        found = _with_times(sheet, replace(found, clocks=[""] * len(found.days)))
    if (column_of_zones := sheet.find(*_ZONES)) and len(set(sheet.texts(column_of_zones))) > 1:
        pairs = zip(found.clocks, sheet.texts(column_of_zones), strict=True)
        found = replace(found, clocks=[f"{clock} {zone}" for clock, zone in pairs])
    return found


def _mostly(form: re.Pattern[str], sample: list[str]) -> bool:
    return 2 * sum(bool(form.match(text)) for text in sample) > len(sample)


def _spelt(sheet: Sheet, name: str) -> list | None:
    """Stamps that are numbers: a spreadsheet's days since 1899, 202401311300, or Unix time."""
    is_named = _STAMP.search(words(name)) or re.match("date|time|datum|zeit", loosely(name))
    if not (is_named and sheet.is_numeric(name)):
        return None
    try:
        values = sheet.numbers(name)
    except InputError:
        return None
    low, high = values.min(), values.max()
    if low > 30_000 and high < 60_000 and (np.abs(np.diff(values)) <= 1).any():
        stamps = pd.to_datetime(values, unit="D", origin="1899-12-30").round("min")
        return list(stamps.strftime("%Y-%m-%d %H:%M"))
    form = re.compile(r"((?:19|20)\d\d)(0\d|1[0-2])([0-3]\d)([01]\d|2[0-4])?([0-5]\d)?([0-5]\d)?")
    if low > 1e7 and all(parts := [form.fullmatch(f"{value:.0f}") for value in values]):
        return ["{}-{}-{} {}:{}:{}".format(*part.groups("00")) for part in parts if part]
    for unit, size in (("s", 1), ("ms", 1e3)):
        if low > 5e8 * size and high < 3e9 * size:
            return list(pd.to_datetime(values, unit=unit).strftime("%Y-%m-%d %H:%M:%SZ"))
    return None


def _from_parts(sheet: Sheet) -> TimeColumns | None:
    """Columns of years, months and days."""
    found = [sheet.find(*names) or "" for names in _PARTS.values()]
    if not all(found) or not all(map(sheet.is_numeric, found)):
        return None
    parts = zip(*map(sheet.numbers, found), strict=True)
    days = [f"{year:04g}-{month:02g}-{day:02g}" for year, month, day in parts]
    return TimeColumns(found[2], days, [""] * len(days), (found[2],), tuple(found))


def _with_times(sheet: Sheet, found: TimeColumns) -> TimeColumns:
    """Dates alone take their times from a column of clock times, or of hours or periods."""
    others = [name for name in sheet.cells if name not in (*found.names, *found.spent)]
    clocks = [name for name in others if _mostly(dates.CLOCK, sheet.sample(name))]
    if clocks:
        column = min(clocks, key=lambda name: bool(_END.search(words(name))))
        texts, are_intervals = dates.starts_of(sheet.texts(column))
        are_intervals |= bool(re.fullmatch(r"[\d:]+ ?[-–] ?[\d:]+", texts[0]))
        texts = [text if ":" in text or not text.isdigit() else f"{text}:00" for text in texts]
        return replace(
            found, clocks=texts, names=(*found.names, column), are_intervals=are_intervals
        )
    if len(set(found.days)) == len(found.days):
        return found
    for name in others:
        # A spreadsheet's time of day is a share of the day.
        if words(name) in ("time", "zeit", "uhrzeit") and sheet.is_numeric(name):
            minutes = (1440 * sheet.numbers(name)).round()
            if ((minutes >= 0) & (minutes <= 1440)).all():
                texts = [f"{minute // 60:02.0f}:{minute % 60:02.0f}" for minute in minutes]
                return replace(found, clocks=texts, spent=(*found.spent, name))
    counters: dict[str, str] = {}
    for kind, form in _COUNTERS.items():
        for name in sorted(others, key=len):
            if form.fullmatch(words(name)) and _mostly(COUNT, sheet.sample(name)):
                counters.setdefault(kind, name)
    for name in () if counters else others:
        if _counts_through_each_day(sheet.texts(name), found.days):
            counters.setdefault("period", name)
    used = tuple(counters.values())
    spent = (*found.spent, *used) if len(found.spent) == len(_PARTS) else found.spent
    return replace(found, counters=counters, names=(*found.names, *used), spent=spent)


def _counts_through_each_day(texts: list[str], days: list[str]) -> bool:
    counts = pd.Series(days).groupby(days).cumcount() + 1
    return counts.max() >= 23 and list(map(str, counts)) == texts
