"""A Pyomo model as plain arrays, which a solver takes in one piece."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from operator import is_
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.core.base.component import ActiveComponent
from scipy import sparse

from hubrepro._engine.linear_expressions import UNREADABLE, Terms
from hubrepro._engine.pyomo_internals import members
from hubrepro._engine.scaling import matrix_bases
from hubrepro.case.base_values import HUGE, BaseValues
from hubrepro.errors import InputError, RangeError

_BY_COLUMN = ("low", "high", "is_integer", "column_bases")
_TRANSFORM = "first apply pyo.TransformationFactory('{}') to hub.model"
_ADVICE = {
    "SOSConstraint": "only solve(..., solver='cbc') takes these; or else write it with binaries",
    "Disjunct": _TRANSFORM.format("gdp.bigm"),
    "Disjunction": _TRANSFORM.format("gdp.bigm"),
    "LogicalConstraint": _TRANSFORM.format("core.logical_to_linear"),
}


@dataclass(frozen=True)
class Program:
    """The feasible set: row_low <= matrix @ x <= row_high, and low <= x <= high.

    It is in the user's units; see scaling.py for the bases.
    """

    matrix: sparse.csr_array
    row_low: np.ndarray
    row_high: np.ndarray
    low: np.ndarray
    high: np.ndarray
    is_integer: np.ndarray
    row_bases: np.ndarray
    column_bases: np.ndarray
    base_cost: float

    def per_unit(self) -> "Program":
        rows, columns, matrix = self.row_bases, self.column_bases, self.matrix
        data = matrix.data * columns[matrix.indices] / rows.repeat(np.diff(matrix.indptr))
        return replace(
            self,
            matrix=sparse.csr_array((data, matrix.indices, matrix.indptr), matrix.shape),
            row_low=self.row_low / rows,
            row_high=self.row_high / rows,
            low=self.low / columns,
            high=self.high / columns,
        )

    def part(self, rows: np.ndarray, columns: np.ndarray) -> "Program":
        return replace(
            self,
            matrix=self.matrix[rows][:, columns],
            **{name: getattr(self, name)[rows] for name in ("row_low", "row_high", "row_bases")},
            **{name: getattr(self, name)[columns] for name in _BY_COLUMN},
        )

    def elastic(self) -> "Program":
        """With two more columns for each row, which let it be missed either way, per unit."""
        slack = sparse.diags_array(self.row_bases)
        extra = np.zeros(2 * len(self.row_low))
        return replace(
            self,
            matrix=sparse.hstack([self.matrix, slack, -slack], format="csr"),
            low=np.append(self.low, extra),
            high=np.append(self.high, extra + np.inf),
            is_integer=np.append(self.is_integer, extra > 0),
            column_bases=np.append(self.column_bases, extra + 1),
        )


class _Rows:
    """The rows of one family of constraints. It carries on from an earlier reading where it can."""

    def __init__(self, constraints: list[Any], earlier: "_Rows | None") -> None:
        self.relations = [constraint.expr for constraint in constraints]
        if not (earlier and earlier._begins(self.relations)):
            earlier = None
        known = len(earlier.relations) if earlier else 0
        terms, limits, ends = Terms(), [], []
        for relation, constraint in zip(self.relations[known:], constraints[known:], strict=True):
            try:
                limits.append(terms.add_row(relation, constraint))
            except UNREADABLE as error:
                raise _unreadable(f"constraint {constraint.name}", error) from None
            ends.append(len(terms.variables))
        self.may_change = terms.may_change
        self.variables: list[Any] = terms.variables
        self.ids = _ids(terms.variables)
        self.coefficients = np.array(terms.coefficients, dtype=float)
        self.lengths = np.diff(np.array(ends, dtype=np.int64), prepend=0)
        self.limits = np.array(limits, dtype=float).reshape(-1, 2)
        if earlier:
            self.variables = earlier.variables + self.variables
            for name in ("ids", "coefficients", "lengths", "limits"):
                setattr(self, name, np.concatenate([getattr(earlier, name), getattr(self, name)]))

    def _begins(self, relations: list[Any]) -> bool:
        is_short = len(self.relations) <= len(relations)
        return not self.may_change and is_short and all(map(is_, self.relations, relations))


class Compiled:
    """A model's program and objective, with each column's variable and each row's constraint.

    `earlier` only saves time. A fixed variable is a column whose bounds meet.
    """

    def __init__(
        self,
        model: Any,
        base: BaseValues,
        earlier: "Compiled | None" = None,
        takes_sos: bool = False,
    ) -> None:
        known = {pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix}
        for kind in sorted(model.collect_ctypes(active=True) - known, key=str):
            if issubclass(kind, ActiveComponent) and not (takes_sos and kind is pyo.SOSConstraint):
                name = next(model.component_objects(kind, active=True)).name
                advice = _ADVICE.get(kind.__name__, "write it as linear constraints")
                raise _unreadable(f"{kind.__name__} {name}", advice)
        self.model, self.base = model, base
        self.ordered_sets = list(model.component_data_objects(pyo.SOSConstraint, active=True))
        self.constraints: list[Any] = []
        self._families: dict[int, _Rows] = {}
        with PauseGC():
            objective, self.constant = _read(model.objective.expr, "the objective")
            for ordered in self.ordered_sets:
                for variable in ordered.get_variables():
                    objective.add(variable, 0.0)  # It needs a column, even if no row has it.
            for family in model.component_objects(pyo.Constraint, active=True):
                rows = [row for row in members(family) if row.active]
                read_before = earlier._families.get(id(family)) if earlier else None
                self._families[id(family)] = _Rows(rows, read_before)
                self.constraints += rows
            self._assemble(objective)
        self.read_bounds()
        self._check()

    def _assemble(self, objective: Terms) -> None:
        parts, count = list(self._families.values()), len(objective.variables)
        ids = np.concatenate([_ids(objective.variables), *(part.ids for part in parts)])
        # Columns are numbered as they come up, so their order depends on the model alone.
        columns, self.ids = pd.factorize(ids)
        mentions = objective.variables.copy()
        for part in parts:
            mentions += part.variables
        places = np.zeros(len(self.ids), dtype=np.int64)
        places[columns] = np.arange(len(columns))
        self.variables = [mentions[place] for place in places.tolist()]
        self.costs = np.bincount(columns[:count], objective.coefficients, len(self.ids))
        starts = np.concatenate([[0], *(part.lengths for part in parts)]).cumsum()
        coefficients = np.concatenate([[], *(part.coefficients for part in parts)])
        self._matrix = sparse.csr_array(
            (coefficients, columns[count:], starts), (len(self.constraints), len(self.ids))
        )
        self._matrix.sum_duplicates()
        self._matrix.eliminate_zeros()
        self._limits = np.concatenate([np.zeros((0, 2)), *(part.limits for part in parts)])
        with np.errstate(all="ignore"):  # The check names what is no number.
            self._bases = matrix_bases(self._matrix, self.variables, self.base)

    def _check(self) -> None:
        wrong = np.flatnonzero(~(np.abs(self.program.per_unit().matrix.data) < HUGE))
        rows = np.searchsorted(self._matrix.indptr, wrong, side="right") - 1
        for row in [*rows[:1], *np.flatnonzero(np.isnan(self._limits).any(axis=1))[:1]]:
            cause = f"it has a coefficient of {HUGE:g} or more, or one that is no number"
            raise _unreadable(f"constraint {self.constraints[row].name}", cause, RangeError)
        if not np.isfinite([*self.costs[~np.isfinite(self.costs)], self.constant]).all():
            raise _unreadable("the objective", "it has a term that is no finite number", RangeError)

    def read_bounds(self) -> None:
        """Catch up with the variables' bounds and domains, and with which of them are fixed."""
        bounds, whole = [], []
        for variable in self.variables:
            try:
                bounds.append((variable(),) * 2 if variable.fixed else variable.bounds)
            except ValueError as error:
                raise _unreadable(f"variable {variable.name}", error) from None
            if variable.fixed and variable.value is None:
                raise _unreadable(f"variable {variable.name}", "it is fixed, but has no value")
            whole.append(variable.domain is not pyo.Reals and _is_integer(variable))
        low, high = np.array(bounds, dtype=float).reshape(-1, 2).T
        low, high = np.where(np.isnan(low), -np.inf, low), np.where(np.isnan(high), np.inf, high)
        is_integer = np.array(whole, dtype=bool)
        # GLPK refuses an integer whose bounds are not whole.
        low[is_integer] = np.ceil(low[is_integer] - 1e-6) + 0.0
        high[is_integer] = np.floor(high[is_integer] + 1e-6)
        is_integer &= low != high
        row_low, row_high = self._limits.T.copy()
        self.program = Program(
            self._matrix, row_low, row_high, low, high, is_integer, *self._bases, self.base.money
        )

    @cached_property
    def _places(self) -> dict[int, int]:
        groups = (self.variables, self.constraints)
        return {id(item): place for items in groups for place, item in enumerate(items)}

    def __contains__(self, item: Any) -> bool:
        return id(item) in self._places

    def places(self, items: Iterable[Any]) -> np.ndarray:
        """The columns of variables, or the rows of constraints."""
        return np.array([self._places[id(item)] for item in items], dtype=np.int32)

    def linear(self, expression: Any) -> tuple[np.ndarray, float]:
        """An expression's coefficient for each column, and its constant."""
        terms, constant = _read(expression, expression.name)
        columns = self.places(terms.variables)
        return np.bincount(columns, terms.coefficients, len(self.variables)), constant

    def load(self, values: np.ndarray) -> None:
        for variable, value in zip(self.variables, values.tolist(), strict=True):
            if not variable.fixed:
                variable.set_value(value, skip_validation=True)


def _is_integer(variable: Any) -> bool:
    if variable.is_integer() or variable.is_continuous() or variable.fixed:
        return variable.is_integer()
    raise _unreadable(
        f"variable {variable.name}",
        "its domain is neither a range of real numbers nor one of whole numbers; write it as a "
        "multiple of an integer variable, or as a sum of binaries times the values",
    )


def _ids(variables: list[Any]) -> np.ndarray:
    return np.fromiter(map(id, variables), np.uint64, len(variables))


def _read(expression: Any, place: str) -> tuple[Terms, float]:
    terms = Terms()
    try:
        return terms, terms.add(expression, 1.0)
    except UNREADABLE as error:
        raise _unreadable(place, error) from None


def _unreadable(place: str, cause: object, error: type[InputError] = InputError) -> InputError:
    return error(f"{place}: can't be given to the solver: {' '.join(str(cause).split())}")
