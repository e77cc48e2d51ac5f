"""The benchmark's measurements that need a process each, for its peak memory.

Nothing heavy is imported here, so that each side's peak holds only what that side needs.
"""

import importlib
import json
import math
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch

ROOT = Path(__file__).resolve().parent.parent
YEAR = 8760
Figures = dict[str, float]


def many_scenarios() -> dict[str, dict[str, Figures]]:
    largest, found = _measured(_ours, scenarios=10_000), {}
    for count in (100, 1000):
        for name, risk in (("expected", False), ("mean-cvar", True)):
            hub = {"scenarios": count, "risk": risk}
            found[f"{count} {name}"] = sides = {
                "ours": _measured(_ours, **hub),
                "pypsa": _measured(_pypsa, **hub),
                "pypsa_ipm": _measured(_pypsa, **hub, algorithm="ipm"),
            }
            _check_optima(*sides.values())
    return found | {"10000 expected": {"ours": largest}}


def long_horizon() -> dict[str, Figures]:
    found = _in_turns(
        ours=lambda: _measured(_ours),
        pypsa=lambda: _measured(_pypsa),
        tenth=lambda: _measured(_ours, hours=YEAR // 10),
        negative=lambda: _measured(_ours, negative_share=0.01),
    )
    _check_optima(found["ours"], found["pypsa"])
    # PyPSA's storages may charge and discharge at once, so its optimum is a bound on ours.
    bound = _measured(_pypsa, negative_share=0.01)["optimum"]
    assert found["negative"]["optimum"] > bound, "these prices need no binary"
    return found


def pyomo_model() -> dict[str, Figures]:
    """The optima are compared on a week, where the whole model with its binaries is quick."""
    _check_optima(*(_measured(_model, is_ours=side, hours=168) for side in (True, False)))
    found = _in_turns(
        ours=lambda: _measured(_model, is_ours=True), plain=lambda: _measured(_model, is_ours=False)
    )
    assert all(found["ours"][size] == found["plain"][size] for size in ("rows", "columns"))
    return found


def _check_optima(first: Figures, *others: Figures) -> None:
    for other in others:
        assert math.isclose(first["optimum"], other["optimum"], rel_tol=1e-6), (first, other)


def _in_turns(**works: Callable[[], Figures]) -> dict[str, Figures]:
    """The medians of five runs."""
    runs = [{name: work() for name, work in works.items()} for _ in range(5)]
    return {
        name: {key: statistics.median(run[name][key] for run in runs) for key in figures}
        for name, figures in runs[0].items()
    }


def _measured(work: Callable[..., Figures], **arguments: Any) -> Figures:
    command = [sys.executable, "-m", __name__, work.__name__, json.dumps(arguments)]
    return json.loads(subprocess.check_output(command, cwd=ROOT, text=True).splitlines()[-1])


def peak_megabytes() -> float:
    """On Linux, the peak in `getrusage` starts from that of the parent process."""
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


@contextmanager
def timing_highs() -> Iterator[list[float]]:
    """The seconds of each of HiGHS's runs in the block."""
    import highspy

    seconds, run = [], highspy.Highs.run

    def timed(highs: Any) -> Any:
        started = time.process_time()
        status = run(highs)
        seconds.append(time.process_time() - started)
        return status

    with patch.object(highspy.Highs, "run", timed):
        yield seconds


# What follows runs in the new process. Its clock starts after the imports.


def _inputs(scenarios: int = 0, hours: int = YEAR, negative_share: float = 0) -> tuple[Any, Any]:
    from benchmarks import plain_hub

    if scenarios:
        return plain_hub.scenarios(scenarios)
    return plain_hub.profiles(hours, negative_share), None


def _solved(optimum: Callable[[], float]) -> Figures:
    with timing_highs() as in_solver:
        started = time.process_time()
        figures = {"optimum": optimum(), "seconds": time.process_time() - started}
    return figures | {"solver": sum(in_solver), "megabytes": peak_megabytes()}


def _ours(risk: bool = False, **size: Any) -> Figures:
    from benchmarks.plain_hub import CONFIDENCE, WEIGHT, case
    from hubrepro import solve

    averse: dict[str, Any] = {"method": "mean-cvar", "confidence": CONFIDENCE, "weight": WEIGHT}
    inputs = _inputs(**size)
    return _solved(lambda: solve(case(*inputs), **(averse if risk else {})).objective)


def _pypsa(risk: bool = False, algorithm: str = "", **size: Any) -> Figures:
    from benchmarks.plain_hub import pypsa_optimum

    importlib.import_module("pypsa")
    inputs = _inputs(**size)
    return _solved(lambda: pypsa_optimum(*inputs, risk, algorithm))


def _model(is_ours: bool, hours: int = YEAR) -> Figures:
    """Seconds to build the whole Pyomo model, and to build it and write it as an LP file."""
    import highspy

    from benchmarks import plain_hub, plain_pyomo
    from hubrepro import Hub, export_model

    series = plain_hub.profiles(hours)
    with tempfile.TemporaryDirectory() as folder:
        path, started = f"{folder}/hub.lp", time.process_time()
        model = (hub := Hub(plain_hub.case(series))).model if is_ours else plain_pyomo.model(series)
        figures = {"built": time.process_time() - started}
        if is_ours:
            export_model(hub, path)
        else:
            model.write(path, io_options={"symbolic_solver_labels": True})
        figures["written"] = time.process_time() - started
        if hours < YEAR:
            highs = highspy.Highs()
            highs.setOptionValue("mip_rel_gap", 0)
            highs.readModel(path)
            highs.run()
            figures["optimum"] = highs.getObjectiveValue()
    return figures | {"rows": model.nconstraints(), "columns": model.nvariables()}


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](**json.loads(sys.argv[2]))))
