"""What `make year` last recorded: all that the two studies past the papers show."""

from collections.abc import Mapping

import pandas as pd

from hubrepro.case.loading import DATA
from hubrepro.solving.checkpoint import write_whole

FOLDER = DATA / "long-run"


def save_days(days: Mapping[str, pd.DataFrame]) -> None:
    for paper, rows in days.items():
        _save(paper, rows.to_csv(float_format="%.9g", lineterminator="\n"))


def days(paper: str) -> pd.DataFrame:
    """A paper's table, as `year.run` gives it."""
    return pd.read_csv(FOLDER / f"{paper}.csv", header=[0, 1], index_col=0)


def save_contest(tuning: pd.DataFrame, judging: pd.DataFrame) -> None:
    both = pd.concat({"tuning": tuning, "judging": judging}, names=["stage"])
    _save("contest", both.round(2).to_csv(lineterminator="\n"))


def contest(stage: str) -> pd.DataFrame:
    """The backtest's outcomes on the days of "tuning" or of "judging"."""
    both = pd.read_csv(FOLDER / "contest.csv", parse_dates=["day"])
    return both[both.pop("stage") == stage].set_index(["method", "day"])


def _save(name: str, text: str) -> None:
    write_whole(FOLDER / f"{name}.csv", text)
