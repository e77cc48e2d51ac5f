"""Methods that weigh the spread of the scenarios' costs.

    mean-cvar   min (1 - w) E[C] + w CVaR[C]
    cvar-cap    min E[C]   subject to   CVaR[C] <= ratio * E[C]
    mulvey      min E[C] + w E|C - E[C]|

The last two can gain by making a cheap scenario dearer. Each result therefore reports its waste:
the saving from optimising every scenario again, with the first stage held.
"""

from dataclasses import replace
from typing import Any

import pyomo.environ as pyo

from hubrepro.errors import AuditError, InfeasibleError, InputError, SolverError
from hubrepro.methods.benders import decomposed
from hubrepro.methods.measures import Blend, cvar, cvar_term, mean_term
from hubrepro.model.ledger import Block
from hubrepro.model.slack import forbid_slack
from hubrepro.results.audit import TOLERANCE, audit_objective
from hubrepro.results.result import Result
from hubrepro.solving.run import Run


def mean_cvar(run: Run, confidence: float, weight: float, decompose: bool = False) -> Result:
    _check_confidence(confidence)
    if weight > 1:
        raise InputError(f"weight: must be from 0 to 1 for mean-cvar, not {weight:g}")
    blend = Blend(run.case.scenarios.probabilities, confidence, weight)
    if decompose:
        result = decomposed(run, blend)
    else:
        with run.extension() as block:
            # At full weight the cheap scenarios don't count, so nothing else keeps them tight.
            costs = _scenario_costs(run, block, may_waste=weight == 1)
            run.model.objective.set_value(blend.term(block, costs))
            result = run.result(run.optimise())
    return _report(
        run, result, blend.value(result.scenario_costs), confidence, is_thrifty=decompose
    )


def cvar_cap(run: Run, confidence: float, ratio: float) -> Result:
    _check_confidence(confidence)
    probabilities = run.case.scenarios.probabilities
    with run.extension() as block:
        costs = _scenario_costs(run, block, may_waste=True)
        mean = mean_term(costs, probabilities)
        block.cap = pyo.Constraint(
            expr=cvar_term(block, costs, probabilities, confidence) <= ratio * mean
        )
        run.model.objective.set_value(mean)
        optimum = run.attempt()
        if optimum is None:
            block.cap.deactivate()
            run.optimise()
            raise InfeasibleError(
                f"{run.case.source}: infeasible: no schedule has a CVaR of at most {ratio:g} times "
                "its expected cost. CVaR is never below the expected cost, so the ratio must be 1 "
                "or more for a cost, and 1 or less for a profit"
            )
        result = run.result(optimum)
    result = _report(run, result, result.expected_cost, confidence)
    if result.details["cvar"] - ratio * result.expected_cost > TOLERANCE * max(
        1, abs(result.objective)
    ):
        raise AuditError(f"{run.case.source}: the schedule's CVaR breaks its cap")
    return result


def mulvey(run: Run, weight: float) -> Result:
    probabilities = run.case.scenarios.probabilities
    with run.extension() as block:
        costs = _scenario_costs(run, block, may_waste=weight >= 0.5)
        block.mean = pyo.Var()
        block.mean_is = pyo.Constraint(expr=block.mean == mean_term(costs, probabilities))
        # Deviations above the mean balance those below, so the absolute deviation is twice either.
        block.above = pyo.Var(run.model.scenarios, bounds=(0, None))
        block.spread = pyo.Constraint(
            run.model.scenarios, rule=lambda b, s: b.above[s] >= costs[s] - b.mean
        )
        run.model.objective.set_value(
            block.mean + 2 * weight * mean_term(block.above, probabilities)
        )
        result = run.result(run.optimise())
    deviation = (result.scenario_costs - result.expected_cost).abs() @ probabilities
    return _report(run, result, result.expected_cost + weight * float(deviation))


def _check_confidence(confidence: float) -> None:
    if confidence >= 1:
        raise InputError(f"confidence: must be below 1, such as 0.95, not {confidence:g}")


def _scenario_costs(run: Run, block: Block, may_waste: bool) -> Any:
    """A variable for each scenario's cost, so that its long sum enters the model only once."""
    block.cost = pyo.Var(run.model.scenarios)
    block.cost_is = pyo.Constraint(
        run.model.scenarios, rule=lambda b, s: b.cost[s] == run.model.cost[s]
    )
    if may_waste:
        forbid_slack(block, run.model, run.case)
    return block.cost


def _report(
    run: Run,
    result: Result,
    objective: float,
    confidence: float | None = None,
    is_thrifty: bool = False,
) -> Result:
    audit_objective(result.case, objective, result.objective, result.gap)
    probabilities, costs = result.case.scenarios.probabilities, result.scenario_costs
    thrifty = costs
    if not is_thrifty:
        try:
            with run.holding(run.first_stage_of(result)):
                thrifty = run.result(run.optimise()).scenario_costs.clip(upper=costs)
        except SolverError as error:
            error.best = replace(result, status="stopped", note="Its waste is not known.")
            raise
    details = {
        "waste": float((costs - thrifty) @ probabilities),
        "costs_without_waste": thrifty.to_dict(),
    }
    if confidence is not None:
        details["cvar"] = cvar(costs, probabilities, confidence)
    is_wasteful = details["waste"] > (result.gap + 10 * TOLERANCE) * max(1, abs(objective))
    note = "This schedule spends money that it need not, in its cheaper scenarios." * is_wasteful
    return replace(result, objective=objective, details={**result.details, **details}, note=note)
