"""Solve with HiGHS, and start a linear program from the best basis at hand."""

import time

import highspy
import numpy as np

from hubrepro._engine.matrix import Compiled, Program
from hubrepro._engine.outcome import TIME_LIMIT, Outcome
from hubrepro._engine.solver_interface import Solver
from hubrepro._engine.starting_basis import start
from hubrepro._engine.warm_solver import ENDINGS, STATUS, UNBOUNDED, WarmSolver


class Highs(Solver):
    _warm: tuple[WarmSolver, Program, np.ndarray] | None = None

    def forget(self) -> None:
        self._warm = None

    def _solve(self, compiled: Compiled, gap: float, time_limit: float | None) -> Outcome:
        deadline = time.monotonic() + (time_limit or np.inf)
        solver = self._prepared(compiled, gap, deadline)
        solver.time_limit = max(deadline - time.monotonic(), 1e-9)
        status = solver.run()
        if status == STATUS.kInfeasible or status in UNBOUNDED:
            return Outcome("no-optimum")
        if status not in ENDINGS:
            return Outcome("stopped", cause=solver.highs.modelStatusToString(status))
        if not solver.is_branched:
            self._warm = solver, compiled.program, compiled.ids
        is_feasible = solver.highs.getInfo().primal_solution_status == int(
            highspy.SolutionStatus.kSolutionStatusFeasible
        )
        if status == STATUS.kTimeLimit and not is_feasible:
            return Outcome("stopped", cause=TIME_LIMIT)
        compiled.load(solver.values())
        if status == STATUS.kTimeLimit:
            return Outcome("stopped", solver.distance(), TIME_LIMIT, solver.base)
        return Outcome("finished", solver.distance(), base=solver.base)

    def _prepared(self, compiled: Compiled, gap: float, deadline: float) -> WarmSolver:
        # It is put back only after a run that ended well.
        warm, self._warm, program = self._warm, None, compiled.program
        if warm and not program.is_integer.any():
            solver, old, ids = warm
            if np.array_equal(ids, compiled.ids) and _begins(old, program):
                solver.follow(old, program, compiled.costs, compiled.constant)
                return solver
        solver = WarmSolver(program, compiled.costs, gap, constant=compiled.constant)
        if not solver.is_branched:
            start(solver, compiled, deadline)
        return solver


def _begins(old: Program, new: Program) -> bool:
    starts, wholes = (
        (one.matrix.indptr, one.matrix.indices, one.matrix.data, one.row_bases, one.column_bases)
        for one in (old, new)
    )
    return all(np.array_equal(a, b[: len(a)]) for a, b in zip(starts, wholes, strict=True))
