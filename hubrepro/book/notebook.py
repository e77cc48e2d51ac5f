"""What the book's notebooks import. Importing it gives every figure the book's style."""

# ruff: noqa: F401

from typing import Any

import matplotlib.pyplot as plt
from IPython.display import display

from hubrepro.book.diagrams import draw_feeder, draw_hub
from hubrepro.book.figures import REPORTED, panels, slider, top_legend
from hubrepro.book.prose import Prose, by_path, expect, money, number, percent, spans, table
from hubrepro.papers.measuring import gap_tolerance
from hubrepro.results.style import COLOURS, SERIES, STYLE, step_axis, whole_numbers

# A notebook's backend resets some settings when it starts, so it has to start first.
plt.switch_backend(plt.get_backend())
plt.install_repl_displayhook()
plt.rcParams.update(STYLE)


def opening() -> Any:
    """A place at the top of a chapter, which its last cell fills in with `update` or `fill`."""
    return display(Prose("*Run all cells to see the findings here.*"), display_id=True)


def fill(place: Any) -> None:
    """Move the figure that was just drawn to a place that `opening` reserved."""
    place.update(plt.gcf())
    plt.close()
