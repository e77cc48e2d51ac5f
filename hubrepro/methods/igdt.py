"""Information gap decision theory (IGDT): how large a forecast error a cost target allows.

Let Z(ξ) be the least cost once the uncertain inputs have moved by the radius ξ (see info_gap.py).
The cost is the expected one, or with a `weight` the mean-CVaR of the scenarios' costs.

    robustness    the largest ξ up to which Z stays at or below the target, as the inputs worsen
    opportunity   the smallest ξ at which Z is at or below the target, as they improve
    target        given, or Z(0) + margin * |Z(0)| for robustness, and minus for opportunity

Dolatabadi et al., (38) to (59), move the price; Kia et al., (34) to (47), the load and the wind.
A moving price makes the problem bilinear, so we solve MILPs in turn: see _engine/radius_search.py.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from hubrepro._engine import radius_search
from hubrepro._engine.outcome import Optimum
from hubrepro._engine.variable_fixing import fixed
from hubrepro.case.base_values import base_values
from hubrepro.errors import InfeasibleError, SolverError
from hubrepro.methods.info_gap import AGAINST, InfoGap
from hubrepro.methods.risk_measures import MeanCVaR
from hubrepro.results.result import Result
from hubrepro.session import SolveSession


def igdt(
    direction: int,
    session: SolveSession,
    uncertain: list[str],
    margin: float = 0,
    target: float | None = None,
    uniform_prices: bool = False,
    confidence: float = 0,
    weight: float = 0,
) -> Result:
    """Robustness if `direction` is AGAINST the operator, and opportunity if it is FOR."""
    model, info_gap = session.model, InfoGap(session.case, uncertain, direction, uniform_prices)
    measure = MeanCVaR(session.case.scenarios.probabilities, confidence, weight)
    if direction == AGAINST and _search_for(session, info_gap, measure) is radius_search.by_milp:
        session.complete()  # Every binary has to be there, to be held.
    with session.extension() as block:
        cost = measure.term(block, model.cost) if weight else model.expected_cost
        model.objective.set_value(cost)
        base = session.result(session.optimise())
        base_cost = measure.value(base.scenario_costs)
        target = base_cost + direction * margin * abs(base_cost) if target is None else target
        problem = Problem(session, info_gap, measure, cost, base, target)
        try:
            problem.known = problem.solve()
            return _report(problem, *_other_side(problem))
        except SolverError as error:
            note = "The search was cut short; the radius is the best one known so far."
            error.best = replace(_report(problem), status="stopped", note=note)
            raise


@dataclass
class Problem:
    """Z(ξ) and its target, with the three steps of which every search is made."""

    session: SolveSession
    info_gap: InfoGap
    measure: MeanCVaR
    cost_term: Any
    base: Result
    target: float

    def __post_init__(self) -> None:
        self.is_robust = self.info_gap.direction == AGAINST
        self.solves, self.widest_gap = 0, self.base.gap
        self.size = max(base_values(self.base.case).money, abs(self.cost(self.base)))
        # Rounding must not turn a cost that is flat at the target into a crossing.
        self.ceiling = self.target + 1e-9 * self.size
        # The farthest radius known to be robust, or the nearest known to be opportune.
        self.known: radius_search.Answer = (0.0 if self.meets(self.base) else None), self.base

    def cost(self, result: Result) -> float:
        return self.measure.value(result.scenario_costs)

    def meets(self, result: Result | None) -> bool:
        return result is not None and self.cost(result) <= self.ceiling

    def solve(self) -> radius_search.Answer:
        if self.meets(self.base) != self.is_robust:
            return self.known  # The forecast itself settles it.
        return _search_for(self.session, self.info_gap, self.measure)(self)

    def solve_at(self, radius: float) -> Result | None:
        """The schedule that costs Z(radius); None if the hub can't be run there."""
        self.session.hub.update(self.info_gap.at(radius))
        self.solves += 1
        try:
            result = self.session.result(self.session.optimise(explain=False))
        except InfeasibleError:
            return None
        self.widest_gap = max(self.widest_gap, result.gap)
        if self.meets(result):
            self.known = radius, result
        return result

    def repriced(self, result: Result, radius: float) -> Result:
        """The same schedule at the prices of another radius."""
        return replace(result, case=self.info_gap.at(radius))

    def optimise_radius(self, least: float) -> tuple[float, Result] | None:
        """Make ξ a variable that scales the loads and renewables, with the cost within the target.

        Opportunity minimises it. Robustness maximises it with the binaries held as last solved:
        the cost is then convex in ξ, so every radius in between meets the target too.
        """
        session, model = self.session, self.session.model
        scales = {key: model.component(key[0])[key[1]].scale for key in self.info_gap.components}
        variables = model.component_data_objects(pyo.Var) if self.is_robust else ()
        held = [(v, round(v.value or 0)) for v in variables if v.is_integer()]
        session.hub.update(self.info_gap.case)
        self.solves += 1
        with fixed(held), session.extension() as block:
            block.radius = pyo.Var(within=pyo.UnitInterval, bounds=(least, 1))
            block.within_target = pyo.Constraint(
                expr=self.cost_term + 0 * block.radius <= self.ceiling
            )
            model.objective.set_value(-self.info_gap.direction * block.radius)
            try:
                for key, scale in scales.items():
                    scale.set_value(1 + self.info_gap.quantity_sign(*key) * block.radius)
                if session.attempt(keep_best=False) is None:
                    return None
            finally:
                for scale in scales.values():
                    scale.set_value(1)
            radius = float(np.clip(block.radius.value, least, 1))
            if not self.is_robust and radius > 1 - 1e-6:
                radius = 1.0  # What is left of a demand is rounding, and no base for the audit.
            session.hub.update(self.info_gap.at(radius))
            # Only the radius was optimised; `_report` gives the cost and the gap.
            return radius, session.result(Optimum(0, 0))


def _search_for(
    session: SolveSession, info_gap: InfoGap, measure: MeanCVaR
) -> Callable[[Problem], radius_search.Answer]:
    kinds = {kind for kind, _ in info_gap.components}
    if not session.additions.profiles_read().isdisjoint(info_gap.components):
        return radius_search.by_scan
    if "markets" not in kinds:
        return radius_search.by_scan if info_gap.meets_a_rating else radius_search.by_milp
    # Z is then neither monotone nor concave, so the target may be met in several intervals.
    is_uneven = info_gap.uniform_prices and measure.weight and info_gap.direction != AGAINST
    return radius_search.by_scan if len(kinds) > 1 or is_uneven else radius_search.by_repricing


def _other_side(problem: Problem) -> tuple[float | None, str]:
    """A smaller radius, and its side, if the inputs cross the target sooner the other way."""
    radius, nearer, side = problem.known[0], None, ""
    if radius == 0 or (radius is None and problem.is_robust):
        return nearer, side
    for info_gap in problem.info_gap.other_sides(problem.session.additions.profiles_read()):
        other = replace(problem, info_gap=info_gap)
        found = radius_search.if_nearer(other, radius)
        problem.solves += other.solves
        if found is not None:
            radius, nearer, side = found, found, info_gap.reversal
    return nearer, side


def _report(problem: Problem, nearer: float | None = None, side: str = "") -> Result:
    (radius, result), base, notes = problem.known, problem.base, []
    details = {"radius": radius, "base_cost": problem.cost(base), "target": problem.target}
    details |= {"solves": 1 + problem.solves} | problem.measure.details(result.scenario_costs)
    precision = 10 * (problem.session.gap + 1e-6) * max(problem.size, abs(problem.target))
    if radius is None and problem.is_robust:
        notes.append("The cost is above the target even with no forecast error.")
    elif radius is None:
        notes.append("No radius up to 1 brings the cost down to the target.")
    elif problem.is_robust and radius == 1:
        notes.append("The cost stays within the target at every radius up to the limit, 1.")
    elif problem.is_robust and problem.cost(result) < problem.target - precision:
        notes.append("Just past this radius the cost jumps, or the hub can't be run.")
    if nearer is not None:
        details["other_side_radius"] = nearer
        event = "holds only up to" if problem.is_robust else "is already reached at"
        notes.append(
            f"The answer does not hold for errors of the other sign: with {side}, the target "
            f"{event} a radius of {nearer:.4g}."
        )
    markets = [key for key in problem.info_gap.components if key[0] == "markets"]
    if problem.info_gap.uniform_prices and markets and base.costs[markets].sum() < 0:
        notes.append(
            "The hub earns more in these markets than it spends, so higher prices help it and "
            "lower ones hurt it. Leave out uniform prices for the true worst and best cases."
        )
    cost, note = problem.cost(result), " ".join(notes)
    return replace(result, objective=cost, gap=problem.widest_gap, details=details, note=note)
