"""Solve a hub with no more binaries than its optimum needs.

Without the binaries of storages, two-way markets and units that may stay on, the model is a
relaxation, so its bound is a true one. Where its solution runs a storage or a market both ways
at once, the smaller flow is closed and the rest solved again, which gives a real schedule. If that
lies within the gap of the bound, it is the answer. If not, the binaries that were missed come in,
and all begins again; so the worst end is the whole model.
"""

import math
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from itertools import compress, count
from typing import Any

import numpy as np
import pyomo.environ as pyo

from hubrepro._engine.outcome import TIME_LIMIT, Optimum, Outcome
from hubrepro._engine.pyomo_internals import members
from hubrepro._engine.solver_interface import Solver
from hubrepro._engine.variable_fixing import fixed, fractional, scratch_block
from hubrepro.case.base_values import BaseValues
from hubrepro.model.builder import ModelBuilder

# With this few binaries, or after this many rounds, adding them bit by bit no longer pays.
_FEW, _ROUNDS = 2000, 3
_DIVES = 8
# Per unit.
FLOWING = 1e-7


class Modes:
    """Every step of every mode in one list, so that a mask can pick from them."""

    def __init__(self, builder: ModelBuilder, base: BaseValues) -> None:
        self.trickle = FLOWING * base.power
        self.builder, self.is_complete = builder, builder.is_complete
        self.first = [flow for mode in builder.modes for flow in members(mode.first)]
        self.second = [flow for mode in builder.modes for flow in members(mode.second)]
        self.binaries, self.states = [], []
        if self.is_complete:
            self.binaries = [one for mode in builder.modes for one in mode.binaries.values()]
            self.states = [one for states in builder.free_states for one in states.values()]

    def sure_to_matter(self) -> np.ndarray:
        """Where a market pays more than it charges."""
        masks: list[Any] = [np.zeros(0, dtype=bool)]
        for mode in self.builder.modes:
            block, size = mode.first.parent_block(), len(mode.first)
            if mode.binary == "selling":
                buy, sell = (_values(one.values()) for one in (block.buy_price, block.sell_price))
                masks.append((sell > buy).reshape(-1, size).any(axis=0))
            else:
                masks.append(np.zeros(size, dtype=bool))
        return np.concatenate(masks)

    @contextmanager
    def only(self, is_kept: Any) -> Iterator[None]:
        is_kept = np.broadcast_to(is_kept, len(self.first))
        if self.is_complete:
            with fractional([*compress(self.binaries, ~is_kept), *self.states]):
                yield
            return
        with scratch_block(self.builder.model) as block:
            block.modes, start = pyo.Block(range(len(self.builder.modes))), 0
            for number, mode in enumerate(self.builder.modes):
                if (mask := is_kept[start : start + len(mode.first)]).any():
                    mode.add(block.modes[number], list(compress(mode.first, mask)))
                start += len(mode.first)
            yield

    def clashes(self) -> np.ndarray:
        return np.minimum(_values(self.first), _values(self.second)) > self.trickle

    def closing(self, mask: np.ndarray) -> list[tuple[Any, float]]:
        """The smaller flow of each pair, at 0."""
        pairs = compress(zip(self.first, self.second, strict=True), mask)
        return [(min(pair, key=lambda flow: (flow.fixed, flow.value)), 0) for pair in pairs]

    def rounded(self) -> list[tuple[Any, float]]:
        """Values for a complete model's binaries that allow its flows; none if they have them."""
        if not self.is_complete:
            return []
        first, second = _values(self.first), _values(self.second)
        is_idle = np.maximum(first, second) <= self.trickle
        values = np.where(is_idle, _values(self.binaries) > 0.5, first > second).astype(int)
        pairs = [*zip(self.binaries, values.tolist(), strict=True), *((u, 1) for u in self.states)]
        is_off = any(not v.fixed and abs((v.value or 0) - value) > 1e-9 for v, value in pairs)
        return pairs if is_off else []


def _values(items: Any) -> np.ndarray:
    return np.array([item.value for item in items], dtype=float)


class LazyBinarySolver:
    """One minimisation. The model is left holding the solution of `best`, if there is one."""

    def __init__(
        self,
        builder: ModelBuilder,
        base: BaseValues,
        solver: Solver,
        gap: float,
        limit: float | None,
    ) -> None:
        self.builder, self.model, self.solver, self.gap = builder, builder.model, solver, gap
        self.base, self._objective_base = base, base.money
        self._limit, self._deadline = limit, time.monotonic() + (limit or math.inf)
        self._value, self._latest, self._bound = math.inf, math.inf, -math.inf
        self._put_by: list[tuple[Any, Any]] = []

    @property
    def best(self) -> Optimum | None:
        if self._value == math.inf:
            return None
        return Optimum(self._value, min(self._value, self._bound), self._objective_base)

    @property
    def is_closed(self) -> bool:
        return self.best is not None and self.best.status(self.gap) == "optimal"

    def run(self, relax: bool) -> Outcome:
        outcome = self._relaxed() if relax else None
        # A solver measures its gap in its own way, and may stop just outside ours.
        for gap in (self.gap, self.gap / 2):
            if outcome is None or (outcome.status == "finished" and not self.is_closed):
                with (
                    nullcontext()
                    if self.builder.is_complete
                    else Modes(self.builder, self.base).only(True)
                ):
                    outcome = self._solve(gap)
                if outcome.distance is not None:
                    self._keep()
        for variable, value in self._put_by:
            variable.set_value(value, skip_validation=True)
        assert outcome
        return outcome

    def _relaxed(self) -> Outcome | None:
        """None if only the whole model can tell."""
        modes = Modes(self.builder, self.base)
        is_kept = modes.sure_to_matter()
        for _ in range(_ROUNDS):
            with modes.only(is_kept):
                outcome = self._solve(self.gap)
                if outcome.distance is None:
                    return outcome
                missed = self._repair(modes, is_kept)
            if outcome.status == "stopped" or self.is_closed:
                return outcome
            if not missed.any() or len(missed) <= _FEW:
                break
            is_kept = is_kept | missed
        return None

    def _solve(self, gap: float) -> Outcome:
        if self.best and not self._put_by:
            self._put_by = [(v, v.value) for v in self.model.component_data_objects(pyo.Var)]
        if (left := self._deadline - time.monotonic()) <= 0:
            return Outcome("stopped", cause=TIME_LIMIT)
        outcome = self.solver.run(self.model, self.base, gap, left if self._limit else None)
        if outcome.distance is not None:
            self._latest, self._objective_base = pyo.value(self.model.objective), outcome.base
            self._bound = max(self._bound, self._latest - outcome.distance)
        return outcome

    def _repair(self, modes: Modes, is_kept: np.ndarray) -> np.ndarray:
        """Turn a relaxed solution into a real one, if possible. Returns the modes that clashed."""
        missed = np.zeros_like(is_kept)
        with ExitStack() as held:
            for turn in count():
                clashes = modes.clashes() & ~is_kept
                if (clashes & missed).any():
                    return missed  # Bounds keep both flows open.
                missed |= clashes
                # Closing one flow may push the clash to a neighbour, and so on.
                closing = modes.closing(clashes if turn < _DIVES else ~is_kept)
                if not (values := closing if clashes.any() else modes.rounded()):
                    break
                if not turn:
                    variables = self.model.component_data_objects(pyo.Var)
                    whole = (v for v in variables if v.domain is not pyo.Reals and v.is_integer())
                    held.enter_context(fixed((v, round(v.value or 0)) for v in whole))
                held.enter_context(fixed(values))
                # A linear program, with a limit of its own: it may rescue a run that timed out.
                if (
                    self.solver.run(self.model, self.base, 0, self._limit, True).status
                    != "finished"
                ):
                    return missed
            if turn:
                self._latest = pyo.value(self.model.objective)
        self._keep()
        return missed

    def _keep(self) -> None:
        """The model holds a real solution, which wins unless a better one was put by."""
        if self._latest <= self._value:
            self._value, self._put_by = self._latest, []
