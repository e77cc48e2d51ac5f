"""One look for every figure, with a fixed colour for each kind of device.

The colours are Okabe and Ito's and Paul Tol's, which readers with colour blindness can tell apart.
A dispatch with several devices of one kind takes more from Matplotlib's qualitative maps.
"""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from textwrap import fill
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgba_array
from matplotlib.font_manager import fontManager
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from hubrepro.case.case import Case
from hubrepro.case.schema import KINDS
from hubrepro.errors import printable

COLOURS = {
    "chp": "#D55E00",
    "boiler": "#E69F00",
    "heat pump": "#CC79A7",
    "generator": "#882255",
    "renewable": "#009E73",
    "market": "#0072B2",
    "day-ahead market": "#56B4E9",
    "fuel": "#999933",
    "storage": "#6A51A3",
    "shiftable load": "#DDCC77",
    "load": "#222222",
    "line": "#777777",
    "spill": "#BBBBBB",
}
# For curves that compare strategies or cases rather than devices.
SERIES = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#332288")
_SPARE_COLOURS = np.vstack([mpl.colormaps[name](range(20)) for name in ("tab20", "tab20b")])
_MOST_APART = 20
_LEGEND_ROWS, _LEGEND_COLUMNS = 12, 2

# Installed fonts to fall back on, for names in scripts that Matplotlib's own font lacks.
_WIDE_NAMES = "Noto Sans (CJK|Devanagari|Thai)|YaHei|Yu Gothic|Malgun|Hiragino|Arial Unicode"
_WIDE_FONTS = sorted(name for name in fontManager.get_font_names() if re.search(_WIDE_NAMES, name))
STYLE: Any = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=SERIES),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "figure.constrained_layout.use": True,
    "figure.dpi": 110,
    "figure.facecolor": "white",
    "figure.figsize": (7.5, 3.2),
    "font.family": ["DejaVu Sans", *_WIDE_FONTS],
    "font.size": 9.5,
    "grid.color": "#E8E8E8",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "lines.linewidth": 1.8,
    "lines.markersize": 4.5,
    # Names and currencies may hold dollar signs.
    "text.parse_math": False,
}


@contextmanager
def styled() -> Iterator[None]:
    """Draw in the style above, but for the settings that the user has changed."""
    theirs = {key for key in STYLE if mpl.rcParams[key] != mpl.rcParamsDefault[key]}
    if "font.size" in theirs:
        theirs |= {"axes.titlesize", "legend.fontsize"}
    if mpl.rcParams["font.sans-serif"] != mpl.rcParamsDefault["font.sans-serif"]:
        theirs.add("font.family")
    with mpl.rc_context({key: STYLE[key] for key in STYLE.keys() - theirs}):
        yield


class Device(NamedTuple):
    """One component in a figure, or several that are drawn as one."""

    label: str
    colour: str


def device_type(case: Case, kind: str, name: str) -> str:
    """Its key in COLOURS. What is no component, such as a spill, goes by its name."""
    if kind not in KINDS:
        return name
    part = getattr(case, kind)[name]
    if kind == "markets":
        takers = [
            other
            for sort, _, other in case.components()
            if sort != "markets" and part.node in other.connections
        ]
        if takers and all(getattr(taker, "input_node", None) == part.node for taker in takers):
            return "fuel"
        return "day-ahead market" if part.day_ahead else "market"
    if kind != "units":
        return kind.removesuffix("s").replace("_", " ")
    if part.heat_node:
        return "chp"
    if part.input_node:
        efficiency = case._values(kind, name, "efficiency") if part.efficiency else 0
        return "heat pump" if np.max(efficiency) > 1 else "boiler"
    return "generator"


def family(case: Case, kind: str, name: str) -> tuple[str, str]:
    """The type, and the name without its number: the same for chp1 and chp2."""
    return device_type(case, kind, name), re.sub(r"[_ -]?\d+$", "", name) or name


def devices(case: Case, keys: Iterable[tuple[str, str]]) -> dict[tuple[str, str], Device]:
    """A colour for each kind and name: its type's, if it is the first of that type.

    If they are too many to tell apart, each family is drawn as one.
    """
    families = {key: family(case, *key) for key in keys}
    groups: dict[tuple[str, str], list[tuple[str, str]]] = {}
    for key in families:
        groups.setdefault(families[key] if len(families) > _MOST_APART else key, []).append(key)
    unused = {sort: COLOURS[sort] for sort, _ in families.values() if sort in COLOURS}
    taken = ["#FFFFFF", COLOURS["load"], *unused.values()]
    found: dict[tuple[str, str], Device] = {}
    for first, *others in groups.values():
        sort, stem = families[first]
        if not (colour := unused.pop(sort, "")):
            distances = np.linalg.norm(_SPARE_COLOURS[:, None] - to_rgba_array(taken), axis=2)
            taken.append(colour := to_hex(_SPARE_COLOURS[distances.min(axis=1).argmax()]))
        label = stem if others else first[1]
        found |= dict.fromkeys([first, *others], Device(label.replace("_", " "), colour))
    return found


def step_axis(axes: Axes, case: Case) -> None:
    axes.set_xlim(0.5, case.steps + 0.5)
    whole_numbers(axes)
    axes.set_xlabel("Hour" if case.step_hours == 1 else f"Step of {case.step_hours:g} h")


def whole_numbers(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 4, 5, 10]))


def as_written(text: Text) -> None:
    """A name may hold dollar signs or control characters, and is not to be typeset."""
    text.set(text=printable(text.get_text()), parse_math=False)


def side_legend(*panels: Axes) -> None:
    """One for Axes that share a frame, with no more entries than fit beside it."""
    handles = [handle for axes in panels for handle in axes.get_legend_handles_labels()[0]]
    if handles := handles[: _LEGEND_ROWS * _LEGEND_COLUMNS]:
        legend = panels[0].legend(
            handles,
            [fill(printable(str(handle.get_label())), 28) for handle in handles],
            loc="center left",
            bbox_to_anchor=(1, 0.5),
            # Room for the numbers and the label of a second axis.
            borderaxespad=6 if len(panels) > 1 else None,
            ncols=math.ceil(len(handles) / _LEGEND_ROWS),
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
