"""The figure and the tables of the chapter that tests the calibration."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from hubrepro.book.figures import panels, top_legend

_PROFILES = {"heat": "Heat demand", "power": "Load", "price": "Price", "wind": "Wind"}
_UNITS = {"price": "$/MWh", "wind": "share of rating"}


def input_errors(trial: dict[str, Any]) -> pd.Series:
    """Of a synthetic case: each estimate's mean absolute error, over the true mean."""
    truth = trial["truth"]
    pairs = {name: (trial["series"][k], truth["series"][k]) for k, name in _PROFILES.items()}
    pairs["Limit of the grid connection"] = trial["values"]["tie"], truth["values"]["tie"]
    return pd.Series({k: np.abs(np.subtract(*v)).mean() / np.mean(v[1]) for k, v in pairs.items()})


def profiles(trial: dict[str, Any]) -> None:
    rows = panels(len(_PROFILES), across=1, height=1.4, sharex=True)
    for axes, (key, label) in zip(rows, _PROFILES.items(), strict=True):
        axes.plot(range(1, 25), trial["truth"]["series"][key], "k", lw=1.2, label="True")
        axes.plot(range(1, 25), trial["series"][key], label="Estimated")
        axes.set(title=f"{label} ({_UNITS.get(key, 'share of peak')})", ylim=(0, None))
    rows[-1].set_xlabel("Hour")
    top_legend(rows[0])
    plt.show()
