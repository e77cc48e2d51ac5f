"""The slope of the least cost in each balance's demand, at the solution that a model holds.

That is the balance's dual, with two exceptions. On a kink, as when a unit is just full, a solver
may return any slope between those of one less and one more, so the dual is found again with a
little more demand. And an idle storage or market may go either way, but not both: where the linear
program would run it both ways, a mixed-integer program chooses the way for each balance in turn.
"""

from contextlib import ExitStack
from typing import Any

import numpy as np

from hubrepro._engine.lazy_binaries import FLOWING, Modes
from hubrepro._engine.matrix import Compiled
from hubrepro._engine.variable_fixing import fixed
from hubrepro._engine.warm_solver import WarmSolver
from hubrepro.case.base_values import BaseValues
from hubrepro.errors import SolverError
from hubrepro.model.builder import ModelBuilder

# A little more demand, as a share of the largest; and, per unit, well above a solver's tolerance.
_NUDGE, _LEAST_NUDGE = 1e-6, 1e-5
# A binary may miss 0 or 1 by a millionth, so it takes more than a nudge to show which way pays.
_PUSH = 300


def marginal_costs(builder: ModelBuilder, base: BaseValues, least_cost: float) -> np.ndarray:
    """In the order of `model.balance`; inf where no more can be supplied."""
    modes = Modes(builder, base)
    with ExitStack() as held:
        with modes.only(False):
            held.enter_context(fixed(_integers(builder, base)))
            linear = _Balances(builder, base, modes)
        if linear.solve() < least_cost - 1e-5 * max(base.money, abs(least_cost)):
            # An added constraint reads the storages' or markets' binaries, so they are held too.
            held.enter_context(fixed(_integers(builder, base)))
            linear = _Balances(builder, base, modes)
        if not np.isfinite(linear.solve()):
            raise SolverError(f"{builder.case.source}: highs found no prices for this schedule")
        slopes = linear.slopes(1)
        if not (is_choice := linear.is_closed & linear.is_idle).any():
            return slopes

        # With both ways closed, the slope for a little less is a lower bound for either way.
        linear.close(np.append(linear.takes[is_choice], linear.gives[is_choice]))
        linear.solve()
        is_doubtful = slopes > linear.slopes(-1) + 1e-9 * base.money / base.power
        with modes.only(linear.is_idle):
            mixed = _Balances(builder, base, modes, gap=0)
    mixed.close(mixed.unused[~mixed.is_idle])
    for place in np.flatnonzero(is_doubtful).tolist():
        if mixed.slope(place, _PUSH) < np.inf:
            linear.choose_ways(mixed.flows)
            slopes[place] = min(slopes[place], linear.slope(place, 1))
    return slopes


def _integers(builder: ModelBuilder, base: BaseValues) -> list[tuple[Any, float]]:
    variables = Compiled(builder.model, base).variables
    return [(v, round(v.value or 0)) for v in variables if v.is_integer()]


class _Balances:
    """The model in HiGHS. Each storage and market has a flow that takes and one that gives."""

    def __init__(
        self, builder: ModelBuilder, base: BaseValues, modes: Modes, gap: float | None = None
    ) -> None:
        compiled, self._trickle = Compiled(builder.model, base), FLOWING * base.power
        self._program = compiled.program
        self._solver = WarmSolver(compiled.program, compiled.costs, gap, None, compiled.constant)
        self._rows = compiled.places(builder.model.balance.values())
        self._demands = compiled.program.row_low[self._rows]
        self._nudge = max(_LEAST_NUDGE * base.power, _NUDGE * np.abs(self._demands).max())
        self.takes, self.gives = compiled.places(modes.first), compiled.places(modes.second)
        values = np.array([variable.value or 0 for variable in compiled.variables])
        self.is_idle = np.maximum(values[self.takes], values[self.gives]) <= self._trickle
        self.unused = np.where(values[self.takes] > self._trickle, self.gives, self.takes)
        self.is_closed = np.zeros(len(self.takes), dtype=bool)

    def close(self, flows: np.ndarray) -> None:
        self._solver.set_bounds(flows, np.zeros(len(flows)), np.zeros(len(flows)))

    def choose_ways(self, flows: np.ndarray) -> None:
        """Let each idle pair run only the way that it does in `flows`."""
        idle = np.append(self.takes[self.is_idle], self.gives[self.is_idle])
        self._solver.set_bounds(idle, self._program.low[idle], self._program.high[idle])
        self.close(np.where(flows[0] > flows[1], self.gives, self.takes)[self.is_idle])

    def solve(self) -> float:
        """A pair is kept to one way only where it would otherwise run both."""
        while np.isfinite(cost := self._solver.solve()):
            self.flows = self._solver.values()[np.array([self.takes, self.gives])]
            clashes = self.flows.min(axis=0) > self._trickle
            if self._solver.is_branched or not clashes.any():
                break
            self.is_closed |= clashes
            self.close(self.unused[clashes])
        return cost

    def slopes(self, side: int) -> np.ndarray:
        """After `solve`: for a little more demand if `side` is 1, and a little less if -1."""
        slopes, reach = self._solver.duals()[self._rows], self._solver.dual_reach(side)[self._rows]
        for place in np.flatnonzero(side * (reach - self._demands) < self._nudge).tolist():
            slopes[place] = self.slope(place, side)
        return slopes

    def slope(self, place: int, nudges: int) -> float:
        row, demand = self._rows[place : place + 1], self._demands[place : place + 1]
        self._solver.set_rows(row, *[demand + nudges * self._nudge] * 2)
        slope = self._solver.duals()[row[0]] if self.solve() < np.inf else nudges * np.inf
        self._solver.set_rows(row, demand, demand)
        return slope
