"""Plot a case's inputs, and a result's dispatch."""

import warnings
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from hubrepro.case.base_values import base_values
from hubrepro.case.case import Case
from hubrepro.case.fields import SIGNED
from hubrepro.errors import InputError
from hubrepro.results.style import Device, as_written, devices, side_legend, step_axis, styled

if TYPE_CHECKING:
    from hubrepro.results.result import Result

_MOST_PANELS = 12
Devices = dict[tuple[str, str], Device]


def save_plots(result: "Result", folder: Path) -> None:
    figures = {"dispatch.png": result.plot(), "inputs.png": _plot_inputs(result.case)}
    with styled(), warnings.catch_warnings():
        # A name in a script that no installed font has is drawn as boxes; the tables have it whole.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        for name, figure in figures.items():
            figure.savefig(folder / name, dpi=150)
            plt.close(figure)


def networks(case: Case, nodes: str | Sequence[str] | None = None) -> dict[str, list[str]]:
    """The groups of nodes to plot: joined by lines, or numbered alike, as heat1 and heat2."""
    graph = nx.Graph(line.nodes for line in case.lines.values())
    served = [
        part.node
        for kind, _, part in case.components()
        if kind in ("loads", "storages", "shiftable_loads")
    ]
    if nodes is not None:
        served = [nodes] if isinstance(nodes, str) else list(map(str, nodes))
        graph = graph.subgraph(served)
    groups: dict[str, set[str]] = {}
    for node in served or case.node_names:
        joined = nx.node_connected_component(graph, node) if node in graph else {node}
        stems = sorted({name.rstrip("0123456789_ ") or name for name in joined})
        groups.setdefault(", ".join(stems), set()).update(joined)
    return {
        (f"{title} ({len(group)} nodes)" if len(group) > 1 else min(group)): sorted(group)
        for title, group in groups.items()
    }


def plot_dispatch(
    result: "Result",
    scenario: str | None,
    nodes: str | Sequence[str] | None,
    ax: Axes | Sequence[Axes] | None,
    levels: bool,
) -> Figure:
    case, groups = result.case, networks(result.case, nodes)
    if isinstance(ax, Axes):
        groups = {" + ".join(groups): [node for group in groups.values() for node in group]}
    elif ax is None and nodes is None:
        groups = dict(list(groups.items())[:_MOST_PANELS])
    # Before any figure is made, since a node or the scenario may be misspelt.
    tables = [result.dispatch(*group, scenario=scenario) for group in groups.values()]
    # Of the whole hub, so that a device has one colour in every plot of a result.
    keys = [key for table in (result.dispatch(), *tables) for key in table if key[0] != "loads"]
    known = devices(case, keys)
    expected = "expected dispatch" if len(case.scenarios) > 1 else "dispatch"
    subject = f"dispatch in scenario {scenario}" if scenario else expected
    with styled() if ax is None else nullcontext():
        panels = _panels(len(groups)) if ax is None else list(np.ravel(np.array(ax, object)))
        if len(panels) != len(groups) or not all(isinstance(axes, Axes) for axes in panels):
            raise InputError(f"ax: must be one Axes, or one for each of {', '.join(groups)}")
        for axes, (title, group), table in zip(panels, groups.items(), tables, strict=True):
            _stack(axes, case, table, known)
            _demand_lines(axes, result, table, scenario)
            if not axes.get_title():
                as_written(axes.set_title(f"{title}: {subject}"))
            storages = [name for name, its in case.storages.items() if levels and its.node in group]
            twins = [_levels(axes, result, storages, scenario, known)] if storages else []
            side_legend(axes, *twins)
    return panels[0].figure.figure


def _panels(count: int) -> list[Axes]:
    """One above the other. A single one has the user's figure size."""
    width, height = plt.rcParams["figure.figsize"]
    size = width, height * (0.25 + 0.75 * count)
    return list(plt.subplots(count, squeeze=False, figsize=size)[1][:, 0])


def _edges(case: Case) -> np.ndarray:
    return np.arange(case.steps + 1) + 0.5


def _stack(axes: Axes, case: Case, table: pd.DataFrame, known: Devices) -> None:
    """Supply above the axis, and below it every use but the loads."""
    layers: dict[Device, np.ndarray] = {}
    for key in table.columns.drop("loads", level="kind", errors="ignore"):
        layers[known[key]] = layers.get(known[key], 0) + table[key].to_numpy()
    above, below = np.zeros((2, case.steps))
    rounding = 1e-6 * base_values(case).power
    for device, power in layers.items():
        if np.abs(power).max() > rounding:
            base = np.where(power >= 0, above, below)
            look: Any = {"fill": True, "color": device.colour, "label": device.label}
            axes.stairs(base + power, _edges(case), baseline=base, **look)
            above, below = above + np.maximum(power, 0), below + np.minimum(power, 0)
    axes.axhline(0, color=plt.rcParams["axes.edgecolor"], lw=0.6)
    axes.use_sticky_edges = False
    as_written(axes.set_ylabel(f"Power ({case.power_unit})"))
    step_axis(axes, case)


def _demand_lines(axes: Axes, result: "Result", table: pd.DataFrame, scenario: str | None) -> None:
    """The demand that is served; and the one that was given, if some is shifted or shed."""
    if "loads" not in table:
        return
    case, served = result.case, -table["loads"].sum(axis=1)
    demands = sum(case.profiles["loads", name, "demand"] for name in table["loads"])
    given = result._collapse(np.asarray(demands), scenario)
    look: Any = {"color": plt.rcParams["text.color"], "lw": plt.rcParams["lines.linewidth"]}
    axes.stairs(served, _edges(case), baseline=None, label="demand served", **look)
    if np.abs(given - served).max() > 1e-6 * base_values(case).power:
        axes.stairs(given, _edges(case), baseline=None, label="original demand", ls=":", **look)


def _levels(
    axes: Axes, result: "Result", names: list[str], scenario: str | None, known: Devices
) -> Axes:
    """Each storage's level from the start to the end of each step, on a second axis."""
    case, twin = result.case, axes.twinx()
    lines: dict[Device, np.ndarray] = {}
    table = result.table("storages", "level", scenario)
    for name in names:
        storage, ends, device = case.storages[name], table[name].to_numpy(), known["storages", name]
        start = ends[-1] if storage.cyclic else storage.level_at_start
        lines[device] = lines.get(device, 0) + np.array([start, *ends])
    # An outline sets a line off from the area of the same colour.
    width = plt.rcParams["lines.linewidth"] + 1.5
    outline = [withStroke(linewidth=width, foreground=plt.rcParams["figure.facecolor"])]
    for device, level in lines.items():
        look: Any = {"color": device.colour, "path_effects": outline}
        twin.plot(_edges(case), level, "--", label=f"{device.label}, level", **look)
    # Both axes have their zero at the same height.
    (low, high), top = axes.get_ylim(), twin.get_ylim()[1]
    twin.set_ylim(top * low / high if high > -low / 2 else 0, top)
    twin.set_yticks([tick for tick in twin.get_yticks() if 0 <= tick <= top])
    twin.grid(False)
    as_written(twin.set_ylabel(f"State of charge ({case.power_unit}h)"))
    return twin


@styled()
def _plot_inputs(case: Case) -> Figure:
    """Every profile, in a panel for its unit: the mean as a line, and each scenario faintly."""
    power, price = f"Power ({case.power_unit})", f"Price ({case.currency}/{case.power_unit}h)"
    units = dict.fromkeys(SIGNED, price) | {"efficiency": "Efficiency"}
    known = devices(case, (key[:2] for key in case.profiles))
    panels: dict[str, dict[Device, np.ndarray]] = {}
    for (kind, name, field), values in case.profiles.items():
        label, colour = known[kind, name]
        # A family's powers add up, but its prices and efficiencies do not.
        curve = Device(f"{name if field in units else label} {field}".replace("_", " "), colour)
        curves = panels.setdefault(units.get(field, power), {})
        curves[curve] = curves.get(curve, 0) + values
    for axes, unit in zip(_panels(len(panels) or 1), panels, strict=False):
        for (label, colour), values in panels[unit].items():
            mean = case.scenarios.probabilities.to_numpy() @ values
            dashes = "--" if label.endswith(" sell price") else "-"
            axes.plot(case.series.index, mean, dashes, color=colour, label=label)
            if np.ptp(values, axis=0).any():
                axes.plot(case.series.index, values.T, color=colour, lw=0.6, alpha=0.3)
        as_written(axes.set_ylabel(unit))
        step_axis(axes, case)
        side_legend(axes)
    return plt.gcf()
