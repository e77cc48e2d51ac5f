"""Run many jobs on all cores, or on any `concurrent.futures` executor."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import BrokenExecutor, Executor, as_completed
from typing import Any, TypeVar

import loky
from tqdm import tqdm

from hubrepro.errors import SolverError
from hubrepro.signals import cleaning_up_first

Item = TypeVar("Item")
Answer = TypeVar("Answer")
_JOB = threading.local()
# Pyomo is not thread-safe, so the jobs in one process take turns.
_TURN = threading.RLock()
# Each worker has one core; threads within it would only compete with the other workers.
_WORKER_ENVIRONMENT = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def progress_options() -> dict[str, Any]:
    """A bar for a person who waits at a terminal or in a notebook, but none in a log."""
    is_watched = sys.stderr.isatty() or "ipykernel" in sys.modules
    return {"delay": 1, "leave": False, "disable": not is_watched or "TQDM_DISABLE" in os.environ}


def _end_with(parent: int) -> None:
    """An idle worker, or one whose parent was killed outright, gets no signal of its own."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os.kill(os.getpid(), signal.SIGTERM)

    # On Windows the parent may be a launcher, and its number never changes.
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _as_job(function: Callable[[Item], Answer], item: Item) -> Answer:
    """A job does its own jobs in turn: the cores are taken, and Dask allows it no pool."""
    _JOB.is_running = True
    try:
        with _TURN:
            return function(item)
    finally:
        _JOB.is_running = False


def run_many(
    function: Callable[[Item], Answer],
    items: Iterable[Item],
    executor: Executor | None = None,
    on_done: Callable[[Item, Answer], None] = lambda item, answer: None,
    show_progress: bool = True,
) -> list[Answer]:
    """`function` of each item, in order. The first error stops the rest, and so does Ctrl-C.

    `on_done` runs in this process as each item finishes.
    """
    items = list(items)
    if executor is None and (len(items) < 2 or getattr(_JOB, "is_running", False)):
        answers = []
        for item in items:
            with _TURN:
                answers.append(function(item))
            on_done(item, answers[-1])
        return answers
    # loky's pool takes a notebook's own functions, and needs no `if __name__` guard in a script.
    pool: Any = executor or loky.get_reusable_executor(
        env=_WORKER_ENVIRONMENT, timeout=900, initializer=_end_with, initargs=(os.getpid(),)
    )
    futures: dict[Any, Item] = {}
    with cleaning_up_first():
        try:
            for item in items:
                futures[pool.submit(_as_job, function, item)] = item
            bar = progress_options() if show_progress else {"disable": True}
            for future in tqdm(as_completed(futures), total=len(futures), **bar):
                on_done(futures[future], future.result())
        except BaseException as error:
            if executor is None:
                pool.shutdown(wait=True, kill_workers=True)
            else:
                for future in futures:
                    future.cancel()
            # Dask is optional, so its errors are known by where they come from.
            if isinstance(error, BrokenExecutor) or type(error).__module__.startswith(
                "distributed"
            ):
                raise SolverError("a worker process died; it may have run out of memory") from error
            raise
    return [future.result() for future in futures]
