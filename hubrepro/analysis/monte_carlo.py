"""The cost of thousands of sampled days, from linear programs rather than one MILP each.

Each sample is asked two questions. What does it cost with a plan's first stage held? And what would
it cost if everything were optimised for it? Each answer is a bracket. The lower ends come from
relaxing the binaries that are still free, and the upper ends from a real schedule: the plan's, or
the relaxation's rounded up. A MILP is solved only where a bracket straddles a threshold, or where
no real schedule was found. A hub whose model the user has extended is solved in full each time, and
so is one whose limits, efficiencies or units' costs are drawn.
"""

import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, field
from uuid import uuid4

import numpy as np
import pandas as pd

from hubrepro._engine.parallel import run_many
from hubrepro.analysis.sample_solver import SampleSolver
from hubrepro.case.case import Case
from hubrepro.case.fields import DRIVERS, Column
from hubrepro.case.scenario_set import Scenarios
from hubrepro.errors import InfeasibleError, InputError, suggest
from hubrepro.hub import Hub
from hubrepro.results.result import Result
from hubrepro.scenarios.sampling import check_count
from hubrepro.session import DEFAULT_GAP, SolveSession, check_settings

Draw = Callable[[np.random.Generator, int], Scenarios]
# Fixed, so that the samples and their warm starts don't depend on the number of workers.
_BATCH = 100
_built: dict[str, SampleSolver] = {}


@dataclass(frozen=True)
class _Study:
    """What all batches share. It travels to a worker with each, so it holds no samples."""

    case: Case
    plan: Result
    count: int
    seed: int
    thresholds: Sequence[float]
    reoptimise: bool
    exact: int
    gap: float
    extended: Hub | None
    token: str = field(default_factory=lambda: uuid4().hex)

    def __call__(self, batch: tuple[int, Draw | Scenarios]) -> pd.DataFrame:
        start, drawn = batch
        size = min(_BATCH, self.count - start)
        if callable(drawn):
            drawn = drawn(np.random.default_rng([self.seed, start]), size)
        if not isinstance(drawn, Scenarios) or len(drawn) != size:
            raise InputError(
                f"draw: must return Scenarios, and {size} of them when asked for {size}"
            )
        case, known = self.case, [*self.case.series, *self.case.scenarios.columns]
        for name in (name for name in drawn.columns if name not in known):
            raise InputError(
                f"{case.source}: draw: column '{name}' is not in the case; {suggest(name, known)}"
            )
        others = {key: mean.repeat(size, axis=0) for key, mean in case.scenarios.columns.items()}
        samples = case.with_scenarios(Scenarios(others | dict(drawn.columns)))
        if self.extended or self._draws_structure(drawn):
            rows = list(self._solved_in_full(self.extended or Hub(case), samples, start))
        else:
            if self.token not in _built:
                _built.clear()
                _built[self.token] = SampleSolver(samples, self.plan, self.gap)
            solver = _built[self.token]
            rows = [self._cost(solver, start + k < self.exact) for k in solver.each(samples)]
        shares = drawn.probabilities.to_numpy() * size / self.count
        means = {f"mean_{key}": values.mean(axis=1) for key, values in drawn.columns.items()}
        return pd.DataFrame(rows).assign(**means, probability=shares)

    def _draws_structure(self, drawn: Scenarios) -> bool:
        return any(
            key[2] not in DRIVERS and isinstance(spec, Column) and spec.column in drawn.columns
            for key, spec in self.case.profile_specs()
        )

    def _solved_in_full(self, hub: Hub, samples: Case, start: int) -> Iterator[dict[str, float]]:
        session, its_own = SolveSession(hub, "highs", self.gap), hub.case.scenarios.probabilities

        def bracket() -> tuple[float, float]:
            try:
                optimum = session.optimise(explain=False)
            except InfeasibleError:
                return np.inf, np.inf
            with session.additions.blaming_edits(hub.case):
                return optimum.bound, session.result(optimum).objective

        with session.extension():
            for number, name in enumerate(samples.scenarios.names, start):
                columns = samples.scenarios.only(name).columns
                hub.update(samples.with_scenarios(Scenarios(columns, its_own)))
                held = np.inf, np.inf
                # The plan may break a limit that was drawn.
                with suppress(InfeasibleError), session.holding(session.first_stage_of(self.plan)):
                    held = bracket()
                row = {"held_lower": held[0], "held_upper": held[1]}
                if self.reoptimise:
                    lower, upper = bracket()
                    row |= {"lower": lower, "upper": min(upper, row["held_upper"])}
                    if self.exact:
                        row["exact"] = upper if number < self.exact else np.nan
                yield row | {"milps": 1 + self.reoptimise}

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
    case: Case | Hub,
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
    """Test a plan out of sample: bracket the cost of `count` samples, with a row for each.

    `draw(generator, n)` returns n Scenarios, whose columns replace the case's. It may also be the
    Scenarios themselves. A scenario column that is not drawn takes its mean, with a warning.

    `held_lower` and `held_upper` bracket the cost with the first stage of `plan` held. With
    `reoptimise`, `lower` and `upper` bracket it with everything optimised. A sample that can't be
    served costs inf. A bracket that holds one of the `thresholds` is closed to within `gap`, and
    the first `exact` samples are also solved in full, as a check.
    """
    count = len(draw) if count is None and isinstance(draw, Scenarios) else count
    check_count("count", count)
    assert count is not None
    check_settings(gap, None)
    if not callable(draw) and not isinstance(draw, Scenarios):
        raise InputError(f"draw: must be Scenarios or a function, not a {type(draw).__name__}")
    if isinstance(draw, Scenarios) and count > len(draw):
        raise InputError(f"count: is {count:,}, but there are only {len(draw):,} scenarios")
    extended = _extended(case, executor) if isinstance(case, Hub) else None
    case = case.case if isinstance(case, Hub) else case
    settings = seed, tuple(thresholds), reoptimise, exact, gap
    study = _Study(case.with_scenarios(case.scenarios.mean()), plan, count, *settings, extended)
    batches = [(start, _part(draw, start, count)) for start in range(0, count, _BATCH)]
    tables = map(study, batches) if extended else run_many(study, batches, executor)
    table = pd.concat(tables, ignore_index=True).rename_axis("sample")
    if isinstance(draw, Scenarios):
        weights = draw.probabilities.to_numpy()[:count]
        table["probability"] = weights / weights.sum()
    _warn_of_columns(
        case, [name.removeprefix("mean_") for name in table if name.startswith("mean_")]
    )
    if not np.allclose(table.probability * count, 1):
        warnings.warn(
            "monte_carlo: the samples are not equally likely, so weigh any mean or share by the "
            "column 'probability'",
            stacklevel=2,
        )
    return table


def _part(draw: Draw | Scenarios, start: int, count: int) -> Draw | Scenarios:
    if not isinstance(draw, Scenarios):
        return draw
    end = min(start + _BATCH, count)
    return Scenarios({key: rows[start:end] for key, rows in draw.columns.items()})


def _warn_of_columns(case: Case, drawn: list[str]) -> None:
    """Of draws that change nothing, and of uncertainty that the samples leave out."""
    specs = {".".join(key): spec for key, spec in case.profile_specs()}
    read = {spec.column for spec in specs.values() if isinstance(spec, Column)}
    for name in (name for name in drawn if name not in read):
        warnings.warn(
            f"monte_carlo: column '{name}' is drawn, but no profile of the case reads it, so the "
            "draws change no cost. A profile that was edited to an array no longer reads its "
            "column; edit its scale instead, or use with_series. To test an IGDT plan, pass the "
            "case that was solved, not the result's",
            stacklevel=3,
        )
    for name, rows in case.scenarios.columns.items():
        if name in read and name not in drawn and not np.allclose(rows, rows[0], 1e-9, 0):
            # `edit` keeps an array of scenarios by steps as a column, named after its key.
            what = f"the array '{name}'" if name in specs else f"column '{name}'"
            warnings.warn(
                f"monte_carlo: {what} differs between the case's scenarios, but is not "
                "drawn, so every sample takes its mean and the costs leave out its risk. Draw it "
                "too, or fix it with with_series",
                stacklevel=3,
            )


def _extended(hub: Hub, executor: Executor | None) -> Hub | None:
    """The hub, if its model may hold more than its case does."""
    if not hub._additions.are_possible:
        return None
    hub._additions.check_objective("monte_carlo")
    hub._additions.check_inputs(hub.case, "monte_carlo")
    if len(hub.case.scenarios) > 1:
        raise InputError(
            f"monte_carlo: a sample is one scenario, and this Hub's additions are written for "
            f"{len(hub.case.scenarios)}; extend a Hub of one scenario, or pass hub.case to do "
            "without them"
        )
    if executor:
        raise InputError("monte_carlo: an extended Hub can't be sent to an executor's workers")
    return hub
