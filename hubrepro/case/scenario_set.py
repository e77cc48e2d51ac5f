"""A set of scenarios: probabilities, and the columns that differ between them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hubrepro.errors import InputError

# Lets three scenarios be written as 0.333333 each.
_PROBABILITY_TOLERANCE = 1e-5
MAX_SCENARIOS = 4_000_000
# Of a set's columns, and of a case's profiles: 800 MB.
MAX_VALUES = 100_000_000


def read_only(values: ArrayLike) -> np.ndarray:
    """A copy that can't be changed behind the back of a model built from it."""
    array = np.array(values, dtype=float)
    array.flags.writeable = False
    return array


def _checked_copies(columns: Mapping[str, ArrayLike]) -> dict[str, np.ndarray]:
    arrays, total = {}, 0
    for name, values in columns.items():
        try:
            total += np.size(values)
            if total <= MAX_VALUES:
                arrays[name] = read_only(values)
        except (OverflowError, TypeError, ValueError) as error:
            raise InputError(f"column '{name}' is not a table of numbers: {error}") from None
    if total > MAX_VALUES:
        raise InputError(f"the scenarios hold {total:,} values, over the limit of {MAX_VALUES:,}")
    return arrays


@dataclass(frozen=True, eq=False, init=False)
class Scenarios:
    """Columns of shape (scenarios, steps), with a probability for each scenario.

    `probabilities` maps names to numbers. Without it the scenarios are equally likely, and are
    named s1, s2 and so on.
    """

    columns: Mapping[str, np.ndarray] = field(repr=False)
    probabilities: pd.Series

    def __init__(
        self,
        columns: Mapping[str, ArrayLike],
        probabilities: Mapping[str, float] | pd.Series | None = None,
    ) -> None:
        arrays = _checked_copies(columns)
        count = len(np.atleast_2d(next(iter(arrays.values())))) if arrays else 1
        if count > MAX_SCENARIOS:
            raise InputError(f"{count:,} scenarios are over the limit of {MAX_SCENARIOS:,}")
        if probabilities is None:
            probabilities = {f"s{number}": 1 / count for number in range(1, count + 1)}
        try:
            weights = pd.Series(probabilities, dtype=float, name="probability").rename(index=str)
        except (OverflowError, TypeError, ValueError) as error:
            raise InputError(f"the probabilities are not all numbers: {error}") from None
        if weights.index.has_duplicates:
            raise InputError("two scenarios have the same name")
        for name, weight in weights[~(weights > 0)].items():
            raise InputError(f"scenario {name} has probability {weight:g}; it must be above 0")
        if abs(weights.sum() - 1) > _PROBABILITY_TOLERANCE:
            raise InputError(f"the probabilities add up to {weights.sum():.8g}, not 1")
        for name, values in arrays.items():
            if values.ndim != 2 or len(values) != len(weights):
                raise InputError(
                    f"column '{name}' has shape {values.shape}, not ({len(weights)}, steps)"
                )
        if abs(weights.sum() - 1) > 1e-12:
            weights = weights / weights.sum()
        object.__setattr__(self, "columns", arrays)
        object.__setattr__(self, "probabilities", weights.rename_axis("scenario"))

    def __len__(self) -> int:
        return len(self.probabilities)

    @property
    def names(self) -> list[str]:
        return list(self.probabilities.index)

    def mean(self) -> "Scenarios":
        """One scenario that holds the expected value of each column."""
        weights = self.probabilities.to_numpy()
        means = {name: [weights @ values] for name, values in self.columns.items()}
        return Scenarios(means, {"mean": 1.0})

    def only(self, name: str) -> "Scenarios":
        """The named scenario, as a certainty."""
        row = self.probabilities.index.get_loc(name)
        return Scenarios({key: values[[row]] for key, values in self.columns.items()}, {name: 1.0})

    def to_frame(self) -> pd.DataFrame:
        """The table of a scenarios file."""
        steps = next(iter(self.columns.values())).shape[1] if self.columns else 1
        return pd.DataFrame(
            {
                "scenario": np.repeat(self.names, steps),
                "probability": np.repeat(self.probabilities.to_numpy(), steps),
                "step": np.tile(np.arange(1, steps + 1), len(self)),
            }
            | {name: values.ravel() for name, values in self.columns.items()}
        )


def single_scenario() -> Scenarios:
    return Scenarios({}, {"base": 1.0})
