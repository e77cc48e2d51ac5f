"""All the methods on one hub, through the public year."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import bootstrap

from hubrepro.case.case import Case
from hubrepro.case.loading import load_case
from hubrepro.methods.backtest import backtest
from hubrepro.methods.measures import cvar
from hubrepro.papers import mulvey_hub, public

GAP = 1e-3
TAIL = 0.8
# The months of tuning, and of judging. January is only history.
EARLY, LATER = range(2, 6), range(6, 13)
FORESIGHT, NOTHING_AHEAD = "perfect foresight", "buy nothing ahead"
FORECASTS = {
    "day_ahead_price": "day_ahead_price",
    "real_time_price": "real_time_forecast",
    "power": "power_forecast",
    "wind": "wind_forecast",
}
PLAIN: dict[str, dict[str, Any]] = {
    FORESIGHT: {"sees": "actual"},
    "deterministic": {"sees": "forecast"},
    NOTHING_AHEAD: {"sees": "forecast"},
    "stochastic": {},
}
_PRICES = {"uncertain": "real_time"}
# Each method's fixed arguments, the setting to tune, and the values tried.
TUNABLE: dict[str, tuple[dict[str, Any], str, list[float]]] = {
    "mean-CVaR": ({"method": "mean-cvar", "confidence": TAIL}, "weight", [0.2, 0.7]),
    "Mulvey": ({"method": "mulvey"}, "weight", [0.15, 0.45]),
    "budget": ({"method": "budget", "deviation": 0.5} | _PRICES, "budget", [2, 8]),
    "IGDT": ({"method": "igdt-robust"} | _PRICES, "margin", [0.01, 0.04]),
}


def hub() -> Case:
    """The Mulvey hub, free to spill, so that it can settle a day on which it bought too much."""
    case = load_case(mulvey_hub.NAME).with_series({"wind": 0}).with_scenarios(None)
    # With spill, a negative price would pay for endless purchases; hence the limits.
    limit = {"max_buy": case.profiles["loads", "power", "demand"].max()}
    spill = {"spill": True}
    return case.edit(
        nodes={"power": spill, "heat": spill}, markets={"day_ahead": limit, "real_time": limit}
    )


def history() -> pd.DataFrame:
    """The public year. Its real-time price is simulated, as the Mulvey hub's is."""
    year, rating = public.year(), public.study("microgrid")["wind"]["source_rating"]
    spread = mulvey_hub.price_spread(np.random.default_rng(0), 1, len(year))[0]
    expected = year.price + public.study(mulvey_hub.NAME)["spread"]["mean"]
    return pd.DataFrame(
        {
            "day_ahead_price": year.price,
            "real_time_price": expected + spread,
            "real_time_forecast": expected,
            "power": year.rts_load_actual / year.rts_load_actual.max(),
            "power_forecast": year.rts_load_forecast / year.rts_load_actual.max(),
            "wind": year.rts_wind_actual / rating,
            "wind_forecast": year.rts_wind_forecast / rating,
            "heat": year.heat / year.heat.max(),
        }
    )


def load_bias(days: pd.Index) -> float:
    """By what share the forecast of power demand exceeds the actual, over these days."""
    hours = history()
    totals = hours[hours.index.normalize().isin(days)].sum()
    return totals.power_forecast / totals.power - 1


def sampled_days(months: range, length: int) -> list[pd.Timestamp]:
    """A run of days in each month, from a seeded start, or from an earlier one if it must be."""
    starts, days = np.random.default_rng(0).integers(0, 21, 13), []
    for month in months:
        whole = public.year().loc[f"2015-{month:02}"].index[::24]
        start = max(0, min(starts[month], len(whole) - length))
        days += whole[start : start + length].tolist()
    return days


def run(methods: Mapping[str, Any], days: list[pd.Timestamp], **settings: Any) -> pd.DataFrame:
    """The backtest. The rival that buys nothing ahead runs the hub with that market shut."""
    rival = {label: its for label, its in methods.items() if label == NOTHING_AHEAD}
    others = {label: its for label, its in methods.items() if label != NOTHING_AHEAD}
    shut = hub().edit(markets={"day_ahead": {"max_buy": 0}})
    parts = [
        backtest(case, history(), group, forecasts=FORECASTS, days=days, gap=GAP, **settings)
        for case, group in ((shut, rival), (hub(), others))
        if group
    ]
    return pd.concat(parts).loc[list(methods)]


def candidates() -> dict[str, dict[str, Any]]:
    """Each setting to try, and the bound that they are scored against."""
    return {FORESIGHT: PLAIN[FORESIGHT]} | {
        f"{name}, {setting} {value:g}": fixed | {setting: value}
        for name, (fixed, setting, values) in TUNABLE.items()
        for value in values
    }


def by_day(outcomes: pd.DataFrame, column: str) -> pd.DataFrame:
    """A row for each day, and a column for each method in the order that they were given."""
    # Not unstack(sort=False): in pandas 2 it can put values under the wrong labels.
    return outcomes[column].unstack("method")[outcomes.index.unique("method")]


def regret(outcomes: pd.DataFrame) -> pd.DataFrame:
    """Each day's cost over that of perfect foresight, with a column for each method."""
    costs = by_day(outcomes, "cost")
    return costs.drop(columns=FORESIGHT).sub(costs[FORESIGHT], axis=0)


def tail(values: Any) -> float:
    return cvar(values, np.full(len(values), 1 / len(values)), TAIL)


def tuning_scores(outcomes: pd.DataFrame) -> pd.Series:
    """Half the mean regret and half its tail."""
    return (regret(outcomes).mean() + regret(outcomes).apply(tail)) / 2


def chosen(scores: pd.Series) -> dict[str, dict[str, Any]]:
    best = [scores.filter(like=f"{name},").idxmin() for name in TUNABLE]
    return PLAIN | {label: candidates()[label] for label in best}


def overview(outcomes: pd.DataFrame) -> pd.DataFrame:
    by_method, regrets = outcomes.groupby("method", sort=False), regret(outcomes)
    columns = {
        "Mean cost ($)": by_method.cost.mean(),
        "Dearest fifth ($)": by_method.cost.apply(tail),
        "Mean regret ($)": regrets.mean(),
        "Worst fifth of regret ($)": regrets.apply(tail),
        "Lost load (MWh)": by_method.lost_load.sum(),
        "Guarantee held": by_method.held.mean(),
    }
    return pd.DataFrame(columns).loc[outcomes.index.unique("method")]


def differences(outcomes: pd.DataFrame) -> pd.DataFrame:
    """By measure and method: the excess over the stochastic method, with its interval."""

    def rivals(column: str) -> pd.DataFrame:
        return by_day(outcomes, column).drop(columns=FORESIGHT).astype(float)

    measures: dict[str, tuple[pd.DataFrame, Any]] = {
        "Mean cost ($)": (rivals("cost"), np.mean),
        "Dearest fifth ($)": (rivals("cost"), tail),
        "Worst fifth of regret ($)": (regret(outcomes), tail),
        "Lost load (MWh a day)": (rivals("lost_load"), np.mean),
        "Guarantee held (points)": (100 * rivals("held"), np.mean),
    }
    found = {name: paired(values, "stochastic", how) for name, (values, how) in measures.items()}
    return pd.concat(found).rename(lambda label: label.split(",")[0], level=1)


def paired(values: pd.DataFrame, against: str, statistic: Any) -> pd.DataFrame:
    """Each column's statistic less that of `against`, with a 95 % interval from resampling days."""
    rows: dict[str, Mapping[str, float]] = {}
    for name in values.columns.drop(against):
        samples = values[name].to_numpy(), values[against].to_numpy()

        def difference(ours: np.ndarray, theirs: np.ndarray) -> float:
            return statistic(ours) - statistic(theirs)

        found = bootstrap(
            samples, difference, paired=True, n_resamples=2000, method="percentile", rng=0
        )
        rows[name] = {"difference": difference(*samples)} | found.confidence_interval._asdict()
    return pd.DataFrame(rows).T
