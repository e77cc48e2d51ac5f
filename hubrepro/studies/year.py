"""Run the papers' studies across the public year, with the assumed inputs drawn afresh each day."""

from collections.abc import Iterable
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hubrepro.case.loading import load_case
from hubrepro.errors import HubError, InfeasibleError
from hubrepro.methods.many import TURN
from hubrepro.papers import public
from hubrepro.papers.ranges import ranges, set_keys
from hubrepro.solving.checkpoint import keep, recall
from hubrepro.solving.parallel import run_many
from hubrepro.solving.solvers import default_solver, solver_name
from hubrepro.studies.other_days import STUDIES, qualitative

Record = dict[str, dict[str, Any]]
Job = tuple[str, pd.Timestamp]


def sampled_dates(per_month: int) -> list[pd.Timestamp]:
    """Some days of each month, with seed 0. A larger sample holds every smaller one."""
    random, days = np.random.default_rng(0), pd.date_range("2015-01-01", "2015-12-31")
    months = (days[days.month == month] for month in range(1, 13))
    return sorted(
        day for month in months for day in month[random.permutation(len(month))[:per_month]]
    )


def one_day(paper: str, date: pd.Timestamp, solver: str) -> Record:
    case, hours = load_case(paper), public.day(date)
    day = {
        "Mean price": hours.price.mean(),
        "Price swing": np.ptp(hours.price),
        "Temperature": hours.temperature.mean(),
        "Wind speed": hours.wind_speed.mean(),
    }
    random = np.random.default_rng([date.dayofyear, *paper.encode()])
    inputs, settings = {}, {}
    for drawn in ranges(paper):
        inputs[drawn.what] = random.uniform(*drawn.range)
        if drawn.setting:
            settings[drawn.setting] = inputs[drawn.what]
        case = set_keys(case, drawn.keys, inputs[drawn.what])
    try:
        with TURN, default_solver(solver):
            found = STUDIES[paper](case, date, **settings)
    except InfeasibleError:
        found = {}
    except HubError as error:
        raise type(error)(f"{paper}, {date:%Y-%m-%d}: {error}") from None
    optima = found.get("optima", {})
    return {"day": day, "input": inputs, "finding": qualitative(found), "optimum": optima}


def run(
    dates: Iterable[pd.Timestamp],
    executor: Executor | None = None,
    folder: Path | None = None,
    papers: Iterable[str] = STUDIES,
) -> dict[str, pd.DataFrame]:
    """For each paper, a row for each date. With a folder, finished days are kept there and reused.

    The columns are grouped under "day", "input", "finding" and "optimum". A finding is 1, 0, or
    missing on a day that can't test it.
    """
    dates, solver = list(dates), solver_name(None)
    paths = {
        (paper, date): folder and folder / paper / f"{date:%Y-%m-%d}.json"
        for paper in papers
        for date in dates
    }
    records = {job: recall(path) for job, path in paths.items()}

    def note(job: Job, record: Record) -> None:
        keep(paths[job], record)
        records[job] = record

    waiting = [job for job, record in records.items() if record is None]
    run_many(lambda job: one_day(job[0], job[1], solver), waiting, executor, note)
    rows: dict[str, dict[str, dict[tuple[str, str], float]]] = {}
    for (paper, date), record in records.items():
        rows.setdefault(paper, {})[f"{date:%Y-%m-%d}"] = {
            (group, name): float(value)
            for group, values in record.items()
            for name, value in values.items()
        }
    return {
        paper: pd.DataFrame.from_dict(days, orient="index").sort_index()
        for paper, days in rows.items()
    }
