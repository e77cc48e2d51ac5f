"""What sets apart the days on which a finding fails."""

from functools import cache

import numpy as np
import pandas as pd

from hubrepro.book.long_run import UNDECIDED
from hubrepro.papers import public

# A condition needs this many decided days, and this difference between two thirds of them.
LEAST_DAYS, LEAST_DIFFERENCE = 60, 0.4
_THIRDS = {
    "price": ("Cheap", "expensive"),
    "price swing": ("Steady", "volatile"),
    "temperature": ("Cold", "warm"),
}


@cache
def features() -> pd.DataFrame:
    days = public.year().resample("D")
    return pd.DataFrame(
        {
            "price": days.price.mean(),
            "price swing": days.price.agg(np.ptp),
            "temperature": days.temperature.mean(),
        }
    ).round(6)


def condition(outcomes: pd.Series, features: pd.DataFrame) -> str:
    """The feature whose lowest and highest thirds differ most in how often the finding holds."""
    decided = outcomes[outcomes != UNDECIDED].dropna()
    if len(decided) < LEAST_DAYS:
        return ""
    third, shares = len(decided) // 3, {}
    for name, values in features.loc[decided.index].items():
        ranked = decided[values.sort_values(kind="stable").index]
        shares[name] = ranked.iloc[:third].mean(), ranked.iloc[-third:].mean()
    name = max(shares, key=lambda name: np.ptp(shares[name]))
    low, high = shares[name]
    if abs(high - low) < LEAST_DIFFERENCE:
        return ""
    lowest, highest = _THIRDS[name]
    return f"{lowest} days: {100 * low:.0f}\xa0%; {highest} days: {100 * high:.0f}\xa0%"
