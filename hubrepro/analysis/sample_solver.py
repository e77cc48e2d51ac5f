"""One scenario's model, kept warm in HiGHS while sample after sample is written into it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from hubrepro._engine.matrix import Compiled
from hubrepro._engine.variable_fixing import leeway
from hubrepro._engine.warm_solver import WarmSolver
from hubrepro.case.base_values import base_values
from hubrepro.case.case import Case
from hubrepro.case.fields import DRIVERS
from hubrepro.errors import UnboundedError
from hubrepro.model.tighten_costs import remove_slack
from hubrepro.results.audit import audit
from hubrepro.results.result import Result
from hubrepro.session import SolveSession


def _drivers(case: Case) -> dict[tuple[str, str, str], np.ndarray]:
    """The profiles that may differ between samples. The others are built into the program."""
    drivers = {key: values for key, values in case.profiles.items() if key[2] in DRIVERS}
    for name, plant in case.renewables.items():
        key = "renewables", name, "available"
        drivers[key] = np.clip(drivers[key], 0, plant.max_output)
    return drivers


def _first_of(samples: Case) -> Case:
    return samples.with_scenarios(samples.scenarios.only(samples.scenarios.names[0]))


def _moved_by(case: Case, model: Any, kind: str, name: str, field: str) -> Iterator[Any]:
    """The variables whose costs a profile sets, or the rows whose limits; each with its factor."""
    block = model.component(kind)[name]
    match field:
        case "buy_price":
            yield block.buy.values(), case.step_hours
        case "sell_price":
            yield block.sell.values(), -case.step_hours
        case "available":
            yield block.availability.values(), 1.0
        case "demand":
            load = case.loads[name]
            yield model.balance[load.node, :, :], 1.0
            if load.lost_load_cost is not None:
                yield block.shed_limit.values(), 1.0
            if load.shift_share:
                yield block.shift_limit.values(), load.shift_share


class SampleSolver:
    def __init__(self, samples: Case, plan: Result, gap: float) -> None:
        self._gap, self._base = gap, base_values(samples)
        self._session = SolveSession(_first_of(samples), "highs")
        self._session.complete()
        self._compiled = compiled = Compiled(self._session.model, self._base)
        self._costs = compiled.costs
        held = list(self._session.first_stage_of(plan))
        self._first = compiled.places(variable for variable, _ in held)
        self._is_on = np.array([variable.is_binary() for variable, _ in held], dtype=bool)
        with self._session.holding(held):  # Refuses a plan that breaks this hub's limits.
            self._plan = np.array([variable.value for variable, _ in held], dtype=float)
        self._rows, self._to_limits = self._map_profiles("loads", "renewables")
        self._columns, self._to_costs = self._map_profiles("markets")
        self._is_equation = np.isfinite(compiled.program.row_low[self._rows])
        self._map_modes()
        self._held, self._free = self._solver(), self._solver()

    def _solver(self, gap: float | None = None) -> WarmSolver:
        return WarmSolver(self._compiled.program, self._costs, gap)

    def _map_profiles(self, *kinds: str) -> tuple[np.ndarray, sparse.csr_array]:
        """The rows or columns that these kinds move, and the matrix from a sample to them."""
        case, model = self._session.case, self._session.model
        drivers, targets, sources, factors = _drivers(case), [], [], []
        for number, key in enumerate(drivers):
            for family, factor in _moved_by(case, model, *key) if key[0] in kinds else ():
                targets += self._compiled.places(family).tolist()
                sources += list(range(number * case.steps, (number + 1) * case.steps))
                factors += [factor] * case.steps
        places, inverse = np.unique(np.array(targets, dtype=np.int32), return_inverse=True)
        shape = len(drivers) * case.steps, len(places)
        return places, sparse.csr_array((factors, (sources, inverse)), shape)

    def _map_modes(self) -> None:
        """Each binary of a storage or a market, with the flows that it allows at 1 and at 0."""
        modes = self._session.hub._builder.modes
        triples = [(m.binaries[i], m.first[i], m.second[i]) for m in modes for i in m.first]
        self._is_market = np.array([m.binary == "selling" for m in modes for _ in m.first], bool)
        self._modes, self._at_one, self._at_zero = (
            self._compiled.places(triple[k] for triple in triples) for k in range(3)
        )

    def each(self, samples: Case) -> Iterator[int]:
        """Make each sample the current one in turn. The first one's held schedule is audited."""
        values = np.hstack([np.zeros((len(samples.scenarios), 0)), *_drivers(samples).values()])
        limits, costs = values @ self._to_limits, values @ self._to_costs
        self._held.clear()
        self._free.clear()
        floors = np.where(self._is_equation, limits, -np.inf)
        self._to_audit: Case | None = _first_of(samples)
        for row in range(len(samples.scenarios)):
            self._sample = floors[row], limits[row], costs[row]
            yield row
            self._to_audit = None

    def _solve(self, solver: WarmSolver) -> float:
        low, high, costs = self._sample
        solver.set_rows(self._rows, low, high)
        solver.set_costs(self._columns, costs)
        if (cost := solver.solve()) == -np.inf:
            raise UnboundedError(
                f"{self._session.case.source}: a sample is unbounded; limit the markets"
            )
        return cost

    def _solve_held(self, solver: WarmSolver, plan: np.ndarray) -> float:
        """A plan is known only to so many digits, so one that fails is tried with some leeway."""
        solver.set_bounds(self._first, plan, plan)
        cost = self._solve(solver)
        if cost < np.inf or self._is_on.all():
            return cost
        program, room = self._compiled.program, leeway(plan, self._base.power) * ~self._is_on
        low = np.maximum(plan - room, program.low[self._first])
        solver.set_bounds(self._first, low, np.minimum(plan + room, program.high[self._first]))
        return self._solve(solver)

    def held_bracket(self, plan: np.ndarray | None = None) -> tuple[float, float]:
        """With the plan held. The ends meet unless the relaxation does two things at once."""
        lower = upper = self._solve_held(self._held, self._plan if plan is None else plan)
        if lower == np.inf:
            return lower, upper
        values = self._held.values()
        self._cancel_wash_trades(values)
        at_one, at_zero = values[self._at_one], values[self._at_zero]
        if (np.minimum(at_one, at_zero) > 1e-9 * self._base.power).any():
            modes = 1.0 * (at_one > at_zero)
            self._held.set_bounds(self._modes, modes, modes)
            upper = self._held.solve()
            values = self._held.values() if self._to_audit else values
            self._held.set_bounds(self._modes, np.zeros_like(modes), np.ones_like(modes))
            if upper - lower <= 1e-9 * max(self._base.money, abs(lower)):
                lower = upper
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
        return self.held_bracket(plan)[1]

    def exact(self, is_held: bool) -> tuple[float, float]:
        solver = self._solver(self._gap)
        cost = self._solve_held(solver, self._plan) if is_held else self._solve(solver)
        return cost - solver.distance() if cost < np.inf else cost, cost

    def _audit(self, sample: Case, values: np.ndarray, cost: float) -> None:
        self._compiled.load(values)
        remove_slack(self._session.model)
        audit(sample, self._session.read_schedule(), np.array([cost]))
