"""What each component adds to the model as a whole: power at nodes, cost, and what can wait."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pyomo.environ as pyo

from hubrepro.case.case import Case
from hubrepro.model.modes import Mode

# Pyomo builds its classes at run time, so a type checker can say nothing about them.
Block = Any
Term = Callable[[str, int], Any]


@dataclass
class Ledger:
    """Collects terms, each a function of scenario and step."""

    case: Case
    model: Block
    injections: dict[str, list[Term]] = field(default_factory=lambda: defaultdict(list))
    costs: list[Term] = field(default_factory=list)
    modes: list[Mode] = field(default_factory=list)
    # The `on` of each unit that loses nothing by being on in every step.
    free_states: list[Any] = field(default_factory=list)
    # Each builds a part that the optimum may not need.
    deferred: list[Callable[[], None]] = field(default_factory=list)
    is_complete: bool = False

    @property
    def grid(self) -> tuple[Any, Any]:
        """The index sets of a second-stage variable."""
        return self.model.scenarios, self.model.steps

    def profile(self) -> Any:
        """A parameter whose values may change between solves."""
        return pyo.Param(*self.grid, mutable=True, within=pyo.Any, initialize=0.0)

    def inject(self, node: str, power: Term) -> None:
        """Add power to a node's supply; a demand is negative."""
        self.injections[node].append(power)

    def pay(self, rate: float, quantity: Term) -> None:
        """Pay `rate` per hour for each unit of `quantity`."""
        if rate:
            per_step = rate * self.case.step_hours
            self.costs.append(lambda s, t: per_step * quantity(s, t))

    def one_way(self, binary: str, first: Any, second: Any, limits: Any) -> None:
        """Let only one of two flows run at a time."""
        self.modes.append(mode := Mode(binary, first, second, limits))
        self.deferred.append(lambda: mode.add(first.parent_block()))

    def complete(self) -> None:
        self.is_complete = True
        while self.deferred:
            self.deferred.pop(0)()


def at(variable: Any) -> Term:
    """A variable of either stage as a function of scenario and step."""
    if variable.dim() == 1:
        return lambda s, t: variable[t]
    return lambda s, t: variable[s, t]
