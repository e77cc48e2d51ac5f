"""The figure and the tables of the chapter that tests the calibration."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from hubrepro.book.claims import Claims
from hubrepro.book.figures import panels, top_legend
from hubrepro.book.prose import Prose, table

_PROFILES = {"heat": "Heat demand", "power": "Load", "price": "Price", "wind": "Wind"}
_UNITS = {"price": "$/MWh", "wind": "share of rating"}
_HELD_OUT = {
    "cost-1": "Cost with no wind",
    "cost-2": "Cost with wind, but no shifted loads",
    "shared-target": "Break-even cost",
    "shared-radius": "Break-even radius",
    "wind-immunity": "Extra cost of losing all wind",
    "load-radius": "Radius for load alone that raises the cost by 6 %",
    "wind-best-saving": "Saving from twice the wind",
    "load-opportunity": "Fall in load that saves as much as twice the wind",
    "upper-bound": "Worst-case cost, at a radius of 0.2",
    "lower-bound": "Best-case cost, at that radius",
}


def held_out(met: pd.DataFrame, paper: Claims) -> Prose:
    """`met` has a row for each synthetic case, with 1 where a claim agrees."""
    rows = {
        _HELD_OUT[key]: {
            "Cases that agree": f"{met[key].sum():.0f} of {met[key].count()}",
            "Counted as a test of the real paper": "yes" if paper.use(key) == "held out" else "no",
        }
        for key in met
        if key in paper.hold_out.held_out
    }
    return table(pd.DataFrame(rows).T.rename_axis("Held-out result"))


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
