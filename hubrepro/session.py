"""Solve a hub: the steps from which every method is made."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from pyomo.common.gc_manager import PauseGC

from hubrepro._engine.diagnosis import why_infeasible, why_unbounded
from hubrepro._engine.lazy_binaries import LazyBinarySolver
from hubrepro._engine.linear_expressions import evaluate
from hubrepro._engine.outcome import TIME_LIMIT, Optimum, Outcome
from hubrepro._engine.pyomo_internals import members
from hubrepro._engine.settings import DEFAULT_GAP
from hubrepro._engine.solvers import open_solver, solver_name, solver_version
from hubrepro._engine.variable_fixing import fixed, leeway, loosened, nearest, scratch_block
from hubrepro.case.base_values import BaseValues, base_values
from hubrepro.case.case import Case
from hubrepro.errors import (
    AuditError,
    InfeasibleError,
    InputError,
    PlanInfeasibleError,
    SolverError,
    TimeLimitError,
    UnboundedError,
)
from hubrepro.hub import Hub
from hubrepro.model.builder import ModelBuilder
from hubrepro.model.tighten_costs import remove_slack
from hubrepro.results.audit import audit
from hubrepro.results.result import Result
from hubrepro.results.schedule import ADDED, QUANTITIES, Schedule, quantities


def check_settings(gap: float, time_limit: float | None) -> None:
    if not 0 <= gap < 1:
        raise InputError(f"gap: must be 0 or more, and below 1, not {gap:g}")
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise InputError(f"time limit: must be a number of seconds above 0, not {time_limit:g}")


class SolveSession:
    """A hub with a choice of solver: what the methods work with.

    `model` lacks the binaries that may decide nothing, and their constraints, until `complete`.
    """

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
        self.model, self.additions = self.hub._builder.model, self.hub._additions
        self._held: list[Any] = []
        if self.solver not in self.hub._solvers:
            self.hub._solvers[self.solver] = open_solver(self.solver)

    @property
    def case(self) -> Case:
        return self.hub.case

    @property
    def base(self) -> BaseValues:
        return base_values(self.case)

    def complete(self) -> None:
        self.hub._complete()

    @contextmanager
    def extension(self) -> Iterator[Any]:
        """A block for a method's own variables; the hub is as it was when the block closes."""
        case, objective = self.case, self.model.objective.expr
        try:
            with scratch_block(self.model) as block:
                yield block
        finally:
            self.model.objective.set_value(objective)
            if self.case is not case:
                self.hub.update(case)

    @contextmanager
    def holding(self, values: Iterable[tuple[Any, float]]) -> Iterator[None]:
        """Fix variables at values, for a while."""
        held = [(v, round(value) if v.is_integer() else value) for v, value in values]
        power = self.base.power
        for variable, value in held:
            allowed = variable.value if variable.fixed else nearest(variable, value)
            if abs(allowed - value) > 10 * leeway(value, 1 if variable.is_integer() else power):
                raise PlanInfeasibleError(
                    f"{self.case.source}: infeasible: the plan has {variable.name} at {value:g}, "
                    f"and the nearest that this hub allows is {allowed:g}"
                )
        before = self._held
        self._held = before + [v for v, _ in held if not v.fixed and not v.is_integer()]
        try:
            with fixed(held):
                yield
        finally:
            self._held = before

    def first_stage_of(self, plan: Result) -> Iterator[tuple[Any, float]]:
        """This model's first-stage variables, each with its value in another result."""
        if not isinstance(plan, Result):
            raise InputError(f"first_stage: must be a result, not {type(plan).__name__}")
        power = self.base.power
        for kind, name, _ in self.case.components():
            for quantity in QUANTITIES[kind]:
                family = self.model.component(kind)[name].component(quantity)
                if family is None or family.dim() != 1:
                    continue
                values = plan.arrays.get((kind, name, quantity))
                if values is None or values.shape[1] != self.case.steps:
                    raise InputError(
                        f"first_stage: the result lacks {self.case.steps} steps of {name}"
                    )
                if (np.abs(values - values[0]) > 10 * leeway(values, power)).any():
                    raise InputError(
                        f"first_stage: {kind}.{name}.{quantity} differs between the result's "
                        "scenarios, so it has no one value to hold"
                    )
                if quantity == "on" and family[1].fixed and not values.all():
                    self.complete()
                if quantity == "on":
                    self._check_can_run(name, values[0], power)
                yield from zip(family.values(), values[0].tolist(), strict=True)

    def _check_can_run(self, name: str, on: np.ndarray, base_power: float) -> None:
        low = self.case.units[name].output_range[0]
        most = self.case.profiles.get(("units", name, "max_output"), np.inf)
        for *_, step in np.argwhere((most < low - leeway(low, base_power)) & (on > 0.5))[:1]:
            raise PlanInfeasibleError(
                f"{self.case.source}: infeasible: the plan has units.{name} on in step {step + 1}, "
                f"where its max_output is below its least output, {low:g}"
            )

    def attempt(self, *, relax: bool = True, keep_best: bool = True) -> Optimum | None:
        """Minimise the model's objective to within the gap. None if it has no optimum."""
        solver, builder = self.hub._solvers[self.solver], self.hub._builder
        settings = self.base, solver, self.gap, self.time_limit
        search = LazyBinarySolver(builder, *settings)
        with PauseGC():
            outcome = search.run(relax)
            if outcome.status == "no-optimum" and not search.best and self._held:
                # A plan is known only to so many digits, and may have no room to spare.
                search = LazyBinarySolver(builder, *settings)
                with loosened(self._held, self.base.power):
                    outcome = search.run(relax)
        return self._concluded(search, outcome, keep_best)

    def _concluded(
        self, search: LazyBinarySolver, outcome: Outcome, keep_best: bool
    ) -> Optimum | None:
        if search.is_closed or (outcome.status == "no-optimum" and not search.best):
            return search.best
        cause = outcome.cause or f"it could not prove a gap of {self.gap:g}; allow a wider one"
        if cause == TIME_LIMIT and self.time_limit:
            cause = f"its time limit of {self.time_limit:g} s ran out; allow more, or a wider gap"
        error = (TimeLimitError if outcome.cause == TIME_LIMIT else SolverError)(
            f"{self.case.source}: {self.solver} stopped short of an optimum: {cause}"
        )
        if keep_best and search.best:
            with suppress(AuditError):
                error.best = self.result(search.best)
        raise error

    def is_feasible(self) -> bool:
        with self.extension():
            self.model.objective.set_value(0)
            return self.attempt(keep_best=False) is not None

    def optimise(self, *, explain: bool = True) -> Optimum:
        """Minimise the model's objective, or raise an error that says why that can't be done."""
        if optimum := self.attempt():
            return optimum

        def solves(builder: ModelBuilder) -> bool:
            solver = open_solver(self.solver)
            search = LazyBinarySolver(builder, self.base, solver, self.gap, self.time_limit)
            return self._concluded(search, search.run(relax=True), False) is not None

        if self.is_feasible():
            cause = why_unbounded(self.case, solves, self.additions.are_possible)
            raise UnboundedError(f"{self.case.source}: unbounded: {cause}")
        cause = why_infeasible(self.case, solves) if explain else "no schedule exists"
        if explain and self.additions.supplies:
            cause = f"leaving out what was injected, {cause}"
        raise InfeasibleError(f"{self.case.source}: infeasible: {cause}")

    def result(self, optimum: Optimum) -> Result:
        """The schedule that the model now holds, once it has passed the audit."""
        with PauseGC():
            with self.additions.audited(self.case):
                remove_slack(self.model)
            schedule = self.read_schedule()
            audit(self.case, schedule, evaluate(self.model.cost.values()))
        base = self.base
        for (kind, _, quantity), values in schedule.items():
            digits = 9 - round(math.log10(base.money if kind == ADDED else base.power))
            # Adding 0 turns -0.0 into 0.0.
            values[:] = values.round(0 if quantity == "on" else digits) + 0.0
            values.flags.writeable = False
        return Result(
            case=self.case,
            method="expected",
            status=optimum.status(self.gap),
            objective=optimum.value,
            gap=optimum.gap,
            solver=self.solver,
            arrays=schedule,
            _version_of=solver_version,
            _is_extended=self.additions.are_possible,
        )

    def read_schedule(self) -> Schedule:
        shape = len(self.case.scenarios), self.case.steps
        schedule = {}
        for kind, name, part in self.case.components():
            for quantity in quantities(kind, part):
                family = self.model.component(kind)[name].component(quantity)
                if family is not None:
                    values = evaluate(members(family)).reshape(-1, shape[1])
                    schedule[kind, name, quantity] = np.broadcast_to(values, shape).astype(float)
                elif kind != "units":
                    schedule[kind, name, quantity] = np.zeros(shape)
        spills = evaluate(members(self.model.spill))
        for node, spill in zip(self.model.nodes, spills.reshape(-1, *shape), strict=True):
            schedule["nodes", node, "spill"] = spill
        return schedule | self.additions.booked()
