"""Run methods day after day through a history: plan on the forecast, and pay for what happened."""

import hashlib
import os
import time
import warnings
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from hubrepro._engine.checkpoint import keep, recall, software_digest
from hubrepro._engine.parallel import progress_options, run_many
from hubrepro._engine.solvers import solver_name
from hubrepro.analysis.forecasting import Forecaster
from hubrepro.case.base_values import base_values
from hubrepro.case.case import Case
from hubrepro.case.scenario_set import Scenarios
from hubrepro.errors import HubError, InfeasibleError, InputError, PlanInfeasibleError, suggest
from hubrepro.methods.solve import checked_options, solve
from hubrepro.results.result import Result
from hubrepro.scenarios.sampling import check_count
from hubrepro.session import DEFAULT_GAP

_INFORMATION = {
    "scenarios": Forecaster.reduced,
    "forecast": Forecaster.point,
    "actual": Forecaster.actual,
}
# The first days of a history have no errors to learn from, so skipping them is no news.
_WARM_UP_DAYS = 4
Row = dict[str, Any]


@dataclass(frozen=True)
class _MethodDay:
    """One day of one method. Both cases start as the day before left the hub."""

    label: str
    options: dict[str, Any]
    day: date
    foreseen: Case
    actual: Case

    def run(self) -> Row:
        case, settings = self.actual, {key: self.options[key] for key in ("solver", "gap")}
        try:
            started = time.perf_counter()
            plan = solve(self.foreseen, **self.options)
            seconds = time.perf_counter() - started
            outcome = solve(self.actual, first_stage=plan, **settings)
        except HubError as error:
            advice = ""
            if isinstance(error, PlanInfeasibleError):
                advice = "\nIf that limit is known a day ahead, map it to itself in forecasts."
            elif isinstance(error, InfeasibleError):
                advice = "\nWith lost_load_cost and spill, a hub can settle any day."
            raise type(error)(f"method '{self.label}', {self.day}: {error}{advice}") from None
        shed = sum(outcome.arrays["loads", name, "shed"].sum() for name in case.loads)
        return {
            "day": str(self.day),
            "cost": outcome.objective,
            "guarantee": plan.details.get("target", plan.details.get("cvar", plan.objective)),
            "lost_load": float(shed * case.step_hours),
            "seconds": seconds,
            "state": _carried_over(outcome),
        }

    def digest(self) -> str:
        """Of all that the outcome depends on: a change is never answered from disk."""
        case, software = self.actual, software_digest(self.options["solver"])
        parts = self.options, self.day, case.step_hours, case.nodes, list(case.components())
        tables = [view.scenarios.to_frame().to_csv() for view in (self.foreseen, self.actual)]
        return hashlib.sha256(repr((software, parts, tables)).encode()).hexdigest()[:24]


def _rows(jobs: list[_MethodDay], executor: Executor | None, folder: Path | None) -> dict[str, Row]:
    """Each method's row: from the folder if it is kept there, and else worked out and kept."""
    paths = {job.label: folder and folder / f"{job.digest()}.json" for job in jobs}
    found = {label: recall(path) for label, path in paths.items()}

    def note(job: _MethodDay, row: Row) -> None:
        keep(paths[job.label], row)
        found[job.label] = row

    waiting = [job for job in jobs if found[job.label] is None]
    run_many(_MethodDay.run, waiting, executor, note, show_progress=False)
    return found


def _carried_over(outcome: Result) -> dict[str, Any]:
    """The edits that make a day begin where this one ended."""
    case = outcome.case
    trace = 1e-9 * base_values(case).power
    state: dict[str, Any] = {"storages": {}, "units": {}}
    for name, storage in case.storages.items():
        levels = outcome.arrays["storages", name, "level"]
        levels = np.clip(levels, case._values("storages", name, "min_level"), storage.capacity)
        state["storages"][name] = {
            "initial_level": float(levels[0, -1]),
            "final_level": storage.least_level_at_end,
        }
    for name, unit in case.units.items():
        on, output = (outcome.arrays["units", name, quantity][0] for quantity in ("on", "output"))
        steps = len(list(next(groupby(on[::-1]))[1]))
        hours = steps * case.step_hours
        if steps == case.steps and on[-1] == (unit.initial_output > 0):
            long_enough = max(unit.min_up_hours, unit.min_down_hours)
            hours += long_enough if unit.initial_hours is None else unit.initial_hours
        # An initial output of 0 would mean off, so a unit that idles on gets a trace of output.
        last = on[-1] * np.clip(max(output[-1], trace), *unit.output_range)
        state["units"][name] = {"initial_output": float(last), "initial_hours": hours}
    return state


def backtest(
    case: Case,
    history: pd.DataFrame,
    methods: Mapping[str, Mapping[str, Any]],
    *,
    forecasts: Mapping[str, str] | None = None,
    days: Iterable[Any] | None = None,
    window: int = 28,
    scenarios: int = 5,
    solver: str | None = None,
    gap: float = DEFAULT_GAP,
    executor: Executor | None = None,
    resume: str | os.PathLike[str] | None = None,
) -> pd.DataFrame:
    """Run a 24-hour case through a history: plan each day ahead, and pay for what happened.

    Returns a row for each method and day, with its `cost`, the plan's `guarantee`, whether that
    `held`, the `lost_load`, and the `seconds` that planning took.

    `history` holds what happened, with time stamps and the case's columns. `methods` maps labels to
    arguments of `solve`, with the `information` that the plan is made on: "scenarios" (the
    default), "forecast", "actual", or a function of the scenarios before reduction. `forecasts`
    maps a column to the column that was its forecast. The scenarios are the forecast plus each
    error of the last `window` days, reduced to `scenarios`. Finished days are kept in the folder
    `resume`, from which a second run carries on.
    """
    if not isinstance(case, Case):
        raise InputError(
            f"case: must be a Case, not a {type(case).__name__}. Each day builds a model of its "
            "own, so what was added to a Hub can't be honoured"
        )
    for name in (name for name, storage in case.storages.items() if storage.cyclic):
        raise InputError(
            f"{case.source}: storages.{name}.cyclic: a backtest starts each day where the last one "
            "ended, so a storage can't choose its level; give initial_level instead"
        )
    check_count("window", window)
    check_count("scenarios", scenarios)
    if not methods:
        raise InputError('methods: is empty; give one or more, such as {"plain": {}}')
    forecaster = Forecaster(case, history, forecasts or {}, window, scenarios)
    chosen = _chosen_days(case, forecaster, history, days)
    settings = {"solver": solver_name(solver), "gap": gap}
    plans = {label: _split(label, arguments) for label, arguments in methods.items()}
    rows: dict[str, list[Row]] = {label: [] for label in methods}
    for day in tqdm(chosen, **progress_options()):
        views = {view: view(forecaster, day) for view in {view for view, _ in plans.values()}}
        actual, jobs = forecaster.actual(day), []
        # The slowest so far go first, so that no core waits long for the day's last.
        for label in sorted(
            rows, key=lambda label: -sum(row["seconds"] for row in rows[label][-7:])
        ):
            view, options = plans[label]
            start = case.edit(**rows[label][-1]["state"]) if rows[label] else case
            cases = (forecaster.days[day].fitted(start, its) for its in (views[view], actual))
            jobs.append(_MethodDay(label, options | settings, day, *cases))
        for label, row in _rows(jobs, executor, Path(resume) if resume else None).items():
            rows[label].append(row)
    dates = pd.to_datetime(list(map(str, chosen)))
    tables = {label: pd.DataFrame(its, dates) for label, its in rows.items()}
    table = pd.concat(tables, names=["method", "day"])
    # The case's own series may be a blank, so the size of a cost comes from a day that was run.
    money = base_values(jobs[0].actual).money
    tolerance = gap * table.guarantee.abs() + 1e-6 * money
    table["held"] = table.cost <= table.guarantee + tolerance
    return table[["cost", "guarantee", "held", "lost_load", "seconds"]]


def _split(label: str, arguments: Mapping[str, Any]) -> tuple[Any, dict[str, Any]]:
    """A function that gives the scenarios to plan a day on, and the arguments of `solve`."""
    options, place = dict(arguments), f"method '{label}'"
    key = "sees" if "sees" in options else "information"
    information, method = options.pop(key, "scenarios"), options.pop("method", "expected")
    if "information" in options:
        raise InputError(f"{place}: sees is the older name of information; give only one of them")
    if not callable(information) and str(information) not in _INFORMATION:
        hint = suggest(str(information), _INFORMATION)
        raise InputError(f"{place}: {key}: unknown '{information}'; {hint}")

    def from_function(forecaster: Forecaster, day: date) -> Scenarios:
        unreduced, steps = forecaster.unreduced(day), len(forecaster.days[day].clock)
        chosen = information(unreduced)
        if not isinstance(chosen, Scenarios):
            raise InputError(
                f"{place}: {key}: must return Scenarios, not a {type(chosen).__name__}"
            )
        # A column left out would fall back on the case's own series, which is of another day.
        for name in unreduced.columns:
            if name not in chosen.columns or chosen.columns[name].shape[1] != steps:
                raise InputError(
                    f"{place}, {day}: {key}: must return column '{name}', of {steps} steps"
                )
        return chosen

    view = from_function if callable(information) else _INFORMATION[information]
    return view, {"method": method} | checked_options(method, options)


def _chosen_days(
    case: Case, forecaster: Forecaster, history: pd.DataFrame, days: Iterable[Any] | None
) -> list[date]:
    if days is None:
        wanted = sorted(set(history.index.date))[_WARM_UP_DAYS:]
    else:
        try:
            wanted = sorted({pd.Timestamp(day).date() for day in days})
        except (OverflowError, TypeError, ValueError) as error:
            raise InputError(f"days: must be a list of dates: {error}") from None
    if not (chosen := list(filter(forecaster.is_usable, wanted))):
        raise InputError(
            "history: no day asked for is whole, with at least four whole days before it"
        )
    if skipped := [str(day) for day in wanted if day not in chosen]:
        warnings.warn(
            f"skipped for lack of steps, values or earlier days: {', '.join(skipped)}", stacklevel=3
        )
    for day in [day for day in chosen if len(forecaster.days[day].clock) < case.steps]:
        try:
            forecaster.days[day].fitted(case, forecaster.actual(day))
        except InputError as error:
            cause = f"{day}, when the clocks go forward: {error}"
            chosen.remove(day)
            if not chosen:
                raise InputError(f"can't run {cause}") from None
            warnings.warn(f"skipped {cause}", stacklevel=3)
    return chosen
