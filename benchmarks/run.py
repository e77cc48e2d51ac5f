"""Measure speed and memory as ratios within one run, on one core, and record them.

Every comparison first checks that both sides found the same optima.
"""

import argparse
import gc
import json
import os
import resource
import sys
import time
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from importlib.metadata import version
from multiprocessing import get_context
from typing import Any

import highspy
import numpy as np

import hubrepro
from benchmarks import pypsa_plant
from benchmarks.fresh_processes import (
    Figures,
    long_horizon,
    many_scenarios,
    peak_megabytes,
    pyomo_model,
    timing_highs,
)
from benchmarks.reading_speed import reading
from benchmarks.report import RECORD, machine, recorded
from hubrepro.analysis.sample_solver import SampleSolver
from hubrepro.papers import htes, mulvey_hub, public
from hubrepro.papers.microgrid import study
from hubrepro.writing import write_whole

GAP = 1e-4
MEMORY_CAP = 8 * 2**30


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The median CPU time of several runs, and the last one's answer."""
    seconds = []
    for _ in range(repeats):
        gc.collect()
        started = time.process_time()
        answer = work()
        seconds.append(time.process_time() - started)
    return float(np.median(seconds)), answer


def one_day() -> Figures:
    case = pypsa_plant.linear_plant()
    ours, found = timed(lambda: hubrepro.solve(case, gap=GAP).objective, 5)
    theirs, expected = timed(lambda: pypsa_plant.optimum(pypsa_plant.network(case), case, GAP), 5)
    np.testing.assert_allclose(found, expected, rtol=2 * GAP)
    return {"ours": ours, "pypsa": theirs}


def fifty_days() -> Figures:
    """Days with no negative price, since PyPSA's storage may charge and discharge at once."""
    lowest = public.year().price.resample("D").min()
    plant = pypsa_plant.linear_plant()
    cases = {day: plant.with_series(htes.series(day)) for day in lowest.index[lowest > 0][::6][:50]}
    with ThreadPoolExecutor(1) as core, timing_highs() as in_solver:
        ours, found = timed(lambda: hubrepro.solve_many(cases, gap=GAP, executor=core))
    net = pypsa_plant.network(plant)
    theirs, expected = timed(
        lambda: [pypsa_plant.optimum(net, case, GAP) for case in cases.values()]
    )
    np.testing.assert_allclose(
        [r.objective for r in found.values()], expected, rtol=2 * GAP, atol=0.1
    )
    return {"ours": ours, "pypsa": theirs, "solver": sum(in_solver), "days": len(cases)}


def held_samples() -> Figures:
    """Seconds for each sample."""
    case = hubrepro.load_case("microgrid")
    plan = hubrepro.solve(study.at_radius(case, 0.2))
    drawn = study.draw(case.series, np.random.default_rng(0), 2500)
    with ThreadPoolExecutor(1) as core:
        ours, days = timed(
            lambda: hubrepro.monte_carlo(case, plan, drawn, reoptimise=False, executor=core)
        )

    singles = [case.with_scenarios(drawn.only(name)) for name in drawn.names[:10]]
    rebuilt, expected = timed(
        lambda: [hubrepro.solve(one, first_stage=plan).objective for one in singles]
    )
    np.testing.assert_allclose(days.held_upper[:10], expected, rtol=2 * GAP)

    samples = case.with_scenarios(drawn)
    prepared = SampleSolver(samples, plan, GAP)
    limits = [prepared._sample[:2] for _ in prepared.each(samples)]
    prepared.held_bracket()  # Writes the plan into the solver.
    highs, rows = prepared._held.highs, prepared._rows

    def bare_solve(low: np.ndarray, high: np.ndarray) -> float:
        highs.changeRowsBounds(len(rows), rows, low, high)
        highs.run()
        return highs.getObjectiveValue()

    bare, expected = timed(lambda: np.array([bare_solve(*pair) for pair in limits]))
    served = np.isfinite(days.held_lower)
    np.testing.assert_allclose(days.held_lower[served], expected[served], rtol=1e-6)
    return {"ours": ours / len(drawn), "rebuilt": rebuilt / len(singles), "bare": bare / len(drawn)}


def scaling() -> Figures:
    case = hubrepro.load_case("mulvey-hub")
    longer = hubrepro.Scenarios(
        {key: np.tile(rows, 10) for key, rows in case.scenarios.columns.items()}
    )
    tiled = case.series.loc[np.tile(case.series.index, 10)]
    sizes = {
        "base": case,
        "scenarios": case.with_scenarios(
            mulvey_hub.sample(case.series, count=10 * len(case.scenarios))
        ),
        "steps": case.assemble(case.model_copy(update={"steps": 240}), tiled, longer, "ten days"),
    }
    figures = {}
    for name, size in sizes.items():
        figures[f"{name}_seconds"] = timed(
            partial(lambda size: hubrepro.Hub(size) and None, size), 7
        )[0]
        tracemalloc.start()
        hubrepro.Hub(size)
        figures[f"{name}_megabytes"] = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
    return figures


def peak_of_samples(count: int) -> float:
    case = hubrepro.load_case("microgrid")
    plan, draw = (
        hubrepro.solve(study.at_radius(case, 0.2)),
        partial(study.draw, case.series),
    )
    with ThreadPoolExecutor(1) as core:
        days = hubrepro.monte_carlo(case, plan, draw, count, reoptimise=False, executor=core)
    assert len(days) == count
    return peak_megabytes()


def sample_memory() -> Figures:
    """Each in a new process."""
    with ProcessPoolExecutor(1, get_context("forkserver"), max_tasks_per_child=1) as pool:
        return dict(zip(("2500", "25000"), pool.map(peak_of_samples, (2500, 25_000)), strict=True))


def decomposition() -> list[Figures]:
    case, rows = hubrepro.load_case("mulvey-hub"), []
    for count in (8, 32, 128, 256):
        solve = partial(
            hubrepro.solve,
            case.with_scenarios(mulvey_hub.sample(case.series, count=count)),
            gap=1e-3,
        )
        whole, expected = timed(solve)
        parts, found = timed(partial(solve, decompose=True))
        np.testing.assert_allclose(found.objective, expected.objective, rtol=1e-3)
        rows.append({"scenarios": count, "extensive": whole, "benders": parts})
    return rows


MEASUREMENTS: dict[str, Callable[[], Any]] = {
    measure.__name__: measure
    for measure in (
        *(many_scenarios, long_horizon, pyomo_model, reading, one_day, fifty_days),
        *(held_samples, scaling, sample_memory, decomposition),
    )
}


def main() -> None:
    known = ", ".join(MEASUREMENTS)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"by default, all: {known}")
    names = parser.parse_args().names or list(MEASUREMENTS)
    if unknown := [name for name in names if name not in MEASUREMENTS]:
        parser.error(f"no measurement is called {unknown[0]}; choose from {known}")
    os.environ["HUBREPRO_SOLVER"] = "highs"
    if sys.platform == "linux":  # The processes that this one starts inherit both limits.
        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    # HiGHS fixes its number of threads for the whole process on first use.
    first = highspy.Highs()
    first.silent()
    first.setOptionValue("threads", 1)
    first.run()
    record = {name: its for name, its in recorded().items() if name in MEASUREMENTS} | {
        "machine": machine(),
        "versions": {name: version(name) for name in ("highspy", "pyomo", "pypsa")},
    }
    for name in names:
        text = json.dumps(MEASUREMENTS[name]())
        record[name] = json.loads(text, parse_float=lambda x: float(f"{float(x):.4g}"))
        print(name, record[name], flush=True)
        write_whole(RECORD, json.dumps(record, indent=2) + "\n")


if __name__ == "__main__":
    main()
