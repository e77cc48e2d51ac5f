"""The Mulvey hub's study: the cap, its sweep, new days, and the printed decomposition."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from hubrepro import Case, Hub, InfeasibleError, Result, Scenarios, solve, solve_many
from hubrepro.papers import public
from hubrepro.papers.measuring import EXACT_GAP, energy
from hubrepro.papers.mulvey_hub import GAP, NAME, sample
from hubrepro.session import SolveSession

SOURCES = {
    "day-ahead": ("markets", "buy", "day_ahead"),
    "real-time": ("markets", "buy", "real_time"),
    "CHP electricity": ("units", "output", "chp"),
    "diesel": ("units", "output", "diesel"),
    "wind": ("renewables", "output", "wind"),
    "CHP heat": ("units", "heat", "chp"),
    "boiler": ("units", "output", "boiler"),
    "heat pump": ("units", "output", "heat_pump"),
}


def capped(ratio: float | None = None) -> dict[str, Any]:
    """The arguments of `solve` for the paper's method; by default, for its case 2."""
    inputs = public.study(NAME)["robust"]
    return {
        "method": "cvar-cap",
        "confidence": inputs["confidence"],
        "ratio": ratio or inputs["ratio"],
    }


def cap_sweep(case: Case, ratios: Iterable[float], gap: float) -> dict[float, Result]:
    """The paper's method at each ratio.

    No expected cost can be below the least CVaR over the ratio. The plan with the least CVaR
    reaches that bound whenever it must waste money to meet the cap, so it is then optimal. Holding
    it spares the solver a long search among the many ways to waste.
    """
    safest = solve(case, "mean-cvar", weight=1, confidence=capped()["confidence"], gap=gap)
    tight = safest.objective / (safest.expected_cost - safest.details["waste"])
    jobs = {r: capped(r) | ({"first_stage": safest} if r <= tight else {}) for r in ratios}
    return solve_many(jobs, case=case, gap=gap)


def with_commitment_of(plan: Result, case: Case) -> Hub:
    """The case's hub, with its units on and off as in the plan."""
    hub = Hub(case)
    for name, states in plan.table("units", "on").round().items():
        for step, on in states.items():
            hub.model.units[name].on[step].fix(on)
    return hub


def cost_with_commitment_of(stochastic: Result, robust: Result) -> float:
    """What the robust schedule would cost with the stochastic one's units on and off."""
    hub = with_commitment_of(stochastic, robust.case)
    try:
        return solve(hub, robust.method, **robust.options, gap=EXACT_GAP).objective
    except InfeasibleError:
        return np.inf


def without_waste(results: Mapping[Any, Result], gap: float) -> dict[Any, Result]:
    """The same first stages, with each scenario run at least cost.

    A cap that needs waste doesn't say how to waste, so its dispatch is arbitrary.
    """
    jobs = {key: {"case": plan.case, "first_stage": plan} for key, plan in results.items()}
    return solve_many(jobs, gap=gap)


def buying_early(plan: Result, gap: float) -> Result:
    """Of the plans that commit and buy as much, and cost no more in any scenario, the earliest.

    A scenario shifts every hour's real-time price alike, so any hour's purchase hedges as well as
    another's, and the solver's choice of hours is arbitrary.
    """
    lean, session = solve(plan.case, first_stage=plan, gap=gap), SolveSession(plan.case, gap=gap)
    model, buy = session.model, session.model.markets["day_ahead"].buy
    model.as_much = pyo.Constraint(expr=sum(buy[:]) == energy(lean, "markets", "buy", "day_ahead"))
    model.as_cheap = pyo.Constraint(
        model.scenarios, rule=lambda m, s: m.cost[s] <= lean.scenario_costs[s] * (1 + 1e-8)
    )
    # Roots, so that no two sets of hours weigh the same.
    model.objective.set_value(sum(t**0.5 * buy[t] for t in model.steps))
    with session.holding((v, value) for v, value in session.first_stage_of(plan) if v.is_integer()):
        return session.result(session.optimise())


def sources(results: Mapping[Any, Result]) -> pd.DataFrame:
    """The day's expected energy from each source, with a row for each result."""
    rows = [{k: energy(one, *where) for k, where in SOURCES.items()} for one in results.values()]
    return pd.DataFrame(rows, list(results))


def procurement(results: Mapping[Any, Result], gap: float = GAP) -> pd.DataFrame:
    return sources(without_waste(results, gap))


def new_days(case: Case, count: int) -> Scenarios:
    """Fresh demands and wind, and all-day price shifts with the scenarios' mean and deviation."""
    ahead, weights = case.series.day_ahead_price.to_numpy(), case.scenarios.probabilities
    shifts = (case.scenarios.columns["real_time_price"] - ahead).mean(axis=1)
    mean = weights @ shifts
    drawn = np.random.default_rng(1).normal(mean, np.sqrt(weights @ (shifts - mean) ** 2), count)
    days = sample(case.series, seed=1, count=count)
    return Scenarios({**days.columns, "real_time_price": ahead + drawn[:, None]})


def printed_decomposition(case: Case, start: int) -> list[tuple[float, float]]:
    """The "lower" and upper bound of each round of (31) to (38), from all units on (1) or off."""
    session = SolveSession(case, gap=GAP)
    session.complete()
    states = [on for unit in session.model.units.values() for on in unit.on.values()]
    flows = [flow for unit in session.model.units.values() for flow in unit.output.values()]
    commitment, lower = [start] * len(states), -np.inf
    rounds: list[tuple[float, float]] = []
    while not rounds or rounds[-1][1] - rounds[-1][0] > GAP * rounds[-1][1]:
        with session.holding(zip(states, commitment, strict=True)):
            rounds.append((lower, session.optimise().value))
        # The master must suit the subproblem's decisions. Only the outputs involve the states.
        with session.holding([(flow, flow.value) for flow in flows]):
            lower = session.optimise().value
            commitment = [on.value for on in states]
    return rounds


def ratios_down_to_case_2(stochastic: Result, count: int) -> list[float]:
    """Evenly from the stochastic schedule's own ratio, which is left out, to the paper's."""
    own = stochastic.scenario_costs.max() / stochastic.expected_cost
    return np.linspace(own, capped()["ratio"], count + 1)[1:].round(2).tolist()
