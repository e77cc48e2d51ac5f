"""What could be known of a day on the evening before, from a history of actual values."""

from collections.abc import Mapping
from datetime import date, timedelta

import numpy as np
import pandas as pd

from hubrepro.analysis.days import whole_days
from hubrepro.case.case import Case
from hubrepro.case.fields import SIGNED, Column
from hubrepro.case.scenario_set import Scenarios
from hubrepro.errors import InputError
from hubrepro.scenarios.reduction import reduce

# With fewer days of errors than this, there is no spread to plan for.
_LEAST_ERRORS = 3
# The key that reads a column, and how.
Use = tuple[str, Column]


class Forecaster:
    """A column's forecast is another column, or else its own values of the day before."""

    def __init__(
        self,
        case: Case,
        history: pd.DataFrame,
        forecasts: Mapping[str, str],
        window: int,
        keep: int,
    ) -> None:
        if window < _LEAST_ERRORS:
            raise InputError(
                f"window: must be {_LEAST_ERRORS} days or more, to show a spread, not {window}"
            )
        self._uses: dict[str, list[Use]] = {}
        for (_, _, key), spec in case.profile_specs():
            if isinstance(spec, Column):
                self._uses.setdefault(spec.column, []).append((key, spec))
        self.columns = list(self._uses)
        self._forecasts, self._window, self._keep = forecasts, window, keep
        self.days = whole_days(case, history, [*self.columns, *forecasts, *forecasts.values()])

    def is_usable(self, day: date) -> bool:
        return self._can_forecast(day) and len(self._past(day)) >= _LEAST_ERRORS

    def actual(self, day: date) -> Scenarios:
        values = self.days[day].values
        return Scenarios({column: [values[column]] for column in self.columns}, {"actual": 1})

    def point(self, day: date) -> Scenarios:
        clock = self.days[day].clock
        forecasts = {column: [self._forecast(day, column, clock)] for column in self.columns}
        return Scenarios(forecasts, {"forecast": 1})

    def unreduced(self, day: date) -> Scenarios:
        """The forecast plus each recent day's error."""
        columns, past, clock = {}, self._past(day), self.days[day].clock
        for column in self.columns:
            forecast = self._forecast(day, column, clock)
            actuals = [self.days[old].at(clock, column) for old in past]
            errors = np.subtract(actuals, [self._forecast(old, column, clock) for old in past])
            low, high = _possible_range(self._uses[column], np.array([forecast, *actuals]))
            columns[column] = (forecast + errors).clip(low, high)
        return Scenarios(columns)

    def reduced(self, day: date) -> Scenarios:
        return reduce(self.unreduced(day), keep=self._keep).scenarios

    def _can_forecast(self, day: date) -> bool:
        needs_yesterday = not set(self.columns) <= set(self._forecasts)
        return day in self.days and (not needs_yesterday or day - timedelta(1) in self.days)

    def _forecast(self, day: date, column: str, clock: np.ndarray) -> np.ndarray:
        if column in self._forecasts:
            return self.days[day].at(clock, self._forecasts[column])
        return self.days[day - timedelta(1)].at(clock, column)

    def _past(self, day: date) -> list[date]:
        lags = range(min(self._window, (day - next(iter(self.days))).days), 0, -1)
        return list(filter(self._can_forecast, (day - timedelta(lag) for lag in lags)))


def _possible_range(uses: list[Use], seen: np.ndarray) -> tuple[float, float]:
    """The values that a column can take, given the profiles that it feeds."""
    low, high = -np.inf, np.inf
    keys = {key for key, spec in uses if spec.scale}
    if keys == {"available"}:
        # No turbine gives more than it has been seen or forecast to give. A load may take more.
        high = np.abs(seen).max()
        low = -high
    if not keys <= {*SIGNED, "available", "demand"}:
        # Nor does a limit or an efficiency leave the range that it has been seen in.
        low, high = seen.min(), seen.max()
    for key, spec in uses:
        if key not in SIGNED and spec.scale:
            at_zero = -spec.offset / spec.scale + 0.0
            low, high = (max(low, at_zero), high) if spec.scale > 0 else (low, min(high, at_zero))
    return low, high
