"""Solves with no gap left, for numbers that are read from a schedule.

A gap bounds the objective and nothing else: one scenario's cost, an energy or a cost at other
prices may move far within it. With the gap closed, only a true tie can move them.
"""

from typing import Any

EXACT_GAP = 1e-9
# What a solver's own tolerances leave open, as a share of a number's size.
_PRECISION = 1e-6


def roundoff(*sizes: Any) -> Any:
    """How far a sum or difference of numbers of these sizes may lie from another exact run's."""
    return _PRECISION * sum(map(abs, sizes))
