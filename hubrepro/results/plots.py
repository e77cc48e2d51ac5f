"""Plot a case's inputs, and a result's dispatch."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hubrepro.case.case import Case
from hubrepro.results.style import COLOURS, Device, devices, side_legend, step_axis, styled

if TYPE_CHECKING:
    from hubrepro.results.result import Result

_MOST_PANELS = 12


@styled
def save_figure(figure: Figure, path: Path) -> None:
    with warnings.catch_warnings():
        # A name in a script that no installed font has is drawn as boxes; the tables have it whole.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(path, dpi=150)


def networks(case: Case) -> dict[str, list[str]]:
    """The groups of nodes to plot: joined by lines, or numbered alike, as heat1 and heat2."""
    graph = nx.Graph(line.nodes for line in case.lines.values())
    served = [
        part.node
        for kind, _, part in case.components()
        if kind in ("loads", "storages", "shiftable_loads")
    ]
    groups: dict[str, set[str]] = {}
    for node in served or case.node_names:
        joined = nx.node_connected_component(graph, node) if node in graph else {node}
        stems = sorted({name.rstrip("0123456789_ ") or name for name in joined})
        groups.setdefault(", ".join(stems), set()).update(joined)
    return {
        (f"{title} ({len(nodes)} nodes)" if len(nodes) > 1 else min(nodes)): sorted(nodes)
        for title, nodes in groups.items()
    }


@styled
def plot_dispatch(result: "Result", scenario: str | None = None) -> Figure:
    groups = dict(list(networks(result.case).items())[:_MOST_PANELS])
    figure, panels = plt.subplots(
        len(groups), squeeze=False, figsize=(7.5, 0.3 + 2.5 * len(groups))
    )
    expected = "expected dispatch" if len(result.case.scenarios) > 1 else "dispatch"
    for axes, (title, nodes) in zip(panels[:, 0], groups.items(), strict=True):
        stack(axes, result, nodes, scenario)
        axes.set_title(f"{title}: {f'dispatch in scenario {scenario}' if scenario else expected}")
        side_legend(axes)
    return figure


def stack(axes: Axes, result: "Result", nodes: list[str], scenario: str | None = None) -> None:
    """Supply above the axis and other uses below it; the demand served is a line."""
    case, table = result.case, result.dispatch(*nodes, scenario=scenario)
    known = devices(case) | {("nodes", "spill"): Device("spill", COLOURS["spill"])}
    edges = np.arange(case.steps + 1) + 0.5
    layers: dict[Device, np.ndarray] = {}
    for key in table.columns.drop("loads", level="kind", errors="ignore"):
        layers[known[key]] = layers.get(known[key], 0) + table[key].to_numpy()
    above, below = np.zeros((2, case.steps))
    for device, power in layers.items():
        if np.abs(power).max() > 1e-6:
            base = np.where(power >= 0, above, below)
            axes.stairs(
                base + power,
                edges,
                baseline=base,
                fill=True,
                color=device.colour,
                label=device.label,
            )
            above, below = above + np.maximum(power, 0), below + np.minimum(power, 0)
    if "loads" in table:
        served = -table["loads"].sum(axis=1)
        axes.stairs(
            served, edges, baseline=None, color=COLOURS["load"], lw=1.8, label="demand served"
        )
    axes.axhline(0, color="black", lw=0.6)
    axes.use_sticky_edges = False
    axes.set_ylabel(f"Power ({case.power_unit})")
    step_axis(axes, case)


@styled
def plot_inputs(case: Case) -> Figure:
    """Every profile: the mean as a line, and each scenario faintly."""
    known = devices(case)
    powers: dict[Device, np.ndarray] = {}
    prices: dict[Device, np.ndarray] = {}
    ratios: dict[Device, np.ndarray] = {}
    for (kind, name, field), values in case.profiles.items():
        device = known[kind, name]
        if field == "efficiency":
            ratios[replace(device, label=name.replace("_", " "))] = values
        elif field == "marginal_cost":
            prices[replace(device, label=f"{name.replace('_', ' ')}, marginal cost")] = values
        elif not field.endswith("_price"):
            device = replace(device, label=f"{device.label} {field.replace('_', ' ')}")
            powers[device] = powers.get(device, 0) + values
        elif field == "buy_price":
            prices[replace(device, label=name.replace("_", " "))] = values
        elif not np.array_equal(values, case.profiles.get((kind, name, "buy_price"), ())):
            prices[replace(device, label=f"{name.replace('_', ' ')}, selling")] = values
    units = {
        f"Power ({case.power_unit})": powers,
        f"Price ({case.currency}/{case.power_unit}h)": prices,
        "Efficiency": ratios,
    }
    shown = {unit: profiles for unit, profiles in units.items() if profiles} or {"Power": powers}
    figure, panels = plt.subplots(len(shown), squeeze=False, figsize=(7.5, 0.3 + 2.3 * len(shown)))
    for axes, (unit, profiles) in zip(panels[:, 0], shown.items(), strict=True):
        for device, values in profiles.items():
            mean = case.scenarios.probabilities.to_numpy() @ values
            dashes = "--" if device.label.endswith(", selling") else "-"
            axes.plot(case.series.index, mean, dashes, color=device.colour, label=device.label)
            if np.ptp(values, axis=0).any():
                axes.plot(case.series.index, values.T, color=device.colour, lw=0.6, alpha=0.3)
        axes.set_ylabel(unit)
        step_axis(axes, case)
        side_legend(axes)
    return figure
