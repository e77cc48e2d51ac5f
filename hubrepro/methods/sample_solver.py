"""One scenario's model, kept warm in HiGHS while sample after sample is written into it."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from hubrepro.case.case import Case
from hubrepro.case.scenario_set import Scenarios
from hubrepro.errors import UnboundedError
from hubrepro.solving.audit import audit
from hubrepro.solving.matrix import Compiled, WarmSolver
from hubrepro.solving.result import Result
from hubrepro.solving.run import Run


class SampleSolver:
    def __init__(self, samples: Case, plan: Result, gap: float) -> None:
        self._gap = gap
        # Ones, because a coefficient of zero would leave its variable out of the program.
        ones = {key: np.ones((1, samples.steps)) for key in samples.scenarios.columns}
        self._run = Run(samples.with_scenarios(Scenarios(ones)), "highs")
        self._compiled = compiled = Compiled(self._run.model)
        self._costs, _ = compiled.linear(self._run.model.expected_cost)
        held = list(self._run.first_stage_of(plan))
        self._first = compiled.places(variable for variable, _ in held)
        self._plan = np.array([value for _, value in held], dtype=float)
        self._is_on = np.array([variable.is_binary() for variable, _ in held], dtype=bool)
        self._map_profiles()
        self._map_modes()
        self._held = self._solver(is_held=True)

    def _solver(self, is_held: bool, gap: float | None = None) -> WarmSolver:
        solver = WarmSolver(self._compiled.program, self._costs, gap)
        if is_held:
            solver.set_bounds(self._first, self._plan, self._plan)
        return solver

    @cached_property
    def _free(self) -> WarmSolver:
        return self._solver(is_held=False)

    def _map_profiles(self) -> None:
        """A demand or an availability moves the limits of some rows; a price, some costs."""
        case, model, compiled = self._run.case, self._run.model, self._compiled
        rows: list[int] = []
        sources: list[int] = []
        columns: list[int] = []
        priced: list[int] = []
        signs: list[float] = []
        for number, (kind, name, field) in enumerate(case.profiles):
            block, places = (
                model.component(kind)[name],
                range(number * case.steps, (number + 1) * case.steps),
            )
            if kind == "markets":
                columns += compiled.places(
                    block.component(field.removesuffix("_price")).values()
                ).tolist()
                priced += places
                signs += [
                    case.step_hours if field == "buy_price" else -case.step_hours
                ] * case.steps
                continue
            families = [block.availability.values()] if kind == "renewables" else []
            if kind == "loads":
                families.append(model.balance[case.loads[name].node, :, :])
                if case.loads[name].lost_load_cost is not None:
                    families.append(block.shed_limit.values())
            for family in families:
                rows += compiled.places(family).tolist()
                sources += places
        self._rows, targets = np.unique(np.array(rows, dtype=np.int32), return_inverse=True)
        shape = len(case.profiles) * case.steps, len(self._rows)
        self._to_limits = sparse.csr_array((np.ones(len(rows)), (sources, targets)), shape)
        self._is_equation = np.isfinite(compiled.program.row_low[self._rows])
        self._columns, self._priced, self._signs = (
            np.array(columns, dtype=np.int32),
            priced,
            np.array(signs),
        )

    def _map_modes(self) -> None:
        """Each second-stage binary, with the flow that it allows at 1 and the one at 0."""
        model = self._run.model
        triples: list[tuple[Any, Any, Any]] = []
        for block in model.storages.values():
            triples += zip(
                block.charging.values(),
                block.charge.values(),
                block.discharge.values(),
                strict=True,
            )
        for name, market in self._run.case.markets.items():
            if market.is_two_way:
                block = model.markets[name]
                triples += zip(
                    block.selling.values(), block.sell.values(), block.buy.values(), strict=True
                )
        triples = [triple for triple in triples if triple[0] in self._compiled]
        self._is_market = np.arange(len(triples)) >= len(model.storages) * len(model.steps)
        self._modes, self._at_one, self._at_zero = (
            self._compiled.places(triple[k] for triple in triples) for k in range(3)
        )

    def each(self, samples: Case) -> Iterator[int]:
        """Make each sample the current one in turn. The first one's held schedule is audited."""
        values = np.hstack([np.zeros((len(samples.scenarios), 0)), *samples.profiles.values()])
        limits, costs = values @ self._to_limits, values[:, self._priced] * self._signs
        for solver in (self._held, self.__dict__.get("_free")):
            if solver:
                solver.highs.clearSolver()
        for row, name in enumerate(samples.scenarios.names):
            self._sample = (
                np.where(self._is_equation, limits[row], -np.inf),
                limits[row],
                costs[row],
            )
            self._to_audit = (
                samples.with_scenarios(samples.scenarios.only(name)) if row == 0 else None
            )
            yield row

    def _solve(self, solver: WarmSolver) -> float:
        low, high, costs = self._sample
        solver.set_rows(self._rows, low, high)
        solver.set_costs(self._columns, costs)
        if (cost := solver.solve()) == -np.inf:
            raise UnboundedError(
                f"{self._run.case.source}: a sample is unbounded; limit the markets"
            )
        return cost

    def held_bracket(self) -> tuple[float, float]:
        """With the plan held. The ends meet unless the relaxation does two things at once."""
        lower = upper = self._solve(self._held)
        if lower == np.inf:
            return lower, upper
        values = self._held.values()
        self._cancel_wash_trades(values)
        at_one, at_zero = values[self._at_one], values[self._at_zero]
        if (np.minimum(at_one, at_zero) > 1e-9).any():
            modes = 1.0 * (at_one > at_zero)
            self._held.set_bounds(self._modes, modes, modes)
            upper = self._held.solve()
            values = self._held.values() if self._to_audit else values
            self._held.set_bounds(self._modes, np.zeros_like(modes), np.ones_like(modes))
            lower = upper if upper - lower <= 1e-9 * max(1.0, abs(lower)) else lower
        if self._to_audit and upper < np.inf:
            self._audit(self._to_audit, values, upper)
        return lower, upper

    def _cancel_wash_trades(self, values: np.ndarray) -> None:
        """Buying and selling at one price nets out with no second solve."""
        self._costs[self._columns] = self._sample[2]
        is_free = self._is_market & (self._costs[self._at_one] == -self._costs[self._at_zero])
        both = np.minimum(values[self._at_one], values[self._at_zero]) * is_free
        values[self._at_one] -= both
        values[self._at_zero] -= both

    def relaxed(self) -> float:
        return self._solve(self._free)

    def rounded(self) -> float:
        """After `relaxed`: the cost with every unit on that it uses at all, and else the plan."""
        plan = np.where(self._is_on, self._free.values()[self._first] > 1e-6, self._plan)
        self._held.set_bounds(self._first, plan, plan)
        try:
            return self.held_bracket()[1]
        finally:
            self._held.set_bounds(self._first, self._plan, self._plan)

    def exact(self, is_held: bool) -> tuple[float, float]:
        solver = self._solver(is_held, self._gap)
        cost = self._solve(solver)
        is_branched = cost < np.inf and self._compiled.program.is_integer.any()
        return min(cost, solver.highs.getInfo().mip_dual_bound) if is_branched else cost, cost

    def _audit(self, sample: Case, values: np.ndarray, cost: float) -> None:
        for variable, value in zip(self._compiled.variables, values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        audit(sample, self._run.read_schedule(), np.array([cost]))
