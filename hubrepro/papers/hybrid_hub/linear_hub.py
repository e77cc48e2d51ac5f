"""A row of Table 5 in a millisecond, for a search that needs thousands of them.

Let every hour's prices move against the hub by a fifth or more. Then neither market pays more than
it charges (1.5 * 0.8 = 1.2), so the hub never gains by buying and selling at once. Both units can
idle at no cost, so they stay on. That leaves a linear program, in which a new profile only rescales
some costs and right-hand sides.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo

from hubrepro import Case
from hubrepro._engine.matrix import Compiled
from hubrepro._engine.warm_solver import WarmSolver
from hubrepro.case.base_values import base_values
from hubrepro.session import SolveSession

_PRICES = {"grid": "price", "heat_market": "heat_price"}


class LinearHub:
    """The Pyomo model of a case whose hourly factors are all 1, held inside the solver."""

    def __init__(self, flat: Case) -> None:
        model = SolveSession(flat.edit(units={"boiler": {"must_run": True}})).model
        pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
        self._compiled = compiled = Compiled(model, base_values(flat))
        self._solver = WarmSolver(compiled.program, compiled.costs, constant=compiled.constant)
        self._probabilities = flat.scenarios.probabilities.to_numpy()

        def places(items: Any) -> np.ndarray:
            return compiled.places(items).reshape(-1, flat.steps)

        self._trades = {
            (name, side): places(model.markets[name].component(side).values())
            for name in _PRICES
            for side in ("buy", "sell")
        }
        self._gas = places(model.markets["gas"].buy.values())
        self._outputs = {name: places(model.units[name].output.values()) for name in flat.units}
        self._balances = {node: places(model.balance[node, :, :]) for node in ("power", "heat")}

    def totals(
        self, factors: Mapping[str, np.ndarray], deviation: float, heat_limit: float
    ) -> dict[str, float]:
        """At these hourly factors. The limit on trading heat may not exceed the flat case's."""
        solver, costs = self._solver, self._compiled.costs.copy()
        costs[self._gas] *= factors["gas_price"]
        for (name, side), columns in self._trades.items():
            costs[columns] *= factors[_PRICES[name]] * (
                1 + (deviation if side == "buy" else -deviation)
            )
            if name == "heat_market":
                zeros = np.zeros(columns.size)
                solver.set_bounds(columns.ravel(), zeros, zeros + heat_limit)
        solver.set_costs(np.arange(len(costs)), costs)
        for node, rows in self._balances.items():
            demand = (self._compiled.program.row_low[rows] * factors[node]).ravel()
            solver.set_rows(rows.ravel(), demand, demand)
        cost, values = solver.solve(), solver.values()
        flows = {
            "import": self._trades["grid", "buy"],
            "export": self._trades["grid", "sell"],
            "heat-import": self._trades["heat_market", "buy"],
            "heat-export": self._trades["heat_market", "sell"],
            "chp-power": self._outputs["chp"],
            "boiler": self._outputs["boiler"],
        }
        return {"cost": cost} | {
            key: self._probabilities @ values[columns].sum(axis=1) for key, columns in flows.items()
        }
