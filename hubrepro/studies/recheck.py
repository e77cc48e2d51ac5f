"""Run a little of each record again, and compare what any run must find, whatever its path."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hubrepro.studies import contest, year
from hubrepro.studies.other_days import COMPARISONS, GAPS
from hubrepro.studies.shares import Days

# A finding needs a difference of one slack, and each of two runs may be one slack out.
_CLEAR = 3
# For the record's rounding, and a solver's own tolerances.
_ROUNDING = 1e-7


def dates() -> list[pd.Timestamp]:
    """A day of January and one of July, which every run of `make year` includes."""
    return year.sampled_dates(per_month=1)[::6]


def other_days(again: Days, recorded: Days) -> pd.DataFrame:
    """A row for each input, optimum and outcome: whether it is `decided`, and whether it `agrees`.

    An outcome is decided if it rests on optimal costs that the record puts well apart.
    """
    rows = {}
    for paper, table in again.items():
        for date, ours in table.iterrows():
            record = recorded[paper].loc[date]
            for (group, name), value in ours.dropna().items():
                tolerance = {"optimum": GAPS[paper] + _ROUNDING, "finding": 0}.get(group, 1e-4)
                agrees = _within(value, record.get((group, name), np.nan), tolerance)
                decided = group != "finding" or _is_decided(paper, name, record)
                rows[group, paper, date, name] = {"decided": decided, "agrees": agrees}
            # A day that can no longer be served has no optimum, and must not pass for want of one.
            for name in record.dropna().index.difference(ours.dropna().index):
                if name[0] == "optimum":
                    rows["optimum", paper, date, name[1]] = {"decided": True, "agrees": False}
    return pd.DataFrame.from_dict(rows, orient="index").sort_index()


def _is_decided(paper: str, finding: str, record: pd.Series) -> bool:
    pairs = COMPARISONS.get(paper, {}).get(finding, [])
    costs = [[record.get(("optimum", name), np.nan) for name in pair] for pair in pairs]
    return bool(costs) and all(
        abs(a - b) > _CLEAR * GAPS[paper] * (abs(a) + abs(b)) for a, b in costs
    )


def first_day(methods: Mapping[str, Any], recorded: pd.DataFrame) -> pd.Series:
    """Whether each method's optimum on a backtest's first day is the recorded one.

    A later day starts where an earlier schedule happened to end. Mean-CVaR is left out, since its
    guarantee is only a part of its objective.
    """
    fixed = {label: its for label, its in methods.items() if its.get("method") != "mean-cvar"}
    again = contest.run(fixed, [recorded.index.unique("day").min()]).guarantee
    # The record has whole cents.
    return _within(again, recorded.guarantee.reindex(again.index), contest.GAP, 0.01)


def _within(ours: Any, theirs: Any, share: float, amount: float = 0) -> Any:
    return abs(ours - theirs) <= share * np.maximum(abs(ours), abs(theirs)) + amount
