"""The whole days of a history, those on which the clocks change too."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from hubrepro.case.case import Case
from hubrepro.case.fields import brief
from hubrepro.case.scenario_set import Scenarios
from hubrepro.case.schema import Layout, parse_layout
from hubrepro.errors import InputError, suggest


@dataclass(frozen=True)
class Day:
    values: dict[str, np.ndarray]
    # For each of its steps, the step of an ordinary day that has the same time on the clock.
    clock: np.ndarray

    def at(self, clock: np.ndarray, column: str) -> np.ndarray:
        """A column at another day's times. An hour that this day skipped takes the next."""
        if np.array_equal(clock, self.clock):
            return self.values[column]
        times, rows = np.unique(self.clock, return_index=True)
        return self.values[column][rows[np.searchsorted(times, clock).clip(max=len(times) - 1)]]

    def fitted(self, case: Case, scenarios: Scenarios) -> Case:
        """The case with these scenarios, and with its lists and windows following the clock."""
        if len(self.clock) == case.steps:
            return case.with_scenarios(scenarios)
        content = {field: getattr(case, field) for field in Layout.model_fields}
        changed: dict[tuple[str, str], dict[str, object]] = {}
        for (kind, name, field), profile in case.profile_specs():
            if isinstance(profile, tuple):
                changed.setdefault((kind, name), {})[field] = np.take(profile, self.clock).tolist()
        # A window opens and closes when the clock first shows its times.
        hours = np.maximum.accumulate(self.clock) * case.step_hours
        for name, load in case.shiftable_loads.items():
            opens = np.sum(hours < load.window[0] - 1e-9)
            closes = np.sum(hours + case.step_hours <= load.window[1] + 1e-9)
            window = [float(steps * case.step_hours) for steps in (opens, closes)]
            changed["shiftable_loads", name] = {"window": window}
        for (kind, name), keys in changed.items():
            content[kind] = {**content[kind], name: dict(content[kind][name]) | keys}
        layout = parse_layout(content | {"steps": len(self.clock)}, case.source)
        return Case.assemble(layout, pd.DataFrame(), scenarios, case.source)


def whole_days(case: Case, history: pd.DataFrame, columns: list[str]) -> dict[date, Day]:
    """The days that have every step and every value."""
    if not isinstance(getattr(history, "index", None), pd.DatetimeIndex):
        raise InputError("history: must be a DataFrame with time stamps, as read_series gives")
    if not columns or abs(case.steps * case.step_hours - 24) > 1e-9:
        raise InputError(
            f"{case.source}: a backtest needs a case of 24 hours, with profiles from columns"
        )
    for column in columns:
        if column not in history:
            raise InputError(
                f"history: has no column '{column}'; {suggest(column, map(str, history))}"
            )
    table = history[list(dict.fromkeys(columns))].sort_index(kind="stable")
    return {
        day: Day({column: _numbers(rows[column]) for column in rows}, clock)
        for day, rows in table.groupby(table.index.date)
        if _has_every_step(rows.index, clock := _clock(day, table.index, case), case)
        and rows.notna().all(axis=None)
    }


def _has_every_step(stamps: pd.DatetimeIndex, clock: np.ndarray, case: Case) -> bool:
    """To count the stamps is not enough: 24 quarter-hours are no day."""
    if len(stamps) != len(clock) or not stamps.is_unique:
        return False
    times = stamps.tz_localize(None)
    steps = (times - times.normalize()) / pd.Timedelta(hours=case.step_hours)
    return bool((np.abs(steps - clock) < 1).all())


def _numbers(column: pd.Series) -> np.ndarray:
    numbers = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    for stamp, value in column[~np.isfinite(numbers)].items():
        raise InputError(
            f"history: column '{column.name}' is {brief(value)} at {stamp}; it must be a finite "
            "number, or NaN if it is missing"
        )
    return numbers


def _clock(day: date, stamps: pd.DatetimeIndex, case: Case) -> np.ndarray:
    """A step too long to fit a clock change keeps its place, and its nominal length."""
    step, midnights = pd.Timedelta(days=1) / case.steps, pd.date_range(day, periods=2)
    start, end = midnights.tz_localize(
        stamps.tz, ambiguous=np.ones(2, bool), nonexistent="shift_forward"
    )
    if end - start == pd.Timedelta(days=1) or (end - start) % step:
        return np.arange(case.steps)
    times = pd.date_range(start, end, periods=(end - start) // step + 1)[:-1].tz_localize(None)
    return ((times - midnights[0]) // step).to_numpy()
