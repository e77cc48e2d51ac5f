"""Read Pyomo's expressions as coefficients and variables.

Pyomo's own readers take longer than HiGHS needs to solve a long horizon. This one knows just the
few shapes that a hub is made of, and leaves any other to them.
"""

from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np
from pyomo.core.base.expression import ExpressionData, ScalarExpression
from pyomo.core.base.param import ParamData
from pyomo.core.base.var import VarData
from pyomo.core.expr import (
    DivisionExpression,
    EqualityExpression,
    InequalityExpression,
    LinearExpression,
    MonomialTermExpression,
    NegationExpression,
    NPV_NegationExpression,
    NPV_ProductExpression,
    ProductExpression,
    SumExpression,
    native_numeric_types,
)
from pyomo.repn import generate_standard_repn

_INF = float("inf")
_PRODUCTS = {MonomialTermExpression, ProductExpression, NPV_ProductExpression}
# What reading an expression may raise. One that contains itself has no end.
UNREADABLE = (ValueError, ZeroDivisionError, RecursionError)


class Terms:
    """The terms of one expression after another. A variable may come up more than once."""

    def __init__(self) -> None:
        self.variables: list[Any] = []
        self.coefficients: list[float] = []
        # Whether the same expressions could read differently another time.
        self.may_change = False

    def add_row(self, relation: Any, constraint: Any) -> tuple[float, float]:
        """Add a constraint's terms, and return the limits on their sum."""
        kind = relation.__class__
        if kind is EqualityExpression or kind is InequalityExpression:
            left, right = relation.args
            limit = -self.add(left, 1.0) - self.add(right, -1.0)
            return (limit if kind is EqualityExpression else -_INF), limit
        self.may_change = True
        low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
        constant = self.add(body, 1.0)
        return -_INF if low is None else low - constant, _INF if high is None else high - constant

    def add(self, node: Any, factor: float) -> float:
        """Add the terms of factor * node, and return its constant. ValueError if it can't."""
        kind = node.__class__
        if kind is VarData:
            self.variables.append(node)
            self.coefficients.append(factor)
            return 0.0
        if kind in native_numeric_types:
            return factor * node
        if kind is LinearExpression or kind is SumExpression:
            constant = 0.0
            for term in node.args:
                if term.__class__ is VarData:  # The commonest case, without a call.
                    self.variables.append(term)
                    self.coefficients.append(factor)
                else:
                    constant += self.add(term, factor)
            return constant
        if kind in _PRODUCTS:
            left, right = node.args
            if left.__class__ in native_numeric_types:
                return self.add(right, factor * left)
            if left.__class__ is ParamData or not left.is_potentially_variable():
                return self.add(right, self.add(left, factor))
        elif kind is NegationExpression or kind is NPV_NegationExpression:
            return self.add(node.args[0], -factor)
        elif kind is DivisionExpression and node.args[1].__class__ in native_numeric_types:
            return self.add(node.args[0], factor / node.args[1])
        elif kind is ParamData or kind is ExpressionData or kind is ScalarExpression:
            self.may_change = True
            return factor * node() if kind is ParamData else self.add(node.expr, factor)
        return self._add_other(node, factor)

    def _add_other(self, node: Any, factor: float) -> float:
        if not hasattr(node, "is_potentially_variable"):
            if not isinstance(node, Real):
                raise ValueError(f"{node!r} is no number or expression")
            return factor * float(node)
        if node.is_variable_type():
            self.variables.append(node)
            self.coefficients.append(factor)
            return 0.0
        self.may_change = True
        if node.is_named_expression_type():
            return self.add(node.expr, factor)
        if not node.is_potentially_variable():
            return factor * node()
        if not node.is_numeric_type():
            raise ValueError(f"{node} is no number")
        found = generate_standard_repn(node, quadratic=False)
        if not found.is_linear():
            raise ValueError("it is not linear")
        self.variables += found.linear_vars
        self.coefficients += [factor * coefficient for coefficient in found.linear_coefs]
        return factor * found.constant


def evaluate(expressions: Iterable[Any]) -> np.ndarray:
    """At the variables' present values; not a number where one has none."""
    terms, constants, ends = Terms(), [], []
    for expression in expressions:
        constants.append(terms.add(expression, 1.0))
        ends.append(len(terms.variables))
    values = np.array([variable.value for variable in terms.variables], dtype=float)
    owners = np.repeat(np.arange(len(ends)), np.diff(ends, prepend=0).astype(int))
    return constants + np.bincount(owners, values * terms.coefficients, len(ends))
