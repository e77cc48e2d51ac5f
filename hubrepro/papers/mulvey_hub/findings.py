"""What the Mulvey hub's results say to each of the paper's claims."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hubrepro import Case, Result, solve, solve_many
from hubrepro.papers.calibration import Reported
from hubrepro.papers.measuring import (
    EXACT_GAP,
    Findings,
    falls,
    rises,
)
from hubrepro.papers.mulvey_hub import GAP, study

# A change of commitment counts if it saves this share of the cost, as in the study of other days.
LEAST_WORTH = 1e-3


def table_findings(stochastic: Result, robust: Result) -> Findings:
    before = stochastic.scenario_costs.sort_values()
    change = 100 * (robust.scenario_costs[before.index] / before - 1)
    gap = max(GAP, robust.gap)
    noise = 100 * gap
    return {
        "costs-1": stochastic.scenario_costs.tolist(),
        "costs-2": robust.scenario_costs.tolist(),
        "probabilities": stochastic.case.scenarios.probabilities.tolist(),
        "expected-1": stochastic.expected_cost,
        "expected-2": robust.expected_cost,
        "premium": 100 * (robust.expected_cost / stochastic.expected_cost - 1),
        "cheapest-rises": change.iloc[0],
        "dearest-falls": change.iloc[-1],
        "dear-fall": (change.iloc[-3:] < -noise).all(),
        "cheap-rise": (change.iloc[:-3] > noise).all(),
        "immunised": robust.scenario_costs.max() < before.iloc[-1] * (1 - gap),
    }


def sweep_findings(results: Mapping[Any, Result], sources: pd.DataFrame) -> Findings:
    """`results` run from least robust to most. A change in energy must exceed 1 % of the demand."""
    first, *_, last = results.values()
    noise = 0.01 * first.case.profiles["loads", "power", "demand"].sum(axis=1).mean()
    on_first, on_last = (result.table("units", "on").round() for result in (first, last))
    return {
        "cost-rises": rises(
            (result.expected_cost for result in results.values()),
            max(GAP, last.gap) * first.objective,
        ),
        "more-units": on_last.sum().sum() > on_first.sum().sum(),
        "less-real-time": falls(sources["real-time"], noise),
        "more-day-ahead": rises(sources["day-ahead"], noise),
        "more-heat-pump": rises(sources["heat pump"], noise),
        "less-boiler": falls(sources["boiler"], noise),
        "commitment-changes": not on_first.equals(on_last),
    }


def model_findings(results: Mapping[Any, Result], sources: pd.DataFrame, held: float) -> Findings:
    """`results` run from the stochastic schedule to the paper's robust one.

    `held` is the last one's cost with the first one's commitment.
    """
    stochastic, *_, robust = results.values()
    matters = held > (1 + LEAST_WORTH) * robust.objective
    found = table_findings(stochastic, robust) | sweep_findings(results, sources)
    return found | {"commitment-changes": matters}


def all_findings(case: Case) -> Findings:
    stochastic = solve(case, gap=EXACT_GAP)
    jobs = {ratio: study.capped(ratio) for ratio in study.ratios_down_to_case_2(stochastic, 4)}
    sweep = {0.0: stochastic} | solve_many(jobs, case=case, gap=EXACT_GAP)
    held = study.cost_with_commitment_of(stochastic, sweep[study.capped()["ratio"]])
    return model_findings(sweep, study.procurement(sweep, EXACT_GAP), held)


def straight_line(reported: Reported) -> np.ndarray:
    """The robust costs with no model: on a line through the two that the calibration used."""
    before = np.array(reported["costs-1"])
    highest = before.max() * (1 + reported["dearest-falls"] / 100)
    points = [reported["expected-1"], before.max()], [reported["expected-2"], highest]
    return np.polyval(np.polyfit(*points, 1), before)


def deductions(reported: Reported) -> Findings:
    """What follows from the paper's own numbers and equations, with no run of the model."""
    weights, before, after = (
        np.array(reported[key]) for key in ("probabilities", "costs-1", "costs-2")
    )

    def adds_up(costs: np.ndarray, expected: float) -> bool:
        # Each probability may be rounded by 0.0005, and the costs by a dollar.
        rounding = 0.0005 * np.abs(costs - expected).sum() + 1
        return abs(weights @ costs - expected) <= rounding

    return {
        "probabilities-add-up": abs(weights.sum() - 1) <= 0.004,
        "changes": 100 * (after / before - 1),
        "expected-1-arithmetic": adds_up(before, reported["expected-1"]),
        "expected-2-arithmetic": adds_up(after, reported["expected-2"]),
        "premium-arithmetic": 100 * (reported["expected-2"] / reported["expected-1"] - 1),
    }
