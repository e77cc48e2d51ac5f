"""A model as plain arrays, for loops that solve thousands of small programs straight in HiGHS."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np
from pyomo.repn import generate_standard_repn
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse

from hubrepro.errors import SolverError
from hubrepro.solving.solvers import solver_seed

_STATUS = highspy.HighsModelStatus


@dataclass(frozen=True)
class Program:
    """The feasible set: row_low <= matrix @ x <= row_high, and low <= x <= high."""

    matrix: sparse.csr_array
    row_low: np.ndarray
    row_high: np.ndarray
    low: np.ndarray
    high: np.ndarray
    is_integer: np.ndarray

    def part(self, rows: np.ndarray, columns: np.ndarray) -> "Program":
        return Program(
            self.matrix[rows][:, columns],
            *(values[rows] for values in (self.row_low, self.row_high)),
            *(values[columns] for values in (self.low, self.high, self.is_integer)),
        )

    def elastic(self) -> "Program":
        """With two more columns for each row, which let it be missed either way."""
        slack = sparse.eye_array(len(self.row_low))
        extra = np.zeros(2 * len(self.row_low))
        return replace(
            self,
            matrix=sparse.hstack([self.matrix, slack, -slack], format="csr"),
            low=np.append(self.low, extra),
            high=np.append(self.high, extra + np.inf),
            is_integer=np.append(self.is_integer, extra > 0),
        )


class Compiled:
    """A Pyomo model's program, with the variable of each column and the constraint of each row."""

    def __init__(self, model: Any) -> None:
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM
        )
        self.variables = list(form.columns)
        self.constraints = [row.constraint for row in form.rows]
        self._places = {
            id(item): k
            for items in (self.variables, self.constraints)
            for k, item in enumerate(items)
        }
        sides, limits = (
            np.array([row.bound_type for row in form.rows]),
            np.array(form.rhs, dtype=float),
        )
        bounds = np.array([variable.bounds for variable in self.variables], dtype=float)
        self.program = Program(
            sparse.csr_array(form.A),
            np.where(sides <= 0, limits, -np.inf),
            np.where(sides >= 0, limits, np.inf),
            np.nan_to_num(bounds[:, 0], nan=-np.inf),
            np.nan_to_num(bounds[:, 1], nan=np.inf),
            np.array([variable.is_integer() for variable in self.variables]),
        )

    def __contains__(self, item: Any) -> bool:
        """A fixed variable is a constant, and has no column."""
        return id(item) in self._places

    def places(self, items: Iterable[Any]) -> np.ndarray:
        """The columns of variables, or the rows of constraints."""
        return np.array([self._places[id(item)] for item in items], dtype=np.int32)

    def linear(self, expression: Any) -> tuple[np.ndarray, float]:
        """An expression's coefficient for each column, and its constant."""
        terms = generate_standard_repn(expression, quadratic=False)
        coefficients = np.zeros(len(self.variables))
        coefficients[self.places(terms.linear_vars)] = terms.linear_coefs
        return coefficients, terms.constant


class WarmSolver:
    """A program inside HiGHS. It is solved as a linear program unless it is given a `gap`."""

    def __init__(
        self,
        program: Program,
        costs: np.ndarray,
        gap: float | None = None,
        time_limit: float | None = None,
    ) -> None:
        self.highs: Any = highspy.Highs()
        self.highs.silent()
        self.highs.setOptionValue("parallel", "off")
        self.highs.setOptionValue("random_seed", solver_seed())
        matrix, count = program.matrix, len(costs)
        self.highs.addVars(count, program.low, program.high)
        self.highs.addRows(
            matrix.shape[0],
            program.row_low,
            program.row_high,
            matrix.nnz,
            matrix.indptr[:-1],
            matrix.indices,
            matrix.data,
        )
        self.set_costs(np.arange(count), costs)
        if gap is not None:
            self.highs.changeColsIntegrality(
                count, np.arange(count), program.is_integer.astype(np.uint8)
            )
            self.highs.setOptionValue("mip_rel_gap", gap)
            self.highs.setOptionValue("mip_abs_gap", 1e-9)
            self.highs.setOptionValue("time_limit", time_limit or np.inf)

    def set_costs(self, columns: np.ndarray, costs: np.ndarray) -> None:
        self.highs.changeColsCost(len(columns), columns, costs)

    def set_bounds(self, columns: np.ndarray, low: np.ndarray, high: np.ndarray) -> None:
        self.highs.changeColsBounds(len(columns), columns, low, high)

    def set_rows(self, rows: np.ndarray, low: np.ndarray, high: np.ndarray) -> None:
        self.highs.changeRowsBounds(len(rows), rows, low, high)

    def solve(self) -> float:
        """The optimum: inf if infeasible, and -inf if unbounded or if HiGHS can't tell which."""
        for _ in range(2):
            self.highs.run()
            match status := self.highs.getModelStatus():
                case _STATUS.kOptimal:
                    return self.highs.getObjectiveValue()
                case _STATUS.kInfeasible:
                    return np.inf
                case _STATUS.kUnbounded | _STATUS.kUnboundedOrInfeasible:
                    return -np.inf
                case _STATUS.kTimeLimit:
                    break
            # An old basis can leave the simplex method stuck where a cold start is not.
            self.highs.clearSolver()
        raise SolverError(
            f"highs stopped short of an optimum: {self.highs.modelStatusToString(status)}"
        )

    def values(self) -> np.ndarray:
        return np.array(self.highs.getSolution().col_value)

    def reduced_costs(self) -> np.ndarray:
        return np.array(self.highs.getSolution().col_dual)
