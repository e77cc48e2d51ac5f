"""The figures and tables of the chapter that compares the methods over a year."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import pandas as pd

from hubrepro.book.figures import panels, top_legend
from hubrepro.book.prose import Prose, number, table
from hubrepro.book.studies import contest, scoring
from hubrepro.results.style import SERIES

CAUTIOUS = ["mean-CVaR", "Mulvey", "budget", "IGDT"]
_MARKERS = {"stochastic": "*", "nothing ahead": "s", "debiased forecast": "D", "rating ahead": "^"}


def intervals(columns: Mapping[str, pd.DataFrame], title: str, nearest: int = 1) -> Prose:
    """Each row of `scoring.excess` with its interval, in bold if that excludes zero."""

    def text(row: pd.Series) -> str:
        excess = number(row.excess, "+,.0f", nearest=nearest)
        low, high = (number(end, nearest=nearest) for end in (row.low, row.high))
        return f"{f'**{excess}**' if row.low * row.high > 0 else excess} ({low}\xa0to {high})"

    cells = {
        name: rows.drop("stochastic", errors="ignore").apply(text, axis=1)
        for name, rows in columns.items()
    }
    return table(pd.concat(cells, axis=1).rename_axis(title))


def risk_against_cost(costs: pd.DataFrame) -> None:
    """A point for each setting of each strategy; a method's path starts at the stochastic plan."""
    costs = costs.drop(columns=contest.FORESIGHT)
    points = pd.DataFrame({"mean": costs.mean(), "cvar": costs.apply(scoring.cvar_of_days)})
    (axes,) = panels(height=3.6)
    for name, colour in zip([*CAUTIOUS, "quantile rule"], SERIES, strict=False):
        path = points.filter(like=f"{name},", axis=0)
        path = (
            pd.concat([points.loc[["stochastic"]], path]) if name in CAUTIOUS else path.sort_index()
        )
        axes.plot(path["mean"], path.cvar, "o-", color=colour, ms=3.5, lw=1.3, label=name)
    for name in points.index.intersection(list(_MARKERS)):
        size = 11 if name == "stochastic" else 6
        axes.plot(*points.loc[name], _MARKERS[name], c="black", ms=size, mfc="white", label=name)
    axes.set(xlabel="Mean cost ($ a day)", ylabel="CVaR at 80 % ($ a day)")
    top_legend(axes)
    plt.show()
