"""All that we use of Pyomo's private attributes. pyproject.toml caps its version for their sake."""

from collections.abc import Iterable
from typing import Any


def members(family: Any) -> Iterable[Any]:
    """A family's rows or variables, in the order of their making. Far quicker than `values()`."""
    return family._data.values()
