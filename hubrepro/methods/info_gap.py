"""A case whose uncertain inputs have all moved by one radius, for or against the operator."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hubrepro.case.case import Case
from hubrepro.methods.names import named

AGAINST, FOR = 1, -1
# Which way each profile moves to hurt the operator.
_HARM = {"demand": 1, "available": -1, "buy_price": 1, "sell_price": -1}


@dataclass(frozen=True)
class InfoGap:
    case: Case
    uncertain: Sequence[str]
    direction: int
    uniform_prices: bool = False

    @property
    def components(self) -> list[tuple[str, str]]:
        return named(self.case, self.uncertain, ["markets", "loads", "renewables"])

    def quantity_sign(self, kind: str) -> int:
        """A load or a renewable is scaled by 1 + this × the radius."""
        return self.direction * _HARM["demand" if kind == "loads" else "available"]

    def at(self, radius: float) -> Case:
        changes: dict[str, Any] = {}
        components = self.components
        for (kind, name, field), values in self.case.profiles.items():
            if (kind, name) in components and field in _HARM:
                is_uniform = self.uniform_prices and kind == "markets"
                step = values if is_uniform else _HARM[field] * np.abs(values)
                moved = values + self.direction * radius * step
                changes.setdefault(kind, {}).setdefault(name, {})[field] = moved
        return self.case.edit(**changes)
