"""A two-stage model cut into one subproblem for each scenario."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hubrepro._engine.matrix import Compiled, Program
from hubrepro._engine.warm_solver import WarmSolver
from hubrepro.case.base_values import BaseValues
from hubrepro.errors import InputError
from hubrepro.model.assembly import second_stage
from hubrepro.model.builder import Block


@dataclass(frozen=True)
class Cut:
    """A plane that touches a convex function of the first stage at one point, and lies below it."""

    value: float
    slopes: np.ndarray
    is_feasible: bool


class Subproblem:
    """One scenario. Its first `count` columns are the first stage, which the master sets."""

    def __init__(
        self,
        program: Program,
        costs: np.ndarray,
        constant: float,
        count: int,
    ) -> None:
        self._program, self._costs, self._constant = program, costs, constant
        self._first = np.arange(count)
        self._relaxed = WarmSolver(program, costs)
        self.least_cost = self._relaxed.solve() + constant
        self.favourite_plan = self._relaxed.values()[:count]

    @cached_property
    def _elastic(self) -> WarmSolver:
        program = self._program.elastic()
        return WarmSolver(program, 1.0 * (np.arange(len(program.low)) >= len(self._costs)))

    def cut(self, plan: np.ndarray) -> Cut:
        """On the cost with binaries relaxed; or, if that is infeasible, on the infeasibility."""
        solver = self._relaxed
        solver.set_bounds(self._first, plan, plan)
        value = solver.solve() + self._constant
        is_feasible = bool(np.isfinite(value))
        if not is_feasible:
            solver = self._elastic
            solver.set_bounds(self._first, plan, plan)
            value = solver.solve()
        return Cut(value, solver.reduced_costs()[self._first], is_feasible)

    def exact(
        self, plan: np.ndarray, gap: float, time_limit: float | None
    ) -> tuple[float, np.ndarray]:
        """The true cost, with the binaries kept whole, and the value of every column."""
        solver = WarmSolver(self._program, self._costs, gap, time_limit, self._constant)
        solver.set_bounds(self._first, plan, plan)
        cost = solver.solve()
        return (cost if np.isfinite(cost) else np.inf), solver.values()


class Stages:
    """Which variables and constraints belong to which scenario; all others are the first stage."""

    def __init__(self, model: Block, base: BaseValues) -> None:
        compiled, names = Compiled(model, base), list(model.scenarios)
        owner = np.full(len(compiled.variables), -1)
        for number, variables in enumerate(second_stage(model).values()):
            owner[compiled.places(v for v in variables if v in compiled and not v.fixed)] = number
        entries = compiled.program.matrix.tocoo()
        row_owner = np.full(entries.shape[0], -1)
        np.maximum.at(row_owner, entries.row, owner[entries.col])
        for row in entries.row[
            (owner[entries.col] >= 0) & (owner[entries.col] != row_owner[entries.row])
        ]:
            raise InputError(
                f"decompose: constraint {compiled.constraints[row].name} ties two scenarios"
            )

        first = np.flatnonzero(owner < 0)
        self.first = [compiled.variables[column] for column in first]
        self.base, self.first_bases = base, compiled.program.column_bases[first]
        self.variables, self.constraints, self.subproblems = {}, {}, {}
        for number, s in enumerate(names):
            rows, columns = (
                np.flatnonzero(row_owner == number),
                np.append(first, np.flatnonzero(owner == number)),
            )
            costs, constant = compiled.linear(model.cost[s])
            if np.delete(costs, columns).any():
                raise InputError(f"decompose: the cost added to scenario {s} reads another's")
            self.variables[s] = [compiled.variables[column] for column in columns]
            self.constraints[s] = [compiled.constraints[row] for row in rows]
            part = compiled.program.part(rows, columns)
            self.subproblems[s] = Subproblem(part, costs[columns], constant, len(first))
