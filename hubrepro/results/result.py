"""An audited schedule, with its costs, tables and plots."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hubrepro.case.base_values import base_values
from hubrepro.case.case import Case
from hubrepro.case.fields import DRIVERS
from hubrepro.errors import InputError, printable, suggest
from hubrepro.results.saving import save
from hubrepro.results.schedule import PRICED, Schedule, component_costs, injections

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """What `solve` returns. `case` holds the inputs under which the schedule runs.

    `status`, `objective`, `gap`, `solver`, `method` and `options` sum up the solve. `details` has
    the method's own numbers, and `note` its explanation of an unusual answer.
    """

    case: Case
    method: str
    options: Mapping[str, Any] = field(default_factory=dict)
    objective: float
    gap: float
    solver: str
    details: Mapping[str, Any] = field(default_factory=dict)
    note: str = ""
    status: str
    arrays: Schedule
    # Asked only on saving, since a solver may have to be started to tell.
    _version_of: Callable[[str], str | None]
    _is_extended: bool = False

    @property
    def scenario_costs(self) -> pd.Series:
        """The cost of each scenario."""
        parts = component_costs(self.case, self.arrays).values()
        costs = sum(parts, np.zeros(len(self.case.scenarios)))
        return pd.Series(costs, self.case.scenarios.probabilities.index, name="cost")

    @property
    def expected_cost(self) -> float:
        """The scenarios' costs, weighted by their probabilities."""
        return float(self.scenario_costs @ self.case.scenarios.probabilities)

    @property
    def radius(self) -> float | None:
        """The radius that an IGDT method found; None if its target is out of reach."""
        return self.details.get("radius")

    @property
    def base_cost(self) -> float | None:
        """The optimal expected cost at radius 0, for an IGDT method."""
        return self.details.get("base_cost")

    def settle(self, case: Case) -> float:
        """The expected cost of this very schedule at the prices of another case."""
        shapes = [
            {key: its.shape for key, its in one.profiles.items() if key[2] in DRIVERS}
            for one in (case, self.case)
        ]
        if shapes[0] != shapes[1] or case.units.keys() != self.case.units.keys():
            raise InputError(f"{case.source}: can't settle a schedule of another hub or scenarios")
        if priced := [name for _, name, quantity in self.arrays if quantity == PRICED]:
            raise InputError(
                f"{case.source}: can't settle at other prices: the added cost '{priced[0]}' "
                "reads them, and a result keeps only its amount"
            )
        return replace(self, case=case).expected_cost

    @property
    def costs(self) -> pd.Series:
        """The expected cost of each component that can have one."""
        weights = self.case.scenarios.probabilities.to_numpy()
        costs = component_costs(self.case, self.arrays)
        index = pd.MultiIndex.from_tuples(list(costs), names=["kind", "name"])
        return pd.Series([weights @ cost for cost in costs.values()], index, name="cost")

    @cached_property
    def schedule(self) -> pd.DataFrame:
        """Rows (scenario, step), and columns (kind, name, quantity)."""
        rows = [self.case.scenarios.names, self.case.series.index]
        table = pd.DataFrame(
            {key: values.ravel() for key, values in self.arrays.items()},
            pd.MultiIndex.from_product(rows, names=["scenario", "step"]),
        )
        return table.rename_axis(columns=["kind", "name", "quantity"]).sort_index(axis=1)

    def table(self, kind: str, quantity: str, scenario: str | None = None) -> pd.DataFrame:
        """One quantity by step, with a column per component: expected, or in one scenario."""
        columns = {
            name: self._collapse(values, scenario)
            for (its_kind, name, its_quantity), values in self.arrays.items()
            if (its_kind, its_quantity) == (kind, quantity)
        }
        if not columns:
            known = dict.fromkeys(f"{key[0]} {key[2]}" for key in self.arrays)
            raise InputError(
                f"no table '{kind} {quantity}'; {suggest(f'{kind} {quantity}', known)}"
            )
        return pd.DataFrame(columns, self.case.series.index)

    def dispatch(self, *nodes: str, scenario: str | None = None) -> pd.DataFrame:
        """Power into the nodes by step, with columns (kind, name). Every row adds up to 0."""
        for node in nodes:
            if node not in self.case.node_names:
                raise InputError(f"no node '{node}'; {suggest(node, self.case.node_names)}")
        nodes = nodes or tuple(self.case.node_names)
        flows = list(injections(self.case, self.arrays))
        flows += [(node, "nodes", "spill", -self.arrays["nodes", node, "spill"]) for node in nodes]
        columns: dict[tuple[str, str], np.ndarray] = {}
        for node, kind, name, power in flows:
            is_inner_line = kind == "lines" and set(self.case.lines[name].nodes) <= set(nodes)
            if node in nodes and not is_inner_line:
                columns[kind, name] = columns.get((kind, name), 0) + self._collapse(power, scenario)
        return pd.DataFrame(columns, self.case.series.index).rename_axis(columns=["kind", "name"])

    def plot(
        self,
        scenario: str | None = None,
        *,
        nodes: str | Sequence[str] | None = None,
        ax: "Axes | Sequence[Axes] | None" = None,
        levels: bool = False,
    ) -> "Figure":
        """The dispatch, stacked: expected, or in one scenario. Returns the figure.

        There is a panel for each network among `nodes`, which are by default those with a load or
        a storage. With `ax`, it draws there and restyles nothing: a list of Axes takes a network
        each, and a single one takes their sum. `levels` adds each storage's state of charge.
        """
        # Imported here, so that a solve with no plot never pays for loading Matplotlib.
        from hubrepro.results.plots import plot_dispatch

        return plot_dispatch(self, scenario, nodes, ax, levels)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write tables, plots and a record that `load_result` reads. Replaces an earlier result."""
        save(self, Path(folder))

    def _collapse(self, values: np.ndarray, scenario: str | None) -> np.ndarray:
        names = self.case.scenarios.names
        if scenario is None:
            return self.case.scenarios.probabilities.to_numpy() @ values
        if scenario not in names:
            raise InputError(f"no scenario '{scenario}'; {suggest(str(scenario), names)}")
        return values[names.index(scenario)]

    def to_dict(self) -> dict[str, Any]:
        """What `hubrepro solve --json` prints."""
        return {
            "status": self.status,
            "method": self.method,
            "objective": self.objective,
            "expected_cost": self.expected_cost,
            "scenario_costs": self.scenario_costs.to_dict(),
            "gap": self.gap if np.isfinite(self.gap) else None,
            "solver": self.solver,
            **self.details,
            **({"note": self.note} if self.note else {}),
        }

    def _summary(self) -> dict[str, str]:
        def money(amount: float) -> str:
            return f"{amount:{digits}} {self.case.currency}"

        # Two decimals would show nothing of a household's bill in millions.
        digits = ",.2f" if base_values(self.case).money >= 1 else ",.6g"
        options = ", ".join(f"{key} = {value}" for key, value in self.options.items())
        rows = {
            "case": self.case.name,
            "method": self.method + (f" ({options})" if options else ""),
        }
        rows["status"] = f"{self.status} within a gap of {self.gap:.2g} ({self.solver}), audited"
        if self.method != "expected":
            rows["objective"] = money(self.objective)
        rows["expected cost"] = money(self.expected_cost)
        if len(costs := self.scenario_costs) > 1:
            rows["scenario costs"] = f"{money(costs.min())} to {money(costs.max())} in {len(costs)}"
        for key, value in self.details.items():
            if not isinstance(value, Mapping | list):
                rows[key.replace("_", " ")] = "none" if value is None else f"{value:,.6g}"
        rows |= {"note": self.note} if self.note else {}
        return {label: printable(text) for label, text in rows.items()}

    def __repr__(self) -> str:
        rows = self._summary()
        width = max(14, *map(len, rows))
        return "\n".join(f"{label:<{width}}  {text}" for label, text in rows.items())

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr><th style="text-align:left">{escape(label)}</th>'
            f'<td style="text-align:left">{escape(text)}</td></tr>'
            for label, text in self._summary().items()
        )
        return f'<table class="dataframe tex2jax_ignore mathjax_ignore">{rows}</table>'
