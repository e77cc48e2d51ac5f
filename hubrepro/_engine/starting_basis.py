"""A starting basis for a large linear program, put together from those of its small parts.

From a cold start, the simplex method's time grows faster than the program. So a long horizon is
first solved week by week. Many scenarios are solved in batches, under the first stage that a sample
of them gives; then together, with the first stage in a box that widens until it no longer binds.

This only saves time. The caller then solves the program as it was given, from the last basis.
"""

import time
from dataclasses import replace

import highspy
import numpy as np

from hubrepro._engine.matrix import Compiled, Program
from hubrepro._engine.warm_solver import STATUS, WarmSolver

MANY_SCENARIOS, MANY_STEPS = 64, 672
_SCENARIOS_IN_BATCH, _STEPS_IN_BATCH, _SAMPLE_ONE_IN = 10, 168, 8
# The half-widths of the boxes, as shares of the size of each first-stage value.
_BOXES = 0.01 * 2.0 ** np.arange(8)
# The owner of a row or column that belongs to no one scenario or batch.
_NONE = -1


def start(solver: WarmSolver, compiled: Compiled, deadline: float) -> None:
    """A row's index says which scenario and step it belongs to."""
    program, costs, model = compiled.program, compiled.costs, compiled.model
    indices = (row.index() for row in compiled.constraints)
    keys = (index if isinstance(index, tuple) else (index,) for index in indices)
    if len(model.scenarios) >= MANY_SCENARIOS:
        numbers = {name: number for number, name in enumerate(model.scenarios)}
        owners = [numbers.get(key[-2:][0], _NONE) for key in keys]
        _start_by_scenario(solver, program, costs, np.array(owners), deadline)
    elif len(model.steps) >= MANY_STEPS:
        weeks = {step: (step - 1) // _STEPS_IN_BATCH for step in model.steps}
        rows = np.array([weeks.get(key[-1], _NONE) for key in keys])
        columns, _ = _first_and_last(program, rows)
        solver.start_from(_joint_basis(program, costs, rows, columns, 0 * costs, deadline))


def _start_by_scenario(
    solver: WarmSolver, program: Program, costs: np.ndarray, rows: np.ndarray, deadline: float
) -> None:
    columns, last = _first_and_last(program, rows)
    columns[columns != last] = _NONE
    if program.matrix[rows == _NONE][:, columns != _NONE].nnz:
        return  # Under a limit across the scenarios, such as a cap on CVaR, this start is slower.
    first = np.flatnonzero(columns == _NONE)
    low, high = program.low[first], program.high[first]
    plan = low if (low == high).all() else _sample_plan(program, costs, rows, columns, deadline)
    if plan is None:
        return
    values = np.zeros(len(costs))
    values[first] = plan
    batches = rows // _SCENARIOS_IN_BATCH, columns // _SCENARIOS_IN_BATCH
    solver.start_from(_joint_basis(program, costs, *batches, values, deadline))
    for share in _BOXES:
        reach = share * (np.abs(plan) + program.column_bases[first])
        solver.set_bounds(first, np.maximum(low, plan - reach), np.minimum(high, plan + reach))
        if _solves(solver, deadline) and (abs(solver.values()[first] - plan) < 0.99 * reach).all():
            break
    solver.set_bounds(first, low, high)


def _sample_plan(
    program: Program, costs: np.ndarray, rows: np.ndarray, columns: np.ndarray, deadline: float
) -> np.ndarray | None:
    is_first = columns == _NONE
    is_kept = is_first | (columns % _SAMPLE_ONE_IN == 0)
    # The sample has only a part of the probability, so the first stage's costs shrink to match.
    share = np.abs(costs[is_kept & ~is_first]).sum() / (np.abs(costs[~is_first]).sum() or 1)
    costs = np.where(is_first, share * costs, costs)[is_kept]
    kept_rows = np.flatnonzero(abs(program.matrix) @ ~is_kept == 0)
    sample = program.part(kept_rows, np.flatnonzero(is_kept))
    solver, rows = WarmSolver(sample, costs), rows[kept_rows] // _SAMPLE_ONE_IN
    if rows.max(initial=0) >= MANY_SCENARIOS:
        _start_by_scenario(solver, sample, costs, rows, deadline)
    return solver.values()[is_first[is_kept]] if _solves(solver, deadline) else None


def _first_and_last(program: Program, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of the owners of the rows in which each column occurs."""
    entries, last = program.matrix.tocoo(), np.full(len(program.low), _NONE)
    owners = rows[entries.row]
    np.maximum.at(last, entries.col, owners)
    first = last.copy()
    np.minimum.at(first, entries.col[owners != _NONE], owners[owners != _NONE])
    return first, last


def _joint_basis(
    program: Program,
    costs: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    values: np.ndarray,
    deadline: float,
) -> highspy.HighsBasis:
    """Solve the batches in turn, each with all other columns held at their `values` so far."""
    row_status = np.full(len(rows), int(highspy.HighsBasisStatus.kBasic))
    column_status = np.full(len(columns), int(highspy.HighsBasisStatus.kNonbasic))
    basis = highspy.HighsBasis()
    for batch in np.unique(columns[columns != _NONE]):
        its_rows, its_columns = np.flatnonzero(rows == batch), np.flatnonzero(columns == batch)
        part, held = program.part(its_rows, its_columns), program.matrix[its_rows] @ values
        part = replace(part, row_low=part.row_low - held, row_high=part.row_high - held)
        solver = WarmSolver(part, costs[its_columns])
        solver.start_from(basis)
        if _solves(solver, deadline):
            basis, values[its_columns] = solver.highs.getBasis(), solver.values()
            row_status[its_rows] = [status.value for status in basis.row_status]
            column_status[its_columns] = [status.value for status in basis.col_status]
    # HiGHS gives a new object for each status, and millions of those would fill the memory.
    statuses = np.array([highspy.HighsBasisStatus(value) for value in range(5)], dtype=object)
    basis.row_status, basis.col_status = list(statuses[row_status]), list(statuses[column_status])
    return basis


def _solves(solver: WarmSolver, deadline: float) -> bool:
    solver.time_limit = deadline - time.monotonic()
    return solver.time_limit > 0 and solver.run() == STATUS.kOptimal
