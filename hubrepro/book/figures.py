"""The book's figures: narrow enough for a phone, and one kind that has a slider."""

import json
import math
from collections.abc import Mapping
from html import escape
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import HTML, display
from matplotlib.colors import to_hex, to_rgb

from hubrepro.results.style import SERIES, whole_numbers

# How every figure marks a value that a paper reports.
REPORTED: dict[str, Any] = {"marker": "*", "s": 130, "color": "black", "zorder": 5}


def panels(count: int = 1, across: int = 2, height: float = 2.8, **options: Any) -> list[Any]:
    across = min(across, count)
    down = math.ceil(count / across)
    size = (6, height * down)
    found = plt.subplots(down, across, figsize=size, squeeze=False, **options)[1].ravel().tolist()
    for spare in found[count:]:
        spare.remove()
    return found[:count]


def top_legend(*panels: Any, across: int = 3) -> None:
    """Above the figure, where it takes no width from the panels."""
    entries: dict[str, Any] = {}
    for axes in panels:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    panels[0].figure.legend(entries.values(), entries, loc="outside upper center", ncols=across)


def tint(colour: str, paler: float) -> str:
    return to_hex(tuple((1 - paler) * np.array(to_rgb(colour)) + paler))


def slider(
    setting: str,
    schedules: Mapping[float, pd.DataFrame],
    outcomes: Mapping[float, float],
    *,
    labels: tuple[str, str],
    start: float,
    hour: str = "Hour",
) -> None:
    """A schedule and an outcome for each value of a setting; `labels` names the two.

    It draws the value `start`. In the built book, dial.js puts a slider in that picture's place.
    """
    top, bottom = panels(2, across=1, height=2.3)
    for name, values in schedules[start].items():
        top.plot(values, drawstyle="steps-mid", label=name)
    top.set(xlabel=hour, ylabel=labels[0], title=f"{setting} = {start:g}")
    whole_numbers(top)
    top_legend(top)
    bottom.plot(pd.Series(outcomes), "o-", color="#777777", ms=3)
    bottom.plot(start, outcomes[start], "o", color="black", ms=9)
    bottom.set(xlabel=setting, ylabel=labels[1])
    plt.show()
    data = {
        "setting": setting,
        "labels": [*labels, hour],
        "colours": SERIES,
        "start": list(schedules).index(start),
        "hours": schedules[start].index.tolist(),
        "frames": [
            {
                "value": float(value),
                "outcome": float(f"{outcomes[value]:.5g}"),
                "lines": {name: line.round(2).tolist() for name, line in lines.items()},
            }
            for value, lines in schedules.items()
        ],
    }
    text = escape(json.dumps(data, separators=(",", ":")), quote=False)
    display(HTML(f'<div class="dial" hidden>{text}</div>'))
