"""Judge a contest from its daily costs: tune on the past, and compare in pairs."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from hubrepro.book.studies.contest import TAIL

BLOCK_DAYS, RESAMPLES = 14, 4000
mean = partial(np.mean, axis=0)


def cvar_of_days(days: Any) -> Any:
    """The CVaR at 80 % of each column, whose rows are equally likely."""
    # The bootstrap has thousands of columns, which `risk_measures.cvar` would take one by one.
    tail = (1 - TAIL) * len(days)
    weights = np.clip(tail - np.arange(len(days)), 0, 1) / tail
    return weights @ np.sort(days, axis=0)[::-1]


def mean_cvar(days: Any) -> Any:
    return (mean(days) + cvar_of_days(days)) / 2


def name_of(label: str) -> str:
    return label.partition(",")[0]


def choices(regret: pd.DataFrame, score: Callable[[Any], Any] = mean_cvar) -> pd.DataFrame:
    """For each day and method, the setting with the best score on all the days before.

    The first day has no past, and takes the first setting; so does a tie.
    """
    past = [score(regret.to_numpy()[:day]) for day in range(1, len(regret))]
    scores = pd.DataFrame([np.zeros(regret.shape[1]), *past], regret.index, regret.columns).round(6)
    return scores.T.groupby(name_of, sort=False).idxmin().T


def picked(table: pd.DataFrame, choices: pd.DataFrame) -> pd.DataFrame:
    """Each method's value on each day, at that day's setting."""
    rows, values = np.arange(len(table)), table.to_numpy()
    return choices.apply(lambda labels: values[rows, table.columns.get_indexer(labels)])


def excess(
    days: pd.DataFrame,
    against: pd.Series,
    statistic: Callable[[Any], Any] = mean,
    block: int = BLOCK_DAYS,
) -> pd.DataFrame:
    """Each column's statistic less that of `against`, with a 95 % interval.

    One day resembles the next, so the days are resampled in blocks, which wrap around the year.
    """
    count = len(days)
    starts = np.random.default_rng(0).integers(count, size=(-(-count // block), 1, RESAMPLES))
    drawn = (starts + np.arange(block)[:, None]).reshape(-1, RESAMPLES)[:count] % count
    theirs, rows = statistic(against.to_numpy()[drawn]), {}
    for name, ours in days.items():
        low, high = np.quantile(statistic(ours.to_numpy()[drawn]) - theirs, [0.025, 0.975])
        rows[name] = {"excess": statistic(ours) - statistic(against), "low": low, "high": high}
    return pd.DataFrame(rows).T
