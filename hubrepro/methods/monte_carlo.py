"""The cost of thousands of sampled days, from linear programs rather than one MILP each.

Each sample is asked two questions. What does it cost with a plan's first stage held? And what would
it cost if everything were optimised for it? Each answer is a bracket. The lower ends come from
relaxing the binaries that are still free, and the upper ends from a real schedule: the plan's, or
the relaxation's rounded up. A MILP is solved only where a bracket straddles a threshold, or where
no real schedule was found.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from uuid import uuid4

import numpy as np
import pandas as pd

from hubrepro.case.case import Case
from hubrepro.case.scenario_set import Scenarios
from hubrepro.errors import InputError
from hubrepro.methods.many import TURN
from hubrepro.methods.sample_solver import SampleSolver
from hubrepro.scenarios.sampling import check_count
from hubrepro.solving.parallel import run_many
from hubrepro.solving.result import Result
from hubrepro.solving.run import DEFAULT_GAP, check_settings

Draw = Callable[[np.random.Generator, int], Scenarios]
# Fixed, so that the samples and their warm starts don't depend on the number of workers.
_BATCH = 100
_built: dict[str, SampleSolver] = {}


@dataclass(frozen=True)
class _Study:
    case: Case
    plan: Result
    draw: Draw | Scenarios
    count: int
    seed: int
    thresholds: Sequence[float]
    reoptimise: bool
    exact: int
    gap: float
    token: str = field(default_factory=lambda: uuid4().hex)

    def __call__(self, start: int) -> pd.DataFrame:
        size = min(_BATCH, self.count - start)
        if isinstance(self.draw, Scenarios):
            drawn = Scenarios(
                {key: rows[start : start + size] for key, rows in self.draw.columns.items()}
            )
        else:
            drawn = self.draw(np.random.default_rng([self.seed, start]), size)
        if not isinstance(drawn, Scenarios) or len(drawn) != size:
            raise InputError(
                f"draw: must return Scenarios, and {size} of them when asked for {size}"
            )
        case = self.case.with_series(dict.fromkeys(drawn.columns, 0))  # Checks the names.
        # A column that is not drawn keeps its mean over the case's own scenarios.
        others = {
            key: mean.repeat(size, axis=0) for key, mean in case.scenarios.mean().columns.items()
        }
        samples = case.with_scenarios(Scenarios(others | dict(drawn.columns)))
        with TURN:
            if self.token not in _built:
                _built.clear()
                _built[self.token] = SampleSolver(samples, self.plan, self.gap)
            solver = _built[self.token]
            rows = [self._cost(solver, start + row < self.exact) for row in solver.each(samples)]
        means = {f"mean_{key}": values.mean(axis=1) for key, values in drawn.columns.items()}
        return pd.DataFrame(rows).assign(**means)

    def _is_open(self, lower: float, upper: float) -> bool:
        if lower == np.inf:
            return False
        return upper == np.inf or any(lower <= level <= upper for level in self.thresholds)

    def _cost(self, solver: SampleSolver, exactly: bool) -> dict[str, float]:
        held, milps = solver.held_bracket(), 0
        if held[0] < held[1] and self._is_open(*held):
            held, milps = solver.exact(is_held=True), 1
        row = {"held_lower": held[0], "held_upper": held[1]}
        if self.reoptimise:
            free = bracket = min(solver.relaxed(), held[1]), held[1]
            if self._is_open(*free):
                free = bracket = free[0], max(free[0], min(free[1], solver.rounded()))
            if exactly or self._is_open(*free):
                lower, upper = solver.exact(is_held=False)
                milps += 1
                if self._is_open(*free):
                    bracket = max(lower, free[0]), min(upper, free[1])
            row |= {"lower": bracket[0], "upper": bracket[1]}
            if self.exact:
                row["exact"] = upper if exactly else np.nan
        return row | {"milps": milps}


def monte_carlo(
    case: Case,
    plan: Result,
    draw: Draw | Scenarios,
    count: int | None = None,
    *,
    seed: int = 0,
    thresholds: Sequence[float] = (),
    reoptimise: bool = True,
    exact: int = 0,
    gap: float = DEFAULT_GAP,
    executor: Executor | None = None,
) -> pd.DataFrame:
    """Bracket the cost of `count` samples, with a row for each. An infeasible one costs inf.

    `draw(generator, n)` returns n Scenarios, whose columns replace the case's. It may also be the
    Scenarios themselves.
    """
    count = len(draw) if count is None and isinstance(draw, Scenarios) else count
    check_count("count", count)
    assert count is not None
    check_settings(gap, None)
    study = _Study(case, plan, draw, count, seed, tuple(thresholds), reoptimise, exact, gap)
    batches = run_many(study, range(0, count, _BATCH), executor)
    return pd.concat(batches, ignore_index=True).rename_axis("sample")
