"""Many solves at once, with one built model for each worker."""

import os
from collections.abc import Hashable, Iterable, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any, TypeVar

from hubrepro._engine.parallel import run_many
from hubrepro._engine.scenario_wise import is_worth_splitting
from hubrepro._engine.solvers import solver_name
from hubrepro.case.case import Case
from hubrepro.case.loading import load_case
from hubrepro.errors import HubError, InfeasibleError, InputError, UnboundedError
from hubrepro.hub import Hub
from hubrepro.methods.solve import solve
from hubrepro.results.result import Result

Label = TypeVar("Label", bound=Hashable)
NoOptimum = InfeasibleError | UnboundedError
_built: list[Hub] = []


def solve_many(
    jobs: Mapping[Label, Case | Mapping[str, Any]],
    *,
    executor: Executor | None = None,
    **shared: Any,
) -> dict[Label, Result]:
    """Solve each job, on all cores or on `executor`, and return the results under the same labels.

    A job is a case, or a mapping of arguments to `solve`; `shared` has those common to all.
    The first error stops the other jobs, and names its own.
    """
    results: Any = solve_jobs(jobs.items(), shared | {"executor": executor}, must_solve=True)
    return dict(zip(jobs, results, strict=True))


def solve_jobs(
    jobs: Iterable[tuple[Hashable, Any]], shared: Mapping[str, Any], must_solve: bool = False
) -> list[Result | NoOptimum]:
    """Each labelled job's result; or, unless it `must_solve`, the error that says it has none."""
    shared, calls = dict(shared), []
    executor = shared.pop("executor", None)
    for label, job in jobs:
        arguments = shared | (dict(job) if isinstance(job, Mapping) else {"case": job})
        if isinstance(case := arguments.pop("case", None), str | os.PathLike):
            case = load_case(case)
        if not isinstance(case, Case):
            raise InputError(f"job {label!r}: needs a case; a Hub can't be sent to a worker")
        # A worker may have started under another environment.
        calls.append((label, case, arguments | {"solver": solver_name(arguments.get("solver"))}))
    return run_many(partial(_solve_job, must_solve), calls, executor)


def _solve_job(must_solve: bool, call: tuple[Hashable, Case, dict[str, Any]]) -> Result | NoOptimum:
    label, case, options = call
    try:
        if is_worth_splitting(case, options):
            return solve(case, **options)
        return _solve_on_built_model(case, options)
    except HubError as error:
        if isinstance(error, NoOptimum) and not must_solve:
            return error.with_traceback(None)
        error.args = (f"job {label!r}: {error}",)
        raise error from None


def _solve_on_built_model(case: Case, options: dict[str, Any]) -> Result:
    try:
        _built[0].update(case)
    except (IndexError, InputError):
        _built[:] = [Hub(case)]
    hub = _built[0]
    try:
        return solve(hub, **options)
    finally:
        # The next job must not depend on this one.
        if hub._builder.is_complete:
            _built.clear()
        for solver in hub._solvers.values():
            solver.forget()
