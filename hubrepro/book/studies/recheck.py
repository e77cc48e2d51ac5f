"""Run a few days of each record again, and compare the optima, which any run must find."""

from concurrent.futures import Executor
from typing import Any

import numpy as np
import pandas as pd

from hubrepro.book import long_run
from hubrepro.book.studies import contest, other_days, plants, year


def days_agree(paper: str, again: pd.DataFrame) -> pd.DataFrame:
    """For each day and optimum. One that either run lacks does not agree."""
    ours, recorded = again.optimum.align(long_run.load(paper).optimum.loc[again.index])
    gap = other_days.WIDEST_GAP if paper == "mulvey-hub" else other_days.GAP
    return _within(ours, recorded, gap) | (ours.isna() & recorded.isna())


def other_day(paper: str, day: str) -> pd.Series:
    """For each of the study's optima on that day, whether it is the recorded one."""
    again = year.run([pd.Timestamp(day)], papers=[paper])[paper]
    return days_agree(paper, again).iloc[0]


def trial(name: str, day: str, executor: Executor | None = None) -> pd.Series:
    """For each method, whether its plan's optimum is the recorded one.

    Mean-CVaR is left out, since its guarantee is only a part of its objective.
    """
    its = contest.TRIALS[name]
    methods = {k: given for k, given in its.methods().items() if not k.startswith("mean-CVaR")}
    outcomes = contest.run(its, methods, plants.history(), days=[day], executor=executor)
    again = outcomes.guarantee.iloc[0]
    recorded = long_run.load(f"contest-{name}").guarantee.loc[day, again.index]
    # The record has tenths of a dollar.
    return _within(again, recorded, contest.GAP, 0.1)


def _within(ours: Any, theirs: Any, gap: float, amount: float = 0) -> Any:
    return abs(ours - theirs) <= 2 * gap * np.maximum(abs(ours), abs(theirs)) + amount
