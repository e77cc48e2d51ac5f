"""Robust optimisation with a budget of uncertainty Γ, after Bertsimas and Sim.

In each scenario and named market, an adversary moves the prices of up to Γ steps against the trade.
With exposure[t] = step_hours * deviation * (|buy_price| * buy + |sell_price| * sell), its best move
is a linear program. The robust counterpart adds that program's dual to the scenario's cost:

    loss    Γ * threshold[market, s] + sum over t of excess[market, s, t]
    cover   threshold + excess[t] >= exposure[t],   both 0 or more

The objective is the mean of these worst-case costs, or with a `weight` their mean-CVaR.
See Jadidbonab et al., (35) to (48), and Khaloie and Anvari-Moghaddam, (19) to (25).
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from hubrepro.errors import InputError
from hubrepro.methods.names import named
from hubrepro.methods.risk_measures import MeanCVaR, mean_term
from hubrepro.model.builder import Block, at
from hubrepro.results.audit import audit_objective
from hubrepro.results.result import Result
from hubrepro.session import SolveSession

SIDES = ("buy", "sell")


def budget(
    session: SolveSession,
    uncertain: list[str],
    deviation: float,
    budget: float,
    confidence: float = 0,
    weight: float = 0,
) -> Result:
    measure = MeanCVaR(session.case.scenarios.probabilities, confidence, weight)
    with protect(session, uncertain, deviation, budget, SIDES) as (block, worst_costs):
        if weight:
            session.model.objective.set_value(measure.term(block, worst_costs))
        result = session.result(session.optimise())
    costs = _worst_costs(result, uncertain, deviation, budget, SIDES)
    audit_objective(result.case, measure.value(costs), result.objective, result.gap)
    return replace(result, objective=measure.value(costs), details=measure.details(costs))


@contextmanager
def protect(
    session: SolveSession,
    uncertain: list[str],
    deviation: float,
    budget: float,
    sides: Sequence[str],
) -> Iterator[tuple[Block, dict[str, Any]]]:
    """Minimise the expected worst case, for a while. Yields the block, and each worst case.

    The adversary moves only the prices of these `sides` of the markets.
    """
    case, model = session.case, session.model
    markets = [name for _, name in named(case, uncertain, ["markets"])]
    for name in markets:
        if ("markets", name) in session.additions.profiles_read():
            raise InputError(
                f"budget: an added cost or constraint reads the prices of markets.{name}, and the "
                "adversary moves them only in the market's own trade"
            )
    row = {s: number for number, s in enumerate(case.scenarios.names)}
    with session.extension() as block:
        block.threshold = pyo.Var(markets, model.scenarios, bounds=(0, None))
        block.excess = pyo.Var(markets, model.scenarios, model.steps, bounds=(0, None))

        @block.Constraint(markets, model.scenarios, model.steps)
        def cover(b: Block, name: str, s: str, t: int) -> object:
            exposure = sum(
                abs(float(prices[row[s], t - 1])) * at(model.markets[name].component(side))(s, t)
                for side in sides
                if (prices := case.profiles.get(("markets", name, f"{side}_price"))) is not None
            )
            return (
                b.threshold[name, s] + b.excess[name, s, t]
                >= case.step_hours * deviation * exposure
            )

        loss = {
            s: sum(
                min(budget, case.steps) * block.threshold[name, s]
                + sum(block.excess[name, s, t] for t in model.steps)
                for name in markets
            )
            for s in model.scenarios
        }
        expected_loss = mean_term(loss, case.scenarios.probabilities)
        model.objective.set_value(model.expected_cost + expected_loss)
        yield block, {s: model.cost[s] + loss[s] for s in model.scenarios}


def worst_case(
    result: Result,
    markets: Sequence[str],
    deviation: float,
    budget: float,
    sides: Sequence[str] = SIDES,
) -> float:
    """A schedule's expected cost once the adversary has hit its most exposed steps."""
    costs = _worst_costs(result, markets, deviation, budget, sides)
    return float(costs @ result.case.scenarios.probabilities)


def _worst_costs(
    result: Result, markets: Sequence[str], deviation: float, budget: float, sides: Sequence[str]
) -> np.ndarray:
    case, costs = result.case, result.scenario_costs.to_numpy()
    hit = np.clip(budget - np.arange(case.steps), 0, 1)
    for name in markets:
        exposure = sum(
            np.abs(case.profiles.get(("markets", name, f"{side}_price"), 0))
            * result.arrays["markets", name, side]
            for side in sides
        )
        costs = costs + case.step_hours * deviation * np.sort(exposure)[:, ::-1] @ hit
    return costs
