"""Solve a hub: the steps from which every method is made."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name

from hubrepro.case.case import Case
from hubrepro.errors import InfeasibleError, InputError, SolverError, UnboundedError
from hubrepro.solving.audit import audit
from hubrepro.solving.diagnosis import why_infeasible, why_unbounded
from hubrepro.solving.hub import Hub
from hubrepro.solving.result import Result
from hubrepro.solving.schedule import Schedule
from hubrepro.solving.settings import DEFAULT_GAP
from hubrepro.solving.solvers import open_solver, solver_name

_QUANTITIES = {
    "units": ("on", "output", "heat", "input"),
    "renewables": ("output",),
    "markets": ("buy", "sell"),
    "storages": ("charge", "discharge", "level"),
    "loads": ("shed",),
    "shiftable_loads": ("demand",),
    "lines": ("flow",),
}


def check_settings(gap: float, time_limit: float | None) -> None:
    if not 0 <= gap < 1:
        raise InputError(f"gap: must be 0 or more, and below 1, not {gap:g}")
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise InputError(f"time limit: must be a number of seconds above 0, not {time_limit:g}")


@dataclass(frozen=True)
class Optimum:
    value: float
    bound: float

    @property
    def gap(self) -> float:
        distance = self.value - self.bound
        return distance / max(abs(self.value), 1e-10) if distance > 1e-9 else 0.0


class Run:
    """A hub with a choice of solver: what the methods work with."""

    def __init__(
        self,
        hub: Hub | Case,
        solver: str | None = None,
        gap: float = DEFAULT_GAP,
        time_limit: float | None = None,
    ) -> None:
        check_settings(gap, time_limit)
        self.solver, self.gap, self.time_limit = solver_name(solver), gap, time_limit
        self.hub = hub if isinstance(hub, Hub) else Hub(hub)
        self.model = self.hub.model
        if self.solver not in self.hub._solvers:
            self.hub._solvers[self.solver] = open_solver(self.solver)

    @property
    def case(self) -> Case:
        return self.hub.case

    @contextmanager
    def extension(self) -> Iterator[Any]:
        """A block for a method's own variables; the hub is as it was when the block closes."""
        case, objective = self.case, self.model.objective.expr
        block = pyo.Block()
        name = unique_component_name(self.model, "method")
        self.model.add_component(name, block)
        try:
            yield block
        finally:
            self.model.del_component(name)
            self.model.objective.set_value(objective)
            if self.case is not case:
                self.hub.update(case)

    @contextmanager
    def holding(self, values: Iterable[tuple[Any, float]]) -> Iterator[None]:
        """Fix variables at values, for a while."""
        held = [(variable, value) for variable, value in values if not variable.fixed]
        for variable, value in held:
            variable.fix(round(value) if variable.is_binary() else value, skip_validation=True)
        try:
            yield
        finally:
            for variable, _ in held:
                variable.unfix()

    def first_stage_of(self, plan: Result) -> Iterator[tuple[Any, float]]:
        """This model's first-stage variables, each with its value in another result."""
        for kind, name, _ in self.case.components():
            for quantity in _QUANTITIES[kind]:
                family = self.model.component(kind)[name].component(quantity)
                if family is not None and family.dim() == 1:
                    values = plan._arrays.get((kind, name, quantity))
                    if values is None or values.shape[1] != self.case.steps:
                        raise InputError(
                            f"first_stage: the result lacks {self.case.steps} steps of {name}"
                        )
                    yield from zip(family.values(), values[0].tolist(), strict=True)

    def attempt(self, model: Any = None) -> Optimum | None:
        """Minimise the objective of the hub's model, or of another. None if it has no optimum."""
        solver = self.hub._solvers[self.solver] if model is None else open_solver(self.solver)
        model = self.model if model is None else model
        outcome = solver.run(model, self.gap, self.time_limit)
        if outcome.status == "stopped":
            cause = outcome.detail
            if cause in ("maxTimeLimit", "intermediateNonInteger") and self.time_limit:
                cause = (
                    f"its time limit of {self.time_limit:g} s ran out; allow more, or a wider gap"
                )
            raise SolverError(
                f"{self.case.source}: {self.solver} stopped short of an optimum: {cause}"
            )
        if outcome.status == "no-optimum":
            return None
        value = pyo.value(model.objective)
        return Optimum(value, value if outcome.bound is None else min(value, outcome.bound))

    def is_feasible(self) -> bool:
        with self.extension():
            self.model.objective.set_value(0)
            return self.attempt() is not None

    def optimise(self, *, explain: bool = True) -> Optimum:
        """Minimise the model's objective, or raise an error that says why that can't be done."""
        if optimum := self.attempt():
            return optimum

        def solves(model: Any) -> bool:
            return self.attempt(model) is not None

        if self.is_feasible():
            raise UnboundedError(
                f"{self.case.source}: unbounded: {why_unbounded(self.case, solves)}"
            )
        cause = why_infeasible(self.case, solves) if explain else "no schedule exists"
        raise InfeasibleError(f"{self.case.source}: infeasible: {cause}")

    def result(self, optimum: Optimum) -> Result:
        """The schedule that the model now holds, once it has passed the audit."""
        schedule = self.read_schedule()
        audit(self.case, schedule, np.array([pyo.value(cost) for cost in self.model.cost.values()]))
        for (_, _, quantity), values in schedule.items():
            # Adding 0 turns -0.0 into 0.0.
            values[:] = values.round(0 if quantity == "on" else 9) + 0.0
            values.flags.writeable = False
        return Result(
            case=self.case,
            method="expected",
            objective=optimum.value,
            gap=optimum.gap,
            solver=self.solver,
            _arrays=schedule,
        )

    def read_schedule(self) -> Schedule:
        shape = len(self.case.scenarios), self.case.steps
        schedule = {}
        for kind, name, _ in self.case.components():
            for quantity in _QUANTITIES[kind]:
                family = self.model.component(kind)[name].component(quantity)
                if family is not None:
                    values = np.reshape([item() for item in family.values()], (-1, shape[1]))
                    schedule[kind, name, quantity] = np.broadcast_to(values, shape).astype(float)
                elif kind != "units":
                    schedule[kind, name, quantity] = np.zeros(shape)
        spills = np.array([variable.value for variable in self.model.spill.values()], dtype=float)
        for node, spill in zip(self.model.nodes, spills.reshape(-1, *shape), strict=True):
            schedule["nodes", node, "spill"] = spill
        return schedule
