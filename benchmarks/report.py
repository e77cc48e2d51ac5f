"""The figures that `make bench` last recorded."""

import json
import os
import platform
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from hubrepro.book.prose import table

RECORD = Path(__file__).with_name("recorded.json")
# The work, our figure, the other figure, their unit, and the most that their ratio should be.
Row = tuple[str, float, float, str, float]
_OBJECTIVES = {"expected": "expected cost", "mean-cvar": "mean-CVaR"}
_STAMPS = {"iso": "ISO", "european": "European"}


def machine() -> str:
    return f"{os.cpu_count()} cores, {platform.machine()}, {platform.system()}"


def recorded() -> dict[str, Any]:
    return json.loads(RECORD.read_text(encoding="utf-8"))


def speed_tables() -> dict[str, str]:
    """Markdown for the book's page on speed, by the name of its marker there."""
    found = recorded()
    versions = ", ".join(f"{name} {number}" for name, number in found["versions"].items())
    benders = pd.DataFrame(found["decomposition"]).set_index("scenarios").rename_axis("Scenarios")
    return {
        "machine": f"Measured on {found['machine']}, with {versions}.",
        "scenarios": _scenarios(found["many_scenarios"]),
        "pypsa": _ratios("PyPSA", _against_pypsa(found)),
        "growth": _ratios("At a tenth of the size", _growth(found)),
        "overhead": _ratios("The other", _overhead(found)),
        "benders": table(benders.set_axis(["Whole model (s)", "Benders (s)"], axis=1), ".1f"),
    }


def _scenarios(found: dict[str, Any]) -> str:
    sides = {"ours": "Ours", "pypsa": "PyPSA, simplex", "pypsa_ipm": "PyPSA, interior point"}
    cells = {
        f"{int(count):,}, {_OBJECTIVES[objective]}": {
            sides[side]: f"{its['seconds']:,.1f}\xa0s ({its['solver']:,.1f}), "
            f"{its['megabytes'] / 1e3:.1f}\xa0GB"
            for side, its in runs.items()
        }
        for key, runs in found.items()
        for count, objective in [key.split()]
    }
    return table(pd.DataFrame(cells).T.fillna("not run").rename_axis("Scenarios"))


def _ratios(other: str, rows: Iterator[Row]) -> str:
    cells = {
        work: [
            _rounded(ours, unit),
            _rounded(theirs, unit),
            f"{ours / theirs:.3g}",
            f"{goal:g}, {'met' if ours / theirs <= goal else '**missed**'}",
        ]
        for work, ours, theirs, unit, goal in rows
    }
    columns = ["Ours", other, "Ratio", "Goal, at most"]
    return table(pd.DataFrame.from_dict(cells, "index", columns=columns).rename_axis("Work"))


def _rounded(value: float, unit: str) -> str:
    return f"{value:,.0f}\xa0{unit}" if value >= 100 else f"{value:.3g}\xa0{unit}"


def _time_and_memory(work: str, ours: Any, theirs: Any, *goals: float) -> Iterator[Row]:
    yield f"{work}: time", ours["seconds"], theirs["seconds"], "s", goals[0]
    yield f"{work}: memory", ours["megabytes"], theirs["megabytes"], "MB", goals[1]


def _against_pypsa(found: dict[str, Any]) -> Iterator[Row]:
    for key, name in _OBJECTIVES.items():
        runs = found["many_scenarios"][f"1000 {key}"]
        yield from _time_and_memory(
            f"1,000 scenarios, {name}", runs["ours"], runs["pypsa"], 0.25, 1
        )
    year, day, days = found["long_horizon"], found["one_day"], found["fifty_days"]
    yield from _time_and_memory("A year of hours", year["ours"], year["pypsa"], 0.8, 1)
    yield "One day with unit commitment", day["ours"], day["pypsa"], "s", 0.25
    yield f"{days['days']} such days", days["ours"], days["pypsa"], "s", 0.125


def _growth(found: dict[str, Any]) -> Iterator[Row]:
    for key, name in _OBJECTIVES.items():
        large, small = (found["many_scenarios"][f"{n} {key}"]["ours"] for n in (1000, 100))
        yield f"Solving 1,000 scenarios, {name}", large["seconds"], small["seconds"], "s", 20
    year, size, samples = found["long_horizon"], found["scaling"], found["sample_memory"]
    yield "Solving a year of hours", year["ours"]["seconds"], year["tenth"]["seconds"], "s", 12
    for what in ("scenarios", "steps"):
        large, small = (
            {key: size[f"{name}_{key}"] for key in ("seconds", "megabytes")}
            for name in (what, "base")
        )
        yield from _time_and_memory(f"Building ten times the {what}", large, small, 12, 12)
    for key, form in _STAMPS.items():
        its = found["reading"][key]
        yield f"Reading ten years, {form} stamps", its["tenfold"], its["ours"], "s", 12
    yield "25,000 Monte Carlo samples: memory", samples["25000"], samples["2500"], "MB", 1.5


def _overhead(found: dict[str, Any]) -> Iterator[Row]:
    year, days, held = found["long_horizon"], found["fifty_days"], found["held_samples"]
    whole, negative = year["ours"]["seconds"], year["negative"]["seconds"]
    yield "A year of hours, against its time in HiGHS", whole, year["ours"]["solver"], "s", 1.25
    yield (
        f"{days['days']} days, against their time in HiGHS",
        days["ours"],
        days["solver"],
        "s",
        1.3,
    )
    yield "A year with negative prices, against one without", negative, whole, "s", 3
    ours, plain = found["pyomo_model"]["ours"], found["pyomo_model"]["plain"]
    yield "`hub.model` for a year, against plain Pyomo", ours["built"], plain["built"], "s", 1
    yield "The same with `export_model`", ours["written"], plain["written"], "s", 1
    sample, work = 1e3 * held["ours"], "One Monte Carlo sample, against"
    yield f"{work} a bare HiGHS loop", sample, 1e3 * held["bare"], "ms", 2
    yield f"{work} building its model anew", sample, 1e3 * held["rebuilt"], "ms", 0.033
    for key, form in _STAMPS.items():
        its = found["reading"][key]
        yield f"Reading a year, {form} stamps, against pandas", its["ours"], its["pandas"], "s", 5
    its = found["reading"]["scenarios"]
    yield "Reading 10,000 scenarios, against pandas", its["ours"], its["pandas"], "s", 5
