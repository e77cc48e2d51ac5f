"""A calibrated case, as its chapter shows it: its fitted numbers and its profiles."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hubrepro import Case
from hubrepro.book.claims import Claims
from hubrepro.book.figures import panels, top_legend
from hubrepro.book.prose import Prose, number, table
from hubrepro.papers.calibration import calibration_of
from hubrepro.results.style import SERIES, step_axis


def fitted(paper: Claims, others: str = "") -> Prose:
    """The numbers that were fitted: the chapter's, and their range over the five calibrations.

    Those that were solved for, with no range to search, share one row. `others` is its label.
    """
    found = pd.DataFrame([record["values"] for record in paper.calibrations])
    free = calibration_of(paper.paper).free

    def span(*values: float) -> str:
        ends = sorted({float(f"{end:.3g}") for end in (min(values), max(values))})
        return " to ".join(number(end, ",g") for end in ends)

    rows = {
        one.what: [span(one.low, one.high), span(found[name][0]), span(*found[name])]
        for name, one in free.items()
    }
    if (rest := found.drop(columns=list(free)).to_numpy()).size:
        rows[others] = ["–", span(*rest[0]), span(*rest.flat)]
    shown = pd.DataFrame(rows, ["Allowed", "This chapter", "All five fits"]).T
    return table(shown.rename_axis("Free parameter"))


def draw_profiles(
    paper: Claims, case: Case, before: pd.DataFrame, labels: Mapping[str, str], across: int = 2
) -> list[Any]:
    """A panel for each column of the series that `labels` names. `before` is uncalibrated."""
    found = panels(len(labels), across, height=2.6 if len(labels) <= across else 2.1)
    for axes, (column, label) in zip(found, labels.items(), strict=True):
        five, hours = [r["series"][column] for r in paper.calibrations], case.series.index
        band = np.min(five, axis=0), np.max(five, axis=0)
        axes.fill_between(hours, *band, color=SERIES[0], alpha=0.2, lw=0, label="five fits")
        axes.plot(case.series[column], color=SERIES[0], label="this chapter")
        axes.plot(before[column], "--", color="#777777", lw=1.3, label="uncalibrated")
        axes.set_title(label)
        step_axis(axes, case)
    top_legend(found[0])
    return found
