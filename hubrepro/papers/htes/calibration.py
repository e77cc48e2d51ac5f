"""The prices and fuel costs that the text of Figs 5 to 7 reveals."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hubrepro import Case, solve_many, sweep
from hubrepro.case.components import Unit
from hubrepro.papers.calibration import (
    Calibration,
    FreeParameter,
    Reported,
    Values,
    public_shapes,
    uncalibrated,
)
from hubrepro.papers.htes import NAME, study
from hubrepro.papers.htes.findings import all_findings
from hubrepro.papers.measuring import EXACT_GAP, Findings
from hubrepro.papers.nearest_profile import above, nearest, others

DEVIATION = 0.1
# "Cheaper" means by at least this much, in $/MWh, so that the optimal schedule is unique.
MARGIN = 0.2


def extreme_hours(reported: Reported) -> tuple[list[int], list[int]]:
    troughs = reported["charging-hours"]
    return troughs, [hour for hour in reported["difference-hours"] if hour not in troughs]


def prices(reported: Reported, start: int, prominence: float) -> pd.Series:
    """Charging pays in the troughs and in no other hour, against the last hour of selling.

    Two hours of charging fill the peak hour and half of the next, so that one sets the worth of
    a stored MWh. The peak's hours keep their public order.
    """
    shape, (troughs, peak) = public_shapes(start).price, extreme_hours(reported)
    first, second, third = shape[peak].sort_values(ascending=False).index
    rest, kept = others(*troughs, *peak), study.round_trip(uncalibrated(NAME))
    last = (first, second, third)[int(kept * len(troughs))]
    return nearest(
        shape,
        above([first], [second], MARGIN),
        above([second], [third], MARGIN),
        above(peak, rest, times=1 + prominence),
        above([last], troughs, MARGIN, times=1 / kept),
        above(rest, [last], MARGIN, times=kept),
    )


def block_costs(unit: Unit) -> np.ndarray:
    """The cost of a further MWh on each piece of the unit's curve."""
    outputs, costs = np.diff(np.transpose(unit.cost_curve or ()))
    return costs / outputs


def coal_factor(price: pd.Series, troughs: list[int]) -> float:
    """The most expensive coal is given up at the troughs' worst prices, and at no other hour's."""
    coal = [unit for unit in uncalibrated(NAME).units.values() if unit.initial_output]
    middle = (price[troughs].max() + price.drop(troughs).min()) / 2
    return float((1 - DEVIATION) * middle / max(block_costs(unit).max() for unit in coal))


def build(reported: Reported, start: int, values: Values) -> Case:
    case, price = uncalibrated(NAME), prices(reported, start, values["prominence"])
    coal, units = coal_factor(price, extreme_hours(reported)[0]), {}
    for name, unit in case.units.items():
        factor = coal if unit.initial_output else values["oil"]
        units[name] = {
            "cost_curve": [
                [power, round(factor * cost, 2)] for power, cost in unit.cost_curve or ()
            ],
            "startup_cost": round(factor * unit.startup_cost, 2),
        }
    return case.with_series({"price": price}).edit(units=units)


def misfit(case: Case, reported: Reported, values: Values) -> Mapping[str, float]:
    """How far each named hour is from holding back 5 MW more than any other hour."""
    cut = study.held_back(*(study.as_printed(case, DEVIATION, budget) for budget in (0, 24)))
    named = reported["difference-hours"]
    short = (cut.drop(named).max() + 5 - cut[named]).clip(lower=0)
    return {f"hour {hour}": megawatts / 100 for hour, megawatts in short.items()}


def findings(case: Case, values: Values) -> Findings:
    robust: dict[str, Any] = {"method": "budget", "uncertain": "market", "gap": EXACT_GAP}
    jobs = {budget: {"budget": budget} for budget in range(25)}
    narrower = sweep(case, "budget", jobs, deviation=DEVIATION / 2, **robust).objective
    return all_findings(solve_many(jobs, case=case, deviation=DEVIATION, **robust), narrower)


CALIBRATION = Calibration(
    {
        "prominence": FreeParameter("Share by which the peak prices exceed all others", 0.01, 0.15),
        "oil": FreeParameter("Oil price, as a share of RTS-GMLC's", 0.15, 0.6),
    },
    build,
    misfit,
    findings,
    scan=64,
    steps=4,
)
