"""Run the papers' studies across the public year."""

import os
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from hubrepro import HubError, InfeasibleError
from hubrepro._engine.checkpoint import keep, recall
from hubrepro._engine.parallel import run_many
from hubrepro._engine.solvers import solver_name
from hubrepro.book.studies.other_days import STUDIES, asked

Record = dict[str, dict[str, Any]]
Job = tuple[str, pd.Timestamp]
DATES = pd.date_range("2015-01-01", "2015-12-31")


@contextmanager
def _default_solver(name: str) -> Iterator[None]:
    """For a while, in a worker that may have started under another."""
    before = os.environ.get("HUBREPRO_SOLVER", "")
    os.environ["HUBREPRO_SOLVER"] = name
    try:
        yield
    finally:
        os.environ["HUBREPRO_SOLVER"] = before


def one_day(paper: str, date: pd.Timestamp, solver: str) -> Record:
    try:
        with _default_solver(solver):
            findings, results = STUDIES[paper](date)
    except InfeasibleError:
        findings, results = {}, {}
    except HubError as error:
        raise type(error)(f"{paper}, {date:%Y-%m-%d}: {error}") from None
    return {
        "finding": {key: float(findings[key]) for key in asked(paper) if key in findings},
        "optimum": {name: result.objective for name, result in results.items()},
    }


def run(
    dates: Iterable[pd.Timestamp],
    executor: Executor | None = None,
    folder: Path | None = None,
    papers: Iterable[str] = STUDIES,
) -> dict[str, pd.DataFrame]:
    """For each paper, a row for each date. With a folder, finished days are kept there and reused.

    The columns are grouped under "finding" and "optimum". A finding is missing on a day that can't
    test it, and all is missing on a day that the plant can't serve.
    """
    dates, papers, solver = list(dates), list(papers), solver_name(None)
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
    return {
        paper: _table(paper, dates, [records[paper, date] for date in dates]) for paper in papers
    }


def _table(paper: str, dates: list[pd.Timestamp], records: list[Record]) -> pd.DataFrame:
    findings = pd.DataFrame([record["finding"] for record in records], dates, asked(paper), float)
    optima = pd.DataFrame([record["optimum"] for record in records], dates)
    return pd.concat({"finding": findings, "optimum": optima}, axis=1)
