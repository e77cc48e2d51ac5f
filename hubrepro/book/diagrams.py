"""Draw a hub from its case, so that the picture can't drift from the model."""

from collections import Counter
from typing import Any

import matplotlib.pyplot as plt
import networkx as nx
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch

from hubrepro import Case, Result
from hubrepro.book.figures import tint
from hubrepro.results.style import COLOURS, Device, device_type, family, styled

_LEFT_TO_RIGHT = ("markets", "renewables", "units", "lines", "storages", "shiftable_loads", "loads")
_MARKERS = {
    "chp": "s",
    "boiler": "^",
    "renewable": "P",
    "storage": "D",
    "shiftable load": "v",
    "market": "o",
}


@styled()
def draw_hub(case: Case) -> Figure:
    """Nodes as bars and components as boxes. Meant for a few nodes; see draw_feeder for many."""
    known = _shaded_families(case)
    boxes: dict[Any, list[str]] = {}
    for kind in _LEFT_TO_RIGHT:
        for name, part in getattr(case, kind).items():
            boxes.setdefault((kind, known[kind, name], part.connections), []).append(name)
    first, *others = case.node_names
    heights = {first: 1.0} | {node: -1 - 0.45 * row for row, node in enumerate(others)}
    figure, axes = plt.subplots(figsize=(7.5, 1.5 + 0.45 * len(heights)))
    for node, height in heights.items():
        axes.plot([-0.5, len(boxes) - 0.5], [height] * 2, color="#444444", lw=3)
        axes.text(-0.6, height, node, ha="right", va="center", weight="bold")
    for x, ((kind, device, _), names) in enumerate(boxes.items()):
        part = getattr(case, kind)[names[0]]
        face = tint(device.colour, 0.75)
        axes.add_patch(
            FancyBboxPatch(
                (x - 0.42, -0.42), 0.84, 0.84, "round,pad=0.03", fc=face, ec=device.colour, zorder=3
            )
        )
        label = device.label.replace(" ", "\n") + (f" ×{len(names)}" if len(names) > 1 else "")
        text = "\n".join(filter(None, [label, _rating(case, kind, names[0])]))
        axes.text(x, 0, text, ha="center", va="center", size=min(9.5, 78 / len(boxes)), zorder=4)
        lower = [node for node in part.connections if node != first]
        for node in part.connections:
            shift = 0.36 * (lower.index(node) - (len(lower) - 1) / 2) if node in lower else 0
            edge = 0.45 if node == first else -0.45
            arrow = {"arrowstyle": _arrow(kind, part, node), "color": device.colour, "lw": 1.4}
            axes.annotate(
                "", (x + shift, heights[node]), (x + shift, edge), arrowprops=arrow | {"shrinkA": 0}
            )
    axes.set(xlim=(-0.6, len(boxes) - 0.4), ylim=(min(-0.5, *heights.values()) - 0.1, 1.1))
    axes.axis("off")
    return figure


def _shaded_families(case: Case) -> dict[tuple[str, str], Device]:
    """Families of one type, such as two markets, take shades of the type's colour."""
    families = {(kind, name): family(case, kind, name) for kind, name, _ in case.components()}
    sizes, found = Counter(families.values()), {}
    for key, (sort, stem) in families.items():
        siblings = [other for its_sort, other in sizes if its_sort == sort]
        paler = 0.9 * siblings.index(stem) / len(siblings)
        label = stem if sizes[sort, stem] > 1 else key[1]
        found[key] = Device(label.replace("_", " "), tint(COLOURS[sort], paler))
    return found


def _rating(case: Case, kind: str, name: str) -> str:
    part = getattr(case, kind)[name]
    if kind == "units":
        return f"{part.output_range[1]:g} {case.power_unit}"
    if kind == "storages":
        return f"{part.capacity:g} {case.power_unit}h"
    return "load" if kind == "loads" else ""


def _arrow(kind: str, part: Any, node: str) -> str:
    """Which way energy can flow; the arrow runs from the box to the node."""
    if kind in ("storages", "lines") or (kind == "markets" and part.is_two_way):
        return "<|-|>"
    takes = "loads" in kind or (kind == "markets" and part.buy_price is None)
    return "<|-" if takes or (kind == "units" and node == part.input_node) else "-|>"


@styled()
def draw_feeder(result: Result, root: str) -> Figure:
    """A radial network with its devices; each line is as thick as its largest flow."""
    case = result.case
    tree = nx.bfs_tree(nx.Graph(line.nodes for line in case.lines.values()), root)
    places = _feeder_places(tree, root)
    peaks = result.table("lines", "flow").abs().max()
    figure, axes = plt.subplots(figsize=(7.5, 3.9))
    shade = plt.cm.ScalarMappable(plt.Normalize(0, peaks.max()), "cividis_r")
    for name, line in case.lines.items():
        (x0, y0), (x1, y1) = sorted(places[node] for node in line.nodes)
        width = 1 + 4 * peaks[name] / peaks.max()
        axes.plot([x0, x0, x1], [y0, y1, y1], color=shade.to_rgba(peaks[name]), lw=width)
    for node, (x, y) in places.items():
        number = {"boxstyle": "circle,pad=0.2", "fc": "white", "ec": "#444444"}
        axes.text(
            x, y, node.removeprefix("bus").center(2), ha="center", va="center", size=7, bbox=number
        )
    _mark_devices(axes, case, places)
    figure.colorbar(shade, ax=axes, label=f"Largest flow ({case.power_unit})", shrink=0.8)
    figure.legend(
        loc="outside lower center", ncols=len(_MARKERS), handletextpad=0.1, columnspacing=1
    )
    axes.axis("off")
    return figure


def _feeder_places(tree: nx.DiGraph, root: str) -> dict[str, tuple[float, float]]:
    """The longest path runs along the middle; side branches take rows above and below it."""
    places: dict[str, tuple[float, float]] = {root: (0, 0)}
    rows = iter(side * row for row in range(1, len(tree)) for side in (-1, 1))
    for node in nx.dfs_postorder_nodes(tree):
        tree.nodes[node]["depth"] = 1 + max((tree.nodes[k]["depth"] for k in tree[node]), default=0)
    branches = {}
    for node in reversed(list(tree)):
        for child in sorted(tree[node], key=lambda k: -tree.nodes[k]["depth"])[1:]:
            branches[child] = next(rows)
    for parent, child in nx.bfs_edges(tree, root):
        places[child] = places[parent][0] + 1, branches.get(child, places[parent][1])
    return places


def _mark_devices(axes: Axes, case: Case, places: dict[str, tuple[float, float]]) -> None:
    # A boiler is connected to no bus, so its heat node's name places it: heat3 is at bus3.
    bus_of = {bus.replace("bus", "heat"): bus for bus in places}
    drawn: list[str] = []
    labelled: set[str] = set()
    for kind, name, part in case.components():
        sort = device_type(case, kind, name)
        bus = bus_of.get(part.connections[0], part.connections[0])
        if sort in _MARKERS and bus in places:
            x, y = places[bus]
            label = None if sort in labelled else sort
            height = y + 0.27 + 0.19 * drawn.count(bus)
            axes.scatter(
                x + 0.3, height, 36, COLOURS[sort], marker=_MARKERS[sort], label=label, zorder=3
            )
            drawn.append(bus)
            labelled.add(sort)
