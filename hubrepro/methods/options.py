"""The methods' names and options, which the command line lists without loading Pyomo."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

from hubrepro.errors import InputError

METHOD_NAMES = (
    "expected",
    "mean-cvar",
    "cvar-cap",
    "mulvey",
    "budget",
    "igdt-robust",
    "igdt-opportunity",
)


@dataclass(frozen=True)
class Option:
    """An option of some methods: a number, a flag, or a list of names."""

    kind: type
    help: str
    least: float = 0

    def parse(self, name: str, value: Any) -> Any:
        if self.kind is list:
            names = [n.strip() for n in value.split(",")] if isinstance(value, str) else value
            if isinstance(names, list | tuple) and names and all(isinstance(n, str) for n in names):
                return list(dict.fromkeys(names))
            raise InputError(f"{name}: must name one or more components, not {value!r}")
        if self.kind is bool:
            if isinstance(value, bool):
                return value
            raise InputError(f"{name}: must be True or False, not {value!r}")
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if is_number and math.isfinite(value) and value >= self.least:
            return float(value)
        rule = "a number, 0 or more" if self.least == 0 else "a finite number"
        raise InputError(f"{name}: must be {rule}, not {value!r}")


OPTIONS = {
    "decompose": Option(bool, "expected, mean-cvar: solve by Benders decomposition"),
    "confidence": Option(float, "with CVaR: it averages the costliest 1 - this of probability"),
    "weight": Option(float, "mean-cvar, mulvey, budget, igdt: the weight of risk"),
    "ratio": Option(float, "cvar-cap: the most that CVaR may be, over the expected cost"),
    "uncertain": Option(list, "budget, igdt: the uncertain components"),
    "deviation": Option(float, "budget: how far a price may move, as a share of its size"),
    "budget": Option(float, "budget: in how many steps prices may move"),
    "margin": Option(float, "igdt: the target's distance from the base cost, as a share of it"),
    "target": Option(float, "igdt: the cost target itself, in place of margin", least=-math.inf),
    "uniform_prices": Option(bool, "igdt: scale buy and sell prices alike"),
}
