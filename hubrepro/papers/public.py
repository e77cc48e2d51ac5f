"""The public series in data/series/, and the rules that pick a day from them."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from hubrepro.case.loading import DATA, read_toml

_HOURLY_FILES = ("prices", "weather", "standard_loads", "rts_forecasts")
HOURS = pd.RangeIndex(1, 25, name="step")


def table(name: str) -> pd.DataFrame:
    return pd.read_csv(DATA / "series" / f"{name}.csv", index_col=0)


def study(case_name: str) -> dict[str, Any]:
    """The inputs of a paper's study that are no part of its case file."""
    return read_toml(DATA / case_name / "study.toml")


@cache
def _year() -> pd.DataFrame:
    hourly = pd.concat([table(name) for name in _HOURLY_FILES], axis=1)
    return hourly.set_axis(pd.to_datetime(hourly.index))


def year() -> pd.DataFrame:
    """All hourly series, side by side on the calendar of 2015."""
    return _year().copy()


def day(date: str | pd.Timestamp) -> pd.DataFrame:
    return _year().loc[f"{pd.Timestamp(date):%Y-%m-%d}"].set_axis(HOURS)


def mean_weekday(months: Iterable[int] = range(1, 13)) -> pd.DataFrame:
    """Each hour's mean over the Mondays to Fridays of these months."""
    weekdays = _year()[(_year().index.weekday < 5) & _year().index.month.isin(months)]
    return weekdays.groupby(weekdays.index.hour).mean().set_axis(HOURS)


def most_typical_date() -> pd.Timestamp:
    """The weekday whose 24 prices lie nearest to the mean weekday's."""
    prices, dates = _year().price.to_numpy().reshape(-1, 24), _year().index[::24]
    distance = np.linalg.norm(prices - mean_weekday().price.to_numpy(), axis=1)
    return dates[np.where(dates.weekday < 5, distance, np.inf).argmin()]


def per_unit(hours: pd.DataFrame, column: str) -> pd.Series:
    """A column over the mean weekday's peak, so that other days keep their own level."""
    return hours[column] / mean_weekday()[column].max()


def at_hub_height(speed_at_10_m: Any, height: float) -> Any:
    """The one-seventh power law of wind shear."""
    return speed_at_10_m * (height / 10) ** (1 / 7)


def forecast_errors() -> pd.DataFrame:
    """Each day's prices less those of a week earlier, with a row per day and a column per hour."""
    prices = _year().price
    return (
        pd.DataFrame(prices.to_numpy().reshape(-1, 24), prices.index[::24], HOURS).diff(7).dropna()
    )
