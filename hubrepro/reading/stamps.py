"""Put a table's rows in time order, with no hour lost or doubled when the clocks change."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, timezone, tzinfo

import numpy as np
import pandas as pd

from hubrepro.errors import InputError
from hubrepro.reading import clock_times, zones
from hubrepro.reading.clock_times import DAY, HOUR
from hubrepro.reading.sheet import Sheet
from hubrepro.reading.time_columns import PERIOD, TimeColumns, stated_zone, words

# This many equal distances in a row are a step of their own, and no gaps.
_RUN = 4
_Order = tuple[np.ndarray, pd.DatetimeIndex]


@dataclass(frozen=True)
class Options:
    zone: tzinfo | None = None
    written_in: tzinfo | None = None
    edge: str | None = None
    dayfirst: bool | None = None


class Stamps:
    """A sheet's stamps. `doubts` are what may have been misread, where that can't be known."""

    def __init__(self, sheet: Sheet, found: TimeColumns, options: Options) -> None:
        self.sheet, self.found, self.options = sheet, found, options
        given = options.written_in or options.zone
        self.stated = stated_zone(sheet, found.names, given)
        self.zone = options.written_in or self.stated or options.zone
        self.doubts: list[str] = []
        if (period := found.counters.get("period")) and not PERIOD.fullmatch(words(period)):
            self.doubts.append(
                f"column '{period}' counts up in each day, and was read as its periods"
            )
        days, edge = clock_times.days_of(sheet, found, options.dayfirst), options.edge or found.edge
        times, offsets, self.are_numbered = clock_times.times_of_day(sheet, found, given, edge)
        if (typical := clock_times.in_one_year(days)) is not None:
            days = typical
            self.doubts.append(
                f"its months come from different years, as a typical year's do; they are all "
                f"dated {days[0].year}"
            )
        steps = np.diff((days + times).asi8)
        rows = np.arange(len(days))[:: -1 if (steps < 0).sum() > (steps > 0).sum() else 1]
        self.rows, self.days, self.offsets = rows, days[rows], offsets[rows]
        self.since_midnight = times[rows]
        self.clock = self.days + self.since_midnight
        self.are_ends = not self.are_numbered and self._edge() == "end"

    def in_order(self, is_empty: np.ndarray) -> _Order:
        """The rows to keep, oldest first, and the start of each."""
        tried = [self._sorted(index, is_empty) for index in self._readings()]
        valid = [one for one in tried if not isinstance(one, str)]
        if not valid:
            raise InputError(tried[-1])
        rows, index = min(valid, key=lambda one: np.count_nonzero(np.diff(one[1].asi8, 2)))
        self._check_zone(index)
        index = index.tz_convert(self.options.zone) if self.options.zone else index
        return rows, index.rename("time")

    def __str__(self) -> str:
        meaning = "numbered periods" if self.are_numbered else "starts"
        zone = "with their own offsets" if self.offsets.notna().all() else f"in {self.zone}"
        return f"{'ends' if self.are_ends else meaning}, {zone}".removesuffix(", in None")

    def _edge(self) -> str | None:
        said, given, times = self.found.edge, self.options.edge, self.since_midnight
        if said and given and said != given:
            raise InputError(
                f"{self.sheet.path}: stamps: is \"{given}\", but column '{self.found.names[-1]}' "
                f"gives each interval's {said}; leave the option out"
            )
        if said or given or len(times) < 2:
            return said or given
        first, step = self.clock.min(), usual_step(self.clock)
        is_one_step_in = first - first.normalize() == step
        is_long = self.clock.max() - first >= DAY - step
        if times.max() == DAY and times.min() > 0 * DAY and (is_one_step_in or is_long):
            return "end"
        if is_one_step_in and is_long:
            self.doubts.append(
                f"its first stamp is {first:%H:%M}, so the stamps may mark the ends of intervals, "
                'and they were read as starts; give the option stamps, as "start" or "end"'
            )
        return None

    def _readings(self) -> Iterator[pd.DatetimeIndex]:
        """Each row's start, by each way in which files write the days that the clocks change."""
        clock = self.clock
        if self.are_numbered and self.zone is None and self.since_midnight.max() >= DAY:
            raise InputError(f"{self.sheet.path}: a day has 25 hours; give the option timezone")
        if self.are_numbered and self.zone and self.offsets.isna().all():
            codes, unique = pd.factorize(self.days)
            start, end = (
                days.tz_localize(self.zone, np.ones(len(days), bool), "shift_forward")[codes]
                for days in (unique, unique + DAY)
            )
            counted = start + self.since_midnight
            yield counted.where(counted < end)
        if not self.are_ends:
            is_in_day = (self.since_midnight < DAY) | (not self.are_numbered)
            yield self._localised(clock).where(is_in_day)
            return
        # The end of the hour before a change is written by the old clock, or by the new one.
        if self.offsets.isna().all():
            yield self._localised(clock - self._lengths(clock))
        ends = self._localised(clock)
        yield ends - self._lengths(ends)

    def _localised(self, clock: pd.DatetimeIndex) -> pd.DatetimeIndex:
        offsets = self.offsets
        if offsets.isna().all():
            return zones.localised(clock, self.zone) if self.zone else clock
        own = (clock - offsets).tz_localize(UTC)
        if offsets.notna().all():
            is_one = offsets.nunique() == 1 and offsets[0]
            return own.tz_convert(timezone(offsets[0].to_pytimedelta())) if is_one else own
        # Some exports name the offset only around a change of the clocks.
        own = own.tz_convert(self.zone or UTC)
        if not self.zone or (own.tz_localize(None) != clock)[offsets.notna()].any():
            cause = f"that is not {self.zone}'s" if self.zone else "and the others name no zone"
            raise InputError(
                f"{self.sheet.path}: column '{self.found.column}': only some stamps have a UTC "
                f"offset, {cause}; give the option {'written_in' if self.zone else 'timezone'}"
            )
        return own.where(offsets.notna(), zones.localised(clock, self.zone))

    def _lengths(self, ends: pd.DatetimeIndex) -> pd.TimedeltaIndex:
        """Of the intervals that end at these stamps. A file may change its step midway."""
        known = np.unique(ends.dropna().asi8)
        if len(known) < 2:
            if "hour" in words(self.found.names[-1]):
                return pd.TimedeltaIndex([HOUR] * len(ends))
            raise InputError(f"{self.sheet.path}: has one stamp, an end, so its start is not known")
        gaps = pd.Series(np.diff(known))
        runs = gaps.groupby((gaps != gaps.shift()).cumsum()).transform("size")
        usual = usual_step(ends).value
        lengths = gaps.where(runs >= _RUN).ffill().bfill().fillna(usual).clip(upper=gaps)
        lengths = lengths.to_numpy("i8")[np.maximum(0, known.searchsorted(ends.asi8) - 1)]
        return pd.to_timedelta(lengths)

    def _sorted(self, index: pd.DatetimeIndex, is_empty: np.ndarray) -> _Order | str:
        """Or why it can't be. With no zone, an autumn Sunday's repeated hour is kept twice."""
        for place in np.flatnonzero(index.isna() & ~is_empty[self.rows]):
            return self._skipped(int(place))
        rows, index = self.rows[index.notna()], index[index.notna()]
        if index.is_unique:
            return rows[order := index.argsort()], index[order]
        count = pd.Series(rows).groupby(index).cumcount().to_numpy()
        may_repeat = 0 if index.tz else (index.weekday == 6) & _may_go_back(index)
        for place in np.flatnonzero(count > may_repeat):
            return self._repeated(rows[index == index[place]])
        order = np.lexsort((index.asi8, count, index.floor("h").asi8))
        return rows[order], index[order]

    def _text(self, row: int) -> str:
        return " ".join(self.sheet.texts(name)[row] for name in self.found.names)

    def _skipped(self, place: int) -> str:
        row = self.rows[place]
        start = f"{self._text(row)} does not exist in {self.zone}"
        if self.since_midnight[place] >= DAY and self.are_numbered:
            return f"{self.sheet.place(row, self.found.names[-1])}: {start}, whose day is shorter"
        return (
            f"{self.sheet.place(row, self.found.column)}: {start}, as the clocks go forward. "
            f"If the file keeps standard time all year, {self._standard_advice()}"
        )

    def _standard_advice(self) -> str:
        name = zones.standard_time(self.zone or UTC, self.clock[0].year)
        return f'give the option written_in = "{name}"'

    def _repeated(self, rows: np.ndarray) -> str:
        sheet, (first, second) = self.sheet, rows[:2]
        place = sheet.place(second, self.found.column)
        fault = f"{place}: the stamp {self._text(second)} comes twice"
        labels = [
            (len(set(texts)) > len(rows), sheet.is_numeric(name), name, texts)
            for name in sheet.cells
            if (texts := sheet.texts(name))[first] != texts[second]
            and len(set(texts))
            <= min(len(rows) * (1 if sheet.is_numeric(name) else 4), len(texts) // 2)
            and len(rows) * self.clock.nunique() < 2 * len(texts)
        ]
        if labels:
            is_renamed, _, name, texts = min(labels, key=lambda label: label[:2])
            key = name if re.fullmatch(r"[\w-]+", name, re.ASCII) else f'"{name}"'
            value = f'["{texts[first]}", ...]' if is_renamed else f'"{texts[first]}"'
            choices = (
                f", with its names among {', '.join(sorted(set(texts))[:20])}" if is_renamed else ""
            )
            option = f"where = {{ {key} = {value} }}"
            return f"{fault}; to keep one series, give the option {option}{choices}"
        if not any(self.found.clocks) and not self.found.counters:
            return f"{fault}, and no column was understood as the hour or the time of day"
        if self.zone and len(rows) == 2 and _may_go_back(self.clock[self.clock.duplicated()]).all():
            return f"{fault}; if the clocks go back here, they don't in {self.zone}: see written_in"
        return f"{fault}; keep one row for each time, or pick rows with the option where"

    def _check_zone(self, index: pd.DatetimeIndex) -> None:
        """No zone is ignored in silence: not the file's, nor the user's."""
        written_in, offsets = self.options.written_in, self.offsets
        if written_in and str(self.stated) == "UTC":
            offsets = offsets.fillna(0 * HOUR)
        if written_in and offsets.notna().all():
            shown = (self.clock - offsets).tz_localize(UTC).tz_convert(written_in).tz_localize(None)
            if (shown != self.clock).any():
                raise InputError(
                    f"{self.sheet.path}: written_in: is {written_in}, but the file gives its "
                    "stamps in another zone; leave the option out"
                )
        if written_in or offsets.notna().any():
            return
        if not self.stated and (name := zones.mentioned_in(self.sheet.notes)):
            self.doubts.append(
                f"a note names {name}; if the stamps are in that zone, give the option written_in"
            )
        if self.zone and len(index) > 2:
            # A gap of just the hour that the clocks repeat, on a day that has all 24.
            gaps = np.flatnonzero(np.diff(index.asi8) == (usual_step(index) + HOUR).value)
            for before, after in ((index[k], index[k + 1]) for k in gaps[:1000]):
                if (before - DAY).utcoffset() > (after + HOUR).utcoffset() and self.clock.is_unique:
                    self.doubts.append(
                        f"an hour is missing at {after}, on a day that the clocks go back; if the "
                        f"file keeps standard time all year, {self._standard_advice()}"
                    )


def _may_go_back(clock: pd.DatetimeIndex) -> np.ndarray:
    """Clocks go back in the small hours, in the autumn of either hemisphere."""
    return (clock.hour < 4) & clock.month.isin((3, 4, 10, 11))


def usual_step(stamps: pd.DatetimeIndex) -> pd.Timedelta:
    """The commonest distance between neighbours; the shortest of equals."""
    gaps = np.diff(np.sort(stamps.dropna().asi8))
    gaps, counts = np.unique(gaps[gaps > 0], return_counts=True)
    return pd.Timedelta(gaps[counts.argmax()] if len(gaps) else 0)
